"""The study `lemmas`: small instances of the identities, and of a stable bivariate polynomial."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count

import numpy as np
from scipy.optimize import least_squares

from harness.context import Context
from harness.topics.columns.instances import integer_gaussian
from harness.topics.kadison_singer.toolkit.bivariate import Bivariate
from harness.topics.kadison_singer.toolkit.identities import Identities
from harness.topics.kadison_singer.toolkit.terms import Terms
from polynomials import MultivariatePolynomial, real_roots
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse

_DEGREE = 3
_SHIFTS = [Fraction(1, 10), Fraction(1), Fraction(10)]
# The fit starts afresh at most this often, until no value is off by more than this.
_STARTS, _FIT_ERROR = 200, 1e-12


def lemma_witnesses(size: int, context: Context) -> Iterator[Identities | Bivariate]:
    name = f"identities_n{size}"
    yield _identities(name, size, context.rng(name))
    name = f"bivariate_d{_DEGREE}"
    with context.stage(name, "fitting a determinant"):
        witness = _bivariate(name, context.rng(name))
    yield witness


def _identities(name: str, size: int, rng: np.random.Generator) -> Identities:
    def draw(rows: int) -> ExactArray:
        return ExactArray.of(integer_gaussian(rows, size, rng))

    square, values = draw(size), draw(3)
    # Its symmetric part is positive definite, so it is invertible.
    matrix = square - square.adjoint() + draw(size).gram() + ExactArray.identity(size)
    probabilities = [Fraction(1, 2), Fraction(1, 3), Fraction(1, 6)]
    return Identities(
        instance=name,
        matrix=matrix,
        inverse=inverse(matrix),
        updates=draw(size + 1)[:, :, None] @ draw(size + 1)[:, None, :],
        values=values,
        probabilities=probabilities,
        covariance=values.adjoint() @ values.scaled([[chance] for chance in probabilities]),
        semidefinite=draw(size).gram(),
    )


def _bivariate(name: str, rng: np.random.Generator) -> Bivariate:
    """A larger determinant, differentiated and then shifted by an operator, so that it is stable
    but has no determinantal form of its degree in plain sight.
    """
    size = _DEGREE + 1
    first, second, square = (
        integer_gaussian(rows, size, rng) for rows in (2 * size, 2 * size, size)
    )
    pencil = [first.T @ first, second.T @ second]
    p = MultivariatePolynomial.determinant(pencil, 500 * (square + square.T))
    p = p.derivative(0).one_minus_derivative(1)
    # A + B = I needs the terms of highest degree to add up to 1.
    p *= 1 / p.along([0, 0]).coefficients[-1]
    diagonal, constant = _determinantal_form(p, rng)
    return Bivariate(
        instance=name,
        terms=Terms.of(p),
        diagonal=diagonal,
        constant=ExactArray.of(constant),
        point=next(
            z for z in ([Fraction(height)] * 2 for height in count()) if p.is_above_roots(z)
        ),
        shifts=_SHIFTS,
    )


def _determinantal_form(
    p: MultivariatePolynomial, rng: np.random.Generator
) -> tuple[list[Fraction], np.ndarray]:
    """The diagonal of A and a symmetric C for which p is about det(z0 A + z1 (I - A) + C).

    At z0 = x - 1 and z1 = x, the terms of highest degree are det(x - A), which gives A. The entries
    of C are then fitted to the values of p on a grid. The best fit is returned, however poor.
    """
    size = p.degree
    top = MultivariatePolynomial({key: c for key, c in p.terms.items() if sum(key) == size})
    roots = real_roots(top.along([-1, 0]), digits=20)
    diagonal = np.array([float(root) for root in roots for _ in range(root.multiplicity)])
    grid = [(z0, z1) for z0 in range(size + 1) for z1 in range(size + 1 - z0)]
    pencils = np.array([np.diag(z0 * diagonal + z1 * (1 - diagonal)) for z0, z1 in grid])
    values, upper = np.array([float(p(point)) for point in grid]), np.triu_indices(size)

    def symmetric(entries: np.ndarray) -> np.ndarray:
        matrix = np.zeros((size, size))
        matrix[upper] = matrix.T[upper] = entries
        return matrix

    def errors(entries: np.ndarray) -> np.ndarray:
        return np.asarray(
            (np.linalg.det(pencils + symmetric(entries)) - values) / abs(values).max()
        )

    fits = []
    for _ in range(_STARTS):
        start = rng.normal(size=len(upper[0]))
        fits.append(least_squares(errors, start, method="lm", xtol=1e-15, ftol=1e-15, gtol=1e-15))
        if abs(fits[-1].fun).max() <= _FIT_ERROR:
            break
    best = min(fits, key=lambda fit: fit.cost)
    return [Fraction(entry) for entry in diagonal], symmetric(best.x)
