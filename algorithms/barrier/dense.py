"""Hermitian and triangular products, in the precision of their arguments.

These use half the operations of a general product. They also keep the heavy work in scipy's BLAS:
numpy has a copy of its own, and the two thread pools would fight for the cores.
"""

from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs


def blas(name: str, array: np.ndarray) -> Any:
    return get_blas_funcs(name, dtype=array.dtype)


def lapack(name: str, array: np.ndarray) -> Any:
    return get_lapack_funcs(name, dtype=array.dtype)


def adjoint(matrix: np.ndarray) -> np.ndarray:
    return matrix.conj().T if np.iscomplexobj(matrix) else matrix.T


def single(dtype: Any) -> np.dtype:
    return np.dtype(np.complex64 if np.dtype(dtype).kind == "c" else np.float32)


def upper_gram(matrix: np.ndarray, *, outer: bool = False) -> np.ndarray:
    """The upper triangle of M* M, or with `outer` of M M*. The rest is zero."""
    is_complex = np.iscomplexobj(matrix)
    transpose = 0 if outer else 2 if is_complex else 1
    return np.asarray(blas("herk" if is_complex else "syrk", matrix)(1, matrix, trans=transpose))


def mirrored(upper: np.ndarray) -> np.ndarray:
    """The Hermitian matrix with this upper triangle, given zeros below it."""
    full = np.add(upper, adjoint(upper), order="F")
    np.fill_diagonal(full, upper.diagonal().real)
    return np.asarray(full)


def inverse_factor(upper: np.ndarray) -> np.ndarray | None:
    """Upper triangular F with F F* the inverse of a matrix; None if it is not positive definite.

    The matrix is given by its upper triangle, which is overwritten.
    """
    factor, failed = lapack("potrf", upper)(upper, overwrite_a=True)
    if failed:
        return None
    return np.asarray(lapack("trtri", factor)(factor, overwrite_c=True)[0])


def triangular_times(
    factor: np.ndarray, matrix: np.ndarray, *, adjoint: bool = False
) -> np.ndarray:
    return np.asarray(blas("trmm", factor)(1, factor, matrix, trans_a=2 * adjoint))
