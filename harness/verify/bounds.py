"""Every theoretical bound, once. The same expression gives its enclosure and its LaTeX."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import sympy
from flint import arb, ctx

from polynomials.exact.scalars import bits_for, midpoint, to_fmpq, to_fraction

epsilon, delta, d, digits = sympy.symbols("varepsilon delta d p", positive=True)

# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    LARGEST_ROOT = (1 + sympy.sqrt(epsilon)) ** 2
    WALK_START = epsilon + sympy.sqrt(epsilon)
    WALK_SHIFT = 1 + sympy.sqrt(epsilon)
    BARRIER = epsilon / WALK_START
    TWO_PART_NORM = (1 + sympy.sqrt(2 * delta)) ** 2 / 2
    TWICE_RAMANUJAN = sympy.Add(d, 1, 2 * sympy.sqrt(d)) / sympy.Add(d, 1, -2 * sympy.sqrt(d))
    TOLERANCE = sympy.Integer(10) ** -digits
WEAVER_DELTA = Fraction(1, 18)
WEAVER_NORM = sympy.Rational(16, 18)
ZERO = sympy.Integer(0)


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


Quantity = Enclosure | Fraction | int


def as_interval(value: Quantity) -> Interval:
    if isinstance(value, Fraction | int):
        return Interval(Fraction(value), Fraction(value))
    return Interval(value.lower, value.upper)


def enclose(bound: Any, values: Mapping[Any, Quantity], *, precision: int = 50) -> Interval:
    """An interval that holds the bound for all `values` of its symbols, by ball arithmetic."""
    if bound.is_Rational:
        return as_interval(to_fraction(bound))
    with ctx.workprec(bits_for(precision) + 64):
        ball = _ball(bound, values)
        centre, radius = to_fraction(midpoint(ball)), to_fraction(midpoint(ball.rad()))
    return Interval(centre - radius, centre + radius)


def approximately(bound: Any, values: Mapping[Any, Quantity]) -> float:
    """For plots and tables."""
    return float(enclose(bound, values).upper)


def latex(bound: Any) -> str:
    return str(sympy.latex(bound, order="none"))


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
    if expression.is_Pow:
        return operands[0] ** operands[1]
    raise TypeError(f"no enclosure is defined for {expression.func}")
