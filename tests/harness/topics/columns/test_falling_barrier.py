"""The replay of restricted invertibility, against the definitions in dense floating point."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import algorithms
from harness.topics.columns.falling_barrier import BarrierRun, replay_seconds
from harness.topics.columns.instances import integer_gaussian
from harness.topics.columns.invertible_witness import InvertibleColumns
from polynomials.exact.arrays import ExactArray
from tests.witnesses import checks_of, faults_of


def witness_of(matrix, epsilon):
    found = algorithms.restricted_invertibility(matrix, epsilon, extend=True)
    shift = Fraction((1 / epsilon - 1) / found.stable_rank * (1 + 1e-9))
    return InvertibleColumns(
        instance="i",
        matrix=ExactArray.of(matrix),
        epsilon=Fraction(str(epsilon)),
        columns=found.columns.tolist(),
        run=BarrierRun(found.columns.tolist(), shift),
    )


def by_definition(matrix, order, barrier, shift):
    """Each claim's largest value over the steps."""
    (size, count), rows = matrix.shape, []
    matrix = matrix * count**0.5 / np.linalg.norm(matrix)
    moment = matrix @ matrix.conj().T

    def resolvent(taken, at):
        chosen = matrix[:, order[:taken]]
        return np.linalg.inv(chosen @ chosen.conj().T - at * np.eye(size))

    for k, column in enumerate(matrix[:, order].T):
        chosen, lower = matrix[:, order[:k]], barrier - shift
        outside = np.linalg.norm(matrix - chosen @ np.linalg.pinv(chosen) @ matrix) ** 2
        before, moved, after = (
            np.trace(moment @ resolvent(*each)).real
            for each in [(k, barrier), (k, lower), (k + 1, lower)]
        )
        cost = np.trace(np.linalg.matrix_power(moment @ resolvent(k, lower), 2)).real
        rows.append(
            {
                "step": (column.conj() @ resolvent(k, lower) @ column).real,
                "above_barrier": lower / np.linalg.svd(matrix[:, order[: k + 1]])[1][-1] ** 2,
                "potential": before,
                "room": max(shift / barrier, barrier * np.linalg.norm(moment, 2) / shift / outside),
                "average": (cost / (before - moved) + count + moved) / count,
                "potential_falls": (after - before) / count,
            }
        )
        barrier = lower
    return {f"invertible_{key}": max(row[key] for row in rows) for key in rows[0]}


@settings(max_examples=10)
@given(st.integers(0, 99), st.sampled_from([(8, 20), (20, 8)]), st.booleans(), st.integers(7, 9))
def test_every_step_holds_and_measures_its_definition(seed, shape, is_complex, tenths):
    matrix = integer_gaussian(*shape, np.random.default_rng(seed), is_complex=is_complex)
    witness = witness_of(matrix, tenths / 10)
    checks = {check.claim.name: check for check in checks_of(witness)}
    assert {(check.verdict, check.claim.evidence) for check in checks.values()} == {
        ("holds", "proved")
    }
    order = witness.columns[: int(checks["invertible_count"].bound)]
    expected = by_definition(matrix, order, 1 - tenths / 10, float(witness.run.shift))
    assert {name: float(checks[name].measured) for name in expected} == pytest.approx(expected)


def test_equal_singular_values_and_extreme_scales_leave_nothing_undecided():
    for scale in 1e-200, 1e200:
        checks = checks_of(witness_of(scale * np.tile(np.eye(16), 3), 0.5))
        assert [check.verdict for check in checks] == ["holds"] * 9


def test_a_barrier_that_does_not_fall_or_falls_past_zero_is_violated():
    witness = witness_of(np.eye(16), 0.5)
    for shift in -1, 0, 1:
        run = replace(witness.run, shift=Fraction(shift))
        assert faults_of(replace(witness, run=run)) == {"invertible_room"}


def test_the_answers_order_does_not_matter_and_a_costly_replay_is_left_out():
    witness = witness_of(integer_gaussian(8, 20, np.random.default_rng(0)), 0.9)
    assert checks_of(replace(witness, columns=witness.columns[::-1]))[3:] == checks_of(witness)[3:]
    assert len(checks_of(replace(witness, max_work=0))) == 3


def test_a_users_matrix_waits_less_for_the_replay():
    witness = witness_of(np.eye(16), 0.5)
    witness = replace(witness, max_work=30 * replay_seconds(4, witness.matrix))
    for is_input in False, True:
        made = {check.claim.name for check in checks_of(replace(witness, is_input=is_input))}
        assert ("invertible_step" in made) != is_input
