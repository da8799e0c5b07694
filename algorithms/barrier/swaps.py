"""The exact effect on two barrier potentials of adding or removing each term of a pool.

Let M be A - l I or u I - A, and let a term y* y change it by s = +1 or -1 times itself. With
g1 = y M^-1 y* and g2 = y M^-2 y*, Sherman and Morrison's formula changes the potential tr M^-1 by
-s g2 / (1 + s g1), and the barrier is crossed unless 1 + s g1 > 0. The same formula changes M^-1 by
rank one and M^-2 by rank two. Those changes are stored and not applied, so a move reads only a
column of each table, and updates g1 and g2 for the whole pool from it.

The first axis of every array here is the barrier: the lower one, and then the upper one.
"""

import numpy as np

from algorithms.barrier import dense
from algorithms.barrier.families import Differences

ADD, REMOVE = 1, -1

# A move that leaves less of 1 + s g1 than this would spoil the updates in single precision.
_LEAST_ROOM = 0.02


class Swaps:
    """A pool of terms, for at most `moves` moves.

    `inverses` has M^-1 for each barrier, and `prices` what a unit of each potential costs.
    """

    def __init__(
        self, terms: Differences, inverses: list[np.ndarray], prices: np.ndarray, moves: int
    ) -> None:
        dtype, real = inverses[0].dtype, inverses[0].real.dtype
        points = terms.points.astype(dtype)
        self._tails, self._heads = terms.tails, terms.heads
        self._weights, self._prices = terms.weights.astype(real), prices.astype(real)
        self._signs = np.array([1, -1], dtype=real)
        # Row i of a table has the forms of every point with point i.
        self._first, self._second = np.empty((2, 2, len(points), len(points)), dtype=dtype)
        multiply = dense.blas("gemm", points)
        for barrier, inverse in enumerate(inverses):
            images = multiply(1, inverse, dense.adjoint(points))
            self._first[barrier] = multiply(1, points.T, images, trans_a=1).T
            self._second[barrier] = dense.mirrored(dense.upper_gram(images)).T
        self._g1, self._g2 = self._forms(self._first), self._forms(self._second)
        self._first_changes, self._second_changes = np.empty((2, 2, moves, len(points)), dtype)
        self._factors, self._moves = np.empty((2, moves), dtype=real), 0

    def costs(self, direction: int) -> np.ndarray:
        """The price of moving each term in this direction; infinite if it crosses a barrier."""
        signs = direction * self._signs
        rooms = 1 + signs[:, None] * self._g1
        costs = (-signs * self._prices) @ (self._g2 / np.maximum(rooms, _LEAST_ROOM))
        costs[np.minimum(*rooms) < _LEAST_ROOM] = np.inf
        return np.asarray(costs)

    def move(self, term: int, direction: int) -> None:
        tail, head, done = self._tails[term], self._heads[term], self._moves
        firsts, seconds = self._first_changes[:, :done], self._second_changes[:, :done]
        of_firsts, of_seconds = (
            (self._factors[:, :done] * (changes[..., tail] - changes[..., head]).conj())[:, None]
            for changes in (firsts, seconds)
        )
        first = self._first[:, tail] - self._first[:, head] - (of_firsts @ firsts)[:, 0]
        second = self._second[:, tail] - self._second[:, head]
        second -= (of_firsts @ seconds + of_seconds @ firsts)[:, 0]

        # M^-1 loses f a a*, and M^-2 loses f (a b* + b a*), for these factors f and vectors a, b.
        signs = direction * self._signs
        factors = signs / (1 + signs * self._g1[:, term])
        second -= (factors * self._g2[:, term] / 2)[:, None] * first
        factors *= self._weights[term]
        self._first_changes[:, done], self._second_changes[:, done] = first, second
        self._factors[:, done] = factors
        self._moves += 1

        along_first = self._along_terms(first)
        scaled = factors[:, None] * self._weights * along_first.conj()
        self._g1 -= (scaled * along_first).real
        self._g2 -= 2 * (scaled * self._along_terms(second)).real

    def _along_terms(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(values.take(self._tails, axis=1) - values.take(self._heads, axis=1))

    def _forms(self, tables: np.ndarray) -> np.ndarray:
        tails, heads = self._tails, self._heads
        forms = tables[:, tails, tails] + tables[:, heads, heads] - 2 * tables[:, tails, heads]
        return np.ascontiguousarray(self._weights * forms.real)
