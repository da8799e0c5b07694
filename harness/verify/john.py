"""Claims on John's ellipsoid, on a few of its contact points, and on the body that they make.

A witness has the fields of `algorithms.Ellipsoid` and of `algorithms.ContactPoints`. The points
are taken exactly to the ellipsoid's coordinates, so the stored floats are the answer as they are.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from scipy.optimize import linprog

from harness.verify import bounds
from harness.verify.checks import Check, Claim
from harness.verify.spectral import UNBOUNDED, matrix_extremes
from polynomials.exact.arrays import ExactArray

# Lemmas 5.10 and 5.11 name no dimension. From this one on, they are held to their word.
LARGE_DIMENSION = 16

# The fields that an input's contacts.csv holds.
IN_THE_TABLE = ("contacts", "contact_weights", "kept", "weights")

_TOLERANCE = sympy.Rational(1, 10**5)
_THEOREM, _COROLLARY = "Srivastava 2010, Theorem 5.5", "Srivastava 2010, Corollary 5.3"
_MOMENT = r"\left(\sum_i b_i (x_i + u)(x_i + u)^T\right)"
_DISTANCE = r"\min \{c : \theta K \subset H \subset c\, \theta K\}"
_BY_LP = "Measured by linear programming, with no tolerance."


def _within_tolerance(name: str, statement: str, identity: str, source: str) -> Claim:
    return Claim(
        name=name,
        statement=f"{statement} Measured: the largest error. The bound is the tolerance.",
        identity=identity,
        bound=_TOLERANCE,
        source=source,
        evidence="numerical",
    )


VALID_POINTS = Claim(
    name="valid_points",
    statement="The weights are positive and finite, on different points, and only contact points "
    "are kept. Measured: the number that break this.",
    identity=r"c_i > 0,\quad b_i > 0 \Rightarrow c_i > 0",
    source="Srivastava 2010, Section 5.1",
)
INSIDE = Claim(
    name="points_inside",
    statement="Every point is inside the ellipsoid with centre a and transform T.",
    quantity=r"\max_i \Vert T (p_i - a) \Vert^2",
    bound=bounds.ONE,
    source="Srivastava 2010, Section 5.1",
)
JOHN = _within_tolerance(
    "john_decomposition",
    "The contact points x meet John's conditions, and T loses no direction of the set. So no "
    "ellipsoid around the points is smaller.",
    r"\Vert x_i \Vert = 1,\quad \sum_i c_i x_i = 0,\quad \sum_i c_i x_i x_i^T = I",
    "Srivastava 2010, equations 5.1 and 5.2",
)
POINT_COUNT = Claim(
    name="john_points",
    statement="O(n) points are kept. The bound is the proof's own count of steps, and is vacuous "
    "where it allows more points than there are.",
    quantity=r"\#\{i : b_i \neq 0\}",
    bound=bounds.JOHN_POINTS,
    source=_THEOREM,
)
PAIR_COUNT = replace(
    POINT_COUNT,
    name="symmetric_pairs",
    statement="Few pairs of opposite points are kept. The bound is vacuous where it allows more "
    "than there are.",
    bound=bounds.SYMMETRIC_PAIRS,
    source=_COROLLARY,
)
LOWER = Claim(
    name="john_lower",
    statement="The kept points, shifted by u, have a second moment of at least the identity.",
    quantity=r"\lambda_{\min}" + _MOMENT,
    relation=">=",
    bound=bounds.ONE,
    source=_THEOREM,
)
UPPER = Claim(
    name="john_upper",
    statement="Their second moment is at most about four times the identity.",
    quantity=r"\lambda_{\max}" + _MOMENT,
    bound=bounds.JOHN_RATIO,
    source=_THEOREM,
)
MEAN = _within_tolerance("john_mean", "Their mean is zero.", r"\sum_i b_i (x_i + u) = 0", _THEOREM)
SHIFT = Claim(
    name="john_shift",
    statement="The shift that makes it so is small.",
    quantity=r"\Vert u \Vert^2 \sum_i b_i",
    bound=bounds.epsilon,
    source=_THEOREM,
)
SYMMETRIC_RATIO = Claim(
    name="symmetric_ratio",
    statement="The kept pairs nearly decompose a multiple of the identity.",
    quantity=r"\kappa\left(\sum_i b_i x_i x_i^T\right)",
    bound=bounds.SYMMETRIC_RATIO,
    source=_COROLLARY,
)
BODY = _within_tolerance(
    "body_decomposition",
    "The vertices z of the new body H meet John's conditions for the ellipsoid of their second "
    "moment, in whose coordinates they are written here. The rest of H is inside it.",
    r"\Vert z_i \Vert = 1,\quad \sum_i a_i z_i = 0,\quad \sum_i a_i z_i z_i^T = I",
    "Srivastava 2010, Lemma 5.11",
)
DISTANCE = Claim(
    name="body_distance",
    statement="H is near the points' hull K, in every dimension. Here t is the length of the whole "
    f"shift, and \u03ba the condition number of the second moment after it. {_BY_LP}",
    quantity=_DISTANCE,
    bound=bounds.BODY_DISTANCE,
    source="Srivastava 2010, proof of Lemma 5.10",
    evidence="numerical",
)
SYMMETRIC_DISTANCE = replace(
    DISTANCE,
    name="symmetric_distance",
    statement=f"H is near the symmetric hull K, and within 1 + \u03b5 of it. {_BY_LP}",
    bound=bounds.SYMMETRIC_DISTANCE,
    source=_COROLLARY,
)
_IF_LARGE = f"This needs large n, and is checked from n = {LARGE_DIMENSION} on."
LARGE_DISTANCE = replace(
    DISTANCE,
    name="large_n_distance",
    statement=f"At \u03ba near 4, the distance is at most about \u221a5. {_IF_LARGE} {_BY_LP}",
    bound=bounds.LARGE_BODY_DISTANCE,
    source="Srivastava 2010, Lemma 5.10, for large n",
)
LARGE_RECENTRING = Claim(
    name="large_n_recentring",
    statement=f"The vector v that makes the decomposition A exact is short. {_IF_LARGE} The "
    "tolerance is 1e-9.",
    quantity=r"\Vert v \Vert \sqrt{\mathrm{tr}\, A\ /\ \Vert A \Vert}",
    bound=bounds.LARGE_RECENTRING,
    source="Srivastava 2010, Lemma 5.11, for large n",
    evidence="numerical",
)


def check_contacts(
    name: str,
    points: ExactArray,
    found: Mapping[str, Any],
    epsilon: Fraction,
    *,
    symmetric: bool,
) -> tuple[list[Check], dict[str, Any]]:
    """The checks, and a row for the table. The centre is relative to `from_origin`."""
    contacts, kept, weights = found["contacts"], found["kept"], found["weights"]
    faults = sum(
        len(rows) - len(set(rows.tolist()) & set(among)) + int(not len(rows))
        for rows, among in ((contacts, range(len(points))), (kept, contacts.tolist()))
    )
    every = np.r_[weights, found["contact_weights"], found["john_weights"]]
    checks = [VALID_POINTS.judge(name, faults + int((~(np.isfinite(every) & (every > 0))).sum()))]
    if checks[0].verdict != "holds":
        return checks, {}

    offsets = _moved(from_origin(points, symmetric=symmetric), -found["centre"])
    exact = offsets @ ExactArray.of(found["transform"].T)
    unit, size = exact.to_float(), exact.shape[1]
    error = max(
        _john_error(unit[contacts], found["contact_weights"], symmetric),
        _lost_width(offsets.to_float(), unit),
    )
    checks += [
        INSIDE.judge(name, Fraction(exact.squared_lengths().max(), exact.denominator**2)),
        JOHN.judge(name, Fraction(error)),
    ]

    shifted = _moved(exact[kept], found["shift"])
    spectrum = matrix_extremes(shifted.scaled(weights[:, None]).adjoint() @ shifted)
    values: dict[Any, Any] = {bounds.n: size, bounds.epsilon: epsilon}
    count = (PAIR_COUNT if symmetric else POINT_COUNT).judge(
        name, len(kept), values, trivial=len(contacts)
    )
    if symmetric:
        quality = SYMMETRIC_RATIO.judge(name, spectrum.kappa, values)
        checks += [count, replace(quality, vacuous=count.vacuous)]
    else:
        drift = sum(Fraction(x) ** 2 for x in found["shift"]) * sum(map(Fraction, weights))
        checks += [
            count,
            LOWER.judge(name, spectrum.least),
            UPPER.judge(name, spectrum.largest, values),
            MEAN.judge(name, Fraction(abs(weights @ shifted.to_float()).max() / weights.sum())),
            SHIFT.judge(name, Fraction(drift), values),
        ]
    row: dict[str, Any] = {
        "n": size,
        "points": len(points),
        "contacts": len(contacts),
        "kept": len(kept),
    }
    row["kappa"] = spectrum.kappa.upper
    remarks = ["allows more points than there are"] * count.vacuous
    if spectrum.kappa.upper == UNBOUNDED:
        return checks, row

    exactness, near = _check_body(name, unit, found, values, symmetric)
    checks += [exactness, replace(near, vacuous=symmetric and count.vacuous)]
    row["distance"] = distance = near.measured
    if not symmetric:
        values[bounds.kappa] = spectrum.kappa.upper
        trace = weights @ (shifted.to_float() ** 2).sum(axis=1)
        length = np.linalg.norm(found["recentring"]) * np.sqrt(trace / spectrum.largest.upper)
        large = [
            LARGE_DISTANCE.judge(name, distance, values),
            LARGE_RECENTRING.judge(name, Fraction(max(length - 1e-9, 0)), values),
        ]
        row["large_n_bound"] = large[0].bound
        if size >= LARGE_DIMENSION:
            checks += large
        else:
            outcome = "met" if all(check.verdict == "holds" for check in large) else "not met"
            remarks.append(f"5.10 and 5.11 need large n, and are {outcome} here")
    return checks, row | {"remarks": "; ".join(remarks)}


def from_origin(points: ExactArray, *, symmetric: bool) -> ExactArray:
    """Less the first point, exactly, so that floats resolve a small set that lies far out."""
    return points if symmetric else points - points[np.zeros(len(points), dtype=int)]


def _moved(rows: ExactArray, shift: np.ndarray) -> ExactArray:
    return rows + ExactArray.of(shift)[None][np.zeros(len(rows), dtype=int)]


def _john_error(rows: np.ndarray, weights: np.ndarray, symmetric: bool) -> float:
    errors = [np.linalg.norm(rows, axis=1) - 1, rows.T * weights @ rows - np.eye(rows.shape[1])]
    return max(float(abs(error).max()) for error in [*errors, weights @ rows * (not symmetric)])


def _lost_width(offsets: np.ndarray, coordinates: np.ndarray) -> float:
    """How much of any column, relative to its range, the coordinates do not determine."""
    ranges = abs(offsets).max(axis=0)
    scaled = offsets[:, ranges > 0] / ranges[ranges > 0]
    rest = scaled - coordinates @ np.linalg.lstsq(coordinates, scaled)[0]
    return float(np.linalg.norm(rest, 2) / np.linalg.norm(scaled, 2))


def _check_body(
    name: str, unit: np.ndarray, found: Mapping[str, Any], values: dict[Any, Any], symmetric: bool
) -> tuple[Check, Check]:
    vertices, weights, scale = found["vertices"], found["john_weights"], float(found["scale"])
    shift = found["shift"] + found["recentring"]
    spectrum, axes = np.linalg.eigh(vertices.T * weights @ vertices)
    whitener = axes / np.sqrt(np.maximum(spectrum, 1e-100))
    protrusion = scale * np.linalg.norm((unit + shift) @ whitener, axis=1).max() - 1
    error = max(_john_error(vertices @ whitener, weights, symmetric), float(protrusion >= 0))
    hull = np.r_[unit, -unit] if symmetric else unit + shift
    gauge = largest_gauge(hull, vertices)
    distance = Fraction(max(gauge / scale, 1)) if np.isfinite(gauge) and scale > 0 else UNBOUNDED
    if symmetric:
        near = SYMMETRIC_DISTANCE.judge(name, distance, values)
    else:
        length = min(Fraction(float(np.linalg.norm(shift))), Fraction(999, 1000))
        kappa = Fraction(spectrum[-1] / max(spectrum[0], 1e-100))
        near = DISTANCE.judge(name, distance, values | {bounds.kappa: kappa, bounds.t: length})
    return BODY.judge(name, Fraction(error)), near


def largest_gauge(hull: np.ndarray, vertices: np.ndarray) -> float:
    """The least c with every vertex in c times the hull of the rows, which surrounds the origin.

    A vertex on the ray of a row has an evident bound, so most need no programme of their own.
    """
    lengths = np.maximum(np.linalg.norm(hull, axis=1), 1e-100)
    evident = np.full(len(vertices), np.inf)
    for at, vertex in enumerate(vertices):
        factors = np.linalg.norm(vertex) / lengths
        is_on_ray = abs(hull * factors[:, None] - vertex).max(axis=1) < 1e-9
        evident[at] = factors[is_on_ray].min(initial=np.inf)
    largest = 0.0
    for at in np.argsort(-evident):
        if evident[at] <= largest * (1 + 1e-7):
            return max(largest, float(evident[at]))
        solved = linprog(np.ones(len(hull)), A_eq=hull.T, b_eq=vertices[at])
        largest = max(largest, solved.fun if solved.status == 0 else evident[at])
    return largest
