"""Sparsifying by random sampling: each term by its leverage, which for an edge is weight times
effective resistance.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import reverse_cuthill_mckee

from algorithms.barrier.edges import GraphEdges
from algorithms.barrier.families import Vectors
from algorithms.descent import read_only
from algorithms.inputs.forests import (
    components,
    csgraph_matrix,
    maximum_spanning_forest,
    require_resolvable,
    weight_floors,
)
from algorithms.inputs.graphs import MAX_VERTICES, Edges, Matrix
from algorithms.resistances import guaranteed
from algorithms.span import whitened_frame
from algorithms.sparsifiers import Sparsifier, psd_family
from algorithms.targets import NoConvergenceError, Request, Seed, generator, require_epsilon
from polynomials.limits import Progress

# Leverages that are right to a factor of about 1.3 sample as well as exact ones.
_BUDGET_SKETCH = 16, 0.03
# Weights are raised to within the first of these factors of the heaviest, or else the second.
_ROUGH_SPREADS = 1e22, 1e8
_GUIDE_EDGES_PER_VERTEX, _GUIDED_SPREAD, _FOSTER_TOLERANCE = 5, 1e4, 0.1
# In the theorem's mode they are within 1 +- 1/2, which costs three times the samples.
_SKETCH_EPSILON, _SKETCH_COST = 0.5, 3
_BALANCING_ROUNDS = 8


def sample_by_leverage(
    terms: Matrix, *, epsilon: float | None = None, d: float | None = None, rng: Seed = None
) -> Sparsifier:
    """Keep a reweighted random sample of rows or matrices, whose sum is right on average.

    A term's chance is in proportion to its *leverage*, its share of the sum's rank.

    Parameters
    ----------
    terms : array_like of shape (m, n) or (m, n, n), or sparse matrix
        Rows, or a stack of positive semidefinite matrices.
    epsilon : float, optional
        The accuracy to aim for, between 0 and 1.
    d : float, default 4
        In place of `epsilon`: keep at most ceil(d rank) terms.
    rng : int or numpy.random.Generator, optional
        The source of randomness. The same seed gives the same answer.

    Returns
    -------
    Sparsifier
        Its `least` and `largest` are NaN, since nothing is measured.

    Raises
    ------
    ValueError
        If an entry is not finite, a matrix is not semidefinite, or an option is out of range.
    TooLargeError
        If the input is past a limit of size.

    Notes
    -----
    With `epsilon`, 8 n log n / eps^2 independent draws are within 1 +- eps of the whole sum with
    probability at least 1/2, where n is its rank. With `d`, nothing is guaranteed. The cost is that
    of whitening the terms: m n^2 for rows.

    References
    ----------
    Srivastava, Spectral Sparsification and Restricted Invertibility, 2010, Theorem 3.9.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(9000, 5))
    >>> int(np.count_nonzero(sample_by_leverage(rows, epsilon=0.5, rng=0).weights)) <= 258
    True
    """
    request, rng = Request(d, epsilon), generator(rng)
    shape = getattr(terms, "shape", None) or np.shape(terms)
    family = (
        psd_family(cast(Iterable[ArrayLike], terms))
        if len(shape) == 3
        else Vectors(whitened_frame(terms))
    )
    size = _size(request, family.dimension)
    if size >= family.count:
        return _unmeasured(np.ones(family.count))
    leverages = np.maximum(family.leverages, 0)
    if epsilon is not None:
        return _unmeasured(independent(leverages, size, rng))
    # Shuffled, or the sample's stride could fall in with a period of the rows.
    order, weights = rng.permutation(family.count), np.empty(family.count)
    weights[order] = _systematic(capped_chances(leverages[order], size), size, rng)
    return _unmeasured(weights)


def sample_edges(
    edges: Edges,
    rank: int,
    request: Request,
    rng: np.random.Generator,
    max_work: float,
    progress: Progress | None,
) -> Sparsifier:
    """A multiplier for each edge of a graph with no isolated vertex."""
    is_exact = edges.size <= MAX_VERTICES
    is_theorem = request.epsilon is not None
    size = _size(request, rank, _SKETCH_COST if is_theorem and not is_exact else 1)
    if size >= len(edges):
        return _unmeasured(np.ones(len(edges)))
    edges, order = neighbours_together(edges, rng)
    if is_exact:
        leverages = np.maximum(GraphEdges(edges).leverages, 0)
    elif is_theorem:
        from algorithms.voltages import sketched  # here, since it imports numba

        require_resolvable(edges)
        plan = guaranteed(edges.size, _SKETCH_EPSILON)
        leverages = edges.weights * sketched(
            edges, edges.tails, edges.heads, *plan, rng, max_work, progress
        )
    else:
        leverages = rough_leverages(edges, rank, rng, max_work, progress)
    weights = np.empty(len(edges))
    if is_theorem:
        weights[order] = independent(leverages, size, rng)
    else:
        weights[order] = within_budget(edges, leverages, size, rank, rng)
    return _unmeasured(weights)


def rough_leverages(
    edges: Edges, rank: int, rng: np.random.Generator, max_work: float, progress: Progress | None
) -> np.ndarray:
    """Each edge's leverage, to about 30%, for any weights."""
    from algorithms.voltages import sketched  # here, since it imports numba

    def sketch(spread: float, guide: Edges | None = None) -> np.ndarray:
        graph = edges
        if edges.weights.min() < edges.weights.max() / spread:
            graph = replace(edges, weights=np.maximum(edges.weights, weight_floors(edges, spread)))
        ends = graph.tails, graph.heads
        found = sketched(graph, *ends, *_BUDGET_SKETCH, rng, max_work, progress, guide=guide)
        found *= graph.weights
        if graph is edges:
            return found
        # Raising the lightest edges blurs their order, which their shares of their ends' degrees
        # restore.
        degrees = edges.degrees()
        shares = edges.weights / np.minimum(degrees[edges.tails], degrees[edges.heads])
        return np.asarray(np.maximum(found, shares))

    if (guide := _guide(edges, rank, rng)) is not None:
        with suppress(NoConvergenceError):
            leverages = sketch(_ROUGH_SPREADS[0], guide)
            # True leverages add up to the rank. A guide that misses a bottleneck can spoil that.
            if abs(leverages.sum() / rank - 1) < _FOSTER_TOLERANCE:
                return leverages
    try:
        return sketch(_ROUGH_SPREADS[0])
    except NoConvergenceError:
        return sketch(_ROUGH_SPREADS[1])


def _guide(edges: Edges, rank: int, rng: np.random.Generator) -> Edges | None:
    """A dense graph sampled by local resistances: a preconditioner at a fraction of the cost.

    Those do not see the light edges between heavy clusters, so widely spread weights get none.
    """
    budget = _GUIDE_EDGES_PER_VERTEX * rank
    if len(edges) < 2 * budget or edges.weights.min() < edges.weights.max() / _GUIDED_SPREAD:
        return None
    inverse = 1 / edges.degrees()
    leverages = edges.weights * (inverse[edges.tails] + inverse[edges.heads])
    return edges.reweighted(edges.weights * within_budget(edges, leverages, budget, rank, rng))


def independent(leverages: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    chances = leverages / leverages.sum()
    counts = rng.multinomial(draws, chances)
    return np.divide(counts, draws * chances, out=np.zeros(len(chances)), where=chances > 0)


def _size(request: Request, rank: int, factor: int = 1) -> int:
    if request.epsilon is None:
        return request.target(rank).terms
    accuracy = require_epsilon(request.epsilon)
    return math.ceil(factor * 8 * rank * math.log(max(rank, 2)) / accuracy**2)


def _unmeasured(weights: np.ndarray) -> Sparsifier:
    return Sparsifier(read_only(weights), math.nan, math.nan)


def neighbours_together(edges: Edges, rng: np.random.Generator) -> tuple[Edges, np.ndarray]:
    """Renumbered so that near vertices have near numbers, and sorted by tail; and the old places.

    That keeps the solver in the cache, and makes systematic sampling even across local cuts. Each
    tail's edges are shuffled, or a regular graph would be sampled in a lattice.
    """
    if edges.size <= MAX_VERTICES:
        links = csgraph_matrix(edges, np.ones(len(edges), dtype=np.int8))
        order = reverse_cuthill_mckee(links.tocsr())
    else:
        from algorithms.kernels.blocks import Neighbours  # much faster, but it imports numba

        order = Neighbours(edges).breadth_first()
    numbers = np.argsort(order).astype(np.int32)
    tails, heads = numbers[edges.tails], numbers[edges.heads]
    # Sorting keys that carry their own places is several times faster than sorting indices.
    bits = len(edges).bit_length()
    keys = np.minimum(tails, heads, dtype=np.int64)
    keys <<= 8
    keys |= rng.integers(2**8, size=len(keys), dtype=np.uint8)
    keys <<= bits
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    keys &= 2**bits - 1
    tails, heads = tails[keys], heads[keys]
    return Edges(
        edges.size, np.minimum(tails, heads), np.maximum(tails, heads), edges.weights[keys]
    ), keys


def capped_chances(leverages: np.ndarray, size: int) -> np.ndarray:
    """min(1, c leverage), with c such that they add up to `size`, or to less if they cannot."""
    is_certain, count = np.zeros(len(leverages), dtype=bool), 0
    while True:
        mass = leverages.sum(where=~is_certain)
        if size <= count or mass == 0:
            return is_certain.astype(float)
        chances = leverages * ((size - count) / mass)
        is_certain |= chances >= 1
        previous, count = count, int(np.count_nonzero(is_certain))
        if count == previous:
            chances[is_certain] = 1
            return chances


def _systematic(chances: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """One random offset along the chances, so that every run of terms gets its fair share."""
    weights = (chances == 1).astype(float)
    edges_of_cells = np.cumsum(chances - weights)
    picks = np.searchsorted(
        edges_of_cells, rng.random() + np.arange(size - int(weights.sum())), "right"
    )
    picks = picks[picks < len(chances)]
    weights[picks] = 1 / chances[picks]
    return weights


def within_budget(
    edges: Edges, leverages: np.ndarray, budget: int, rank: int, rng: np.random.Generator
) -> np.ndarray:
    """Sample, leaving room for the edges that must be added to keep every component connected."""
    reserve = 0
    while True:
        chances = capped_chances(leverages, budget - reserve)
        weights = _systematic(chances, budget - reserve, rng)
        labels = components(edges[np.flatnonzero(weights)])
        missing = rank - (edges.size - labels.max() - 1)
        if missing <= reserve:
            break
        reserve = min(max(missing, 5 * reserve // 4) + missing // 8, rank)
    if missing:
        joins, shares = _joining(edges, leverages, labels)
        weights[joins] = 1 / np.maximum(chances[joins], shares)
    return _balanced(edges, weights, chances < 1)


def _joining(
    edges: Edges, leverages: np.ndarray, labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The edges of largest leverage that join these pieces into the graph's own components; and
    each one's share of the weight between its two pieces, which it is to stand for.
    """
    between = np.flatnonzero(labels[edges.tails] != labels[edges.heads])
    between = between[np.argsort(-leverages[between], kind="stable")]
    pieces = Edges(
        labels.max() + 1,
        labels[edges.tails[between]].astype(int),
        labels[edges.heads[between]].astype(int),
        np.arange(len(between), 0.0, -1),  # ranks, so that the first of a tie wins
    )
    chosen = maximum_spanning_forest(pieces)
    pair = np.unique(pieces.keys(), return_inverse=True)[1]
    totals = np.bincount(pair, edges.weights[between])
    return between[chosen], edges.weights[between[chosen]] / totals[pair[chosen]]


def _balanced(edges: Edges, weights: np.ndarray, is_random: np.ndarray) -> np.ndarray:
    """Rescale the sampled edges until each vertex has about its own weighted degree again."""
    wanted = replace(edges, weights=edges.weights * is_random).degrees()
    drawn = np.flatnonzero(is_random & (weights > 0))
    sample, factors = edges[drawn], np.ones(len(drawn))
    for _ in range(_BALANCING_ROUNDS):
        degrees = replace(sample, weights=sample.weights * weights[drawn] * factors).degrees()
        ratios = np.sqrt(np.divide(wanted, degrees, out=np.ones_like(wanted), where=degrees > 0))
        # Within limits, or one light edge could be made to stand for many heavy ones.
        factors = np.clip(factors * ratios[sample.tails] * ratios[sample.heads], 1 / 4, 4)
    weights[drawn] *= factors
    return weights
