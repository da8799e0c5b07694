import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from algorithms import bss, dual_set, sparsify_psd
from algorithms.barrier import engine, schedules
from algorithms.barrier.families import Vectors
from polynomials import TooLargeError
from tests.oracles import integer_rows, psd_matrices, relative_spectrum, rows_spectrum

seeds = st.integers(0, 10**6)


def ratio(d):
    return ((d**0.5 + 1) / (d**0.5 - 1)) ** 2


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("schedule", ["phased", "one_step", "simple"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_every_schedule_meets_its_theorem(is_complex, schedule, refine):
    rows = integer_rows(0, (300, 20), is_complex=is_complex).cumsum(axis=1)
    found = bss(rows, schedule=schedule, refine=refine)
    spectrum = rows_spectrum(rows, found.weights)
    terms, largest = (120, 13) if schedule == "simple" else (80, 9)
    assert np.count_nonzero(found.weights) <= terms
    assert 1 <= spectrum[0] < 1 + 1e-6
    assert spectrum[-1] <= largest
    assert (found.least, found.largest) == pytest.approx((spectrum[0], spectrum[-1]))
    assert (found.history is None) == (schedule == "phased")


@given(seeds, st.integers(1, 30), st.sampled_from([1.05, 1.5, 2, 4, 7.3]), st.booleans())
def test_the_guarantee_on_awkward_rows(seed, rank, d, is_complex):
    rng = np.random.default_rng(seed)
    rows = integer_rows(seed, (9 * rank, rank), is_complex=is_complex) * 10 ** rng.uniform(
        -2, 2, (9 * rank, 1)
    )
    rows = (
        np.vstack([rows, rows[:3], 0 * rows[:2], np.eye(rank)]) @ np.eye(rank)[:, [*range(rank), 0]]
    )
    weights = bss(rows, d=d).weights
    spectrum = rows_spectrum(rows, weights)
    assert weights.min() >= 0
    assert np.count_nonzero(weights) <= math.ceil(Fraction(str(d)) * rank)
    assert 1 <= spectrum[0] <= spectrum[-1] <= ratio(d)


def test_epsilon_and_budget():
    rows = integer_rows(0, (900, 10))
    weights = bss(rows, epsilon=0.3).weights
    spectrum = rows_spectrum(rows, weights)
    assert np.count_nonzero(weights) <= 112
    assert 0.7**2 <= spectrum[0] < 1 < spectrum[-1] <= 1.3**2
    assert np.count_nonzero(bss(rows, budget=23).weights) == 23
    assert np.count_nonzero(bss(rows, d=1.1).weights) == 11
    assert bss(rows[:40]).weights.tolist() == [1] * 40


def test_refining_exchanges_terms_and_beats_reweighting_alone(monkeypatch):
    rows = integer_rows(1, (400, 40))
    plain, refined = bss(rows), bss(rows, refine=True)
    monkeypatch.setattr("algorithms.barrier.refine.exchanged", lambda _, __, kept, *___: kept)
    reweighted = bss(rows, refine=True)
    assert np.array_equal(plain.weights > 0, reweighted.weights > 0)
    assert np.count_nonzero(refined.weights) == np.count_nonzero(plain.weights)
    assert refined.kappa < 0.99 * reweighted.kappa < 0.99 * plain.kappa


def test_a_refinement_that_is_worse_is_discarded(monkeypatch):
    rows = integer_rows(1, (400, 15))
    monkeypatch.setattr("algorithms.sparsifiers.refinements", lambda _, weights, __: [weights**9])
    assert np.array_equal(bss(rows, refine=True).weights, bss(rows).weights)


def test_the_simple_schedule_has_the_lectures_constants():
    history = bss(integer_rows(0, (99, 5)), schedule="simple").history
    assert history.eigenvalues.shape == (31, 5)
    assert history.barriers[[0, -1]] == pytest.approx(np.array([[-5, 5], [5, 65]]))
    assert history.potentials[0].tolist() == [1, 1]
    assert (np.diff(history.potentials, axis=0) <= 0).all()


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_phase_tracks_the_true_potentials(is_complex):
    family = Vectors(np.linalg.qr(integer_rows(0, (300, 24), is_complex=is_complex))[0])
    process = engine.Process(family, family, schedules.tight(24, 24, 96), single=False)
    for _ in range(5):
        assert process.phase(6)
        (lower, upper), potentials, values = process.state()
        assert potentials == pytest.approx(
            [(1 / (values - lower)).sum(), (1 / (upper - values)).sum()]
        )


def test_useless_pools_fall_back_to_the_theorems_step(monkeypatch):
    monkeypatch.setattr(Vectors, "shortlist", lambda self, ranked, size: ranked[-1:])
    rows = integer_rows(0, (400, 32))
    assert rows_spectrum(rows, bss(rows).weights)[-1] <= 9


def test_a_single_precision_failure_is_redone_in_double(monkeypatch):
    rows = integer_rows(0, (600, 64)) * np.logspace(-3, 0, 600)[:, None]
    original = engine._fill_budget
    calls = []

    def spoiled(process, *arguments):
        calls.append(process)
        done = original(process, *arguments)
        process.weights[process.weights.argmax()] *= 1e6 if len(calls) == 1 else 1
        return done

    monkeypatch.setattr(engine, "_fill_budget", spoiled)
    assert rows_spectrum(rows, bss(rows).weights)[-1] <= 9
    assert len(calls) == 2


@given(seeds, st.integers(1, 18), st.integers(1, 30), st.integers(1, 40), st.booleans())
def test_dual_set(seed, k, size, extra, is_complex):
    rows = integer_rows(seed, (90, max(k, size)), is_complex=is_complex)
    lower, upper, r = rows[:, :k], rows[:, :size], k + extra
    weights = dual_set(lower, upper, r).weights
    assert np.count_nonzero(weights) <= r
    assert rows_spectrum(lower, weights)[0] >= (1 - (k / r) ** 0.5) ** 2
    assert rows_spectrum(upper, weights)[-1] <= (1 + (size / r) ** 0.5) ** 2


def test_terms_that_cost_nothing_in_the_upper_family():
    found = dual_set([[1], [1], [1]], [[0], [1], [1]], 2)
    assert found.largest == 0
    assert found.weights[0] / 3 >= (1 - 0.5**0.5) ** 2


def test_the_coordinate_basis_needs_no_matrix():
    lower = integer_rows(0, (200_000, 16))
    weights = dual_set(lower, scipy.sparse.eye_array(200_000), 40).weights
    assert rows_spectrum(lower, weights)[0] >= (1 - 0.4**0.5) ** 2
    assert weights.max() <= (1 + 5000**0.5) ** 2
    assert np.count_nonzero(weights) <= 40


def test_the_coordinate_path_is_the_general_one():
    lower = np.random.default_rng(0).normal(size=(40, 16))
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(40, 40)))[0]
    assert dual_set(lower, None, 30).weights == pytest.approx(dual_set(lower, rotation, 30).weights)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("size", "rank"), [(3, 3), (6, 1), (17, 2)])
def test_psd_sums_with_a_singular_total(size, rank, is_complex):
    embedding = np.eye(size)[[*range(size), 0]]
    lower = embedding @ psd_matrices(0, 200, size, rank, is_complex=is_complex) @ embedding.T
    lower[3] = 0
    upper = lower[:, :2, :2]
    for family in (None, upper):
        weights = sparsify_psd(lower, epsilon=0.8, upper=family).weights
        above = lower if family is None else upper
        assert np.count_nonzero(weights) <= math.ceil(4 * size / 0.64)
        assert relative_spectrum(np.tensordot(weights, lower, 1), lower.sum(axis=0))[0] >= 0.2
        assert relative_spectrum(np.tensordot(weights, above, 1), above.sum(axis=0))[-1] <= 1.8


ROWS = integer_rows(0, (30, 3))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bss(ROWS, d=1), "above 1"),
        (lambda: bss(ROWS, d=float("nan")), "finite"),
        (lambda: bss(ROWS, d=2, epsilon=0.5), "only one"),
        (lambda: bss(ROWS, epsilon=1), "between 0 and 1"),
        (lambda: bss(ROWS, budget=3), "above the rank, 3"),
        (lambda: bss(ROWS, schedule="fast"), "schedule"),
        (lambda: bss(ROWS, schedule="simple", d=2), "6 rank steps"),
        (lambda: bss(np.array([[1, np.inf]])), "row 0"),
        (lambda: bss(0 * ROWS), "every vector is zero"),
        (lambda: bss(ROWS[0]), "rows of a matrix"),
        (lambda: dual_set(ROWS, ROWS[1:], 9), "30 terms and the upper 29"),
        (lambda: dual_set(ROWS, None, 3), "above the lower"),
        (lambda: sparsify_psd([np.diag([1, -1])], epsilon=0.5), "not positive semidefinite"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_costly_runs_are_refused():
    with pytest.raises(TooLargeError, match="max_work"):
        bss(ROWS, d=1e6, schedule="one_step")
