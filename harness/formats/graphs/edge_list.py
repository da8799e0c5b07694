"""Edge lists: SNAP, KONECT, CSV with or without a header, and the same in a sheet or an array."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from harness.errors import InputError, as_input_error
from harness.formats.cells import decimal_mark, is_missing, is_number, parse
from harness.formats.graphs import sides
from harness.formats.graphs.arcs import (
    LEFT,
    RIGHT,
    Arcs,
    GraphFile,
    GraphOptions,
    GraphReading,
    read_weight,
)
from harness.formats.graphs.column_names import is_quantity
from harness.formats.graphs.edge_ends import choose_ends
from harness.formats.graphs.edge_header import column_names, require_plainly_an_edge, split_header
from harness.formats.graphs.edge_weights import choose_weight
from harness.formats.graphs.questions import question
from harness.formats.graphs.sample import SAMPLE_ROWS, Dialect, Sample
from harness.formats.table import DROP_INCOMPLETE, SETTING, Row, counted, listed_columns, name_of

_MAX_COLUMNS = 10_000
_TOTALS = {"Total", "total", "TOTAL", "Totals", "Grand Total", "Grand total"}
_LAST_TITLE = 5
_SIZE = re.compile("[0-9]{1,15}")


@dataclass(frozen=True)
class _Layout:
    """`used` is the least number of cells in a row, and `header` is passed over if it recurs.

    `unit` is an arc's weight where no column has one: 1 if repeats count, and otherwise None.
    """

    tail: int
    head: int
    weight: int | None
    used: int
    header: list[str] | None
    is_two_sided: bool
    is_undirected: bool
    unit: float | None


def read_edge_list(
    rows: Iterator[Row], options: GraphOptions, reading: GraphReading, dialect: Dialect
) -> GraphFile:
    """`rows` has no empty ones. The first thousand, and `dialect.spread`, decide the layout."""
    opening = list(islice(rows, SAMPLE_ROWS))
    if not opening:
        raise InputError("the file has no edges")
    width = Counter(len(row.cells) for row in reversed(opening)).most_common(1)[0][0]
    if width > _MAX_COLUMNS:
        raise InputError(f"the lines have {width:,} fields, so this is no edge list")
    size_line = opening[0] if _is_size_line(opening, width, options, dialect) else None
    if size_line:
        reading.form.append(f"sizes on line {size_line.line}")
        header, body = None, opening[1:]
    else:
        header, body = split_header(opening, width, options, reading)
        if header is None or header.line:  # a data frame's names are on no line
            reading.form.append(f"header on line {header.line}" if header else "no header")
    if not body:
        raise InputError("the file has a header but no edges")
    sample = Sample(column_names(header, body, width, dialect), opening, body, dialect)
    layout = _layout(sample, header, options, reading)

    arcs = Arcs(reading)
    count = _collect(arcs, chain(body, rows), sample, layout, options, reading)
    if size_line and options.header is None:
        _require_as_many(size_line, count, sample, reading)
    elif options.header is None and header is None and not dialect.konect:
        _require_no_size_line(count, arcs, sample, reading)
    graph = arcs.named_graph()
    ends = layout.tail, layout.head
    return sides.settled(graph, sample, ends, options, reading) if layout.is_two_sided else graph


def _layout(
    sample: Sample, header: Row | None, options: GraphOptions, reading: GraphReading
) -> _Layout:
    names = sample.names
    ends = choose_ends(sample, options, reading)
    if header is None and options.header is None:
        require_plainly_an_edge(sample, ends, reading)
    if reading.may_be_table:
        _require_like_a_graph(sample, ends, reading)
    weight = choose_weight(sample, ends, options, reading)
    reading.form.append("ends in columns {} and {}".format(*(name_of(names, at) for at in ends)))
    if weight is not None:
        reading.weights = reading.weights or f"weights in column {name_of(names, weight)}"
    unused = [at for at in range(len(names)) if at not in (*ends, weight) and sample.values(at)]
    if unused:
        reading.set_aside.append(listed_columns("column", names, unused))
    used = 1 + max(*ends, weight or 0, *unused)
    # KONECT's `unweighted` promises that no edge repeats. In its other kinds, repeats count.
    konect = sample.dialect.konect
    has_parallel = bool(konect) and "unweighted" not in konect and options.weight != "none"
    return _Layout(
        *ends,
        weight,
        used,
        header.cells if header else None,
        is_two_sided=sides.may_be_two_sided(sample, ends, weight, options),
        is_undirected=has_parallel and "asym" not in konect,
        unit=1.0 if has_parallel and "asym" in konect else None,
    )


def _require_like_a_graph(sample: Sample, ends: tuple[int, int], reading: GraphReading) -> None:
    """A table may have columns called source and target, but they do not pair up its values."""
    others = [at for at in range(len(sample.names)) if at not in ends and sample.is_numeric(at)]
    pairs = sample.pairs(*ends)
    signs = [
        abs(ends[0] - ends[1]) > 1,
        not sample.overlap(*ends),
        2 * len(set(pairs)) <= len(pairs),
        any(map(sample.has_fractions, ends)),
    ]
    if sum(signs) >= 2 and not all(is_quantity(sample.names[at]) for at in others):
        readings = {"format=edges": "each line is an edge"}
        raise question(
            "the file could be a table or an edge list", sample.opening, readings, reading
        )


def _collect(
    arcs: Arcs,
    rows: Iterable[Row],
    sample: Sample,
    layout: _Layout,
    options: GraphOptions,
    reading: GraphReading,
) -> int:
    """Add every row's arc, and return the number of rows."""
    width, weight = len(sample.names), layout.weight
    decimal = _decimal_mark(sample, weight, options)
    ends = sample.values(layout.tail) + sample.values(layout.head)
    are_numbers = all(is_number(end, "point") or is_missing(end) for end in ends)
    are_numbers &= 2 * sum(map(is_missing, ends)) < len(ends)
    if are_numbers and decimal == "point" and (count := _add_in_bulk(arcs, sample, layout)):
        return count
    left, right = (LEFT, RIGHT) if layout.is_two_sided else ("", "")
    # A vertex may be called Total, but not among numbers, and no edge is.
    is_first_a_vertex = 0 in (layout.tail, layout.head) and not are_numbers
    usual = {cell for cell, times in Counter(sample.values(0)).items() if times > 1}
    totals = set() if is_first_a_vertex else _TOTALS - usual
    count = incomplete = repeated_headers = 0
    for row in rows:
        cells = row.cells
        if len(cells) != width and (len(cells) < layout.used or any(cells[width:])):
            raise _ragged(row, width)
        if cells == layout.header:
            repeated_headers += 1
            continue
        if cells[0] in totals:
            reading.set_aside.append(f"the total on line {row.line}")
            totals = set()
            continue
        count += 1
        u, v = cells[layout.tail], cells[layout.head]
        if are_numbers and not (u.isdigit() and v.isdigit()):
            u, v = _numbered(row.line, u), _numbered(row.line, v)
        try:
            if not (u and v):
                raise InputError(f"line {row.line}: an end of the edge is missing")
            value = layout.unit if weight is None else read_weight(row.line, cells[weight], decimal)
        except InputError as error:
            if u and v and weight is not None and not is_missing(cells[weight]):
                raise
            if not options.drop_incomplete:
                raise InputError(f"{error}; mend it, or {DROP_INCOMPLETE}") from None
            incomplete += 1
        else:
            arcs.add(row.line, left + u, right + v, value, is_undirected=layout.is_undirected)
    for number, noun in ((incomplete, "incomplete row"), (repeated_headers, "repeated header")):
        if number:
            reading.set_aside.append(counted(number, noun))
    return count


def _decimal_mark(sample: Sample, weight: int | None, options: GraphOptions) -> str:
    if weight is None or options.decimal:
        return options.decimal or "point"
    weights = [Row(row.line, row.cells[weight : weight + 1]) for row in sample.body]
    return decimal_mark(weights, point_is_usual=sample.dialect.point_is_usual)


def _add_in_bulk(arcs: Arcs, sample: Sample, layout: _Layout) -> int:
    """The number of rows, or 0 if they must be read one by one."""
    line, width, ends = sample.body[0].line, len(sample.names), [layout.tail, layout.head]
    bulk = sample.dialect.bulk and sample.dialect.bulk(line, width, ends, layout.weight)
    if bulk is None:
        return 0
    pairs, weights = bulk
    if weights is None and layout.unit:
        weights = np.ones(len(pairs))
    pairs, name = sides.kept_apart(pairs) if layout.is_two_sided else (pairs, str)
    arcs.add_all(pairs, weights, name, is_undirected=layout.is_undirected)
    return len(pairs)


def _ragged(row: Row, width: int) -> InputError:
    title = f"a title, set {SETTING}.skip_lines={row.line}; for " if row.line <= _LAST_TITLE else ""
    return InputError(
        f"line {row.line} has {counted(len(row.cells), 'field')} where others have {width}. For "
        f"{title}METIS, set {SETTING}.format=metis; and convert a list of each vertex's "
        "neighbours with networkx.read_adjlist and write_graphml"
    )


def _numbered(line: int, name: str) -> str:
    """Among numbers, NaN is a hole, and 2.0 is how a float column writes the vertex 2."""
    if is_missing(name):
        return ""
    with as_input_error(f"line {line}"):
        value = parse(name, "point") if "." in name or "e" in name.lower() else None
    return str(value) if isinstance(value, Fraction) and value.denominator == 1 else name


def _is_size_line(rows: list[Row], width: int, options: GraphOptions, dialect: Dialect) -> bool:
    """Whether the first row is whole numbers that cannot be an edge, or are said not to be."""
    cells = rows[0].cells
    if len(rows) < 2 or len(cells) > 3 or not all(map(_SIZE.fullmatch, cells)):
        return False
    if options.header is not None:
        return options.header and cells != list(map(str, range(width)))
    is_market = dialect.name.endswith(".mtx") and len(cells) == 3 and cells[0] == cells[1]
    return len(cells) != width or (is_market and int(cells[0]) > 1)


def _require_as_many(size_line: Row, count: int, sample: Sample, reading: GraphReading) -> None:
    """The line has the number of edges last, or else only the number of vertices."""
    *others, last = map(int, size_line.cells)
    if others and count not in (last, 2 * last):
        readings = {f"skip_lines={size_line.line}": "the lines below it are all the edges"}
        if count == others[0]:
            readings["format=metis"] = "each line lists one vertex's neighbours"
        problem = (
            f"line {size_line.line} has {counted(len(others) + 1, 'field')} and seems to declare "
            f"{counted(last, 'edge')}, but {count:,} follow; the file may be cut short"
        )
        raise question(problem, sample.opening, readings, reading)


def _require_no_size_line(count: int, arcs: Arcs, sample: Sample, reading: GraphReading) -> None:
    first = sample.body[0]
    if len(first.cells) > 3 or not all(map(_SIZE.fullmatch, first.cells)) or count < 4:
        return
    size, edges = int(first.cells[0]), int(first.cells[-1])
    is_square = len(first.cells) == 3 and first.cells[0] == first.cells[1]
    counts = {edges} if is_square else {edges, int(first.cells[1])}
    if not counts & {count - 1, (count - 1) / 2}:
        return
    others = arcs.vertices() - set(first.cells)
    if all(_SIZE.fullmatch(vertex) and int(vertex) <= size for vertex in others):
        readings = {"header=true": "it has the sizes", "header=false": "it is an edge"}
        problem = f"line {first.line} could be an edge or the numbers of vertices and edges"
        raise question(problem, sample.opening, readings, reading)
