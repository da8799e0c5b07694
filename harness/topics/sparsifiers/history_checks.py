"""Replaying a step-by-step run of the barrier method, in floating point."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.linalg

from algorithms.inputs.forests import heavy_forest
from algorithms.inputs.graphs import Edges
from harness.topics.sparsifiers import claims
from harness.verify.checks import Check, Claim
from harness.verify.laplacians import in_forest_basis
from harness.verify.spectral import UNBOUNDED
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import float_frame
from polynomials.limits import Progress, steps

Spectrum = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Steps:
    """The fields of `algorithms.History`."""

    picks: np.ndarray
    weights: np.ndarray
    barriers: np.ndarray
    potentials: np.ndarray
    eigenvalues: np.ndarray


def graph_spectrum(graph: Edges) -> Spectrum:
    """The generalized eigenvalues of the graph with its edges' weights multiplied."""
    graph = graph.induced_subgraph(graph.vertices())
    forest = heavy_forest(graph)
    metric = in_forest_basis(graph, forest)

    def spectrum(multipliers: np.ndarray) -> np.ndarray:
        part = in_forest_basis(graph.reweighted(graph.weights * multipliers), forest)
        values = scipy.linalg.eigvalsh(part.values, metric.values)
        return np.asarray(np.ldexp(values, part.exponent - metric.exponent))

    return spectrum


def rows_spectrum(rows: ExactArray) -> Spectrum:
    frame = float_frame(rows)

    def spectrum(multipliers: np.ndarray) -> np.ndarray:
        kept = multipliers != 0
        return np.linalg.eigvalsh(frame[kept].conj().T * multipliers[kept] @ frame[kept])

    return spectrum


def stack_spectrum(stack: np.ndarray) -> Spectrum:
    """For matrices whose sum is well conditioned."""
    return lambda multipliers: scipy.linalg.eigvalsh(
        np.tensordot(multipliers, stack, 1), stack.sum(axis=0)
    )


def check_history(
    name: str, spectrum: Spectrum, count: int, history: Steps, progress: Progress | None = None
) -> list[Check]:
    """The steps choose among `count` candidates."""
    multipliers, spectra = np.zeros(count), []
    for step in steps(len(history.picks), progress):
        multipliers[history.picks[step]] += history.weights[step]
        spectra.append(spectrum(multipliers))
    values = np.array([np.zeros_like(spectra[0]), *spectra])
    checks, potentials = check_barriers(
        name, values, history.barriers, claims.ENCLOSED, claims.POTENTIALS
    )
    if potentials is None:
        return checks
    error = max(
        abs(history.eigenvalues - values).max() / values.max(),
        abs(history.potentials / potentials - 1).max(),
    )
    averaging = _largest_score_ratio(values, history.barriers)
    return [
        *checks,
        claims.AVERAGING.judge(name, averaging, evidence="numerical"),
        claims.RECORDED.judge(name, Fraction(error)),
    ]


def _largest_score_ratio(values: np.ndarray, barriers: np.ndarray) -> Fraction:
    """The whitened terms sum to I, so their scores sum to traces, which the eigenvalues give."""
    totals = []
    for sign, positions in ((-1, barriers[:, :1]), (1, barriers[:, 1:])):
        gaps, next_gaps = (
            sign * (positions[:-1] - values[:-1]),
            sign * (positions[1:] - values[:-1]),
        )
        shifts = np.diff(positions, axis=0)
        if min(next_gaps.min(), shifts.min()) <= 0:
            return UNBOUNDED
        potential_changes = (shifts / (gaps * next_gaps)).sum(axis=1)
        squares, potentials = (next_gaps**-2).sum(axis=1), (1 / next_gaps).sum(axis=1)
        totals.append(squares / potential_changes + sign * potentials)
    lower, upper = totals
    return Fraction((upper / lower).max()) if lower.min() > 0 else UNBOUNDED


def check_barriers(
    name: str, values: np.ndarray, barriers: np.ndarray, enclosure: Claim, descent: Claim
) -> tuple[list[Check], np.ndarray | None]:
    """From each step's eigenvalues and two barriers: the checks, and the potentials if defined."""
    gaps = np.stack([values - barriers[:, :1], barriers[:, 1:] - values], axis=1)
    enclosed = enclosure.judge(name, Fraction(gaps.min()))
    if gaps.min() <= 0:
        return [enclosed], None
    potentials = (1 / gaps).sum(axis=2)
    rise = (potentials[1:] / potentials[:-1]).max() - 1
    return [enclosed, descent.judge(name, Fraction(rise))], potentials
