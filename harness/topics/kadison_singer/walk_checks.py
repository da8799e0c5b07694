"""Checking the barrier walk. It is exact in the field of sqrt(eps), so ties are decided too."""

from dataclasses import dataclass, replace
from fractions import Fraction

import mpmath

from harness.topics.kadison_singer import claims
from harness.verify import bounds
from harness.verify.checks import Check
from polynomials import Polynomial
from polynomials.exact.scalars import to_fraction
from polynomials.mixed.exact_walk import BarrierValues, ExactWalk


@dataclass(frozen=True)
class Walk:
    """`extremes` are each step's least and largest barrier value, and `ties` counts kept values."""

    values: BarrierValues
    extremes: list[tuple[mpmath.mpf, mpmath.mpf]]
    ties: int


def check_walk(
    name: str, walk: ExactWalk, epsilon: Fraction, mixed: Polynomial, *, precision: int
) -> tuple[list[Check], Walk]:
    """`epsilon` is the largest trace, from which the theorem's walk starts."""
    compared, extremes = walk.compare_steps(), walk.extremes()
    largest = to_fraction(max(value for _, value in extremes))
    error = abs(largest) / 10**precision
    bound = claims.BARRIER_BOUND.judge(
        name,
        bounds.Interval(largest - error, largest + error),
        {bounds.epsilon: walk.epsilon},
        precision=precision,
    )
    # No enclosure can show the equality at the start. If no value rises, its exact sign decides.
    if compared.rises == 0 and walk.compare_start_with_bound() <= 0:
        bound = replace(bound, verdict="holds", measured=min(bound.measured, bound.bound))
    checks = [
        bound,
        claims.BARRIER_NEVER_RISES.judge(name, compared.rises),
        claims.ABOVE_ROOTS.judge(name, walk.points_not_above_roots()),
        claims.WALK_ERROR.judge(name, walk.failed_identities(mixed) + (walk.epsilon != epsilon)),
    ]
    return checks, Walk(walk.barriers, extremes, compared.ties)
