"""Claims on probabilities and expectations of random matrices, tested by simulation."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg
import sympy

from harness.verify import bounds
from harness.verify.checks import Check, Claim
from harness.verify.statistics import Confidence

# The chances at which each tail is tested.
LEVELS = (0.5, 0.1, 0.01)

_LECTURE = "CS 58500 2026, lecture 15"
_PROBABILITY = " Measured: the exact binomial lower limit on the probability."
_MEAN = " Measured: a lower confidence limit on the mean."


def _claim(name: str, statement: str, quantity: str, bound: Any, source: str) -> Claim:
    statement += _MEAN if quantity.startswith(r"\mathbb{E}") else _PROBABILITY
    return Claim(
        name=name,
        statement=statement,
        quantity=quantity,
        bound=bound,
        source=source,
        evidence="statistical",
    )


CHERNOFF_UPPER = _claim(
    "chernoff_upper",
    "A sum of independent semidefinite n x n matrices of norm at most B seldom has an eigenvalue "
    "far above \u03bc, the largest of its mean.",
    r"\Pr[\lambda_{\max} \geq (1 + \varepsilon) \mu]",
    bounds.CHERNOFF_UPPER,
    f"{_LECTURE}, matrix Chernoff",
)
CHERNOFF_LOWER = _claim(
    "chernoff_lower",
    "Nor does it often have one far below \u03bc, the least of its mean.",
    r"\Pr[\lambda_{\min} \leq (1 - \varepsilon) \mu]",
    bounds.CHERNOFF_LOWER,
    f"{_LECTURE}, matrix Chernoff",
)
BERNSTEIN_TAIL = _claim(
    "bernstein_tail",
    "A sum Z of independent centred matrices of norm at most B, with variance \u03bd, is seldom "
    "large. Here n is the sum of its two dimensions.",
    r"\Pr[\Vert Z \Vert \geq t]",
    bounds.BERNSTEIN_TAIL,
    f"{_LECTURE}, matrix Bernstein",
)
BERNSTEIN_MEAN = _claim(
    "bernstein_mean",
    "Its norm is small on average. The logarithm is of 2d for a d x d matrix, as d = 1 requires.",
    r"\mathbb{E} \Vert Z \Vert",
    bounds.BERNSTEIN_MEAN,
    f"{_LECTURE}, matrix Bernstein",
)
ESTIMATOR_TAIL = _claim(
    "estimator_tail",
    "The mean of N copies of a matrix R, of norm at most B and second moment \u03bd, is seldom far "
    "from its expectation.",
    r"\Pr[\Vert \bar{R}_N - \mathbb{E} R \Vert \geq t]",
    bounds.ESTIMATOR_TAIL,
    f"{_LECTURE}, approximation by sampling",
)
ESTIMATOR_MEAN = _claim(
    "estimator_mean",
    "Its error is small on average.",
    r"\mathbb{E} \Vert \bar{R}_N - \mathbb{E} R \Vert",
    bounds.ESTIMATOR_MEAN,
    f"{_LECTURE}, approximation by sampling",
)
ENTRYWISE = _claim(
    "entrywise_error",
    "N sampled entries estimate a matrix A. F is its Frobenius norm, L the sum of its entries' "
    "sizes, k its larger dimension and n the sum of the two. The bound is vacuous above the norm "
    "of A.",
    r"\mathbb{E} \Vert \bar{R}_N - A \Vert",
    bounds.ENTRYWISE_MEAN,
    f"{_LECTURE}, Kundu and Drineas 2014",
)
SKETCH = _claim(
    "sketch_accuracy",
    "A sketch of 24 log n / \u03b5\u00b2 projections has all resistances within 1 \u00b1 \u03b5, "
    "nearly always.",
    r"\Pr[\max_{u,v} |\tilde{R}_{uv} / R_{uv} - 1| > \varepsilon]",
    1 / bounds.n,
    "Srivastava 2010, Theorem 4.4",
)
SAMPLING = _claim(
    "sampling_succeeds",
    "8 n log n / \u03b5\u00b2 draws by leverage are within 1 \u00b1 \u03b5 at least half the time. "
    "So are \u03b1\u00b2 times as many, by chances that are at least 1/\u03b1 of those.",
    r"\Pr[\Vert \sum_i s_i A_i - I \Vert > \varepsilon]",
    sympy.Rational(1, 2),
    "Srivastava 2010, Theorem 3.9 and Corollary 3.10",
)
ENOUGH_ROWS = _claim(
    "enough_rows",
    "The number of resampled rows that the Chernoff bounds call for estimates their covariance "
    "within \u03b5, but with the chance \u03b4 that was allowed.",
    r"\Pr[\Vert \Sigma^{-1/2} \hat{\Sigma}\, \Sigma^{-1/2} - I \Vert > \varepsilon]",
    bounds.delta,
    f"{_LECTURE}, matrix Chernoff",
)
SAMPLE_SIZE = _claim(
    "sample_size",
    "With as many samples as a calculator calls for, the error is as seldom large as was asked.",
    r"\Pr[\mathrm{error} \geq \mathrm{target}]",
    sympy.Rational(1, 10),
    f"{_LECTURE}, matrix Chernoff and approximation by sampling",
)

TAILS = (CHERNOFF_UPPER, CHERNOFF_LOWER, BERNSTEIN_TAIL, ESTIMATOR_TAIL)
_MEANS = {BERNSTEIN_TAIL: BERNSTEIN_MEAN, ESTIMATOR_TAIL: ESTIMATOR_MEAN}


def threshold_symbol(claim: Claim) -> Any:
    return bounds.t if claim in _MEANS else bounds.epsilon


def check_tail(
    claim: Claim,
    name: str,
    trials: Mapping[str, np.ndarray],
    values: Mapping[Any, Fraction],
    confidence: Confidence,
) -> list[Check]:
    """`trials` has the simulated `deviations`, and `thresholds` for the levels. Also their mean."""
    deviations = trials["deviations"]
    checks = [
        claim.judge(
            f"{name} at {level}",
            confidence.least_probability(deviations >= threshold),
            {**values, threshold_symbol(claim): Fraction(threshold)},
            trivial=1,
        )
        for level, threshold in zip(LEVELS, trials["thresholds"], strict=True)
    ]
    if claim in _MEANS:
        checks.append(_MEANS[claim].judge(name, confidence.least_mean(deviations), values))
    return checks


def check_enough_rows(
    name: str, errors: np.ndarray, confidence: Confidence, *, epsilon: float, failure: float
) -> Check:
    limit = confidence.least_probability(errors > epsilon)
    return ENOUGH_ROWS.judge(name, limit, bounds.named({"delta": failure}))


def entry_samples(matrix: np.ndarray, share: float) -> int:
    return math.ceil(share * np.count_nonzero(matrix))


def check_entrywise(
    name: str, trials: Mapping[str, np.ndarray], share: float, confidence: Confidence
) -> Check:
    """`trials` has the `matrix`, and `errors_N` for N samples."""
    matrix, samples = trials["matrix"], entry_samples(trials["matrix"], share)
    values: dict[Any, Fraction | int] = {
        bounds.n: sum(matrix.shape),
        bounds.k: max(matrix.shape),
        bounds.frobenius: Fraction(float(np.linalg.norm(matrix))),
        bounds.ell_1: Fraction(abs(matrix).sum()),
        bounds.N: samples,
    }
    limit = confidence.least_mean(trials[f"errors_{samples}"])
    trivial = Fraction(spectral_norm(matrix))
    return ENTRYWISE.judge(f"{name} at {share:g}", limit, values, trivial=trivial)


def spectral_norm(matrix: Any) -> float:
    array = np.asarray(matrix)
    array = array if len(array) <= array.shape[1] else array.T
    return math.sqrt(max(scipy.linalg.eigvalsh(array @ array.conj().T)[-1], 0))
