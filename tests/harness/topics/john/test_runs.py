from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from harness.topics.columns.instances import decaying

MATRIX = decaying(12, 20, np.random.default_rng(0)) / 100


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_ellipsoid_of_a_users_flat_points(barrierlab, tmp_path, symmetric):
    points = MATRIX.T[:, [0, 1, 2, 0]] + 1e6 * (not symmetric)
    np.savetxt(tmp_path / "p.csv", points, fmt="%.2f", delimiter=",")
    run = barrierlab(
        "experiment=contact_points", "input=p.csv", f"experiment.symmetric={symmetric}"
    )
    shape, contacts = run.table("ellipsoid.csv"), run.table("contacts.csv")
    lengths = np.linalg.norm((points - shape.centre.values) @ shape.filter(like="axis"), axis=1)
    assert run.status == 0
    assert lengths.max() < 1 + 1e-9
    assert lengths[contacts.row] == pytest.approx(1)
    assert contacts.john_weight.sum() == pytest.approx(3)
    remarks = run.table("tables/bodies.csv").remarks[0]
    assert "more points than there are" in remarks
    assert ("need large n" in remarks) != symmetric


@pytest.mark.parametrize("text", ["1,2\n1,2\n", "1+2i,3\n4,5\n"])
def test_points_without_an_ellipsoid_exit_2(barrierlab, tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    run = barrierlab("experiment=contact_points", "input=p.csv")
    assert (run.status, "equal" in run.err or "real" in run.err) == (2, True)


@pytest.mark.parametrize("offset", [0, 17 * 10**17, -(10**40), Fraction(10**20, 3)])
def test_far_points_are_inside_the_ellipsoid_as_it_is_written(barrierlab, tmp_path, offset):
    times, delays = np.random.default_rng(0).integers([10**6, 10**3], size=(40, 2)).T.tolist()
    points = [
        (offset + time, offset + time + delay) for time, delay in zip(times, delays, strict=True)
    ]
    (tmp_path / "p.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    run = barrierlab("experiment=contact_points", "input=p.csv")
    shape = pd.read_csv(run.folder / "ellipsoid.csv", dtype=str, index_col="column").map(Fraction)
    images = (np.array(points, dtype=object) - shape.centre.values) @ shape.filter(
        like="axis"
    ).values
    largest = (images**2).sum(axis=1).max()
    assert (run.status, 0.999999 < largest <= 1) == (0, True)
    measured = run.table("checks.csv").set_index("claim").measured.points_inside
    assert measured == pytest.approx(float(largest), rel=1e-15)
    assert ("as exact decimals" in run.out) == (offset != 0)


def test_every_claim_on_a_general_body_has_an_instance_where_it_is_not_vacuous(barrierlab):
    settings = ["families=skewed", "dimensions=[1,16]", "count=80", "epsilon=0.9", "traced_steps=0"]
    run = barrierlab("experiment=contact_points", *(f"experiment.{each}" for each in settings))
    always_vacuous = run.table("checks.csv").groupby("claim").vacuous.all()
    assert (run.status, always_vacuous.any()) == (0, False)
    assert {"john_points", "john_upper", "large_n_distance"} <= set(always_vacuous.index)
