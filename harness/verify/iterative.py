"""Climbing towards the largest eigenvalue of a pair of large sparse matrices.

This is the locally optimal conjugate gradient method, on one vector. Nothing here is trusted: the
caller bounds the Rayleigh quotient of the vector that it returns.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms.inputs.forests import UnresolvableError

_MAX_STEPS = 400
_PATIENCE, _STALL = 12, 2e-5
_DEPENDENT = 1e-10


def ascend(
    top: Any, bottom: Any, precondition: Callable[[np.ndarray], np.ndarray], start: np.ndarray
) -> np.ndarray:
    """A vector x with x* top x / x* bottom x near its largest, for a definite `bottom`."""
    # The best vector, the preconditioned residual and the last step; each with its two images.
    basis, values = np.zeros((3, 3, len(start))), list[float]()

    def place(index: int, vector: np.ndarray) -> None:
        basis[index, 0], basis[index, 1], basis[index, 2] = vector, top @ vector, bottom @ vector

    place(0, start / abs(start).max())
    for _ in range(_MAX_STEPS):
        value, weights = _best_combination(basis)
        values.append(value)
        basis[2] *= weights[2]
        basis[1] *= weights[1]
        basis[2] += basis[1]
        basis[0] *= weights[0]
        basis[0] += basis[2]
        if len(values) > _PATIENCE and value - values[-_PATIENCE] <= _STALL * value:
            break
        place(1, precondition(basis[0, 1] - value * basis[0, 2]))
    return basis[0, 0].copy()


def _best_combination(basis: np.ndarray) -> tuple[float, np.ndarray]:
    """Rayleigh and Ritz, leaving out directions in which the basis is dependent."""
    top, bottom = (np.einsum("ai,bi->ab", basis[:, 0], basis[:, image]) for image in (1, 2))
    if not (np.isfinite(top).all() and np.isfinite(bottom).all() and bottom[0, 0] > 0):
        raise UnresolvableError(
            "the weights are too widely spread for the iterative estimate in double precision"
        )
    scales = np.sqrt(np.where(bottom.diagonal() > 0, bottom.diagonal(), np.inf))
    values, vectors = np.linalg.eigh(bottom / scales[:, None] / scales)
    kept = values > _DEPENDENT
    whitener = vectors[:, kept] / np.sqrt(values[kept]) / scales[:, None]
    values, vectors = np.linalg.eigh(whitener.T @ top @ whitener)
    return float(values[-1]), whitener @ vectors[:, -1]
