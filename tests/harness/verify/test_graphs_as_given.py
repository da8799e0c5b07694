"""A proof is about the pair exactly as it was given, and the constructions read it alike."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.sparse import csgraph

from algorithms import effective_resistances, sparsify_graph
from algorithms.inputs.graphs import merge_arcs
from harness.verify import spectral_bounds
from tests.oracles import laplacian, random_graph

PATH = nx.to_numpy_array(nx.path_graph(4))
COMPLETE = 1 - np.eye(6)


def edge(weight, dtype=None):
    return np.array([[0, weight], [weight, 0]], dtype=dtype)


def off_symmetric(factor):
    graph = COMPLETE.copy()
    graph[0, 1] *= factor
    return graph


@pytest.mark.parametrize(
    ("graph", "other", "cause"),
    [
        (PATH, laplacian(PATH) + 1e-5 * np.eye(4), "row 0 sums to 1e-05"),
        (PATH, laplacian(PATH) + 1e-15 * np.eye(4), "no Laplacian"),
        (PATH, laplacian(PATH / 7) + 1e-14 * np.eye(4), "no Laplacian"),
        (PATH, laplacian(PATH) + 0.1 * np.eye(4), "no Laplacian"),
        (PATH, laplacian(PATH.astype(int) * 2**60) + np.eye(4, dtype=int), "no Laplacian"),
        (PATH, laplacian(np.triu(PATH)), "column 0"),
        (COMPLETE, laplacian(off_symmetric(1 + 1e-6)), "column 0"),
        (COMPLETE, off_symmetric(1.0002), "0 and 1 are joined by 1.0002 one way and 1 the"),
        (COMPLETE, off_symmetric(0), "not symmetric"),
        (nx.path_graph(3), nx.DiGraph([(0, 1), (1, 0), (1, 2)]), "not symmetric"),
        (edge(1), edge(Fraction(1, 10**400)), "too small"),
        (pd.DataFrame(PATH), pd.DataFrame(PATH)[[1, 0, 2, 3]], "different orders"),
        (
            pd.DataFrame(PATH),
            pd.DataFrame(PATH).iloc[[1, 0, 2, 3], [1, 0, 2, 3]],
            "different orders",
        ),
    ],
)
def test_what_would_have_to_be_altered_is_refused(graph, other, cause):
    for pair in ((graph, other), (other, graph)):
        with pytest.raises(ValueError, match=cause):
            spectral_bounds(*pair)


def repeated(values):
    return scipy.sparse.coo_array((values, ([0] * len(values), [1] * len(values))), shape=(2, 2))


LONG = np.longdouble(1) + np.finfo(np.longdouble).eps


@pytest.mark.parametrize(
    ("graph", "other", "ratio"),
    [
        (nx.path_graph(2), nx.MultiGraph([(0, 1), (1, 0), (0, 1)]), 3),
        (nx.path_graph(2), nx.MultiDiGraph([(0, 1), (1, 0)] * 2), 2),
        (nx.path_graph(2), nx.DiGraph([(1, 0)]), 1),
        (edge(1), repeated([1, 2.0**-60]), 1 + Fraction(1, 2**60)),
        (edge(1), repeated([1] + [2.0**-53] * 999), 1 + Fraction(999, 2**53)),
        (edge(1), repeated([True, True]), 1),
        (edge(2**53), edge(2**53 + 1), 1 + Fraction(1, 2**53)),
        (edge(2.0**53), [[0.0, 2**53 + 1], [2**53 + 1, 0.0]], 1 + Fraction(1, 2**53)),
        (edge(2**53), nx.Graph([(0, 1, {"weight": np.int64(2**53 + 1)})]), 1 + Fraction(1, 2**53)),
        (edge(1 / 3), edge(Fraction(1, 3)), Fraction(1, 3) / Fraction(1 / 3)),
        (edge(1), laplacian(edge(Fraction(1, 3))), Fraction(1, 3)),
        (edge(1), edge(LONG, np.longdouble), Fraction(*LONG.as_integer_ratio())),
    ],
)
def test_the_bounds_enclose_the_exact_ratio(graph, other, ratio):
    for pair, exact in (((graph, other), ratio), ((other, graph), 1 / Fraction(ratio))):
        bounds = spectral_bounds(*pair)
        assert bounds.evidence == "proved"
        assert bounds.lower <= exact <= bounds.upper <= bounds.lower * (1 + 1e-11)


def test_the_bounds_hold_for_either_of_two_close_directions():
    bounds = spectral_bounds(edge(1), [[0, 1], [1 + 1e-5, 0]])
    assert 1 - 1e-9 < bounds.lower <= 1 < 1 + 1e-5 <= bounds.upper < 1 + 1.001e-5


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_laplacians_that_libraries_make_are_taken(dtype):
    graph = random_graph(0, 40, decades=3).astype(dtype)
    for matrix in (csgraph.laplacian(graph), nx.laplacian_matrix(nx.Graph(graph.astype(float)))):
        assert spectral_bounds(graph, matrix).lower == 1
        assert spectral_bounds(graph, matrix / 3).upper == pytest.approx(1 / 3, rel=1e-6)
        assert 1 <= spectral_bounds(matrix, sparsify_graph(matrix).graph).lower < 1 + 1e-6


def test_constructions_add_parallel_edges():
    tripled = nx.MultiGraph([(0, 1)] * 3)
    assert sparsify_graph(tripled).graph[0][1]["weight"] == 3
    assert effective_resistances(tripled, [(0, 1)]) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("graph", "weight", "warning"),
    [
        (off_symmetric(1.0002), 1, "averaged"),
        (off_symmetric(0), 1, "averaged"),
        (COMPLETE + np.triu(COMPLETE), 3, "added"),
        (laplacian(COMPLETE) + 1e-5 * np.eye(6), 1, "diagonal replaced"),
    ],
)
def test_constructions_say_what_they_adjust(graph, weight, warning):
    with pytest.warns(UserWarning, match=warning):
        assert abs(sparsify_graph(graph).graph[2, 3]) == weight


def test_a_files_arcs_are_merged_tolerantly_with_a_note():
    for back, weight, note in [(1.00001, 1.000005, "averaged"), (1.0002, 2.0002, "added")]:
        merged = merge_arcs(2, [0, 1], [1, 0], [1, back])
        assert merged.edges.weights == pytest.approx([weight], rel=1e-12)
        assert note in merged.adjustments[0]
    assert merge_arcs(2, [0, 1], [1, 0], [1, 1]).adjustments == ()
