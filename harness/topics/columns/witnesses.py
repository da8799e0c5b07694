"""Columns that reconstruct a matrix; and the list of this topic's kinds of witness."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from harness.formats.answers import Answer, AnswerFiles, RowNames
from harness.topics.columns import claims
from harness.topics.columns.chosen_columns import ChosenColumns
from harness.topics.columns.gaussian_lemmas import GaussianDraws, SketchTrials
from harness.topics.columns.invertible_witness import InvertibleColumns
from harness.topics.columns.norms import ExactNorms
from harness.topics.columns.projection_lemmas import ProjectionLemmas
from harness.topics.columns.selection_checks import (
    Selection,
    check_selection,
    check_tolerance,
    check_worst_case,
)
from harness.topics.columns.skeleton_checks import check_skeleton
from harness.verify import bounds
from harness.verify.statistics import MeanTest
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray
from polynomials.limits import MAX_WORK


def _control(
    instance: str, violates: str, description: str, change: Callable[..., Any]
) -> Corruption:
    return Corruption(
        description=description,
        change=change,
        violates=violates,
        experiment="column_selection",
        instance=instance,
    )


def _with_selection(witness: Any, **changes: Any) -> Any:
    return replace(witness, selection=replace(witness.selection, **changes))


def _scaled_right(factor: float) -> Callable[[Any], Any]:
    return lambda witness: _with_selection(witness, right=factor * witness.selection.right)


@dataclass(frozen=True, eq=False, kw_only=True)
class SelectedColumns(ChosenColumns):
    """`matrix` is exact, dense or sparse. With `alpha`, it is the worst case of that parameter.

    With a `tolerance`, the columns are the fewest that were found for that relative error.
    """

    kind = "columns"
    corruptions = (
        _control(
            "complex_svd",
            "stated_error",
            "only one column is left",
            lambda w: replace(w, columns=w.columns[:1]),
        ),
        _control(
            "complex_svd", "reconstruction_error", "the right factor is zero", _scaled_right(0)
        ),
        *(
            _control("kernel_frobenius", claim, "the right factor is zero", _scaled_right(0))
            for claim in (
                "frobenius_additive",
                "frobenius_multiplicative",
                "frobenius_k_columns",
                "frobenius_dual_set",
            )
        ),
        _control(
            "kernel_frobenius",
            "frobenius_best_in_span",
            "the right factor is 1% too large",
            _scaled_right(1.01),
        ),
        _control(
            "kernel_frobenius",
            "leading_directions",
            "the directions' entries are moved along by one",
            lambda w: _with_selection(w, directions=np.roll(w.selection.directions, 1, axis=0)),
        ),
        _control(
            "kernel_frobenius_refined",
            "frobenius_beats_pivoted_qr",
            "the right factor is zero",
            _scaled_right(0),
        ),
        _control(
            "kernel_k_columns",
            "k_columns",
            "only a column of zeros is taken",
            lambda w: replace(w, columns=[0]),
        ),
        _control(
            "kernel_fewest",
            "within_tolerance",
            "only one column is left",
            lambda w: replace(w, columns=w.columns[:1]),
        ),
        _control(
            "kernel_fewest",
            "fewer_than_pivoted_qr",
            "a far larger error was asked for",
            lambda w: replace(w, tolerance=Fraction(9, 10)),
        ),
    )

    matrix: Any
    selection: Selection
    alpha: Fraction | None = None
    tolerance: Fraction | None = None
    max_work: float = MAX_WORK

    def check(self, findings: Findings) -> dict[str, Any]:
        name, matrix, columns = self.instance, self.matrix, np.array(self.columns, dtype=int)
        with findings.stage("checking the errors") as progress:
            norms = (
                ExactNorms(matrix)
                if self.alpha
                else self.selection.norms(matrix, self.max_work, progress)
            )
            checks, measured = check_selection(name, norms, columns, self.selection)
            if measured and self.alpha and isinstance(norms, ExactNorms):
                checks.append(check_worst_case(name, norms, matrix, columns, self.alpha))
            if measured and self.tolerance is not None:
                checks += check_tolerance(name, norms, columns, self.selection, self.tolerance)
        findings.checks += checks
        return measured


@dataclass(frozen=True, eq=False, kw_only=True)
class Skeleton(ChosenColumns):
    """A CUR decomposition. `row_selection` came with the rows, as columns of the transpose."""

    kind = "cur"
    answer_fields = ("columns", "rows", "core")
    corruptions = (
        _control(
            "kernel_cur", "cur_error", "the core is halved", lambda w: replace(w, core=w.core / 2)
        ),
        _control(
            "kernel_cur",
            "cur_stated_error",
            "the stated error is halved",
            lambda w: replace(w, error=w.error / 2),
        ),
        _control(
            "kernel_cur",
            "valid_core",
            "the core has a row too few",
            lambda w: replace(w, core=w.core[1:]),
        ),
    )

    matrix: Any
    rows: list[int]
    core: np.ndarray
    error: float
    selection: Selection
    row_selection: Selection
    row_names: RowNames = field(default_factory=RowNames)
    max_work: float = MAX_WORK

    def check(self, findings: Findings) -> dict[str, Any]:
        name, matrix = self.instance, self.matrix
        transposed = matrix.map(np.transpose) if isinstance(matrix, ExactArray) else matrix.T
        columns, rows = np.array(self.columns, dtype=int), np.array(self.rows, dtype=int)
        with findings.stage("checking the errors") as progress:
            norms = self.selection.norms(matrix, self.max_work, progress)
            row_norms = self.row_selection.norms(transposed, self.max_work, progress)
            checks, measured = check_selection(name, norms, columns, self.selection)
            row_checks, by_rows = check_selection(
                f"{name} rows", row_norms, rows, self.row_selection
            )
            findings.checks += checks + row_checks
            if not (measured and by_rows):
                return {}
            checks, error = check_skeleton(
                name,
                norms.in_norm(self.selection.norm),
                (columns, self.core, rows),
                self.selection.k,
                stated=Fraction(self.error),
                parts=(measured["error"], by_rows["span_error"]),
            )
        findings.checks += checks
        return {} if error is None else measured | {"cur_error": error}

    def answer_files(self) -> dict[str, Answer]:
        rows = self.row_names.table(np.array(self.rows, dtype=int))
        core = {
            "column": np.repeat(self.columns, len(self.rows)),
            "row": np.tile(rows["row"], len(self.columns)),
            "value": self.core.ravel(),
        }
        return super().answer_files() | {"rows.csv": rows, "core.csv": core}

    def with_answers(self, files: AnswerFiles) -> Self:
        witness, table = super().with_answers(files), files.table("core.csv")
        rows = self.row_names.rows_in(files.table("rows.csv")).tolist()
        cells = zip(table.numbers("column", int), self.row_names.rows_in(table), strict=True)
        values = table.numbers("value", complex)
        entries = dict(zip(cells, values if values.imag.any() else values.real, strict=True))
        core = [[entries.get((column, row), np.nan) for row in rows] for column in witness.columns]
        return replace(witness, rows=rows, core=np.array(core))


@dataclass(frozen=True, eq=False, kw_only=True)
class ColumnTrials(Witness[None]):
    """Each draw's `sketch` and `optimal` error, and the matrix's `norm`, over singular value k + 1.

    `sizes` has k, r, n and epsilon.
    """

    kind = "column_trials"
    corruptions = (
        Corruption(
            description="there are ten times the errors, each ten times as large",
            change=lambda w: replace(w, sketch=np.tile(10 * w.sketch, 10)),
            violates="power_scheme_mean",
            experiment="column_selection",
            instance="complex",
        ),
    )

    sizes: dict[str, float]
    sketch: np.ndarray
    optimal: np.ndarray
    norm: float

    @property
    def file_name(self) -> str:
        return f"{self.instance}_trials"

    def check(self, findings: Findings) -> None:
        values, norm = bounds.named(self.sizes), Fraction(self.norm)
        # Keeping every column would give the least possible error.
        trivial = 1 if self.sizes["r"] >= self.sizes["n"] else norm
        findings.tests += [
            MeanTest(
                claims.POWER_SCHEME, self.instance, self.sketch, values, norm, ceiling=self.norm
            ),
            MeanTest(
                claims.RANDOMIZED_MEAN,
                self.instance,
                self.optimal,
                values,
                trivial,
                ceiling=self.norm,
            ),
        ]


WITNESSES = [
    SelectedColumns,
    Skeleton,
    ColumnTrials,
    InvertibleColumns,
    ProjectionLemmas,
    GaussianDraws,
    SketchTrials,
]
