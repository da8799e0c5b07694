"""The interlacing family of two-part splits, without doubling the dimension.

Write D for the signed sum of the whitened u u* that are already placed, and y = x - 1. With N the
product in `pairs` over the vectors that are still random, a node's polynomial is the top part of

    exp(y - D) (x) exp(y + D)  times  N.
"""

from functools import cache

import numpy as np
from flint import fmpq_poly, fmpz_poly

from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import determinant
from polynomials.exact.residues import Moduli, prime_count
from polynomials.limits import require_affordable, require_at_most
from polynomials.mixed.outcome_tree import DESCENT, OutcomeTree, Tree, root_work
from polynomials.mixed.pairs import MAX_RANK as MAX_RANK
from polynomials.mixed.pairs import PairProduct, pair_batches, pair_entries
from polynomials.mixed.product import MAX_DIMENSION
from polynomials.mixed.random_vectors import Ensemble
from polynomials.polynomial import Polynomial, from_flint

# Measured times of a step: for each residue of N, for each prime and grade, and in any case.
_ENTRY_SECONDS, _GRADE_SECONDS, _STEP_SECONDS = 3e-8, 1e-5, 5e-4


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
    metric, entries = rows.gram(), pair_entries(rank)
    primes = prime_count(4**rank * determinant(metric) ** 2)
    step = primes * (_ENTRY_SECONDS * entries + _GRADE_SECONDS * rank)
    step += 2 * root_work(2 * rank, metric) + _STEP_SECONDS
    memory = 16 * primes * (entries + count * rank)
    require_affordable(DESCENT, work=count * step, max_work=max_work, memory=memory)


class SplitTree:
    """The `Tree` of `Ensemble.of_partitions(rows, 2)`, at a small fraction of the general cost."""

    def __init__(self, rows: ExactArray) -> None:
        rank = rows.shape[1]
        metric = rows.conjugate().gram()
        self._scale = determinant(metric) ** 2
        # Every root has |y| <= 1, which bounds the coefficients by binomials.
        bound = 4**rank * self._scale
        self._moduli = Moduli.covering(bound, coprime_to=self._scale)
        batches = pair_batches(self._moduli, rank)
        self._states = [_SplitState(rows, metric, moduli) for moduli in batches]
        (self._current,) = self._rebuild([state.coefficients() for state in self._states])
        self._branches: list[Polynomial] = []

    def polynomial(self) -> Polynomial:
        return self._current

    def branches(self) -> list[Polynomial]:
        if not self._branches:
            for state in self._states:
                state.open_next()
            self._branches = self._rebuild([state.coefficients() for state in self._states])
        return self._branches

    def take(self, choice: int) -> None:
        self._current, self._branches = self.branches()[choice], []
        for state in self._states:
            state.take(choice)

    def _rebuild(self, residues: list[np.ndarray]) -> list[Polynomial]:
        polynomials = []
        for node in np.concatenate(residues).swapaxes(0, 1):
            in_y = fmpz_poly(self._moduli.combine(node, times=self._scale))
            polynomials.append(from_flint(fmpq_poly(in_y(fmpz_poly([-1, 1])), self._scale)))
        return polynomials


class _SplitState:
    """N and exp(y - D), modulo one batch of primes. Axis 1 of each grade of the exponential runs
    over one node, or over its two children once they are opened.
    """

    def __init__(self, rows: ExactArray, metric: ExactArray, moduli: Moduli) -> None:
        self._reduce = moduli.reduce
        # a = left right^T, with left = S^-1 u and right the conjugate of u.
        left = moduli.reduce(moduli.residues(rows) @ moduli.inverse(metric).swapaxes(1, 2))
        self._pairs = PairProduct(left, moduli.residues(rows.conjugate()), moduli)
        for index in range(len(rows)):
            self._pairs.multiply(index)
        self._nodes = [part[:, None] for part in self._pairs.identity_exponential()]
        self._depth = 0

    def open_next(self) -> None:
        """Take the next vector out of N, and put it in either part."""
        self._pairs.divide(self._depth)
        raised = self._pairs.times_vector([part[:, 0] for part in self._nodes], self._depth)
        signs = np.array([-1.0, 1.0])[:, None, None, None]
        self._nodes = [
            self._reduce(part + signs * change[:, None])
            for part, change in zip(self._nodes, raised, strict=True)
        ]

    def take(self, choice: int) -> None:
        self._nodes = [part[:, choice : choice + 1] for part in self._nodes]
        self._depth += 1

    def coefficients(self) -> np.ndarray:
        """For each prime and node, the coefficients in y."""
        tables = []
        for grade, part in enumerate(self._nodes):
            flat = part.reshape(*part.shape[:3], -1)
            functionals = self._pairs.functionals(part, grade).reshape(flat.shape)
            tables.append((functionals @ flat.swapaxes(2, 3)).reshape(*part.shape[:2], -1))
        products = self._reduce(np.concatenate(tables, axis=2))
        return self._reduce(products @ _by_power(self._pairs.rank))


@cache
def _by_power(rank: int) -> np.ndarray:
    """Collects the products of a term y^p of exp(y - D) with a term y^q, taken as in exp(y + D)."""
    unit = np.eye(2 * rank + 1)
    return np.array(
        [
            (-1) ** (grade - q) * unit[p + q]
            for grade in range(rank + 1)
            for p, q in np.ndindex(grade + 1, grade + 1)
        ]
    )
