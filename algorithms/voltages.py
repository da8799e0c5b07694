"""Effective resistances from Laplacian solves, a block of them at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from algorithms.inputs.graphs import Edges, middle_exponent
from algorithms.kernels.blocks import EDGES_PER_PIECE, ends_of, random_currents, squared_voltages
from algorithms.kernels.lanes import WIDTH
from algorithms.kernels.threads import SERIAL, Threads
from algorithms.laplacian_solver import LaplacianSolver
from polynomials.limits import Progress, require_affordable

_EXACT_TOLERANCE = 1e-7  # a resistance's error is the square of that of the potentials
# Each block that is being solved takes 640 bytes for each vertex.
_MOST_BLOCKS_AT_ONCE = 8


def sketched(
    edges: Edges,
    tails: np.ndarray,
    heads: np.ndarray,
    projections: int,
    tolerance: float,
    rng: np.random.Generator,
    max_work: float,
    progress: Progress | None,
    *,
    guide: Edges | None = None,
) -> np.ndarray:
    """Mean squared voltages, when a current of +- sqrt(weight) is forced along every edge.

    Most of a voltage is usually local: the current into each end, over its degree. That part's
    moments are known exactly, so only the rest is estimated, with the same relative guarantee and
    often a tenth of the error. `guide` is a sparser graph to precondition with. The projections are
    rounded up to whole blocks.
    """
    blocks = math.ceil(projections / WIDTH)
    work = blocks * (_block_work(edges, tolerance) + 1e-8 * len(tails))
    require_affordable("the resistance sketch", work=work, max_work=max_work)
    are_the_edges = tails is edges.tails and heads is edges.heads
    exponent = middle_exponent(edges.weights)
    edges, guide = _scaled(edges, exponent), guide and _scaled(guide, exponent)
    direct = edges.weights if are_the_edges else edges.adjacency().tocsr()[tails, heads]
    pairs = ends_of(Edges(edges.size, tails, heads, direct))
    solver, seed, inverse = LaplacianSolver(edges, guide), rng.integers(2**63), 1 / edges.degrees()

    def project(index: int, threads: Threads) -> np.ndarray:
        currents = random_currents(edges, np.random.default_rng([int(seed), index]))
        potentials = solver.solve(currents, tolerance, threads)
        currents *= inverse[:, None]
        potentials -= currents
        return squared_voltages(*pairs, potentials, threads)

    total = np.zeros(len(tails))
    for voltages in _in_order(project, blocks, len(edges), progress):
        total += voltages

    def add_local_part(start: int, stop: int) -> None:
        u, v, between = tails[start:stop], heads[start:stop], direct[start:stop]
        at_u, at_v = inverse[u], inverse[v]
        local = at_u * (1 - between * at_v) + at_v * (1 - between * at_u)
        found = np.ldexp(total[start:stop] / (blocks * WIDTH) + local, -exponent)
        total[start:stop] = np.where(solver.components[u] == solver.components[v], found, np.inf)

    with Threads.for_edges(len(tails)) as threads:
        threads.split(add_local_part, len(tails), EDGES_PER_PIECE)
    return total


def pair_by_pair(
    edges: Edges, tails: np.ndarray, heads: np.ndarray, max_work: float, progress: Progress | None
) -> np.ndarray:
    """The voltage between each pair, when a unit current flows from one to the other."""
    blocks = math.ceil(len(tails) / WIDTH)
    work = blocks * _block_work(edges, _EXACT_TOLERANCE)
    require_affordable("a solve for each pair, without epsilon,", work=work, max_work=max_work)
    exponent = middle_exponent(edges.weights)
    solver = LaplacianSolver(_scaled(edges, exponent))

    def resistances(index: int, threads: Threads) -> np.ndarray:
        u, v = (ends[index * WIDTH : (index + 1) * WIDTH] for ends in (tails, heads))
        columns, is_joined = np.arange(len(u)), solver.components[u] == solver.components[v]
        potentials = solver.unit_flows(u, v, _EXACT_TOLERANCE, threads)
        return np.where(is_joined, potentials[u, columns] - potentials[v, columns], np.inf)

    found = np.concatenate(list(_in_order(resistances, blocks, len(edges), progress)))
    return np.asarray(np.ldexp(found, -exponent))


def _in_order(
    task: Callable[[int, Threads], np.ndarray], count: int, edges: int, progress: Progress | None
) -> Iterator[np.ndarray]:
    """Tasks 0, 1, ... side by side. One that is left alone gets the threads for its own loops."""
    with Threads.for_edges(edges) as threads:
        at_once = min(threads.count, _MOST_BLOCKS_AT_ONCE)
        for start in range(0, count, at_once):
            batch = range(start, min(start + at_once, count))
            if len(batch) == 1:
                yield task(start, threads)
            else:
                yield from threads.map(lambda index: task(index, SERIAL), batch)
            if progress is not None:
                progress(batch.stop, count)


def _block_work(edges: Edges, tolerance: float) -> float:
    """Rough seconds: about three iterations for each digit, at a cost fitted to meshes."""
    iterations = 2 - 3 * math.log10(tolerance)
    return iterations * (1e-4 + 2e-8 * len(edges) + 1e-7 * edges.size)


def _scaled(edges: Edges, exponent: int) -> Edges:
    return replace(edges, weights=np.ldexp(edges.weights, -exponent)) if exponent else edges
