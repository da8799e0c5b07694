"""Sharing each row among the parts, and hardening the shares by degrees.

The energy is the squared Frobenius norm of the parts' imbalances, which equal shares make zero. A
growing fraction of what rounding the shares would add to it pushes them to 0 or 1, while the rest
of the rows make room. This finds deeper minima than moving whole rows does.
"""

import numpy as np

from algorithms.barrier import dense

ROUNDS = 200
_MOMENTUM, _LAST_PUSH = 0.97, 0.7


def relaxed_shares(rows: np.ndarray, parts: int, rng: np.random.Generator) -> np.ndarray:
    """A row of shares for each part, by projected gradient steps with momentum."""
    rows = rows.astype(dense.single(rows.dtype))
    conjugate, rank = rows.conj(), rows.shape[1]
    fourth_powers = np.maximum(np.linalg.norm(rows, axis=1) ** 4, 1e-20)

    def imbalance_gradient(weights: np.ndarray) -> np.ndarray:
        imbalance = conjugate.T * weights @ rows
        # The trace is n times stiffer than any other direction, and would set the step size.
        imbalance -= np.eye(rank, dtype=fourth_powers.dtype) * (
            imbalance.trace() * (rank - 1) / rank**2
        )
        return np.asarray(np.einsum("ij,ij->i", rows @ imbalance, conjugate).real / fourth_powers)

    # Power iteration finds the largest curvature, which sets the step size.
    probe = rng.normal(size=len(rows)).astype(fourth_powers.dtype)
    for _ in range(12):
        probe = imbalance_gradient(probe / np.sqrt(fourth_powers @ probe**2))
    stiffness = 1.1 * np.sqrt(fourth_powers @ probe**2)

    shares = _on_the_simplex(
        rng.normal(1 / parts, 0.1, (parts, len(rows))).astype(fourth_powers.dtype)
    )
    velocity = np.zeros_like(shares)
    for push in np.linspace(0, _LAST_PUSH, ROUNDS).tolist():
        offsets = shares - 1 / parts
        gradients = [imbalance_gradient(each) for each in offsets[1:]]
        gradient = np.array([-sum(gradients), *gradients]) - push * offsets
        velocity = _on_the_simplex(shares + _MOMENTUM * velocity - gradient / stiffness) - shares
        shares += velocity
    return shares


def _on_the_simplex(shares: np.ndarray) -> np.ndarray:
    counts = np.arange(1, len(shares) + 1, dtype=shares.dtype)[:, None]
    levels = (np.sort(shares, axis=0)[::-1].cumsum(axis=0) - 1) / counts
    return np.asarray(np.maximum(shares - levels.max(axis=0), 0))
