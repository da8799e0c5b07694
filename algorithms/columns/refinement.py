"""Searching for better columns than a theorem's, and keeping them only if its guarantee holds.

Each search ends when it stops gaining, or when it has used its share of the work that is left.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse

from algorithms.columns import subspaces
from algorithms.columns.errors import errors_of
from algorithms.columns.exchange import Exchange, step_seconds
from algorithms.columns.least_squares import LeastSquaresExchange
from algorithms.columns.matrices import Matrix, inner, is_small, squared_lengths
from algorithms.columns.pivoting import pivoted_columns
from algorithms.columns.subspaces import Subspace
from algorithms.columns.work import PRODUCT_SECONDS, Work
from polynomials.limits import Progress, steps

Columns = np.ndarray | list[int]

_TASK = "refining the columns"
# Swaps get no more rough seconds than this, nor more than this share of the work that is left.
_SWAP_SECONDS, _SWAP_SHARE = 20, 0.25

# The weight of the singular values after the first k, in a target that favours rank k.
_TAIL_WEIGHT = 0.3

# For the spectral norm. The search is thorough if one sweep of that takes under this long.
_THOROUGH_SWEEP_SECONDS, _THOROUGH_FINALISTS = 0.1, 8
_BRISK_FINALISTS, _BRISK_LEAST_GAIN = 3, 0.004
_SPECTRAL_SWEEPS, _WARM_UP_SWEEPS = 8, 3

# For the Frobenius norm.
_FROBENIUS_SWEEPS, _FROBENIUS_LEAST_GAIN = 50, 1e-4
_RESTARTS, _RESTART_SECONDS = 24, 1.0
# Errors of rank k that are this close to the least count as equal, and the span's error decides.
_NEARLY_LEAST = 1.008
# Up to this many entries, the target has all the singular vectors that are known.
_WHOLE_TARGET = 4_000_000


@dataclass(frozen=True, eq=False)
class Refinement:
    """For at most `budget` columns. `guaranteed` gives a theorem's, and is called only at need."""

    matrix: Matrix
    k: int
    budget: int
    guaranteed: Callable[[], np.ndarray]
    known: Subspace
    work: Work
    progress: Progress | None
    _errors: dict[tuple[int, ...], np.ndarray] = field(default_factory=dict)

    @property
    def r(self) -> int:
        return int(min(self.budget, self.matrix.shape[1]))

    def spectral(self) -> np.ndarray:
        """The best of the theorem's columns, pivoted QR's, and those of the searches."""
        known, k = self._widened(), self.k
        target = (known.left * known.values)[:, : self._width]
        pivots = pivoted_columns(self.matrix, self.r, self.work)
        sweep = min(self.r, self._width) * step_seconds(
            self.matrix, self._width, _THOROUGH_FINALISTS
        )
        if sweep < _THOROUGH_SWEEP_SECONDS:
            starts = [pivots, self.guaranteed(), pivots[:0]]
            found = [starts[1], *self._thorough_searches(target, starts)]
        else:
            found = [self._brisk_search(target, pivots)]
        candidates, errors = self._measured([pivots, *found], "spectral")

        # The best error of rank k in a span is the larger of the span's own and the singular value
        # k + 1. Every method's factor is at least 1 / (1 - sqrt(k/r)), so up to `allowed` the
        # guarantee holds. So it does up to the error of the theorem's own columns.
        allowed = 0.0
        if self.budget > k:
            allowed = known.values[k : k + 1].sum() / (1 - math.sqrt(k / self.budget))
        if errors[:, 1].max() > allowed:
            candidates, errors = self._measured([pivots, self.guaranteed(), *found], "spectral")
            allowed = max(allowed, errors[1, 1])
        loses_guarantee = errors[:, 1] > allowed
        is_worse_than_qr = (errors > errors[0]).any(axis=1)
        # The last key counts most.
        return candidates[np.lexsort((np.hypot(*errors.T), is_worse_than_qr, loses_guarantee))[0]]

    def frobenius(self) -> np.ndarray:
        """As `spectral`. The error of rank k is never above QR's, nor above the theorem's."""
        candidates = [pivoted_columns(self.matrix, self.r, self.work), self.guaranteed()]
        candidates += self._frobenius_searches([candidates[0][:0], *candidates])
        candidates, errors = self._measured(candidates, "frobenius")
        allowed = min(_NEARLY_LEAST * errors[:, 0].min(), *errors[:2, 0])
        return candidates[np.lexsort((errors[:, 1], errors[:, 0] > allowed))[0]]

    def _thorough_searches(self, target: np.ndarray, starts: list[np.ndarray]) -> list[np.ndarray]:
        found, until = [], self._swaps_end()
        for start in starts:
            search = self._filled(target, start, _THOROUGH_FINALISTS)
            self._sweep(search, 0, until)
            found.append(search.columns)
        return found

    def _brisk_search(self, target: np.ndarray, pivots: np.ndarray) -> np.ndarray:
        """Swaps by least squares cost a fifth as much, so they do most of the way."""
        until, starts = self._swaps_end(), list[Columns]([pivots])
        for each in target, self._favouring_rank_k(target):
            warm_up = LeastSquaresExchange(self.matrix, each, [], self.work)
            warm_up.fill(self.r)
            for _ in steps(_WARM_UP_SWEEPS, self.progress):
                warm_up.sweep(until)
            starts.append(warm_up.columns)
        searches = (self._filled(target, start, _BRISK_FINALISTS) for start in starts)
        search = min(searches, key=lambda each: each.measure)
        self._sweep(search, _BRISK_LEAST_GAIN, until)
        return search.columns

    def _filled(self, target: np.ndarray, start: Columns, finalists: int) -> Exchange:
        search = Exchange(self.matrix, target, self.k, start, finalists)
        self.work.spend(
            _TASK, search.step_seconds * (1 + max(min(self.r, len(target)) - len(start), 0))
        )
        search.fill(self.r)
        return search

    def _sweep(self, search: Exchange, least_gain: float, until: float) -> None:
        for _ in steps(_SPECTRAL_SWEEPS, self.progress):
            before, seconds = search.measure, len(search.columns) * search.step_seconds
            if self.work.spent + seconds > until:
                break
            self.work.step(_TASK, seconds)
            search.sweep()
            if search.measure >= (1 - least_gain) * before:
                break

    def _favouring_rank_k(self, target: np.ndarray) -> np.ndarray:
        return np.asarray(target * np.where(np.arange(target.shape[1]) < self.k, 1, _TAIL_WEIGHT))

    def _frobenius_searches(self, starts: list[np.ndarray]) -> list[np.ndarray]:
        matrix, known, work = self.matrix, self._widened(), self.work
        if len(known.values) < min(matrix.shape) and self._is_small_and_dense():
            known = subspaces.full_svd(matrix)
        width = max(self._width, _WHOLE_TARGET // matrix.shape[1])
        target = (known.left * known.values)[:, :width]
        if target.shape[1] == min(matrix.shape) or self._is_small_and_dense():
            # The singular vectors span the matrix, so its coordinates in them serve as well.
            matrix, target = inner(known.left, matrix), inner(known.left, target)
        until = self._swaps_end()

        def search(start: Columns, target: np.ndarray) -> LeastSquaresExchange:
            found = LeastSquaresExchange(matrix, target, start, work)
            found.fill(self.r)
            for _ in range(_FROBENIUS_SWEEPS):
                before = found.cost
                found.sweep(until)
                if found.cost >= (1 - _FROBENIUS_LEAST_GAIN) * before:
                    break
            return found

        searches = (search(starts[at], target) for at in steps(len(starts), self.progress))
        best = min(searches, key=lambda each: each.cost)
        # Single swaps get stuck, so some of the columns are replaced at random, a few times over.
        rng, restarts_end = np.random.default_rng(0), min(until, work.spent + _RESTART_SECONDS)
        for _ in steps(_RESTARTS, self.progress):
            if work.spent > restarts_end:
                break
            count = math.ceil(len(best.columns) / 3)
            start = [*rng.permutation(best.columns)[count:], *rng.choice(matrix.shape[1], count)]
            best = min(best, search(start, target), key=lambda each: each.cost)
        found = [best.columns]
        if self.k < min(self.r, target.shape[1]):
            for leading in self._favouring_rank_k(target), target[:, : self.k]:
                found += [search(start, leading).columns for start in (found[-1], [])]
        return [np.array(columns, dtype=int) for columns in found]

    @property
    def _width(self) -> int:
        return int(min(2 * self.r + 20, *self.matrix.shape))

    def _widened(self) -> Subspace:
        """Enough singular vectors to stand for the matrix."""
        matrix, width = self.matrix, self._width
        if len(self.known.values) >= width:
            return self.known
        products = 6 * width * (matrix.size / 2 + width * sum(matrix.shape))
        self.work.spend(_TASK, PRODUCT_SECONDS * products, 32 * width * sum(matrix.shape))
        return subspaces.power_scheme(matrix, width, 2, np.random.default_rng(0))

    def _is_small_and_dense(self) -> bool:
        return is_small(self.matrix) and not scipy.sparse.issparse(self.matrix)

    def _swaps_end(self) -> float:
        return self.work.spent + min(_SWAP_SECONDS, _SWAP_SHARE * self.work.left)

    def _measured(
        self, candidates: list[np.ndarray], norm: str
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """Each in ascending order and without zero columns, and its two errors."""
        is_nonzero = squared_lengths(self.matrix) > 0
        candidates = [np.sort(each[is_nonzero[each]]) for each in candidates if len(each)]
        for at in steps(len(candidates), self.progress):
            if (key := tuple(candidates[at])) not in self._errors:
                self._errors[key] = errors_of(self.matrix, candidates[at], self.k, norm, self.work)
        return candidates, np.array([self._errors[tuple(each)] for each in candidates])
