"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
import hashlib
import io
import zlib
from dataclasses import dataclass
from pathlib import Path

import charset_normalizer

from harness.errors import InputError
from harness.formats.table import SETTING

MAX_BYTES = 512 * 2**20

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass(frozen=True)
class Source:
    """A user's file, read once. `content` is unpacked; `sha256` is of the file as stored."""

    name: str
    content: bytes
    sha256: str


def read_source(path: Path) -> Source:
    try:
        require_small(path.stat().st_size)
        with path.open("rb") as file:
            stored = file.read(MAX_BYTES + 1)
        content = stored
        if stored.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(stored)).read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    require_small(len(content))
    name = path.name.encode(errors="replace").decode()
    return Source(name, content, hashlib.sha256(stored).hexdigest())


def require_small(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the input, unpacked, is above the limit of {MAX_BYTES // 2**20} MiB")


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text with plain line ends, and the name of its encoding."""
    encoding = encoding or _detect(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"{SETTING}.encoding={encoding} is not a known text encoding") from None
    except UnicodeError as error:
        raise InputError(f"the file is not {encoding} ({error}); set {SETTING}.encoding") from None
    if "\0" in text:
        raise InputError("the file is neither text nor a binary format that is read here")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a"), encoding


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero byte each, always on the same side.
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > 10 * min(even, odd) and 8 * max(even, odd) > len(content[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        if not content.isascii():
            content.decode("utf-8")
    except UnicodeDecodeError:
        # Code pages differ only in labels. On little evidence, the commonest is the best guess.
        matches = charset_normalizer.from_bytes(content)
        if any("cp1252" in match.could_be_from_charset for match in matches):
            return "cp1252"
        best = matches.best()
        return best.encoding if best and not best.encoding.startswith("utf") else "latin-1"
    return "utf-8"
