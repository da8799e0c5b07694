"""Re-optimising the weights on a fixed support."""

import numpy as np
import scipy.linalg
import scipy.optimize
from scipy.special import logsumexp, softmax

from algorithms.barrier import dense
from algorithms.barrier.families import Family
from polynomials.limits import Progress

# Pairs of a sharpness and a number of evaluations: a smooth objective first, a faithful one last.
_STAGES = [(40, 15), (150, 30), (500, 45)]
REFINING_EVALUATIONS = sum(evaluations for _, evaluations in _STAGES)
_MOST_CHANGE = 12.0


def refined(family: Family, weights: np.ndarray, progress: Progress | None) -> np.ndarray:
    """The best weights met by L-BFGS on a soft version of log kappa, in the log-weights."""
    support = np.flatnonzero(weights)
    dtype = dense.single(family.dtype) if family.dimension > 128 else family.dtype
    best, least, done = weights[support], np.inf, 0

    def objective(
        logs: np.ndarray, start: np.ndarray, sharpness: float
    ) -> tuple[float, np.ndarray]:
        nonlocal best, least, done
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
        done += 1
        if progress is not None:
            progress(min(done, REFINING_EVALUATIONS), REFINING_EVALUATIONS)
        spread = (logsumexp(powers) + logsumexp(-powers)) / sharpness
        return len(support) * spread, len(support) * trial * family.scores(gradient, support)

    for sharpness, evaluations in _STAGES:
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
