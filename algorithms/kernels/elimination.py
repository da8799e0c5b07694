"""An approximate Cholesky factor of a Laplacian, which is applied to a whole block at once.

Eliminating a vertex joins all its neighbours in a clique. Here the clique is replaced by a random
tree with the same expectation, so the graph never gains edges and keeps its components. Degrees
are sums of weights, never differences, so widely spread weights lose no accuracy.
"""

import numpy as np

from algorithms.inputs.compiled import kernel
from algorithms.inputs.graphs import Edges
from algorithms.kernels.blocks import ends_of
from algorithms.kernels.lanes import load, prefetch, store, zero_row

# A longer sum would lose digits in single precision.
_STEPS_PER_SUM = 4096
# Rows are fetched this far ahead, which halves the time of a solve that is too large for the cache.
_STEPS_AHEAD, _PLACES_AHEAD = 12, 96


class ApproximateFactor:
    """B = F^-* D^-1 F^-1, close to the inverse of a Laplacian with a vertex of each component at 0.

    Step k eliminated `order[k]`, and passed its current on to `targets[starts[k]:starts[k + 1]]` in
    the proportions `shares`.
    """

    def __init__(self, edges: Edges, seed: int) -> None:
        weights = np.ascontiguousarray(edges.weights, dtype=float)
        self._order, self._starts, self._targets, self._shares, self._inverses = _eliminate(
            edges.size, *ends_of(edges), weights, np.uint64(seed)
        )
        self.dtype: type = np.float64

    def convert(self, dtype: type) -> None:
        """To the precision of the blocks that it will be applied to."""
        self.dtype = dtype
        self._shares, self._inverses = self._shares.astype(dtype), self._inverses.astype(dtype)

    def solve(self, block: np.ndarray) -> np.ndarray:
        """Overwrite currents r with B r. Returns r* B r for each column."""
        steps = self._order, self._starts, self._targets, self._shares
        energies = _forward(*steps, self._inverses, block)
        _backward(*steps, self._inverses, block)
        return np.asarray(energies.sum(axis=0, dtype=float))

    def colour(self, noise: np.ndarray) -> None:
        """Overwrite white noise with potentials whose covariance is B."""
        steps = self._order, self._starts, self._targets, self._shares
        _backward(*steps, np.sqrt(self._inverses), noise)

    def currents_of(self, block: np.ndarray, out: np.ndarray) -> np.ndarray:
        """The inverse of `solve`: currents r with B r = block. Returns r* B r for each column."""
        out[:] = 0
        steps = self._order, self._starts, self._targets, self._shares
        return np.asarray(_unsolve(*steps, self._inverses, block, out).sum(axis=0, dtype=float))


@kernel
def _forward(
    order: np.ndarray,
    starts: np.ndarray,
    targets: np.ndarray,
    shares: np.ndarray,
    inverses: np.ndarray,
    block: np.ndarray,
) -> np.ndarray:
    energies = np.zeros_like(block[: len(order) // _STEPS_PER_SUM + 1])
    for step in range(len(order)):
        prefetch(block, order[min(step + _STEPS_AHEAD, len(order) - 1)])
        current, part = load(block, order[step]), step // _STEPS_PER_SUM
        store(energies, part, load(energies, part) + inverses[step] * current * current)
        for place in range(starts[step], starts[step + 1]):
            prefetch(block, targets[min(place + _PLACES_AHEAD, len(targets) - 1)])
            store(block, targets[place], load(block, targets[place]) + shares[place] * current)
    return energies


@kernel
def _unsolve(
    order: np.ndarray,
    starts: np.ndarray,
    targets: np.ndarray,
    shares: np.ndarray,
    inverses: np.ndarray,
    block: np.ndarray,
    out: np.ndarray,
) -> np.ndarray:
    energies = np.zeros_like(block[: len(order) // _STEPS_PER_SUM + 1])
    for step in range(len(order)):
        if inverses[step] == 0:
            continue
        here, voltage = load(block, order[step]), zero_row(block)
        for place in range(starts[step], starts[step + 1]):
            ahead = targets[min(place + _PLACES_AHEAD, len(targets) - 1)]
            prefetch(block, ahead)
            prefetch(out, ahead)
            voltage += shares[place] * (here - load(block, targets[place]))
        current, part = voltage * (1 / inverses[step]), step // _STEPS_PER_SUM
        store(energies, part, load(energies, part) + current * voltage)
        store(out, order[step], load(out, order[step]) + current)
        for place in range(starts[step], starts[step + 1]):
            store(out, targets[place], load(out, targets[place]) - shares[place] * current)
    return energies


@kernel
def _backward(
    order: np.ndarray,
    starts: np.ndarray,
    targets: np.ndarray,
    shares: np.ndarray,
    scales: np.ndarray,
    block: np.ndarray,
) -> None:
    for step in range(len(order) - 1, -1, -1):
        prefetch(block, order[max(step - _STEPS_AHEAD, 0)])
        potential = scales[step] * load(block, order[step])
        for place in range(starts[step], starts[step + 1]):
            prefetch(block, targets[max(place - _PLACES_AHEAD, 0)])
            potential += shares[place] * load(block, targets[place])
        store(block, order[step], potential)


@kernel
def _eliminate(
    size: int, tails: np.ndarray, heads: np.ndarray, given: np.ndarray, state: np.uint64
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Sweep over the vertices, each time taking ones of low degree that are not adjacent."""
    # Edge e has the halves 2e and 2e + 1, each in the linked list of one end and naming the other.
    weights = given.copy()
    first = np.full(size, -1, np.int32)
    following = np.empty(2 * len(weights), np.int32)
    far_end = np.empty(2 * len(weights), np.int32)
    degrees = np.zeros(size, np.int32)
    for half in range(2 * len(weights)):
        near, far = tails[half >> 1], heads[half >> 1]
        if half & 1:
            near, far = far, near
        following[half], far_end[half], first[near] = first[near], far, half
        degrees[near] += 1

    order, starts = np.empty(size, np.uint32), np.zeros(size + 1, np.uint32)
    inverses = np.zeros(size)
    targets = np.empty(2 * len(weights) + size, np.uint32)
    shares = np.empty(len(targets))
    waiting, last_touched = np.arange(size), np.zeros(size, np.int32)
    half_to = np.full(size, -1, np.int32)
    halves, tail_sums = np.empty(size, np.int32), np.empty(size + 1)
    remaining, step, sweep, used = size, 0, 0, 0
    while remaining:
        sweep += 1
        total_degree = 0
        for at in range(remaining):
            total_degree += degrees[waiting[at]]
        limit, left = total_degree / remaining, 0
        for at in range(remaining):
            vertex = waiting[at]
            if degrees[vertex] > 2 and (degrees[vertex] > limit or last_touched[vertex] == sweep):
                waiting[left] = vertex
                left += 1
                continue

            # Gather its edges, and merge parallel ones. A weight of zero marks a removed edge.
            count, half = 0, first[vertex]
            while half >= 0:
                if weights[half >> 1] > 0:
                    other = far_end[half]
                    if half_to[other] < 0:
                        half_to[other] = halves[count] = half
                        count += 1
                    else:
                        weights[half_to[other] >> 1] += weights[half >> 1]
                        weights[half >> 1] = 0
                        degrees[other] -= 1
                half = following[half]

            # Lightest first, by Shell's sort.
            gap = 1
            while 9 * gap < count:
                gap = 3 * gap + 1
            while gap:
                for k in range(gap, count):
                    half, to = halves[k], k
                    while to >= gap and weights[halves[to - gap] >> 1] > weights[half >> 1]:
                        halves[to] = halves[to - gap]
                        to -= gap
                    halves[to] = half
                gap //= 3
            tail_sums[count] = 0
            for k in range(count - 1, -1, -1):
                tail_sums[k] = tail_sums[k + 1] + weights[halves[k] >> 1]

            if used + count > len(targets):
                targets, shares = (
                    np.concatenate((targets, targets)),
                    np.concatenate((shares, shares)),
                )
            for k in range(count):
                other = far_end[halves[k]]
                targets[used + k], shares[used + k] = other, weights[halves[k] >> 1] / tail_sums[0]
                half_to[other], last_touched[other] = -1, sweep

            # Each edge but the heaviest swings round to a heavier neighbour, drawn by weight.
            for k in range(count - 1):
                state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                draw = (state >> np.uint64(11)) * 2.0**-53 * tail_sums[k + 1]
                low, high = k + 1, count - 1
                while low < high:
                    middle = (low + high + 1) >> 1
                    if tail_sums[middle] > draw:
                        low = middle
                    else:
                        high = middle - 1
                half, chosen = halves[k], targets[used + low]
                weights[half >> 1] *= tail_sums[k + 1] / tail_sums[0]
                far_end[half ^ 1] = chosen
                following[half], first[chosen] = first[chosen], half
                degrees[chosen] += 1
            if count:
                weights[halves[count - 1] >> 1] = 0
                degrees[targets[used + count - 1]] -= 1
                inverses[step] = 1 / tail_sums[0]
            used += count
            order[step], starts[step + 1] = vertex, used
            step += 1
        remaining = left
    return order, starts, targets[:used].copy(), shares[:used], inverses
