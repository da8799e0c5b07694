"""Checking effective resistances. They are floating-point values, so the claims are `numerical`."""

from fractions import Fraction

import numpy as np
import scipy.linalg

from algorithms.inputs.forests import components, graph_rank, heavy_forest
from algorithms.inputs.graphs import Edges
from harness.topics.sparsifiers import claims
from harness.verify import bounds
from harness.verify.checks import Check
from harness.verify.laplacians import in_forest_basis
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse


def by_inversion(graph: Edges) -> np.ndarray:
    """The table of all resistances of a small graph, exact until it is rounded at the end."""
    labels, unit = components(graph), np.eye(graph.size, dtype=int)
    grounded = np.delete(unit, np.unique(labels, return_index=True)[1], axis=1)
    incidence = ExactArray.of(grounded[graph.tails] - grounded[graph.heads])
    inverted = inverse(incidence.scaled(graph.weights[:, None]).adjoint() @ incidence)

    def resistances(free: np.ndarray) -> np.ndarray:
        whole = grounded @ free @ grounded.T
        return np.asarray(whole.diagonal()[:, None] + whole.diagonal() - 2 * whole)

    return np.where(labels[:, None] == labels, inverted.map(resistances).to_float(), np.inf)


def largest_error(found: np.ndarray, known: np.ndarray) -> float:
    """Relative, for different vertices. A wrong answer across components counts as 1."""
    is_finite = np.isfinite(known)
    if not np.array_equal(np.isfinite(found), is_finite) or np.isnan(found).any():
        return 1
    return float(abs(found[is_finite] / known[is_finite] - 1).max())


def check_known(name: str, found: np.ndarray, known: np.ndarray) -> Check:
    return claims.KNOWN_VALUES.judge(name, Fraction(largest_error(found, known)))


def check_edges(name: str, graph: Edges, resistances: np.ndarray) -> list[Check]:
    """`resistances` has one for each edge."""
    if len(resistances) != len(graph) or not (np.isfinite(resistances) & (resistances > 0)).all():
        return [claims.FOSTER.judge(name, 1)]
    total = (graph.weights * resistances).sum() / graph_rank(graph)
    least = Fraction(resistances.min()) * Fraction(graph.weights.max())
    tolerance = Fraction(str(claims.ROUNDING))
    return [
        claims.FOSTER.judge(name, abs(Fraction(total) - 1)),
        claims.WEIGHTED_FOSTER.judge(name, _trace_error(graph, resistances)),
        claims.NOT_TOO_SMALL.judge(name, least, {bounds.n: graph.size}, tolerance=tolerance),
    ]


def _trace_error(graph: Edges, resistances: np.ndarray) -> Fraction:
    """Foster's sum alone would miss two resistances that changed places, or a light edge's."""
    graph = graph.induced_subgraph(graph.vertices())
    shares, forest = np.random.default_rng(0).uniform(0.1, 1, len(graph)), heavy_forest(graph)
    metric = in_forest_basis(graph, forest)
    other = in_forest_basis(graph.reweighted(shares / resistances), forest)
    trace = scipy.linalg.cho_solve(scipy.linalg.cho_factor(metric.values), other.values).trace()
    scale = Fraction(2) ** (other.exponent - metric.exponent)
    return abs(Fraction(shares.sum()) / (Fraction(trace) * scale) - 1)
