"""Sorting a frame's columns into numbers, text and identifiers, and reading the numbers."""

import numpy as np

from harness.errors import InputError
from harness.formats.cells import (
    Binary,
    decimal_mark,
    is_dressed_up,
    is_missing,
    is_number,
    is_plain,
    parse,
)
from harness.formats.framing import Frame
from harness.formats.identifiers import counts_up, identifier_columns
from harness.formats.table import (
    DROP_INCOMPLETE,
    SETTING,
    Reading,
    Row,
    Table,
    TableOptions,
    counted,
    listed_columns,
    title_of,
)
from polynomials.exact.arrays import ExactArray

# With fewer rows than this, the last may be the sum of the others by chance.
_LEAST_SUMMED = 6


def read_frame(
    frame: Frame, options: TableOptions, reading: Reading, *, point_is_usual: bool = True
) -> Table:
    if not frame.body:
        raise InputError("the file has no rows of numbers")
    names = frame.header or [""] * len(frame.body[0].cells)
    numeric, labels = _sort_columns(frame, names, options, reading)
    body = [Row(row.line, [row.cells[at] for at in numeric]) for row in frame.body]
    kept = None
    if options.drop_incomplete:
        kept = reading.keep_complete([not any(map(is_missing, row.cells)) for row in body])
    if kept is not None:
        body, labels = [body[at] for at in kept], labels and [labels[at] for at in kept]

    decimal = options.decimal or decimal_mark(body, point_is_usual=point_is_usual)
    if decimal == "comma":
        reading.form.append("decimal commas")
    values = np.empty((len(body), len(numeric)), dtype=object)
    for position, row in enumerate(body):
        for place, cell in enumerate(row.cells):
            try:
                values[position, place] = _value(cell, decimal)
            except InputError as error:
                may_be_header = position == 0 and frame.header is None
                remedy = _remedy(cell, numeric[place], options, may_be_header)
                title = title_of(names, numeric[place])
                raise InputError(f"line {row.line}, column {title}: {error}; {remedy}") from None
    unusual = next((c for row in body for c in row.cells if not is_plain(c)), None)
    if unusual is not None:
        reading.form.append(f"{unusual!r} taken as a number")
    exact = ExactArray.of(values)
    if len(body) >= _LEAST_SUMMED and (exact[:-1].sum() - exact[-1]).is_zero():
        reading.form.append(f"line {body[-1].line} kept, though it is the sum of the other rows")
    return Table(exact, [names[at] or str(at) for at in numeric], labels, kept)


def _sort_columns(
    frame: Frame, names: list[str], options: TableOptions, reading: Reading
) -> tuple[list[int], list[str] | None]:
    """The columns of numbers, and the rows' labels if another column has them."""
    columns = [[row.cells[at] for row in frame.body] for at in range(len(names))]
    selected = options.selected(names)
    if len(selected) < len(names):
        reading.set_aside.append(f"{len(names) - len(selected)} of the columns, as asked")
    present = [at for at in selected if options.columns or any(columns[at])]
    if len(present) < len(selected):
        reading.set_aside.append(counted(len(selected) - len(present), "empty column"))
    identifiers, text = [], []
    if present and not options.columns:
        identifiers = identifier_columns(frame, present, options)
        others = sorted(set(present) - set(identifiers))
        text = [at for at in others if at in frame.text_columns or is_text(columns[at])]
    for kind, places in (("index column", identifiers), ("text column", text)):
        if places:
            reading.set_aside.append(listed_columns(kind, names, places))
    reading.labels = [(names[at], columns[at]) for at in sorted(identifiers + text)]
    numeric = sorted(set(present) - {*identifiers, *text})
    if not numeric:
        raise InputError(f"no column of numbers is left; to name some, set {SETTING}.columns")
    labels = [columns[at] for at in identifiers if not counts_up(columns[at])]
    labels += [columns[at] for at in text[:1] if len(set(columns[at])) == len(frame.body)]
    return numeric, labels[0] if labels else None


def _remedy(cell: str, column: int, options: TableOptions, may_be_header: bool) -> str:
    remedy = "mend it, or "
    if is_missing(cell):
        remedy += f"{DROP_INCOMPLETE} or "
    ignored = ",".join(map(str, [*options.ignore, column]))
    remedy += f"leave the column out with {SETTING}.ignore=[{ignored}]"
    return (
        f"{remedy}; if the line is a header, set {SETTING}.header=true" if may_be_header else remedy
    )


def _value(cell: str, decimal: str) -> object:
    if isinstance(cell, Binary) and np.isfinite(cell.value):
        return cell.value
    value = parse(cell, decimal)
    if value is not None:
        return value
    if not cell:
        raise InputError("the cell is empty, so a value is missing")
    if is_missing(cell):
        raise InputError(f"{cell!r} is a missing or non-finite value")
    other_mark = f" with a decimal {decimal} (see {SETTING}.decimal)" if is_number(cell) else ""
    raise InputError(f"{cell[:40]!r} is not a number{other_mark}")


def is_text(cells: list[str]) -> bool:
    """Mostly words. A column with more numbers than a label here and there is damaged data."""
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = 0
    for cell in filled:
        numbers += is_number(cell) or is_dressed_up(cell)
        if 5 * numbers > len(filled):
            return False
    return bool(filled)
