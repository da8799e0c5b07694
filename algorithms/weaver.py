"""Weaver partitions: parts that each hold a fair share of every direction."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms.balancing import balance
from algorithms.descent import descend, largest_first, read_only
from algorithms.span import independent_columns
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray, exact_rows
from polynomials.exact.whitening import whitened
from polynomials.limits import MAX_WORK, Progress, TooLargeError, require_at_most, require_count
from polynomials.mixed.split_tree import partition_tree, require_partition_size

METHODS = ("auto", "interlacing", "potential")
_AUTO_WORK = 30.0
_MAX_PARTS = 1_000


@dataclass(frozen=True, eq=False)
class Partition:
    """Row i is in part `labels[i]`, counted from 0. `method` is the one that ran.

    `order` is the order in which the descent placed the rows, and None after a search.
    """

    labels: np.ndarray
    method: str
    order: np.ndarray | None = None


def weaver_partition(
    vectors: Any,
    *,
    parts: int = 2,
    method: str = "auto",
    max_work: float | None = None,
    progress: Progress | None = None,
) -> Partition:
    """Partition real or complex rows u so that each part's sum of u u* is small.

    The rows are whitened on their span, and delta is then the largest |u|^2. For floats the span
    is the numerical one; for other numbers it is exact.

    "interlacing" descends the interlacing family in exact arithmetic, and guarantees norms of at
    most (1/sqrt(parts) + sqrt(delta))^2 (Camacho 2014, Proposition 4.3.3; Lecture Series 4, 2025,
    Corollary 2.5). It reaches rank 6 for two parts, and parts times rank 12 for more.
    "potential" is a search that costs m n^2 a move and guarantees nothing. "auto" descends where
    that takes at most `max_work`, in rough seconds: by default 30, or 600 for "interlacing".

    >>> weaver_partition([[1, 0], [1, 0], [0, 1], [0, 1]]).labels
    array([0, 1, 0, 1])
    """
    parts = require_count("parts", parts, least=2)
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    rows = exact_rows(vectors)
    require_at_most("the number of parts", parts, _MAX_PARTS)
    rows = rows[:, independent_columns(rows, is_exact=isinstance(vectors, ExactArray))]
    if method != "potential":
        default = _AUTO_WORK if method == "auto" else MAX_WORK
        try:
            return _by_descent(rows, parts, default if max_work is None else max_work, progress)
        except TooLargeError:
            if method == "interlacing":
                raise
    size = parts * max(len(rows), rows.shape[1] ** 2)
    require_at_most("parts times the larger of rows and rank squared", size, 4 * MAX_ENTRIES)
    labels = balance(whitened(rows).to_float(), parts, progress)
    return Partition(read_only(labels), "potential")


def _by_descent(
    rows: ExactArray, parts: int, max_work: float, progress: Progress | None
) -> Partition:
    require_partition_size(rows, parts, max_work=max_work)
    order = largest_first(rows.outer_products())
    outcome = descend(partition_tree(rows[order], parts, max_work=max_work), order, progress)
    return Partition(outcome.choices, "interlacing", outcome.order)
