"""Resistances and sampled graphs: each checker accepts a true answer and rejects a wrong one."""

import numpy as np
import pytest

import algorithms
from harness.topics.sparsifiers import resistance_checks as resistances
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import circuits, complete
from harness.topics.sparsifiers.spectrum_checks import check_graph
from tests.oracles import violated

CIRCUITS = circuits(np.random.default_rng(0))


def test_resistances():
    graph, true = complete(6), np.full(15, 1 / 3)
    assert resistances.by_inversion(graph)[graph.tails, graph.heads] == pytest.approx(true)
    assert not violated(
        [*resistances.check_edges("i", graph, true), resistances.check_known("i", true, true)]
    )
    assert violated(resistances.check_edges("i", graph, true * 1.000001)) == {
        "foster_sum",
        "resistance_trace",
    }
    assert violated(resistances.check_edges("i", graph, true + np.r_[0.01, -0.01, [0] * 13])) == {
        "least_resistance",
        "resistance_trace",
    }
    for known in (true * 1.000001, np.r_[np.inf, true[1:]]):
        assert violated([resistances.check_known("i", true, known)]) == {"resistance_error"}


def test_the_exact_inverse_gives_the_closed_forms():
    vertices, links = np.arange(40), 1 / CIRCUITS["path"].weights
    apart, spokes = abs(vertices[:, None] - vertices), np.r_[0, links]
    known = {
        "path": np.array([[links[u:v].sum() for v in vertices] for u in vertices]),
        "star": spokes[:, None] + spokes,
        "cycle": apart * (40 - apart) / 40,
    }
    for name, table in known.items():
        found = resistances.by_inversion(CIRCUITS[name])
        assert np.triu(found, 1) == pytest.approx(np.triu(table, 1), rel=1e-12, abs=0)


def test_a_light_edges_resistance_is_checked_though_fosters_sum_misses_it():
    graph = complete(6).reweighted(np.r_[1e-30, np.ones(14)])
    true = resistances.by_inversion(graph)[graph.tails, graph.heads]
    assert not violated(resistances.check_edges("i", graph, true))
    true[0] *= 1.001
    assert violated(resistances.check_edges("i", graph, true)) == {"resistance_trace"}


def test_sampled_graphs():
    graph = complete(200)
    theorem, budget = Guarantee.of("sampling", epsilon=0.9, alpha=1), Guarantee.of("budget", d=3)
    drawn = algorithms.sparsify_graph(graph, epsilon=0.9, method="resistance", rng=0).graph

    def faults(sparsifier, guarantee):
        return violated(check_graph("i", graph, sparsifier, guarantee).checks)

    assert not faults(drawn, theorem)
    assert faults(drawn.reweighted(drawn.weights / 20), theorem) == {"sampling_lower"}
    assert faults(drawn.reweighted(drawn.weights * 2), theorem) == {"sampling_upper"}
    assert faults(graph, theorem) == {"sampling_terms"}
    assert faults(drawn, budget) == {"budget_terms"}
