from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import effective_resistances, resistances, voltages
from algorithms.kernels import threads
from algorithms.laplacian_solver import LaplacianSolver
from harness.topics.sparsifiers.instances import geometric, rough_grid
from polynomials import TooLargeError
from tests.oracles import laplacian, random_graph


def by_pseudoinverse(graph, pairs):
    inverse, network = np.linalg.pinv(laplacian(graph), hermitian=True, rtol=1e-12), nx.Graph(graph)
    return [
        inverse[u, u] + inverse[v, v] - 2 * inverse[u, v] if nx.has_path(network, u, v) else np.inf
        for u, v in pairs
    ]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(2, 14), st.sampled_from([0.15, 0.6]))
def test_every_route_against_the_pseudoinverse(seed, size, density):
    graph = random_graph(seed, size, density=density, decades=1.5)
    pairs = [*combinations(range(size), 2), (1, 1), (1, 0)]
    expected = by_pseudoinverse(graph, pairs)
    assert effective_resistances(graph, pairs) == pytest.approx(expected, rel=1e-8)
    assert effective_resistances(graph, pairs, epsilon=0.6, rng=seed) == pytest.approx(
        expected, rel=0.6
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(resistances, "MAX_VERTICES", 0)
        assert effective_resistances(graph, pairs) == pytest.approx(expected, rel=1e-8)


def test_series_resistances_over_200_orders_of_magnitude():
    weights = [1e100, 1e-100, 1e100, 1, 3e100]
    graph = nx.Graph([(f"v{k}", f"v{k + 1}", {"weight": w}) for k, w in enumerate(weights)])
    assert effective_resistances(graph, graph.edges) * weights == pytest.approx(1)
    assert effective_resistances(graph, [("v2", "v5")]) == pytest.approx(1)


def test_the_sketch_is_unbiased_and_the_same_on_any_number_of_threads(monkeypatch):
    graph = geometric(60, np.random.default_rng(0), degree=12)
    graph = graph.induced_subgraph(graph.vertices())
    exact = effective_resistances(graph, np.column_stack([graph.tails, graph.heads]))

    def sketch():
        rng = np.random.default_rng(0)
        return voltages.sketched(graph, graph.tails, graph.heads, 1500, 1e-4, rng, 9, None)

    alone = sketch()
    monkeypatch.setattr(threads, "_THREADS_FROM", 0)
    monkeypatch.setattr(threads, "core_count", lambda: 3)
    assert np.array_equal(sketch(), alone)
    assert alone == pytest.approx(exact, rel=0.15)
    assert alone @ graph.weights == pytest.approx(exact @ graph.weights, rel=0.01)


def test_the_solver_converges_on_a_rough_grid_and_says_when_it_cannot():
    grid, currents = rough_grid(60, np.random.default_rng(0)), np.r_[1, np.zeros(3598), -1]
    solver = LaplacianSolver(grid)
    assert abs(grid.laplacian() @ solver.solve(currents, 1e-9) - currents).max() < 1e-5
    with pytest.raises(ValueError, match="did not reach"):
        solver.solve(currents, 1e-30)


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [([(0, 3)], "outside"), ([(0, -1)], "outside"), ([0, 1], "pairs"), ([(0.5, 1)], "pairs")],
)
def test_bad_pairs_are_named(pairs, cause):
    with pytest.raises(ValueError, match=cause):
        effective_resistances(np.ones((3, 3)), pairs)


def test_a_costly_sketch_is_refused():
    with pytest.raises(TooLargeError, match="max_work"):
        effective_resistances(np.ones((3, 3)), [(0, 1)], epsilon=1e-4)


def path(weights):
    return scipy.sparse.diags_array([weights, weights], offsets=[1, -1])


def test_a_bridge_that_rounds_away_is_never_answered_wrongly():
    assert effective_resistances(path([1, 1e-17, 1]), [(1, 2)], epsilon=0.3) == pytest.approx(1e17)
    with pytest.raises(TooLargeError, match="lighter"):
        effective_resistances(path(np.r_[1, 1e-17, np.ones(4100)]), [(1, 2)], epsilon=0.3)


def test_a_long_rough_path():
    weights = 10 ** np.random.default_rng(0).uniform(-3, 3, 49_999)
    found = effective_resistances(path(weights), [(0, 49_999)])
    assert found == pytest.approx((1 / weights).sum(), rel=1e-6)
