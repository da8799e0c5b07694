"""Each checker accepts a true answer and finds a corrupted one violated."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import algorithms
from harness.experiments.matrix_inequalities import _operands
from harness.instances.distributions import DISTRIBUTIONS
from harness.instances.graphs import complete, geometric
from harness.verify import covariance, guarantees, resistances, spectral, spectral_bounds
from harness.verify.inequalities import INEQUALITIES, check_inequality, excess
from harness.verify.sparsifiers import check_graph
from harness.verify.statistics import Confidence
from polynomials import TooLargeError
from tests.oracles import violated


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_distributions_are_isotropic_within_their_moment(name):
    distribution = DISTRIBUTIONS[name]
    factors = distribution.draw((40_000, 4), np.random.default_rng(0))
    assert abs(covariance.spectra(factors)[-1] / 40_000 - 1).max() < 0.05
    assert np.mean((factors.sum(axis=2) ** 2 / 4).sum(axis=1) ** 2) < 1.1 * distribution.moment(4)


def test_covariance_path():
    rows = np.random.default_rng(0).normal(size=(900, 3))
    barriers = algorithms.CovarianceBarriers(3)
    track = np.array(
        [(-600, 600)] + [barriers.add(row) or (barriers.lower, barriers.upper) for row in rows]
    )
    values, shifts = covariance.spectra(rows[:, None]), np.diff(track[:, 0])

    def shift_check(shifts):
        return covariance.check_shifts(
            "i", shifts, Confidence(1), moment=3, potential=0.005, t=0.05
        )

    assert not violated([*covariance.check_path("i", values, track), shift_check(shifts)])
    assert violated([shift_check(shifts / 10)]) == {"mean_lower_shift"}
    track[-1, 1] = track[-2, 1]
    assert violated(covariance.check_path("i", values, track)) == {"potentials_never_rise"}
    assert violated(covariance.check_path("i", values, track / 2)) == {"barriers_enclose"}


def test_resistances():
    graph, true = complete(6), np.full(15, 1 / 3)
    assert resistances.by_inversion(graph)[graph.tails, graph.heads] == pytest.approx(true)
    assert not violated(
        [*resistances.check_edges("i", graph, true), resistances.check_known("i", true, true)]
    )
    assert violated(resistances.check_edges("i", graph, true * 1.000001)) == {"foster_sum"}
    assert violated(resistances.check_edges("i", graph, true + np.r_[0.01, -0.01, [0] * 13])) == {
        "least_resistance"
    }
    for known in (true * 1.000001, np.r_[np.inf, true[1:]]):
        assert violated([resistances.check_known("i", true, known)]) == {"resistance_error"}


def test_sampled_graphs():
    graph = complete(200)
    theorem, budget = guarantees.SAMPLING.at(epsilon=0.9, alpha=1), guarantees.BUDGET.at(d=3)
    drawn = algorithms.sparsify_graph(graph, epsilon=0.9, method="resistance", rng=0).graph

    def faults(sparsifier, guarantee):
        return violated(check_graph("i", graph, sparsifier, guarantee).checks)

    assert not faults(drawn, theorem)
    assert faults(drawn.reweighted(drawn.weights / 20), theorem) == {"sampling_lower"}
    assert faults(drawn.reweighted(drawn.weights * 2), theorem) == {"sampling_upper"}
    assert faults(graph, theorem) == {"sampling_terms"}
    assert faults(drawn, budget) == {"budget_terms"}


def test_the_iterative_estimate_is_near_the_proved_one_and_marked(monkeypatch):
    graph = geometric(500, np.random.default_rng(0), degree=7)
    graph = graph[(graph.tails < 400) == (graph.heads < 400)]
    other = graph.reweighted(graph.weights * np.random.default_rng(1).uniform(0.5, 3, len(graph)))
    proved = spectral_bounds(graph, other)
    monkeypatch.setattr(spectral, "MAX_VERTICES", 0)
    estimate = spectral_bounds(graph, other)
    assert (proved.evidence, estimate.evidence) == ("proved", "numerical")
    assert proved.lower <= estimate.lower < estimate.upper <= proved.upper
    assert (estimate.lower, estimate.upper) == pytest.approx((proved.lower, proved.upper), rel=5e-3)
    checks = check_graph("i", graph, other, guarantees.BSS.at(d=4)).checks
    assert {c.claim.name for c in checks if c.claim.evidence == "numerical"} == {
        "bss_lower",
        "bss_upper",
    }


def test_a_large_cycle_against_its_path():
    bounds = spectral_bounds(nx.cycle_graph(20_000), nx.path_graph(20_000))
    assert (bounds.lower, bounds.upper) == pytest.approx((1 / 20_000, 1), rel=1e-3)


@pytest.mark.parametrize("claim", INEQUALITIES, ids=lambda claim: claim.name)
def test_each_inequality_holds_and_its_reverse_is_violated(claim):
    rng = np.random.default_rng(0)
    sides = [INEQUALITIES[claim](_operands("complex", 4, rng)) for _ in range(5)]
    assert not violated([check_inequality("i", claim, [excess(pair) for pair in sides])])
    assert violated([check_inequality("i", claim, [excess(pair[::-1]) for pair in sides])])


def test_loewner_heinz_fails_for_squares():
    (claim,) = (claim for claim in INEQUALITIES if claim.name == "loewner_heinz")
    case = _operands("real", 2, np.random.default_rng(0))
    case = replace(case, m=np.ones((2, 2)) + 1e-3 * np.eye(2), n=np.diag([1.0, 0]), share=2)
    assert violated([check_inequality("i", claim, [excess(INEQUALITIES[claim](case))])])


@pytest.mark.parametrize("decades", [3, 4, 6, 10])
@pytest.mark.parametrize("seed", range(4))
def test_a_large_rough_path_is_estimated_or_refused(seed, decades):
    weights = 10 ** np.random.default_rng(seed).uniform(-decades, decades, 4099)
    factors = np.r_[np.ones(100), 3, np.ones(2000), 0.2, np.ones(1997)]
    graph, other = (scipy.sparse.diags_array(w, offsets=1) for w in (weights, weights * factors))
    if decades > 5:
        with pytest.raises(TooLargeError, match="iterative"):
            spectral_bounds(graph, other)
    else:
        bounds = spectral_bounds(graph, other)
        assert (bounds.lower, bounds.upper) == pytest.approx((0.2, 3), rel=1e-2)
