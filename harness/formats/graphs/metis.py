"""METIS files: a line of sizes, then each vertex's neighbours on a line of its own."""

import re
from collections import Counter
from collections.abc import Iterator

from harness.errors import InputError
from harness.formats.graphs.arcs import (
    Arcs,
    GraphFile,
    GraphOptions,
    GraphReading,
    read_vertex,
    read_weight,
)
from harness.formats.source import MAX_COMMENTS, filled_lines
from harness.formats.table import SETTING
from polynomials.limits import require_at_most

_HINT = f"if it is an edge list, set {SETTING}.format=edges"


def _lines(text: str, skip_lines: int) -> Iterator[tuple[int, int, list[str]]]:
    """Each filled line's number, that number without the comments above, and its fields.

    A blank line is a vertex with no neighbours, so it counts, but it costs nothing.
    """
    comments = 0
    for at, line in filled_lines(text, skip_lines):
        if line.startswith(("%", "#")):
            comments += 1
            require_at_most("the number of comment lines", comments, MAX_COMMENTS)
        else:
            yield at, at - comments, line.split()


def read_metis(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    lines = _lines(text, options.skip_lines)
    top, origin, sizes = next(lines, (1, 1, []))
    if not re.fullmatch(r"\d{1,15} \d{1,15}( 0*[01]{1,3}( \d{1,4})?)?", " ".join(sizes), re.ASCII):
        raise InputError(f"line {top} is not METIS's 'vertices edges [format]'; {_HINT}")
    size, declared = int(sizes[0]), int(sizes[1])
    has_sizes, has_masses, has_weights = (flag == "1" for flag in [*sizes, "0"][2].zfill(3)[-3:])
    skipped = has_sizes + has_masses * (int(sizes[3]) if len(sizes) > 3 else 1)
    if skipped:
        reading.set_aside.append("the vertices' weights")

    arcs, listed = Arcs(reading), Counter[bool]()
    unmatched = 0  # an edge's two listings cancel in this checksum
    for at, counted_line, cells in lines:
        vertex, fields = counted_line - origin - 1, cells[skipped:]
        if fields and vertex >= size:
            raise InputError(
                f"line {at}: there are more than the {size:,} declared vertices; {_HINT}"
            )
        if has_weights and len(fields) % 2:
            raise InputError(f"line {at}: a neighbour has no weight")
        for place in range(0, len(fields), 1 + has_weights):
            neighbour = read_vertex(at, fields[place], size)
            is_used = has_weights and options.weight != "none"
            weight = read_weight(at, fields[place + 1].replace(",", ".")) if is_used else None
            arcs.add(at, vertex, neighbour, weight)
            unmatched += (vertex - neighbour) * hash((vertex + neighbour, weight or 0))
            listed[vertex == neighbour] += 1
    # A loop is listed once, and files differ on whether it counts as an edge.
    if listed[False] not in (
        2 * declared,
        2 * (declared - listed[True]),
        2 * declared - listed[True],
    ):
        raise InputError(
            f"line {top} declares {declared:,} edges, each listed twice, but {listed[False]:,} "
            f"neighbours follow; the file may be cut short, or {_HINT}"
        )
    arcs.is_mirrored = True
    graph = arcs.numbered_graph(size, base=1)
    if unmatched:
        raise InputError(f"an edge is not listed alike at both its ends; {_HINT}")
    return graph
