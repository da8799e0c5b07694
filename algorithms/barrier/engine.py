"""Adding candidates while two barriers advance, a step or a phase at a time.

A phase moves both barriers k steps, factorises once at each, and adds k candidates from a pool. It
is kept only if neither potential ends higher than it began. Otherwise k is halved, and at k = 1
over all candidates it is the theorem's own step. So the guarantee is the theorem's.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.barrier import dense
from algorithms.barrier.barriers import (
    LOWER,
    UPPER,
    DenseResolvent,
    DenseSum,
    DiagonalSum,
    Resolvent,
    Sum,
    score,
)
from algorithms.barrier.families import Family
from algorithms.barrier.schedules import Schedule
from polynomials.limits import Progress, steps

CROSSED = "rounding has carried an eigenvalue across a barrier"

# Too small to matter to any sum, and their scores would be all rounding.
NEGLIGIBLE_LEVERAGE = 1e-13
_POOL_PER_STEP = 3
_SAMPLE_PER_DIMENSION = 24
_MOST_STEPS_PER_TERM = 2.5
_SINGLE_PRECISION_FROM = 64


@dataclass(frozen=True, eq=False)
class History:
    """Every step of a run of the barrier method.

    Attributes
    ----------
    picks, weights : ndarray, shape (steps,)
        Step q, from 1, added `weights[q - 1]` times candidate `picks[q - 1]`. The weights are those
        before the final scaling.
    barriers, potentials : ndarray, shape (steps + 1, 2)
        The lower and the upper one, at the start and after each step.
    eigenvalues : ndarray, shape (steps + 1, rank)
        Those of the weighted sum, at the same times.
    """

    picks: np.ndarray
    weights: np.ndarray
    barriers: np.ndarray
    potentials: np.ndarray
    eigenvalues: np.ndarray


@dataclass
class Barrier:
    total: Sum
    sign: int
    position: float
    shift: float
    potential: float

    @classmethod
    def around_zero(cls, total: Sum, sign: int, position: float, shift: float) -> "Barrier":
        return cls(total, sign, position, shift, total.dimension / abs(position))

    def moved(self, total: Sum, count: int) -> "Barrier":
        """`count` steps on, and watching another sum."""
        position = self.position + count * self.shift
        resolvent = total.resolvent(position, self.sign)
        if resolvent is None:
            raise FloatingPointError(CROSSED)
        return Barrier(total, self.sign, position, self.shift, resolvent.potential)

    def look_ahead(self, count: int) -> tuple[Resolvent, float] | None:
        """The resolvent `count` steps on, and each step's share of the change in potential."""
        resolvent = self.total.resolvent(self.position + count * self.shift, self.sign)
        if resolvent is None:
            return None
        share = self.sign * (self.potential - resolvent.potential) / count
        return (resolvent, share) if share > 0 else None


class Process:
    """One run. `upper` is the lower family itself, another one, or None for the coordinates."""

    def __init__(
        self, lower: Family, upper: Family | None, schedule: Schedule, *, single: bool
    ) -> None:
        def start(family: Family) -> Sum:
            return DenseSum(family, dense.single(family.dtype) if single else family.dtype)

        below = start(lower)
        above = below if upper is lower else start(upper) if upper else DiagonalSum(lower.count)
        self._family = lower
        self._sums = [below] if above is below else [below, above]
        self._barriers = (
            Barrier.around_zero(below, LOWER, schedule.lower_start, schedule.lower_shift),
            Barrier.around_zero(above, UPPER, schedule.upper_start, schedule.upper_shift),
        )
        self._everyone = np.flatnonzero(lower.leverages > NEGLIGIBLE_LEVERAGE)
        self._cumulative = np.cumsum(lower.leverages[self._everyone])
        self._rng = np.random.default_rng(0)  # only thins out the candidates; the same every run
        self.weights = np.zeros(lower.count)
        self.steps_taken = 0

    def state(self) -> tuple[list[float], list[float], np.ndarray]:
        positions = [barrier.position for barrier in self._barriers]
        return positions, [b.potential for b in self._barriers], self._sums[0].eigenvalues()

    def step(self) -> tuple[int, float] | None:
        """The theorem's step: the candidate and its weight. Only rounding can make it fail."""
        ahead = self._look_ahead(1)
        if ahead is None:
            return None
        lower, upper = (resolvent.scores(self._everyone, share) for resolvent, share in ahead)
        place, weight = _best(lower, upper)
        if not weight:
            return None
        self._advance(self._everyone[[place]], np.array([weight]), 1)
        for barrier in self._barriers:
            resolvent = barrier.total.resolvent(barrier.position, barrier.sign)
            if resolvent is None:
                return None
            barrier.potential = resolvent.potential
        return int(self._everyone[place]), weight

    def phase(self, count: int) -> bool:
        """Try `count` steps at once. On failure nothing has changed."""
        ahead = self._look_ahead(count)
        if ahead is None:
            return False
        candidates = self._shortlist(ahead, count)
        if not len(candidates):
            return False
        below, above = pools = [resolvent.pool(candidates, count) for resolvent, _ in ahead]
        (_, need), (_, room) = ahead
        added = np.zeros(len(candidates))
        for _ in range(count):
            place, weight = _best(
                score(*below.forms(), LOWER, need), score(*above.forms(), UPPER, room)
            )
            if not weight:
                break
            added[place] += weight
            below.add(place, weight)
            above.add(place, weight)
        pairs = list(zip(self._barriers, pools, strict=True))
        if not all(0 < pool.potential <= barrier.potential for barrier, pool in pairs):
            return False
        self._advance(candidates[added > 0], added[added > 0], count)
        for barrier, pool in pairs:
            barrier.potential = pool.potential
        return True

    def _look_ahead(self, count: int) -> list[tuple[Resolvent, float]] | None:
        ahead = [found for barrier in self._barriers if (found := barrier.look_ahead(count))]
        return ahead if len(ahead) == 2 else None

    def _shortlist(self, ahead: list[tuple[Resolvent, float]], count: int) -> np.ndarray:
        sample, size = self._everyone, _SAMPLE_PER_DIMENSION * self._family.dimension
        if len(sample) > 2 * size:
            draws = np.sort(self._rng.random(size)) * self._cumulative[-1]
            drawn = np.searchsorted(self._cumulative, draws)
            sample = sample[drawn[np.diff(drawn, prepend=-1) > 0]]
        (below, _), (above, _) = ahead
        if (
            isinstance(below, DenseResolvent)
            and isinstance(above, DenseResolvent)
            and len(self._sums) == 1
        ):
            # Any falling function of the sum ranks about as well as L / U, at a third of the cost.
            contrast = below.upper() / below.potential - above.upper() / above.potential
            merits = self._family.scores(contrast, sample) / self._family.leverages[sample]
        else:
            merits = _ratios(*(resolvent.scores(sample, share) for resolvent, share in ahead))
        chosen = self._family.shortlist(sample[np.argsort(-merits)], _POOL_PER_STEP * count)
        rows = np.cumsum(self._family.row_counts(chosen))
        return chosen[rows <= 2 * self._family.dimension + 64]

    def _advance(self, candidates: np.ndarray, weights: np.ndarray, count: int) -> None:
        for total in self._sums:
            total.add(candidates, weights)
        for barrier in self._barriers:
            barrier.position += count * barrier.shift
        self.weights[candidates] += weights
        self.steps_taken += count


def _ratios(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    # A candidate that is zero in the upper family costs nothing there.
    return np.asarray(lower / np.maximum(upper, 1e-6 * abs(lower) + 1e-30))


def _best(lower: np.ndarray, upper: np.ndarray) -> tuple[int, float]:
    """The largest L / U, and a weight between 1 / L and 1 / U; or 0 if L is not positive.

    A pool may have no L >= U. The weight is then 1 / U, which cannot cross the upper barrier.
    """
    ratios = _ratios(lower, upper)
    place = int(ratios.argmax())
    ratio = float(ratios[place])
    return place, (min(ratio, ratio**0.5) / float(lower[place]) if ratio > 0 else 0)


def run_in_steps(
    family: Family, schedule: Schedule, progress: Progress | None
) -> tuple[np.ndarray, History]:
    """The method as the papers give it, with everything recorded."""
    process = Process(family, family, schedule, single=False)
    moves, states = [], [process.state()]
    for _ in steps(schedule.steps, progress):
        move = process.step()
        if move is None:
            raise FloatingPointError(CROSSED)
        moves.append(move)
        states.append(process.state())
    columns = (*zip(*moves, strict=True), *zip(*states, strict=True))
    return process.weights, History(*map(np.array, columns))


def run_in_phases(
    lower: Family, upper: Family | None, schedule: Schedule, progress: Progress | None
) -> tuple[np.ndarray, float, float]:
    """Weights, with the least eigenvalue of the lower sum and the largest of the upper one.

    Single precision is twice as fast and nearly always enough. The result is measured in double
    precision, and the run is repeated in that if it misses the theorem's ratio.
    """
    attempts = [True, False] if lower.dimension >= _SINGLE_PRECISION_FROM else [False]
    for single in attempts:
        process = Process(lower, upper, schedule, single=single)
        if _fill_budget(process, lower, schedule.steps, progress):
            least, largest = extremes(lower, upper, process.weights)
            if least > 0 and largest < schedule.ratio * least:
                return process.weights, least, largest
    raise FloatingPointError(CROSSED)


def extremes(lower: Family, upper: Family | None, weights: np.ndarray) -> tuple[float, float]:
    support = np.flatnonzero(weights)

    def spectrum(family: Family) -> np.ndarray:
        total = DenseSum(family, family.dtype)
        # In pieces, so that the rows in memory stay within a few n x n matrices.
        pieces = -(-int(family.row_counts(support).sum()) // (2 * family.dimension + 1000))
        for piece in np.array_split(support, min(max(pieces, 1), len(support))):
            total.add(piece, weights[piece])
        return total.eigenvalues()

    below = spectrum(lower)
    above = below if upper is lower else spectrum(upper) if upper else weights
    return float(below[0]), float(above.max())


def _fill_budget(process: Process, family: Family, budget: int, progress: Progress | None) -> bool:
    """A candidate that is picked again costs no term, so go on while terms are left.

    Every further step improves the guarantee.
    """
    dimension = family.dimension
    typical_rank = np.average(family.row_counts(np.arange(family.count)), weights=family.leverages)
    # Short phases choose a little better, and at small sizes they cost little.
    longest = max(1, int(dimension * np.clip(dimension / 1600, 1 / 8, 1 / 4) / typical_rank))
    count = longest
    while True:
        free = budget - np.count_nonzero(process.weights)
        is_due = process.steps_taken < budget
        if not is_due and (
            200 * free <= budget or process.steps_taken >= _MOST_STEPS_PER_TERM * budget
        ):
            return True
        count = min(count, int(free))
        if count > 1 and not process.phase(count):
            count //= 2
            continue
        if count == 1 and process.step() is None:
            return not is_due
        count = min(2 * count, longest)
        if progress is not None:
            progress(min(process.steps_taken, budget), budget)
