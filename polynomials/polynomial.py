"""Univariate polynomials with rational coefficients."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from polynomials.exact.scalars import to_fmpq, to_fraction
from polynomials.limits import MAX_DEGREE, require_at_most, sequence_of


@dataclass(frozen=True, init=False, repr=False)
class Polynomial:
    """An immutable polynomial; `coefficients` are Fractions, constant term first.

    Coefficients may be integers, fractions, decimals, text or floats, and are taken exactly.

    >>> p = Polynomial([-2, 0, 1])
    >>> print(p * p.derivative() + 1)
    2*x^3 + (-4)*x + 1
    >>> p("1.5")
    Fraction(1, 4)
    """

    coefficients: tuple[Fraction, ...]

    def __init__(self, coefficients: Iterable[Any]) -> None:
        exact = [to_fraction(value) for value in sequence_of("coefficients", coefficients)]
        while exact and not exact[-1]:
            exact.pop()
        object.__setattr__(self, "coefficients", tuple(exact))

    @classmethod
    def from_roots(cls, roots: Iterable[Any]) -> Polynomial:
        """The monic polynomial with these rational roots."""
        product = fmpq_poly([1])
        for root in sequence_of("roots", roots):
            product *= fmpq_poly([-to_fmpq(to_fraction(root)), 1])
        return from_flint(product)

    @classmethod
    def from_sympy(cls, expression: Any) -> Polynomial:
        """Convert a sympy expression or Poly in at most one symbol."""
        import sympy

        if not isinstance(expression, sympy.Expr | sympy.Poly):
            raise ValueError(f"{expression!r} is not a sympy expression")
        expression = expression.as_expr()
        symbols = expression.free_symbols or {sympy.Dummy()}
        if len(symbols) > 1:
            raise ValueError(f"{expression} has more than one symbol")
        for power in expression.atoms(sympy.Pow):
            if power.free_symbols and power.exp.is_Integer:
                require_at_most("the degree", int(power.exp), MAX_DEGREE)
        # Beside one Float, sympy would round every other coefficient too.
        exact = {value: sympy.Rational(value) for value in expression.atoms(sympy.Float)}
        try:
            return cls(reversed(sympy.Poly(expression.xreplace(exact), *symbols).all_coeffs()))
        except sympy.PolynomialError:
            raise ValueError(f"{expression} is not a polynomial") from None

    def to_sympy(self, symbol: Any = "x") -> Any:
        """A sympy Poly over the rationals, in a symbol or its name."""
        import sympy

        variable = sympy.Symbol(symbol) if isinstance(symbol, str) else symbol
        return sympy.Poly(self.coefficients[::-1] or [0], variable, domain="QQ")

    @property
    def degree(self) -> int:
        """The degree; -1 for the zero polynomial."""
        return len(self.coefficients) - 1

    def derivative(self) -> Polynomial:
        return from_flint(to_flint(self).derivative())

    def __call__(self, point: Any) -> Fraction:
        return to_fraction(to_flint(self)(to_fmpq(to_fraction(point))))

    def __add__(self, other: Any) -> Polynomial:
        return from_flint(to_flint(self) + _operand(other))

    def __sub__(self, other: Any) -> Polynomial:
        return from_flint(to_flint(self) - _operand(other))

    def __rsub__(self, other: Any) -> Polynomial:
        return -self + other

    def __mul__(self, other: Any) -> Polynomial:
        return from_flint(to_flint(self) * _operand(other))

    def __neg__(self) -> Polynomial:
        return self * -1

    __radd__ = __add__
    __rmul__ = __mul__

    # flint prints, because Python refuses to print integers of more than 4,300 digits.
    def __str__(self) -> str:
        return str(to_flint(self))

    def __repr__(self) -> str:
        return f"Polynomial({[str(to_fmpq(value)) for value in self.coefficients]})"


PolynomialLike = Polynomial | Iterable[Any]


def as_polynomial(value: PolynomialLike) -> Polynomial:
    if isinstance(value, Polynomial):
        return value
    if hasattr(value, "free_symbols") and not getattr(value, "is_Matrix", False):
        return Polynomial.from_sympy(value)
    if type(value).__module__.startswith("numpy") and hasattr(value, "deriv"):
        # poly1d lists the leading term first, and the others may be in another basis.
        raise ValueError("pass a numpy polynomial's coefficients instead, constant term first")
    return Polynomial(value)


def to_flint(polynomial: Polynomial) -> fmpq_poly:
    return fmpq_poly([to_fmpq(value) for value in polynomial.coefficients])


def from_flint(polynomial: fmpq_poly) -> Polynomial:
    denominator = int(polynomial.denom())
    return Polynomial(Fraction(int(value), denominator) for value in polynomial.numer().coeffs())


def _operand(value: Any) -> fmpq_poly:
    return to_flint(value if isinstance(value, Polynomial) else Polynomial([value]))
