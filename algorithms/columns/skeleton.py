"""The CUR decomposition: a matrix from some of its own columns C and rows R, and a small core U.

With P the projection of the columns' reconstruction of rank k, and Q the projection on the rows'
span, C U R is P A Q. Then A - P A Q = (A - P A) + P (A - A Q), and the two terms have orthogonal
ranges, so their squared norms add (Camacho 2014, Lemmas 2.2.1 and 2.2.2).
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from algorithms.columns.errors import error_norm
from algorithms.columns.matrices import (
    Matrix,
    as_array,
    inner,
    labels_of,
    named_matrix,
    span_of,
)
from algorithms.columns.selection import ColumnSelection, Selector, in_users_terms, require_sizes
from algorithms.columns.work import Work
from algorithms.descent import read_only
from algorithms.targets import generator
from polynomials.exact.arrays import MatrixLike
from polynomials.limits import MAX_WORK, Progress

# Inverting a tiny singular value of C or R makes the core so large that its rounding costs more
# than the direction gains. Each of these relative cutoffs is tried.
_CUTOFFS = 1e-15, 1e-12, 1e-10, 1e-9, 1e-8


@dataclass(frozen=True, eq=False)
class CUR:
    """The answer of `cur`: a few columns and rows of a matrix, and a core that joins them.

    The matrix A is about ``A[:, columns] @ core @ A[rows]``.

    Attributes
    ----------
    core : ndarray
        Of rank at most k, with a row for each chosen column and a column for each chosen row.
    error : float
        The norm of the difference, in floating point.
    by_columns, by_rows : ColumnSelection
        The selections from the matrix and from its transpose.
    """

    core: np.ndarray
    error: float
    by_columns: ColumnSelection
    by_rows: ColumnSelection

    @property
    def columns(self) -> np.ndarray:
        """The chosen columns' indices, ascending."""
        return self.by_columns.columns

    @property
    def rows(self) -> np.ndarray:
        """The chosen rows' indices, ascending."""
        return self.by_rows.columns

    @property
    def column_names(self) -> list[Hashable] | None:
        """For a data frame, the chosen columns' names."""
        return self.by_columns.names

    @property
    def row_names(self) -> list[Hashable] | None:
        """For a data frame, the chosen rows' labels."""
        return self.by_rows.names


def cur(
    matrix: MatrixLike,
    k: int,
    r: int,
    norm: str = "frobenius",
    refine: bool = True,
    *,
    method: str = "auto",
    epsilon: float = 0.5,
    rng: int | np.random.Generator | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> CUR:
    """Approximate a matrix from a few of its columns and rows: a CUR decomposition.

    Parameters
    ----------
    matrix : (m, n) array_like, data frame or sparse array
        Real or complex.
    k : int
        The rank of the approximation.
    r : int
        The most columns to keep, and the most rows. At least k.
    norm : {"frobenius", "spectral"}, default "frobenius"
        The norm in which the error is made small, and measured.
    refine : bool, default True
        Improve both selections by swaps.
    method, epsilon, rng, max_work, progress
        As for `select_columns`.

    Returns
    -------
    CUR
        The indices `columns` and `rows`, the `core`, and the `error`.

    Raises
    ------
    ValueError
        If the matrix is zero or not finite, r is below k, or an option is out of range.
    TooLargeError
        If the work is above `max_work`, or the memory above 2 GiB.

    Notes
    -----
    The squared error is at most the sum of those of the two selections, which have the guarantees
    of `select_columns`. So in the Frobenius norm it is at most 2 (k + 1) times the least possible.
    A core in floating point may add up to 1e-6 of the matrix's norm, if the columns or rows are
    nearly dependent. The cost is that of the two selections.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Lemmas 2.2.1, 2.2.2 and 2.2.7.

    Examples
    --------
    >>> matrix = np.add.outer(np.arange(50.0), np.arange(80.0) ** 2)
    >>> found = cur(matrix, 2, 2)
    >>> np.allclose(matrix[:, found.columns] @ found.core @ matrix[found.rows], matrix)
    True
    """
    k, r = require_sizes(k, r)
    work = Work(max_work, progress)
    selector = Selector(norm, refine, method, epsilon, generator(rng), work, progress)
    floats, scale = named_matrix(matrix)
    transposed = floats.T.tocsc() if scipy.sparse.issparse(floats) else floats.T
    by_columns, by_rows = selector.select(floats, k, r), selector.select(transposed, k, r)

    columns = as_array(floats[:, by_columns.columns])
    rows = as_array(transposed[:, by_rows.columns]).T
    core = _core(floats, columns, rows, by_columns.left)
    return CUR(
        read_only(core / scale),
        error_norm(floats, columns @ core, rows, norm, work) * scale,
        in_users_terms(by_columns, scale, labels_of(matrix, by_columns.columns)),
        in_users_terms(by_rows, scale, labels_of(matrix, by_rows.columns, of_rows=True)),
    )


def _core(matrix: Matrix, columns: np.ndarray, rows: np.ndarray, left: np.ndarray) -> np.ndarray:
    """C^+ P A R^+, where P projects on the orthonormal columns of `left`."""
    row_basis = span_of(rows.conj().T, slice(None))
    coordinates = inner(left, matrix)
    wanted = left @ (coordinates @ row_basis)
    cores = [
        (_inverse(columns, cutoff) @ left) @ (coordinates @ _inverse(rows.T, cutoff).T)
        for cutoff in _CUTOFFS
    ]
    rows_in_basis = rows @ row_basis
    return min(
        cores, key=lambda core: float(np.linalg.norm(columns @ core @ rows_in_basis - wanted))
    )


def _inverse(block: np.ndarray, cutoff: float) -> np.ndarray:
    """A pseudoinverse whose cutoff does not depend on the columns' units."""
    sizes = abs(block).max(axis=0)
    return np.asarray(np.linalg.pinv(block / sizes, cutoff) / sizes[:, None])
