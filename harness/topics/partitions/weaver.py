"""Weaver partitions at practical sizes.

Vectors that are all short can be split into r parts that each hold about 1/r of every direction.
The proof's descent finds such a split in a few dimensions. Beyond them a search does, with no
guarantee, and every norm is proved afterwards. For a graph the vectors are its edges, and the parts
are sparsifiers in which no edge is reweighted.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import algorithms
from algorithms.graphs import edge_family
from algorithms.inputs.graphs import Edges
from algorithms.partitions.weaver import MAX_PARTS, METHODS
from harness.context import Context
from harness.errors import (
    InputError,
    as_input_error,
    require_between,
    require_one_of,
    require_some_of,
)
from harness.formats.answers import RowNames, VertexNames
from harness.formats.graph_or_table import read_either
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.table import Table
from harness.results import Rows
from harness.topics.columns.instances import integer_gaussian
from harness.topics.partitions import figures, optimum
from harness.topics.partitions.instances import balanced_frame, weaver_frame
from harness.topics.partitions.witnesses import Partition
from harness.topics.sparsifiers.instances import GRAPHS
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.exact.whitening import float_frame
from polynomials.limits import MAX_WORK, require_affordable
from polynomials.mixed.split_tree import MAX_RANK

READS_INPUT = True
_STUDIES = ("curve", "optimum", "descent", "search", "ks2", "graphs")
_BOTH = ("interlacing", "potential")
# Dimension, vectors, parts, and whether complex.
_SMALL_FRAMES = [(3, 20, 2, False), (2, 16, 2, True), (2, 15, 3, False)]
_DESCENDED_FRAMES = [(6, 100, 2, False), (2, 40, 3, True), (2, 30, 4, False)]
_SECONDS_A_PRODUCT = 2e-9  # one multiplication in each of the random splits' matrix products


@dataclass
class Settings:
    parts: int
    method: str
    equal_sizes: bool
    max_work: float
    graph: bool | None
    match_means: bool
    studies: list[str]
    dimension: int
    counts: list[int]
    search_dimension: int
    search_count: int
    size: int
    read: GraphOptions

    def __post_init__(self) -> None:
        require_between("experiment.parts", self.parts, 2, MAX_PARTS)
        require_one_of("experiment.method", self.method, METHODS)
        if self.equal_sizes and self.method == "interlacing":
            raise InputError("experiment.equal_sizes needs experiment.method=potential or auto")
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_some_of("experiment.studies", self.studies, _STUDIES)
        require_between("experiment.dimension", self.dimension, 1, MAX_RANK)
        require_between("experiment.counts", self.counts, self.dimension, 5_000)
        require_between("experiment.search_dimension", self.search_dimension, 2, 500)
        most = MAX_ENTRIES // self.search_dimension
        require_between("experiment.search_count", self.search_count, self.search_dimension, most)
        require_between("experiment.size", self.size, 5, 400)


def run(settings: Settings, context: Context) -> Iterator[Partition]:
    studies = _Studies(settings, context)
    curve: Rows = []
    others: Rows = []
    for study in settings.studies if context.source is None else ["users_input"]:
        terms, rivals = None, {}
        for witness in getattr(studies, study)():
            yield witness
            if witness.terms is not terms:  # two methods on the same rows share their rivals
                terms, rivals = witness.terms, _rivals(witness, settings.max_work, context)
            if proved := context.measured(witness):
                row = figures.add_partition(context.results, witness, proved, rivals)
                (curve if study == "curve" else others).append(row)
    context.results.plots += figures.excess_plots(curve, others)


@dataclass
class _Studies:
    settings: Settings
    context: Context

    def curve(self) -> Iterator[Partition]:
        size = self.settings.dimension
        for count in sorted(self.settings.counts):
            name = f"curve_n{size}_m{count}"
            rows = balanced_frame(size, count, self.context.rng(name))
            yield from self._by_each(name, rows, self.settings.parts, _BOTH)

    def optimum(self) -> Iterator[Partition]:
        for size, count, parts, is_complex in _SMALL_FRAMES:
            name = f"small_n{size}_m{count}_r{parts}"
            rows = balanced_frame(size, count, self.context.rng(name), is_complex=is_complex)
            yield from self._by_each(name, rows, parts, _BOTH)

    def descent(self) -> Iterator[Partition]:
        for size, count, parts, is_complex in _DESCENDED_FRAMES:
            name = f"descent_n{size}_m{count}_r{parts}"
            rows = balanced_frame(size, count, self.context.rng(name), is_complex=is_complex)
            yield from self._by_each(name, rows, parts, ["interlacing"])

    def search(self) -> Iterator[Partition]:
        """A complex frame of half the dimension has as many real coordinates."""
        count = self.settings.search_count
        for family, parts in ("real", 2), ("complex", 3), ("real", 5):
            size = self.settings.search_dimension // (1 if parts == 2 else 2)
            name = f"{family}_n{size}_m{count}_r{parts}"
            rng = self.context.rng(name)
            rows = integer_gaussian(count, size, rng, is_complex=family == "complex")
            yield from self._split(name, ExactArray.of(rows), parts, "potential", parts == 5)

    def ks2(self) -> Iterator[Partition]:
        for size, method in (4, "interlacing"), (20, "potential"):
            name = f"ks2_n{size}"
            rows = weaver_frame(size, self.context.rng(name))
            (witness,) = self._split(name, rows, 2, method, False)
            yield replace(witness, is_weaver_frame=True)

    def graphs(self) -> Iterator[Partition]:
        size, settings = self.settings.size, self.settings
        for family, parts in ("complete", 2), ("complete", 4), ("bipartite", settings.parts):
            name = f"{family}_{size}_r{parts}"
            graph = GRAPHS[family](size, self.context.rng(name))
            yield from self._split(name, graph, parts, "potential", settings.equal_sizes)

    def users_input(self) -> Iterator[Partition]:
        settings = self.settings
        name, file = self.context.read(partial(read_either, is_graph=settings.graph), settings.read)
        asked = settings.parts, settings.method, settings.equal_sizes
        if not isinstance(file, Table):
            witness, *descent = self._split(name, file.edges, *asked)
            yield replace(witness, is_input=True, vertex_names=VertexNames.of(file))
            yield from descent
            return
        rows = file.values
        if settings.match_means:
            ones = ExactArray.of(np.ones((len(rows), 1), dtype=int))
            rows = ExactArray.concatenate([rows, ones], axis=1)
        witness, *descent = self._split(name, rows, *asked)
        yield replace(witness, is_input=True, names=RowNames.of(file))
        yield from (replace(each, names=RowNames.of(file)) for each in descent)

    def _by_each(
        self, name: str, rows: np.ndarray, parts: int, methods: Sequence[str]
    ) -> Iterator[Partition]:
        """`experiment.method` narrows the methods down, and equal sizes rule out the descent."""
        exact = ExactArray.of(rows)
        for method in [each for each in methods if self.settings.method in ("auto", each)]:
            equal_sizes = self.settings.equal_sizes and method == "potential"
            with self.context.results.unless_too_large(f"{name}_{method}", "the whole instance"):
                yield from self._split(f"{name}_{method}", exact, parts, method, equal_sizes)

    def _split(
        self, name: str, terms: ExactArray | Edges, parts: int, method: str, equal_sizes: bool
    ) -> list[Partition]:
        """The answer; and, if `auto` descended but the search did better, the descent's outcome."""
        # max_work only steers `auto`. A method that was asked for by name gets the usual limit.
        limit = (
            self.settings.max_work if method == "auto" else max(self.settings.max_work, MAX_WORK)
        )
        asked: dict[str, Any] = {"parts": parts, "equal_sizes": equal_sizes}
        with self.context.stage(name, "splitting") as progress, as_input_error(name):
            options: dict[str, Any] = asked | {
                "method": method,
                "max_work": limit,
                "progress": progress,
            }
            if isinstance(terms, Edges):
                found = algorithms.split_graph(terms, **options).partition
            else:
                found = algorithms.weaver_partition(terms, **options)
        labels = found.labels.tolist()
        split = Partition(instance=name, terms=terms, method=found.method, labels=labels, **asked)
        answer = replace(split, dominant=list(found.dominant))
        if found.descent is None or found.method == "interlacing":
            return [answer]
        labels = found.descent.choices.tolist()
        return [
            answer,
            replace(split, instance=f"{name} by descent", method="interlacing", labels=labels),
        ]


def _rivals(partition: Partition, max_work: float, context: Context) -> dict[str, float]:
    """The norms of random splits and, for few rows, of the best one."""
    name, terms, parts, found = partition.instance, partition.terms, partition.parts, {}
    with context.stage(name, "comparing"):
        with context.results.unless_too_large(name, "the comparison with random splits"):
            size = terms.size if isinstance(terms, Edges) else min(terms.shape)
            work = _SECONDS_A_PRODUCT * size**2 * (len(terms) + 3 * parts * size)
            require_affordable("it", work=work, max_work=max_work)
            if isinstance(terms, Edges):
                frame = edge_family(terms).rows(np.arange(len(terms)))
            else:
                frame = float_frame(terms)
            found["random"] = optimum.random_norm(frame, parts, context.rng("at random"))
        if found and len(terms) <= optimum.MAX_COUNT:
            with context.results.unless_too_large(name, "the optimum"):
                found["optimum"] = optimum.optimal_norm(frame, parts, max_work=max_work)
    return found
