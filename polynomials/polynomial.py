"""Univariate polynomials with rational coefficients."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import TYPE_CHECKING, TypeAlias

from flint import fmpq_poly, fmpz, fmpz_poly

from polynomials.exact.scalars import RealLike, to_fmpq, to_fraction
from polynomials.limits import MAX_DEGREE, require_at_most, sequence_of

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True, init=False, repr=False)
class Polynomial:
    """An immutable polynomial in one variable, with rational coefficients.

    Parameters
    ----------
    coefficients : sequence of real numbers
        Constant term first. Integers, fractions, decimals, text, floats and mpmath values are all
        taken exactly, so write ``"0.1"`` for one tenth.

    Attributes
    ----------
    coefficients : tuple of Fraction
        Constant term first, without zeros at the end.

    Raises
    ------
    ValueError
        If a coefficient is not a finite real number.

    Notes
    -----
    ``+``, ``-`` and ``*`` take polynomials and numbers. Calling a polynomial evaluates it exactly.

    Examples
    --------
    >>> p = Polynomial([-2, 0, 1])
    >>> print(p * p.derivative() + 1)
    2*x^3 + (-4)*x + 1
    >>> p("1.5")
    Fraction(1, 4)
    """

    coefficients: tuple[Fraction, ...]

    def __init__(self, coefficients: Iterable[RealLike]) -> None:
        exact = [to_fraction(value) for value in sequence_of("coefficients", coefficients)]
        while exact and not exact[-1]:
            exact.pop()
        object.__setattr__(self, "coefficients", tuple(exact))

    # Results are made in FLINT's form, and most are only passed on to FLINT again. So that form and
    # the Fractions are each derived from the other, when they are first asked for.
    @cached_property
    def _flint(self) -> fmpq_poly:
        denominators = [fmpz(value.denominator) for value in self.coefficients]
        common = reduce(fmpz.lcm, denominators, fmpz(1))
        pairs = zip(self.coefficients, denominators, strict=True)
        return fmpq_poly(fmpz_poly([value.numerator * (common // q) for value, q in pairs]), common)

    def __getattr__(self, name: str) -> tuple[Fraction, ...]:
        if name != "coefficients" or "_flint" not in vars(self):
            raise AttributeError(f"'Polynomial' object has no attribute {name!r}")
        vars(self)[name] = tuple(map(to_fraction, self._flint.coeffs()))
        return self.coefficients

    def __getstate__(self) -> dict[str, tuple[Fraction, ...]]:
        return {"coefficients": self.coefficients}

    def __eq__(self, other: object) -> bool:
        return self._flint == other._flint if isinstance(other, Polynomial) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.coefficients)

    @classmethod
    def from_roots(cls, roots: Iterable[RealLike]) -> Polynomial:
        """The monic polynomial with the given roots.

        Parameters
        ----------
        roots : sequence of real numbers
            Taken exactly, and repeated according to multiplicity.

        Returns
        -------
        Polynomial
            The product of all x - root.

        Raises
        ------
        ValueError
            If a root is not a finite real number.

        Examples
        --------
        >>> print(Polynomial.from_roots([1, 2]))
        x^2 + (-3)*x + 2
        """
        exact = map(to_fraction, sequence_of("roots", roots))
        product = product_of([fmpz_poly([-root.numerator, root.denominator]) for root in exact])
        return from_flint(fmpq_poly(product, product.leading_coefficient()))

    @classmethod
    def from_sympy(cls, expression: sympy.Expr | sympy.Poly) -> Polynomial:
        """Convert from sympy.

        Parameters
        ----------
        expression : sympy.Expr or sympy.Poly
            In at most one symbol. A Float counts as its binary value.

        Returns
        -------
        Polynomial
            The same polynomial.

        Raises
        ------
        ValueError
            If it is not a polynomial in one symbol with rational coefficients.
        TooLargeError
            If an exponent is above 5,000.

        Examples
        --------
        >>> from sympy.abc import t
        >>> print(Polynomial.from_sympy((t + 1) ** 2))
        x^2 + 2*x + 1
        """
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

    def to_sympy(self, symbol: str | sympy.Symbol = "x") -> sympy.Poly:
        """Convert to sympy.

        Parameters
        ----------
        symbol : str or sympy.Symbol, default "x"
            The variable, or its name.

        Returns
        -------
        sympy.Poly
            The same polynomial, over the rationals.

        Examples
        --------
        >>> Polynomial([1, 2]).to_sympy("t")
        Poly(2*t + 1, t, domain='QQ')
        """
        import sympy

        variable = sympy.Symbol(symbol) if isinstance(symbol, str) else symbol
        return sympy.Poly(self.coefficients[::-1] or [0], variable, domain="QQ")

    @property
    def degree(self) -> int:
        """The degree; -1 for the zero polynomial."""
        return self._flint.degree()

    def derivative(self) -> Polynomial:
        """Differentiate once.

        Returns
        -------
        Polynomial
            The derivative.

        Examples
        --------
        >>> print(Polynomial([5, 0, 1]).derivative())
        2*x
        """
        return from_flint(to_flint(self).derivative())

    def __call__(self, point: RealLike) -> Fraction:
        """Evaluate exactly.

        Parameters
        ----------
        point : real number
            Taken exactly.

        Returns
        -------
        Fraction
            The value at the point.
        """
        return to_fraction(to_flint(self)(to_fmpq(to_fraction(point))))

    def __add__(self, other: Polynomial | RealLike) -> Polynomial:
        return from_flint(to_flint(self) + _operand(other))

    def __sub__(self, other: Polynomial | RealLike) -> Polynomial:
        return from_flint(to_flint(self) - _operand(other))

    def __rsub__(self, other: Polynomial | RealLike) -> Polynomial:
        return -self + other

    def __mul__(self, other: Polynomial | RealLike) -> Polynomial:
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


# A sympy expression is accepted too. It is not named, because importing sympy is slow.
PolynomialLike: TypeAlias = Polynomial | Iterable[RealLike]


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
    """The polynomial's own copy, which must not be changed."""
    return polynomial._flint


def from_flint(polynomial: fmpq_poly) -> Polynomial:
    wrapped = Polynomial.__new__(Polynomial)
    vars(wrapped)["_flint"] = polynomial
    return wrapped


def product_of(factors: list[fmpz_poly]) -> fmpz_poly:
    """By halves, so that large factors meet only a few times."""
    if len(factors) <= 1:
        return factors[0] if factors else fmpz_poly([1])
    return product_of(factors[::2]) * product_of(factors[1::2])


def _operand(value: Polynomial | RealLike) -> fmpq_poly:
    return to_flint(value if isinstance(value, Polynomial) else Polynomial([value]))
