from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.verify import pencils, spectral_bounds
from harness.verify.pencils import Rounded, largest_eigenvalue
from tests.oracles import is_semidefinite, laplacian, random_graph

exact = np.frompyfunc(Fraction, 1, 1)


def assert_true_and_tight(graph, other):
    bounds = spectral_bounds(graph, other)
    whole, part = laplacian(exact(graph)), laplacian(exact(other))
    lower, upper, slack = Fraction(bounds.lower), Fraction(bounds.upper), 1 + Fraction(1, 10**9)
    assert bounds.evidence == "proved"
    assert is_semidefinite(part - lower * whole)
    assert is_semidefinite(upper * whole - part)
    assert not is_semidefinite(part - lower * slack * whole)
    assert not is_semidefinite(upper / slack * whole - part)


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.integers(2, 9), st.sampled_from([0, 3, 12, 60]), st.booleans())
def test_bounds_hold_in_exact_arithmetic(seed, size, decades, is_close):
    graph, other = (random_graph(seed + k, size, decades=decades) for k in (0, 1))
    assert_true_and_tight(graph, graph * random_graph(seed, size, decades=1) if is_close else other)


def test_clusters_with_weights_24_orders_apart_in_two_components():
    block = np.where(np.equal.outer(np.arange(12) % 4, np.arange(12) % 4), 1e12, 1e-12)
    graph = scipy.linalg.block_diag(block, [[0]], 1e-300 * random_graph(0, 3))
    assert_true_and_tight(graph, graph * random_graph(1, 16, decades=1))


def test_a_long_path_against_its_cycle():
    bounds = spectral_bounds(nx.cycle_graph(700), nx.path_graph(700))
    assert 1 - 1e-8 < Fraction(bounds.lower) * 700 <= 1 <= bounds.upper < 1 + 1e-8


def test_lost_and_new_connections():
    path, parted = nx.path_graph(4), nx.Graph([(3, 2), (0, 1)])
    lost, new = spectral_bounds(path, parted), spectral_bounds(parted, path)
    assert (lost.lower, new.upper) == (0, np.inf)
    assert (lost.upper, new.lower) == pytest.approx((1, 1))
    assert spectral_bounds(path, nx.empty_graph(4)).upper == 0


def test_a_matrix_against_networkx_goes_by_the_labels():
    bounds = spectral_bounds(
        nx.to_numpy_array(nx.path_graph(4)), nx.Graph([(0, 2), (2, 1), (1, 3)])
    )
    assert (bounds.lower, bounds.upper) == pytest.approx((2 - 3**0.5, 2 + 3**0.5))


def test_a_matrix_that_is_symmetric_up_to_rounding_is_not_doubled():
    graph = np.ones((5, 5))
    assert spectral_bounds(graph + 1e-5 * np.eye(5, k=1), graph).lower == pytest.approx(1, abs=1e-5)


def test_bad_pairs_are_named():
    for other, cause in [(np.ones((3, 3)), "H has 3"), (-np.ones((2, 2)), "negative")]:
        with pytest.raises(ValueError, match=cause):
            spectral_bounds(np.ones((2, 2)), other)
    with pytest.raises(ValueError, match="G lacks"):
        spectral_bounds(nx.path_graph(2), nx.path_graph("ab"))


def pencil(error=0.0):
    return Rounded(np.array([[2.0, 1], [1, 2]]), error), Rounded(np.eye(2), error)


def test_a_wrong_eigenvalue_or_factor_is_not_trusted(monkeypatch):
    def too_small(a, s, **_):
        return np.array([0.9 * scipy.linalg.eigvalsh(a, s)[-1]]), np.array([[1.0], [0.5]])

    monkeypatch.setattr(pencils.scipy.linalg, "eigh", too_small)
    lower, upper = largest_eigenvalue(*pencil())
    assert lower <= 3
    assert upper is None or upper >= 3
    monkeypatch.setattr(pencils.scipy.linalg.lapack, "dpotrf", lambda matrix: (np.eye(2), 0))
    assert largest_eigenvalue(*pencil())[1] is None


def test_errors_in_the_entries_widen_the_enclosure():
    lower, upper = largest_eigenvalue(*pencil(1e-6))
    assert lower < 3 * (1 - 1e-6) / (1 + 1e-6) < 3 * (1 + 1e-6) / (1 - 1e-6) < upper < 3.001


@given(st.integers(0, 10**6))
def test_the_residual_bound_is_above_the_exact_residual(seed):
    factor = np.random.default_rng(seed).uniform(-1, 1, (6, 6))
    target = factor.T @ factor
    residual = exact(target) - exact(factor).T @ exact(factor)
    assert abs(residual).sum(axis=1).max() <= pencils._residual(target, factor) < 1e-14
