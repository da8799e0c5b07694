"""Each statistical check keeps a true claim and rejects a false one."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

from harness.verify import bounds, concentration, statistics, tails
from harness.verify.checks import Claim
from harness.verify.statistics import Confidence


def test_the_binomial_limit_is_exact():
    limit = float(Confidence(4).least_probability(np.arange(100) < 30))
    assert binom.sf(29, 100, limit) == pytest.approx(statistics.ERROR_RATE / 4)
    assert Confidence(1).least_probability(np.zeros(9)) == 0


def test_limits_on_means_cover_heavy_tails_at_their_rate(monkeypatch):
    monkeypatch.setattr(statistics, "ERROR_RATE", 0.1)
    rng = np.random.default_rng(0)
    samples = [rng.pareto(1.5, 30) / 2 for _ in range(60)] + [rng.random(30) * 2 for _ in range(60)]
    assert np.mean([Confidence(1).least_mean(values) > 1 for values in samples]) <= 0.1
    assert 0.95 < Confidence(1).least_mean(rng.random(5000) * 2) < 1
    assert 1 < Confidence(1).greatest_mean(rng.random(5000) * 2, 2) < 1.05


def test_undeclared_tests_are_refused():
    confidence = Confidence(1)
    confidence.least_mean(np.ones(3))
    with pytest.raises(RuntimeError, match="declared"):
        confidence.least_mean(np.ones(3))


VALUES = {
    bounds.n: 8, bounds.k: 4, bounds.mu: 50, bounds.B: 1, bounds.epsilon: Fraction(1, 2),
    bounds.t: 6, bounds.nu: 2, bounds.N: 1, bounds.frobenius: 1, bounds.ell_1: 2,
    bounds.delta: Fraction(1, 20),
}  # fmt: skip
CLAIMS = [claim for claim in vars(tails).values() if isinstance(claim, Claim)]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.name)
def test_a_simulation_at_the_bound_holds_and_one_past_it_is_violated(claim):
    bound, rng = bounds.approximately(claim.bound, VALUES), np.random.default_rng(0)

    def verdict(truth):
        if claim.quantity.startswith(r"\mathbb{E}"):
            limit = Confidence(40).least_mean(rng.exponential(truth, 20_000))
        else:
            limit = Confidence(40).least_probability(rng.random(20_000) < truth)
        return claim.judge("i", limit, VALUES).verdict

    assert (verdict(bound), verdict(1.4 * bound)) == ("holds", "violated")


def test_the_mean_norm_needs_log_2d():
    signs = np.random.default_rng(0).choice([-1, 1], (500, 100))
    limit, values = Confidence(1).least_mean(abs(signs.sum(axis=1))), {bounds.nu: 100, bounds.B: 1}
    verdicts = [
        tails.BERNSTEIN_MEAN.judge("i", limit, values | {bounds.n: n}).verdict for n in (2, 1)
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
