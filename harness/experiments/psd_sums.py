"""Sparsifying sums of positive semidefinite matrices.

The barrier method does not need its terms to have rank one. So it also sparsifies a hypergraph,
whose terms are cliques, and a graph together with costs or colour classes, where each edge's term
carries its share of every total on an extra diagonal block.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import InputError, as_input_error, require_between, require_proportion
from harness.formats.read_table import read_table, semidefinite_stack
from harness.formats.table import TableOptions
from harness.instances import graphs
from harness.instances.sums import hyperedges, psd_terms
from harness.report import sparsifiers as figures
from harness.results import Panel, Plot, Results, Series
from harness.verify.guarantees import HYPERGRAPH, PSD, WITH_COSTS
from harness.verify.sparsifiers import check_graph, check_hypergraph, check_sums
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.exact.whitening import MAX_RANK

READS_INPUT = True
_COLOURS = 5


@dataclass
class Settings:
    epsilon: float
    max_work: float
    dimension: int
    count: int
    size: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_proportion("experiment.epsilon", self.epsilon)
        require_between("experiment.max_work", self.max_work, 0, 10**6)
        require_between("experiment.dimension", self.dimension, 2, 100)
        require_between("experiment.count", self.count, 1, MAX_ENTRIES // self.dimension**2)
        require_between("experiment.size", self.size, 5, 1_000)


def run(settings: Settings, context: Context) -> Results:
    study = _Study(settings, context, Results())
    results = study.results
    if context.source is not None:
        name, table = context.read(read_table, settings.read, results)
        if len(table.values.shape) != 3:
            raise InputError(
                f"{name} is a table, not a stack of matrices; for its rows as vectors, "
                "use experiment=bss experiment.vectors=true"
            )
        stack = semidefinite_stack(name, table, results.notes, max_dimension=MAX_RANK)
        weights = study.sums(name, "input", stack, None)
        results.answers["weights"] = table.answer(np.flatnonzero(weights), weight=weights)
        figures.describe(results, "matrices")
        return results

    size, count = settings.dimension, settings.count
    families: dict[str, dict[str, Any]] = {
        "low_rank": {"rank": 3},
        "any_rank": {"rank": size},
        "complex": {"rank": 3, "is_complex": True},
        "singular_sum": {"rank": 3, "span": size // 2},
        "two_families": {"rank": 3},
    }
    for name, shape in families.items():
        stack = ExactArray.of(psd_terms(size, count, context.rng(name), **shape))
        if name == "two_families":
            study.sums(name, name, stack[:, 1:, 1:], stack[:, :-1, :-1])
        else:
            study.sums(name, name, stack, None)
    study.graph_with_totals("costs")
    study.graph_with_totals("colours")
    study.hypergraph("hypergraph")
    results.plots.append(_plot(results, settings.epsilon))
    return results


@dataclass
class _Study:
    settings: Settings
    context: Context
    results: Results

    def sums(self, name: str, file: str, lower: ExactArray, upper: ExactArray | None) -> np.ndarray:
        weights = self._sparsify(name, algorithms.sparsify_psd, lower, upper=upper).weights
        guarantee = PSD.at(epsilon=self.settings.epsilon)
        with self.context.stage(name, "proving"):
            verified = check_sums(
                name, lower, lower if upper is None else upper, weights, guarantee
            )
        figures.record(self.results, name, verified, guarantee)
        self.results.witness(file, name, kind="sums", guarantee=guarantee.stored(), lower=lower)
        self.results.witness(file, name, upper="lower" if upper is None else upper)
        if file != "input":
            self.results.witness(file, name, weights=weights)
        return np.asarray(weights)

    def graph_with_totals(self, name: str) -> None:
        rng = self.context.rng(name)
        graph = graphs.kernel(self.settings.size, rng)

        def as_matrix(values: np.ndarray) -> Any:
            return graph.reweighted(values).adjacency()

        options: dict[str, Any]
        if name == "costs":
            # The second falls on the lightest edges, which the Laplacian alone would drop.
            costs = [rng.exponential(size=len(graph)), 1 / graph.weights]
            options = {"costs": [as_matrix(cost) for cost in costs]}
        else:
            colours = np.minimum(rng.geometric(0.7, len(graph)), _COLOURS)
            costs = [(colours == colour).astype(float) for colour in np.unique(colours)]
            options = {"colours": as_matrix(colours)}
        sparsifier = self._sparsify(name, algorithms.sparsify_with_costs, graph, **options).graph
        guarantee = WITH_COSTS.at(epsilon=self.settings.epsilon)
        with self.context.stage(name, "proving"):
            verified = check_graph(name, graph, sparsifier, guarantee, costs=costs)
        figures.record(self.results, name, verified, guarantee)
        self.results.witness(name, name, kind="graph", guarantee=guarantee.stored(), graph=graph)
        self.results.witness(name, name, costs=costs, sparsifier=sparsifier)

    def hypergraph(self, name: str) -> None:
        rng = self.context.rng(name)
        members = hyperedges(self.settings.size, 2 * self.settings.count, rng)
        weights = rng.integers(1, 10, len(members)).astype(float)
        found = self._sparsify(name, algorithms.sparsify_hypergraph, members, weights=weights)
        guarantee = HYPERGRAPH.at(epsilon=self.settings.epsilon)
        with self.context.stage(name, "proving"):
            verified = check_hypergraph(name, members, weights, found.weights, guarantee)
        figures.record(self.results, name, verified, guarantee)
        self.results.witness(name, name, kind="hypergraph", guarantee=guarantee.stored())
        self.results.witness(
            name, name, hyperedges=members, hyperedge_weights=weights, weights=found.weights
        )

    def _sparsify(self, name: str, algorithm: Any, instance: Any, **options: Any) -> Any:
        options |= {"epsilon": self.settings.epsilon, "max_work": self.settings.max_work}
        with self.context.stage(name, "sparsifying") as progress, as_input_error(name):
            return algorithm(instance, **options, progress=progress)


def _plot(results: Results, epsilon: float) -> Plot:
    rows = results.tables.get("sparsifiers", [])
    shares = [row["kept"] / row["terms"] for row in rows]
    series = [
        Series(
            row["instance"], [share] * 2, [float(row["least"]), float(row["largest"])], "markers"
        )
        for row, share in zip(rows, shares, strict=True)
    ]
    series += [
        Series(r"$1 \pm \varepsilon$", [0, max(shares, default=1) * 1.05], [1 + side] * 2, "bound")
        for side in (epsilon, -epsilon)
    ]
    panel = Panel("", "share of the terms kept", "extreme eigenvalues", series)
    return Plot(
        "psd_sums",
        PSD.upper,
        "Each sparsifier's proved least and largest eigenvalue, within their bounds.",
        [panel],
    )
