"""Checking matching polynomials, Ramanujan graphs and the 2-lifts that make them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from algorithms.inputs.graphs import Edges
from harness.topics.kadison_singer.toolkit import claims
from harness.topics.kadison_singer.toolkit.convolution_checks import (
    characteristic,
    differences,
    mean_characteristic,
)
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check
from harness.verify.spectral import graph_extremes
from polynomials import Polynomial, Root, matching_polynomial, real_roots
from polynomials.roots.brackets import compare
from polynomials.roots.enclosures import largest_bracket


@dataclass(frozen=True)
class Signing:
    """A graph's signed adjacency matrix, and whether the exact descent chose the signs."""

    matrix: np.ndarray
    is_descended: bool


def check_matching(name: str, graph: Edges, stored: Polynomial) -> tuple[list[Check], list[Root]]:
    adjacency = graph.adjacency().toarray().astype(int)
    faults = differences(stored, matching_polynomial(adjacency[::-1, ::-1]))
    checks = [claims.IS_MATCHING.judge(name, faults)]
    if len(graph) <= claims.MAX_SIGNED_EDGES:
        signings = np.zeros((2 ** len(graph), graph.size, graph.size), dtype=int)
        signings[:, graph.tails, graph.heads] = list(product([1, -1], repeat=len(graph)))
        mean = mean_characteristic(list(signings + signings.swapaxes(1, 2)))
        checks.append(claims.MATCHING_IS_MEAN.judge(name, differences(stored, mean)))
    if stored.degree != graph.size:
        return checks, []
    roots, degree = real_roots(stored), int(adjacency.sum(axis=1).max())
    complex_count = stored.degree - sum(root.multiplicity for root in roots)
    checks.append(claims.MATCHING_REAL.judge(name, complex_count))
    if roots:
        values = {bounds.d: degree}
        checks.append(claims.MATCHING_ROOT.judge(name, roots[-1], values, trivial=degree))
    return checks, roots


def check_ramanujan(
    name: str, graph: Edges, degree: int, is_bipartite: bool
) -> tuple[list[Check], Interval | None]:
    """Also gives the largest absolute value of the eigenvalues to which the bound applies."""
    degrees = np.bincount(np.r_[graph.tails, graph.heads], minlength=graph.size)
    flawed = (graph.weights != 1) | (graph.tails == graph.heads)
    faults = (degrees != degree).sum() + flawed.sum() + len(graph) - len(np.unique(graph.keys()))
    faults += is_bipartite and _has_odd_cycle(graph)
    checks = [claims.IS_SIMPLE_REGULAR.judge(name, int(faults))]
    if faults:
        return checks, None
    # K_n has the one nonzero eigenvalue n, and the adjacency matrix is d less the Laplacian.
    extremes, size = graph_extremes(Edges.complete(graph.size), graph), graph.size
    least, largest = extremes.least, extremes.largest
    radius = Interval(degree - size * least.upper, degree - size * least.lower)
    if not is_bipartite:  # otherwise the spectrum is symmetric, and its top says all
        bottom = Interval(size * largest.lower - degree, size * largest.upper - degree)
        radius = bounds.largest([radius, bottom])
    values = {bounds.d: degree}
    return [
        *checks,
        claims.IS_RAMANUJAN.judge(name, radius, values, evidence=extremes.evidence),
    ], radius


def check_lifts(name: str, graph: Edges, degree: int, signings: Sequence[Signing]) -> list[Check]:
    swap = np.array([[0, 1], [1, 0]])
    adjacency, faults = np.kron(swap, np.ones((degree, degree), dtype=int)), 0
    for signing in signings:
        signed = signing.matrix
        faults += not (np.array_equal(abs(signed), adjacency) and np.array_equal(signed, signed.T))
        adjacency = np.kron(1 - swap, signed > 0) + np.kron(swap, signed < 0)
    faults += not np.array_equal(adjacency, graph.adjacency().toarray())
    checks = [claims.IS_LIFT.judge(name, faults)]
    descended = [each.matrix for each in signings if each.is_descended]
    if descended and not faults:
        pairs = ((characteristic(each), matching_polynomial(abs(each))) for each in descended)
        above = sum(compare(*map(largest_bracket, pair)) > 0 for pair in pairs)
        checks.append(claims.LIFT_ROOT.judge(name, above))
    return checks


def _has_odd_cycle(graph: Edges) -> bool:
    """It has none exactly when its double cover has twice as many components."""
    adjacency = graph.adjacency()
    cover = scipy.sparse.block_array([[None, adjacency], [adjacency, None]])
    return bool(connected_components(cover)[0] != 2 * connected_components(adjacency)[0])
