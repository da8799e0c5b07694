"""How well one graph, or one weighted sum, approximates another."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from algorithms.inputs.forests import components, heavy_forest
from algorithms.inputs.graphs import (
    MAX_VERTICES,
    Edges,
    GivenGraph,
    Graph,
    is_networkx,
    is_reordered,
    read_graph,
    row_labels,
)
from harness.verify.bounds import Interval, as_interval
from harness.verify.checks import Evidence
from harness.verify.laplacians import in_forest_basis
from harness.verify.pencils import exact_largest_eigenvalue, largest_eigenvalue
from harness.verify.sparse.proof import Largest, SparseProver
from polynomials.exact.arrays import ExactArray

# Stands for "no finite bound" in an interval. No two graphs with float weights have such a ratio.
UNBOUNDED = Fraction(10) ** 1000
MAX_MEMORY = 4 * 2**30


@dataclass(frozen=True)
class SpectralBounds:
    """The answer of `spectral_bounds`: the factors within which one graph matches another.

    Attributes
    ----------
    lower, upper : float
        The Laplacians have lower L_G <= L_H <= upper L_G. The ratio of the two is kappa.
    evidence : {"proved", "numerical"}
        Whether every rounding error was bounded, or they are estimates.
    reason : str or None
        Why they are only estimates, with the memory and the time that a proof would take.
    """

    lower: float
    upper: float
    evidence: Evidence
    reason: str | None = None


@dataclass(frozen=True)
class Extremes:
    """Enclosures of the least and the largest generalized eigenvalue."""

    least: Interval
    largest: Interval
    evidence: Evidence = "proved"
    reason: str | None = None

    @property
    def kappa(self) -> Interval:
        return ratio(self.largest, self.least)


def spectral_bounds(G: Graph, H: Graph, *, max_memory: float = MAX_MEMORY) -> SpectralBounds:
    """Prove how closely one graph, such as a sparsifier, matches another.

    With L_G and L_H their Laplacians, x^T L_H x is between `lower` and `upper` times x^T L_G x for
    every x. These are the best such factors, rounded outwards. Their ratio is *kappa*.

    Parameters
    ----------
    G, H : array_like, sparse matrix or networkx graph
        Adjacency matrices, Laplacians or graphs on the same vertices. H need not be a subgraph.
        Two networkx graphs are matched by their nodes. The rows of a matrix H follow the order of
        G's nodes. If G is a matrix and H's nodes are row numbers, they name G's rows.
    max_memory : float, default 4 GiB
        The most bytes that a sparse factor may take, above 4,000 vertices. The graphs and their
        matrices, about 150 bytes for each edge, are not counted.

    Returns
    -------
    SpectralBounds
        `lower` is 0 if H disconnects vertices that G connects, and `upper` is infinite if H
        connects ones that G does not.

    Raises
    ------
    ValueError
        If either is not an undirected graph: a weight is negative or not finite; some pair
        is joined both ways, and the matrix or directed graph is not symmetric to four digits; or a
        Laplacian's rows and columns do not sum to zero, up to the rounding of such a sum.
    TooLargeError
        If the factor does not fit, and the weights are too widely spread for an estimate.

    Notes
    -----
    The statement is about the Laplacians of two graphs, with their weights exactly as given:

    - Loops count for nothing. Parallel edges, and repeated entries of a sparse matrix, add exactly.
    - If no pair is joined both ways, as in a triangular matrix, each arc is an edge.
    - Weights that no float holds, such as fractions and large integers, widen the bounds by their
      rounding. If a pair's two directions differ slightly, the bounds hold for either weight.
    - A Laplacian stands for the graph of its entries off the diagonal, with exact degrees. A
      diagonal of floats is only compared with those, since it can rarely hold them exactly.

    Up to 4,000 vertices with edges, the bounds are `proved` and within about 1e-8 of the truth,
    for weights over up to 590 orders of magnitude, at a cost of about n^3. Above that they are
    `proved`, with each bound and their ratio within 1e-3, if a sparse Cholesky factor fits in
    `max_memory`. Its size is predicted first. If it does not fit, or rounding hides the gap, they
    are `numerical`: estimates from inside the true range, usually within 1e-3 of its ends.

    Examples
    --------
    >>> bounds = spectral_bounds(np.ones((3, 3)), [[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    >>> round(bounds.lower, 9), round(bounds.upper, 9), bounds.evidence
    (0.333333333, 1.0, 'proved')
    """
    if not isinstance(max_memory, Real) or not max_memory >= 0:
        raise ValueError(f"max_memory must be a number of bytes, not {max_memory!r}")
    whole, part = _read_pair(G, H)
    extremes = graph_extremes(whole.edges, part.edges, max_memory)
    # Weights within a factor of the given ones make a Laplacian within that factor.
    whole_error, part_error = Fraction(whole.error), Fraction(part.error)
    lower = extremes.least.lower * max(1 - part_error, Fraction(0)) / (1 + whole_error)
    upper = _over(extremes.largest.upper * (1 + part_error), max(1 - whole_error, Fraction(0)))
    return SpectralBounds(_down(lower), -_down(-upper), extremes.evidence, extremes.reason)


def _read_pair(G: Any, H: Any) -> tuple[GivenGraph, GivenGraph]:
    whole = read_graph(G)
    size = whole.edges.size
    nodes = list(G) if is_networkx(G) else None
    if is_networkx(H) and nodes is None:
        # A matrix's vertices are its labels or 0, 1, ...; other names are taken in H's own order.
        names: list[list[Any]] = [row_labels(G), list(range(size))]
        nodes = next((each for each in names if each and set(H) <= set(each)), None)
    if nodes is not None and is_networkx(H) and (strangers := set(H) - set(nodes)):
        raise ValueError(f"H has vertices that G lacks, such as {strangers.pop()!r}")
    if is_reordered(nodes or row_labels(G), row_labels(H)):
        raise ValueError("G and H have the same labels in different orders; reindex H")
    part = read_graph(H, nodes=nodes)
    for name, given in (("G", whole), ("H", part)):
        if given.conflict is not None:
            raise ValueError(
                f"nothing can be proved of {name} as it stands, since {given.conflict}. "
                "Pass the symmetric adjacency matrix of the graph that is meant"
            )
    if size != part.edges.size:
        raise ValueError(f"G has {size:,} vertices and H has {part.edges.size:,}")
    return whole, part


def graph_extremes(whole: Edges, part: Edges, max_memory: float = MAX_MEMORY) -> Extremes:
    """The least eigenvalue is one over the largest of the reversed pair, so both are relative."""
    vertices = np.union1d(whole.vertices(), part.vertices())
    whole, part = whole.induced_subgraph(vertices), part.induced_subgraph(vertices)
    arrays = [(getattr(whole, name), getattr(part, name)) for name in ("tails", "heads", "weights")]
    if all(np.array_equal(*pair) for pair in arrays):
        return _EQUAL
    is_small = len(vertices) <= MAX_VERTICES
    enclose = _dense_largest if is_small else SparseProver(whole, part, max_memory).largest
    reverse, forward = _largest(whole, part, enclose), _largest(part, whole, enclose)
    reason = reverse.reason or forward.reason
    return Extremes(
        _inverse(Interval(reverse.lower, reverse.upper)),
        Interval(forward.lower, forward.upper),
        "numerical" if reason else "proved",
        reason,
    )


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


def _largest(graph: Edges, metric: Edges, enclose: Callable[[Edges, Edges], Largest]) -> Largest:
    if not len(graph):
        return Largest(Fraction(0), Fraction(0))
    labels = components(metric)
    if (labels[graph.tails] != labels[graph.heads]).any():
        return Largest(UNBOUNDED, UNBOUNDED)
    return enclose(graph, metric)


def _dense_largest(graph: Edges, metric: Edges) -> Largest:
    forest = heavy_forest(metric)
    lower, upper = largest_eigenvalue(
        in_forest_basis(graph, forest), in_forest_basis(metric, forest)
    )
    return Largest(lower, UNBOUNDED if upper is None else upper)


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
