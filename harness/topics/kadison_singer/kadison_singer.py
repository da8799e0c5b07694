"""The Kadison-Singer proof, step by step.

Independent random vectors have an expected characteristic polynomial with real roots. A walk
along barrier functions bounds the largest. Descending the interlacing family turns that bound into
an actual outcome, and for vectors that choose between two copies of the space, the outcome is a
Weaver partition. Every instance is whitened first, so that its expected sum is the identity.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import algorithms
import polynomials
from harness.context import Context
from harness.errors import require_between, require_some_of
from harness.formats.answers import RowNames
from harness.formats.read_table import read_table, semidefinite_stack
from harness.formats.table import TableOptions
from harness.topics.kadison_singer.figures import ProofFigures, add_notes, add_split
from harness.topics.kadison_singer.instances import FRAMES, RANDOM_VECTORS
from harness.topics.kadison_singer.witnesses import (
    ClosedForm,
    Matrices,
    Proof,
    RandomVectors,
    Split,
)
from harness.witness import Witness
from polynomials import Polynomial, TooLargeError
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import on_span, spanning_columns
from polynomials.mixed.product import MAX_DIMENSION
from polynomials.mixed.random_vectors import Ensemble
from polynomials.mixed.split_tree import MAX_RANK, SplitTree, require_partition_size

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


def run(settings: Settings, context: Context) -> Iterator[Witness[Proof]]:
    figures, results = ProofFigures(), context.results
    instances = _generated if context.source is None else _from_the_input
    for family, witness in instances(settings, context):
        yield witness
        proof = context.measured(witness)
        figures.add(witness.instance, family, proof)
        if isinstance(witness, Split) and proof.norms is not None:
            rng = context.rng(f"{'input' if witness.is_input else witness.instance} at random")
            add_split(results, witness, proof.norms, rng)
            if witness.is_input:
                add_notes(results, witness, proof)
    if not results.checks:
        raise TooLargeError(f"every instance is too large: {results.skips[0].reason}")
    figures.add_to(results)


def _generated(settings: Settings, context: Context) -> Iterator[tuple[str, Witness[Proof]]]:
    """Each witness, with the family that it is drawn in."""
    for family in settings.families:
        is_split = family in FRAMES
        n = settings.split_dimension if is_split else settings.dimension
        for m in sorted(settings.split_counts if is_split else settings.counts):
            name = f"{family}_n{n}_m{m}"
            if is_split:
                rows = ExactArray.of(FRAMES[family](n, m, context.rng(name)))
                yield family, _split(name, rows, settings, context)
                continue
            ensemble = Ensemble.of(RANDOM_VECTORS[family](n, m, context.rng(name)))
            with context.results.unless_too_large(name, "the whole instance"):
                yield family, _outcome(name, ensemble, settings, context)
        for large in settings.laguerre_dimensions if family == "laguerre" else []:
            for m in sorted({count * large // n for count in settings.counts}):
                yield f"laguerre, n = {large}", _closed_form(large, m, context)


def _from_the_input(settings: Settings, context: Context) -> Iterator[tuple[str, Witness[Proof]]]:
    name, table = context.read(read_table, settings.read)
    if len(table.values.shape) == 2:
        split = _split(name, table.values, settings, context)
        yield "input", replace(split, is_input=True, names=RowNames.of(table))
        return
    notes = context.results.notes
    stack = on_span(semidefinite_stack(name, table, notes, max_dimension=MAX_DIMENSION))
    notes.append("Matrices have no outcomes, so there is no descent and no partition.")
    with context.stage(name, "expanding the mixed polynomial") as progress:
        mixed = polynomials.mixed_characteristic(
            stack, whiten=True, max_work=settings.max_work, progress=progress
        )
    witness = Matrices(
        instance=name,
        is_input=True,
        matrices=stack,
        polynomial=mixed,
        precision=context.precision,
        max_work=settings.max_work,
    )
    yield "input", witness


def _outcome(name: str, ensemble: Ensemble, settings: Settings, context: Context) -> RandomVectors:
    with context.stage(name, "expanding the mixed polynomial") as progress:
        mixed = polynomials.expected_characteristic(
            ensemble, whiten=True, max_work=settings.max_work, progress=progress
        )
    witness = RandomVectors(
        instance=name,
        values=ensemble.values,
        probabilities=ensemble.probabilities,
        polynomial=mixed,
        precision=context.precision,
        max_work=settings.max_work,
    )
    with (
        context.results.unless_too_large(name, "the descent"),
        context.stage(name, "descending") as progress,
    ):
        found = algorithms.find_outcome(ensemble, max_work=settings.max_work, progress=progress)
        witness = replace(witness, order=found.order.tolist(), choices=found.choices.tolist())
    return witness


def _split(name: str, table: ExactArray, settings: Settings, context: Context) -> Split:
    """A generated instance shows the descent's own split. A user gets the better of the two."""
    rows, method = table[:, spanning_columns(table)], "potential"
    with context.results.unless_too_large(name, "the descent, the whole polynomial and the walk"):
        require_partition_size(rows, 2, max_work=settings.max_work)
        method = "interlacing" if context.source is None else "auto"
    with context.stage(name, "searching" if method == "potential" else "descending") as progress:
        found = algorithms.weaver_partition(
            rows, method=method, max_work=settings.max_work, progress=progress
        )
    witness = Split(
        instance=name,
        rows=table,
        method=found.method,
        labels=found.labels.tolist(),
        polynomial=Polynomial([]),
        precision=context.precision,
        max_work=settings.max_work,
    )
    if found.descent is None:
        return witness
    with context.stage(name, "expanding the mixed polynomial"):
        mixed = SplitTree(rows).polynomial()
    choices = None if found.method == "interlacing" else found.descent.choices.tolist()
    return replace(witness, polynomial=mixed, order=found.descent.order.tolist(), choices=choices)


def _closed_form(dimension: int, count: int, context: Context) -> ClosedForm:
    """At sizes where only the closed form of the polynomial is in reach."""
    return ClosedForm(
        instance=f"closed_form_n{dimension}_m{count}",
        n=dimension,
        k=count,
        polynomial=polynomials.laguerre(dimension, count, c=Fraction(1, count)),
        precision=context.precision,
    )
