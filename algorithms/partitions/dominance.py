"""Finding the rows that outweigh the others in some direction.

A row's *weight* against a set of rows with Gram matrix G is u* G^-1 u. A few wild rows hide each
other, so the weights are taken against a core of ordinary rows, which then takes back every row
that does not stand out from it.
"""

import numpy as np
import scipy.special

# A dominant row weighs this many times the mean, and more than any in all but this share of
# Gaussian tables, where a weight follows Fisher's F.
_TIMES_TYPICAL, _FALSE_ALARMS = 5, 1e-3
_TRIMMED_SHARE, _TRIMS = 0.1, 3
# More like rows than the inverse of this are a part of the population, and are balanced as such.
_LEAST_LEVERAGE = 0.02
_MAX_ROUNDS = 30
# However many parts there are, a lighter row than this is not dominant.
_LEAST_WEIGHT = 0.15


def dominant_rows(rows: np.ndarray, limit: float) -> np.ndarray:
    """Which rows are far from typical, and weigh more than `limit` against the rest."""
    count, rank = rows.shape
    is_kept = np.ones(count, dtype=bool)
    if count < 2 * rank + 2:
        return ~is_kept
    freedom = count - 1 - rank
    by_chance = rank * scipy.special.fdtri(rank, freedom, 1 - _FALSE_ALARMS / count)
    far = max(_TIMES_TYPICAL * rank, by_chance) / freedom
    limit = max(limit, far, _LEAST_WEIGHT)
    weights = _weights(rows, is_kept)
    if weights.max() < max(_LEAST_LEVERAGE, far / (1 + far) / 4):
        return ~is_kept
    for _ in range(_TRIMS):
        order = np.argsort(-np.where(is_kept, weights, -1), kind="stable")
        is_kept[order[: 1 + int(count * _TRIMMED_SHARE / _TRIMS)]] = False
        weights = _weights(rows, is_kept)
    for _ in range(_MAX_ROUNDS):
        taken_back = ~is_kept & (weights <= limit)
        if not taken_back.any():
            break
        is_kept |= taken_back
        weights = _weights(rows, is_kept)
    # A row with a direction that the core lacked has come back unweighed. Its weight is now a
    # leverage l, and against the others it would be l / (1 - l).
    for _ in range(_MAX_ROUNDS):
        too_heavy = is_kept & (weights > limit / (1 + limit))
        if not too_heavy.any() or 2 * (is_kept & ~too_heavy).sum() < count:
            break
        is_kept &= ~too_heavy
        weights = _weights(rows, is_kept)
    return ~is_kept


def _weights(rows: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    """Of every row, against the kept ones and within their span."""
    scales = abs(rows[is_kept]).max(axis=0)
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = rows / np.where(scales > 0, scales, np.inf)
        kept = scaled[is_kept]
        spectrum, basis = np.linalg.eigh(kept.conj().T @ kept)
        spans = spectrum > 1e-13 * spectrum[-1]
        weights = abs(scaled @ basis[:, spans]) ** 2 @ (1 / spectrum[spans])
    return np.nan_to_num(weights, nan=np.inf)
