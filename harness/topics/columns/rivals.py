"""Other ways to choose columns, for the benchmarks."""

import numpy as np
import scipy.linalg

import algorithms
from algorithms.columns.errors import errors_of
from algorithms.columns.exchange import Exchange
from algorithms.columns.work import Work
from polynomials.limits import MAX_WORK

_GREEDY_SWEEPS, _FULL_SWEEPS, _FINALISTS = 10, 8, 8


def pivoted_qr(matrix: np.ndarray, r: int) -> np.ndarray:
    return np.asarray(scipy.linalg.qr(matrix, mode="raw", pivoting=True, check_finite=False)[2][:r])


def greedy_with_swaps(matrix: np.ndarray, r: int) -> np.ndarray:
    """Take the column that lowers the Frobenius error most, r times. Then choose each one again.

    For a real matrix of rank at least r.
    """
    if len(matrix) > matrix.shape[1]:
        matrix = np.asarray(np.linalg.qr(matrix, mode="r"))
    least_length = 1e-24 * (matrix**2).sum(axis=0).max()

    def best_beside(others: list[int]) -> int:
        basis = np.linalg.qr(matrix[:, others])[0]
        rest = matrix - basis @ (basis.T @ matrix)
        gains = ((rest @ rest.T @ rest) * rest).sum(axis=0)
        gains /= np.maximum((rest**2).sum(axis=0), least_length)
        gains[others] = -1
        return int(gains.argmax())

    chosen: list[int] = []
    for _ in range(r):
        chosen.append(best_beside(chosen))
    for _ in range(_GREEDY_SWEEPS):
        before = list(chosen)
        for place in range(r):
            chosen[place] = best_beside(chosen[:place] + chosen[place + 1 :])
        if chosen == before:
            break
    return np.array(chosen)


def full_search(matrix: np.ndarray, k: int, r: int) -> np.ndarray:
    """Plain spectral refinement: from each of three starts, swap until no swap helps."""
    left, values, _ = np.linalg.svd(matrix, full_matrices=False)
    target = (left * values)[:, : 2 * r + 20]
    candidates = [pivoted_qr(matrix, r), algorithms.select_columns(matrix, k, r).columns]
    for start in *candidates, np.zeros(0, dtype=int):
        search = _ByEigenvalues(matrix, target, k, start, _FINALISTS)
        search.fill(r)
        for _ in range(_FULL_SWEEPS):
            before = search.measure
            search.sweep()
            if search.measure >= before:
                break
        candidates.append(search.columns)
    work = Work(MAX_WORK)
    return min(candidates, key=lambda each: np.hypot(*errors_of(matrix, each, k, "spectral", work)))


def invertible_afresh(matrix: np.ndarray, epsilon: float) -> np.ndarray:
    """Restricted invertibility with one inverse a step, applied to all the candidates at once."""
    size, count = matrix.shape
    moment = matrix @ matrix.T
    mass, norm = np.trace(moment), np.linalg.eigvalsh(moment)[-1]
    barrier, shift = (1 - epsilon) * mass / count, (1 - epsilon) * norm / (epsilon * count)
    total, chosen = np.zeros((size, size)), []
    for _ in range(int(epsilon**2 * mass / norm)):
        barrier -= shift
        images = np.linalg.inv(total - barrier * np.eye(size)) @ matrix
        room = -1 - np.einsum("ij,ij->j", matrix, images)
        cost = np.einsum("ij,ij->j", images, moment @ images)
        chosen.append(int(np.where(room > 0, cost / abs(room), np.inf).argmin()))
        total += np.outer(matrix[:, chosen[-1]], matrix[:, chosen[-1]])
    return np.array(chosen)


class _ByEigenvalues(Exchange):
    """The same measure, from three eigendecompositions of the target's width."""

    def _error_measure(self, gram: np.ndarray, inside: np.ndarray) -> float:
        values, vectors = np.linalg.eigh(inside.conj().T @ inside)
        dropped = (vectors * values)[:, : -self._k] @ vectors[:, : -self._k].conj().T
        span, rank_k = (
            np.linalg.norm(np.linalg.eigvalsh(each), 16) for each in (gram, gram + dropped)
        )
        return float(span + 4 * rank_k)
