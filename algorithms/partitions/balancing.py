"""A polynomial-time search for a balanced partition. It has no guarantee: prove it afterwards.

The potential is the sum over parts of tr cosh(theta D), where D is a part's sum of u u* less its
fair share of the identity. After a greedy or a relaxed start, each round takes the potential's
gradient once. It models the potential as a quadratic in the moves of a pool of rows, where two
moves interact through |<u, v>|^2. A tabu search makes many moves and swaps in that model, and the
round is kept if the true potential fell. So a move costs one product with the pool.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from algorithms.partitions.relaxation import ROUNDS, relaxed_shares
from polynomials.limits import Progress, steps

_POOL = 2_000
_SHARPNESS = 3.0
_ROUNDS_PER_POOL, _LEAST_ROUNDS = 60, 3
_MOVES, _TABU = 160, 10
_ROUNDING = 1e-13
# Measured times: the greedy start's for each row and for each of its products, and a round's for
# each product.
_ROW_SECONDS, _GREEDY_PRODUCT_SECONDS, _ROUND_PRODUCT_SECONDS = 3e-5, 5e-10, 5e-11
# The relaxation's entrywise work on one share takes as long as this many products.
_SHARE_PRODUCTS = 400


def balance(
    rows: np.ndarray,
    parts: int,
    progress: Progress | None,
    *,
    equal_sizes: bool = False,
    products: float = 3e11,
) -> np.ndarray:
    """Labels for whitened rows that keep each part's sum of u u* near I / parts.

    The relaxed start and the rounds are each held to about `products` multiplications.
    """
    # A row of leverage 1 is orthogonal to the others. It would only hide their imbalance.
    is_alone = np.linalg.norm(rows, axis=1) > 1 - 1e-10
    labels, rest = np.zeros(len(rows), dtype=int), rows
    if is_alone.any():
        rest = rows[~is_alone] @ scipy.linalg.null_space(rows[is_alone])
    if rest.size:
        labels[~is_alone] = _search(rest, parts, progress, equal_sizes, products)
    else:
        is_alone[:] = True
    sizes = np.bincount(labels[~is_alone], minlength=parts)
    for index in np.flatnonzero(is_alone):
        labels[index] = sizes.argmin()
        sizes[labels[index]] += 1
    return labels


def balance_around(
    rows: np.ndarray,
    is_dominant: np.ndarray,
    parts: int,
    progress: Progress | None,
    *,
    equal_sizes: bool,
) -> np.ndarray:
    """Balance the other rows among themselves, and then spread the dominant ones out.

    Those decide the largest norm. So the others' means are matched too, at no cost to it.
    """
    rest = rows[~is_dominant]
    with_ones = np.column_stack([rest, np.full(len(rest), len(rest) ** -0.5)])
    basis, singular_values, _ = np.linalg.svd(with_ones, full_matrices=False)
    frame = basis[:, singular_values > _ROUNDING]
    labels = np.empty(len(rows), dtype=int)
    labels[~is_dominant] = balance(frame, parts, progress, equal_sizes=equal_sizes)
    sizes = np.bincount(labels[~is_dominant], minlength=parts)
    labels[is_dominant] = _greedy(rows[is_dominant], parts, equal_sizes, sizes)
    return labels


def _search(
    rows: np.ndarray, parts: int, progress: Progress | None, equal_sizes: bool, products: float
) -> np.ndarray:
    products /= 3 if np.iscomplexobj(rows) else 1
    count, rank = rows.shape
    rng = np.random.default_rng(0)  # the same every run
    starts = [_greedy(rows, parts, equal_sizes, np.zeros(parts))]
    if ROUNDS * parts * count * (rank**2 + _SHARE_PRODUCTS) <= products:
        starts.append(_rounded(relaxed_shares(rows, parts, rng), equal_sizes))
    best = current = min(
        (_State.of(rows, labels, parts) for labels in starts),
        key=lambda state: float(np.linalg.norm(state.spectra)),
    )
    rounds = min(
        _ROUNDS_PER_POOL * math.ceil(math.sqrt(count / _POOL)),
        _LEAST_ROUNDS + int(products / _round_products(count, rank, parts)),
    )
    damping = 1.0
    for _ in steps(rounds, progress):
        deviation = abs(current.spectra).max()
        if deviation < 1e-12:
            break
        theta = _SHARPNESS / deviation
        # After a round that failed, another pool and a stiffer model give other moves.
        size = min(count, _POOL) if damping == 1 else min(_POOL, math.ceil(0.8 * count))
        pool = np.sort(rng.permutation(count)[:size])
        slopes, curvature = current.model(rows[pool], theta)
        labels = _tabu(rows[pool], current.labels[pool], slopes, damping * curvature, equal_sizes)
        moved = current.moved(rows, pool, labels)
        if moved.potential(theta) < current.potential(theta) * (1 - 1e-9):
            current, damping = moved, max(1.0, damping / 1.5)
            # A tie goes to the later state: one heavy row may fix the largest norm.
            if current.spectra.max() < best.spectra.max() + 1e-12:
                best = current
        else:
            damping = damping * 1.5 if damping < 3 else 0.7
    return best.labels


def search_work(count: int, rank: int, parts: int) -> float:
    """Rough seconds for the start and the fewest rounds."""
    greedy = count * (_ROW_SECONDS + _GREEDY_PRODUCT_SECONDS * (parts + 2) * rank**2)
    return greedy + _ROUND_PRODUCT_SECONDS * _LEAST_ROUNDS * _round_products(count, rank, parts)


def _round_products(count: int, rank: int, parts: int) -> float:
    """The products with the pool, the eigendecompositions and the tabu moves of one round."""
    pool = min(count, _POOL)
    return parts * (rank**2 * (4 * pool + 30 * rank) + 40 * pool * _MOVES)


def _greedy(rows: np.ndarray, parts: int, equal_sizes: bool, sizes: np.ndarray) -> np.ndarray:
    """In order of falling norm, give each row to the part that has least of its direction.

    The parts already have these `sizes`.
    """
    count, rank = rows.shape
    sums = np.zeros((parts, rank, rank), dtype=rows.dtype)
    labels, total, sizes = np.zeros(count, dtype=int), count + int(sizes.sum()), sizes.copy()
    order = np.argsort(-np.linalg.norm(rows, axis=1).round(12), kind="stable")
    for index in order:
        row = rows[index]
        overlaps = (sums @ row.conj() @ row).real.round(14)
        if equal_sizes:
            overlaps[_is_full(sizes, total)] = np.inf
        # Where the overlaps differ only by rounding, the smaller part wins.
        part = np.lexsort((sizes, overlaps))[0]
        sums[part] += np.outer(row.conj(), row)
        sizes[part] += 1
        labels[index] = part
    return labels


def _rounded(shares: np.ndarray, equal_sizes: bool) -> np.ndarray:
    """Each row goes where its share is largest. If parts fill up, the surest rows go first."""
    labels, sizes = shares.argmax(axis=0), np.zeros(len(shares))
    if not equal_sizes:
        return np.asarray(labels)
    for index in np.argsort(-shares.max(axis=0), kind="stable"):
        labels[index] = np.where(_is_full(sizes, len(labels)), -1, shares[:, index]).argmax()
        sizes[labels[index]] += 1
    return np.asarray(labels)


def _is_full(sizes: np.ndarray, count: int) -> np.ndarray:
    """Which parts can take no more rows, if the final sizes are to differ by at most one."""
    size, larger_parts = divmod(count, len(sizes))
    capacity = size + 1 if (sizes > size).sum() < larger_parts else size
    return np.asarray(sizes >= capacity)


@dataclass(frozen=True, eq=False)
class _State:
    """Each part's D, with its eigenvalues and eigenvectors."""

    labels: np.ndarray
    excess: np.ndarray
    spectra: np.ndarray
    bases: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray, labels: np.ndarray, parts: int) -> "_State":
        excess = part_sums(rows, labels, parts) - np.eye(rows.shape[1]) / parts
        return cls(labels, excess, *np.linalg.eigh(excess))

    def moved(self, rows: np.ndarray, pool: np.ndarray, labels: np.ndarray) -> "_State":
        changed = pool[labels != self.labels[pool]]
        parts, new = len(self.excess), self.labels.copy()
        new[pool] = labels
        gained, lost = (
            part_sums(rows[changed], each[changed], parts) for each in (new, self.labels)
        )
        excess = self.excess + gained - lost
        return _State(new, excess, *np.linalg.eigh(excess))

    def potential(self, theta: float) -> float:
        return float(np.cosh(np.minimum(theta * abs(self.spectra), 50)).sum())

    def model(self, rows: np.ndarray, theta: float) -> tuple[np.ndarray, float]:
        """The slope of each part's potential along each row, and one curvature for them all."""
        slopes, curvatures = [], []
        for spectrum, basis in zip(theta * self.spectra, self.bases, strict=True):
            mass = abs(rows @ basis) ** 2
            half_gaps = np.maximum(abs(spectrum[:, None] - spectrum) / 2, 1e-8)
            differences = (
                np.cosh((spectrum[:, None] + spectrum) / 2) * np.sinh(half_gaps) / half_gaps
            )
            slopes.append(mass @ np.sinh(spectrum))
            curvatures.append(theta * differences.mean())
        return np.array(slopes), float(np.mean(curvatures))


def part_sums(rows: np.ndarray, labels: np.ndarray, parts: int) -> np.ndarray:
    members = (rows[labels == part] for part in range(parts))
    return np.array([in_part.conj().T @ in_part for in_part in members])


def _tabu(
    rows: np.ndarray, labels: np.ndarray, slopes: np.ndarray, curvature: float, equal_sizes: bool
) -> np.ndarray:
    """The model's best labels. With `equal_sizes`, moves come in pairs that keep the sizes."""
    labels, best, indices = labels.copy(), labels.copy(), np.arange(len(rows))
    self_interaction = curvature * np.linalg.norm(rows, axis=1) ** 4
    free_from = np.where(self_interaction > 0, 0, _MOVES)  # a zero row changes nothing
    total = least = 0.0
    move_back: tuple[int, int] | None = None
    tenure = min(_TABU, 1 + len(rows) // 4)
    for step in range(_MOVES):
        changes = slopes - (slopes[labels, indices] - self_interaction)
        changes[labels, indices] = np.inf
        if move_back is None:
            changes[:, free_from > step] = np.inf
            part, index = np.unravel_index(changes.argmin(), changes.shape)
        else:
            part = move_back[1]
            changes[
                part, (labels != move_back[0]) | ((free_from > step) & (self_interaction > 0))
            ] = np.inf
            index = changes[part].argmin()
        if changes[part, index] == np.inf:
            break
        total += changes[part, index]
        overlaps = curvature * abs(rows @ rows[index].conj()) ** 2
        slopes[labels[index]] -= overlaps
        slopes[part] += overlaps
        move_back = (part, labels[index]) if equal_sizes and move_back is None else None
        labels[index] = part
        free_from[index] = max(free_from[index], step + 1 + tenure + step % 3)
        if move_back is None and total < least:
            best, least = labels.copy(), total
    return best
