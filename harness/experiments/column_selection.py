"""Reconstructing a matrix from a few of its columns.

Dual-set sparsification picks r columns on which the leading k singular vectors stay well
conditioned. Their span then holds an approximation of rank k whose spectral error is within a
factor of about sqrt(n/r) of the best, and one family of matrices shows that no choice does better.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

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
from harness.formats.witnesses import Arrays
from harness.instances.matrices import LOW_RANK, worst_case
from harness.report.columns import ErrorCurves
from harness.report.tables import as_text
from harness.results import Results
from harness.verify import bounds, columns
from harness.verify.residuals import ExactNorms, Norms, norms_of
from harness.verify.statistics import Confidence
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


def run(settings: Settings, context: Context) -> Results:
    study = _Study(settings, context, Results(), ErrorCurves(settings.k))
    study.results.shown["selections"] = (
        "Spectral errors of the reconstruction of rank k and of the columns' whole span, beside "
        "the least possible at rank k and those of pivoted QR."
    )
    if context.source is None:
        study.generated()
    else:
        study.users_matrix()
    study.results.plots += study.curves.plots()
    return study.results


@dataclass
class _Study:
    settings: Settings
    context: Context
    results: Results
    curves: ErrorCurves

    def generated(self) -> None:
        settings, confidence = self.settings, Confidence(2 * len(self.settings.families))
        methods = list(columns.THEOREMS) if settings.method == "auto" else [settings.method]
        for family in settings.families:
            matrix = LOW_RANK[family](settings.rows, settings.columns, self.context.rng(family))
            norms = norms_of(matrix, settings.r)
            runs = [(method, False) for method in methods] + [(methods[0], True)] * settings.refine
            for method, refine in runs:
                name = f"{family}_{method}" + "_refined" * refine
                found = self._checked(name, name, matrix, norms, method, refine)
                self.results.witness(name, name, columns=found.columns)
            if "randomized" in methods and settings.k < np.linalg.matrix_rank(
                norms.block(slice(None))
            ):
                self._means(family, norms, confidence)
            self._curves(family, norms, methods[0])
        self._worst_cases(methods[0])
        self.results.notes += [confidence.note] * ("randomized" in methods)

    def users_matrix(self) -> None:
        settings = self.settings
        name, matrix = self.context.read(read_matrix, settings.read, self.results)
        with self.context.stage(name, "preparing"), as_input_error(name):
            float_matrix(matrix.values)
            norms = norms_of(matrix.values, settings.r)
        found = self._checked(name, "input", matrix.values, norms, settings.method, settings.refine)
        self.results.witness("input", name, names=matrix.names)
        self.results.answers["columns"] = answer = matrix.answer(found.columns)
        for index, label, weight in zip(*answer.values(), found.weights.tolist(), strict=True):
            self.results.add_row("weights", index=index, name=label, weight=weight)
        row = {key: as_text(v, 5) for key, v in self.results.tables["selections"][0].items()}
        rival = f", and pivoted QR leaves {row['qr_error']}" if "qr_error" in row else ""
        self.results.notes.append(
            f"Chose {len(found.columns)} of {norms.floats.shape[1]:,} columns by the method "
            f"{found.method}{', refined' * settings.refine}. At rank {settings.k} they leave a "
            f"spectral error of {row['error']}. The least possible is {row['svd_error']}{rival}."
        )
        self._curves(name, norms, found.method)

    def _select(self, matrix: Any, r: int, method: str, **options: Any) -> Any:
        settings = self.settings
        options |= {"epsilon": settings.epsilon, "max_work": settings.max_work}
        return algorithms.select_columns(matrix, settings.k, r, method=method, **options)

    def _checked(
        self, name: str, file: str, matrix: Any, norms: Norms, method: str, refine: bool
    ) -> algorithms.ColumnSelection:
        k, r, rng = self.settings.k, self.settings.r, self.context.rng(file)
        floats = norms.floats if isinstance(matrix, ExactArray) else matrix
        with self.context.stage(name, "choosing columns") as progress, as_input_error(name):
            found: algorithms.ColumnSelection = self._select(
                floats, r, method, refine=refine, rng=rng, progress=progress
            )
            weights = np.bincount(found.columns, found.weights, floats.shape[1])
            arrays = Arrays(left=found.left, directions=found.directions, weights=weights)
            if refine:
                arrays["pivoted"] = pivoted_columns(float_matrix(floats)[0], r)
        answer: dict[str, Any] = {
            "k": k,
            "r": r,
            "method": found.method,
            "error": found.error,
            "arrays": arrays,
        }
        with self.context.stage(name, "checking the errors"):
            checks, measured = columns.check_selection(
                name, norms, columns.Selection(columns=found.columns, **answer)
            )
        self.results.checks += checks
        self.results.add_row("selections", instance=name, chosen=len(found.columns), **measured)
        self.results.witness(file, name, kind="columns", matrix=matrix, **answer)
        return found

    def _means(self, name: str, norms: Norms, confidence: Confidence) -> None:
        settings, matrix, rng = self.settings, norms.floats, self.context.rng(f"{name} trials")
        floor, errors = float(norms.singular_value(settings.k).lower), []
        with self.context.stage(name, "repeating the power scheme") as progress:
            for _ in steps(settings.trials, progress):
                found = self._select(matrix, settings.r, "randomized", rng=rng)
                sketch = error_norm(matrix, matrix @ found.directions, found.directions.conj().T)
                errors.append([sketch, max(errors_of(matrix, found.columns, settings.k)[1], floor)])
        sketches, optima = np.array(errors).T / floor
        top = float(norms.singular_value(0).upper) / floor
        trials = Arrays(sketch=sketches, optimal=optima, norm=np.array(top))
        sizes = {
            "k": settings.k,
            "r": settings.r,
            "n": matrix.shape[1],
            "epsilon": settings.epsilon,
        }
        self.results.checks += columns.check_means(name, trials, sizes, confidence)
        self.results.witness(
            f"{name}_trials", name, kind="column_trials", sizes=sizes, trials=trials
        )

    def _worst_cases(self, method: str) -> None:
        size = max(_WORST_SIZE, 2 * self.settings.r)
        for alpha in _WORST_ALPHAS if size <= 2 * _WORST_SIZE else ():
            name, matrix = f"worst_case_{float(alpha):g}", worst_case(size, alpha)
            norms = ExactNorms(matrix)
            found = self._checked(name, name, matrix, norms, method, False)
            with self.context.stage(name, "checking the equality"):
                check = columns.check_worst_case(name, norms, matrix, found.columns, alpha)
            self.results.checks.append(check)
            self.results.witness(name, name, columns=found.columns, alpha=alpha)
            values: dict[Any, Any] = {
                bounds.n: size,
                bounds.r: len(found.columns),
                bounds.alpha: alpha,
            }
            row = self.results.tables["selections"][-1]
            self.results.shown["lower_bound"] = "The squared ratio of errors, and the lemma's."
            self.results.add_row(
                "lower_bound",
                instance=name,
                measured=(row["span_error"] / row["svd_error"]) ** 2,
                lemma=bounds.approximately(bounds.WORST_COLUMNS, values),
            )

    def _curves(self, name: str, norms: Norms, method: str) -> None:
        (matrix, scale), budgets = float_matrix(norms.floats), sorted(set(self.settings.budgets))
        if not budgets:
            return
        with self.results.unless_too_large(name, "the plot, which gets a tenth of max_work"):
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
