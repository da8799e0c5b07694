"""The rows from which an edge list's layout is worked out, and what their values show."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from harness.formats.cells import is_missing, is_number
from harness.formats.source import Line
from harness.formats.table import Row

SAMPLE_ROWS = 1_000

# Seconds or milliseconds from 1973 to 2033.
_UNIX_TIME = re.compile(r"(1\d{9}|[1-9]\d{8})(\d{3}|\.\d+)?|1\d{9}(\d{3}){2,3}")
_DATE = re.compile(
    r"\d\d?[ -][A-Z][a-z]{2}[ -]\d{4}( .*)?|"
    r"\d{4}[-/]\d\d[-/]\d\d([T ].*)?|\d\d?([/.])\d\d?\2\d{4}( .*)?|\d\d?:\d\d:\d\d(\.\d+)?"
    r"|(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
)
_YEAR = re.compile(r"19\d\d|20[0-3]\d")
_FRACTION = re.compile(r"[+-]?\d*[.,]\d*[1-9]\d*([eE]-\d+)?|[+-]?\d+[eE]-\d+")

Bulk = tuple[np.ndarray, np.ndarray | None]


@dataclass(frozen=True)
class Dialect:
    """What a file says beside its first rows.

    `konect` is the two words of its first line, if any. `spread` has rows from all over a long
    file. `bulk(line, width, ends, weight)` gives all the arcs from a line on, or None if it cannot.
    """

    name: str = ""
    konect: tuple[str, ...] = ()
    point_is_usual: bool = True
    comments: list[Line] = field(default_factory=list)
    spread: list[Row] = field(default_factory=list)
    bulk: Callable[[int, int, list[int], int | None], Bulk | None] | None = None


@dataclass(frozen=True)
class Sample:
    """`opening` is the file's first rows, header included, and `body` its first rows of data.

    A column that has no name has the empty one.
    """

    names: list[str]
    opening: list[Row]
    body: list[Row]
    dialect: Dialect

    @cached_property
    def rows(self) -> list[Row]:
        return self.body + [row for row in self.dialect.spread if len(row.cells) == len(self.names)]

    def values(self, at: int) -> list[str]:
        return column(self.rows, at)

    def pairs(self, first: int, second: int) -> list[tuple[str, str]]:
        full = (row.cells for row in self.rows if len(row.cells) > max(first, second))
        return [(_vertex(cells[first]), _vertex(cells[second])) for cells in full]

    def overlap(self, first: int, second: int) -> float:
        """The share of the two columns' distinct values that occur in both."""
        one, other = (set(map(_vertex, self.values(at))) for at in (first, second))
        return len(one & other) / max(1, len(one | other))

    def loops(self, first: int, second: int) -> int:
        return sum(tail == head for tail, head in self.pairs(first, second))

    def loops_by_chance(self, first: int, second: int) -> float:
        """How many loops two unrelated columns with these values would have."""
        one, other = (Counter(map(_vertex, self.values(at))) for at in (first, second))
        return sum(one[value] * other[value] for value in one) / max(1, len(self.rows))

    def largest(self, at: int) -> int:
        """Of the column's whole numbers."""
        return max((int(cell[:18]) for cell in self.values(at) if cell.isdecimal()), default=0)

    def is_numeric(self, at: int) -> bool:
        return is_numeric(column(self.body, at))

    def is_whole(self, at: int) -> bool:
        return all(_vertex(cell).isdigit() for cell in self.values(at))

    def is_distinct(self, at: int) -> bool:
        cells = column(self.body, at)
        return len(set(cells)) == len(cells)

    def is_ascending(self, at: int) -> bool:
        keys = [(len(cell), cell) for cell in column(self.body, at)]
        return self.is_whole(at) and all(a <= b for a, b in pairwise(keys))

    def counts_the_lines(self, at: int) -> bool:
        cells = column(self.body, at)
        if len(cells) < 5 or not cells[0].isdecimal() or len(cells[0]) > 18:
            return False
        return cells == [str(int(cells[0]) + step) for step in range(len(cells))]

    def has_dates(self, at: int) -> bool:
        return self._all_match(_DATE, at)

    def has_times(self, at: int) -> bool:
        return self.has_dates(at) or self._all_match(_UNIX_TIME, at)

    def has_years(self, at: int) -> bool:
        return self._all_match(_YEAR, at)

    def has_fractions(self, at: int) -> bool:
        cells = self.values(at)
        fractions = sum(len(cell) < 99 and bool(_FRACTION.fullmatch(cell)) for cell in cells)
        return self.is_numeric(at) and 10 * fractions > len(cells)

    def _all_match(self, pattern: re.Pattern[str], at: int) -> bool:
        cells = self.values(at)
        return bool(cells) and all(map(pattern.fullmatch, cells))


def column(rows: list[Row], at: int) -> list[str]:
    return [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]]


def is_numeric(cells: list[str]) -> bool:
    """Mostly numbers, or holes where numbers should be."""
    return 2 * sum(is_number(cell) or is_missing(cell) for cell in cells) > len(cells)


def _vertex(cell: str) -> str:
    """A column of floats writes the vertex 2 as 2.0, and numpy.savetxt as 2.000e+00."""
    if "e+" in cell and re.fullmatch(r"\d\.\d{1,20}e\+[01]\d", cell):
        cell = str(float(cell))
    return cell.removesuffix(".0")
