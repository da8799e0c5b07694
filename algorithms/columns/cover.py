"""Sharing out all the columns of a matrix among well-invertible sets.

Columns are scaled to length 1, and a set is *well invertible* if its least singular value is at
least 1 - eps. Restricted invertibility finds one such set, so using it again on what is left covers
every column. Each set then takes a share eps^2 / |B|^2 of the rest, and the number of sets may grow
with the logarithm of the number of columns.

A subset of a well-invertible set is well invertible. So if the columns of a cover are listed set by
set, and each is put in the first set that can take it, there are no more sets than before. Doing
that in many orders often leaves fewer.
"""

import math

import numpy as np

from algorithms.columns.invertibility import restricted_invertibility
from polynomials.limits import require_affordable, require_at_most

MAX_COLUMNS = 2_000
# Keeps a set clear of the bound by more than rounding, so that it can be proved.
_MARGIN = 1e-7
# Measured: the time to take one set, and that of each product in its Gram matrix.
_SET_SECONDS, _PRODUCT_SECONDS = 1e-3, 1e-10


def peeled_cover(unit: np.ndarray, epsilon: float, *, extend: bool, max_work: float) -> np.ndarray:
    """A set's number for each unit column, by restricted invertibility on those that are left."""
    count, side = unit.shape[1], min(unit.shape)
    require_at_most("the number of columns", count, MAX_COLUMNS)
    if len(unit) > count:  # only the inner products matter
        unit = np.asarray(np.linalg.qr(unit, mode="r"))
    squared_norm = np.linalg.norm(unit, 2) ** 2
    sets = min(count, squared_norm / epsilon**2 * (1 + math.log(count)))
    work = sets * (_SET_SECONDS + _PRODUCT_SECONDS * side**2 * (count + 10 * side))
    require_affordable("the cover", work=work, max_work=max_work)
    labels = np.full(count, -1)
    while len(rest := np.flatnonzero(labels < 0)):
        found = restricted_invertibility(unit[:, rest], epsilon, extend=extend, max_work=max_work)
        labels[rest[found.columns]] = labels.max() + 1
    return labels


def regrouped_cover(
    unit: np.ndarray, labels: np.ndarray, epsilon: float, rounds: int, rng: np.random.Generator
) -> np.ndarray:
    """A cover with no more sets than `labels`, by first fit in random orders of the sets."""
    shifted = unit.conj().T @ unit - (1 - epsilon) ** 2 * np.eye(len(labels))
    for _ in range(rounds):
        places = rng.permutation(labels.max() + 1)[labels]
        found = _first_fit(shifted, np.lexsort((rng.random(len(labels)), places)), min(unit.shape))
        if found.max() <= labels.max():  # only a set within the margin of the bound can split
            labels = found
    return labels


def conflicting_columns(unit: np.ndarray, epsilon: float) -> np.ndarray:
    """Many columns of which no two can share a set: the largest of one greedy try from each.

    Two unit columns with inner product c have the least singular value sqrt(1 - |c|).
    """
    conflicts = abs(unit.conj().T @ unit) > 1 - (1 - epsilon) ** 2 + _MARGIN
    np.fill_diagonal(conflicts, False)
    order = np.argsort(-conflicts.sum(axis=1), kind="stable")
    best = [int(order[0])]
    for start in order:
        chosen, candidates = [int(start)], order[conflicts[start, order]]
        while len(candidates) and len(chosen) + len(candidates) > len(best):
            chosen.append(int(candidates[0]))
            candidates = candidates[conflicts[candidates[0], candidates]]
        best = max(best, chosen, key=len)
    return np.sort(best)


def _first_fit(shifted: np.ndarray, order: np.ndarray, most: int) -> np.ndarray:
    """Fill one set at a time. A column may join if its pivot in the set's Cholesky is positive."""
    labels = np.full(len(order), -1)
    while len(rest := order[labels[order] < 0]):
        number, pivots = labels.max() + 1, shifted[rest, rest].real
        factor = np.zeros((most, len(rest)), dtype=shifted.dtype)
        place = 0
        for size in range(most):
            labels[rest[place]] = number
            row = shifted[rest[place], rest] - factor[:size, place].conj() @ factor[:size]
            factor[size] = row / math.sqrt(pivots[place])
            pivots = pivots - abs(factor[size]) ** 2
            place = int((pivots > _MARGIN).argmax())
            if pivots[place] <= _MARGIN:
                break
    return labels
