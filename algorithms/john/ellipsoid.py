"""The ellipsoid of least volume around a set of points.

Its John weights maximise log det of the points' weighted second moment, after a coordinate of ones
is added to find the centre. A primal-dual interior-point method solves that on a working set, to
which the points that are left outside are added until there are none.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from algorithms.columns.matrices import as_array, float_matrix
from algorithms.descent import read_only
from polynomials.limits import MAX_WORK, require_affordable, require_at_most

MAX_DIMENSION = 200

# A set that is thinner than this, with each coordinate scaled to its own range, is flat.
_FLAT = 1e-7
_FIRST_WORKING_SET, _MAX_WORKING_SET = 1_000, 8_000
_OUTSIDE = 1e-10
_MAX_NEWTON_STEPS = 100


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The x in the points' affine hull with |transform (x - centre)| <= 1.

    In the coordinates y = transform (x - centre), the rows `contacts` are unit vectors, and with
    their John `weights` c, sum c y y^T = I. Also sum c y = 0, unless the set is `symmetric`, where
    each row stands for itself and its negative.
    """

    centre: np.ndarray
    transform: np.ndarray
    contacts: np.ndarray
    weights: np.ndarray
    symmetric: bool

    @property
    def dimension(self) -> int:
        return len(self.transform)

    def coordinates(self, points: Any) -> np.ndarray:
        return np.asarray((np.asarray(points, dtype=float) - self.centre) @ self.transform.T)


def minimum_ellipsoid(
    points: Any, *, symmetric: bool = False, max_work: float = MAX_WORK
) -> Ellipsoid:
    """The least ellipsoid that holds the rows, or with `symmetric` the rows and their negatives.

    Every point is inside, rounding included, and John's conditions hold to about 1e-8. A flat set
    gets the ellipsoid within its affine hull. The cost is about 30 c^3 for c contact points.

    >>> found = minimum_ellipsoid([[0, 0], [4, 0], [0, 2], [4, 2], [1, 1]])
    >>> found.contacts, found.centre.round(6), found.weights.round(6)
    (array([0, 1, 2, 3]), array([2., 1.]), array([0.5, 0.5, 0.5, 0.5]))
    """
    points = real_points(points)
    origin = np.zeros(points.shape[1]) if symmetric else points.mean(axis=0)
    distinct = np.sort(np.unique(points, axis=0, return_index=True)[1])
    if len(distinct) == 1 and not symmetric:
        raise ValueError("all the points are equal, so there is no ellipsoid around them")
    flattening = _flattening(points[distinct] if symmetric else points[distinct] - points[0])
    flat, size = (points[distinct] - origin) @ flattening, flattening.shape[1]
    require_at_most("the dimension of the points' hull", size, MAX_DIMENSION)
    working = min(len(flat), max(_FIRST_WORKING_SET, size**2 / 2))
    work = 2e-9 * working**3 + 1e-8 * len(flat) * size**2
    require_affordable("the least ellipsoid", work=work, max_work=max_work)

    lifted = flat if symmetric else np.column_stack([flat, np.ones(len(flat))])
    support, shares = _optimal_design(np.linalg.qr(lifted)[0])
    mean = np.zeros(size) if symmetric else shares @ flat[support]
    factor = np.linalg.qr((flat[support] - mean) * np.sqrt(size * shares)[:, None], mode="r")
    transform = scipy.linalg.solve_triangular(factor, flattening.T, trans=1)
    centre = origin if symmetric else origin + shares @ (points[distinct[support]] - origin)
    transform /= _radius(points, centre, transform)
    contacts, weights = read_only(distinct[support]), read_only(size * shares)
    return Ellipsoid(read_only(centre), read_only(transform), contacts, weights, symmetric)


def real_points(points: Any) -> np.ndarray:
    matrix, scale = float_matrix(points)
    if matrix.dtype.kind == "c":
        raise ValueError("the points must be real")
    if not 1e-140 < scale < 1e140:
        raise ValueError("the largest coordinate must be between 1e-140 and 1e140")
    require_at_most("the number of coordinates", matrix.shape[0] * matrix.shape[1], 20_000_000)
    return as_array(matrix) * scale


def _flattening(differences: np.ndarray) -> np.ndarray:
    """A map to coordinates of their span, in which they are about equally wide."""
    ranges = abs(differences).max(axis=0)
    ranges[ranges < 1e-150] = np.inf
    _, values, right = np.linalg.svd(differences / ranges, full_matrices=False)
    kept = values > _FLAT * values[0]
    if not kept.any():
        raise ValueError("the points differ by less than 1e-150")
    return np.asarray(right[kept].T / values[kept] / ranges[:, None])


def _radius(points: np.ndarray, centre: np.ndarray, transform: np.ndarray) -> float:
    """At least the largest |transform (x - centre)|, for any points that round to these."""
    offsets = points - centre
    doubt = ((points.shape[1] + 3) * abs(offsets) + abs(points)) @ abs(transform.T)
    lengths = np.linalg.norm(abs(offsets @ transform.T) + np.finfo(float).eps * doubt, axis=1)
    return float(lengths.max()) * (1 + 1e-13)


def _optimal_design(frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows that have weight, and their weights, which sum to 1."""
    count, size = frame.shape
    shares = np.full(count, 1 / count)
    for _ in range(30 if count > _FIRST_WORKING_SET else 0):
        shares *= _spreads(frame, frame, shares) / size
    ranked = np.argsort(-_spreads(frame, frame, shares), kind="stable")
    spanning = scipy.linalg.qr(frame.T, mode="r", pivoting=True)[1][:size]
    working = np.union1d(ranked[:_FIRST_WORKING_SET], spanning)
    while True:
        require_at_most("the number of points near the ellipsoid", len(working), _MAX_WORKING_SET)
        shares, slacks = _interior_point(frame[working])
        excess = _spreads(frame, frame[working], shares) / size - 1
        excess[working] = -1
        if excess.max() <= _OUTSIDE:
            break
        nearest = np.argsort(-excess, kind="stable")[: 2 * np.count_nonzero(excess > _OUTSIDE)]
        working = np.union1d(working, nearest[:_FIRST_WORKING_SET])
    support = working[shares > slacks / size]
    return support, _interior_point(frame[support])[0]


def _spreads(rows: np.ndarray, support: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return np.asarray((_whitened(rows, support, shares) ** 2).sum(axis=1))


def _whitened(rows: np.ndarray, support: np.ndarray, shares: np.ndarray) -> np.ndarray:
    factor = scipy.linalg.cholesky(support.T * shares @ support, lower=True)
    return np.asarray(scipy.linalg.solve_triangular(factor, rows.T, lower=True).T)


def _interior_point(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weights u and slacks s with spread + s = dimension and u s near 0, by Mehrotra's steps."""
    count, size = rows.shape
    shares, slacks = np.full(count, 1 / count), np.full(count, float(size))
    for _ in range(_MAX_NEWTON_STEPS):
        whitened = _whitened(rows, rows, shares)
        kernel = whitened @ whitened.T
        shortfall, gap = size - kernel.diagonal(), shares @ slacks
        if max(gap, abs(shortfall - slacks).max() / 100) < 1e-14 * size:
            break
        kernel **= 2
        # The ridge keeps the step defined where many weightings give the same ellipsoid.
        np.fill_diagonal(kernel, kernel.diagonal() * (1 + 1e-12) + slacks / shares)
        factor = scipy.linalg.cho_factor(kernel, overwrite_a=True, check_finite=False)
        goal: Any = 0
        for _ in range(2):
            move = scipy.linalg.cho_solve(factor, goal / shares - shortfall, check_finite=False)
            change = (goal - slacks * move) / shares - slacks
            step = 1 / max(1, (-move / shares).max() / 0.99, (-change / slacks).max() / 0.99)
            reached = (shares + step * move) @ (slacks + step * change)
            goal = max((reached / gap) ** 3, 1e-2) * gap / count - step * move * change
        shares, slacks = shares + step * move, slacks + step * change
    return shares / shares.sum(), slacks
