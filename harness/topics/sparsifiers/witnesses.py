"""Sparsifiers of graphs, sums and hypergraphs; expanders; and resistances."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.formats.answers import Answer, AnswerFiles, RowNames, VertexNames, by_row
from harness.results import Skip
from harness.topics.sparsifiers import claims, resistance_checks
from harness.topics.sparsifiers.expander_checks import check_expanders
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.history_checks import (
    Spectrum,
    Steps,
    check_history,
    graph_spectrum,
    rows_spectrum,
)
from harness.topics.sparsifiers.spectrum_checks import (
    Verified,
    check_graph,
    check_hypergraph,
    check_sums,
)
from harness.topics.sparsifiers.use_checks import Uses, check_uses
from harness.verify import bounds
from harness.verify.checks import Claim
from harness.verify.spectral import MAX_MEMORY, UNBOUNDED, Extremes
from harness.verify.statistics import ProbabilityTest
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Sparsifier(Witness[Verified]):
    """`history` has the steps of a schedule that records them."""

    guarantee: Guarantee
    history: Steps | None = None

    def _replay(self, findings: Findings, spectrum: Spectrum, count: int, history: Steps) -> None:
        with findings.stage("replaying the steps") as progress:
            findings.checks += check_history(self.instance, spectrum, count, history, progress)


def _with_a_weak_vertex(witness: Any) -> Any:
    edges, vertex = witness.sparsifier, witness.uses.pairs[0, 0]
    factors = np.where((edges.tails == vertex) | (edges.heads == vertex), 0.01, 1)
    return _with_weights_times(witness, factors)


def _with_weights_times(witness: Any, factors: Any) -> Any:
    edges = witness.sparsifier
    return replace(witness, sparsifier=edges.reweighted(edges.weights * factors))


def _with_one_weight_a_float_larger(witness: Any) -> Any:
    weights = witness.sparsifier.weights.copy()
    weights[0] = np.nextafter(weights[0], np.inf)
    return replace(witness, sparsifier=witness.sparsifier.reweighted(weights))


def _with_one_more_row(witness: Any) -> Any:
    weights = witness.weights.copy()
    weights[weights.argmin()] = weights.max()
    return replace(witness, weights=weights)


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphSparsifier(Sparsifier):
    """Each of `costs`, like `resistances`, has a value for every edge of the graph.

    `max_memory` is the bytes that a sparse proof may take.
    """

    kind = "graph"
    answer_fields = ("sparsifier", "resistances")
    corruptions = (
        Corruption(
            description="the weights are 0.1% too light",
            change=lambda w: _with_weights_times(w, 0.999),
            violates="bss_lower",
            experiment="bss",
            instance="complete_30",
        ),
        *(
            Corruption(
                description=description,
                change=change,
                violates=claim,
                experiment="bss",
                instance="complete_30_equal",
            )
            for claim, description, change in [
                ("one_weight", "one weight is a float larger", _with_one_weight_a_float_larger),
                ("equal_lower", "the weight is 0.1% less", lambda w: _with_weights_times(w, 0.999)),
                (
                    "equal_upper",
                    "the weight is 5 times as large",
                    lambda w: _with_weights_times(w, 5),
                ),
            ]
        ),
        *(
            Corruption(
                description="the edges at one vertex are a hundredth as heavy",
                change=_with_a_weak_vertex,
                violates=claim.name,
                experiment="bss",
                instance="barbell_30",
            )
            for claim in (claims.CUTS, claims.EIGENVALUES, claims.RESISTANCES)
        ),
        Corruption(
            description="the same iterate took three times the iterations",
            change=lambda w: replace(w, uses=replace(w.uses, iterations=3 * w.uses.iterations)),
            violates=claims.ITERATIONS.name,
            experiment="bss",
            instance="barbell_30",
        ),
    )

    graph: Edges
    sparsifier: Edges
    costs: list[np.ndarray] = field(default_factory=list)
    resistances: np.ndarray | None = None
    names: VertexNames | None = None
    uses: Uses | None = None
    max_memory: float = MAX_MEMORY

    def check(self, findings: Findings) -> Verified:
        name, graph = self.instance, self.graph
        with findings.stage("proving"):
            verified = check_graph(
                name,
                graph,
                self.sparsifier,
                self.guarantee,
                costs=self.costs,
                max_memory=self.max_memory,
            )
            findings.checks += verified.checks
            if self.resistances is not None:
                findings.checks += resistance_checks.check_edges(name, graph, self.resistances)
        if verified.unmeasured:
            findings.skips.append(Skip(name, "measuring kappa", verified.unmeasured))
        if self.history is not None:
            self._replay(findings, graph_spectrum(graph), len(graph), self.history)
        extremes = verified.extremes
        if extremes is not None and extremes.reason:
            findings.skips.append(Skip(name, "proving kappa", extremes.reason))
        if self.uses is None or extremes is None or extremes.kappa.upper >= UNBOUNDED:
            return verified
        # An estimate is from inside, so it is given the room by which it may fall short.
        kappa = extremes.kappa.upper * (1 if extremes.evidence == "proved" else Fraction(101, 100))
        if not self.guarantee.theorem.has_one_weight:
            kappa = min(kappa, self.guarantee.allowed_kappa(verified.ranks) or kappa)
        with findings.stage("comparing"):
            found = check_uses(name, graph, self.sparsifier, self.uses, kappa, extremes.evidence)
        findings.checks += found.checks
        findings.skips += found.skips
        return replace(verified, comparison=found)

    def answer_files(self) -> dict[str, Answer]:
        assert self.names is not None
        names, edges = self.names, self.sparsifier
        files: dict[str, Answer] = {"sparsifier.csv": names.table(edges, weight=edges.weights)}
        if names.places is None:
            files["sparsifier.mtx"] = edges
            files["vertices.csv"] = {"index": range(edges.size), "label": names.labels}
        else:
            places = np.array(names.places)
            ends = places[edges.tails], places[edges.heads]
            files["sparsifier.mtx"] = Edges(names.size, *ends, edges.weights)
        if self.resistances is not None:
            files["resistances.csv"] = names.table(self.graph, resistance=self.resistances)
        return files

    def with_answers(self, files: AnswerFiles) -> Self:
        assert self.names is not None
        table, resistances = files.table("sparsifier.csv"), None
        edges = Edges(self.graph.size, *self.names.ends_in(table), table.numbers("weight", float))
        if "resistances.csv" in files:
            table = files.table("resistances.csv")
            places = self.graph.places(*self.names.ends_in(table))
            values = table.numbers("resistance", float)
            resistances = by_row(places, values, len(self.graph), np.nan)
        return replace(self, sparsifier=edges, resistances=resistances)


@dataclass(frozen=True, eq=False, kw_only=True)
class SumSparsifier(Sparsifier):
    """A family is rows or a stack of matrices. `upper` may also be "lower" or "coordinates"."""

    kind = "sums"
    answer_fields = ("weights",)
    corruptions = (
        Corruption(
            description="the weights are doubled",
            change=lambda w: replace(w, weights=2 * w.weights),
            violates="psd_upper",
            experiment="psd_sums",
            instance="low_rank",
        ),
        Corruption(
            description="one more row is kept",
            change=_with_one_more_row,
            violates="equal_terms",
            experiment="bss",
            instance="unit_30_equal",
        ),
    )

    lower: ExactArray
    upper: ExactArray | str = "lower"
    weights: np.ndarray
    names: RowNames = field(default_factory=RowNames)

    def check(self, findings: Findings) -> Verified:
        by_name = {"lower": self.lower, "coordinates": None}
        upper = by_name[self.upper] if isinstance(self.upper, str) else self.upper
        with findings.stage("proving"):
            verified = check_sums(self.instance, self.lower, upper, self.weights, self.guarantee)
        findings.checks += verified.checks
        if self.history is not None:
            self._replay(findings, rows_spectrum(self.lower), len(self.lower), self.history)
        return verified

    def answer_files(self) -> dict[str, Answer]:
        return {"weights.csv": self.names.table(np.flatnonzero(self.weights), weight=self.weights)}

    def with_answers(self, files: AnswerFiles) -> Self:
        table = files.table("weights.csv")
        rows, weights = self.names.rows_in(table), table.numbers("weight", float)
        return replace(self, weights=by_row(rows, weights, len(self.lower), 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class HypergraphSparsifier(Sparsifier):
    """`weights` multiply the `hyperedge_weights`."""

    kind = "hypergraph"
    corruptions = (
        Corruption(
            description="the weights are a twentieth",
            change=lambda w: replace(w, weights=w.weights / 20),
            violates="hypergraph_lower",
            experiment="psd_sums",
            instance="hypergraph",
        ),
    )

    hyperedges: list[list[int]]
    hyperedge_weights: np.ndarray
    weights: np.ndarray

    def check(self, findings: Findings) -> Verified:
        with findings.stage("proving"):
            verified = check_hypergraph(
                self.instance, self.hyperedges, self.hyperedge_weights, self.weights, self.guarantee
            )
        findings.checks += verified.checks
        return verified


@dataclass(frozen=True, eq=False, kw_only=True)
class Expanders(Witness[dict[str, Extremes]]):
    """Three graphs with equally many edges, to hold against the complete graph."""

    kind = "expanders"
    corruptions = (
        Corruption(
            description="an edge is missing",
            change=lambda w: replace(w, ramanujan=w.ramanujan[1:]),
            violates="is_regular",
            experiment="ramanujan",
            instance="paley_13",
        ),
    )

    degree: int
    guarantee: Guarantee
    ramanujan: Edges
    random: Edges
    sparsifier: Edges

    def check(self, findings: Findings) -> dict[str, Extremes]:
        graphs = {"ramanujan": self.ramanujan, "random": self.random, "sparsifier": self.sparsifier}
        with findings.stage("proving"):
            checks, spectra = check_expanders(self.instance, graphs, self.degree, self.guarantee)
        findings.checks += checks
        return spectra


@dataclass(frozen=True, eq=False, kw_only=True)
class Resistances(Witness[np.ndarray]):
    """The `resistances` of all pairs u < v. The check gives the true ones."""

    kind = "resistances"
    corruptions = (
        Corruption(
            description="the resistances are off by a millionth",
            change=lambda w: replace(w, resistances=w.resistances * 1.000001),
            violates="resistance_error",
            experiment="resistance",
            instance="cycle",
        ),
    )

    graph: Edges
    resistances: np.ndarray

    def check(self, findings: Findings) -> np.ndarray:
        graph, pairs = self.graph, Edges.complete(self.graph.size)
        known = resistance_checks.by_inversion(graph)[pairs.tails, pairs.heads]
        findings.checks.append(
            resistance_checks.check_known(self.instance, self.resistances, known)
        )
        of_edges = self.resistances[pairs.places(graph.tails, graph.heads)]
        findings.checks += resistance_checks.check_edges(self.instance, graph, of_edges)
        return np.asarray(known)


@dataclass(frozen=True, eq=False, kw_only=True)
class SamplingTrials(Witness[None]):
    """The `errors` of independent sketches of a graph of this `size`, or else of samples."""

    kind = "sampling_trials"
    corruptions = (
        Corruption(
            description="there are forty times the errors, each ten times as large",
            change=lambda w: replace(w, errors=np.tile(10 * w.errors, 40)),
            violates="sampling_succeeds",
            experiment="resistance",
            instance="vectors",
        ),
    )

    errors: np.ndarray
    epsilon: float
    size: int | None = None

    @property
    def claim(self) -> Claim:
        return claims.SAMPLING_SUCCEEDS if self.size is None else claims.SKETCH

    @property
    def file_name(self) -> str:
        return f"{self.instance}_{self.claim.name}"

    def check(self, findings: Findings) -> None:
        values = {} if self.size is None else {bounds.n: self.size}
        failures = ~(self.errors <= self.epsilon)
        findings.tests.append(ProbabilityTest(self.claim, self.instance, failures, values))


WITNESSES = [
    GraphSparsifier,
    SumSparsifier,
    HypergraphSparsifier,
    Expanders,
    Resistances,
    SamplingTrials,
]
