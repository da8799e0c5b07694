"""Each checker accepts a true answer and finds a corrupted one violated."""

from fractions import Fraction

import numpy as np
import pytest

from algorithms import find_outcome
from harness.topics.kadison_singer.descent_checks import check_descent, check_nodes
from harness.topics.kadison_singer.enumeration import check_expected
from harness.topics.kadison_singer.instances import signed_edges
from harness.topics.kadison_singer.root_checks import (
    check_laguerre,
    check_ratio,
    check_roots,
    extreme_ratio,
    largest_trace,
)
from harness.topics.kadison_singer.walk_checks import check_walk
from polynomials import (
    Polynomial,
    RandomVector,
    expected_characteristic,
    laguerre,
    real_roots,
)
from polynomials.mixed.exact_walk import ExactWalk
from polynomials.mixed.outcome_tree import OutcomeTree
from polynomials.mixed.random_vectors import Ensemble
from tests.oracles import integer_rows, violated

TINY = Fraction(1, 10**80)
GRAPH = Ensemble.of(signed_edges(3, 30, np.random.default_rng(0)))
MIXED = expected_characteristic(GRAPH, whiten=True)


@pytest.mark.parametrize("is_complex", [False, True])
def test_enumeration_sees_the_smallest_error(is_complex):
    supports = integer_rows(0, (4, 2, 3), is_complex=is_complex)
    ensemble = Ensemble.of(RandomVector(support, ["1/3", "2/3"]) for support in supports)
    mixed = expected_characteristic(ensemble, whiten=True)
    assert not violated([check_expected("i", ensemble, mixed)])
    assert violated([check_expected("i", ensemble, mixed + TINY)]) == {"expected_equals_mixed"}


@pytest.mark.parametrize(
    ("polynomial", "expected"),
    [
        (Polynomial.from_roots([1, 1, Fraction(9, 4) - TINY]), set()),
        (Polynomial.from_roots([1, 1, Fraction(9, 4) + TINY]), {"largest_root"}),
        (Polynomial.from_roots([1, 1, 0]) + TINY, {"real_rooted"}),
    ],
)
def test_roots(polynomial, expected):
    checks, _ = check_roots("i", polynomial, Fraction(1, 4), ceiling=3, precision=100)
    assert violated(checks) == expected


def descent(order, choices, mixed=MIXED, tree=GRAPH):
    def grow(order):
        return OutcomeTree(tree.reordered(order), max_work=10)

    return violated(check_descent("i", GRAPH, mixed, order, choices, grow=grow, precision=50)[0])


def test_descent():
    outcome = find_outcome(GRAPH)
    order, choices = outcome.order.tolist(), outcome.choices.tolist()
    assert not descent(order, choices)
    assert descent(order, [0] * 30) == {"descent_never_rises", "outcome_norm"}
    last_flipped = [choice ^ (index == order[-1]) for index, choice in enumerate(choices)]
    assert descent(order, last_flipped) == {"descent_never_rises"}
    assert descent(order, choices, MIXED + TINY) == {"descent_path"}
    assert descent([0, *order[:-1]], choices) == {"descent_path"}
    assert descent(order, [-1, *choices[1:]]) == {"descent_path"}


def test_a_faulty_tree_is_caught_by_enumeration():
    swapped = Ensemble(GRAPH.values[[1, 0, *range(2, 60)]], GRAPH.probabilities)
    outcome = find_outcome(swapped)
    assert descent(outcome.order.tolist(), outcome.choices.tolist(), tree=swapped) == {
        "descent_path"
    }


def test_children_with_no_common_interlacing_are_caught():
    root, near, far = (Polynomial.from_roots(each) for each in ([0, 3], [1, 2], [2 + TINY, 3]))
    assert not violated(check_nodes("i", root, [[near, root]], [0])[0])
    assert violated(check_nodes("i", root, [[near, far]], [0])[0]) == {"common_interlacing"}
    assert violated(check_nodes("i", root, [[near, near + 1]], [0])[0]) == {"common_interlacing"}


def test_walk():
    epsilon = largest_trace(GRAPH.covariances)

    def faults(start=epsilon, mixed=MIXED):
        walk = ExactWalk(GRAPH.covariances, start, digits=50)
        checks = check_walk("i", walk, epsilon, mixed, precision=50)[0]
        return {check.claim.name for check in checks if check.verdict != "holds"}

    assert not faults()
    assert faults(mixed=MIXED + TINY) == faults(epsilon + TINY) == {"walk_error"}
    assert faults(epsilon - TINY) == {"walk_error", "barrier_bound"}
    assert {"barrier_never_rises", "above_the_roots"} < faults(epsilon / 10**4)


def test_laguerre():
    polynomial = laguerre(6, 24)
    assert not violated([check_laguerre("i", polynomial, 6, 24)])
    for wrong in (polynomial + TINY, 2 * polynomial, laguerre(6, 25), Polynomial([])):
        assert violated([check_laguerre("i", wrong, 6, 24)]) == {"is_laguerre"}

    small, large, wrong = (
        extreme_ratio(real_roots(laguerre(*size))) for size in [(3, 12), (6, 24), (6, 8)]
    )
    assert not violated(check_ratio("i", large, small, Fraction(4), precision=50))
    assert violated(check_ratio("i", small, large, Fraction(4), precision=50)) == {"ratio_rises"}
    assert violated(check_ratio("i", wrong, small, Fraction(4), precision=50)) == {"root_ratio"}
