"""Reading a graph from any of its formats."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from harness.errors import InputError, blamed_on
from harness.formats import delimited
from harness.formats.binary import load_binary
from harness.formats.cells import Typed, is_number
from harness.formats.graphs import markup, matrices
from harness.formats.graphs.arcs import GraphFile, GraphOptions
from harness.formats.graphs.edge_list import SAMPLE_ROWS, Konect, read_edge_list
from harness.formats.graphs.metis import read_metis
from harness.formats.matrix_market import is_matrix_market
from harness.formats.source import Source, decode
from harness.formats.table import SETTING, Reading, Row, counted

# How networkx writes an edge's attributes.
_ATTRIBUTES = re.compile(r" \{(?:.*?'weight': (?:np\.\w+\()?([^,})]+))?.*\}[ \t]*$", re.MULTILINE)


def read_graph(source: Source, options: GraphOptions) -> tuple[GraphFile, str]:
    """The graph, and one line that says what was read and what was set aside."""
    reading = Reading()
    with blamed_on(source.name):
        graph = _read(source, options, reading)
        if not len(graph.edges):
            raise InputError("the graph has no edge between two vertices")
    size = f"{graph.edges.size:,} vertices and {counted(len(graph.edges), 'edge')}"
    return graph, reading.line(source.name, size)


def _read(source: Source, options: GraphOptions, reading: Reading) -> GraphFile:
    found = load_binary(source, options, reading)
    is_narrow = isinstance(found, np.ndarray) and found.shape[1:] in ((2,), (3,))
    if is_narrow and (len(found) != found.shape[1] or options.format == "edges"):
        found = [Row(at, list(map(_cell, row))) for at, row in enumerate(found.tolist(), 1)]
    if isinstance(found, list):
        return _from_rows(iter(found), options, reading, Konect(), point_is_usual=True)
    if found is not None:
        return matrices.read_array(found, options, reading)

    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", source.content)
    named = declared[1].decode() if declared and b"utf" not in declared[1].lower() else None
    text, encoding = decode(source.content, options.encoding or named)
    reading.form.append(encoding)
    is_metis = source.name.lower().removesuffix(".gz").endswith((".graph", ".metis"))
    for name, is_it, reader in (
        ("Matrix Market", is_matrix_market(source.name, text), matrices.read_market),
        ("GraphML", re.search(r"<(\w+:)?graphml\b", text[:10_000]), markup.read_graphml),
        ("GML", markup.GML.search(text[:10_000]), markup.read_gml),
        ("METIS", options.format == "metis" or (is_metis and not options.format), read_metis),
    ):
        if is_it:
            reading.form.append(name)
            return reader(text, options, reading)
    return _from_text(text, options, reading)


def _cell(value: float) -> str:
    return Typed(int(value) if isinstance(value, float) and value.is_integer() else value)


def _from_text(text: str, options: GraphOptions, reading: Reading) -> GraphFile:
    if _ATTRIBUTES.search(text[:10_000]):
        filler = " 1" if "'weight':" in text else ""
        text = _ATTRIBUTES.sub(lambda match: f" {match[1]}" if match[1] else filler, text)
    lines, delimiter = delimited.numbered_lines(text, options)
    opening = list(islice(lines, SAMPLE_ROWS))
    useful = [line for _, line in opening if line.strip() and not delimited.is_comment(line)]
    delimiter = delimiter or _delimiter(useful)
    reading.form.append(delimited.describe(delimiter))
    comments: list[delimited.Line] = []
    rows = delimited.records(
        chain(opening, lines), delimiter, None if options.comments is False else comments
    )
    graph = _from_rows(rows, options, reading, Konect.of(text), point_is_usual=delimiter != ";")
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


def _delimiter(lines: list[str]) -> str:
    """Names may be anything, so this goes by which character is on most lines."""
    for delimiter in "\t;|,":
        having = [line for line in lines if delimiter in line]
        words = [line.split() for line in having]
        if delimiter == "," and all(
            len(w) > 2 and "," not in w[0] + w[1] and is_number(w[2]) for w in words
        ):
            break  # decimal commas
        if (
            delimiter == "\t"
            and all(len(w) > 1 and all(map(is_number, w)) for w in words[1:])
            and words[1:]
        ):
            return " "  # numbers, which tabs and spaces may part in any mixture
        if 2 * len(having) > len(lines):
            return delimiter
    return " "


def _from_rows(
    rows: Iterator[Row],
    options: GraphOptions,
    reading: Reading,
    konect: Konect,
    *,
    point_is_usual: bool,
) -> GraphFile:
    rows = (row for row in rows if any(row.cells))
    opening = list(islice(rows, 2))
    width = len(opening[-1].cells) if opening else 0
    opening += islice(rows, width)
    if opening and (options.format == "matrix" or (not options.format and _is_square(opening))):
        reading.form.append("a square matrix")
        return matrices.read_grid([*opening, *rows], options, reading)
    return read_edge_list(
        chain(opening, rows), options, reading, konect, point_is_usual=point_is_usual
    )


def _is_square(rows: list[Row]) -> bool:
    """Whether these, the whole file if they are few enough, are a matrix rather than edges."""
    top, width = rows[0].cells, len(rows[-1].cells)
    side = [row.cells[0] for row in rows[1:]]
    if len(rows) == width > 2 and side == top[1 - width :] and not is_number(top[0]):
        return True
    if len(rows) not in (width, width + 1):
        return False
    grid = [row.cells for row in rows[-width:]]
    if not all(len(cells) == width and all(map(is_number, cells)) for cells in grid):
        return False
    is_symmetric = grid == [list(column) for column in zip(*grid, strict=True)]
    if width <= 3 and is_symmetric and len(rows) == width:
        raise InputError(
            f"the file could be a matrix or a list of edges; set {SETTING}.format=matrix or "
            f"{SETTING}.format=edges"
        )
    return width > 4 or (width == 4 and is_symmetric)
