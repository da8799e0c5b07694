"""Adding and swapping columns to shrink the Frobenius norm of what lies outside their span.

For a target W and the projection P on the span, the cost is |(I - P) W|^2. A column whose part
outside the span has squared length v and products g with W lowers it by |g|^2 / v. Taking a column
out frees one direction, along which W has coordinates t and each column a coordinate c. Then g
becomes g + t c and v becomes v + |c|^2, so one product gives the exact gain of every replacement.
"""

from collections.abc import Iterable

import numpy as np

from algorithms.columns.errors import squared_residuals
from algorithms.columns.matrices import Matrix, inner, outside_of, pass_seconds, squared_lengths
from algorithms.columns.span import Span
from algorithms.columns.work import PRODUCT_SECONDS, VECTOR_SECONDS, Work

# Updates lose digits as the cost falls, so g and v are measured afresh when it has fallen this far.
_REFRESH = 1e-4
# A v is rounding below these shares of the largest that it has been since then, and of its column.
_UPDATED_NOISE, _MEASURED_NOISE = 1e-9, 1e-22
# The least share of the cost that a swap must gain.
_WORTHWHILE = 1e-7
_TASK = "refining the columns"


class LeastSquaresExchange:
    """A search that begins at the columns `start`. `cost` is that of the present `columns`."""

    cost: float
    # The target's coordinates in the span's basis.
    _inside: np.ndarray
    # Each column's g, |g|^2 and v; the largest v and cost since they were measured afresh.
    _products: np.ndarray
    _squares: np.ndarray
    _lengths: np.ndarray
    _peaks: np.ndarray
    _peak_cost: float

    def __init__(
        self, matrix: Matrix, target: np.ndarray, start: Iterable[int], work: Work
    ) -> None:
        self._matrix, self._target, self._work = matrix, target, work
        self._floor = _MEASURED_NOISE * squared_lengths(matrix)
        self._span = Span(matrix, start)
        # A new column takes the place of the one that it replaces.
        self.columns = list(self._span.columns)
        self._refresh()

    def fill(self, budget: int) -> None:
        """Add the best column until there are `budget` of them, or none is independent."""
        while len(self.columns) < budget:
            gains = self._ratios(self._squares, self._lengths)
            column = int(gains.argmax())
            if gains[column] <= 0 or not self._add(column):
                break
            self.columns.append(column)

    def sweep(self, until: float) -> None:
        """Make the best swap for each column in turn, while the work spent is below `until`."""
        duals = None
        for place, column in enumerate(self.columns):
            if self._work.spent > until:
                return
            if duals is None:
                duals = np.linalg.inv(self._span.coordinates[:, self._span.columns])
            dual = duals[self._span.columns.index(column)]
            better = self._replacement(dual / np.linalg.norm(dual))
            if better is None:
                continue
            self._remove(column)
            duals = None
            if self._add(better):
                self.columns[place] = better
            elif not self._add(column):  # rounding put both inside the span of the others
                del self.columns[place]
                return

    def _replacement(self, dual: np.ndarray) -> int | None:
        """The best column in place of the one that alone contributes this direction."""
        self._work.step(_TASK, 5e-5 + VECTOR_SECONDS * self._products.size / 2)
        freed, along = dual @ self._inside, dual @ self._span.coordinates
        gains = self._ratios(
            self._squares
            + 2 * (along.conj() * (freed @ self._products)).real
            - np.vdot(freed, freed).real * self._lengths,
            self._lengths + abs(along) ** 2,
        )
        best = int(gains.argmax())
        return best if gains[best] > _WORTHWHILE * self.cost else None

    def _ratios(self, gains: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        is_free = lengths > self._floor + _UPDATED_NOISE * self._peaks
        is_free[self.columns] = False
        return np.asarray(np.divide(gains, lengths, out=np.zeros(len(gains)), where=is_free))

    def _add(self, column: int) -> bool:
        if not self._span.add(column):
            return False
        along = inner(self._span.basis[:, -1], self._target)
        self._inside = np.vstack([self._inside, along])
        self._shift(-1, along, self._span.coordinates[-1])
        self._squares = squared_lengths(self._products)
        if self.cost < _REFRESH * self._peak_cost:
            self._refresh()
        return True

    def _remove(self, column: int) -> None:
        rotation = self._span.rotation(column)
        inside = inner(rotation, self._inside)
        self._shift(1, inside[-1], inner(rotation[:, -1], self._span.coordinates))
        self._span.remove(column, rotation)
        self._inside = inside[:-1]

    def _shift(self, sign: int, target: np.ndarray, columns: np.ndarray) -> None:
        """A direction with these coordinates leaves the span, or for the sign -1 joins it."""
        size = len(self.columns)
        seconds = 1e-4 + 1.5 * VECTOR_SECONDS * self._products.size
        self._work.step(_TASK, seconds + pass_seconds(self._matrix, size * (4 + size // 16)) / 2)
        self._products += np.outer(sign * target.conj(), columns)
        self._lengths += sign * abs(columns) ** 2
        self.cost += sign * float(np.vdot(target, target).real)
        self._peaks = np.maximum(self._peaks, self._lengths)
        self._peak_cost = max(self._peak_cost, self.cost)

    def _refresh(self) -> None:
        basis, matrix = self._span.basis, self._matrix
        held = self._target.shape[1] + basis.shape[1]
        products = held * (matrix.size / 2 + basis.size)
        self._work.step(_TASK, 5e-5 * (4 + basis.shape[1]) + PRODUCT_SECONDS * products)
        rest = outside_of(basis, self._target)
        self._inside, self._products = inner(basis, self._target), inner(rest, matrix)
        self._squares = squared_lengths(self._products)
        self._lengths = squared_residuals(matrix, basis, self._span.coordinates, self._work)
        self.cost = float(squared_lengths(rest).sum())
        self._peaks = self._lengths.copy()
        self._peak_cost = self.cost
