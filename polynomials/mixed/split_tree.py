"""The interlacing family of two-part splits, without doubling the dimension.

Write a for a whitened u u*, D for the signed sum of those already placed, and y = x - 1. In the
tensor square of the exterior algebra, a vector that is still random contributes
1 - a(x)1 - 1(x)a = exp(-a) (x) exp(-a) times (1 - a(x)a). So a node's polynomial is the top part of

    exp(y - D) (x) exp(y + D)  times  N,    N = the product of (1 - a(x)a) over those vectors.

N has equal grades on its two sides, and 1 + a(x)a takes a vector out of it again.
"""

from fractions import Fraction
from math import comb

import numpy as np
from flint import fmpz_poly

from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import determinant
from polynomials.exact.residues import Moduli, prime_count
from polynomials.limits import require_affordable, require_at_most
from polynomials.mixed.exterior import dual, wedge
from polynomials.mixed.outcome_tree import DESCENT, OutcomeTree, Tree, root_work
from polynomials.mixed.product import MAX_DIMENSION
from polynomials.mixed.random_vectors import Ensemble
from polynomials.polynomial import Polynomial

# Pairing sums C(n, j)^2 products of residues, and 400 is the last such count that stays exact.
MAX_RANK = 6
_BATCH_ENTRIES = 100_000
# Measured times of a step: for each residue of N, for each prime and grade, and in any case.
_ENTRY_SECONDS, _GRADE_SECONDS, _STEP_SECONDS = 3e-8, 2e-5, 1e-3


def partition_tree(rows: ExactArray, parts: int, *, max_work: float) -> Tree:
    """The tree of all ways to put rows of full column rank into parts."""
    require_partition_size(rows, parts, max_work=max_work)
    if parts == 2:
        return SplitTree(rows)
    return OutcomeTree(Ensemble.of_partitions(rows, parts), max_work=max_work)


def require_partition_rank(rank: int, parts: int) -> None:
    if parts > 2:
        require_at_most(f"parts times rank for {DESCENT}", parts * rank, MAX_DIMENSION)
    require_at_most(f"the rank for {DESCENT}", rank, MAX_RANK)


def require_partition_size(rows: ExactArray, parts: int, *, max_work: float) -> None:
    count, rank = rows.shape
    require_partition_rank(rank, parts)
    if parts > 2:
        return
    metric, entries = rows.gram(), _pair_entries(rank)
    primes = prime_count(4**rank * determinant(metric) ** 2)
    step = primes * (_ENTRY_SECONDS * entries + _GRADE_SECONDS * rank)
    step += 2 * root_work(2 * rank, metric) + _STEP_SECONDS
    memory = 16 * primes * (entries + count * rank)
    require_affordable(DESCENT, work=count * step, max_work=max_work, memory=memory)


def _pair_entries(rank: int) -> int:
    return sum(comb(rank, grade) ** 4 for grade in range(rank + 1))


class SplitTree:
    """The `Tree` of `Ensemble.of_partitions(rows, 2)`, at a small fraction of the general cost."""

    def __init__(self, rows: ExactArray) -> None:
        rank = rows.shape[1]
        metric = rows.conjugate().gram()
        self._scale = determinant(metric) ** 2
        # Every root has |y| <= 1, which bounds the coefficients by binomials.
        bound = 4**rank * self._scale
        self._moduli = Moduli.covering(bound, coprime_to=self._scale)
        batches = self._moduli.batches(1 + _BATCH_ENTRIES // _pair_entries(rank))
        self._states = [_SplitState(rows, metric, moduli) for moduli in batches]
        self._current = self._rebuild([state.coefficients(state.placed) for state in self._states])
        self._branches: list[Polynomial] = []

    def polynomial(self) -> Polynomial:
        return self._current

    def branches(self) -> list[Polynomial]:
        if not self._branches:
            children = zip(*(state.open_next() for state in self._states), strict=True)
            self._branches = [self._rebuild(list(child)) for child in children]
        return self._branches

    def take(self, choice: int) -> None:
        self._current, self._branches = self.branches()[choice], []
        for state in self._states:
            state.placed = state.children[choice]

    def _rebuild(self, residues: list[np.ndarray]) -> Polynomial:
        in_y = fmpz_poly(self._moduli.combine(np.concatenate(residues), times=self._scale))
        in_x = in_y(fmpz_poly([-1, 1]))
        return Polynomial(Fraction(int(value), self._scale) for value in in_x.coeffs())


class _SplitState:
    """exp(y - D), with an axis for the power of y, and N, modulo one batch of primes."""

    def __init__(self, rows: ExactArray, metric: ExactArray, moduli: Moduli) -> None:
        self._moduli = moduli
        self._rank = rank = rows.shape[1]
        self._grades = range(1, rank + 1)
        # a = left right^T, with left = S^-1 u and right the conjugate of u.
        self._left = moduli.reduce(moduli.residues(rows) @ moduli.inverse(metric).swapaxes(1, 2))
        self._right = moduli.residues(rows.conjugate())
        sizes = [comb(rank, grade) for grade in range(rank + 1)]
        self.placed = [np.zeros((len(moduli), rank + 1, size, size)) for size in sizes]
        for grade, size in enumerate(sizes):
            self.placed[grade][:, grade] = np.eye(size)
        self.children: list[list[np.ndarray]] = []
        self._pairs = [np.zeros((len(moduli), size**2, size**2)) for size in sizes]
        self._pairs[0] += 1
        for index in range(len(rows)):
            for grade in reversed(self._grades):
                self._pairs[grade] -= self._raised_pairs(self._wedges(index, grade), grade)
                moduli.reduce(self._pairs[grade])
        self._depth = 0

    def open_next(self) -> list[np.ndarray]:
        """Take the next vector out of N, and give the coefficients with it in either part."""
        reduce = self._moduli.reduce
        self.children = [[self.placed[0]], [self.placed[0]]]
        for grade in self._grades:
            left, right = wedges = self._wedges(self._depth, grade)
            self._pairs[grade] += self._raised_pairs(wedges, grade)
            reduce(self._pairs[grade])
            raised = reduce(left.swapaxes(1, 2)[:, None] @ self.placed[grade - 1]) @ right[:, None]
            self.children[0].append(reduce(self.placed[grade] - raised))
            self.children[1].append(reduce(self.placed[grade] + raised))
        self._depth += 1
        return [self.coefficients(child) for child in self.children]

    def coefficients(self, placed: list[np.ndarray]) -> np.ndarray:
        """The coefficients in y of the node at which exp(y - D) is `placed`."""
        rank, reduce = self._rank, self._moduli.reduce
        powers = np.arange(rank + 1)
        total = np.zeros((len(self._moduli), 2 * rank + 1))
        for grade, part in enumerate(placed):
            minus = dual(part, rank, grade).reshape(len(total), rank + 1, -1)
            plus = minus * (-1.0) ** (grade - powers)[:, None]
            table = reduce(reduce(minus @ self._pairs[rank - grade]) @ plus.swapaxes(1, 2))
            for power in powers:
                total[:, power : power + rank + 1] += table[:, power]
        return total

    def _wedges(self, index: int, grade: int) -> tuple[np.ndarray, np.ndarray]:
        left, right = (wedge(side[:, index], grade) for side in (self._left, self._right))
        return left.swapaxes(1, 2), right.swapaxes(1, 2)

    def _raised_pairs(self, wedges: tuple[np.ndarray, np.ndarray], grade: int) -> np.ndarray:
        """a(x)a times the part of N below `grade`, before the last reduction."""
        primes, below, size = wedges[0].shape
        tensor = self._pairs[grade - 1]
        # Each product consumes the first of the four indices and appends its image as the last.
        for axis, matrix in enumerate(wedges * 2):
            tensor = self._moduli.reduce(tensor) if axis else tensor
            tensor = tensor.reshape(primes, below, -1).swapaxes(1, 2) @ matrix
        return tensor.reshape(primes, size**2, size**2)
