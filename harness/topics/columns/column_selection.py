"""Reconstructing a matrix from a few of its columns.

Dual-set sparsification picks r columns on which the leading k singular vectors stay well
conditioned. Their span then holds an approximation of rank k whose spectral error is within a
factor of about sqrt(n/r) of the best, and one family of matrices shows that no choice does better.
In the Frobenius norm the factor does not grow with n, and k columns are enough for sqrt(k + 1).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.sparse

import algorithms
from algorithms.columns.errors import error_norm, errors_of
from algorithms.columns.fewest import LEAST_TOLERANCE
from algorithms.columns.matrices import float_matrix, squared_lengths
from algorithms.columns.pivoting import pivoted_columns
from algorithms.columns.selection import METHODS, NORMS, Selector
from algorithms.columns.work import Work
from harness.context import Context
from harness.errors import (
    InputError,
    as_input_error,
    require_between,
    require_one_of,
    require_proportion,
    require_some_of,
)
from harness.formats.answers import RowNames
from harness.formats.read_matrix import read_matrix
from harness.formats.table import TableOptions
from harness.report.tables import as_text
from harness.topics.columns import claims
from harness.topics.columns.curves import Curve, curve_seconds
from harness.topics.columns.figures import ErrorCurves
from harness.topics.columns.instances import LOW_RANK, kernel, worst_case
from harness.topics.columns.selection_checks import Selection
from harness.topics.columns.witnesses import ColumnTrials, SelectedColumns, Skeleton
from harness.verify import bounds
from harness.witness import Witness
from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_affordable, steps

READS_INPUT = True
# An input gets a plot that was not asked for only if that takes under this many rough seconds.
_CHEAP_CURVE = 3
# Measured: the time of a trial, besides that for each entry and column.
_TRIAL_SECONDS, _TRIAL_ENTRY_SECONDS = 0.005, 2e-8
_KERNEL_TOLERANCE = 0.01
_WORST_SIZE, _WORST_ALPHAS = 100, (Fraction(1, 10), Fraction(1))


@dataclass
class Settings:
    k: int
    r: int
    norm: str
    method: str
    refine: bool
    epsilon: float
    curve: Any
    max_work: float
    tolerance: float | None
    cur: bool
    families: list[str]
    rows: int
    columns: int
    trials: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_between("experiment.k", self.k, 1, 2_000)
        if self.r < self.k:
            raise InputError(f"experiment.r must be at least experiment.k, {self.k}, not {self.r}")
        require_between("experiment.r", self.r, 1, 10_000)
        require_one_of("experiment.norm", self.norm, NORMS)
        require_one_of("experiment.method", self.method, METHODS)
        require_proportion("experiment.epsilon", self.epsilon)
        if not all(type(r) is int and r >= self.k for r in self.budgets):
            raise InputError(f"experiment.curve must list whole numbers from k, {self.k}")
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        if self.tolerance is not None and not LEAST_TOLERANCE <= self.tolerance < 1:
            raise InputError(
                f"experiment.tolerance must be at least 1e-8 and below 1, not {self.tolerance}"
            )
        if self.tolerance is not None and (self.cur or self.curve):
            raise InputError(
                "experiment.tolerance decides k and r, so it goes with neither experiment.cur nor "
                "experiment.curve"
            )
        require_some_of("experiment.families", self.families, list(LOW_RANK))
        require_between("experiment.rows", self.rows, 5, 2_000)
        require_between("experiment.columns", self.columns, 5, 2_000)
        require_between("experiment.trials", self.trials, 1, 10_000)

    @property
    def budgets(self) -> list[int]:
        if self.curve is None:
            first = min(self.k + 1, self.r)
            return [first, (first + self.r) // 2, self.r, 3 * self.r // 2, 2 * self.r]
        return self.curve if isinstance(self.curve, list) else [self.curve]


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    study = _Study(settings, context, ErrorCurves(settings.k, settings.norm))
    context.results.shown["selections"] = (
        "Errors of the reconstruction of rank k and of the columns' whole span, beside the least "
        "possible at rank k, the matrix's norm, and the errors of pivoted QR."
    )
    yield from study.generated() if context.source is None else study.users_matrix()
    context.results.plots += study.curves.plots()


@dataclass
class _Study:
    settings: Settings
    context: Context
    curves: ErrorCurves

    def generated(self) -> Iterator[Witness[Any]]:
        settings = self.settings
        if settings.cur or settings.tolerance is not None:
            raise InputError("experiment.cur and experiment.tolerance need an input")
        methods = list(claims.THEOREMS) if settings.method == "auto" else [settings.method]
        yield from self._other_tasks(methods[0])
        for family in settings.families:
            matrix = LOW_RANK[family](settings.rows, settings.columns, self.context.rng(family))
            runs = {f"{family}_{method}": (method, False) for method in methods}
            if settings.refine:
                runs[f"{family}_{methods[0]}_refined"] = methods[0], True
            for name, (method, refine) in runs.items():
                asked = replace(settings, method=method, refine=refine)
                witness = self._choose(name, matrix, asked, self.context.rng(name))
                yield witness
                measured = self._add_row(witness)
            dense = 1.0 * (matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)
            has_mean = "randomized" in methods and settings.norm == "spectral"
            if measured and has_mean and settings.k < min(settings.r, np.linalg.matrix_rank(dense)):
                yield self._trials(
                    family, dense, float(measured["svd_error"]), float(measured["norm"])
                )
            self._curves(family, dense, methods[0])
        yield from self._worst_cases(methods[0])

    def users_matrix(self) -> Iterator[SelectedColumns | Skeleton]:
        settings, results = self.settings, self.context.results
        name, file = self.context.read(read_matrix, settings.read)
        witness: SelectedColumns | Skeleton
        if settings.cur:
            witness = self._skeleton(name, file.values, settings, self.context.rng("input"))
            witness = replace(witness, row_names=RowNames(file.row_labels, file.row_numbers))
        else:
            witness = self._choose(name, file.values, settings, self.context.rng("input"))
        witness = replace(witness, is_input=True, names=file.names)
        yield witness
        measured = self._add_row(witness)
        if not measured:
            return
        for column in witness.columns:
            weight = float(witness.selection.weights[column])
            results.add_row("weights", index=column, name=witness.name_of(column), weight=weight)
        results.notes.append(_summary(witness, measured))
        if settings.tolerance is not None:
            return
        floats = _as_floats(file.values)
        seconds = curve_seconds(floats, sorted(set(settings.budgets)))
        if settings.curve is None and seconds > min(_CHEAP_CURVE, settings.max_work):
            wanted = ",".join(map(str, sorted(set(settings.budgets))))
            results.notes.append(
                f"For a plot of the error against r, add experiment.curve=[{wanted}]."
            )
        else:
            self._curves(name, floats, witness.selection.method)

    def _other_tasks(self, method: str) -> Iterator[SelectedColumns | Skeleton]:
        """One of each task that the families, with the settings as they are, may leave out."""
        settings, rng = replace(self.settings, method=method, curve=None), self.context.rng
        matrix = np.round(1e5 * kernel(settings.rows, settings.columns, rng("kernel"), width=1.5))
        matrix[:, 0] = 0  # a column of no use, for a control to choose
        frobenius = replace(settings, norm="frobenius", refine=True)
        tasks = {
            "kernel_frobenius": replace(frobenius, refine=False),
            "kernel_k_columns": replace(settings, norm="spectral", r=settings.k, refine=False),
            "kernel_cur": replace(frobenius, cur=True, refine=False),
            "kernel_frobenius_refined": frobenius,
            "kernel_fewest": replace(frobenius, tolerance=_KERNEL_TOLERANCE),
        }
        for name, asked in tasks.items():
            witness = (self._skeleton if asked.cur else self._choose)(
                name, matrix, asked, rng(name)
            )
            yield witness
            self._add_row(witness)

    def _choose(
        self, name: str, matrix: Any, asked: Settings, rng: np.random.Generator
    ) -> SelectedColumns:
        with self.context.stage(name, "choosing columns") as progress, as_input_error(name):
            scaled = float_matrix(matrix)[0]  # refuses what floats cannot hold
            floats = _as_floats(matrix)
            options = _options(asked, rng=rng, progress=progress)
            if asked.tolerance is None:
                found = algorithms.select_columns(
                    floats, asked.k, asked.r, refine=asked.refine, **options
                )
            else:
                found = algorithms.fewest_columns(floats, asked.tolerance, **options)
                count = len(found.columns)
                asked = replace(asked, k=count, r=count, refine=True, curve=None)
            selection = _selection(found, scaled, asked)
        return SelectedColumns(
            instance=name,
            matrix=matrix,
            columns=found.columns.tolist(),
            selection=selection,
            tolerance=None if asked.tolerance is None else Fraction(str(asked.tolerance)),
            max_work=asked.max_work,
        )

    def _skeleton(
        self, name: str, matrix: Any, asked: Settings, rng: np.random.Generator
    ) -> Skeleton:
        with (
            self.context.stage(name, "choosing columns and rows") as progress,
            as_input_error(name),
        ):
            scaled = float_matrix(matrix)[0]
            options = _options(asked, rng=rng, progress=progress)
            found = algorithms.cur(
                _as_floats(matrix), asked.k, asked.r, refine=asked.refine, **options
            )
            return Skeleton(
                instance=name,
                matrix=matrix,
                columns=found.columns.tolist(),
                rows=found.rows.tolist(),
                core=found.core,
                error=found.error,
                selection=_selection(found.by_columns, scaled, asked),
                row_selection=_selection(found.by_rows, float_matrix(scaled.T)[0], asked),
                max_work=asked.max_work,
            )

    def _add_row(self, witness: SelectedColumns | Skeleton) -> dict[str, Any]:
        measured, chosen = self.context.measured(witness), len(witness.columns)
        cells = {"instance": witness.instance, "in_norm": witness.selection.norm, "chosen": chosen}
        self.context.results.add_row("selections", **cells, **measured)
        return measured

    def _trials(
        self, name: str, matrix: np.ndarray, least_error: float, norm: float
    ) -> ColumnTrials:
        k, r, rng, errors = self.settings.k, self.settings.r, self.context.rng(f"{name} trials"), []
        seconds = self.settings.trials * (_TRIAL_SECONDS + _TRIAL_ENTRY_SECONDS * matrix.size * r)
        require_affordable("experiment.trials", work=seconds, max_work=self.settings.max_work)
        options = _options(self.settings, method="randomized", rng=rng)
        with self.context.stage(name, "repeating the power scheme") as progress:
            for _ in steps(self.settings.trials, progress):
                found, work = (
                    algorithms.select_columns(matrix, k, r, **options),
                    Work(options["max_work"]),
                )
                images, directions = matrix @ found.directions, found.directions.conj().T
                span = errors_of(matrix, found.columns, r, "spectral", work)[1]
                sketch = error_norm(matrix, images, directions, "spectral", work)
                errors.append([sketch, max(span, least_error)])
        sketches, optima = np.array(errors).T / least_error
        return ColumnTrials(
            instance=name,
            sizes={"k": k, "r": r, "n": matrix.shape[1], "epsilon": self.settings.epsilon},
            sketch=sketches,
            optimal=optima,
            norm=norm / least_error,
        )

    def _worst_cases(self, method: str) -> Iterator[SelectedColumns]:
        size, results = max(_WORST_SIZE, 2 * self.settings.r), self.context.results
        if size > 2 * _WORST_SIZE:
            return  # the exact equality would take too long
        for alpha in _WORST_ALPHAS:
            name = f"worst_case_{float(alpha):g}"
            asked = replace(self.settings, norm="spectral", method=method, refine=False)
            witness = self._choose(name, worst_case(size, alpha), asked, self.context.rng(name))
            witness = replace(witness, alpha=alpha)
            yield witness
            if errors := self._add_row(witness):
                values = bounds.named({"n": size, "r": len(witness.columns), "alpha": alpha})
                results.shown["lower_bound"] = "The squared ratio of errors, and the lemma's."
                results.add_row(
                    "lower_bound",
                    instance=name,
                    measured=(errors["span_error"] / errors["svd_error"]) ** 2,
                    lemma=bounds.approximately(claims.WORST_COLUMNS, values),
                )

    def _curves(self, name: str, floats: Any, method: str) -> None:
        settings, budgets = self.settings, sorted(set(self.settings.budgets))
        if not budgets:
            return
        matrix, scale = float_matrix(floats)
        with self.context.results.unless_too_large(name, "the plot"):
            require_affordable(
                "it", work=curve_seconds(matrix, budgets), max_work=settings.max_work
            )
            rng, work = self.context.rng(f"{name} curves"), Work(settings.max_work)
            with self.context.stage(name, "varying r") as progress:
                selector = Selector(
                    settings.norm, settings.refine, method, settings.epsilon, rng, work, progress
                )
                errors = Curve(matrix, settings.k, selector).errors(budgets)
            size = scale * np.sqrt(squared_lengths(matrix).sum())
            self.curves.add(name, budgets, {key: scale * errors[key] for key in errors}, size)


def _options(asked: Settings, **others: Any) -> dict[str, Any]:
    return {key: getattr(asked, key) for key in ("norm", "method", "epsilon", "max_work")} | others


def _selection(found: algorithms.ColumnSelection, matrix: Any, asked: Settings) -> Selection:
    pivots = pivoted_columns(matrix, asked.r, Work(asked.max_work)) if asked.refine else None
    return Selection.of(found, asked.k, asked.r, pivots)


def _summary(witness: SelectedColumns | Skeleton, measured: dict[str, Any]) -> str:
    errors = {key: as_text(value, 5) for key, value in measured.items()}
    found, (rows, count) = witness.selection, witness.matrix.shape
    norm = "spectral" if found.norm == "spectral" else "Frobenius"
    chosen, error = f"{len(witness.columns):,} of {count:,} columns", errors["error"]
    rival = f", and pivoted QR leaves {errors['qr_error']}" if "qr_error" in errors else ""
    if isinstance(witness, Skeleton):
        chosen += f" and {len(witness.rows):,} of {rows:,} rows"
        error, rival = errors["cur_error"], ""
    return (
        f"Chose {chosen} by the method {found.method}{'' if found.pivoted is None else ', refined'}"
        f". At rank {found.k} they leave a {norm} error of {error}, in a matrix of norm "
        f"{errors['norm']}. The least possible is {errors['svd_error']}{rival}."
    )


def _as_floats(matrix: Any) -> Any:
    return matrix.to_float() if isinstance(matrix, ExactArray) else matrix
