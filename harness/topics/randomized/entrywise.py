"""Sparsifying a matrix entry by entry.

Kundu and Drineas draw entries by a mixture of their squares and their sizes. The mean of the draws
is a sparse, unbiased estimate, and Bernstein's inequality bounds its error in norm. The bound says
something once the number of samples is well above d log d times the stable rank, in dimension d.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import InputError, require_between
from harness.formats.answers import RowNames
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.results import Panel, Plot, Rows, Series
from harness.topics.randomized.claims import ENTRYWISE
from harness.topics.randomized.estimates import spectral_norm
from harness.topics.randomized.instances import low_stable_rank
from harness.topics.randomized.witnesses import Entries, SampledEntries, entry_samples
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


def run(settings: Settings, context: Context) -> Iterator[SampledEntries]:
    results, panels, names = context.results, [], RowNames()
    if context.source is None:
        matrices = low_stable_rank(settings.size, context.rng("matrices"))
    else:
        name, table = context.read(read_rows_only, settings.read)
        if abs(table.values.height_bits() - table.values.denominator.bit_length()) > 400:
            raise InputError(f"{name}: the largest entry must be between 1e-120 and 1e120")
        matrices, names = {name: table.values.to_float()}, RowNames(numbers=table.row_numbers)
    for name, matrix in matrices.items():
        witness, kept = _sample(name, matrix, settings, context)
        witness = replace(witness, names=names)
        yield witness
        norm, rows = spectral_norm(matrix), []
        for at, bound in enumerate(context.measured(witness)):
            rows.append(
                {"instance": name, "samples": entry_samples(matrix, settings.shares[at])}
                | {"kept": kept[at], "error": float(witness.errors[at].mean()) / norm}
                | {"bound": bound / norm}
            )
        results.tables.setdefault("errors", []).extend(rows)
        panels.append(_panel(name, sorted(rows, key=lambda row: row["samples"])))
        if witness.is_input:
            results.notes.append(
                f"The estimate keeps {kept[0]:,} of {np.count_nonzero(matrix):,} nonzero entries. "
                f"Its error is {witness.errors[0, -1] / norm:.3g} of the norm."
            )
    results.shown["errors"] = "The mean error and its bound, both over the matrix's norm."
    results.plots.append(
        Plot("entrywise", ENTRYWISE, "The simulated error, under its bound.", panels)
    )


def _sample(
    name: str, matrix: np.ndarray, settings: Settings, context: Context
) -> tuple[SampledEntries, list[int]]:
    """The witness, and how many entries the last trial of each share keeps."""
    shares, is_input = settings.shares, context.source is not None
    work = len(shares) * settings.trials * matrix.size * (2e-7 + 2e-10 * min(matrix.shape))
    require_affordable(
        f"{settings.trials} trials of each sample size", work=work, max_work=MAX_WORK
    )
    rng, errors = (
        context.rng("input" if is_input else name),
        np.zeros((len(shares), settings.trials)),
    )
    kept = [0] * len(shares)
    for at in reversed(range(len(shares))):  # so that the last estimate is of the first share
        with context.stage(name, "sampling") as progress:
            for trial in steps(settings.trials, progress):
                found = algorithms.sample_entries(
                    matrix, entry_samples(matrix, shares[at]), rng=rng
                )
                errors[at, trial] = spectral_norm(matrix - found)
        kept[at] = found.nnz
    entries = found.tocoo()
    estimate = Entries(entries.row, entries.col, entries.data)
    witness = SampledEntries(
        instance=name,
        is_input=is_input,
        matrix=matrix,
        shares=shares,
        errors=errors,
        estimate=estimate,
    )
    return witness, kept


def _panel(name: str, rows: Rows) -> Panel:
    samples = [row["samples"] for row in rows]
    series = [
        Series("bound", samples, [row["bound"] for row in rows], "bound"),
        Series("mean error", samples, [row["error"] or np.nan for row in rows], "markers"),
    ]
    return Panel(name, "samples", "relative error in norm", series, True, True)
