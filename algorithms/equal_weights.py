"""Sparsifiers whose terms all have one weight (Srivastava 2010, Chapter 7; Spielman 2015, 18.8).

No theorem promises a kappa in advance. The search is held to the bound that unequal weights are
sure to meet: an input for which that is provably out of reach is refused, and any other miss is
returned with a warning. Both name the terms whose leverages stand in the way.
"""

import math
import warnings
from collections.abc import Callable, Hashable, Sequence
from itertools import count

import numpy as np

from algorithms.barrier import pair_swaps, schedules
from algorithms.barrier.engine import extremes
from algorithms.barrier.exchange import exchanged, round_work
from algorithms.barrier.families import RankOne
from algorithms.barrier.floor import SLACK, kappa_floor, left_without
from algorithms.targets import Seed, Target, generator
from polynomials.limits import Progress, require_affordable

# The search has as many rounds as fit in this many rough seconds, or the rank if that is less,
# within these limits.
_SEARCH_WORK, _LEAST_ROUNDS, _MOST_ROUNDS = 8.0, 8, 40
# With so few bits, the weight's product with a count or a single-precision number is exact.
_WEIGHT_BITS = 26
_TERMS_SHOWN = 5
_ADVICE = "Keep more terms, or let the weights differ"

Names = Callable[[np.ndarray], list[Hashable]]


class _UnevenLeverages(Exception):
    def __init__(
        self, reason: str, kappa: float, terms: Sequence[Hashable], leverages: Sequence[float]
    ) -> None:
        super().__init__(reason, kappa, terms, leverages)
        self.kappa, self.terms, self.leverages = kappa, list(terms), list(leverages)

    def __str__(self) -> str:
        return self.describe(lambda term: f"term {term}")

    def describe(self, label: Callable[[Hashable], object]) -> str:
        """The message, with `label(term)` standing for each term."""
        shown = [
            f"{label(term)} has {leverage:.3g}"
            for term, leverage in zip(self.terms[:_TERMS_SHOWN], self.leverages, strict=False)
        ]
        if len(self.terms) > len(shown):
            shown.append(f"and {len(self.terms) - len(shown):,} more")
        return self.args[0].format(terms=", ".join(shown))


class UnevenLeveragesError(_UnevenLeverages, ValueError):
    """Raised by ``equal_weights=True`` if some terms are too large to share one weight.

    No choice of terms at one weight can then meet the bound that unequal weights are sure to meet.

    Attributes
    ----------
    terms : list
        Those that are too large to keep at the common weight, and cannot all be dropped, from the
        largest down. A row is its index, or its label in a data frame. An edge is the pair of its
        vertices.
    leverages : list of float
        Their leverages.
    kappa : float
        A lower bound on the kappa of every choice.

    Examples
    --------
    >>> import algorithms
    >>> rows = np.random.default_rng(0).normal(size=(1000, 5))
    >>> rows[7] *= 1e5
    >>> try:
    ...     algorithms.bss(rows, equal_weights=True)
    ... except UnevenLeveragesError as error:
    ...     print(error.terms, error.kappa > 9)
    [7] True
    """


class UnevenLeveragesWarning(_UnevenLeverages, UserWarning):
    """Given by ``equal_weights=True`` if its answer misses the bound for unequal weights.

    Attributes
    ----------
    terms : list
        Those with at least half the largest leverage, from the largest down, given as in
        `UnevenLeveragesError`.
    leverages : list of float
        Their leverages.
    kappa : float
        That of the answer, which is still returned.
    """


def at_one_weight(
    family: RankOne,
    target: Target,
    names: Names,
    rng: Seed,
    max_work: float,
    progress: Progress | None,
) -> tuple[np.ndarray, float, float]:
    """Weights on `target.terms` terms, and the extreme eigenvalues. `names` labels some terms."""
    random, rank = generator(0 if rng is None else rng), family.dimension
    rounds, work = plan_search(family.scoring_work, rank)
    require_affordable("the search at one weight", work=work, max_work=max_work)
    _refuse_if_too_uneven(family, target, names)
    weights, least, largest = _search(family, target.terms, rounds, random, progress)
    warn_of_a_miss(largest / least, rank, target, family.leverages, names, stacklevel=5)
    weight = common_weight(target.scale(least, largest))
    return weight * weights, weight * least, weight * largest


def plan_search(scoring_work: float, rank: int) -> tuple[int, float]:
    """The number of rounds, and rough seconds for them all."""
    work = round_work(scoring_work, rank)
    rounds = int(np.clip(min(_SEARCH_WORK / work, rank), _LEAST_ROUNDS, _MOST_ROUNDS))
    return rounds, rounds * work


def common_weight(scale: float) -> float:
    """`scale`, rounded up by far less than the margin that `Target.scale` leaves."""
    mantissa, exponent = math.frexp(scale)
    return math.ldexp(math.ceil(math.ldexp(mantissa, _WEIGHT_BITS)), exponent - _WEIGHT_BITS)


def _refuse_if_too_uneven(family: RankOne, target: Target, names: Names) -> None:
    bound, leverages = _bound(family.dimension, target), family.leverages
    floor, heavy = kappa_floor(family, target.terms, bound)
    if floor > bound:
        reason = (
            f"the leverages are too uneven for one weight: any {target.terms:,} terms have a kappa "
            f"of at least {math.floor(100 * floor) / 100:g}, where unequal weights are sure of "
            f"{bound:.3g}. The mean leverage is {leverages.mean():.3g}, but {{terms}}. {_ADVICE}"
        )
        raise UnevenLeveragesError(reason, floor, names(heavy), leverages[heavy].tolist())


def warn_of_a_miss(
    kappa: float, rank: int, target: Target, leverages: np.ndarray, names: Names, stacklevel: int
) -> None:
    if kappa <= _bound(rank, target):
        return
    heavy = np.flatnonzero(leverages >= leverages.max() / 2)
    heavy = heavy[np.argsort(-leverages[heavy], kind="stable")]
    reason = (
        f"at one weight the best kappa found is {kappa:.3g}, where unequal weights are sure of "
        f"{_bound(rank, target):.3g}. The leverages may be too uneven: their mean is "
        f"{leverages.mean():.3g}, and {{terms}}. {_ADVICE}"
    )
    warning = UnevenLeveragesWarning(reason, kappa, names(heavy), leverages[heavy].tolist())
    warnings.warn(warning, stacklevel=stacklevel)


def _bound(rank: int, target: Target) -> float:
    return schedules.tight(rank, rank, target.terms).ratio


def _search(
    family: RankOne, terms: int, rounds: int, rng: np.random.Generator, progress: Progress | None
) -> tuple[np.ndarray, float, float]:
    """Weights of 0 and 1, and the extreme eigenvalues.

    Exchanges seldom drop a term that sets the largest eigenvalue by itself, since the others have
    been chosen to keep out of its direction. So the search then starts again without such terms.
    """
    done, total = count(1), rounds

    def on_round() -> None:
        if progress is not None:
            progress(next(done), total)

    def attempt(is_avoided: np.ndarray) -> tuple[np.ndarray, float, float]:
        start = _start(family, terms, is_avoided, rng)
        kept = exchanged(family, np.ones(family.count), start, rounds, rng, on_round)
        if family.dimension <= pair_swaps.MAX_RANK:
            kept = pair_swaps.swapped_in_pairs(family, kept, rng)
        weights = np.zeros(family.count)
        weights[kept] = 1
        return weights, *extremes(family, family, weights)

    found = [attempt(np.zeros(family.count, dtype=bool))]
    avoided = _worth_avoiding(family, *found[0])
    total += rounds * len(avoided)
    found += map(attempt, avoided)
    return max(found, key=lambda each: each[1] / each[2])


def _worth_avoiding(
    family: RankOne, weights: np.ndarray, least: float, largest: float
) -> list[np.ndarray]:
    """Masks of the largest terms, if a kept one has over half of the largest eigenvalue."""
    leverages, terms, masks = family.leverages, np.count_nonzero(weights), list[np.ndarray]()
    if leverages[weights > 0].max() <= largest / 2:
        return masks
    smallest_sum = np.sort(leverages[leverages > 0])[:terms].sum()
    for limit in (largest / 2, min(largest / 2, 2 * least)):
        is_large = leverages > limit
        is_new = not masks or not np.array_equal(is_large, masks[0])
        if is_new and np.count_nonzero(leverages[~is_large]) > terms:
            left = left_without(family, np.flatnonzero(is_large))
            if left > max(smallest_sum / family.dimension * least / largest, 2 * SLACK):
                masks.append(is_large)
    return masks


def _start(
    family: RankOne, terms: int, is_avoided: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A sample by leverage that includes a basis, so that its kappa is finite."""
    priorities = np.maximum(family.leverages, 0) / rng.exponential(size=family.count)
    priorities[is_avoided] = 0
    priorities[family.basis(priorities)] = np.inf
    return np.sort(np.argpartition(-priorities, terms)[:terms])
