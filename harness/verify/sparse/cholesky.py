"""A sparse Cholesky factor in dense panels, with a bound on its rounding.

Each entry of L is (c - a sum of products) / pivot. In whatever order that sum is added up,
|C - L L*| is at most k u |L| |L|* entry by entry, to first order, where u is the unit roundoff and
k is the number of nonzero terms. The only library routine that it rests on is the matrix product.
"""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

from algorithms.inputs.compiled import kernel
from algorithms.inputs.ordering import Plan
from harness.verify.pencils import UNIT

# Within a panel, this many columns at a time are finished by plain loops.
_STRIP = 16
# Compiled code returns this often, so that it can be interrupted.
_SECONDS_PER_CALL = 0.5
_THREADED_HEIGHT, _MANY_PANELS = 5_000, 100


class Cholesky:
    """The memory for one factor. Matrices are in compressed rows, and in the plan's order."""

    def __init__(self, plan: Plan, matrices: Sequence[Any]) -> None:
        self._plan, self.size = plan, len(plan.order)
        row_starts = np.r_[0, np.cumsum(plan.heights)]
        value_starts = np.r_[0, np.cumsum(plan.heights * plan.widths)]
        self._owners = np.repeat(np.arange(len(plan.heights)), plan.widths)
        first, second = (_arrays(matrix)[:2] for matrix in matrices)
        rows = _panel_rows(plan.firsts, row_starts, self._owners, *first, *second)
        self._values = np.empty(value_starts[-1])
        self._layout = plan.firsts, row_starts, rows, value_starts, self._values
        # An upper bound on the nonzero entries in each row, before any is computed.
        self.row_lengths = np.bincount(rows, np.repeat(plan.widths, plan.heights), self.size)

    def factorise(self, terms: Sequence[tuple[float, Any]], shifts: np.ndarray) -> int | None:
        """Of a sum of multiples of matrices, less a diagonal. The first bad pivot, if any."""
        self._values[:] = 0
        for multiple, matrix in [*terms, (-1.0, _diagonal(shifts))]:
            _add(*self._layout, float(multiple), *_arrays(matrix))
        workspace = np.empty(self._plan.workspace)
        calls = np.cumsum(self._plan.seconds) // _SECONDS_PER_CALL
        pieces = pairwise([0, *(np.flatnonzero(np.diff(calls)) + 1).tolist(), len(calls)])
        # Threads cost small products more than they save, and far more on a busy machine.
        is_tall = np.average(self._plan.heights, weights=self._plan.seconds) >= _THREADED_HEIGHT
        with nullcontext() if is_tall or len(calls) < _MANY_PANELS else threadpool_limits(1):
            for start, stop in pieces:
                failed = _factorise(*self._layout, self._owners, workspace, start, stop)
                if failed >= 0:
                    return int(failed)
        return None

    def rounding(self, probe: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on the row sums of |C - L L*|, up to 1%; and L L* times `probe`."""
        masses, lengths, product = _products(*self._layout, probe)
        return (lengths + 2) * UNIT * masses, product

    def solve(self, vector: np.ndarray) -> np.ndarray:
        result = np.array(vector, dtype=float)
        _forward(*self._layout, result)
        _backward(*self._layout, result, self.size)
        return result

    def bad_direction(self, pivot: int) -> np.ndarray:
        """After a failure at this pivot, a vector x with x* C x <= 0, up to rounding."""
        result = np.zeros(self.size)
        result[pivot] = 1
        _backward(*self._layout, result, pivot)
        return result


def _diagonal(values: np.ndarray) -> Any:
    return scipy.sparse.diags_array(values, format="csr")


def _arrays(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data


@kernel
def _panel_rows(
    firsts: np.ndarray,
    row_starts: np.ndarray,
    owners: np.ndarray,
    starts: np.ndarray,
    others: np.ndarray,
    second_starts: np.ndarray,
    second_others: np.ndarray,
) -> np.ndarray:
    """Each panel's rows, ascending: those of the two matrices' entries, and of its children."""
    panels = len(firsts) - 1
    rows, seen_by = np.empty(row_starts[-1], np.int32), np.full(len(owners), -1)
    child, sibling = np.full(panels, -1), np.full(panels, -1)
    for panel in range(panels):
        first, stop = firsts[panel], firsts[panel + 1]
        sources = [
            others[starts[first] : starts[stop]],
            second_others[second_starts[first] : second_starts[stop]],
        ]
        below = child[panel]
        while below >= 0:
            sources.append(rows[row_starts[below] : row_starts[below + 1]])
            below = sibling[below]
        mine, count = rows[row_starts[panel] : row_starts[panel + 1]], stop - first
        for row in range(first, stop):
            mine[row - first] = row
        for source in sources:
            for row in source:
                if row >= stop and seen_by[row] != panel:
                    assert count < len(mine), "the factor has more entries than were planned"
                    seen_by[row], mine[count] = panel, row
                    count += 1
        assert count == len(mine), "the factor has fewer entries than were planned"
        mine[stop - first :].sort()
        if count > stop - first:
            parent = owners[mine[stop - first]]
            sibling[panel], child[parent] = child[parent], panel
    return rows


@kernel
def _add(
    firsts: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    value_starts: np.ndarray,
    values: np.ndarray,
    multiple: float,
    starts: np.ndarray,
    others: np.ndarray,
    entries: np.ndarray,
) -> None:
    """Add a multiple of a symmetric matrix's lower triangle to the panels."""
    places = np.zeros(firsts[-1], np.int64)
    for panel in range(len(firsts) - 1):
        first, width = firsts[panel], firsts[panel + 1] - firsts[panel]
        for at in range(row_starts[panel], row_starts[panel + 1]):
            places[rows[at]] = value_starts[panel] + (at - row_starts[panel]) * width
        for column in range(first, first + width):
            for at in range(starts[column], starts[column + 1]):
                if others[at] >= column:
                    assert places[others[at]] >= value_starts[panel], "an entry has no place"
                    values[places[others[at]] + column - first] += multiple * entries[at]


@kernel
def _factorise(
    firsts: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    value_starts: np.ndarray,
    values: np.ndarray,
    owners: np.ndarray,
    workspace: np.ndarray,
    start: int,
    stop: int,
) -> int:
    """Finish these panels, and subtract their products from later ones. A bad pivot, or -1."""
    for panel in range(start, stop):
        mine = rows[row_starts[panel] : row_starts[panel + 1]]
        height, width = len(mine), firsts[panel + 1] - firsts[panel]
        block = values[value_starts[panel] : value_starts[panel + 1]].reshape(height, width)
        for left in range(0, width, _STRIP):
            right = min(left + _STRIP, width)
            product = workspace[: (height - left) * (right - left)].reshape(-1, right - left)
            if left:
                # Zeros in place of the unfinished columns keep both arguments contiguous.
                finished = np.zeros((right - left, width))
                for row in range(left, right):
                    for column in range(left):
                        finished[row - left, column] = block[row, column]
                np.dot(block[left:], finished.T, product)
            for row in range(left, height):
                for column in range(left, min(right, row + 1)):
                    entry = block[row, column]
                    if left:
                        entry -= product[row - left, column - left]
                    for earlier in range(left, column):
                        entry -= block[row, earlier] * block[column, earlier]
                    if row > column:
                        block[row, column] = entry / block[column, column]
                    elif entry > 0:
                        block[row, column] = math.sqrt(entry)
                    else:
                        return int(firsts[panel] + column)

        top = width
        while top < height:
            target = owners[mine[top]]
            first, target_width = firsts[target], firsts[target + 1] - firsts[target]
            bottom = top
            while bottom < height and mine[bottom] < first + target_width:
                bottom += 1
            product = workspace[: (height - top) * (bottom - top)].reshape(-1, bottom - top)
            np.dot(block[top:], block[top:bottom].T, product)
            at, is_range = row_starts[target], mine[bottom - 1] - mine[top] == bottom - top - 1
            for row in range(top, height):
                while at < row_starts[target + 1] - 1 and rows[at] < mine[row]:
                    at += 1
                assert rows[at] == mine[row], "an entry has no place"
                origin = value_starts[target] + (at - row_starts[target]) * target_width - first
                line, count = product[row - top], min(bottom, row + 1) - top
                if is_range:  # the same as below, in a form that is compiled to vector code
                    destination = values[origin + mine[top] :]
                    for column in range(count):
                        destination[column] -= line[column]
                else:
                    for column in range(count):
                        values[origin + mine[top + column]] -= line[column]
            top = bottom
    return -1


@kernel
def _products(
    firsts: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    value_starts: np.ndarray,
    values: np.ndarray,
    probe: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row sums of |L| |L|*, the nonzero entries in each row of L, and L L* probe."""
    masses, lengths, product = np.zeros(len(probe)), np.zeros(len(probe)), np.zeros(len(probe))
    for panel in range(len(firsts) - 1):
        mine = rows[row_starts[panel] : row_starts[panel + 1]]
        block = values[value_starts[panel] : value_starts[panel + 1]].reshape(len(mine), -1)
        sums, images = np.zeros(block.shape[1]), np.zeros(block.shape[1])
        for row in range(len(mine)):
            factor = probe[mine[row]]
            for column in range(block.shape[1]):
                sums[column] += abs(block[row, column])
                images[column] += block[row, column] * factor
        for row in range(len(mine)):
            mass, length, image = 0.0, 0, 0.0
            for column in range(block.shape[1]):
                mass += abs(block[row, column]) * sums[column]
                length += block[row, column] != 0
                image += block[row, column] * images[column]
            masses[mine[row]] += mass
            lengths[mine[row]] += length
            product[mine[row]] += image
    return masses, lengths, product


@kernel
def _forward(
    firsts: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    value_starts: np.ndarray,
    values: np.ndarray,
    vector: np.ndarray,
) -> None:
    for panel in range(len(firsts) - 1):
        mine = rows[row_starts[panel] : row_starts[panel + 1]]
        block = values[value_starts[panel] : value_starts[panel + 1]].reshape(len(mine), -1)
        part = vector[firsts[panel] : firsts[panel + 1]]
        for row in range(len(mine)):
            entry = vector[mine[row]]
            for column in range(min(row, len(part))):
                entry -= block[row, column] * part[column]
            vector[mine[row]] = entry / block[row, row] if row < len(part) else entry


@kernel
def _backward(
    firsts: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    value_starts: np.ndarray,
    values: np.ndarray,
    vector: np.ndarray,
    stop: int,
) -> None:
    """Solve with L* for the entries before `stop`, given the rest."""
    for panel in range(len(firsts) - 2, -1, -1):
        mine = rows[row_starts[panel] : row_starts[panel + 1]]
        block = values[value_starts[panel] : value_starts[panel + 1]].reshape(len(mine), -1)
        part = vector[firsts[panel] : max(firsts[panel], min(firsts[panel + 1], stop))]
        for row in range(len(mine) - 1, -1, -1):
            if row < len(part):
                part[row] /= block[row, row]
            factor = vector[mine[row]]
            for column in range(min(row, len(part))):
                part[column] -= block[row, column] * factor
