"""Sparsifying a matrix by sampling its entries."""

from typing import Any

import numpy as np
import scipy.sparse

from algorithms.sampling import independent
from algorithms.targets import generator
from polynomials.limits import require_at_most, require_count


def sample_entries(matrix: Any, samples: int, *, rng: Any = None) -> scipy.sparse.csr_array:
    """An unbiased sparse estimate of a real or complex matrix B, from `samples` draws of an entry.

    Half of an entry's chance goes by its square and half by its size. The expected error in norm
    is at most sqrt(4 |B|_F^2 max(m, n) log(m + n) / samples) + 4 |B|_1 log(m + n) / (3 samples):
    Kundu and Drineas' theorem, as in CS 58500, 2026, lecture 15. For a Hermitian matrix a draw
    takes an entry with its mirror image, so the estimate is Hermitian too.

    >>> sample_entries(np.ones((40, 50)), 100, rng=0).sum().round(6).item()
    2000.0
    """
    samples = require_count("samples", samples, least=1)
    require_at_most("the number of samples", samples, 10**15)
    array = matrix if scipy.sparse.issparse(matrix) else np.asarray(matrix)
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
    copies = 1 + is_hermitian * (entries.row != entries.col)
    sizes = abs(entries.data) / abs(entries.data).max()
    chances = copies * (sizes**2 / (copies @ sizes**2) + sizes / (copies @ sizes))
    entries.data = entries.data * independent(chances, samples, generator(rng))
    estimate = scipy.sparse.csr_array(entries)
    if is_hermitian:
        estimate += scipy.sparse.triu(entries, 1).conj().T
    estimate.eliminate_zeros()
    return estimate
