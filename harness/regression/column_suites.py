"""Benchmarks of column selection and restricted invertibility."""

from fractions import Fraction
from functools import partial

import numpy as np
import scipy.linalg

import algorithms
from algorithms.columns.selection import errors_of
from harness.instances.matrices import wide
from harness.regression import rivals
from harness.regression.contest import Bench
from harness.regression.significance import OURS
from harness.regression.timing import timed
from harness.verify.columns import Selection, check_selection
from harness.verify.invertibility import Columns
from harness.verify.residuals import norms_of
from polynomials.exact.arrays import ExactArray

_SHAPE, _K, _R, _SELECTION_TARGET = (2_000, 20_000), 20, 40, 3
_INVERTIBLE_SHAPE, _EPSILON, _INVERTIBLE_TARGET = (500, 5_000), 0.5, 10
_QR, _AFRESH = "pivoted QR", "solving afresh"


def selection(bench: Bench) -> None:
    name = "columns_{}x{}".format(*_SHAPE)
    rng = bench.context.rng(name)
    # Singular values that fall as 1 / i, down to a floor of noise.
    factors = (
        rng.normal(size=(_SHAPE[0], 200)) / np.arange(1, 201),
        rng.normal(size=(200, _SHAPE[1])),
    )
    matrix = factors[0] @ factors[1] + rng.normal(scale=0.1, size=_SHAPE)
    contestants = {
        OURS: timed(partial(algorithms.select_columns, matrix, _K, _R, method="randomized", rng=0)),
        _QR: timed(
            lambda: scipy.linalg.qr(matrix, mode="raw", pivoting=True, check_finite=False)[2]
        ),
    }
    laps = bench.contest(name, contestants, {_QR: _SELECTION_TARGET})
    with bench.context.stage(name, "measuring the errors"):
        found, norms = laps[OURS].answer, norms_of(matrix, _R)
        weights = np.bincount(found.columns, found.weights, _SHAPE[1])
        arrays = {"left": found.left, "directions": found.directions, "weights": weights}
        witness = Selection(_K, _R, found.method, found.columns, found.error, arrays)
        checks, measured = check_selection(name, norms, witness)
        refined, seconds = timed(
            partial(
                algorithms.select_columns, matrix, _K, _R, method="randomized", refine=True, rng=0
            )
        )()
        theirs = errors_of(matrix, laps[_QR].answer[:_R], _K)[0]
    bench.results.checks += checks
    bench.results.notes.append(
        f"{name}: the spectral error at rank {_K} is {found.error:.4g}, and pivoted QR's is "
        f"{theirs:.4g}. Refined, in {seconds:.3g} s, it is {refined.error:.4g}. The least possible "
        f"is {float(measured.get('svd_error', 'nan')):.4g}."
    )


def invertibility(bench: Bench) -> None:
    name = "invertibility_{}x{}".format(*_INVERTIBLE_SHAPE)
    matrix = wide(*_INVERTIBLE_SHAPE, bench.context.rng(name))
    contestants = {
        OURS: timed(lambda: algorithms.restricted_invertibility(matrix, _EPSILON).columns),
        _AFRESH: timed(partial(rivals.invertible_afresh, matrix, _EPSILON)),
    }
    laps = bench.contest(name, contestants, {_AFRESH: _INVERTIBLE_TARGET})
    with bench.context.stage(name, "proving"):
        checker = Columns(ExactArray.of(matrix))
        for program, lap in laps.items():
            own = f"{name} by {program}"
            bench.results.checks += checker.check(own, lap.answer, Fraction(str(_EPSILON)))[0]
