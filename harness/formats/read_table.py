"""Reading a table from any of its formats. The content decides which, not the file's name."""

import numpy as np

from harness.errors import InputError, as_input_error
from harness.formats import binary
from harness.formats.columns import read_rows
from harness.formats.delimited import split_rows
from harness.formats.matrix_market import exact_real, is_matrix_market, read_matrix_market
from harness.formats.source import Source, decode
from harness.formats.table import Reading, Table, TableOptions, counted
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import psd_stack


def read_table(source: Source, options: TableOptions) -> tuple[Table, str]:
    """The table, and one line that says what was read and what was set aside."""
    reading = Reading()
    with as_input_error(source.name):
        found = _read(source, options, reading)
        table = found if isinstance(found, Table) else binary.array_table(found, options)
        if table.values.is_zero():
            raise InputError("every entry is zero, so there is nothing to work on")
    count, *rest = table.values.shape
    size = f"{counted(count, 'row')} of {counted(rest[0], 'number')}"
    if len(rest) == 2:
        size = f"{count:,} matrices of size {rest[0]} x {rest[1]}"
    return table, reading.line(source.name, size)


def read_rows_only(source: Source, options: TableOptions) -> tuple[Table, str]:
    table, description = read_table(source, options)
    if len(table.values.shape) == 3:
        raise InputError(f"{source.name} is a stack of matrices, which experiment=psd_sums takes")
    return table, description


def semidefinite_stack(
    name: str, table: Table, notes: list[str], *, max_dimension: int
) -> ExactArray:
    with as_input_error(name):
        stack = psd_stack(table.values, max_dimension=max_dimension)
    if not (stack - table.values).is_zero():
        notes.append(
            "Some matrices are semidefinite only up to rounding. The claims are on exactly "
            "semidefinite neighbours, which are in witnesses/input.json."
        )
    return stack


def _read(source: Source, options: TableOptions, reading: Reading) -> Table | np.ndarray:
    found = binary.load_binary(source, options, reading)
    if found is not None:
        return read_rows(found, options, reading) if isinstance(found, list) else found
    text, encoding = decode(source.content, options.encoding)
    reading.form.append(encoding)
    if is_matrix_market(source.name, text):
        reading.form.append("Matrix Market")
        return read_matrix_market(text, exact_real).dense()
    rows, delimiter = split_rows(text, options, reading)
    # Semicolons come from the places where a point may group thousands.
    usual = delimiter != ";" or all(len(row.cells) == 1 for row in rows)
    return read_rows(rows, options, reading, point_is_usual=usual)
