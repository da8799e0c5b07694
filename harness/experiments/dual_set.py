"""Dual-set sparsification.

One set of r weights keeps a family of vectors from collapsing in any direction, and a second
family, of any dimension, from growing in any. Where the second is the coordinate basis, that bounds
each weight. The lower barrier watches one family and the upper barrier the other.
"""

from dataclasses import dataclass

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import InputError, as_input_error, require_between
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.instances.sums import uneven_rows
from harness.report import sparsifiers as figures
from harness.results import Panel, Plot, Results, Series
from harness.verify.guarantees import DUAL_SET
from harness.verify.sparsifiers import check_sums
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns

READS_INPUT = True


@dataclass
class Settings:
    r: int | None
    max_work: float
    lower_dimension: int
    upper_dimension: int
    count: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_between("experiment.lower_dimension", self.lower_dimension, 1, 200)
        require_between("experiment.upper_dimension", self.upper_dimension, 1, 200)
        require_between("experiment.count", self.count, 1, 20_000)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        if self.r is not None and self.r < 2:
            raise InputError(f"experiment.r must be above the lower family's rank, not {self.r}")


def run(settings: Settings, context: Context) -> Results:
    results = Results()

    def study(
        name: str, file: str, lower: ExactArray, upper: ExactArray | None, r: int
    ) -> np.ndarray:
        with context.stage(name, "sparsifying") as progress, as_input_error(name):
            found = algorithms.dual_set(
                lower, upper, r, max_work=settings.max_work, progress=progress
            )
        guarantee = DUAL_SET.at(r=r)
        with context.stage(name, "proving"):
            figures.record(
                results,
                name,
                check_sums(name, lower, upper, found.weights, guarantee),
                guarantee,
                r=r,
            )
        results.witness(file, name, kind="sums", guarantee=guarantee.stored(), lower=lower)
        results.witness(file, name, upper="coordinates" if upper is None else upper)
        if file != "input":
            results.witness(file, name, weights=found.weights)
        return found.weights

    if context.source is not None:
        name, table = context.read(read_rows_only, settings.read, results)
        r = settings.r or 4 * len(spanning_columns(table.values))
        weights = study(name, "input", table.values, None, r)
        results.answers["weights"] = table.answer(np.flatnonzero(weights), weight=weights)
        figures.describe(results, "rows")
        return results

    budgets = [settings.r] if settings.r else [settings.lower_dimension * 2**k for k in range(1, 5)]
    panels = []
    for family in ("real", "complex", "coordinates"):
        rng, start = context.rng(family), len(results.checks)
        # Sharing coordinates, the families cannot be played off against each other.
        sizes = settings.lower_dimension, settings.upper_dimension
        rows = uneven_rows(max(sizes), settings.count, rng, is_complex=family == "complex")
        lower, upper = (ExactArray.of(rows[:, :size]) for size in sizes)
        for r in budgets:
            study(
                f"{family}_r{r}",
                f"{family}_r{r}",
                lower,
                None if family == "coordinates" else upper,
                r,
            )
        series = []
        for claim, label in (
            (DUAL_SET.upper, "largest of the upper"),
            (DUAL_SET.lower, "least of the lower"),
        ):
            own = [check for check in results.checks[start:] if check.claim == claim]
            at = budgets[: len(own)]
            series.append(Series(label, at, [float(check.measured) for check in own], "markers"))
            series.append(Series("bounds", at, [float(check.bound) for check in own], "bound"))
        panels.append(Panel(family, "terms kept, $r$", "eigenvalue", series, True, True))
    caption = "The two families' extreme eigenvalues, between their bounds."
    results.plots.append(Plot("dual_set", DUAL_SET.lower, caption, panels))
    return results
