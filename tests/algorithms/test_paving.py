import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import pave
from harness.topics.partitions.instances import conference, hollow
from harness.topics.partitions.paving_checks import Blocks
from polynomials.exact.arrays import ExactArray
from tests.oracles import violated


def epsilon_of(matrix, labels):
    blocks = matrix * np.equal.outer(labels, labels)
    return np.linalg.norm(blocks, 2) / np.linalg.norm(matrix, 2)


@given(st.integers(0, 10**6), st.integers(3, 12), st.integers(1, 14), st.booleans(), st.booleans())
@settings(max_examples=15)
def test_epsilon_is_reported_and_proved(seed, size, parts, is_complex, by_search):
    matrix = hollow(size, np.random.default_rng(seed), is_complex=is_complex)
    method = "search" if by_search else "projections"
    found = pave(matrix, parts=parts, method=method)
    checks = Blocks(ExactArray.of(matrix)).check("i", found.labels.tolist(), parts, method)
    assert not violated(checks)
    assert [found.epsilon, float(checks[1].measured)] == pytest.approx(
        [epsilon_of(matrix, found.labels)] * 2
    )


def test_the_search_beats_every_random_paving_tried():
    rng = np.random.default_rng(0)
    matrix = hollow(80, rng)
    chance = min(epsilon_of(matrix, rng.permutation(80) % 4) for _ in range(100))
    assert pave(matrix, parts=4).epsilon < 0.85 * chance


def test_the_search_finds_a_hidden_bipartition():
    rng = np.random.default_rng(0)
    side = rng.integers(2, size=60)
    assert pave(hollow(60, rng) * np.not_equal.outer(side, side), parts=2).epsilon == 0


def test_the_reduction_meets_its_bound_where_that_says_something():
    matrix = conference(150, None)
    assert np.array_equal(matrix @ matrix, 149 * np.eye(150))
    found = pave(matrix, parts=144, method="projections")
    checks = Blocks(ExactArray.of(matrix)).check("i", found.labels.tolist(), 144, "projections")
    assert [(check.verdict, check.vacuous) for check in checks] == [("holds", False)] * 3


def test_corrupted_pavings_are_violated():
    blocks = Blocks(ExactArray.of(conference(14, None)))

    def faults(labels, method):
        return violated(blocks.check("i", labels, 144, method))

    assert faults([0] * 14, "search") == {"paving_by_search"}
    assert faults([0] * 14, "projections") == {"paving_by_projections", "projection_norm"}
    assert faults([0] * 13, "search") == faults([144] * 14, "search") == {"is_partition"}


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        (np.ones((2, 3)), {}, "square"),
        (np.ones((2, 2)), {}, "diagonal"),
        ([[0, 1], [2, 0]], {}, "Hermitian"),
        ([[0, 1], [1, 0]], {"method": "x"}, "method"),
        ([[0, 1], [1, 0]], {"parts": 0}, "parts"),
    ],
)
def test_bad_input_is_named(matrix, options, cause):
    with pytest.raises(ValueError, match=cause):
        pave(matrix, **{"parts": 2} | options)
