"""A user's table as columns of numbers and of categories. pandas is recognised, not imported."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from polynomials.limits import require_at_most

MAX_CELLS = 50_000_000
MISSING = -1


@dataclass
class Columns:
    """`numbers` are less their median, with NaN for a hole.

    `categories` are codes from 0, with `MISSING` for a hole.
    `ignored` names the columns in which no value is repeated often enough to be shared out.
    """

    count: int
    numbers: list[np.ndarray] = field(default_factory=list)
    categories: list[np.ndarray] = field(default_factory=list)
    ignored: list[Hashable] = field(default_factory=list)


def named_columns(table: Any) -> list[tuple[Hashable, Any]]:
    if isinstance(table, Mapping) or (hasattr(table, "iloc") and hasattr(table, "columns")):
        return list(table.items())
    if hasattr(table, "iloc"):
        return [(table.name or 0, table)]
    if hasattr(table, "to_dict") and hasattr(table, "columns"):
        return [(name, table[name]) for name in table.columns]
    if hasattr(table, "toarray"):
        require_at_most("the number of cells", math.prod(table.shape), MAX_CELLS)
        table = table.toarray()
    array = table if isinstance(table, np.ndarray) else np.array(table, dtype=object)
    if array.dtype.names:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim not in (1, 2):
        raise ValueError(f"expected a table, not an array of shape {array.shape}")
    if isinstance(array, np.matrix):
        array = np.asarray(array)
    return [(0, array)] if array.ndim == 1 else list(enumerate(array.T))


def sort_columns(named: list[tuple[Hashable, Any]]) -> Columns:
    lengths = {len(column) for _, column in named}
    if len(lengths) > 1:
        raise ValueError(f"the columns differ in length, from {min(lengths)} to {max(lengths)}")
    if not any(lengths):
        raise ValueError("the table is empty, so there is nothing to split")
    columns = Columns(lengths.pop())
    require_at_most("the number of cells", columns.count * len(named), MAX_CELLS)
    for name, column in named:
        values, is_missing = _values(name, column)
        is_declared = str(getattr(column, "dtype", "")).lower().startswith("categor")
        if not is_declared and _are_numbers(values[~is_missing]):
            columns.numbers.append(_as_floats(name, values, is_missing))
            continue
        codes = _codes(values, is_missing)
        columns.categories.append(codes)
        if len(present := codes[codes != MISSING]) > 1 and present.max() + 1 == len(present):
            columns.ignored.append(name)
    return columns


def group_codes(groups: Any, count: int) -> np.ndarray:
    """Codes from 0. A row whose group is missing is a group of its own."""
    if not hasattr(groups, "__len__") or isinstance(groups, str) or len(groups) != count:
        raise ValueError(f"groups must name a column, or have one label for each of {count} rows")
    codes = _codes(*_values("groups", groups))
    is_alone = codes == MISSING
    codes[is_alone] = codes.max() + 1 + np.arange(is_alone.sum())
    return codes


def _values(name: Hashable, column: Any) -> tuple[np.ndarray, np.ndarray]:
    """The entries, and which of them are missing."""
    kind = getattr(getattr(column, "dtype", None), "kind", "O")
    if hasattr(column, "isna"):
        is_missing = np.asarray(column.isna(), dtype=bool)
        if kind == "M":
            return column.to_numpy(dtype="datetime64[us]"), is_missing
        is_plain = isinstance(column.dtype, np.dtype)
        values = column.to_numpy() if is_plain else np.asarray(column.astype(object))
    else:
        is_array = hasattr(column, "__array__")
        values = np.asarray(column) if is_array else np.fromiter(column, dtype=object)
        is_missing = np.ma.getmaskarray(column) if np.ma.isMA(column) else _holes(values)
    if values.ndim != 1:
        raise ValueError(f"{name!r} must have one value in each row")
    if values.dtype.kind == "c":
        raise ValueError(f"the column {name!r} is complex; give its two parts as two columns")
    if values.dtype.kind == "f":
        is_missing = is_missing | np.isnan(values)
    return values, is_missing


def _holes(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind != "O":
        return np.asarray(values != values)
    return np.array([value is None or _is_hole(value) for value in values], dtype=bool)


def _is_hole(value: Any) -> bool:
    """NaN differs from itself, and pandas' NA answers a comparison with itself."""
    differs = value != value
    if isinstance(differs, bool | np.bool_):
        return bool(differs)
    return differs is value


def _are_numbers(present: np.ndarray) -> bool:
    if present.dtype.kind != "O":
        return present.dtype.kind in "iufmM"
    kinds = set(map(type, present))
    return all(issubclass(kind, Real | Decimal) and kind is not bool for kind in kinds)


def _as_floats(name: Hashable, values: np.ndarray, is_missing: np.ndarray) -> np.ndarray:
    """Less a middle value, so that large whole numbers and dates keep their differences."""
    floats, present = np.full(len(values), np.nan), values[~is_missing]
    if not len(present):
        return floats
    if present.dtype.kind in "mM":
        present = present.astype(np.int64)
    try:
        with np.errstate(over="ignore"):
            rounded = present.astype(float)
    except OverflowError:
        rounded = np.full(len(present), np.inf)
    if not (abs(rounded) < 1e307).all():
        row = np.flatnonzero(~is_missing)[np.argmax(abs(rounded))]
        raise ValueError(f"row {row} of the column {name!r} is infinite, or too large for a float")
    middle = np.argpartition(rounded, len(rounded) // 2)[len(rounded) // 2]
    if present.dtype.kind in "iu" and abs(rounded).max() >= 2**53:
        floats[~is_missing] = present.astype(object) - int(present[middle])
    else:
        floats[~is_missing] = rounded - rounded[middle]
    return floats


def _codes(values: np.ndarray, is_missing: np.ndarray) -> np.ndarray:
    codes, known = np.full(len(values), MISSING), dict[Hashable, int]()
    present = [v if isinstance(v, Hashable) else repr(v) for v in values[~is_missing].tolist()]
    codes[~is_missing] = [known.setdefault(value, len(known)) for value in present]
    return codes
