"""Estimating the largest eigenvalue of a pair of Laplacians that are too large to factorise.

This is the locally optimal conjugate gradient method, on one vector. Its Rayleigh quotients only
rise, and they are summed edge by edge, so the estimate is never above the truth beyond rounding.
"""

from dataclasses import replace
from fractions import Fraction

import approx_chol
import numpy as np

from algorithms.inputs.forests import UnresolvableError, require_resolvable
from algorithms.inputs.graphs import Edges, middle_exponent

_MAX_STEPS = 400
_PATIENCE, _STALL = 12, 2e-5
_AGREEMENT = 1e-3
_FAILURE = "the weights are too widely spread for the iterative estimate in double precision"


def estimate_largest(graph: Edges, metric: Edges, labels: np.ndarray) -> Fraction:
    """The largest x* L_graph x / x* L_metric x. `labels` names the metric's components."""
    require_resolvable(metric)
    exponents = [middle_exponent(edges.weights) for edges in (graph, metric)]
    graph, metric = (
        replace(edges, weights=np.ldexp(edges.weights, -exponent))
        for edges, exponent in zip((graph, metric), exponents, strict=True)
    )
    top, bottom = graph.laplacian(), metric.laplacian()
    factor, sizes = approx_chol.factorize(bottom, approx_chol.Config(seed=0)), np.bincount(labels)

    def with_images(vector: np.ndarray) -> np.ndarray:
        vector = vector - (np.bincount(labels, vector) / sizes)[labels]
        return np.array([vector, top @ vector, bottom @ vector])

    noise = np.random.default_rng(0).normal(size=graph.size) / np.sqrt(bottom.diagonal())
    basis, values = [with_images(factor.solve(top @ noise))], list[float]()
    while len(values) < _MAX_STEPS:
        value, weights = _best_combination(np.array(basis))
        values.append(value)
        best = np.einsum("k,kij->ij", weights, basis)
        if len(values) > _PATIENCE and value - values[-_PATIENCE] <= _STALL * value:
            break
        step = [np.einsum("k,kij->ij", weights[1:], basis[1:])] if len(basis) > 1 else []
        basis = [best, with_images(factor.solve(best[1] - value * best[2])), *step]
    energies = [
        (each.weights * (best[0, each.tails] - best[0, each.heads]) ** 2).sum()
        for each in (graph, metric)
    ]
    # Where rounding has misled the iteration, its own value and the edges' disagree.
    if not abs(energies[0] - value * energies[1]) < _AGREEMENT * energies[0]:
        raise UnresolvableError(_FAILURE)
    return Fraction(energies[0] / energies[1]) * Fraction(2) ** (exponents[0] - exponents[1])


def _best_combination(basis: np.ndarray) -> tuple[float, np.ndarray]:
    """Rayleigh and Ritz, leaving out directions in which the basis is dependent."""
    top, bottom = (np.einsum("ai,bi->ab", basis[:, 0], basis[:, image]) for image in (1, 2))
    scales = np.sqrt(np.where(bottom.diagonal() > 0, bottom.diagonal(), np.inf))
    values, vectors = np.linalg.eigh(bottom / scales[:, None] / scales)
    kept = values > 1e-10
    if not kept.any():
        raise UnresolvableError(_FAILURE)
    whitener = vectors[:, kept] / np.sqrt(values[kept]) / scales[:, None]
    values, vectors = np.linalg.eigh(whitener.T @ top @ whitener)
    return float(values[-1]), whitener @ vectors[:, -1]
