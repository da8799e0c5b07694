"""Collecting a file's arcs, and making an undirected graph of them."""

import math
from array import array
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from algorithms.inputs.graphs import (
    MAX_VERTICES,
    Edges,
    bad_weight,
    first_bad_weight,
    is_laplacian,
    require_dense_size,
)
from harness.errors import InputError, as_input_error, require_one_of
from harness.formats.cells import parse
from harness.formats.table import SETTING, Reading, TableOptions, counted


@dataclass
class GraphOptions(TableOptions):
    format: str | None = None
    weight: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_one_of(f"{SETTING}.format", self.format, [None, "edges", "metis", "matrix"])


@dataclass(frozen=True)
class GraphFile:
    """`edges` is on the vertices that have one, and `labels` has the file's name for each.

    Where the file numbers its vertices, `places` has each one's number from 0, of `size` in all.
    """

    edges: Edges
    labels: list[str]
    places: np.ndarray | None = None
    size: int = 0


@dataclass
class GraphReading(Reading):
    """With `for_dense_method`, a graph too large for it is refused as soon as that shows."""

    for_dense_method: bool = True


class Arcs:
    """Vertices are text if the file names them, and integers from 0 if it numbers them."""

    def __init__(self, reading: GraphReading) -> None:
        self._reading = reading
        self._numbers: dict[Any, int] = {}
        self._ends: Any = array("q")
        self._weights: Any = array("d")
        self._lines = array("q")
        self._loops: list[tuple[int, Any, float]] = []
        self.is_weighted = False

    def add(self, line: int, tail: Any, head: Any, weight: float | None) -> None:
        self.is_weighted |= weight is not None
        weight = 1 if weight is None else weight
        if tail == head:
            self._loops.append((line, tail, weight))
        elif weight:
            numbers = self._numbers
            self._ends.append(numbers.setdefault(tail, len(numbers)))
            self._ends.append(numbers.setdefault(head, len(numbers)))
            self._lines.append(line)
            self._weights.append(weight)
            if len(numbers) > MAX_VERTICES and self._reading.for_dense_method:
                require_dense_size(len(numbers))

    def add_numbered(self, ends: np.ndarray, weights: np.ndarray | None) -> None:
        """All the arcs at once: pairs of integer names, and weights that are positive."""
        is_loop = ends[:, 0] == ends[:, 1]
        self._loops += [(0, "", 1.0)] * int(is_loop.sum())
        if is_loop.any():
            ends, weights = ends[~is_loop], None if weights is None else weights[~is_loop]
        numbers, names = pd.factorize(ends.ravel(), size_hint=2**16)
        if self._reading.for_dense_method:
            require_dense_size(len(names))
        self._numbers = {str(name): number for number, name in enumerate(names.tolist())}
        self._ends = numbers
        self._weights = np.ones(len(ends)) if weights is None else weights
        self.is_weighted = weights is not None

    def vertex_count(self) -> int:
        return len(self._numbers)

    def named_graph(self, *, declared: int = 0) -> GraphFile:
        """`declared` is the number of vertices that the file lists, if it does."""
        edges = self._edges(np.arange(len(self._numbers)), declared, is_numbered=False)
        return GraphFile(edges, list(self._numbers))

    def numbered_graph(self, size: int, *, base: int) -> GraphFile:
        places, order = np.unique(np.array(list(self._numbers), dtype=int), return_inverse=True)
        edges = self._edges(order, size, is_numbered=True)
        return GraphFile(edges, [str(place + base) for place in places.tolist()], places, size)

    def _edges(self, order: np.ndarray, declared: int, *, is_numbered: bool) -> Edges:
        ends, weights = np.asarray(self._ends), np.asarray(self._weights)
        tails, heads = (order[ends] if is_numbered else ends).reshape(-1, 2).T
        loops = [(order[self._numbers[v]], w) for _, v, w in self._loops if v in self._numbers]
        diagonal, degrees = np.array([v for v, _ in loops], dtype=int), [w for _, w in loops]
        laplacian = is_numbered and is_laplacian(
            np.r_[tails, diagonal], np.r_[heads, diagonal], np.r_[weights, degrees]
        )
        every = np.r_[weights, [weight for *_, weight in self._loops]]
        if (bad := first_bad_weight(every, is_laplacian=laplacian)) is not None:
            line = [*self._lines, *(line for line, *_ in self._loops)][bad]
            hint = ", and this is no Laplacian" if is_numbered and every[bad] < 0 else ""
            raise InputError(f"line {line}: {bad_weight(every[bad])}{hint}")
        edges = Edges.from_arcs(
            len(order),
            tails,
            heads,
            (-weights if laplacian else weights) if self.is_weighted else None,
        )
        loop_count = 0 if laplacian else sum(weight != 0 for *_, weight in self._loops)
        describe(self._reading, laplacian, self.is_weighted, loop_count, declared - len(order))
        if len(edges) < len(tails) and not is_numbered:
            self._reading.form.append(f"{len(tails):,} arcs merged")
        return edges


def describe(
    reading: Reading, laplacian: bool, is_weighted: bool, loops: int, isolated: int
) -> None:
    reading.form.append("a Laplacian" if laplacian else "weighted" if is_weighted else "unweighted")
    if loops:
        reading.set_aside.append(counted(loops, "loop"))
    if isolated > 0:
        reading.set_aside.append(f"{isolated:,} isolated vert{'ex' if isolated == 1 else 'ices'}")


def read_weight(line: int, cell: str, decimal: str = "point") -> float:
    """The nearest float. Signs are judged later, since a Laplacian has negative entries."""
    try:
        value = float(cell) if decimal == "point" and "_" not in cell else math.nan
    except ValueError:
        value = math.nan
    if math.isfinite(value) and value:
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
