"""A pair of large Laplacians as two sparse matrices, with bounds that need no factor."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from algorithms.inputs.graphs import Edges, middle_exponent
from harness.verify.pencils import UNIT
from harness.verify.sparse.basis import Basis

# Covers every underflow, in matrices whose diagonals are near 1.
UNDERFLOW = 1e-200
# Each weight may have been rounded twice before it was given, and is rounded a few times here.
_EXTRA_ROUNDINGS = 8


class SparsePencil:
    """The eigenvalues of `graph` relative to `metric` are `scale` times those of (top, bottom).

    Powers of two, which are exact, bring the diagonal of `bottom` and the largest entry of `top`
    near 1.
    """

    def __init__(self, graph: Edges, metric: Edges, basis: Basis) -> None:
        exponents = [middle_exponent(edges.weights) for edges in (graph, metric)]
        self._graph, self._metric = (
            replace(edges, weights=np.ldexp(edges.weights, -exponent)) if exponent else edges
            for edges, exponent in zip((graph, metric), exponents, strict=True)
        )
        self._basis = basis
        self.top, self._top_terms = basis.laplacian(self._graph)
        self.bottom, self._bottom_terms = basis.laplacian(self._metric)
        self._halves = -(np.frexp(self.bottom.diagonal())[1] // 2)
        diagonal = self.top.diagonal()
        self._shift = int((np.frexp(diagonal)[1] + 2 * self._halves)[diagonal > 0].max())
        for matrix, shift in ((self.top, self._shift), (self.bottom, 0)):
            powers = np.repeat(self._halves - shift, np.diff(matrix.indptr))
            np.ldexp(matrix.data, powers + self._halves[matrix.indices], out=matrix.data)
        self.scale = Fraction(2) ** (exponents[0] - exponents[1] + self._shift)

    def quotient(self, vector: np.ndarray) -> Fraction:
        """A lower bound on the largest eigenvalue of (top, bottom), summed edge by edge."""
        coordinates = np.ldexp(vector / abs(vector).max(), self._halves)
        top, bottom = (
            self._energy(edges, coordinates, shift, side)
            for edges, shift, side in ((self._graph, self._shift, -1), (self._metric, 0, 1))
        )
        return max(top, Fraction(0)) / bottom

    def formation_errors(self, multiple: float) -> np.ndarray:
        """Bounds on the row sums of the error in bottom - multiple top, up to 1%."""
        parts = (self.bottom, self._bottom_terms, 1), (self.top, self._top_terms, multiple)
        return np.asarray(
            sum(
                factor * (terms + _EXTRA_ROUNDINGS) * UNIT * abs(matrix).sum(axis=1)
                for matrix, terms, factor in parts
            )
        )

    def rough_inverse(self) -> Callable[[np.ndarray], np.ndarray]:
        """Of `bottom`, by an approximate factor that shares no code with the constructions."""
        import approx_chol

        vertices, parents, metric = self._basis.vertices, self._basis.parents, self._metric
        # Numbered like the coordinates, whose order suits the cache.
        numbers = np.argsort(np.r_[vertices, np.flatnonzero(parents < 0)]).astype(np.int32)
        renumbered = replace(metric, tails=numbers[metric.tails], heads=numbers[metric.heads])
        factor = approx_chol.factorize(renumbered.laplacian(), approx_chol.Config(seed=0))
        above, scales = numbers[parents[vertices]], np.ldexp(1.0, -self._halves)

        def solve(residual: np.ndarray) -> np.ndarray:
            flows = residual * scales
            currents = -np.bincount(above, flows, metric.size)
            currents[: len(flows)] += flows
            potentials = factor.solve(currents)
            return np.asarray((potentials[: len(flows)] - potentials[above]) * scales)

        return solve

    def _energy(self, edges: Edges, coordinates: np.ndarray, shift: int, side: int) -> Fraction:
        """A bound on 2^-shift x* L x: from below if `side` is -1, and from above if it is 1."""
        total, half = 0.0, math.ceil(shift / 2)
        for weights, voltages, errors in self._basis.voltages(edges, coordinates):
            # By exponents, since a weight's root times a voltage may be outside the floats.
            fractions, powers = np.frexp(np.maximum(abs(voltages) + side * errors, 0))
            total += float((np.ldexp(np.sqrt(weights) * fractions, powers - half) ** 2).sum())
        relative = 2 * (len(edges) + _EXTRA_ROUNDINGS) * Fraction(UNIT)
        bound = Fraction(total) * (1 + side * relative) + side * Fraction(UNDERFLOW)
        return bound * 2 ** (2 * half - shift)


def largest_weight_ratio(graph: Edges, metric: Edges) -> Fraction | None:
    """A bound on the largest eigenvalue, if both are sorted and `graph` is a subgraph."""
    if len(graph) > len(metric) or any((np.diff(e.keys()) <= 0).any() for e in (graph, metric)):
        return None
    places = metric.places(graph.tails, graph.heads)
    with np.errstate(over="ignore"):
        largest = float((graph.weights / metric.weights[places]).max())
    if (places < 0).any() or not UNDERFLOW < largest < math.inf:
        return None
    return Fraction(largest) * (1 + _EXTRA_ROUNDINGS * Fraction(UNIT))
