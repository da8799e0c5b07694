"""Restricted invertibility, by one falling barrier (Srivastava 2010, Section 6.2).

With A the sum of w w* over the chosen columns, R = (A - b)^-1 and M = B B*, the potential is
tr M R. A column w may be added if -1 - w* R w is positive, and (R w)* M (R w) over it is no more
than moving the barrier gained. By Woodbury's identity R needs only the inverse of the chosen
columns' Gram matrix less b, and only the columns that stand furthest from their span are scored.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from algorithms.barrier.engine import CROSSED
from algorithms.columns.matrices import (
    as_array,
    float_matrix,
    inner,
    labels_of,
    named_matrix,
    squared_lengths,
)
from algorithms.columns.work import PRODUCT_SECONDS, Work
from algorithms.descent import read_only
from algorithms.targets import require_epsilon
from polynomials.exact.arrays import MatrixLike
from polynomials.limits import MAX_WORK, Progress, steps

_POOL = 24
# Rounding must not turn a whole number of columns into one fewer, nor put one on the bound.
_MARGIN = 1e-7
# Measured: the time of a product with the matrix for each entry, and the relative cost of the
# inverses for each cube of the number of columns that are taken.
_ENTRY_SECONDS, _INVERSE_COST = 1e-9, 0.03


@dataclass(frozen=True, eq=False)
class InvertibleColumns:
    """The answer of `restricted_invertibility`: columns that are far from dependent.

    Attributes
    ----------
    columns : ndarray of int
        Their indices, in the order in which they were chosen.
    least : float
        Their least singular value, in floating point.
    names : list or None
        If the matrix was a data frame, the columns' names.
    stable_rank : float
        The matrix's squared Frobenius norm over its squared spectral norm, in floating point. The
        theorem promises `epsilon` squared times this many columns.
    """

    columns: np.ndarray
    least: float
    names: list[Hashable] | None = None
    stable_rank: float = math.nan


def restricted_invertibility(
    matrix: MatrixLike,
    epsilon: float,
    *,
    vectors: MatrixLike | None = None,
    extend: bool = False,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> InvertibleColumns:
    """Choose many columns of a matrix that are far from dependent.

    That is, the chosen columns of the matrix B have a large least singular value.

    Parameters
    ----------
    matrix : (n, m) array_like, data frame or sparse array
        Real or complex.
    epsilon : float
        Between 0 and 1. A larger one gives more columns and a weaker bound.
    vectors : array_like, optional
        If given, `matrix` is an operator L, and the columns of B are L v for these rows v. Rows
        whose sum of v v* is not the identity are first multiplied by its inverse square root.
    extend : bool, default False
        Take more columns than the theorem promises, for as long as the bound holds.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    InvertibleColumns
        With F and N the Frobenius and spectral norms of B: eps^2 F^2 / N^2 columns, rounded down
        but at least 1, whose least singular value is above (1 - eps) F / sqrt(m).

    Raises
    ------
    ValueError
        If B is zero or not finite, the shapes do not match, or `epsilon` is out of range.
    TooLargeError
        If the work is above `max_work`, or the memory above 2 GiB.

    Notes
    -----
    For unit columns that is eps^2 m / N^2 columns with singular values above 1 - eps, the
    theorem of Bourgain and Tzafriri. The cost is n^2 m once, and n m for each column that is taken.

    References
    ----------
    Srivastava, *Spectral Sparsification and Restricted Invertibility*, 2010, Theorem 6.2.

    Examples
    --------
    >>> found = restricted_invertibility(np.tile(np.eye(16), 3), 0.5)
    >>> len(found.columns), round(found.least, 9)
    (4, 1.0)
    """
    epsilon = float(require_epsilon(epsilon))
    floats, scale = named_matrix(matrix)
    frame = None if vectors is None else float_matrix(vectors)[0]
    rows, count = floats.shape[0], floats.shape[1] if frame is None else frame.shape[0]
    entries = max(
        rows * count, math.prod(floats.shape), 0 if frame is None else frame.shape[1] * count
    )
    side = min(rows, count)
    seconds = _ENTRY_SECONDS * side * (entries + _INVERSE_COST * (epsilon**2 * side) ** 3)
    work = Work(max_work)
    work.spend("restricted invertibility", seconds, 32 * entries)
    dense = as_array(floats) if frame is None else _images(as_array(floats), as_array(frame))
    # Only the columns' inner products matter.
    columns = np.asarray(np.linalg.qr(dense, mode="r")) if rows > count else dense
    chosen, stable_rank = _by_barrier(columns, epsilon, work, progress)
    if extend:
        floor = (1 - epsilon) ** 2 * squared_lengths(columns).mean()
        chosen = _extended(columns, chosen, floor * (1 + _MARGIN))
    least = np.linalg.svd(dense[:, chosen], compute_uv=False)[-1]
    indices = read_only(np.array(chosen))
    names = labels_of(matrix, indices) if frame is None else None
    return InvertibleColumns(indices, float(least) * scale, names, stable_rank)


def _images(operator: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    if operator.shape[1] != vectors.shape[1]:
        raise ValueError(
            f"the operator acts on dimension {operator.shape[1]:,}, but the vectors have "
            f"dimension {vectors.shape[1]:,}"
        )
    left, values, right = np.linalg.svd(vectors, full_matrices=False)
    kept = values > values[0] * max(vectors.shape) * np.finfo(float).eps
    images = operator @ (left[:, kept] @ right[kept]).T
    if not images.any():
        raise ValueError("the operator sends every vector to zero")
    return np.asarray(images)


def _by_barrier(
    columns: np.ndarray, epsilon: float, work: Work, progress: Progress | None
) -> tuple[list[int], float]:
    """The columns, and the stable rank."""
    state = _Chosen(columns)
    count, mass, norm = columns.shape[1], state.mass, np.linalg.eigvalsh(state.moment)[-1]
    stable_rank = float(mass / norm)
    total = math.floor(epsilon**2 * stable_rank * (1 + _MARGIN))
    if total <= 1:
        return [int(state.outside.argmax())], stable_rank
    barrier, shift = (1 - epsilon) * mass / count, (1 - epsilon) * norm / (epsilon * count)
    potential = -mass / barrier
    for _ in steps(total, progress):
        barrier -= shift
        moved, inverse = state.at(barrier)
        for candidates in (np.argsort(-state.outside, kind="stable")[:_POOL], np.arange(count)):
            if len(candidates) > _POOL:  # the estimate counts on the pool being enough
                work.step("restricted invertibility", PRODUCT_SECONDS * len(columns) * columns.size)
            rises = state.rises(candidates, barrier, inverse)
            if moved + rises.min() <= potential:
                break
        else:
            raise FloatingPointError(CROSSED)
        potential = moved + rises.min()
        state.add(int(candidates[rises.argmin()]))
    return state.chosen, stable_rank


class _Chosen:
    """The chosen columns C, with C* C, C* M C and every column's squared distance from them."""

    def __init__(self, columns: np.ndarray) -> None:
        self._columns, self.moment = columns, columns @ columns.conj().T
        self.outside = squared_lengths(columns)
        self.mass = float(self.outside.sum())
        self.chosen: list[int] = []
        self._chosen_columns = self._basis = columns[:, :0]
        self._gram = self._weighted = np.zeros((0, 0))

    def at(self, barrier: float) -> tuple[float, np.ndarray]:
        """The potential, and the inverse of C* C - b."""
        inverse = np.linalg.inv(self._gram - barrier * np.eye(len(self.chosen)))
        return float(np.vdot(inverse, self._weighted).real - self.mass) / barrier, inverse

    def rises(self, candidates: np.ndarray, barrier: float, inverse: np.ndarray) -> np.ndarray:
        """What each would add to the potential; infinite if it brings no eigenvalue above b."""
        block = self._columns[:, candidates]
        images = (
            self._chosen_columns @ (inverse @ inner(self._chosen_columns, block)) - block
        ) / barrier
        room = -1 - np.einsum("ij,ij->j", block.conj(), images).real
        cost = np.einsum("ij,ij->j", images.conj(), self.moment @ images).real
        return np.asarray(np.divide(cost, room, out=np.full(len(room), np.inf), where=room > 0))

    def add(self, index: int) -> None:
        self.chosen.append(index)
        direction = column = self._columns[:, index]
        self._chosen_columns = np.column_stack([self._chosen_columns, column])
        self._gram = _bordered(self._gram, inner(self._chosen_columns, column))
        self._weighted = _bordered(
            self._weighted, inner(self._chosen_columns, self.moment @ column)
        )
        for _ in range(2):
            direction = direction - self._basis @ inner(self._basis, direction)
        self._basis = np.column_stack([self._basis, direction / np.linalg.norm(direction)])
        self.outside = self.outside - abs(inner(self._basis[:, -1], self._columns)) ** 2


def _bordered(matrix: np.ndarray, column: np.ndarray) -> np.ndarray:
    return np.column_stack([np.vstack([matrix, column[:-1].conj()]), column])


def _extended(columns: np.ndarray, chosen: list[int], floor: float) -> list[int]:
    """Pivoted Cholesky of B* B - floor, whose positive pivots are the columns that may join."""
    lengths = squared_lengths(columns)
    pivots, chosen = lengths - floor, list(chosen)
    factor = np.zeros(columns.shape, dtype=columns.dtype)
    for place in range(len(factor)):
        index = chosen[place] if place < len(chosen) else int(pivots.argmax())
        if pivots[index] <= _MARGIN * lengths[index]:
            break
        if place == len(chosen):
            chosen.append(index)
        row = inner(columns[:, index], columns) - inner(factor[:place, index], factor[:place])
        factor[place] = row / math.sqrt(pivots[index])
        pivots -= abs(factor[place]) ** 2
        pivots[index] = -np.inf
    return chosen
