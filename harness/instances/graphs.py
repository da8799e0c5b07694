"""Graphs that stress a sparsifier in different ways. Each takes a size and a random generator."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from algorithms.inputs.graphs import Edges

_POWER_LAW_DEGREE = 40


def complete(size: int, rng: np.random.Generator | None = None) -> Edges:
    return Edges.complete(size)


def barbell(size: int, rng: np.random.Generator) -> Edges:
    """Two cliques and one bridge, which must be kept."""
    pairs, half = complete(size), size // 2
    is_bridge = (pairs.tails == 0) & (pairs.heads == half)
    return pairs[((pairs.tails < half) == (pairs.heads < half)) | is_bridge]


def bipartite(size: int, rng: np.random.Generator) -> Edges:
    pairs = complete(size)
    return pairs[(pairs.tails < size // 2) & (pairs.heads >= size // 2)]


def power_law(size: int, rng: np.random.Generator) -> Edges:
    """Independent edges, with expected degrees whose distribution has exponent 2.5."""
    pairs, masses = complete(size), np.arange(1, size + 1) ** (-2 / 3)
    chances = (
        _POWER_LAW_DEGREE * size * masses[pairs.tails] * masses[pairs.heads] / masses.sum() ** 2
    )
    return pairs[rng.random(len(pairs)) < chances]


def kernel(size: int, rng: np.random.Generator) -> Edges:
    """Gaussian weights between random points of the unit square, over about 20 orders."""
    pairs, points = complete(size), rng.random((size, 2))
    distances = ((points[pairs.tails] - points[pairs.heads]) ** 2).sum(axis=1)
    return pairs.reweighted(np.exp(-distances / 0.04))


def clusters(size: int, rng: np.random.Generator) -> Edges:
    """Four cliques with weights 1e12 inside and 1e-12 between, which defeat a plain Cholesky."""
    pairs = complete(size)
    return pairs.reweighted(np.where(pairs.tails % 4 == pairs.heads % 4, 1e12, 1e-12))


def geometric(size: int, rng: np.random.Generator, *, degree: float = 100) -> Edges:
    """Random points of the unit torus, joined when near, with weights from 0.1 to 10."""
    tree = KDTree(rng.random((size, 2)), boxsize=1)
    tails, heads = tree.query_pairs(np.sqrt(degree / (np.pi * size)), output_type="ndarray").T
    return Edges.from_arcs(size, tails, heads, 10 ** rng.uniform(-1, 1, len(tails)))


def rough_grid(side: int, rng: np.random.Generator) -> Edges:
    """A square grid with weights from 1e-3 to 1e3, which is hard for iterative solvers."""
    cells = np.arange(side**2).reshape(side, side)
    tails, heads = (
        np.r_[cells[:-1].ravel(), cells[:, :-1].ravel()],
        np.r_[cells[1:].ravel(), cells[:, 1:].ravel()],
    )
    return Edges.from_arcs(side**2, tails, heads, 10 ** rng.uniform(-3, 3, len(tails)))


GRAPHS: dict[str, Callable[[int, np.random.Generator], Edges]] = {
    graph.__name__: graph for graph in (barbell, complete, bipartite, power_law, kernel, clusters)
}
