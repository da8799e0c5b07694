"""Adding and swapping columns to shrink the spectral norm of what lies outside their span.

The matrix is represented by a target W, its leading left singular vectors times their values. With
P the projection on the span, K = W* (I - P) W. A column whose part outside the span has squared
length v and products g with W takes g g* / v from K. Columns are ranked by how far that lowers the
upper barrier's potential tr (u - K)^-1, and the best few are judged by the new errors of the
span and of the reconstruction of rank k within it.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.columns.matrices import Matrix, inner, pass_seconds, squared_lengths
from algorithms.columns.span import Span
from algorithms.columns.work import PRODUCT_SECONDS

_BARRIER = 1.15
# The reconstruction's error is near its floor, so it varies less than the span's.
_RECONSTRUCTION_WEIGHT = 4
# The Schatten norm has the power 2^(this + 1).
_SQUARINGS = 3
# A column with less than this share of its squared length outside the span is no candidate.
_INSIDE = 1e-13


@dataclass(frozen=True, eq=False)
class _Outside:
    """K, each column's g and v, and the target's coordinates `inside` the span."""

    gram: np.ndarray
    products: np.ndarray
    lengths: np.ndarray
    inside: np.ndarray


def step_seconds(matrix: Matrix, width: int, finalists: int) -> float:
    """The measured time to choose one column, for a target of this width."""
    products = width**2 * sum(matrix.shape) / 2 + (4 + finalists) * width**3
    scale = 4 if matrix.dtype.kind == "c" else 1
    return (
        1e-4 * (2 + finalists)
        + scale * PRODUCT_SECONDS * products
        + pass_seconds(matrix, 3 * width)
    )


class Exchange:
    """A search that begins at the columns `start`. Each step judges `finalists` columns in full."""

    def __init__(
        self, matrix: Matrix, target: np.ndarray, k: int, start: Iterable[int], finalists: int
    ) -> None:
        self._target, self._k, self._finalists = target, k, finalists
        self._lengths = squared_lengths(matrix)
        self._products = inner(target, matrix)
        self._span = Span(matrix, start)
        self.step_seconds = step_seconds(matrix, target.shape[1], finalists)
        self._update()

    @property
    def columns(self) -> np.ndarray:
        return np.array(self._span.columns, dtype=int)

    def fill(self, budget: int) -> None:
        """Add independent columns until there are `budget` of them, or none is left."""
        while len(self._span.columns) < budget:
            found = self._best(self._outside)
            if found is None or not self._span.add(found[0]):
                break
            self._update()

    def sweep(self) -> None:
        """Try a swap for each column. `measure` falls with each one that is made."""
        for column in list(self._span.columns):
            self._try_swap(column)

    def _update(self) -> None:
        basis, coordinates = self._span.basis, self._span.coordinates
        inside = inner(basis, self._target)
        rest = self._target - basis @ inside
        self._outside = _Outside(
            inner(rest, rest),
            self._products - inner(inside, coordinates),
            self._lengths - squared_lengths(coordinates),
            inside,
        )
        self.measure = self._error_measure(self._outside.gram, inside)

    def _try_swap(self, column: int) -> None:
        rotation, outside = self._span.rotation(column), self._outside
        inside = inner(rotation, outside.inside)
        freed, along = inside[-1], inner(rotation[:, -1], self._span.coordinates)
        without = _Outside(
            outside.gram + np.outer(freed.conj(), freed),
            outside.products + np.outer(freed.conj(), along),
            outside.lengths + abs(along) ** 2,
            inside[:-1],
        )
        found = self._best(without, column)
        if found is None or found[0] == column or found[1] > self.measure * (1 - 1e-6):
            return
        self._span.remove(column, rotation)
        if not self._span.add(found[0]):
            self._span.add(column)  # rounding put the new column inside the span
        self._update()

    def _best(self, outside: _Outside, removed: int | None = None) -> tuple[int, float] | None:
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
        finalists = np.argsort(-gains, kind="stable")[: min(self._finalists, is_free.sum())]
        taken = (outside.products[:, finalists] / np.sqrt(outside.lengths[finalists])).T
        measures = [
            self.measure
            if column == removed
            else self._error_measure(
                outside.gram - np.outer(each, each.conj()), np.vstack([outside.inside, each.conj()])
            )
            for column, each in zip(finalists, taken, strict=True)
        ]
        return int(finalists[np.argmin(measures)]), min(measures)

    def _error_measure(self, gram: np.ndarray, inside: np.ndarray) -> float:
        span = _soft_norm(gram)
        if len(inside) <= self._k:
            return (1 + _RECONSTRUCTION_WEIGHT) * span
        vectors = np.linalg.eigh(inside @ inside.conj().T)[1]
        dropped = inner(vectors[:, : -self._k], inside)
        return span + _RECONSTRUCTION_WEIGHT * _soft_norm(gram + inner(dropped, dropped))


def _soft_norm(gram: np.ndarray) -> float:
    """Nearly the largest eigenvalue, but it also rewards lowering the next ones."""
    scale = abs(gram).max()
    if scale == 0:
        return 0.0
    power = gram / scale
    for _ in range(_SQUARINGS):
        power = inner(power, power)
    return float(scale * np.linalg.norm(power) ** 0.5**_SQUARINGS)
