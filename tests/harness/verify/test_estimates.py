"""Spectral bounds for graphs that are too large for the dense proof."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import geometric
from harness.topics.sparsifiers.spectrum_checks import check_graph
from harness.verify import spectral, spectral_bounds
from polynomials import TooLargeError


def test_the_iterative_estimate_is_near_the_proved_one_and_marked(monkeypatch):
    graph = geometric(500, np.random.default_rng(0), degree=7)
    graph = graph[(graph.tails < 400) == (graph.heads < 400)]
    other = graph.reweighted(graph.weights * np.random.default_rng(1).uniform(0.5, 3, len(graph)))
    proved = spectral_bounds(graph, other)
    monkeypatch.setattr(spectral, "MAX_VERTICES", 0)
    estimate = spectral_bounds(graph, other, max_memory=0)
    assert (proved.evidence, estimate.evidence) == ("proved", "numerical")
    assert proved.lower <= estimate.lower < estimate.upper <= proved.upper
    assert (estimate.lower, estimate.upper) == pytest.approx((proved.lower, proved.upper), rel=5e-3)
    checks = check_graph("i", graph, other, Guarantee.of("bss", d=4), max_memory=0).checks
    assert {c.claim.name for c in checks if c.claim.evidence == "numerical"} == {
        "bss_lower",
        "bss_upper",
    }


def test_a_large_cycle_against_its_path():
    bounds = spectral_bounds(nx.cycle_graph(20_000), nx.path_graph(20_000), max_memory=0)
    assert (bounds.lower, bounds.upper) == pytest.approx((1 / 20_000, 1), rel=1e-3)


@pytest.mark.parametrize("decades", [3, 4, 6, 10])
@pytest.mark.parametrize("seed", range(2))
def test_a_large_rough_path_is_proved_and_without_memory_estimated_or_refused(seed, decades):
    weights = 10 ** np.random.default_rng(seed).uniform(-decades, decades, 4099)
    factors = np.r_[np.ones(100), 3, np.ones(2000), 0.2, np.ones(1997)]
    graph, other = (scipy.sparse.diags_array(w, offsets=1) for w in (weights, weights * factors))
    bounds = spectral_bounds(graph, other)
    assert bounds.evidence == "proved"
    assert 0.1999 < bounds.lower <= 0.2 < 3 <= bounds.upper < 3.0015
    if decades > 5:
        with pytest.raises(TooLargeError, match="iterative"):
            spectral_bounds(graph, other, max_memory=0)
    else:
        bounds = spectral_bounds(graph, other, max_memory=0)
        assert (bounds.lower, bounds.upper) == pytest.approx((0.2, 3), rel=1e-2)
