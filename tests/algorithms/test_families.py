import networkx as nx
import numpy as np
import pytest

from algorithms.families import descend_family
from algorithms.ramanujan.graph import ramanujan_graph
from algorithms.ramanujan.proof import proves_below, proves_ramanujan
from polynomials import (
    Polynomial,
    RandomVector,
    TooLargeError,
    expected_characteristic,
    largest_root,
)


def test_a_users_family_is_descended_to_its_least_root():
    supports = np.random.default_rng(0).integers(-4, 5, (5, 3, 2))

    def polynomial(node):
        fixed = [RandomVector(rows[[choice]]) for rows, choice in zip(supports, node, strict=False)]
        return expected_characteristic(
            fixed + [RandomVector(rows) for rows in supports[len(node) :]]
        )

    found = descend_family(
        (), lambda node: [(*node, k) for k in range(3) if len(node) < 5], polynomial
    )
    tops = [float(largest_root(each)) for each in found.polynomials]
    chosen = supports[range(5), found.leaf]
    assert (found.choices, tops) == (found.leaf, sorted(tops, reverse=True))
    assert np.linalg.norm(chosen, 2) ** 2 == pytest.approx(tops[-1])


@pytest.mark.parametrize(
    ("left", "right", "cause"),
    [
        (Polynomial.from_roots([0, 1]), Polynomial.from_roots([2, 3]), "no common interlacing"),
        (Polynomial.from_roots([0, 6]), Polynomial.from_roots([0, 7]), "larger root"),
        ([1, 0, 1], [-1, 0, 1], "'left' is not real-rooted"),
        ([-1, 0, 1], [1, 0, -1], "'right' must have a root and a positive"),
    ],
)
def test_what_is_no_interlacing_family_is_named(left, right, cause):
    family = {"top": Polynomial.from_roots([0, 5]), "left": left, "right": right}
    with pytest.raises(ValueError, match=cause):
        descend_family("top", lambda node: ["left", "right"] if node == "top" else [], family.get)


def test_an_endless_family_is_stopped():
    with pytest.raises(TooLargeError, match="max_depth"):
        descend_family(0, lambda node: [node + 1], lambda _: [0, 1], max_depth=9)


def assert_ramanujan(found, size, degree):
    adjacency = found.graph.toarray()
    assert (adjacency.shape, set(adjacency.flat), adjacency.trace()) == ((size, size), {0, 1}, 0)
    assert (adjacency == adjacency.T).all()
    assert (adjacency.sum(axis=1) == degree).all()
    values = np.linalg.eigvalsh(adjacency)
    assert np.isclose(values[0], -degree) == found.bipartite
    assert abs(values[1 if found.bipartite else 0 : -1]).max() <= 2 * (degree - 1) ** 0.5


@pytest.mark.parametrize("size", [*range(4, 15), 41, 50])
def test_every_possible_degree_has_a_graph(size):
    for degree in range(3, size):
        if size * degree % 2 == 0:
            assert_ramanujan(ramanujan_graph(size, degree, size), size, degree)
        if size % 2 == 0 and 2 * degree <= size:
            assert_ramanujan(ramanujan_graph(size, degree, size, bipartite=True), size, degree)


def test_lifts_descend_while_they_can_and_then_search():
    found = ramanujan_graph(192, 3, 0, bipartite=True)
    assert_ramanujan(found, 192, 3)
    assert [lift.method for lift in found.lifts] == ["interlacing"] * 3 + ["search"] * 2


def test_the_proof_refuses_what_is_not_ramanujan():
    ladder = nx.to_numpy_array(nx.circular_ladder_graph(17))
    assert not proves_ramanujan(ladder, 3, bipartite=False)
    assert not proves_ramanujan(np.kron(np.eye(2), 1 - np.eye(4)), 3, bipartite=False)
    assert not proves_below(np.ones((8, 8)), 8)
    assert proves_below(np.ones((8, 8)), 8 + 2**-20)


@pytest.mark.parametrize(
    ("size", "degree", "cause"),
    [
        (9, 3, "even number"),
        (4, 4, "more than 4"),
        (10, 2, "at least 3"),
        (4002, 3, "limit"),
        (8.0, 3, "integer"),
    ],
)
def test_an_impossible_graph_is_refused(size, degree, cause):
    with pytest.raises(ValueError, match=cause):
        ramanujan_graph(size, degree)
