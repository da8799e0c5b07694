"""Coordinates in which a Laplacian is sparse, definite and well scaled, whatever its weights.

Edges are taken in levels of weight from the heaviest down, and each level joins clusters into
larger ones. A cluster has a leader. When clusters join, the largest one's leader becomes the parent
of the others', and a vertex's coordinate is its potential less its parent's. So a heavy cluster on
light edges has a coordinate of its own, which no heavy edge involves. With one level, this only
grounds a vertex of each component. The forest is at most log2(n) deep.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from algorithms.inputs.forests import components
from algorithms.inputs.graphs import Edges

_LEVEL_BITS = 13
_EDGES_PER_PIECE = 2**21


def cluster_parents(metric: Edges, priorities: np.ndarray) -> np.ndarray:
    """-1 for each component's leader. Among equal clusters, the highest priority leads."""
    exponents = np.frexp(metric.weights)[1]
    levels = (exponents.max() - exponents) // _LEVEL_BITS
    everyone = np.arange(metric.size)
    parents, leaders = np.full(metric.size, -1), everyone
    for level in np.flatnonzero(np.bincount(levels)):
        edges = metric[levels == level] if levels.any() else metric
        if level:
            edges = Edges(metric.size, leaders[edges.tails], leaders[edges.heads], edges.weights)
        labels, sizes = components(edges), np.bincount(leaders, minlength=metric.size)
        order = np.lexsort((-priorities, -sizes))
        winners = order[np.unique(labels[order], return_index=True)[1]][labels]
        parents = np.where(winners != everyone, winners, parents)
        leaders = winners[leaders]
    return parents


@dataclass(frozen=True, eq=False)
class Basis:
    """Coordinate k is the potential of `vertices[k]` less that of its parent."""

    parents: np.ndarray
    vertices: np.ndarray

    def laplacian(self, edges: Edges) -> tuple[Any, np.ndarray]:
        """In compressed rows; and for each row, the most terms that were added in one entry.

        An entry's terms all have one sign, so its relative error is at most that many roundings.
        """
        size = len(self.vertices)
        total, terms = scipy.sparse.csr_array((size, size)), np.zeros(size)
        for weights, paths in self._paths(edges):
            total = total + paths.T.tocsr() @ (scipy.sparse.diags_array(weights) @ paths)
            terms += np.bincount(paths.indices, minlength=size)
        return total, terms

    def pattern(self, edges: Edges) -> Any:
        """Where `laplacian` has entries."""
        size = len(self.vertices)
        total = scipy.sparse.csr_array((size, size), dtype=bool)
        for _, paths in self._paths(edges):
            uses = paths.astype(bool)
            total = total + uses.T.tocsr() @ uses
        return total

    def voltages(
        self, edges: Edges, vector: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """In pieces: the weights, the voltages, and a bound on each voltage's rounding error."""
        for weights, paths in self._paths(edges):
            lengths = np.diff(paths.indptr)
            voltages = paths @ vector
            # The sum of two floats is rounded once, however much they cancel.
            masses = np.where(lengths <= 2, abs(voltages), abs(paths) @ abs(vector))
            yield weights, voltages, lengths * np.finfo(float).eps * masses

    def _paths(self, edges: Edges) -> Iterator[tuple[np.ndarray, Any]]:
        """In pieces: the weights, and a row of +- 1 for each edge that gives its voltage."""
        size = len(self.parents)
        coordinates = np.full(size, -1, dtype=np.int32)
        coordinates[self.vertices] = np.arange(len(self.vertices))
        rows, columns = [], []
        below = above = self.vertices
        while len(below):
            rows.append(below.astype(np.int32))
            columns.append(coordinates[above])
            above = self.parents[above]
            below, above = below[coordinates[above] >= 0], above[coordinates[above] >= 0]
        entries = np.ones(sum(map(len, rows))), (np.concatenate(rows), np.concatenate(columns))
        potentials = scipy.sparse.csr_array(entries, shape=(size, len(self.vertices)))
        for start in range(0, len(edges), _EDGES_PER_PIECE):
            piece = edges[start : start + _EDGES_PER_PIECE]
            yield piece.weights, potentials[piece.tails] - potentials[piece.heads]
