"""An estimate of the best split of real vectors in two, by counting. It is a heuristic.

Take m vectors u in dimension n whose u u* add up to the identity. A split gives each a sign, and
with S the signed sum, the parts are (I + S) / 2 and (I - S) / 2. So the *excess*, the larger part's
norm less 1/2, is half the norm of S. There are 2^(m - 1) splits. If a random one has a norm below t
with chance P(t), the expected number of such splits is 2^(m - 1) P(t). The estimate is the t at
which that is 1: below it, such splits soon become very unlikely.

The one assumption is that S is a Gaussian orthogonal matrix. Its N = n (n + 1) / 2 coordinates then
have a common variance v, and N v is the expected squared Frobenius norm, the sum of the squared
leverages. The eigenvalues, in units of sqrt(v), have the density::

    prod over i < j of |x_i - x_j|, times exp(-sum x_i^2 / 2), over M,
    M = (2 pi)^(n/2) prod over j = 1..n of Gamma(1 + j/2) / Gamma(3/2)        (Mehta's integral).

Put t = s sqrt(v), and scale the cube [-s, s]^n to [-1, 1]^n. This gives::

    P(t) = s^N (V / M) E exp(-s^2 Q / 2),
    V = 2^N prod over j = 0..n-1 of
        Gamma(1 + j/2)^2 Gamma(3/2 + j/2) / (Gamma(3/2 + (n + j)/2) Gamma(3/2)).

V is Selberg's integral of the product of differences over [-1, 1]^n, and Q is sum x_i^2 under that
weight. Q has the mean n^2 / (2 n + 1), and a variance that tends to 1/4. Keeping those two::

    log P(t) = N log s + log(V / M) - s^2 n^2 / (4 n + 2) + s^4 / 32.

This rises with s, so the estimate is its one crossing of -(m - 1) log 2. For large n a random split
has s = sqrt(2 n), and in terms of r = s / sqrt(2 n) the equation becomes::

    (n^2 / 2) (-log r + r^2 - r^4 / 4 - 3/4) = m log 2.

For 2,000 vectors in dimension 50, r is 0.16. The assumption is poor if a few leverages are much
larger than the others, or if the vectors have structure, such as repeats.
"""

import math

import numpy as np
import scipy.optimize
from scipy.special import gammaln

_VARIANCE_OF_Q = 1 / 4


def log_chance(dimension: int, log_s: float) -> float:
    """log P, that a Gaussian orthogonal matrix with coordinates of variance 1 has norm below s."""
    n, halves = dimension, np.arange(dimension) / 2
    coordinates = n * (n + 1) / 2
    # The factors Gamma(3/2 + j/2) / Gamma(3/2) of V and M cancel.
    gammas = float((2 * gammaln(1 + halves) - gammaln(1.5 + n / 2 + halves)).sum())
    log_volumes = coordinates * math.log(2) + gammas - n / 2 * math.log(2 * math.pi)
    tilt, mean_of_q = math.exp(2 * log_s) / 2, n**2 / (2 * n + 1)
    return coordinates * log_s + log_volumes - tilt * mean_of_q + tilt**2 * _VARIANCE_OF_Q / 2


def estimated_excess(leverages: np.ndarray, dimension: int) -> float:
    """At most 1/2, as every excess is. For very many vectors it underflows to 0."""
    leverages = leverages[leverages > 0]  # the sign of a zero vector makes no new split
    log_splits = (len(leverages) - 1) * math.log(2)
    log_s = scipy.optimize.brentq(
        lambda log_s: log_chance(dimension, log_s) + log_splits,
        -log_splits - 10,
        math.log(4 * math.sqrt(dimension)),
        xtol=1e-13,
    )
    variance = (leverages**2).sum() / (dimension * (dimension + 1) / 2)
    return min(math.exp(log_s) * math.sqrt(variance), 1) / 2
