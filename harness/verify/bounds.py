"""A bound is a sympy expression in these symbols, which gives both its enclosure and its LaTeX."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
import sympy
from flint import arb
from sympy.printing.latex import LatexPrinter

from polynomials.exact.precision import working_precision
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
    with working_precision(bits_for(precision) + 64):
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
