"""Tables in .npy, .npz, .mat and .xlsx files. Sizes are checked before any data is unpacked."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse

from harness.errors import InputError
from harness.formats.cells import Typed, is_number
from harness.formats.source import Source, require_small
from harness.formats.table import Reading, Row, Table, TableOptions
from polynomials import TooLargeError
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.limits import require_at_most

_MATLAB_TEXT_AND_CONTAINERS = {"char", "cell", "struct", "object", "function", "opaque", "unknown"}


@contextmanager
def _reading_as(form: str) -> Iterator[None]:
    """The parsers raise errors of many kinds on a damaged file; all mean the same to a user."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, TooLargeError):
        raise
    except Exception as error:
        raise InputError(f"the {form} file is damaged or cut short ({error})") from None


def _archive_names(content: bytes) -> list[str]:
    with _reading_as("zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_small(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def is_workbook(source: Source) -> bool:
    is_zip = source.content.startswith(b"PK\x03\x04")
    return is_zip and "[Content_Types].xml" in _archive_names(source.content)


def load_binary(source: Source, options: TableOptions, reading: Reading) -> Any:
    """A dense or sparse array, or a sheet's list of rows; None if the file is text."""
    content = source.content
    if not content.strip():
        raise InputError("the file is empty")
    if content.startswith(b"\x93NUMPY"):
        reading.form.append("NumPy array")
        return _load_npy(io.BytesIO(content))
    if content.startswith(b"PK\x03\x04"):
        return (_sheet_rows if is_workbook(source) else _load_npz)(content, options, reading)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("old or encrypted Excel files are not read; save it as .xlsx or CSV")
    if (content.startswith(b"MATLAB") or source.name.lower().endswith(".mat")) and 0 in content:
        return _load_mat(content, options, reading)
    return None


def _load_npy(file: IO[bytes]) -> np.ndarray:
    with _reading_as(".npy"):
        is_old = np.lib.format.read_magic(file) == (1, 0)
        header = (
            np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = header(file)
        require_small(math.prod(shape) * dtype.itemsize)
        if dtype.kind not in "biufc":
            raise InputError(f"the array holds {dtype}, not numbers")
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)


def _load_npz(content: bytes, options: TableOptions, reading: Reading) -> Any:
    names = [name.removesuffix(".npy") for name in _archive_names(content) if name.endswith(".npy")]
    if not names:
        raise InputError("this zip file is neither .npz nor .xlsx; unpack it first")
    with _reading_as(".npz"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if {"format", "shape", "data"} <= set(names):
            reading.form.append("scipy sparse matrix")
            return _checked(scipy.sparse.load_npz(io.BytesIO(content)))
        name = options.choose("array", names)
        reading.form.append(f"array {name!r}")
        return _load_npy(archive.open(f"{name}.npy"))


def _load_mat(content: bytes, options: TableOptions, reading: Reading) -> Any:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's -v7.3 format is not read; save the file with -v7")
    with _reading_as(".mat"):
        listing = scipy.io.whosmat(io.BytesIO(content))
        shapes = {
            name: shape for name, shape, kind in listing if kind not in _MATLAB_TEXT_AND_CONTAINERS
        }
        name = options.choose("array", list(shapes))
        reading.form.append(f"array {name!r}")
        if (name, shapes[name], "sparse") not in listing:
            require_small(8 * math.prod(shapes[name]))
        array = _checked(scipy.io.loadmat(io.BytesIO(content), variable_names=[name])[name])
    # MATLAB stacks matrices along the last axis.
    return np.moveaxis(array, -1, 0) if array.ndim == 3 else array


def _sheet_rows(content: bytes, options: TableOptions, reading: Reading) -> list[Row]:
    """A sheet's cells as text, so that a number reads as it would from the sheet saved as CSV."""
    import openpyxl

    with _reading_as(".xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the recorded size is often wrong
        names = [
            sheet.title
            for sheet in book.worksheets
            if (sheet.sheet_state == "visible" or sheet.title == options.name)
            and any(is_number(str(value).strip()) for row in sheet.values for value in row)
        ]
        name = options.choose("sheet", names)
        reading.form.append(f"sheet {name!r}")
        rows, width = [], 0
        for line, values in enumerate(book[name].values, start=1):
            cells = [_cell_text(value) for value in values]
            if any(cells) and line > options.skip_lines:
                rows.append(Row(line, cells))
                width = max(width, len(cells))
                require_at_most("the number of cells", width * len(rows), MAX_ENTRIES)
    return [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]


def _cell_text(value: object) -> str:
    if type(value) in (int, float):
        return Typed(value)
    return "" if value is None else str(value).strip()


def array_table(array: Any, options: TableOptions) -> Table:
    require_at_most("the number of entries", math.prod(array.shape), MAX_ENTRIES)
    array = array.toarray() if scipy.sparse.issparse(array) else array
    if array.size == 0 or not 1 <= array.ndim <= 3:
        raise InputError(f"an array of shape {array.shape} is not a table or a stack of matrices")
    array = array[:, None] if array.ndim == 1 else array
    kept = list(range(array.shape[-1]))
    if array.ndim == 2:
        kept = options.selected([""] * array.shape[1])
        if not kept:
            raise InputError("no column of numbers is left")
    array = array[..., kept]
    if array.dtype.kind in "fc" and not np.isfinite(array).all():
        *place, column = np.argwhere(~np.isfinite(array))[0].tolist()
        value = str(array[*place, column]).replace("nan", "NaN")
        raise InputError(
            f"the entry at index {[*place, kept[column]]} is {value}, not a finite number"
        )
    return Table(ExactArray.of(array), [str(at) for at in kept])


def _checked(array: Any) -> Any:
    """scipy trusts a sparse matrix's indices, so a damaged file could crash it."""
    if hasattr(array, "check_format"):
        array.check_format()
    return array
