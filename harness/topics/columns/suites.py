"""Benchmarks of column selection and restricted invertibility."""

from fractions import Fraction
from functools import partial

import numpy as np
import scipy.linalg

import algorithms
from algorithms.columns.selection import errors_of
from harness.regression.contest import Bench
from harness.regression.significance import OURS
from harness.regression.timing import timed
from harness.topics.columns.instances import integer_gaussian
from harness.topics.columns.selection_checks import Selection
from harness.topics.columns.witnesses import InvertibleColumns, SelectedColumns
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
    select = partial(algorithms.select_columns, matrix, _K, _R, method="randomized", rng=0)
    contestants = {
        OURS: timed(select),
        _QR: timed(
            lambda: scipy.linalg.qr(matrix, mode="raw", pivoting=True, check_finite=False)[2]
        ),
    }
    laps = bench.contest(name, contestants, {_QR: _SELECTION_TARGET})
    found = laps[OURS].answer
    columns, rest = found.columns.tolist(), Selection.of(found, _K, _R)
    measured = bench.check(
        SelectedColumns(instance=name, matrix=matrix, columns=columns, selection=rest)
    )
    with bench.context.stage(name, "refining"):
        refined, seconds = timed(partial(select, refine=True))()
        theirs = errors_of(matrix, laps[_QR].answer[:_R], _K)[0]
    bench.results.notes.append(
        f"{name}: the spectral error at rank {_K} is {found.error:.4g}, and pivoted QR's is "
        f"{theirs:.4g}. Refined, in {seconds:.3g} s, it is {refined.error:.4g}. The least possible "
        f"is {float(measured.get('svd_error', 'nan')):.4g}."
    )


def invertibility(bench: Bench) -> None:
    name = "invertibility_{}x{}".format(*_INVERTIBLE_SHAPE)
    matrix = integer_gaussian(*_INVERTIBLE_SHAPE, bench.context.rng(name))
    contestants = {
        OURS: timed(lambda: algorithms.restricted_invertibility(matrix, _EPSILON).columns),
        _AFRESH: timed(partial(_invertible_afresh, matrix, _EPSILON)),
    }
    laps = bench.contest(name, contestants, {_AFRESH: _INVERTIBLE_TARGET})
    exact, epsilon = ExactArray.of(matrix), Fraction(str(_EPSILON))
    for program, lap in laps.items():
        by, columns = f"{name} by {program}", lap.answer.tolist()
        bench.check(InvertibleColumns(instance=by, matrix=exact, epsilon=epsilon, columns=columns))


def _invertible_afresh(matrix: np.ndarray, epsilon: float) -> np.ndarray:
    """Restricted invertibility with one inverse a step, applied to all the candidates at once."""
    size, count = matrix.shape
    moment = matrix @ matrix.T
    mass, norm = np.trace(moment), np.linalg.eigvalsh(moment)[-1]
    barrier, shift = (1 - epsilon) * mass / count, (1 - epsilon) * norm / (epsilon * count)
    total, chosen = np.zeros((size, size)), []
    for _ in range(int(epsilon**2 * mass / norm)):
        barrier -= shift
        images = np.linalg.inv(total - barrier * np.eye(size)) @ matrix
        room = -1 - np.einsum("ij,ij->j", matrix, images)
        cost = np.einsum("ij,ij->j", images, moment @ images)
        chosen.append(int(np.where(room > 0, cost / abs(room), np.inf).argmin()))
        total += np.outer(matrix[:, chosen[-1]], matrix[:, chosen[-1]])
    return np.array(chosen)


SUITES = {"columns": selection, "invertibility": invertibility}
