"""Sorting a frame's columns into numbers, text and an index, and reading the numbers."""

import re

import numpy as np

from harness.errors import InputError
from harness.formats.cells import (
    decimal_mark,
    is_dressed_up,
    is_missing,
    is_number,
    is_plain,
    parse,
)
from harness.formats.framing import Frame, find_frame
from harness.formats.table import SETTING, Reading, Row, Table, TableOptions, counted
from polynomials.exact.arrays import ExactArray

_INDEX_NAME = re.compile(
    r"|#|unnamed: 0(\.\d)?|index|idx|id|row|row_?(id|names?)|no\.|(?-i:No)|nr\.?", re.IGNORECASE
)

# Fewer rows than this may count 1, 2, 3 by chance.
_LEAST_COUNTER = 5


def read_rows(
    rows: list[Row], options: TableOptions, reading: Reading, *, point_is_usual: bool = True
) -> Table:
    frame = find_frame(rows, options, reading)
    names = frame.header or [""] * len(frame.body[0].cells)
    columns = [[row.cells[at] for row in frame.body] for at in range(len(names))]
    titles = [repr(name[:40]) if name else f"at index {at}" for at, name in enumerate(names)]
    selected = options.selected(names)
    if len(selected) < len(names):
        reading.set_aside.append(f"{len(names) - len(selected)} of the columns, as asked")
    present = [at for at in selected if options.columns or any(columns[at])]
    if len(present) < len(selected):
        reading.set_aside.append(counted(len(selected) - len(present), "empty column"))

    labels = None
    if present and not options.columns and _is_index(frame, present, options):
        index = present.pop(0)
        reading.set_aside.append(f"the index column {titles[index]}")
        labels = None if _counts_up(columns[index]) else columns[index]
        # pandas adds another index each time that a table is read and saved again.
        present = [at for at in present if not re.fullmatch(r"Unnamed: 0(\.\d)?", names[at])]
    text = [] if options.columns else [at for at in present if _is_text(columns[at])]
    if text:
        listed = ", ".join(titles[at] for at in text[:5]) + (", ..." if len(text) > 5 else "")
        reading.set_aside.append(f"the text column{'s' * (len(text) > 1)} {listed}")
        if labels is None and len(set(columns[text[0]])) == len(frame.body):
            labels = columns[text[0]]
    numeric = [at for at in present if at not in text]
    if not numeric:
        raise InputError("no column of numbers is left")

    body = [Row(row.line, [row.cells[at] for at in numeric]) for row in frame.body]
    decimal = options.decimal or decimal_mark(body, point_is_usual=point_is_usual)
    if decimal == "comma":
        reading.form.append("decimal commas")
    values = np.empty((len(body), len(numeric)), dtype=object)
    for position, row in enumerate(body):
        for place, cell in enumerate(row.cells):
            try:
                values[position, place] = _value(cell, decimal)
            except InputError as error:
                at = numeric[place]
                remedy = f"mend it, or leave the column out with {SETTING}.ignore=[{at}]"
                if position == 0 and frame.header is None:
                    remedy += f"; if the line is a header, set {SETTING}.header=true"
                raise InputError(
                    f"line {row.line}, column {titles[at]}: {error}; {remedy}"
                ) from None
    unusual = next((c for row in body for c in row.cells if not is_plain(c)), None)
    if unusual is not None:
        reading.form.append(f"{unusual!r} taken as a number")
    exact = ExactArray.of(values)
    if len(body) > _LEAST_COUNTER and (exact[:-1].sum() - exact[-1]).is_zero():
        reading.form.append(f"line {body[-1].line} kept, though it is the sum of the other rows")
    column_names = [names[at] or str(at) for at in numeric]
    return Table(exact, column_names, labels)


def _value(cell: str, decimal: str) -> object:
    value = parse(cell, decimal)
    if value is not None:
        return value
    if not cell:
        raise InputError("the cell is empty, so a value is missing")
    if is_missing(cell):
        raise InputError(f"{cell!r} is a missing or non-finite value")
    other_mark = f" with a decimal {decimal} (see {SETTING}.decimal)" if is_number(cell) else ""
    raise InputError(f"{cell[:40]!r} is not a number{other_mark}")


def _is_text(cells: list[str]) -> bool:
    """Mostly words. A column with more numbers than a label here and there is damaged data."""
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = 0
    for cell in filled:
        numbers += is_number(cell) or is_dressed_up(cell)
        if 5 * numbers > len(filled):
            return False
    return bool(filled)


def _counts_up(cells: list[str]) -> bool:
    return any(all(cell == str(at) for at, cell in enumerate(cells, base)) for base in (0, 1))


def _is_index(frame: Frame, present: list[int], options: TableOptions) -> bool:
    first = present[0]
    if any(frame.body[0].cells[:first]):
        return False
    if options.index is not None:
        return options.index
    cells = [row.cells[first] for row in frame.body]
    if len(present) == 1 or not all(cell.isdigit() for cell in cells):
        return False
    name = None if frame.header is None else frame.header[first]
    is_counter = _counts_up(cells) and len(cells) >= _LEAST_COUNTER
    if name is None:
        return is_counter
    # A title with one word too few would pass for R's header.
    is_doubtful = frame.header_is_short and not _counts_up(cells)
    if _INDEX_NAME.fullmatch(name) and not is_doubtful:
        return True
    if is_counter or is_doubtful:
        raise InputError(
            f"the first column, from line {frame.body[0].line} on, could be an index or data; "
            f"set {SETTING}.index=true or {SETTING}.index=false"
        )
    return False
