"""Norms of a matrix and of its part outside a subspace: proved if it is small, else estimated.

The exact route works on the Gram matrix of the smaller side. What a projection leaves of it is a
rational matrix, whose trace is the squared Frobenius norm, and whose largest eigenvalue is then
enclosed for the spectral norm.
"""

import copy
import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy.linalg
import scipy.sparse

from harness.topics.columns.estimates import Estimator
from harness.verify import bounds
from harness.verify.bounds import Interval, as_interval
from harness.verify.checks import Evidence
from harness.verify.pencils import exact_norm
from harness.verify.spectral import sum_extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse
from polynomials.exact.whitening import spanning_columns
from polynomials.limits import MAX_WORK, Progress

_EXACT_ENTRIES = 1_000_000
# The smaller side squared, times the columns chosen, times the bits of an entry.
_EXACT_WORK = 1e8
# Exact inverses of the directions' Gram matrices cost about the fifth power of their number.
_EXACT_DIRECTIONS = 30


class Norms(ABC):
    """`floats` is the matrix in floating point, dense or in compressed columns.

    A norm is spectral, unless `in_norm` says otherwise. Whatever the evidence of the others,
    `estimator` gives norms in floating point.
    """

    evidence: Evidence
    rank: int

    def __init__(self, floats: Any, max_work: float, progress: Progress | None) -> None:
        self.floats, self.is_frobenius = floats, False
        self.estimator = Estimator(floats, max_work, progress)
        self._singular_values: dict[int, Interval] = {}

    def in_norm(self, norm: str) -> Self:
        if norm not in ("spectral", "frobenius"):
            raise ValueError(f"there is no norm {norm!r}")
        view = copy.copy(self)
        view.is_frobenius = norm == "frobenius"
        return view

    def singular_value(self, index: int) -> Interval:
        """Counted from 0, in falling order."""
        if index not in self._singular_values:
            self._singular_values[index] = self._singular_value(index)
        return self._singular_values[index]

    def whole(self) -> Interval:
        """The norm of the matrix."""
        return self._frobenius_norm() if self.is_frobenius else self.singular_value(0)

    def least_error(self, k: int) -> Interval:
        """At rank k. In the Frobenius norm it is always an estimate."""
        if self.is_frobenius:
            return as_interval(self.estimator.tail(k))
        return self.singular_value(k)

    def block(self, columns: Any) -> np.ndarray:
        return _dense(self.floats[:, columns])

    @abstractmethod
    def _singular_value(self, index: int) -> Interval: ...

    @abstractmethod
    def _frobenius_norm(self) -> Interval: ...

    @abstractmethod
    def outside(self, columns: np.ndarray, mixing: np.ndarray | None = None) -> Interval:
        """The norm outside the span of these columns, or of their product with `mixing`."""

    @abstractmethod
    def outside_rows(self, directions: np.ndarray) -> Interval:
        """The norm of A (I - P), for the projection P on the columns of `directions`."""

    @abstractmethod
    def remainder(self, left: np.ndarray, right: np.ndarray) -> Interval:
        """The norm of A - left right."""

    @abstractmethod
    def skeleton_remainder(
        self, columns: np.ndarray, core: np.ndarray, rows: np.ndarray
    ) -> Interval:
        """The norm of A - C U R."""

    @abstractmethod
    def sampling_terms(
        self, directions: np.ndarray, columns: np.ndarray, weights: np.ndarray
    ) -> tuple[Interval, Interval] | None:
        """|E S (X* S)^+|_F and |S (X* S)^+|, or None if X* S has a lower rank than X.

        X is an orthonormal basis of the `directions`, E is A - A X X*, and S takes the `columns`
        times the roots of their `weights`.
        """


def norms_of(
    matrix: Any,
    budget: int,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
    *,
    directions: int = 0,
) -> Norms:
    """For an exact, dense or sparse matrix, of which up to `budget` columns will be taken.

    `directions` is the number of those whose Frobenius error will be needed.
    """
    side, is_exact = min(matrix.shape), isinstance(matrix, ExactArray)
    if math.prod(matrix.shape) <= _EXACT_ENTRIES and min(directions, side) <= _EXACT_DIRECTIONS:
        exact = ExactArray.of(matrix)
        if side**2 * min(budget, side) * max(exact.height_bits(), 60) <= _EXACT_WORK:
            return ExactNorms(exact)
    floats = matrix.to_float() if is_exact else matrix
    floats = scipy.sparse.csc_array(floats) if scipy.sparse.issparse(floats) else floats
    return _FloatNorms(floats.astype(np.result_type(floats.dtype, float)), max_work, progress)


class ExactNorms(Norms):
    evidence = "proved"

    def __init__(self, matrix: ExactArray) -> None:
        super().__init__(matrix.to_float(), math.inf, None)  # small, as `norms_of` sees to
        self._matrix = matrix
        self._is_tall = matrix.shape[0] >= matrix.shape[1]
        self._tall = matrix if self._is_tall else matrix.adjoint()
        self.gram = self._tall.gram()
        self.rank = len(spanning_columns(self.gram))

    def outside(self, columns: np.ndarray, mixing: np.ndarray | None = None) -> Interval:
        basis = self._matrix[:, columns]
        basis = basis if mixing is None else basis @ ExactArray.of(mixing)
        return self._norm_from(self.gram_outside(basis))

    def outside_rows(self, directions: np.ndarray) -> Interval:
        return self._norm_from(self.gram_outside(ExactArray.of(directions), of_rows=True))

    def remainder(self, left: np.ndarray, right: np.ndarray) -> Interval:
        return self._remainder(ExactArray.of(left), ExactArray.of(right))

    def skeleton_remainder(
        self, columns: np.ndarray, core: np.ndarray, rows: np.ndarray
    ) -> Interval:
        return self._remainder(self._matrix[:, columns] @ ExactArray.of(core), self._matrix[rows])

    def sampling_terms(
        self, directions: np.ndarray, columns: np.ndarray, weights: np.ndarray
    ) -> tuple[Interval, Interval] | None:
        # For a basis X with Gram matrix G, its rows Y at the columns, and their weights D,
        # S (X* S)^+ has the rows Z = D Y (Y* D Y)^-1. An orthonormal basis gives Z G^(1/2).
        basis = ExactArray.of(directions)
        gram, sampled = basis.gram(), basis[columns]
        weighted = sampled.scaled(weights[:, None])
        moment = sampled.adjoint() @ weighted
        if moment.is_zero() or len(spanning_columns(moment)) < len(gram):
            return None
        dual = weighted @ inverse(moment)
        coupling = dual @ gram @ dual.adjoint()
        # E's columns are these combinations of the chosen ones and of A X, whose entries are short.
        short = ExactArray.concatenate([self._matrix[:, columns], self._matrix @ basis], axis=1)
        inside = (inverse(gram) @ sampled.adjoint()).map(np.negative)
        mixing = ExactArray.concatenate([ExactArray.identity(len(columns)), inside])
        errors_gram = mixing.adjoint() @ (short.gram() @ mixing)
        added = _trace(errors_gram.map(_as_row) @ coupling.map(_as_row).adjoint())
        return bounds.root(added), bounds.root(exact_norm(coupling))

    def _frobenius_norm(self) -> Interval:
        return bounds.root(_trace(self.gram))

    def _norm_from(self, gram: ExactArray) -> Interval:
        return bounds.root(_trace(gram) if self.is_frobenius else exact_norm(gram))

    def _remainder(self, u: ExactArray, v: ExactArray) -> Interval:
        if not self._is_tall:
            u, v = v.adjoint(), u.adjoint()
        cross = v.adjoint() @ (u.adjoint() @ self._tall)
        gram = self.gram - cross - cross.adjoint() + v.adjoint() @ (u.gram() @ v)
        return self._norm_from(gram)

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

    @cached_property
    def rank(self) -> int:  # type: ignore[override]
        values = self.estimator.all_values
        return int(np.sum(values > values[0] * max(self.floats.shape) * np.finfo(float).eps))

    def outside(self, columns: np.ndarray, mixing: np.ndarray | None = None) -> Interval:
        block = self.block(columns)
        basis = orthonormal_mixing(block if mixing is None else block @ mixing)[0]
        return self.remainder(basis, basis.conj().T @ self.floats)

    def outside_rows(self, directions: np.ndarray) -> Interval:
        basis = orthonormal_mixing(directions)[0]
        return self.remainder(self.floats @ basis, basis.conj().T)

    def remainder(self, left: np.ndarray, right: np.ndarray) -> Interval:
        measure = self.estimator.frobenius if self.is_frobenius else self.estimator.spectral
        return as_interval(measure(left, right))

    def skeleton_remainder(
        self, columns: np.ndarray, core: np.ndarray, rows: np.ndarray
    ) -> Interval:
        return self.remainder(self.block(columns) @ core, _dense(self.floats[rows]))

    def sampling_terms(
        self, directions: np.ndarray, columns: np.ndarray, weights: np.ndarray
    ) -> tuple[Interval, Interval] | None:
        basis, roots = orthonormal_mixing(directions)[0], np.sqrt(weights)[:, None]
        sampled = (roots * basis[columns]).conj().T
        if np.linalg.matrix_rank(sampled) < basis.shape[1]:
            return None
        dual = roots * np.linalg.pinv(sampled)
        errors = self.block(columns) - (self.floats @ basis) @ basis[columns].conj().T
        added = scipy.linalg.norm((errors @ dual).ravel())
        return as_interval(added), as_interval(float(np.linalg.norm(dual, 2)))

    def _frobenius_norm(self) -> Interval:
        return as_interval(self.estimator.tail(0))

    def _singular_value(self, index: int) -> Interval:
        return as_interval(self.estimator.singular_value(index))


def _as_row(matrix: np.ndarray) -> np.ndarray:
    return matrix.reshape(1, -1)


def _trace(matrix: ExactArray) -> Fraction:
    return sum(matrix.diagonal(), Fraction(0))


def orthonormal_mixing(block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An orthonormal basis of the columns' numerical span, and the Z with block Z = basis."""
    sizes = abs(block).max(axis=0)
    sizes[sizes == 0] = 1
    left, values, right = np.linalg.svd(block / sizes, full_matrices=False)
    kept = values > values[0] * 8 * np.finfo(float).eps
    return left[:, kept], right[kept].conj().T / values[kept] / sizes[:, None]


def _dense(matrix: Any) -> np.ndarray:
    return np.asarray(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)
