"""Pajek's .net and .paj files. networkx reads neither lists of neighbours nor unlisted vertices."""

import re
from collections.abc import Iterator
from itertools import takewhile

from harness.errors import InputError
from harness.formats.cells import is_number
from harness.formats.graphs.arcs import (
    Arcs,
    GraphFile,
    GraphOptions,
    GraphReading,
    read_vertex,
    read_weight,
)
from harness.formats.source import Line, filled_lines, first_line
from harness.formats.table import counted

_OPENING = re.compile(r"\*(network|vertices)\b", re.IGNORECASE)
_SIZES = re.compile(r"\*vertices\s+([0-9]{1,15})(?:\s+([0-9]{1,15}))?", re.IGNORECASE)
_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)"|(\S*))')
_SECTIONS = ("*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_COMMENTS = ("%", "#", "/*")


def is_pajek(text: str) -> bool:
    return _OPENING.match(first_line(text, _COMMENTS)) is not None


def read_pajek(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    lines = _network_lines(text, options, reading)
    top, line = next(lines, (1, ""))
    if not (sizes := _SIZES.match(line)):
        raise InputError(f"line {top} is not Pajek's '*Vertices count'")
    # In a two-mode network, the first so many vertices are one side.
    size, one_side = int(sizes[1]), int(sizes[2] or 0)
    arcs, labels = Arcs(reading), dict[int, str]()
    section, relations, entries = "*vertices", set[str](), 0
    width = size - one_side

    def weight_of(number: int, cell: str) -> float | None:
        return None if options.weight == "none" else read_weight(number, cell)

    for number, line in lines:
        fields = line.split()
        if line.startswith("*"):
            _require_whole_matrix(number, entries, one_side or size, width)
            section, entries = fields[0].lower(), 0
            relations.update(re.findall(r"^\S+\s+:(\d+)", line))
            if section not in _SECTIONS[1:]:
                raise InputError(f"line {number}: the section {fields[0][:40]!r} is not read")
        elif section == "*vertices" and (vertex := _VERTEX.match(line)):
            labels[read_vertex(number, vertex[1], size)] = vertex[2] or vertex[3] or ""
        elif section == "*matrix":
            for cell in fields:
                row, column = divmod(entries, max(1, width))
                entries += 1
                if row >= (one_side or size) or width < 1:
                    raise InputError(f"line {number}: the matrix has too many entries")
                if read_weight(number, cell):
                    arcs.add(number, row, one_side + column, weight_of(number, cell))
        else:
            if re.fullmatch(r"\d+:", fields[0]):
                relations.add(fields.pop(0)[:-1])
            is_list, is_undirected = section.endswith("list"), section.startswith("*edges")
            if len(fields) < (1 if is_list else 2):
                raise InputError(f"line {number}: an end of the edge is missing")
            tail, *heads = (read_vertex(number, c, size) for c in fields[: None if is_list else 2])
            # A word after the ends starts the drawing's options, such as `c Blue`.
            is_word = len(fields) > 3 and fields[2].isalpha() and not is_number(fields[2])
            has_weight = not is_list and len(fields) > 2 and not is_word and fields[2][0] != "["
            weight = weight_of(number, fields[2]) if has_weight else None
            for head in heads:
                arcs.add(number, tail, head, weight, is_undirected=is_undirected)
    _require_whole_matrix(text.count("\n"), entries, one_side or size, width)
    if len(relations) > 1:
        reading.form.append(f"{len(relations):,} relations taken together")
    graph = arcs.numbered_graph(size, base=1, add_parallel=options.weight != "none")
    return graph.renamed([labels.get(int(label) - 1) or label for label in graph.labels])


def _network_lines(text: str, options: GraphOptions, reading: GraphReading) -> Iterator[Line]:
    """Those of one network. A project may have several, and partitions and vectors too."""
    parts = r"^[ \t]*+\*(network|partition|vector|permutation|cluster|hierarchy)\b(.*)"
    headings = [(m[1].lower(), m[2].strip()) for m in re.finditer(parts, text, re.I | re.M)]
    networks = [name or "unnamed" for kind, name in headings if kind == "network"]
    lines = filled_lines(text, comments=_COMMENTS)
    if len(networks) > 1:
        wanted = options.choose("network", networks)
        reading.form.append(f"network {wanted!r}")
        skipped = networks.index(wanted) + 1
    else:
        skipped = len(networks)
    while skipped:
        skipped -= next(lines, (0, "*network"))[1].lower().startswith("*network")
    if others := len(headings) - bool(networks):
        reading.set_aside.append(f"{counted(others, 'other part')} of the project")
    return takewhile(lambda line: not re.match(parts, line[1], re.I), lines)


def _require_whole_matrix(line: int, entries: int, height: int, width: int) -> None:
    if 0 < entries < height * width:
        raise InputError(
            f"line {line}: the matrix is cut short, at {entries:,} of {height * width:,} entries"
        )
