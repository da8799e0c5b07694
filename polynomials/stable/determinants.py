"""Expanding det(sum z_i A_i + B) into a polynomial in several variables."""

import math
from itertools import combinations

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_at_most
from polynomials.stable.rings import MAX_TERMS, monomial_count, ring_of

# The minors of a determinant may have this many terms in all.
_MAX_MINOR_TERMS = 20_000_000


def expand_determinant(stack: ExactArray) -> fmpq_mpoly:
    """`stack` has the A_i and then B. They are all real or all Hermitian, so the result is real."""
    count, size = len(stack) - 1, stack.shape[1]
    # A variable's degree is at most its matrix's rank.
    ranks = [stack[index].embedded().rank() for index in range(count)]
    ranks = ranks if stack.imag is None else [rank // 2 for rank in ranks]
    require_at_most("the number of terms", monomial_count(ranks, size), MAX_TERMS)
    minors = sum(math.comb(size, k) * monomial_count(ranks, k) for k in range(size + 1))
    require_at_most("the number of terms in the minors", minors, _MAX_MINOR_TERMS)
    return _by_minors(stack, ring_of(count))


def _by_minors(stack: ExactArray, ring: fmpq_mpoly_ctx) -> fmpq_mpoly:
    """Laplace's expansion along one row after another, on real and imaginary parts."""
    size, zero = stack.shape[1], ring.constant(0)
    monomials = [*ring.gens(), ring.constant(1)]
    real, imag = (
        [
            [sum((int(c) * z for c, z in zip(cell, monomials, strict=True)), zero) for cell in row]
            for row in part.transpose(1, 2, 0)
        ]
        for part in (stack.real, stack.imag_or_zero)
    )
    minors: dict[tuple[int, ...], tuple[fmpq_mpoly, fmpq_mpoly]] = {(): (ring.constant(1), zero)}
    for row in range(size):
        larger = {}
        for columns in combinations(range(size), row + 1):
            real_sum = imag_sum = zero
            for place, column in enumerate(columns):
                x, y = minors[columns[:place] + columns[place + 1 :]]
                a, b = ((-1) ** (row + place) * part[row][column] for part in (real, imag))
                real_sum, imag_sum = real_sum + a * x - b * y, imag_sum + a * y + b * x
            larger[columns] = real_sum, imag_sum
        minors = larger
    return minors[tuple(range(size))][0] / stack.denominator**size
