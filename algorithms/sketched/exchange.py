"""Exchanging edges at one common weight, without dense matrices.

Each round draws the two filtered blocks of `ends`. An edge's merit is high if its voltages are
large at the lower end and small at the upper one, averaged over the last few rounds. It is lowered
if the edge's ends already have more than their share of weighted degree, which blocks of so few
vectors see only roughly. The worst kept edges then give way to the best others. A spanning forest
of the kept edges is never dropped, so no component splits.
"""

import itertools
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from operator import itemgetter

import numpy as np

from algorithms.barrier.barriers import LOWER, UPPER
from algorithms.descent import read_only
from algorithms.equal_weights import Names, common_weight, warn_of_a_miss
from algorithms.inputs.compiled import kernel
from algorithms.inputs.forests import maximum_spanning_forest
from algorithms.inputs.graphs import Edges
from algorithms.kernels.blocks import ends_of, squared_voltages
from algorithms.kernels.threads import Threads
from algorithms.sampling import neighbours_together, rough_leverages, within_budget
from algorithms.sketched.bands import ROOM, as_one_band
from algorithms.sketched.ends import End, Pencil
from algorithms.sketched.growth import best_first
from algorithms.sketched.process import ROUNDS, guide_factor, predicted_work, stand_in_weights
from algorithms.sparsifiers import Sparsifier
from algorithms.targets import Target
from polynomials.limits import Progress, require_affordable

# The constants were tuned together on geometric, random, power-law and clustered graphs.
# The start is the best of some samples, whose chances follow these powers of the leverages.
_POWERS = 1, 2.5, 8
# The share of the kept edges that one round exchanges.
_FIRST_SHARE, _LAST_SHARE = 0.015, 0.001
_MOMENTUM = 0.7
_DEGREE_PRICE = 5.0
# Voltages below this share of the mean are mostly noise, and count for less.
_FAINT = 0.3
_CANDIDATES_PER_SWAP = 30
# The second half of the rounds is measured this often, and the best measured is the answer.
_MEASURED_EVERY = 7
# The time, as a multiple of that for unequal weights.
_WORK_FACTOR = 2


def sketched_at_one_weight(
    graph: Edges,
    rank: int,
    target: Target,
    names: Names,
    rng: np.random.Generator,
    max_work: float,
    progress: Progress | None,
) -> Sparsifier:
    """A multiplier for each edge of a simple graph with no isolated vertex.

    The leverages are only estimates, which prove nothing, so no graph is refused as too uneven.
    """
    if len(graph) <= target.terms:
        return Sparsifier(read_only(np.ones(len(graph))), 1, 1)
    work = _WORK_FACTOR * predicted_work(graph.size, len(graph), target.terms)
    require_affordable("the sketched search at one weight", work=work, max_work=max_work)
    done = itertools.count(1)

    def on_round() -> None:
        if progress is not None:
            progress(next(done), ROUNDS)

    kept, least, largest, leverages = _exchange(
        as_one_band(graph), rank, target.terms, rng, on_round
    )
    warn_of_a_miss(largest / least, rank, target, leverages, names, stacklevel=4)
    weight = common_weight(target.scale(least / ROOM, largest * ROOM))
    multipliers = np.zeros(len(graph))
    multipliers[kept] = weight
    return Sparsifier(read_only(multipliers), weight * least, weight * largest)


def _exchange(
    graph: Edges, rank: int, budget: int, rng: np.random.Generator, on_round: Callable[[], None]
) -> tuple[np.ndarray, float, float, np.ndarray]:
    """The places of `budget` edges; estimates from inside of their extreme eigenvalues; and every
    edge's leverage, roughly.
    """
    graph, order = neighbours_together(graph, rng)
    leverages = rough_leverages(graph, rank, rng, np.inf, None)
    factor = guide_factor(graph, leverages, rank, rng)
    sampled = stand_in_weights(graph, leverages, rank, budget, rng)
    seen = np.flatnonzero(sampled)
    candidates, seen_leverages = graph[seen], leverages[seen]
    starts = [_start(candidates, seen_leverages**power, rank, budget, rng) for power in _POWERS]
    # At this scale the mean eigenvalue is near 1, as the ends expect.
    scale = rank / seen_leverages[starts[0]].sum()
    end_rngs = map(np.random.default_rng, rng.integers(2**63, size=2))
    with ExitStack() as stack:
        threads = stack.enter_context(Threads.for_edges(len(seen)))
        ends = [
            End(sign, graph.size, factor, end_rng, stack.enter_context(Threads(threads.count)))
            for sign, end_rng in zip((LOWER, UPPER), end_rngs, strict=True)
        ]
        weights = scale * candidates.weights
        pencil = Pencil(graph.reweighted(sampled), factor.dtype, starts[0], weights[starts[0]])
        kept = seen[_run(pencil, weights, starts, ends, threads, on_round)]
        pencil = Pencil(graph, factor.dtype, kept, scale * graph.weights[kept])
        least, largest = threads.map(lambda end: _measure(end, pencil), ends)
    in_given_order = np.empty(len(graph))
    in_given_order[order] = np.minimum(leverages, 1)
    return order[kept], least / scale, largest / scale, in_given_order


def _start(
    graph: Edges, leverages: np.ndarray, rank: int, budget: int, rng: np.random.Generator
) -> np.ndarray:
    """A connected sample by leverage, filled up to the budget; ascending."""
    priorities = leverages / rng.exponential(size=len(graph))
    priorities[within_budget(graph, leverages, budget, rank, rng) > 0] = np.inf
    return np.sort(np.argpartition(-priorities, budget - 1)[:budget])


def _measure(end: End, pencil: Pencil) -> float:
    end.draw(pencil, refactorise=True)
    return end.measure(pencil)


def _run(
    pencil: Pencil,
    weights: np.ndarray,
    starts: list[np.ndarray],
    ends: list[End],
    threads: Threads,
    on_round: Callable[[], None],
) -> np.ndarray:
    """The best edges that were measured. `weights` has the one that each edge takes if kept."""
    pairs, degrees = ends_of(pencil.graph), pencil.graph.degrees()
    merits = np.zeros(len(weights))

    def measured(kept: np.ndarray) -> tuple[float, np.ndarray]:
        pencil.keep(kept, weights[kept])
        least, largest = threads.map(lambda end: _measure(end, pencil), ends)
        return largest / least, kept

    best = min(map(measured, starts), key=itemgetter(0))
    pencil.keep(best[1], weights[best[1]])
    for done, share in enumerate(np.linspace(_FIRST_SHARE, _LAST_SHARE, ROUNDS), start=1):
        threads.map(lambda end: end.draw(pencil, refactorise=True), ends)
        low, high = (
            weights * squared_voltages(*pairs, end.block, threads) / end.energy for end in ends
        )
        both = low + high
        merits *= _MOMENTUM
        merits += (1 - _MOMENTUM) * (low - high) / (both + _FAINT * both.mean())
        count = max(int(share * len(pencil.kept)), 1)
        kept = _swapped(replace(pencil.graph, weights=weights), pencil.kept, merits, degrees, count)
        pencil.keep(kept, weights[kept])
        if 2 * done > ROUNDS and (ROUNDS - done) % _MEASURED_EVERY == 0:
            best = min(best, measured(kept), key=itemgetter(0))
        on_round()
    return best[1]


def _swapped(
    edges: Edges, kept: np.ndarray, merits: np.ndarray, degrees: np.ndarray, count: int
) -> np.ndarray:
    """`kept` after up to `count` swaps, ascending. `degrees` are those of the whole graph."""
    tails, heads = ends_of(edges)

    def priced(present: np.ndarray, places: np.ndarray | slice) -> np.ndarray:
        held = edges[present].degrees()
        due = np.median(held / degrees) * degrees
        prices = _DEGREE_PRICE * np.log(held / due + 0.01) / due
        at_ends = prices[tails[places]] + prices[heads[places]]
        return np.asarray(merits[places] - edges.weights[places] * at_ends)

    worth = priced(kept, kept)
    worth[maximum_spanning_forest(replace(edges[kept], weights=worth))] = np.inf
    worst = kept[best_first(-worth, _CANDIDATES_PER_SWAP * count)]
    removed = _matching(worst, tails, heads, edges.size, count)
    worth = priced(np.setdiff1d(kept, removed, assume_unique=True), slice(None))
    worth[kept] = -np.inf
    best = best_first(worth, _CANDIDATES_PER_SWAP * count)
    added = _matching(best, tails, heads, edges.size, len(removed))
    return np.union1d(np.setdiff1d(kept, removed[: len(added)], assume_unique=True), added)


@kernel
def _matching(
    candidates: np.ndarray, tails: np.ndarray, heads: np.ndarray, size: int, count: int
) -> np.ndarray:
    """The first `count` candidates that share no vertex with an earlier choice."""
    is_met, chosen, taken = np.zeros(size, np.bool_), np.empty(count, np.int64), 0
    for edge in candidates:
        if taken < count and not (is_met[tails[edge]] or is_met[heads[edge]]):
            is_met[tails[edge]] = is_met[heads[edge]] = True
            chosen[taken] = edge
            taken += 1
    return chosen[:taken]
