"""Claims on the randomized barrier method. A witness is the barriers after each sample."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from harness.verify import bounds, history
from harness.verify.checks import Check, Claim
from harness.verify.statistics import Confidence

_SOURCE = "Camacho 2014, Lemma 3.3.7 and Corollary 3.3.10"
_CHUNK_ENTRIES = 2_000_000

ENCLOSED = replace(history.ENCLOSED, source=_SOURCE)
POTENTIALS = replace(history.POTENTIALS, source=_SOURCE)
MEAN_SHIFT = Claim(
    name="mean_lower_shift",
    statement="The lower barrier's mean shift is at least the bound, where \u03c6 bounds the "
    "potential and C bounds E (u* X u)\u00b2 for unit u. Measured: an upper confidence limit on "
    "that mean, valid although each shift depends on the past.",
    quantity=r"\mathbb{E}\, \delta",
    relation=">=",
    bound=bounds.LOWER_SHIFT,
    source="Camacho 2014, Lemma 3.3.8",
    evidence="statistical",
)


def spectra(factors: np.ndarray) -> np.ndarray:
    """The eigenvalues at the start and after each sample F* F, for a stack of the F."""
    size = factors.shape[-1]
    total, found = np.zeros((size, size)), [np.zeros((1, size))]
    step = 1 + _CHUNK_ENTRIES // size**2
    for start in range(0, len(factors), step):
        chunk = factors[start : start + step]
        sums = total + np.cumsum(chunk.conj().swapaxes(1, 2) @ chunk, axis=0)
        total = sums[-1]
        found.append(np.linalg.eigvalsh(sums))
    return np.concatenate(found)


def check_path(name: str, values: np.ndarray, barriers: np.ndarray) -> list[Check]:
    return history.check_barriers(name, values, barriers, ENCLOSED, POTENTIALS)[0]


def shifts_of(tracks: Iterable[np.ndarray]) -> np.ndarray:
    """The lower barrier's shifts and the upper one's, along all the paths."""
    return np.concatenate([np.diff(track, axis=0) for track in tracks]).T


def check_shifts(
    name: str,
    shifts: np.ndarray,
    confidence: Confidence,
    *,
    moment: float,
    potential: float,
    t: float,
) -> Check:
    # The lemma's shift is (1 - t)^3 F, and only where F <= t / potential.
    ceiling = max((1 - t) ** 3 * t / potential, float(shifts.max()))
    values = {bounds.C: Fraction(moment), bounds.phi: Fraction(potential), bounds.t: Fraction(t)}
    return MEAN_SHIFT.judge(name, confidence.greatest_mean(shifts, ceiling), values, trivial=0)
