"""Frames to split and matrices to pave. Entries are whole numbers where they can be."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
import scipy.linalg
import sympy

from harness.topics.columns.instances import integer_gaussian
from polynomials.exact.arrays import ExactArray

# Rounding to this length keeps a frame's leverages equal to about two per cent.
_RADIUS = 100
_BALANCING_ROUNDS = 50


def balanced_frame(
    dimension: int, count: int, rng: np.random.Generator, *, is_complex: bool = False
) -> np.ndarray:
    """Gaussian rows, whitened and normalised in turn until both nearly hold, then rounded."""
    rows = rng.normal(size=(count, dimension))
    if is_complex:
        rows = rows + 1j * rng.normal(size=rows.shape)
    for _ in range(_BALANCING_ROUNDS):
        left, _, right = np.linalg.svd(rows, full_matrices=False)
        rows = left @ right
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return np.round(_RADIUS * rows)


def weaver_frame(dimension: int, rng: np.random.Generator) -> ExactArray:
    """Unit vectors with sum w w^T = 18 I exactly: 18 rational orthonormal bases, shuffled."""
    mirror, bases = rng.integers(1, 4, dimension), []
    scale = int(mirror @ mirror)
    for _ in range(18):
        basis = np.eye(dimension, dtype=int)
        for _ in range(3):
            normal = rng.permutation(mirror) * rng.choice([-1, 1], dimension)
            basis = scale * basis - 2 * np.outer(basis @ normal, normal)
        bases.append(basis)
    return ExactArray.of(rng.permutation(np.concatenate(bases))).scaled(Fraction(1, scale**3))


def hollow(size: int, rng: np.random.Generator, *, is_complex: bool = False) -> np.ndarray:
    """Hermitian, with zero diagonal."""
    upper = np.triu(integer_gaussian(size, size, rng, is_complex=is_complex), 1)
    return np.asarray(upper + upper.conj().T)


def conference(size: int, rng: np.random.Generator) -> np.ndarray:
    """Paley's symmetric conference matrix, of at most this size. No paving of it is good."""
    prime = next(q for q in range(size - 1, 4, -1) if q % 4 == 1 and sympy.isprime(q))
    signs = -np.ones(prime, dtype=int)
    signs[np.arange(prime) ** 2 % prime] = 1
    matrix = np.pad(scipy.linalg.circulant(signs), (1, 0), constant_values=1)
    return np.asarray(matrix - np.eye(prime + 1, dtype=int))


HOLLOW: dict[str, Callable[[int, np.random.Generator], np.ndarray]] = {
    "gaussian": hollow,
    "complex": partial(hollow, is_complex=True),
    "conference": conference,
    "graph": lambda size, rng: (abs(hollow(size, rng)) > 50).astype(int),
}
