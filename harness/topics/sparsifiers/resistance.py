"""Sparsifying by effective resistances.

An edge's weight times its resistance is its leverage, and sampling edges by leverage gives a
sparsifier with a factor log n more edges than the barrier method, in nearly linear time. A few
Laplacian solves estimate every resistance at once. The theorem's sample is larger than most real
graphs, so there is also a mode that keeps a budget of edges and measures kappa afterwards.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import algorithms
from algorithms.inputs.graphs import MAX_VERTICES, Edges
from algorithms.sampling import independent
from algorithms.targets import Request
from harness.context import Context
from harness.errors import as_input_error, require_between
from harness.formats.answers import VertexNames
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.results import Panel, Plot, Series
from harness.topics.sparsifiers import claims, figures, instances
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.history_checks import (
    Spectrum,
    graph_spectrum,
    rows_spectrum,
    stack_spectrum,
)
from harness.topics.sparsifiers.resistance_checks import largest_error
from harness.topics.sparsifiers.uses import with_uses
from harness.topics.sparsifiers.witnesses import GraphSparsifier, Resistances, SamplingTrials
from harness.witness import Witness
from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_at_most, steps

READS_INPUT = True
_DEFAULT_D = 10
_CURVE = [5, 7, 10, 15, 20]
_REPEATS = 3
_SKETCHED = ("geometric", "disconnected")
_SKETCH_EPSILON, _SAMPLING_EPSILON = 0.5, 0.7


@dataclass
class Settings:
    d: float | None
    epsilon: float | None
    budget: int | None
    max_work: float
    max_memory: float
    size: int
    trials: int
    read: GraphOptions

    def __post_init__(self) -> None:
        with as_input_error("experiment settings"):
            Request(self.d, self.epsilon, self.budget)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_between("experiment.max_memory", self.max_memory, 0, 2**50)
        require_between("experiment.size", self.size, 100, MAX_VERTICES)
        require_between("experiment.trials", self.trials, 1, 10_000)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    study = _Study(settings, context)
    chosen = {key: getattr(settings, key) for key in ("d", "epsilon", "budget")}
    asked = {key: value for key, value in chosen.items() if value is not None} or {"d": _DEFAULT_D}
    if context.source is not None:
        yield from study.users_graph(asked)
    else:
        yield from study.exact_and_sketched()
        yield from study.theorem_mode()
        yield from study.against_independent_draws(asked)


@dataclass
class _Study:
    settings: Settings
    context: Context

    def users_graph(self, asked: dict[str, Any]) -> Iterator[GraphSparsifier]:
        context, reader = self.context, partial(read_graph, for_dense_method=False)
        name, file = context.read(reader, self.settings.read)
        witness = self._sparsify(name, file.edges, asked, context.rng("input sample"))
        witness = replace(with_uses(witness, context), is_input=True, names=VertexNames.of(file))
        with context.results.unless_too_large(name, "the table of exact resistances"):
            require_at_most("the number of vertices", file.edges.size, MAX_VERTICES)
            witness = self._with_resistances(witness)
        yield witness
        figures.add_sparsifier(context.results, witness, context.measured(witness))
        figures.add_answer(
            context.results, witness, context.measured(witness), "sampling by resistance"
        )
        with context.stage(name, "laying out the graph"):
            context.results.plots.append(figures.before_and_after(witness, context.seed))

    def exact_and_sketched(self) -> Iterator[Witness[Any]]:
        series, epsilon = [], _SKETCH_EPSILON
        for name, graph in instances.circuits(self.context.rng("circuits")).items():
            pairs = np.column_stack(np.triu_indices(graph.size, 1))
            found = algorithms.effective_resistances(graph, pairs)
            exact = Resistances(instance=name, graph=graph, resistances=found)
            yield exact
            if name not in _SKETCHED:
                continue
            known, errors, rng = self.context.measured(exact), [], self.context.rng(name)
            with self.context.stage(name, "sketching") as progress:
                for _ in steps(max(1, self.settings.trials // 2), progress):
                    found = algorithms.effective_resistances(graph, pairs, epsilon=epsilon, rng=rng)
                    errors.append(largest_error(found, known))
            yield self._trials(name, errors, epsilon, graph.size)
            ratios = np.sort(found[np.isfinite(known)] / known[np.isfinite(known)])
            series.append(Series(name, np.linspace(0, 1, len(ratios)).tolist(), ratios.tolist()))
        for limit in (1 + epsilon, 1 - epsilon):
            series.append(Series(r"$1 \pm \varepsilon$", [0, 1], [limit] * 2, "bound"))
        panel = Panel("", "share of the pairs", "sketched over exact resistance", series)
        caption = "One sketch of each graph, over all pairs."
        self.context.results.plots.append(Plot("sketch", claims.SKETCH, caption, [panel]))

    def theorem_mode(self) -> Iterator[Witness[Any]]:
        rng, epsilon = self.context.rng("theorem"), _SAMPLING_EPSILON
        graph, rows = instances.kernel(260, rng), instances.uneven_rows(10, 4_000, rng)
        stack = instances.psd_terms(5, 400, rng, rank=3)
        sample_rng = self.context.rng("kernel_260 sample")
        witness = self._sparsify("kernel_260", graph, {"epsilon": epsilon}, sample_rng)
        yield witness
        figures.add_sparsifier(self.context.results, witness, self.context.measured(witness))

        def on_terms(terms: np.ndarray) -> np.ndarray:
            return algorithms.sample_by_leverage(terms, epsilon=epsilon, rng=rng).weights

        # Half by leverage and half uniformly: alpha = 2.
        mixture = (np.linalg.qr(rows)[0] ** 2).sum(axis=1) / rows.shape[1] + 1 / len(rows)
        draws = math.ceil(4 * 8 * rows.shape[1] * math.log(rows.shape[1]) / epsilon**2)
        of_rows = rows_spectrum(ExactArray.of(rows))
        samplers: dict[str, tuple[Spectrum, Callable[[], np.ndarray]]] = {
            "kernel_260": (graph_spectrum(graph), partial(_sample, graph, rng, epsilon=epsilon)),
            "vectors": (of_rows, partial(on_terms, rows)),
            "vectors_rough_chances": (of_rows, partial(independent, mixture, draws, rng)),
            "psd_terms": (stack_spectrum(stack), partial(on_terms, stack)),
        }
        for name, (spectrum, sample) in samplers.items():
            with self.context.stage(name, "sampling") as progress:
                spectra = [spectrum(sample()) for _ in steps(self.settings.trials, progress)]
            yield self._trials(name, [float(abs(values - 1).max()) for values in spectra], epsilon)

    def against_independent_draws(self, asked: dict[str, Any]) -> Iterator[GraphSparsifier]:
        name, results = f"geometric_{self.settings.size}", self.context.results
        rng = self.context.rng(name)
        graph = instances.geometric(self.settings.size, rng)
        witness = self._sparsify(name, graph, asked, self.context.rng(f"{name} sample"))
        witness = self._with_resistances(witness)
        yield witness
        figures.add_sparsifier(results, witness, self.context.measured(witness))
        leverages = graph.weights * witness.resistances
        spectrum, rank = graph_spectrum(graph), round(leverages.sum())

        def median_kappa(sample: Callable[[], np.ndarray]) -> float:
            spectra = [spectrum(sample()) for _ in range(_REPEATS)]
            return float(np.median([s[-1] / s[0] if s[0] > 1e-9 else np.inf for s in spectra]))

        with self.context.stage(name, "comparing the samplers") as progress:
            for d in (_CURVE[at] for at in steps(len(_CURVE), progress)):
                ours = median_kappa(partial(_sample, graph, rng, d=d))
                theirs = median_kappa(partial(independent, leverages, d * rank, rng))
                cells = {"budget_mode": ours, "independent": theirs, "ratio": ours / theirs}
                results.add_row("samplers", d=d, **cells)
        results.shown["samplers"] = (
            f"Median kappa of {_REPEATS} samples of {name}, numerical, beside d rank independent "
            "draws by exact resistances. Infinite kappa means that the sample fell apart."
        )
        rows = results.tables["samplers"]
        series = [
            Series(key.replace("_", " "), _CURVE, [row[key] for row in rows], "markers")
            for key in ("budget_mode", "independent")
        ]
        panel = Panel(name, "$d$, edges for each vertex", r"median $\kappa$", series, True, True)
        caption = "Systematic sampling with restored degrees, against independent draws."
        results.plots.append(Plot("samplers", None, caption, [panel]))

    def _sparsify(
        self, name: str, graph: Edges, asked: dict[str, Any], rng: np.random.Generator
    ) -> GraphSparsifier:
        options: dict[str, Any] = asked | {"rng": rng, "max_work": self.settings.max_work}
        with self.context.stage(name, "sampling") as progress, as_input_error(name):
            found = algorithms.sparsify_graph(
                graph, method="resistance", **options, progress=progress
            )
        if "epsilon" in asked:
            guarantee = Guarantee.of(
                "sampling", **asked, alpha=1 if graph.size <= MAX_VERTICES else 3
            )
        elif "budget" in asked:
            guarantee = Guarantee.of("budget", r=asked["budget"])
        else:
            guarantee = Guarantee.of("budget", d=asked["d"])
        return GraphSparsifier(
            instance=name,
            guarantee=guarantee,
            graph=graph,
            sparsifier=found.graph,
            max_memory=self.settings.max_memory,
        )

    def _with_resistances(self, witness: GraphSparsifier) -> GraphSparsifier:
        ends = np.column_stack([witness.graph.tails, witness.graph.heads])
        with self.context.stage(witness.instance, "finding resistances"):
            return replace(
                witness, resistances=algorithms.effective_resistances(witness.graph, ends)
            )

    def _trials(
        self, name: str, errors: list[float], epsilon: float, size: int | None = None
    ) -> SamplingTrials:
        witness = SamplingTrials(instance=name, errors=np.array(errors), epsilon=epsilon, size=size)
        self.context.results.shown["trials"] = "The errors behind each statistical check."
        self.context.results.add_row(
            "trials",
            claim=witness.claim.name,
            instance=name,
            trials=len(errors),
            failures=sum(error > epsilon for error in errors),
            worst_error=max(errors),
            epsilon=epsilon,
        )
        return witness


def _sample(graph: Edges, rng: np.random.Generator, **asked: Any) -> np.ndarray:
    """The factor by which one sample multiplies each edge's weight."""
    found = algorithms.sparsify_graph(graph, **asked, method="resistance", rng=rng).graph
    return np.asarray(found.adjacency().tocsr()[graph.tails, graph.heads] / graph.weights)
