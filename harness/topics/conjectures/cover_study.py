"""Can well-invertible sets cover all the columns?

Restricted invertibility finds one large well-invertible set. Srivastava 2010, Chapter 7 asks for a
partition of all the columns into a number of such sets that does not grow with the size. The proof
of the Kadison-Singer conjecture has since shown that one exists, but it gives no fast way to find
it. This study counts the sets that fast methods need.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np

from algorithms.columns.cover import (
    MAX_COLUMNS,
    conflicting_columns,
    peeled_cover,
    regrouped_cover,
)
from harness.context import Context
from harness.errors import as_input_error, require_between, require_some_of
from harness.formats.table import Table
from harness.results import Panel, Plot, Results, Rows, Series
from harness.topics.conjectures.cover_checks import unit_columns
from harness.topics.conjectures.figures import curve, grouped, median_of
from harness.topics.conjectures.instances import INPUT, MATRICES
from harness.topics.conjectures.witnesses import ColumnCovers, Figures
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import MAX_RANK, require_small_rank

_LABELS = {
    "theorem": "the theorem's sets",
    "extended": "each set extended",
    "regrouped": "then regrouped",
}
_QUESTION = "Can well-invertible sets cover all the columns?"
_WORK = "the cover of the columns"


@dataclass
class Settings:
    epsilon: float
    rounds: int
    families: list[str]
    dimensions: list[int]
    redundancy: int
    repeats: int

    def __post_init__(self) -> None:
        require_between("experiment.cover.epsilon", self.epsilon, 0.001, 0.999)
        require_between("experiment.cover.rounds", self.rounds, 0, 10_000)
        require_some_of("experiment.cover.families", self.families, list(MATRICES))
        require_between("experiment.cover.dimensions", self.dimensions, 2, MAX_RANK)
        most = MAX_COLUMNS // max(self.dimensions)
        require_between("experiment.cover.redundancy", self.redundancy, 1, most)
        require_between("experiment.cover.repeats", self.repeats, 1, 1_000)


def generated(settings: Settings, context: Context, max_work: float) -> Iterator[ColumnCovers]:
    results = context.results
    every = product(settings.families, sorted(settings.dimensions), range(settings.repeats))
    for family, dimension, repeat in every:
        name = f"{family}_n{dimension}_{repeat}"
        values = MATRICES[family](dimension, settings.redundancy * dimension, context.rng(name))
        matrix = ExactArray.of(values[:, values.any(axis=0)])
        with results.unless_too_large(name, _WORK):
            witness = _covers(name, matrix, settings, context, max_work)
            yield witness
            _add_row(results, family, witness, context.measured(witness))
    if rows := results.tables.get("cover"):
        _describe_trend(results, rows, settings)


def on_input(
    name: str, table: Table, settings: Settings, context: Context, max_work: float
) -> Iterator[ColumnCovers]:
    results, values = context.results, table.values
    columns = np.flatnonzero(values.moduli().any(axis=0))
    with results.unless_too_large(INPUT, _WORK), as_input_error(name):
        if not len(columns):
            raise ValueError("every column is zero")
        require_small_rank(values.shape)
        witness = _covers(INPUT, values[:, columns], settings, context, max_work)
        yield witness
        if not (figures := context.measured(witness)):
            return
        _add_row(results, INPUT, witness, figures)
        labels = witness.covers["regrouped"]
        for column, label in zip(columns.tolist(), labels, strict=True):
            title = table.column_names[column] if table.column_names else None
            results.add_row("cover_sets", index=column, name=title, set=label)
        left_out = " Columns of zeros are left out." * (len(columns) < values.shape[1])
        text = (
            "The number of sets in the best cover found is "
            f"{int(figures['regrouped']):,}, and no cover has fewer than {int(figures['needed']):,}"
            f". With columns scaled to length 1, each set's singular values are proved at least "
            f"{1 - settings.epsilon:g}. The sets are in tables/cover_sets.csv.{left_out} "
            "One matrix says nothing of how the number grows with the size."
        )
        results.add_section(_QUESTION, text, [_sizes_plot(witness)], "cover")


def _covers(
    name: str, matrix: ExactArray, settings: Settings, context: Context, max_work: float
) -> ColumnCovers:
    unit, epsilon = unit_columns(matrix), settings.epsilon
    with context.stage(name, "covering the columns"):
        covers = {
            "theorem": peeled_cover(unit, epsilon, extend=False, max_work=max_work),
            "extended": peeled_cover(unit, epsilon, extend=True, max_work=max_work),
        }
        start = min(covers.values(), key=np.max)
        rng = context.rng(f"{name} regrouped")
        covers["regrouped"] = regrouped_cover(unit, start, epsilon, settings.rounds, rng)
        conflicting = conflicting_columns(unit, epsilon)
    return ColumnCovers(
        instance=name,
        matrix=matrix,
        epsilon=Fraction(str(epsilon)),
        covers={method: labels.tolist() for method, labels in covers.items()},
        conflicting=conflicting.tolist(),
    )


def _add_row(results: Results, family: str, witness: ColumnCovers, figures: Figures) -> None:
    if not figures:
        return
    rows, columns = witness.matrix.shape
    results.add_row(
        "cover", family=family, dimension=rows, columns=columns, **figures, sets_evidence="proved"
    )
    results.shown["cover"] = (
        "The number of sets by each method, and a number that any cover needs. Every set is proved "
        f"to have singular values of at least {float(1 - witness.epsilon):g}, with its columns "
        "scaled to length 1. The squared norm of the scaled matrix is numerical."
    )


def _describe_trend(results: Results, rows: Rows, settings: Settings) -> None:
    families, findings = grouped(rows, "family"), []
    for family, own in families.items():
        sizes = list(grouped(own, "dimension").values())
        ends = sizes if len(sizes) == 1 else [sizes[0], sizes[-1]]
        counts = " to ".join(f"{median_of(end, 'regrouped'):g}" for end in ends)
        norms = " to ".join(f"{median_of(end, 'squared_norm'):.1f}" for end in ends)
        findings.append(f"{counts} for {family} columns (squared norm {norms})")
    dimensions = sorted({rows[0]["dimension"], rows[-1]["dimension"]})
    text = (
        "A set is well invertible if, with its columns scaled to length 1, its singular values are "
        f"at least {1 - settings.epsilon:g}. With {settings.redundancy} n columns in dimension "
        f"n = {' to '.join(map(str, dimensions))}, the median number of sets in the best cover "
        f"found is {'; '.join(findings)}. Every set is proved well invertible. A few sizes cannot "
        "tell a bounded number from one that grows slowly, and other matrices may need more."
    )
    panels = [
        Panel(
            family,
            "$n$, dimension",
            "sets",
            [
                *(curve(label, own, "dimension", method) for method, label in _LABELS.items()),
                curve("proved lower bound", own, "dimension", "needed", "bound"),
            ],
            log_x=True,
            log_y=True,
        )
        for family, own in families.items()
    ]
    caption = (
        f"The median number of well-invertible sets that cover {settings.redundancy} n unit "
        "columns. The question is whether it stays "
        "bounded while the matrix's norm does. These sizes cannot rule out a slow growth."
    )
    results.add_section(_QUESTION, text, [Plot("cover", None, caption, panels)], "cover")


def _sizes_plot(witness: ColumnCovers) -> Plot:
    series = []
    for method, label in _LABELS.items():
        covered = np.sort(np.bincount(witness.covers[method]))[::-1].cumsum()
        series.append(Series(label, range(len(covered) + 1), [0, *covered], "markers"))
    caption = "The columns that the largest sets take, by each method."
    return Plot("cover", None, caption, [Panel("", "sets", "columns covered", series)])
