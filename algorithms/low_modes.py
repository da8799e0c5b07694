"""The eigenvectors of a large Laplacian's least eigenvalues, to a few digits. Internal.

This is the locally optimal block conjugate gradient method. scipy's `lobpcg` is much slower
on such tall blocks, since it orthogonalises them where this works on their Gram matrices.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from algorithms.inputs.forests import components
from algorithms.inputs.graphs import Edges
from algorithms.kernels.blocks import Neighbours
from algorithms.kernels.elimination import ApproximateFactor
from algorithms.kernels.lanes import WIDTH, new_block
from algorithms.kernels.threads import Threads

_MOST_STEPS, _SETTLED = 60, 1e-3
_DEPENDENT = 1e-11


def lowest_eigenvectors(
    graphs: Sequence[Edges], count: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """For each graph, `count` columns that sum to zero on each component; at most a block's.

    The graphs are spectrally close, so the last, which is the sparsest, preconditions them all.
    """
    size, order = graphs[-1].size, Neighbours(graphs[-1]).breadth_first()
    numbers = np.argsort(order).astype(np.int32)
    graphs = [replace(g, tails=numbers[g.tails], heads=numbers[g.heads]) for g in graphs]
    factor = ApproximateFactor(graphs[-1], seed=0)
    # A search finishes one component before it starts the next.
    firsts = np.flatnonzero(np.diff(components(graphs[-1]), prepend=-1))
    sizes = np.diff(firsts, append=size)

    def centre(block: np.ndarray) -> None:
        block -= np.repeat(np.add.reduceat(block, firsts) / sizes[:, None], sizes, axis=0)

    def precondition(block: np.ndarray) -> None:
        factor.solve(block)
        centre(block)

    block, found = rng.standard_normal((size, WIDTH)), []
    factor.colour(block)
    centre(block)
    with Threads.for_edges(len(graphs[0])) as threads:
        for graph in reversed(graphs):
            block = _descend(graph, block, count, precondition, threads)
            found.append(block[numbers, :count])
    return found[::-1]


def _descend(
    graph: Edges,
    start: np.ndarray,
    count: int,
    precondition: Callable[[np.ndarray], None],
    threads: Threads,
) -> np.ndarray:
    neighbours, previous = Neighbours(graph), np.full(count, np.inf)
    weights = neighbours.spread(graph.weights, float)
    # Side by side: the best vectors, the last step, and the preconditioned residuals.
    basis, images = np.zeros((2, graph.size, 3 * WIDTH))
    fresh, image = start.copy(), new_block(graph.size, float)
    for _ in range(_MOST_STEPS):
        neighbours.laplacian_times(weights, fresh, image, threads)
        basis[:, 2 * WIDTH :], images[:, 2 * WIDTH :] = fresh, image
        values, best = _ritz(basis.T @ images, basis.T @ basis)
        step = best.copy()
        step[:WIDTH] = 0
        for array in (basis, images):
            array[:, : 2 * WIDTH] = array @ np.hstack([best, step])
        if (previous - values[:count] <= _SETTLED * abs(values[:count])).all():
            break
        previous = values[:count]
        np.subtract(images[:, :WIDTH], values * basis[:, :WIDTH], out=fresh)
        precondition(fresh)
    return basis[:, :WIDTH].copy()


def _ritz(energies: np.ndarray, gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least Ritz pairs, leaving out dependent directions. Any that are missing are zero."""
    scales = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), np.inf))
    values, vectors = np.linalg.eigh(gram / scales[:, None] / scales)
    kept = values > _DEPENDENT
    whitener = vectors[:, kept] / np.sqrt(values[kept]) / scales[:, None]
    values, vectors = np.linalg.eigh(whitener.T @ energies @ whitener)
    missing = max(WIDTH - len(values), 0)
    best = np.pad(whitener @ vectors[:, :WIDTH], ((0, 0), (0, missing)))
    return np.pad(values[:WIDTH], (0, missing)), best
