"""Exact polynomials and certified roots. The names exported here are the public interface."""

from polynomials.limits import TooLargeError
from polynomials.mixed.characteristic import mixed_characteristic
from polynomials.mixed.random_vectors import RandomVector, expected_characteristic
from polynomials.mixed.walk import BarrierWalk, barrier_walk
from polynomials.operators import laguerre, one_minus_derivative
from polynomials.polynomial import Polynomial
from polynomials.roots.enclosures import Root, is_real_rooted, largest_root, real_roots
from polynomials.roots.interlacing import have_common_interlacing, interlaces

__all__ = [
    "BarrierWalk",
    "Polynomial",
    "RandomVector",
    "Root",
    "TooLargeError",
    "barrier_walk",
    "expected_characteristic",
    "have_common_interlacing",
    "interlaces",
    "is_real_rooted",
    "laguerre",
    "largest_root",
    "mixed_characteristic",
    "one_minus_derivative",
    "real_roots",
]
