"""Bounds and checkers. Each claim is recomputed from an instance and a witness.

Nothing here imports `algorithms`. Proofs rest on `polynomials` and on flint.
"""

from harness.verify.spectral import SpectralBounds, spectral_bounds

__all__ = ["SpectralBounds", "spectral_bounds"]
