"""What is claimed of random matrices: their barriers, their tails, and their means."""

from dataclasses import replace
from typing import Any

import sympy

from harness.topics.sparsifiers import claims as sparsifiers
from harness.verify import concentration
from harness.verify.bounds import B, C, delta, ell_1, frobenius, k, nu, phi, t
from harness.verify.checks import Claim, Tolerance

with sympy.evaluate(False):  # so that it prints as the paper writes it
    _LOWER_SHIFT = (1 - t) ** 3 * (1 - 2 * C * phi / t)
_ENTRYWISE_MEAN = concentration.ESTIMATOR_MEAN.subs({nu: 2 * k * frobenius**2, B: 2 * ell_1})

BETA = sympy.Symbol("beta", positive=True)
# Lemma 3.3.15 is proved for beta up to this. It is false above 3/4.
MAX_BETA = 0.5

# The chances at which each tail is tested.
LEVELS = (0.5, 0.1, 0.01)

LECTURE = "CS 58500 2026, lecture 15"
_SHIFT_LEMMAS = "Camacho 2014, Lemma 3.3.7 and Corollary 3.3.10"


def _simulated(name: str, statement: str, quantity: str, bound: Any, source: str) -> Claim:
    return Claim(
        name=name,
        statement=f"{statement} Measured: a lower confidence limit.",
        quantity=quantity,
        bound=bound,
        source=source,
        evidence="statistical",
    )


ENCLOSED = replace(sparsifiers.ENCLOSED, source=_SHIFT_LEMMAS)
POTENTIALS = replace(sparsifiers.POTENTIALS, source=_SHIFT_LEMMAS)
MEAN_SHIFT = Claim(
    name="mean_lower_shift",
    statement="The lower barrier's mean shift is at least the bound, where \u03c6 bounds the "
    "potential and C bounds E (u* X u)\u00b2 for unit u. Measured: an upper confidence limit on "
    "that mean, valid although each shift depends on the past.",
    quantity=r"\mathbb{E}\, \delta",
    relation=">=",
    bound=_LOWER_SHIFT,
    source="Camacho 2014, Lemma 3.3.8",
    evidence="statistical",
)
UPPER_SHIFT_LEMMA = (
    "The upper barrier's shift has two parts, and the main one averages little more than 1. It is "
    "the least shift at which P, the first-order rise in the potential over the fall that the "
    "shift brings, is at most 1 - \u03b2. It counts as zero for a large sample: one whose score "
    "R, which has mean 1, is above \u03b2/4\u03c6, where \u03c6 bounds the potential."
)
MEAN_UPPER_SHIFT = _simulated(
    "mean_upper_shift",
    UPPER_SHIFT_LEMMA,
    r"\mathbb{E}\, \delta_{P,1}",
    1 + 4 * BETA,
    "Camacho 2014, Lemma 3.3.15",
)
RECORDED_SHIFTS = Claim(
    name="recorded_upper_shifts",
    statement="At every step, the recorded main part of the upper shift is where P falls to "
    "1 - \u03b2. Measured: the largest error in it, relative to it or to 1 if that is more. The "
    "bound is the tolerance.",
    identity=r"P(\delta_P, X) = 1 - \beta",
    bound=1e-6,
    source="the shifts of Camacho 2014, Section 3.3",
    evidence="numerical",
    tolerance=Tolerance(here=Tolerance.ANY),
)
CHERNOFF_UPPER = _simulated(
    "chernoff_upper",
    "A sum of independent semidefinite n x n matrices of norm at most B seldom has an eigenvalue "
    "far above \u03bc, the largest eigenvalue of its mean.",
    r"\Pr[\lambda_{\max} \geq (1 + \varepsilon) \mu]",
    concentration.CHERNOFF_UPPER,
    f"{LECTURE}, matrix Chernoff",
)
CHERNOFF_LOWER = _simulated(
    "chernoff_lower",
    "A sum of independent semidefinite n x n matrices of norm at most B seldom has an eigenvalue "
    "far below \u03bc, the least eigenvalue of its mean.",
    r"\Pr[\lambda_{\min} \leq (1 - \varepsilon) \mu]",
    concentration.CHERNOFF_LOWER,
    f"{LECTURE}, matrix Chernoff",
)
BERNSTEIN_TAIL = _simulated(
    "bernstein_tail",
    "A sum Z of independent centred matrices of norm at most B, with variance \u03bd, is seldom "
    "large. Here n is the sum of its two dimensions.",
    r"\Pr[\Vert Z \Vert \geq t]",
    concentration.BERNSTEIN_TAIL,
    f"{LECTURE}, matrix Bernstein",
)
BERNSTEIN_MEAN = _simulated(
    "bernstein_mean",
    "A sum Z of independent centred matrices of norm at most B, with variance \u03bd, has a small "
    "norm on average. Here n is the sum of its two dimensions, so 2d for a d x d matrix.",
    r"\mathbb{E} \Vert Z \Vert",
    concentration.BERNSTEIN_MEAN,
    f"{LECTURE}, matrix Bernstein",
)
ESTIMATOR_TAIL = _simulated(
    "estimator_tail",
    "The mean of N copies of a matrix R, of norm at most B and second moment \u03bd, is seldom far "
    "from its expectation.",
    r"\Pr[\Vert \bar{R}_N - \mathbb{E} R \Vert \geq t]",
    concentration.ESTIMATOR_TAIL,
    f"{LECTURE}, approximation by sampling",
)
ESTIMATOR_MEAN = _simulated(
    "estimator_mean",
    "The mean of N copies of a matrix R, of norm at most B and second moment \u03bd, is near its "
    "expectation on average.",
    r"\mathbb{E} \Vert \bar{R}_N - \mathbb{E} R \Vert",
    concentration.ESTIMATOR_MEAN,
    f"{LECTURE}, approximation by sampling",
)
ENTRYWISE = _simulated(
    "entrywise_error",
    "N sampled entries estimate a matrix A. F is its Frobenius norm, L the sum of its entries' "
    "sizes, k its larger dimension and n the sum of the two. The bound is vacuous above the norm "
    "of A.",
    r"\mathbb{E} \Vert \bar{R}_N - A \Vert",
    _ENTRYWISE_MEAN,
    f"{LECTURE}, Kundu and Drineas 2014",
)
ENOUGH_ROWS = _simulated(
    "enough_rows",
    "The number of resampled rows that the Chernoff bounds call for estimates their covariance "
    "within \u03b5, except with the chance \u03b4 that was allowed.",
    r"\Pr[\Vert \Sigma^{-1/2} \hat{\Sigma}\, \Sigma^{-1/2} - I \Vert > \varepsilon]",
    delta,
    f"derived from {LECTURE}, matrix Chernoff",
)
SAMPLE_SIZE = _simulated(
    "sample_size",
    "With the number of samples that chernoff_samples or estimator_samples gives for a failure "
    "rate of 1/10, the error reaches its target no more often than that.",
    r"\Pr[\mathrm{error} \geq \mathrm{target}]",
    sympy.Rational(1, 10),
    f"derived from {LECTURE}, matrix Chernoff and approximation by sampling",
)
IS_A_SAMPLE = Claim(
    name="sampled_entries",
    statement="The estimate R is a mean of N draws: each entry of it is the matrix's, over N times "
    "its chance p, times a whole count, and the counts add up to N. A Hermitian matrix shares each "
    "count with its mirror image. Measured: the largest relative error. The bound is the "
    "tolerance.",
    identity=r"R_{ij} = c_{ij} A_{ij} / (N p_{ij}),\quad \sum_{ij} c_{ij} = N",
    bound=1e-9,
    source=f"the estimator in {LECTURE}, Kundu and Drineas 2014",
    evidence="numerical",
)
