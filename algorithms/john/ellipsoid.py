"""The ellipsoid of least volume around a set of points.

Its John weights maximise log det of the points' weighted second moment, after a coordinate of ones
is added to find the centre. A primal-dual interior-point method solves that on a working set, to
which the points that are left outside are added until there are none.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse

from algorithms.columns.matrices import as_array, float_matrix
from algorithms.descent import read_only
from polynomials.exact.arrays import ExactArray, MatrixLike, frame_values
from polynomials.limits import MAX_WORK, require_affordable, require_at_most

MAX_DIMENSION = 200

# A set that is thinner than this, with each coordinate scaled to its own range, is flat.
_FLAT = 1e-7
_FIRST_WORKING_SET, _MAX_WORKING_SET = 1_000, 8_000
_OUTSIDE = 1e-10
_MAX_NEWTON_STEPS = 100
# Rounding the centre to floats may cost this share of the radius before the points are refused.
_MAX_GROWTH = 0.01
# Measured times: for each cube of the working set's size, and for each product with all points.
_SOLVE_SECONDS, _SCAN_SECONDS = 2e-9, 1e-8


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The answer of `minimum_ellipsoid`: the ellipsoid, and the points that touch it.

    It is the set of x in the points' affine hull with ``|transform (x - centre)| <= 1``.

    Attributes
    ----------
    centre : (n,) ndarray
        Zero for a symmetric set.
    transform : (dimension, n) ndarray
        In the coordinates y = transform (x - centre), the ellipsoid is the unit ball.
    contacts : ndarray of int
        The rows that have a John weight. They lie on its boundary. Others may lie there too, if
        they are repeats or the boundary has more than 1,000.
    weights : ndarray of float
        Their John weights c, with sum c y y^T = I. Unless the set is symmetric, also sum c y = 0.
        These are John's conditions, which show that no ellipsoid is smaller.
    symmetric : bool
        Whether each row stands for itself and its negative.
    """

    centre: np.ndarray
    transform: np.ndarray
    contacts: np.ndarray
    weights: np.ndarray
    symmetric: bool

    @property
    def dimension(self) -> int:
        """The dimension of the points' hull."""
        return len(self.transform)

    def coordinates(self, points: MatrixLike) -> np.ndarray:
        """Map points to the coordinates in which the ellipsoid is the unit ball.

        Parameters
        ----------
        points : (m, n) or (n,) array_like
            The centre is subtracted before they are rounded, so large integers lose no digits.

        Returns
        -------
        ndarray
            ``transform (x - centre)`` for each point x.

        Examples
        --------
        >>> abs(minimum_ellipsoid([[0], [4]]).coordinates([[2], [3]])).round(6)
        array([[0. ],
               [0.5]])
        """
        return np.asarray(_offsets(points, self.centre) @ self.transform.T)


def minimum_ellipsoid(
    points: MatrixLike, *, symmetric: bool = False, max_work: float = MAX_WORK
) -> Ellipsoid:
    """Find the ellipsoid of least volume that holds a set of points.

    Parameters
    ----------
    points : (m, n) array_like
        A real point in each row.
    symmetric : bool, default False
        Hold the rows and their negatives.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.

    Returns
    -------
    Ellipsoid
        For a flat set, the ellipsoid within its affine hull.

    Raises
    ------
    ValueError
        If the points are all equal or not real and finite, or are so far from the origin, for
        their spread, that rounding the centre to floats would cost over 1% of the radius.
    TooLargeError
        If the hull's dimension is above 200, or the work is above `max_work`.

    Notes
    -----
    Every point as given is inside, with the floats of `centre` and `transform` taken exactly.
    John's conditions hold to about 1e-8, or to the spacing of floats at the centre over the
    points' spread if that is more. The cost is about 30 c^3 for c contact points.

    References
    ----------
    Srivastava, *Spectral Sparsification and Restricted Invertibility*, 2010, chapter 5.

    Examples
    --------
    >>> found = minimum_ellipsoid([[0, 0], [4, 0], [0, 2], [4, 2], [1, 1]])
    >>> found.contacts, found.centre.round(6), found.weights.round(6)
    (array([0, 1, 2, 3]), array([2., 1.]), array([0.5, 0.5, 0.5, 0.5]))
    """
    rounded = _real_points(points)
    # Measured from one of them, points far from the origin keep the digits in which they differ.
    anchor = np.zeros(rounded.shape[1]) if symmetric else rounded[0]
    points = _offsets(points, anchor) if anchor.any() else rounded
    origin = np.zeros(points.shape[1]) if symmetric else points.mean(axis=0)
    distinct = np.sort(np.unique(points, axis=0, return_index=True)[1])
    if len(distinct) == 1 and not symmetric:
        raise ValueError("all the points are equal, so there is no ellipsoid around them")
    flattening = _flattening(points[distinct] if symmetric else points[distinct] - points[0])
    flat, size = (points[distinct] - origin) @ flattening, flattening.shape[1]
    require_at_most("the dimension of the points' hull", size, MAX_DIMENSION)
    working = min(len(flat), max(_FIRST_WORKING_SET, size**2 / 2))
    work = _SOLVE_SECONDS * working**3 + _SCAN_SECONDS * len(flat) * size**2
    require_affordable("the least ellipsoid", work=work, max_work=max_work)

    lifted = flat if symmetric else np.column_stack([flat, np.ones(len(flat))])
    support, shares = _optimal_design(np.linalg.qr(lifted)[0])
    mean = np.zeros(size) if symmetric else shares @ flat[support]
    factor = np.linalg.qr((flat[support] - mean) * np.sqrt(size * shares)[:, None], mode="r")
    transform = scipy.linalg.solve_triangular(factor, flattening.T, trans=1)
    centre = origin if symmetric else origin + shares @ (points[distinct[support]] - origin)
    centre = anchor + centre
    radius = _radius(points, centre - anchor, transform)
    if radius > 1 + _MAX_GROWTH and anchor.any():
        raise ValueError(
            "the points are too far from the origin, for their spread, for a centre in floating "
            "point; subtract one of them from all first"
        )
    transform /= radius
    contacts, weights = read_only(distinct[support]), read_only(size * shares)
    return Ellipsoid(read_only(centre), read_only(transform), contacts, weights, symmetric)


def _real_points(points: MatrixLike) -> np.ndarray:
    matrix, scale = float_matrix(points)
    if matrix.dtype.kind == "c":
        raise ValueError("the points must be real")
    if not 1e-140 < scale < 1e140:
        raise ValueError("the largest coordinate must be between 1e-140 and 1e140")
    require_at_most("the number of coordinates", matrix.shape[0] * matrix.shape[1], 20_000_000)
    return as_array(matrix) * scale


def _offsets(points: MatrixLike, origin: np.ndarray) -> np.ndarray:
    """Each point less the origin, rounded only after the subtraction."""
    if hasattr(points, "to_numpy"):
        points = frame_values(points)
    elif scipy.sparse.issparse(points):
        points = as_array(points)
    if isinstance(points, np.ndarray):
        is_small_integer = points.dtype.kind in "biu" and (abs(points.astype(float)) < 2**53).all()
        if points.dtype.kind == "f" or is_small_integer:
            return np.asarray(points - origin, dtype=float)
    exact = ExactArray.of(points)
    return (exact - ExactArray.of(np.broadcast_to(origin, exact.shape))).to_float()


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
    rounding = ((points.shape[1] + 3) * abs(offsets) + abs(points)) @ abs(transform.T)
    lengths = np.linalg.norm(abs(offsets @ transform.T) + np.finfo(float).eps * rounding, axis=1)
    return float(lengths.max()) * (1 + 1e-13)


def _optimal_design(frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows that have weight, and their weights, which sum to 1."""
    count, size = frame.shape
    shares = np.full(count, 1 / count)
    for _ in range(30 if count > _FIRST_WORKING_SET else 0):
        shares *= _squared_radii(frame, frame, shares) / size
    ranked = np.argsort(-_squared_radii(frame, frame, shares), kind="stable")
    spanning = scipy.linalg.qr(frame.T, mode="r", pivoting=True)[1][:size]
    working = np.union1d(ranked[:_FIRST_WORKING_SET], spanning)
    while True:
        require_at_most("the number of points near the ellipsoid", len(working), _MAX_WORKING_SET)
        shares, slacks = _interior_point(frame[working])
        excess = _squared_radii(frame, frame[working], shares) / size - 1
        excess[working] = -1
        if excess.max() <= _OUTSIDE:
            break
        nearest = np.argsort(-excess, kind="stable")[: 2 * np.count_nonzero(excess > _OUTSIDE)]
        working = np.union1d(working, nearest[:_FIRST_WORKING_SET])
    support = working[shares > slacks / size]
    return support, _interior_point(frame[support])[0]


def _squared_radii(rows: np.ndarray, support: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return np.asarray((_whitened(rows, support, shares) ** 2).sum(axis=1))


def _whitened(rows: np.ndarray, support: np.ndarray, shares: np.ndarray) -> np.ndarray:
    factor = scipy.linalg.cholesky(support.T * shares @ support, lower=True)
    return np.asarray(scipy.linalg.solve_triangular(factor, rows.T, lower=True).T)


def _interior_point(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weights u and slacks s with radius^2 + s = dimension and u s near 0, by Mehrotra's steps."""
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
        goal: np.ndarray | float = 0
        for _ in range(2):
            move = scipy.linalg.cho_solve(factor, goal / shares - shortfall, check_finite=False)
            change = (goal - slacks * move) / shares - slacks
            step = 1 / max(1, (-move / shares).max() / 0.99, (-change / slacks).max() / 0.99)
            reached = (shares + step * move) @ (slacks + step * change)
            goal = max((reached / gap) ** 3, 1e-2) * gap / count - step * move * change
        shares, slacks = shares + step * move, slacks + step * change
    return shares / shares.sum(), slacks
