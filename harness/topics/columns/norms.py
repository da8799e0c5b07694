"""Norms of a matrix and of its part outside a subspace: proved if it is small, else estimated.

The exact route works on the Gram matrix of the smaller side. What a projection leaves of it is a
rational matrix, whose largest eigenvalue is then enclosed.
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, svds

from harness.verify import bounds
from harness.verify.bounds import Interval, as_interval
from harness.verify.checks import Evidence
from harness.verify.pencils import exact_norm
from harness.verify.spectral import sum_extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse
from polynomials.exact.whitening import spanning_columns

_EXACT_ENTRIES = 1_000_000
# The smaller side squared, times the columns chosen, times the bits of an entry.
_EXACT_WORK = 1e8
_DENSE_ENTRIES = 4_000_000


class Norms(ABC):
    """`floats` is the matrix in floating point, dense or in compressed columns."""

    evidence: Evidence
    floats: Any
    rank: int

    def __init__(self) -> None:
        self.singular_value = cache(self._singular_value)

    def block(self, columns: Any) -> np.ndarray:
        return _dense(self.floats[:, columns])

    @abstractmethod
    def _singular_value(self, index: int) -> Interval:
        """Counted from 0, in falling order."""

    @abstractmethod
    def outside(self, columns: np.ndarray, mixing: np.ndarray | None = None) -> Interval:
        """The norm outside the span of these columns, or of their product with `mixing`."""

    @abstractmethod
    def outside_rows(self, directions: np.ndarray) -> Interval:
        """The norm of A (I - P), for the projection P on the columns of `directions`."""

    @abstractmethod
    def remainder(self, left: np.ndarray, right: np.ndarray) -> Interval:
        """The norm of A - left right."""


def norms_of(matrix: Any, budget: int) -> Norms:
    """For an exact, dense or sparse matrix, of which up to `budget` columns will be taken."""
    side, is_exact = min(matrix.shape), isinstance(matrix, ExactArray)
    if math.prod(matrix.shape) <= _EXACT_ENTRIES:
        exact = ExactArray.of(matrix)
        if side**2 * min(budget, side) * max(exact.height_bits(), 60) <= _EXACT_WORK:
            return ExactNorms(exact)
    return _FloatNorms(matrix.to_float() if is_exact else matrix)


class ExactNorms(Norms):
    evidence = "proved"

    def __init__(self, matrix: ExactArray) -> None:
        super().__init__()
        self._matrix, self.floats = matrix, matrix.to_float()
        self._is_tall = matrix.shape[0] >= matrix.shape[1]
        self._tall = matrix if self._is_tall else matrix.adjoint()
        self.gram = self._tall.gram()
        self.rank = len(spanning_columns(self.gram))

    def outside(self, columns: np.ndarray, mixing: np.ndarray | None = None) -> Interval:
        basis = self._matrix[:, columns]
        basis = basis if mixing is None else basis @ ExactArray.of(mixing)
        return bounds.root(exact_norm(self.gram_outside(basis)))

    def outside_rows(self, directions: np.ndarray) -> Interval:
        return bounds.root(exact_norm(self.gram_outside(ExactArray.of(directions), of_rows=True)))

    def remainder(self, left: np.ndarray, right: np.ndarray) -> Interval:
        u, v = ExactArray.of(left), ExactArray.of(right)
        if not self._is_tall:
            u, v = v.adjoint(), u.adjoint()
        cross = v.adjoint() @ (u.adjoint() @ self._tall)
        gram = self.gram - cross - cross.adjoint() + v.adjoint() @ (u.gram() @ v)
        return bounds.root(exact_norm(gram))

    def gram_outside(self, basis: ExactArray, *, of_rows: bool = False) -> ExactArray:
        if basis.is_zero():
            return self.gram
        basis = basis[:, spanning_columns(basis)]
        inverted = inverse(basis.gram())
        if self._is_tall != of_rows:
            products = basis.adjoint() @ self._tall
            return self.gram - products.adjoint() @ (inverted @ products)
        dual = inverted @ basis.adjoint()
        half = self.gram - basis @ (dual @ self.gram)
        return half - half @ basis @ dual

    @cached_property
    def _vectors(self) -> np.ndarray:
        """The singular vectors of the smaller side, as columns."""
        tall = self.floats if self._is_tall else self.floats.conj().T
        return np.asarray(np.linalg.svd(tall / abs(tall).max(), full_matrices=False)[2].conj().T)

    def _singular_value(self, index: int) -> Interval:
        """Courant and Fischer: any subspace gives a bound, and computed vectors give good ones."""
        if index >= self.rank:
            return as_interval(0)
        vectors = ExactArray.of(self._vectors[:, : index + 1])
        least = sum_extremes(vectors.gram(), vectors.adjoint() @ self.gram @ vectors).least
        rest = self.gram_outside(vectors[:, :index], of_rows=self._is_tall)
        return bounds.root(Interval(least.lower, exact_norm(rest).upper))


class _FloatNorms(Norms):
    evidence = "numerical"

    def __init__(self, matrix: Any) -> None:
        super().__init__()
        is_sparse = scipy.sparse.issparse(matrix)
        self.floats = (scipy.sparse.csc_array(matrix) if is_sparse else matrix) * 1.0
        self._is_small = math.prod(matrix.shape) <= _DENSE_ENTRIES or min(matrix.shape) < 10
        self._unit = 2.0 ** (math.frexp(abs(self.floats).max())[1] - 1)

    @cached_property
    def rank(self) -> int:  # type: ignore[override]
        return int(np.linalg.matrix_rank(_dense(self.floats)))

    def outside(self, columns: np.ndarray, mixing: np.ndarray | None = None) -> Interval:
        block = self.block(columns)
        return self._outside(self.floats, block if mixing is None else block @ mixing)

    def outside_rows(self, directions: np.ndarray) -> Interval:
        return self._outside(self.floats.T, directions.conj())

    def remainder(self, left: np.ndarray, right: np.ndarray) -> Interval:
        return self._remainder(self.floats, left, right)

    def _singular_value(self, index: int) -> Interval:
        if self._is_small or index + 2 >= min(self.floats.shape):
            values = np.linalg.svd(_dense(self.floats), compute_uv=False)
            return as_interval(Fraction(values[index : index + 1].sum()))
        return self._iterated(aslinearoperator(self.floats), index + 1)

    def _outside(self, matrix: Any, spanning: np.ndarray) -> Interval:
        basis = orthonormal_mixing(spanning)[0]
        return self._remainder(matrix, basis, basis.conj().T @ matrix)

    def _remainder(self, matrix: Any, left: np.ndarray, right: np.ndarray) -> Interval:
        if self._is_small:
            return as_interval(float(np.linalg.norm(_dense(matrix) - left @ right, 2)))
        product = aslinearoperator(left) @ aslinearoperator(right)
        return self._iterated(aslinearoperator(matrix) - product, 1)

    def _iterated(self, operator: LinearOperator, count: int) -> Interval:
        start = np.random.default_rng(1).normal(size=min(operator.shape))
        if not operator.rmatvec(np.random.default_rng(2).normal(size=operator.shape[0])).any():
            return as_interval(0)
        values = svds(operator / self._unit, count, v0=start, tol=1e-5)[1]
        return as_interval(Fraction(values.min() * self._unit))


def orthonormal_mixing(block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An orthonormal basis of the columns' numerical span, and the Z with block Z = basis."""
    sizes = abs(block).max(axis=0)
    sizes[sizes == 0] = 1
    left, values, right = np.linalg.svd(block / sizes, full_matrices=False)
    kept = values > values[0] * 8 * np.finfo(float).eps
    return left[:, kept], right[kept].conj().T / values[kept] / sizes[:, None]


def _dense(matrix: Any) -> np.ndarray:
    return np.asarray(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)
