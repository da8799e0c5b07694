"""Products of factors (1 - A) in the exterior algebra, exactly, by way of residues."""

from functools import cached_property
from math import comb, prod

import numpy as np
from flint import fmpq_poly

from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import determinant
from polynomials.exact.residues import Moduli, prime_count
from polynomials.mixed.exterior import product_size, raise_grade, trace_map
from polynomials.polynomial import Polynomial, from_flint

MAX_DIMENSION = 12

# Small problems share numpy calls among primes; large ones stay in the cache by going singly.
_BATCH_PRODUCTS = 1_000_000
# Measured times of one multiplication: for each product of residues, and the overheads that each
# grade has for each prime and for all of them together.
_PRODUCT_SECONDS, _PRIME_SECONDS, _GRADE_SECONDS = 4e-10, 2e-6, 3e-5


class Pencil:
    """Matrices A_i measured against a positive definite S, and primes enough for their products.

    S stands where the identity would: the polynomials are those of the matrices S^-1 A_i, so no
    square root is taken.
    """

    def __init__(self, matrices: ExactArray, metric: ExactArray) -> None:
        both = ExactArray.concatenate([matrices, metric[None]])
        self.matrices, self.metric = both[:-1], both[-1]
        self.dimension = len(metric)
        # Mixed discriminants of semidefinite matrices are not negative, so the coefficients
        # for any of the A_i sum to at most det(S + sum of all), and Hadamard bounds that.
        self._bound = prod(both.sum().real.diagonal())

    def work(self, multiplications: int) -> float:
        per_prime = (
            _PRODUCT_SECONDS * product_size(self.dimension) + _PRIME_SECONDS * self.dimension
        )
        return multiplications * (
            prime_count(self._bound) * per_prime + _GRADE_SECONDS * self.dimension
        )

    def memory(self) -> int:
        """Bytes for one product modulo all the primes, with the matrices."""
        size = comb(2 * self.dimension, self.dimension) + self.matrices.real.size
        return 8 * size * prime_count(self._bound)

    def batches(self) -> list[Moduli]:
        return list(self._moduli.batches(1 + _BATCH_PRODUCTS // product_size(self.dimension)))

    def polynomial(self, traces: list[np.ndarray]) -> Polynomial:
        """The polynomial whose coefficients are given by the traces of each batch."""
        integers = self._moduli.combine(np.concatenate(traces), times=self._determinant)
        return from_flint(fmpq_poly(integers[::-1], self._determinant))

    @cached_property
    def _determinant(self) -> int:
        return determinant(self.metric)

    @cached_property
    def _moduli(self) -> Moduli:
        return Moduli.covering(self._bound, coprime_to=self._determinant)


class Product:
    """A product of factors (1 - S^-1 A_i) of a pencil, modulo one batch of primes."""

    def __init__(self, pencil: Pencil, moduli: Moduli) -> None:
        self._moduli = moduli
        inverse = moduli.inverse(pencil.metric)[:, None]
        self._matrices = moduli.reduce(inverse @ moduli.residues(pencil.matrices))
        self._grades = range(1, pencil.dimension + 1)
        sizes = [comb(pencil.dimension, grade) for grade in self._grades]
        self._parts = [np.ones((len(moduli), 1, 1))]
        self._parts += [np.zeros((len(moduli), size, size)) for size in sizes]

    def multiply(self, index: int) -> None:
        for grade in reversed(self._grades):
            self._parts[grade] -= self._raised(index, grade)
            self._moduli.reduce(self._parts[grade])

    def divide(self, index: int) -> None:
        """Undo `multiply`, by substitution from the lowest grade up."""
        for grade in self._grades:
            self._parts[grade] += self._raised(index, grade)
            self._moduli.reduce(self._parts[grade])

    def traces(self) -> np.ndarray:
        """For each prime, the trace of each grade."""
        return np.stack([part.trace(axis1=1, axis2=2) for part in self._parts], axis=1)

    def traces_after(self, indices: slice) -> np.ndarray:
        """For each of these matrices, the `traces` that multiplying by its factor would leave."""
        primes, dimension = len(self._moduli), len(self._grades)
        flat = np.hstack([part.reshape(primes, -1) for part in self._parts])
        table = (trace_map((tuple(range(dimension)),)) @ flat.T).T.reshape(
            primes, dimension + 1, -1
        )
        self._moduli.reduce(table)
        matrices = self._matrices[:, indices].reshape(primes, -1, dimension**2)
        traces = np.repeat(table[:, None, :, 0], matrices.shape[1], axis=1)
        traces[:, :, 1:] -= matrices @ table[:, :-1, 1:].swapaxes(1, 2)
        return self._moduli.reduce(traces).swapaxes(0, 1)

    def _raised(self, index: int, grade: int) -> np.ndarray:
        return raise_grade(self._matrices[:, index], self._parts[grade - 1], grade)
