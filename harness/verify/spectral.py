"""How well one graph, or one weighted sum, approximates another."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.inputs.forests import components, heavy_forest
from algorithms.inputs.graphs import MAX_VERTICES, Edges, as_edges, is_networkx
from harness.verify.bounds import Interval, as_interval
from harness.verify.checks import Evidence
from harness.verify.iterative import estimate_largest
from harness.verify.laplacians import in_forest_basis
from harness.verify.pencils import exact_largest_eigenvalue, largest_eigenvalue
from polynomials.exact.arrays import ExactArray

# Stands for "no finite bound" in an interval. No two graphs with float weights have such a ratio.
UNBOUNDED = Fraction(10) ** 1000


@dataclass(frozen=True)
class SpectralBounds:
    """lower L_G <= L_H <= upper L_G."""

    lower: float
    upper: float
    evidence: Evidence


@dataclass(frozen=True)
class Extremes:
    """Enclosures of the least and the largest generalized eigenvalue."""

    least: Interval
    largest: Interval
    evidence: Evidence = "proved"

    @property
    def kappa(self) -> Interval:
        return ratio(self.largest, self.least)


def spectral_bounds(G: Any, H: Any) -> SpectralBounds:
    """The best constants with lower L_G <= L_H <= upper L_G, rounded outwards.

    Each graph is an adjacency matrix, a Laplacian or a networkx graph, on the same vertices. H
    need not be a subgraph. `lower` is 0 if H parts vertices that G connects, and `upper` is
    infinite if H joins ones that G does not.

    Up to 4,000 vertices with edges, the bounds are `proved` and within about 1e-8 of the truth,
    for weights over up to 590 orders of magnitude, at a cost of about n^3. Above that they are
    `numerical`: iterative estimates from inside the true range, usually within 1e-3 of its ends.

    >>> bounds = spectral_bounds(np.ones((3, 3)), [[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    >>> round(bounds.lower, 9), round(bounds.upper, 9), bounds.evidence
    (0.333333333, 1.0, 'proved')
    """
    whole, _ = as_edges(G)
    # A matrix's vertices are 0, 1, ...; other names can only be taken in H's own order.
    nodes = list(G) if is_networkx(G) else None
    if is_networkx(H) and nodes is None and all(node in range(whole.size) for node in H):
        nodes = list(range(whole.size))
    if nodes is not None and is_networkx(H) and (strangers := set(H) - set(nodes)):
        raise ValueError(f"H has vertices that G lacks, such as {strangers.pop()!r}")
    part, _ = as_edges(H, nodes=nodes)
    if whole.size != part.size:
        raise ValueError(f"G has {whole.size:,} vertices and H has {part.size:,}")
    extremes = graph_extremes(whole, part)
    return SpectralBounds(
        _down(extremes.least.lower), -_down(-extremes.largest.upper), extremes.evidence
    )


def graph_extremes(whole: Edges, part: Edges) -> Extremes:
    """The least eigenvalue is one over the largest of the reversed pair, so both are relative."""
    vertices = np.union1d(whole.vertices(), part.vertices())
    whole, part = whole.induced_subgraph(vertices), part.induced_subgraph(vertices)
    arrays = [(getattr(whole, name), getattr(part, name)) for name in ("tails", "heads", "weights")]
    if all(np.array_equal(*pair) for pair in arrays):
        return _EQUAL
    evidence: Evidence = "proved" if len(vertices) <= MAX_VERTICES else "numerical"
    return Extremes(_inverse(_largest(whole, part)), _largest(part, whole), evidence)


def sum_extremes(whole: ExactArray, part: ExactArray) -> Extremes:
    """For exact positive semidefinite matrices."""
    if (whole - part).is_zero():
        return _EQUAL
    reverse, forward = exact_largest_eigenvalue(whole, part), exact_largest_eigenvalue(part, whole)
    return Extremes(_inverse(reverse or _INFINITE), forward or _INFINITE)


def matrix_extremes(matrix: ExactArray) -> Extremes:
    """The extreme eigenvalues of one exact positive semidefinite matrix."""
    return sum_extremes(ExactArray.identity(len(matrix)), matrix)


_EQUAL = Extremes(Interval(Fraction(1), Fraction(1)), Interval(Fraction(1), Fraction(1)))
_INFINITE = Interval(UNBOUNDED, UNBOUNDED)


def _largest(graph: Edges, metric: Edges) -> Interval:
    if not len(graph):
        return Interval(Fraction(0), Fraction(0))
    labels = components(metric)
    if (labels[graph.tails] != labels[graph.heads]).any():
        return _INFINITE
    if metric.size > MAX_VERTICES:
        return as_interval(estimate_largest(graph, metric, labels))
    forest = heavy_forest(metric)
    lower, upper = largest_eigenvalue(
        in_forest_basis(graph, forest), in_forest_basis(metric, forest)
    )
    return Interval(lower, UNBOUNDED if upper is None else upper)


def ratio(top: Interval, bottom: Interval) -> Interval:
    """For values that are not negative. Division by zero gives `UNBOUNDED`."""
    return Interval(_over(top.lower, bottom.upper), _over(top.upper, bottom.lower))


def _inverse(interval: Interval) -> Interval:
    return ratio(as_interval(1), interval)


def _over(top: Fraction, bottom: Fraction) -> Fraction:
    if bottom == 0 or top == UNBOUNDED:
        return UNBOUNDED
    return Fraction(0) if bottom == UNBOUNDED else top / bottom


def _down(value: Fraction) -> float:
    """The largest float that is not above `value`."""
    try:
        nearest = float(value)
    except OverflowError:
        nearest = math.inf if value > 0 else -math.inf
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)
