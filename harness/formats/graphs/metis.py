"""METIS files: a line of sizes, then each vertex's neighbours on a line of its own."""

import re
from collections import Counter

from harness.errors import InputError
from harness.formats.graphs.arcs import Arcs, GraphFile, GraphOptions, GraphReading, read_weight
from harness.formats.table import SETTING

_HINT = f"if it is an edge list, set {SETTING}.format=edges"


def read_metis(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    numbered = list(enumerate(text.split("\n"), start=1))[options.skip_lines :]
    lines = (
        (at, line.split()) for at, line in numbered if not line.lstrip().startswith(("%", "#"))
    )
    top, sizes = next(((at, fields) for at, fields in lines if fields), (1, []))
    if not re.fullmatch(r"\d{1,15} \d{1,15}( 0*[01]{1,3}( \d{1,4})?)?", " ".join(sizes), re.ASCII):
        raise InputError(f"line {top} is not METIS's 'vertices edges [format]'; {_HINT}")
    size, declared = int(sizes[0]), int(sizes[1])
    has_sizes, has_masses, has_weights = (flag == "1" for flag in [*sizes, "0"][2].zfill(3)[-3:])
    skipped = has_sizes + has_masses * (int(sizes[3]) if len(sizes) > 3 else 1)
    if skipped:
        reading.set_aside.append("the vertices' weights")

    arcs, listed = Arcs(reading), Counter[bool]()
    unmatched = 0  # an edge's two listings cancel in this checksum
    for vertex, (at, fields) in enumerate(lines):
        fields = fields[skipped:]
        if fields and vertex >= size:
            raise InputError(
                f"line {at}: there are more than the {size:,} declared vertices; {_HINT}"
            )
        if has_weights and len(fields) % 2:
            raise InputError(f"line {at}: a neighbour has no weight")
        for place in range(0, len(fields), 1 + has_weights):
            cell = fields[place]
            if not (
                cell.isascii() and cell.isdigit() and len(cell) < 16 and 1 <= int(cell) <= size
            ):
                raise InputError(f"line {at}: {cell[:40]!r} is not a vertex from 1 to {size:,}")
            is_used = has_weights and options.weight != "none"
            weight = read_weight(at, fields[place + 1].replace(",", ".")) if is_used else None
            arcs.add(at, vertex, int(cell) - 1, weight)
            unmatched += (vertex - int(cell) + 1) * hash((vertex + int(cell), weight or 0))
            listed[vertex == int(cell) - 1] += 1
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
    graph = arcs.numbered_graph(size, base=1)
    if unmatched:
        raise InputError(f"an edge is not listed alike at both its ends; {_HINT}")
    return graph
