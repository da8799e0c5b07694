"""Delimited text and sheets, which may hold a list of edges or a square matrix."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from harness.errors import InputError
from harness.formats import delimited
from harness.formats.cells import is_number
from harness.formats.graphs import matrices
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.edge_columns import Dialect, end_columns
from harness.formats.graphs.edge_list import SAMPLE_ROWS, read_edge_list
from harness.formats.table import SETTING, Row, counted

# How networkx writes an edge's attributes.
_ATTRIBUTES = re.compile(r"([ ,;\t])\{('.*)?\}[ \t]*$", re.MULTILINE)
MATRIX_OR_EDGES = (
    f"the file could be a matrix or a list of edges; set {SETTING}.format=matrix or "
    f"{SETTING}.format=edges"
)


def read_text(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    if _ATTRIBUTES.search(text[:10_000]):
        text, options = _without_attributes(text, options, reading), replace(options, weight=None)
    lines, delimiter = delimited.numbered_lines(text, options)
    opening = list(islice(lines, SAMPLE_ROWS))
    useful = [line for _, line in opening if line.strip() and not delimited.is_comment(line)]
    delimiter = delimiter or _delimiter(useful)
    reading.form.append(delimited.describe(delimiter))
    comments: list[delimited.Line] = []
    rows = delimited.records(
        chain(opening, lines), delimiter, None if options.comments is False else comments
    )
    konect = re.match(r"\s*%\s*(sym|asym|bip)\s+(\w+)", text)
    dialect = Dialect(
        konect.groups() if konect else (), delimiter != ";", comments, text, delimiter
    )
    graph = read_rows(rows, options, reading, dialect)
    if comments:
        reading.set_aside.append(counted(len(comments), "comment line"))
    # Vertices may be hashtags, and then a comment looks just like an edge.
    if options.comments is None and (tags := {v for v in graph.labels if delimited.is_comment(v)}):
        for number, line in comments:
            if re.match(r'"?[#%]\w', line):
                raise InputError(
                    f"line {number} could be a comment or an edge, since there is a vertex "
                    f"{min(tags)!r}; set {SETTING}.comments=true or {SETTING}.comments=false"
                )
    return graph


def _without_attributes(text: str, options: GraphOptions, reading: GraphReading) -> str:
    """Replace each dictionary by its weight. As in networkx, an edge without one has weight 1."""
    key = f"'{options.weight or 'weight'}': "
    if key not in text and options.weight not in (None, "none"):
        raise InputError(f"no edge has the attribute that {SETTING}.weight={options.weight} names")
    if others := set(re.findall(r"'(\w+)': ", text[:10_000])) - {options.weight or "weight"}:
        reading.set_aside.append(f"the edge attributes {sorted(others)[:5]}")
    value = re.compile(re.escape(key) + r"(?:np\.\w+\()?([^,})]+)")

    def weight(match: re.Match[str]) -> str:
        found = value.search(match[0])
        return match[1] + (found[1] if found else "1")

    return _ATTRIBUTES.sub(weight if key in text else "", text)


def _delimiter(lines: list[str]) -> str:
    """Names may hold anything, so this goes by which character parts the lines most evenly."""
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    words = [line.split() for line in lines]

    def evenness(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(counts.values(), default=0)

    # On a tie a comma yields to a semicolon if it may be a decimal mark, or part of a name.
    is_plain = any(re.search(r"[^\d],\S|,[^\d\s]", line) for line in lines)
    best = max("\t,;|" if is_plain else "\t;,|", key=evenness)
    having = [each for each, line in zip(words, lines, strict=True) if best in line]
    is_spaced = {
        "\t": all(map(is_number, chain(*words[1:]))) and bool(words[1:]),
        ",": all(len(w) > 2 and "," not in w[0] + w[1] and is_number(w[2]) for w in having),
        "|": all(
            len(w) == len(having[0]) > 1 and "|" in w[0][1:-1] and "|" in w[1][1:-1] for w in having
        ),
    }
    return " " if is_spaced.get(best) or 2 * len(having) <= len(lines) else best


def read_rows(
    rows: Iterator[Row], options: GraphOptions, reading: GraphReading, dialect: Dialect
) -> GraphFile:
    rows = (row for row in rows if any(row.cells))
    opening = list(islice(rows, 2))
    opening += islice(rows, len(opening[-1].cells) if opening else 0)
    if opening and (options.format == "matrix" or (not options.format and _is_square(opening))):
        reading.form.append("a square matrix")
        return matrices.read_grid([*opening, *rows], options, reading)
    return read_edge_list(chain(opening, rows), options, reading, dialect)


def _is_square(rows: list[Row]) -> bool:
    """Whether these, the whole file if they are few enough, are a matrix rather than edges."""
    top, width = rows[0].cells, len(rows[-1].cells)
    side = [row.cells[0] for row in rows[1:]]
    if len(rows) == width > 2 and side == top[1 - width :] and not is_number(top[0]):
        return True
    if len(rows) not in (width, width + 1) or end_columns(top):
        return False
    grid = [row.cells for row in rows[-width:]]
    if not all(len(cells) == width and all(map(is_number, cells)) for cells in grid):
        return False
    is_symmetric = grid == [list(column) for column in zip(*grid, strict=True)]
    is_hollow = not any(re.search("[1-9]", cells[at]) for at, cells in enumerate(grid))
    if width > 4 or (width == 4 and is_symmetric):
        return True
    if (is_symmetric or is_hollow) and (len(rows) == width or not is_number(top[0])):
        raise InputError(MATRIX_OR_EDGES)
    return False
