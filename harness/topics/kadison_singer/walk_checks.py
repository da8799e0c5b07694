"""Checking the barrier walk. It runs in floating point, so its claims are `numerical`."""

from collections.abc import Iterator
from fractions import Fraction
from math import comb
from typing import Any

import mpmath

from harness.topics.kadison_singer import claims
from harness.verify import bounds
from harness.verify.checks import Check
from polynomials import BarrierWalk, Polynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_traces
from polynomials.exact.scalars import bits_for, to_fraction, to_mpf


def check_walk(
    name: str, matrices: ExactArray, mixed: Polynomial, walk: BarrierWalk, *, precision: int
) -> list[Check]:
    traces = relative_traces(matrices, matrices.sum())
    with mpmath.workprec(2 * bits_for(precision) + 256):
        pairs = _known_values(traces, mixed, walk, 2 * precision + 60)
        error = max(abs(value - truth) / (abs(truth) or 1) for value, truth in pairs)
    if len(walk.barriers) != len(traces) + 1:
        error = mpmath.mpf(1)
    return [
        claims.BARRIER_BOUND.judge(
            name,
            to_fraction(max(map(max, walk.barriers))),
            {bounds.epsilon: max(traces)},
            precision=precision,
            tolerance=Fraction(1, 10**precision),
        ),
        claims.ABOVE_ROOTS.judge(name, sum(min(ray) <= 0 for ray in walk.rays)),
        claims.WALK_ERROR.judge(name, to_fraction(error), {bounds.digits: precision}),
    ]


def _known_values(
    traces: list[Fraction], mixed: Polynomial, walk: BarrierWalk, precision: int
) -> Iterator[tuple[Any, Any]]:
    """Pairs of a value from the walk and the same value by another route."""
    bits = mpmath.mp.prec
    start, shift = (
        to_mpf(
            bounds.enclose(bound, {bounds.epsilon: max(traces)}, precision=precision).lower, bits
        )
        for bound in (claims.WALK_START, claims.WALK_SHIFT)
    )
    yield from ((walk.start, start), (walk.shift, shift))
    yield from zip(walk.barriers[0], (to_mpf(trace, bits) / start for trace in traces), strict=True)
    for values, ray in zip(walk.barriers, walk.rays, strict=True):
        yield mpmath.fsum(values) * ray[0], ray[1]
    coefficients = [to_mpf(value, bits) for value in mixed.coefficients]
    for power, value in enumerate(walk.rays[-1]):
        terms = enumerate(coefficients[power:], start=power)
        yield (
            value,
            mpmath.fsum(c * comb(j, power) * (start + shift) ** (j - power) for j, c in terms),
        )
