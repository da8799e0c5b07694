from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.inputs.graphs import Edges
from algorithms.inputs.ordering import plan_factor
from harness.topics.sparsifiers.instances import geometric
from harness.verify import spectral, spectral_bounds
from harness.verify.sparse import cholesky, proof
from tests.oracles import is_semidefinite, laplacian, random_graph

exact = np.frompyfunc(Fraction, 1, 1)


def sparse_bounds(graph, other, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spectral, "MAX_VERTICES", 0)
        return spectral_bounds(graph, other, **options)


def assert_encloses(bounds, lower, upper):
    assert (bounds.evidence, bounds.reason) == ("proved", None)
    assert lower * (1 - 5e-4) <= bounds.lower <= lower * (1 + 1e-8)
    assert upper * (1 - 1e-8) <= bounds.upper <= upper * (1 + 5e-4)


@settings(max_examples=50)
@given(st.integers(0, 10**6), st.integers(2, 8), st.sampled_from([0, 3, 12, 60]), st.booleans())
def test_bounds_hold_in_exact_arithmetic(seed, size, decades, is_close):
    graph, other = (random_graph(seed + k, size, decades=decades) for k in (0, 1))
    other = graph * random_graph(seed, size, decades=1) if is_close else other
    bounds, slack = sparse_bounds(graph, other), 1 + Fraction(1, 2_000)
    whole, part = laplacian(exact(graph)), laplacian(exact(other))
    lower, upper = Fraction(bounds.lower), Fraction(bounds.upper)
    assert bounds.evidence == "proved"
    assert is_semidefinite(part - lower * whole)
    assert is_semidefinite(upper * whole - part)
    assert not is_semidefinite(part - lower * slack * whole)
    assert not is_semidefinite(upper / slack * whole - part)


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.integers(10, 90),
    st.sampled_from([0.03, 0.2, 1]),
    st.sampled_from([0, 4, 140]),
)
def test_bounds_agree_with_the_dense_proof(seed, size, density, decades):
    graph = random_graph(seed, size, density=density, decades=decades)
    other = graph * random_graph(seed + 1, size, density=0.8, decades=1)
    dense = spectral_bounds(graph, other)
    assert_encloses(sparse_bounds(graph, other), dense.lower, dense.upper)


@pytest.mark.parametrize("factor", [1.01, 1e9, 0.99, 1e-9])
def test_one_bad_edge_in_a_large_graph_is_found_even_if_the_estimate_misses_it(monkeypatch, factor):
    graph = geometric(4_200, np.random.default_rng(0), degree=14)
    weights, edge = graph.weights.copy(), 12_345
    weights[edge] *= factor
    currents = np.zeros(graph.size)
    currents[[graph.tails[edge], graph.heads[edge]]] = 1, -1
    potentials, _ = scipy.sparse.linalg.cg(graph.laplacian(), currents, rtol=1e-11)
    extreme = 1 + (factor - 1) * graph.weights[edge] * (currents @ potentials)
    expected = min(extreme, 1), max(extreme, 1)
    assert_encloses(spectral_bounds(graph, graph.reweighted(weights)), *expected)

    def blind(search, rough_inverse):
        search._climb(search._vector, None)

    monkeypatch.setattr(proof._Search, "estimate", blind)
    assert_encloses(spectral_bounds(graph, graph.reweighted(weights)), *expected)


def test_a_long_path_against_its_cycle():
    ring = np.arange(20_000)
    cycle = Edges.from_arcs(len(ring), ring, np.roll(ring, 1), None)
    assert_encloses(spectral_bounds(cycle, cycle[1:]), 1 / len(ring), 1)


def test_a_factor_that_does_not_fit_is_never_made(monkeypatch):
    graph, other = random_graph(0, 60, decades=1), random_graph(1, 60, decades=1)
    dense = spectral_bounds(graph, other)
    monkeypatch.setattr(proof, "Cholesky", None)
    bounds = sparse_bounds(graph, other, max_memory=10_000)
    assert bounds.evidence == "numerical"
    assert "max_memory allows" in bounds.reason
    assert (bounds.lower, bounds.upper) == pytest.approx((dense.lower, dense.upper), rel=1e-3)
    with pytest.raises(ValueError, match=r"lighter.*max_memory"):
        sparse_bounds(*(random_graph(k, 9, decades=99) for k in (0, 1)), max_memory=0)
    with pytest.raises(ValueError, match="number of bytes"):
        spectral_bounds(graph, other, max_memory="4 GB")


def test_large_rounding_errors_or_a_wrong_factor_prove_nothing(monkeypatch):
    pair = random_graph(0, 30, density=0.5), random_graph(1, 30, density=0.5)
    monkeypatch.setattr(cholesky, "UNIT", 1e-3)
    assert "ill-conditioned" in sparse_bounds(*pair).reason
    monkeypatch.setattr(cholesky, "_factorise", lambda *_: -1)
    with pytest.raises(FloatingPointError, match="does not reproduce"):
        sparse_bounds(*pair)


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(17, 17), nx.gnp_random_graph(420, 0.1, seed=0), nx.star_graph(40)]
)
def test_the_factor_and_its_predicted_size_against_a_dense_one(graph):
    dense = laplacian(nx.to_numpy_array(graph)) + np.eye(len(graph))
    plan = plan_factor(scipy.sparse.csr_array(dense != 0))
    dense = dense[np.ix_(plan.order, plan.order)]
    matrix, lower = scipy.sparse.csr_array(dense), scipy.linalg.cholesky(dense, lower=True)
    factor, probe = cholesky.Cholesky(plan, [matrix, matrix]), np.arange(len(graph), dtype=float)
    assert factor.factorise([(1, matrix)], 0 * probe) is None
    assert factor.solve(dense @ probe) == pytest.approx(probe, abs=1e-9)
    bound = (np.count_nonzero(lower, axis=1) + 2) * (abs(lower) @ abs(lower).T).sum(axis=1)
    assert factor.rounding(probe)[0] * 2**53 == pytest.approx(bound)
    assert np.count_nonzero(lower) <= plan.heights @ plan.widths <= 4 * np.count_nonzero(lower)
    direction = factor.bad_direction(factor.factorise([(1, matrix)], 0 * probe + 1.5))
    assert direction @ dense @ direction <= 1.5 * direction @ direction
