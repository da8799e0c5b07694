"""Sparsifying sums of vectors and of positive semidefinite matrices."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from algorithms.barrier import schedules
from algorithms.barrier.engine import History, extremes, run_in_phases, run_in_steps
from algorithms.barrier.families import Family, Grouped, RankOne, Vectors
from algorithms.barrier.refine import REFINING_EVALUATIONS, refinements
from algorithms.descent import read_only
from algorithms.equal_weights import Names, at_one_weight
from algorithms.inputs.graphs import Matrix, row_labels
from algorithms.span import whitened_frame
from algorithms.targets import Request, Seed, Target, require_epsilon, two_sided
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import psd_stack
from polynomials.exact.whitening import MAX_RANK, on_span, whitener
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_count

SCHEDULES = ("phased", "one_step", "simple")

# Rough costs on one core: a phase adds about a fifth of the rank in terms, and its dense
# factorisations and products take time in proportion to the dimension cubed.
_PHASES_PER_RANK = 5
_SECONDS_PER_STEP = 2e-4
_SECONDS_PER_CUBE = 5e-11
# A step of the one-step schedules also finds every eigenvalue, in double precision.
_SECONDS_PER_RECORDED_STEP = 1e-3
_SECONDS_PER_RECORDED_CUBE = 3e-10


@dataclass(frozen=True, eq=False)
class Sparsifier:
    """The answer of `bss` and its relatives: a weight for each term of a sum, most of them zero.

    Attributes
    ----------
    weights : ndarray
        `weights[i]` multiplies term i. Most are zero.
    least, largest : float
        The extreme eigenvalues of the weighted sum relative to the whole one, in floating point.
        Sampling leaves them NaN.
    kappa : float
        Their ratio.
    history : History or None
        Every step, from the schedules that go one step at a time.
    """

    weights: np.ndarray
    least: float
    largest: float
    history: History | None = None

    @property
    def kappa(self) -> float:
        return self.largest / self.least


def bss(
    vectors: Matrix,
    *,
    d: float | None = None,
    epsilon: float | None = None,
    budget: int | None = None,
    schedule: str = "phased",
    refine: bool = False,
    equal_weights: bool = False,
    rng: Seed = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Sparsifier:
    """Keep a few reweighted rows of a table, with nearly the same Gram matrix.

    This is the barrier method of Batson, Spielman and Srivastava. It gives the rows v weights s,
    mostly zero, so that sum s v v* is close to S = sum v v* in every direction. *Kappa* is the
    largest ratio of the two sums in any direction, over the least.

    Parameters
    ----------
    vectors : array_like or sparse matrix, shape (m, n)
        Real or complex rows, of any rank.
    d : float, default 4
        Keep at most ceil(d rank) rows. It must be above 1.
    epsilon : float, optional
        In place of `d`: keep ceil(rank / eps^2), within (1 - eps)^2 and (1 + eps)^2.
    budget : int, optional
        In place of `d`: the number to keep, which must be above the rank.
    schedule : {"phased", "one_step", "simple"}, default "phased"
        "phased" takes many steps for each factorisation. "one_step" is the paper's method, and
        "simple" is a form of it that keeps 6 times the rank, at kappa 13. Both record a `history`.
    refine : bool, default False
        Afterwards, optimise the weights and exchange rows, which never makes kappa worse.
    equal_weights : bool, default False
        Give every kept row the same weight. It takes no `schedule` and no `refine`.
    rng : int or numpy.random.Generator, optional
        Varies the search of `equal_weights`. Without it, every call gives the same answer.
    max_work : float, default 600
        Refuse a task that is predicted to take longer, in rough seconds on one core.
    progress : callable, optional
        Called as ``progress(done, total)`` as the work advances.

    Returns
    -------
    Sparsifier
        A weight for each row. An input within the budget is returned with every weight 1.

    Raises
    ------
    ValueError
        If an entry is not finite, every row is zero, or an option is out of range.
    TooLargeError
        If the input is past a limit of size, or the work is past `max_work`.
    UnevenLeveragesError
        With `equal_weights`, if the leverages show that no choice of rows can meet the bound below.

    Warns
    -----
    UnevenLeveragesWarning
        With `equal_weights`, if the answer misses that bound.

    Notes
    -----
    The weighted sum lies between S and (d + 1 + 2 sqrt d) / (d + 1 - 2 sqrt d) S, where a `budget`
    means d = budget / rank. "phased" costs about d n^3 + m n^2, and the others d n^2 (n^2 + m n).

    With `equal_weights`, the budget is kept exactly and the weighted sum is at least S, but no
    theorem bounds kappa in advance. Rows are exchanged for up to 40 rounds, each of which costs
    about n^3 + m n^2. Where the leverages are even, kappa is far below the bound.

    References
    ----------
    Srivastava, Spectral Sparsification and Restricted Invertibility, 2010, Theorems 3.1, 3.2.
    Spielman, Linear Sized Sparsifiers, 2015, Theorem 18.3.1.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 10))
    >>> sparsifier = bss(rows, d=4)
    >>> int(np.count_nonzero(sparsifier.weights)), sparsifier.kappa < 9
    (40, True)
    >>> weights = bss(rows, d=4, equal_weights=True).weights
    >>> int(np.count_nonzero(weights)), len(set(weights[weights > 0]))
    (40, 1)
    """
    request = Request(d, epsilon, budget)
    require_schedule(schedule, request)
    require_equal_weights(equal_weights, schedule, refine)
    family = Vectors(whitened_frame(vectors))
    if equal_weights:
        labels = row_labels(vectors) or range(family.count)
        return sparsify_equally(
            family, request, lambda rows: [labels[row] for row in rows], rng, max_work, progress
        )
    return sparsify(family, request, schedule, refine, max_work, progress)


def dual_set(
    lower: Matrix,
    upper: Matrix | None,
    r: int,
    *,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Sparsifier:
    """Keep a few reweighted rows of two tables, so that one stays large and the other small.

    The same r rows and weights serve both. The weighted Gram matrix of `lower` is bounded from
    below, and that of `upper` from above. `select_columns` is built on this.

    Parameters
    ----------
    lower : array_like or sparse matrix, shape (m, k)
        The rows whose sum must stay large.
    upper : array_like or sparse matrix of shape (m, l), or None
        The rows whose sum must stay small. None or a diagonal matrix means the coordinate basis,
        which bounds each weight and needs no m x m matrix.
    r : int
        The number of rows to keep, which must be above the rank of `lower`.
    max_work : float, default 600
        Refuse a task that is predicted to take longer, in rough seconds on one core.
    progress : callable, optional
        Called as ``progress(done, total)`` as the work advances.

    Returns
    -------
    Sparsifier
        `least` is that of the lower family, and `largest` that of the upper one.

    Raises
    ------
    ValueError
        If the families differ in length, an entry is not finite, or `r` is too small.
    TooLargeError
        If the input is past a limit of size, or the work is past `max_work`.

    Notes
    -----
    With both families whitened, of ranks k and l, the first sum is at least (1 - sqrt(k/r))^2 and
    the second at most (1 + sqrt(l/r))^2. The cost is about (r + m) (k^2 + l^2).

    References
    ----------
    Camacho, Spectral Sparsification: The Barrier Method and its Applications, 2014,
    Corollary 2.2.9.

    Examples
    --------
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
    matrices: Iterable[ArrayLike] | ExactArray,
    *,
    epsilon: float,
    upper: Iterable[ArrayLike] | ExactArray | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Sparsifier:
    """Keep a few reweighted terms of a sum of semidefinite matrices, with nearly the same sum.

    In every direction, the new sum is between 1 - `epsilon` and 1 + `epsilon` times the old.

    Parameters
    ----------
    matrices : iterable of array_like, each of shape (n, n)
        Positive semidefinite matrices of any rank.
    epsilon : float
        The accuracy, between 0 and 1.
    upper : iterable of array_like, optional
        A second family. The lower bound is then on `matrices`, and the upper bound on this.
    max_work : float, default 600
        Refuse a task that is predicted to take longer, in rough seconds on one core.
    progress : callable, optional
        Called as ``progress(done, total)`` as the work advances.

    Returns
    -------
    Sparsifier
        A weight for each matrix.

    Raises
    ------
    ValueError
        If a matrix is not semidefinite, the families differ in length, or `epsilon` is bad.
    TooLargeError
        If the input is past a limit of size, or the work is past `max_work`.

    Notes
    -----
    At most ceil(4 n / eps^2) weights are nonzero, where n is the rank of the sum, or the larger
    rank of the two. The matrices are whitened exactly, at a cost of m n^3 integer operations.

    References
    ----------
    Camacho, Spectral Sparsification: The Barrier Method and its Applications, 2014,
    Theorem 1.1.1 and Corollary 1.2.8.

    Examples
    --------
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


def require_equal_weights(equal_weights: bool, schedule: str, refine: bool) -> None:
    if equal_weights and (refine or schedule != "phased"):
        raise ValueError("equal_weights takes no refine and no schedule, which vary the weights")


def sparsify_equally(
    family: RankOne,
    request: Request,
    names: Names,
    rng: Seed,
    max_work: float,
    progress: Progress | None,
) -> Sparsifier:
    target = request.target(family.dimension)
    if np.count_nonzero(family.leverages) <= target.terms:
        return run_to_target(family, family, target, max_work, progress)  # which keeps them all
    weights, least, largest = at_one_weight(family, target, names, rng, max_work, progress)
    return Sparsifier(read_only(weights), least, largest)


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
    step_work = _SECONDS_PER_RECORDED_STEP + _SECONDS_PER_RECORDED_CUBE * rank**3
    work = plan.steps * (step_work + 2 * family.scoring_work)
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
    """Run the phased method to a target. An input within the budget is returned unchanged."""
    families = [lower] if upper is lower or upper is None else [lower, upper]
    present = sum(family.leverages for family in families) != 0
    if lower.count <= target.terms:
        return Sparsifier(read_only(np.ones(lower.count)), 1, 1)
    if np.count_nonzero(present) <= target.terms:
        return _finish(lower, target, Sparsifier(np.array(present, float), 1, 1), False, None)
    size = max(family.dimension for family in families)
    work = phased_work(target.terms, lower.dimension, size, refine)
    require_affordable("the barrier method", work=work, max_work=max_work)
    plan = schedules.tight(lower.dimension, upper.dimension if upper else lower.count, target.terms)
    found = Sparsifier(*run_in_phases(lower, upper, plan, progress))
    return _finish(lower, target, found, refine, progress)


def phased_work(terms: int, rank: int, dimension: int, refine: bool) -> float:
    """Rough seconds, where `rank` is the lower family's and `dimension` the larger of the two."""
    factorisations = _PHASES_PER_RANK * terms / rank + (REFINING_EVALUATIONS if refine else 0)
    return _SECONDS_PER_STEP * terms + factorisations * _SECONDS_PER_CUBE * dimension**3


def _finish(
    family: Family, target: Target, found: Sparsifier, refine: bool, progress: Progress | None
) -> Sparsifier:
    if refine:
        assert isinstance(family, RankOne), "only vectors and graphs are refined"
        for weights in refinements(family, found.weights, progress):
            better = Sparsifier(weights, *extremes(family, family, weights), found.history)
            found = better if better.least > 0 and better.kappa < found.kappa else found
    scale = target.scale(found.least, found.largest)
    least, largest = float(scale * found.least), float(scale * found.largest)
    return Sparsifier(read_only(scale * found.weights), least, largest, found.history)


def psd_family(matrices: Iterable[ArrayLike] | ExactArray) -> Family:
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
