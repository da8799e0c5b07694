"""Effective resistances: exact, or from a random projection (Srivastava 2010, Section 4.2)."""

import math
import os
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from algorithms.barrier.edges import GraphEdges
from algorithms.inputs.forests import UnresolvableError
from algorithms.inputs.graphs import (
    MAX_VERTICES,
    Edges,
    Graph,
    as_edges,
    is_networkx,
    middle_exponent,
)
from algorithms.laplacian_solver import LaplacianSolver, NoConvergenceError
from algorithms.targets import Seed, generator, require_epsilon
from polynomials.limits import MAX_WORK, Progress, require_affordable, sequence_of, steps

_EXACT_TOLERANCE = 1e-7  # a resistance's error is the square of that of the potentials
_MAX_THREADS = 4
_BLOCK = 2**19
_THREADS_FROM = 200_000


def effective_resistances(
    graph: Graph,
    pairs: ArrayLike | Iterable[tuple[Hashable, Hashable]],
    *,
    epsilon: float | None = None,
    rng: Seed = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> np.ndarray:
    """The effective resistance between each of some pairs of vertices.

    Parameters
    ----------
    graph : array_like, sparse matrix or networkx graph
        An adjacency matrix, a Laplacian or a graph, read as by `sparsify_graph`.
        Its weights are conductances.
    pairs : array_like of shape (k, 2), or iterable of pairs
        Vertex indices, or nodes for a networkx graph.
    epsilon : float, optional
        The relative accuracy of a random sketch. Without it the values are exact up to rounding.
    rng : int or numpy.random.Generator, optional
        The source of randomness. The same seed gives the same answer.
    max_work : float, default 600
        Refuse a task that is predicted to take longer, in rough seconds on one core.
    progress : callable, optional
        Called as ``progress(done, total)`` as the work advances.

    Returns
    -------
    ndarray, shape (k,)
        The resistances, which are infinite across components.

    Raises
    ------
    ValueError
        If a weight or a pair is bad, or the solver does not converge.
    TooLargeError
        If the input is past a limit of size, or the work is past `max_work`.

    Notes
    -----
    Exact values take one dense factorisation up to 4,000 vertices, and a solve for each pair above
    that. With `epsilon`, 24 log n / eps^2 solves answer any number of pairs, all within 1 +- eps
    with probability 1 - 1/n.

    References
    ----------
    Srivastava, Spectral Sparsification and Restricted Invertibility, 2010, Theorem 4.4.

    Examples
    --------
    >>> triangle = np.ones((3, 3))
    >>> effective_resistances(triangle, [(0, 1), (2, 2)]).round(9).tolist()
    [0.666666667, 0.0]
    """
    accuracy = None if epsilon is None else float(require_epsilon(epsilon))
    edges, _ = as_edges(graph)
    tails, heads = _as_pairs(graph, pairs, edges.size)
    found = np.where(tails == heads, 0.0, np.inf)
    vertices = edges.vertices()
    has_edges = (tails != heads) & np.isin(tails, vertices) & np.isin(heads, vertices)
    if has_edges.any():
        ends = (
            np.searchsorted(vertices, tails[has_edges]),
            np.searchsorted(vertices, heads[has_edges]),
        )
        edges = edges.induced_subgraph(vertices)
        is_small = edges.size <= MAX_VERTICES
        if accuracy is not None:
            plan = guaranteed(edges.size, accuracy)
            try:
                found[has_edges] = sketched(edges, *ends, *plan, generator(rng), max_work, progress)
            except (NoConvergenceError, UnresolvableError):
                if not is_small:
                    raise
                accuracy = None  # the exact route takes any weights
        if accuracy is None and is_small:
            found[has_edges] = GraphEdges(edges).resistances(*ends)
        elif accuracy is None:
            found[has_edges] = _pair_by_pair(edges, *ends, max_work, progress)
    return found


def guaranteed(size: int, epsilon: float) -> tuple[int, float]:
    """The projections, and a solver tolerance that moves no resistance by over eps / 10."""
    return math.ceil(24 * math.log(size) / epsilon**2), epsilon / (20 * math.sqrt(size))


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
    often a tenth of the error. `guide` is a sparser graph to precondition with.
    """
    work = projections * (_solve_work(edges, tolerance) + 1e-8 * len(tails))
    require_affordable("the resistance sketch", work=work, max_work=max_work)
    are_the_edges = tails is edges.tails and heads is edges.heads
    exponent = middle_exponent(edges.weights)
    edges, guide = _scaled(edges, exponent), guide and _scaled(guide, exponent)
    with ThreadPoolExecutor(1) as helper:
        building = helper.submit(LaplacianSolver, edges, guide)
        forcing = [_forcing(edges[block]) for block in _blocks(len(edges))]
        solver = building.result()
    seed, inverse = int(rng.integers(2**63)), 1 / solver.laplacian.diagonal()

    def project(index: int) -> np.ndarray:
        draw = np.random.default_rng([seed, index]).integers
        currents: Any = sum(
            part @ (2 * draw(2, size=part.shape[1], dtype=np.int8) - 1) for part in forcing
        )
        return np.asarray(solver.solve(currents, tolerance) - currents * inverse)

    total = np.zeros(len(tails))
    for potentials in _in_order(project, projections, len(edges), progress):
        for block in _blocks(len(tails)):
            total[block] += (potentials.take(tails[block]) - potentials.take(heads[block])) ** 2
    for block in _blocks(len(tails)):
        u, v = tails[block], heads[block]
        direct = edges.weights[block] if are_the_edges else -solver.laplacian[u, v]
        local = inverse[u] * (1 - direct * inverse[v]) + inverse[v] * (1 - direct * inverse[u])
        found = np.ldexp(total[block] / projections + local, -exponent)
        total[block] = np.where(solver.components[u] == solver.components[v], found, np.inf)
    return total


def _blocks(count: int) -> list[slice]:
    """Temporaries of this size are recycled, where larger ones cost fresh pages every time."""
    return [slice(start, start + _BLOCK) for start in range(0, count, _BLOCK)]


def _forcing(edges: Edges) -> Any:
    """From a sign for each edge to the current into each vertex."""
    rows = np.stack([edges.tails, edges.heads], axis=1, dtype=np.int32).ravel()
    flows = np.outer(np.sqrt(edges.weights), [1, -1]).ravel()
    starts = np.arange(0, len(rows) + 1, 2, dtype=np.int32)
    return scipy.sparse.csc_array((flows, rows, starts), shape=(edges.size, len(edges)))


def _pair_by_pair(
    edges: Edges, tails: np.ndarray, heads: np.ndarray, max_work: float, progress: Progress | None
) -> np.ndarray:
    work = len(tails) * _solve_work(edges, _EXACT_TOLERANCE)
    require_affordable("a solve for each pair, without epsilon,", work=work, max_work=max_work)
    exponent = middle_exponent(edges.weights)
    solver = LaplacianSolver(_scaled(edges, exponent))

    def resistance(index: int) -> float:
        ends = [tails[index], heads[index]]
        if solver.components[ends[0]] != solver.components[ends[1]]:
            return math.inf
        currents = np.zeros(edges.size)
        currents[ends] = 1, -1
        return float(np.subtract(*solver.solve(currents, _EXACT_TOLERANCE)[ends]))

    return np.ldexp(list(_in_order(resistance, len(tails), len(edges), progress)), -exponent)


def _in_order(
    task: Callable[[int], Any], count: int, size: int, progress: Progress | None
) -> Iterator[Any]:
    """task(0), task(1), ..., on several threads if the graph is large, and few results ahead."""
    threads = min(os.cpu_count() or 1, _MAX_THREADS) if size >= _THREADS_FROM else 1
    with ThreadPoolExecutor(threads) as pool:
        ahead = deque(pool.submit(task, index) for index in range(min(threads, count)))
        for index in steps(count, progress):
            result = ahead.popleft().result()
            if index + threads < count:
                ahead.append(pool.submit(task, index + threads))
            yield result


def _solve_work(edges: Edges, tolerance: float) -> float:
    return (2 - 2 * math.log10(tolerance)) * (3e-5 + 4e-9 * len(edges) + 5e-8 * edges.size)


def _scaled(edges: Edges, exponent: int) -> Edges:
    return replace(edges, weights=np.ldexp(edges.weights, -exponent)) if exponent else edges


def _as_pairs(graph: Any, pairs: Any, size: int) -> tuple[np.ndarray, np.ndarray]:
    if not isinstance(pairs, np.ndarray) or is_networkx(graph):
        # An edge view of networkx is a set, but one with an order.
        is_view = type(pairs).__module__.startswith("networkx")
        pairs = list(pairs) if is_view else sequence_of("pairs", pairs)
    if is_networkx(graph):
        number = {node: index for index, node in enumerate(graph)}
        try:
            pairs = [(number[u], number[v]) for u, v in pairs]
        except (KeyError, TypeError) as error:
            raise ValueError(f"each pair must be two nodes of the graph ({error})") from None
    ends = np.asarray(pairs) if len(pairs) else np.zeros((0, 2), dtype=int)
    if ends.ndim != 2 or ends.shape[1] != 2 or ends.dtype.kind not in "iu":
        raise ValueError("pairs must be a sequence of pairs of vertex indices")
    if ends.size and not 0 <= ends.min() <= ends.max() < size:
        raise ValueError(f"a vertex index is outside 0 to {size - 1:,}")
    return ends[:, 0], ends[:, 1]
