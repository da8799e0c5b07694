"""Weaver partitions at practical sizes.

Vectors that are all short can be split into r parts that each hold about 1/r of every direction.
The proof's descent finds such a split in a few dimensions. Beyond them a search does, with no
guarantee, and every norm is proved afterwards. For a graph the vectors are its edges, and the parts
are sparsifiers in which no edge is reweighted.
"""

from dataclasses import dataclass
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
from harness.formats.graph_or_table import read_either
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.table import Table
from harness.instances import graphs
from harness.instances.frames import balanced_frame, weaver_frame
from harness.instances.matrices import wide
from harness.report import partitions as figures
from harness.report.sparsifiers import edge_table
from harness.results import Results
from harness.verify import optimum
from harness.verify.partition import BY_METHOD, check_hypothesis, check_partition
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.exact.whitening import float_frame
from polynomials.limits import MAX_WORK, require_affordable
from polynomials.mixed.split_tree import MAX_RANK

READS_INPUT = True
_STUDIES = ("curve", "optimum", "descent", "search", "ks2", "graphs")
_BOTH = ("interlacing", "potential")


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


def run(settings: Settings, context: Context) -> Results:
    study = _Study(settings, context, Results())
    if context.source is not None:
        study.users_input()
    for name in settings.studies if context.source is None else []:
        getattr(study, name)()
    figures.add_plots(study.results)
    return study.results


@dataclass
class _Study:
    settings: Settings
    context: Context
    results: Results

    def curve(self) -> None:
        size, parts = self.settings.dimension, self.settings.parts
        for count in sorted(self.settings.counts):
            name = f"curve_n{size}_m{count}"
            rows = ExactArray.of(balanced_frame(size, count, self.context.rng(name)))
            self._by_each(name, rows, parts, _BOTH)

    def optimum(self) -> None:
        for size, count, parts, is_complex in (
            (3, 20, 2, False),
            (2, 16, 2, True),
            (2, 15, 3, False),
        ):
            name = f"small_n{size}_m{count}_r{parts}"
            rows = balanced_frame(size, count, self.context.rng(name), is_complex=is_complex)
            self._by_each(name, ExactArray.of(rows), parts, _BOTH)

    def descent(self) -> None:
        for size, count, parts, is_complex in (
            (6, 100, 2, False),
            (2, 40, 3, True),
            (2, 30, 4, False),
        ):
            name = f"descent_n{size}_m{count}_r{parts}"
            rows = balanced_frame(size, count, self.context.rng(name), is_complex=is_complex)
            self._by_each(name, ExactArray.of(rows), parts, ["interlacing"])

    def search(self) -> None:
        """A complex frame of half the dimension has as many real coordinates."""
        settings, count = self.settings, self.settings.search_count
        for family, parts in ("real", 2), ("complex", 3), ("real", 5):
            size = settings.search_dimension // (1 if parts == 2 else 2)
            name = f"{family}_n{size}_m{count}_r{parts}"
            rows = wide(count, size, self.context.rng(name), is_complex=family == "complex")
            self._split(name, name, ExactArray.of(rows), parts, "potential", parts == 5)

    def ks2(self) -> None:
        for size, method in (4, "interlacing"), (20, "potential"):
            name = f"ks2_n{size}"
            rows = weaver_frame(size, self.context.rng(name))
            self._split(name, name, rows, 2, method, False)
            self.results.checks.append(check_hypothesis(name, rows))
            self.results.witness(name, name, is_weaver_frame=True)

    def graphs(self) -> None:
        size, settings = self.settings.size, self.settings
        for family, parts in ("complete", 2), ("complete", 4), ("bipartite", settings.parts):
            name = f"{family}_{size}_r{parts}"
            graph = graphs.GRAPHS[family](size, self.context.rng(name))
            self._split(name, name, graph, parts, "potential", settings.equal_sizes)

    def users_input(self) -> None:
        settings, results = self.settings, self.results

        def reader(source: Any, options: GraphOptions) -> Any:
            return read_either(source, options, is_graph=settings.graph)

        name, file = self.context.read(reader, settings.read, results)
        terms = file.values if isinstance(file, Table) else file.edges
        if settings.match_means and isinstance(file, Table):
            ones = ExactArray.of(np.ones((len(terms), 1), dtype=int))
            terms = ExactArray.concatenate([terms, ones], axis=1)
        labels = self._split(
            name, "input", terms, settings.parts, settings.method, settings.equal_sizes
        )
        rows = np.arange(len(terms))
        if isinstance(file, Table):
            results.answers["partition"] = file.answer(rows, part=labels)
        else:
            results.answers["partition"] = {"row": rows, "part": labels} | edge_table(
                file, file.edges
            )
            results.witness("input", name, names=file.labels)
        figures.describe(results, terms, labels, None if isinstance(file, Table) else file.labels)

    def _by_each(self, name: str, rows: ExactArray, parts: int, methods: Any) -> None:
        """`experiment.method` narrows the methods down, and equal sizes rule out the descent."""
        settings, rivals = self.settings, None
        for method in [each for each in methods if settings.method in ("auto", each)]:
            own = f"{name}_{method}"
            with self.results.unless_too_large(own, "the whole instance"):
                rivals = rivals or self._rivals(name, rows, parts)
                equal_sizes = settings.equal_sizes and method == "potential"
                self._split(own, own, rows, parts, method, equal_sizes, rivals)

    def _split(
        self,
        name: str,
        file: str,
        terms: ExactArray | Edges,
        parts: int,
        method: str,
        equal_sizes: bool,
        rivals: dict[str, float] | None = None,
    ) -> np.ndarray:
        limit = (
            self.settings.max_work if method == "auto" else max(self.settings.max_work, MAX_WORK)
        )
        asked: dict[str, Any] = {"parts": parts, "equal_sizes": equal_sizes}
        with self.context.stage(name, "splitting") as progress, as_input_error(name):
            options: dict[str, Any] = {"method": method, "max_work": limit, "progress": progress}
            if isinstance(terms, Edges):
                found = algorithms.split_graph(terms, **asked | options).partition
            else:
                found = algorithms.weaver_partition(terms, **asked | options)
        with self.context.stage(name, "proving the norms"):
            checks, norms = check_partition(
                name,
                terms,
                found.labels.tolist(),
                parts=parts,
                claim=BY_METHOD[found.method],
                equal_sizes=equal_sizes,
            )
        self.results.checks += checks
        self.results.witness(
            file, name, kind="partition", terms=terms, method=found.method, **asked
        )
        if file != "input":
            self.results.witness(file, name, labels=found.labels)
        if norms is not None:
            rivals = self._rivals(name, terms, parts) if rivals is None else rivals
            figures.record(self.results, name, found, norms, checks[1], rivals)
        return found.labels

    def _rivals(self, name: str, terms: ExactArray | Edges, parts: int) -> dict[str, float]:
        """The norms of random splits and, for few rows, of the best one."""
        found, limit = {}, self.settings.max_work
        with self.context.stage(name, "comparing"):
            with self.results.unless_too_large(name, "the comparison with random splits"):
                size = terms.size if isinstance(terms, Edges) else min(terms.shape)
                work = 2e-9 * size**2 * (len(terms) + 3 * parts * size)
                require_affordable("it", work=work, max_work=limit)
                if isinstance(terms, Edges):
                    frame = edge_family(terms).rows(np.arange(len(terms)))
                else:
                    frame = float_frame(terms)
                found["random"] = optimum.random_norm(frame, parts, self.context.rng("at random"))
            if found and len(terms) <= optimum.MAX_COUNT:
                with self.results.unless_too_large(name, "the optimum"):
                    found["optimum"] = optimum.optimal_norm(frame, parts, max_work=limit)
        return found
