"""Anderson paving: splitting a matrix's indices so that the diagonal blocks have small norms."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms.columns.matrices import as_array, float_matrix
from algorithms.descent import read_only
from algorithms.partitions.balancing import balance, search_work
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_count, steps

METHODS = ("search", "projections")
_ROUNDING = 1e-12
# The barriers stand this far beyond the largest block's norm, and close in as moves run out.
_MARGINS = (0.5, 0.15, 0.05, 0.015)
_MOVES_PER_INDEX, _MAX_PRODUCTS = 2, 2e10


@dataclass(frozen=True, eq=False)
class Paving:
    """Index i is in part `labels[i]`. `epsilon` is the largest block's norm over the matrix's."""

    labels: np.ndarray
    epsilon: float
    method: str


def pave(
    matrix: Any,
    *,
    parts: int,
    method: str = "search",
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Paving:
    """A partition of the indices of a Hermitian T with zero diagonal, into at most `parts`.

    "projections" is the reduction to Weaver's problem. It dilates T / |T| to a reflection R, splits
    the frames of (I + R)/2 and (I - R)/2 into r = floor(sqrt(parts)) parts each, and intersects
    them: the label is r a + b. Splits that meet Weaver's bound give eps <= 2/r + 2 sqrt(2/r). They
    are found by search, so that is to be proved afterwards. "search" works on T directly, and does
    far better, with no guarantee at all.

    >>> cycle = np.roll(np.eye(6), 1, axis=0)
    >>> pave(cycle + cycle.T, parts=2).epsilon
    0.0
    """
    parts = require_count("parts", parts, least=1)
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    matrix = float_matrix(matrix)[0]
    size, side = matrix.shape[0], min(math.isqrt(parts), matrix.shape[0])
    if matrix.shape != (size, size):
        raise ValueError(f"expected a square matrix, not one of shape {matrix.shape}")
    work = 2 * search_work(2 * size, size, side) if method == "projections" else 2e-8 * size**3
    memory = 56 * size**2 * (side + 3 if method == "projections" else 1)
    require_affordable("the paving", work=work, max_work=max_work, memory=memory)
    matrix = as_array(matrix)
    noise = _ROUNDING * abs(matrix).max()
    if abs(matrix - matrix.conj().T).max() > noise:
        raise ValueError("the matrix is not Hermitian")
    if abs(matrix.diagonal()).max() > noise:
        raise ValueError("the diagonal is not zero; subtract it first")

    values, vectors = np.linalg.eigh(matrix)
    matrix, values = matrix / abs(values).max(), values / abs(values).max()
    if method == "search":
        labels = _Blocks(matrix, min(parts, size)).search(progress)
    elif side < 2:
        labels = np.zeros(size, dtype=int)
    else:
        # In the eigenvectors' coordinates R is a reflection of each plane, which gives its frames.
        upper, lower = (vectors * np.sqrt((1 + sign * values) / 2) for sign in (1, -1))
        first, second = (
            balance(np.vstack(halves), side, progress, products=_MAX_PRODUCTS / 5)[:size]
            for halves in ((upper, lower), (lower, upper))
        )
        labels = math.isqrt(parts) * first + second
    norms = [_norm(matrix, labels == part) for part in np.unique(labels)]
    return Paving(read_only(labels), max(norms), method)


def _norm(matrix: np.ndarray, members: np.ndarray) -> float:
    return float(abs(np.linalg.eigvalsh(matrix[np.ix_(members, members)])).max())


class _Blocks:
    """Moves that lower the sum over blocks B of -log det (1 - B^2 / u^2).

    By Schur's complement, what an index adds to a block's potential is exact from one
    eigendecomposition of the block. It is infinite if an eigenvalue would cross u or -u.
    """

    def __init__(self, matrix: np.ndarray, parts: int) -> None:
        self._matrix, self._parts, self._labels = matrix, parts, np.zeros(len(matrix), dtype=int)
        # The start is greedy in the Frobenius norm, which is the potential's limit for large u.
        masses, overlaps = abs(matrix) ** 2, np.zeros((parts, len(matrix)))
        for index in np.argsort(-masses.sum(axis=1), kind="stable"):
            self._labels[index] = overlaps[:, index].argmin()
            overlaps[self._labels[index]] += masses[index] + 1e-300

    def search(self, progress: Progress | None) -> np.ndarray:
        size, everyone = len(self._matrix), np.arange(len(self._matrix))
        block = size / self._parts
        moves = min(
            _MOVES_PER_INDEX * size, 20 + int(_MAX_PRODUCTS / (block**2 * (size + 9 * block)))
        )
        norms = np.array([self._costs(part, 2)[1] for part in range(self._parts)])
        best, least = self._labels.copy(), norms.max()
        for stage in steps(len(_MARGINS), progress):
            barrier = norms.max() * (1 + _MARGINS[stage]) + 1e-100
            costs = np.array([self._costs(part, barrier)[0] for part in range(self._parts)])
            for _ in range(moves):
                changes = costs - costs[self._labels, everyone]
                part, index = np.unravel_index(changes.argmin(), changes.shape)
                if changes[part, index] > -1e-9:
                    break
                home, self._labels[index] = self._labels[index], part
                for each in (home, part):
                    costs[each], norms[each] = self._costs(each, barrier)
                if norms.max() < least:
                    best, least = self._labels.copy(), norms.max()
        return best

    def _costs(self, part: Any, barrier: float) -> tuple[np.ndarray, float]:
        """What each index would add to this block, or for a member has added; and its norm."""
        members = np.flatnonzero(self._labels == part)
        rows = self._matrix[members] / barrier
        values, vectors = np.linalg.eigh(rows[:, members])
        resolvents = 1 / np.array([1 - values, 1 + values])
        pivots = 1 - resolvents @ abs(vectors.conj().T @ rows) ** 2
        pivots[:, members] = 1 / (resolvents @ abs(vectors.T) ** 2)
        costs = -np.log(np.maximum(pivots, 1e-300)).sum(axis=0)
        costs[(pivots < 1e-9).any(axis=0)] = 1e9
        return costs, float(abs(values).max(initial=0)) * barrier
