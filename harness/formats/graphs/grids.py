"""A graph's matrix as rows of text, with or without the vertices' names along its top and side."""

import re
from dataclasses import replace
from itertools import takewhile

from harness.errors import InputError
from harness.formats.cells import decimal_mark, is_number
from harness.formats.graphs.arcs import (
    LEFT,
    RIGHT,
    Arcs,
    GraphFile,
    GraphOptions,
    GraphReading,
    read_weight,
)
from harness.formats.graphs.column_names import end_columns
from harness.formats.graphs.questions import matrix_or_edges, question
from harness.formats.identifiers import counts_up
from harness.formats.table import Row

MOST_TITLES = 5


def trimmed(rows: list[Row]) -> list[Row]:
    """Without titles, and without the empty cell that a delimiter at each line's end makes."""

    def is_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        return 2 * len(filled) < len(rows[-1].cells) and not is_number(filled[0])

    titles = len(list(takewhile(is_title, rows[: min(MOST_TITLES, len(rows) - 1)])))
    if any(row.cells[-1] for row in rows[titles:]):
        return rows[titles:]
    return [Row(row.line, row.cells[:-1]) for row in rows[titles:]]


def is_grid(rows: list[Row], reading: GraphReading) -> bool:
    """Whether these, the whole file if they are few enough, are a matrix rather than edges."""
    top, width = rows[0].cells, len(rows[-1].cells)
    side = [row.cells[0] for row in rows[1:]]
    is_labelled = len(rows) == width > 2 and not is_number(top[0])
    if is_labelled and sorted(side) == sorted(top[1 - width :]):
        return True
    if len(rows) not in (width, width + 1) or end_columns(top):
        return False
    if is_labelled:
        grid = [row.cells[1:] for row in rows[1:]]
        has_corner = not top[0] or len(top) < width
        if not _is_numeric_square(grid) or not (has_corner or width > 5):
            return False
        is_like_a_graph = _is_symmetric(grid) or _is_hollow(grid)
        return width > 6 or (is_like_a_graph and (width > 4 or _are_stand_ins(top[1 - width :])))
    grid = [row.cells for row in rows[-width:]]
    if not _is_numeric_square(grid):
        return False
    if width > 4 or (width == 4 and _is_symmetric(grid)):
        return True
    if (_is_symmetric(grid) or _is_hollow(grid)) and (len(rows) == width or not is_number(top[0])):
        raise matrix_or_edges(rows, reading)
    return False


def read_grid(rows: list[Row], options: GraphOptions, reading: GraphReading) -> GraphFile:
    above, beside, numbers = _split_margins(rows, options)
    height, width = len(numbers), len(numbers[0].cells)
    if options.two_sided:
        labels = [f"{LEFT}{name}" for name in beside or range(height)]
        labels += [f"{RIGHT}{name}" for name in above or range(width)]
        columns = list(range(height, len(labels)))
    else:
        labels, columns = _square_labels(above, beside, width, rows, options, reading)
    reading.form.append("a two-sided matrix" if options.two_sided else "a square matrix")

    decimal, arcs = options.decimal or decimal_mark(numbers, point_is_usual=True), Arcs(reading)
    for at, row in enumerate(numbers):
        for column, cell in zip(columns, row.cells, strict=True):
            if weight := read_weight(row.line, cell, decimal):
                arcs.add(row.line, at, column, None if options.weight == "none" else weight)
    graph = arcs.numbered_graph(len(labels), base=0)
    return replace(graph, labels=[labels[int(place)] for place in graph.labels])


def _split_margins(
    rows: list[Row], options: GraphOptions
) -> tuple[list[str], list[str], list[Row]]:
    """The names above the numbers and those beside them, where there are any, and the numbers."""
    top = rows[0].cells
    has_header = options.header
    if has_header is None:
        has_names = not all(map(is_number, top[1:])) or not top[0]
        is_one_too_many = len(rows) == len(top) + 1 or not is_number(top[0])
        has_header = has_names or (is_one_too_many and not options.two_sided)
    body = rows[1:] if has_header else rows
    if not body:
        raise InputError("the file has a header but no rows of numbers")
    first = body[0].cells
    if not options.two_sided:
        has_side, width = len(first) == len(body) + 1, len(body)
    else:
        has_corner = has_header and (not top[0] or len(top) < len(first))
        has_side = has_corner or not is_number(first[0])
        has_side = has_side if options.index is None else options.index
        width = len(first) - has_side
    for at, row in enumerate(body, start=1):
        if len(row.cells) != width + has_side or not width:
            raise InputError(
                f"line {row.line} is not row {at} of a {len(body):,} x {width:,} matrix"
            )
        if has_side and not row.cells[0]:
            raise InputError(f"line {row.line}: the row has no name")
    above = [cell for cell in top if cell][-width:] if has_header else []
    beside = [row.cells[0] for row in body] if has_side else []
    for names, count, place in ((above, width, "header"), (beside, len(body), "first column")):
        if names and len(set(names)) != count:
            raise InputError(f"the {place} does not have {count:,} different names")
    return above, beside, [Row(row.line, row.cells[-width:]) for row in body]


def _square_labels(
    above: list[str],
    beside: list[str],
    size: int,
    opening: list[Row],
    options: GraphOptions,
    reading: GraphReading,
) -> tuple[list[str], list[int]]:
    """The vertices' names, and the vertex of each column."""
    in_order = list(range(size))
    if not above or not beside:
        return above or beside or list(map(str, in_order)), in_order
    if set(above) == set(beside):
        places = {name: at for at, name in enumerate(beside)}
        return beside, [places[name] for name in above]
    if counts_up(beside):
        return above, in_order
    # R turns the name "New York" into New.York, and "17" into X17.
    is_mangled = all(
        re.sub(r"\W", ".", own) in (name, name[1:]) for own, name in zip(beside, above, strict=True)
    )
    if is_mangled or _are_stand_ins(above) or options.two_sided is False:
        return beside, in_order
    readings = {
        "two_sided=true": "its rows and its columns are different things",
        "two_sided=false": "they are the same vertices, in the same order",
    }
    raise question("the matrix's rows and columns have different names", opening, readings, reading)


def _are_stand_ins(names: list[str]) -> bool:
    """V1, V2, ..., which R gives the columns of a matrix."""
    return any(names == [f"{letter}{at + 1}" for at in range(len(names))] for letter in "VX")


def _is_numeric_square(grid: list[list[str]]) -> bool:
    return all(len(cells) == len(grid) and all(map(is_number, cells)) for cells in grid)


def _is_symmetric(grid: list[list[str]]) -> bool:
    return grid == [list(column) for column in zip(*grid, strict=True)]


def _is_hollow(grid: list[list[str]]) -> bool:
    return not any(re.search("[1-9]", cells[at]) for at, cells in enumerate(grid))
