"""Random positive semidefinite matrices X whose mean is the identity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_COORDINATE_TAIL = 4.5  # a fourth moment, and little more
_EIGENVALUE_TAIL = 2.2  # a second moment, and little more
_LOW_RANK_SHARE = 0.3

Shape = tuple[int, int]


@dataclass(frozen=True)
class Distribution:
    """`draw((count, n), rng)` is a stack of matrices F, with X = F* F.

    `moment(n)` bounds E (u* X u)^2 for unit u. For independent coordinates it is the larger of 3
    and their fourth moment; for U D U*, by convexity, the second moment of an eigenvalue.
    """

    draw: Callable[[Shape, np.random.Generator], np.ndarray]
    moment: Callable[[int], float] = lambda n: 3
    is_vector: bool = True


def _vectors(rows: Callable[[Shape, np.random.Generator], np.ndarray]) -> Callable[..., np.ndarray]:
    return lambda shape, rng: rows(shape, rng)[:, None, :]


def _signs(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    return rng.choice([-1.0, 1.0], shape)


def _sphere(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    rows = rng.normal(size=shape)
    return np.asarray(rows * np.sqrt(shape[1]) / np.linalg.norm(rows, axis=1, keepdims=True))


def _cube(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    return rng.uniform(-np.sqrt(3), np.sqrt(3), shape)


def _pareto(index: float, shape: Shape, rng: np.random.Generator) -> np.ndarray:
    """With mean 1."""
    return (1 + rng.pareto(index, shape)) * (index - 1) / index


def _heavy(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    return np.asarray(_signs(shape, rng) * np.sqrt(_pareto(_COORDINATE_TAIL / 2, shape, rng)))


def _coordinates(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    return np.asarray(np.sqrt(shape[1]) * np.eye(shape[1])[rng.integers(shape[1], size=shape[0])])


def _rotated(eigenvalues: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    count, size = eigenvalues.shape
    rotations = np.linalg.qr(rng.normal(size=(count, size, size)))[0]
    return np.asarray(np.sqrt(eigenvalues)[:, :, None] * rotations.swapaxes(1, 2))


def _pareto_moment(index: float) -> float:
    return (index - 1) ** 2 / (index * (index - 2))


DISTRIBUTIONS = {
    "gaussian": Distribution(_vectors(lambda shape, rng: rng.normal(size=shape))),
    "rademacher": Distribution(_vectors(_signs)),
    "sphere": Distribution(_vectors(_sphere)),
    "cube": Distribution(_vectors(_cube)),
    "heavy_tailed": Distribution(
        _vectors(_heavy), lambda n: max(3, _pareto_moment(_COORDINATE_TAIL / 2))
    ),
    "coordinates": Distribution(_vectors(_coordinates), lambda n: n),
    "psd_full_rank": Distribution(
        lambda shape, rng: _rotated(_pareto(_EIGENVALUE_TAIL, shape, rng), rng),
        lambda n: _pareto_moment(_EIGENVALUE_TAIL),
        is_vector=False,
    ),
    "psd_low_rank": Distribution(
        lambda shape, rng: _rotated((rng.random(shape) < _LOW_RANK_SHARE) / _LOW_RANK_SHARE, rng),
        lambda n: 1 / _LOW_RANK_SHARE,
        is_vector=False,
    ),
}
