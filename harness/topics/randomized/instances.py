"""Distributions of semidefinite matrices with mean I; matrices to sample; and operands."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harness.topics.randomized.inequalities import Operands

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


def low_stable_rank(size: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Matrices of small stable rank, for which the bound is not vacuous."""
    points, decay = rng.random(2 * size), np.arange(1, size + 1) ** -1.0
    kernel = np.exp(-((points[:size, None] - points) ** 2))
    return {
        "kernel": kernel[:, :size],
        "rectangular": kernel + 0.1 * rng.normal(size=kernel.shape),
        "spiky": np.outer(decay, decay) * rng.choice([-1, 1], (size, size)),
    }


def operands(kind: str, size: int, rng: np.random.Generator) -> Operands:
    """`kind` is real, complex or commuting."""

    def basis() -> np.ndarray:
        noise = rng.normal(size=(size, size))
        if kind == "complex":
            noise = noise + 1j * rng.normal(size=noise.shape)
        return np.asarray(np.linalg.qr(noise)[0])

    shared = basis()

    def hermitian(values: np.ndarray) -> np.ndarray:
        vectors = shared if kind == "commuting" else basis()
        return np.asarray(vectors * values @ vectors.conj().T)

    m, n = (hermitian(10 ** rng.uniform(-1, 0, size)) for _ in range(2))
    s, t = (hermitian(rng.uniform(-2, 2, size)) for _ in range(2))
    return Operands(m, n, s, t, rng.uniform(0.05, 0.95))
