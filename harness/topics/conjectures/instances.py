"""Matrices whose columns are to be covered, and terms to sparsify."""

from collections.abc import Callable

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.topics.columns.instances import clumped, integer_gaussian
from harness.topics.sparsifiers.instances import GRAPHS, uneven_rows
from polynomials.exact.arrays import ExactArray

# A user's input has this name in measurements, so that a baseline matches it under any file name.
INPUT = "input"
_ROWS_A_DIMENSION = 40
_BUMP_WIDTH = 0.6


def overlapping(rows: int, columns: int, rng: np.random.Generator) -> np.ndarray:
    """Narrow bumps at evenly spaced places on a circle, so that each is close to its neighbours."""
    centres = (np.arange(columns) + rng.random()) * rows / columns
    distances = (np.arange(rows)[:, None] - centres + rows / 2) % rows - rows / 2
    return np.asarray(np.round(1000 * np.exp(-((distances / _BUMP_WIDTH) ** 2) / 2)))


MATRICES: dict[str, Callable[[int, int, np.random.Generator], np.ndarray]] = {
    "gaussian": integer_gaussian,
    "clumped": clumped,
    "overlapping": overlapping,
}
TERM_FAMILIES = (*GRAPHS, "vectors")


def terms_of(family: str, size: int, rng: np.random.Generator) -> ExactArray | Edges:
    if family in GRAPHS:
        return GRAPHS[family](size, rng)
    dimension = size // 3
    return ExactArray.of(uneven_rows(dimension, _ROWS_A_DIMENSION * dimension, rng))
