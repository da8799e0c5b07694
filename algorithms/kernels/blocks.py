"""Products of Laplacians with blocks, and the vector operations of the iterations on them."""

import functools

import numpy as np

from algorithms.inputs.compiled import kernel
from algorithms.inputs.graphs import Edges
from algorithms.kernels.lanes import WIDTH, load, new_block, row_sum, store, zero_row
from algorithms.kernels.threads import Threads

ROWS_PER_PIECE = 2**14
EDGES_PER_PIECE = 2**18


class Neighbours:
    """Each vertex's edges, in compressed rows. Edge e is at the two places `slots[e]`."""

    def __init__(self, edges: Edges) -> None:
        self.size = edges.size
        self.starts, self.others, self.slots = _compress(edges.size, *ends_of(edges))

    def spread(self, values: np.ndarray, dtype: np.dtype | type) -> np.ndarray:
        """From a value for each edge to one for each place."""
        result = np.empty(len(self.others), dtype=dtype)
        _spread(self.slots, np.ascontiguousarray(values, dtype=float), result)
        return result

    def breadth_first(self) -> np.ndarray:
        """The vertices in the order of a search, in which neighbours are near each other."""
        return _breadth_first(self.starts, self.others)

    def laplacian_times(
        self, weights: np.ndarray, block: np.ndarray, out: np.ndarray, threads: Threads
    ) -> np.ndarray:
        """out = L block, for a weight at each place. Returns x* L x for each column x."""
        arguments = self.starts, self.others, weights, block, out
        energies = threads.split(_laplacian_times, self.size, ROWS_PER_PIECE, *arguments)
        return np.asarray(np.concatenate(energies).sum(axis=0, dtype=float))


def ends_of(edges: Edges) -> tuple[np.ndarray, np.ndarray]:
    """In the one type that the kernels are compiled for."""
    return np.ascontiguousarray(edges.tails, np.int32), np.ascontiguousarray(edges.heads, np.int32)


def squared_voltages(
    tails: np.ndarray, heads: np.ndarray, block: np.ndarray, threads: Threads
) -> np.ndarray:
    """The squared distance between each pair's two rows."""
    result = np.empty(len(tails), dtype=block.dtype)
    threads.split(_squared_voltages, len(tails), EDGES_PER_PIECE, tails, heads, block, result)
    return result


def random_currents(edges: Edges, rng: np.random.Generator) -> np.ndarray:
    """A block of the currents into each vertex, when +- sqrt(weight) is forced along every edge."""
    patterns = rng.integers(2**WIDTH, size=len(edges), dtype=np.uint16)
    weights, block = np.ascontiguousarray(edges.weights, float), new_block(edges.size, float)
    _force(*ends_of(edges), weights, patterns, _sign_patterns(), block)
    return block


@functools.cache
def _sign_patterns() -> np.ndarray:
    return 1.0 - 2 * (np.arange(2**WIDTH)[:, None] >> np.arange(WIDTH) & 1)


def combine(
    out: np.ndarray,
    first: tuple[float | np.ndarray, np.ndarray],
    second: tuple[float | np.ndarray, np.ndarray],
    threads: Threads,
) -> None:
    """out = a X + b Y, given (a, X) and (b, Y). A factor is a number, or one for each column."""
    factors = np.empty((2, *out.shape[1:]), dtype=out.dtype)
    factors[:1], factors[1:] = first[0], second[0]
    threads.split(_combine, len(out), ROWS_PER_PIECE, factors, first[1], second[1], out)


@kernel
def _compress(
    size: int, tails: np.ndarray, heads: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    starts = np.zeros(size + 1, np.uint32)
    for edge in range(len(tails)):
        starts[tails[edge] + 1] += 1
        starts[heads[edge] + 1] += 1
    for vertex in range(size):
        starts[vertex + 1] += starts[vertex]
    free = starts.copy()
    others = np.empty(2 * len(tails), np.uint32)
    slots = np.empty((len(tails), 2), np.uint32)
    for edge in range(len(tails)):
        tail, head = tails[edge], heads[edge]
        slots[edge, 0], slots[edge, 1] = free[tail], free[head]
        others[free[tail]], others[free[head]] = head, tail
        free[tail] += 1
        free[head] += 1
    return starts, others, slots


@kernel
def _spread(slots: np.ndarray, values: np.ndarray, out: np.ndarray) -> None:
    for edge in range(len(values)):
        out[slots[edge, 0]] = out[slots[edge, 1]] = values[edge]


@kernel
def _laplacian_times(
    start: int,
    stop: int,
    starts: np.ndarray,
    others: np.ndarray,
    weights: np.ndarray,
    block: np.ndarray,
    out: np.ndarray,
) -> np.ndarray:
    energy = zero_row(block)
    for vertex in range(start, stop):
        here, current = load(block, vertex), zero_row(block)
        # Summed from voltages, since degree times potential would cancel where weights differ.
        for place in range(starts[vertex], starts[vertex + 1]):
            current += weights[place] * (here - load(block, others[place]))
        store(out, vertex, current)
        energy += here * current
    result = np.empty_like(block[:1])
    store(result, 0, energy)
    return result


@kernel
def _squared_voltages(
    start: int, stop: int, tails: np.ndarray, heads: np.ndarray, block: np.ndarray, out: np.ndarray
) -> None:
    for pair in range(start, stop):
        voltage = load(block, tails[pair]) - load(block, heads[pair])
        out[pair] = row_sum(voltage * voltage)


@kernel
def _force(
    tails: np.ndarray,
    heads: np.ndarray,
    weights: np.ndarray,
    patterns: np.ndarray,
    signs: np.ndarray,
    out: np.ndarray,
) -> None:
    for edge in range(len(tails)):
        flow = np.sqrt(weights[edge]) * load(signs, patterns[edge])
        store(out, tails[edge], load(out, tails[edge]) + flow)
        store(out, heads[edge], load(out, heads[edge]) - flow)


@kernel
def _breadth_first(starts: np.ndarray, others: np.ndarray) -> np.ndarray:
    size = len(starts) - 1
    order, is_reached, reached = np.empty(size, np.int32), np.zeros(size, np.bool_), 0
    for root in range(size):
        if is_reached[root]:
            continue
        order[reached], is_reached[root] = root, True
        done, reached = reached, reached + 1
        while done < reached:
            for place in range(starts[order[done]], starts[order[done] + 1]):
                if not is_reached[others[place]]:
                    order[reached], is_reached[others[place]] = others[place], True
                    reached += 1
            done += 1
    return order


@kernel
def _combine(
    start: int, stop: int, factors: np.ndarray, x: np.ndarray, y: np.ndarray, out: np.ndarray
) -> None:
    a, b = load(factors, 0), load(factors, 1)
    for vertex in range(start, stop):
        store(out, vertex, a * load(x, vertex) + b * load(y, vertex))
