"""Telling a first row of numbers that name the columns from a first row of data."""

from fractions import Fraction
from itertools import pairwise

from harness.errors import InputError
from harness.formats.cells import is_number, parse
from harness.formats.table import SETTING, Row

_SAMPLE_ROWS = 200


def is_numeric_header(body: list[Row], numeric: list[int]) -> bool:
    """True for pandas' 0, 1, 2, ... where it cannot be data. Asks where there is real doubt."""
    has_corner = bool(numeric) and not body[0].cells[numeric[0]]
    columns = numeric[has_corner:]
    sample = [body[0], *body[1 :: 1 + len(body) // _SAMPLE_ROWS]]
    values = [[_rough_value(row.cells[column]) for column in columns] for row in sample]
    if len(body) < 2 or not columns or any(None in row for row in values):
        return False
    first, *rest = [[value for value in row if value is not None] for row in values]
    below = list(zip(*rest, strict=True))
    cells = [body[0].cells[column] for column in columns]
    fractional = [any(value.denominator > 1 for value in column) for column in below]

    if any(cells == [str(k + base) for k in range(len(cells))] for base in (0, 1)):
        if has_corner or (any(fractional) and first[0] == 0 and len(first) >= 3):
            return True
        # 1, 2, 3 above whole numbers is the commonest toy data, so it needs more to be doubted.
        enough = 2 if any(fractional) else 3 if first[0] == 0 or numeric[0] > 0 else 8
        is_doubtful = len(first) >= enough
    elif all(map(str.isdigit, cells)) and len({b - a for a, b in pairwise(first)} - {0}) == 1:
        are_years = all(1800 <= value <= 2100 for value in first)
        is_doubtful = are_years or (len(first) >= 3 and all(fractional))
    else:
        is_doubtful = False
    if is_doubtful or _is_a_scale_far_from(first, below):
        raise InputError(
            f"line {body[0].line} ({', '.join(cells[:3])}, ...) could be a header of numbers or "
            f"data; set {SETTING}.header=true or {SETTING}.header=false"
        )
    return False


def _is_a_scale_far_from(first: list[Fraction], below: list[tuple[Fraction, ...]]) -> bool:
    """Ordered, like wavelengths, and well outside the range of every column."""
    if len(first) < 2 or len(below[0]) < 4 or len({a < b for a, b in pairwise(first)}) > 1:
        return False
    ranges = [(min(column), max(column)) for column in below]
    return any(low < high for low, high in ranges) and all(
        not low - 3 * (high - low) <= value <= high + 3 * (high - low)
        for value, (low, high) in zip(first, ranges, strict=True)
    )


def _rough_value(cell: str) -> Fraction | None:
    """The value under whichever decimal mark fits, which is enough to tell a header by."""
    try:
        value = parse(cell, "point" if is_number(cell, "point") else "comma")
    except InputError:
        return None
    return None if value is None else value.real
