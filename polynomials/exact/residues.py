"""Integer arithmetic modulo many primes at once, carried in float64 so that BLAS does the work.

Residues are kept in [-p/2, p/2] for p < 2^23, so a sum of up to 500 products is exact. Each prime
is 1 mod 4 and has a square root of -1, which stands for i: complex input needs no second array.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from flint import fmpz, nmod_mat

from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_at_most

PRIME_BITS = 22
_MAX_PRIMES = 10_000
_CHUNK_DIGITS = 500_000
_MAX_AXES = 14


def prime_count(bound: int) -> int:
    """How many primes determine an integer whose absolute value is at most `bound`."""
    return bound.bit_length() // PRIME_BITS + 1


@dataclass(frozen=True)
class Moduli:
    """A list of primes. In an array of residues, the first axis runs over them."""

    primes: tuple[int, ...]

    @classmethod
    def covering(cls, bound: int, *, coprime_to: int) -> Moduli:
        require_at_most("the answer's size in bits", bound.bit_length(), _MAX_PRIMES * PRIME_BITS)
        primes: list[int] = []
        product, candidate = 1, 2 ** (PRIME_BITS + 1) + 1
        while product <= 2 * bound:
            candidate = _prime_below(candidate)
            if coprime_to % candidate:
                primes.append(candidate)
                product *= candidate
        return cls(tuple(primes))

    def __len__(self) -> int:
        return len(self.primes)

    def batches(self, size: int) -> Iterator[Moduli]:
        for start in range(0, len(self), size):
            yield Moduli(self.primes[start : start + size])

    def reduce(self, values: np.ndarray) -> np.ndarray:
        """Bring whole numbers below 2^53 - 2^23 back into range, in place."""
        primes, reciprocals = self._columns[values.ndim]
        quotients = values * reciprocals
        np.rint(quotients, out=quotients)
        quotients *= primes
        values -= quotients
        return values

    def residues(self, array: ExactArray) -> np.ndarray:
        """The numerators of `array` modulo each prime."""
        values = self._of_integers(array.real)
        if array.imag is not None:
            units = np.array([_imaginary_unit(prime) for prime in self.primes], dtype=float)
            values += (self._of_integers(array.imag).T * units).T
        return self.reduce(values)

    def inverse(self, matrix: ExactArray) -> np.ndarray:
        """The inverse of the numerator of `matrix` modulo each prime."""
        inverses = [
            [int(entry) for entry in nmod_mat(rows, prime).inv().entries()]
            for rows, prime in zip(
                self.residues(matrix).astype(int).tolist(), self.primes, strict=True
            )
        ]
        return self.reduce(np.array(inverses, dtype=float).reshape(-1, *matrix.shape))

    def combine(self, residues: np.ndarray, *, times: int) -> list[int]:
        """The integers nearest zero that are `times` the columns of `residues`."""
        modulus, basis = self._chinese_remainder
        totals = basis @ residues.astype(np.int64).astype(object)
        return [(total * times + modulus // 2) % modulus - modulus // 2 for total in totals]

    def combine_many(self, residues: np.ndarray, *, times: int) -> np.ndarray:
        """`combine` for a large array, whose integers are within a quarter of the modulus.

        The sums are formed by BLAS, on the multipliers' digits in base 2^16.
        """
        modulus, basis = self._chinese_remainder
        multipliers = [value * times % modulus for value in basis]
        width = modulus.bit_length() // 16 + 2
        digits = np.array(
            [np.frombuffer(value.to_bytes(2 * width, "little"), "<u2") for value in multipliers]
        ).astype(float)
        modulus_digits = np.frombuffer(modulus.to_bytes(2 * width, "little"), "<u2")
        shares = np.array([value / modulus for value in multipliers])
        columns, integers = residues.reshape(len(self), -1), []
        chunk = 1 + _CHUNK_DIGITS // width
        for start in range(0, columns.shape[1], chunk):
            block = columns[:, start : start + chunk].astype(float)
            sums = (digits.T @ block).astype(np.int64)
            sums -= np.outer(modulus_digits, np.rint(shares @ block).astype(np.int64))
            for place in range(width - 1):
                sums[place + 1] += sums[place] >> 16
            # The cast keeps the low 16 bits, which leaves each integer in two's complement.
            words = np.ascontiguousarray(sums.T, dtype="<u2").view(f"V{2 * width}").ravel()
            integers += [int.from_bytes(word, "little", signed=True) for word in words.tolist()]
        return np.array(integers, dtype=object).reshape(residues.shape[1:])

    def _of_integers(self, integers: np.ndarray) -> np.ndarray:
        with suppress(OverflowError):
            integers = integers.astype(np.int64)
        return np.array([integers % prime for prime in self.primes], dtype=float)

    @cached_property
    def _columns(self) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """The primes and their reciprocals, shaped for arrays with each number of axes."""
        primes = np.array(self.primes, dtype=float)
        shaped = (primes.reshape(-1, *[1] * extra) for extra in range(_MAX_AXES))
        return {column.ndim: (column, 1 / column) for column in shaped}

    @cached_property
    def _chinese_remainder(self) -> tuple[int, np.ndarray]:
        modulus = math.prod(self.primes)
        basis = []
        for prime in self.primes:
            others = modulus // prime
            basis.append(others * pow(others, -1, prime))
        return modulus, np.array(basis, dtype=object)


@cache
def _prime_below(number: int) -> int:
    """The next prime that is 1 mod 4, going down from a number that is."""
    return next(candidate for candidate in range(number - 4, 0, -4) if fmpz(candidate).is_prime())


@cache
def _imaginary_unit(prime: int) -> int:
    return int(fmpz(prime - 1).sqrtmod(prime))
