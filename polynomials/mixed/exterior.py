"""The algebra in which mixed characteristic polynomials are products.

An element has one C(n, j) x C(n, j) matrix W_j for each grade j, indexed by the j-subsets in
lexicographic order. A matrix A is an element of grade one. The algebra is commutative, exp(A) has
the j-th compound of A in grade j, and a matrix of rank r has A^(r+1) = 0. With W the product of
all (1 - A_i), the mixed characteristic polynomial is the sum of tr(W_j) x^(n-j).
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import comb

import numpy as np


@dataclass(frozen=True)
class Faces:
    """For each subset of one size: its members, and where it lands when each is removed."""

    members: np.ndarray
    without: np.ndarray
    signs: np.ndarray
    lookup: np.ndarray


@cache
def faces(dimension: int, grade: int) -> Faces:
    smaller = {s: index for index, s in enumerate(combinations(range(dimension), grade - 1))}
    subsets = list(combinations(range(dimension), grade))
    members = np.array(subsets)
    without = np.array([[smaller[s[:k] + s[k + 1 :]] for k in range(grade)] for s in subsets])
    return Faces(members, without, (-1) ** np.arange(grade), (members * len(smaller) + without).T)


def raise_grade(matrix: np.ndarray, part: np.ndarray, grade: int) -> np.ndarray:
    """The product of `matrix` with `part`, which has grade `grade` - 1.

    This is Laplace's expansion along rows, then along columns. Each entry is a sum of grade^2
    products. Leading axes broadcast, and the entries may be of any number type.
    """
    table = faces(matrix.shape[-1], grade)
    rows = matrix.take(table.members, axis=-2) * table.signs[:, None]
    half = rows.swapaxes(-1, -2) @ part.take(table.without, axis=-2)
    half = half.reshape(*half.shape[:-2], -1)
    product = half.take(table.lookup[0], axis=-1)
    for position in range(1, grade):
        accumulate = np.subtract if position % 2 else np.add
        accumulate(product, half.take(table.lookup[position], axis=-1), out=product)
    return product


def wedge(vectors: np.ndarray, grade: int) -> np.ndarray:
    """The matrices of "wedge with v", from grade - 1 to `grade`, for v along the last axis."""
    dimension = vectors.shape[-1]
    table = faces(dimension, grade)
    matrices = np.zeros((*vectors.shape[:-1], len(table.members), comb(dimension, grade - 1)))
    rows = np.arange(len(table.members))[:, None]
    matrices[..., rows, table.without] = vectors[..., table.members] * table.signs
    return matrices


def product_size(dimension: int) -> int:
    """How many products of numbers one multiplication by a matrix takes, over all grades."""
    return sum(
        comb(dimension, grade) * grade * dimension * comb(dimension, grade - 1)
        for grade in range(1, dimension + 1)
    )


@cache
def parities(dimension: int, grade: int) -> np.ndarray:
    """The signs with which a part's entries meet those of the complementary subsets at the top."""
    signs = [(-1) ** sum(subset) for subset in combinations(range(dimension), grade)]
    return np.outer(signs, signs)
