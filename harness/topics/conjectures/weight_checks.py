"""Measuring multipliers on the edges of a graph, or on the rows of a table."""

from collections.abc import Callable

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.verify.spectral import Extremes, graph_extremes, sum_extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns

# Below this ratio of the largest forced multiplier to the least, a fitted exponent is only noise.
_LEAST_RANGE = 2


def forced_multipliers(leverages: np.ndarray, cap: float) -> np.ndarray:
    """One over each leverage, with leverages above `cap` taken as `cap`. A zero row gets 0."""
    capped = np.minimum(leverages, cap)
    return np.divide(1, capped, out=np.zeros(len(capped)), where=capped > 1e-300)


def prover(terms: ExactArray | Edges) -> Callable[[np.ndarray], Extremes]:
    """From a multiplier for each term to the extremes of that sum, against the whole."""
    if isinstance(terms, Edges):
        return lambda factors: graph_extremes(terms, terms.reweighted(factors * terms.weights))
    rows = terms[:, spanning_columns(terms)]
    whole = rows.gram()

    def extremes(factors: np.ndarray) -> Extremes:
        kept = np.flatnonzero(factors)
        return sum_extremes(whole, rows[kept].scaled(factors[kept, None]).adjoint() @ rows[kept])

    return extremes


def spread(free: np.ndarray, forced: np.ndarray) -> float:
    low, high = np.percentile(free / forced, [10, 90])
    return float(high / low)


def exponent(free: np.ndarray, forced: np.ndarray) -> float | None:
    if forced.max() < _LEAST_RANGE * forced.min():
        return None
    return float(np.polyfit(np.log(forced), np.log(free), 1)[0])
