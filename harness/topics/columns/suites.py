"""Benchmarks of column selection and restricted invertibility."""

import importlib
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

import algorithms
from algorithms.columns.errors import errors_of
from algorithms.columns.work import Work
from harness.regression.contest import Bench, target_claim
from harness.regression.significance import OURS
from harness.regression.timing import timed
from harness.results import Skip
from harness.topics.columns import rivals
from harness.topics.columns.instances import images, integer_gaussian, kahan, kernel
from harness.topics.columns.selection_checks import Selection
from harness.topics.columns.witnesses import InvertibleColumns, SelectedColumns
from harness.verify.checks import Tolerance
from polynomials.exact.arrays import ExactArray
from polynomials.limits import MAX_WORK

_SHAPE, _K, _R, _SELECTION_TARGET = (2_000, 20_000), 20, 40, 3
_INVERTIBLE_SHAPE, _EPSILON, _INVERTIBLE_TARGET = (500, 5_000), 0.5, 10
_QR, _AFRESH = "pivoted QR", "solving afresh"
_GREEDY, _FULL_SEARCH = "greedy with swaps", "the full search"
_IMAGES, _REFINEMENT_TARGET = (400, 32), 10
_KERNEL_SHAPE, _KAHAN_SIZE = (200, 500), 100
_FROBENIUS_SIZES = [(5, 10), (15, 15)]
# Real tables, by the module and function that give them without a download.
_TABLES = {
    "digits": ("sklearn.datasets", "load_digits", {"return_X_y": True}),
    "coffee": ("chemotools.datasets", "load_coffee", {}),
}

_ERROR_TARGET = 1.01
_ERROR_RATIO = target_claim(
    "error_ratio",
    "The error of barrierlab's columns at rank k is at most T times that of the best rival's.",
    r"\mathrm{error}\ /\ \mathrm{error\ of\ the\ best\ rival}",
    "<=",
    Tolerance(elsewhere=0.05),
)


def selection(bench: Bench) -> None:
    name = "columns_{}x{}".format(*_SHAPE)
    rng = bench.context.rng(name)
    matrix = _harmonic(_SHAPE, 0.1, rng)
    select = partial(algorithms.select_columns, matrix, _K, _R, method="randomized", rng=0)
    contestants = {
        OURS: timed(select),
        _QR: timed(partial(rivals.pivoted_qr, matrix, _R)),
    }
    laps = bench.contest(name, contestants, {_QR: _SELECTION_TARGET})
    found = laps[OURS].answer
    measured = _check(bench, name, matrix, found, _K, _R)
    with bench.context.stage(name, "refining"):
        refined, seconds = timed(partial(select, refine=True))()
        theirs = _error(matrix, laps[_QR].answer, _K, "spectral")
    bench.results.notes.append(
        f"{name}: the spectral error at rank {_K} is {found.error:.4g}, and pivoted QR's is "
        f"{theirs:.4g}. Refined, in {seconds:.3g} s, it is {refined.error:.4g}. The least possible "
        f"is {float(measured.get('svd_error', 'nan')):.4g}."
    )


def refinement(bench: Bench) -> None:
    count, side = _IMAGES
    rng = bench.context.rng("refinement")
    matrices = {
        "images": images(count, side, rng),
        "harmonic": _harmonic((count, side**2), 0.02, rng),
    }
    for family, matrix in matrices.items():
        name = "refinement_{}_{}x{}".format(family, *matrix.shape)
        contestants = {
            OURS: timed(partial(algorithms.select_columns, matrix, _K, _R, refine=True)),
            _FULL_SEARCH: timed(partial(rivals.full_search, matrix, _K, _R)),
        }
        laps = bench.contest(name, contestants, {_FULL_SEARCH: _REFINEMENT_TARGET})
        rival = {_FULL_SEARCH: laps[_FULL_SEARCH].answer}
        _compare(bench, name, matrix, laps[OURS].answer, rival, (_K, _R))


def frobenius(bench: Bench) -> None:
    for family, matrix in _frobenius_matrices(bench):
        for k, r in _FROBENIUS_SIZES:
            name = f"frobenius_{family}_k{k}_r{r}"
            with bench.context.stage(name, "choosing columns"):
                found = algorithms.select_columns(matrix, k, r, norm="frobenius", refine=True)
                others = {
                    _QR: rivals.pivoted_qr(matrix, r),
                    _GREEDY: rivals.greedy_with_swaps(matrix, r),
                }
            _compare(bench, name, matrix, found, others, (k, r))


def _frobenius_matrices(bench: Bench) -> Iterator[tuple[str, np.ndarray]]:
    for name, (module, function, options) in _TABLES.items():
        try:
            table = getattr(importlib.import_module(module), function)(**options)[0]
        except ImportError:
            reason = f"{module.partition('.')[0]}, which has the table, is not installed"
            bench.results.skips.append(Skip(name, "the Frobenius errors", reason))
        else:
            yield name, np.asarray(table, dtype=float)
    yield "kernel", kernel(*_KERNEL_SHAPE, bench.context.rng("kernel"))
    yield "kahan", kahan(_KAHAN_SIZE)


def _compare(
    bench: Bench,
    name: str,
    matrix: np.ndarray,
    found: algorithms.ColumnSelection,
    others: dict[str, np.ndarray],
    sizes: tuple[int, int],
) -> None:
    """Hold the checked error of refined columns against those of the rivals' columns."""
    k, r = sizes
    measured = _check(bench, name, matrix, found, k, r, rivals.pivoted_qr(matrix, r))
    if not measured:
        return
    errors = {rival: _error(matrix, columns, k, found.norm) for rival, columns in others.items()}
    ours, least = float(measured["error"]), float(measured["svd_error"])
    bench.judge(_ERROR_RATIO, name, ours / min(errors.values()), _ERROR_TARGET)
    theirs = "".join(f"{rival} {error:.5g}, " for rival, error in errors.items())
    bench.results.notes.append(
        f"{name}: errors at rank {k} are {OURS} {ours:.5g}, {theirs}least possible {least:.5g}."
    )


def _check(
    bench: Bench,
    name: str,
    matrix: np.ndarray,
    found: algorithms.ColumnSelection,
    k: int,
    r: int,
    pivots: np.ndarray | None = None,
) -> dict[str, Any]:
    columns, rest = found.columns.tolist(), Selection.of(found, k, r, pivots)
    return bench.check(
        SelectedColumns(instance=name, matrix=matrix, columns=columns, selection=rest)
    )


def _error(matrix: np.ndarray, columns: np.ndarray, k: int, norm: str) -> float:
    return float(errors_of(matrix, columns, k, norm, Work(MAX_WORK))[0])


def _harmonic(shape: tuple[int, int], noise: float, rng: np.random.Generator) -> np.ndarray:
    """Singular values that fall as 1 / i, down to a floor of noise."""
    left = rng.normal(size=(shape[0], 200)) / np.arange(1, 201)
    return left @ rng.normal(size=(200, shape[1])) + rng.normal(scale=noise, size=shape)


def invertibility(bench: Bench) -> None:
    name = "invertibility_{}x{}".format(*_INVERTIBLE_SHAPE)
    matrix = integer_gaussian(*_INVERTIBLE_SHAPE, bench.context.rng(name))
    contestants = {
        OURS: timed(lambda: algorithms.restricted_invertibility(matrix, _EPSILON).columns),
        _AFRESH: timed(partial(rivals.invertible_afresh, matrix, _EPSILON)),
    }
    laps = bench.contest(name, contestants, {_AFRESH: _INVERTIBLE_TARGET})
    exact, epsilon = ExactArray.of(matrix), Fraction(str(_EPSILON))
    for program, lap in laps.items():
        by, columns = f"{name} by {program}", lap.answer.tolist()
        bench.check(InvertibleColumns(instance=by, matrix=exact, epsilon=epsilon, columns=columns))


SUITES = {
    "columns": selection,
    "column_refinement": refinement,
    "frobenius": frobenius,
    "invertibility": invertibility,
}
