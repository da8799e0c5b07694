"""From a path to bytes, and from bytes to text."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from harness.errors import InputError, as_input_error
from harness.formats import archives
from harness.formats.encodings import detect_encoding
from harness.formats.table import SETTING, Reading, TableOptions, counted
from polynomials.limits import require_at_most

_MAX_LINES = 60_000_000
MAX_LINE_LENGTH = 2**25
MAX_COMMENTS = 1_000_000
_FILLED = re.compile(r"\s*+(.*)")

Line = tuple[int, str]


@dataclass(frozen=True)
class Source:
    """A user's file, read once. `content` is decompressed; `sha256` is of the file as stored."""

    name: str
    content: bytes
    sha256: str

    @property
    def plain_name(self) -> str:
        """In lower case, without the ending that compression added."""
        return re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())


def read_source(path: Path) -> Source:
    try:
        archives.require_small(path.stat().st_size)
        with path.open("rb") as file:
            stored = file.read(archives.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with as_input_error(str(path)):
        archives.require_small(len(stored))
        content = archives.decompressed(stored)
    name = path.name.encode(errors="replace").decode()
    return Source(name, content, hashlib.sha256(stored).hexdigest())


def unpacked(source: Source, options: TableOptions, reading: Reading) -> Source:
    """The file to read in an archive. Any other source is returned as it is."""
    files = archives.members(source.content)
    if files is None:
        if options.member is not None:
            raise InputError(f"{SETTING}.member is set, but this is no zip or tar archive")
        return source
    name = archives.choose_member(list(files), options.member)
    reading.form.append(f"the file {name!r}")
    if len(files) > 1:
        reading.set_aside.append(counted(len(files) - 1, "other file"))
    content = archives.decompressed(files[name]())
    if archives.members(content) is not None:
        raise InputError(f"{name!r} is an archive within an archive; unpack the outer one first")
    return Source(PurePosixPath(name).name, content, source.sha256)


def decode(content: bytes, encoding: str | None, *, may_ask: bool = False) -> tuple[str, str]:
    """The text with plain line ends, and the name of its encoding."""
    encoding = encoding or detect_encoding(content, may_ask=may_ask)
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
    if len(text) > _MAX_LINES:
        require_at_most("the number of lines", text.count("\n"), _MAX_LINES)
    return text.replace("\ufeff", "").rstrip("\x1a"), encoding


def filled_lines(text: str, skip_lines: int = 0, comments: tuple[str, ...] = ()) -> Iterator[Line]:
    """Each line's number and stripped text, but for blank lines and those with these openings."""
    number, position, comment_count = 1, 0, 0
    for match in _FILLED.finditer(text):
        start, end = match.span(1)
        if start == end:
            return
        number, position = number + text.count("\n", position, start), end
        require_short_line(end - start)
        if match[1].startswith(comments) or number <= skip_lines:
            comment_count += 1
            require_at_most("the number of comment lines", comment_count, MAX_COMMENTS)
        else:
            yield number, match[1].rstrip()


def first_line(text: str, comments: tuple[str, ...]) -> str:
    """The first that is neither blank nor a comment, if it comes near the top."""
    return next(filled_lines(text[:MAX_COMMENTS], comments=comments), (0, ""))[1]


def start_of_line(text: str, line: int) -> int:
    """Where the line with this number starts, or the text's end if it has fewer."""
    position, left = 0, line - 1
    while left and position < len(text):
        # So many characters cannot hold more line ends than are left.
        end = max(position + left, text.find("\n", position) + 1 or len(text))
        position, left = end, left - text.count("\n", position, end)
    return min(position, len(text))


def require_short_line(length: int) -> None:
    require_at_most("the length of a line", length, MAX_LINE_LENGTH)
