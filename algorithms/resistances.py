"""Effective resistances: exact, or from a random projection (Srivastava 2010, Section 4.2)."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms.barrier.edges import GraphEdges
from algorithms.inputs.forests import UnresolvableError, require_resolvable
from algorithms.inputs.graphs import MAX_VERTICES, Graph, as_edges, is_networkx
from algorithms.targets import NoConvergenceError, Seed, generator, require_epsilon
from polynomials.limits import MAX_WORK, Progress, sequence_of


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
    if not has_edges.any():
        return found
    tails, heads = (np.searchsorted(vertices, ends[has_edges]) for ends in (tails, heads))
    edges = edges.induced_subgraph(vertices)
    is_small = edges.size <= MAX_VERTICES
    if accuracy is not None or not is_small:
        from algorithms.voltages import pair_by_pair, sketched  # here, since it imports numba

        try:
            require_resolvable(edges)
            if accuracy is None:
                found[has_edges] = pair_by_pair(edges, tails, heads, max_work, progress)
            else:
                plan = guaranteed(edges.size, accuracy)
                found[has_edges] = sketched(
                    edges, tails, heads, *plan, generator(rng), max_work, progress
                )
            return found
        except (NoConvergenceError, UnresolvableError):
            if not is_small:
                raise
    found[has_edges] = GraphEdges(edges).resistances(tails, heads)  # this takes any weights
    return found


def guaranteed(size: int, epsilon: float) -> tuple[int, float]:
    """The projections, and a solver tolerance that moves no resistance by over eps / 10."""
    return math.ceil(24 * math.log(size) / epsilon**2), epsilon / (20 * math.sqrt(size))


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
