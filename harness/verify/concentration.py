"""Matrix concentration bounds as functions, and the sample sizes that they call for.

They follow CS 58500, 2026, lecture 15. A `shape` is that of the matrices, or one number for a
square. A rectangular matrix is treated through its Hermitian dilation, so the dimension that counts
is the sum of the two, and 2d for a square. Probabilities are not clipped to 1.

>>> round(bernstein_tail(10, variance=4, bound=1, t=8), 4)
0.1646
>>> chernoff_samples(100, mean=1, bound=100, epsilon=0.5, failure=0.01)
9304
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from harness.verify import bounds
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


def chernoff_upper_tail(dimension: int, *, mean: float, bound: float, epsilon: float) -> float:
    """A bound on P(largest eigenvalue >= (1 + epsilon) mean), for a sum of independent positive
    semidefinite matrices of norm at most `bound`. `mean` is the largest eigenvalue of its mean.
    """
    values = symbols(
        require_count("dimension", dimension, least=1), mean=mean, bound=bound, epsilon=epsilon
    )
    return bounds.approximately(bounds.CHERNOFF_UPPER, values)


def chernoff_lower_tail(dimension: int, *, mean: float, bound: float, epsilon: float) -> float:
    """The same for P(least eigenvalue <= (1 - epsilon) mean), with the mean's least eigenvalue."""
    values = symbols(
        require_count("dimension", dimension, least=1), mean=mean, bound=bound, epsilon=epsilon
    )
    if values[bounds.epsilon] > 1:
        raise ValueError(f"epsilon must be at most 1 for the lower tail, not {epsilon}")
    return bounds.approximately(bounds.CHERNOFF_LOWER, values)


def chernoff_samples(
    dimension: int, *, mean: float, bound: float, epsilon: float, failure: float
) -> int:
    """The fewest independent samples for which the two tails add up to at most `failure`.

    `mean` is the least eigenvalue of one sample's mean.
    """

    def tails(count: int) -> float:
        return sum(
            tail(dimension, mean=count * float(to_fraction(mean)), bound=bound, epsilon=epsilon)
            for tail in (chernoff_upper_tail, chernoff_lower_tail)
        )

    return _fewest(tails, failure)


def bernstein_tail(shape: Shape, *, variance: float, bound: float, t: float) -> float:
    """A bound on P(norm >= t), for a sum Z of independent centred matrices of norm at most `bound`.

    `variance` is the larger norm of E Z Z* and E Z* Z.
    """
    values = symbols(dilated(shape), variance=variance, bound=bound, t=t)
    return bounds.approximately(bounds.BERNSTEIN_TAIL, values)


def bernstein_expectation(shape: Shape, *, variance: float, bound: float) -> float:
    """A bound on the expected norm of the same sum."""
    return bounds.approximately(
        bounds.BERNSTEIN_MEAN, symbols(dilated(shape), variance=variance, bound=bound)
    )


def estimator_tail(
    shape: Shape, *, second_moment: float, bound: float, samples: int, t: float
) -> float:
    """A bound on P(error >= t), for the mean of independent copies of R, of norm at most `bound`.

    `second_moment` is the larger norm of E R R* and E R* R.
    """
    values = symbols(dilated(shape), second_moment=second_moment, bound=bound, samples=samples, t=t)
    return bounds.approximately(bounds.ESTIMATOR_TAIL, values)


def estimator_expectation(
    shape: Shape, *, second_moment: float, bound: float, samples: int
) -> float:
    """A bound on the expected error of the same mean."""
    values = symbols(dilated(shape), second_moment=second_moment, bound=bound, samples=samples)
    return bounds.approximately(bounds.ESTIMATOR_MEAN, values)


def estimator_samples(
    shape: Shape, *, second_moment: float, bound: float, t: float, failure: float | None = None
) -> int:
    """The fewest samples for an error below t: but for the chance `failure`, or on average."""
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
