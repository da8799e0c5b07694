"""Runs of the barrier method on exact terms, recorded for an exact replay."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from algorithms.barrier import schedules
from algorithms.barrier.barriers import LOWER, UPPER, DenseSum, Sum
from algorithms.barrier.engine import CROSSED, Barrier, Process
from algorithms.barrier.families import Family, Grouped, Vectors
from algorithms.barrier.schedules import Schedule
from harness.topics.sparsifier_lemmas.instances import decomposition
from harness.topics.sparsifier_lemmas.step_checks import Side
from harness.topics.sparsifier_lemmas.witnesses import BarrierRun
from polynomials.exact.arrays import ExactArray

Moves = list[tuple[int, float]]

_STEPS_PER_DIMENSION, _TERMS_PER_DIMENSION = 4, 10
# An extreme weight is this far inside its limit, which is more than rounding can move the limit.
_MARGIN = 1e-9


def barrier_runs(size: int, rng: np.random.Generator) -> Iterator[BarrierRun]:
    count, steps = _TERMS_PER_DIMENSION * size, _STEPS_PER_DIMENSION * size
    vectors, tight = decomposition(size, count, 1, rng), schedules.tight(size, size, steps)
    yield _run(f"heaviest_n{size}", vectors, vectors, tight, _extreme_moves(UPPER))
    yield _run(f"lightest_n{size}", vectors, vectors, tight, _extreme_moves(LOWER))
    yield _run(f"tight_n{size}", vectors, vectors, tight, _engines_moves)
    yield _run(f"simple_n{size}", vectors, vectors, schedules.simple(size), _engines_moves)
    lower, upper = decomposition(size, count, 2, rng), decomposition(size + 2, count, 3, rng)
    schedule = schedules.tight(size, size + 2, steps)
    yield _run(f"two_families_n{size}", lower, upper, schedule, _engines_moves)


def _run(
    name: str,
    lower: ExactArray,
    upper: ExactArray,
    schedule: Schedule,
    choose: Callable[[Family, Family, Schedule], Moves],
) -> BarrierRun:
    picks, weights = zip(*choose(_family(lower), _family(upper), schedule), strict=True)
    return BarrierRun(
        instance=name,
        lower=Side(lower, Fraction(schedule.lower_start), Fraction(schedule.lower_shift)),
        upper=Side(upper, Fraction(schedule.upper_start), Fraction(schedule.upper_shift)),
        picks=np.array(picks),
        weights=np.array(weights),
    )


def _family(factors: ExactArray) -> Family:
    count, rank, size = factors.shape
    return Grouped(Vectors(factors.to_float().reshape(-1, size)), np.full(count, rank))


def _engines_moves(lower: Family, upper: Family, schedule: Schedule) -> Moves:
    """The steps of the code behind every sparsifier."""
    process, moves = Process(lower, upper, schedule, single=False), []
    for _ in range(schedule.steps):
        move = process.step()
        if move is None:
            raise FloatingPointError(CROSSED)
        moves.append(move)
    return moves


def _extreme_moves(sign: int) -> Callable[[Family, Family, Schedule], Moves]:
    """Always the last weight that the barrier of this sign allows, where its lemma is sharp."""

    def choose(lower: Family, upper: Family, schedule: Schedule) -> Moves:
        total: Sum = DenseSum(lower, lower.dtype)
        everyone, moves = np.arange(lower.count), []
        below = Barrier.around_zero(total, LOWER, schedule.lower_start, schedule.lower_shift)
        above = Barrier.around_zero(total, UPPER, schedule.upper_start, schedule.upper_shift)
        for _ in range(schedule.steps):
            scores = {}
            for barrier in (below, above):
                ahead = barrier.look_ahead(1)
                assert ahead is not None
                resolvent, share = ahead
                scores[barrier.sign] = resolvent.scores(everyone, share)
            pick = int((scores[LOWER] / scores[UPPER]).argmax())
            weight = (1 - sign * _MARGIN) / float(scores[sign][pick])
            total = total.plus(pick, weight)
            below, above = below.moved(total, 1), above.moved(total, 1)
            moves.append((pick, weight))
        return moves

    return choose
