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
    own = np.maximum(np.linalg.norm(rows, axis=1) ** 4, 1e-20)

    def pull(weights: np.ndarray) -> np.ndarray:
        imbalance = conjugate.T * weights @ rows
        # The trace is n times stiffer than any other direction, and would set the step size.
        imbalance -= np.eye(rank, dtype=own.dtype) * (imbalance.trace() * (rank - 1) / rank**2)
        return np.asarray(np.einsum("ij,ij->i", rows @ imbalance, conjugate).real / own)

    probe = rng.normal(size=len(rows)).astype(own.dtype)
    for _ in range(12):
        probe = pull(probe / np.sqrt(own @ probe**2))
    stiffness = 1.1 * np.sqrt(own @ probe**2)

    shares = _on_the_simplex(rng.normal(1 / parts, 0.1, (parts, len(rows))).astype(own.dtype))
    velocity = np.zeros_like(shares)
    for push in np.linspace(0, _LAST_PUSH, ROUNDS).tolist():
        offsets = shares - 1 / parts
        pulls = [pull(each) for each in offsets[1:]]
        gradient = np.array([-sum(pulls), *pulls]) - push * offsets
        velocity = _on_the_simplex(shares + _MOMENTUM * velocity - gradient / stiffness) - shares
        shares += velocity
    return shares


def _on_the_simplex(shares: np.ndarray) -> np.ndarray:
    counts = np.arange(1, len(shares) + 1, dtype=shares.dtype)[:, None]
    levels = (np.sort(shares, axis=0)[::-1].cumsum(axis=0) - 1) / counts
    return np.asarray(np.maximum(shares - levels.max(axis=0), 0))
