"""The algebra in which mixed characteristic polynomials are products.

An element has one C(n, j) x C(n, j) matrix W_j for each grade j, indexed by the j-subsets in
lexicographic order. A matrix A is an element of grade one. The algebra is commutative, exp(A) has
the j-th compound of A in grade j, and a matrix of rank r has A^(r+1) = 0. With W the product of
all (1 - A_i), the mixed characteristic polynomial is the sum of tr(W_j) x^(n-j).
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, combinations, pairwise
from math import comb, prod

import numpy as np
import scipy.sparse

_FEW_PRODUCTS = 20_000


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
    products. Leading axes broadcast.
    """
    dimension = matrix.shape[-1]
    if part.size * dimension**2 <= _FEW_PRODUCTS:
        return _raise_term_by_term(matrix, part, grade)
    table = faces(dimension, grade)
    rows = matrix.take(table.members, axis=-2) * table.signs[:, None]
    half = rows.swapaxes(-1, -2) @ part.take(table.without, axis=-2)
    half = half.reshape(*half.shape[:-2], -1)
    product = half.take(table.lookup[0], axis=-1)
    for position in range(1, grade):
        accumulate = np.subtract if position % 2 else np.add
        accumulate(product, half.take(table.lookup[position], axis=-1), out=product)
    return product


def _raise_term_by_term(matrix: np.ndarray, part: np.ndarray, grade: int) -> np.ndarray:
    """The same in fewer calls to numpy, whose overhead is all that counts for small arrays."""
    entries, minors, signs = _laplace_terms(matrix.shape[-1], grade)
    terms = matrix.reshape(*matrix.shape[:-2], -1).take(entries, axis=-1)
    terms = terms * part.reshape(*part.shape[:-2], -1).take(minors, axis=-1)
    return np.asarray(terms.reshape(-1, len(signs)).dot(signs).reshape(terms.shape[:-1]))


@cache
def _laplace_terms(dimension: int, grade: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each entry of a product and each of its terms, the places of the two factors."""
    table = faces(dimension, grade)
    entries, minors = (
        (width * index[:, None, :, None] + index[None, :, None]).reshape(len(index), len(index), -1)
        for width, index in (
            (dimension, table.members),
            (comb(dimension, grade - 1), table.without),
        )
    )
    return entries, minors, np.outer(table.signs, table.signs).ravel().astype(float)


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


@cache
def grade_spans(size: int) -> list[slice]:
    """Where each grade lies when an element is laid out along one axis."""
    edges = [0, *accumulate(comb(size, grade) ** 2 for grade in range(size + 1))]
    return [slice(begin, end) for begin, end in pairwise(edges)]


@lru_cache(maxsize=4)
def trace_map(blocks: tuple[tuple[int, ...], ...]) -> scipy.sparse.csr_array:
    """The linear map from an element X to, for each grade of X, its trace and the traces of its
    products with the n^2 unit matrices. X is block-diagonal, with these blocks of coordinates, and
    is laid out as a tensor with one axis for each block.

    Each is a product of traces over the blocks. A term is a column: its place in X, its grade, its
    output and its sign. In a product, the first three add up.
    """
    n = sum(map(len, blocks))
    lengths = [comb(2 * len(block), len(block)) for block in blocks]
    found = []
    for differentiated in [None, *blocks]:
        terms = np.array([[0], [0], [0], [1]])
        for block, length in zip(blocks, lengths, strict=True):
            factor = _gradient_terms(block, n) if block == differentiated else _trace_terms(block)
            terms[0] *= length
            sums = terms[:3, :, None] + factor[:3, None]
            terms = np.vstack([sums.reshape(3, -1), np.outer(terms[3], factor[3]).ravel()])
        found.append(terms)
    places, grades, outputs, signs = np.hstack(found)
    return scipy.sparse.csr_array(
        (signs.astype(float), (grades * (1 + n**2) + outputs, places)),
        shape=((n + 1) * (1 + n**2), prod(lengths)),
    )


def _trace_terms(block: tuple[int, ...]) -> np.ndarray:
    terms = [
        (place, grade, 0, 1)
        for grade, span in enumerate(grade_spans(len(block)))
        for place in range(span.start, span.stop, comb(len(block), grade) + 1)
    ]
    return np.array(terms).T


def _gradient_terms(block: tuple[int, ...], dimension: int) -> np.ndarray:
    """Laplace's expansion of each principal minor of X times a matrix."""
    terms = []
    for grade, span in enumerate(grade_spans(len(block))[:-1]):
        table = faces(len(block), grade + 1)
        members, without = np.array(block)[table.members], table.without
        places = span.start + without[:, :, None] * comb(len(block), grade) + without[:, None]
        outputs = 1 + members[:, :, None] * dimension + members[:, None]
        columns = np.broadcast_arrays(places, grade, outputs, np.outer(table.signs, table.signs))
        terms.append(np.reshape(columns, (4, -1)))
    return np.hstack(terms)
