"""Checking John's ellipsoid, a few of its contact points, and the body that they make.

The points are taken exactly to the ellipsoid's coordinates, in which it is the unit ball.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import linprog

from harness.topics.john import claims
from harness.verify import bounds
from harness.verify.checks import Check, Claim
from harness.verify.spectral import UNBOUNDED, Extremes, matrix_extremes
from polynomials.exact.arrays import ExactArray


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """A point p is inside if |transform (p - centre)| is at most 1."""

    centre: ExactArray
    transform: ExactArray


@dataclass(frozen=True, eq=False)
class Contacts:
    """The `rows` that touch the ellipsoid and those that are `kept`, each with their weights."""

    rows: np.ndarray
    john_weights: np.ndarray
    kept: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Body:
    """These fields of `algorithms.ContactPoints`."""

    shift: np.ndarray
    recentring: np.ndarray
    vertices: np.ndarray
    john_weights: np.ndarray
    scale: float


def check_contacts(
    name: str,
    points: ExactArray,
    ellipsoid: Ellipsoid,
    contacts: Contacts,
    body: Body,
    *,
    epsilon: Fraction,
    symmetric: bool,
) -> tuple[list[Check], dict[str, Any]]:
    """The checks, and a row for the table."""
    checks = [claims.VALID_POINTS.judge(name, _faults(len(points), contacts, body))]
    if checks[0].verdict != "holds":
        return checks, {}

    offsets = moved(points, ellipsoid.centre.scaled(-1))
    exact = offsets @ ellipsoid.transform.adjoint()
    unit, size, weights = exact.to_float(), exact.shape[1], contacts.weights
    john_error = decomposition_error(unit[contacts.rows], contacts.john_weights, symmetric)
    checks += [
        claims.INSIDE.judge(name, Fraction(exact.squared_lengths().max(), exact.denominator**2)),
        claims.JOHN.judge(name, max(john_error, _lost_width(offsets.to_float(), unit))),
    ]

    shifted = moved(exact[contacts.kept], ExactArray.of(body.shift))
    spectrum = matrix_extremes(shifted.scaled(weights[:, None]).adjoint() @ shifted)
    values: dict[Any, Any] = {bounds.n: size, bounds.epsilon: epsilon}
    count_claim = claims.PAIR_COUNT if symmetric else claims.POINT_COUNT
    count = count_claim.judge(name, len(weights), values, trivial=len(contacts.rows))
    # If every contact point may be kept, John's own weights meet all the bounds below.
    vacuous = count.vacuous
    measured: dict[Claim, Any]
    if symmetric:
        measured = {claims.SYMMETRIC_RATIO: spectrum.kappa}
    else:
        measured = {
            claims.LOWER: spectrum.least,
            claims.UPPER: spectrum.largest,
            claims.MEAN: abs(weights @ shifted.to_float()).max() / weights.sum(),
            claims.SHIFT: sum(Fraction(x) ** 2 for x in body.shift) * sum(map(Fraction, weights)),
        }
    checks.append(count)
    checks += [
        claim.judge(name, value, values, vacuous=vacuous) for claim, value in measured.items()
    ]
    row: dict[str, Any] = {"n": size, "points": len(points), "contacts": len(contacts.rows)}
    row |= {"kept": len(weights), "kappa": spectrum.kappa.upper}
    if spectrum.kappa.upper == UNBOUNDED:
        return checks, row

    # Lemmas 5.10 and 5.11 are about the kept points, whatever their number might have been. The
    # hull itself is an answer to them only if no contact point was dropped.
    is_hull_allowed = vacuous if symmetric else len(weights) == len(contacts.rows)
    exactness, near = _check_body(name, unit, body, values, symmetric, is_hull_allowed)
    if len(body.vertices) > len(weights):
        exactness = claims.BODY.judge(name, 1)
    checks += [exactness, near]
    row["distance"] = near.measured
    remarks = ["allows more points than there are"] if vacuous else []
    if not symmetric:
        trace = weights @ (shifted.to_float() ** 2).sum(axis=1)
        large = _check_for_large_n(name, near, body, spectrum, trace, values)
        row["large_n_bound"] = large[0].bound
        row["fitted"] = _fitted_constants(shifted.to_float(), weights, body.recentring)
        if size >= claims.LARGE_DIMENSION:
            checks += large
        else:
            outcome = "met" if all(check.verdict == "holds" for check in large) else "not met"
            remarks.append(f"5.10 and 5.11 need large n, and are {outcome} here")
    return checks, row | {"remarks": "; ".join(remarks)}


def moved(rows: ExactArray, shift: ExactArray) -> ExactArray:
    return rows + shift.map(lambda part: np.broadcast_to(part, rows.shape))


def _faults(count: int, contacts: Contacts, body: Body) -> int:
    faults = 0
    for rows, allowed in (contacts.rows, range(count)), (contacts.kept, contacts.rows.tolist()):
        faults += len(rows) - len(set(rows.tolist()) & set(allowed)) if len(rows) else 1
    weights = np.r_[contacts.weights, contacts.john_weights, body.john_weights]
    return faults + int((~(np.isfinite(weights) & (weights > 0))).sum())


def _check_body(
    name: str, unit: np.ndarray, body: Body, values: dict[Any, Any], symmetric: bool, vacuous: bool
) -> tuple[Check, Check]:
    """That its vertices are an exact John decomposition, and that it is near the points' hull."""
    vertices, weights, shift = body.vertices, body.john_weights, body.shift + body.recentring
    spectrum, axes = np.linalg.eigh(vertices.T * weights @ vertices)
    whitener = axes / np.sqrt(np.maximum(spectrum, 1e-100))
    protrudes = body.scale * np.linalg.norm((unit + shift) @ whitener, axis=1).max() >= 1
    error = max(decomposition_error(vertices @ whitener, weights, symmetric), float(protrudes))
    gauge = largest_gauge(np.r_[unit, -unit] if symmetric else unit + shift, vertices)
    is_bounded = np.isfinite(gauge) and body.scale > 0
    distance = Fraction(max(gauge / body.scale, 1)) if is_bounded else UNBOUNDED
    length = min(Fraction(float(np.linalg.norm(shift))), Fraction(999, 1000))
    values = values | {bounds.kappa: spectrum[-1] / max(spectrum[0], 1e-100), bounds.t: length}
    near = claims.SYMMETRIC_DISTANCE if symmetric else claims.DISTANCE
    return claims.BODY.judge(name, error), near.judge(name, distance, values, vacuous=vacuous)


def _check_for_large_n(
    name: str, near: Check, body: Body, spectrum: Extremes, trace: float, values: dict[Any, Any]
) -> list[Check]:
    values = values | {bounds.kappa: spectrum.kappa.upper}
    length = np.linalg.norm(body.recentring) * np.sqrt(trace / spectrum.largest.upper)
    return [
        claims.LARGE_DISTANCE.judge(name, near.measured, values, vacuous=near.vacuous),
        claims.LARGE_RECENTRING.judge(name, max(length - 1e-9, 0), values, vacuous=near.vacuous),
    ]


def _fitted_constants(points: np.ndarray, weights: np.ndarray, v: np.ndarray) -> dict[str, float]:
    """The multiples of sqrt(tr A) that Lemmas 5.12 and 5.13 leave unspecified."""

    def lengths(rows: np.ndarray) -> np.ndarray:
        """In the ellipsoid of the rows' own second moment."""
        frame = np.linalg.qr(rows * np.sqrt(weights)[:, None])[0]
        return np.asarray(np.linalg.norm(frame, axis=1) / np.sqrt(weights))

    before, after = lengths(points), lengths(points + v)
    middle, scale = (before.min() + before.max()) / 2, np.sqrt(weights @ (points**2).sum(axis=1))
    return {
        "length_lost": float(weights @ (before - after) / scale),
        "spread_gained": float(weights @ ((after - middle) ** 2 - (before - middle) ** 2) / scale),
    }


def decomposition_error(rows: np.ndarray, weights: np.ndarray, symmetric: bool) -> float:
    """The largest error in John's conditions. A symmetric set has mean zero anyway."""
    errors = [np.linalg.norm(rows, axis=1) - 1, rows.T * weights @ rows - np.eye(rows.shape[1])]
    return max(float(abs(error).max()) for error in [*errors, weights @ rows * (not symmetric)])


def _lost_width(offsets: np.ndarray, coordinates: np.ndarray) -> float:
    """How much of any column, relative to its range, the coordinates do not determine."""
    ranges = abs(offsets).max(axis=0)
    scaled = offsets[:, ranges > 0] / ranges[ranges > 0]
    rest = scaled - coordinates @ np.linalg.lstsq(coordinates, scaled)[0]
    return float(np.linalg.norm(rest, 2) / np.linalg.norm(scaled, 2))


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
