"""Edge lists: SNAP, KONECT, CSV with or without a header, and a sheet of the same."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice

from harness.errors import InputError, as_input_error
from harness.formats.cells import decimal_mark, is_missing, is_number, parse
from harness.formats.graphs.arcs import Arcs, GraphFile, GraphOptions, GraphReading, read_weight
from harness.formats.graphs.bulk import read_in_bulk
from harness.formats.graphs.edge_columns import Dialect, choose_columns, column, split_header
from harness.formats.table import SETTING, Row, counted

SAMPLE_ROWS = 1_000


def read_edge_list(
    rows: Iterator[Row], options: GraphOptions, reading: GraphReading, dialect: Dialect
) -> GraphFile:
    """`rows` has no empty ones. The first thousand decide the layout."""
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        raise InputError("the file has no edges")
    width = Counter(len(row.cells) for row in reversed(sample)).most_common(1)[0][0]
    header, body = split_header(sample, width, options, reading)
    names = header or dialect.commented_names(width, body) or [""] * width
    tail, head, weight = choose_columns(names, body, options, dialect)
    if unused := [at for at in range(width) if at not in (tail, head, weight) and column(body, at)]:
        listed = ", ".join(repr(names[at][:40]) if names[at] else f"at index {at}" for at in unused)
        reading.set_aside.append(f"the column{'s' * (len(unused) > 1)} {listed}")
    decimal = options.decimal or "point"
    if weight is not None and options.decimal is None:
        weights = [Row(row.line, row.cells[weight : weight + 1]) for row in body]
        decimal = decimal_mark(weights, point_is_usual=dialect.point_is_usual)
    ends = column(body, tail) + column(body, head)
    are_numbers = all(is_number(end, "point") or is_missing(end) for end in ends)
    are_numbers &= 2 * sum(map(is_missing, ends)) < len(ends)
    # The two sides of a bipartite graph are each numbered from 1.
    left, right = ("left:", "right:") if dialect.is_bipartite else ("", "")
    used = 1 + max(tail, head, weight or 0, *unused)

    arcs, count = Arcs(reading), 0
    is_plain = are_numbers and decimal == "point" and not dialect.is_bipartite
    bulk = (
        read_in_bulk(dialect.text, dialect.delimiter, body[0].line, width, [tail, head], weight)
        if is_plain
        else None
    )
    if bulk is not None:
        arcs.add_numbered(*bulk)
        count = len(bulk[0])
    for row in chain(body, rows) if bulk is None else ():
        cells = row.cells
        if len(cells) != width and (len(cells) < used or any(cells[width:])):
            raise InputError(
                f"line {row.line} has {counted(len(cells), 'field')} where others have {width} "
                f"(see {SETTING}.skip_lines for a title, and {SETTING}.format for another format)"
            )
        if cells == header:
            continue
        u, v = cells[tail], cells[head]
        if are_numbers and not (u.isdigit() and v.isdigit()):
            u, v = _numbered(row.line, u), _numbered(row.line, v)
        if not (u and v):
            raise InputError(f"line {row.line}: an end of the edge is missing")
        value = None if weight is None else read_weight(row.line, cells[weight], decimal)
        arcs.add(row.line, left + u, right + v, value)
        count += 1
    if options.header is None and header is None:
        _require_no_size_line(body[0], count, arcs)
    return arcs.named_graph()


def _numbered(line: int, name: str) -> str:
    """Among numbers, NaN is a hole, and 2.0 is how a float column writes the vertex 2."""
    if is_missing(name):
        return ""
    with as_input_error(f"line {line}"):
        value = parse(name, "point") if "." in name or "e" in name.lower() else None
    return str(value) if isinstance(value, Fraction) and value.denominator == 1 else name


def _require_no_size_line(first: Row, count: int, arcs: Arcs) -> None:
    vertices, edges = first.cells[0], first.cells[-1]
    is_size = vertices.isdigit() and 0 <= arcs.vertex_count() - int(vertices[:18]) <= 2
    if is_size and edges == str(count - 1) and count > max(6, arcs.vertex_count()):
        raise InputError(
            f"line {first.line} could be an edge or the numbers of vertices and edges; "
            f"set {SETTING}.header=true or {SETTING}.header=false"
        )
