"""2-lifts. A lift's eigenvalues are the graph's own, and those of its signed adjacency matrix.

The signings form an interlacing family whose mean is the matching polynomial, so one of them has
no eigenvalue above 2 sqrt(d - 1). For a bipartite graph the spectrum is symmetric, and so the lift
of a Ramanujan graph by that signing is Ramanujan.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import breadth_first_tree

from algorithms.descent import read_only
from algorithms.families import descend_family
from algorithms.ramanujan.proof import proves_below, ramanujan_radius
from polynomials import Polynomial, TooLargeError
from polynomials.matching import covered_sets, signing_polynomial

# The descent takes a characteristic polynomial for each set that the open edges can cover.
_MAX_COVERED_SETS, _MAX_DESCENT_VERTICES = 5_000, 32
MAX_ATTEMPTS = 200


@dataclass(frozen=True, eq=False)
class Lift:
    """One doubling of a graph on n vertices. Vertex v becomes v and v + n.

    Attributes
    ----------
    edges : (m, 2) ndarray of int
        The edges before the lift. After a descent they are in the order in which it fixed them.
    signs : ndarray of int
        1 where the two copies of the edge stay in their halves, and -1 where they cross.
    method : str
        "interlacing" for the exact descent, or "search" for random signs that were tested.
    """

    edges: np.ndarray
    signs: np.ndarray
    method: str


def lift(adjacency: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, Lift]:
    """Double a connected, bipartite Ramanujan graph."""
    try:
        edges, signs = _by_descent(adjacency)
        method = "interlacing"
    except TooLargeError:
        edges, signs = _by_search(adjacency, rng)
        method = "search"
    signed = _signed(len(adjacency), edges, signs)
    lifted = np.block([[signed > 0, signed < 0], [signed < 0, signed > 0]])
    return lifted, Lift(read_only(edges), read_only(signs), method)


def _by_descent(adjacency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Flipping all signs at a vertex changes no eigenvalue, so a spanning tree's may all be 1."""
    size = len(adjacency)
    if size > _MAX_DESCENT_VERTICES:
        raise TooLargeError(f"the exact descent lifts at most {_MAX_DESCENT_VERTICES} vertices")
    in_tree = breadth_first_tree(adjacency, 0, directed=False).toarray() != 0
    in_tree |= in_tree.T
    edges = np.vstack([np.argwhere(np.triu(part)) for part in (in_tree, adjacency & ~in_tree)])
    pairs = [(first, second) for first, second in edges.tolist()]
    covered_sets(pairs[size - 1 :], _MAX_COVERED_SETS)  # refuses if there are more

    def children(signs: tuple[int, ...]) -> list[tuple[int, ...]]:
        return [(*signs, 1), (*signs, -1)] if len(signs) < len(edges) else []

    def polynomial(signs: tuple[int, ...]) -> Polynomial:
        fixed = _signed(size, edges[: len(signs)], np.array(signs))
        return signing_polynomial(fixed, pairs[len(signs) :])

    return edges, np.array(descend_family((1,) * (size - 1), children, polynomial).leaf)


def _by_search(adjacency: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Most random signings will do."""
    edges, radius = np.argwhere(np.triu(adjacency)), ramanujan_radius(int(adjacency[0].sum()))
    for _ in range(MAX_ATTEMPTS):
        signs = rng.choice([-1, 1], len(edges))
        if proves_below(_signed(len(adjacency), edges, signs).astype(float), radius):
            return edges, signs
    raise RuntimeError(f"none of {MAX_ATTEMPTS} random signings was Ramanujan; try another rng")


def _signed(size: int, edges: np.ndarray, signs: np.ndarray) -> np.ndarray:
    signed = np.zeros((size, size), dtype=np.int8)
    signed[edges[:, 0], edges[:, 1]] = signed[edges[:, 1], edges[:, 0]] = signs
    return signed
