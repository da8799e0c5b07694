"""Dual-set sparsification.

One set of r weights keeps a family of vectors from collapsing in any direction, and a second
family, of any dimension, from growing in any. Where the second is the coordinate basis, that bounds
each weight. The lower barrier watches one family and the upper barrier the other.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import algorithms
from harness.context import Context
from harness.errors import InputError, as_input_error, require_between
from harness.formats.answers import RowNames
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.results import Panel, Plot, Series
from harness.topics.sparsifiers.claims import THEOREMS
from harness.topics.sparsifiers.figures import add_sparsifier
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import uneven_rows
from harness.topics.sparsifiers.witnesses import SumSparsifier
from harness.verify.checks import Check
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


def run(settings: Settings, context: Context) -> Iterator[SumSparsifier]:
    def sparsify(name: str, lower: ExactArray, upper: ExactArray | None, r: int) -> SumSparsifier:
        with context.stage(name, "sparsifying") as progress, as_input_error(name):
            found = algorithms.dual_set(
                lower, upper, r, max_work=settings.max_work, progress=progress
            )
        return SumSparsifier(
            instance=name,
            guarantee=Guarantee.of("dual_set", r=r),
            lower=lower,
            upper="coordinates" if upper is None else upper,
            weights=found.weights,
        )

    if context.source is not None:
        name, table = context.read(read_rows_only, settings.read)
        r = settings.r or 4 * len(spanning_columns(table.values))
        witness = sparsify(name, table.values, None, r)
        witness = replace(witness, is_input=True, names=RowNames.of(table))
        yield witness
        add_sparsifier(context.results, witness, context.measured(witness), "rows", r=r)
        return

    budgets = [settings.r] if settings.r else [settings.lower_dimension * 2**k for k in range(1, 5)]
    sizes, panels = (settings.lower_dimension, settings.upper_dimension), []
    for family in ("real", "complex", "coordinates"):
        # Sharing coordinates, the families cannot be played off against each other.
        rng, checks = context.rng(family), {}
        rows = uneven_rows(max(sizes), settings.count, rng, is_complex=family == "complex")
        lower, upper = (ExactArray.of(rows[:, :size]) for size in sizes)
        for r in budgets:
            witness = sparsify(
                f"{family}_r{r}", lower, None if family == "coordinates" else upper, r
            )
            yield witness
            add_sparsifier(context.results, witness, context.measured(witness), r=r)
            checks[r] = context.measured(witness).checks
        panels.append(_panel(family, checks))
    caption = "The two families' extreme eigenvalues, between their bounds."
    context.results.plots.append(Plot("dual_set", THEOREMS["dual_set"].lower, caption, panels))


def _panel(family: str, checks_by_budget: dict[int, list[Check]]) -> Panel:
    theorem, series = THEOREMS["dual_set"], []
    for claim, label in (
        (theorem.upper, "largest of the upper"),
        (theorem.lower, "least of the lower"),
    ):
        at = {r: c for r, checks in checks_by_budget.items() for c in checks if c.claim == claim}
        series.append(Series(label, list(at), [float(c.measured) for c in at.values()], "markers"))
        series.append(Series("bounds", list(at), [float(c.bound) for c in at.values()], "bound"))
    return Panel(family, "terms kept, $r$", "eigenvalue", series, True, True)
