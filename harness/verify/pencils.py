"""Enclosing the largest eigenvalue of a pencil (A, S), with every rounding error bounded.

Floating point proposes a number b just above it. To prove b S - A positive definite, factor it,
less c I, as R* R by any means; it is enough that the residual, with the errors in forming A and S,
has norm below c. A Rayleigh quotient bounds the eigenvalue from below.

The error bounds assume IEEE doubles, and that a matrix product is ordinary sums of products in any
order, as in every common BLAS.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.linalg

from harness.verify.bounds import Interval
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns, whitener

UNIT = 2.0**-53

# Covers every underflow below, in matrices whose diagonals are near 1.
_UNDERFLOW = 1e-200
# Covers the rounding in evaluating an error bound itself, a sum of a few thousand positive terms.
_SAFETY = 1.01
_WIDEST_GAP = 0.5


@dataclass(frozen=True, eq=False)
class Rounded:
    """A real symmetric matrix that is 2^exponent times `values`, to a relative `error` in each."""

    values: np.ndarray
    error: float
    exponent: int = 0


def largest_eigenvalue(matrix: Rounded, metric: Rounded) -> tuple[Fraction, Fraction | None]:
    """Bounds on the largest x* A x / x* S x. The upper one is None if none could be proved.

    A is positive semidefinite and S positive definite. Their arrays are overwritten.
    """
    a, s, size = matrix.values, metric.values, len(metric.values)
    # Powers of two are exact. These bring the diagonal of S, and the largest entry of A, near 1.
    halves = -(np.frexp(s.diagonal())[1] // 2)
    for array in (a, s):
        np.ldexp(array, halves[:, None] + halves, out=array)
    shift = int(np.frexp(a.diagonal().max())[1])
    np.ldexp(a, -shift, out=a)
    scale = Fraction(2) ** (matrix.exponent + shift - metric.exponent)
    try:
        values, vectors = scipy.linalg.eigh(a, s, subset_by_index=[size - 1] * 2, driver="gvx")
        if not len(values):  # bisection can fail in a tight cluster
            values, vectors = scipy.linalg.eigh(a, s, driver="gvd")
    except (scipy.linalg.LinAlgError, ValueError):
        return Fraction(0), None
    top = vectors[:, -1]
    lower = max(_form(matrix, top).lower, Fraction(0)) / _form(metric, top).upper
    gap = 64 * size * UNIT
    while gap < _WIDEST_GAP:
        proposal = float(values[-1]) * (1 + gap)
        if proposal > 0 and _is_above(proposal, matrix, metric):
            return lower * scale, Fraction(proposal) * scale
        gap *= 6
    return lower * scale, None


def exact_largest_eigenvalue(part: ExactArray, total: ExactArray) -> Interval | None:
    """The same for exact semidefinite matrices, on the range of `total`; None if it is infinite.

    They are whitened exactly before they are rounded, so their conditioning does not matter.
    """
    if part.is_zero():
        return Interval(Fraction(0), Fraction(0))
    columns = spanning_columns(part + total)
    part, total = (matrix[columns][:, columns] for matrix in (part, total))
    if total.is_zero() or len(spanning_columns(total)) < len(columns):
        return None
    transform = whitener(total)
    pair = [transform.adjoint() @ matrix @ transform for matrix in (part, total)]
    is_complex = any(matrix.imag is not None for matrix in pair)
    lower, upper = largest_eigenvalue(*(_rounded(matrix, is_complex) for matrix in pair))
    # A positive definite b S - A also proves that the transform is invertible.
    if upper is None:
        raise FloatingPointError("a whitened pencil could not be enclosed")
    return Interval(lower, upper)


def exact_norm(matrix: ExactArray) -> Interval:
    """The largest eigenvalue of an exact semidefinite matrix."""
    if matrix.is_zero():
        return Interval(Fraction(0), Fraction(0))
    rounded = _rounded(matrix, matrix.imag is not None)
    lower, upper = largest_eigenvalue(rounded, Rounded(np.eye(len(rounded.values)), 0))
    if upper is None:
        raise FloatingPointError("a norm could not be enclosed")
    return Interval(lower, upper)


def _rounded(matrix: ExactArray, is_complex: bool) -> Rounded:
    exponent = matrix.height_bits() - matrix.denominator.bit_length()
    values = matrix.scaled(Fraction(2) ** -exponent).to_float()  # correctly rounded
    if is_complex:
        values = np.block([[values.real, -values.imag], [values.imag, values.real]])
    return Rounded(values, UNIT, exponent)


def _form(matrix: Rounded, vector: np.ndarray) -> Interval:
    """x* M x, in extended precision where the platform has it."""
    x = (vector / abs(vector).max()).astype(np.longdouble)
    value = Fraction(*(x @ np.array([row @ x for row in matrix.values])).as_integer_ratio())
    mass = float(abs(x).astype(float) @ abs(matrix.values) @ abs(x).astype(float))
    relative = matrix.error + (len(x) + 1) * float(np.finfo(np.longdouble).eps)
    error = Fraction(_SAFETY * relative * mass + _UNDERFLOW)
    return Interval(value - error, value + error)


def _is_above(proposal: float, matrix: Rounded, metric: Rounded) -> bool:
    size = len(metric.values)
    fraction, exponent = math.frexp(proposal)
    a = np.ldexp(matrix.values, -exponent)
    difference = fraction * metric.values - a
    # Three roundings: the product, the difference, and the shift of the diagonal.
    formation = (metric.error + 3 * UNIT) * _norm(metric.values) + (
        matrix.error + 3 * UNIT
    ) * _norm(a)
    del a
    diagonal = difference.diagonal().copy()
    shift = 2 * formation + 16 * UNIT * math.sqrt(size)
    for _ in range(2):
        np.fill_diagonal(difference, diagonal - shift)
        factor, failed = scipy.linalg.lapack.dpotrf(difference)
        if failed:
            return False
        error = _SAFETY * (formation + UNIT * shift + _residual(difference, factor)) + _UNDERFLOW
        if error < shift:
            return True
        shift = 2 * error
    return False


def _residual(target: np.ndarray, factor: np.ndarray) -> float:
    """A bound on the norm of target - R* R.

    R is cut into a head on the grid of 2^-24 and a tail. Every partial sum in head* head is a
    multiple of 2^-48 below 32, so that product is exact, and the rest is 2^-24 times smaller.
    """
    if not np.einsum("ij,ij->j", factor, factor).max() < 16:
        return math.inf
    head = np.rint(factor * 2.0**24) * 2.0**-24
    tail = factor - head
    residual = target - head.T @ head
    rounding = UNIT * _norm(residual)
    head += tail / 2  # R* R - head* head is the symmetric part of twice this times the tail
    cross = head.T @ tail
    cross += cross.T.copy()
    residual -= cross
    products = 2 * (len(factor) + 3) * UNIT * float(np.linalg.norm(head) * np.linalg.norm(tail))
    return (1 + UNIT) * _norm(residual) + rounding + products


def _norm(matrix: np.ndarray) -> float:
    """At least the spectral norm of any matrix whose entries are no larger."""
    sizes = abs(matrix)
    return float(max(sizes.sum(axis=0).max(), sizes.sum(axis=1).max()))
