"""Sparsifiers by the barrier method.

Of any sum of vectors' outer products, a few reweighted terms, d for each dimension, have nearly the
same spectrum. For a graph the terms are its edges. They are added while two barriers advance on
either side of the eigenvalues, and the result is proved afterwards from the weights alone.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import algorithms
from algorithms.inputs.graphs import MAX_VERTICES, Edges
from algorithms.sparsifiers import require_schedule
from algorithms.targets import Request
from harness.context import Context
from harness.errors import as_input_error, require_between, require_some_of
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.read_table import read_rows_only
from harness.formats.witnesses import Arrays
from harness.instances.graphs import GRAPHS, complete
from harness.instances.sums import uneven_rows
from harness.report import sparsifiers as figures
from harness.results import Panel, Plot, Results, Series
from harness.verify import guarantees
from harness.verify.guarantees import Guarantee
from harness.verify.history import ENCLOSED, Spectrum, check_history, graph_spectrum, rows_spectrum
from harness.verify.sparsifiers import check_graph, check_sums
from polynomials.exact.arrays import ExactArray

READS_INPUT = True
_VECTORS = {"real": False, "complex": True}
_MAX_VECTOR_SIZE = 1_000


@dataclass
class Settings:
    d: float | None
    epsilon: float | None
    budget: int | None
    schedule: str
    refine: bool
    vectors: bool
    max_work: float
    families: list[str]
    size: int
    curve: list[float]
    traced_size: int
    read: GraphOptions

    def __post_init__(self) -> None:
        with as_input_error("experiment settings"):
            require_schedule(self.schedule, Request(self.d, self.epsilon, self.budget))
            for d in self.curve:
                Request(d)
        require_some_of("experiment.families", self.families, [*GRAPHS, *_VECTORS])
        largest = _MAX_VECTOR_SIZE if set(self.families) & set(_VECTORS) else MAX_VERTICES
        require_between("experiment.size", self.size, 5, largest)
        if self.traced_size:
            require_between("experiment.traced_size", self.traced_size, 2, 300)
        require_between("experiment.max_work", self.max_work, 0, 10**6)


def run(settings: Settings, context: Context) -> Results:
    study = _Study(settings, context)
    keys = ("d", "epsilon", "budget", "schedule", "refine")
    asked = {key: getattr(settings, key) for key in keys}
    if context.source is None:
        study.generated(asked)
    elif settings.vectors:
        study.users_table(asked)
    else:
        study.users_graph(asked)
    if study.traces:
        caption = "The eigenvalues of the growing sum never reach the barriers on either side."
        study.results.plots.append(Plot("barriers", ENCLOSED, caption, study.traces))
    return study.results


def _guarantee(options: dict[str, Any]) -> Guarantee:
    if options.get("schedule") == "simple":
        return guarantees.SIMPLE
    if options.get("epsilon") is not None:
        return guarantees.EPSILON.at(epsilon=options["epsilon"])
    if options.get("budget") is not None:
        return guarantees.BSS.at(r=options["budget"])
    return guarantees.BSS.at(d=options.get("d") or 4)


class _Study:
    """`options` are the keywords of `algorithms.bss`."""

    def __init__(self, settings: Settings, context: Context) -> None:
        self.settings, self.context, self.results = settings, context, Results()
        self.traces: list[Panel] = []

    def generated(self, asked: dict[str, Any]) -> None:
        settings, series = self.settings, []
        others = [d for d in dict.fromkeys(settings.curve) if d != (settings.d or 4)]
        for family in settings.families:
            name = f"{family}_{settings.size}"
            rng, start = self.context.rng(name), len(self.results.tables.get("sparsifiers", []))
            runs = [(name, asked)] + [
                (f"{name}_d{d:g}", {"d": d, "refine": settings.refine}) for d in others
            ]
            if family in GRAPHS:
                graph = GRAPHS[family](settings.size, rng)
                sparsifier, *_ = [self._graph(each, each, graph, options) for each, options in runs]
                if not self.results.plots:
                    self._draw(name, graph, sparsifier)
            else:
                shape = settings.size // 5, 5 * settings.size
                rows = ExactArray.of(uneven_rows(*shape, rng, is_complex=_VECTORS[family]))
                for each, options in runs:
                    self._rows(each, each, rows, options)
            series.append(self._curve(family, start))
        if settings.traced_size and settings.schedule == "phased":
            for schedule in ("one_step", "simple"):
                name = f"traced_{settings.traced_size}_{schedule}"
                self._graph(name, name, complete(settings.traced_size), {"schedule": schedule})
        self._plot_curves(series, _guarantee(asked))

    def users_graph(self, asked: dict[str, Any]) -> None:
        name, file = self.context.read(read_graph, self.settings.read, self.results)
        sparsifier = self._graph(name, "input", file.edges, asked)
        self.results.witnesses["input"]["labels"] = file.labels
        figures.add_graph_answer(self.results, file, sparsifier)
        self._draw(name, file.edges, sparsifier)
        figures.describe(self.results, "edges")
        self._plot_curves([self._curve("input", 0)], _guarantee(asked))

    def users_table(self, asked: dict[str, Any]) -> None:
        name, table = self.context.read(read_rows_only, self.settings.read, self.results)
        weights = self._rows(name, "input", table.values, asked)
        self.results.answers["weights"] = table.answer(np.flatnonzero(weights), weight=weights)
        figures.describe(self.results, "rows")
        self._plot_curves([self._curve("input", 0)], _guarantee(asked))

    def _graph(self, name: str, file: str, graph: Edges, options: dict[str, Any]) -> Edges:
        found = self._sparsify(name, algorithms.sparsify_graph, graph, options)
        guarantee = _guarantee(options)
        with self.context.stage(name, "proving"):
            figures.record(
                self.results, name, check_graph(name, graph, found.graph, guarantee), guarantee
            )
        self.results.witness(file, name, kind="graph", guarantee=guarantee.stored(), graph=graph)
        if file != "input":
            self.results.witness(file, name, sparsifier=found.graph)
        if found.history is not None:
            self._replay(name, file, graph_spectrum(graph), len(graph), found.history)
        sparsifier: Edges = found.graph
        return sparsifier

    def _rows(self, name: str, file: str, rows: ExactArray, options: dict[str, Any]) -> np.ndarray:
        found = self._sparsify(name, algorithms.bss, rows, options)
        guarantee = _guarantee(options)
        with self.context.stage(name, "proving"):
            figures.record(
                self.results,
                name,
                check_sums(name, rows, rows, found.weights, guarantee),
                guarantee,
            )
        self.results.witness(
            file, name, kind="sums", guarantee=guarantee.stored(), lower=rows, upper="lower"
        )
        if file != "input":
            self.results.witness(file, name, weights=found.weights)
        if found.history is not None:
            self._replay(name, file, rows_spectrum(rows), len(rows), found.history)
        return np.asarray(found.weights)

    def _sparsify(self, name: str, algorithm: Any, instance: Any, options: dict[str, Any]) -> Any:
        with self.context.stage(name, "sparsifying") as progress, as_input_error(name):
            return algorithm(
                instance, **options, max_work=self.settings.max_work, progress=progress
            )

    def _replay(
        self, name: str, file: str, spectrum: Spectrum, count: int, history: algorithms.History
    ) -> None:
        with self.context.stage(name, "replaying the steps") as progress:
            self.results.checks += check_history(name, spectrum, count, history, progress)
        self.results.witness(file, name, history=Arrays(vars(history)))
        self.traces.append(figures.history_panel(self.results, name, history))

    def _draw(self, name: str, graph: Edges, sparsifier: Edges) -> None:
        with self.context.stage(name, "laying out the graph"):
            plot = figures.before_and_after(name, graph, sparsifier, self.context.seed)
        self.results.plots.append(plot)

    def _curve(self, label: str, start: int) -> Series:
        """Kappa against terms kept for each dimension, for the table's rows from `start` on."""
        rows = self.results.tables.get("sparsifiers", [])[start:]
        points = sorted((Fraction(row["kept"], row["rank"]), row["kappa"]) for row in rows)
        return Series(
            label, [float(d) for d, _ in points], [float(k) for _, k in points], "markers"
        )

    def _plot_curves(self, series: list[Series], guarantee: Guarantee) -> None:
        spread = [d for each in series for d in each.x]
        curves = figures.reference_curves(max(1.2, min([1.5, *spread])), max([16, *spread]))
        panel = Panel(
            "", "$d$, terms kept for each dimension", r"$\kappa$", curves + series, True, True
        )
        caption = (
            "Proved kappa, beside the theorem's and that of a Ramanujan graph with as many edges."
        )
        self.results.plots.append(Plot("kappa", guarantee.upper, caption, [panel]))
