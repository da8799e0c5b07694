import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from algorithms import sample_by_leverage, sample_entries, sampling, sparsify_graph
from harness.topics.sparsifiers.instances import geometric
from harness.verify import spectral_bounds
from tests.oracles import integer_rows, psd_matrices, random_graph, relative_spectrum, rows_spectrum


def sampled(graph, **options):
    return sparsify_graph(graph, method="resistance", **options).graph


def kappa(graph, sparsifier):
    bounds = spectral_bounds(graph, sparsifier)
    return bounds.upper / bounds.lower


@given(
    st.integers(0, 10**6),
    st.integers(2, 50),
    st.sampled_from([0.06, 0.3, 1]),
    st.sampled_from([0, 2, 20]),
    st.sampled_from([1.01, 1.5, 4]),
)
def test_budget_mode_keeps_its_budget_and_every_component(seed, size, density, decades, d):
    graph = random_graph(seed, size, density=density, decades=decades)
    sparsifier = sampled(graph, d=d, rng=seed)
    before, after = (list(nx.connected_components(nx.Graph(g))) for g in (graph, sparsifier))
    assert before == after
    assert np.count_nonzero(sparsifier) // 2 <= math.ceil(d * (size - len(before)) - 1e-9)
    assert sparsifier.min() >= 0
    assert not sparsifier[graph == 0].any()
    assert np.array_equal(sparsifier, sampled(graph, d=d, rng=seed))


@pytest.mark.parametrize("options", [{"d": 5}, {"d": 12}])
def test_sketched_leverages_sample_as_well_as_exact_ones(monkeypatch, options):
    graph = geometric(300, np.random.default_rng(0))
    exact = kappa(graph, sampled(graph, rng=0, **options))
    monkeypatch.setattr(sampling, "MAX_VERTICES", 0)
    assert kappa(graph, sampled(graph, rng=0, **options)) < 1.5 * exact < 9


def test_a_complete_graph_is_not_sampled_in_a_lattice():
    graph = np.ones((200, 200))
    assert kappa(graph, sampled(graph, d=10, rng=0)) < 3.5


def test_the_theorems_mode():
    graph = random_graph(0, 200, decades=2)
    sparsifier = sampled(graph, epsilon=0.8, rng=0)
    bounds = spectral_bounds(graph, sparsifier)
    assert np.count_nonzero(sparsifier) // 2 <= 8 * 199 * math.log(199) / 0.64 + 1
    assert 0.2 <= bounds.lower < 1 < bounds.upper <= 1.8
    assert np.array_equal(sampled(graph, epsilon=0.1), graph)


def test_vectors_and_matrices():
    rows, stack = integer_rows(0, (3000, 6), is_complex=True), psd_matrices(0, 400, 4, 2)
    weights = sample_by_leverage(rows, epsilon=0.5, rng=0).weights
    assert np.count_nonzero(weights) <= 345
    assert abs(rows_spectrum(rows, weights) - 1).max() <= 0.5
    weights = sample_by_leverage(stack, epsilon=0.5, rng=0).weights
    assert (
        abs(relative_spectrum(np.tensordot(weights, stack, 1), stack.sum(axis=0)) - 1).max() <= 0.5
    )


def test_a_budget_of_rows_is_unbiased():
    rows = integer_rows(0, (12, 2)) * np.arange(1, 13)[:, None]
    draws = np.array([sample_by_leverage(rows, d=3, rng=seed).weights for seed in range(1500)])
    assert (np.count_nonzero(draws, axis=1) == 6).all()
    assert (abs(draws.mean(axis=0) - 1) <= 5 * draws.std(axis=0) / 1500**0.5).all()


@pytest.mark.parametrize("is_hermitian", [False, True])
def test_entry_sampling_is_unbiased(is_hermitian):
    matrix = integer_rows(0, (5, 7), is_complex=True)
    matrix = matrix @ matrix.conj().T if is_hermitian else matrix
    few, many = (sample_entries(scipy.sparse.coo_array(matrix), n, rng=0) for n in (4, 10**12))
    assert few.nnz <= 4 * (1 + is_hermitian)
    assert many.toarray() == pytest.approx(matrix, rel=1e-3)
    assert not is_hermitian or np.array_equal(few.toarray(), few.toarray().conj().T)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="belong to"):
        sampled(np.ones((3, 3)), refine=True)
    with pytest.raises(ValueError, match="not finite"):
        sample_entries([[np.nan]], 3)
    with pytest.raises(ValueError, match="samples"):
        sample_entries([[1]], 0)


def test_periodic_rows_keep_their_rank():
    rows = np.tile(np.eye(4), (100, 1))
    assert rows_spectrum(rows, sample_by_leverage(rows, d=25, rng=0).weights)[0] > 0.5


def test_budget_mode_on_clusters_that_the_solver_cannot_resolve(monkeypatch):
    graph = np.where(np.equal.outer(np.arange(200) % 4, np.arange(200) % 4), 1e12, 1e-12)
    monkeypatch.setattr(sampling, "MAX_VERTICES", 0)
    assert kappa(graph, sampled(graph, d=10, rng=0)) < 9
