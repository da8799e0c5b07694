"""Sparsifiers by the barrier method.

Of any sum of vectors' outer products, a few reweighted terms, d for each dimension, have nearly the
same spectrum. For a graph the terms are its edges. They are added while two barriers advance on
either side of the eigenvalues, and the result is proved afterwards from the weights alone. For a
large graph, blocks of random vectors stand in for the barriers' dense matrices. If all terms must
have one weight, kept terms are exchanged for others instead.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

import algorithms
from algorithms.inputs.graphs import MAX_VERTICES, Edges
from algorithms.sparsifiers import require_equal_weights, require_schedule
from algorithms.targets import Request
from harness.context import Context
from harness.errors import (
    InputError,
    as_input_error,
    require_between,
    require_one_of,
    require_some_of,
)
from harness.formats.answers import RowNames, VertexNames
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.read_table import read_rows_only
from harness.results import Panel, Plot, Series, Skip
from harness.topics.sparsifiers import claims, figures
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.history_checks import Steps
from harness.topics.sparsifiers.instances import GRAPHS, complete, uneven_rows, unit_rows
from harness.topics.sparsifiers.uses import with_uses
from harness.topics.sparsifiers.witnesses import GraphSparsifier, Sparsifier, SumSparsifier
from polynomials.exact.arrays import ExactArray

READS_INPUT = True
_VECTORS = {"real": False, "complex": True}
_MAX_VECTOR_SIZE = 1_000
_DEFAULT_D = 4
_EXAMPLE_EPSILON = 0.4
_METHODS = {"bss": "dense barrier (bss)", "sketched": "sketched barrier"}
_AT_ONE_WEIGHT = {"bss": "dense exchanges", "sketched": "sketched exchanges"}

# From a row's index, or an edge's pair of indices, to what a message calls it.
Label = Callable[[Any], str]


class _TooUnevenError(InputError):
    """Bad input if it is the user's, and an instance to skip if it was generated."""


@dataclass
class Settings:
    d: float | None
    epsilon: float | None
    budget: int | None
    method: str
    schedule: str
    refine: bool
    equal_weights: bool
    vectors: bool
    max_work: float
    max_memory: float
    families: list[str]
    size: int
    curve: list[float]
    traced_size: int
    read: GraphOptions

    def __post_init__(self) -> None:
        with as_input_error("experiment settings"):
            require_schedule(self.schedule, Request(self.d, self.epsilon, self.budget))
            require_equal_weights(self.equal_weights, self.schedule, self.refine)
            for d in self.curve:
                Request(d)
        require_one_of("experiment.method", self.method, ["auto", *_METHODS])
        if self.method == "sketched" and (self.vectors or self.is_dense):
            raise InputError("experiment.method=sketched takes no vectors, schedule or refining")
        require_between("experiment.max_memory", self.max_memory, 0, 2**50)
        require_some_of("experiment.families", self.families, [*GRAPHS, *_VECTORS])
        largest = _MAX_VECTOR_SIZE if set(self.families) & set(_VECTORS) else MAX_VERTICES
        require_between("experiment.size", self.size, 5, largest)
        if self.traced_size:
            require_between("experiment.traced_size", self.traced_size, 2, 300)
        require_between("experiment.max_work", self.max_work, 0, 10**6)

    @property
    def is_dense(self) -> bool:
        """Whether only the dense method has what was asked for."""
        return self.refine or self.schedule != "phased"


def run(settings: Settings, context: Context) -> Iterator[Sparsifier]:
    results, study, traces = context.results, _Study(settings, context), []
    curves: dict[str, list[tuple[float, float]]] = {}
    is_drawn = False
    for family, witness in study.generated() if context.source is None else [study.users_input()]:
        yield witness
        verified, is_graph = context.measured(witness), isinstance(witness, GraphSparsifier)
        method = study.methods.get(witness.instance, "bss")
        figures.add_sparsifier(
            results, witness, verified, "edges" if is_graph else "rows", method=method
        )
        if witness.is_input and isinstance(witness, GraphSparsifier):
            in_words = (_AT_ONE_WEIGHT if settings.equal_weights else _METHODS)[method]
            figures.add_answer(results, witness, verified, in_words)
        else:
            results.plots += figures.comparison_plots(witness.instance, verified)
        if family and verified.extremes:
            point = verified.counts[0] / verified.ranks[0], float(verified.extremes.kappa.upper)
            curves.setdefault(family, []).append(point)
        if witness.history is not None:
            traces.append(figures.history_panel(results, witness.instance, witness.history))
        if family and isinstance(witness, GraphSparsifier) and not is_drawn:
            with context.stage(witness.instance, "laying out the graph"):
                results.plots.append(figures.before_and_after(witness, context.seed))
            is_drawn = True
    if curves:
        results.plots.append(_kappa_plot(curves, _guarantee(study.asked)))
    if traces:
        caption = "The eigenvalues of the growing sum never reach the barriers on either side."
        results.plots.append(Plot("barriers", claims.ENCLOSED, caption, traces))


@dataclass
class _Study:
    """Each witness comes with the family that it is plotted in, if any.

    `methods` has the one that ran on each graph.
    """

    settings: Settings
    context: Context
    methods: dict[str, str] = field(default_factory=dict)

    @property
    def asked(self) -> dict[str, Any]:
        """The keywords for `algorithms.bss`."""
        keys = "d", "epsilon", "budget", "schedule", "refine", "equal_weights"
        return {key: getattr(self.settings, key) for key in keys}

    def generated(self) -> Iterator[tuple[str, Sparsifier]]:
        settings, size = self.settings, self.settings.size
        for family in settings.families:
            try:
                yield from ((family, witness) for witness in self._family(family))
            except _TooUnevenError as error:
                self.context.results.skips.append(Skip(family, "equal weights", str(error)))
        if settings.equal_weights:
            return
        options = {"equal_weights": True}
        if "complete" in settings.families:
            yield "", self._graph(f"complete_{size}_equal", complete(size), options)
        if "real" in settings.families:
            rows = unit_rows(size // 5, 5 * size, self.context.rng("unit vectors"))
            yield "", self._rows(f"unit_{size}_equal", ExactArray.of(rows), options)
        if settings.traced_size and settings.schedule == "phased":
            for schedule in ("one_step", "simple"):
                name = f"traced_{settings.traced_size}_{schedule}"
                yield "", self._graph(name, complete(settings.traced_size), {"schedule": schedule})

    def _family(self, family: str) -> Iterator[Sparsifier]:
        """One instance, as asked and then at other sizes of sparsifier."""
        settings, size = self.settings, self.settings.size
        name, kind = f"{family}_{size}", GRAPHS if family in GRAPHS else _VECTORS
        is_first = family == next(each for each in settings.families if each in kind)
        rng, runs = self.context.rng(name), {name: self.asked}
        shared = {"refine": settings.refine, "equal_weights": settings.equal_weights}
        for d in settings.curve:
            if d != (settings.d or _DEFAULT_D):
                runs[f"{name}_d{d:g}"] = {"d": d, **shared}
        if is_first and settings.epsilon is None:
            runs[f"{name}_epsilon{_EXAMPLE_EPSILON}"] = {"epsilon": _EXAMPLE_EPSILON, **shared}
        if family in GRAPHS:
            graph = GRAPHS[family](size, rng)
            for each, options in runs.items():
                witness = self._graph(each, graph, options)
                yield with_uses(witness, self.context) if is_first and each == name else witness
        else:
            rows = ExactArray.of(uneven_rows(size // 5, 5 * size, rng, is_complex=_VECTORS[family]))
            yield from (self._rows(each, rows, options) for each, options in runs.items())

    def users_input(self) -> tuple[str, Sparsifier]:
        settings = self.settings
        if settings.vectors:
            name, table = self.context.read(read_rows_only, settings.read)
            rows = RowNames.of(table)
            of_rows = self._rows(name, table.values, self.asked, partial(_row_label, rows))
            return "input", replace(of_rows, is_input=True, names=rows)
        is_dense = settings.method == "bss" or settings.is_dense
        reader = partial(read_graph, for_dense_method=is_dense, if_table="experiment.vectors=true")
        name, file = self.context.read(reader, settings.read)
        vertices = VertexNames.of(file)
        of_graph = self._graph(name, file.edges, self.asked, partial(_edge_label, vertices))
        return "input", replace(with_uses(of_graph, self.context), is_input=True, names=vertices)

    def _graph(
        self, name: str, graph: Edges, options: dict[str, Any], label: Label = "edge {}".format
    ) -> GraphSparsifier:
        is_traced = options.get("schedule", "phased") != "phased"
        method = "bss" if is_traced else self.settings.method
        options = options | {"method": method, "rng": self.context.rng(f"{name} sketch")}
        found, common = self._sparsify(name, algorithms.sparsify_graph, graph, options, label)
        self.methods[name], memory = found.method, self.settings.max_memory
        return GraphSparsifier(graph=graph, sparsifier=found.graph, max_memory=memory, **common)

    def _rows(
        self, name: str, rows: ExactArray, options: dict[str, Any], label: Label = "row {}".format
    ) -> SumSparsifier:
        options = options | {"rng": self.context.rng(f"{name} search")}
        found, common = self._sparsify(name, algorithms.bss, rows, options, label)
        return SumSparsifier(lower=rows, weights=found.weights, **common)

    def _sparsify(
        self,
        name: str,
        algorithm: Any,
        terms: Edges | ExactArray,
        options: dict[str, Any],
        label: Label,
    ) -> tuple[Any, dict[str, Any]]:
        """The algorithm's answer, and the fields that both kinds of witness have."""
        with (
            self.context.stage(name, "sparsifying") as progress,
            as_input_error(name),
            self._naming_uneven_terms(name, label),
        ):
            found = algorithm(terms, **options, max_work=self.settings.max_work, progress=progress)
        history = found.history and Steps(**vars(found.history))
        return found, {"instance": name, "guarantee": _guarantee(options), "history": history}

    @contextmanager
    def _naming_uneven_terms(self, name: str, label: Label) -> Iterator[None]:
        """Turn a refusal of one weight into bad input, and a warning of a miss into a note."""
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", algorithms.UnevenLeveragesWarning)
                yield
        except algorithms.UnevenLeveragesError as error:
            raise _TooUnevenError(error.describe(label)) from None
        for each in caught:
            if isinstance(each.message, algorithms.UnevenLeveragesWarning):
                self.context.results.notes.append(f"{name}: {each.message.describe(label)}.")
            else:
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def _row_label(names: RowNames, row: int) -> str:
    return f"row {names.number(row)}" + (f" ({names.labels[row]})" if names.labels else "")


def _edge_label(names: VertexNames, ends: tuple[int, int]) -> str:
    return f"edge ({names.labels[ends[0]]}, {names.labels[ends[1]]})"


def _guarantee(options: dict[str, Any]) -> Guarantee:
    if options.get("schedule") == "simple":
        return Guarantee("simple")
    if options.get("epsilon") is not None:
        found = Guarantee.of("epsilon", epsilon=options["epsilon"])
    elif options.get("budget") is not None:
        found = Guarantee.of("bss", r=options["budget"])
    else:
        found = Guarantee.of("bss", d=options.get("d") or _DEFAULT_D)
    if not options.get("equal_weights"):
        return found
    if found.epsilon is None:
        return replace(found, name="equal", epsilon=Fraction(0))
    return replace(found, name="equal", d=found.epsilon**-2)


def _kappa_plot(curves: dict[str, list[tuple[float, float]]], guarantee: Guarantee) -> Plot:
    """Each family has points of d, the terms kept for each dimension, and kappa."""
    every_d = [d for points in curves.values() for d, _ in points]
    series = figures.reference_curves(max(1.2, min([1.5, *every_d])), max([16, *every_d]))
    for family, points in curves.items():
        x, y = zip(*sorted(points), strict=True)
        series.append(Series(family, x, y, "markers"))
    panel = Panel("", "$d$, terms kept for each dimension", r"$\kappa$", series, True, True)
    caption = (
        "Measured kappa, beside the theorem's and that of a Ramanujan graph with as many edges."
    )
    return Plot("kappa", guarantee.theorem.upper, caption, [panel])
