from itertools import combinations

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

from algorithms import find_outcome
from polynomials import RandomVector, TooLargeError, expected_characteristic, largest_root
from tests.oracles import integer_rows


@given(st.integers(0, 10**6), st.integers(4, 9), st.booleans())
def test_the_outcome_is_below_the_largest_expected_root(seed, count, is_complex):
    supports = integer_rows(seed, (count, 3, 3), is_complex=is_complex)
    supports[0] = np.eye(3)
    vectors = [RandomVector(support) for support in supports]
    chosen = supports[np.arange(count), find_outcome(vectors).choices]
    every = supports.reshape(-1, 3)
    norm = scipy.linalg.eigvalsh(chosen.conj().T @ chosen, every.conj().T @ every / 3)[-1]
    assert norm <= float(largest_root(expected_characteristic(vectors, whiten=True))) + 1e-12


def test_signing_a_complete_graph_meets_the_ramanujan_bound():
    edges, unit = list(combinations(range(7), 2)), np.eye(7, dtype=int)
    outcome = find_outcome([RandomVector([unit[u] + unit[v], unit[u] - unit[v]]) for u, v in edges])
    signed = np.zeros((7, 7))
    signed[tuple(zip(*edges, strict=True))] = 1 - 2 * outcome.choices
    assert np.linalg.eigvalsh(signed + signed.T)[-1] <= 2 * np.sqrt(5)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="RandomVector"):
        find_outcome(np.eye(2))
    with pytest.raises(ValueError, match="differ in dimension"):
        find_outcome([RandomVector([[1]]), RandomVector([[1, 2]])])
    with pytest.raises(TooLargeError, match="limit is 12"):
        find_outcome([RandomVector(np.eye(40))])
