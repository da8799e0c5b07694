"""Reading a table from any of its formats. The content decides which, not the file's name."""

from dataclasses import replace
from typing import Any

import pandas as pd

from harness.errors import InputError, as_input_error
from harness.formats import arff, binary, libsvm, meshes
from harness.formats.cells import is_number
from harness.formats.columns import read_frame
from harness.formats.containers.data_frames import as_frame
from harness.formats.delimited import split_rows
from harness.formats.framing import Frame, find_frame, frame_of_words
from harness.formats.matrix_market import exact_real, is_matrix_market, read_matrix_market
from harness.formats.source import Source, decode, unpacked
from harness.formats.table import Reading, Table, TableOptions, counted
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import psd_stack


class StackError(InputError):
    """The input is a stack of matrices, which other experiments may take."""


def read_table(source: Source, options: TableOptions) -> tuple[Table, str]:
    """The table, and one line that says what was read and what was set aside."""
    reading = Reading()
    with as_input_error(source.name):
        table = load_table(unpacked(source, options, reading), options, reading)
    return table, reading.line(source.name, size_of(table))


def read_rows_only(source: Source, options: TableOptions) -> tuple[Table, str]:
    """Read the user's input as a table of numbers. A stack of matrices is refused.

    An experiment sets ``READS_INPUT = True`` in its module, and then calls
    ``name, table = context.read(read_table, TableOptions())``.

    Parameters
    ----------
    source : Source
        The file, which `Context.read` supplies.
    options : TableOptions
        How to read it.

    Returns
    -------
    table
        Its numbers are ``table.values.to_float()``. It also has `column_names` and `row_labels`.
    description : str
        One line that says what was read and what was set aside.

    Raises
    ------
    InputError
        If the file is no table, or could be read in several ways.
    """
    table, description = read_table(source, options)
    with as_input_error(source.name):
        require_rows(table)
    return table, description


def require_rows(table: Table) -> None:
    if len(table.values.shape) == 3:
        raise StackError("the file is a stack of matrices, where a table of rows is needed")


def size_of(table: Table) -> str:
    count, *rest = table.values.shape
    if len(rest) == 2:
        return f"{count:,} matrices of size {rest[0]} x {rest[1]}"
    return f"{counted(count, 'row')} of {counted(rest[0], 'number')}"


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


def load_table(source: Source, options: TableOptions, reading: Reading) -> Table:
    """`source` is no archive."""
    found, point_is_usual = load_cells(source, options, reading)
    if isinstance(found, Frame):
        table = read_frame(found, options, reading, point_is_usual=point_is_usual)
    else:
        table = found if isinstance(found, Table) else binary.array_table(found, options, reading)
    if table.values.is_zero():
        raise InputError("every entry is zero, so there is nothing to work on")
    return table


def load_cells(
    source: Source, options: TableOptions, reading: Reading, *, needs_numbers: bool = True
) -> tuple[Any, bool]:
    """A `Frame`, a `Table` or an array; and whether the file's decimal mark is usually a point."""
    found, point_is_usual = binary.load_binary(source, options, reading), True
    if found is None:
        found, point_is_usual = _load_text(source, options, reading)
    if isinstance(found, list):
        has_numbers = needs_numbers or any(any(map(is_number, row.cells)) for row in found[1:])
        found = (find_frame if has_numbers else frame_of_words)(found, options, reading)
    return as_frame(found) if isinstance(found, pd.DataFrame) else found, point_is_usual


def _load_text(source: Source, options: TableOptions, reading: Reading) -> tuple[Any, bool]:
    text, encoding = decode(source.content, options.encoding)
    reading.form.append(encoding)
    if is_matrix_market(source, text):
        reading.form.append("Matrix Market")
        matrix = read_matrix_market(text, exact_real).dense()
        return binary.array_table(matrix, options, reading), True
    if arff.is_arff(text):
        reading.form.append("ARFF")
        return arff.read_arff(text, options), True
    if not options.delimiter and (form := meshes.mesh_format(source, text)):
        return meshes.read_points(form, text, options, reading), True
    if not options.delimiter and libsvm.is_libsvm(source, text):
        features, base = libsvm.read_libsvm(text, exact_real, options, reading)
        table = binary.array_table(features.dense(), options, reading)
        names = [str(int(at) + base) for at in table.column_names or []]
        return replace(table, column_names=names), True
    rows, delimiter = split_rows(text, options, reading)
    # Semicolons come from the places where a point may group thousands.
    return rows, delimiter != ";" or all(len(row.cells) == 1 for row in rows)
