from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from algorithms.inputs.graphs import as_edges
from harness.topics.sparsifiers.expander_checks import (
    check_mixing,
    check_ramanujan,
    check_test_vectors,
)
from harness.topics.sparsifiers.expanders import lubotzky_phillips_sarnak, paley
from harness.topics.sparsifiers.instances import complete
from harness.verify.bounds import as_interval
from harness.verify.spectral import Extremes, graph_extremes
from tests.oracles import laplacian, violated

PALEY = paley(29)


def with_kappa(kappa, evidence="proved"):
    return Extremes(as_interval(1), as_interval(kappa), evidence)


def ramanujan(graph, degree):
    return check_ramanujan("i", graph, degree, graph_extremes(complete(graph.size), graph))


@pytest.mark.parametrize(("p", "q"), [(11, 7), (5, 11)])
def test_lps_graphs_have_the_groups_order_and_are_ramanujan(p, q):
    graph = lubotzky_phillips_sarnak(p, q)
    assert graph.size == q * (q * q - 1) // 2
    assert not violated(ramanujan(graph, p + 1))


def test_the_paley_spectrum_is_the_known_one():
    assert float(ramanujan(PALEY, 14)[1].measured) == pytest.approx((1 + 29**0.5) / 2)


def test_other_graphs_are_not_ramanujan():
    ring, _ = as_edges(nx.circulant_graph(40, [1, 2]))
    assert violated(ramanujan(ring, 4)) == {"ramanujan_spectrum"}
    assert violated(ramanujan(PALEY[1:], 14)) == {"is_regular"}


def test_mixing_fails_when_an_edge_is_made_heavy():
    extremes = graph_extremes(complete(29), PALEY)
    sides = [np.r_[1, -1, np.zeros(27)], np.arange(29) % 3 - 1]
    heavy = PALEY.reweighted(PALEY.weights * np.r_[9, np.ones(len(PALEY) - 1)])
    assert not violated([check_mixing("i", PALEY, extremes, sides)])
    assert violated([check_mixing("i", heavy, extremes, sides)]) == {"expander_mixing"}


def test_the_test_vectors_are_the_papers():
    adjacency = PALEY.adjacency().toarray()
    x, y = (np.eye(29)[0] + sign * adjacency[0] / 14**0.5 for sign in (1, -1))
    low, high = (v @ laplacian(adjacency) @ v / (29 * v.var()) for v in (x, y))
    checks = check_test_vectors("i", PALEY, graph_extremes(complete(29), PALEY))
    assert not violated(checks)
    assert float(checks[0].measured) == pytest.approx(high / low)


def test_the_test_vectors_refute_a_false_kappa():
    assert violated(check_test_vectors("i", PALEY, with_kappa(Fraction(11, 10)))) == {
        "test_vectors_within"
    }
    faint = PALEY.reweighted(np.where(PALEY.tails == 0, 1e-3, 1))
    assert violated(check_test_vectors("i", faint, with_kappa(Fraction(3, 2)))) == {
        "test_vectors_apart"
    }


def test_an_estimate_is_not_passed_on_as_a_proof():
    estimate, sides = with_kappa(3, "numerical"), [np.arange(29) % 3 - 1]
    checks = [
        check_ramanujan("i", PALEY, 14, estimate)[1],
        check_mixing("i", PALEY, estimate, sides),
    ]
    checks += check_test_vectors("i", PALEY, estimate)
    assert {check.claim.evidence for check in checks} == {"numerical"}
