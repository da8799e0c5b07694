"""Where the entries of a sparse Cholesky factor will be, and what it will cost.

The cost comes from the elimination tree, in time and memory that are linear in the matrix. Nothing
here is trusted by a proof, which stops if an entry falls outside the layout.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms.inputs.compiled import kernel

_WIDEST_PANEL = 256
# Columns join a panel if it stays this narrow, or if no more than this share of it is zeros.
_NARROW_PANEL, _PADDING = 12, 0.2
_FLOPS_PER_SECOND = 4e10


@dataclass(frozen=True, eq=False)
class Plan:
    """Variable `order[k]` is eliminated k-th.

    The factor is stored in dense panels. Panel p has the columns `firsts[p]` to `firsts[p + 1]`,
    and `heights[p]` rows, of which the first are those columns' own.
    """

    order: np.ndarray
    firsts: np.ndarray
    heights: np.ndarray

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.firsts)

    @property
    def workspace(self) -> int:
        return int(self.heights.max()) * _WIDEST_PANEL

    @property
    def memory(self) -> int:
        """In bytes: the entries, their rows' numbers and the workspace."""
        return int(8 * (self.heights @ self.widths + self.workspace) + 4 * self.heights.sum())

    @property
    def seconds(self) -> np.ndarray:
        """Roughly, for each panel, on one core."""
        return np.asarray(self.widths * self.heights.astype(float) ** 2 / _FLOPS_PER_SECOND)


def plan_factor(pattern: Any) -> Plan:
    """For a symmetric matrix in compressed rows, which loses its diagonal."""
    import pymetis

    pattern.setdiag(0)
    pattern.eliminate_zeros()
    starts, others = pattern.indptr.astype(np.int64), pattern.indices.astype(np.int32, copy=False)
    order = np.arange(len(starts) - 1)
    if len(others):
        kind = pymetis.zero_copy_dtype()
        graph = pymetis.CSRAdjacency(starts.astype(kind), others.astype(kind))
        order = np.asarray(pymetis.nested_dissection(graph)[0], dtype=np.int64)
    order, parents = _postordered_tree(starts, others, order)
    counts = _column_counts(starts, others, order, parents)
    return Plan(order, *_panels(parents, counts))


@kernel
def _postordered_tree(
    starts: np.ndarray, others: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """An order with the same fill in which each subtree is a range; and the elimination tree."""
    size = len(order)
    positions = np.empty(size, np.int64)
    parents, shortcuts = np.full(size, -1), np.full(size, -1)
    for column in range(size):
        positions[order[column]] = column
    for column in range(size):
        for place in range(starts[order[column]], starts[order[column] + 1]):
            node = positions[others[place]]
            while 0 <= node < column:
                above, shortcuts[node] = shortcuts[node], column
                if above < 0:
                    parents[node] = column
                node = above

    sizes = np.ones(size + 1, np.int64)  # the last entry stands for the roots' parent
    for node in range(size):
        sizes[parents[node]] += sizes[node]
    numbers, free = np.full(size + 1, -1), np.full(size + 1, size)
    new_order, new_parents = np.empty(size, np.int64), np.empty(size, np.int64)
    for node in range(size - 1, -1, -1):
        numbers[node] = free[node] = free[parents[node]] - 1
        free[parents[node]] -= sizes[node]
        new_order[numbers[node]], new_parents[numbers[node]] = order[node], numbers[parents[node]]
    return new_order, new_parents


@kernel
def _column_counts(
    starts: np.ndarray, others: np.ndarray, order: np.ndarray, parents: np.ndarray
) -> np.ndarray:
    """The entries in each column of the factor, the diagonal included.

    Row i of the factor is the union of the tree's paths to i from the entries in row i of the
    matrix. Mark +1 at each entry, -1 where each path meets the one before, and -1 above i. The
    marks in a node's subtree then add up to 1 if it is in the row, and to 0 if not.
    """
    size = len(order)
    positions, previous = np.empty(size, np.int64), np.full(size, -1)
    counts, leaders = np.zeros(size + 1, np.int64), np.arange(size)
    for column in range(size):
        positions[order[column]] = column
    for column in range(size):
        if previous[column] < 0:
            counts[column] += 1
        counts[parents[column]] -= 1
        for place in range(starts[order[column]], starts[order[column] + 1]):
            row = positions[others[place]]
            if row > column:
                counts[column] += 1
                meeting = previous[row]
                while meeting >= 0 and leaders[meeting] != meeting:
                    leaders[meeting] = leaders[leaders[meeting]]
                    meeting = leaders[meeting]
                counts[meeting] -= 1  # for a row's first entry, this is the spare last count
                previous[row] = column
        if parents[column] >= 0:
            leaders[column] = parents[column]
    for column in range(size):
        counts[parents[column]] += counts[column]
    return counts[:size]


@kernel
def _panels(parents: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column starts a panel, which takes in the ones before it while they are its children."""
    size = len(parents)
    firsts, heights = np.empty(size + 1, np.int64), np.empty(size, np.int64)
    entries, panels = np.empty(size, np.int64), 0
    for column in range(size):
        first, filled, below = column, counts[column], counts[column] - 1
        while panels and first <= parents[first - 1] <= column:
            width = column + 1 - firsts[panels - 1]
            stored = width * (width + 1) // 2 + width * below
            is_full = filled + entries[panels - 1] >= (1 - _PADDING) * stored
            if width > _WIDEST_PANEL or not (is_full or width <= _NARROW_PANEL):
                break
            panels -= 1
            first, filled = firsts[panels], filled + entries[panels]
        firsts[panels], heights[panels], entries[panels] = first, column + 1 - first + below, filled
        panels += 1
    firsts[panels] = size
    return firsts[: panels + 1].copy(), heights[:panels].copy()
