"""Sets of points, stretched and turned so that their ellipsoid is not a ball."""

from collections.abc import Callable

import numpy as np
import scipy.linalg


def sphere(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Points of one ellipsoid's surface. If there are enough, nearly all are contact points."""
    points = rng.normal(size=(count, dimension))
    return _stretched(points / np.linalg.norm(points, axis=1, keepdims=True), rng)


def skewed(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Exponential coordinates, whose hull is far from symmetric."""
    return _stretched(rng.exponential(size=(count, dimension)), rng)


def cube(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Random corners, which repeat in low dimensions."""
    return rng.choice([-1.0, 1.0], (count, dimension))


def flat(dimension: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Whole points of an affine subspace, in two more coordinates than it needs."""
    mixing = np.hstack([np.eye(dimension), rng.integers(-2, 3, (dimension, 2))])
    return np.round(20 * rng.normal(size=(count, dimension))) @ mixing + 7


def drawn_example(rng: np.random.Generator) -> np.ndarray:
    """In the plane: points on three arcs of an ellipse, and others within them."""
    angles = np.repeat([0.4, 2.5, 4.4], 6) + rng.uniform(-0.4, 0.4, 18)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.r_[rim, rng.dirichlet(np.full(18, 0.15), 40) @ rim] @ [[2, 0.4], [0.3, 1]]


def turned_simplices(dimension: int, copies: int, rng: np.random.Generator) -> np.ndarray:
    """The corners of regular simplices on the unit sphere, each simplex turned at random.

    With equal weights each simplex is a John decomposition, and so are all of them together.
    """
    corners = scipy.linalg.helmert(dimension + 1).T * np.sqrt(1 + 1 / dimension)
    turns = np.linalg.qr(rng.normal(size=(copies, dimension, dimension)))[0]
    return np.asarray(corners @ turns).reshape(-1, dimension)


def _stretched(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    size = points.shape[1]
    return np.asarray(
        points @ (np.diag(rng.uniform(1, 5, size)) + np.triu(rng.random((size, size)) / size))
    )


CLOUDS: dict[str, Callable[[int, int, np.random.Generator], np.ndarray]] = {
    cloud.__name__: cloud for cloud in (sphere, skewed, cube, flat)
}
