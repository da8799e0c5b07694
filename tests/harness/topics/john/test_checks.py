"""Each checker accepts a true answer and finds a corrupted one violated."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import algorithms
from algorithms.john.process import FixProcess, constants
from harness.topics.john.body_checks import largest_gauge
from harness.topics.john.contact_points import as_witness
from harness.topics.john.instances import sphere, turned_simplices
from harness.topics.john.step_checks import Constants, Moves, check_steps
from polynomials.exact.arrays import ExactArray
from tests.oracles import violated
from tests.witnesses import checks_of, faults_of, vacuous_in


def witness_of(points, *, symmetric=False):
    found = algorithms.contact_points(points, epsilon=0.9, symmetric=symmetric)
    exact = ExactArray.of(points)
    return as_witness("i", exact, exact[0].scaled(0), found, 0.9)


def checker(points, **options):
    honest = witness_of(points, **options)

    def faults(part, **changes):
        before = getattr(honest, part)
        after = replace(
            before, **{key: change(getattr(before, key)) for key, change in changes.items()}
        )
        return faults_of(replace(honest, **{part: after}))

    assert not faults("body")
    return faults


def test_each_corruption_of_a_general_body_is_violated():
    faults = checker(sphere(16, 60, np.random.default_rng(0)))
    assert (
        faults("contacts", weights=np.negative)
        == faults("contacts", kept=np.zeros_like)
        == {"valid_points"}
    )
    assert "points_inside" in faults("ellipsoid", transform=lambda t: t.scaled(1 + 1e-9))
    assert "john_decomposition" in faults("ellipsoid", transform=lambda t: t.scaled(0.999))
    assert faults("contacts", john_weights=np.flip) == {"john_decomposition"}
    assert faults("contacts", weights=lambda b: b * 0.99) == {"john_lower"}
    assert "john_upper" in faults("contacts", weights=lambda b: b * 4)
    assert {"john_mean", "john_shift"} <= faults("body", shift=lambda u: u + 0.1)
    assert faults("body", john_weights=np.flip) >= {"body_decomposition"}
    assert faults("body", scale=lambda s: s * 1.001) == {"body_decomposition"}
    assert faults("body", scale=lambda s: s / 5) == {"body_distance", "large_n_distance"}
    assert "large_n_recentring" in faults("body", recentring=lambda v: v + 0.2)


def test_a_body_on_all_the_contact_points_is_violated():
    """It is nearer the hull than the honest one, but Lemma 5.10 is about the kept points."""
    points = sphere(3, 60, np.random.default_rng(0))
    found = algorithms.contact_points(points, epsilon=0.9)
    ellipsoid = found.ellipsoid
    vertices = ellipsoid.coordinates(points)[ellipsoid.contacts]
    honest = witness_of(points)
    body = replace(honest.body, vertices=vertices, john_weights=ellipsoid.weights, scale=0.999)
    body = replace(body, recentring=-body.shift)
    assert len(found.kept) < len(vertices)
    assert faults_of(replace(honest, body=body)) == {"body_decomposition"}


def test_each_corruption_of_a_symmetric_body_is_violated():
    faults = checker(sphere(2, 90, np.random.default_rng(0)), symmetric=True)
    assert faults("contacts", weights=lambda b: np.r_[100 * b[:1], b[1:]]) == {"symmetric_ratio"}
    assert faults("body", scale=lambda s: s / 2) == {"symmetric_distance"}
    assert "symmetric_pairs" in faults(
        "contacts", kept=lambda _: np.arange(90), weights=lambda _: np.ones(90)
    )


def test_more_points_than_the_proof_takes_steps_are_violated():
    faults, many = checker(np.tile([[-1.0], [1.0]], (4_000, 1))), np.arange(8_000)
    changes = dict.fromkeys(["rows", "kept"], lambda _: many)
    changes |= dict.fromkeys(["john_weights", "weights"], lambda _: np.full(8_000, 1 / 8_000))
    assert "john_points" in faults("contacts", **changes)


def test_an_ellipsoid_that_ignores_a_direction_is_violated():
    points = ExactArray.of([[0, 0], [2, 0], [1, 5]])
    flat = witness_of([[0, 0], [2, 0], [1, 0]])
    assert faults_of(replace(flat, points=points)) == {"john_decomposition"}


def test_where_every_contact_point_may_be_kept_the_bounds_on_them_are_vacuous():
    vacuous = vacuous_in(checks_of(witness_of(sphere(2, 30, np.random.default_rng(0)))))
    assert {"john_points", "john_lower", "john_upper", "john_shift"} <= vacuous
    assert not {"points_inside", "john_decomposition", "body_distance"} & vacuous


def test_the_distance_is_vacuous_if_no_contact_point_was_dropped():
    assert "body_distance" in vacuous_in(checks_of(witness_of([[0, 0], [7, 1], [2, 5], [3, 2]])))


@settings(max_examples=5)
@given(st.integers(0, 10**6), st.integers(1, 4))
def test_the_replayed_potentials_are_those_of_the_eigenvalues(seed, size):
    points = turned_simplices(size, 2, np.random.default_rng(seed))
    process, exact = FixProcess(points, 0.6), Constants(*constants(Fraction(3, 5), size))
    moves = np.array([process.step() for _ in range(15)])
    john_weights = np.full(len(points), size / len(points))
    recorded = Moves(moves[..., 0].astype(int), moves[..., 1])
    checks, curves = check_steps("i", points, john_weights, exact, recorded)
    assert [check.verdict for check in checks] == ["holds"] * 9
    negative = Moves(recorded.picks, recorded.weights - [0, 1e-12] * (recorded.weights == 0))
    assert "john_step_size" in violated(check_steps("i", points, john_weights, exact, negative)[0])

    values = np.linalg.eigvalsh(points.T * process.weights @ points)
    lower = float(-1 + 15 * exact.lower_shift)
    upper = float(1 + (15 + process.fixes) * exact.upper_shift)
    assert curves["lower"][-1] == pytest.approx((1 / (values - lower)).sum(), rel=1e-12)
    assert curves["upper"][-1] == pytest.approx((1 / (upper - values)).sum(), rel=1e-12)


def test_the_linear_programme_agrees_with_the_hulls_facets():
    rng = np.random.default_rng(0)
    hull = rng.normal(size=(40, 3))
    for vertices in rng.normal(size=(5, 3)), 0.7 * hull[:9]:
        facets = ConvexHull(hull).equations
        gauge = (vertices @ facets[:, :3].T / -facets[:, 3]).max()
        assert largest_gauge(hull, vertices) == pytest.approx(gauge)
