"""Replaying a run of the barrier method exactly, with every lemma tried at every step."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq_mat

from harness.topics.sparsifier_lemmas import claims
from harness.topics.sparsifiers.claims import AVERAGING
from harness.verify.barriers import LOWER, UPPER, CrossedError, ExactBarrier, as_rational, trace
from harness.verify.checks import Check, Claim
from harness.verify.spectral import UNBOUNDED
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fmpq, to_fraction


@dataclass(frozen=True, eq=False)
class Side:
    """One barrier and the terms that it watches. Term i is F^T F for F = `factors[i]`."""

    factors: ExactArray
    start: Fraction
    shift: Fraction


@dataclass(frozen=True)
class Step:
    """What one barrier saw in one step.

    `shifted_potential` is after the barrier has moved, and `next_potential` after the term has been
    added too. `score` is that term's, and `total` is the sum of all terms' scores.
    """

    potential: Fraction
    shifted_potential: Fraction
    next_potential: Fraction
    score: Fraction
    total: Fraction
    total_is_trace: bool


def replay(
    side: Side, sign: int, picks: np.ndarray, weights: np.ndarray
) -> tuple[list[Step], bool]:
    """The steps, and whether they end early because an eigenvalue crossed the barrier."""
    count, _, size = side.factors.shape
    terms = side.factors.adjoint() @ side.factors
    flat_terms = as_rational(terms.map(lambda part: part.reshape(count, -1)))
    shift, steps = to_fmpq(side.shift), []
    try:
        barrier = ExactBarrier.around_zero(size, sign, to_fmpq(side.start))
        for pick, weight in zip(picks.tolist(), weights.tolist(), strict=True):
            matrix = barrier.score_matrix(shift)
            scores = (flat_terms * fmpq_mat(size**2, 1, matrix.entries())).entries()
            after = barrier.moved(shift, as_rational(terms[pick]) * to_fmpq(Fraction(weight)))
            total = sum(scores)
            step = Step(
                potential=to_fraction(barrier.potential),
                shifted_potential=to_fraction(barrier.moved(shift).potential),
                next_potential=to_fraction(after.potential),
                score=to_fraction(scores[pick]),
                total=to_fraction(total),
                total_is_trace=total == trace(matrix),
            )
            steps.append(step)
            barrier = after
    except CrossedError:
        return steps, True
    return steps, False


def check_steps(
    name: str, lower: Side, upper: Side, picks: np.ndarray, weights: np.ndarray
) -> tuple[list[Check], list[tuple[Step, Step]]]:
    """The checks, and the lower and the upper barrier's record of each step."""
    below, crossed_below = replay(lower, LOWER, picks, weights)
    above, crossed_above = replay(upper, UPPER, picks, weights)
    checks = [
        claims.UPPER_SHIFT.judge(name, UNBOUNDED if crossed_above else _largest_rise(above)),
        claims.LOWER_SHIFT.judge(name, UNBOUNDED if crossed_below else _largest_rise(below)),
    ]
    both = list(zip(below, above, strict=False))
    if not both:
        return checks, both

    forbidden = sum(
        not high.score * Fraction(weight) <= 1 <= low.score * Fraction(weight)
        for (low, high), weight in zip(both, weights.tolist(), strict=False)
    )
    measured: dict[Claim, Fraction | int] = {
        claims.ISOTROPIC_TRACE: sum(not step.total_is_trace for step in below + above),
        claims.UPPER_SCORES: max(step.total - 1 / upper.shift - step.potential for step in above),
        claims.LOWER_SCORES: min(step.total - 1 / lower.shift + step.potential for step in below),
        claims.LOWER_GROWTH: max(_growth_past_its_bound(step, lower.shift) for step in below),
        AVERAGING: max(
            high.total / low.total if low.total > 0 else UNBOUNDED for low, high in both
        ),
        claims.ALLOWED_WEIGHT: forbidden,
    }
    return [claim.judge(name, value) for claim, value in measured.items()] + checks, both


def _largest_rise(steps: Sequence[Step]) -> Fraction:
    return max(step.next_potential / step.potential for step in steps)


def _growth_past_its_bound(step: Step, shift: Fraction) -> Fraction:
    room = 1 / step.potential - shift
    return step.shifted_potential - 1 / room if room else UNBOUNDED
