"""Reconstructing a matrix from a few of its columns.

Dual-set sparsification picks r columns on which the leading k singular vectors stay well
conditioned. Their span then holds an approximation of rank k whose spectral error is within a
factor of about sqrt(n/r) of the best, and one family of matrices shows that no choice does better.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.sparse

import algorithms
from algorithms.columns.matrices import error_norm, float_matrix, squared_lengths
from algorithms.columns.pivoting import pivoted_columns
from algorithms.columns.selection import METHODS, errors_of
from algorithms.columns.subspaces import leading_svd
from harness.context import Context
from harness.errors import (
    InputError,
    as_input_error,
    require_between,
    require_one_of,
    require_proportion,
    require_some_of,
)
from harness.formats.read_matrix import read_matrix
from harness.formats.table import TableOptions
from harness.report.tables import as_text
from harness.topics.columns import claims
from harness.topics.columns.figures import ErrorCurves
from harness.topics.columns.instances import LOW_RANK, worst_case
from harness.topics.columns.selection_checks import Selection
from harness.topics.columns.witnesses import ColumnTrials, SelectedColumns
from harness.verify import bounds
from harness.witness import Witness
from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_affordable, steps

READS_INPUT = True
_LEVERAGE_SAMPLES = 5
_WORST_SIZE, _WORST_ALPHAS = 100, (Fraction(1, 10), Fraction(1))


@dataclass
class Settings:
    k: int
    r: int
    method: str
    refine: bool
    epsilon: float
    curve: Any
    max_work: float
    families: list[str]
    rows: int
    columns: int
    trials: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_between("experiment.k", self.k, 1, 2_000)
        if self.r <= self.k:
            raise InputError(f"experiment.r must be above experiment.k, {self.k}, not {self.r}")
        require_between("experiment.r", self.r, 2, 10_000)
        require_one_of("experiment.method", self.method, METHODS)
        require_proportion("experiment.epsilon", self.epsilon)
        if not all(type(r) is int and r > self.k for r in self.budgets):
            raise InputError(f"experiment.curve must list whole numbers above k, {self.k}")
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_some_of("experiment.families", self.families, list(LOW_RANK))
        require_between("experiment.rows", self.rows, 5, 2_000)
        require_between("experiment.columns", self.columns, 5, 2_000)
        require_between("experiment.trials", self.trials, 1, 10_000)

    @property
    def budgets(self) -> list[int]:
        if self.curve is None:
            return [self.k + 1, (self.k + 1 + self.r) // 2, self.r, 3 * self.r // 2, 2 * self.r]
        return self.curve if isinstance(self.curve, list) else [self.curve]


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    study = _Study(settings, context, ErrorCurves(settings.k))
    context.results.shown["selections"] = (
        "Spectral errors of the reconstruction of rank k and of the columns' whole span, beside "
        "the least possible at rank k, the matrix's norm, and the errors of pivoted QR."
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
        methods = list(claims.THEOREMS) if settings.method == "auto" else [settings.method]
        for family in settings.families:
            matrix = LOW_RANK[family](settings.rows, settings.columns, self.context.rng(family))
            runs = {f"{family}_{method}": (method, False) for method in methods}
            if settings.refine:
                runs[f"{family}_{methods[0]}_refined"] = methods[0], True
            for name, (method, refine) in runs.items():
                witness = self._choose(name, matrix, method, refine, self.context.rng(name))
                yield witness
                measured = self._add_row(witness)
            dense = 1.0 * (matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)
            if measured and "randomized" in methods and settings.k < np.linalg.matrix_rank(dense):
                yield self._trials(
                    family, dense, float(measured["svd_error"]), float(measured["norm"])
                )
            self._curves(family, dense, methods[0])
        yield from self._worst_cases(methods[0])

    def users_matrix(self) -> Iterator[SelectedColumns]:
        settings, results = self.settings, self.context.results
        name, file = self.context.read(read_matrix, settings.read)
        rng = self.context.rng("input")
        witness = self._choose(name, file.values, settings.method, settings.refine, rng)
        witness = replace(witness, is_input=True, names=file.names)
        yield witness
        errors = {key: as_text(value, 5) for key, value in self._add_row(witness).items()}
        if not errors:
            return
        for column in witness.columns:
            weight = float(witness.selection.weights[column])
            results.add_row("weights", index=column, name=witness.name_of(column), weight=weight)
        method = witness.selection.method
        rival = f", and pivoted QR leaves {errors['qr_error']}" if "qr_error" in errors else ""
        results.notes.append(
            f"Chose {len(witness.columns)} of {file.values.shape[1]:,} columns by the method "
            f"{method}{', refined' if settings.refine else ''}. At rank {settings.k} they leave a "
            f"spectral error of {errors['error']}. The least possible is "
            f"{errors['svd_error']}{rival}."
        )
        self._curves(name, _as_floats(file.values), method)

    def _select(
        self, matrix: Any, r: int, method: str, **options: Any
    ) -> algorithms.ColumnSelection:
        settings = self.settings
        options |= {"epsilon": settings.epsilon, "max_work": settings.max_work}
        return algorithms.select_columns(matrix, settings.k, r, method=method, **options)

    def _choose(
        self, name: str, matrix: Any, method: str, refine: bool, rng: np.random.Generator
    ) -> SelectedColumns:
        k, r = self.settings.k, self.settings.r
        with self.context.stage(name, "choosing columns") as progress, as_input_error(name):
            scaled = float_matrix(matrix)[0]  # refuses what floats cannot hold
            found = self._select(
                _as_floats(matrix), r, method, refine=refine, rng=rng, progress=progress
            )
            selection = Selection.of(found, k, r, pivoted_columns(scaled, r) if refine else None)
        return SelectedColumns(
            instance=name, matrix=matrix, columns=found.columns.tolist(), selection=selection
        )

    def _add_row(self, witness: SelectedColumns) -> dict[str, Any]:
        measured, chosen = self.context.measured(witness), len(witness.columns)
        self.context.results.add_row(
            "selections", instance=witness.instance, chosen=chosen, **measured
        )
        return measured

    def _trials(
        self, name: str, matrix: np.ndarray, least_error: float, norm: float
    ) -> ColumnTrials:
        k, r, rng, errors = self.settings.k, self.settings.r, self.context.rng(f"{name} trials"), []
        with self.context.stage(name, "repeating the power scheme") as progress:
            for _ in steps(self.settings.trials, progress):
                found = self._select(matrix, r, "randomized", rng=rng)
                sketch = error_norm(matrix, matrix @ found.directions, found.directions.conj().T)
                errors.append([sketch, max(errors_of(matrix, found.columns, k)[1], least_error)])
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
            witness = self._choose(
                name, worst_case(size, alpha), method, False, self.context.rng(name)
            )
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
        (matrix, scale), budgets = float_matrix(floats), sorted(set(self.settings.budgets))
        if not budgets:
            return
        with self.context.results.unless_too_large(
            name, "the plot, which gets a tenth of max_work"
        ):
            work = sum(budgets) * (0.05 + 2e-7 * matrix.size + 2e-5 * sum(matrix.shape))
            require_affordable("it", work=work, max_work=self.settings.max_work / 10)
            rng = self.context.rng(f"{name} curves")
            with self.context.stage(name, "varying r") as progress:
                rivals = [
                    self._rivals(matrix, budgets[at], method, rng)
                    for at in steps(len(budgets), progress)
                ]
                values = leading_svd(matrix, budgets[-1] + 1).values
            errors = {key: scale * np.array([each[key] for each in rivals]) for key in rivals[0]}
            self.curves.add(name, budgets, errors, scale * values)

    def _rivals(
        self, matrix: Any, r: int, method: str, rng: np.random.Generator
    ) -> dict[str, np.ndarray]:
        k, found = self.settings.k, self._select(matrix, r, method, rng=rng)
        leverages = squared_lengths(found.directions[:, :k].T)
        chances, size = leverages / leverages.sum(), min(r, int(np.count_nonzero(leverages)))
        samples = [rng.choice(len(chances), size, False, chances) for _ in range(_LEVERAGE_SAMPLES)]
        chosen = {
            "barrier": [found.columns],
            "pivoted QR": [pivoted_columns(matrix, r)],
            "leverage sampling": samples,
        }
        if self.settings.refine:
            chosen["refined"] = [self._select(matrix, r, method, refine=True, rng=rng).columns]
        return {
            label: np.median([errors_of(matrix, each, k) for each in sets], axis=0)
            for label, sets in chosen.items()
        }


def _as_floats(matrix: Any) -> Any:
    return matrix.to_float() if isinstance(matrix, ExactArray) else matrix
