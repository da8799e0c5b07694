"""Families of candidates: positive semidefinite summands that add up to the identity."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse

from algorithms.barrier import dense


class Family(ABC):
    """Candidate i is the sum of y* y over its whitened rows y."""

    count: int
    dimension: int
    dtype: np.dtype = np.dtype(float)
    scoring_work = 0.0  # rough seconds to score every candidate

    @abstractmethod
    def rows(self, candidates: np.ndarray) -> np.ndarray:
        """The rows of each candidate in turn."""

    @abstractmethod
    def scores(self, upper: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """tr(F C_i) for each candidate, given the upper triangle of a Hermitian F."""

    def row_counts(self, candidates: np.ndarray) -> np.ndarray:
        return np.ones(len(candidates), dtype=int)

    def shortlist(self, ranked: np.ndarray, size: int) -> np.ndarray:
        """Up to `size` of the best candidates that do not all mend the same direction."""
        return ranked[:size]

    @cached_property
    def leverages(self) -> np.ndarray:
        identity = np.eye(self.dimension, dtype=self.dtype, order="F")
        return self.scores(identity, np.arange(self.count))

    def upper_sum(self, candidates: np.ndarray, weights: np.ndarray, dtype: np.dtype) -> np.ndarray:
        """The upper triangle of a weighted sum of candidates."""
        scales = np.repeat(np.sqrt(weights), self.row_counts(candidates))
        rows = np.multiply(self.rows(candidates), scales[:, None], dtype=dtype, casting="same_kind")
        return dense.upper_gram(dense.adjoint(rows), outer=True)


class Differences(NamedTuple):
    """Term i has the row sqrt(weights[i]) (points[tails[i]] - points[heads[i]])."""

    points: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray


class RankOne(Family):
    """A family with one row for each candidate, whose candidates can be exchanged."""

    @abstractmethod
    def differences(self, candidates: np.ndarray, weights: np.ndarray) -> Differences:
        """These multiples of the candidates. In a graph, many edges share each point."""

    @abstractmethod
    def point_count(self, candidates: np.ndarray) -> int:
        """The number of points that `differences` would give."""

    @abstractmethod
    def basis(self, priorities: np.ndarray) -> np.ndarray:
        """`dimension` candidates that span the space, favouring those of high priority."""

    def plain_sum(self, candidates: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """`upper_sum` in double precision, in pieces that take a few n x n matrices of memory."""
        total = np.zeros((self.dimension,) * 2, dtype=self.dtype, order="F")
        step = 2 * self.dimension + 1000
        for start in range(0, len(candidates), step):
            piece = slice(start, start + step)
            total += self.upper_sum(candidates[piece], weights[piece], self.dtype)
        return total


class Vectors(RankOne):
    """One candidate for each row of a matrix with orthonormal columns."""

    def __init__(self, frame: np.ndarray) -> None:
        self._frame = np.ascontiguousarray(frame)
        self.count, self.dimension = frame.shape
        self.dtype = frame.dtype
        self.scoring_work = frame.size * (5e-9 + 3e-11 * self.dimension)

    def rows(self, candidates: np.ndarray) -> np.ndarray:
        return self._frame[candidates]

    def scores(self, upper: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        rows = self._frame[candidates].astype(upper.dtype, copy=False)
        # y F y* is twice the real part of the form of F's upper triangle with a halved diagonal.
        half = upper.copy(order="F")
        np.fill_diagonal(half, upper.diagonal() / 2)
        images = dense.triangular_times(half, dense.adjoint(rows))
        return np.asarray(2 * np.einsum("ij,ji->i", rows, images).real)

    def differences(self, candidates: np.ndarray, weights: np.ndarray) -> Differences:
        points = np.concatenate([np.zeros((1, self.dimension)), self._frame[candidates]])
        tails = np.arange(1, len(points))
        return Differences(points, tails, np.zeros_like(tails), weights)

    def point_count(self, candidates: np.ndarray) -> int:
        return len(candidates) + 1

    def basis(self, priorities: np.ndarray) -> np.ndarray:
        """The pivots of Gaussian elimination, on rows whose squared lengths are the priorities."""
        scales = np.sqrt(priorities / np.maximum(self.leverages, np.finfo(float).tiny))
        pivots = dense.lapack("getrf", self._frame)(self._frame * scales[:, None])[1]
        order = np.arange(self.count)
        for row, pivot in enumerate(pivots):
            order[[row, pivot]] = order[[pivot, row]]
        return order[: self.dimension]


class Grouped(Family):
    """Candidate i is the sum of `sizes[i]` consecutive candidates of a rank-one family."""

    def __init__(self, members: Family, sizes: np.ndarray) -> None:
        self._members, self._sizes = members, sizes
        self._starts = np.cumsum(sizes) - sizes
        self.count, self.dimension, self.dtype = len(sizes), members.dimension, members.dtype

    def rows(self, candidates: np.ndarray) -> np.ndarray:
        return self._members.rows(self._members_of(candidates))

    def scores(self, upper: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        owners = np.repeat(np.arange(len(candidates)), self._sizes[candidates])
        each = self._members.scores(upper, self._members_of(candidates))
        return np.bincount(owners, each, len(candidates))

    def row_counts(self, candidates: np.ndarray) -> np.ndarray:
        return np.asarray(self._sizes[candidates])

    def _members_of(self, candidates: np.ndarray) -> np.ndarray:
        sizes = self._sizes[candidates]
        offsets = self._starts[candidates] - (np.cumsum(sizes) - sizes)
        return np.asarray(np.repeat(offsets, sizes) + np.arange(sizes.sum()))


class WithCosts(Family):
    """The direct sum of each rank-one candidate with the diagonal matrix of its costs.

    `costs` has a row for each candidate, and each of its columns sums to 1.
    """

    def __init__(self, base: Family, costs: scipy.sparse.csr_array) -> None:
        self._base, self._costs = base, costs
        self.count, self.dimension = base.count, base.dimension + costs.shape[1]

    def rows(self, candidates: np.ndarray) -> np.ndarray:
        costs, split = self._costs[candidates], self._base.dimension
        rows = np.zeros((len(candidates) + costs.nnz, self.dimension))
        is_cost = np.ones(len(rows), dtype=bool)
        is_cost[costs.indptr[:-1] + np.arange(len(candidates))] = False
        rows[~is_cost, :split] = self._base.rows(candidates)
        rows[is_cost, split + costs.indices] = np.sqrt(costs.data)
        return rows

    def scores(self, upper: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        split = self._base.dimension
        own = self._base.scores(upper[:split, :split], candidates)
        return np.asarray(own + self._costs[candidates] @ upper.diagonal()[split:])

    def row_counts(self, candidates: np.ndarray) -> np.ndarray:
        return np.asarray(1 + np.diff(self._costs.indptr)[candidates])

    def shortlist(self, ranked: np.ndarray, size: int) -> np.ndarray:
        return self._base.shortlist(ranked, size)
