"""The barrier potentials and the rule that shifts them (Srivastava 2010, Lemmas 3.4 and 3.5).

With sign +1 for an upper barrier u and -1 for a lower barrier l, the resolvent of a sum A is
R = (sign (position - A))^-1, and the potential is tr R. Moving a barrier changes its potential by
some `share`. Adding t C undoes no more than that for an upper barrier if 1/t >= U(C), and at least
that for a lower one if 1/t <= L(C). Both scores are tr(C R^2) / share + sign tr(C R).
"""

import copy
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import scipy.linalg

from algorithms.barrier import dense
from algorithms.barrier.families import Family

UPPER, LOWER = 1, -1


def score(first: Any, second: Any, sign: int, share: float) -> Any:
    """U or L, from R and R^2 or from a candidate's traces with them."""
    return second * (1 / share) + first if sign == UPPER else second * (1 / share) - first


def gain(first: float, sign: int, weight: float) -> float:
    """Sherman and Morrison: adding weight y* y adds this multiple of R y* y R to R."""
    return sign * weight / (1 - sign * weight * first)


class Pool(ABC):
    """A few candidates' forms under R and R^2, kept exact as some of them are added."""

    potential: float

    @abstractmethod
    def forms(self) -> tuple[np.ndarray, np.ndarray]: ...

    @abstractmethod
    def add(self, place: int, weight: float) -> None: ...


class Resolvent(ABC):
    potential: float

    @abstractmethod
    def scores(self, candidates: np.ndarray, share: float) -> np.ndarray: ...

    @abstractmethod
    def pool(self, candidates: np.ndarray, steps: int) -> Pool: ...


class Sum(ABC):
    """A weighted sum of a family's candidates, which starts at zero."""

    dimension: int

    @abstractmethod
    def add(self, candidates: np.ndarray, weights: np.ndarray) -> None: ...

    @abstractmethod
    def resolvent(self, position: float, sign: int) -> Resolvent | None:
        """None if an eigenvalue is on the wrong side of the barrier."""

    @abstractmethod
    def eigenvalues(self) -> np.ndarray: ...

    def plus(self, candidate: int, weight: float) -> "Sum":
        """A new sum. `add` must leave the arrays that the two share as they are."""
        other = copy.copy(self)
        other.add(np.array([candidate]), np.array([weight]))
        return other


class DenseSum(Sum):
    def __init__(self, family: Family, dtype: np.dtype) -> None:
        self.family, self.dimension = family, family.dimension
        self._upper = np.zeros((family.dimension,) * 2, dtype=dtype, order="F")
        self._columns: tuple[np.ndarray, np.ndarray] | None = None

    def add(self, candidates: np.ndarray, weights: np.ndarray) -> None:
        added = self.family.upper_sum(candidates, weights, self._upper.dtype)
        self._upper = np.add(added, self._upper, out=added)

    def resolvent(self, position: float, sign: int) -> Resolvent | None:
        shifted = self._upper * -sign
        np.fill_diagonal(shifted, shifted.diagonal() + sign * position)
        factor = dense.inverse_factor(shifted)
        return None if factor is None else DenseResolvent(self, factor, sign)

    def eigenvalues(self) -> np.ndarray:
        return np.asarray(scipy.linalg.eigvalsh(self._upper, lower=False, check_finite=False))

    def columns(self, candidates: np.ndarray) -> np.ndarray:
        """The candidates' rows as columns. Both barriers ask for the same ones."""
        if self._columns is None or self._columns[0] is not candidates:
            rows = self.family.rows(candidates).astype(self._upper.dtype, copy=False)
            self._columns = candidates, dense.adjoint(rows)
        return self._columns[1]


class DenseResolvent(Resolvent):
    """R = F F*, for a triangular F."""

    def __init__(self, total: DenseSum, factor: np.ndarray, sign: int) -> None:
        self._total, self._factor, self._sign = total, factor, sign
        self.potential = float(np.einsum("ij,ij->j", factor, factor.conj()).real.sum(dtype=float))

    def upper(self) -> np.ndarray:
        """The upper triangle of R."""
        return np.asarray(dense.lapack("lauum", self._factor)(self._factor)[0])

    def scores(self, candidates: np.ndarray, share: float) -> np.ndarray:
        first = self.upper()
        second = dense.upper_gram(dense.mirrored(first))
        return self._total.family.scores(score(first, second, self._sign, share), candidates)

    def pool(self, candidates: np.ndarray, steps: int) -> Pool:
        half = dense.triangular_times(self._factor, self._total.columns(candidates), adjoint=True)
        whole = dense.triangular_times(self._factor, half)
        grams = dense.upper_gram(half), dense.upper_gram(whole)
        sizes = self._total.family.row_counts(candidates)
        return _DensePool(grams, sizes, steps, self._sign, self.potential)


class _DensePool(Pool):
    """Adding row i turns the Gram matrices into G + c x x* and H + c (x y* + y x*).

    Only their diagonals are updated. The vectors x and y are stored, and a column is brought up
    to date when its row is added, so a step costs two matrix-vector products.
    """

    def __init__(
        self,
        grams: tuple[np.ndarray, np.ndarray],
        sizes: np.ndarray,
        steps: int,
        sign: int,
        potential: float,
    ) -> None:
        self._grams, self._sign, self.potential = grams, sign, potential
        self._first, self._second = (gram.diagonal().real.copy() for gram in grams)
        self._ends = np.r_[0, np.cumsum(sizes)]
        self._is_rank_one = bool((sizes == 1).all())
        room = min(steps * int(sizes.max()), steps * 4 + 2 * len(self._first))
        self._xs, self._ys = (
            np.empty((len(self._first), room), dtype=grams[0].dtype, order="F") for _ in range(2)
        )
        self._gains = np.empty(room, dtype=self._first.dtype)
        self._added = 0
        self._gemv = dense.blas("gemv", grams[0])

    def forms(self) -> tuple[np.ndarray, np.ndarray]:
        if self._is_rank_one:
            return self._first, self._second
        starts = self._ends[:-1]
        return np.add.reduceat(self._first, starts), np.add.reduceat(self._second, starts)

    def add(self, place: int, weight: float) -> None:
        for row in range(self._ends[place], self._ends[place + 1]):
            self._add_row(row, weight)

    def _add_row(self, row: int, weight: float) -> None:
        done = self._added
        if done == len(self._gains):
            self.potential = np.inf  # out of room, which fails the phase
            return
        x, y = self._xs[:, done], self._ys[:, done]
        for column, gram in zip((x, y), self._grams, strict=True):
            column[:row] = gram[:row, row]
            column[row:] = gram[row, row:].conj()
        if done:
            xs, ys, gains = self._xs[:, :done], self._ys[:, :done], self._gains[:done]
            along_x, along_y = gains * xs[row].conj(), gains * ys[row].conj()
            self._gemv(1, xs, along_x, 1, x, overwrite_y=True)
            self._gemv(1, xs, along_y, 1, y, overwrite_y=True)
            self._gemv(1, ys, along_x, 1, y, overwrite_y=True)
        self._gains[done] = change = gain(float(x[row].real), self._sign, weight)
        second = float(y[row].real)
        self.potential += change * second
        y += (change * second / 2) * x
        scaled = change * x.conj()
        self._first += (scaled * x).real
        self._second += 2 * (scaled * y).real
        self._added += 1


class DiagonalSum(Sum):
    """A sum of the coordinate vectors' outer products, which needs no matrix."""

    def __init__(self, count: int) -> None:
        self.dimension = count
        self._diagonal = np.zeros(count)

    def add(self, candidates: np.ndarray, weights: np.ndarray) -> None:
        self._diagonal = self._diagonal + np.bincount(candidates, weights, self.dimension)

    def resolvent(self, position: float, sign: int) -> Resolvent | None:
        gaps = sign * (position - self._diagonal)
        return (
            _DiagonalResolvent(1 / gaps, sign, float((1 / gaps).sum())) if gaps.min() > 0 else None
        )

    def eigenvalues(self) -> np.ndarray:
        return np.sort(self._diagonal)


class _DiagonalResolvent(Resolvent, Pool):
    def __init__(self, diagonal: np.ndarray, sign: int, potential: float) -> None:
        self._diagonal, self._sign, self.potential = diagonal, sign, potential

    def scores(self, candidates: np.ndarray, share: float) -> np.ndarray:
        own = self._diagonal[candidates]
        return np.asarray(score(own, own**2, self._sign, share))

    def pool(self, candidates: np.ndarray, steps: int) -> Pool:
        return _DiagonalResolvent(self._diagonal[candidates], self._sign, self.potential)

    def forms(self) -> tuple[np.ndarray, np.ndarray]:
        return self._diagonal, self._diagonal**2

    def add(self, place: int, weight: float) -> None:
        entry = float(self._diagonal[place])
        change = gain(entry, self._sign, weight) * entry**2
        self._diagonal[place] += change
        self.potential += change
