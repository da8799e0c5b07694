"""A lower bound on kappa for every weighted graph that approximates the complete graph.

Srivastava 2010, Proposition 4.3 gives 1 + 2 / sqrt(D) less a term with no stated constant, for the
average degree D. This bound has the same leading terms, and is explicit at every size.

Let H have n vertices, m = D n / 2 edges, and a Laplacian L with trace T. The entries of L are the
n weighted degrees, which add up to T, and twice each of the m weights, which add up to T / 2. By
Cauchy-Schwarz on each group::

    tr L^2 >= T^2 / n + 2 (T / 2)^2 / m = (T^2 / n) (1 + 1 / D).

So the n - 1 eigenvalues off the constant vector have a mean square of at least R times their
squared mean, where R = (1 - 1 / n) (1 + 1 / D). Scale them to lie in [1, kappa]. Then
(x - 1) (kappa - x) >= 0 for each, so the mean square is at most (kappa + 1) mean - kappa, which is
at most (kappa + 1)^2 / (4 kappa) times the squared mean. Hence (kappa + 1)^2 >= 4 kappa R, or::

    kappa >= (sqrt(R) + sqrt(R - 1))^2.
"""

from fractions import Fraction

from harness.verify import bounds
from harness.verify.bounds import Interval


def least_possible_kappa(size: int, degree: int) -> Interval:
    """The bound for `size` vertices and an average degree of at most `degree`, below `size`."""
    ratio = (1 - Fraction(1, size)) * (1 + Fraction(1, degree))
    root = bounds.root(ratio * (ratio - 1))
    return Interval(2 * ratio - 1 + 2 * root.lower, 2 * ratio - 1 + 2 * root.upper)
