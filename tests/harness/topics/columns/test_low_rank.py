"""The lemmas on projections and on Gaussian matrices, against numpy and scipy."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.linalg import norm, pinv

from harness.topics.columns import gaussian_lemmas, low_rank
from harness.topics.columns.gaussian_lemmas import CAP, GaussianDraws, SketchTrials
from harness.witness import Findings
from tests.witnesses import checks_of, faults_of


@settings(max_examples=4)
@given(st.integers(0, 99), st.sampled_from(["real", "complex"]))
def test_the_lemmas_on_projections_measure_their_definitions(seed, field):
    witness = low_rank._projections(field, np.random.default_rng(seed))
    checks = checks_of(witness)
    assert {check.verdict for check in checks} == {"holds"}

    a, s, x, q = (
        each.to_float()
        for each in (witness.matrix, witness.sampling, witness.directions, witness.orthogonal)
    )
    rest, dual, d = a - a @ x @ x.conj().T, s @ pinv(x.conj().T @ s), np.diag(witness.diagonal)
    error = norm(a - a @ dual @ x.conj().T, 2) ** 2
    raised = {t: q @ np.linalg.matrix_power(a @ a.conj().T, t) @ a for t in (1, 2)}
    expected = {
        "complementary_projection": 1,
        "spectral_additive": error / (norm(rest, 2) ** 2 + norm(rest @ dual, 2) ** 2),
        "spectral_multiplicative": error / (norm(rest, 2) * norm(dual, 2)) ** 2,
        "compressed_power": max(
            norm(q @ d @ q, 2) ** t / norm(q @ d**t @ q, 2) for t in range(2, 6)
        ),
        "projected_power": max(
            norm(q @ a, 2) ** (4 * t + 2) / norm(raised[t], 2) ** 2 for t in raised
        ),
    }
    measured = {check.claim.name: float(check.measured) for check in checks}
    assert {name: measured[name] for name in expected} == pytest.approx(expected)

    # No approximation of rank 2 in the span can beat either of these two lower bounds.
    best = a @ s @ witness.best_left[0].to_float() @ witness.best_right[0].to_float()
    least = max(norm(a - a @ s @ pinv(a @ s) @ a, 2), np.linalg.svd(a)[1][2])
    assert norm(a - best, 2) == pytest.approx(least)


@pytest.mark.parametrize("p", [2, 10])
def test_what_the_cap_takes_off_agrees_with_quadrature(p):
    product, inverse = scipy.stats.chi2(1), scipy.stats.invgamma((p + 1) / 2, scale=(p - 1) / 2)
    losses = gaussian_lemmas.product_cap_loss(), gaussian_lemmas.pseudoinverse_cap_loss(p)
    assert losses == pytest.approx(
        [law.expect(lambda z: z - CAP, lb=CAP) for law in (product, inverse)], rel=1e-5
    )


def test_a_variance_that_is_off_by_two_is_refuted_and_the_heaviest_tails_are_not():
    draws = np.random.default_rng(0).normal(size=(1_000, 2, 4))
    witness = GaussianDraws(instance="i", draws=draws, left=np.eye(1, 2), right=np.eye(4, 1))
    assert not faults_of(witness)
    assert faults_of(replace(witness, draws=draws * 2**0.5)) >= {
        "gaussian_frobenius_upper",
        "inverse_frobenius_lower",
    }
    assert faults_of(replace(witness, draws=draws / 2**0.5)) >= {
        "gaussian_frobenius_lower",
        "inverse_frobenius_upper",
    }


def test_the_bound_on_a_sketch():
    sizes = {"k": 4, "oversampling": 5, "rounds": 1, "side": 29}
    witness = SketchTrials(instance="i", errors=np.ones(3), norm=9.0, **sizes)
    assert witness.check(Findings()) == pytest.approx((2 + 3 * np.e) ** (1 / 3))


def test_a_sketch_as_wide_as_the_matrix_is_refused(barrierlab):
    run = barrierlab("experiment=low_rank", "experiment.rows=15")
    assert (run.status, "would span the whole matrix" in run.err) == (2, True)
