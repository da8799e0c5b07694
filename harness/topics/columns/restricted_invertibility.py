"""Restricted invertibility.

Any matrix has a set of columns that are far from dependent, whose number is a fixed share of its
stable rank: its squared Frobenius norm over its squared spectral norm. One barrier finds them. It
falls a little at each step, and each new column brings a new eigenvalue above it.
For columns of unit length this is the theorem of Bourgain and Tzafriri.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

import algorithms
from algorithms.columns.matrices import float_matrix
from harness.context import Context
from harness.errors import as_input_error, require_between, require_proportion, require_some_of
from harness.formats.read_matrix import read_matrix
from harness.formats.table import TableOptions
from harness.report.tables import rounded
from harness.topics.columns import figures, instances
from harness.topics.columns.falling_barrier import BarrierRun
from harness.topics.columns.invertible_witness import InvertibleColumns
from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_affordable

READS_INPUT = True
# The proof's shift meets the potential's bound with equality at the start, so it is rounded up.
_SHIFT_ROUNDING = 1e-9


@dataclass
class Settings:
    epsilon: float
    max_work: float
    extend: bool
    normalise: bool
    families: list[str]
    rows: int
    columns: int
    curve: list[float]
    read: TableOptions

    def __post_init__(self) -> None:
        for epsilon in (self.epsilon, *self.curve):
            require_proportion("experiment.epsilon, like each of experiment.curve,", epsilon)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        choices = [*instances.HIGH_STABLE_RANK, "operator"]
        require_some_of("experiment.families", self.families, choices)
        require_between("experiment.rows", self.rows, 2, 500)
        require_between("experiment.columns", self.columns, self.rows, 4_096)


def run(settings: Settings, context: Context) -> Iterator[InvertibleColumns]:
    context.results.shown["invertible_columns"] = (
        "How many columns the theorem promises and how many were chosen. Their least singular "
        "value and its bound are divided by the root mean square length of a column."
    )
    yield from (_generated if context.source is None else _users_matrix)(settings, context)


def _generated(settings: Settings, context: Context) -> Iterator[InvertibleColumns]:
    epsilons, curves = sorted({settings.epsilon, *settings.curve}), dict[str, list[Any]]()
    for family in settings.families:
        rng, shape, vectors = context.rng(family), (settings.rows, settings.columns), None
        if family == "operator":
            vectors = instances.hadamard_decomposition(*shape, rng)
            matrix = instances.integer_gaussian(2 * settings.rows, settings.rows, rng)
        else:
            matrix = instances.HIGH_STABLE_RANK[family](*shape, rng)
        for epsilon in epsilons:
            name, asked = (
                f"{family}_eps{epsilon:g}",
                replace(settings, epsilon=epsilon, extend=False),
            )
            witness = _choose(name, ExactArray.of(matrix), vectors, asked, context)
            yield witness
            curves.setdefault(family, []).append(_add_rows(witness, context))
    context.results.plots.append(figures.trade_off(epsilons, curves))
    longest = {family: rows[-1] for family, rows in curves.items()}
    context.results.plots += figures.falling_barriers(epsilons[-1], longest)


def _users_matrix(settings: Settings, context: Context) -> Iterator[InvertibleColumns]:
    results, (name, file) = context.results, context.read(read_matrix, settings.read)
    with as_input_error(name):
        matrix = ExactArray.of(file.values)
        work = 1e-7 * min(matrix.shape) * matrix.real.size
        require_affordable("the proof", work=work, max_work=settings.max_work)
        if settings.normalise:
            matrix = _normalised(matrix)
            results.notes.append("The claims are on the scaled columns, rounded to floats.")
    witness = _choose(name, matrix, None, settings, context)
    witness = replace(witness, is_input=True, names=file.names)
    yield witness
    if row := _add_rows(witness, context):
        results.notes.append(
            f"Chose {row['chosen']:,} of {row['columns']:,} columns. The stable rank is "
            f"{float(row['stable_rank']):.3g}, so the theorem promises {row['promised']}. "
            f"Proved: their least singular value is at least {rounded(row['least'], -1)} "
            "times the root mean square length of a column."
        )
        floats = float_matrix(matrix)[0]
        results.plots.append(figures.spectrum(name, floats, witness.columns, settings.epsilon))
        results.plots += figures.falling_barriers(settings.epsilon, {name: row})


def _add_rows(witness: InvertibleColumns, context: Context) -> dict[str, Any]:
    """Gives what was measured."""
    name, measured = witness.instance, context.measured(witness)
    cells = {key: value for key, value in measured.items() if key != "steps"}
    context.results.add_row("invertible_columns", instance=name, **cells)
    for number, step in enumerate(measured.get("steps", []), start=1):
        context.results.add_row(
            "barrier_steps",
            instance=name,
            step=number,
            barrier=step.barrier,
            least_eigenvalue=step.least.lower,
            potential=step.potential.upper,
        )
    return measured


def _choose(
    name: str, matrix: ExactArray, vectors: ExactArray | None, settings: Settings, context: Context
) -> InvertibleColumns:
    with context.stage(name, "choosing columns") as progress, as_input_error(name):
        found = algorithms.restricted_invertibility(
            matrix,
            settings.epsilon,
            vectors=vectors,
            extend=settings.extend,
            max_work=settings.max_work,
            progress=progress,
        )
    epsilon = Fraction(str(settings.epsilon))
    shift = float(1 / epsilon - 1) / found.stable_rank * (1 + _SHIFT_ROUNDING)
    return InvertibleColumns(
        instance=name,
        matrix=matrix,
        vectors=vectors,
        epsilon=epsilon,
        columns=found.columns.tolist(),
        run=BarrierRun(found.columns.tolist(), Fraction(shift)),
        max_work=settings.max_work,
    )


def _normalised(matrix: ExactArray) -> ExactArray:
    """Zero columns stay zero."""
    floats = float_matrix(matrix)[0]
    sizes = abs(floats).max(axis=0)
    floats = floats / np.where(sizes > 0, sizes, 1)
    return ExactArray.of(floats / np.maximum(np.linalg.norm(floats, axis=0), 1))
