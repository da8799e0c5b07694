"""Random vectors that lean towards one end of the spectrum of L_H relative to L_G.

For a barrier b just outside that end, C = sign (b L_G - L_H) is small exactly in the directions
near the end. With B an approximate inverse Laplacian, exp(-t B C) damps all others. B sets how fast
each is damped, but not which, so a rough B will do. Lanczos' method applies the exponential, taking
the whole block as one long vector; it needs no bounds on the spectrum in advance.
"""

import math

import numpy as np
import scipy.linalg

from algorithms.barrier.barriers import LOWER
from algorithms.inputs.compiled import kernel
from algorithms.inputs.graphs import Edges
from algorithms.kernels.blocks import ROWS_PER_PIECE, Neighbours, combine, ends_of, squared_voltages
from algorithms.kernels.elimination import ApproximateFactor
from algorithms.kernels.lanes import load, new_block, store
from algorithms.kernels.threads import Threads

_LANCZOS_STEPS = 11
# The exponent at the far end of the spectrum: as sharp as a polynomial of that degree can follow.
_SHARPNESS = 30.0
# The barriers stand this far outside the last round's Rayleigh quotients.
_LOWER_ROOM, _UPPER_ROOM = 0.95, 1.01
# A measurement restarts until its estimate moves by less than this, and at least so many times.
_SETTLED = 1e-3
_LEAST_RESTARTS, _MOST_RESTARTS = 6, 30
_BREAKDOWN = 1e-4


class Pencil:
    """The graph G in the precision of the blocks, and the weights of H on the edges `kept`."""

    def __init__(self, graph: Edges, dtype: type, kept: np.ndarray, weights: np.ndarray) -> None:
        self.graph, self.dtype, self.neighbours = graph, dtype, Neighbours(graph)
        self.graph_weights = self.neighbours.spread(graph.weights, dtype)
        self.keep(kept, weights)

    def keep(self, kept: np.ndarray, weights: np.ndarray) -> None:
        graph = self.graph
        self.kept = kept
        self.sparsifier = Edges(graph.size, graph.tails[kept], graph.heads[kept], weights)

    def shifted(self, sign: int, barrier: float, out: np.ndarray) -> None:
        """The weights of sign (barrier L_G - L_H), at each place among the neighbours."""
        np.multiply(self.graph_weights, self.dtype(sign * barrier), out=out)
        _add_at(self.neighbours.slots, self.kept, self.sparsifier.weights, -sign, out)


class End:
    """The lower or the upper end.

    `block` has the latest vectors, `energy` their total in H, and `quotient` that over their total
    in G. The upper end keeps `factor`, which is of G. The lower end factorises H, which separates
    the small eigenvalues far better when kappa is large.
    """

    def __init__(
        self,
        sign: int,
        size: int,
        factor: ApproximateFactor,
        rng: np.random.Generator,
        threads: Threads,
    ) -> None:
        self._sign, self._factor, self._rng, self._threads = sign, factor, rng, threads
        self._basis = [new_block(size, factor.dtype) for _ in range(_LANCZOS_STEPS)]
        self.block, self._image, self._currents, self._earlier = (
            new_block(size, factor.dtype) for _ in range(4)
        )
        self._weights: np.ndarray = np.zeros(0)
        self.energy, self.quotient = 1.0, 0.0 if sign == LOWER else 3.0

    def draw(self, pencil: Pencil, refactorise: bool) -> np.ndarray:
        """Filter fresh noise. Returns its squared voltages on H's edges, scaled to energy 1."""
        if refactorise and self._sign == LOWER:
            self._factor = ApproximateFactor(pencil.sparsifier, int(self._rng.integers(2**63)))
            self._factor.convert(self.block.dtype.type)
        self._rng.random(dtype=self.block.dtype, out=self.block)
        self.block -= 0.5
        self._factor.colour(self.block)
        room = _LOWER_ROOM if self._sign == LOWER else _UPPER_ROOM
        values, vectors, norms = self._lanczos(pencil, room * self.quotient)
        heights = (values - values[0]) / max(values[-1] - values[0], 1e-30)
        self._combine(vectors @ (vectors[0] * np.exp(-_SHARPNESS * heights)), norms)
        return self._judge(pencil)

    def measure(self, pencil: Pencil) -> float:
        """The extreme eigenvalue, estimated from inside.

        With the barrier at the current quotient, the least Ritz vector has a better one.
        """
        self.draw(pencil, refactorise=False)
        for restart in range(1, _MOST_RESTARTS + 1):
            previous = self.quotient
            _, vectors, norms = self._lanczos(pencil, previous)
            self._combine(vectors[:, 0], norms)
            self._judge(pencil)
            if restart >= _LEAST_RESTARTS and abs(self.quotient / previous - 1) < _SETTLED:
                break
        return self.quotient

    def _lanczos(self, pencil: Pencil, barrier: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The Ritz pairs of B C from `block`, and the norms of the basis, which is not scaled.

        Each basis vector is B times some currents, and the inner product is that of B's inverse.
        """
        basis, currents, earlier = self._basis, self._currents, self._earlier
        if len(self._weights) != len(pencil.graph_weights):
            self._weights = np.empty_like(pencil.graph_weights)
        weights = self._weights
        pencil.shifted(self._sign, barrier, weights)
        basis[0][:] = self.block
        norm = math.sqrt(self._factor.currents_of(self.block, currents).sum())
        diagonal, norms = list[float](), list[float]()
        for step, vectors in enumerate(basis):
            norms.append(norm)
            form = pencil.neighbours.laplacian_times(weights, vectors, self._image, self._threads)
            diagonal.append(float(form.sum()) / norm**2)
            if step + 1 == len(basis):
                break
            factors = 1 / norm, -diagonal[-1] / norm, -norm / norms[-2] if step else 0.0
            blocks = self._image, currents, earlier, basis[step + 1]
            self._threads.split(_recur, len(vectors), ROWS_PER_PIECE, *factors, *blocks)
            currents, earlier = earlier, currents
            norm = math.sqrt(self._factor.solve(basis[step + 1]).sum())
            if not norm > _BREAKDOWN * max([*map(abs, diagonal), *norms[1:], _BREAKDOWN]):
                break  # the basis spans an invariant subspace, as on a tiny graph
        values, ritz = scipy.linalg.eigh_tridiagonal(diagonal, norms[1:], lapack_driver="stev")
        return values, ritz, np.array(norms)

    def _combine(self, coordinates: np.ndarray, norms: np.ndarray) -> None:
        factors = coordinates / np.linalg.norm(coordinates) / norms
        self.block[:] = 0
        for factor, vectors in zip(factors, self._basis, strict=False):
            combine(self.block, (1, self.block), (factor, vectors), self._threads)

    def _judge(self, pencil: Pencil) -> np.ndarray:
        voltages = squared_voltages(*ends_of(pencil.sparsifier), self.block, self._threads)
        self.energy = float(np.einsum("i,i", voltages, pencil.sparsifier.weights, dtype=float))
        in_graph = pencil.neighbours.laplacian_times(
            pencil.graph_weights, self.block, self._image, self._threads
        )
        self.quotient = self.energy / float(in_graph.sum())
        voltages /= self.energy
        return voltages


@kernel
def _add_at(
    slots: np.ndarray, edges: np.ndarray, values: np.ndarray, sign: int, out: np.ndarray
) -> None:
    for at in range(len(edges)):
        out[slots[edges[at], 0]] += sign * values[at]
        out[slots[edges[at], 1]] += sign * values[at]


@kernel
def _recur(
    start: int,
    stop: int,
    a: float,
    b: float,
    c: float,
    image: np.ndarray,
    currents: np.ndarray,
    earlier: np.ndarray,
    copy: np.ndarray,
) -> None:
    """Lanczos' recurrence. The next currents overwrite the earlier ones, and `copy`."""
    for vertex in range(start, stop):
        row = a * load(image, vertex) + b * load(currents, vertex) + c * load(earlier, vertex)
        store(earlier, vertex, row)
        store(copy, vertex, row)
