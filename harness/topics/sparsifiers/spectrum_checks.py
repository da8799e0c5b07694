"""Checking sparsifiers of graphs, hypergraphs, vectors and semidefinite sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from algorithms.inputs.forests import UnresolvableError, graph_rank
from algorithms.inputs.graphs import Edges, middle_exponent
from harness.topics.sparsifiers import claims
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.use_checks import Comparison
from harness.verify import bounds
from harness.verify.checks import Check
from harness.verify.spectral import MAX_MEMORY, UNBOUNDED, Extremes, graph_extremes, sum_extremes
from polynomials import TooLargeError
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import on_span, spanning_columns


@dataclass(frozen=True)
class Verified:
    """The checks, and what they measured.

    `extremes` is None if the weights are not valid, or else for the reason in `unmeasured`.
    `common_weight` is the one multiplier of a sparsifier that should have only one.
    """

    checks: list[Check]
    ranks: tuple[int, int] = (0, 0)
    counts: tuple[int, int] = (0, 0)
    extremes: Extremes | None = None
    unmeasured: str = ""
    comparison: Comparison | None = None
    common_weight: float | None = None


def check_graph(
    name: str,
    graph: Edges,
    sparsifier: Edges,
    guarantee: Guarantee,
    *,
    costs: Sequence[np.ndarray] = (),
    max_memory: float = MAX_MEMORY,
) -> Verified:
    """`graph` is sorted, as `Edges.from_arcs` leaves it. A cost has a value for each edge."""
    places = graph.places(sparsifier.tails, sparsifier.heads)
    is_valid = (places >= 0) & _are_valid(sparsifier.weights)
    if faults := int((~is_valid).sum()) + len(places) - len(np.unique(sparsifier.keys())):
        return Verified([claims.VALID_WEIGHTS.judge(name, faults)])
    weights = np.zeros(len(graph))
    weights[places] = sparsifier.weights
    costs = [cost for cost in costs if cost.any()]
    counts = int(np.count_nonzero(weights)), len(graph)
    verified = _check_laplacians(name, graph, weights, guarantee, counts, len(costs), max_memory)
    if costs:
        both = ExactArray.of(np.array([weights, graph.weights]))
        totals = both @ ExactArray.of(np.array(costs).T)
        change = max(abs(Fraction(new, old) - 1) for new, old in totals.real.T)
        values, keeps_all = guarantee.symbols(*verified.ranks), verified.checks[0].vacuous
        verified.checks.append(claims.TOTALS.judge(name, change, values, vacuous=keeps_all))
    if guarantee.theorem.has_one_weight:
        return _with_one_weight(name, verified, graph.weights, weights)
    return verified


def check_hypergraph(
    name: str,
    hyperedges: Sequence[Sequence[int]],
    weights: np.ndarray,
    multipliers: np.ndarray,
    guarantee: Guarantee,
) -> Verified:
    if faults := _faults(multipliers, len(hyperedges)):
        return Verified([claims.VALID_WEIGHTS.judge(name, faults)])
    owners, tails, heads = np.array(
        [(at, *pair) for at, each in enumerate(hyperedges) for pair in combinations(set(each), 2)]
    ).T
    # The enclosures allow for one rounding of each product, but not for an underflow.
    weights = np.ldexp(weights, -middle_exponent(weights[weights > 0]))
    with np.errstate(over="ignore", under="ignore"):
        products = weights * multipliers
    is_normal = np.isfinite(products) & (products >= np.finfo(float).tiny)
    if not is_normal[(weights > 0) & (multipliers > 0)].all():
        raise TooLargeError("a hyperedge's new weight is outside the range of floats")
    cliques = Edges(int(max(tails.max(), heads.max())) + 1, tails, heads, weights[owners])
    counts = int(np.count_nonzero(multipliers)), len(hyperedges)
    return _check_laplacians(name, cliques, products[owners], guarantee, counts, 0)


def check_sums(
    name: str,
    lower: ExactArray,
    upper: ExactArray | None,
    weights: np.ndarray,
    guarantee: Guarantee,
) -> Verified:
    """A family is rows or a stack of matrices. `upper` may be `lower`, or None for coordinates."""
    if faults := _faults(weights, len(lower)):
        return Verified([claims.VALID_WEIGHTS.judge(name, faults)])
    lower_rank, below = _family_extremes(lower, weights)
    if upper is None:
        upper_rank, largest = len(weights), bounds.as_interval(Fraction(weights.max()))
    else:
        upper_rank, above = (
            (lower_rank, below) if upper is lower else _family_extremes(upper, weights)
        )
        largest = above.largest
    extremes = Extremes(below.least, largest)
    ranks, counts = (lower_rank, upper_rank), (int(np.count_nonzero(weights)), len(weights))
    checks = [
        *guarantee.judge(name, ranks, counts, extremes),
        claims.VALID_WEIGHTS.judge(name, 0),
    ]
    verified = Verified(checks, ranks, counts, extremes)
    if guarantee.theorem.has_one_weight:
        return _with_one_weight(name, verified, np.ones(len(weights)), weights)
    return verified


def _with_one_weight(name: str, verified: Verified, old: np.ndarray, new: np.ndarray) -> Verified:
    """Look for the float whose rounded products with the old weights are the new ones."""
    old, new = old[new > 0], new[new > 0]
    with np.errstate(over="ignore", invalid="ignore"):
        # A rounded product over its factor is within two floats of the multiplier.
        middle = np.sort(new / old)[len(new) // 2] if len(new) else 1.0
        multipliers = middle + np.spacing(middle) * np.array([0, -0.5, -1, 1, -2, 2])
        faults = [int(np.count_nonzero(multiplier * old != new)) for multiplier in multipliers]
    check = claims.ONE_WEIGHT.judge(name, min(faults), vacuous=verified.checks[0].vacuous)
    common_weight = float(multipliers[np.argmin(faults)])
    return replace(verified, checks=[*verified.checks, check], common_weight=common_weight)


def _check_laplacians(
    name: str,
    graph: Edges,
    weights: np.ndarray,
    guarantee: Guarantee,
    counts: tuple[int, int],
    totals: int,
    max_memory: float = MAX_MEMORY,
) -> Verified:
    sparsifier, rank = graph.reweighted(weights), graph_rank(graph)
    extremes, ranks, unmeasured = None, (rank + totals, rank + totals), ""
    try:
        extremes = graph_extremes(graph, sparsifier, max_memory)
    except UnresolvableError as error:
        unmeasured = str(error)
    # The answer is still delivered if nothing is known, with the theorem's bounds undecided.
    unknown = bounds.Interval(Fraction(0), UNBOUNDED)
    checks = [
        *guarantee.judge(name, ranks, counts, extremes or Extremes(unknown, unknown, "numerical")),
        claims.VALID_WEIGHTS.judge(name, 0),
        claims.CONNECTED.judge(name, rank - graph_rank(sparsifier)),
    ]
    return Verified(checks, ranks, counts, extremes, unmeasured)


def _family_extremes(family: ExactArray, weights: np.ndarray) -> tuple[int, Extremes]:
    support = np.flatnonzero(weights)
    if len(family.shape) == 3:
        stack = on_span(family)
        whole, part = stack.sum(), stack[support].scaled(weights[support, None, None]).sum()
    else:
        rows = family[:, spanning_columns(family)]
        whole, part = (
            rows.gram(),
            rows[support].scaled(weights[support, None]).adjoint() @ rows[support],
        )
    return len(whole), sum_extremes(whole, part)


def _are_valid(weights: np.ndarray) -> np.ndarray:
    return np.asarray(np.isfinite(weights) & (weights >= 0))


def _faults(weights: np.ndarray, count: int) -> int:
    return int((~_are_valid(weights)).sum()) + abs(len(weights) - count)
