"""The exact checkers agree with independent computations. The controls corrupt each claim."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.topics.sparsifier_lemmas import instances
from harness.topics.sparsifier_lemmas.barrier_runs import barrier_runs
from harness.topics.sparsifier_lemmas.sampling_checks import check_sketch, coordinate_tail
from harness.topics.sparsifier_lemmas.step_checks import check_steps
from tests.oracles import violated


def replayed(run):
    return check_steps("i", run.lower, run.upper, run.picks, run.weights)


@settings(max_examples=3)
@given(st.integers(0, 10**6))
def test_every_lemma_holds_and_the_extreme_weights_make_two_of_them_sharp(seed):
    runs = barrier_runs(2, np.random.default_rng(seed))
    checks = {run.instance: {each.claim.name: each for each in replayed(run)[0]} for run in runs}
    assert not any(violated(each.values()) for each in checks.values())
    assert 1 - 1e-8 < checks["heaviest_n2"]["upper_shift"].measured <= 1
    assert 1 - 1e-8 < checks["lightest_n2"]["lower_shift"].measured <= 1


def test_a_decomposition_sums_to_the_identity_and_has_no_zero_term():
    for seed in range(40):  # in one dimension, most first draws have a zero
        terms = instances.decomposition(1, 20, 1, np.random.default_rng(seed))[:, 0]
        assert (terms.gram().diagonal(), terms.real.all()) == ([1], True)


def test_potentials_and_scores_agree_with_the_eigenvalues():
    *_, run = barrier_runs(2, np.random.default_rng(0))
    last = len(run.picks) - 1
    for side, sign, step in zip((run.lower, run.upper), (-1, 1), replayed(run)[1][-1], strict=True):
        factors = side.factors.to_float()
        terms = factors.swapaxes(1, 2) @ factors
        values, axes = np.linalg.eigh(np.tensordot(run.weights[:-1], terms[run.picks[:-1]], 1))
        now, then = (sign / (float(side.start + q * side.shift) - values) for q in (last, last + 1))
        scores = then**2 / abs(then.sum() - now.sum()) + sign * then
        chosen = (axes.T @ terms[run.picks[-1]] @ axes).diagonal() @ scores
        found = step.potential, step.shifted_potential, step.total, step.score
        assert list(map(float, found)) == pytest.approx(
            [now.sum(), then.sum(), scores.sum(), chosen]
        )


def test_a_first_step_across_the_barrier_is_violated():
    run = next(barrier_runs(2, np.random.default_rng(0)))
    assert violated(replayed(replace(run, weights=run.weights * 100))[0]) == {"upper_shift"}


@pytest.mark.parametrize(
    ("size", "draws", "epsilon"), [(2, 8, "1/2"), (3, 7, "2/5"), (3, 2, "1/2")]
)
def test_the_exact_tail_counts_the_sequences_of_draws(size, draws, epsilon):
    epsilon, sequences = Fraction(epsilon), list(product(range(size), repeat=draws))
    misses = sum(
        any(abs(Fraction(size * each.count(at), draws) - 1) > epsilon for at in range(size))
        for each in sequences
    )
    assert coordinate_tail(size, draws, epsilon) == Fraction(misses, len(sequences))


def test_a_sketch_of_every_edge_has_the_true_resistances():
    graph, unit = instances.chorded_cycle(7, np.random.default_rng(0)), np.eye(7)
    incidence = (unit[graph.tails] - unit[graph.heads]) * np.sqrt(graph.weights)[:, None]
    # Rows are averaged, so 25 rows of five times the current leave each resistance as it is.
    currents = 5 * np.r_[incidence, np.zeros((25 - len(graph), 7))]
    voltages = 1.001 * currents @ np.linalg.pinv(incidence.T @ incidence, 1e-10)
    checks = check_sketch("i", graph, currents, voltages, Fraction(1, 2))
    measured = [float(check.measured) for check in checks]
    assert measured == pytest.approx([0.001, 0.001, 1.001**2, 1.001**2])
    assert not any(check.vacuous for check in checks)
    inaccurate = check_sketch("i", graph, 2 * currents, 2 * voltages, Fraction(1, 2))
    assert [check.vacuous for check in inaccurate] == [False, True, True, True]
