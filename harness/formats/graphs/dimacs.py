"""DIMACS files: `c` comments, a line `p KIND vertices edges`, then `a u v weight` or `e u v`."""

import re
from itertools import chain

from harness.errors import InputError
from harness.formats.graphs.arcs import (
    Arcs,
    GraphFile,
    GraphOptions,
    GraphReading,
    read_vertex,
    read_weight,
)
from harness.formats.graphs.bulk import read_in_bulk
from harness.formats.source import filled_lines, first_line
from harness.formats.table import SETTING, counted

_PROBLEM = re.compile(r"p\s+([a-zA-Z]\w*)\s+([0-9]{1,15})\s+([0-9]{1,15})(\s+[0-9]+)?")
_COMMENTS = ("c", "#", "%")
_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs")
# The numbers after an arc's ends, in a problem of least-cost flow.
_FLOW_FIELDS = ["low", "capacity", "cost"]


def is_dimacs(text: str) -> bool:
    return _PROBLEM.fullmatch(first_line(text, _COMMENTS)) is not None


def read_dimacs(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    lines = filled_lines(text, comments=_COMMENTS)
    top, problem = next(lines)
    kind, size, declared = problem.split()[1], *map(int, problem.split()[2:4])
    if kind in _NOT_GRAPHS:
        raise InputError(f"this format, DIMACS {kind}, is not read; list its pairs one to a line")
    place = _weight_place(kind, options)
    arcs, count, vertex_lines = Arcs(reading), 0, 0
    first = next(lines, None)
    if first and _add_in_bulk(arcs, text, first, size, declared, place):
        return arcs.numbered_graph(size, base=1)
    for number, line in chain([first] if first else [], lines):
        fields = line.split()
        if fields[0] in ("n", "v", "d", "x"):
            vertex_lines += 1
            continue
        # The PACE challenge's files leave out the letter.
        fields = fields[1:] if fields[0] in ("a", "e") else fields
        if len(fields) < 2:
            raise InputError(f"line {number} is not like 'a u v weight' or 'e u v'")
        tail, head = (read_vertex(number, cell, size) for cell in fields[:2])
        if place is not None and place >= len(fields) and (arcs.is_weighted or place > 2):
            raise InputError(f"line {number}: the weight is missing")
        has_weight = place is not None and place < len(fields)
        arcs.add(
            number, tail, head, read_weight(number, fields[place or 0]) if has_weight else None
        )
        count += 1
    # Files that list each edge both ways differ on whether that counts twice.
    if count not in (declared, 2 * declared) and not (2 * count == declared and kind != "sp"):
        raise InputError(
            f"line {top} declares {counted(declared, 'edge')}, but {count:,} follow; the file may "
            "be cut short"
        )
    if vertex_lines:
        reading.set_aside.append(f"{counted(vertex_lines, 'line')} about vertices")
    return arcs.numbered_graph(size, base=1)


def _weight_place(kind: str, options: GraphOptions) -> int | None:
    """Among an arc's numbers, the ends included."""
    if options.weight == "none":
        return None
    if kind != "min":
        return 2
    if options.weight not in _FLOW_FIELDS:
        choices = " or ".join(f"{SETTING}.weight={name}" for name in ("capacity", "cost", "none"))
        raise InputError(f"each arc of this flow problem has three numbers; set {choices}")
    return 2 + _FLOW_FIELDS.index(options.weight)


def _add_in_bulk(
    arcs: Arcs, text: str, first: tuple[int, str], size: int, declared: int, place: int | None
) -> bool:
    letter, *numbers = first[1].split()
    if letter not in ("a", "e") or len(numbers) < 2 or text.count(f"\n{letter} ") != declared:
        return False
    if place is not None and place >= len(numbers) and place > 2:
        return False
    weight = place + 1 if place is not None and place < len(numbers) else None
    bulk = read_in_bulk(text, " ", first[0], len(numbers) + 1, [1, 2], weight)
    if bulk is None or len(bulk[0]) != declared or bulk[0].min() < 1 or bulk[0].max() > size:
        return False
    arcs.add_all(bulk[0] - 1, bulk[1], int)
    return True
