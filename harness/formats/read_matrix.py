"""Reading a table as a matrix for floating-point work, which may be sparse or very large."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd
import scipy.sparse

from harness.errors import InputError, as_input_error
from harness.formats import binary, libsvm
from harness.formats.containers.sheets import is_workbook
from harness.formats.matrix_market import (
    MatrixMarket,
    float_real,
    is_matrix_market,
    read_matrix_market,
)
from harness.formats.read_table import read_rows_only
from harness.formats.source import Source, decode, unpacked
from harness.formats.table import SETTING, Reading, TableOptions
from polynomials.exact.arrays import MAX_ENTRIES
from polynomials.limits import require_at_most

_MAX_SIDE = 10_000_000


@dataclass(frozen=True)
class NamedMatrix:
    """`values` is exact, or past the limit for that a dense or sparse array.

    `names` is None if the columns are known only by their indices. The last two fields are those
    of a `Table`.
    """

    values: Any
    names: list[str] | None
    row_labels: list[str] | None = None
    row_numbers: list[int] | None = None


def read_matrix(source: Source, options: TableOptions) -> tuple[NamedMatrix, str]:
    """The matrix, and one line that says what was read and what was set aside."""
    reading = Reading()
    with as_input_error(source.name):
        array = _large_array(unpacked(source, options, reading), options, reading)
        if array is not None and (options.columns or options.ignore or options.drop_incomplete):
            raise InputError(
                f"{SETTING}.columns, ignore and drop_incomplete need at most "
                f"{MAX_ENTRIES:,} entries"
            )
    if array is None:
        table, description = read_rows_only(source, options)
        labels = table.column_names, table.row_labels, table.row_numbers
        return NamedMatrix(table.values, *labels), description
    size = "{:,} rows of {:,} numbers".format(*array.shape)
    return NamedMatrix(array, None), reading.line(source.name, size)


def _large_array(source: Source, options: TableOptions, reading: Reading) -> Any:
    """None unless the file is an array or a sparse text, with too many entries to hold exactly."""
    if is_workbook(source.content):
        return None
    found = binary.load_binary(source, options, reading)
    if found is None:
        text = decode(source.content, options.encoding)[0]
        if is_matrix_market(source, text):
            reading.form.append("Matrix Market")
            found = read_matrix_market(text, float_real)
        elif not options.delimiter and libsvm.is_libsvm(source, text):
            found = libsvm.read_libsvm(text, float_real, options, reading)[0]
    if found is None or isinstance(found, pd.DataFrame):
        return None
    if len(found.shape) != 2 or math.prod(found.shape) <= MAX_ENTRIES:
        return None
    require_at_most("the larger of the numbers of rows and columns", max(found.shape), _MAX_SIDE)
    found = found.sparse() if isinstance(found, MatrixMarket) else found
    return scipy.sparse.csc_array(found) if scipy.sparse.issparse(found) else found
