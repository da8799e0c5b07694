"""Polynomials in several variables, with the operations that preserve real stability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mpoly, fmpq_poly

from polynomials.exact.arrays import ExactArray, MatrixLike
from polynomials.exact.hermitian import is_hermitian, psd_stack
from polynomials.exact.scalars import RealLike, to_fmpq, to_fraction
from polynomials.limits import require_at_most, require_count, sequence_of
from polynomials.polynomial import Polynomial, from_flint
from polynomials.stable.determinants import expand_determinant
from polynomials.stable.expressions import expand_expression
from polynomials.stable.rings import (
    MAX_TERMS,
    MAX_TOTAL_DEGREE,
    bounded_product,
    monomial_count,
    ring_of,
)

if TYPE_CHECKING:
    import sympy

_MAX_DIMENSION = 12


class MultivariatePolynomial:
    """An immutable polynomial in z0, z1, ..., with rational coefficients.

    It is real stable if it is never zero where every variable has a positive imaginary part.

    Parameters
    ----------
    terms : mapping from tuples of int to real numbers
        For each term, the exponent of each variable and the coefficient, which is taken exactly.

    Raises
    ------
    ValueError
        If the tuples differ in length, or an exponent or a coefficient is invalid.
    TooLargeError
        If there are over a million terms, or the total degree is above 1,000.

    Notes
    -----
    ``+``, ``-`` and ``*`` take polynomials in as many variables, and numbers. A polynomial
    remembers if it came from `determinant` by operations that preserve stability, products
    included, and `check_stability` takes that as a proof.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Definition 4.1.13.

    Examples
    --------
    >>> p = MultivariatePolynomial({(1, 1): 1, (0, 0): -1})
    >>> p, p([2, 3]), p.barrier([2, 3], 0)
    (MultivariatePolynomial(z0*z1 - 1), Fraction(5, 1), Fraction(3, 5))
    """

    def __init__(self, terms: Mapping[tuple[int, ...], RealLike]) -> None:
        if not isinstance(terms, Mapping) or not terms:
            raise ValueError(
                "expected a mapping from exponents to coefficients with at least one entry; "
                "from_sympy converts an expression"
            )
        require_at_most("the number of terms", len(terms), MAX_TERMS)
        exact = {}
        for key, value in terms.items():
            powers = [
                require_count("an exponent", e, least=0) for e in sequence_of("exponents", key)
            ]
            require_at_most("the total degree", sum(powers), MAX_TOTAL_DEGREE)
            exact[tuple(powers)] = to_fmpq(to_fraction(value))
        counts = {len(key) for key in exact}
        if len(counts) > 1 or 0 in counts:
            raise ValueError("every term needs one exponent for each of one or more variables")
        self._flint = ring_of(counts.pop()).from_dict(exact)
        self._is_stable_by_construction = False

    @classmethod
    def from_sympy(
        cls, expression: sympy.Expr | sympy.Poly, symbols: Sequence[sympy.Symbol] | None = None
    ) -> MultivariatePolynomial:
        """Convert from sympy.

        Parameters
        ----------
        expression : sympy.Expr or sympy.Poly
            A Float counts as its binary value.
        symbols : sequence of sympy.Symbol, optional
            The variables, in order. By default a Poly's generators, or the symbols by name.

        Returns
        -------
        MultivariatePolynomial
            The same polynomial.

        Raises
        ------
        ValueError
            If it is not a polynomial in the symbols with rational coefficients.
        TooLargeError
            If it is past the class's limits.

        Examples
        --------
        >>> from sympy.abc import x, y
        >>> print(MultivariatePolynomial.from_sympy((x + 1) * y))
        z0*z1 + z1
        """
        return _wrap(expand_expression(expression, symbols), is_stable=False)

    @classmethod
    def determinant(
        cls, matrices: Iterable[MatrixLike], constant: MatrixLike | None = None
    ) -> MultivariatePolynomial:
        """The polynomial det(sum z_i A_i + B), which is real stable or zero.

        Parameters
        ----------
        matrices : sequence of (n, n) array_like
            The positive semidefinite A_i, real or complex, taken as by `mixed_characteristic`.
        constant : (n, n) array_like, optional
            The Hermitian B; zero by default.

        Returns
        -------
        MultivariatePolynomial
            It has one variable for each matrix.

        Raises
        ------
        ValueError
            If a matrix is not semidefinite, B is not Hermitian, or the shapes differ.
        TooLargeError
            If n is above 12, or there could be over a million terms.

        References
        ----------
        Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
        Lemma 4.1.17.

        Examples
        --------
        >>> print(MultivariatePolynomial.determinant([[[1, 0], [0, 1]], [[1, 1], [1, 1]]]))
        z0^2 + 2*z0*z1
        """
        stack = psd_stack(matrices, max_dimension=_MAX_DIMENSION)
        size = stack.shape[1]
        offset = stack[0].scaled(0) if constant is None else ExactArray.of(constant)
        if offset.shape != (size, size) or not is_hermitian(offset):
            raise ValueError(f"the constant must be a Hermitian matrix of shape ({size}, {size})")
        stack = ExactArray.concatenate([stack, offset[None]])
        return _wrap(expand_determinant(stack), is_stable=True)

    def to_sympy(self, symbols: Sequence[sympy.Symbol] | None = None) -> sympy.Poly:
        """Convert to sympy.

        Parameters
        ----------
        symbols : sequence of sympy.Symbol, optional
            One for each variable; by default z0, z1, and so on.

        Returns
        -------
        sympy.Poly
            The same polynomial, over the rationals.

        Raises
        ------
        ValueError
            If the number of symbols is wrong.
        """
        import sympy

        variables = sympy.symbols(f"z:{self.variables}") if symbols is None else list(symbols)
        if len(variables) != self.variables:
            raise ValueError(f"expected {self.variables} symbols, not {len(variables)}")
        return sympy.Poly.from_dict(self.terms, *variables, domain="QQ")

    @property
    def variables(self) -> int:
        """The number of variables, whether or not each occurs."""
        return self._flint.context().nvars()

    @property
    def degree(self) -> int:
        """The total degree; -1 for the zero polynomial."""
        return int(self._flint.total_degree())

    @property
    def terms(self) -> dict[tuple[int, ...], Fraction]:
        """The nonzero coefficients, by their exponents."""
        return {tuple(map(int, key)): to_fraction(value) for key, value in self._flint.terms()}

    def __call__(self, point: Sequence[RealLike]) -> Fraction:
        """Evaluate exactly.

        Parameters
        ----------
        point : sequence of real numbers
            One coordinate for each variable, taken exactly.

        Returns
        -------
        Fraction
            The value at the point.
        """
        return to_fraction(self._flint(*self._point(point)))

    def derivative(self, variable: int) -> MultivariatePolynomial:
        """Differentiate in one variable.

        Parameters
        ----------
        variable : int
            Its index, from 0.

        Returns
        -------
        MultivariatePolynomial
            Real stable or zero, if this polynomial is real stable.

        Raises
        ------
        ValueError
            If there is no such variable.

        Examples
        --------
        >>> print(MultivariatePolynomial({(1, 1): 1, (0, 0): -1}).derivative(0))
        z1
        """
        return self._preserving(self._flint.derivative(self._index(variable)))

    def one_minus_derivative(self, variable: int, *, c: RealLike = 1) -> MultivariatePolynomial:
        """Apply 1 - c d/dz in one variable.

        Parameters
        ----------
        variable : int
            Its index, from 0.
        c : real number, default 1
            Taken exactly.

        Returns
        -------
        MultivariatePolynomial
            Real stable, if this polynomial is.

        Raises
        ------
        ValueError
            If there is no such variable.

        References
        ----------
        Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
        Lemma 4.1.16.

        Examples
        --------
        >>> print(MultivariatePolynomial({(1, 1): 1, (0, 0): -1}).one_minus_derivative(0))
        z0*z1 - z1 - 1
        """
        slope = self._flint.derivative(self._index(variable))
        require_at_most("the number of terms", len(self._flint), MAX_TERMS)
        return self._preserving(self._flint - to_fmpq(to_fraction(c)) * slope)

    def restrict(self, variable: int, value: RealLike) -> MultivariatePolynomial:
        """Fix one variable at a real value. The variables keep their indices.

        Parameters
        ----------
        variable : int
            Its index, from 0.
        value : real number
            Taken exactly.

        Returns
        -------
        MultivariatePolynomial
            Real stable or zero, if this polynomial is real stable.

        Raises
        ------
        ValueError
            If there is no such variable.

        References
        ----------
        Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
        Lemma 4.1.15.

        Examples
        --------
        >>> print(MultivariatePolynomial({(1, 1): 1, (0, 0): -1}).restrict(0, 2))
        2*z1 - 1
        """
        return self._preserving(
            self._flint.subs({self._index(variable): to_fmpq(to_fraction(value))})
        )

    def identify(self, variable: int, other: int) -> MultivariatePolynomial:
        """Replace one variable by another. The variables keep their indices.

        Parameters
        ----------
        variable, other : int
            The index of the variable that is replaced, and of its replacement.

        Returns
        -------
        MultivariatePolynomial
            Real stable, if this polynomial is.

        Raises
        ------
        ValueError
            If there is no such variable.

        Examples
        --------
        >>> print(MultivariatePolynomial({(1, 1): 1, (0, 0): -1}).identify(0, 1))
        z1^2 - 1
        """
        images = list(self._flint.context().gens())
        images[self._index(variable)] = images[self._index(other)]
        return self._preserving(self._flint.compose(*images))

    def invert(self, variable: int) -> MultivariatePolynomial:
        """Replace a variable z by -1/z, and multiply by z to its degree.

        Parameters
        ----------
        variable : int
            Its index, from 0.

        Returns
        -------
        MultivariatePolynomial
            Real stable, if this polynomial is.

        Raises
        ------
        ValueError
            If there is no such variable.

        Examples
        --------
        >>> print(MultivariatePolynomial({(1, 1): 1, (0, 0): -1}).invert(0))
        -z0 - z1
        """
        index = self._index(variable)
        top = self._flint.degrees()[index]
        terms = {
            (*key[:index], top - key[index], *key[index + 1 :]): (-1) ** int(key[index]) * value
            for key, value in self._flint.terms()
        }
        return self._preserving(self._flint.context().from_dict(terms))

    def along(
        self, point: Sequence[RealLike], direction: Sequence[RealLike] | None = None
    ) -> Polynomial:
        """Restrict to the line ``point + x * direction``.

        Parameters
        ----------
        point : sequence of real numbers
            One coordinate for each variable, taken exactly.
        direction : sequence of real numbers, optional
            All ones by default.

        Returns
        -------
        Polynomial
            A polynomial in x. Real stability says that it is real-rooted, and not zero, on every
            line with a positive direction.

        Raises
        ------
        ValueError
            If the number of coordinates is wrong.

        Examples
        --------
        >>> print(MultivariatePolynomial({(1, 1): 1, (0, 0): -1}).along([0, 0], [1, 2]))
        2*x^2 + (-1)
        """
        slopes = self._point([1] * self.variables if direction is None else direction)
        line = ring_of(1)
        images = [a + b * line.gen(0) for a, b in zip(self._point(point), slopes, strict=True)]
        coefficients = [fmpq(0)] * (self.degree + 1)
        for (power,), value in self._flint.compose(*images, ctx=line).terms():
            coefficients[int(power)] = value
        return from_flint(fmpq_poly(coefficients))

    def is_above_roots(self, point: Sequence[RealLike]) -> bool:
        """Whether this real stable polynomial is positive at and above a point.

        Parameters
        ----------
        point : sequence of real numbers
            One coordinate for each variable, taken exactly.

        Returns
        -------
        bool
            Whether the value there is positive and no partial derivative of any order is negative.
            True is a proof for any polynomial. False is a proof for a real stable one.

        Raises
        ------
        ValueError
            If the number of coordinates is wrong.
        TooLargeError
            If the expansion around the point could have over a million terms.

        References
        ----------
        Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
        Section 4.2.

        Examples
        --------
        >>> p = MultivariatePolynomial({(1, 1): 1, (0, 0): -1})
        >>> p.is_above_roots([2, 1]), p.is_above_roots([-2, -1])
        (True, False)
        """
        if self(point) <= 0:
            return False
        if self._is_stable_by_construction:
            return min(self.along(point).coefficients) > 0
        degrees = [int(degree) for degree in self._flint.degrees()]
        divisors = sum(math.prod(int(e) + 1 for e in key) for key in self._flint.monoms())
        terms = min(divisors, monomial_count(degrees, self.degree))
        require_at_most("the number of terms around the point", terms, MAX_TERMS)
        pairs = zip(self._flint.context().gens(), self._point(point), strict=True)
        return min(self._flint.compose(*(z + a for z, a in pairs)).coeffs()) > 0

    def barrier(
        self, point: Sequence[RealLike], variable: int, *, derivatives: Sequence[int] = ()
    ) -> Fraction:
        """The barrier function d/dz_i log p at a point, or one of its derivatives, exactly.

        Parameters
        ----------
        point : sequence of real numbers
            One coordinate for each variable, taken exactly.
        variable : int
            The index i.
        derivatives : sequence of int, optional
            Differentiate once in each of these variables, so twice in z_j for ``[j, j]``.

        Returns
        -------
        Fraction
            The value at the point.

        Raises
        ------
        ValueError
            If the polynomial is zero at the point, or there is no such variable.

        Notes
        -----
        Above the roots of a real stable polynomial, the barrier function is not negative, and in
        each variable it is convex and does not rise.

        References
        ----------
        Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
        Definition 4.2.2 and Lemmas 4.2.3 and 4.2.5.

        Examples
        --------
        >>> p = MultivariatePolynomial({(1, 1): 1, (0, 0): -1})
        >>> [str(p.barrier([2, 1], 0, derivatives=[1] * k)) for k in range(3)]
        ['1', '-1', '4']
        """
        value = self(point)
        if value == 0:
            raise ValueError("the polynomial is zero at the point, so it has no barrier there")
        indices = [self._index(each) for each in (variable, *sequence_of("variables", derivatives))]
        require_at_most("the number of derivatives", len(indices) - 1, MAX_TOTAL_DEGREE)
        coordinates = self._point(point)
        others: dict[str | int, fmpq] = {
            index: a for index, a in enumerate(coordinates) if index not in indices
        }
        restricted = self._flint.subs(others)
        # After k derivatives, log p is this numerator over p^k.
        numerator = restricted.derivative(indices[0])
        for order, index in enumerate(indices[1:], start=1):
            slope = restricted.derivative(index)
            numerator = (
                bounded_product(numerator.derivative(index), restricted) - order * numerator * slope
            )
        return to_fraction(numerator(*coordinates)) / value ** len(indices)

    def __add__(self, other: MultivariatePolynomial | RealLike) -> MultivariatePolynomial:
        return _wrap(self._flint + self._operand(other)._flint, is_stable=False)

    def __sub__(self, other: MultivariatePolynomial | RealLike) -> MultivariatePolynomial:
        return self + -self._operand(other)

    def __rsub__(self, other: RealLike) -> MultivariatePolynomial:
        return -self + other

    def __mul__(self, other: MultivariatePolynomial | RealLike) -> MultivariatePolynomial:
        factor = self._operand(other)
        is_stable = self._is_stable_by_construction and factor._is_stable_by_construction
        return _wrap(bounded_product(self._flint, factor._flint), is_stable=is_stable)

    def __neg__(self) -> MultivariatePolynomial:
        return self * -1

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MultivariatePolynomial):
            return NotImplemented
        return self.variables == other.variables and self._flint == other._flint

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __getstate__(self) -> tuple[dict[tuple[int, ...], Fraction], bool]:
        return self.terms or {(0,) * self.variables: Fraction(0)}, self._is_stable_by_construction

    def __setstate__(self, state: tuple[dict[tuple[int, ...], Fraction], bool]) -> None:
        self._flint = MultivariatePolynomial(state[0])._flint
        self._is_stable_by_construction = state[1]

    def __str__(self) -> str:
        return str(self._flint)

    def __repr__(self) -> str:
        return f"MultivariatePolynomial({self})"

    def _preserving(self, result: fmpq_mpoly) -> MultivariatePolynomial:
        return _wrap(result, is_stable=self._is_stable_by_construction)

    def _operand(self, other: MultivariatePolynomial | RealLike) -> MultivariatePolynomial:
        if not isinstance(other, MultivariatePolynomial):
            constant = self._flint.context().constant(to_fmpq(to_fraction(other)))
            return _wrap(constant, is_stable=True)
        if other.variables != self.variables:
            raise ValueError(f"one has {self.variables} variables, and the other {other.variables}")
        return other

    def _index(self, variable: int) -> int:
        index = require_count("a variable", variable, least=0)
        if index >= self.variables:
            raise ValueError(
                f"the variables are 0 to {self.variables - 1}, and there is no {index}"
            )
        return index

    def _point(self, point: Sequence[RealLike]) -> list[fmpq]:
        coordinates = [to_fmpq(to_fraction(value)) for value in sequence_of("coordinates", point)]
        if len(coordinates) != self.variables:
            raise ValueError(f"expected {self.variables} coordinates, not {len(coordinates)}")
        return coordinates


def factors_to_prove(p: MultivariatePolynomial) -> list[MultivariatePolynomial]:
    """The irreducible factors of p, or none if its construction proves it stable."""
    if p._is_stable_by_construction:
        return []
    return [_wrap(factor, is_stable=False) for factor, _ in p._flint.factor()[1]]


def _wrap(polynomial: fmpq_mpoly, *, is_stable: bool) -> MultivariatePolynomial:
    """`is_stable` says that the polynomial is known to be real stable, or else zero."""
    wrapped = MultivariatePolynomial.__new__(MultivariatePolynomial)
    wrapped._flint = polynomial
    wrapped._is_stable_by_construction = is_stable and not polynomial.is_zero()
    return wrapped
