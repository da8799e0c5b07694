"""Columns that reconstruct a matrix, and columns on which it is well invertible."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from harness.formats.answers import STRAY, Answer, AnswerFiles
from harness.topics.columns import claims
from harness.topics.columns.norms import ExactNorms, norms_of
from harness.topics.columns.selection_checks import (
    Selection,
    check_indices,
    check_selection,
    check_worst_case,
)
from harness.verify import bounds
from harness.verify.pencils import exact_norm
from harness.verify.spectral import matrix_extremes
from harness.verify.statistics import MeanTest
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray


@dataclass(frozen=True, eq=False, kw_only=True)
class _Columns(Witness[dict[str, Any]]):
    """Without `names`, a column is called by its index. The check gives a row for a table."""

    answer_fields = ("columns",)

    columns: list[int]
    names: list[str] | None = None

    def name_of(self, column: int) -> str:
        return self.names[column] if self.names and 0 <= column < len(self.names) else str(column)

    def answer_files(self) -> dict[str, Answer]:
        names = [self.name_of(column) for column in self.columns]
        return {"columns.csv": {"index": self.columns, "name": names}}

    def with_answers(self, files: AnswerFiles) -> Self:
        table = files.table("columns.csv")
        lines = zip(table.numbers("index", int).tolist(), table.column("name"), strict=True)
        columns = [index if name == self.name_of(index) else STRAY for index, name in lines]
        return replace(self, columns=columns)


@dataclass(frozen=True, eq=False, kw_only=True)
class SelectedColumns(_Columns):
    """`matrix` is exact, dense or sparse. With `alpha`, it is the worst case of that parameter."""

    kind = "columns"
    corruptions = (
        Corruption(
            description="only one column is left",
            change=lambda w: replace(w, columns=w.columns[:1]),
            violates="stated_error",
            experiment="column_selection",
            instance="complex_svd",
        ),
        Corruption(
            description="the right factor is zero",
            change=lambda w: replace(
                w, selection=replace(w.selection, right=0 * w.selection.right)
            ),
            violates="reconstruction_error",
            experiment="column_selection",
            instance="complex_svd",
        ),
    )

    matrix: Any
    selection: Selection
    alpha: Fraction | None = None

    def check(self, findings: Findings) -> dict[str, Any]:
        name, matrix, columns = self.instance, self.matrix, np.array(self.columns, dtype=int)
        with findings.stage("checking the errors"):
            norms = ExactNorms(matrix) if self.alpha else norms_of(matrix, self.selection.r)
            checks, measured = check_selection(name, norms, columns, self.selection)
            if measured and self.alpha and isinstance(norms, ExactNorms):
                checks.append(check_worst_case(name, norms, matrix, columns, self.alpha))
        findings.checks += checks
        return measured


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


@dataclass(frozen=True, eq=False, kw_only=True)
class InvertibleColumns(_Columns):
    """The columns of `matrix`, or with `vectors` the images of those rows under it."""

    kind = "invertible"
    corruptions = (
        Corruption(
            description="one column is missing",
            change=lambda w: replace(w, columns=w.columns[:-1]),
            violates="invertible_count",
            experiment="restricted_invertibility",
            instance="gaussian_eps0.9",
        ),
    )

    matrix: ExactArray
    epsilon: Fraction
    vectors: ExactArray | None = None

    def check(self, findings: Findings) -> dict[str, Any]:
        name, matrix, vectors = self.instance, self.matrix, self.vectors
        images = matrix if vectors is None else matrix @ vectors.map(np.transpose)
        rows, count = images.shape
        valid = check_indices(name, self.columns, count)
        findings.checks.append(valid)
        if valid.verdict != "holds":
            return {}
        if vectors is not None:
            rest = vectors.gram() - ExactArray.identity(vectors.shape[1])
            faults = int(np.count_nonzero(rest.moduli()))
            findings.checks.append(claims.DECOMPOSITION.judge(name, faults))
        with findings.stage("proving"):
            gram = (matrix if matrix.shape[0] >= matrix.shape[1] else matrix.adjoint()).gram()
            mass, norm = sum(gram.diagonal(), Fraction(0)), exact_norm(gram)
            least = bounds.as_interval(0)
            if len(self.columns) <= rows:
                least = matrix_extremes(images[:, self.columns].gram().scaled(count / mass)).least
        values: dict[Any, Any] = {
            bounds.epsilon: self.epsilon,
            bounds.frobenius: bounds.root(mass),
            bounds.B: bounds.root(norm),
        }
        size = claims.INVERTIBLE_COUNT.judge(name, len(self.columns), values, trivial=0)
        quality = claims.INVERTIBLE_LEAST.judge(name, least, values, vacuous=size.vacuous)
        findings.checks += [size, quality]
        return {
            "columns": count,
            "stable_rank": mass / norm.lower,
            "promised": size.bound,
            "chosen": len(self.columns),
            "least": bounds.root(least).lower,
            "bound": 1 - self.epsilon,
        }


WITNESSES = [SelectedColumns, ColumnTrials, InvertibleColumns]
