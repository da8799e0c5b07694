"""The parts' sizes, and a first split that has them."""

import math
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from polynomials.limits import require_at_most, require_count, sequence_of

MAX_PARTS = 1_000


def shares_of(sizes: Any) -> list[Fraction]:
    """From a number of parts, or from numbers in proportion to their sizes."""
    if isinstance(sizes, Real):
        parts = require_count("sizes", sizes, least=2)
        require_at_most("the number of parts", parts, MAX_PARTS)
        return [Fraction(1, parts)] * parts
    stated = sequence_of("sizes", sizes)
    require_at_most("the number of parts", len(stated), MAX_PARTS)
    if len(stated) < 2 or not all(isinstance(s, Real) and 0 < float(s) < math.inf for s in stated):
        raise ValueError(f"sizes must be a count, or two or more positive shares, not {sizes!r}")
    # As typed, so that 0.7 of 10 rows is 7.
    weights = [Fraction(str(share)) for share in stated]
    return [weight / sum(weights) for weight in weights]


def whole_sizes(shares: list[Fraction], count: int, rng: np.random.Generator) -> np.ndarray:
    """Each share of the rows, rounded down or up. Ties go by lot."""
    sizes = np.array([math.floor(share * count) for share in shares])
    by_need = sorted(
        rng.permutation(len(shares)).tolist(),
        key=lambda part: (sizes[part] > 0, -(shares[part] * count % 1)),
    )
    sizes[by_need[: count - sizes.sum()]] += 1
    if not sizes.all():
        raise ValueError(f"{count:,} rows are too few for {len(shares):,} parts of these sizes")
    return sizes


def dealt_rows(
    sizes: np.ndarray, categories: list[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Sort the rows by their categories, the one with most levels first, and deal them out."""
    count = int(sizes.sum())
    keys = sorted(categories, key=lambda codes: int((np.bincount(codes + 1) > 1).sum()))
    order = np.lexsort([rng.permutation(count), *keys])
    turns = np.concatenate([(np.arange(size) + rng.uniform(0.4, 0.6)) / size for size in sizes])
    labels = np.empty(count, dtype=int)
    labels[order] = np.repeat(np.arange(len(sizes)), sizes)[np.argsort(turns, kind="stable")]
    return labels


def dealt_groups(
    shares: np.ndarray, group_sizes: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """From the largest down, each group goes to the part that lacks most rows."""
    count, parts = len(group_sizes), len(shares)
    if count < parts:
        raise ValueError(f"{count:,} groups are too few for {parts:,} parts")
    lacking = shares * group_sizes.sum() + 1e-9 * rng.uniform(0.1, 1, parts)
    labels, is_empty = np.empty(count, dtype=int), np.ones(parts, dtype=bool)
    for done, group in enumerate(np.lexsort([rng.permutation(count), -group_sizes])):
        are_just_enough = count - done <= parts and count - done == is_empty.sum()
        part = np.argmax(np.where(is_empty, lacking, -np.inf) if are_just_enough else lacking)
        labels[group], is_empty[part] = part, False
        lacking[part] -= group_sizes[group]
    if lacking.max() >= group_sizes.max():
        raise ValueError(f"{count:,} groups are too few for parts of these sizes")
    return labels
