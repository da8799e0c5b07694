"""Exact polynomials and certified roots. The names exported here are the public interface."""

from polynomials.convolutions import (
    additive_convolution,
    multiplicative_convolution,
    rectangular_convolution,
)
from polynomials.limits import TooLargeError
from polynomials.matching import matching_polynomial
from polynomials.mixed.characteristic import mixed_characteristic
from polynomials.mixed.random_vectors import RandomVector, expected_characteristic
from polynomials.mixed.walk import BarrierWalk, barrier_walk
from polynomials.operators import laguerre, one_minus_derivative
from polynomials.polynomial import Polynomial
from polynomials.roots.complex_plane import ComplexRoot, complex_roots
from polynomials.roots.enclosures import Root, is_real_rooted, largest_root, real_roots
from polynomials.roots.interlacing import have_common_interlacing, interlaces
from polynomials.stable.multivariate import MultivariatePolynomial
from polynomials.stable.stability import Stability, check_stability

__all__ = [
    "BarrierWalk",
    "ComplexRoot",
    "MultivariatePolynomial",
    "Polynomial",
    "RandomVector",
    "Root",
    "Stability",
    "TooLargeError",
    "additive_convolution",
    "barrier_walk",
    "check_stability",
    "complex_roots",
    "expected_characteristic",
    "have_common_interlacing",
    "interlaces",
    "is_real_rooted",
    "laguerre",
    "largest_root",
    "matching_polynomial",
    "mixed_characteristic",
    "multiplicative_convolution",
    "one_minus_derivative",
    "real_roots",
    "rectangular_convolution",
]
