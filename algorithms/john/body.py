"""A convex body with few contact points, near the hull K of a set of points.

A few weighted contact points of K nearly decompose the identity. Moved by a small vector and scaled
on to the ellipsoid of their own second moment, they do so exactly (Srivastava 2010, Lemma 5.11).
The body is their hull with a copy of K that is shrunk to fit inside that ellipsoid (Lemma 5.10).
The copy is moved with them, which makes the bound on the distance hold in every dimension.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from algorithms.descent import read_only
from algorithms.john.ellipsoid import Ellipsoid, minimum_ellipsoid
from algorithms.john.process import FixProcess
from algorithms.sparsifiers import bss
from algorithms.targets import require_epsilon
from polynomials.exact.arrays import MatrixLike
from polynomials.limits import MAX_WORK, Progress

_CLEARANCE = 1e-6
_MAX_ROUNDS = 10_000


@dataclass(frozen=True, eq=False)
class ContactPoints:
    """The answer of `contact_points`: a convex body that touches its ellipsoid in few points.

    It is near the hull K of the points that were given.

    Everything is in the coordinates of `ellipsoid`, in which it is the unit ball. The body is the
    hull of `vertices` and of ``scale * (K + shift + recentring)``.

    Attributes
    ----------
    ellipsoid : Ellipsoid
        The least ellipsoid around K.
    kept : ndarray of int
        The rows that are kept, all of them contact points of K.
    weights : ndarray of float
        Their new weights b, with which their second moment is near a multiple of I.
    shift : ndarray
        Added to the kept points, it makes their weighted mean zero.
    recentring : ndarray
        A further shift. After it, and scaled to length 1, the kept points are `vertices`.
    vertices : ndarray
        The body's only contact points, one for each kept row. For a symmetric set, their negatives
        are implied.
    john_weights : ndarray of float
        Weights c on the vertices y, with sum c y y^T = I, as in `Ellipsoid`.
    scale : float
        The factor that shrinks the copy of K to fit inside the body's ellipsoid.
    fixes : int
        How many steps needed a second vector to keep the weighted mean small.
    """

    ellipsoid: Ellipsoid
    kept: np.ndarray
    weights: np.ndarray
    shift: np.ndarray
    recentring: np.ndarray
    vertices: np.ndarray
    john_weights: np.ndarray
    scale: float
    fixes: int


def contact_points(
    points: MatrixLike,
    *,
    epsilon: float = 0.5,
    symmetric: bool = False,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> ContactPoints:
    """Approximate the hull of some points by a body with few contact points.

    A convex body's *contact points* are where it touches the least ellipsoid around it. In n
    dimensions the new body has O(n) of them.

    Parameters
    ----------
    points : (m, n) array_like
        A real point in each row.
    epsilon : float, default 0.5
        Between 0 and 1. A smaller one keeps more points and gives a nearer body.
    symmetric : bool, default False
        Take the hull of the rows and their negatives.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    ContactPoints
        The least ellipsoid, the points that are kept, and the body.

    Raises
    ------
    ValueError
        If `epsilon` is out of range, or `minimum_ellipsoid` refuses the points.
    TooLargeError
        If the hull's dimension is above 200, or the work is above `max_work`.

    Notes
    -----
    Let y be a kept point plus `shift`, and b its weight. Then sum b y = 0, sum b y y^T lies between
    I and (4 + eps) I, and ``(sum b) |shift|^2 <= eps`` (Theorem 5.5). For large n, the body is
    within a factor of about sqrt(5) of the hull (Theorem 5.4). With `symmetric`, at most
    ceil(16 n / eps^2) pairs are kept, and the factor is at most (4 + eps) / (4 - eps)
    (Corollary 5.3).

    References
    ----------
    Srivastava, *Spectral Sparsification and Restricted Invertibility*, 2010, chapter 5.

    Examples
    --------
    >>> points = np.random.default_rng(0).normal(size=(300, 10))
    >>> found = contact_points(points / np.linalg.norm(points, axis=1, keepdims=True))
    >>> len(found.ellipsoid.contacts), len(found.kept) < 50
    (300, True)
    """
    exact = require_epsilon(epsilon)
    ellipsoid = minimum_ellipsoid(points, symmetric=symmetric, max_work=max_work)
    return body_within(ellipsoid, points, exact, max_work, progress)


def body_within(
    ellipsoid: Ellipsoid,
    points: MatrixLike,
    epsilon: Fraction,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> ContactPoints:
    """The work of `contact_points` once the least ellipsoid and its John weights are known."""
    coordinates, symmetric = ellipsoid.coordinates(points), ellipsoid.symmetric
    contacts, fixes = coordinates[ellipsoid.contacts], 0
    if symmetric:
        frame = contacts * np.sqrt(ellipsoid.weights)[:, None]
        found = bss(frame, d=16 / epsilon**2, max_work=max_work, progress=progress)  # type: ignore[arg-type]
        weights = found.weights * ellipsoid.weights
        weights *= (1 + _CLEARANCE / 10) / np.linalg.eigvalsh(contacts.T * weights @ contacts)[0]
        shift = np.zeros(ellipsoid.dimension)
    else:
        process = FixProcess(contacts, float(epsilon))
        weights, shift = process.run(progress)
        fixes = process.fixes
    kept, weights = ellipsoid.contacts[weights > 0], weights[weights > 0]

    recentring = shift if symmetric else _recentring(coordinates[kept] + shift, weights)
    moved = coordinates + (shift + recentring)
    lengths = _lengths(moved, moved[kept], weights)
    vertices, john_weights = moved[kept] / lengths[kept, None], weights * lengths[kept] ** 2
    return ContactPoints(
        ellipsoid,
        read_only(kept),
        read_only(weights),
        read_only(shift),
        read_only(recentring),
        read_only(vertices),
        read_only(john_weights),
        (1 - min(_CLEARANCE, float(epsilon) / 100)) / float(lengths.max()),
        fixes,
    )


def _lengths(rows: np.ndarray, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The rows' norms in the ellipsoid of the points' weighted second moment."""
    factor = np.linalg.cholesky(points.T * weights @ points)
    return np.asarray(np.linalg.norm(np.linalg.solve(factor, rows.T), axis=0))


def _recentring(points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The v with sum b |y + v| (y + v) = 0, as the fixed point in the lemma's proof."""
    vector = np.zeros(points.shape[1])
    for _ in range(_MAX_ROUNDS):
        pulls = weights * _lengths(points + vector, points + vector, weights)
        step = -(pulls @ points) / pulls.sum() - vector
        if abs(step).max() < 1e-14:
            break
        vector = vector + step / 2  # whole steps can swing from side to side in low dimensions
    return vector
