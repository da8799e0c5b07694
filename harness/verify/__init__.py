"""Bounds and checkers. Each claim is recomputed from an instance and a witness.

Nothing here imports `algorithms`. Proofs rest on `polynomials` and on flint.
"""

from harness.verify import concentration
from harness.verify.spectral import SpectralBounds, spectral_bounds

__all__ = ["SpectralBounds", "concentration", "spectral_bounds"]
