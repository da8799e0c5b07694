"""Collecting a file's arcs, and making an undirected graph of them."""

import math
import unicodedata
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from algorithms.inputs.graphs import (
    MAX_VERTICES,
    Edges,
    GivenGraph,
    as_laplacian,
    bad_weight,
    first_bad_weight,
    is_laplacian,
    merge_arcs,
    require_dense_size,
)
from harness.errors import InputError, as_input_error, require_one_of
from harness.formats.cells import Binary, parse
from harness.formats.table import SETTING, Reading, TableOptions, counted

# The prefixes that keep apart the vertices of a two-sided graph.
LEFT, RIGHT = "left:", "right:"


@dataclass
class GraphOptions(TableOptions):
    format: str | None = None
    weight: Any = None
    ends: list[Any] = field(default_factory=list)
    two_sided: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        formats = [None, "edges", "edge_index", "metis", "matrix"]
        require_one_of(f"{SETTING}.format", self.format, formats)
        if self.ends and len(self.ends) != 2:
            raise InputError(f"{SETTING}.ends must name two columns, as in [1,2]")


@dataclass(frozen=True)
class GraphFile:
    """`edges` is on the vertices that have one, and `labels` has the file's name for each.

    Where the file numbers its vertices, `places` has each one's number from 0, of `size` in all.
    """

    edges: Edges
    labels: list[str]
    places: np.ndarray | None = None
    size: int = 0

    def renamed(self, names: list[str]) -> "GraphFile":
        """With these labels instead, if they tell the vertices apart."""
        return replace(self, labels=names) if all(names) and len(set(names)) == len(names) else self


@dataclass
class GraphReading(Reading):
    """With `for_dense_method`, a graph too large for it is refused as soon as that shows.

    `if_table` is the setting that reads the file as a table instead, if there is one. With
    `may_be_table`, nobody has said that it is a graph, so its values must bear that out.
    `weights` says where the weights are, if the file has a choice of places.
    """

    for_dense_method: bool = True
    if_table: str = ""
    may_be_table: bool = False
    weights: str = ""


class Arcs:
    """Vertices are text if the file names them, and integers from 0 if it numbers them.

    An arc is one that the file may list again in reverse. An undirected edge is not, so parallel
    ones add up whichever way they are written. `is_mirrored` says that the format itself has every
    edge as two arcs.
    """

    def __init__(self, reading: GraphReading) -> None:
        self._reading = reading
        self._numbers: dict[Any, int] = {}
        self._ends: Any = array("q")
        self._weights: Any = array("d")
        self._is_undirected: Any = array("b")
        self._lines = array("q")
        self._loops: list[tuple[int, Any, float]] = []
        self._loop_count = self._zero_count = 0
        self._ends_of_dropped: set[Any] = set()
        self.is_weighted = self.is_mirrored = False

    def add(
        self, line: int, tail: Any, head: Any, weight: float | None, *, is_undirected: bool = False
    ) -> None:
        self.is_weighted |= weight is not None
        weight = 1 if weight is None else weight
        if tail != head and weight:
            numbers = self._numbers
            self._ends.append(numbers.setdefault(tail, len(numbers)))
            self._ends.append(numbers.setdefault(head, len(numbers)))
            self._lines.append(line)
            self._weights.append(weight)
            self._is_undirected.append(is_undirected)
            if len(numbers) > MAX_VERTICES and self._reading.for_dense_method:
                require_dense_size(len(numbers))
            return
        self._ends_of_dropped.update((tail, head))
        if weight:
            self._loops.append((line, tail, weight))
            self._loop_count += 1
        else:
            self._zero_count += 1

    def add_all(
        self,
        ends: np.ndarray,
        weights: np.ndarray | None,
        name: Callable[[int], Any] = str,
        *,
        is_undirected: bool = False,
    ) -> None:
        """All the arcs at once: pairs of integers, each with its `name`, and weights from 0 up."""
        is_dropped = ends[:, 0] == ends[:, 1]
        if weights is not None:
            self._zero_count = len(weights) - int(np.count_nonzero(weights))
            is_dropped |= weights == 0
        self._loop_count = int(np.count_nonzero(is_dropped)) - self._zero_count
        if is_dropped.any():
            self._ends_of_dropped = set(map(name, np.unique(ends[is_dropped]).tolist()))
            ends, weights = ends[~is_dropped], None if weights is None else weights[~is_dropped]
        self._ends, integers = _in_order_of_appearance(ends.ravel())
        if self._reading.for_dense_method:
            require_dense_size(len(integers))
        self._numbers = dict(zip(map(name, integers.tolist()), count()))
        self._weights = np.ones(len(ends)) if weights is None else weights
        self._is_undirected = np.full(len(ends), is_undirected)
        self.is_weighted = weights is not None

    def vertices(self) -> set[Any]:
        return self._ends_of_dropped.union(self._numbers)

    def named_graph(self, *, declared: int = 0, add_parallel: bool = True) -> GraphFile:
        """`declared` is the number of vertices that the file lists, if it does."""
        dropped = sum(vertex not in self._numbers for vertex in self._ends_of_dropped)
        isolated = max(dropped, declared - len(self._numbers))
        labels, ends = self._unified_names()
        return GraphFile(self._edges(len(labels), ends, None, isolated, add_parallel), labels)

    def numbered_graph(self, size: int, *, base: int, add_parallel: bool = True) -> GraphFile:
        places, order = np.unique(np.array(list(self._numbers), dtype=int), return_inverse=True)
        loops = [(order[self._numbers[v]], w) for _, v, w in self._loops if v in self._numbers]
        ends = order[np.asarray(self._ends)]
        edges = self._edges(len(places), ends, loops, size - len(places), add_parallel)
        return GraphFile(edges, [str(place + base) for place in places.tolist()], places, size)

    def _unified_names(self) -> tuple[list[str], np.ndarray]:
        """Unicode has two ways to write a letter with an accent, and both name the same vertex."""
        names, ends = list(self._numbers), np.asarray(self._ends)
        if all(map(str.isascii, names)):
            return names, ends
        composed = np.array([unicodedata.normalize("NFC", name) for name in names], dtype=object)
        numbers, distinct = pd.factorize(composed)
        if len(distinct) == len(names):
            return names, ends
        merged = counted(len(names) - len(distinct), "name")
        self._reading.form.append(f"{merged} in two Unicode forms merged")
        self._loop_count += int(np.count_nonzero(numbers[ends[::2]] == numbers[ends[1::2]]))
        return [names[at] for at in np.unique(numbers, return_index=True)[1]], numbers[ends]

    def _edges(
        self,
        size: int,
        ends: np.ndarray,
        diagonal: list[tuple[int, float]] | None,
        isolated: int,
        add_parallel: bool,
    ) -> Edges:
        """With a `diagonal`, the arcs are a matrix's entries, and may be a Laplacian's."""
        tails, heads = ends.reshape(-1, 2).T
        weights, entries = np.asarray(self._weights), None
        if diagonal:
            places, degrees = zip(*diagonal, strict=True)
            entries = np.r_[tails, places], np.r_[heads, places], np.r_[weights, degrees]
        laplacian = entries is not None and is_laplacian(*entries)
        if not laplacian:
            self._require_valid_weights(may_be_laplacian=diagonal is not None)
        is_undirected = np.asarray(self._is_undirected, dtype=bool) & add_parallel
        given = self._merged(size, tails, heads, -weights if laplacian else weights, is_undirected)
        if laplacian and entries:
            given = as_laplacian(given, *entries)
        describe(self._reading, given, self.is_weighted, self._loop_count, isolated)
        if self._zero_count:
            self._reading.set_aside.append(f"{counted(self._zero_count, 'edge')} of weight 0")
        return given.edges

    def _require_valid_weights(self, *, may_be_laplacian: bool) -> None:
        looped = [weight for *_, weight in self._loops]
        every = np.r_[self._weights, looped] if looped else np.asarray(self._weights)
        if (bad := first_bad_weight(every)) is not None:
            line = [*self._lines, *(line for line, *_ in self._loops)][bad]
            hint = ", and this is no Laplacian" if may_be_laplacian and every[bad] < 0 else ""
            raise InputError(
                f"line {line}: {bad_weight(every[bad])}{hint}; to leave out the weights, set "
                f"{SETTING}.weight=none"
            )

    def _merged(
        self,
        size: int,
        tails: np.ndarray,
        heads: np.ndarray,
        weights: np.ndarray,
        is_undirected: np.ndarray,
    ) -> GivenGraph:
        if not is_undirected.any():
            given = merge_arcs(
                size, tails, heads, weights if self.is_weighted else None, bound_error=False
            )
            self._describe_repeats(given.edges, weights)
            return given
        is_arc = ~is_undirected
        arcs = self._merged(size, tails[is_arc], heads[is_arc], weights[is_arc], np.zeros(0, bool))
        low = np.r_[arcs.edges.tails, np.minimum(tails, heads)[is_undirected]]
        high = np.r_[arcs.edges.heads, np.maximum(tails, heads)[is_undirected]]
        together = np.r_[arcs.edges.weights, weights[is_undirected]]
        edges = merge_arcs(size, low, high, together, bound_error=False).edges
        if len(edges) < len(low):
            self.is_weighted = True
            self._reading.form.append(f"{counted(len(low) - len(edges), 'parallel edge')} added up")
        return replace(arcs, edges=edges)

    def _describe_repeats(self, edges: Edges, weights: np.ndarray) -> None:
        repeats, form = len(weights) - len(edges), self._reading.form
        if self.is_mirrored:
            repeats = len(weights) // 2 - len(edges)
        elif repeats and self.is_weighted:
            # The weights' total is either kept or, if the two directions agree, halved.
            scale = edges.weights.max()
            if (edges.weights / scale).sum() < 0.75 * (weights / scale).sum():
                form.append(f"{counted(len(edges), 'pair')} listed both ways counted once")
                repeats -= len(edges)
        if repeats > 0:
            fate = "added up" if self.is_weighted else "merged"
            form.append(f"{counted(repeats, 'repeated or reversed arc')} {fate}")


def _in_order_of_appearance(integers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each entry's number, and the distinct entries. A table is faster than hashing, if it fits."""
    size = len(integers)
    if not 0 < size < 2**31 or integers.min() < 0 or integers.max() > size:
        numbers, distinct = pd.factorize(integers, size_hint=2**16)
        return numbers, distinct
    first = np.full(int(integers.max()) + 1, size, dtype=np.int32)
    np.minimum.at(first, integers, np.arange(size, dtype=np.int32))
    distinct = integers[np.sort(first[first < size])]
    numbers = np.empty(len(first), dtype=np.int64)
    numbers[distinct] = np.arange(len(distinct))
    return numbers[integers], distinct


def describe(
    reading: GraphReading, given: GivenGraph, is_weighted: bool, loops: int, isolated: int
) -> None:
    kind = (reading.weights or "weighted") if is_weighted else "unweighted"
    reading.form += ["a Laplacian" if given.is_laplacian else kind, *given.adjustments]
    if loops and not given.is_laplacian:
        reading.set_aside.append(counted(loops, "loop"))
    if isolated > 0:
        reading.set_aside.append(f"{isolated:,} isolated vert{'ex' if isolated == 1 else 'ices'}")


def read_vertex(line: int, cell: str, size: int) -> int:
    """The number from 0 of a vertex that the file numbers from 1."""
    if not (cell.isascii() and cell.isdigit() and len(cell) < 16 and 1 <= int(cell) <= size):
        raise InputError(f"line {line}: {cell[:40]!r} is not a vertex from 1 to {size:,}")
    return int(cell) - 1


def read_weight(line: int, cell: str, decimal: str = "point") -> float:
    """The nearest float. Signs are judged later, since a Laplacian has negative entries."""
    try:
        if isinstance(cell, Binary):
            value = float(cell.value)
        else:
            value = float(cell) if decimal == "point" and "_" not in cell else math.nan
    except ValueError:
        value = math.nan
    if math.isfinite(value) and (value or cell == "0"):
        return value
    with as_input_error(f"line {line}"):
        exact = parse(cell, decimal)
        if not isinstance(exact, Fraction):
            raise InputError(
                f"the weight {cell[:40]!r} is not a finite number"
                if cell
                else "the weight is missing"
            )
        if exact and not 1e-323 < abs(exact) < 1e308:
            raise InputError(f"the weight {cell[:40]!r} is outside the range of floats")
    return float(exact)
