"""A polynomial-time search for a balanced partition. It has no guarantee: prove it afterwards."""

import numpy as np

from polynomials.limits import Progress, steps

_MAX_MOVES = 400
_MAX_PRODUCTS = 1e11
_SHARPNESS = 3.0
_TRIES = 4


def balance(rows: np.ndarray, parts: int, progress: Progress | None) -> np.ndarray:
    """Labels for whitened rows that keep each part's sum of u u* near I / parts."""
    count, rank = rows.shape
    search = _LocalSearch(rows, _greedy(rows, parts), parts)
    best, least = search.labels.copy(), search.largest_norm()
    moves = min(_MAX_MOVES, int(_MAX_PRODUCTS / (parts * count * rank**2)))
    for _ in steps(moves, progress):
        if not search.improve():
            break
        if search.largest_norm() < least:
            best, least = search.labels.copy(), search.largest_norm()
    return best


def _greedy(rows: np.ndarray, parts: int) -> np.ndarray:
    """In order of falling norm, give each row to the part that has least of its direction."""
    sums = np.zeros((parts, rows.shape[1], rows.shape[1]), dtype=rows.dtype)
    labels = np.zeros(len(rows), dtype=int)
    sizes = np.zeros(parts)
    for index in np.argsort(-np.linalg.norm(rows, axis=1).round(12), kind="stable"):
        row = rows[index]
        # Where the overlaps differ only by rounding, the smaller part wins.
        part = np.lexsort((sizes, (sums @ row.conj() @ row).real.round(14)))[0]
        sums[part] += np.outer(row.conj(), row)
        sizes[part] += 1
        labels[index] = part
    return labels


class _LocalSearch:
    """Single moves that lower the sum over parts of tr cosh(theta D), with D = sum - I / parts."""

    def __init__(self, rows: np.ndarray, labels: np.ndarray, parts: int) -> None:
        self._rows, self.labels = rows, labels
        members = [rows[labels == part] for part in range(parts)]
        self._excess = np.array([own.conj().T @ own for own in members])
        self._excess -= np.eye(rows.shape[1]) / parts
        self._spectra, self._bases = np.linalg.eigh(self._excess)

    def largest_norm(self) -> float:
        return float(self._spectra.max())

    def improve(self) -> bool:
        deviation = abs(self._spectra).max()
        if deviation < 1e-12:
            return False
        theta = _SHARPNESS / deviation
        changes = self._predicted_changes(theta)
        for flat in np.argsort(changes, axis=None)[:_TRIES]:
            part, index = np.unravel_index(flat, changes.shape)
            if changes[part, index] < 0 and self._try_move(int(index), int(part), theta):
                return True
        return False

    def _predicted_changes(self, theta: float) -> np.ndarray:
        """To second order, the change in potential if each row were moved to each part."""
        slopes, curvatures = [], []
        for spectrum, basis in zip(theta * self._spectra, self._bases, strict=True):
            mass = theta * abs(self._rows @ basis) ** 2
            half_gaps = np.maximum(abs(spectrum[:, None] - spectrum) / 2, 1e-8)
            differences = (
                np.cosh((spectrum[:, None] + spectrum) / 2) * np.sinh(half_gaps) / half_gaps
            )
            slopes.append(mass @ np.sinh(spectrum))
            curvatures.append(((mass @ differences) * mass).sum(axis=1) / 2)
        slope, curvature = np.array(slopes), np.array(curvatures)
        home = self.labels, np.arange(len(self._rows))
        changes = slope + curvature + (curvature - slope)[home]
        changes[home] = np.inf
        return np.asarray(changes)

    def _try_move(self, index: int, part: int, theta: float) -> bool:
        pair = [self.labels[index], part]
        outer = np.outer(self._rows[index].conj(), self._rows[index])
        excess = self._excess[pair] + np.array([-outer, outer])
        spectra, bases = np.linalg.eigh(excess)
        after = np.cosh(np.minimum(theta * abs(spectra), 50)).sum()
        if after >= np.cosh(theta * self._spectra[pair]).sum() * (1 - 1e-9):
            return False
        self._excess[pair], self._spectra[pair], self._bases[pair] = excess, spectra, bases
        self.labels[index] = part
        return True
