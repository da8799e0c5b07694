"""Sparsifying sums of positive semidefinite matrices.

The barrier method does not need its terms to have rank one. So it also sparsifies a hypergraph,
whose terms are cliques, and a graph together with costs or colour classes, where each edge's term
carries its share of every total on an extra diagonal block.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import InputError, as_input_error, require_between, require_proportion
from harness.formats.answers import RowNames
from harness.formats.read_table import read_table, semidefinite_stack
from harness.formats.table import TableOptions
from harness.results import Panel, Plot, Results, Series
from harness.topics.sparsifiers.claims import THEOREMS
from harness.topics.sparsifiers.figures import add_sparsifier
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import hyperedges, kernel, psd_terms
from harness.topics.sparsifiers.witnesses import (
    GraphSparsifier,
    HypergraphSparsifier,
    Sparsifier,
    SumSparsifier,
)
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


def run(settings: Settings, context: Context) -> Iterator[Sparsifier]:
    study = _Study(settings, context)
    for witness in study.generated() if context.source is None else [study.users_stack()]:
        yield witness
        add_sparsifier(context.results, witness, context.measured(witness), "matrices")
    if context.source is None:
        context.results.plots.append(_plot(context.results, settings.epsilon))


@dataclass
class _Study:
    settings: Settings
    context: Context

    def generated(self) -> Iterator[Sparsifier]:
        size, count = self.settings.dimension, self.settings.count
        families: dict[str, dict[str, Any]] = {
            "low_rank": {"rank": 3},
            "any_rank": {"rank": size},
            "complex": {"rank": 3, "is_complex": True},
            "singular_sum": {"rank": 3, "span": size // 2},
            "two_families": {"rank": 3},
        }
        for name, shape in families.items():
            stack = ExactArray.of(psd_terms(size, count, self.context.rng(name), **shape))
            if name == "two_families":
                yield self._sums(name, stack[:, 1:, 1:], stack[:, :-1, :-1])
            else:
                yield self._sums(name, stack)
        yield self._graph_with_totals("costs")
        yield self._graph_with_totals("colours")
        yield self._hypergraph("hypergraph")

    def users_stack(self) -> Sparsifier:
        name, table = self.context.read(read_table, self.settings.read)
        if len(table.values.shape) != 3:
            raise InputError(
                f"{name} is a table, not a stack of matrices; for its rows as vectors, "
                "use experiment=bss experiment.vectors=true"
            )
        stack = semidefinite_stack(name, table, self.context.results.notes, max_dimension=MAX_RANK)
        return replace(self._sums(name, stack), is_input=True, names=RowNames.of(table))

    def _sums(self, name: str, lower: ExactArray, upper: ExactArray | None = None) -> SumSparsifier:
        return SumSparsifier(
            instance=name,
            guarantee=Guarantee.of("psd", epsilon=self.settings.epsilon),
            lower=lower,
            upper="lower" if upper is None else upper,
            weights=self._sparsify(name, algorithms.sparsify_psd, lower, upper=upper).weights,
        )

    def _graph_with_totals(self, name: str) -> GraphSparsifier:
        rng = self.context.rng(name)
        graph = kernel(self.settings.size, rng)
        options: dict[str, Any]
        if name == "costs":
            # The second falls on the lightest edges, which the Laplacian alone would drop.
            costs = [rng.exponential(size=len(graph)), 1 / graph.weights]
            options = {"costs": [graph.reweighted(cost).adjacency() for cost in costs]}
        else:
            colours = np.minimum(rng.geometric(0.7, len(graph)), _COLOURS)
            costs = [(colours == colour).astype(float) for colour in np.unique(colours)]
            options = {"colours": graph.reweighted(colours).adjacency()}
        return GraphSparsifier(
            instance=name,
            guarantee=Guarantee.of("costs", epsilon=self.settings.epsilon),
            graph=graph,
            costs=costs,
            sparsifier=self._sparsify(name, algorithms.sparsify_with_costs, graph, **options).graph,
        )

    def _hypergraph(self, name: str) -> HypergraphSparsifier:
        rng = self.context.rng(name)
        members = hyperedges(self.settings.size, 2 * self.settings.count, rng)
        weights = rng.integers(1, 10, len(members)).astype(float)
        found = self._sparsify(name, algorithms.sparsify_hypergraph, members, weights=weights)
        return HypergraphSparsifier(
            instance=name,
            guarantee=Guarantee.of("hypergraph", epsilon=self.settings.epsilon),
            hyperedges=members,
            hyperedge_weights=weights,
            weights=found.weights,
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
    caption = "Each sparsifier's proved least and largest eigenvalue, within their bounds."
    return Plot("psd_sums", THEOREMS["psd"].upper, caption, [panel])
