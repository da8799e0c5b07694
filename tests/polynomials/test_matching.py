from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

from polynomials import Polynomial, TooLargeError, largest_root, matching_polynomial
from polynomials.matching import signing_polynomial


def by_deletion(weights):
    """The first vertex is either unmatched, or matched with one of the others."""
    if not len(weights):
        return Polynomial([1])
    rest = weights[1:, 1:]
    total = Polynomial([0, 1]) * by_deletion(rest)
    for other in np.flatnonzero(weights[0, 1:]):
        without = np.delete(np.delete(rest, other, 0), other, 1)
        total -= weights[0, other + 1] ** 2 * by_deletion(without)
    return total


@given(st.integers(0, 10**6), st.integers(1, 8), st.floats(0, 1), st.booleans())
def test_it_agrees_with_the_recurrence(seed, size, density, is_weighted):
    rng = np.random.default_rng(seed)
    weights = np.triu(rng.random((size, size)) < density, 1).astype(int).astype(object)
    if is_weighted:
        weights *= rng.integers(-3, 4, (size, size)).astype(object) * Fraction(1, 2)
    assert matching_polynomial(weights + weights.T) == by_deletion(weights + weights.T)


def test_large_graphs_with_known_polynomials():
    x = sympy.Symbol("x")
    assert matching_polynomial(1 - np.eye(60)) == Polynomial.from_sympy(sympy.hermite_prob(60, x))
    tree = nx.to_scipy_sparse_array(nx.balanced_tree(2, 6))
    characteristic = fmpz_mat(tree.toarray().tolist()).charpoly()
    assert matching_polynomial(tree) == Polynomial(characteristic.coeffs())
    cubic = matching_polynomial(nx.to_numpy_array(nx.random_regular_graph(3, 50, seed=0)))
    assert 7.5 < largest_root(cubic).upper ** 2 < 8


def test_a_partial_signing_has_the_mean_of_its_completions():
    edges, fixed = list(combinations(range(5), 2)), np.zeros((5, 5), dtype=int)
    for (u, v), sign in zip(edges, [1, -1, -1, 1], strict=False):
        fixed[u, v] = fixed[v, u] = sign
    total = Polynomial([])
    for signs in product([1, -1], repeat=6):
        signed = fixed.copy()
        for (u, v), sign in zip(edges[4:], signs, strict=True):
            signed[u, v] = signed[v, u] = sign
        total += Polynomial(fmpz_mat(signed.tolist()).charpoly().coeffs())
    assert signing_polynomial(fixed, edges[4:]) * 64 == total


@pytest.mark.parametrize(
    ("adjacency", "cause"),
    [
        ([[0, 1], [0, 0]], "symmetric"),
        ([[1]], "loop"),
        ([1, 2], "square"),
        (nx.path_graph(2), "adjacency"),
    ],
)
def test_bad_input_is_named(adjacency, cause):
    with pytest.raises(ValueError, match=cause):
        matching_polynomial(adjacency)


def test_a_wide_graph_is_refused():
    with pytest.raises(TooLargeError, match="matching polynomial"):
        matching_polynomial(nx.to_numpy_array(nx.random_regular_graph(8, 200, seed=0)))
