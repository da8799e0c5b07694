"""What each witness measures where the answer is known, and what makes it invalid."""

from dataclasses import replace
from fractions import Fraction

import networkx
import numpy as np
import pytest

from algorithms.inputs.graphs import Edges
from harness.topics.conjectures.witnesses import (
    ColumnCovers,
    CompleteApproximations,
    LeverageWeights,
    SearchedSplit,
)
from harness.witness import Findings
from polynomials.exact.arrays import ExactArray
from tests.witnesses import faults_of

PETERSEN = Edges.from_arcs(10, *np.array(networkx.petersen_graph().edges).T, None)
EXPANDERS = CompleteApproximations(instance="", size=10, degree=3, graphs={"regular": PETERSEN})
# The leverages are 1/5, 4/5, 1/10 and 9/10.
ROWS = LeverageWeights(
    instance="",
    terms=ExactArray.of([[1, 0], [2, 0], [0, 1], [0, 3]]),
    budget=3,
    cap=1.0,
    multipliers=np.array([25.0, 0, 100, 100 / 81]),
    rechosen=[1, 3],
)
TRIANGLE = LeverageWeights(
    instance="",
    terms=Edges.complete(3),
    budget=2,
    cap=1.0,
    multipliers=np.array([1.0, 1, 0]),
    rechosen=[0, 2],
    resistances=np.full(3, 2 / 3),
)
# The first two columns have the cosine 24/25, and so the least singular value 1/5.
COVERS = ColumnCovers(
    instance="",
    matrix=ExactArray.of([[3, 4000, 0], [4, 3000, 0], [0, 0, 7]]),
    epsilon=Fraction(79, 100),
    covers={"theorem": [0, 1, 0]},
    conflicting=[0, 1],
)
SPLIT = SearchedSplit(
    instance="",
    rows=ExactArray.of([[3], [4], [5]]),
    labels=[0, 1, 1],
    random_labels=np.array([[0, 1, 0]]),
)


@pytest.mark.parametrize(
    ("witness", "expected"),
    [
        (EXPANDERS, {"regular_kappa": 5 / 2}),
        (
            ROWS,
            {"forced_kappa": 2, "rechosen_kappa": 1, "weight_exponent": 2, "free_kappa": 20 / 9},
        ),
        (replace(ROWS, cap=0.5), {"forced_kappa": 2.8, "rechosen_kappa": 9 / 8}),
        (TRIANGLE, {"forced_kappa": 3, "weight_spread": 1}),
        (COVERS, {"sets_by_theorem": 2, "sets_needed": 2, "squared_norm": 49 / 25}),
        (
            replace(
                COVERS, epsilon=Fraction(81, 100), covers={"theorem": [0] * 3}, conflicting=[0]
            ),
            {"sets_by_theorem": 1, "sets_needed": 1},
        ),
        (SPLIT, {"search_excess": 0.32, "random_excess": 0.18, "optimal_excess": 0}),
    ],
)
def test_known_values(witness, expected):
    witness.check(findings := Findings())
    found = {each.measure.name: float(each.value) for each in findings.measurements}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-9)
    assert not findings.checks


@pytest.mark.parametrize(
    ("witness", "change", "claim"),
    [
        (EXPANDERS, {"graphs": {"regular": PETERSEN[1:]}}, "valid_expanders"),
        (EXPANDERS, {"graphs": {"weighted": PETERSEN[[0, 0]]}}, "valid_expanders"),
        (EXPANDERS, {"graphs": {"weighted": PETERSEN.reweighted(-np.ones(15))}}, "valid_expanders"),
        (
            EXPANDERS,
            {"graphs": {"one_weight": PETERSEN.reweighted(np.arange(15))}},
            "valid_expanders",
        ),
        (EXPANDERS, {"size": 11}, "valid_expanders"),
        (ROWS, {"rechosen": [0, 1, 2, 3]}, "valid_multipliers"),
        (ROWS, {"rechosen": [4]}, "valid_multipliers"),
        (ROWS, {"multipliers": -ROWS.multipliers}, "valid_multipliers"),
        (TRIANGLE, {"resistances": np.array([0.6, 0.7, 0.7])}, "resistance_trace"),
        (COVERS, {"covers": {"theorem": [0, 0, 1]}}, "valid_cover"),
        (COVERS, {"covers": {"theorem": [0, 1]}}, "valid_cover"),
        (COVERS, {"conflicting": [0, 2]}, "valid_cover"),
        (COVERS, {"conflicting": [0, 0]}, "valid_cover"),
        (COVERS, {"epsilon": Fraction(81, 100)}, "valid_cover"),
        (SPLIT, {"labels": [0, 1]}, "valid_splits"),
        (SPLIT, {"random_labels": np.array([[0, 1, 2]])}, "valid_splits"),
    ],
)
def test_an_invalid_witness_is_rejected(witness, change, claim):
    assert claim in faults_of(replace(witness, **change))
