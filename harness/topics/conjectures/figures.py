"""What the studies' tables and plots share."""

import math
from collections.abc import Hashable
from statistics import median
from typing import Any

from harness.results import Rows, Series
from harness.verify.spectral import UNBOUNDED


def grouped(rows: Rows, column: str) -> dict[Any, Rows]:
    """By their value in one column, in the order in which those first come."""
    groups: dict[Hashable, Rows] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


def median_of(rows: Rows, column: str) -> float:
    """NaN, which is not drawn, if no row has a value there or if the median is infinite."""
    values = [row[column] for row in rows if row.get(column) is not None]
    middle = median(values) if values else math.nan
    return math.nan if middle >= UNBOUNDED / 2 else float(middle)


def curve(label: str, rows: Rows, x: str, y: str, style: Any = "markers") -> Series:
    """The median of the column `y` at each value of the column `x`."""
    groups = grouped(rows, x)
    return Series(label, list(groups), [median_of(own, y) for own in groups.values()], style)
