"""Finding an edge list's header."""

import re

from harness.formats.cells import is_missing, is_number
from harness.formats.graphs.arcs import GraphOptions, GraphReading
from harness.formats.graphs.column_names import WEIGHT, are_two_kinds, end_columns, paired_columns
from harness.formats.graphs.questions import question
from harness.formats.graphs.sample import Dialect, Sample, column, is_numeric
from harness.formats.identifiers import is_id_name
from harness.formats.table import Row, counted

# Names are compared in pairs, so only this many are looked at.
NAMES_COMPARED = 40
_MOST_TITLES = 50


def split_header(
    rows: list[Row], width: int, options: GraphOptions, reading: GraphReading
) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it."""

    def recurs(at: int, places: slice = slice(2)) -> bool:
        cells = set(rows[at].cells[places]) - {""}
        return any(not cells.isdisjoint(row.cells) for row in rows[at + 1 :])

    def is_title(at: int) -> bool:
        cells = rows[at].cells
        is_full = len(cells) == width and sum(map(bool, cells)) >= 2
        is_words = not is_number(cells[0]) and not is_number(cells[-1])
        return (
            is_words and not is_full and not end_columns(cells) and not (cells[1:] and recurs(at))
        )

    def is_header(at: int, below: list[Row]) -> bool:
        cells = rows[at].cells
        places = range(min(width, NAMES_COMPARED))
        numeric = [place for place in places if is_numeric(column(below, place))]
        over = [cells[place] for place in numeric if place < len(cells)]
        is_words = any(over) and not any(is_number(c) or (c and is_missing(c)) for c in over)
        # pandas numbers the columns. And vertices may be called node1, but then they recur.
        numbering = list(map(str, range(width - (not cells[0]))))
        is_pandas = (
            [cell for cell in cells if cell] == numbering
            and bool(below)
            and (not cells[0] or 0 not in numeric)
            and not (cells[0] and recurs(at))
        )
        if is_words or is_pandas or (end_columns(cells) and not recurs(at)):
            return True
        return (
            bool(below) and _are_like_names(cells, below[0].cells) and not recurs(at, slice(None))
        )

    def is_above_header(at: int) -> bool:
        """A title may have as many words as there are columns."""
        below = rows[at + 2 :]
        if options.header is False or not below or end_columns(rows[at].cells):
            return False
        return at < _MOST_TITLES and is_header(at, below) and is_header(at + 1, below)

    start = 0
    while start + 1 < len(rows) and (is_title(start) or is_above_header(start)):
        start += 1
    if start:
        reading.set_aside.append(counted(start, "title row"))
    first, *rest = rows[start:]
    has_header = is_header(start, rest) if options.header is None else options.header
    return (first, rest) if has_header else (None, [first, *rest])


def column_names(header: Row | None, body: list[Row], width: int, dialect: Dialect) -> list[str]:
    """From the header, or else from the comment above the data, as SNAP and numpy write one."""
    if header is None:
        above = [text for line, text in dialect.comments if line < body[0].line]
        names = re.findall(r"\w+", above[-1]) if above else []
        is_known = end_columns(names) or any(map(WEIGHT.fullmatch, names))
        return names if len(names) == width and is_known else [""] * width
    # R writes no name over the row names.
    is_short = len(header.cells) == width - 1 and bool(column(body, width - 1))
    return ([""] * is_short + header.cells + [""] * width)[:width]


def require_plainly_an_edge(sample: Sample, ends: tuple[int, int], reading: GraphReading) -> None:
    """Among names that recur, two that never do may be a header."""
    first, *rest = sample.body
    names = {cell for at in ends for cell in column(rest, at)}
    own = {cell for at in ends for cell in column([first], at)}
    if any(map(is_number, first.cells)) or any(own.intersection(row.cells) for row in rest):
        return
    if len(rest) >= max(5, len(names) - 1):
        readings = {"header=true": "it names the columns", "header=false": "it is an edge"}
        problem = f"line {first.line} could be a header or an edge"
        raise question(problem, sample.opening, readings, reading)


def _are_like_names(cells: list[str], below: list[str]) -> bool:
    """Such as `user, movie` or `gene1, gene2`; but `a, b`, and `gene1` above `gene7`, are edges."""
    if len(cells) < 2 or any(map(is_number, cells)):
        return False
    if are_two_kinds(*cells[:2]) or all(map(is_id_name, cells[:2])):
        return True
    for first, _ in paired_columns(cells[:NAMES_COMPARED]):
        stem = re.sub(r"(\d+|(?<=[\W_])[abAB])$", "", cells[first][:100])
        is_like_the_data = any(cell.startswith(stem) for cell in below)
        if not is_like_the_data and (first > 0 or len(stem) >= 3):
            return True
    return False
