"""Anderson's paving theorem.

The indices of a Hermitian matrix with zero diagonal can be split into a number of parts that
depends only on eps, so that each diagonal block has at most eps of its norm. The proof dilates the
matrix to a reflection and intersects Weaver partitions of its two projections. That bound says
nothing below 144 parts, so a direct search stands beside it. Projections with a small
diagonal are paved too, in two parts. Every norm is proved.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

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
from harness.formats.answers import RowNames
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.report.tables import rounded
from harness.results import Plot
from harness.topics.partitions.figures import paving_panel
from harness.topics.partitions.instances import HOLLOW, flat_projection
from harness.topics.partitions.projection_witness import PavedProjection
from harness.topics.partitions.witnesses import Paving, Pavings
from polynomials.exact.arrays import ExactArray

READS_INPUT = True
_MAX_PARTS = 10_000
# Up to this rank the proof's own descent paves a projection, and above it the search does.
_DESCENDED_RANK = 3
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
    projection_ranks: list[int]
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
        if self.projection_ranks:
            require_between("experiment.projection_ranks", self.projection_ranks, 2, 20)


def run(settings: Settings, context: Context) -> Iterator[Pavings | PavedProjection]:
    if context.source is None:
        yield from _projections(settings, context)
    results, panels = context.results, []
    results.shown["pavings"] = "The proved eps of each paving, beside the guarantee."
    for witness in _pavings(settings, context):
        yield witness
        rows = [
            {"instance": witness.instance, "method": paving.method, "parts": paving.parts}
            | {"epsilon": check.measured, "guarantee": check.bound, "vacuous": check.vacuous}
            for paving, check in context.measured(witness)
        ]
        results.tables.setdefault("pavings", []).extend(rows)
        panels.append(paving_panel(witness.instance, rows, len(witness.matrix)))
        for paving, check in context.measured(witness):
            if witness.is_input and (paving.parts, paving.method) == (
                witness.parts,
                witness.method,
            ):
                results.notes.append(
                    f"Paved the matrix with {len(set(paving.labels))} blocks, by {paving.method}. "
                    f"Proved: none has more than {rounded(check.measured, 1)} of its norm."
                )
    caption = "The proved eps against the number of parts. The guarantee is dotted where vacuous."
    results.plots.append(Plot("paving", None, caption, panels))


def _projections(settings: Settings, context: Context) -> Iterator[PavedProjection]:
    """A projection's rows are vectors that sum to the identity on its range, so they are split."""
    for rank, family in product(sorted(settings.projection_ranks), ("real", "complex")):
        name = f"projection_{family}_rank{rank}"
        projection = flat_projection(rank, context.rng(name), is_complex=family == "complex")
        method = "interlacing" if rank <= _DESCENDED_RANK else "potential"
        with context.stage(name, "paving") as progress:
            found = algorithms.weaver_partition(projection, method=method, progress=progress)
        witness = PavedProjection(
            instance=name, projection=projection, labels=found.labels.tolist()
        )
        yield witness
        if check := context.measured(witness):
            context.results.add_row(
                "projections",
                instance=name,
                size=len(projection),
                method=method,
                norm=check.measured,
                bound=check.bound,
            )
            context.results.shown["projections"] = (
                "The proved norm of the larger of a projection's two blocks; 1/2 would be perfect."
            )


def _pavings(settings: Settings, context: Context) -> Iterator[Pavings]:
    if context.source is None:
        for family in settings.families:
            matrix = ExactArray.of(HOLLOW[family](settings.size, context.rng(family)))
            yield _pave(family, matrix, settings, context)
    else:
        name, table = context.read(read_rows_only, settings.read)
        matrix = _hollow(name, table.values, settings, context.results.notes)
        witness = _pave(name, matrix, settings, context)
        yield replace(witness, is_input=True, names=RowNames.of(table))


def _pave(name: str, matrix: ExactArray, settings: Settings, context: Context) -> Pavings:
    def pave(parts: int, method: str, max_work: float) -> Paving:
        with context.stage(f"{name}_{method}_{parts}", "paving") as progress:
            found = algorithms.pave(
                matrix, parts=parts, method=method, max_work=max_work, progress=progress
            )
        return Paving(parts, method, found.labels.tolist())

    with as_input_error(name):
        asked, others = pave(settings.parts, settings.method, settings.max_work), []
    for parts, method in product(sorted({settings.parts, *settings.curve}), METHODS):
        is_possible = parts < len(matrix) and (method == "search" or parts >= 4)
        if is_possible and (parts, method) != (asked.parts, asked.method):
            work = f"{parts} parts by {method}, which get a tenth of max_work"
            with context.results.unless_too_large(name, work):
                others.append(pave(parts, method, settings.max_work / 10))
    return Pavings(instance=name, matrix=matrix, **vars(asked), others=others)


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
