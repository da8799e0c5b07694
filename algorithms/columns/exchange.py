"""Adding and swapping columns to shrink the part of a matrix that lies outside their span.

The matrix is represented by a target W, its leading left singular vectors times their values. With
P the projection on the span, K = W* (I - P) W. A column whose part outside the span has squared
length v and products g with W takes g g* / v from K. Columns are ranked by how far that lowers the
upper barrier's potential tr (u - K)^-1, and the best few are judged by the new errors of the
span and of the reconstruction of rank k within it.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.columns.matrices import Matrix, as_array, inner, squared_lengths

_BARRIER = 1.15
_FINALISTS = 8
# The reconstruction's error is near its floor, so it varies less than the span's.
_RECONSTRUCTION_WEIGHT = 4
_SCHATTEN_POWER = 16
# A column with less than this share of its squared length outside the span counts as inside.
_INSIDE = 1e-13


@dataclass(frozen=True, eq=False)
class _Outside:
    """K, and each column's g and v."""

    gram: np.ndarray
    products: np.ndarray
    lengths: np.ndarray

    def without_direction(self, target: np.ndarray, columns: np.ndarray) -> "_Outside":
        """The state once a direction leaves the span, given the coordinates along it."""
        return _Outside(
            self.gram + np.outer(target.conj(), target),
            self.products + np.outer(target.conj(), columns),
            self.lengths + abs(columns) ** 2,
        )


class Exchange:
    def __init__(self, matrix: Matrix, target: np.ndarray, k: int) -> None:
        self._matrix, self._target, self._k = matrix, target, k
        self._whole = inner(target, target)
        self._lengths = squared_lengths(matrix)
        self._products = inner(target, matrix)

    def improved(self, start: np.ndarray, budget: int, sweeps: int) -> np.ndarray:
        """`start`, filled up to `budget` independent columns and then swapped while that helps."""
        self._columns: list[int] = []
        self._basis = np.zeros((len(self._target), 0), dtype=self._target.dtype)
        self._coordinates = np.zeros((0, len(self._lengths)), dtype=self._target.dtype)
        for column in start:
            self._add(int(column))
        while len(self._columns) < budget:
            found = self._best(self._outside())
            if found is None or not self._add(found[0]):
                break
        for _ in range(sweeps):
            swapped = [self._try_swap(column) for column in list(self._columns)]
            if not any(swapped):
                break
        return np.array(self._columns, dtype=int)

    def _add(self, column: int) -> bool:
        direction = as_array(self._matrix[:, [column]])
        for _ in range(2):
            direction = direction - self._basis @ inner(self._basis, direction)
        length = np.linalg.norm(direction)
        if length**2 <= _INSIDE**2 * self._lengths[column]:
            return False
        self._columns.append(column)
        self._basis = np.hstack([self._basis, direction / length])
        self._coordinates = np.vstack([self._coordinates, inner(direction / length, self._matrix)])
        return True

    def _outside(self) -> _Outside:
        inside = inner(self._basis, self._target)
        rest = self._target - self._basis @ inside
        return _Outside(
            inner(rest, rest),
            self._products - inner(inside, self._coordinates),
            self._lengths - squared_lengths(self._coordinates),
        )

    def _try_swap(self, column: int) -> bool:
        others = [other for other in self._columns if other != column]
        # The last direction of this rotation is the one that only `column` contributes.
        rotation = np.linalg.qr(self._coordinates[:, others], mode="complete")[0]
        freed, outside = rotation[:, -1], self._outside()
        found = self._best(
            outside.without_direction(
                inner(self._basis @ freed, self._target), inner(freed, self._coordinates)
            )
        )
        if (
            found is None
            or found[0] == column
            or found[1] > self._error_measure(outside.gram) * (1 - 1e-6)
        ):
            return False
        self._columns = others
        self._basis = self._basis @ rotation[:, :-1]
        self._coordinates = inner(rotation[:, :-1], self._coordinates)
        if self._add(found[0]):
            return True
        # Rounding put the new column inside the span, so the old one goes back if it can.
        is_restored = self._add(column)
        return not is_restored

    def _best(self, outside: _Outside) -> tuple[int, float] | None:
        """The column to add, and the measure of the errors after it."""
        values, vectors = np.linalg.eigh(outside.gram)
        is_free = outside.lengths > _INSIDE * self._lengths
        if values[-1] <= 0 or not is_free.any():
            return None
        resolvent = 1 / (_BARRIER * values[-1] - values)
        first, second = np.array([resolvent, resolvent**2]) @ (
            abs(inner(vectors, outside.products)) ** 2
        )
        gains = np.divide(second, outside.lengths + first, out=-np.ones(len(first)), where=is_free)
        finalists = np.argsort(-gains, kind="stable")[: min(_FINALISTS, is_free.sum())]
        taken = (outside.products[:, finalists] / np.sqrt(outside.lengths[finalists])).T
        measures = [
            self._error_measure(outside.gram - np.outer(each, each.conj())) for each in taken
        ]
        return int(finalists[np.argmin(measures)]), min(measures)

    def _error_measure(self, gram: np.ndarray) -> float:
        values, vectors = np.linalg.eigh(self._whole - gram)
        dropped = (vectors * values)[:, : -self._k] @ vectors[:, : -self._k].conj().T
        return _soft_norm(gram) + _RECONSTRUCTION_WEIGHT * _soft_norm(gram + dropped)


def _soft_norm(gram: np.ndarray) -> float:
    """Nearly the largest eigenvalue, but it also rewards lowering the next ones."""
    values = abs(np.linalg.eigvalsh(gram))
    top = values.max()
    if top == 0:
        return 0.0
    return float(top * np.linalg.norm(values / top, _SCHATTEN_POWER))
