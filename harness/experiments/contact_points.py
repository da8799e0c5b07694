"""Contact points of convex bodies.

The least ellipsoid around a set touches it at up to n(n + 3)/2 points that matter, whose weights
decompose the identity. The barrier method keeps O(n) of them, adding fix vectors to hold their mean
near zero. Those few are then the only contact points of a body that is close to the set's hull.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import (
    InputError,
    as_input_error,
    require_between,
    require_proportion,
    require_some_of,
)
from harness.formats.read_table import read_rows_only
from harness.formats.table import Table, TableOptions
from harness.formats.witnesses import Arrays
from harness.instances.clouds import CLOUDS, drawn_example
from harness.report import john as figures
from harness.results import Results, Skip
from harness.verify import john
from polynomials.exact.arrays import ExactArray

READS_INPUT = True


@dataclass
class Settings:
    epsilon: float
    max_work: float
    symmetric: bool
    families: list[str]
    dimensions: list[int]
    count: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_proportion("experiment.epsilon", self.epsilon)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_some_of("experiment.families", self.families, list(CLOUDS))
        require_between("experiment.dimensions", self.dimensions, 1, 100)
        require_between("experiment.count", self.count, max(self.dimensions) + 9, 20_000)


def run(settings: Settings, context: Context) -> Results:
    caption = (
        "Each set's contact points, those that are kept, their condition number, and the distance "
        "of the new body beside Lemma 5.10's bound for large n."
    )
    results = Results(shown={"bodies": caption})

    def study(
        name: str, file: str, points: ExactArray, symmetric: bool
    ) -> algorithms.ContactPoints:
        if (moved := john.from_origin(points, symmetric=symmetric)).is_zero():
            raise InputError(f"{name}: all the points are equal, so they have no ellipsoid")
        with context.stage(name, "finding contact points"), as_input_error(name):
            found = algorithms.contact_points(
                moved,
                epsilon=settings.epsilon,
                symmetric=symmetric,
                max_work=settings.max_work,
            )
        answer, epsilon = as_arrays(found), Fraction(str(settings.epsilon))
        with context.stage(name, "checking"):
            checks, row = john.check_contacts(name, points, answer, epsilon, symmetric=symmetric)
        results.checks += checks
        results.add_row("bodies", instance=name, fixes=found.fixes, **row)
        if not symmetric and found.ellipsoid.dimension < john.LARGE_DIMENSION:
            reason = f"they need large n, and are checked from n = {john.LARGE_DIMENSION} on"
            results.skips.append(Skip(name, "the bounds of Lemmas 5.10 and 5.11", reason))
        if file == "input":
            answer = Arrays({key: answer[key] for key in answer if key not in john.IN_THE_TABLE})
        results.witness(file, name, kind="contacts", points=points, answer=answer)
        results.witness(file, name, epsilon=epsilon, symmetric=symmetric)
        return found

    if context.source is not None:
        name, table = context.read(read_rows_only, settings.read, results)
        if table.values.imag is not None:
            raise InputError(f"{name}: the points must be real")
        found = study(name, "input", table.values, settings.symmetric)
        _answer(results, table, found)
        points = john.from_origin(table.values, symmetric=settings.symmetric).to_float()
        results.plots.append(figures.drawing(name, points, found))
        return results

    for family in settings.families:
        for size in sorted(settings.dimensions):
            name = f"{family}_n{size}"
            cloud = ExactArray.of(CLOUDS[family](size, settings.count, context.rng(name)))
            study(name, name, cloud, False)
            if family == "sphere":
                study(f"symmetric_{name}", f"symmetric_{name}", cloud, True)
    results.plots.append(figures.counts(results.tables["bodies"]))
    points = drawn_example(context.rng("plane"))
    found = study("plane", "plane", ExactArray.of(points), False)
    results.plots.append(figures.drawing("plane", points - points[0], found))
    return results


def as_arrays(found: algorithms.ContactPoints) -> Arrays:
    own, ellipsoid = dict(vars(found)), found.ellipsoid
    del own["ellipsoid"], own["fixes"]
    return Arrays(
        own,
        centre=ellipsoid.centre,
        transform=ellipsoid.transform,
        contacts=ellipsoid.contacts,
        contact_weights=ellipsoid.weights,
    )


def _answer(results: Results, table: Table, found: algorithms.ContactPoints) -> None:
    ellipsoid, count = found.ellipsoid, len(table.values)
    results.answers["contacts"] = table.answer(
        ellipsoid.contacts,
        john_weight=np.bincount(ellipsoid.contacts, ellipsoid.weights, count),
        weight=np.bincount(found.kept, found.weights, count),
    )
    origin = 0 if ellipsoid.symmetric else table.values[:1].to_float()[0]
    results.answers["ellipsoid"] = {
        "column": table.column_names,
        "centre": origin + ellipsoid.centre,
        **{f"axis_{at}": row for at, row in enumerate(ellipsoid.transform)},
    }
    is_flat = ellipsoid.dimension < table.values.shape[1]
    results.notes.append(
        f"The points span {ellipsoid.dimension} dimensions{', fewer than their columns' * is_flat}."
        f" Their least ellipsoid touches {len(ellipsoid.contacts):,} of the {count:,}, and the "
        f"new body keeps {len(found.kept):,} of those."
    )
