"""Floating-point measurements of simulated sums. Most have no theorem, and are only reported."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.linalg

_CHUNK_ENTRIES = 2_000_000


def error(total: np.ndarray, count: int) -> float:
    """The distance in norm of a mean from the identity."""
    return float(abs(np.linalg.eigvalsh(total / count) - 1).max())


def mean_errors(
    draw: Callable[..., np.ndarray],
    size: int,
    ratios: list[int],
    trials: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """The mean errors after each of these ascending numbers of samples for each dimension.

    The three rows are of the error in norm, of 1 less the least eigenvalue, and of the largest
    eigenvalue less 1.
    """
    errors = np.zeros((3, len(ratios)))
    for _ in range(trials):
        total = np.zeros((size, size))
        for at, (before, after) in enumerate(pairwise([0, *ratios])):
            for _ in range(after - before):
                rows = draw((size, size), rng).reshape(-1, size)
                total += rows.T @ rows
            values = np.linalg.eigvalsh(total / (after * size)) - 1
            errors[:, at] += np.array([abs(values).max(), -values[0], values[-1]]) / trials
    return errors


def resampled_errors(
    rows: np.ndarray, count: int, trials: int, rng: np.random.Generator
) -> np.ndarray:
    errors = []
    for _ in range(trials):
        times = rng.multinomial(count, np.full(len(rows), 1 / len(rows)))
        drawn = rows[times > 0] * np.sqrt(times[times > 0])[:, None]
        errors.append(error(drawn.conj().T @ drawn, count))
    return np.array(errors)


def rows_needed(
    rows: np.ndarray,
    enough: int,
    trials: int,
    rng: np.random.Generator,
    *,
    epsilon: float,
    failure: float,
) -> tuple[int, list[tuple[int, float]]]:
    """To within 3%, the fewest draws whose error is seldom above epsilon; and the points tried."""
    tried = {}

    def suffices(count: int) -> bool:
        tried[count] = float(np.quantile(resampled_errors(rows, count, trials, rng), 1 - failure))
        return tried[count] <= epsilon

    low, high = rows.shape[1] - 1, enough
    suffices(high)
    while high - low > max(1, 0.03 * low):
        middle = max(low + 1, int((low * high) ** 0.5))
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high, sorted((count, max(value, 1e-16)) for count, value in tried.items())


def regularity(factors: np.ndarray, rng: np.random.Generator) -> tuple[float, float]:
    """Camacho 2014, Definitions 3.2.5 and 3.2.1, over coordinate and random subspaces.

    The weak constant is the largest mean of (u* X u)^2. The strong one is the least C with
    P(|P X P| >= t) <= C / t^2 for all t > C rank(P). Both are estimates from below.
    """
    count, _, size = factors.shape
    bases = [np.eye(size), *(np.linalg.qr(rng.normal(size=(size, size)))[0] for _ in range(2))]
    weak = strong = 0.0
    for basis in bases:
        turned = factors @ basis
        weak = max(weak, float(((abs(turned) ** 2).sum(axis=1) ** 2).mean(axis=0).max()))
        for rank in sorted({min(2**power, size) for power in range(size.bit_length() + 1)}):
            norms = np.sort(np.linalg.norm(turned[:, :, :rank], 2, axis=(1, 2)) ** 2)
            tails = np.arange(count, 0, -1) / count
            strong = max(strong, float(np.minimum(norms / rank, tails * norms**2).max()))
    return weak, strong


def spectra(factors: np.ndarray) -> np.ndarray:
    """The eigenvalues at the start and after each sample F* F, for a stack of the F."""
    after = [np.linalg.eigvalsh(sums[1:]) for _, sums in _partial_sums(factors)]
    return np.concatenate([np.zeros((1, factors.shape[-1])), *after])


def masses_along(factors: np.ndarray) -> np.ndarray:
    """For each sample X = F* F, the u* X u for the eigenvectors u of the sum before it."""
    turned = (chunk @ np.linalg.eigh(sums[:-1])[1] for chunk, sums in _partial_sums(factors))
    return np.concatenate([(abs(each) ** 2).sum(axis=1) for each in turned])


def _partial_sums(factors: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """A few of the factors at a time, with the sums before the first of them and after each."""
    size = factors.shape[-1]
    total, step = np.zeros((1, size, size)), 1 + _CHUNK_ENTRIES // size**2
    for start in range(0, len(factors), step):
        chunk = factors[start : start + step]
        sums = np.concatenate(
            [total, total + np.cumsum(chunk.conj().swapaxes(1, 2) @ chunk, axis=0)]
        )
        total = sums[-1:]
        yield chunk, sums


def spectral_norm(matrix: Any) -> float:
    array = np.asarray(matrix)
    array = array if len(array) <= array.shape[1] else array.T
    return math.sqrt(max(scipy.linalg.eigvalsh(array @ array.conj().T)[-1], 0))
