"""What other partitions achieve, in floating point: the best of all, and random ones."""

from bisect import bisect_left

import numpy as np

from polynomials.limits import require_affordable, require_at_most

MAX_COUNT = 20
_RANDOM_SPLITS = 21


def largest_norm(frame: np.ndarray, labels: np.ndarray) -> float:
    members = (frame[labels == part] for part in np.unique(labels))
    return max(float(np.linalg.eigvalsh(own.conj().T @ own)[-1]) for own in members)


def random_norm(frame: np.ndarray, parts: int, rng: np.random.Generator) -> float:
    """The median over splits in which each whitened row picks its part uniformly."""
    splits = rng.integers(parts, size=(_RANDOM_SPLITS, len(frame)))
    return float(np.median([largest_norm(frame, labels) for labels in splits]))


def optimal_norm(frame: np.ndarray, parts: int, *, max_work: float) -> float:
    """The least largest norm of any partition, from the norms of all subsets of the rows.

    Subsets of a set under a threshold are under it too, so a partition exists if `parts` such sets
    cover the rows. Inclusion and exclusion count the covers, and bisection finds the threshold.
    """
    count, rank = frame.shape
    require_at_most("the number of rows", count, MAX_COUNT)
    require_affordable("the enumeration", work=2**count * 2e-7 * (8 + rank**2), max_work=max_work)
    low, high = _subset_sums(frame[: count // 2]), _subset_sums(frame[count // 2 :])
    norms = np.concatenate([np.linalg.eigvalsh(low + each)[:, -1] for each in high])
    if parts == 2:
        return float(np.maximum(norms, norms[::-1]).min())
    is_odd = np.bitwise_count(np.arange(2**count)) % 2 == 1

    def is_coverable(threshold: float) -> bool:
        inside = (norms <= threshold).astype(np.uint64)
        for bit in range(count):
            halves = inside.reshape(-1, 2, 2**bit)
            halves[:, 1] += halves[:, 0]
        covers = inside ** min(parts, count)  # modulo 2^64
        return bool(covers[is_odd].sum() != covers[~is_odd].sum())

    thresholds = np.sort(norms)
    return float(thresholds[bisect_left(thresholds, True, key=is_coverable)])


def _subset_sums(rows: np.ndarray) -> np.ndarray:
    sums = np.zeros((1, rows.shape[1], rows.shape[1]), dtype=rows.dtype)
    for row in rows:
        sums = np.concatenate([sums, sums + np.outer(row.conj(), row)])
    return sums
