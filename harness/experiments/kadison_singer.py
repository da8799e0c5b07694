"""The Kadison-Singer proof, step by step.

Independent random vectors have an expected characteristic polynomial with real roots. A walk
along barrier functions bounds the largest. Descending the interlacing family turns that bound into
an actual outcome, and for vectors that choose between two copies of the space, the outcome is a
Weaver partition. Every instance is whitened first, so that its expected sum is the identity.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import algorithms
import polynomials
from harness.context import Context
from harness.errors import require_between, require_some_of
from harness.formats.read_table import read_table, semidefinite_stack
from harness.formats.table import TableOptions
from harness.instances.frames import FRAMES, RANDOM_VECTORS
from harness.report.kadison_singer import ProofFigures
from harness.results import Results
from harness.verify import bounds
from harness.verify.descent import check_descent, root_ceiling
from harness.verify.enumeration import check_expected
from harness.verify.laguerre import check_laguerre
from harness.verify.mixed import check_roots, largest_trace
from harness.verify.optimum import random_norm
from harness.verify.partition import SplitNorms, check_partition
from harness.verify.walk import check_walk
from polynomials import Polynomial, TooLargeError
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import on_span, spanning_columns, whitened
from polynomials.mixed.outcome_tree import OutcomeTree, Tree
from polynomials.mixed.product import MAX_DIMENSION
from polynomials.mixed.random_vectors import Ensemble
from polynomials.mixed.split_tree import MAX_RANK, SplitTree

READS_INPUT = True
_MAX_COUNT = 5_000


@dataclass
class Settings:
    families: list[str]
    dimension: int
    counts: list[int]
    split_dimension: int
    split_counts: list[int]
    laguerre_dimensions: list[int]
    max_work: float
    read: TableOptions

    def __post_init__(self) -> None:
        require_some_of("experiment.families", self.families, [*RANDOM_VECTORS, *FRAMES])
        require_between("experiment.dimension", self.dimension, 2, MAX_DIMENSION)
        require_between("experiment.counts", self.counts, self.dimension, _MAX_COUNT)
        require_between("experiment.split_dimension", self.split_dimension, 1, MAX_RANK)
        require_between(
            "experiment.split_counts", self.split_counts, self.split_dimension, _MAX_COUNT
        )
        if self.laguerre_dimensions:
            require_between("experiment.laguerre_dimensions", self.laguerre_dimensions, 1, 1_000)
        require_between("experiment.max_work", self.max_work, 0, 10**6)


def run(settings: Settings, context: Context) -> Results:
    figures = ProofFigures()
    results = Results()

    def study(name: str, family: str, file: str | None = None) -> _Study:
        return _Study(name, family, file or name, settings.max_work, context, results, figures)

    if context.source is not None:
        _study_input(study(context.source.name, "input", "input"), settings.read)
    for family in settings.families if context.source is None else []:
        is_split = family in FRAMES
        n = settings.split_dimension if is_split else settings.dimension
        for m in sorted(settings.split_counts if is_split else settings.counts):
            name = f"{family}_n{n}_m{m}"
            if is_split:
                study(name, family).split(ExactArray.of(FRAMES[family](n, m, context.rng(name))))
            else:
                vectors = RANDOM_VECTORS[family](n, m, context.rng(name))
                study(name, family).random_vectors(Ensemble.of(vectors))
        for large in settings.laguerre_dimensions if family == "laguerre" else []:
            for m in sorted({count * large // n for count in settings.counts}):
                name = f"closed_form_n{large}_m{m}"
                study(name, f"laguerre, n = {large}").laguerre(large, m)
    if not results.checks:
        raise TooLargeError(f"every instance is too large: {results.skips[0].reason}")
    figures.add_to(results)
    return results


@dataclass
class _Study:
    """The steps of the proof on one instance. `file` names its witness."""

    name: str
    family: str
    file: str
    max_work: float
    context: Context
    results: Results
    figures: ProofFigures

    def matrices(self, stack: ExactArray) -> None:
        mixed = self._mixed(stack)
        self._witness(kind="matrices", matrices=stack, polynomial=mixed)
        self._bound_roots(stack, mixed, ceiling=mixed.degree)

    def random_vectors(self, ensemble: Ensemble) -> None:
        with self.results.unless_too_large(self.name, "the whole instance"):
            mixed = self._mixed(ensemble.covariances)
            self._witness(
                kind="random_vectors",
                values=ensemble.values,
                probabilities=ensemble.probabilities,
                polynomial=mixed,
            )
            self._expectation(ensemble, mixed)
            with self.results.unless_too_large(self.name, "the descent"):
                with self.context.stage(self.name, "descending") as progress:
                    outcome = algorithms.find_outcome(
                        ensemble, max_work=self.max_work, progress=progress
                    )
                self._witness(order=outcome.order, choices=outcome.choices)
                self._replay(
                    ensemble,
                    mixed,
                    outcome.order,
                    outcome.choices,
                    lambda order: OutcomeTree(ensemble.reordered(order), max_work=self.max_work),
                )

    def split(self, table: ExactArray) -> tuple[algorithms.Partition, SplitNorms | None]:
        rows = table[:, spanning_columns(table)]
        partition = self._partition(rows)
        self._witness(kind="split", rows=table, method=partition.method, order=partition.order)
        if self.family != "input":
            self._witness(labels=partition.labels)
        with self.context.stage(self.name, "proving the norms"):
            checks, norms = check_partition(self.name, table, partition.labels.tolist())
        if partition.order is not None:
            ensemble = Ensemble.of_partitions(rows, 2)
            try:
                mixed = self._mixed(ensemble.covariances, share=0.1)
            except TooLargeError:
                mixed = SplitTree(rows).polynomial()  # the same, by the route made for splits
            self._witness(polynomial=mixed)
            self._expectation(ensemble, mixed)
            self._replay(
                ensemble,
                mixed,
                partition.order,
                partition.labels,
                lambda order: SplitTree(rows[order]),
            )
        self.results.checks += checks
        if norms is not None:
            self.results.add_row(
                "splits",
                instance=self.name,
                rows=len(rows),
                rank=rows.shape[1],
                method=partition.method,
                delta=norms.delta.upper,
                norm_0=norms.norms[0].upper,
                norm_1=norms.norms[1].upper,
                bound=bounds.approximately(bounds.TWO_PART_NORM, {bounds.delta: norms.delta}),
                random=random_norm(
                    whitened(rows).to_float(), 2, self.context.rng(f"{self.file} at random")
                ),
            )
        return partition, norms

    def laguerre(self, dimension: int, count: int) -> None:
        """m copies of I/m, at sizes where only the closed form of the polynomial is in reach."""
        step = Fraction(1, count)
        with self.context.stage(self.name, "locating roots"):
            mixed = polynomials.laguerre(dimension, count, c=step)
            self._witness(kind="laguerre", n=dimension, k=count, c=step, polynomial=mixed)
            self.results.checks.append(check_laguerre(self.name, mixed, dimension, count, step))
            self._roots(mixed, count, dimension * step, ceiling=dimension)

    def _partition(self, rows: ExactArray) -> algorithms.Partition:
        skipped = "the descent, the mixed polynomial and the walk"
        with (
            self.results.unless_too_large(self.name, skipped),
            self.context.stage(self.name, "descending") as progress,
        ):
            return algorithms.weaver_partition(
                rows, method="interlacing", max_work=self.max_work, progress=progress
            )
        with self.context.stage(self.name, "searching") as progress:
            return algorithms.weaver_partition(rows, method="potential", progress=progress)

    def _mixed(self, stack: ExactArray, share: float = 1) -> Polynomial:
        with self.context.stage(self.name, "expanding the mixed polynomial") as progress:
            return polynomials.mixed_characteristic(
                stack, whiten=True, max_work=share * self.max_work, progress=progress
            )

    def _expectation(self, ensemble: Ensemble, mixed: Polynomial) -> None:
        with (
            self.results.unless_too_large(self.name, "enumerating every outcome"),
            self.context.stage(self.name, "enumerating"),
        ):
            self.results.checks.append(check_expected(self.name, ensemble, mixed))
        self._bound_roots(ensemble.covariances, mixed, ceiling=root_ceiling(ensemble, mixed))

    def _bound_roots(
        self, stack: ExactArray, mixed: Polynomial, *, ceiling: Fraction | int
    ) -> None:
        precision = self.context.precision
        with self.context.stage(self.name, "locating roots"):
            self._roots(mixed, len(stack), largest_trace(stack), ceiling=ceiling)
        with (
            self.results.unless_too_large(self.name, "the walk"),
            self.context.stage(self.name, "walking") as progress,
        ):
            walk = polynomials.barrier_walk(
                stack, digits=precision, max_work=self.max_work, progress=progress
            )
            self.results.checks += check_walk(self.name, stack, mixed, walk, precision=precision)
            self.figures.walk(self.name, self.family, walk)

    def _roots(
        self, mixed: Polynomial, count: int, epsilon: Fraction, *, ceiling: Fraction | int
    ) -> None:
        checks, roots = check_roots(
            self.name, mixed, epsilon, ceiling=ceiling, precision=self.context.precision
        )
        self.results.checks += checks
        self.figures.roots(self.name, self.family, mixed.degree, count, epsilon, roots)

    def _replay(
        self,
        ensemble: Ensemble,
        mixed: Polynomial,
        order: np.ndarray,
        choices: np.ndarray,
        grow: Callable[[list[int]], Tree],
    ) -> None:
        with self.context.stage(self.name, "checking the descent") as progress:
            checks, path = check_descent(
                self.name,
                ensemble,
                mixed,
                order.tolist(),
                choices.tolist(),
                grow=grow,
                precision=self.context.precision,
                progress=progress,
            )
            self.results.checks += checks
            self.figures.descent(self.name, self.family, path)

    def _witness(self, **fields: Any) -> None:
        self.results.witness(self.file, self.name, **fields)


def _study_input(study: _Study, options: TableOptions) -> None:
    notes = study.results.notes
    name, table = study.context.read(read_table, options, study.results)
    if len(table.values.shape) == 3:
        stack = semidefinite_stack(name, table, notes, max_dimension=MAX_DIMENSION)
        notes.append("Matrices have no outcomes, so there is no descent and no partition.")
        study.matrices(on_span(stack))
        return

    partition, norms = study.split(table.values)
    rows = np.arange(len(table.values))
    study.results.answers["partition"] = table.answer(rows, part=partition.labels)
    if norms is None:
        return
    sizes, row = np.bincount(partition.labels, minlength=2), study.results.tables["splits"][0]
    how = "descending the interlacing family" if partition.method == "interlacing" else "a search"
    notes.append(
        f"Split the rows {sizes[0]:,} to {sizes[1]:,} by {how}. "
        "Proved: neither part's norm is above "
        f"{math.ceil(max(row['norm_0'], row['norm_1']) * 10**6) / 10**6}. "
        f"A random split gives about {row['random']:.3f}, and none can beat 0.5."
    )
    if row["bound"] >= 1:
        notes.append(
            f"The theorem's bound is vacuous here, because row {norms.heaviest_row} alone has "
            f"leverage {float(norms.delta.upper):.3g}."
        )
