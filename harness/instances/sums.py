"""Vectors and semidefinite matrices with integer entries, as terms of a sum to sparsify."""

import numpy as np


def uneven_rows(
    dimension: int, count: int, rng: np.random.Generator, *, is_complex: bool = False
) -> np.ndarray:
    """Correlated rows whose lengths vary a hundredfold, so that their leverages differ widely."""
    rows = rng.normal(size=(count, dimension))
    if is_complex:
        rows = rows + 1j * rng.normal(size=rows.shape)
    return np.round(rows.cumsum(axis=1) * 10 ** rng.uniform(1, 3, (count, 1)))


def psd_terms(
    dimension: int,
    count: int,
    rng: np.random.Generator,
    *,
    rank: int,
    span: int | None = None,
    is_complex: bool = False,
) -> np.ndarray:
    """Matrices of ranks from 1 to `rank`, within a random subspace of dimension `span` if given."""
    factors = uneven_rows(span or dimension, count * rank, rng, is_complex=is_complex)
    if span is not None:
        factors = factors @ rng.integers(-3, 4, (span, dimension))
    kept = np.arange(rank) <= rng.integers(rank, size=(count, 1))
    factors = factors.reshape(count, rank, dimension) * kept[..., None]
    return np.asarray(factors.conj().swapaxes(1, 2) @ factors)


def hyperedges(size: int, count: int, rng: np.random.Generator) -> list[list[int]]:
    """Random sets of two to five vertices."""
    return [sorted(rng.permutation(size)[: rng.integers(2, 6)].tolist()) for _ in range(count)]


def small_integer_matrices(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """B B^T for n x 2 matrices B with entries from -3 to 3."""
    factors = rng.integers(-3, 4, (count, dimension, 2))
    return np.asarray(factors @ factors.swapaxes(1, 2))
