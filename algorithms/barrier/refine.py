"""Lowering a sparsifier's kappa by optimising its weights, and by exchanging its terms."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg
import scipy.optimize
from scipy.special import logsumexp, softmax

from algorithms.barrier import dense
from algorithms.barrier.engine import NEGLIGIBLE_LEVERAGE
from algorithms.barrier.exchange import exchanged
from algorithms.barrier.families import RankOne
from polynomials.limits import Progress

# Pairs of a sharpness and a number of evaluations: a smooth objective first, a faithful one last.
_STAGES = [(40, 15), (150, 30), (500, 45)]
_STAGES_AFTER_EXCHANGES = [(60, 10), (300, 20)]
# Up to this rank, double precision and further rounds of exchanges cost little.
_SMALL_RANK = 128
_ROUNDS_AT_SMALL_RANK, _ROUNDS = 12, 6
# The exchanges cost about as much as this many evaluations.
_EXCHANGE_EVALUATIONS = 24
REFINING_EVALUATIONS = _EXCHANGE_EVALUATIONS + sum(
    evaluations for _, evaluations in _STAGES + _STAGES_AFTER_EXCHANGES
)
_MOST_CHANGE = 12.0


def refinements(
    family: RankOne, weights: np.ndarray, progress: Progress | None
) -> list[np.ndarray]:
    """Weights on the same terms, and weights on as many terms after exchanges.

    The second is usually the better, but only a measurement can tell.
    """
    done = 0

    def advance(evaluations: int = 1) -> None:
        nonlocal done
        done = min(done + evaluations, REFINING_EVALUATIONS)
        if progress is not None:
            progress(done, REFINING_EVALUATIONS)

    same_terms = _reweighted(family, weights, _STAGES, advance)
    # A term that enters is given the norm of a typical kept one.
    support, leverages = np.flatnonzero(weights), np.maximum(family.leverages, NEGLIGIBLE_LEVERAGE)
    offered = np.where(weights > 0, weights, np.median((weights * leverages)[support]) / leverages)
    rng = np.random.default_rng(0)  # only varies the pools; the same every run
    rounds = _ROUNDS_AT_SMALL_RANK if family.dimension <= _SMALL_RANK else _ROUNDS
    on_round = partial(advance, _EXCHANGE_EVALUATIONS // rounds)
    kept = exchanged(family, offered, support, rounds, rng, on_round)
    start = np.zeros_like(weights)
    start[kept] = offered[kept]
    other_terms = _reweighted(family, start, _STAGES_AFTER_EXCHANGES, advance)
    advance(REFINING_EVALUATIONS)
    return [same_terms, other_terms]


def _reweighted(
    family: RankOne,
    weights: np.ndarray,
    stages: list[tuple[int, int]],
    on_evaluation: Callable[[], None],
) -> np.ndarray:
    """The best weights met by L-BFGS on a soft version of log kappa, in the log-weights."""
    support = np.flatnonzero(weights)
    dtype = dense.single(family.dtype) if family.dimension > _SMALL_RANK else family.dtype
    best, least = weights[support], np.inf

    def objective(
        logs: np.ndarray, start: np.ndarray, sharpness: float
    ) -> tuple[float, np.ndarray]:
        nonlocal best, least
        trial = start * np.exp(logs)
        values, vectors = scipy.linalg.eigh(
            family.upper_sum(support, trial, dtype), lower=False, driver="evd", check_finite=False
        )
        values = np.maximum(values.astype(float), 1e-9 * float(values[-1]))
        if values[-1] / values[0] < least:
            best, least = trial, values[-1] / values[0]
        powers = sharpness * np.log(values)
        slopes = (softmax(powers) - softmax(-powers)) / values
        gradient = np.zeros_like(vectors, order="F")
        for sign in (1, -1):
            on_side = sign * slopes > 1e-7 * abs(slopes).max()
            if on_side.any():
                factor = vectors[:, on_side] * np.sqrt(abs(slopes[on_side])).astype(
                    vectors.real.dtype
                )
                gradient += sign * dense.upper_gram(factor, outer=True)
        on_evaluation()
        spread = (logsumexp(powers) + logsumexp(-powers)) / sharpness
        return len(support) * spread, len(support) * trial * family.scores(gradient, support)

    for sharpness, evaluations in stages:
        scipy.optimize.minimize(
            objective,
            np.zeros(len(support)),
            args=(best, sharpness),
            jac=True,
            method="L-BFGS-B",
            bounds=scipy.optimize.Bounds(-_MOST_CHANGE, _MOST_CHANGE),
            options={"maxfun": evaluations, "maxiter": evaluations, "maxcor": 20},
        )
    result = np.zeros_like(weights)
    result[support] = best
    return result
