"""Paving a projection, against numpy."""

from dataclasses import replace

import numpy as np
import pytest

import algorithms
from harness.topics.partitions.instances import flat_projection
from harness.topics.partitions.projection_witness import PavedProjection
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import projection_on
from tests.witnesses import checks_of, faults_of


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_proved_norm_is_that_of_the_larger_block(is_complex):
    projection = flat_projection(2, np.random.default_rng(1), is_complex=is_complex)
    labels = algorithms.weaver_partition(projection, method="interlacing").labels
    witness = PavedProjection(instance="i", projection=projection, labels=labels.tolist())
    check = checks_of(witness)[-1]
    blocks = projection.to_float() * np.equal.outer(labels, labels)
    assert (check.claim.name, check.verdict, check.vacuous) == ("projection_paving", "holds", False)
    assert float(check.measured) == pytest.approx(np.linalg.norm(blocks, 2))
    assert faults_of(replace(witness, labels=[2, *witness.labels[1:]])) == {"is_partition"}


def test_the_hypothesis_is_decided_exactly():
    def witness(projection):
        labels = [index % 2 for index in range(len(projection))]
        return PavedProjection(instance="i", projection=projection, labels=labels)

    too_tall, flat = (projection_on(ExactArray.of(np.ones((size, 1)))) for size in (17, 18))
    oblique = flat.scaled([0.5, 1.5] + [1] * 16)
    assert faults_of(witness(too_tall)) == faults_of(witness(oblique)) == {"is_flat_projection"}
    assert [check.vacuous for check in checks_of(witness(flat))] == [False, False, True]
