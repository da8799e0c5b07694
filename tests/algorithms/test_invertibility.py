import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms import restricted_invertibility
from algorithms.columns import invertibility
from harness.topics.columns.rivals import invertible_afresh
from tests.oracles import integer_rows


def assert_the_theorem(matrix, columns, epsilon):
    mass, least = np.linalg.norm(matrix) ** 2, np.linalg.svd(matrix[:, columns])[1][-1]
    assert int(epsilon**2 * mass / np.linalg.norm(matrix, 2) ** 2) <= len(columns) <= len(matrix)
    assert least**2 > (1 - epsilon) ** 2 * mass / matrix.shape[1]
    return least


@given(
    st.integers(0, 10**6),
    st.tuples(st.integers(1, 40), st.integers(1, 60)),
    st.sampled_from([0.1, 0.5, 0.9, 0.99]),
    st.booleans(),
    st.booleans(),
)
def test_the_guarantee_with_duplicate_and_zero_columns(seed, shape, epsilon, is_complex, extend):
    matrix = integer_rows(seed, shape, is_complex=is_complex)
    matrix[0, 0] = 1
    matrix = np.c_[matrix, np.zeros(shape[0]), matrix[:, ::2]]
    found = restricted_invertibility(matrix, epsilon, extend=extend)
    assert found.least == pytest.approx(assert_the_theorem(matrix, found.columns, epsilon))


def test_a_count_that_is_a_whole_number_is_not_rounded_away():
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(100, 100)))[0]
    for epsilon, count in (0.3, 9), (0.7, 49), (0.9, 81):
        assert len(restricted_invertibility(rotation, epsilon).columns) == count


def test_with_every_candidate_scored_it_is_the_textbook_method(monkeypatch):
    monkeypatch.setattr(invertibility, "_POOL", 10**6)
    matrix = np.random.default_rng(0).normal(size=(40, 200))
    columns = restricted_invertibility(matrix, 0.8).columns
    assert np.array_equal(columns, invertible_afresh(matrix, 0.8))


def test_a_pool_without_a_feasible_column_falls_back_on_them_all(monkeypatch):
    rises = invertibility._Chosen.rises

    def useless_pool(self, candidates, *more):
        return rises(self, candidates, *more) + (np.inf if len(candidates) < 200 else 0)

    monkeypatch.setattr(invertibility._Chosen, "rises", useless_pool)
    matrix = np.random.default_rng(0).normal(size=(40, 200))
    assert_the_theorem(matrix, restricted_invertibility(matrix, 0.8).columns, 0.8)


def test_extending_stops_only_when_no_column_keeps_the_bound():
    matrix = np.random.default_rng(0).normal(size=(20, 50))
    columns = list(restricted_invertibility(matrix, 0.5, extend=True).columns)
    assert len(columns) > len(restricted_invertibility(matrix, 0.5).columns)
    best = max(np.linalg.svd(matrix[:, [*columns, other]])[1][-1] for other in range(50))
    assert best < 0.5 * np.linalg.norm(matrix) / 50**0.5


def test_an_operator_with_a_decomposition_of_the_identity():
    rng = np.random.default_rng(0)
    operator, vectors = rng.normal(size=(50, 30)), np.linalg.qr(rng.normal(size=(90, 30)))[0]
    columns = restricted_invertibility(operator, 0.8, vectors=vectors).columns
    assert_the_theorem(operator @ vectors.T, columns, 0.8)
    again = restricted_invertibility(operator, 0.8, vectors=7 * vectors).columns
    assert np.array_equal(columns, again)


@pytest.mark.parametrize(
    ("matrix", "epsilon", "options", "cause"),
    [
        (np.eye(3), 1, {}, "between 0 and 1"),
        (np.zeros((2, 2)), 0.5, {}, "zero"),
        (np.eye(3), 0.5, {"vectors": np.eye(4)}, "dimension 3"),
        ([[1, 0]], 0.5, {"vectors": [[0, 1]]}, "every vector to zero"),
        (np.eye(30), 0.5, {"max_work": 0}, "max_work"),
    ],
)
def test_bad_input_is_named(matrix, epsilon, options, cause):
    with pytest.raises(ValueError, match=cause):
        restricted_invertibility(matrix, epsilon, **options)


def test_a_data_frames_names_come_back():
    frame = pd.DataFrame(np.eye(4), columns=list("abcd"))
    found = restricted_invertibility(frame, 0.9)
    assert found.names == ["abcd"[column] for column in found.columns]
