"""Finding the data in rows of cells: what is a title, the header, a footer, and the body."""

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from harness.errors import InputError
from harness.formats.cells import is_missing, is_number, parse
from harness.formats.table import SETTING, Reading, Row, TableOptions, counted

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Frame:
    """Rows of equal width, and their header if there is one."""

    header: list[str] | None
    body: list[Row]


def find_frame(rows: list[Row], options: TableOptions, reading: Reading) -> Frame:
    filled = [row for row in rows if any(row.cells)]
    if len(filled) < len(rows):
        reading.set_aside.append(counted(len(rows) - len(filled), "empty row"))
    with_numbers = [row for row in filled if any(map(is_number, row.cells))]
    if not with_numbers:
        raise InputError("the file has no rows of numbers")
    # Counted from the bottom, so that a tie goes to the data and not to a title.
    width = Counter(len(row.cells) for row in reversed(with_numbers)).most_common(1)[0][0]
    typical = [row for row in with_numbers if len(row.cells) == width]
    typical = typical[:: 1 + len(typical) // _SAMPLE_ROWS]
    numeric = [
        column
        for column in range(width)
        if 2 * sum(is_number(row.cells[column]) for row in typical) >= len(typical)
    ]
    used = max(column + 1 for row in typical for column, cell in enumerate(row.cells) if cell)

    header, start = _find_header(filled, numeric, width, used, options.header)
    body = _without_footer(filled[start:], width, reading)
    if titles := start - (header is not None):
        reading.set_aside.append(counted(titles, "title row"))
    if header is not None:
        repeats = sum(row.cells == header.cells for row in body)
        if repeats and not any(map(is_number, header.cells)):
            reading.set_aside.append(counted(repeats, "repeated header"))
            body = [row for row in body if row.cells != header.cells]
    if not body:
        raise InputError("the file has a header but no rows of numbers")
    body = [_fitted(row, width, used) for row in body]
    if header is None and options.header is None and _is_numeric_header(body, numeric):
        header, body = body[0], body[1:]
    reading.form.append("no header" if header is None else f"header on line {header.line}")
    return Frame(None if header is None else _names(header, width, used), body)


def _find_header(
    rows: list[Row], numeric: list[int], width: int, used: int, wanted: bool | None
) -> tuple[Row | None, int]:
    """The header if it is words or is asked for, and the position of the first row of data."""

    def over_numbers(row: Row) -> list[str]:
        return [row.cells[column] for column in numeric if column < len(row.cells)]

    def is_full(row: Row) -> bool:
        filled = sum(map(bool, row.cells))
        return len(row.cells) >= used - 1 and not any(row.cells[width:]) and 2 * filled >= used

    def is_words(row: Row) -> bool:
        cells = over_numbers(row)
        return not any(map(is_number, cells)) and not all(map(is_missing, cells))

    def is_complete(row: Row) -> bool:
        return len(row.cells) >= used and all(map(is_number, over_numbers(row)))

    first = next((at for at, row in enumerate(rows) if is_complete(row)), len(rows))
    named = [at for at in range(first) if is_full(rows[at]) and is_words(rows[at])]
    # A lone word over several columns is a title, unless it names the column beside an index.
    named = [at for at in named if used == 1 or any(rows[at].cells[1:])]
    if named and wanted is not False:
        return max((rows[at] for at in named), key=lambda row: sum(map(bool, row.cells))), named[
            -1
        ] + 1
    start = 0
    while start < first and start not in named and _is_remark(rows[start]):
        start += 1
    return (rows[start], start + 1) if wanted else (None, start)


def _is_remark(row: Row) -> bool:
    """Prose, which cannot be a row of data that has lost its values."""
    opening = next(cell for cell in row.cells if cell)
    if is_missing(opening) or re.match(r"[-+.]?\d[^a-zA-Z]*$", opening):
        return False
    return not any(map(is_number, row.cells))


def _without_footer(rows: list[Row], width: int, reading: Reading) -> list[Row]:
    end = len(rows)
    while end > 1:
        row = rows[end - 1]
        filled = [column for column, cell in enumerate(row.cells) if cell]
        opening = row.cells[filled[0]]
        # A lone word where labels stand is a row with holes, unless a gap sets it apart.
        is_apart = len(row.cells) != width or row.line > rows[end - 2].line + 1
        is_note = _is_remark(row) and (is_apart or (len(filled) == 1 and " " in opening))
        is_summary = _SUMMARY.fullmatch(opening) and not any(
            opening in earlier.cells for earlier in rows[: end - 1]
        )
        if not (is_note or is_summary):
            break
        reading.set_aside.append(f"the footer on line {row.line} ({opening[:30]!r})")
        end -= 1
    return rows[:end]


def _fitted(row: Row, width: int, used: int) -> Row:
    if len(row.cells) == width:
        return row
    if len(row.cells) < used or any(row.cells[width:]):
        raise InputError(
            f"line {row.line} has {counted(len(row.cells), 'cell')} where other rows have {width}: "
            f"the rows are ragged (to pass over a title, set {SETTING}.skip_lines)"
        )
    return Row(row.line, (row.cells + [""] * width)[:width])


def _names(header: Row, width: int, used: int) -> list[str]:
    # R writes no name over the row names.
    cells = ["", *header.cells] if len(header.cells) == used - 1 else header.cells
    return (cells + [""] * width)[:width]


def _is_numeric_header(body: list[Row], numeric: list[int]) -> bool:
    """Whether the first row is numbers that name the columns. Asks if that is in real doubt."""
    has_corner = bool(numeric) and not body[0].cells[numeric[0]]
    columns = numeric[has_corner:]
    sample = [body[0], *body[1 :: 1 + len(body) // _SAMPLE_ROWS]]
    values = [[_rough_value(row.cells[column]) for column in columns] for row in sample]
    if len(body) < 2 or not columns or any(None in row for row in values):
        return False
    first, *rest = [[value for value in row if value is not None] for row in values]
    cells = [body[0].cells[column] for column in columns]
    counts_up = any(cells == [str(k + base) for k in range(len(cells))] for base in (0, 1))
    fractional = any(value.denominator > 1 for row in rest for value in row)
    if counts_up and (has_corner or (fractional and first[0] == 0 and len(first) >= 3)):
        return True
    long_enough = len(first) >= (2 if fractional else 3 if first[0] == 0 else 8)
    is_ordered = all(a < b for a, b in pairwise(first)) or all(a > b for a, b in pairwise(first))
    ranges = [(min(column), max(column)) for column in zip(*rest, strict=True)]
    stands_apart = (
        len(rest) >= 4
        and len(first) >= 2
        and all(
            not low - 3 * (high - low) <= value <= high + 3 * (high - low)
            for value, (low, high) in zip(first, ranges, strict=True)
        )
    )
    if (counts_up and long_enough) or (
        is_ordered and stands_apart and any(a < b for a, b in ranges)
    ):
        raise InputError(
            f"line {body[0].line} ({', '.join(cells[:3])}, ...) could be a header of numbers or "
            f"data; set {SETTING}.header=true or {SETTING}.header=false"
        )
    return False


def _rough_value(cell: str) -> Fraction | None:
    """The value under whichever decimal mark fits, which is enough to tell a header by."""
    try:
        value = parse(cell, "point" if is_number(cell, "point") else "comma")
    except InputError:
        return None
    return None if value is None else value.real
