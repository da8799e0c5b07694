"""Lowering kappa by exchanging terms, each of which is either absent or has a weight of its own.

A round sets a barrier just outside each end of the spectrum, and prices the two potentials so that
their total moves, to first order, as a soft log kappa does. It then adds the cheapest term of a
pool and removes the cheapest, over and over. A term that has just moved may not move back, so the
search climbs out of local minima; in a graph, that finds the chains of swaps that keep the degrees
even. The barriers close in from round to round, and the best set that was met is the answer.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy.linalg

from algorithms.barrier import dense
from algorithms.barrier.engine import NEGLIGIBLE_LEVERAGE
from algorithms.barrier.families import Differences, RankOne
from algorithms.barrier.swaps import ADD, REMOVE, Swaps

# The constants were tuned together on vectors and on random, geometric and clustered graphs.
# The upper barrier's distance, relative to the largest eigenvalue. The lower one's is twice that.
_FIRST_GAP, _LAST_GAP = 0.1, 0.008
# Below this log kappa the gaps shrink in proportion, as the spectrum's width does.
_FULL_GAP_FROM = 1.0
_SWAPS_PER_DIMENSION, _LEAST_SWAPS = 0.25, 40
# A term that has moved stays where it is for this many swaps.
_TENURE = 3
# The pool has at most this many kept terms for each dimension, and as many others.
_POOL_PER_DIMENSION, _LEAST_POOL = 6, 200
_POINTS_PER_DIMENSION, _LEAST_POINTS = 2, 800
# Single precision is twice as fast, but cannot follow the least eigenvalue past this kappa.
_SINGLE_PRECISION_FROM, _SINGLE_PRECISION_KAPPA = 128, 1e3


def exchanged(
    family: RankOne,
    weights: np.ndarray,
    kept: np.ndarray,
    rounds: int,
    rng: np.random.Generator,
    on_round: Callable[[], None],
) -> np.ndarray:
    """As many terms as `kept`, ascending, with a kappa that is no worse but for rounding.

    `weights` has the weight that each candidate takes if it is kept.
    """
    is_kept = np.zeros(family.count, dtype=bool)
    is_kept[kept] = True
    best, least, dtype = kept, math.inf, family.dtype
    total = family.plain_sum(kept, weights[kept])
    for gap in [*np.geomspace(_FIRST_GAP, _LAST_GAP, rounds), None]:
        rounded = total.astype(dtype)
        values = scipy.linalg.eigvalsh(rounded, lower=False, check_finite=False).astype(float)
        resolution = 100 * np.finfo(dtype).eps * values[-1]
        kappa = values[-1] / values[0] if values[0] > resolution else math.inf
        if kappa < least:
            best, least = np.flatnonzero(is_kept), kappa
        if gap is None:
            break
        if family.dimension >= _SINGLE_PRECISION_FROM:
            dtype = dense.single(dtype) if kappa < _SINGLE_PRECISION_KAPPA else family.dtype
        barriers = _barriers(values, float(gap), (weights * family.leverages)[is_kept])
        added, removed = _round(family, weights, is_kept, total, dtype, values, barriers, rng)
        is_kept[added], is_kept[removed] = True, False
        total += family.plain_sum(added, weights[added])
        total -= family.plain_sum(removed, weights[removed])
        on_round()
    return best


def round_work(scoring_work: float, dimension: int) -> float:
    """Rough seconds for a round on one core, fitted to graphs and vectors of rank 60 to 2,000."""
    return 0.01 + 2 * scoring_work + 1.5e-7 * dimension**2 + 3e-10 * dimension**3


def _barriers(values: np.ndarray, gap: float, sizes: np.ndarray) -> tuple[float, float]:
    """For a sum with these eigenvalues, whose terms have these norms."""
    least, largest = max(values[0], 0.02 * values.mean()), values[-1]
    gap *= min(math.log(largest / least) / _FULL_GAP_FROM, 1)
    # A typical term has this much along one eigenvector, and must fit inside the barriers.
    room = float(np.median(sizes)) / len(values)
    return values[0] - max(2 * gap * least, room), largest + max(gap * largest, room)


def _round(
    family: RankOne,
    weights: np.ndarray,
    is_kept: np.ndarray,
    total: np.ndarray,
    dtype: np.dtype,
    values: np.ndarray,
    barriers: tuple[float, float],
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """The terms to add, and as many to remove."""
    inverses, prices = [], np.empty(2)
    for side, (sign, barrier) in enumerate(zip((1, -1), barriers, strict=True)):
        shifted = np.multiply(total, sign, dtype=dtype, order="F")
        shifted[np.diag_indices(len(total))] -= sign * barrier
        factor = dense.inverse_factor(shifted)
        if factor is None:  # the gap is below the rounding error, so there is nothing to gain
            return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        inverses.append(dense.mirrored(dense.lapack("lauum", factor)(factor)[0]))
        end = max(values[0], values[0] - barrier) if sign == 1 else values[-1]
        prices[side] = 1 / (end * ((values - barrier) ** -2).sum())
    descent = sum(
        float(price) * dense.upper_gram(inverse)
        for price, inverse in zip(prices * (1, -1), inverses, strict=True)
    )
    pool, terms = _pool(family, weights, is_kept, np.asarray(descent), rng)
    count = max(int(_SWAPS_PER_DIMENSION * family.dimension), _LEAST_SWAPS)
    before = is_kept[pool]
    after = _swap(Swaps(terms, inverses, prices, 2 * count), before, count)
    return pool[after & ~before], pool[before & ~after]


def _pool(
    family: RankOne,
    weights: np.ndarray,
    is_kept: np.ndarray,
    descent: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, Differences]:
    """Terms on both sides that are likely to move, as many as tables of their points can hold."""
    candidates = np.flatnonzero(is_kept | (family.leverages > NEGLIGIBLE_LEVERAGE))
    gains = weights[candidates] * family.scores(descent, candidates)
    is_inside = is_kept[candidates]
    size = max(_POOL_PER_DIMENSION * family.dimension, _LEAST_POOL)
    while True:
        pool = np.r_[
            candidates[is_inside][_best_and_random(-gains[is_inside], size, rng)],
            candidates[~is_inside][_best_and_random(gains[~is_inside], size, rng)],
        ]
        excess = family.point_count(pool) / max(
            _POINTS_PER_DIMENSION * family.dimension + 1, _LEAST_POINTS
        )
        if excess <= 1:
            return pool, family.differences(pool, weights[pool])
        size = int(size / max(excess, 1.1))


def _best_and_random(merits: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """The places of the best, who all mend the same few directions, and of others for variety."""
    if len(merits) <= size:
        return np.arange(len(merits))
    count = 3 * size // 4
    order = np.argpartition(-merits, count)
    return np.r_[order[:count], rng.choice(order[count:], size - count, replace=False)]


def _swap(swaps: Swaps, is_kept: np.ndarray, count: int) -> np.ndarray:
    """Which terms of the pool are kept after up to `count` swaps."""
    is_kept, free_from = is_kept.copy(), np.zeros(len(is_kept), dtype=int)
    for swap in range(count):
        pair = []
        for direction in (ADD, REMOVE):
            costs = swaps.costs(direction)
            costs[(is_kept == (direction == ADD)) | (free_from > swap)] = np.inf
            term = int(costs.argmin())
            if not costs[term] < np.inf:
                return is_kept
            swaps.move(term, direction)
            pair.append(term)
        is_kept[pair], free_from[pair] = (True, False), swap + _TENURE
    return is_kept
