"""Norms in floating point, of a matrix that may be too large to factorise, within a limit of work.

Nothing here is shared with the constructions, whose own figures these are to check.
"""

import math
import sys
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, svds

from polynomials.limits import Progress, TooLargeError, require_affordable

_DENSE_ENTRIES = _BLOCK_ENTRIES = 4_000_000
# Measured times for each entry: in a product with a vector, a product of matrices, and an SVD.
_VECTOR_SECONDS, _PRODUCT_SECONDS, _SVD_SECONDS = 1e-9, 1e-10, 3e-10
# A norm is accepted at this relative residual, or once it has risen by less than this since half as
# many steps. Where values cluster, its error is then a third of that rise.
_RESIDUAL, _RISE, _FEWEST_STEPS = 1e-7, 5e-7, 256
# For further singular values: the restarts at the first tolerance, and the two tolerances.
_RESTARTS, _TOLERANCE, _CLUSTERED_TOLERANCE = 100, 1e-5, 1e-2


class Estimator:
    """Work is counted in rough seconds from sizes and steps, so every machine decides alike."""

    def __init__(self, floats: Any, max_work: float, progress: Progress | None) -> None:
        # Scaled by a power of two, so that squares stay in range.
        exponent = math.frexp(abs(floats).max())[1] - 1
        self._unit = 2.0**exponent if abs(exponent) > 60 else 1.0
        self._matrix = floats if self._unit == 1 else floats / self._unit
        self._max_work, self._progress, self._spent = max_work, progress, 0.0
        self._is_sparse = scipy.sparse.issparse(floats)
        self._is_small = math.prod(floats.shape) <= _DENSE_ENTRIES or min(floats.shape) < 10

    @cached_property
    def all_values(self) -> np.ndarray:
        entries, side = math.prod(self._matrix.shape), min(self._matrix.shape)
        require_affordable("the check's SVD", work=0, max_work=0, memory=8 * entries)
        self._spend(_SVD_SECONDS * entries * side)
        return np.asarray(np.linalg.svd(self._block(slice(None)), compute_uv=False) * self._unit)

    def singular_value(self, index: int) -> float:
        """Counted from 0. An iteration can only fall short of it, which favours no claim."""
        if self._needs_all_values(index + 1):
            return float(self.all_values[index : index + 1].sum())
        if index == 0:
            return self.spectral(*self._no_factors())
        return float(self._leading(index + 1)[1].min() * self._unit)

    def tail(self, k: int) -> float:
        """The Frobenius norm of all but the k leading singular values."""
        if k == 0:
            return self.frobenius(*self._no_factors())
        if self._needs_all_values(k):
            return float(scipy.linalg.norm(self.all_values[k:]))
        basis = np.linalg.qr(self._matrix @ self._leading(k)[2].conj().T)[0]
        return self.frobenius(basis, basis.conj().T @ self._matrix * self._unit)

    def frobenius(self, left: np.ndarray, right: np.ndarray) -> float:
        """The norm of the matrix less left right."""
        left, right = self._balanced(left, right)
        rows, count = self._matrix.shape
        total, columns = 0.0, np.arange(count)
        if self._is_sparse:
            # |a - L x|^2 = |a|^2 - 2 Re <L* a, x> + |x|^2, kept where that does not cancel.
            lengths = abs(self._matrix).power(2).sum(axis=0)
            overlaps = ((left.conj().T @ self._matrix).conj() * right).real.sum(axis=0)
            squares = lengths - 2 * overlaps + (abs(right) ** 2).sum(axis=0)
            is_accurate = squares >= 1e-6 * lengths
            total, columns = squares[is_accurate].sum(), columns[~is_accurate]
        self._spend(_PRODUCT_SECONDS * rows * len(columns) * (len(right) + 40))
        for block in np.array_split(columns, 1 + rows * len(columns) // _BLOCK_ENTRIES):
            total += np.linalg.norm(self._block(block) - left @ right[:, block]) ** 2
        return math.sqrt(total) * self._unit

    def spectral(self, left: np.ndarray, right: np.ndarray) -> float:
        """The norm of the matrix less left right."""
        left, right = self._balanced(left, right)
        if not self._is_small:
            return self._bidiagonalised(self._operator(left, right)) * self._unit
        rest = self._block(slice(None)) - left @ right
        self._spend(_PRODUCT_SECONDS * rest.size * min(rest.shape))
        gram = rest.conj().T @ rest if len(rest) > rest.shape[1] else rest @ rest.conj().T
        return math.sqrt(max(np.linalg.eigvalsh(gram)[-1], 0)) * self._unit

    def _bidiagonalised(self, operator: LinearOperator) -> float:
        """The norm, by Golub and Kahan's recurrence. Only its last two vectors are kept."""
        vector = np.random.default_rng(1).normal(size=operator.shape[1])
        vector, other = vector / np.linalg.norm(vector), np.zeros(operator.shape[0])
        couplings, halfway = [0.0], 0.0
        while True:
            times = operator.matvec if len(couplings) % 2 else operator.rmatvec
            image = times(vector) - couplings[-1] * other
            length, size = float(np.linalg.norm(image)), len(couplings)
            if size <= 128 or size % 32 == 0 or length == 0:
                # The singular values so far are the eigenvalues of this hollow tridiagonal matrix.
                scale = max(couplings) or 1
                values, vectors = scipy.linalg.eigh_tridiagonal(
                    np.zeros(size),
                    np.divide(couplings[1:], scale),
                    select="i",
                    select_range=(size - 1, size - 1),
                )
                norm = float(values[0]) * scale
                if length * abs(vectors[-1, 0]) <= _RESIDUAL * norm:
                    return norm
                if size.bit_count() == 1:
                    if size >= 2 * _FEWEST_STEPS and norm - halfway <= _RISE * norm:
                        return norm
                    halfway = norm
            couplings.append(length)
            vector, other = image / length, vector

    def _leading(self, count: int) -> Any:
        operator = self._operator(*self._no_factors(), held=max(2 * count + 1, 20))
        start = np.random.default_rng(1).normal(size=min(operator.shape))
        try:
            return svds(operator, count, v0=start, tol=_TOLERANCE, maxiter=_RESTARTS)
        except ArpackNoConvergence:
            return svds(operator, count, v0=start, tol=_CLUSTERED_TOLERANCE)

    def _operator(self, left: np.ndarray, right: np.ndarray, held: int = 0) -> LinearOperator:
        matrix, kind = self._matrix, np.result_type(self._matrix.dtype, left, right)
        entries = matrix.size * (1.5 if self._is_sparse else 0.5)
        entries += (4 + (held + len(right)) / 2) * sum(matrix.shape)
        seconds = 2e-5 + _VECTOR_SECONDS * entries * (3 if kind.kind == "c" else 1)

        def times(vector: np.ndarray) -> Any:
            self._spend(seconds)
            return matrix @ vector - left @ (right @ vector)

        def adjoint_times(vector: np.ndarray) -> Any:
            self._spend(seconds)
            row = vector.conj().T
            return (row @ matrix - (row @ left) @ right).conj().T

        return LinearOperator(matrix.shape, times, adjoint_times, dtype=kind)

    def _spend(self, seconds: float) -> None:
        before, self._spent = self._spent, self._spent + seconds
        if self._spent > self._max_work:
            raise TooLargeError(
                f"checking the errors did not finish within the limit of "
                f"max_work={self._max_work:g} units of work (roughly seconds)"
            )
        if self._progress is not None and int(self._spent) > int(before):
            self._progress(int(self._spent), math.ceil(min(self._max_work, sys.maxsize)))

    def _needs_all_values(self, count: int) -> bool:
        return self._is_small or count + 1 >= min(self._matrix.shape)

    def _balanced(self, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same product in the scaled matrix's units, with an orthonormal left factor."""
        basis, triangle = np.linalg.qr(left)
        return basis, triangle @ right / self._unit

    def _no_factors(self) -> tuple[np.ndarray, np.ndarray]:
        rows, count = self._matrix.shape
        return np.zeros((rows, 0)), np.zeros((0, count))

    def _block(self, columns: Any) -> np.ndarray:
        block = self._matrix[:, columns]
        return np.asarray(block.toarray() if self._is_sparse else block)
