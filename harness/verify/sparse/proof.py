"""Enclosing the largest eigenvalue of one large Laplacian relative to another.

An iteration finds a vector, whose Rayleigh quotient is a lower bound. A number b just above that is
an upper bound if S - A / b is positive semidefinite. That is proved by factorising it less a
diagonal, which must be at least the row sums of all rounding errors: the rest is then diagonally
dominant. A factorisation that fails gives a better vector instead.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from algorithms.inputs.forests import UnresolvableError, require_resolvable
from algorithms.inputs.graphs import Edges
from algorithms.inputs.ordering import Plan, plan_factor
from harness.verify.iterative import ascend
from harness.verify.pencils import UNIT
from harness.verify.sparse.basis import Basis, cluster_parents
from harness.verify.sparse.cholesky import Cholesky
from harness.verify.sparse.pencil import UNDERFLOW, SparsePencil, largest_weight_ratio

# An enclosure's relative width, so that of kappa is under 1e-3; and the gap that is tried first.
_WIDTH, _GAP = Fraction(49, 100_000), 4.5e-4
_WIDENING = 16
_MOST_FACTORISATIONS = 16
# Covers second-order terms, and the rounding in evaluating a bound: a sum of positive terms.
_SAFETY = 1.01
# Far above any rounding, and far below the effect of a misplaced entry.
_PROBE_TOLERANCE = 1e-7
_ILL_CONDITIONED = "the pair is too ill-conditioned for a proof in double precision"

Solve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Largest:
    """If `reason` says why there is no proof, both bounds are an estimate from below."""

    lower: Fraction
    upper: Fraction
    reason: str | None = None


class SparseProver:
    """For a pair of graphs, in either direction. The directions share an ordering if they can."""

    def __init__(self, whole: Edges, part: Edges, max_memory: float) -> None:
        self._graphs, self._max_memory = (whole, part), max_memory
        with np.errstate(over="ignore"):
            self._priorities = whole.degrees()
        self._planned: tuple[np.ndarray, Plan] | None = None

    def largest(self, graph: Edges, metric: Edges) -> Largest:
        """No edge of `graph` may join two components of `metric`."""
        parents = cluster_parents(metric, self._priorities)
        vertices = np.flatnonzero(parents >= 0)
        plan = self._plan(Basis(parents, vertices))
        pencil = SparsePencil(graph, metric, Basis(parents, vertices[plan.order]))
        ceiling = largest_weight_ratio(graph, metric)
        search = _Search(pencil, plan, None if ceiling is None else ceiling / pencil.scale)
        fits = plan.memory <= self._max_memory
        try:
            require_resolvable(metric)
            search.estimate(pencil.rough_inverse())
        except UnresolvableError as error:
            if not fits:
                raise UnresolvableError(f"{error}; and {self._too_large(plan)}") from None
            search.estimate(None)
        if fits:
            search.prove()
        lower = search.lower * pencil.scale
        if search.upper is not None and search.is_tight:
            return Largest(lower, search.upper * pencil.scale)
        return Largest(lower, lower, _ILL_CONDITIONED if fits else self._too_large(plan))

    def _plan(self, basis: Basis) -> Plan:
        if self._planned is None or not np.array_equal(self._planned[0], basis.parents):
            whole, part = (basis.pattern(edges) for edges in self._graphs)
            self._planned = basis.parents, plan_factor(whole + part)
        return self._planned[1]

    def _too_large(self, plan: Plan) -> str:
        needed, allowed = (size / 2**30 for size in (plan.memory, self._max_memory))
        return (
            f"a proof needs a sparse factor of {needed:,.3g} GiB and about "
            f"{2 * plan.seconds.sum():,.0f} s, and max_memory allows {allowed:,.3g} GiB"
        )


class _Search:
    """Bounds on the largest eigenvalue of (top, bottom), which only ever tighten."""

    def __init__(self, pencil: SparsePencil, plan: Plan, upper: Fraction | None) -> None:
        self._pencil, self._plan, self.lower, self.upper = pencil, plan, Fraction(0), upper
        self._vector = np.random.default_rng(0).normal(size=len(plan.order))
        self._rough_inverse: Solve | None = None

    @property
    def is_tight(self) -> bool:
        return self.upper is not None and self.upper <= self.lower * (1 + _WIDTH)

    @cached_property
    def _factor(self) -> Cholesky:
        return Cholesky(self._plan, [self._pencil.top, self._pencil.bottom])

    def estimate(self, rough_inverse: Solve | None) -> None:
        """Without a rough inverse of the bottom matrix, its exact factor serves."""
        pencil, self._rough_inverse = self._pencil, rough_inverse
        if rough_inverse is None:
            if (
                self._factor.factorise([(1, pencil.bottom)], np.zeros(len(self._vector)))
                is not None
            ):
                raise UnresolvableError(_ILL_CONDITIONED)
            rough_inverse = self._factor.solve
        self._climb(rough_inverse(pencil.top @ self._vector), rough_inverse)

    def prove(self) -> None:
        if self.is_tight:
            return
        pencil, factor, gap, failures = self._pencil, self._factor, _GAP, 0
        # A guess at the factor's rounding errors, which is nearly always above them.
        expected = UNIT * factor.row_lengths * (16 + factor.row_lengths / 4)
        is_guess = True
        for _ in range(_MOST_FACTORISATIONS):
            multiple = float(1 / self.lower) / (1 + gap)
            formation = pencil.formation_errors(multiple)
            shifts = _SAFETY**2 * (formation + expected) + 2 * UNDERFLOW
            pivot = factor.factorise([(1, pencil.bottom), (-multiple, pencil.top)], shifts)
            if pivot is None:
                rounding = self._rounding(multiple, shifts)
                if not (_SAFETY * (formation + rounding) + UNDERFLOW <= shifts).all():
                    expected, is_guess = np.maximum(expected, 1.5 * rounding), False
                    continue
                self.upper = min(1 / Fraction(multiple), self.upper or 1 / Fraction(multiple))
                if not self.is_tight:
                    # The factor is that of a shift just beyond the eigenvalue, so this is fast.
                    self._climb(self._vector, factor.solve)
                if self.is_tight:
                    return
                gap = _GAP
                continue
            direction = factor.bad_direction(pivot)
            if not np.isfinite(direction).all():
                return
            if pencil.quotient(direction) > self.lower * Fraction(1 + gap / 2):
                self._climb(direction, self._rough_inverse)
                failures += 1
                if failures > 1 or self._rough_inverse is None:
                    gap *= _WIDENING
            elif is_guess:  # the shift was to blame, so try the least that rounding allows
                expected, is_guess = 0 * expected, False
            else:
                return
            if self.is_tight:
                return

    def _climb(self, start: np.ndarray, precondition: Solve | None) -> None:
        pencil = self._pencil
        vector = (
            start
            if precondition is None
            else ascend(pencil.top, pencil.bottom, precondition, start)
        )
        if (quotient := pencil.quotient(vector)) > self.lower:
            self.lower, self._vector = quotient, vector

    def _rounding(self, multiple: float, shifts: np.ndarray) -> np.ndarray:
        """The factor's rounding errors, once a random vector shows that it is this matrix's."""
        pencil = self._pencil
        probe = np.random.default_rng(1).uniform(-1, 1, len(shifts))
        errors, product = self._factor.rounding(probe)
        wanted = pencil.bottom @ probe - multiple * (pencil.top @ probe) - shifts * probe
        if not abs(product - wanted).max() <= _PROBE_TOLERANCE:
            raise FloatingPointError("a sparse factor does not reproduce its matrix")
        return np.asarray(errors + UNIT * shifts)
