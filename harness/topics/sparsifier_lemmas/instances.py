"""Small random instances with exact entries."""

import math
from fractions import Fraction

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.verify.barriers import as_rational
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse

_LARGEST_ENTRY = 9
_MEAN_SQUARE = 30  # of a uniform whole number up to that size


def whole_numbers(shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    return rng.integers(-_LARGEST_ENTRY, _LARGEST_ENTRY + 1, shape)


def update(size: int, rank: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """A, U and V, with both A and A + U V invertible."""
    while True:
        shapes = (size, size), (size, rank), (rank, size)
        matrix, left, right = (whole_numbers(shape, rng) for shape in shapes)
        if as_rational(matrix).det() != 0 and as_rational(matrix + left @ right).det() != 0:
            return matrix, left, right


def decomposition(size: int, count: int, rank: int, rng: np.random.Generator) -> ExactArray:
    """`count` rational factors F, each of `rank` rows, whose terms F^T F add up to exactly I.

    For any X with Gram matrix G, the rows of 2 X (G + I)^-1 and (G - I)(G + I)^-1 do so. X is
    scaled to bring G near I, or the last few rows would have nearly all of the length. No row is
    zero, since the barriers allow a zero term no weight.
    """
    free = count * rank - size
    scale = Fraction(1, math.isqrt(_MEAN_SQUARE * free))
    while True:
        x = ExactArray.of(whole_numbers((free, size), rng)).scaled(scale)
        gram, unit = x.gram(), ExactArray.identity(size)
        rows = ExactArray.concatenate([x.scaled(2), gram - unit]) @ inverse(gram + unit)
        if rows.squared_lengths().all():
            return rows.map(lambda part: part.reshape(count, rank, size))


def chorded_cycle(size: int, rng: np.random.Generator) -> Edges:
    """A connected graph whose weights are 1, 4 and 9, so that their square roots are exact."""
    vertices = np.arange(size)
    heads = np.r_[np.roll(vertices, 1), rng.integers(size, size=2 * size)]
    graph = Edges.from_arcs(size, np.tile(vertices, 3), heads, None)
    return graph.reweighted(rng.integers(1, 4, len(graph)) ** 2.0)
