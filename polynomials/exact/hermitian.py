"""Exact facts about Hermitian matrices: definiteness, determinants, traces and spectra."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpq_poly

from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.limits import require_at_most


def psd_stack(matrices: Iterable[Any] | ExactArray, *, max_dimension: int) -> ExactArray:
    """Validate matrices as Hermitian and positive semidefinite, and stack them.

    A floating-point matrix that misses only by rounding, as most computed outer products do, is
    replaced by an exactly semidefinite one within that rounding. Left as it is, it could give a
    mixed characteristic polynomial with complex roots.
    """
    if isinstance(matrices, ExactArray):
        matrices = [matrices[index] for index in range(len(matrices))]
    if not isinstance(matrices, Iterable):
        raise ValueError(f"expected a sequence of matrices, not {matrices!r}")
    stack: list[ExactArray] = []
    for index, source in enumerate(matrices):
        try:
            matrix = ExactArray.of(source)
            if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or not len(matrix):
                raise ValueError(f"its shape is {matrix.shape}, which is not square")
            require_at_most("the dimension", len(matrix), max_dimension)
            if stack and matrix.shape != stack[0].shape[1:]:
                raise ValueError(f"its shape is {matrix.shape}, unlike {stack[0].shape[1:]} before")
            require_at_most("the number of entries", (index + 1) * matrix.real.size, MAX_ENTRIES)
            stack.append(_semidefinite(matrix)[None])
        except ValueError as error:
            raise type(error)(f"matrix {index}: {error}") from None
    if not stack:
        raise ValueError("expected at least one matrix")
    return ExactArray.concatenate(stack)


def determinant(matrix: ExactArray) -> int:
    """The determinant of the numerator of a positive semidefinite matrix."""
    value = matrix.embedded().det()
    return int(value if matrix.imag is None else value.isqrt())


def relative_charpoly(matrix: ExactArray, metric: ExactArray) -> fmpq_poly:
    """det(x S - A) / det S for Hermitian A = `matrix` and positive definite S = `metric`."""
    both = ExactArray.concatenate([matrix[None], metric[None]])
    polynomial = fmpq_mat(both[1].embedded()).solve(fmpq_mat(both[0].embedded())).charpoly()
    return polynomial if both.imag is None else polynomial.sqrt()


def inverse(matrix: ExactArray) -> ExactArray:
    size = len(matrix)
    numerator, denominator = fmpq_mat(matrix.embedded()).inv().numer_denom()
    entries = np.array([int(entry) * matrix.denominator for entry in numerator.entries()], object)
    entries = entries.reshape(numerator.nrows(), -1)
    imag = None if matrix.imag is None else entries[size:, :size]
    return ExactArray(entries[:size, :size], imag, int(denominator))


def projection_on(columns: ExactArray) -> ExactArray:
    """The orthogonal projection on the span of independent columns."""
    return columns @ inverse(columns.gram()) @ columns.adjoint()


def pseudoinverse_of_wide(matrix: ExactArray) -> ExactArray:
    """The pseudoinverse of a matrix with independent rows."""
    return matrix.adjoint() @ inverse(matrix @ matrix.adjoint())


def relative_traces(stack: ExactArray, metric: ExactArray) -> list[Fraction]:
    """tr(S^-1 A) for each Hermitian A in the stack."""
    inverted = inverse(metric)
    traces = (stack.real * inverted.real).sum(axis=(1, 2))
    if inverted.imag is not None:
        traces += (stack.imag_or_zero * inverted.imag).sum(axis=(1, 2))
    return [Fraction(trace, stack.denominator * inverted.denominator) for trace in traces]


def is_hermitian(matrix: ExactArray) -> bool:
    symmetric = np.array_equal(matrix.real, matrix.real.T)
    return symmetric and (matrix.imag is None or np.array_equal(matrix.imag, -matrix.imag.T))


def has_rank_at_most_one(stack: ExactArray) -> bool:
    """Whether that holds for all of a stack of semidefinite matrices: tr(A^2) = (tr A)^2."""
    squares = stack.squared_lengths().sum(axis=-1)
    return bool((squares == stack.real.trace(axis1=1, axis2=2) ** 2).all())


def hermitian_basis(size: int, *, is_complex: bool) -> ExactArray:
    """A basis over the reals of the symmetric or Hermitian matrices, each between -I and I."""
    real_places = list(zip(*np.triu_indices(size), strict=True))
    imaginary_places = list(zip(*np.triu_indices(size, 1), strict=True)) if is_complex else []
    basis = np.zeros((len(real_places) + len(imaginary_places), size, size), dtype=complex)
    for index, (row, column) in enumerate(real_places + imaginary_places):
        entry = 1 if index < len(real_places) else 1j
        basis[index, row, column], basis[index, column, row] = entry, np.conj(entry)
    return ExactArray.of(basis)


def hermitian_coordinates(stack: ExactArray, *, is_complex: bool) -> np.ndarray:
    """The numerators of each matrix's coordinates in `hermitian_basis`."""
    real = stack.real[:, *np.triu_indices(stack.shape[1])]
    if not is_complex:
        return np.asarray(real)
    return np.hstack([real, stack.imag_or_zero[:, *np.triu_indices(stack.shape[1], 1)]])


def _semidefinite(matrix: ExactArray) -> ExactArray:
    hermitian = is_hermitian(matrix)
    # No eigenvalue is negative exactly when det(x + A) has no negative coefficient.
    if hermitian and min((-matrix.embedded()).charpoly().coeffs()) >= 0:
        return matrix
    if matrix.rounding and (repaired := _repair(matrix)) is not None:
        return repaired
    kind = "symmetric" if matrix.imag is None else "Hermitian"
    cause = "it has a negative eigenvalue" if hermitian else f"it is not {kind}"
    raise ValueError(f"it is not positive semidefinite (PSD): {cause}")


def _repair(matrix: ExactArray) -> ExactArray | None:
    """An exactly semidefinite neighbour, or None if rounding does not explain the defect."""
    tolerance = min(16 * max(matrix.rounding, 2**-52) * len(matrix), 1e-4)
    if matrix.height_bits() - matrix.denominator.bit_length() > 1020:
        return None
    values = matrix.to_float()
    diagonal = values.diagonal().real
    if diagonal.min() < 0 or values[diagonal == 0].any():
        return None
    # Judged at unit diagonal, so that a large entry cannot excuse a defect among small ones.
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 1))
    with np.errstate(over="ignore"):
        unit = values / scale[:, None] / scale
    if abs(unit).max() > 2 or abs(unit - unit.conj().T).max() > tolerance:
        return None
    eigenvalues, eigenvectors = np.linalg.eigh(unit)
    if eigenvalues[0] < -tolerance * eigenvalues[-1]:
        return None
    kept = eigenvalues > tolerance * eigenvalues[-1] / 16
    factor = np.sqrt(diagonal)[:, None] * eigenvectors[:, kept] * np.sqrt(eigenvalues[kept])
    root = ExactArray.of(factor)
    return root @ root.adjoint()
