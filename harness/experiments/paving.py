"""Anderson's paving theorem.

The indices of a Hermitian matrix with zero diagonal can be split into a number of parts that
depends only on eps, so that each diagonal block has at most eps of its norm. The proof dilates the
matrix to a reflection and intersects Weaver partitions of its two projections. That bound says
nothing below 144 parts, so a direct search stands beside it. Every norm is proved.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import algorithms
from algorithms.partitions.paving import METHODS
from harness.context import Context
from harness.errors import (
    InputError,
    as_input_error,
    require_between,
    require_one_of,
    require_some_of,
)
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.instances.matrices import HOLLOW
from harness.report.tables import rounded
from harness.results import Panel, Plot, Results, Rows, Series
from harness.verify import bounds
from harness.verify.partition import IS_PARTITION
from harness.verify.paving import Blocks
from polynomials.exact.arrays import ExactArray

READS_INPUT = True
_MAX_PARTS = 10_000
_ASYMMETRY = 10**12


@dataclass
class Settings:
    parts: int
    method: str
    curve: list[int]
    max_work: float
    drop_diagonal: bool
    families: list[str]
    size: int
    read: TableOptions

    def __post_init__(self) -> None:
        for parts in (self.parts, *self.curve):
            require_between(
                "experiment.parts, like each of experiment.curve,", parts, 2, _MAX_PARTS
            )
        require_one_of("experiment.method", self.method, METHODS)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_some_of("experiment.families", self.families, list(HOLLOW))
        require_between("experiment.size", self.size, 6, 2_000)


def run(settings: Settings, context: Context) -> Results:
    results = Results(shown={"pavings": "The proved eps of each paving, beside the guarantee."})
    panels = []

    def study(name: str, file: str, matrix: ExactArray) -> np.ndarray:
        """The labels of the paving that was asked for."""
        blocks, start, pavings = Blocks(matrix), len(results.tables.get("pavings", [])), {}

        def pave(parts: int, method: str, max_work: float) -> None:
            own = f"{name}_{method}_{parts}"
            with context.stage(own, "paving") as progress:
                labels = algorithms.pave(
                    matrix, parts=parts, method=method, max_work=max_work, progress=progress
                ).labels
            with context.stage(own, "proving the norms"):
                checks, epsilon = blocks.check(own, labels.tolist(), parts, method)
            results.checks += checks
            pavings[own] = {"parts": parts, "method": method, "labels": labels}
            if epsilon is not None:
                cells = {
                    "epsilon": epsilon,
                    "guarantee": checks[1].bound,
                    "vacuous": checks[1].vacuous,
                }
                results.add_row("pavings", instance=name, method=method, parts=parts, **cells)

        with as_input_error(name):
            pave(settings.parts, settings.method, settings.max_work)
        (answer,) = pavings.values()
        for parts in sorted({settings.parts, *settings.curve}):
            for method in METHODS[: 1 + (parts >= 4)] if parts < len(matrix) else ():
                if (parts, method) != (settings.parts, settings.method):
                    with results.unless_too_large(
                        name, f"{parts} parts by {method}, which get a tenth of max_work"
                    ):
                        pave(parts, method, settings.max_work / 10)
        panels.append(_panel(name, results.tables.get("pavings", [])[start:], len(matrix)))
        results.witness(file, name, kind="pavings", matrix=matrix, pavings=pavings)
        return np.asarray(answer.pop("labels") if file == "input" else answer["labels"])

    if context.source is None:
        for family in settings.families:
            matrix = HOLLOW[family](settings.size, settings.size, context.rng(family))
            study(family, family, ExactArray.of(matrix))
    else:
        name, table = context.read(read_rows_only, settings.read, results)
        labels = study(name, "input", _hollow(name, table.values, settings, results.notes))
        results.answers["partition"] = table.answer(np.arange(len(labels)), part=labels)
        for row in results.tables.get("pavings", [])[:1]:
            results.notes.append(
                f"Paved the matrix with {len(set(labels))} blocks, by {settings.method}. Proved: "
                f"none has more than {rounded(row['epsilon'], 1)} of its norm."
            )
    caption = "The proved eps against the number of parts. The guarantee is dotted where vacuous."
    results.plots.append(Plot("paving", IS_PARTITION, caption, panels))
    return results


def _hollow(name: str, matrix: ExactArray, settings: Settings, notes: list[str]) -> ExactArray:
    """The user's matrix, exactly Hermitian and with zero diagonal."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} has shape {matrix.shape}, but paving needs a square matrix")
    defects = (matrix - matrix.adjoint()).moduli()
    if defects.max() * _ASYMMETRY > matrix.moduli().max():
        row, column = np.unravel_index(defects.argmax(), defects.shape)
        raise InputError(f"{name} is not Hermitian: see the entry ({row}, {column}), from 0")
    if defects.any():
        matrix = (matrix + matrix.adjoint()).scaled(Fraction(1, 2))
        notes.append("The matrix is Hermitian only up to rounding, so its Hermitian part is paved.")
    if any(matrix.diagonal()) and not settings.drop_diagonal:
        raise InputError(
            f"{name} has a diagonal that is not zero; to leave it out, set "
            "experiment.drop_diagonal=true"
        )
    matrix = matrix.scaled(1 - np.eye(len(matrix), dtype=int))
    if matrix.is_zero():
        raise InputError(f"{name} is diagonal, so there is nothing to pave")
    return matrix


def _panel(name: str, rows: Rows, size: int) -> Panel:
    sides = range(2, math.isqrt(max([4, *(row["parts"] for row in rows)])) + 2)
    curve = {r**2: bounds.approximately(bounds.PAVING, {bounds.r: r}) for r in sides}
    telling = {parts: value for parts, value in curve.items() if value < 1 and parts < size}
    series = [Series("guarantee, where vacuous", list(curve), list(curve.values()), "reference")]
    if telling:
        series.append(Series("guarantee", list(telling), list(telling.values()), "markers"))
    for method in METHODS:
        own = sorted(
            (row["parts"], float(row["epsilon"])) for row in rows if row["method"] == method
        )
        series.append(Series(method, [x for x, _ in own], [y for _, y in own], "markers"))
    return Panel(name, "parts", r"$\varepsilon$", series, log_x=True)
