"""Compressed files and archives, unpacked in memory and only up to a limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import Any

from harness.errors import InputError
from harness.formats.table import SETTING
from polynomials import TooLargeError
from polynomials.limits import require_at_most

MAX_BYTES = 512 * 2**20
_MAX_MEMBERS = 100_000
_MEMBERS_SHOWN = 20

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_LEFT_BY_THE_SYSTEM = re.compile(r"(^|/)(__MACOSX/|\.[^/]+$|Thumbs\.db$|desktop\.ini$)")
_DOCUMENT = re.compile(
    r"(^|/)(read_?me|licen[cs]e|copying|citation)[^/]*$|\.(md|html?|pdf|png|jpe?g|bib|names)$",
    re.IGNORECASE,
)

Members = dict[str, Callable[[], bytes]]


def require_small(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the input, unpacked, is above the limit of {MAX_BYTES // 2**20} MiB")


@contextmanager
def reading_as(form: str) -> Iterator[None]:
    """Libraries raise errors of many kinds on a damaged file; all mean the same to a user."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, TooLargeError):
        raise
    except Exception as error:
        raise InputError(f"the {form} file is damaged or cut short ({error})") from None


def decompressed(content: bytes) -> bytes:
    """Without its gzip, bzip2 or xz compression, if it has any."""
    for form, (signature, open_stream) in _COMPRESSIONS.items():
        if re.match(signature, content):
            with reading_as(form), open_stream(io.BytesIO(content)) as stream:
                content = stream.read(MAX_BYTES + 1)
            require_small(len(content))
            break
    return content


def zip_names(content: bytes) -> list[str]:
    """The names in a zip file that will be read whole; none if it is no zip file."""
    if not content.startswith(b"PK\x03\x04"):
        return []
    with reading_as("zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_small(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def members(content: bytes) -> Members | None:
    """The files of a zip or tar archive, each with the call that unpacks it.

    None for anything else, including the formats that are zip files inside.
    """
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with reading_as("zip"):
            archive = zipfile.ZipFile(io.BytesIO(content))
        names = archive.namelist()
        is_document = "[Content_Types].xml" in names or "mimetype" in names
        is_npz = bool(names) and all(name.endswith(".npy") for name in names)
        if is_document or is_npz or any(name.endswith("/data.pkl") for name in names):
            return None
        files = (entry for entry in archive.infolist() if not entry.filename.endswith("/"))
        return {entry.filename: partial(_unzip, archive, entry) for entry in files}
    if content[257:263] in (b"ustar\0", b"ustar ") and 0 in content[:512]:
        with reading_as("tar"):
            bundle = tarfile.TarFile(fileobj=io.BytesIO(content))
            entries = list(islice(bundle, _MAX_MEMBERS + 1))
        require_at_most("the number of files in the archive", len(entries), _MAX_MEMBERS)
        return {entry.name: partial(_untar, bundle, entry) for entry in entries if entry.isfile()}
    return None


def choose_member(names: list[str], wanted: str | None) -> str:
    """The file that is asked for, or else the one that holds the data."""
    names = [name for name in names if not _LEFT_BY_THE_SYSTEM.search(name)]
    if not names:
        raise InputError("the archive has no files")
    if wanted is not None:
        matches = [name for name in names if wanted in (name, PurePosixPath(name).name)]
        if wanted in names or len(matches) == 1:
            return wanted if wanted in names else matches[0]
        problem = f"{len(matches) or 'no'} files called {wanted!r}"
    else:
        data = [name for name in names if not _DOCUMENT.search(name)] or names
        for candidates in (data, [name for name in data if _is_main_file(PurePosixPath(name))]):
            if len(candidates) == 1:
                return candidates[0]
        problem, names = "several files", data
    more = f" and {len(names) - _MEMBERS_SHOWN:,} more" if names[_MEMBERS_SHOWN:] else ""
    raise InputError(
        f"the archive has {problem}; set {SETTING}.member to one of {names[:_MEMBERS_SHOWN]}{more}"
    )


def _is_main_file(path: PurePosixPath) -> bool:
    """SuiteSparse calls it NAME/NAME.mtx, and KONECT NAME/out.NAME."""
    return path.name == f"{path.parent.name}.mtx" or path.name.startswith("out.")


def _unzip(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    require_small(entry.file_size)
    if entry.flag_bits & 1:
        raise InputError("the zip file has a password; unpack it first")
    with reading_as("zip"), archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _untar(bundle: tarfile.TarFile, entry: tarfile.TarInfo) -> bytes:
    require_small(entry.size)
    with reading_as("tar"):
        file = bundle.extractfile(entry)
        return file.read() if file else b""
