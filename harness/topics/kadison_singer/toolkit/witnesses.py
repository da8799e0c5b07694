"""What each tool of the toolkit is given, and what it answers."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.topics.kadison_singer.descent_checks import check_nodes
from harness.topics.kadison_singer.toolkit import (
    claims,
    convolution_checks,
    graph_checks,
    stability_checks,
)
from harness.topics.kadison_singer.toolkit.bivariate import Bivariate
from harness.topics.kadison_singer.toolkit.convolution_checks import characteristic, differences
from harness.topics.kadison_singer.toolkit.disc_checks import Disc, check_discs
from harness.topics.kadison_singer.toolkit.graph_checks import Signing
from harness.topics.kadison_singer.toolkit.identities import Identities
from harness.topics.kadison_singer.toolkit.instances import edges_of
from harness.topics.kadison_singer.toolkit.terms import Terms
from harness.verify.bounds import Interval
from harness.witness import Corruption, Findings, Witness
from polynomials import Polynomial, Root, is_real_rooted
from polynomials.exact.arrays import ExactArray
from polynomials.stable.stability import is_refuting_line

_TINY = Fraction(1, 10**30)


def _corruption(description: str, violates: str, instance: str, **changes: Any) -> Corruption:
    """Each of `changes` gives a field's new value from the honest witness."""
    return Corruption(
        description=description,
        change=lambda w: replace(w, **{key: change(w) for key, change in changes.items()}),
        violates=violates,
        experiment="interlacing",
        instance=instance,
    )


def _plus_a_large_constant(witness: "Determinant") -> Terms:
    p = witness.terms.polynomial()
    return Terms.of(p + 100 * p(witness.point))


@dataclass(frozen=True, eq=False, kw_only=True)
class Determinant(Witness[None]):
    """det(sum z_i A_i + B) for `pencil` = (A_1, ..., B), a point above its roots, and lines."""

    kind = "stable_polynomial"
    corruptions = (
        *(
            _corruption(
                "a large constant is added", claim, "real_n3_m3", terms=_plus_a_large_constant
            )
            for claim in ("barrier_values", "real_on_lines", "barrier_shape", "barrier_step")
        ),
        _corruption(
            "the point is reflected in the origin",
            "stays_above_roots",
            "real_n3_m3",
            point=lambda w: [-value for value in w.point],
        ),
    )

    pencil: ExactArray
    terms: Terms
    point: list[Fraction]
    lines: list[list[list[Fraction]]]

    def check(self, findings: Findings) -> None:
        name, p = self.instance, self.terms.polynomial()
        with findings.stage("checking barrier functions"):
            findings.checks.append(stability_checks.check_jacobi(name, p, self.pencil, self.point))
            findings.checks.append(stability_checks.check_lines(name, p, self.lines))
            findings.checks += stability_checks.check_barriers(name, p, self.point)


@dataclass(frozen=True, eq=False, kw_only=True)
class Refutation(Witness[None]):
    """A line on which a polynomial is not real-rooted."""

    kind = "refutation"
    corruptions = (
        _corruption(
            "the polynomial is xy - 1, which is stable",
            "line_refutes",
            "xy_plus_one",
            terms=lambda w: Terms.of(w.terms.polynomial() - 2),
        ),
    )

    terms: Terms
    point: list[Fraction]
    direction: list[Fraction]

    def check(self, findings: Findings) -> None:
        refutes = is_refuting_line(self.terms.polynomial(), (*self.point,), (*self.direction,))
        findings.checks.append(claims.LINE_REFUTES.judge(self.instance, int(not refutes)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Convolution(Witness[list[list[Root]]]):
    """`result` is from p and q. If small, those are from A A^T and B B^T, for the two `factors`."""

    kind = "convolution"
    corruptions = (
        *(
            _corruption(
                "the constant term is off by 1e-30",
                claim,
                "additive_d3",
                result=lambda w: w.result + _TINY,
            )
            for claim in ("convolution_formula", "convolution_is_mean")
        ),
        *(
            _corruption(
                "every root is ten times as large",
                f"{operation}_{bound}",
                f"{operation}_d3",
                result=lambda w: Polynomial(c / 10**j for j, c in enumerate(w.result.coefficients)),
            )
            for operation in claims.ROOT_BOUNDS
            for bound in ("root", "barrier")
        ),
    )

    operation: str
    p: Polynomial
    q: Polynomial
    columns: int
    result: Polynomial
    alpha: Fraction
    factors: np.ndarray | None = None

    def check(self, findings: Findings) -> list[list[Root]]:
        name, operands = self.instance, (self.p, self.q, self.result)
        with findings.stage("checking a convolution"):
            formula = convolution_checks.by_formula(self.operation, self.p, self.q, self.columns)
            findings.checks.append(
                claims.CONVOLUTION_FORMULA.judge(name, differences(self.result, formula))
            )
            if self.factors is not None:
                mean = convolution_checks.by_enumeration(self.operation, *self.factors)
                findings.checks.append(
                    claims.CONVOLUTION_IS_MEAN.judge(name, differences(self.result, mean))
                )
            checks, roots = convolution_checks.check_roots(
                name, self.operation, operands, self.columns, self.alpha
            )
        findings.checks += checks
        return roots


@dataclass(frozen=True, eq=False, kw_only=True)
class Matching(Witness[list[Root]]):
    kind = "matching"
    corruptions = tuple(
        _corruption(
            "one perfect matching is lost",
            claim,
            "complete_4",
            polynomial=lambda w: w.polynomial - 1,
        )
        for claim in ("matching_polynomial", "matching_is_mean")
    )

    graph: Edges
    polynomial: Polynomial

    def check(self, findings: Findings) -> list[Root]:
        with findings.stage("checking a matching polynomial"):
            checks, roots = graph_checks.check_matching(self.instance, self.graph, self.polynomial)
        findings.checks += checks
        return roots


def _apart(witness: "Family") -> list[list[Polynomial]]:
    """The first node's first two children get roots that lie in separate ranges."""
    degree, (first, *rest) = witness.root.degree, witness.children
    low, high = (Polynomial.from_roots(range(start, start + degree)) for start in (0, 100))
    return [[low, high, *first[2:]], *rest]


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(Witness[None]):
    """Rows that are drawn at random, one after another. `children[k]` are the polynomials of the
    next draw after `choices[:k]`.
    """

    kind = "family"
    corruptions = (
        *(
            _corruption("two children have their roots apart", claim, "draws_n3", children=_apart)
            for claim in ("common_interlacing", "mixtures_real_rooted")
        ),
        _corruption(
            "the same row is drawn every time",
            "family_path",
            "draws_n3",
            choices=lambda w: [0] * len(w.choices),
        ),
    )

    rows: np.ndarray
    root: Polynomial
    children: list[list[Polynomial]]
    choices: list[int]

    def check(self, findings: Findings) -> None:
        name, chosen = self.instance, self.rows[self.choices]
        path = [self.root, *(each[k] for each, k in zip(self.children, self.choices, strict=True))]
        faults = int(path[-1] != characteristic(chosen.T @ chosen))
        for parent, siblings in zip(path, self.children, strict=False):
            faults += sum(siblings, Polynomial([])) != parent * len(self.rows)
        with findings.stage("checking the descent"):
            pairs = (pair for siblings in self.children for pair in pairwise(siblings))
            complex_count = sum(not is_real_rooted(f + 2 * g) for f, g in pairs)
            findings.checks.append(claims.FAMILY_PATH.judge(name, faults))
            findings.checks.append(claims.MIXTURES_REAL.judge(name, complex_count))
            findings.checks += check_nodes(name, self.root, self.children, self.choices)[0]


def _two_copies(witness: "RamanujanGraph") -> Edges:
    return edges_of(np.kron(np.eye(2), witness.graph.adjacency().toarray()))


def _all_signs_positive(witness: "RamanujanGraph") -> list[Signing]:
    return [Signing(abs(witness.signings[0].matrix), True)]


def _two_complete_graphs(witness: "RamanujanGraph") -> Edges:
    """What that signing lifts the complete bipartite graph to."""
    return edges_of(np.kron(np.eye(2), abs(witness.signings[0].matrix)))


@dataclass(frozen=True, eq=False, kw_only=True)
class RamanujanGraph(Witness[Interval | None]):
    kind = "ramanujan_graph"
    corruptions = (
        _corruption(
            "the graph is there twice over", "is_ramanujan", "random_n30_d3", graph=_two_copies
        ),
        _corruption(
            "it is called bipartite",
            "is_simple_regular",
            "random_n30_d3",
            is_bipartite=lambda w: True,
        ),
        _corruption(
            "the last lift is left out",
            "is_lift",
            "lifts_n24_d3",
            signings=lambda w: w.signings[:-1],
        ),
        _corruption(
            "every sign is positive",
            "lift_below_matching_root",
            "lifts_n24_d3",
            signings=_all_signs_positive,
            graph=_two_complete_graphs,
        ),
    )

    graph: Edges
    degree: int
    is_bipartite: bool
    signings: list[Signing] = field(default_factory=list)

    def check(self, findings: Findings) -> Interval | None:
        name, graph = self.instance, self.graph
        with findings.stage("proving the spectrum"):
            checks, radius = graph_checks.check_ramanujan(
                name, graph, self.degree, self.is_bipartite
            )
            findings.checks += checks
            if self.signings:
                findings.checks += graph_checks.check_lifts(name, graph, self.degree, self.signings)
        return radius


@dataclass(frozen=True, eq=False, kw_only=True)
class ComplexRoots(Witness[None]):
    kind = "complex_roots"
    corruptions = (
        _corruption(
            "each disc is moved by 1e-30",
            "roots_in_discs",
            "mandelbrot",
            discs=lambda w: [replace(disc, real=disc.real + _TINY) for disc in w.discs],
        ),
    )

    polynomial: Polynomial
    discs: list[Disc]

    def check(self, findings: Findings) -> None:
        with findings.stage("checking the discs"):
            findings.checks.append(check_discs(self.instance, self.polynomial, self.discs))


WITNESSES = [
    Identities,
    Bivariate,
    Determinant,
    Refutation,
    Convolution,
    Matching,
    Family,
    RamanujanGraph,
    ComplexRoots,
]
