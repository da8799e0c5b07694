"""Solving Laplacian systems by conjugate gradients, with an approximate Cholesky factor."""

import approx_chol
import numpy as np
from scipy.sparse.csgraph import connected_components

from algorithms.inputs.forests import require_resolvable
from algorithms.inputs.graphs import Edges

_MAX_ITERATIONS = 300
_ROUGH_SPREAD = 1e4


class NoConvergenceError(ValueError):
    pass


class LaplacianSolver:
    """For a graph in which every vertex has an edge.

    A `guide` is a sparser graph with the same components, which is factorised in its place.
    """

    def __init__(self, edges: Edges, guide: Edges | None = None) -> None:
        require_resolvable(edges)
        self.laplacian = edges.laplacian()
        is_rough = edges.weights.min() < edges.weights.max() / _ROUGH_SPREAD
        self._rough_edges = edges if is_rough else None
        factorised = self.laplacian if guide is None else guide.laplacian()
        _, self.components = connected_components(factorised, connection="strong")
        self._factor = approx_chol.factorize(factorised, approx_chol.Config(seed=0))

    def solve(self, currents: np.ndarray, tolerance: float) -> np.ndarray:
        """Potentials for currents that sum to zero on each component.

        `tolerance` is on the relative error in the energy norm, as the preconditioner measures it.
        The residual is computed afresh at each step, since the usual recurrence can drift.
        """
        potentials, direction = np.zeros_like(currents), self._factor.solve(currents)
        energy = _dot(currents, direction)
        enough = tolerance**2 * energy
        if energy == 0:
            return potentials
        for _ in range(_MAX_ITERATIONS):
            image = self._currents(direction)
            curvature = _dot(direction, image)
            if not curvature > 0:
                break
            potentials += energy / curvature * direction
            residual = currents - self._currents(potentials)
            smoothed = self._factor.solve(residual)
            previous, energy = energy, _dot(residual, smoothed)
            if abs(energy) <= enough:
                return potentials
            direction = smoothed + energy / previous * direction
        raise NoConvergenceError(
            f"the Laplacian solver did not reach a relative residual of {tolerance:.1g}; "
            "the weights may span more than double precision can resolve"
        )

    def _currents(self, potentials: np.ndarray) -> np.ndarray:
        """L x. Where weights differ widely, it is summed from voltages, or it would cancel."""
        if (edges := self._rough_edges) is None:
            return np.asarray(self.laplacian @ potentials)
        flows = edges.weights * (potentials[edges.tails] - potentials[edges.heads])
        return np.bincount(edges.tails, flows, edges.size) - np.bincount(
            edges.heads, flows, edges.size
        )


def _dot(left: np.ndarray, right: np.ndarray) -> float:
    # Not through BLAS, whose threads would compete with those that run the solves.
    return float(np.einsum("i,i", left, right))
