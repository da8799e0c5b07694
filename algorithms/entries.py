"""Sparsifying a matrix by sampling its entries."""

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from algorithms.sampling import independent
from algorithms.targets import generator
from polynomials.limits import require_at_most, require_count


def sample_entries(
    matrix: ArrayLike | scipy.sparse.sparray,
    samples: int,
    *,
    rng: int | np.random.Generator | None = None,
) -> scipy.sparse.csr_array:
    """Estimate a matrix by a sparse one, from random draws of its entries.

    The draws are independent, and the estimate's mean is the matrix B.

    Parameters
    ----------
    matrix : (m, n) array_like or sparse array
        Real or complex.
    samples : int
        The number of draws.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    scipy.sparse.csr_array
        The estimate. For a Hermitian matrix a draw takes an entry with its mirror image, so the
        estimate is Hermitian too.

    Raises
    ------
    ValueError
        If `samples` is not positive, or an entry is not finite or is above 1e280.
    TooLargeError
        If `samples` is above 1e15.

    Notes
    -----
    An entry's chance is the mean of its share of the squares and its share of the absolute values.
    The expected error in norm is at most
    sqrt(4 F^2 max(m, n) log(m + n) / samples) + 4 L log(m + n) / (3 samples), where F is the
    Frobenius norm of B and L is the sum of its entries' absolute values.
    The cost is linear in the number of nonzero entries.

    References
    ----------
    Kundu and Drineas' theorem, as stated in *CS 58500*, 2026, lecture 15.

    Examples
    --------
    >>> sample_entries(np.ones((40, 50)), 100, rng=0).sum().round(6).item()
    2000.0
    """
    samples = require_count("samples", samples, least=1)
    require_at_most("the number of samples", samples, 10**15)
    array: scipy.sparse.sparray = matrix if scipy.sparse.issparse(matrix) else np.asarray(matrix)
    if array.ndim != 2 or array.dtype.kind not in "biufc":
        raise ValueError("expected a two-dimensional array of numbers")
    whole = scipy.sparse.csr_array(
        array, dtype=complex if array.dtype.kind == "c" else float, copy=True
    )
    whole.sum_duplicates()
    if not (abs(whole.data) < 1e280).all():
        raise ValueError("the matrix has an entry that is not finite, or is above 1e280")
    if not whole.data.any():
        return whole
    is_hermitian = whole.shape[0] == whole.shape[1] and not (whole != whole.conj().T).nnz
    entries = scipy.sparse.triu(whole) if is_hermitian else whole.tocoo()
    is_mirrored = is_hermitian & (entries.row != entries.col)
    copies = np.where(is_mirrored, 2, 1)
    sizes = abs(entries.data) / abs(entries.data).max()
    chances = copies * (sizes**2 / (copies @ sizes**2) + sizes / (copies @ sizes))
    entries.data = entries.data * independent(chances, samples, generator(rng))
    estimate = scipy.sparse.csr_array(entries)
    if is_hermitian:
        estimate += scipy.sparse.triu(entries, 1).conj().T
    estimate.eliminate_zeros()
    return estimate
