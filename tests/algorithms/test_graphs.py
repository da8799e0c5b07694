import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from algorithms import sparsify_graph, sparsify_hypergraph, sparsify_with_costs
from harness.topics.sparsifiers.instances import GRAPHS
from harness.verify import spectral_bounds
from polynomials import TooLargeError
from tests.oracles import laplacian, random_graph, relative_spectrum


def spectrum(sparsifier, graph):
    return relative_spectrum(laplacian(sparsifier), laplacian(graph))


@pytest.mark.parametrize("family", GRAPHS)
def test_kappa_is_below_the_ramanujan_value(family):
    graph = GRAPHS[family](150, np.random.default_rng(0)).adjacency()
    sparsifier = sparsify_graph(graph, d=4).graph
    bounds = spectral_bounds(graph, sparsifier)
    assert 0.98 * 596 <= sparsifier.nnz // 2 <= 596
    assert 1 <= bounds.lower < bounds.upper <= 4.91


def test_refined_kappa_on_a_complete_graph():
    graph = np.ones((100, 100))
    assert spectrum(sparsify_graph(graph, refine=True).graph, graph)[-1] <= 3.0


@given(
    st.integers(0, 10**6),
    st.integers(2, 70),
    st.sampled_from([0.05, 0.3, 1]),
    st.sampled_from([0, 2, 15, 140]),
    st.sampled_from([1.1, 2, 4]),
)
def test_the_guarantee_on_any_graph(seed, size, density, decades, d):
    graph = random_graph(seed, size, density=density, decades=decades)
    rank = size - nx.number_connected_components(nx.from_numpy_array(graph))
    found = sparsify_graph(graph, d=d)
    bounds = spectral_bounds(graph, found.graph)
    assert not found.graph[graph == 0].any()
    assert np.count_nonzero(found.graph) // 2 <= math.ceil(d * rank - 1e-9)
    assert 1 <= bounds.lower <= bounds.upper <= ((d**0.5 + 1) / (d**0.5 - 1)) ** 2
    assert bounds.upper == pytest.approx(found.largest, rel=1e-8)


GRAPH = np.pad((random_graph(0, 24, decades=1) * 9).round() + 1 - np.eye(24), (1, 2)).astype(int)
LOOPS = GRAPH + np.eye(27, dtype=int)
FORMS = {
    "loops": (LOOPS, np.asarray),
    "triangle": (np.triu(GRAPH), np.asarray),
    "nested lists": (GRAPH.tolist(), np.asarray),
    "csr array": (scipy.sparse.csr_array(LOOPS), lambda h: h.toarray()),
    "lil matrix": (scipy.sparse.lil_matrix(GRAPH), lambda h: h.toarray()),
    "laplacian": (laplacian(GRAPH), lambda h: np.diag(h.diagonal()) - h),
    "sparse laplacian": (
        scipy.sparse.coo_array(laplacian(GRAPH)),
        lambda h: np.diag(h.diagonal()) - h.toarray(),
    ),
    "networkx": (nx.from_numpy_array(LOOPS), nx.to_numpy_array),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_comes_back_as_itself(form):
    graph, as_adjacency = FORMS[form]
    sparsifier = sparsify_graph(graph).graph
    assert type(sparsifier) is (np.ndarray if isinstance(graph, list) else type(graph))
    assert np.array_equal(as_adjacency(sparsifier), sparsify_graph(GRAPH).graph)
    assert 1 <= spectrum(as_adjacency(sparsifier), GRAPH)[0] < 1 + 1e-6


def test_networkx_keeps_its_names_and_attributes_and_is_not_modified():
    graph = nx.complete_graph("abcdefghijklmn")
    graph.add_node("alone", size=3)
    nx.set_edge_attributes(graph, "road", "kind")
    sparsifier = sparsify_graph(graph, d=2).graph
    assert dict(sparsifier.nodes(data=True)) == dict(graph.nodes(data=True))
    assert all(data["kind"] == "road" for *_, data in sparsifier.edges(data=True))
    assert not nx.get_edge_attributes(graph, "weight")


@pytest.mark.parametrize(
    "graph", [nx.star_graph(9), nx.path_graph(2), nx.cycle_graph(3), nx.empty_graph(3)]
)
def test_a_graph_within_its_budget_is_its_own_sparsifier(graph):
    adjacency = nx.to_numpy_array(graph) * 1e-310
    assert np.array_equal(sparsify_graph(adjacency).graph, adjacency)


def test_costs_and_colours_are_kept():
    graph = random_graph(0, 60, decades=3)
    cost, colours = 1 / (graph + np.eye(60)) ** 2, np.add.outer(range(60), range(60)) // 40
    sparsifier = sparsify_with_costs(graph, epsilon=0.7, costs=[cost], colours=colours).graph
    assert np.count_nonzero(sparsifier) // 2 <= math.ceil(4 * (59 + 4) / 0.49)
    totals = [
        (sparsifier * c).sum() / (graph * c).sum()
        for c in (cost, *(colours == k for k in range(3)))
    ]
    assert all(0.3 <= value <= 1.7 for value in [*totals, *spectrum(sparsifier, graph)])
    assert not 0.3 <= (sparsify_graph(graph).graph * cost).sum() / (graph * cost).sum() <= 1.7


def test_colours_by_attribute():
    graph = nx.complete_graph(30)
    nx.set_edge_attributes(graph, "grey", "colour")
    graph[3][7]["colour"] = "red"
    assert (
        0.1
        <= sparsify_with_costs(graph, epsilon=0.9, colours="colour").graph[3][7]["weight"]
        <= 1.9
    )


def test_hypergraph():
    members = [*combinations("abcdefghijk", 3), "abcdefgh", "a", "aab"]
    weights = np.arange(len(members)) % 5

    def cliques(values):
        return sum(
            v * np.outer(*[[c in m for c in "abcdefghijk"]] * 2)
            for m, v in zip(members, values, strict=True)
        )

    multipliers = sparsify_hypergraph(members, epsilon=0.8, weights=weights).weights
    values = spectrum(cliques(weights * multipliers), cliques(weights))
    assert np.count_nonzero(multipliers) <= 63
    assert 0.2 <= values[0] <= values[-1] <= 1.8


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (np.ones((2, 3)), "square"),
        ([[0, -1], [-1, 0]], r"\(0, 1\).*negative"),
        ([[0, np.nan], [1, 0]], "not finite"),
        ([[0, 1j], [1j, 0]], "real"),
        (nx.Graph([(0, 1, {"weight": -2})]), r"edge \(0, 1\).*negative"),
        (nx.Graph([(0, 1, {"weight": "heavy"})]), "real"),
    ],
)
def test_bad_graphs_are_named(graph, cause):
    with pytest.raises(ValueError, match=cause):
        sparsify_graph(graph)


def test_a_large_graph_is_refused_but_isolated_vertices_are_free():
    with pytest.raises(TooLargeError, match=r"4,000 vertices.*Instead"):
        sparsify_graph(scipy.sparse.eye_array(100_000, k=1), method="bss")
    lonely = scipy.sparse.coo_array(([2.0], ([5], [10**8])), shape=(10**9, 10**9))
    assert sparsify_graph(lonely).graph.nnz == 2
