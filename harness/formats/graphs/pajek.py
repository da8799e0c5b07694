"""Pajek's .net and .paj files. networkx reads neither lists of neighbours nor unlisted vertices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from harness.errors import InputError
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
_SECTIONS_OF_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_COMMENTS = ("%", "#", "/*")


def is_pajek(text: str) -> bool:
    return _OPENING.match(first_line(text, _COMMENTS)) is not None


def read_pajek(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    lines = _network_lines(text, options, reading)
    top, line = next(lines, (1, ""))
    if not (sizes := _SIZES.match(line)):
        raise InputError(f"line {top} is not Pajek's '*Vertices count'")
    has_weights = options.weight != "none"
    network = _Network(int(sizes[1]), int(sizes[2] or 0), has_weights, Arcs(reading))
    for number, line in lines:
        network.read_line(number, line)
    network.end_section(text.count("\n"))
    if len(network.relations) > 1:
        reading.form.append(f"{len(network.relations):,} relations taken together")
    graph = network.arcs.numbered_graph(network.size, base=1, add_parallel=has_weights)
    return graph.renamed([network.labels.get(int(label) - 1) or label for label in graph.labels])


@dataclass
class _Network:
    """With two modes, the first `one_side` vertices are a matrix's rows, the rest its columns."""

    size: int
    one_side: int
    has_weights: bool
    arcs: Arcs
    labels: dict[int, str] = field(default_factory=dict)
    relations: set[str] = field(default_factory=set)
    _section: str = "*vertices"
    _entries: int = 0

    def read_line(self, number: int, line: str) -> None:
        if line.startswith("*"):
            self.end_section(number)
            self._section, self._entries = line.split()[0].lower(), 0
            self.relations.update(re.findall(r"^\S+\s+:(\d+)", line))
            if self._section not in _SECTIONS_OF_EDGES:
                raise InputError(f"line {number}: the section {self._section[:40]!r} is not read")
        elif self._section == "*vertices" and (vertex := _VERTEX.match(line)):
            self.labels[read_vertex(number, vertex[1], self.size)] = vertex[2] or vertex[3] or ""
        elif self._section == "*matrix":
            self._read_entries(number, line.split())
        else:
            self._read_edges(number, line.split())

    def end_section(self, number: int) -> None:
        if 0 < self._entries < self._matrix_entries():
            raise InputError(
                f"line {number}: the matrix is cut short, at {self._entries:,} of "
                f"{self._matrix_entries():,} entries"
            )

    def _matrix_entries(self) -> int:
        return (self.one_side or self.size) * (self.size - self.one_side)

    def _read_entries(self, number: int, cells: list[str]) -> None:
        for cell in cells:
            if self._entries >= self._matrix_entries():
                raise InputError(f"line {number}: the matrix has too many entries")
            row, column = divmod(self._entries, self.size - self.one_side)
            self._entries += 1
            if weight := read_weight(number, cell):
                head = self.one_side + column
                self.arcs.add(number, row, head, weight if self.has_weights else None)

    def _read_edges(self, number: int, fields: list[str]) -> None:
        if re.fullmatch(r"\d+:", fields[0]):
            self.relations.add(fields.pop(0)[:-1])
        is_list = self._section.endswith("list")
        ends, rest = (fields, []) if is_list else (fields[:2], fields[2:])
        if len(ends) < (1 if is_list else 2):
            raise InputError(f"line {number}: an end of the edge is missing")
        tail, *heads = (read_vertex(number, cell, self.size) for cell in ends)
        # In place of a weight there may be the drawing's options, such as `c Blue`, or times.
        is_weight = rest and not (rest[0].isalpha() and rest[1:]) and not rest[0].startswith("[")
        weight = read_weight(number, rest[0]) if is_weight and self.has_weights else None
        for head in heads:
            self.arcs.add(number, tail, head, weight, is_undirected="edges" in self._section)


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
