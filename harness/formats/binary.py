"""Telling the binary formats apart, and making a table of an array."""

import io
import math
from typing import Any

import numpy as np
import scipy.sparse

from harness.errors import InputError
from harness.formats.containers import data_frames, matlab, numpy_files, sheets
from harness.formats.other_formats import refuse_other_formats
from harness.formats.source import Source
from harness.formats.table import DROP_INCOMPLETE, Reading, Table, TableOptions
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.limits import require_at_most


def load_binary(
    source: Source, options: TableOptions, reading: Reading, *, for_graph: bool = False
) -> Any:
    """A dense or sparse array, a data frame, or a sheet's list of rows; None if the file is text.

    With `for_graph`, it may also be an `EdgeIndex`.
    """
    content = source.content
    if not content or content.isspace():
        raise InputError("the file is empty")
    refuse_other_formats(source)
    if content.startswith(b"\x93NUMPY"):
        reading.form.append("NumPy array")
        return numpy_files.load_npy(io.BytesIO(content))
    if sheets.is_workbook(content):
        return sheets.sheet_rows(content, options, reading)
    if content.startswith(b"PK\x03\x04"):
        return numpy_files.load_npz(content, options, reading, for_graph=for_graph)
    if data_frames.is_parquet(source):
        reading.form.append("Parquet")
        return data_frames.load_parquet(content)
    if data_frames.is_stata(source):
        reading.form.append("Stata")
        return data_frames.load_stata(content)
    if (content.startswith(b"MATLAB") or source.plain_name.endswith(".mat")) and 0 in content:
        return matlab.load_mat(content, options, reading, for_graph=for_graph)
    return None


def array_table(array: Any, options: TableOptions, reading: Reading) -> Table:
    require_at_most("the number of entries", math.prod(array.shape), MAX_ENTRIES)
    if math.prod(array.shape) == 0 or not 1 <= array.ndim <= 3:
        raise InputError(f"an array of shape {array.shape} is not a table or a stack of matrices")
    array = array.toarray() if scipy.sparse.issparse(array) else array
    array = array[:, None] if array.ndim == 1 else array
    kept = list(range(array.shape[-1]))
    if array.ndim == 2:
        kept = options.selected([""] * array.shape[1])
        if not kept:
            raise InputError("no column of numbers is left")
        if len(kept) < array.shape[1]:
            reading.set_aside.append(f"{array.shape[1] - len(kept)} of the columns, as asked")
    array, row_numbers = array[..., kept], None
    if array.dtype.kind in "fc" and not np.isfinite(array).all():
        if not options.drop_incomplete:
            *place, column = np.argwhere(~np.isfinite(array))[0].tolist()
            value = str(array[*place, column]).replace("nan", "NaN")
            raise InputError(
                f"the entry at index {[*place, kept[column]]} is {value}, not a finite number; "
                f"mend it, or {DROP_INCOMPLETE}"
            )
        is_complete = np.isfinite(array).reshape(len(array), -1).all(axis=1)
        row_numbers = reading.keep_complete(is_complete.tolist())
        array = array[is_complete]
    return Table(ExactArray.of(array), [str(at) for at in kept], None, row_numbers)
