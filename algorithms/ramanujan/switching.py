"""Random simple regular graphs of any density, by exchanging the ends of pairs of edges."""

import math
from collections.abc import Iterator

import numpy as np

# Between two graphs, each edge is moved about this many times.
_MOVES_PER_EDGE = 4


def regular_graphs(
    size: int, degree: int, rng: np.random.Generator, *, bipartite: bool
) -> Iterator[np.ndarray]:
    """An endless supply of Boolean adjacency matrices. A bipartite one joins its two halves."""
    is_second = np.arange(size) >= size // 2
    allowed = np.not_equal.outer(is_second, is_second) if bipartite else ~np.eye(size, dtype=bool)
    most = size // 2 if bipartite else size - 1
    # Few exchanges succeed in a dense graph, so its complement is drawn instead.
    drawn_degree = min(degree, most - degree)
    adjacency = _circulant(size, drawn_degree, rng, bipartite)
    edges = np.argwhere(np.triu(adjacency)).astype(np.int32)
    while True:
        for _ in range(math.ceil(_MOVES_PER_EDGE / (1 - drawn_degree / most) ** 2)):
            edges = _exchange(adjacency, edges, rng, bipartite)
        yield adjacency.copy() if drawn_degree == degree else allowed & ~adjacency


def _circulant(size: int, degree: int, rng: np.random.Generator, bipartite: bool) -> np.ndarray:
    """Random offsets make the start a fair expander already."""
    adjacency, half = np.zeros((size, size), dtype=bool), size // 2
    if bipartite:
        rows = np.arange(half)[:, None]
        adjacency[rows, half + (rows + rng.permutation(half)[:degree]) % half] = True
    else:
        offsets = 1 + rng.permutation((size - 1) // 2)[: degree // 2]
        if degree % 2:
            offsets = np.append(offsets, half)
        rows = np.arange(size)[:, None]
        adjacency[rows, (rows + offsets) % size] = True
    return np.asarray(adjacency | adjacency.T)


def _exchange(
    adjacency: np.ndarray, edges: np.ndarray, rng: np.random.Generator, bipartite: bool
) -> np.ndarray:
    """Pair the edges at random, and turn ab and cd into ad and cb wherever that keeps it simple."""
    edges, pairs = edges[rng.permutation(len(edges))], len(edges) // 2
    if not bipartite:
        is_turned = rng.random(pairs) < 0.5
        edges[:pairs][is_turned] = edges[:pairs][is_turned, ::-1]
    (a, b), (c, d) = edges[:pairs].T, edges[pairs : 2 * pairs].T
    chosen = np.flatnonzero((a != d) & (c != b) & ~adjacency[a, d] & ~adjacency[c, b])
    # Where several exchanges would make the same edge, only one claim to it stands.
    tails, heads = np.r_[a[chosen], c[chosen]], np.r_[d[chosen], b[chosen]]
    keys = np.minimum(tails, heads) * len(adjacency) + np.maximum(tails, heads)
    claims = np.empty(adjacency.size, dtype=np.int32)
    claims[keys] = np.arange(len(keys))
    chosen = chosen[(claims[keys] == np.arange(len(keys))).reshape(2, -1).all(axis=0)]
    a, b, c, d = a[chosen], b[chosen], c[chosen], d[chosen]
    for tails, heads, is_edge in ((a, b, False), (c, d, False), (a, d, True), (c, b, True)):
        adjacency[tails, heads] = adjacency[heads, tails] = is_edge
    edges[chosen, 1], edges[pairs + chosen, 1] = d, b
    return edges
