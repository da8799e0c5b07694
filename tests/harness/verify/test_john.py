from fractions import Fraction

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import algorithms
from harness.experiments.contact_points import as_arrays
from harness.instances.clouds import sphere
from harness.verify import john
from polynomials.exact.arrays import ExactArray
from tests.oracles import violated


def checker(points, *, symmetric=False, epsilon=Fraction(9, 10)):
    points = ExactArray.of(points)
    found = algorithms.contact_points(
        john.from_origin(points, symmetric=symmetric), epsilon=epsilon, symmetric=symmetric
    )
    honest = as_arrays(found)

    def faults(**changes):
        answer = honest | {key: change(honest[key]) for key, change in changes.items()}
        return violated(john.check_contacts("i", points, answer, epsilon, symmetric=symmetric)[0])

    assert not faults()
    return faults


def test_each_corruption_of_a_general_body_is_violated():
    faults = checker(sphere(16, 60, np.random.default_rng(0)))
    assert faults(weights=np.negative) == faults(kept=np.zeros_like) == {"valid_points"}
    assert "points_inside" in faults(transform=lambda t: t * (1 + 1e-9))
    assert "john_decomposition" in faults(transform=lambda t: t * 0.999)
    assert faults(contact_weights=np.flip) == {"john_decomposition"}
    assert faults(weights=lambda b: b * 0.99) == {"john_lower"}
    assert "john_upper" in faults(weights=lambda b: b * 4)
    assert {"john_mean", "john_shift"} <= faults(shift=lambda u: u + 0.1)
    assert faults(john_weights=np.flip) >= {"body_decomposition"}
    assert faults(scale=lambda s: s * 1.001) == {"body_decomposition"}
    assert faults(scale=lambda s: s / 5) == {"body_distance", "large_n_distance"}
    assert "large_n_recentring" in faults(recentring=lambda v: v + 0.2)


def test_each_corruption_of_a_symmetric_body_is_violated():
    faults = checker(sphere(2, 90, np.random.default_rng(0)), symmetric=True)
    assert faults(weights=lambda b: np.r_[100 * b[:1], b[1:]]) == {"symmetric_ratio"}
    assert faults(scale=lambda s: s / 2) == {"symmetric_distance"}
    assert "symmetric_pairs" in faults(kept=lambda _: np.arange(90), weights=lambda _: np.ones(90))


def test_more_points_than_the_proof_takes_steps_are_violated():
    faults, many = checker(np.tile([[-1.0], [1.0]], (4_000, 1))), np.arange(8_000)
    changes = dict.fromkeys(["contacts", "kept"], lambda _: many)
    changes |= dict.fromkeys(["contact_weights", "weights"], lambda _: np.full(8_000, 1 / 8_000))
    assert "john_points" in faults(**changes)


def test_an_ellipsoid_that_ignores_a_direction_is_violated():
    points = ExactArray.of([[0, 0], [2, 0], [1, 5]])
    answer = as_arrays(algorithms.contact_points([[0, 0], [2, 0], [1, 0]]))
    checks = john.check_contacts("i", points, answer, Fraction(1, 2), symmetric=False)[0]
    assert violated(checks) == {"john_decomposition"}


def test_the_linear_programme_agrees_with_the_hulls_facets():
    rng = np.random.default_rng(0)
    hull = rng.normal(size=(40, 3))
    for vertices in rng.normal(size=(5, 3)), 0.7 * hull[:9]:
        facets = ConvexHull(hull).equations
        gauge = (vertices @ facets[:, :3].T / -facets[:, 3]).max()
        assert john.largest_gauge(hull, vertices) == pytest.approx(gauge)
