"""The rival for BSS: the textbook method, with one eigendecomposition a step.

It is written to be quick. All candidates are scored through the single matrix L - U, and an edge's
score is three of its entries. It shares no code with the barrier engine.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy.linalg

from algorithms.inputs.graphs import Edges


class OneStep:
    """`best(basis, gains)` is the whitened row y for which (y basis)^2 . gains is largest."""

    def __init__(
        self, best: Callable[[np.ndarray, np.ndarray], np.ndarray], rank: int, d: float
    ) -> None:
        self._best, self._shift = best, (math.sqrt(d) + 1) / (math.sqrt(d) - 1)
        self._lower = -rank * math.sqrt(d)
        self._upper = -self._lower * self._shift
        self.steps = math.ceil(d * rank)
        self.total = np.zeros((rank, rank))

    def skip_to_the_middle(self, rng: np.random.Generator) -> None:
        """A state like that half-way through. The first steps, of low rank, are not typical."""
        rank, half = len(self.total), self.steps // 2
        self._lower += half
        self._upper += half * self._shift
        noise = rng.normal(size=(2 * rank, rank))
        self.total = noise.T @ noise * (self._upper / (12 * rank))
        self.total += max(self._lower + rank, 0) * np.eye(rank)

    def run(self, steps: int) -> None:
        for _ in range(steps):
            values, basis = np.linalg.eigh(self.total)
            below, above = 1 / (values - self._lower - 1), 1 / (self._upper + self._shift - values)
            lower = below**2 / (below.sum() - (1 / (values - self._lower)).sum()) - below
            upper = above**2 / ((1 / (self._upper - values)).sum() - above.sum()) + above
            row = self._best(basis, lower - upper)
            self.total += np.outer(row * (2 / ((row @ basis) ** 2 @ (lower + upper))), row)
            self._lower += 1
            self._upper += self._shift


def on_graph(graph: Edges, d: float) -> OneStep:
    """For a connected graph."""
    adjacency = graph.adjacency().toarray()
    grounded = (np.diag(adjacency.sum(axis=1)) - adjacency)[:-1, :-1]
    points = np.vstack([scipy.linalg.inv(scipy.linalg.cholesky(grounded)), np.zeros(len(grounded))])
    cells = graph.tails * graph.size + graph.heads

    def best(basis: np.ndarray, gains: np.ndarray) -> np.ndarray:
        turned = points @ basis
        table = (turned * gains) @ turned.T
        diagonal = table.diagonal().copy()
        edge = (
            graph.weights * (diagonal[graph.tails] + diagonal[graph.heads] - 2 * table.take(cells))
        ).argmax()
        return np.asarray(points[graph.tails[edge]] - points[graph.heads[edge]])

    return OneStep(best, graph.size - 1, d)


def on_vectors(rows: np.ndarray, d: float) -> OneStep:
    """For real rows of full rank."""
    frame = np.linalg.qr(rows)[0]

    def best(basis: np.ndarray, gains: np.ndarray) -> np.ndarray:
        scores = np.einsum("ij,ij->i", frame @ ((basis * gains) @ basis.T), frame)
        return np.asarray(frame[scores.argmax()])

    return OneStep(best, rows.shape[1], d)
