"""The lemmas' measurements against floating point. The controls corrupt each of their claims."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import scipy.integrate
import scipy.stats
from scipy.linalg import expm, logm

from harness.topics.randomized import figures
from harness.topics.randomized.lemmas import instances
from harness.topics.randomized.lemmas.scalars import Law, PositiveAverage, SymmetricSum
from harness.topics.randomized.paths import CovariancePaths, Path, UpperShifts
from harness.topics.randomized.proved_steps import one_step
from harness.witness import Findings
from tests.witnesses import checks_of, faults_of, vacuous_in

# It warns of errors near 1e-12, and the comparisons are to 1e-6.
pytestmark = pytest.mark.filterwarnings("ignore:logm result may be inaccurate")


def measured(witness):
    """By claim; of the last check, where there are two."""
    checks = checks_of(witness)
    assert {(check.verdict, check.claim.evidence) for check in checks} == {("holds", "proved")}
    return {check.claim.name: float(check.measured) for check in checks}


@pytest.mark.parametrize("is_centred", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_moment_generating_functions(seed, is_centred):
    witness = instances.finite_sum(3, np.random.default_rng(seed), is_centred=is_centred)
    theta, laws = (
        witness.thetas[1],
        [(x.values, x.weights / x.weights.sum()) for x in witness.terms],
    )
    outcomes = list(product(*(zip(*law, strict=True) for law in laws)))
    sums = np.array([sum(value for value, _ in outcome) for outcome in outcomes])
    chances = np.array([math.prod(chance for _, chance in outcome) for outcome in outcomes])
    logs = [logm(np.tensordot(own, expm(theta * values), 1)) for values, own in laws]
    norm = max(abs(np.linalg.eigvalsh(values)).max() for values, _ in laws)
    means = np.array([np.tensordot(own, values, 1) for values, own in laws])
    if is_centred:
        assert abs(means).max() < 1e-9
        variances = np.array([np.tensordot(own, values @ values, 1) for values, own in laws])
        claim, ceilings = "bernstein_mgf", theta**2 / 2 / (1 - norm * theta / 3) * variances
    else:
        claim, ceilings = "chernoff_mgf", np.expm1(theta * norm) / norm * means
    mgf, found = chances @ expm(theta * sums).trace(axis1=1, axis2=2), measured(witness)
    in_tail = np.linalg.eigvalsh(sums)[:, -1] >= witness.thresholds[1]
    assert found["laplace_upper"] == pytest.approx(chances @ in_tail)
    assert found["mgf_subadditive"] == pytest.approx(mgf / expm(sum(logs)).trace())
    assert found[claim] == pytest.approx(np.linalg.eigvalsh(ceilings - logs).min())


def test_a_sum_that_breaks_a_hypothesis_is_refused():
    honest = instances.finite_sum(2, np.random.default_rng(0), is_centred=True)
    first, *others = honest.terms
    skewed = replace(first, values=first.values * [[1, 1], [0, 1]])
    for changes in (
        {"is_centred": False},
        {"terms": [skewed, *others]},
        {"terms": [replace(first, values=first.values + 1), *others]},
        {"thetas": [-honest.thetas[0], honest.thetas[1]]},
        {"thetas": [honest.thetas[0], 1.0]},
        {"law": replace(honest.law, weights=honest.law.weights + 1)},
    ):
        check = checks_of(replace(honest, **changes))[0]
        assert (check.claim.name, check.verdict) == ("mgf_hypotheses", "violated")


@pytest.mark.parametrize("seed", range(3))
def test_relative_entropy_and_the_order(seed):
    witness = instances.operator_cases(4, 1, np.random.default_rng(seed))
    (x,) = witness.cases

    def entropy(n, m):
        return np.trace(n @ (logm(n) - logm(m)) + m - n)

    first, second = np.array([x.n, x.m]), expm(np.array([x.s, x.t]))
    chord = x.share * entropy(*first) + (1 - x.share) * entropy(*second)
    room = chord - entropy(*(x.share * first + (1 - x.share) * second))
    found = measured(witness)
    assert found["relative_entropy_convex"] == pytest.approx(room)
    assert (
        0 < found["operator_monotone"] < np.linalg.eigvalsh(logm(x.m + x.n) - logm(x.m))[0] + 1e-9
    )


def test_matrix_facts_meet_ties_and_both_sides_of_each_equivalence():
    witness = instances.matrix_facts(12, np.random.default_rng(0))
    assert not any(measured(witness).values())
    least = [np.linalg.eigvalsh(case.matrix)[0].round(9) for case in witness.cases]
    assert set(np.sign(least)) == {-1, 0, 1}
    for block, faults in ((2, set()), (3, set()), (4, {"submatrix_interlacing"})):
        case = replace(witness.cases[0], matrix=np.diag([2, 2, 3]), block=np.array([[block]]))
        assert faults_of(replace(witness, cases=[case])) & {"submatrix_interlacing"} == faults


@pytest.mark.parametrize(("rank", "weights"), [(1, [2, 3, 4, 5]), (2, [1, 900, 900])])
@pytest.mark.parametrize("seed", range(3))
def test_one_step(seed, rank, weights):
    witness = one_step("i", rank, weights, np.random.default_rng(seed))
    chances, factors = np.array(weights) / sum(weights), witness.factors.to_float()
    samples = factors.swapaxes(1, 2) @ factors / chances[:, None, None]
    gaps, (lower, for_p, for_q) = np.array(witness.upper_gaps, float), witness.shifts.T
    after = np.linalg.inv(np.diag(gaps) + (for_p + for_q)[:, None, None] * np.eye(3) - samples)
    is_small = np.average(samples.diagonal(axis1=1, axis2=2), axis=1, weights=gaps**-2) <= 25
    found = measured(witness)
    assert is_small.all() == (not for_q.any()) == lower.all() == (rank == 1)
    rise = after.trace(axis1=1, axis2=2).max() / (1 / gaps).sum()
    assert found["upper_shift_potential"] == pytest.approx(rise, rel=1e-12)
    assert found["exact_upper_shift"] == pytest.approx(chances @ (for_p * is_small))
    assert found["upper_shift_moment"] == pytest.approx(chances @ for_p ** (5 / 3))
    assert found["large_samples_shift"] == pytest.approx(chances @ (for_p * ~is_small))
    assert found["main_upper_shift"] == pytest.approx(chances @ for_p)
    for column in np.flatnonzero(witness.shifts.any(axis=0)):
        shifts = witness.shifts * np.where(np.arange(3) == column, 1 - 1e-7, 1)
        assert "shifts_as_defined" in faults_of(replace(witness, shifts=shifts))


def test_the_constants_from_the_proofs_of_the_upper_shifts_lemmas():
    witness = one_step("i", 2, [1, 900, 900], np.random.default_rng(0))
    chances = np.array(witness.chances, float)
    masses = (witness.factors.to_float() ** 2).sum(axis=1) / chances[:, None]
    moment = (chances @ masses**2).max()
    tail = scipy.integrate.quad(lambda s: 5 / 3 * s ** (2 / 3) * moment / (0.9 * s) ** 2, 1, np.inf)
    large = (1 + tail[0]) ** 0.6 * (moment ** (5 / 6) / 25 ** (5 / 3)) ** 0.4
    found = {check.claim.name: check.bound for check in checks_of(witness)}
    names = "upper_shift_moment", "large_samples_shift", "main_upper_shift"
    assert [found[name] for name in names] == pytest.approx([1 + tail[0], large, 1.4 + large])


def test_a_step_that_breaks_a_hypothesis_is_refused():
    honest = one_step("i", 1, [2, 3, 4, 5], np.random.default_rng(0))
    for changes in (
        {"lower_gaps": [gap // 2 for gap in honest.lower_gaps]},
        {"factors": honest.factors.map(abs)},  # the diagonal of the mean is still right
        {"beta": Fraction(3, 5)},
    ):
        assert "step_hypotheses" in faults_of(replace(honest, **changes))


def test_scalar_moments():
    signs = SymmetricSum(instance="i", laws=[Law([-1, 1], [1, 1])] * 10, power=4)
    assert measured(signs) == {"rosenthal_lower": 3 * 10**2 - 2 * 10}
    assert signs.check(Findings()) == pytest.approx(2.8**0.25)
    coins = PositiveAverage(
        instance="i", laws=[Law([1, 3], [1, 1])], unit=2, copies=30, power=Fraction(3, 2)
    )
    (check,) = checks_of(coins)
    deviation = scipy.stats.binom(30, 0.5).expect(lambda heads: abs(heads / 30 - 0.5))
    bound = 2 * ((0.5**1.5 + 1.5**1.5) / 2) ** (2 / 3) / 30 ** (1 / 3)
    assert (check.measured, check.bound) == pytest.approx((deviation, bound))


def test_an_upper_shift_that_no_sample_could_make_large_is_vacuous():
    """With a potential of 0.2, only a score below 1/16 counts in Lemma 3.3.15."""
    path = Path(np.ones((1, 1, 1)), np.array([[-5, 5], [-5, 7]]), np.ones(1))
    witness = CovariancePaths(
        instance="i", moment=1, potential=0.2, t=0.05, beta=0.05, paths=[path]
    )
    assert "mean_upper_shift" in vacuous_in(checks_of(witness))


def test_the_fitted_constants_make_their_bounds_equalities():
    upper = UpperShifts(np.array([1, 2]), np.array([0, 0.2]), np.array([1, 0]))
    found = figures.shift_constants(np.array([0.8]), upper, potential=0.001, beta=0.1)
    assert 1.4 + found["P_mean"] * 0.1 == pytest.approx(1.5)
    assert 1.4 + found["total"] * (0.1 + 0.1) == pytest.approx(1.6)
    assert (found["P_large"] * 0.1, found["Q_mean"] * 0.1) == pytest.approx((1, 0.1))
    assert (found["lower"] * 0.2**2, found["upper"] * 0.6**3) == pytest.approx((0.001, 0.001))
