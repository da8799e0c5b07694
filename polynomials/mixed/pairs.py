"""The products behind two-part splits, modulo a batch of primes.

Write a for a whitened u u*. In the tensor square of the exterior algebra, a vector that may go to
either part contributes 1 - a(x)1 - 1(x)a = exp(-a) (x) exp(-a) times (1 - a(x)a). So all that does
not factor into two exponentials is

    N = the product of (1 - a(x)a) over those vectors.

N has equal grades on its two sides, and 1 + a(x)a takes a vector out of it again. It is symmetric
in its two row subsets and in its two column subsets, so each is stored as an unordered pair.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np

from polynomials.exact.residues import Moduli
from polynomials.mixed.exterior import faces, parities, wedge

# Pairing sums C(n, j)^2 products of residues, and 400 is the last such count that stays exact.
MAX_RANK = 6
_BATCH_ENTRIES = 40_000


def pair_entries(rank: int) -> int:
    """How many residues N has for each prime."""
    return sum(comb(comb(rank, grade) + 1, 2) ** 2 for grade in range(rank + 1))


def pair_batches(moduli: Moduli, rank: int) -> list[Moduli]:
    """Small ranks share numpy calls among primes; large ones stay in the cache by going singly."""
    return list(moduli.batches(1 + _BATCH_ENTRIES // pair_entries(rank)))


class PairProduct:
    """N, starting from 1, for the matrices a_i = left[:, i] right[:, i]^T."""

    def __init__(self, left: np.ndarray, right: np.ndarray, moduli: Moduli) -> None:
        self.moduli, self.rank = moduli, left.shape[-1]
        self._sides = np.stack([left, right], axis=2)
        self._grades = range(1, self.rank + 1)
        sizes = [comb(comb(self.rank, grade) + 1, 2) for grade in self._grades]
        self._parts = [np.ones((len(moduli), 1, 1))]
        self._parts += [np.zeros((len(moduli), size, size)) for size in sizes]

    def multiply(self, index: int) -> None:
        """Put vector `index` into N."""
        products = self._products(index)
        for grade in reversed(self._grades):
            self._parts[grade] -= self._raised(products, grade)
            self.moduli.reduce(self._parts[grade])

    def divide(self, index: int) -> None:
        """Undo `multiply`, by substitution from the lowest grade up."""
        products = self._products(index)
        for grade in self._grades:
            self._parts[grade] += self._raised(products, grade)
            self.moduli.reduce(self._parts[grade])

    def identity_exponential(self) -> list[np.ndarray]:
        """exp(y I). Each grade has axes for the prime, the power of y, the rows and the columns."""
        parts = []
        for grade in range(self.rank + 1):
            size = comb(self.rank, grade)
            parts.append(np.zeros((len(self.moduli), grade + 1, size, size)))
            parts[grade][:, grade] = np.eye(size)
        return parts

    def times_vector(self, element: list[np.ndarray], index: int) -> list[np.ndarray]:
        """a_index times an element like `identity_exponential`, before the last reduction."""
        raised = [np.zeros_like(part) for part in element]
        for grade in self._grades:
            wedges = wedge(self._sides[:, index], grade)
            half = self.moduli.reduce(wedges[:, :1] @ element[grade - 1])
            raised[grade][:, :grade] = half @ wedges[:, 1:].swapaxes(2, 3)
        return raised

    def functionals(self, parts: np.ndarray, grade: int) -> np.ndarray:
        """For each E along axis 1, the matrix whose entrywise product with F sums to the top part
        of (E (x) F) N. Both E and F have grade `grade`.
        """
        signs, primes = parities(self.rank, grade), len(self.moduli)
        stored = self._parts[self.rank - grade].reshape(primes, -1)
        matrix = stored.take(_complement_places(len(signs)), axis=1)
        images = (parts * signs).reshape(primes, -1, signs.size) @ matrix
        return np.asarray(self.moduli.reduce(images).reshape(parts.shape) * signs)

    def _products(self, index: int) -> np.ndarray:
        """For each of the vector's two sides, the products of its coordinates in pairs."""
        sides = self._sides[:, index]
        products = self.moduli.reduce(sides[..., None] * sides[..., None, :])
        return products.reshape(len(sides), 2, -1)

    def _raised(self, products: np.ndarray, grade: int) -> np.ndarray:
        """a(x)a times the part of N below `grade`, before the last reduction."""
        table = _paired_wedge(self.rank, grade)
        matrices = np.zeros((len(products), 2, len(self._parts[grade][0]), table.width))
        matrices[..., table.rows, table.columns] = products[..., table.factors] * table.weights
        half = self.moduli.reduce(matrices[:, 0] @ self._parts[grade - 1])
        return np.asarray(half @ matrices[:, 1].swapaxes(1, 2))


@dataclass(frozen=True)
class _PairedWedge:
    """The nonzero entries of "wedge both subsets with v": a weight times a product v_a v_b."""

    width: int
    rows: np.ndarray
    columns: np.ndarray
    factors: np.ndarray
    weights: np.ndarray


@cache
def _paired_wedge(rank: int, grade: int) -> _PairedWedge:
    table, below = faces(rank, grade), _pair_numbers(comb(rank, grade - 1))
    weights: dict[tuple[int, int, int], int] = {}
    for row, (first, second) in enumerate(zip(*np.triu_indices(len(table.members)), strict=True)):
        for j, k in np.ndindex(grade, grade):
            a, b = sorted((table.members[first, j], table.members[second, k]))
            entry = row, below[table.without[first, j], table.without[second, k]], a * rank + b
            weights[entry] = weights.get(entry, 0) + (-1) ** (j + k)
    rows, columns, factors = np.array(list(weights)).T
    values = np.array(list(weights.values()), dtype=float)
    return _PairedWedge(int(below.max()) + 1, rows, columns, factors, values)


def _pair_numbers(size: int) -> np.ndarray:
    """The place of each unordered pair of `size` things."""
    numbers = np.zeros((size, size), dtype=int)
    first, second = np.triu_indices(size)
    numbers[first, second] = numbers[second, first] = np.arange(len(first))
    return numbers


@cache
def _complement_places(size: int) -> np.ndarray:
    """Where N stores the entry for the complements of the subsets (S, T) and (S', T')."""
    # Taking complements reverses the lexicographic order.
    numbers = _pair_numbers(size)[::-1, ::-1]
    places = numbers[:, None, :, None] * comb(size + 1, 2) + numbers[None, :, None, :]
    return places.reshape(size**2, size**2)
