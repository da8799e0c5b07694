"""The lower bound, the first-moment estimate and the enumeration, against independent values."""

import math

import numpy as np
import pytest
import scipy.integrate
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.inputs.graphs import Edges
from harness.topics.conjectures import enumeration
from harness.topics.conjectures.first_moment import estimated_excess, log_chance
from harness.topics.conjectures.lower_bound import least_possible_kappa
from harness.topics.partitions.optimum import largest_norm, optimal_norm
from harness.topics.sparsifiers.expanders import paley
from polynomials import TooLargeError


def kappa_of(graph):
    values = np.linalg.eigvalsh(graph.laplacian().toarray())
    return values[-1] / max(values[1], 1e-12)


@given(st.integers(0, 999), st.integers(6, 14), st.integers(3, 5), st.floats(0, 1))
def test_no_graph_is_below_the_lower_bound(seed, size, degree, spread):
    rng, whole = np.random.default_rng(seed), Edges.complete(size)
    graph = whole[rng.permutation(len(whole))[: size * degree // 2]]
    graph = graph.reweighted(rng.lognormal(0, spread, len(graph)))
    assert kappa_of(graph) >= least_possible_kappa(size, degree).lower - 1e-9


def test_the_lower_bound_is_nearly_met_and_has_the_papers_leading_terms():
    assert least_possible_kappa(9, 8).upper == 1
    assert 1 <= kappa_of(paley(101)) / least_possible_kappa(101, 50).lower < 1.002
    assert float(least_possible_kappa(10**12, 10**6).lower) == pytest.approx(1.002, abs=3e-6)


def test_the_chance_in_dimension_two_is_its_integral():
    def density(x, y):
        return (y - x) * math.exp(-(x * x + y * y) / 2)

    def mass(s):
        return scipy.integrate.dblquad(density, -s, s, -s, lambda y: y, epsabs=1e-7)[0]

    assert math.exp(log_chance(2, math.log(0.5))) == pytest.approx(mass(0.5) / mass(7), rel=1e-3)


def test_the_chance_in_dimension_four_is_that_of_a_simulation():
    entries = np.random.default_rng(0).normal(size=(40_000, 4, 4))
    norms = abs(np.linalg.eigvalsh((entries + entries.swapaxes(1, 2)) / 2)).max(axis=1)
    assert math.exp(log_chance(4, math.log(1.5))) == pytest.approx((norms < 1.5).mean(), rel=0.1)


def test_in_high_dimension_the_estimate_is_the_limits():
    """At 0.8 n^2 vectors, as 2,000 are in dimension 50, the limiting equation has the root 0.16."""
    n, m = 1000, 800_000
    random_excess = math.sqrt(2 * n * m * (n / m) ** 2 / (n * (n + 1) / 2)) / 2
    assert estimated_excess(np.full(m, n / m), n) / random_excess == pytest.approx(0.16, abs=1e-3)


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(4, 11), st.integers(1, 4), st.booleans())
def test_the_best_split_is_that_of_all_subsets(seed, count, dimension, is_complex):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(count, dimension))
    if is_complex:
        rows = rows + 1j * rng.normal(size=rows.shape)
    frame = np.linalg.qr(rows)[0]
    best = enumeration.best_split(frame, np.zeros(count, dtype=int))
    assert largest_norm(frame, best) == pytest.approx(optimal_norm(frame, 2, max_work=9), abs=1e-11)


def test_too_many_ties_end_the_enumeration(monkeypatch):
    monkeypatch.setattr(enumeration, "_MAX_CANDIDATES", 10)
    with pytest.raises(TooLargeError, match="splits near the best"):
        enumeration.best_split(np.eye(6), np.zeros(6, dtype=int))
