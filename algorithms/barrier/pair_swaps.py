"""Swapping terms of equal weight in few dimensions, where one term is much of the whole sum.

There a term cannot be added before another is removed without crossing a barrier, so both move at
once. The aim is the least ratio of tr A^2 to (tr A)^2, which is met at a multiple of the identity.
Swapping the row x for y changes tr A^2 by

    2 (y A y* - x A x*) + |x|^4 + |y|^4 - 2 |x y*|^2,

so every pair is priced by one matrix product. Kappa is measured after each swap.
"""

import math

import numpy as np

from algorithms.barrier.engine import NEGLIGIBLE_LEVERAGE
from algorithms.barrier.families import RankOne

# Above this rank, the barriers' exchanges alone do as well.
MAX_RANK = 24

# Each batch of swaps draws this many kept terms and others, and no term moves twice in it.
_BATCHES, _SWAPS_PER_BATCH, _KEPT_DRAWN, _OTHERS_DRAWN = 60, 10, 100, 500


def swapped_in_pairs(family: RankOne, kept: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """As many terms as `kept`, ascending, with a kappa that is no worse."""
    kept, others = kept.copy(), np.flatnonzero(family.leverages > NEGLIGIBLE_LEVERAGE)
    others, rows = np.setdiff1d(others, kept), family.rows(kept)
    total = rows.conj().T @ rows
    best, least = kept.copy(), _kappa(total)
    for _ in range(_BATCHES):
        inside = rng.choice(len(kept), min(len(kept), _KEPT_DRAWN), replace=False)
        outside = rng.choice(len(others), min(len(others), _OTHERS_DRAWN), replace=False)
        leaving, entering = family.rows(kept[inside]), family.rows(others[outside])
        lost, gained = family.leverages[kept[inside], None], family.leverages[others[outside]]
        fixed = lost**2 + gained**2 - 2 * abs(leaving @ entering.conj().T) ** 2
        for _ in range(min(_SWAPS_PER_BATCH, len(inside), len(outside))):
            squares = fixed + 2 * (_forms(entering, total) - _forms(leaving, total)[:, None])
            squares += np.vdot(total, total).real
            ratios = squares / (total.trace().real - lost + gained) ** 2
            x, y = np.unravel_index(ratios.argmin(), ratios.shape)
            fixed[x], fixed[:, y] = np.inf, np.inf
            total += np.outer(entering[y].conj(), entering[y])
            total -= np.outer(leaving[x].conj(), leaving[x])
            kept[inside[x]], others[outside[y]] = others[outside[y]], kept[inside[x]]
            if (kappa := _kappa(total)) < least:
                best, least = kept.copy(), kappa
    return np.sort(best)


def _forms(rows: np.ndarray, total: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("ij,ij->i", rows @ total, rows.conj()).real)


def _kappa(total: np.ndarray) -> float:
    values = np.linalg.eigvalsh(total)
    return float(values[-1] / values[0]) if values[0] > 1e-10 * values[-1] else math.inf
