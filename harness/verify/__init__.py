"""Bounds and checkers. Each claim is recomputed from an instance and a witness.

Nothing here imports `algorithms`. Proofs rest on `polynomials` and on flint.
"""
