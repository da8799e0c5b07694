"""Choosing the edges to add: those that raise the lower end most and the upper end least."""

import numpy as np

from algorithms.inputs.compiled import kernel
from algorithms.inputs.graphs import Edges
from algorithms.kernels.blocks import EDGES_PER_PIECE, Neighbours, ends_of
from algorithms.kernels.lanes import load, row_sum
from algorithms.kernels.threads import Threads
from algorithms.sketched.ends import End, Pencil

_CANDIDATES_PER_EDGE = 12
_QUANTILE_SAMPLE = 100_000
# The balls round one round's new edges have about this share of all vertices.
_COVERED_SHARE = 0.7
# A vertex takes new edges until its load passes this, and more if a round adds many for each.
_LOAD, _LOAD_PER_EDGE = 0.05, 2.0


class Growth:
    def __init__(self, graph: Edges, resistances: np.ndarray, dtype: type) -> None:
        self._ends, self._degrees = ends_of(graph), graph.degrees()
        self._conductances = (1 / resistances).astype(dtype)
        self._merits: np.ndarray = np.empty(len(graph), dtype=dtype)

    def choose(self, ends: list[End], pencil: Pencil, count: int, threads: Threads) -> np.ndarray:
        """Up to `count` edges that are not yet kept, and that lie apart; in ascending order."""
        if not count:
            return np.zeros(0, dtype=int)
        merits, sparsifier, (lower, upper) = self._merits, pencil.sparsifier, ends
        blocks = lower.block, 1 / lower.energy, upper.block, 1 / upper.energy
        arguments = *self._ends, self._conductances, *blocks, merits
        threads.split(_merits, len(merits), EDGES_PER_PIECE, *arguments)
        merits[pencil.kept] = -np.inf
        ball = int(_COVERED_SHARE * sparsifier.size / count)
        candidates = best_first(merits, count * (_CANDIDATES_PER_EDGE + ball))
        limit = _LOAD + _LOAD_PER_EDGE * count / sparsifier.size
        near = Neighbours(sparsifier if ball > 2 else sparsifier[:0])
        chosen = _spread_out(
            candidates, *self._ends, self._degrees, near.starts, near.others, count, ball, limit
        )
        return np.sort(chosen)


def best_first(merits: np.ndarray, count: int) -> np.ndarray:
    """About `count` of the largest finite ones, in descending order."""
    stride = max(1, min(len(merits) // _QUANTILE_SAMPLE, count // 100))
    sample = merits[::stride]
    place = max(len(sample) - 1 - count // stride, 0)
    floor = max(np.partition(sample, place)[place], np.finfo(merits.dtype).min)
    best = np.flatnonzero(merits >= floor)
    return best[np.argsort(-merits[best])]


@kernel
def _merits(
    start: int,
    stop: int,
    tails: np.ndarray,
    heads: np.ndarray,
    conductances: np.ndarray,
    lower: np.ndarray,
    lower_scale: float,
    upper: np.ndarray,
    upper_scale: float,
    out: np.ndarray,
) -> None:
    for edge in range(start, stop):
        low = load(lower, tails[edge]) - load(lower, heads[edge])
        high = load(upper, tails[edge]) - load(upper, heads[edge])
        gain = row_sum(lower_scale * low * low - upper_scale * high * high)
        out[edge] = conductances[edge] * gain


@kernel
def _spread_out(
    candidates: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    degrees: np.ndarray,
    starts: np.ndarray,
    others: np.ndarray,
    count: int,
    ball: int,
    limit: float,
) -> np.ndarray:
    """Take candidates in order, passing over those that would mend what an earlier one mends.

    An edge loads its ends in proportion to their shares of its resistance, so a hub takes many.
    It also loads the `ball` vertices that are nearest to it in H.
    """
    loads = np.zeros(len(degrees))
    reached_by, queue = np.full(len(degrees), -1, np.int32), np.empty(ball + 2, np.int32)
    chosen, taken = np.empty(count, np.int64), 0
    for edge in candidates:
        tail, head = tails[edge], heads[edge]
        share = degrees[head] / (degrees[tail] + degrees[head])
        if loads[tail] * share + loads[head] * (1 - share) > limit:
            continue
        loads[tail] += share
        loads[head] += 1 - share
        chosen[taken] = edge
        taken += 1
        if taken == count:
            break
        queue[0], queue[1], reached_by[tail], reached_by[head] = tail, head, taken, taken
        done, reached = 0, 2
        while done < reached < ball:
            for place in range(starts[queue[done]], starts[queue[done] + 1]):
                other = others[place]
                if reached == ball:
                    break
                if reached_by[other] != taken:
                    reached_by[other], queue[reached] = taken, other
                    loads[other] += 0.5
                    reached += 1
            done += 1
    return chosen[:taken]
