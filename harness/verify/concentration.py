"""Matrix concentration bounds as functions, and the sample sizes that they call for.

They follow CS 58500, 2026, lecture 15. A `shape` is that of the matrices, or one number for a
square. The Bernstein and estimator bounds grow with the number of rows plus the number of columns,
even for a square. Probabilities are not clipped to 1.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from harness.verify import bounds
from harness.verify.bounds import B, N, mu, n, nu
from polynomials.exact.scalars import to_fraction
from polynomials.limits import require_count

__all__ = [
    "bernstein_expectation",
    "bernstein_tail",
    "chernoff_lower_tail",
    "chernoff_samples",
    "chernoff_upper_tail",
    "estimator_expectation",
    "estimator_samples",
    "estimator_tail",
]

Shape = int | tuple[int, int]

# Unevaluated, so that they print as the lecture writes them.
with sympy.evaluate(False):
    CHERNOFF_UPPER = n * sympy.exp(
        sympy.Mul(-1, bounds.epsilon**2 * mu / ((2 + bounds.epsilon) * B))
    )
    CHERNOFF_LOWER = n * sympy.exp(sympy.Mul(-1, bounds.epsilon**2 * mu / (2 * B)))
    BERNSTEIN_TAIL = n * sympy.exp(sympy.Mul(-1, bounds.t**2 / (2 * nu + 2 * B * bounds.t / 3)))
    BERNSTEIN_MEAN = sympy.sqrt(2 * nu * sympy.log(n)) + B * sympy.log(n) / 3
# The mean of N copies, less its expectation, has terms at most 2B/N and variance at most nu/N.
ESTIMATOR_TAIL, ESTIMATOR_MEAN = (
    bound.doit().subs({nu: nu / N, B: 2 * B / N}, simultaneous=True)
    for bound in (BERNSTEIN_TAIL, BERNSTEIN_MEAN)
)


def chernoff_upper_tail(dimension: int, *, mean: float, bound: float, epsilon: float) -> float:
    """Bound the chance that a sum's largest eigenvalue is at least (1 + epsilon) mean.

    Parameters
    ----------
    dimension : int
        Of the independent positive semidefinite terms.
    mean : float
        The largest eigenvalue of the sum's mean.
    bound : float
        A bound on each term's norm.
    epsilon : float
        The relative deviation.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> round(chernoff_upper_tail(7, mean=90, bound=2, epsilon=0.5), 4)
    0.0778
    """
    values = symbols(
        require_count("dimension", dimension, least=1), mean=mean, bound=bound, epsilon=epsilon
    )
    return bounds.approximately(CHERNOFF_UPPER, values)


def chernoff_lower_tail(dimension: int, *, mean: float, bound: float, epsilon: float) -> float:
    """Bound the chance that a sum's least eigenvalue is at most (1 - epsilon) mean.

    Parameters
    ----------
    dimension : int
        Of the independent positive semidefinite terms.
    mean : float
        The least eigenvalue of the sum's mean.
    bound : float
        A bound on each term's norm.
    epsilon : float
        The relative deviation, up to 1.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> round(chernoff_lower_tail(7, mean=90, bound=2, epsilon=0.5), 4)
    0.0252
    """
    values = symbols(
        require_count("dimension", dimension, least=1), mean=mean, bound=bound, epsilon=epsilon
    )
    if values[bounds.epsilon] > 1:
        raise ValueError(f"epsilon must be at most 1 for the lower tail, not {epsilon}")
    return bounds.approximately(CHERNOFF_LOWER, values)


def chernoff_samples(
    dimension: int, *, mean: float, bound: float, epsilon: float, failure: float
) -> int:
    """Find how many samples keep a sum's eigenvalues within a relative error.

    This is the fewest for which the two Chernoff tails add up to at most `failure`.

    Parameters
    ----------
    dimension : int
        Of the independent positive semidefinite terms.
    mean, bound : float
        The least eigenvalue of one sample's mean, and a bound on its norm.
    epsilon, failure : float
        The relative error that is allowed, and the chance of a larger one.

    Returns
    -------
    int

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> chernoff_samples(100, mean=1, bound=100, epsilon=0.5, failure=0.01)
    9304
    """

    def tails(count: int) -> float:
        return sum(
            tail(dimension, mean=count * float(to_fraction(mean)), bound=bound, epsilon=epsilon)
            for tail in (chernoff_upper_tail, chernoff_lower_tail)
        )

    return _fewest(tails, failure)


def bernstein_tail(shape: Shape, *, variance: float, bound: float, t: float) -> float:
    """Bound the chance that a sum Z of independent centred matrices has norm at least t.

    Parameters
    ----------
    shape : int or pair of int
        Of the matrices.
    variance : float
        The larger of the norms of E Z Z* and E Z* Z.
    bound : float
        A bound on each term's norm.
    t : float
        The threshold.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> round(bernstein_tail(10, variance=4, bound=1, t=8), 4)
    0.1646
    """
    values = symbols(dilated(shape), variance=variance, bound=bound, t=t)
    return bounds.approximately(BERNSTEIN_TAIL, values)


def bernstein_expectation(shape: Shape, *, variance: float, bound: float) -> float:
    """Bound the expected norm of a sum Z of independent centred matrices.

    Parameters
    ----------
    shape : int or pair of int
        Of the matrices.
    variance : float
        The larger of the norms of E Z Z* and E Z* Z.
    bound : float
        A bound on each term's norm.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> round(bernstein_expectation(10, variance=4, bound=1), 4)
    5.8941
    """
    return bounds.approximately(
        BERNSTEIN_MEAN, symbols(dilated(shape), variance=variance, bound=bound)
    )


def estimator_tail(
    shape: Shape, *, second_moment: float, bound: float, samples: int, t: float
) -> float:
    """Bound the chance that an average of copies of a random matrix R has error t or more.

    The copies are independent, and the error is the norm of the average's difference from E R.

    Parameters
    ----------
    shape : int or pair of int
        Of the matrices.
    second_moment : float
        The larger of the norms of E R R* and E R* R.
    bound : float
        A bound on the norm of R.
    samples : int
        The number of copies.
    t : float
        The threshold.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> round(estimator_tail(6, second_moment=3, bound=2, samples=50, t=1), 4)
    0.0375
    """
    values = symbols(dilated(shape), second_moment=second_moment, bound=bound, samples=samples, t=t)
    return bounds.approximately(ESTIMATOR_TAIL, values)


def estimator_expectation(
    shape: Shape, *, second_moment: float, bound: float, samples: int
) -> float:
    """Bound the mean error of an average of independent copies of a random matrix R.

    The error is the norm of the average's difference from E R.

    Parameters
    ----------
    shape : int or pair of int
        Of the matrices.
    second_moment : float
        The larger of the norms of E R R* and E R* R.
    bound : float
        A bound on the norm of R.
    samples : int
        The number of copies.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> round(estimator_expectation(6, second_moment=3, bound=2, samples=50), 4)
    0.6123
    """
    values = symbols(dilated(shape), second_moment=second_moment, bound=bound, samples=samples)
    return bounds.approximately(ESTIMATOR_MEAN, values)


def estimator_samples(
    shape: Shape, *, second_moment: float, bound: float, t: float, failure: float | None = None
) -> int:
    """Find how many copies of a random matrix R to average, for an error of at most t.

    The copies are independent, and the error is the norm of the average's difference from E R.

    Parameters
    ----------
    shape : int or pair of int
        Of the matrices.
    second_moment : float
        The larger of the norms of E R R* and E R* R.
    bound : float
        A bound on the norm of R.
    t : float
        The error that is allowed.
    failure : float, optional
        The chance of a larger error. Without it, the expected error is at most t.

    Returns
    -------
    int

    Raises
    ------
    ValueError
        If an argument is outside its range.

    Examples
    --------
    >>> estimator_samples((20, 30), second_moment=4, bound=3, t=0.5, failure=0.01)
    341
    """
    known = {"second_moment": second_moment, "bound": bound}
    if failure is None:
        t = float(symbols(1, t=t)[bounds.t])
        return _fewest(
            lambda count: estimator_expectation(shape, samples=count, **known) / t / 2, 0.5
        )
    return _fewest(lambda count: estimator_tail(shape, samples=count, t=t, **known), failure)


_SYMBOLS = {
    "mean": bounds.mu, "bound": bounds.B, "epsilon": bounds.epsilon, "t": bounds.t,
    "variance": bounds.nu, "second_moment": bounds.nu, "samples": bounds.N,
}  # fmt: skip


def symbols(dimension: int, **values: Any) -> dict[Any, Fraction]:
    exact = {name: to_fraction(value) for name, value in values.items()}
    for name, value in exact.items():
        if value <= 0:
            raise ValueError(f"{name} must be positive, not {values[name]}")
    return {bounds.n: Fraction(dimension)} | {_SYMBOLS[name]: exact[name] for name in exact}


def dilated(shape: Shape) -> int:
    sides = shape if isinstance(shape, tuple | list) and len(shape) == 2 else (shape, shape)
    return sum(require_count("a dimension", side, least=1) for side in sides)


def _fewest(falling: Callable[[int], float], level: float) -> int:
    if not 0 < (level := float(to_fraction(level))) < 1:
        raise ValueError(f"failure must be between 0 and 1, not {level}")
    low, high = 0, 1
    while falling(high) > level:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if falling(middle) > level else (low, middle)
    return high
