"""Proving or refuting real stability."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

import numpy as np
from flint import fmpq_mat

from polynomials.exact.scalars import to_fmpq
from polynomials.limits import require_count
from polynomials.roots.enclosures import is_real_rooted
from polynomials.roots.local import sign_variations
from polynomials.stable.multivariate import MultivariatePolynomial, factors_to_prove

if TYPE_CHECKING:
    import sympy

Vector = tuple[Fraction, ...]
# Lines are drawn at scales from 2^-s to 2^s, for each of these s in turn.
_SPREADS = (0, 1, 2, 4, 8, 16)


@dataclass(frozen=True)
class Stability:
    """The answer of `check_stability`: stable, unstable or undecided, and why.

    It has no truth value, since a failed search must not pass for either answer.

    Attributes
    ----------
    verdict : {"stable", "unstable", "undecided"}
        The first two are proved.
    reason : str
        The proof, or what was searched.
    point, direction : tuple of Fraction, or None
        If unstable, a refuting line: the direction is positive, and ``p.along(point, direction)``
        is zero or has a root that is not real.
    """

    verdict: Literal["stable", "unstable", "undecided"]
    reason: str
    point: Vector | None = None
    direction: Vector | None = None

    def __bool__(self) -> bool:
        raise TypeError('compare .verdict with "stable" or "unstable"; it may be "undecided"')


def check_stability(
    p: MultivariatePolynomial | sympy.Expr | sympy.Poly,
    *,
    lines: int = 600,
    rng: int | np.random.Generator | None = 0,
) -> Stability:
    """Prove that a polynomial is real stable, or search for a line that refutes it.

    It is *real stable* if it is never zero where every variable has a positive imaginary part.

    Parameters
    ----------
    p : MultivariatePolynomial or sympy expression
        An expression's variables are ordered as by `MultivariatePolynomial.from_sympy`.
    lines : int, default 600
        How many random lines to try. Each is decided exactly.
    rng : int or numpy.random.Generator, default 0
        The source of the lines.

    Returns
    -------
    Stability
        "undecided" if there is no proof and no line refutes it. That says nothing either way.

    Raises
    ------
    ValueError
        If p is not a polynomial with rational coefficients, or `lines` is negative.

    Notes
    -----
    There are two kinds of proof. One is that p was made by `MultivariatePolynomial.determinant`
    and operations that preserve stability. The other is that each irreducible factor is stable,
    which can be shown for factors of degree at most 2 and for those in one variable.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Definition 4.1.13 and Lemmas 4.1.15 to 4.1.17.

    Examples
    --------
    >>> from sympy.abc import x, y
    >>> check_stability(x * y - 1).verdict, check_stability(x * y + 1).verdict
    ('stable', 'unstable')
    """
    if not isinstance(p, MultivariatePolynomial):
        p = MultivariatePolynomial.from_sympy(p)
    lines = require_count("lines", lines, least=0)
    origin, ones = (Fraction(0),) * p.variables, (Fraction(1),) * p.variables
    if p.degree < 0:
        return Stability("unstable", "the polynomial is zero", origin, ones)
    factors = factors_to_prove(p)
    if not factors and p.degree > 0:
        return Stability("stable", "it comes from a determinant by operations that keep stability")
    doubtful = [factor for factor in factors if not _is_known_to_be_stable(factor)]
    if not doubtful:
        return Stability("stable", "each factor is stable: of degree at most 2, or in one variable")
    for factor in doubtful:
        for point, direction in _lines(factor, lines, np.random.default_rng(rng)):
            if is_refuting_line(factor, point, direction):
                reason = "on this line it is zero, or has a root that is not real"
                return Stability("unstable", reason, point, direction)
    return Stability(
        "undecided", f"no proof applies, and none of {lines:,} random lines refutes it"
    )


def is_refuting_line(p: MultivariatePolynomial, point: Vector, direction: Vector) -> bool:
    """A root x that is not real, or its conjugate, puts every variable in the upper half-plane."""
    restriction = p.along(point, direction)
    return min(direction) > 0 and (restriction.degree < 0 or not is_real_rooted(restriction))


def _is_known_to_be_stable(p: MultivariatePolynomial) -> bool:
    terms = p.terms
    if np.array(list(terms)).any(axis=0).sum() == 1:
        return is_real_rooted(p.along([0] * p.variables))
    top = [value for key, value in terms.items() if sum(key) == p.degree]
    if p.degree > 2 or min(top) < 0 < max(top):
        return False
    if p.degree == 1:
        return True
    # Homogenised, it is a quadratic form that is positive on positive directions. With only one
    # positive eigenvalue, the reversed Cauchy-Schwarz inequality gives real roots on each line.
    form = fmpq_mat(p.variables + 1, p.variables + 1)
    for key, value in terms.items():
        row, column = (int(i) for i in np.repeat(range(len(key) + 1), [*key, 2 - sum(key)]))
        form[row, column] += to_fmpq(value / top[0])
        form[column, row] += to_fmpq(value / top[0])
    return sign_variations(form.charpoly().numer().coeffs()) == 1


def _line_of_zeros(p: MultivariatePolynomial) -> tuple[Vector, Vector]:
    """For degree 1 with slopes of both signs, where no line but one of zeros is a refutation."""
    origin = [0] * p.variables
    slopes = [p.derivative(index)(origin) for index in range(p.variables)]
    rise, fall = sum(a for a in slopes if a > 0), -sum(a for a in slopes if a < 0)
    scale = -p(origin) / sum(a * a for a in slopes)
    return tuple(scale * a for a in slopes), tuple(
        Fraction(fall if a > 0 else rise) for a in slopes
    )


def _lines(
    p: MultivariatePolynomial, count: int, rng: np.random.Generator
) -> Iterator[tuple[Vector, Vector]]:
    """The diagonal, and then random lines, some of them nearly parallel to a few of the axes."""
    size = p.variables
    yield (Fraction(0),) * size, (Fraction(1),) * size
    if p.degree == 1:
        yield _line_of_zeros(p)
    sizes = [
        value.numerator.bit_length() - value.denominator.bit_length() for value in p.terms.values()
    ]
    spreads = (*_SPREADS, max(sizes) - min(sizes))
    for number in range(count):
        spread = spreads[number % len(spreads)]
        exponents = rng.integers(-spread, spread + 1, size=(2, size))
        if rng.random() < 0.5:
            exponents[0] = exponents[0, 0]
        numerators = rng.integers(-32, 33, size=size), rng.integers(1, 33, size=size)
        point, direction = (
            tuple(Fraction(int(a), 16) * Fraction(2) ** int(e) for a, e in zip(*pair, strict=True))
            for pair in zip(numerators, exponents, strict=True)
        )
        yield point, direction
