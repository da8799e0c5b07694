import pickle
import warnings
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import UnevenLeveragesError, UnevenLeveragesWarning, bss, sparsify_graph
from algorithms.barrier.families import Vectors
from algorithms.barrier.floor import kappa_floor
from algorithms.barrier.swaps import ADD, REMOVE, Swaps
from algorithms.span import whitened_frame
from harness.verify import spectral_bounds
from polynomials import TooLargeError
from tests.oracles import integer_rows, laplacian, random_graph, relative_spectrum, rows_spectrum

seeds = st.integers(0, 10**6)


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr("algorithms.equal_weights._MOST_ROUNDS", 3)


def test_unit_vectors_meet_the_target():
    rows = np.random.default_rng(0).normal(size=(3000, 60))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    found = bss(rows, d=4, equal_weights=True)
    spectrum, kept = rows_spectrum(rows, found.weights), found.weights[found.weights > 0]
    assert (len(kept), len(set(kept))) == (240, 1)
    assert 1 <= spectrum[0] < 1 + 1e-6 < spectrum[-1] <= 3
    assert (found.least, found.largest) == pytest.approx((spectrum[0], spectrum[-1]))


def test_a_dense_graph_beats_the_ramanujan_value(short_search):
    graph = random_graph(0, 300, density=0.5)
    found = sparsify_graph(graph, d=4, equal_weights=True)
    bounds, kept = spectral_bounds(graph, found.graph), found.graph[found.graph > 0]
    assert (len(kept) // 2, len(set(kept))) == (1196, 1)
    assert 1 <= bounds.lower < bounds.upper <= 4.91
    assert found.meets_bound


@pytest.mark.parametrize("is_complex", [False, True])
def test_each_cost_is_the_change_in_the_potentials(is_complex):
    frame = whitened_frame(integer_rows(0, (40, 4), is_complex=is_complex))
    weights, prices = np.linspace(0.5, 1.5, 40), np.array([2.0, 3.0])
    terms = np.einsum("i,ij,ik->ijk", weights, frame.conj(), frame)

    def inverses(total):
        return [np.linalg.inv(total + np.eye(4)), np.linalg.inv(2 * np.eye(4) - total)]

    def potential(total):
        return prices @ np.trace(inverses(total), axis1=1, axis2=2).real

    total = terms[:20].sum(axis=0)
    swaps = Swaps(Vectors(frame).differences(np.arange(40), weights), inverses(total), prices, 4)
    for term, direction in [(25, ADD), (3, REMOVE), (31, ADD), (25, REMOVE)]:
        swaps.move(term, direction)
        total = total + direction * terms[term]
        expected = [potential(total + direction * each) - potential(total) for each in terms]
        assert swaps.costs(direction) == pytest.approx(expected)


@settings(max_examples=15)
@given(seeds, st.integers(2, 3), st.sampled_from([1.0, 1.5, 3.0]))
def test_no_choice_is_below_the_floor(seed, rank, goal):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(11, rank))
    rows[: rng.integers(3)] *= 10 ** rng.uniform(0, 2)
    frame = whitened_frame(rows)
    chosen = frame[list(combinations(range(11), rank + 1))]
    spectra = np.linalg.eigvalsh(chosen.swapaxes(1, 2) @ chosen)
    floor, _ = kappa_floor(Vectors(frame), rank + 1, goal)
    assert floor <= (spectra[:, -1] / spectra[:, 0]).min()


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("options", "terms"), [({"d": 1.1}, 11), ({"budget": 23}, 23)])
def test_dependent_columns_and_repeated_and_zero_rows(short_search, is_complex, options, terms):
    rows = integer_rows(0, (90, 10), is_complex=is_complex)
    rows = np.vstack([0 * rows, rows, rows])[:, [*range(10), 0]]
    weights = bss(rows, equal_weights=True, **options).weights
    assert (np.count_nonzero(weights[90:]), len(set(weights))) == (terms, 2)
    assert not weights[:90].any()
    assert rows_spectrum(rows, weights)[0] >= 1


def test_epsilon_centres_the_spectrum(short_search):
    rows = integer_rows(0, (900, 10))
    weights = bss(rows, epsilon=0.3, equal_weights=True).weights
    spectrum = rows_spectrum(rows, weights)
    assert (np.count_nonzero(weights), len(set(weights))) == (112, 2)
    assert 0.7**2 <= spectrum[0] < 1 < spectrum[-1] <= 1.3**2


def test_components_at_any_scales_share_one_multiplier(short_search):
    parts = [random_graph(0, 30, decades=0.3), np.ceil(random_graph(1, 24, decades=0.3))]
    graph = np.zeros((55, 55))
    graph[:30, :30], graph[31:, 31:] = 1e-100 * parts[0], parts[1]
    found = sparsify_graph(graph, equal_weights=True)
    whole_numbers = found.graph[31:, 31:]
    (multiplier,) = set(whole_numbers[whole_numbers > 0] / parts[1][whole_numbers > 0])
    assert np.array_equal(found.graph, multiplier * graph * (found.graph > 0))
    assert np.count_nonzero(found.graph) == 2 * 4 * 52
    for part, kept in zip(parts, [1e100 * found.graph[:30, :30], whole_numbers], strict=True):
        spectrum = relative_spectrum(laplacian(kept), laplacian(part))
        assert 1 <= spectrum[0] <= spectrum[-1] <= 4


def test_a_bridge_between_large_cliques_is_refused_by_name():
    graph = nx.relabel_nodes(nx.barbell_graph(100, 0), {99: "east", 100: "west"})
    with pytest.raises(UnevenLeveragesError, match=r"\('east', 'west'\) has 1\.") as raised:
        sparsify_graph(graph, equal_weights=True)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.terms, str(error)) == ([("east", "west")], str(raised.value))
    # 796 edges of leverage 1/50 are spread over the 198 dimensions that the bridge leaves.
    assert error.kappa == pytest.approx(198 / (796 / 50))


def test_rows_that_cannot_all_be_dropped_are_refused_by_label():
    rows = pd.DataFrame(integer_rows(0, (2000, 5)), index=[f"r{row}" for row in range(2000)])
    rows.loc[["r5", "r9"], 0] = 10**5
    with pytest.raises(UnevenLeveragesError) as raised:
        bss(rows, equal_weights=True)
    assert set(raised.value.terms) == {"r5", "r9"}
    assert raised.value.leverages == pytest.approx([0.5, 0.5], abs=1e-3)


def test_large_leverages_are_accepted_where_a_good_answer_exists(short_search):
    rows = np.random.default_rng(0).normal(size=(2000, 5))
    rows[7] = [30, 0, 0, 0, 0]  # far too large to keep, but the others can stand in for it
    with warnings.catch_warnings(action="error"):
        found = bss(rows, equal_weights=True)
        assert sparsify_graph(nx.barbell_graph(20, 0), equal_weights=True).graph.has_edge(19, 20)
    assert found.weights[7] == 0
    assert found.kappa < 3


def test_a_miss_is_returned_with_a_warning(short_search):
    with pytest.warns(UnevenLeveragesWarning, match=r"\(59, 60\) has 1\.") as caught:
        found = sparsify_graph(nx.barbell_graph(60, 0), equal_weights=True)
    assert caught[0].filename == __file__
    assert caught[0].message.kappa == pytest.approx(found.kappa)
    assert not found.meets_bound
    assert nx.is_connected(found.graph)


def test_the_seed_and_progress(short_search):
    rows, calls = integer_rows(0, (300, 8)), []
    first = bss(rows, equal_weights=True, progress=lambda *call: calls.append(call)).weights
    assert calls == [(1, 3), (2, 3), (3, 3)]
    assert np.array_equal(first, bss(rows, equal_weights=True).weights)
    seeded = [bss(rows, equal_weights=True, rng=5).weights for _ in range(2)]
    assert np.array_equal(*seeded)
    assert not np.array_equal(first, seeded[0])


def test_an_input_within_the_budget_is_unchanged():
    assert bss(integer_rows(0, (30, 8)), equal_weights=True).weights.tolist() == [1] * 30
    path = nx.to_numpy_array(nx.path_graph(9))
    assert np.array_equal(sparsify_graph(path, equal_weights=True).graph, path)


def test_options_that_do_not_go_with_one_weight():
    graph = np.ones((30, 30))
    for options in ({"refine": True}, {"schedule": "one_step"}, {"method": "resistance"}):
        with pytest.raises(ValueError, match="equal_weights"):
            sparsify_graph(graph, equal_weights=True, **options)
    with pytest.raises(TooLargeError, match="max_work"):
        sparsify_graph(graph, equal_weights=True, max_work=0.01)


def test_past_the_dense_limit_the_search_is_sketched(monkeypatch):
    monkeypatch.setattr("algorithms.graphs.MAX_VERTICES", 99)
    graph = np.kron(np.diag([1, 1e-40]), random_graph(0, 60, density=0.7))
    found, again = (sparsify_graph(graph, equal_weights=True, rng=0) for _ in range(2))
    bounds, is_kept = spectral_bounds(graph, found.graph), found.graph > 0
    assert (found.method, is_kept.sum()) == ("sketched", 2 * 4 * 118)
    assert np.array_equal(found.graph, found.graph.max() * graph * is_kept)
    assert np.array_equal(found.graph, again.graph)
    assert 1 <= bounds.lower < bounds.upper <= 4.91
    assert found.kappa == pytest.approx(bounds.upper / bounds.lower, rel=0.02)


def test_the_sketched_search_keeps_a_bridge_and_names_it():
    with pytest.warns(UnevenLeveragesWarning, match=r"\(59, 60\) has") as caught:
        found = sparsify_graph(
            nx.barbell_graph(60, 0), equal_weights=True, method="sketched", rng=0
        )
    assert caught[0].filename == __file__
    assert nx.is_connected(found.graph)
    with pytest.raises(TooLargeError, match="18 orders"):
        sparsify_graph(
            np.kron(np.eye(2), np.ones((20, 20))) + 1e-30, equal_weights=True, method="sketched"
        )
