"""Tempting misstatements, each with a counterexample in exact or ball arithmetic.

A counterexample measures the quantity that the misstatement bounds. It also gives the bound of the
correct statement, which the same value must meet: so it refutes the slip, and not the theorem.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import sympy
from flint import arb, arb_mat

from harness.topics.columns.claims import COLUMNS_SVD, COLUMNS_TOP_K, INVERTIBLE_LEAST
from harness.topics.columns.norms import ExactNorms
from harness.topics.john.claims import SYMMETRIC_KAPPA
from harness.verify import bounds, concentration
from harness.verify.ball_matrices import interval_of
from harness.verify.bounds import Quantity, d, delta, epsilon, k, mu, n, r, rho
from harness.verify.checks import NEGATIONS, Check, Claim, Relation
from harness.verify.pencils import exact_norm
from harness.verify.spectral import matrix_extremes, ratio
from polynomials import Polynomial, one_minus_derivative, real_roots
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_charpoly
from polynomials.exact.precision import working_precision
from polynomials.polynomial import from_flint

_HALF = Fraction(1, 2)
_T = sympy.Symbol("T")


@dataclass(frozen=True)
class Counterexample:
    """`correct` is the true statement's bound on the same quantity, if it has one."""

    instance: str
    measured: Quantity
    values: Mapping[Any, Quantity] = field(default_factory=dict)
    correct: Any = None


@dataclass(frozen=True)
class Misstatement:
    claim: Claim
    counterexample: Callable[[], Counterexample]

    def refute(self) -> list[Check]:
        """The check of its negation, and that of the correct statement."""
        found, claim = self.counterexample(), self.claim
        opposite = replace(claim, relation=NEGATIONS[claim.relation])
        checks = [opposite.judge(found.instance, found.measured, found.values)]
        if found.correct is not None:
            correct = replace(
                claim,
                name=f"{claim.name}_corrected",
                statement="On the same counterexample, the correct statement holds.",
                source="the correct form",
                bound=found.correct,
            )
            checks.append(correct.judge(found.instance, found.measured, found.values))
        return checks


MISSTATEMENTS: dict[str, Misstatement] = {}


def _tempting(quantity: str, relation: Relation, bound: Any) -> Callable[[Any], Any]:
    def register(function: Callable[[], Counterexample]) -> Any:
        claim = Claim(
            name=function.__name__,
            statement=f"Tempting, but false: {' '.join(str(function.__doc__).split())} The "
            "formula shows what the counterexample does instead.",
            quantity=quantity,
            relation=relation,
            bound=bound,
            source="a tempting misstatement",
        )
        MISSTATEMENTS[claim.name] = Misstatement(claim, function)
        return function

    return register


def _least(matrix: Any) -> Quantity:
    """The least eigenvalue of a symmetric rational matrix."""
    exact = ExactArray.of(matrix)
    return real_roots(from_flint(relative_charpoly(exact, ExactArray.identity(len(exact)))))[0]


def _potential(eigenvalues: list[Fraction], barrier: Fraction | int) -> Fraction:
    return sum((1 / abs(barrier - value) for value in eigenvalues), Fraction(0))


def _score(size: int, barrier: int) -> Fraction:
    """U or L, of a unit vector, for the zero matrix and a barrier that moves up by 1."""
    zeros, gap = [Fraction(0)] * size, Fraction(barrier + 1)
    return 1 / gap**2 / abs(_potential(zeros, barrier) - _potential(zeros, gap)) + 1 / gap


def _rare_hits(count: int) -> Counterexample:
    """The chance that so many draws of Bernoulli(0.01) miss their mean by more than 40%."""
    mean = count // 100
    with working_precision(300):
        chances = (
            arb.bin_uiui(count, hits) * arb(99) ** (count - hits) / arb(100) ** count
            for hits in range(mean * 3 // 5, mean * 7 // 5 + 1)
        )
        chance = interval_of(1 - sum(chances, arb(0)))
    values = {n: 1, epsilon: Fraction(2, 5), mu: mean, bounds.B: 1}
    correct = concentration.CHERNOFF_UPPER + concentration.CHERNOFF_LOWER
    return Counterexample(f"{count:,} Bernoulli(0.01) at eps = 0.4", chance, values, correct)  # type: ignore[arg-type]


_RELATIVE_MISS = r"\Pr[|\bar{Y} - \mathbb{E} Y| > \varepsilon\, \mathbb{E} Y]"


@_tempting(_RELATIVE_MISS, "<=", 2 * n * sympy.exp(-(epsilon**2) * mu / (2 * sympy.log(2))))
def tail_in_base_e() -> Counterexample:
    """the two Chernoff tails fall as e to the power -\u03b5\u00b2\u03bc / (2 ln 2)."""
    return _rare_hits(20_000)


@_tempting(_RELATIVE_MISS, "<=", 2 * n * sympy.exp(-(epsilon**2) * mu / 2))
def tail_in_base_2() -> Counterexample:
    """the two Chernoff tails fall as 2 to the power -\u03b5\u00b2\u03bc / (2 ln 2)."""
    return _rare_hits(100_000)


@_tempting(r"\Pr[\lambda_{\max} \geq (1 + \varepsilon) \mu]", "<=", concentration.CHERNOFF_UPPER)
def chernoff_for_indefinite_terms() -> Counterexample:
    """the matrix Chernoff bound needs only bounded terms, and not semidefinite ones."""
    chance = Fraction(11, 20)
    mean = 2 * chance - 1
    values: dict[Any, Quantity] = {n: 1, mu: mean, epsilon: 1 / mean - 1, bounds.B: 1}
    return Counterexample("one sign, which is 1 with chance 0.55", chance, values)


@_tempting(r"\Vert \sum_i X_i \Vert_4", ">=", bounds.nu ** sympy.Rational(1, 4))
def rosenthal_with_variances_twice() -> Counterexample:
    """the p-norm of a sum of symmetric numbers is at least the p-th root of its variance."""
    size = Fraction(1, 4)
    return Counterexample(
        "1/4 with a random sign", size, {bounds.nu: size**2}, sympy.sqrt(bounds.nu)
    )


@_tempting(r"\#\{i : y_i \neq 0\}", ">=", 1 + n * (n - 1) / 2)
def one_side_needs_every_term() -> Counterexample:
    """of the indefinite terms 2I and E_ij, a weighted sum that is at least half their total must
    use them all."""
    size, weight = 4, 3
    rest = 2 * weight * np.eye(size, dtype=int) - (np.eye(size, dtype=int) + 1) * _HALF
    terms = 1 if _least(rest).lower >= 0 else size**2  # type: ignore[union-attr]
    return Counterexample("6 I alone, at n = 4", terms, {n: size})


@cache
def _error_of_any_columns() -> Quantity:
    norms = ExactNorms(ExactArray.of(np.r_[np.full((1, 100), 100), np.eye(100, dtype=int)]))
    return ratio(norms.outside(np.arange(11)), norms.singular_value(10))


def _worst_columns(correct: Any) -> Counterexample:
    instance, values = "any 11 of 100 columns: ones above I/100", {n: 100, rho: 100, k: 10, r: 11}
    return Counterexample(instance, _error_of_any_columns(), values, correct)


_COLUMN_ERROR = r"\Vert A - C C^+ A \Vert\ /\ \sigma_{k+1}"


@_tempting(_COLUMN_ERROR, "<=", (1 + sympy.sqrt(n / r)) / (1 + sympy.sqrt(k / r)))
def columns_with_a_plus() -> Counterexample:
    """the denominator in the error of r columns for rank k has a plus sign."""
    return _worst_columns(COLUMNS_TOP_K)


@_tempting(_COLUMN_ERROR, "<=", 1 + (1 + sympy.sqrt((rho - k) / r)) / (1 + sympy.sqrt(k / r)))
def svd_columns_with_a_plus() -> Counterexample:
    """the same sign will do in the bound from the full SVD."""
    return _worst_columns(COLUMNS_SVD)


def _sum_of_coins(count: int, value: Callable[[int], Fraction | int]) -> Fraction:
    """The mean of a function of the number of heads."""
    return sum(Fraction(math.comb(count, h) * value(h), 2**count) for h in range(count + 1))  # type: ignore[return-value]


@_tempting(r"\mathbb{E}\, \lambda_{\max}\left(\sum_i X_i\right)", "<=", 1 + epsilon)
def covariance_without_dividing() -> Counterexample:
    """the sum of enough samples whose mean is the identity is near the identity."""
    total = _sum_of_coins(100, lambda heads: 2 * heads)
    return Counterexample("100 samples of 0 or 2", total, {epsilon: _HALF}, 100 * (1 + epsilon))


@_tempting(r"\mathbb{E} \Vert \sum_i R_i - \mathbb{E} R \Vert", "<=", concentration.ESTIMATOR_MEAN)
def estimator_as_a_sum() -> Counterexample:
    """the sum of N copies of a random matrix estimates its expectation."""
    error = _sum_of_coins(100, lambda heads: abs(2 * heads - 1))
    values = {n: 2, bounds.nu: 2, bounds.B: 2, bounds.N: 100}
    return Counterexample("100 copies of 0 or 2", error, values)


@_tempting(r"\lambda_{\max}(A + X)", "<", sympy.Symbol("u"))
def top_below_the_old_barrier() -> Counterexample:
    """after a sample, the largest eigenvalue is below where the upper barrier stood before."""
    u, top = sympy.Symbol("u"), exact_norm(ExactArray.of([[4, 0], [0, 0]]))
    return Counterexample("A = 0, u = 1, X = diag(4, 0)", top, {u: 1, delta: 4}, u + delta)


@_tempting(r"\mathrm{tr}\, S M^{-1} S\ /\ \Vert S M^{-1} S \Vert", "<=", 1)
def trace_for_the_norm() -> Counterexample:
    """a sample's score is a trace at every rank, as it is at rank one."""
    square = ExactArray.identity(2)
    trace = bounds.as_interval(sum(square.diagonal(), Fraction(0)))
    return Counterexample("S = M = I, of size 2", ratio(trace, exact_norm(square)))


@_tempting(r"\Phi_{p - p'}", "<=", _T)
def barrier_with_a_plus() -> Counterexample:
    """the barrier function of p - p' is T = \u03a6 + \u03a6' / (1 - \u03a6)."""
    p, at = Polynomial([0, 0, 1]), 4
    slope, moved = p.derivative(), one_minus_derivative(p)
    barrier = slope(at) / p(at)
    change = (slope.derivative()(at) / p(at) - barrier**2) / (1 - barrier)
    measured, correct = moved.derivative()(at) / moved(at), sympy.Rational(barrier - change)
    return Counterexample("p = x^2 at x = 4", measured, {_T: barrier + change}, correct)


@_tempting(r"u\ /\ \ell", "<=", (6 * d + 1) / (d - 1))
def simple_schedule_in_dn_steps() -> Counterexample:
    """barriers from -n and n that move by 1/3 and 2 reach this ratio in dn steps, not 3dn."""
    steps = 4
    return Counterexample("d = 4", (1 + 2 * steps) / (Fraction(steps, 3) - 1), {d: steps})


@_tempting(bounds.latex(SYMMETRIC_KAPPA), "<=", 1 + epsilon)
def ratio_for_the_distance() -> Counterexample:
    """for small \u03b5 this condition number is within 1 + \u03b5, as its square root is."""
    values = {epsilon: Fraction(1, 1000)}
    measured = bounds.enclose(SYMMETRIC_KAPPA, values)
    return Counterexample("eps = 0.001", measured, values, (1 + epsilon) ** 2)


@_tempting(r"\Phi^{u + 1}(A + t v v^T)\ /\ \Phi^u(A)", "<=", 1)
def upper_score_reversed() -> Counterexample:
    """a weight with 1/t at most the upper score keeps the upper potential."""
    weight = Fraction(3, 2) / _score(1, 1)
    return Counterexample(
        "A = 0, u = 1, t = 3/2", _potential([weight], 2) / _potential([Fraction(0)], 1)
    )


@_tempting(r"\Phi_{\ell + 1}(A + t v v^T)\ /\ \Phi_\ell(A)", "<=", 1)
def lower_score_reversed() -> Counterexample:
    """a weight with 1/t at least the lower score keeps the lower potential."""
    weight = _HALF / _score(1, -2)
    rise = _potential([weight], -1) / _potential([Fraction(0)], -2)
    return Counterexample("A = 0, l = -2, t = 1/2", rise)


@_tempting(r"\delta_\ell\,(2/\delta_u + 3n + 4n/\varepsilon)", "<=", 1)
def one_shift_for_every_epsilon() -> Counterexample:
    """a lower shift of \u03b5\u00b2/10n leaves room for the fix vector at every \u03b5."""
    shift = _HALF**2 / 10
    return Counterexample("eps = 1/2", 2 / (2 + _HALF) + shift * (3 + 4 / _HALF))


@_tempting(r"\Phi^{u + 2}(A + t v v^T + r w w^T)\ /\ \Phi^u(A)", "<=", 1)
def fix_scored_before_the_primary() -> Counterexample:
    """the fix vector's weight may be scored on the sum without the primary."""
    zero, total = Fraction(0), 1 / _score(2, 1) + 1 / _score(2, 2)
    rise = _potential([total, zero], 3) / _potential([zero, zero], 1)
    return Counterexample("A = 0, u = 1, v = w, in the plane", rise)


@_tempting(r"\max_S\ \sigma_{\min}^2(B_S)\, m / F^2", ">", INVERTIBLE_LEAST.bound)
def epsilon_on_one_side() -> Counterexample:
    """a share (1 - \u03b5)\u00b2 of the stable rank, and not \u03b5\u00b2, comes with this
    least singular value."""
    corners = ExactArray.of([[1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])
    slack = Fraction(1, 10)
    pairs = combinations(range(4), math.floor((1 - slack) ** 2 * 3))
    grams = (corners[:, list(pair)].gram().scaled(Fraction(1, 3)) for pair in pairs)
    best = bounds.largest(matrix_extremes(gram).least for gram in grams)
    return Counterexample("a tetrahedron at eps = 0.1", best, {epsilon: slack}, epsilon**2)


@_tempting(r"\mathbb{E} \Vert Z \Vert", "<=", concentration.BERNSTEIN_MEAN)
def norm_with_log_d() -> Counterexample:
    """the mean norm of a random sum of size n needs log n, and not log 2n."""
    values, correct = {n: 1, bounds.nu: 1, bounds.B: 1}, concentration.BERNSTEIN_MEAN.subs(n, 2 * n)
    mean = _sum_of_coins(1, lambda heads: abs(2 * heads - 1))
    return Counterexample("one random sign", mean, values, correct)


@_tempting(r"\lambda_{\min}(M)", ">", 0)
def two_schur_complements() -> Counterexample:
    """a matrix is positive definite if both of its Schur complements are."""
    (a, b), (_, c) = matrix = [[-1, 2], [2, -1]]
    are_positive = min(a - Fraction(b * b, c), c - Fraction(b * b, a)) > 0
    return Counterexample(str(matrix), _least(matrix) if are_positive else 1)


@_tempting(r"\lambda_{\min}(B^2 - A^2)", ">=", 0)
def squaring_is_monotone() -> Counterexample:
    """if B is at least A, and A is semidefinite, then B\u00b2 is at least A\u00b2."""
    small, step = np.array([[1, 1], [1, 1]]), np.array([[1, 0], [0, 0]])
    large = small + step
    instance = f"A = {small.tolist()}, B = {large.tolist()}"
    return Counterexample(instance, _least(large @ large - small @ small))


@_tempting(r"\mathrm{tr}\, e^{A + B + C}\ /\ |\mathrm{tr}\, e^A e^B e^C|", "<=", 1)
def golden_thompson_for_three() -> Counterexample:
    """the inequality of Golden and Thompson extends to three matrices."""
    triple = [[[1, 0], [0, -1]], [[-1, -1], [-1, 1]], [[0, 1], [1, 0]]]
    with working_precision(200):
        a, b, c = map(arb_mat, triple)
        quotient = (a + b + c).exp().trace() / abs((a.exp() * b.exp() * c.exp()).trace())
        return Counterexample(", ".join(map(str, triple)), interval_of(quotient))
