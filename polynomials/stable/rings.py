"""FLINT's polynomials in several variables, and the limits on their size."""

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from polynomials.limits import require_at_most

MAX_TERMS = 1_000_000
MAX_TOTAL_DEGREE = 1_000


def ring_of(variables: int) -> fmpq_mpoly_ctx:
    """The rational polynomials in z0, z1, and so on."""
    return fmpq_mpoly_ctx.get(tuple(f"z{index}" for index in range(variables)), "deglex")


def bounded_product(first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
    """The product, which is refused before it is formed if it could be past the limits."""
    degree = int(first.total_degree() + second.total_degree())
    require_at_most("the total degree", degree, MAX_TOTAL_DEGREE)
    if len(first) * len(second) > MAX_TERMS:
        degrees = [int(a + b) for a, b in zip(first.degrees(), second.degrees(), strict=True)]
        require_at_most("the number of terms", monomial_count(degrees, degree), MAX_TERMS)
    return first * second


def monomial_count(degrees: list[int], total: int) -> int:
    """How many monomials have at most these degrees in each variable, and at most this total."""
    counts = fmpq_poly([1])
    for degree in degrees:
        counts = counts.mul_low(fmpq_poly([1] * (degree + 1)), total + 1)
    return int(counts(1))
