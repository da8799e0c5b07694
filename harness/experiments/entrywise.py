"""Sparsifying a matrix entry by entry.

Kundu and Drineas draw entries by a mixture of their squares and their sizes. The mean of the draws
is a sparse, unbiased estimate, and Bernstein's inequality bounds its error in norm. The bound says
something once the samples outnumber the dimension times its logarithm and the stable rank.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import InputError, require_between
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.formats.witnesses import Arrays
from harness.results import Panel, Plot, Results, Series
from harness.verify.statistics import Confidence
from harness.verify.tails import ENTRYWISE, check_entrywise, entry_samples, spectral_norm
from polynomials.limits import MAX_WORK, require_affordable, steps

READS_INPUT = True


@dataclass
class Settings:
    shares: list[float]
    trials: int
    size: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_between("experiment.shares", self.shares, 1e-9, 1_000)
        require_between("experiment.trials", self.trials, 1, 10_000)
        require_between("experiment.size", self.size, 2, 2_000)


def run(settings: Settings, context: Context) -> Results:
    results = Results(
        shown={"errors": "The mean error and its bound, both over the matrix's norm."}
    )
    if context.source is None:
        matrices = _generated(settings.size, context.rng("matrices"))
    else:
        name, table = context.read(read_rows_only, settings.read, results)
        if abs(table.values.height_bits() - table.values.denominator.bit_length()) > 400:
            raise InputError(f"{name}: the largest entry must be between 1e-120 and 1e120")
        matrices = {name: table.values.to_float()}
    confidence, panels = Confidence(len(matrices) * len(settings.shares)), []
    results.notes.append(confidence.note)
    for name, matrix in matrices.items():
        file = name if context.source is None else "input"
        estimate = _study(name, file, matrix, settings, context, confidence, results)
        rows = sorted(
            results.tables["errors"][-len(settings.shares) :], key=lambda row: row["samples"]
        )
        samples = [row["samples"] for row in rows]
        series = [
            Series("bound", samples, [row["bound"] for row in rows], "bound"),
            Series("mean error", samples, [row["error"] or np.nan for row in rows], "markers"),
        ]
        panels.append(Panel(name, "samples", "relative error in norm", series, True, True))
    results.plots.append(
        Plot("entrywise", ENTRYWISE, "The simulated error, under its bound.", panels)
    )
    if context.source is not None:
        entries, error = estimate.tocoo(), spectral_norm(matrix - estimate) / spectral_norm(matrix)
        results.answers["entries"] = {
            "row": entries.row,
            "column": entries.col,
            "value": entries.data,
        }
        results.notes.append(
            f"The estimate keeps {entries.nnz:,} of {np.count_nonzero(matrix):,} nonzero "
            f"entries. Its error is {error:.3g} of the norm."
        )
    return results


def _study(
    name: str,
    file: str,
    matrix: np.ndarray,
    settings: Settings,
    context: Context,
    confidence: Confidence,
    results: Results,
) -> Any:
    """Checks each number of samples, and returns an estimate from the first."""
    work = len(settings.shares) * settings.trials * matrix.size * (2e-7 + 2e-10 * min(matrix.shape))
    require_affordable(
        f"{settings.trials} trials of each sample size", work=work, max_work=MAX_WORK
    )
    rng, norm, trials = context.rng(file), spectral_norm(matrix), Arrays(matrix=matrix)
    for share in reversed(settings.shares):
        samples, errors = entry_samples(matrix, share), np.zeros(settings.trials)
        with context.stage(name, "sampling") as progress:
            for trial in steps(settings.trials, progress):
                estimate = algorithms.sample_entries(matrix, samples, rng=rng)
                errors[trial] = spectral_norm(matrix - estimate)
        trials[f"errors_{samples}"] = errors
        check = check_entrywise(name, trials, share, confidence)
        results.checks.append(check)
        results.add_row(
            "errors",
            instance=name,
            samples=samples,
            kept=estimate.nnz,
            error=float(errors.mean()) / norm,
            bound=float(check.bound) / norm,
        )
    results.witness(file, name, kind="trials", claim=ENTRYWISE.name, trials=trials)
    return estimate


def _generated(size: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Matrices of small stable rank, for which the bound is not vacuous."""
    points, decay = rng.random(2 * size), np.arange(1, size + 1) ** -1.0
    kernel = np.exp(-((points[:size, None] - points) ** 2))
    return {
        "kernel": kernel[:, :size],
        "rectangular": kernel + 0.1 * rng.normal(size=kernel.shape),
        "spiky": np.outer(decay, decay) * rng.choice([-1, 1], (size, size)),
    }
