"""Reading a table from any of its formats. The content decides which, not the file's name."""

import io

import numpy as np

from harness.errors import InputError, blamed_on
from harness.formats import binary
from harness.formats.columns import read_rows
from harness.formats.delimited import split_rows
from harness.formats.matrix_market import BANNER, read_matrix_market
from harness.formats.source import Source, decode
from harness.formats.table import Reading, Table, TableOptions, counted


def read_table(source: Source, options: TableOptions) -> tuple[Table, str]:
    """The table, and one line that says what was read and what was set aside."""
    reading = Reading()
    with blamed_on(source.name):
        found = _read(source, options, reading)
        table = found if isinstance(found, Table) else binary.array_table(found, options)
    count, *rest = table.values.shape
    size = f"{counted(count, 'row')} of {counted(rest[0], 'number')}"
    if len(rest) == 2:
        size = f"{count:,} matrices of size {rest[0]} x {rest[1]}"
    aside = f"; set aside {', '.join(reading.set_aside)}" if reading.set_aside else ""
    return table, f"Read {source.name}: {size} ({', '.join(reading.form)}){aside}."


def _read(source: Source, options: TableOptions, reading: Reading) -> Table | np.ndarray:
    content = source.content
    if not content.strip():
        raise InputError("the file is empty")
    if content.startswith(b"\x93NUMPY"):
        reading.form.append("NumPy array")
        return binary.load_npy(io.BytesIO(content))
    if content.startswith(b"PK\x03\x04"):
        if "[Content_Types].xml" in binary.archive_names(content):
            return read_rows(binary.sheet_rows(content, options, reading), options, reading)
        return binary.load_npz(content, options, reading)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("old or encrypted Excel files are not read; save it as .xlsx or CSV")
    if (content.startswith(b"MATLAB") or source.name.lower().endswith(".mat")) and 0 in content:
        return binary.load_mat(content, options, reading)
    text, encoding = decode(content, options.encoding)
    reading.form.append(encoding)
    if BANNER.match(text):
        reading.form.append("Matrix Market")
        return read_matrix_market(text).dense()
    if source.name.lower().endswith((".mtx", ".mtx.gz")):
        raise InputError("the first line is not a '%%MatrixMarket matrix ...' banner")
    rows, delimiter = split_rows(text, options, reading)
    # Semicolons come from the places where a point may group thousands.
    usual = delimiter != ";" or all(len(row.cells) == 1 for row in rows)
    return read_rows(rows, options, reading, point_is_usual=usual)
