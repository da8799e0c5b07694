"""The witnesses of the four studies. Each `check` measures, and returns its figures by name."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.topics.conjectures import claims, cover_checks, measures, weight_checks
from harness.topics.conjectures.enumeration import MAX_COUNT, best_split
from harness.topics.conjectures.first_moment import estimated_excess
from harness.topics.conjectures.lower_bound import least_possible_kappa
from harness.topics.partitions.optimum import largest_norm
from harness.topics.partitions.partition_checks import split_norms
from harness.topics.sparsifiers.resistance_checks import check_edges
from harness.verify.bounds import Interval, Quantity
from harness.verify.checks import Claim, Evidence
from harness.verify.measurements import Measure
from harness.verify.spectral import graph_extremes
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import float_frame, spanning_columns

# Empty if the witness is not valid.
Figures = dict[str, Any]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Measured(Witness[Figures]):
    @property
    def file_name(self) -> str:
        """Several studies may have the same instance, a user's input."""
        return f"{self.kind}_{self.instance}"

    def _is_rejected(self, findings: Findings, claim: Claim, faults: int) -> bool:
        if faults:
            findings.checks.append(claim.judge(self.instance, faults))
        return bool(faults)

    def _record(
        self, findings: Findings, measure: Measure, value: Quantity, evidence: Evidence = "proved"
    ) -> Fraction:
        measurement = measure.of(self.instance, value, evidence=evidence)
        findings.measurements.append(measurement)
        return measurement.value


@dataclass(frozen=True, eq=False, kw_only=True)
class CompleteApproximations(_Measured):
    """Graphs on `size` vertices with an average degree of at most `degree`, by kind."""

    kind = "complete_approximations"
    corruptions = (
        Corruption(
            description="the graphs have more edges than their average degree allows",
            change=lambda w: replace(w, degree=w.degree - 1),
            violates="valid_expanders",
            experiment="conjectures",
            instance="degree4_n8",
        ),
    )

    size: int
    degree: int
    graphs: dict[str, Edges]

    def check(self, findings: Findings) -> Figures:
        whole, figures = Edges.complete(self.size), {}
        faults = sum(self._faults(kind, graph, whole) for kind, graph in self.graphs.items())
        if self._is_rejected(findings, claims.VALID_EXPANDERS, faults):
            return {}
        for kind, graph in self.graphs.items():
            with findings.stage("proving"):
                extremes = graph_extremes(whole, graph)
            measure = measures.EXPANDER_KAPPAS[kind]
            figures[kind] = self._record(findings, measure, extremes.kappa, extremes.evidence)
        bound = least_possible_kappa(self.size, self.degree)
        figures["lower_bound"] = self._record(findings, measures.LEAST_POSSIBLE_KAPPA, bound)
        return figures

    def _faults(self, kind: str, graph: Edges, whole: Edges) -> int:
        places = whole.places(graph.tails, graph.heads)
        if graph.size != self.size or not len(graph) or (places < 0).any():
            return 1
        degrees = np.bincount(np.r_[graph.tails, graph.heads], minlength=self.size)
        faults = [
            len(np.unique(places)) < len(places),
            not (np.isfinite(graph.weights) & (graph.weights > 0)).all(),
            degrees.sum() > self.degree * self.size,
            kind != "weighted" and len(np.unique(graph.weights)) > 1,
            kind == "regular" and bool((degrees != self.degree).any()),
        ]
        return int(sum(faults))


@dataclass(frozen=True, eq=False, kw_only=True)
class LeverageWeights(_Measured):
    """A sparsifier's free `multipliers`, and the terms `rechosen` to suit forced ones.

    A graph's leverages come from its `resistances`, which are tested first. A leverage above `cap`
    is taken as `cap`.
    """

    kind = "leverage_weights"
    corruptions = (
        Corruption(
            description="every term is kept",
            change=lambda w: replace(w, multipliers=w.multipliers + 1),
            violates="valid_multipliers",
            experiment="conjectures",
            instance="power_law_d2",
        ),
    )

    terms: ExactArray | Edges
    budget: int
    cap: float
    multipliers: np.ndarray
    rechosen: list[int]
    resistances: np.ndarray | None = None

    def check(self, findings: Findings) -> Figures:
        if self._is_rejected(findings, claims.VALID_MULTIPLIERS, self._faults()):
            return {}
        if (leverages := self._leverages(findings)) is None:
            return {}
        forced, kept = weight_checks.forced_multipliers(leverages, self.cap), self.multipliers > 0
        choices = {
            "free": self.multipliers,
            "forced": forced * kept,
            "rechosen": forced * np.isin(np.arange(len(forced)), self.rechosen),
        }
        figures: Figures = {}
        with findings.stage("proving"):
            prove = weight_checks.prover(self.terms)
            for kind, multipliers in choices.items():
                extremes, measure = prove(multipliers), measures.WEIGHT_KAPPAS[kind]
                figures[kind] = self._record(findings, measure, extremes.kappa, extremes.evidence)
        kept &= forced > 0
        pair = self.multipliers[kept], forced[kept]
        figures["spread"] = self._record(
            findings, measures.WEIGHT_SPREAD, weight_checks.spread(*pair)
        )
        if (exponent := weight_checks.exponent(*pair)) is not None:
            figures["exponent"] = self._record(findings, measures.WEIGHT_EXPONENT, exponent)
        return figures | {"leverages": leverages}

    def _faults(self) -> int:
        count, multipliers = len(self.terms), self.multipliers
        faults = [
            multipliers.shape != (count,),
            not (np.isfinite(multipliers) & (multipliers >= 0)).all(),
            not 0 < np.count_nonzero(multipliers) <= self.budget,
            not 0 < len(self.rechosen) <= self.budget,
            len(set(self.rechosen) & set(range(count))) < len(self.rechosen),
        ]
        return sum(faults)

    def _leverages(self, findings: Findings) -> np.ndarray | None:
        if not isinstance(self.terms, Edges):
            return np.asarray((abs(float_frame(self.terms)) ** 2).sum(axis=1))
        resistances = np.zeros(0) if self.resistances is None else self.resistances
        checks = check_edges(self.instance, self.terms, resistances)
        if failed := [check for check in checks if check.verdict != "holds"]:
            findings.checks += failed
            return None
        return np.asarray(self.terms.weights * resistances)


@dataclass(frozen=True, eq=False, kw_only=True)
class ColumnCovers(_Measured):
    """By method, a set's number for each column. No two `conflicting` columns can share a set."""

    kind = "column_covers"
    corruptions = (
        Corruption(
            description="two sets of the smallest cover are joined",
            change=lambda w: replace(w, covers={"regrouped": _joined(w.covers["regrouped"])}),
            violates="valid_cover",
            experiment="conjectures",
            instance="gaussian_n4_0",
        ),
    )

    matrix: ExactArray
    epsilon: Fraction
    covers: dict[str, list[int]]
    conflicting: list[int]

    def check(self, findings: Findings) -> Figures:
        matrix, epsilon = self.matrix, self.epsilon
        with findings.stage("proving"):
            faults = cover_checks.conflict_faults(matrix, self.conflicting, epsilon) + sum(
                cover_checks.cover_faults(matrix, labels, epsilon)
                for labels in self.covers.values()
            )
        if self._is_rejected(findings, claims.VALID_COVER, faults):
            return {}
        rank = len(spanning_columns(matrix))
        needed = max(math.ceil(Fraction(matrix.shape[1], rank)), len(self.conflicting))
        norm = float(np.linalg.norm(cover_checks.unit_columns(matrix), 2))
        figures: Figures = {
            "rank": rank,
            "squared_norm": self._record(findings, measures.SQUARED_NORM, norm**2),
        }
        for method, labels in self.covers.items():
            figures[method] = self._record(findings, measures.COVER_SIZES[method], len(set(labels)))
        return figures | {"needed": self._record(findings, measures.SETS_NEEDED, needed)}


def _joined(labels: list[int]) -> list[int]:
    return [max(label, 1) for label in labels]


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchedSplit(_Measured):
    """The search's split of `rows`, and random ones. The checker enumerates the optimum itself."""

    kind = "searched_split"
    corruptions = (
        Corruption(
            description="a row is in a third part",
            change=lambda w: replace(w, labels=[2, *w.labels[1:]]),
            violates="valid_splits",
            experiment="conjectures",
            instance="n2_m8_0",
        ),
    )

    rows: ExactArray
    labels: list[int]
    random_labels: np.ndarray

    def check(self, findings: Findings) -> Figures:
        splits = [np.array(self.labels), *self.random_labels]
        faults = sum(len(s) != len(self.rows) or not np.isin(s, [0, 1]).all() for s in splits)
        if self._is_rejected(findings, claims.VALID_SPLITS, faults):
            return {}
        frame = float_frame(self.rows)
        leverages = (abs(frame) ** 2).sum(axis=1)
        random = np.median([largest_norm(frame, labels) for labels in self.random_labels]) - 0.5
        with findings.stage("proving"):
            excess = self._excess(splits[0])
        figures: Figures = {
            "rank": frame.shape[1],
            "largest_leverage": float(leverages.max()),
            "random": self._record(findings, measures.RANDOM_EXCESS, float(random)),
            "search": self._record(findings, measures.SEARCH_EXCESS, excess),
        }
        if len(frame) <= MAX_COUNT:
            with findings.unless_too_large(self.instance, "the optimum"):
                with findings.stage("enumerating"):
                    best = best_split(frame, splits[0])
                optimum = excess if np.array_equal(best, splits[0]) else self._excess(best)
                figures["optimum"] = self._record(findings, measures.OPTIMAL_EXCESS, optimum)
        if self.rows.imag is None:
            estimate = estimated_excess(leverages, frame.shape[1])
            figures["estimate"] = self._record(findings, measures.ESTIMATED_EXCESS, estimate)
        return figures

    def _excess(self, labels: np.ndarray) -> Interval:
        norm, half = split_norms(self.rows, labels, 2).largest, Fraction(1, 2)
        return Interval(max(norm.lower, half) - half, norm.upper - half)


WITNESSES = [CompleteApproximations, LeverageWeights, ColumnCovers, SearchedSplit]
