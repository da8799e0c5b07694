"""Spanning forests whose edges make a well-conditioned basis for a Laplacian.

Every edge is a signed sum of the forest's edges along a path. If those are all about as heavy as
the edge or heavier, then in that basis, scaled by the weights, the Laplacian lies between I and a
polynomial in n times I, however widely the weights are spread.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from algorithms.inputs.graphs import Edges
from polynomials.limits import TooLargeError

_NO_EDGE = -(2**14)
_RESOLVED_SPREAD = 1e10


class UnresolvableError(TooLargeError):
    """The weights are too widely spread for an iterative method in double precision."""


@dataclass(frozen=True, eq=False)
class Forest:
    """Vertex v has position `positions[v]`, and everything else is indexed by position.

    Positions are in depth-first order: the subtree at p is the range p to p + `sizes[p]`.
    `parents` is -1 at a root. `grades` has that of the edge up to the parent.
    """

    positions: np.ndarray
    parents: np.ndarray
    sizes: np.ndarray
    depths: np.ndarray
    grades: np.ndarray

    @property
    def children(self) -> np.ndarray:
        """The positions that are not roots: one for each edge of the forest."""
        return np.flatnonzero(self.parents >= 0)


def grade(weights: np.ndarray) -> np.ndarray:
    """g with 4^g <= weight < 4^(g + 1)."""
    return np.asarray((np.frexp(weights)[1] - 1) // 2)


def csgraph_matrix(edges: Edges, entries: np.ndarray) -> scipy.sparse.coo_array:
    """One entry for each edge, with 32-bit indices: scipy copies wider ones, or refuses them."""
    kind = np.int32 if edges.size < 2**31 else np.int64
    ends = edges.tails.astype(kind, copy=False), edges.heads.astype(kind, copy=False)
    return scipy.sparse.coo_array((entries, ends), (edges.size,) * 2)


def components(edges: Edges) -> np.ndarray:
    """A label for each vertex."""
    pattern = csgraph_matrix(edges, np.ones(len(edges), dtype=bool))
    return np.asarray(connected_components(pattern, directed=False)[1])


def graph_rank(edges: Edges) -> int:
    compact = edges.induced_subgraph(edges.vertices())
    return int(compact.size) - len(np.unique(components(compact)))


def weight_floors(edges: Edges, spread: float = _RESOLVED_SPREAD) -> np.ndarray:
    """For each edge, the least weight that an iterative solver can see beside its component's."""
    labels, heaviest = components(edges)[edges.tails], np.zeros(edges.size)
    np.maximum.at(heaviest, labels, edges.weights)
    return np.asarray(heaviest[labels] / spread)


def require_resolvable(edges: Edges) -> None:
    """A connection that rounds out of the Laplacian's diagonal leaves no trace in a residual."""
    if edges.weights.min() >= edges.weights.max() / _RESOLVED_SPREAD:
        return
    if graph_rank(edges[edges.weights >= weight_floors(edges)]) < graph_rank(edges):
        raise UnresolvableError(
            f"part of the graph hangs on edges over {_RESOLVED_SPREAD:.0e} times lighter than its "
            "heaviest, the limit of the iterative methods"
        )


def maximum_spanning_forest(edges: Edges) -> np.ndarray:
    """The places of its edges, from the heaviest down."""
    order = np.argsort(-edges.weights)
    ranks = np.unique(edges.keys()[order], return_index=True)[1]  # each pair's heaviest
    forest = minimum_spanning_tree(csgraph_matrix(edges[order[ranks]], ranks + 1.0))
    return np.asarray(order[np.sort(forest.data).astype(int) - 1])


def heavy_forest(edges: Edges) -> Forest:
    """Prim's algorithm on the grades. Ties go to the shallower parent, for short paths."""
    size = edges.size
    table = np.full((size, size), _NO_EDGE, dtype=np.int16)
    np.maximum.at(table, (edges.tails, edges.heads), grade(edges.weights).astype(np.int16))
    table = np.maximum(table, table.T)
    parents, depths = np.full(size, -1), np.zeros(size, dtype=int)
    # Before any edge is on offer, the best root is the vertex with most neighbours.
    offers = (_NO_EDGE + 1) * size + (table > _NO_EDGE).sum(axis=1)
    waiting = np.ones(size, dtype=bool)
    order = []
    for _ in range(size):
        vertex = int(offers.argmax())
        order.append(vertex)
        waiting[vertex], offers[vertex] = False, np.iinfo(int).min
        bids = table[vertex].astype(int) * size - depths[vertex]
        better = waiting & (bids > offers)
        offers[better], parents[better], depths[better] = bids[better], vertex, depths[vertex] + 1

    sizes = np.ones(size + 1, dtype=int)  # the last entry stands for the roots' parent
    for vertex in reversed(order):
        sizes[parents[vertex]] += sizes[vertex]
    positions, free = np.full(size + 1, -1), np.zeros(size + 1, dtype=int)
    for vertex in order:
        positions[vertex] = free[parents[vertex]]
        free[parents[vertex]] += sizes[vertex]
        free[vertex] = positions[vertex] + 1
    at = np.argsort(positions[:-1])
    grades = table[at, parents[at]].astype(int)
    return Forest(positions[:-1], positions[parents[at]], sizes[at], depths[at], grades)
