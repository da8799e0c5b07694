"""Finding the data in rows of cells: what is a title, the header, a footer, and the body."""

import re
from collections import Counter
from dataclasses import dataclass

from harness.errors import InputError
from harness.formats.cells import is_missing, is_number
from harness.formats.numeric_header import is_numeric_header
from harness.formats.table import SETTING, Reading, Row, TableOptions, counted

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|all|mean|average|avg|median|sd|std)(:| \(.*\))?",
    re.IGNORECASE,
)
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Frame:
    """Rows of equal width, and their header if there is one.

    `text_columns` are those that the file declares to be text or categories.
    """

    header: list[str] | None
    body: list[Row]
    header_is_short: bool = False
    text_columns: frozenset[int] = frozenset()


def find_frame(rows: list[Row], options: TableOptions, reading: Reading) -> Frame:
    filled = [row for row in rows if any(row.cells)]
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
    body = _without_footer(filled[start:], 0 not in numeric, width, reading)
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
    if header is None and options.header is None and is_numeric_header(body, numeric):
        header, body = body[0], body[1:]
    empty = [row for row in rows if not any(row.cells)]
    if options.drop_incomplete and body:
        # Among the data, a row of empty cells is an incomplete one, and has a number like the rest.
        within = [row for row in empty if body[0].line < row.line < body[-1].line]
        body = sorted(body + [Row(row.line, [""] * width) for row in within], key=lambda r: r.line)
        empty = empty[len(within) :]
    if empty:
        reading.set_aside.append(counted(len(empty), "empty row"))
    reading.form.append("no header" if header is None else f"header on line {header.line}")
    if header is None:
        return Frame(None, body)
    # R writes no name over the row names.
    is_short = len(header.cells) == used - 1
    return Frame(([""] * is_short + header.cells + [""] * width)[:width], body, is_short)


def frame_of_words(rows: list[Row], options: TableOptions, reading: Reading) -> Frame:
    """With no numbers to go by, the first row is the header unless a setting says otherwise."""
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise InputError("the file has no rows")
    width = len(filled[0].cells)
    body = [_fitted(row, width, width) for row in filled]
    if options.header is False:
        reading.form.append("no header")
        return Frame(None, body)
    reading.form.append(f"header on line {body[0].line}")
    return Frame(body[0].cells, body[1:])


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

    def is_data(row: Row) -> bool:
        cells = over_numbers(row)
        has_holes_only = all(is_number(cell) or is_missing(cell) for cell in cells)
        return len(row.cells) >= used and has_holes_only and is_number(cells[0] if cells else "")

    first = next((at for at, row in enumerate(rows) if is_data(row)), len(rows))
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


def _without_footer(rows: list[Row], has_labels: bool, width: int, reading: Reading) -> list[Row]:
    end = len(rows)
    while end > 1:
        row = rows[end - 1]
        filled = [column for column, cell in enumerate(row.cells) if cell]
        opening = row.cells[filled[0]]
        # A lone word where labels stand is a row with holes, unless a gap sets it apart.
        is_apart = row.line > rows[end - 2].line + 1 or ":" in opening
        is_prose = len(filled) == 1 and " " in opening
        is_short = len(row.cells) != width
        stands_out = (is_prose and is_short) if has_labels else (is_prose or is_short)
        is_note = _is_remark(row) and (is_apart or stands_out)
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
