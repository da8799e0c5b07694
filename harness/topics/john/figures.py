"""The plots of the contact-point experiment."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from harness.results import Panel, Plot, Rows, Series
from harness.topics.john.claims import INSIDE
from harness.topics.john.step_witness import JohnSteps

_DRAWN_POINTS = 3_000
_COUNTS = (
    "The points that touch each set's least ellipsoid, and those that the new body keeps. A few "
    "for each dimension are enough."
)


def drawing(name: str, points: np.ndarray, found: Any) -> Plot:
    """In the ellipsoid's coordinates, or above two dimensions their two widest."""
    ellipsoid = found.ellipsoid
    unit = ellipsoid.coordinates(points)
    axes = np.linalg.eigh(unit.T @ unit)[1][:, :-3:-1]
    axes = np.pad(axes, [(0, 0), (0, 2 - axes.shape[1])])
    angles = np.linspace(0, 2 * np.pi, 200)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])

    def flat(rows: np.ndarray) -> np.ndarray:
        return np.asarray((np.r_[rows, -rows] if ellipsoid.symmetric else rows) @ axes)

    before = [
        _series("ellipsoid", circle, "bound"),
        _series("hull $K$", _outline(flat(unit)), "line"),
        _series("_points", flat(unit[:: 1 + len(unit) // _DRAWN_POINTS]), "dots"),
        _series("contact points", flat(unit[ellipsoid.contacts]), "points"),
    ]
    inner = flat(found.scale * (unit + found.shift + found.recentring))
    moment = axes.T @ (found.vertices.T * found.john_weights @ found.vertices) @ axes
    values, turn = np.linalg.eigh(moment)
    after = [
        _series("ellipsoid", circle * np.sqrt(abs(values)) @ turn.T, "bound"),
        _series("hull $K$", _outline(inner), "line"),
        _series("new body $H$", _outline(np.r_[inner, flat(found.vertices)]), "line"),
        _series("contact points", flat(found.vertices), "points"),
    ]
    panels = [
        Panel(f"{title}: {len(rows):,} contact points", "", "", series, is_square=True)
        for title, rows, series in (("K", ellipsoid.contacts, before), ("H", found.kept, after))
    ]
    caption = (
        f"{name} in the coordinates of its least ellipsoid; and the new body, around a shrunken "
        "copy of the hull."
    )
    if ellipsoid.dimension > 2:
        caption += " This is a projection, so contact points can lie inside."
    return Plot("bodies", INSIDE, caption, panels)


def counts(rows: Rows) -> Plot:
    families: dict[str, Rows] = {}
    for row in rows:
        if "kept" in row:
            families.setdefault(row["instance"].rpartition("_")[0], []).append(row)
    panels = [
        Panel(
            title,
            "dimension $n$",
            "points for each dimension",
            [
                Series(
                    family, [r["n"] for r in members], [r[key] / r["n"] for r in members], "markers"
                )
                for family, members in families.items()
            ],
            log_y=True,
        )
        for title, key in (("Contact points", "contacts"), ("Kept", "kept"))
    ]
    return Plot("counts", None, _COUNTS, panels)


def potentials(run: JohnSteps, curves: dict[str, list[float]]) -> Panel:
    series = [
        Series(f"{side} potential", range(1, len(curves[side]) + 1), curves[side])
        for side in ("lower", "upper")
    ]
    size = run.points.shape[1]
    series.append(Series("starting value, $n$", [1, len(run.moves.picks)], [size] * 2, "bound"))
    return Panel(run.instance, "step", "potential", series)


def _series(label: str, points: np.ndarray, style: Any) -> Series:
    return Series(label, points[:, 0].tolist(), points[:, 1].tolist(), style)


def _outline(points: np.ndarray) -> np.ndarray:
    corners = ConvexHull(points, qhull_options="QJ").vertices if len(points) > 2 else np.arange(2)
    return np.asarray(points[np.r_[corners, corners[0]]])
