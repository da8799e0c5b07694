"""A lower bound on kappa for every choice of k terms at one common weight.

The weight cancels from kappa, so take it as 1, and let the whitened terms that are kept have a sum
with eigenvalues from a to b. Sort the leverages l_1 >= l_2 >= ..., and let n be the rank.

1. Orthogonally to the first j terms, a space of dimension at least n - j, the sum has a trace of at
   most l_(j+1) + ... + l_(j+k). So a is at most that over n - j, for every j. Call the least mu.
2. If one of the first p terms is kept, then b >= l_p, and so kappa >= l_p / mu.
3. If none is, then a is at most the least eigenvalue of the sum of all the others, while b is at
   least the trace over n, and so at least the k smallest leverages over n.

For every p, kappa is therefore at least the lesser of the ratios in 2 and 3. A bridge has leverage
1 and cannot be dropped, so it forces kappa >= 1 / mu.
"""

import numpy as np
import scipy.linalg

from algorithms.barrier import dense
from algorithms.barrier.families import RankOne

# Far above the rounding errors in leverages and eigenvalues, and taken in the input's favour.
SLACK = 1e-9


def least_eigenvalue_cap(leverages: np.ndarray, rank: int, terms: int) -> float:
    """mu, from leverages in descending order."""
    totals, skipped = np.r_[0, np.cumsum(leverages)], np.arange(rank)
    windows = totals[np.minimum(skipped + terms, len(leverages))] - totals[skipped]
    return float((windows / (rank - skipped)).min()) + SLACK


def kappa_floor(family: RankOne, terms: int, goal: float) -> tuple[float, np.ndarray]:
    """A lower bound on kappa, and the terms that would each put kappa above `goal` if kept.

    The terms come in descending order of leverage. The bound is only pursued until it passes
    `goal`, and is 1 if there are no such terms.
    """
    order = np.argsort(-family.leverages, kind="stable")
    order = order[family.leverages[order] > 0]
    leverages, rank = family.leverages[order], family.dimension
    cap = least_eigenvalue_cap(leverages, rank, terms)
    least_trace = leverages[-terms:].sum() / rank
    heavy = order[leverages > goal * cap]
    floor, count = 1.0, 0
    while count < len(heavy) and floor <= goal:
        count = min(max(4 * count, 1), len(heavy))
        left = left_without(family, heavy[:count])
        floor = max(floor, min(leverages[count - 1] / cap, least_trace / left))
    return float(floor), heavy


def left_without(family: RankOne, terms: np.ndarray) -> float:
    """An upper bound on the least eigenvalue of the sum of all other terms."""
    if len(terms) < family.dimension:
        gram = dense.upper_gram(family.rows(terms), outer=True)
    else:
        gram = family.plain_sum(terms, np.ones(len(terms)))
    norm = float(scipy.linalg.eigvalsh(gram, lower=False, check_finite=False)[-1])
    return max(1 - norm, 0) + SLACK
