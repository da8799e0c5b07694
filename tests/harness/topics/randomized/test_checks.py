"""Each checker accepts a true answer and finds a corrupted one violated."""

from dataclasses import replace

import numpy as np
import pytest

import algorithms
from harness.topics.randomized.estimates import spectra
from harness.topics.randomized.inequalities import INEQUALITIES, check_inequality, excess
from harness.topics.randomized.instances import DISTRIBUTIONS, operands
from harness.topics.randomized.paths import CovariancePaths, Path
from harness.topics.randomized.witnesses import Entries, SampledEntries
from tests.oracles import integer_rows, violated
from tests.witnesses import faults_of


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_distributions_are_isotropic_within_their_moment(name):
    distribution = DISTRIBUTIONS[name]
    factors = distribution.draw((40_000, 4), np.random.default_rng(0))
    assert abs(spectra(factors)[-1] / 40_000 - 1).max() < 0.05
    assert np.mean((factors.sum(axis=2) ** 2 / 4).sum(axis=1) ** 2) < 1.1 * distribution.moment(4)


def test_covariance_path():
    rows = np.random.default_rng(0).normal(size=(900, 3))
    barriers = algorithms.CovarianceBarriers(3)
    track = np.array(
        [(-600, 600)] + [barriers.add(row) or (barriers.lower, barriers.upper) for row in rows]
    )

    def faults(track):
        paths = [Path(rows[:, None], track)]
        return faults_of(
            CovariancePaths(instance="i", moment=3, potential=0.005, t=0.05, paths=paths)
        )

    assert not faults(track)
    assert faults(np.c_[-600 + (track[:, 0] + 600) / 10, track[:, 1]]) == {"mean_lower_shift"}
    assert "barriers_enclose" in faults(track / 2)
    track[-1, 1] = track[-2, 1]
    assert faults(track) == {"potentials_never_rise"}


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("is_hermitian", [False, True])
def test_an_estimate_must_be_made_of_whole_draws(is_complex, is_hermitian):
    matrix = 1.0 * integer_rows(0, (9, 9), is_complex=is_complex)
    matrix = matrix + matrix.conj().T if is_hermitian else matrix
    found = algorithms.sample_entries(matrix, np.count_nonzero(matrix), rng=0).tocoo()
    rows, columns, values = found.row, found.col, found.data

    def faults(*entries):
        fields = {"matrix": matrix, "shares": [1], "errors": np.ones((1, 1))}
        witness = SampledEntries(instance="i", is_input=True, **fields, estimate=Entries(*entries))
        return faults_of(witness)

    assert not faults(rows, columns, values)
    for corrupted in (
        (rows, columns, np.r_[2 * values[0], values[1:]]),
        (rows, columns, np.r_[-values[0], values[1:]]),
        (rows[1:], columns[1:], values[1:]),
        (rows, columns + 1, values),
    ):
        assert faults(*corrupted) == {"sampled_entries"}


@pytest.mark.parametrize("claim", INEQUALITIES, ids=lambda claim: claim.name)
def test_each_inequality_holds_and_its_reverse_is_violated(claim):
    rng = np.random.default_rng(0)
    sides = [INEQUALITIES[claim](operands("complex", 4, rng)) for _ in range(5)]
    assert not violated([check_inequality("i", claim, [excess(pair) for pair in sides])])
    assert violated([check_inequality("i", claim, [excess(pair[::-1]) for pair in sides])])


def test_loewner_heinz_fails_for_squares():
    (claim,) = (claim for claim in INEQUALITIES if claim.name == "loewner_heinz")
    case = operands("real", 2, np.random.default_rng(0))
    case = replace(case, m=np.ones((2, 2)) + 1e-3 * np.eye(2), n=np.diag([1.0, 0]), share=2)
    assert violated([check_inequality("i", claim, [excess(INEQUALITIES[claim](case))])])
