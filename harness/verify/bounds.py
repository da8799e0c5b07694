"""Every theoretical bound, once. The same expression gives its enclosure and its LaTeX."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
import sympy
from flint import arb, ctx
from sympy.printing.latex import LatexPrinter

from polynomials.exact.scalars import bits_for, midpoint, to_fmpq, to_fraction

epsilon, delta, d, digits = sympy.symbols("varepsilon delta d p", positive=True)
# Ranks: n of a family or the larger of two, and k and ell of a lower and an upper one.
n, k, ell, r, kappa = sympy.symbols("n k ell r kappa", positive=True)
# Concentration: a threshold, a variance, a bound on each term, a mean, and a number of samples.
t, nu, B, mu, N = sympy.symbols("t nu B mu N", positive=True)
# A moment constant, a potential, an oversampling factor, and a matrix's two norms.
C, phi, alpha, frobenius, ell_1 = sympy.symbols("C phi alpha F L", positive=True)
# A rank, and the factor by which a sketch misses the best error.
rho, eta = sympy.symbols("rho eta", positive=True)


def _decay(rate: Any) -> Any:
    return sympy.exp(sympy.Mul(-1, rate))


# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    LARGEST_ROOT = (1 + sympy.sqrt(epsilon)) ** 2
    WALK_START = epsilon + sympy.sqrt(epsilon)
    WALK_SHIFT = 1 + sympy.sqrt(epsilon)
    BARRIER = epsilon / WALK_START
    TWO_PART_NORM = (1 + sympy.sqrt(2 * delta)) ** 2 / 2
    TWICE_RAMANUJAN = sympy.Add(d, 1, 2 * sympy.sqrt(d)) / sympy.Add(d, 1, -2 * sympy.sqrt(d))
    BSS_TERMS = sympy.ceiling(d * n)
    SIMPLE_TERMS = 6 * n
    EPSILON_TERMS = sympy.ceiling(n / epsilon**2)
    EPSILON_LOWER, EPSILON_UPPER = (1 - epsilon) ** 2, (1 + epsilon) ** 2
    DUAL_LOWER, DUAL_UPPER = (1 - sympy.sqrt(k / r)) ** 2, (1 + sympy.sqrt(ell / r)) ** 2
    PSD_TERMS = sympy.ceiling(4 * n / epsilon**2)
    PSD_LOWER, PSD_UPPER = 1 - epsilon, 1 + epsilon
    # From here on, d is a vertex's degree and n the number of vertices.
    RAMANUJAN_RADIUS = 2 * sympy.sqrt(d - 1)
    RAMANUJAN_RATIO = (d + RAMANUJAN_RADIUS) / (d - RAMANUJAN_RADIUS)
    MIXING = (kappa - 1) / 2
    _spread = (1 + kappa) * sympy.sqrt(d)
    TEST_VECTOR_RATIO = ((_spread + 2) / (_spread - 2)) * (
        (2 * n - (1 + sympy.sqrt(d)) ** 2) / (2 * n - (1 - sympy.sqrt(d)) ** 2)
    )
    SAMPLES = sympy.ceiling(8 * alpha * n * sympy.log(n) / epsilon**2)
    LEAST_RESISTANCE = 2 / n
    LOWER_SHIFT = (1 - t) ** 3 * (1 - 2 * C * phi / t)
    # Here n is a dimension; for Bernstein's bounds, the sum of a matrix's two.
    CHERNOFF_UPPER = n * _decay(epsilon**2 * mu / ((2 + epsilon) * B))
    CHERNOFF_LOWER = n * _decay(epsilon**2 * mu / (2 * B))
    BERNSTEIN_TAIL = n * _decay(t**2 / (2 * nu + 2 * B * t / 3))
    BERNSTEIN_MEAN = sympy.sqrt(2 * nu * sympy.log(n)) + B * sympy.log(n) / 3
    # Column selection: r of n columns for rank k, of a matrix of rank rho.
    _dual_lower = 1 - sympy.sqrt(k / r)
    COLUMNS_SVD = sympy.sqrt(1 + ((1 + sympy.sqrt((rho - k) / r)) / _dual_lower) ** 2)
    COLUMNS_TOP_K = (1 + sympy.sqrt(n / r)) / _dual_lower
    COLUMNS_RANDOMIZED = eta * COLUMNS_TOP_K
    POWER_SCHEME = sympy.sqrt(2) + epsilon
    COLUMNS_MEAN = POWER_SCHEME * COLUMNS_TOP_K
    WORST_COLUMNS = (n + alpha**2) / (r + alpha**2)
    # Restricted invertibility, for Frobenius norm F and spectral norm B.
    INVERTIBLE_COUNT = sympy.floor(epsilon**2 * frobenius**2 / B**2)
    # Contact points, in dimension n. A is the approximate decomposition, with condition kappa.
    SYMMETRIC_DISTANCE = (4 + epsilon) / (4 - epsilon)
    SYMMETRIC_RATIO = SYMMETRIC_DISTANCE**2
    SYMMETRIC_PAIRS = sympy.ceiling(16 * n / epsilon**2)
    JOHN_RATIO = 4 + epsilon
    # Two points a step, for the steps that the proof of Theorem 5.5 takes at eps / 3.
    JOHN_POINTS = sympy.ceiling(
        6 * n * (epsilon + 6) * (epsilon + 4) * (3 + (epsilon + 4) * (epsilon + 3)) / epsilon**3
    )
    BODY_DISTANCE = (1 + epsilon / 50) * sympy.sqrt(kappa) * (1 + t) / (1 - t)
    LARGE_BODY_DISTANCE = (1 + epsilon) * sympy.sqrt(kappa * (1 + (sympy.sqrt(kappa) - 1) ** 2 / 4))
    LARGE_RECENTRING = (1 + epsilon) * (sympy.sqrt(kappa) - 1) / 2
    # Partitions into r parts, and pavings into r^2.
    PART_NORM = (1 / sympy.sqrt(r) + sympy.sqrt(delta)) ** 2
    PAVING = 2 / r + 2 * sympy.sqrt(2 / r)
    TOLERANCE = sympy.Integer(10) ** -digits
# The mean of N copies, less its expectation, has terms at most 2B/N and variance at most nu/N.
ESTIMATOR_TAIL, ESTIMATOR_MEAN = (
    bound.doit().subs({nu: nu / N, B: 2 * B / N}, simultaneous=True)
    for bound in (BERNSTEIN_TAIL, BERNSTEIN_MEAN)
)
# Here k is the larger of the two dimensions.
ENTRYWISE_MEAN = ESTIMATOR_MEAN.subs({nu: 2 * k * frobenius**2, B: 2 * ell_1})
WEAVER_DELTA = Fraction(1, 18)
WEAVER_NORM = sympy.Rational(16, 18)
SIMPLE_RATIO = sympy.Integer(13)
ZERO, ONE = sympy.Integer(0), sympy.Integer(1)


_NEGLIGIBLE = arb(2) ** -20_000


class Enclosure(Protocol):
    """Anything known to lie in [lower, upper]: an `Interval`, or a `polynomials.Root`."""

    @property
    def lower(self) -> Fraction: ...

    @property
    def upper(self) -> Fraction: ...


@dataclass(frozen=True)
class Interval:
    lower: Fraction
    upper: Fraction


Quantity = Enclosure | Fraction | int | float


def named(values: Mapping[str, Any]) -> dict[Any, Fraction]:
    """Values for the symbols of these names, as typed: 1.1 is eleven tenths."""
    return {
        globals()[name.removeprefix("var")]: Fraction(str(value)) for name, value in values.items()
    }


def as_interval(value: Quantity) -> Interval:
    if isinstance(value, Fraction | int | float | np.number):
        return Interval(to_fraction(value), to_fraction(value))
    return Interval(value.lower, value.upper)


def enclose(bound: Any, values: Mapping[Any, Quantity], *, precision: int = 50) -> Interval:
    """An interval that holds the bound for all `values` of its symbols, by ball arithmetic."""
    if isinstance(bound, sympy.ceiling):  # a ball cannot tell which side of a whole number it is
        bound = bound.subs(
            {symbol: sympy.Rational(value) for symbol, value in values.items()}
        ).doit()
    if isinstance(bound, sympy.floor):
        inside = enclose(bound.args[0], values, precision=precision)
        return Interval(Fraction(math.floor(inside.lower)), Fraction(math.floor(inside.upper)))
    if bound.is_Rational:
        return as_interval(to_fraction(bound))
    with ctx.workprec(bits_for(precision) + 64):
        ball = _ball(bound, values)
        if ball.abs_upper() < _NEGLIGIBLE:  # such as a far tail, whose fraction would be huge
            ball = ball if ball.is_zero() else arb(0, _NEGLIGIBLE)
        centre, radius = to_fraction(midpoint(ball)), to_fraction(midpoint(ball.rad()))
    return Interval(centre - radius, centre + radius)


def root(value: Quantity) -> Interval:
    """The square root, for values that are not negative."""
    ends = as_interval(value)
    lower, upper = (
        enclose(sympy.sqrt(t), {t: end}) if end else as_interval(0)
        for end in (ends.lower, ends.upper)
    )
    return Interval(lower.lower, upper.upper)


def largest(values: Iterable[Interval]) -> Interval:
    lowers, uppers = zip(*((value.lower, value.upper) for value in values), strict=True)
    return Interval(max(lowers), max(uppers))


def approximately(bound: Any, values: Mapping[Any, Quantity]) -> float:
    """For plots and tables."""
    return float(enclose(bound, values).upper)


class _Printer(LatexPrinter):
    """Keeps a long exponent on the line, and a ceiling's brackets at full size."""

    def _print_exp(self, expression: Any, exp: Any = None) -> str:
        (power,) = expression.args
        if power.is_Mul and power.args[0] == -1:
            return rf"\exp\left(-{self._print(sympy.Mul(*power.args[1:], evaluate=False))}\right)"
        return rf"\exp\left({self._print(power)}\right)"

    def _print_ceiling(self, expression: Any, exp: Any = None) -> str:
        inside = self._print(expression.args[0])
        return (
            rf"\left\lceil {inside} \right\rceil"
            if "frac" in inside
            else rf"\lceil {inside} \rceil"
        )


def latex(bound: Any) -> str:
    return str(_Printer({"order": "none"}).doprint(bound))


def _ball(expression: Any, values: Mapping[Any, Quantity]) -> arb:
    if expression.is_Symbol or expression.is_Rational:
        value = as_interval(values[expression] if expression.is_Symbol else to_fraction(expression))
        lower, upper = arb(to_fmpq(value.lower)), arb(to_fmpq(value.upper))
        return lower if value.lower == value.upper else lower.union(upper)
    operands = [_ball(operand, values) for operand in expression.args]
    if expression.is_Add:
        return sum(operands, arb(0))
    if expression.is_Mul:
        return math.prod(operands, start=arb(1))
    if expression.is_Pow and expression.exp == 2:
        return operands[0] * operands[0]  # arb's power is undefined on a ball around zero
    if expression.is_Pow:
        return operands[0] ** operands[1]
    if isinstance(expression, sympy.exp | sympy.log):
        return operands[0].exp() if isinstance(expression, sympy.exp) else operands[0].log()
    raise TypeError(f"no enclosure is defined for {expression.func}")
