"""Changing coordinates so that vectors sum to the identity on their span."""

from fractions import Fraction

import numpy as np
from flint import nmod_mat

from polynomials.exact.arrays import ExactArray
from polynomials.exact.residues import Moduli
from polynomials.limits import TooLargeError, require_at_most

MAX_RANK = 500
_MAX_ROUNDS = 200


def require_small_rank(shape: tuple[int, ...]) -> None:
    require_at_most("the smaller of the numbers of rows and columns", min(shape), MAX_RANK)


def spanning_columns(rows: ExactArray) -> list[int]:
    """Columns that form a basis of the column space, exactly.

    Dropping the others changes the coordinates of the rows' span and nothing else.
    """
    rank, rejected = min(rows.shape), 1
    require_small_rank(rows.shape)
    while True:
        # Columns independent modulo a prime are independent. The converse fails for few primes.
        moduli = Moduli.covering(1, coprime_to=rejected)
        residues = moduli.residues(rows)[0].astype(int)
        echelon, found = nmod_mat(residues.tolist(), moduli.primes[0]).rref()
        if found < rank and rejected == 1:
            square = rows.gram() if len(rows) >= rows.shape[1] else rows.adjoint().gram()
            rank = square.embedded().rank() // (1 if square.imag is None else 2)
        if rank == 0:
            raise ValueError("every vector is zero, so there is nothing to work on")
        if found == rank:
            columns = [-1]
            for row in range(rank):
                rest = range(columns[-1] + 1, rows.shape[1])
                columns.append(next(column for column in rest if echelon[row, column] != 0))
            return columns[1:]
        rejected *= moduli.primes[0]


def on_span(stack: ExactArray) -> ExactArray:
    """Semidefinite matrices restricted to coordinates in which their sum is invertible."""
    columns = spanning_columns(stack.sum())
    return stack[:, columns][:, :, columns]


def whitened(rows: ExactArray) -> ExactArray:
    """Rows of full column rank, in coordinates where their Gram matrix is nearly the identity."""
    return rows @ whitener(rows.gram())


def float_frame(rows: ExactArray) -> np.ndarray:
    """Any rows, whitened exactly on their span and then rounded."""
    return whitened(rows[:, spanning_columns(rows)]).to_float()


def whitener(gram: ExactArray) -> ExactArray:
    """A rational T for which T* G T is the identity to about twelve digits.

    Floating point proposes T and exact products measure what is left, so each round removes
    about fourteen digits of the condition number of the positive definite G, however large.
    """
    transform = ExactArray.identity(len(gram))
    for _ in range(_MAX_ROUNDS):
        scales = [
            Fraction(2) ** ((value.denominator.bit_length() - value.numerator.bit_length()) // 2)
            for value in gram.diagonal()
        ]
        balanced = gram.scaled(scales).scaled([[scale] for scale in scales]).to_float()
        eigenvalues, eigenvectors = np.linalg.eigh(balanced)
        step = _rounded(eigenvectors / np.sqrt(np.maximum(eigenvalues, 1e-14 * eigenvalues[-1])))
        step = step.scaled([[scale] for scale in scales])
        transform = transform @ step
        if eigenvalues[0] > 1e-3 * eigenvalues[-1]:
            return transform
        gram = step.adjoint() @ gram @ step
    raise TooLargeError(f"the condition number is above the limit of 1e{14 * _MAX_ROUNDS}")


def _rounded(matrix: np.ndarray) -> ExactArray:
    """A float matrix on the grid of 2^-56, which keeps exact products with it short."""
    whole = np.frompyfunc(int, 1, 1)
    imag = whole(matrix.imag * 2.0**56) if np.iscomplexobj(matrix) else None
    return ExactArray(whole(matrix.real * 2.0**56), imag, 2**56)
