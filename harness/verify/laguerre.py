"""Claims on the Laguerre polynomials (1 - cD)^k x^n."""

from collections.abc import Sequence
from fractions import Fraction

from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim
from polynomials import Polynomial, Root

_SOURCE = "Srivastava 2010, Section 3.1.1"

IS_LAGUERRE = Claim(
    name="is_laguerre",
    statement="The polynomial p is monic of degree n and solves Laguerre's equation, as only "
    "(1 - cD)^k x^n does. Measured: the number of conditions and coefficients that fail.",
    identity=r"c\,x\,p'' + (c\,(k - n + 1) - x)\,p' + n\,p = 0",
    source="Camacho 2014, equation 1.5",
)
ROOT_RATIO = Claim(
    name="root_ratio",
    statement="The ratio of the extreme roots of (1 - D)^(dn) x^n is below its limit, which is "
    "the condition number that the barrier method guarantees with dn vectors.",
    quantity=r"\kappa_n = \frac{\mathrm{maxroot}}{\mathrm{minroot}}",
    relation="<",
    bound=bounds.TWICE_RAMANUJAN,
    source=_SOURCE,
)
RATIO_RISES = Claim(
    name="ratio_rises",
    statement="The ratio is nearer its limit than at the degree before, n'.",
    quantity=r"\kappa_n - \kappa_{n'}",
    relation=">",
    source=_SOURCE,
)


def check_laguerre(name: str, p: Polynomial, n: int, k: int, c: Fraction = Fraction(1)) -> Check:
    slope = p.derivative()
    residual = Polynomial([0, c]) * slope.derivative() + Polynomial([c * (k - n + 1), -1]) * slope
    faults = sum(map(bool, (residual + n * p).coefficients))
    return IS_LAGUERRE.judge(name, faults + (p.coefficients[n:] != (1,)))


def extreme_ratio(roots: Sequence[Root]) -> Interval:
    """The largest root over the smallest, for positive roots."""
    return Interval(roots[-1].lower / roots[0].upper, roots[-1].upper / roots[0].lower)


def check_ratio(
    name: str, ratio: Interval, earlier: Interval | None, d: Fraction, *, precision: int
) -> list[Check]:
    checks = [ROOT_RATIO.judge(name, ratio, {bounds.d: d}, precision=precision)]
    if earlier is not None:
        gain = Interval(ratio.lower - earlier.upper, ratio.upper - earlier.lower)
        checks.append(RATIO_RISES.judge(name, gain))
    return checks
