"""Matrices whose columns are to be chosen. Entries are whole numbers where they can be."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
import scipy.ndimage
import scipy.sparse

from polynomials.exact.arrays import ExactArray

Generator = Callable[[int, int, np.random.Generator], Any]


def gaussian(shape: tuple[int, ...], rng: np.random.Generator, *, is_complex: bool) -> np.ndarray:
    real = rng.normal(size=shape)
    return real + 1j * rng.normal(size=shape) if is_complex else real


def decaying(
    rows: int, columns: int, rng: np.random.Generator, *, is_complex: bool = False
) -> np.ndarray:
    """Singular values that fall as 1 / i^2, and columns of uneven lengths."""
    side = min(rows, columns)
    left = gaussian((rows, side), rng, is_complex=is_complex) / np.arange(1, side + 1) ** 2
    right = gaussian((side, columns), rng, is_complex=is_complex) * rng.uniform(0.2, 1, columns)
    return np.round(1e5 * left @ right)


def flat_tail(rows: int, columns: int, k: int, rng: np.random.Generator) -> np.ndarray:
    """k singular values that fall from 1,000 to 2, and then ones: a hard case for a sketch."""
    side = min(rows, columns)
    left, right = (np.linalg.qr(rng.normal(size=(size, side)))[0] for size in (rows, columns))
    return np.asarray(left * np.r_[np.geomspace(1_000, 2, k), np.ones(side - k)] @ right.T)


def spectra(rows: int, columns: int, rng: np.random.Generator) -> np.ndarray:
    """Mixtures of a few smooth peaks, with noise, so that neighbouring columns nearly coincide."""
    grid, centres = np.linspace(0, 1, columns), rng.random((9, 1))
    peaks = np.exp(-(((grid - centres) / 0.07) ** 2))
    amounts = 1 + rng.normal(size=(rows, 9)) * 0.4 ** np.arange(9)
    return np.round(1e5 * amounts @ peaks + 20 * rng.normal(size=(rows, columns)))


def repeated(rows: int, columns: int, rng: np.random.Generator) -> np.ndarray:
    """Half the full rank, with duplicate and zero columns."""
    distinct = decaying(rows, max(2, min(rows, columns) // 2), rng)
    return np.asarray(
        distinct[:, rng.integers(distinct.shape[1], size=columns)] * (rng.random(columns) < 0.8)
    )


def sparse_blocks(rows: int, columns: int, rng: np.random.Generator) -> Any:
    """A few heavy blocks along the diagonal, in sparse noise."""
    shape = max(1, rows // 5), max(1, columns // 5)
    blocks = [np.outer(*(rng.integers(1, 10, side) for side in shape)) * 40 for _ in range(5)]
    matrix = scipy.sparse.block_diag(blocks, format="csc", dtype=float)
    noise = scipy.sparse.random_array(matrix.shape, density=0.05, rng=rng)
    return scipy.sparse.csc_array(matrix + (20 * noise).ceil())


def kernel(rows: int, columns: int, rng: np.random.Generator, width: float = 0.45) -> np.ndarray:
    """A Gaussian kernel between two sets of points in the unit square."""
    first, second = rng.random((rows, 1, 2)), rng.random((columns, 2))
    return np.asarray(np.exp(-((first - second) ** 2).sum(axis=2) / width**2))


def kahan(size: int, cosine: float = 0.285) -> np.ndarray:
    """Pivoted QR takes its columns in order, which is a poor choice. A slight taper breaks ties."""
    triangle = np.eye(size) - cosine * np.triu(np.ones((size, size)), 1)
    places = np.arange(size)
    return np.asarray((1 - cosine**2) ** (places[:, None] / 2) * triangle * (1 - 1e-10) ** places)


def images(count: int, side: int, rng: np.random.Generator) -> np.ndarray:
    """A square image in each row, with detail at three scales, like a set of small photographs."""
    layers = (
        blur**1.3
        * scipy.ndimage.gaussian_filter(rng.normal(size=(count, side, side)), (0, blur, blur))
        for blur in (0.7, 2, 5)
    )
    return np.asarray(np.reshape(3 + sum(layers), (count, -1)) * rng.uniform(0.7, 1.3, side**2))


LOW_RANK: dict[str, Generator] = {
    "decaying": decaying,
    "complex": partial(decaying, is_complex=True),
    "tall": lambda rows, columns, rng: decaying(columns, rows, rng),
    "spectra": spectra,
    "repeated": repeated,
    "sparse": sparse_blocks,
}


def worst_case(size: int, alpha: Fraction) -> ExactArray:
    """A row of ones above alpha times the identity (Camacho 2014, Lemma 2.2.12)."""
    return ExactArray.concatenate(
        [ExactArray.of(np.ones((1, size), dtype=int)), ExactArray.identity(size).scaled(alpha)]
    )


def integer_gaussian(
    rows: int, columns: int, rng: np.random.Generator, *, is_complex: bool = False
) -> Any:
    return np.round(100 * gaussian((rows, columns), rng, is_complex=is_complex))


def clumped(rows: int, columns: int, rng: np.random.Generator) -> np.ndarray:
    """Near copies of a few directions, so that a careless choice is nearly singular."""
    centres = integer_gaussian(rows, rows, rng)
    return np.round(
        centres[:, rng.integers(rows, size=columns)] + integer_gaussian(rows, columns, rng) / 100
    )


def unit_columns(size: int, _: int, rng: np.random.Generator) -> ExactArray:
    """A square matrix whose columns have length exactly 1: points of the sphere with rational
    coordinates, by stereographic projection.
    """
    return ExactArray.of(
        np.array([_on_the_sphere(rng.integers(-9, 10, size - 1)) for _ in range(size)]).T
    )


def _on_the_sphere(point: np.ndarray) -> list[Fraction]:
    square = int(point @ point)
    pole = max(1, round(square**0.5))
    whole = [2 * pole * int(x) for x in point] + [square - pole**2]
    return [Fraction(x, square + pole**2) for x in whole]


HIGH_STABLE_RANK: dict[str, Generator] = {
    "gaussian": integer_gaussian,
    "complex": partial(integer_gaussian, is_complex=True),
    "clumped": clumped,
    "tall": lambda rows, columns, rng: integer_gaussian(columns, rows, rng),
    "unit_columns": unit_columns,
}


def hadamard_decomposition(size: int, count: int, rng: np.random.Generator) -> ExactArray:
    """Rows v with sum v v^T = I exactly: at least `count` of them, in a power of four."""
    power = (max(size, count, 2) - 1).bit_length()
    order = 2 ** (power + power % 2)
    signs = scipy.linalg.hadamard(order)[:, rng.permutation(order)[:size]]
    return ExactArray.of(signs).scaled(Fraction(1, round(order**0.5)))
