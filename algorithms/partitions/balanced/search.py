"""Rounds of annealing, with more weight each time on whatever is still out of balance."""

import math
from collections.abc import Callable

import numpy as np

from algorithms.partitions.balanced.annealing import anneal
from algorithms.partitions.balanced.energy import Energy, Excess
from polynomials.limits import Progress, steps

POOL = 2_000
# The pairs that are tried at each temperature, and the most passes over all pairs that this takes.
_PAIRS, _MAX_PASSES = 6_000_000, 100
# Few features are soon balanced. With many, one pool gains from more passes and slower cooling.
_MANY_DIRECTIONS, _CAREFUL_PASSES = 20, 4
_COOLING, _CAREFUL_COOLING = 0.8, 0.95
_MAX_ROUNDS_OF_ALL, _ROUNDS_PER_POOL = 24, 3
_MAX_COUNT_EMPHASIS = 256
# With more categories than this, exact counts can leave no freedom for the numbers.
_FEW_CATEGORIES = 8
_SIZE_WEIGHT = 30


def search(
    energy: Energy,
    labels: np.ndarray,
    sources: np.ndarray,
    against_chance: Callable[[np.ndarray], np.ndarray],
    rng: np.random.Generator,
    progress: Progress | None,
) -> np.ndarray:
    """Labels of the groups, improved from these.

    `against_chance` gives each column's gap, over the most that is acceptable, for some labels.
    `sources` says which column each linear feature is from.
    """
    lengths, variances = energy.lengths()
    _weigh_counts(energy, lengths, variances)
    count, emphasis = len(labels), 1
    rounds, counts_come_first = rounds_for(count), energy.categories <= _FEW_CATEGORIES
    excess = energy.excess(labels)
    best, least = labels, (True, math.inf, math.inf, math.inf)
    for done in steps(rounds, progress):
        pool = _pool(energy, excess, labels, lengths if done == 0 else None, rng)
        has_many_directions = excess.products.shape[1] >= _MANY_DIRECTIONS
        is_careful = done == 0 and count <= POOL and has_many_directions
        trial = _annealed(energy, excess, labels, pool, rng, is_careful=is_careful)
        trial_excess = energy.excess(trial)
        is_better = count <= POOL or energy.value(trial_excess) < energy.value(excess)
        if is_better and _sizes_are_near(energy, trial_excess):
            labels, excess = trial, trial_excess
        ratios = against_chance(labels)
        uneven = 0.0 if energy.has_groups else float(np.floor(abs(excess.counts) + 1e-9).sum())
        worst = float(ratios.max(initial=1))
        score = (counts_come_first and uneven > 0, worst, uneven, energy.of_numbers(excess))
        if count > POOL or score < least:
            best, least = labels, score
        if count <= POOL and not uneven and worst <= 1:
            break
        if uneven and (counts_come_first or worst <= 1) and emphasis < _MAX_COUNT_EMPHASIS:
            energy.count_weights *= 2
            emphasis *= 2
        energy.weights[np.isin(sources, np.flatnonzero(ratios > 1))] *= 2
    if progress:
        progress(rounds, rounds)
    return best


def rounds_for(count: int) -> int:
    """The most rounds. A random start is out by the root of the count, and a pool mends so much."""
    if count <= POOL:
        return max(3, min(_MAX_ROUNDS_OF_ALL, 4 * POOL // count))
    return math.ceil(_ROUNDS_PER_POOL * math.sqrt(count / POOL))


def _weigh_counts(energy: Energy, lengths: np.ndarray, variances: np.ndarray) -> None:
    """So that counts as a whole weigh as much as numbers, and the sizes of parts far more."""
    if energy.has_groups:
        energy.count_weights /= np.maximum(variances, 1)
    total = float(variances @ energy.count_weights)
    energy.count_weights *= max(float(lengths.mean()), 1) / max(total, 0.5)
    if energy.has_groups:
        energy.count_weights[0] *= _SIZE_WEIGHT


def _sizes_are_near(energy: Energy, excess: Excess) -> bool:
    """Groups may leave a part off its size by less than the largest of them, but never empty."""
    if not energy.has_groups:
        return True
    errors = excess.counts[:, 0]
    sizes = errors + energy.shares * len(energy.groups)
    return bool(abs(errors).max() < np.bincount(energy.groups).max() - 1e-6 and sizes.min() > 0.5)


def _pool(
    energy: Energy,
    excess: Excess,
    labels: np.ndarray,
    lengths: np.ndarray | None,
    rng: np.random.Generator,
) -> np.ndarray:
    """The groups to move: the longest if `lengths` is given, some that mend counts, and others."""
    order = rng.permutation(len(labels))
    if len(labels) <= POOL:
        return order
    slopes = energy.count_slopes(excess, order)
    gains = slopes[labels[order], np.arange(len(order))] - slopes.min(axis=0)
    wanted = [order[np.argsort(-gains, kind="stable")[: POOL // 4]]]
    if lengths is not None:
        wanted.append(np.argsort(-lengths)[: POOL // 2])
    chosen = np.unique(np.concatenate(wanted))
    return np.concatenate([chosen, order[~np.isin(order, chosen)][: POOL - len(chosen)]])


def _annealed(
    energy: Energy,
    excess: Excess,
    labels: np.ndarray,
    pool: np.ndarray,
    rng: np.random.Generator,
    *,
    is_careful: bool,
) -> np.ndarray:
    products = energy.number_kernel(pool) + energy.count_kernel(pool)
    slopes = energy.number_slopes(excess, pool) + energy.count_slopes(excess, pool)
    moving, parts = labels[pool], len(energy.shares)
    if energy.has_groups:
        # A swap with an empty group is a move, so parts can differ in their numbers of groups.
        empty = parts * math.ceil(len(pool) / (4 * parts))
        products, slopes = np.pad(products, (0, empty)), np.pad(slopes, ((0, 0), (0, empty)))
        moving = np.concatenate([moving, np.arange(empty) % parts])
    passes, cooling = math.ceil(2 * _PAIRS / len(moving) ** 2), _COOLING
    if is_careful:
        passes, cooling = _CAREFUL_PASSES * passes, _CAREFUL_COOLING
    slopes, labels = np.ascontiguousarray(slopes), labels.copy()
    moved = anneal(products, slopes, moving, min(passes, _MAX_PASSES), cooling, rng)
    labels[pool] = moved[: len(pool)]
    return labels
