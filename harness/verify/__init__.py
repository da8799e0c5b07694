"""Prove how good an answer is, independently of the code that made it.

Nothing here imports a construction from `algorithms`. Proofs rest on `polynomials` and on FLINT.
"""

from harness.verify import concentration
from harness.verify.spectral import SpectralBounds, spectral_bounds

__all__ = ["SpectralBounds", "concentration", "spectral_bounds"]
