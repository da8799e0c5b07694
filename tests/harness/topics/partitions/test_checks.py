from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from algorithms.inputs.graphs import as_edges
from harness.topics.partitions import optimum, partition_checks
from harness.topics.partitions.claims import NORM_BY_METHOD
from harness.topics.partitions.instances import balanced_frame, weaver_frame
from harness.topics.partitions.partition_checks import (
    check_hypothesis,
    check_partition,
    of_leverage_one,
    split_norms,
)
from harness.topics.sparsifiers.instances import barbell, complete
from harness.verify import spectral
from harness.verify.laplacians import largest_leverage
from polynomials.exact.arrays import ExactArray
from tests import oracles
from tests.oracles import integer_rows, part_norms, violated

ROWS = ExactArray.of(balanced_frame(2, 60, np.random.default_rng(0)))


def test_corrupted_partitions_are_violated():
    def faults(labels):
        return violated(check_partition("i", ROWS, labels)[0])

    assert not faults([0, 1] * 30)
    assert faults([0] * 59 + [1]) == faults([1] * 60) == {"partition_norm", "weaver_ks2"}
    assert faults([0, 1] * 29) == faults([0, 1] * 29 + [0, 2]) == {"is_partition"}


@given(st.integers(0, 10**6), st.integers(2, 30), st.integers(1, 14), st.booleans())
def test_norms_agree_with_floating_point(seed, count, dimension, is_complex):
    rows = integer_rows(seed, (count, dimension), is_complex=is_complex)
    rows[0, 0] = 1
    labels = np.arange(count) % 2
    norms, delta = part_norms(rows, labels)
    found = split_norms(ExactArray.of(rows), labels, 2)
    for interval, value in zip([*found.norms, found.delta], [*norms, delta], strict=True):
        assert [float(interval.lower), float(interval.upper)] == pytest.approx(
            [value] * 2, abs=1e-10
        )


def test_the_enclosure_holds_the_exact_norm_where_floats_see_nothing():
    hilbert = [[Fraction(1, 10**9 + i + j) for j in range(4)] for i in range(9)]
    (norm, _), exact = (
        split_norms(ExactArray.of(hilbert), np.arange(9) % 2, 2).norms,
        oracles.matrix(hilbert),
    )
    half = exact[::2, :]
    pencil = sympy.Poly(oracles.determinant(oracles.X * exact.T * exact - half.T * half))
    assert norm.upper - norm.lower < 1e-12
    assert pencil.count_roots(norm.lower, norm.upper) == 1
    assert pencil.count_roots(norm.upper) == 0


@pytest.mark.parametrize("method", NORM_BY_METHOD)
@pytest.mark.parametrize("terms", [ROWS, complete(30)])
def test_corrupted_partitions_into_three_are_violated(terms, method):
    def faults(labels):
        options = {"parts": 3, "claim": NORM_BY_METHOD[method], "equal_sizes": True}
        return violated(check_partition("i", terms, labels.tolist(), **options)[0])

    honest = np.random.default_rng(0).permutation(len(terms)) % 3
    assert not faults(honest)
    assert faults(np.where(honest == 2, 1, honest)) >= {"equal_sizes"}
    assert faults(0 * honest) == {NORM_BY_METHOD[method].name, "equal_sizes"}
    assert faults(honest + 1) == {"is_partition"}


def test_weavers_hypothesis_is_met_exactly_and_ks2_is_then_checked():
    rows = weaver_frame(3, np.random.default_rng(0))
    checks, norms = check_partition("i", rows, [0] * 54)
    assert norms.delta.lower == norms.delta.upper == Fraction(1, 18)
    assert "weaver_ks2" in violated(checks)
    assert check_hypothesis("i", rows).verdict == "holds"
    assert check_hypothesis("i", rows.scaled(1 + Fraction(1, 10**40))).verdict == "violated"


@given(st.integers(0, 10**6), st.integers(3, 7), st.sampled_from([0, 3, 40]))
def test_the_largest_leverage_is_enclosed(seed, size, decades):
    graph = as_edges(oracles.random_graph(seed, size, decades=decades))[0]
    laplacian = sympy.zeros(size)
    vectors = [
        sympy.eye(size)[:, u] - sympy.eye(size)[:, v]
        for u, v in zip(graph.tails, graph.heads, strict=True)
    ]
    weights = [sympy.Rational(Fraction(weight)) for weight in graph.weights]
    for vector, weight in zip(vectors, weights, strict=True):
        laplacian += weight * vector * vector.T
    inverse = laplacian[1:, 1:].inv(method="DM")
    exact = max(
        w * (v[1:, :].T * inverse * v[1:, :])[0] for v, w in zip(vectors, weights, strict=True)
    )
    found = largest_leverage(graph)[0]
    assert found.lower <= exact <= found.upper < found.lower * (1 + Fraction(1, 10**10))


def test_leverage_one_is_decided_exactly():
    rows = ExactArray.of([[1, 0, 0], [1, 0, 0], [0, 10**30, 0], [0, 1, 0], [5, 5, 1]])
    assert of_leverage_one(rows) == [4]
    graph = barbell(8, None)
    (bridge,) = of_leverage_one(graph)
    assert (graph.tails[bridge], graph.heads[bridge]) == (0, 4)
    assert of_leverage_one(complete(4)) == []


@pytest.mark.parametrize("parts", [2, 3, 4])
def test_the_optimum_is_that_of_all_partitions(parts):
    frame = np.linalg.qr(integer_rows(parts, (6, 2), is_complex=True))[0]
    best = min(
        optimum.largest_norm(frame, np.array(each)) for each in product(range(parts), repeat=6)
    )
    assert optimum.optimal_norm(frame, parts, max_work=9) == pytest.approx(best)


def test_a_row_for_each_part_is_vacuous():
    def is_vacuous(parts):
        labels = (np.arange(60) % parts).tolist()
        checks, _ = check_partition(
            "i", ROWS, labels, parts=parts, claim=NORM_BY_METHOD["potential"]
        )
        assert checks[1].bound < 1
        return checks[1].vacuous

    assert (is_vacuous(2), is_vacuous(60)) == (False, True)


def test_an_estimate_is_not_passed_on_as_a_proof(monkeypatch):
    def estimated(whole, part):
        return replace(spectral.graph_extremes(whole, part), evidence="numerical")

    monkeypatch.setattr(partition_checks, "graph_extremes", estimated)
    checks, _ = check_partition("i", complete(40), [0, 1] * 390)
    evidence = {check.claim.name: check.claim.evidence for check in checks}
    assert evidence == {
        "is_partition": "proved",
        "partition_norm": "numerical",
        "weaver_ks2": "numerical",
    }
