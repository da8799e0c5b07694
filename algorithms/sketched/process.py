"""One run of the sketched barrier method, on a graph whose weights fit in double precision.

It starts from a sample by resistance. Each round then moves every log-weight along the gradient of
a soft log kappa, and the earlier rounds add edges until the budget is spent. The constants were
tuned together on geometric, random, power-law and clustered graphs and on meshes.
"""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms.barrier.barriers import LOWER, UPPER
from algorithms.inputs.forests import maximum_spanning_forest
from algorithms.inputs.graphs import Edges
from algorithms.kernels.elimination import ApproximateFactor
from algorithms.kernels.lanes import new_block
from algorithms.kernels.threads import Threads
from algorithms.sampling import capped_chances, neighbours_together, rough_leverages, within_budget
from algorithms.sketched.ends import End, Pencil
from algorithms.sketched.growth import Growth

ROUNDS = 56

_STARTING_SHARE = 0.65
# A smaller sample than this many edges for each vertex is mostly the edges that join its pieces.
_LEAST_SAMPLE = 1.1
_GROWING_SHARE = 0.75
_SETTLING_ROUNDS = 6
# The step in the log-weights falls from the first to the last once the budget is spent.
_FIRST_STEP, _LAST_STEP = 0.17, 0.05
# Below this log kappa the step shrinks in proportion, or its own noise would set kappa.
_FULL_STEP_FROM = 1.2
_MOMENTUM = 0.7
# A new edge starts at this share of the weight that a sample of the whole budget would give it.
_NEW_WEIGHT = 0.8
# H is factorised again when its edges beyond a forest have grown by this factor, or this late.
_STALE_GROWTH, _STALE_ROUNDS = 1.1, 12
# G is preconditioned by a sample with this many edges for each vertex.
_GUIDE_EDGES = 8
# The rounds see a denser G through a sample this dense, or of this many times the budget.
_STAND_IN_EDGES, _STAND_IN_BUDGETS = 100, 25
# Single precision keeps three digits of each voltage if no potential is this many times larger.
_SINGLE_PRECISION_RANGE = 1e4


def predicted_work(vertices: int, edges: int, budget: int) -> float:
    """Rough seconds on one core, fitted to geometric and random graphs of 4,000 to 1e6 vertices."""
    seen = min(edges, max(_STAND_IN_EDGES * vertices, _STAND_IN_BUDGETS * budget))
    return 0.1 + 6e-5 * vertices + 2e-5 * budget + 4e-6 * seen + 1e-6 * edges


def sparsify_band(
    graph: Edges,
    rank: int,
    budget: int,
    fixed: int,
    rng: np.random.Generator,
    on_round: Callable[[], None],
) -> tuple[np.ndarray, float, float]:
    """A multiplier for each edge, and estimates from inside of the extreme eigenvalues.

    The first `fixed` edges are kept as they are, and count towards the budget.
    """
    graph, order = neighbours_together(graph, rng)
    leverages = rough_leverages(graph, rank, rng, math.inf, None)
    factor_rng, start_rng, *end_rngs = map(np.random.default_rng, rng.integers(2**63, size=4))
    weights = graph.weights if fixed else stand_in_weights(graph, leverages, rank, budget, rng)
    seen = slice(None) if weights is graph.weights else np.flatnonzero(weights)
    stand_in = replace(graph, weights=weights)[seen]
    resistances, is_fixed = (leverages / graph.weights)[seen], order[seen] < fixed
    with ExitStack() as stack:
        threads = stack.enter_context(Threads.for_edges(len(stand_in)))
        factor, start = threads.both(
            partial(guide_factor, graph, leverages, rank, factor_rng),
            partial(_start, stand_in, resistances, rank, budget, is_fixed, start_rng),
        )
        # The two ends run side by side, and each may share out its loops among all the cores, so
        # that none idles when the other end has finished.
        ends = [
            End(sign, graph.size, factor, end_rng, stack.enter_context(Threads(threads.count)))
            for sign, end_rng in zip((LOWER, UPPER), end_rngs, strict=True)
        ]
        pencil = Pencil(stand_in, factor.dtype, *start)
        _run(pencil, resistances, rank, budget, is_fixed, ends, threads, on_round)
        kept, sparsifier = np.arange(len(graph))[seen][pencil.kept], pencil.sparsifier
        if len(stand_in) < len(graph):
            pencil = Pencil(graph, factor.dtype, kept, sparsifier.weights)
        least, largest = threads.map(lambda end: end.measure(pencil), ends)
    multipliers = np.zeros(len(graph))
    multipliers[order[kept]] = sparsifier.weights / graph.weights[kept]
    return multipliers, least, largest


def stand_in_weights(
    graph: Edges, leverages: np.ndarray, rank: int, budget: int, rng: np.random.Generator
) -> np.ndarray:
    """The graph as the rounds see it: a sample of it, if it is very dense."""
    size = max(_STAND_IN_EDGES * rank, _STAND_IN_BUDGETS * budget)
    return _sample(graph, leverages, size, rank, rng)


def _sample(
    graph: Edges, leverages: np.ndarray, size: int, rank: int, rng: np.random.Generator
) -> np.ndarray:
    """A weight for each edge, of which at most `size` are not zero."""
    if size >= len(graph):
        return graph.weights
    return np.asarray(graph.weights * within_budget(graph, leverages, size, rank, rng))


def guide_factor(
    graph: Edges, leverages: np.ndarray, rank: int, rng: np.random.Generator
) -> ApproximateFactor:
    """An approximate inverse of L_G, in the least precision that will do."""
    guide = graph.reweighted(_sample(graph, leverages, _GUIDE_EDGES * rank, rank, rng))
    factor = ApproximateFactor(guide, int(rng.integers(2**63)))
    factor.convert(np.float32 if _fits_single_precision(graph, factor, rng) else np.float64)
    return factor


def _start(
    graph: Edges,
    resistances: np.ndarray,
    rank: int,
    budget: int,
    is_fixed: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """The first edges, ascending, and their weights: a sample, or a random spanning forest."""
    leverages, size = graph.weights * resistances, int(_STARTING_SHARE * budget)
    if size >= _LEAST_SAMPLE * rank and not is_fixed.any():
        weights = _sample(graph, leverages, size, rank, rng)
        return np.flatnonzero(weights), weights[weights > 0]
    keys = np.where(is_fixed, np.inf, leverages / rng.exponential(size=len(graph)))
    forest = maximum_spanning_forest(replace(graph, weights=keys))
    kept = np.union1d(forest, np.flatnonzero(is_fixed))
    chances = np.where(is_fixed[kept], 1, capped_chances(leverages, budget)[kept])
    return kept, graph.weights[kept] / chances


def _run(
    pencil: Pencil,
    resistances: np.ndarray,
    rank: int,
    budget: int,
    is_fixed: np.ndarray,
    ends: list[End],
    threads: Threads,
    on_round: Callable[[], None],
) -> None:
    kept, weights = pencil.kept, pencil.sparsifier.weights
    velocities, growing_rounds = np.zeros(len(kept)), int(_GROWING_SHARE * ROUNDS)
    growth, chances = threads.both(
        lambda: Growth(pencil.graph, resistances, pencil.dtype),
        lambda: capped_chances(pencil.graph.weights * resistances, budget),
    )
    factorised_cycles, factorised_round = -1, 0
    for done in range(ROUNDS):
        cycles, age = len(kept) - rank, done - factorised_round
        is_stale = cycles > _STALE_GROWTH * factorised_cycles or age >= _STALE_ROUNDS
        if is_stale:
            factorised_cycles, factorised_round = cycles, done
        low, high = threads.map(partial(End.draw, pencil=pencil, refactorise=is_stale), ends)

        lateness = max(done - growing_rounds, 0) / (ROUNDS - growing_rounds)
        step = _FIRST_STEP + lateness * (_LAST_STEP - _FIRST_STEP)
        step *= min(abs(math.log(ends[1].quotient / ends[0].quotient)) / _FULL_STEP_FROM, 1)
        # The last rounds add nothing, since a new edge needs a few rounds to settle.
        free = budget - len(kept) if done < ROUNDS - _SETTLING_ROUNDS else 0
        count = math.ceil(free / max(growing_rounds - done, 1))
        new, _ = threads.both(
            partial(growth.choose, ends, pencil, count, threads),
            partial(_reweight, weights, velocities, low, high, step * ~is_fixed[kept]),
        )
        if len(new):
            mean_eigenvalue = np.sum(weights * resistances[kept]) / rank
            added = _NEW_WEIGHT * mean_eigenvalue * pencil.graph.weights[new] / chances[new]
            places = np.searchsorted(kept, new)
            kept, velocities = np.insert(kept, places, new), np.insert(velocities, places, 0)
            weights = np.insert(weights, places, added)
        pencil.keep(kept, weights)
        on_round()


def _reweight(
    weights: np.ndarray,
    velocities: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    steps: np.ndarray,
) -> None:
    """In place. `low` and `high` are each edge's squared voltages at the two ends."""
    velocities *= _MOMENTUM
    velocities += (1 - _MOMENTUM) * (low - high) / (low + high + np.finfo(np.float32).tiny)
    weights *= np.exp(steps * velocities)


def _fits_single_precision(
    graph: Edges, factor: ApproximateFactor, rng: np.random.Generator
) -> bool:
    """Random potentials with covariance B have voltages near 1 / sqrt(degree) at each vertex."""
    potentials, degrees = new_block(graph.size, np.float64), graph.degrees()
    rng.random(out=potentials)
    potentials -= 0.5
    factor.colour(potentials)
    spread = np.einsum("ij,ij,i->i", potentials, potentials, degrees).max()
    is_in_range = 1e-12 < degrees.min() <= degrees.max() < 1e12
    return bool(spread < _SINGLE_PRECISION_RANGE**2 and is_in_range)
