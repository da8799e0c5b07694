"""Each statistical check keeps a true claim and rejects a false one."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

from harness.topics.randomized import claims
from harness.topics.sparsifiers.claims import SAMPLING_SUCCEEDS, SKETCH
from harness.verify import bounds, concentration
from harness.verify.checks import Claim
from harness.verify.statistics import (
    ERROR_RATE,
    LeastMeanTest,
    MeanTest,
    ProbabilityTest,
    judge_together,
)

AT_MOST_ONE = Claim(name="c", statement="", source="", bound=1, evidence="statistical")
AT_LEAST_ONE = replace(AT_MOST_ONE, relation=">=")


def test_the_binomial_limit_is_exact_at_an_equal_share_of_the_error_rate():
    tests = [
        ProbabilityTest(SAMPLING_SUCCEEDS, "i", np.arange(100) < hits) for hits in (30, 0, 0, 0)
    ]
    some, none, *_ = judge_together(tests)
    assert binom.sf(29, 100, float(some.measured)) == pytest.approx(ERROR_RATE / 4)
    assert none.measured == 0


def test_limits_on_means_cover_heavy_tails_at_their_rate():
    rng = np.random.default_rng(0)
    samples = [rng.pareto(1.5, 30) / 2 for _ in range(60)] + [rng.random(30) * 2 for _ in range(60)]
    assert (
        np.mean([MeanTest(AT_MOST_ONE, "i", each).judge(0.1).measured > 1 for each in samples])
        <= 0.1
    )
    many = rng.random(5000) * 2
    assert 0.95 < MeanTest(AT_MOST_ONE, "i", many).judge(0.1).measured < 1
    many = rng.random(5000) * 2
    assert 1 < LeastMeanTest(AT_LEAST_ONE, "i", many, ceiling=2).judge(0.1).measured < 1.05


def test_a_test_that_could_not_have_failed_is_vacuous():
    def is_vacuous(trials):
        return ProbabilityTest(SAMPLING_SUCCEEDS, "i", np.zeros(trials)).judge(2**-20.5).vacuous

    assert (is_vacuous(20), is_vacuous(21)) == (True, False)
    assert MeanTest(AT_MOST_ONE, "i", np.ones(5), ceiling=2).judge(1e-6).vacuous
    assert LeastMeanTest(AT_LEAST_ONE, "i", np.ones(5), ceiling=2).judge(1e-6).vacuous


@pytest.mark.parametrize("trials", [60, 100, 180])
def test_the_power_on_a_probability_is_the_chance_of_a_refuting_count(trials):
    checks = [
        ProbabilityTest(SAMPLING_SUCCEEDS, "i", np.arange(trials) < hits).judge(1e-6)
        for hits in range(trials + 1)
    ]
    refuting = [hits for hits, check in enumerate(checks) if check.verdict == "violated"]
    assert checks[0].power == pytest.approx(binom.pmf(refuting, trials, 0.75).sum())


@pytest.mark.parametrize(("trials", "spread"), [(20, 0.1), (30, 0.1), (50, 1), (100, 1)])
def test_the_power_on_a_mean_is_no_more_than_simulation_shows(trials, spread):
    rng, shape = np.random.default_rng(0), spread**-2
    samples = rng.gamma(shape, 2 / shape, (50, trials))
    checks = [MeanTest(AT_MOST_ONE, "i", each).judge(1e-6) for each in samples]
    refuted = np.mean([check.verdict == "violated" for check in checks])
    assert refuted - 0.35 < np.mean([check.power for check in checks]) < refuted + 0.1


VALUES = {
    bounds.n: 8, bounds.k: 4, bounds.mu: 50, bounds.B: 1, bounds.epsilon: Fraction(1, 2),
    bounds.t: 6, bounds.nu: 2, bounds.N: 1, bounds.frobenius: 1, bounds.ell_1: 2,
    bounds.delta: Fraction(1, 20), claims.BETA: Fraction(1, 10),
}  # fmt: skip
CLAIMS = [SKETCH, SAMPLING_SUCCEEDS] + [
    claim
    for claim in vars(claims).values()
    if isinstance(claim, Claim) and (claim.evidence, claim.relation) == ("statistical", "<=")
]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.name)
def test_a_simulation_at_the_bound_holds_and_one_past_it_is_violated(claim):
    bound, rng = bounds.approximately(claim.bound, VALUES), np.random.default_rng(0)

    def verdict(truth):
        if claim.quantity.startswith(r"\mathbb{E}"):
            test = MeanTest(claim, "i", rng.exponential(truth, 20_000), VALUES)
        else:
            test = ProbabilityTest(claim, "i", rng.random(20_000) < truth, VALUES)
        return test.judge(ERROR_RATE / 40).verdict

    assert (verdict(bound), verdict(1.4 * bound)) == ("holds", "violated")


def test_the_mean_norm_needs_log_2d():
    signs = np.random.default_rng(0).choice([-1, 1], (500, 100))
    norms, values = abs(signs.sum(axis=1)), {bounds.nu: 100, bounds.B: 1}
    verdicts = [
        MeanTest(claims.BERNSTEIN_MEAN, "i", norms, values | {bounds.n: n})
        .judge(ERROR_RATE)
        .verdict
        for n in (2, 1)
    ]
    assert verdicts == ["holds", "violated"]


def test_the_functions_are_the_lectures_formulas():
    c, log = concentration, math.log(12)
    known = {"mean": 90, "bound": 2, "epsilon": 0.5}
    assert c.chernoff_upper_tail(7, **known) == pytest.approx(7 * math.exp(-0.25 * 90 / 5))
    assert c.chernoff_lower_tail(7, **known) == pytest.approx(7 * math.exp(-0.25 * 90 / 4))
    assert c.bernstein_tail((5, 7), variance=3, bound=2, t=9) == pytest.approx(
        12 * math.exp(-40.5 / 9)
    )
    assert c.bernstein_expectation(6, variance=3, bound=2) == pytest.approx(
        (6 * log) ** 0.5 + 2 * log / 3
    )
    known = {"second_moment": 3, "bound": 2, "samples": 50}
    assert c.estimator_tail(6, t=1, **known) == pytest.approx(12 * math.exp(-25 / (3 + 4 / 3)))
    assert c.estimator_expectation(6, **known) == pytest.approx(
        (6 * log / 50) ** 0.5 + 4 * log / 150
    )
    assert c.bernstein_tail(1, variance=1, bound=1, t=1e300) == 0


def test_sample_sizes_are_the_least_that_suffice():
    known = {"second_moment": 3, "bound": 2}
    count = concentration.estimator_samples(6, t=0.1, **known)
    fewer, enough = (
        concentration.estimator_expectation(6, samples=n, **known) for n in (count - 1, count)
    )
    assert enough <= 0.1 < fewer
    count = concentration.estimator_samples(6, t=0.1, failure=0.01, **known)
    assert count == math.ceil(2 * (3 + 0.4 / 3) * math.log(1200) / 0.01)
    with pytest.raises(ValueError, match="bound must be positive"):
        concentration.chernoff_samples(3, mean=1, bound=0, epsilon=0.5, failure=0.1)
