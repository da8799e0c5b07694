"""Frames and tables to split, and matrices to pave. Entries are whole numbers where they can be."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
import scipy.linalg
import sympy

from harness.formats.mixed_table import CATEGORY, LABEL, NUMBER, Column, MixedTable
from harness.topics.columns.instances import integer_gaussian
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import projection_on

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


def flat_projection(rank: int, rng: np.random.Generator, *, is_complex: bool) -> ExactArray:
    """An exact orthogonal projection. Its diagonal is exactly 1/18, or if complex about 1/20."""
    if is_complex:
        return projection_on(ExactArray.of(balanced_frame(rank, 20 * rank, rng, is_complex=True)))
    frame = weaver_frame(rank, rng)
    return (frame @ frame.adjoint()).scaled(Fraction(1, 18))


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


def trial_table(count: int, rng: np.random.Generator, *, has_typo: bool = False) -> MixedTable:
    """People at five sites of unlike sizes, with a skewed income and some holes."""
    site = rng.choice(list("ABCDE"), count, p=[0.45, 0.3, 0.15, 0.07, 0.03])
    age = rng.integers(18, 80, count)
    height = np.round(rng.normal(170, 9, count)).astype(int)
    height[0] *= 10 if has_typo else 1
    income = np.round(rng.lognormal(10 + age / 100, 0.6)).astype(int).astype(str)
    columns = [
        ("household", LABEL, np.sort(rng.integers(count // 3, size=count))),
        ("site", CATEGORY, site),
        ("smoker", CATEGORY, rng.choice(["yes", "no", ""], count, p=[0.2, 0.75, 0.05])),
        ("age", NUMBER, age),
        ("height", NUMBER, height),
        ("income", NUMBER, np.where(rng.random(count) < 0.08, "", income)),
    ]
    return _table_of(columns)


def survey_table(count: int, rng: np.random.Generator) -> MixedTable:
    """Answers on a scale of 1 to 7. No row is far from the rest, so every leverage is small."""
    columns = [("region", CATEGORY, rng.choice(["north", "south", "west"], count))]
    columns += [(f"question_{number}", NUMBER, rng.integers(1, 8, count)) for number in (1, 2)]
    return _table_of(columns)


def _table_of(columns: list[tuple[str, str, np.ndarray]]) -> MixedTable:
    return MixedTable(
        [Column.of(name, role, list(map(str, cells))) for name, role, cells in columns]
    )
