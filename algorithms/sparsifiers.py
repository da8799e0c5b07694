"""Sparsifying sums of vectors and of positive semidefinite matrices."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from algorithms.barrier import schedules
from algorithms.barrier.engine import History, extremes, run_in_phases, run_in_steps
from algorithms.barrier.families import Family, Grouped, Vectors
from algorithms.barrier.refine import refined
from algorithms.descent import read_only
from algorithms.span import whitened_frame
from algorithms.targets import Request, Target, require_epsilon, two_sided
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import psd_stack
from polynomials.exact.whitening import MAX_RANK, on_span, whitener
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_count

SCHEDULES = ("phased", "one_step", "simple")


@dataclass(frozen=True, eq=False)
class Sparsifier:
    """`weights[i]` multiplies term i, and most are zero.

    `least` and `largest` are the extreme eigenvalues of the weighted sum relative to the whole
    one, in floating point; sampling leaves them NaN.
    `history` is recorded by the schedules that go one step at a time.
    """

    weights: np.ndarray
    least: float
    largest: float
    history: History | None = None

    @property
    def kappa(self) -> float:
        return self.largest / self.least


def bss(
    vectors: Any,
    *,
    d: float | None = None,
    epsilon: float | None = None,
    budget: int | None = None,
    schedule: str = "phased",
    refine: bool = False,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Sparsifier:
    """Weights s on few of the real or complex rows v, with sum s v v* close to S = sum v v*.

    With `d`, 4 by default, at most ceil(d rank) weights are nonzero, and the sum lies between S
    and (d + 1 + 2 sqrt d) / (d + 1 - 2 sqrt d) S (Srivastava 2010, Theorem 3.2). A `budget` of
    terms means d = budget / rank. With `epsilon`, ceil(rank / eps^2) terms lie between
    (1 - eps)^2 S and (1 + eps)^2 S (Theorem 3.1). Rows that are within the budget keep weight 1.

    "phased" costs about d n^3 + m n^2. "one_step" is the paper's method, d n^2 (n^2 + m n), and
    "simple" is that with 6 rank steps and ratio 13 (Spielman 2015); both record a `history`.
    `refine` re-optimises the weights of the chosen rows, and never makes kappa worse.

    >>> rows = np.random.default_rng(0).normal(size=(500, 10))
    >>> sparsifier = bss(rows, d=4)
    >>> int(np.count_nonzero(sparsifier.weights)), sparsifier.kappa < 9
    (40, True)
    """
    request = Request(d, epsilon, budget)
    require_schedule(schedule, request)
    family = Vectors(whitened_frame(vectors))
    return sparsify(family, request, schedule, refine, max_work, progress)


def dual_set(
    lower: Any, upper: Any, r: int, *, max_work: float = MAX_WORK, progress: Progress | None = None
) -> Sparsifier:
    """Weights on r rows that bound one family's sum from below and another's from above.

    With both whitened, of ranks k < r and l, the first sum is at least (1 - sqrt(k/r))^2 and the
    second at most (1 + sqrt(l/r))^2 (Camacho 2014, Corollary 2.2.9). If `upper` is None or a
    diagonal matrix it is the coordinate basis, which bounds each weight and needs no m x m matrix.

    >>> rows = np.random.default_rng(0).normal(size=(400, 4))
    >>> sparsifier = dual_set(rows, None, 16)
    >>> sparsifier.least >= 1 / 4, float(sparsifier.weights.max()) <= 36
    (True, True)
    """
    r = require_count("r", r, least=1)
    below = Vectors(whitened_frame(lower))
    above = None if _is_coordinates(upper, below.count) else Vectors(whitened_frame(upper))
    _require_equal_counts(below, above)
    if r <= below.dimension:
        raise ValueError(f"r must be above the lower family's rank, {below.dimension}, not {r}")
    size = above.dimension if above else below.count
    target = Target(r, (1 - math.sqrt(below.dimension / r)) ** 2, (1 + math.sqrt(size / r)) ** 2)
    return run_to_target(below, above, target, max_work, progress)


def sparsify_psd(
    matrices: Iterable[Any] | ExactArray,
    *,
    epsilon: float,
    upper: Iterable[Any] | ExactArray | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Sparsifier:
    """Weights on ceil(4 n / eps^2) semidefinite matrices whose sum is within 1 +- eps of the whole.

    The matrices may have any rank, and n is that of their sum. With a second family `upper`, the
    lower bound is on `matrices` and the upper bound on `upper`, and n is the larger rank
    (Camacho 2014, Theorem 1.1.1 and Corollary 1.2.8).

    >>> factors = np.random.default_rng(0).integers(-3, 4, (300, 4, 2))
    >>> sparsifier = sparsify_psd(factors @ factors.swapaxes(1, 2), epsilon=0.5)
    >>> int(np.count_nonzero(sparsifier.weights)) <= 64, sparsifier.kappa < 3
    (True, True)
    """
    require_epsilon(epsilon)
    below = psd_family(matrices)
    above = below if upper is None else psd_family(upper)
    _require_equal_counts(below, above)
    target = two_sided(epsilon, max(below.dimension, above.dimension))
    return run_to_target(below, above, target, max_work, progress)


def require_schedule(schedule: str, request: Request) -> None:
    if schedule not in SCHEDULES:
        raise ValueError(f"schedule must be one of {', '.join(SCHEDULES)}, not {schedule!r}")
    if schedule == "simple" and not request.is_default:
        raise ValueError(
            "the simple schedule always takes 6 rank steps: give no d, epsilon or budget"
        )


def sparsify(
    family: Family,
    request: Request,
    schedule: str,
    refine: bool,
    max_work: float,
    progress: Progress | None,
) -> Sparsifier:
    """BSS on any family."""
    rank = family.dimension
    target = request.target(rank)
    if schedule == "phased":
        return run_to_target(family, family, target, max_work, progress, refine=refine)
    plan = (
        schedules.simple(rank)
        if schedule == "simple"
        else schedules.tight(rank, rank, target.terms)
    )
    work = plan.steps * (1e-3 + 3e-10 * rank**3 + 2 * family.scoring_work)
    require_affordable(
        f"schedule={schedule}", work=work, max_work=max_work, memory=16 * plan.steps * rank
    )
    weights, history = run_in_steps(family, plan, progress)
    spectrum = history.eigenvalues[-1]
    return _finish(
        family, target, Sparsifier(weights, spectrum[0], spectrum[-1], history), refine, progress
    )


def run_to_target(
    lower: Family,
    upper: Family | None,
    target: Target,
    max_work: float,
    progress: Progress | None,
    *,
    refine: bool = False,
) -> Sparsifier:
    """Run the phased method to a target. Terms that are within the budget are their own best."""
    families = [lower] if upper is lower or upper is None else [lower, upper]
    present = sum(family.leverages for family in families) != 0
    if lower.count <= target.terms:
        return Sparsifier(read_only(np.ones(lower.count)), 1, 1)
    if np.count_nonzero(present) <= target.terms:
        return _finish(lower, target, Sparsifier(np.array(present, float), 1, 1), False, None)
    size = max(family.dimension for family in families)
    phases = 5 * target.terms / lower.dimension
    work = 2e-4 * target.terms + (phases + 90 * refine) * 5e-11 * size**3
    require_affordable("the barrier method", work=work, max_work=max_work)
    plan = schedules.tight(lower.dimension, upper.dimension if upper else lower.count, target.terms)
    found = Sparsifier(*run_in_phases(lower, upper, plan, progress))
    return _finish(lower, target, found, refine, progress)


def _finish(
    family: Family, target: Target, found: Sparsifier, refine: bool, progress: Progress | None
) -> Sparsifier:
    if refine:
        weights = refined(family, found.weights, progress)
        better = Sparsifier(weights, *extremes(family, family, weights), found.history)
        found = better if 0 < better.kappa < found.kappa else found
    scale = target.scale(found.least, found.largest)
    least, largest = float(scale * found.least), float(scale * found.largest)
    return Sparsifier(read_only(scale * found.weights), least, largest, found.history)


def psd_family(matrices: Iterable[Any] | ExactArray) -> Family:
    """Whitened exactly, so that a singular or ill-conditioned sum costs no accuracy."""
    stack = on_span(psd_stack(matrices, max_dimension=MAX_RANK))
    count, size, _ = stack.shape
    transform = whitener(stack.sum())
    for _ in range(2):
        product = stack.map(lambda part: part.reshape(-1, size)) @ transform
        stack = product.map(lambda part: part.reshape(count, size, size)).adjoint()
    values, vectors = np.linalg.eigh(stack.to_float())
    kept = values > 1e-14 * values[:, -1:]
    kept[:, -1] = True  # a zero matrix keeps one zero row
    rows = np.sqrt(abs(values[kept]))[:, None] * vectors.conj().swapaxes(1, 2)[kept]
    return Grouped(Vectors(rows), kept.sum(axis=1))


def _is_coordinates(upper: Any, count: int) -> bool:
    if (
        upper is None
        or getattr(upper, "shape", None) != (count, count)
        or not hasattr(upper, "dtype")
    ):
        return upper is None
    entries = upper.count_nonzero() if scipy.sparse.issparse(upper) else np.count_nonzero(upper)
    diagonal = np.asarray(upper.diagonal(), dtype=complex)
    return bool(entries == count and diagonal.all() and np.isfinite(diagonal).all())


def _require_equal_counts(lower: Family, upper: Family | None) -> None:
    if upper and upper.count != lower.count:
        raise ValueError(
            f"the lower family has {lower.count:,} terms and the upper {upper.count:,}"
        )
