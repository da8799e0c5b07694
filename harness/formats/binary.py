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
from harness.formats.source import require_small
from harness.formats.table import Reading, Row, Table, TableOptions
from polynomials import TooLargeError
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.limits import require_at_most

_MATLAB_TEXT_AND_CONTAINERS = {"char", "cell", "struct", "object", "function", "opaque", "unknown"}


@contextmanager
def reading_as(form: str) -> Iterator[None]:
    """The parsers raise errors of many kinds on a damaged file; all mean the same to a user."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, TooLargeError):
        raise
    except Exception as error:
        raise InputError(f"the {form} file is damaged or cut short ({error})") from None


def archive_names(content: bytes) -> list[str]:
    with reading_as("zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_small(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def load_npy(file: IO[bytes]) -> np.ndarray:
    with reading_as(".npy"):
        is_old = np.lib.format.read_magic(file) == (1, 0)
        header = (
            np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = header(file)
        _require_small_shape(shape)
        if dtype.kind not in "biufc":
            raise InputError(f"the array holds {dtype}, not numbers")
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)


def load_npz(content: bytes, options: TableOptions, reading: Reading) -> np.ndarray:
    names = [name.removesuffix(".npy") for name in archive_names(content) if name.endswith(".npy")]
    if not names:
        raise InputError("this zip file is neither .npz nor .xlsx; unpack it first")
    with reading_as(".npz"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if {"format", "shape", "data"} <= set(names):
            _require_small_shape(load_npy(archive.open("shape.npy")).tolist())
            return _dense(scipy.sparse.load_npz(io.BytesIO(content)))
        name = options.choose("array", names)
        reading.form.append(f"array {name!r}")
        return load_npy(archive.open(f"{name}.npy"))


def load_mat(content: bytes, options: TableOptions, reading: Reading) -> np.ndarray:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's -v7.3 format is not read; save the file with -v7")
    with reading_as(".mat"):
        listing = scipy.io.whosmat(io.BytesIO(content))
        shapes = {
            name: shape for name, shape, kind in listing if kind not in _MATLAB_TEXT_AND_CONTAINERS
        }
        name = options.choose("array", list(shapes))
        reading.form.append(f"array {name!r}")
        _require_small_shape(shapes[name])
        array = _dense(scipy.io.loadmat(io.BytesIO(content), variable_names=[name])[name])
    # MATLAB stacks matrices along the last axis.
    return np.moveaxis(array, -1, 0) if array.ndim == 3 else array


def sheet_rows(content: bytes, options: TableOptions, reading: Reading) -> list[Row]:
    """A sheet's cells as text, so that a number reads as it would from the sheet saved as CSV."""
    import openpyxl

    with reading_as(".xlsx"):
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


def array_table(array: np.ndarray, options: TableOptions) -> Table:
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
    return Table(ExactArray.of(array))


def _dense(array: Any) -> np.ndarray:
    if not scipy.sparse.issparse(array):
        return np.asarray(array)
    if hasattr(array, "check_format"):
        array.check_format()
    return np.asarray(array.toarray())


def _require_small_shape(shape: Any) -> None:
    require_at_most("the number of entries", math.prod(shape), MAX_ENTRIES)
