"""The span of some of a matrix's columns, kept up to date as they come and go."""

from collections.abc import Iterable

import numpy as np

from algorithms.columns.matrices import Matrix, as_array, inner, outside_of

# A column with less than this share of its length outside the span counts as inside.
_INSIDE = 1e-13


class Span:
    """An orthonormal `basis` for the `columns`, and every column's `coordinates` in it."""

    def __init__(self, matrix: Matrix, start: Iterable[int]) -> None:
        """Columns of `start` that depend on earlier ones are left out."""
        self._matrix, self.columns = matrix, list[int]()
        self.basis = np.zeros((matrix.shape[0], 0), dtype=matrix.dtype)
        for column in start:
            self._extend_basis(int(column))
        self.coordinates = inner(self.basis, matrix)

    def add(self, column: int) -> bool:
        """Whether it was independent, and so gave the basis a new last direction."""
        if not self._extend_basis(column):
            return False
        self.coordinates = np.vstack([self.coordinates, inner(self.basis[:, -1], self._matrix)])
        return True

    def rotation(self, column: int) -> np.ndarray:
        """Of the basis, so that its last direction is the one that only `column` contributes."""
        others = [other for other in self.columns if other != column]
        return np.asarray(np.linalg.qr(self.coordinates[:, others], mode="complete")[0])

    def remove(self, column: int, rotation: np.ndarray) -> None:
        self.columns.remove(column)
        self.basis = self.basis @ rotation[:, :-1]
        self.coordinates = inner(rotation[:, :-1], self.coordinates)

    def _extend_basis(self, column: int) -> bool:
        whole = as_array(self._matrix[:, [column]])
        direction = outside_of(self.basis, whole)
        length = np.linalg.norm(direction)
        if length <= _INSIDE * np.linalg.norm(whole):
            return False
        self.columns.append(column)
        self.basis = np.hstack([self.basis, direction / length])
        return True
