"""Random vectors and frames with small integer entries, so that everything about them is exact.

Each generator takes the dimension n, the count m and a random generator. Whitened, the vectors'
expected squared lengths are near n/m, which is the least they can all be.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations, cycle, islice, pairwise

import numpy as np

from harness.topics.partitions.instances import balanced_frame
from polynomials import RandomVector


def random_frame(
    dimension: int, count: int, rng: np.random.Generator, *, rank: int, is_complex: bool = False
) -> list[RandomVector]:
    """Each vector takes one of `rank` directions or, at rank one, one of two lengths."""
    frame = balanced_frame(dimension, count * rank, rng, is_complex=is_complex)
    supports = frame.reshape(count, rank, dimension)
    if rank == 1:
        return [RandomVector([row, 3 * row], ["7/8", "1/8"]) for (row,) in supports]
    return [RandomVector(support) for support in supports]


def coordinate_vectors(dimension: int, count: int, rng: np.random.Generator) -> list[RandomVector]:
    """Uniform coordinate vectors. Each covariance is I/m, which gives a Laguerre polynomial."""
    return [RandomVector(np.eye(dimension, dtype=int))] * count


def signed_edges(dimension: int, count: int, rng: np.random.Generator) -> list[RandomVector]:
    """e_u + e_v or e_u - e_v for each edge of a graph on n vertices: a random signing."""
    unit = np.eye(dimension, dtype=int)
    edges = _edges(dimension, count, rng)
    return [RandomVector([unit[u] + unit[v], unit[u] - unit[v]]) for u, v in edges]


def edge_frame(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """e_u - e_v for each edge of a graph on n + 1 vertices, the last of them grounded."""
    unit = np.eye(dimension + 1, dimension, dtype=int)
    return np.array([unit[u] - unit[v] for u, v in _edges(dimension + 1, count, rng)])


def _edges(vertices: int, count: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    """A path through all vertices, then the other pairs at random, then all of that again."""
    path = list(pairwise(range(vertices)))
    others = [pair for pair in combinations(range(vertices), 2) if pair not in path]
    return list(islice(cycle(path + [others[k] for k in rng.permutation(len(others))]), count))


RANDOM_VECTORS: dict[str, Callable[[int, int, np.random.Generator], list[RandomVector]]] = {
    "rank_one": partial(random_frame, rank=1),
    "rank_two": partial(random_frame, rank=2),
    "rank_three": partial(random_frame, rank=3),
    "complex": partial(random_frame, rank=2, is_complex=True),
    "graph": signed_edges,
    "laguerre": coordinate_vectors,
}
FRAMES: dict[str, Callable[[int, int, np.random.Generator], np.ndarray]] = {
    "split_real": balanced_frame,
    "split_complex": partial(balanced_frame, is_complex=True),
    "split_graph": edge_frame,
}


def small_integer_matrices(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """B B^T for n x 2 matrices B with entries from -3 to 3."""
    factors = rng.integers(-3, 4, (count, dimension, 2))
    return np.asarray(factors @ factors.swapaxes(1, 2))
