"""Solving Laplacian systems by conjugate gradients, with an approximate Cholesky factor."""

import numpy as np

from algorithms.inputs.forests import components
from algorithms.inputs.graphs import Edges
from algorithms.kernels.blocks import Neighbours, combine
from algorithms.kernels.elimination import ApproximateFactor
from algorithms.kernels.lanes import new_block, zeros_like
from algorithms.kernels.threads import SERIAL, Threads
from algorithms.targets import NoConvergenceError

_MAX_ITERATIONS = 300


class LaplacianSolver:
    """A `guide` is a sparser graph with the same components, which is factorised in its place."""

    def __init__(self, edges: Edges, guide: Edges | None = None) -> None:
        factorised = edges if guide is None else guide

        def prepare() -> None:
            self.components = components(factorised)
            self._neighbours = Neighbours(edges)
            self._weights = self._neighbours.spread(edges.weights, float)

        with Threads.for_edges(len(edges)) as threads:
            self._factor, _ = threads.both(lambda: ApproximateFactor(factorised, seed=0), prepare)

    def solve(
        self, currents: np.ndarray, tolerance: float, threads: Threads = SERIAL
    ) -> np.ndarray:
        """Potentials for a vector or a block of currents that sum to zero on each component.

        `tolerance` is on each column's relative error in the energy norm, as the preconditioner
        measures it. The usual recurrence for the residual can drift, so it is computed afresh
        before an answer is accepted.
        """
        potentials, residual, direction, scratch = (zeros_like(currents) for _ in range(4))
        residual[:] = direction[:] = currents
        energy = self._factor.solve(direction)
        enough = tolerance**2 * energy
        for _ in range(_MAX_ITERATIONS):
            curvature = self._neighbours.laplacian_times(self._weights, direction, scratch, threads)
            step = _ratio(energy, curvature, where=energy > enough)
            combine(potentials, (1, potentials), (step, direction), threads)
            combine(residual, (1, residual), (-step, scratch), threads)
            scratch[:] = residual
            previous, energy = energy, self._factor.solve(scratch)
            momentum = _ratio(energy, previous, where=energy > enough)
            if (energy <= enough).all():
                self._neighbours.laplacian_times(self._weights, potentials, scratch, threads)
                combine(residual, (1, currents), (-1, scratch), threads)
                scratch[:] = residual
                energy = self._factor.solve(scratch)
                if (energy <= enough).all():
                    return potentials
            combine(direction, (1, scratch), (momentum, direction), threads)
        raise NoConvergenceError(
            f"the Laplacian solver did not reach a relative residual of {tolerance:.1g}; "
            "the weights may span more than double precision can resolve"
        )

    def unit_flows(
        self, tails: np.ndarray, heads: np.ndarray, tolerance: float, threads: Threads = SERIAL
    ) -> np.ndarray:
        """A block of the potentials of a unit current between each pair; zero across components."""
        currents, columns = new_block(len(self.components), float), np.arange(len(tails))
        is_joined = self.components[tails] == self.components[heads]
        currents[tails, columns], currents[heads, columns] = 1.0 * is_joined, -1.0 * is_joined
        return self.solve(currents, tolerance, threads)


def _ratio(top: np.ndarray, bottom: np.ndarray, *, where: np.ndarray) -> np.ndarray:
    """Zero for the columns that have converged."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=where & (bottom > 0))
