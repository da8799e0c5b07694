"""Each checker accepts a true answer and finds a corrupted one violated."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import algorithms
from algorithms.inputs.graphs import Edges
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.history_checks import check_history, graph_spectrum, rows_spectrum
from harness.topics.sparsifiers.instances import barbell, complete, hyperedges
from harness.topics.sparsifiers.spectrum_checks import check_graph, check_hypergraph, check_sums
from polynomials import TooLargeError
from polynomials.exact.arrays import ExactArray
from tests import oracles
from tests.oracles import integer_rows, psd_matrices, violated

GRAPH = barbell(40, None)
GOOD = algorithms.sparsify_graph(GRAPH).graph
BSS = Guarantee.of("bss", d=4)


def faults(sparsifier):
    return violated(check_graph("i", GRAPH, sparsifier, BSS).checks)


def with_edge(edges, tail, head, weight):
    return Edges(
        40, np.r_[edges.tails, tail], np.r_[edges.heads, head], np.r_[edges.weights, weight]
    )


def test_corrupted_graphs():
    is_bridge = (GOOD.tails == 0) & (GOOD.heads == 20)
    spare = GRAPH[~np.isin(GRAPH.keys(), GOOD.keys())]
    assert not faults(GOOD)
    assert faults(GOOD.reweighted(GOOD.weights * (1 - 1e-6))) == {"bss_lower"}
    assert faults(GOOD.reweighted(GOOD.weights * np.where(is_bridge, 10, 1))) == {"bss_upper"}
    assert faults(GOOD[~is_bridge]) == {"keeps_connections", "bss_lower"}
    assert faults(with_edge(GOOD, spare.heads[0], spare.tails[0], 1e-99)) == {"bss_terms"}
    for edge in [(1, 21, 1), (0, 20, 1), (0, 42, 1), (spare.tails[0], spare.heads[0], -1e-99)]:
        assert faults(with_edge(GOOD, *edge)) == {"valid_weights"}
    assert faults(GOOD.reweighted(GOOD.weights * np.nan)) == {"valid_weights"}


def test_a_budget_that_allows_every_edge_is_vacuous():
    checks = check_graph("i", GRAPH, GRAPH, Guarantee.of("bss", d=10)).checks
    assert not violated(checks)
    assert [check.claim.name for check in checks if check.vacuous] == [
        "bss_terms",
        "bss_lower",
        "bss_upper",
    ]


ROWS = integer_rows(0, (200, 4), is_complex=True)[:, [0, 1, 2, 3, 0]]
STACK = psd_matrices(0, 200, 3, 2)
SUMS = {
    "bss": (BSS, ROWS, ROWS, lambda: algorithms.bss(ROWS)),
    "epsilon": (
        Guarantee.of("epsilon", epsilon=0.4),
        ROWS,
        ROWS,
        lambda: algorithms.bss(ROWS, epsilon=0.4),
    ),
    "simple": (Guarantee("simple"), ROWS, ROWS, lambda: algorithms.bss(ROWS, schedule="simple")),
    "dual_set": (
        Guarantee.of("dual_set", r=9),
        ROWS,
        None,
        lambda: algorithms.dual_set(ROWS, None, 9),
    ),
    "psd": (
        Guarantee.of("psd", epsilon=0.6),
        STACK,
        STACK,
        lambda: algorithms.sparsify_psd(STACK, epsilon=0.6),
    ),
}


def assert_each_claim_can_fail(name, faults, weights):
    assert not faults(weights)
    assert faults(weights / 50) == {f"{name}_lower"}
    assert faults(weights * 500) == {f"{name}_upper"}
    assert faults(weights + 1e-99) == {f"{name}_terms"}


@pytest.mark.parametrize("name", SUMS)
def test_corrupted_sums(name):
    guarantee, lower, upper, solve = SUMS[name]
    lower, upper = ExactArray.of(lower), None if upper is None else ExactArray.of(upper)

    def faults(weights):
        return violated(check_sums("i", lower, upper, weights, guarantee).checks)

    weights = solve().weights
    assert_each_claim_can_fail(name, faults, weights)
    assert faults(-weights) == faults(weights[1:]) == {"valid_weights"}
    assert faults(0 * weights) == faults(np.eye(200)[0]) == {f"{name}_lower"}


def test_proved_eigenvalues_of_sums_agree_with_floating_point():
    weights, rows = algorithms.bss(ROWS).weights, ExactArray.of(ROWS)
    extremes = check_sums("i", rows, rows, weights, BSS).extremes
    found = float(extremes.least.lower), float(extremes.largest.upper)
    assert found == pytest.approx(oracles.rows_spectrum(ROWS, weights)[[0, -1]], rel=1e-10)


def test_corrupted_hypergraph():
    members, ones = hyperedges(10, 200, np.random.default_rng(0)), np.ones(200)
    guarantee = Guarantee.of("hypergraph", epsilon=0.8)
    assert_each_claim_can_fail(
        "hypergraph",
        lambda weights: violated(check_hypergraph("i", members, ones, weights, guarantee).checks),
        algorithms.sparsify_hypergraph(members, epsilon=0.8).weights,
    )


def test_corrupted_totals():
    graph, guarantee = complete(30), Guarantee.of("costs", epsilon=0.9)
    cost = np.eye(len(graph))[7]
    sparsifier = algorithms.sparsify_with_costs(
        graph, epsilon=0.9, costs=[graph.reweighted(cost).adjacency()]
    ).graph
    weights = sparsifier.adjacency().toarray()[graph.tails, graph.heads]

    def faults(weights, costs=(cost,)):
        return violated(
            check_graph("i", graph, graph.reweighted(weights), guarantee, costs=costs).checks
        )

    assert faults(weights * (1 - cost)) == {"totals_kept"}
    assert_each_claim_can_fail("costs", lambda weights: faults(weights) - {"totals_kept"}, weights)


@pytest.mark.parametrize("is_graph", [False, True])
def test_corrupted_history(is_graph):
    if is_graph:
        instance = complete(9)
        history = algorithms.sparsify_graph(instance, schedule="one_step").history
    else:
        instance = ExactArray.of(ROWS)
        history = algorithms.bss(instance, schedule="one_step").history
    spectrum = (graph_spectrum if is_graph else rows_spectrum)(instance)

    def faults(**changes):
        return violated(check_history("i", spectrum, len(instance), replace(history, **changes)))

    assert not faults()
    assert faults(weights=history.weights * 9) == {"barriers_enclose"}
    assert faults(weights=np.r_[history.weights[:-1], 0]) == {
        "potentials_never_rise",
        "history_error",
    }
    assert faults(eigenvalues=history.eigenvalues * (1 + 1e-6)) == {"history_error"}
    barriers = history.barriers.copy()
    barriers[1, 1] = barriers[0, 1] + 1  # too short a shift to make room for any term
    assert "scores_average" in faults(barriers=barriers)


def test_a_typed_d_is_not_rounded_up():
    (terms,) = Guarantee.of("bss", d=1.1).judge("i", (10, 10), (11, 99), None)
    assert terms.bound == Fraction(11)


@pytest.mark.parametrize("weight", [5e-324, 1e-320, 1.0, 1.7e308])
def test_a_hyperedges_weight_is_not_rounded_by_underflow(weight):
    def check(factor):
        weights, guarantee = np.full(2, weight), Guarantee.of("hypergraph", epsilon=0.25)
        return check_hypergraph("i", [[0, 1, 2], [2, 3]], weights, np.array([factor, 1]), guarantee)

    assert violated(check(1.4).checks) == {"hypergraph_upper"}
    assert violated(check(0.6).checks) == {"hypergraph_lower"}
    assert float(check(1.2).extremes.largest.upper) == pytest.approx(1.2)
    with pytest.raises(TooLargeError, match="range of floats"):
        check(5e-324)


def test_a_budget_has_no_claims_on_the_spectrum():
    checks = check_graph("i", GRAPH, GOOD, Guarantee.of("budget", d=4)).checks
    assert [check.claim.name for check in checks] == [
        "budget_terms",
        "valid_weights",
        "keeps_connections",
    ]
    assert checks[0].claim.source == "barrierlab's own guarantee"
