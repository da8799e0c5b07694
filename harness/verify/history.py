"""Replaying a step-by-step run of the barrier method, in floating point."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg
import sympy

from algorithms.inputs.forests import heavy_forest
from algorithms.inputs.graphs import Edges
from harness.verify.checks import Check, Claim
from harness.verify.laplacians import in_forest_basis
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import float_frame
from polynomials.limits import Progress, steps

Spectrum = Callable[[np.ndarray], np.ndarray]

_TOLERANCE = sympy.Rational(1, 10**8)

ENCLOSED = Claim(
    name="barriers_enclose",
    statement="At every step, every eigenvalue is between the barriers. No tolerance is allowed.",
    quantity=r"\min_q\ \min(\lambda_{\min} - \ell_q,\ u_q - \lambda_{\max})",
    relation=">",
    source="Srivastava 2010, Lemma 3.6",
    evidence="numerical",
)
POTENTIALS = Claim(
    name="potentials_never_rise",
    statement="Neither potential, tr (u - A)^-1 or tr (A - l)^-1, rises at any step. The bound "
    "on the relative rise is the tolerance for rounding.",
    quantity=r"\max_q\ \Phi_{q+1} / \Phi_q - 1",
    bound=_TOLERANCE,
    source="Srivastava 2010, Lemma 3.6",
    evidence="numerical",
)
RECORDED = Claim(
    name="history_error",
    statement="The recorded eigenvalues and potentials are those of the recorded steps, up to the "
    "tolerance.",
    quantity=r"\mathrm{largest\ relative\ error}",
    bound=_TOLERANCE,
    source="Srivastava 2010, Definition 3.3",
    evidence="numerical",
)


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
        own = multipliers != 0
        return np.linalg.eigvalsh(frame[own].conj().T * multipliers[own] @ frame[own])

    return spectrum


def stack_spectrum(stack: np.ndarray) -> Spectrum:
    """For matrices whose sum is well conditioned."""
    return lambda multipliers: scipy.linalg.eigvalsh(
        np.tensordot(multipliers, stack, 1), stack.sum(axis=0)
    )


def check_history(
    name: str, spectrum: Spectrum, count: int, history: Any, progress: Progress | None = None
) -> list[Check]:
    """`history` has the fields of `algorithms.History`, on `count` candidates."""
    multipliers, spectra = np.zeros(count), []
    for step in steps(len(history.picks), progress):
        multipliers[history.picks[step]] += history.weights[step]
        spectra.append(spectrum(multipliers))
    values = np.array([np.zeros_like(spectra[0]), *spectra])
    checks, potentials = check_barriers(name, values, history.barriers, ENCLOSED, POTENTIALS)
    if potentials is None:
        return checks
    error = max(
        abs(history.eigenvalues - values).max() / values.max(),
        abs(history.potentials / potentials - 1).max(),
    )
    return [*checks, RECORDED.judge(name, Fraction(error))]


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
