"""The best split of whitened rows in two, of all that there are, in floating point.

A split's signed sum of u u* is one sum over the first half of the rows plus one over the second.
The Frobenius norms of all the pairs come from a matrix product. In dimension n that norm is at most
sqrt(n) times the spectral norm, which rules out nearly every pair, and only the rest have their
eigenvalues computed. This reaches about 14 rows more than the norms of all subsets do.
"""

import numpy as np

from polynomials.limits import require_at_most

MAX_COUNT, MAX_DIMENSION = 34, 12
# With a row of leverage near 1 nearly all splits tie, and the Frobenius norm rules out few.
_MAX_CANDIDATES = 2**21
_PAIRS_AT_ONCE = 2**17
_ROUNDING = 1e-12


def best_split(frame: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Labels 0 and 1 with the least largest norm. The better `start` is, the sooner this ends."""
    count, dimension = frame.shape
    require_at_most("the number of rows", count, MAX_COUNT)
    require_at_most("the rank", dimension, MAX_DIMENSION)
    products, half = frame.conj()[:, :, None] * frame[:, None, :], count // 2
    # A split and its mirror image are the same, so the last row keeps its sign.
    firsts, seconds = _signed_sums(products[:half]), _signed_sums(products[half:-1]) + products[-1]
    left, right = (sums.reshape(len(sums), -1).view(float) for sums in (firsts, seconds))
    left_squares, right_squares = (left**2).sum(axis=1), (right**2).sum(axis=1)
    left, right = np.c_[2 * left, np.ones(len(left))], np.c_[right, right_squares]

    best, least = start, float(_norms(np.tensordot(1 - 2 * start, products, 1)))
    step, candidates = max(1, _PAIRS_AT_ONCE // len(right)), 0
    for at in range(0, len(left), step):
        limits = dimension * least**2 + _ROUNDING - left_squares[at : at + step, None]
        close = np.flatnonzero(left[at : at + step] @ right.T <= limits)
        candidates += len(close)
        require_at_most("the number of splits near the best", candidates, _MAX_CANDIDATES)
        first, second = at + close // len(right), close % len(right)
        norms = _norms(firsts[first] + seconds[second])
        if len(close) and norms.min() < least - _ROUNDING:
            place, least = norms.argmin(), float(norms.min())
            bits = int(first[place]) | int(second[place]) << half
            best = np.array([bits >> row & 1 for row in range(count)])
    return best


def _signed_sums(terms: np.ndarray) -> np.ndarray:
    """Sum number k gives a minus to the terms whose bits are set in k."""
    sums = np.zeros((1, *terms.shape[1:]), dtype=terms.dtype)
    for term in terms:
        sums = np.concatenate([sums + term, sums - term])
    return sums


def _norms(matrices: np.ndarray) -> np.ndarray:
    return np.asarray(abs(np.linalg.eigvalsh(matrices)).max(axis=-1))
