"""Sparsifying by effective resistances.

An edge's weight times its resistance is its leverage, and sampling edges by leverage gives a
sparsifier with a factor log n more edges than the barrier method, in nearly linear time. A few
Laplacian solves estimate every resistance at once. The theorem's sample is larger than most real
graphs, so there is also a mode that keeps a budget of edges and measures kappa afterwards.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import algorithms
from algorithms.inputs.graphs import MAX_VERTICES, Edges
from algorithms.sampling import independent
from algorithms.targets import Request
from harness.context import Context
from harness.errors import as_input_error, require_between
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.witnesses import Arrays
from harness.instances import graphs
from harness.instances.circuits import circuits
from harness.instances.sums import psd_terms, uneven_rows
from harness.report import sparsifiers as figures
from harness.results import Panel, Plot, Results, Series
from harness.verify import bounds, guarantees, resistances, tails
from harness.verify.checks import Claim
from harness.verify.history import Spectrum, graph_spectrum, rows_spectrum, stack_spectrum
from harness.verify.sparsifiers import CONNECTED, check_graph
from harness.verify.statistics import Confidence
from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_at_most, steps

READS_INPUT = True
_DEFAULT_D = 10
_CURVE = [5, 7, 10, 15, 20]
_REPEATS = 3
_SKETCH_EPSILON, _SAMPLING_EPSILON = 0.5, 0.7


@dataclass
class Settings:
    d: float | None
    epsilon: float | None
    budget: int | None
    max_work: float
    size: int
    trials: int
    read: GraphOptions

    def __post_init__(self) -> None:
        with as_input_error("experiment settings"):
            Request(self.d, self.epsilon, self.budget)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_between("experiment.size", self.size, 100, MAX_VERTICES)
        require_between("experiment.trials", self.trials, 1, 10_000)


def run(settings: Settings, context: Context) -> Results:
    study = _Study(settings, context, Results(), Confidence(6))
    chosen = {key: getattr(settings, key) for key in ("d", "epsilon", "budget")}
    asked = {key: value for key, value in chosen.items() if value is not None} or {"d": _DEFAULT_D}
    if context.source is not None:
        study.users_graph(asked)
    else:
        study.results.notes.append(study.confidence.note)
        study.exact_and_sketched()
        study.theorem_mode()
        study.against_independent_draws(asked)
    return study.results


@dataclass
class _Study:
    settings: Settings
    context: Context
    results: Results
    confidence: Confidence

    def users_graph(self, asked: dict[str, Any]) -> None:
        reader = partial(read_graph, for_dense_method=False)
        name, file = self.context.read(reader, self.settings.read, self.results)
        graph = file.edges
        sparsifier = self._sparsify(name, "input", graph, asked)
        self.results.witness("input", name, labels=file.labels)
        figures.add_graph_answer(self.results, file, sparsifier)
        figures.describe(self.results, "edges")
        with self.results.unless_too_large(name, "the table of exact resistances"):
            require_at_most("the number of vertices", graph.size, MAX_VERTICES)
            found = self._edge_resistances(name, graph)
            self.results.answers["resistances"] = figures.edge_table(file, graph, resistance=found)
        with self.context.stage(name, "laying out the graph"):
            self.results.plots.append(
                figures.before_and_after(name, graph, sparsifier, self.context.seed)
            )

    def exact_and_sketched(self) -> None:
        series = []
        for name, (graph, closed_form) in circuits(self.context.rng("circuits")).items():
            pairs = np.column_stack(np.triu_indices(graph.size, 1))
            known = (resistances.by_inversion(graph) if closed_form is None else closed_form)[
                *pairs.T
            ]
            found = algorithms.effective_resistances(graph, pairs)
            self.results.checks.append(resistances.check_known(name, found, known))
            self._edge_resistances(name, graph)
            answer = Arrays(all_pairs=found)
            self.results.witness(name, name, kind="resistances", graph=graph, resistances=answer)
            if closed_form is not None:
                continue
            errors, rng = [], self.context.rng(name)
            with self.context.stage(name, "sketching") as progress:
                for _ in steps(max(1, self.settings.trials // 3), progress):
                    found = algorithms.effective_resistances(
                        graph, pairs, epsilon=_SKETCH_EPSILON, rng=rng
                    )
                    errors.append(resistances.largest_error(found, known))
            self._test(tails.SKETCH, name, errors, _SKETCH_EPSILON, {bounds.n: graph.size})
            ratios = np.sort(found[np.isfinite(known)] / known[np.isfinite(known)])
            series.append(Series(name, np.linspace(0, 1, len(ratios)).tolist(), ratios.tolist()))
        series += [
            Series(r"$1 \pm \varepsilon$", [0, 1], [1 + side * _SKETCH_EPSILON] * 2, "bound")
            for side in (1, -1)
        ]
        panel = Panel("", "share of the pairs", "sketched over exact resistance", series)
        self.results.plots.append(
            Plot("sketch", tails.SKETCH, "One sketch of each graph, over all pairs.", [panel])
        )

    def theorem_mode(self) -> None:
        rng, epsilon = self.context.rng("theorem"), _SAMPLING_EPSILON
        graph, rows = graphs.kernel(260, rng), uneven_rows(10, 4_000, rng)
        stack = psd_terms(5, 400, rng, rank=3)
        self._sparsify("kernel_260", "kernel_260", graph, {"epsilon": epsilon})

        def on_graph() -> np.ndarray:
            found = algorithms.sparsify_graph(graph, epsilon=epsilon, method="resistance", rng=rng)
            return np.asarray(
                found.graph.adjacency().tocsr()[graph.tails, graph.heads] / graph.weights
            )

        def on_terms(terms: np.ndarray) -> np.ndarray:
            return algorithms.sample_by_leverage(terms, epsilon=epsilon, rng=rng).weights

        # Half by leverage and half uniformly: alpha = 2.
        mixture = (np.linalg.qr(rows)[0] ** 2).sum(axis=1) / rows.shape[1] + 1 / len(rows)
        draws = math.ceil(4 * 8 * rows.shape[1] * math.log(rows.shape[1]) / epsilon**2)
        of_rows = rows_spectrum(ExactArray.of(rows))
        samplers: dict[str, tuple[Spectrum, Any]] = {
            "kernel_260": (graph_spectrum(graph), on_graph),
            "vectors": (of_rows, partial(on_terms, rows)),
            "vectors_rough_chances": (of_rows, partial(independent, mixture, draws, rng)),
            "psd_terms": (stack_spectrum(stack), partial(on_terms, stack)),
        }
        for name, (spectrum, sample) in samplers.items():
            with self.context.stage(name, "sampling") as progress:
                errors = [
                    float(abs(spectrum(sample()) - 1).max())
                    for _ in steps(self.settings.trials, progress)
                ]
            self._test(tails.SAMPLING, name, errors, epsilon, {})

    def against_independent_draws(self, asked: dict[str, Any]) -> None:
        name = f"geometric_{self.settings.size}"
        rng = self.context.rng(name)
        graph = graphs.geometric(self.settings.size, rng)
        self._sparsify(name, name, graph, asked)
        found = self._edge_resistances(name, graph)
        self.results.witness(name, name, resistances=Arrays(edges=found))
        leverages = graph.weights * found
        spectrum, rank = graph_spectrum(graph), round(leverages.sum())

        def median_kappa(sample: Any) -> float:
            spectra = [spectrum(sample()) for _ in range(_REPEATS)]
            return float(np.median([s[-1] / s[0] if s[0] > 1e-9 else np.inf for s in spectra]))

        def within_budget(d: int) -> np.ndarray:
            found = algorithms.sparsify_graph(graph, d=d, method="resistance", rng=rng).graph
            return np.asarray(found.adjacency().tocsr()[graph.tails, graph.heads] / graph.weights)

        with self.context.stage(name, "comparing the samplers") as progress:
            for d in (_CURVE[at] for at in steps(len(_CURVE), progress)):
                ours = median_kappa(partial(within_budget, d))
                theirs = median_kappa(partial(independent, leverages, d * rank, rng))
                self.results.add_row(
                    "samplers", d=d, budget_mode=ours, independent=theirs, ratio=ours / theirs
                )
        rows = self.results.tables["samplers"]
        self.results.shown["samplers"] = (
            f"Median kappa of {_REPEATS} samples of {name}, numerical, beside d rank independent "
            "draws by exact resistances. Infinite kappa means that the sample fell apart."
        )
        series = [
            Series(key.replace("_", " "), _CURVE, [row[key] for row in rows], "markers")
            for key in ("budget_mode", "independent")
        ]
        panel = Panel(name, "$d$, edges for each vertex", r"median $\kappa$", series, True, True)
        caption = "Systematic sampling with restored degrees, against independent draws."
        self.results.plots.append(Plot("samplers", CONNECTED, caption, [panel]))

    def _sparsify(self, name: str, file: str, graph: Edges, asked: dict[str, Any]) -> Edges:
        options: dict[str, Any] = {
            "rng": self.context.rng(f"{file} sample"),
            "max_work": self.settings.max_work,
        }
        with self.context.stage(name, "sampling") as progress, as_input_error(name):
            found: Edges = algorithms.sparsify_graph(
                graph, method="resistance", **asked, **options, progress=progress
            ).graph
        if "epsilon" in asked:
            guarantee = guarantees.SAMPLING.at(
                **asked, alpha=1 if graph.size <= MAX_VERTICES else 3
            )
        else:
            guarantee = guarantees.BUDGET.at(
                **{"r" if key == "budget" else key: v for key, v in asked.items()}
            )
        with self.context.stage(name, "measuring kappa"):
            figures.record(
                self.results, name, check_graph(name, graph, found, guarantee), guarantee
            )
        self.results.witness(file, name, kind="graph", guarantee=guarantee.stored(), graph=graph)
        if file != "input":
            self.results.witness(file, name, sparsifier=found)
        return found

    def _edge_resistances(self, name: str, graph: Edges) -> np.ndarray:
        with self.context.stage(name, "finding resistances"):
            found = algorithms.effective_resistances(
                graph, np.column_stack([graph.tails, graph.heads])
            )
        self.results.checks += resistances.check_edges(name, graph, found)
        return found

    def _test(
        self, claim: Claim, name: str, errors: list[float], epsilon: float, values: Any
    ) -> None:
        failures = np.array(errors) > epsilon
        self.results.checks.append(
            claim.judge(name, self.confidence.least_probability(failures), values)
        )
        self.results.witness(
            f"{name}_{claim.name}",
            name,
            kind="trials",
            claim=claim.name,
            epsilon=epsilon,
            errors=errors,
        )
        self.results.shown["trials"] = "The errors behind each statistical check."
        self.results.add_row(
            "trials",
            claim=claim.name,
            instance=name,
            trials=len(errors),
            failures=int(failures.sum()),
            worst_error=max(errors),
            epsilon=epsilon,
        )
