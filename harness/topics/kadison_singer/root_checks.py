"""Checking the roots of mixed characteristic polynomials, and of (1 - cD)^k x^n among them."""

from collections.abc import Sequence
from fractions import Fraction

from harness.topics.kadison_singer import claims
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check
from polynomials import Polynomial, Root
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_traces
from polynomials.roots.brackets import Bracket
from polynomials.roots.enclosures import enclose_last, sorted_brackets


def largest_trace(matrices: ExactArray) -> Fraction:
    """eps, exactly, for matrices with an invertible sum."""
    return max(relative_traces(matrices, matrices.sum()))


def check_real_rooted(name: str, polynomial: Polynomial, roots: Sequence[Root | Bracket]) -> Check:
    return claims.REAL_ROOTED.judge(
        name, polynomial.degree - sum(root.multiplicity for root in roots)
    )


def check_roots(
    name: str, mixed: Polynomial, epsilon: Fraction, *, ceiling: Fraction | int, precision: int
) -> tuple[list[Check], Root | None]:
    """`ceiling` is a bound on the roots that needs no theorem. Also gives the largest root."""
    brackets = sorted_brackets(mixed)
    checks = [check_real_rooted(name, mixed, brackets)]
    if not brackets:
        return checks, None
    root, values = enclose_last(brackets, precision), {bounds.epsilon: epsilon}
    checks.append(claims.ROOT_BOUND.judge(name, root, values, trivial=ceiling, precision=precision))
    return checks, root


def check_laguerre(name: str, p: Polynomial, n: int, k: int, c: Fraction = Fraction(1)) -> Check:
    slope = p.derivative()
    residual = Polynomial([0, c]) * slope.derivative() + Polynomial([c * (k - n + 1), -1]) * slope
    faults = sum(map(bool, (residual + n * p).coefficients))
    return claims.IS_LAGUERRE.judge(name, faults + (p.coefficients[n:] != (1,)))


def extreme_ratio(roots: Sequence[Root]) -> Interval:
    """The largest root over the smallest, for positive roots."""
    return Interval(roots[-1].lower / roots[0].upper, roots[-1].upper / roots[0].lower)


def check_ratio(
    name: str, ratio: Interval, earlier: Interval | None, d: Fraction, *, precision: int
) -> list[Check]:
    checks = [claims.ROOT_RATIO.judge(name, ratio, {bounds.d: d}, precision=precision)]
    if earlier is not None:
        gain = Interval(ratio.lower - earlier.upper, ratio.upper - earlier.lower)
        checks.append(claims.RATIO_RISES.judge(name, gain))
    return checks
