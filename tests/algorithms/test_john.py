from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms import contact_points, minimum_ellipsoid
from algorithms.john import ellipsoid
from algorithms.john.process import FixProcess
from harness.topics.john.instances import CLOUDS
from tests.oracles import integer_rows


def assert_john(rows, weights, symmetric=False):
    assert np.linalg.norm(rows, axis=1) == pytest.approx(1, abs=1e-6)
    assert rows.T * weights @ rows == pytest.approx(np.eye(rows.shape[1]), abs=1e-6)
    assert symmetric or abs(weights @ rows).max() < 1e-6


@given(st.integers(0, 10**6), st.integers(1, 40), st.integers(1, 6), st.booleans())
def test_johns_conditions_on_repeated_and_flat_points(seed, count, dimension, symmetric):
    points = np.r_[integer_rows(seed, (count, dimension), size=3), np.full((2, dimension), 4)]
    points = np.c_[points, points[:, 0], np.zeros(count + 2)]
    found = contact_points(points, symmetric=symmetric)
    unit = found.ellipsoid.coordinates(points)
    assert unit.shape[1] == np.linalg.matrix_rank(points if symmetric else points - points[0])
    assert np.linalg.norm(unit, axis=1).max() <= 1
    assert_john(unit[found.ellipsoid.contacts], found.ellipsoid.weights, symmetric)
    factor = np.linalg.cholesky(found.vertices.T * found.john_weights @ found.vertices)
    assert_john(np.linalg.solve(factor, found.vertices.T).T, found.john_weights, symmetric)


def test_a_triangle_has_steiners_ellipse():
    found = minimum_ellipsoid([[0, 0], [7, 1], [2, 5], [3, 2]])
    assert found.centre == pytest.approx([3, 2])
    area = np.pi / abs(np.linalg.det(found.transform))
    assert area == pytest.approx(4 * np.pi / 27**0.5 * 16.5)


def test_a_small_working_set_grows_to_the_same_ellipsoid(monkeypatch):
    points = CLOUDS["skewed"](6, 400, np.random.default_rng(0))
    whole = minimum_ellipsoid(points)
    monkeypatch.setattr(ellipsoid, "_FIRST_WORKING_SET", 3)
    assert np.array_equal(minimum_ellipsoid(points).contacts, whole.contacts)


@pytest.mark.parametrize("epsilon", [0.05, 0.9])
@pytest.mark.parametrize("family", CLOUDS)
def test_the_three_conclusions(family, epsilon):
    points = CLOUDS[family](6, 150, np.random.default_rng(0))
    found = contact_points(points, epsilon=epsilon)
    moved = found.ellipsoid.coordinates(points)[found.kept] + found.shift
    spectrum = np.linalg.eigvalsh(moved.T * found.weights @ moved)
    assert 1 <= spectrum[0] <= spectrum[-1] <= 4 + epsilon
    assert abs(found.weights @ moved).max() < 1e-12
    assert found.weights.sum() * found.shift @ found.shift <= epsilon
    assert len(found.kept) <= 10 * 6


def cone(size):
    """A John decomposition: many points on the base of a cone, and its apex."""
    base = np.r_[np.eye(size - 1), -np.eye(size - 1)] * (1 - size**-2) ** 0.5
    return np.r_[np.c_[base, np.full(len(base), -1 / size)], np.eye(size)[-1:]]


def test_without_the_fix_vector_the_mean_drifts(monkeypatch):
    # Here the spectrum is blind to a point's sign, so primaries come from the first half only.
    points = np.r_[np.eye(6), -np.eye(6)]

    def drift():
        process = FixProcess(points, 0.5)
        for _ in range(900):
            process.step()
        z = process.weights @ points
        return z @ z / process.weights.sum(), process.conclusion(), process.fixes

    small, conclusion, fixes = drift()
    assert (small < 0.5 / 3, conclusion is not None, fixes > 50) == (True, True, True)
    monkeypatch.setattr(FixProcess, "_fix", lambda *_: (0, 0.0))
    large, conclusion, _ = drift()
    assert (large > 0.5 / 3, conclusion) == (True, None)


def test_the_proofs_own_primary_keeps_every_invariant(monkeypatch):
    primaries = FixProcess._primaries
    monkeypatch.setattr(FixProcess, "_primaries", lambda *a: list(primaries(*a))[1:])
    points, process = cone(3), FixProcess(cone(3), 0.99)
    for _ in range(1_500):
        process.step()
        spectrum, z = (
            np.linalg.eigvalsh(points.T * process.weights @ points),
            process.weights @ points,
        )
        below, above = (barrier.position for barrier in process._barriers)
        assert below < spectrum[0] <= spectrum[-1] < above
        assert max((1 / (spectrum - below)).sum(), (1 / (above - spectrum)).sum()) <= 3 + 1e-9
        assert z @ z <= 0.33 * process.weights.sum()
    assert below > 0


def test_a_symmetric_body_keeps_few_pairs():
    points = CLOUDS["sphere"](3, 200, np.random.default_rng(0))
    found = contact_points(points, epsilon=0.9, symmetric=True)
    kept = found.ellipsoid.coordinates(points)[found.kept]
    assert len(kept) <= 60 < len(found.ellipsoid.contacts)
    assert np.linalg.cond(kept.T * found.weights @ kept) <= (4.9 / 3.1) ** 2


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[1, 2], [1, 2]], "all the points are equal"),
        ([[1j, 2], [1, 3]], "real"),
        ([[1, np.inf], [0, 0]], "finite"),
        ([1, 2, 3], "shape"),
        (np.eye(300), "limit is 200"),
    ],
)
def test_bad_input_is_named(points, cause):
    with pytest.raises(ValueError, match=cause):
        minimum_ellipsoid(points)


@pytest.mark.parametrize("kind", ["int64", "float", "list", "frame"])
def test_points_far_from_the_origin_are_inside_as_given(kind):
    points = 17 * 10**17 + np.random.default_rng(0).integers(10**6, size=(60, 3))
    if kind == "float":
        points = points.astype(float)
    exact = np.frompyfunc(Fraction, 1, 1)
    given = {"list": points.tolist(), "frame": pd.DataFrame(points).assign(flat=0.5)}
    given = given.get(kind, points)
    for found in (minimum_ellipsoid(given), contact_points(given).ellipsoid):
        offsets = exact(points.astype(object)) - exact(found.centre[:3])
        radii = ((offsets @ exact(found.transform[:, :3]).T) ** 2).sum(axis=1)
        assert max(radii) <= 1
        assert min(radii[found.contacts]) > 0.998
        assert np.allclose((found.coordinates(given) ** 2).sum(axis=1), radii.astype(float))


def test_a_spread_that_a_float_centre_cannot_resolve_is_refused():
    points = np.random.default_rng(0).integers(100, size=(20, 2)) + np.array([17 * 10**17, 0])
    with pytest.raises(ValueError, match="too far from the origin"):
        minimum_ellipsoid(points)
