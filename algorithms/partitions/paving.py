"""Anderson paving: splitting a matrix's indices so that the diagonal blocks have small norms."""

import math
from dataclasses import dataclass

import numpy as np

from algorithms.columns.matrices import as_array, float_matrix
from algorithms.descent import read_only
from algorithms.partitions.balancing import balance, search_work
from polynomials.exact.arrays import MatrixLike
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_count, steps

METHODS = ("search", "projections")
_ROUNDING = 1e-12
# The barriers stand this far beyond the largest block's norm, and close in as moves run out.
_MARGINS = (0.5, 0.15, 0.05, 0.015)
_MOVES_PER_INDEX, _MAX_PRODUCTS = 2, 2e10
# Measured time of the direct search, for each n^3.
_SEARCH_SECONDS = 2e-8


@dataclass(frozen=True, eq=False)
class Paving:
    """The answer of `pave`: each index's block, and the largest norm of a block.

    Attributes
    ----------
    labels : ndarray of int
        Index i is in part ``labels[i]``, counted from 0.
    epsilon : float
        The largest norm of a diagonal block over the matrix's norm, in floating point.
    method : str
        The method that ran.
    """

    labels: np.ndarray
    epsilon: float
    method: str


def pave(
    matrix: MatrixLike,
    *,
    parts: int,
    method: str = "search",
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Paving:
    """Split a Hermitian matrix's indices so that each diagonal block has a small norm.

    Parameters
    ----------
    matrix : (n, n) array_like or sparse array
        A Hermitian matrix T with zero diagonal.
    parts : int
        The most parts to use.
    method : {"search", "projections"}, default "search"
        "search" works on T directly. "projections" is the reduction to Weaver's problem, and does
        far worse in practice.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    Paving
        The labels, and the ratio of norms that they reach.

    Raises
    ------
    ValueError
        If the matrix is zero or not Hermitian, or its diagonal is not zero.
    TooLargeError
        If the work is above `max_work`, or the memory above 2 GiB.

    Notes
    -----
    "projections" dilates T / |T| to a reflection R, splits the frames of (I + R)/2 and (I - R)/2
    into r = floor(sqrt(parts)) parts each, and intersects them: the label is r a + b. Splits that
    meet Weaver's bound give eps <= 2/r + 2 sqrt(2/r). They are found by search, so neither method
    has a guarantee, and the result is to be proved afterwards. The cost grows as n^3.

    References
    ----------
    *Lecture Series 4*, 2025, on Anderson's paving conjecture.

    Examples
    --------
    >>> cycle = np.roll(np.eye(6), 1, axis=0)
    >>> pave(cycle + cycle.T, parts=2).epsilon
    0.0
    """
    parts = require_count("parts", parts, least=1)
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    floats = float_matrix(matrix)[0]
    size, side = floats.shape[0], min(math.isqrt(parts), floats.shape[0])
    if floats.shape != (size, size):
        raise ValueError(f"expected a square matrix, not one of shape {floats.shape}")
    if method == "projections":
        work, memory = 2 * search_work(2 * size, size, side), 56 * size**2 * (side + 3)
    else:
        work, memory = _SEARCH_SECONDS * size**3, 56 * size**2
    require_affordable("the paving", work=work, max_work=max_work, memory=memory)
    matrix = as_array(floats)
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
        size, indices = len(self._matrix), np.arange(len(self._matrix))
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
                changes = costs - costs[self._labels, indices]
                part, index = np.unravel_index(changes.argmin(), changes.shape)
                if changes[part, index] > -1e-9:
                    break
                old_part = int(self._labels[index])
                self._labels[index] = part
                for each in (old_part, int(part)):
                    costs[each], norms[each] = self._costs(each, barrier)
                if norms.max() < least:
                    best, least = self._labels.copy(), norms.max()
        return best

    def _costs(self, part: int, barrier: float) -> tuple[np.ndarray, float]:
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
