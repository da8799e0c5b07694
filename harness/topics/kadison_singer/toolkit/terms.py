"""A polynomial in several variables, as a witness holds it."""

from dataclasses import dataclass
from fractions import Fraction

from polynomials import MultivariatePolynomial


@dataclass(frozen=True)
class Terms:
    """Each term's exponents, and its coefficient."""

    exponents: list[list[int]]
    coefficients: list[Fraction]

    @classmethod
    def of(cls, p: MultivariatePolynomial) -> "Terms":
        return cls([list(key) for key in p.terms], list(p.terms.values()))

    def polynomial(self) -> MultivariatePolynomial:
        """It does not remember its construction, so nothing is taken on trust."""
        keys = map(tuple, self.exponents)
        return MultivariatePolynomial(dict(zip(keys, self.coefficients, strict=True)))
