"""Contact points of convex bodies.

The least ellipsoid around a set touches it at up to n(n + 3)/2 points that matter, whose weights
decompose the identity. The barrier method keeps O(n) of them, adding fix vectors to hold their mean
near zero. Those few are then the only contact points of a body that is close to the set's hull.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

import algorithms
from algorithms.john.body import body_within
from harness.context import Context
from harness.errors import (
    InputError,
    as_input_error,
    require_between,
    require_proportion,
    require_some_of,
)
from harness.formats.answers import RowNames
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.topics.john import figures
from harness.topics.john.body_checks import Body, Contacts, Ellipsoid, moved
from harness.topics.john.claims import POINT_COUNT
from harness.topics.john.instances import CLOUDS, drawn_example, turned_simplices
from harness.topics.john.traced import traced_runs
from harness.topics.john.witnesses import ContactPoints
from harness.verify import bounds
from harness.witness import Witness
from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_at_most

READS_INPUT = True
_HARMLESS_DRIFT = 1e-9
# The crowded set has this many times the points that may be kept, as whole points near a sphere.
_CROWDING, _RADIUS, _MOST_COORDINATES = 1.1, 10**8, 1_000_000


@dataclass
class Settings:
    epsilon: float
    max_work: float
    symmetric: bool
    families: list[str]
    dimensions: list[int]
    count: int
    traced_steps: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_proportion("experiment.epsilon", self.epsilon)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_some_of("experiment.families", self.families, list(CLOUDS))
        require_between("experiment.dimensions", self.dimensions, 1, 100)
        require_between("experiment.count", self.count, max(self.dimensions) + 9, 20_000)
        require_between("experiment.traced_steps", self.traced_steps, 0, 20_000)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    results = context.results
    results.shown["bodies"] = (
        "Each set's contact points, those that are kept, their condition number, and the distance "
        "of the new body beside Lemma 5.10's bound for large n."
    )
    table = None
    if context.source is None:
        yield from traced_runs(settings.traced_steps, context)
        clouds = _generated(settings, context)
    else:
        name, table = context.read(read_rows_only, settings.read)
        if table.values.imag is not None:
            raise InputError(f"{name}: the points must be real")
        clouds = iter([(name, table.values, settings.symmetric)])

    for name, points, symmetric in clouds:
        # From the first point, exactly, so that floats resolve a small set that lies far out.
        origin = points[0].scaled(0 if symmetric else 1)
        relative = moved(points, origin.scaled(-1))
        if relative.is_zero():
            raise InputError(f"{name}: all the points are equal, so they have no ellipsoid")
        with context.stage(name, "finding contact points"), as_input_error(name):
            found = algorithms.contact_points(
                relative, epsilon=settings.epsilon, symmetric=symmetric, max_work=settings.max_work
            )
        witness = as_witness(name, points, origin, found, settings.epsilon)
        if table is not None:
            rows, columns = RowNames.of(table), table.column_names
            witness = replace(witness, is_input=True, names=rows, column_names=columns)
        yield witness
        _add_rows(witness, found, context)

    if table is None:
        results.plots.append(figures.counts(results.tables["bodies"][:-1]))
    else:
        results.notes += _in_words(witness)
    results.plots.append(figures.drawing(name, relative.to_float(), found))
    if table is None:
        yield from _crowded(min(settings.dimensions), settings.epsilon, context)


def _add_rows(witness: ContactPoints, found: algorithms.ContactPoints, context: Context) -> None:
    results, row = context.results, dict(context.measured(witness))
    fitted = row.pop("fitted", None)
    results.add_row("bodies", instance=witness.instance, fixes=found.fixes, **row)
    if fitted and not witness.is_input:
        results.add_row("recentring", instance=witness.instance, **fitted)
        results.shown["recentring"] = (
            "The constants that Lemmas 5.12 and 5.13 leave unspecified, as measured. The shift v "
            "lowers the weighted sum of the kept points' lengths, and raises that of their squared "
            "distances from the middle length, by these multiples of the square root of tr A. "
            "A negative value means that the lemma needs no error term there."
        )


def _crowded(size: int, epsilon: float, context: Context) -> Iterator[ContactPoints]:
    """More contact points than Theorem 5.5 may keep, so that its bounds are not vacuous.

    `minimum_ellipsoid` would give weights to only some of them, so the known ones are used.
    """
    name, exact = f"crowded_n{size}", Fraction(str(epsilon))
    allowed = bounds.approximately(POINT_COUNT.bound, {bounds.n: size, bounds.epsilon: exact})
    copies = math.ceil(_CROWDING * allowed / (size + 1))
    count = copies * (size + 1)
    with context.results.unless_too_large(name, "a set with more contact points than may be kept"):
        require_at_most("the number of coordinates", count * size, _MOST_COORDINATES)
        points = np.round(_RADIUS * turned_simplices(size, copies, context.rng(name))).astype(int)
        transform = np.eye(size) / (_RADIUS + size)  # with room for that rounding
        weights = np.full(count, size / count)
        ball = algorithms.Ellipsoid(np.zeros(size), transform, np.arange(count), weights, False)
        with context.stage(name, "choosing contact points"):
            found = body_within(ball, points, exact)
        witness = as_witness(name, ExactArray.of(points), ExactArray.of([0] * size), found, epsilon)
        yield witness
        _add_rows(witness, found, context)


def as_witness(
    name: str,
    points: ExactArray,
    origin: ExactArray,
    found: algorithms.ContactPoints,
    epsilon: float,
) -> ContactPoints:
    """`found` is the answer for the points less `origin`."""
    ellipsoid = found.ellipsoid
    return ContactPoints(
        instance=name,
        points=points,
        epsilon=Fraction(str(epsilon)),
        symmetric=ellipsoid.symmetric,
        ellipsoid=Ellipsoid(
            origin + ExactArray.of(ellipsoid.centre), ExactArray.of(ellipsoid.transform)
        ),
        contacts=Contacts(ellipsoid.contacts, ellipsoid.weights, found.kept, found.weights),
        body=Body(found.shift, found.recentring, found.vertices, found.john_weights, found.scale),
    )


def _generated(settings: Settings, context: Context) -> Iterator[tuple[str, ExactArray, bool]]:
    """Each set's name, its points, and whether it is symmetric. The last is the one to draw."""
    for family in settings.families:
        for size in sorted(settings.dimensions):
            name = f"{family}_n{size}"
            cloud = ExactArray.of(CLOUDS[family](size, settings.count, context.rng(name)))
            yield name, cloud, False
            if family == "sphere":
                yield f"symmetric_{name}", cloud, True
    yield "plane", ExactArray.of(drawn_example(context.rng("plane"))), False


def _in_words(witness: ContactPoints) -> Iterator[str]:
    (count, columns), transform = witness.points.shape, witness.ellipsoid.transform
    flat = ", fewer than their columns" if len(transform) < columns else ""
    yield (
        f"The points span {len(transform)} dimensions{flat}. Their least ellipsoid rests on "
        f"{len(witness.contacts.rows):,} of the {count:,}, and the new body keeps "
        f"{len(witness.contacts.kept):,} of those."
    )
    drift = (abs(transform.to_float()) @ np.spacing(abs(witness.ellipsoid.centre.to_float()))).max()
    if drift > _HARMLESS_DRIFT:
        yield (
            "The points are far from the origin for their spread. Read the centre in ellipsoid.csv "
            f"as exact decimals: rounded to floats, it may move by {drift:.1g} of the radius."
        )
