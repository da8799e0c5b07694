"""Graphs, vectors and semidefinite matrices that stress a sparsifier in different ways."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay, KDTree

from algorithms.inputs.graphs import Edges

_POWER_LAW_DEGREE = 40
_CIRCUIT_SIZE = 40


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


def plane(size: int, rng: np.random.Generator, *, neighbours: int = 50) -> Edges:
    """Random points of the unit square, each joined to its nearest ones."""
    return _nearest_neighbours(rng.random((size, 2)), neighbours)


def clustered_points(size: int, rng: np.random.Generator) -> Edges:
    """Twenty overlapping Gaussian clouds in 8 dimensions, with 40 neighbours for each point."""
    centres = 2 * rng.normal(size=(20, 8))
    return _nearest_neighbours(rng.choice(centres, size) + rng.normal(size=(size, 8)), 40)


def random_edges(size: int, rng: np.random.Generator) -> Edges:
    """Of mean degree 60: an expander, whose sparse factor is nearly dense."""
    tails, heads = rng.integers(size, size=(2, 30 * size))
    return Edges.from_arcs(size, tails, heads, None)


def sparse_power_law(size: int, rng: np.random.Generator) -> Edges:
    """As `power_law`, but drawn edge by edge."""
    masses = np.arange(1, size + 1) ** (-2 / 3)
    tails, heads = rng.choice(size, (2, _POWER_LAW_DEGREE * size // 2), p=masses / masses.sum())
    return Edges.from_arcs(size, tails, heads, None)


def weak_clusters(size: int, rng: np.random.Generator) -> Edges:
    """Fifty random graphs of degree 40, joined by an edge of weight 1e-3 for every ten vertices."""
    count, tails = 50, rng.integers(size, size=20 * size)
    heads = (tails % count + count * rng.integers(size // count, size=len(tails))) % size
    between = rng.integers(size, size=(2, size // 10))
    graph = Edges.from_arcs(size, np.r_[tails, between[0]], np.r_[heads, between[1]], None)
    return graph.reweighted(np.where(graph.tails % count == graph.heads % count, 1, 1e-3))


def delaunay_mesh(size: int, rng: np.random.Generator) -> Edges:
    triangles = Delaunay(rng.random((size, 2))).simplices
    return Edges.from_arcs(size, triangles.ravel(), np.roll(triangles, 1, axis=1).ravel(), None)


def _nearest_neighbours(points: np.ndarray, count: int) -> Edges:
    nearest = KDTree(points).query(points, count + 1, workers=-1)[1]
    return Edges.from_arcs(
        len(points), np.repeat(range(len(points)), count + 1), nearest.ravel(), None
    )


LARGE_GRAPHS: list[Callable[[int, np.random.Generator], Edges]] = [
    plane,
    clustered_points,
    random_edges,
    sparse_power_law,
    weak_clusters,
]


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


def circuits(rng: np.random.Generator) -> dict[str, Edges]:
    """Graphs that are small enough to invert exactly."""
    size, vertices = _CIRCUIT_SIZE, np.arange(_CIRCUIT_SIZE)
    # Over 24 orders of magnitude, which a plain inverse cannot follow.
    weights = 10 ** rng.uniform(-12, 12, size - 1)
    grid, blob = rough_grid(5, rng), geometric(30, rng, degree=12)
    parts = np.r_[grid.tails, blob.tails + 25], np.r_[grid.heads, blob.heads + 25]
    return {
        "path": Edges(size, vertices[:-1], vertices[1:], weights),
        "star": Edges(size, 0 * vertices[1:], vertices[1:], weights),
        "cycle": Edges.from_arcs(size, vertices, np.roll(vertices, 1), np.ones(size)),
        "complete": complete(size),
        "geometric": geometric(60, rng, degree=15),
        "disconnected": Edges(56, *parts, np.r_[grid.weights**0.5, blob.weights]),
    }


def unit_rows(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Random directions, whose leverages are nearly equal."""
    rows = rng.normal(size=(count, dimension))
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def uneven_rows(
    dimension: int, count: int, rng: np.random.Generator, *, is_complex: bool = False
) -> np.ndarray:
    """Correlated rows whose lengths vary a hundredfold, so that their leverages differ widely."""
    rows = rng.normal(size=(count, dimension))
    if is_complex:
        rows = rows + 1j * rng.normal(size=rows.shape)
    return np.round(rows.cumsum(axis=1) * 10 ** rng.uniform(1, 3, (count, 1)))


def psd_terms(
    dimension: int,
    count: int,
    rng: np.random.Generator,
    *,
    rank: int,
    span: int | None = None,
    is_complex: bool = False,
) -> np.ndarray:
    """Matrices of ranks from 1 to `rank`, within a random subspace of dimension `span` if given."""
    factors = uneven_rows(span or dimension, count * rank, rng, is_complex=is_complex)
    if span is not None:
        factors = factors @ rng.integers(-3, 4, (span, dimension))
    kept = np.arange(rank) <= rng.integers(rank, size=(count, 1))
    factors = factors.reshape(count, rank, dimension) * kept[..., None]
    return np.asarray(factors.conj().swapaxes(1, 2) @ factors)


def hyperedges(size: int, count: int, rng: np.random.Generator) -> list[list[int]]:
    """Random sets of two to five vertices."""
    return [sorted(rng.permutation(size)[: rng.integers(2, 6)].tolist()) for _ in range(count)]
