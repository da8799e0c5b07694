"""A table with all its columns: numbers, dates, categories and identifiers, holes included."""

import json
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal, localcontext
from typing import Any

import numpy as np
import pandas as pd

from harness.errors import InputError, as_input_error
from harness.formats.cells import (
    MAX_LENGTH,
    Binary,
    Complex,
    Typed,
    decimal_mark,
    is_missing,
    parse,
)
from harness.formats.columns import is_text
from harness.formats.containers.data_frames import as_frame
from harness.formats.framing import Frame
from harness.formats.identifiers import identifier_columns
from harness.formats.read_table import load_cells
from harness.formats.source import Source, unpacked
from harness.formats.table import (
    SETTING,
    Reading,
    Row,
    Table,
    TableOptions,
    counted,
    listed_columns,
    position_of,
    title_of,
)
from polynomials.exact.arrays import MAX_ENTRIES
from polynomials.limits import require_at_most

NUMBER, CATEGORY, LABEL = "number", "category", "label"
_SIMPLE = re.compile(r"(-?[0-9]{1,30})(?:\.([0-9]{1,30}))?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d:?\d\d)?)?")
_EPOCH, _MICROSECONDS_A_DAY = datetime(1970, 1, 1, tzinfo=UTC), 86_400_000_000


@dataclass(frozen=True)
class Column:
    """The cells as the file has them. A `LABEL` is carried along, but is no data.

    The `notation` of numbers is their decimal mark, "point" or "comma"; or "date", for days since
    1970; or the type of the binary floats that the cells name, such as "float64".
    """

    name: str
    role: str
    packed_cells: str
    notation: str = "point"

    @classmethod
    def of(cls, name: str, role: str, cells: list[str], notation: str = "point") -> "Column":
        """As one text, the cells take a third of the memory."""
        return cls(name, role, json.dumps(cells, separators=(",", ":")), notation)

    @property
    def cells(self) -> list[str]:
        return list(json.loads(self.packed_cells))

    def numbers(self) -> tuple[np.ndarray, int, np.ndarray]:
        """Exactly: the numerators, with 0 at a hole; their denominator; and which are no holes."""
        ratios = [self.ratio(cell) for cell in self.cells]
        denominator = math.lcm(*{ratio[1] for ratio in ratios if ratio})
        require_at_most("the bits of a column's denominator", denominator.bit_length(), 10_000)
        numerators = [ratio[0] * (denominator // ratio[1]) if ratio else 0 for ratio in ratios]
        is_present = np.array([ratio is not None for ratio in ratios], dtype=bool)
        return np.array(numerators, dtype=object), denominator, is_present

    def ratio(self, cell: str) -> tuple[int, int] | None:
        """A cell's numerator and denominator, or None for a hole."""
        if self.notation == "point" and (simple := _SIMPLE.fullmatch(cell)):
            decimals = simple[2] or ""
            return int(simple[1] + decimals), 10 ** len(decimals)
        if is_missing(cell):
            return None
        if self.notation == "date":
            return _microseconds(cell), _MICROSECONDS_A_DAY
        if self.notation.startswith("float"):
            return float(np.dtype(self.notation).type(cell)).as_integer_ratio()
        value = parse(cell, self.notation)
        if value is None or isinstance(value, Complex):
            raise InputError(f"{cell[:40]!r} is not a real number")
        return value.numerator, value.denominator


@dataclass(frozen=True)
class MixedTable:
    """No two columns have one name. `row_numbers` are as in a `Table`."""

    columns: list[Column]
    row_numbers: list[int] | None = None


def read_mixed_table(
    source: Source, options: TableOptions, categories: Sequence[Any] = (), remedy: str = ""
) -> tuple[MixedTable, str]:
    """`categories` names columns that are so even if they hold numbers; `remedy` says how to."""
    reading = Reading()
    with as_input_error(source.name):
        found, point_is_usual = load_cells(
            unpacked(source, options, reading), options, reading, needs_numbers=False
        )
        frame = found if isinstance(found, Frame) else _array_frame(found)
        if not frame.body:
            raise InputError("the file has no rows")
        if isinstance(found, Table):
            options = replace(options, columns=[], ignore=[])  # they have been applied
        table = _sorted_columns(frame, options, reading, categories, point_is_usual)
        _require_numbers(table, frame.body, remedy)
        if options.drop_incomplete:
            table = _complete_rows(table, reading)
    roles = [column.role for column in table.columns]
    size = (
        f"{counted(len(table.columns[0].cells), 'row')}, with "
        f"{counted(roles.count(NUMBER), 'column')} of numbers and "
        f"{roles.count(CATEGORY):,} of categories"
    )
    return table, reading.line(source.name, size)


def distinct_names(names: Sequence[str]) -> list[str]:
    """A name that comes again gets a number, as in pandas: x, x.1, x.2."""
    taken, repeats, distinct = set(names), dict[str, int](), []
    for name in names:
        new = name
        while name in repeats and new in taken:
            repeats[name] += 1
            new = f"{name}.{repeats[name]}"
        repeats.setdefault(name, 0)
        taken.add(new)
        distinct.append(new)
    return distinct


def _array_frame(array: Any) -> Frame:
    if not isinstance(array, Table):
        require_at_most("the number of entries", math.prod(array.shape), MAX_ENTRIES)
        array = array.toarray() if hasattr(array, "toarray") else array
        if array.ndim not in (1, 2):
            raise InputError(f"an array of shape {array.shape} is not a table")
        return replace(as_frame(pd.DataFrame(array)), header=None)
    if array.values.imag is not None:
        raise InputError("the table is complex; give its two parts as two columns")
    with localcontext(prec=2 * MAX_LENGTH):
        rows = (array.values.real / Decimal(array.values.denominator)).tolist()
    body = [Row(line, [Typed(value) for value in row]) for line, row in enumerate(rows, start=1)]
    return Frame(array.column_names, body)


def _sorted_columns(
    frame: Frame,
    options: TableOptions,
    reading: Reading,
    categories: Sequence[Any],
    point_is_usual: bool,
) -> MixedTable:
    names = frame.header or [""] * len(frame.body[0].cells)
    cells = [[row.cells[at] for row in frame.body] for at in range(len(names))]
    declared = {position_of(key, names) for key in categories}
    used = [at for at in options.selected(names) if any(cells[at])]
    identifiers = identifier_columns(frame, used, options) if used and not options.columns else []
    used = sorted(set(used) - set(identifiers) | declared)
    dates = [at for at in used if at not in declared and _are_dates(cells[at])]
    others = set(used) - set(dates)
    text = {at for at in others if at in declared | frame.text_columns or is_text(cells[at])}
    numeric = sorted(others - text)
    used = [at for at in used if at not in text - declared or _has_repeats(cells[at])]
    if not used:
        raise InputError(f"no column has numbers or categories; name some with {SETTING}.columns")
    if unused := [at for at in range(len(names)) if at not in used]:
        reading.set_aside.append(listed_columns("column", names, unused))

    for at in sorted(text & set(used)):
        if alike := _spelled_alike(cells[at]):
            pair = " and ".join(repr(value[:40]) for value in alike)
            reading.form.append(f"{pair} taken as two values of {title_of(names, at)}")

    rows = (Row(row.line, [row.cells[at] for at in numeric]) for row in frame.body)
    decimal = options.decimal or decimal_mark(rows, point_is_usual=point_is_usual)
    if decimal == "comma":
        reading.form.append("decimal commas")
    columns = []
    for at, name in enumerate(distinct_names([name or str(at) for at, name in enumerate(names)])):
        if at in numeric:
            columns.append(_number_column(name, cells[at], decimal))
        elif at in dates:
            columns.append(Column.of(name, NUMBER, cells[at], "date"))
        else:
            columns.append(Column.of(name, CATEGORY if at in used else LABEL, cells[at]))
    return MixedTable(columns)


def _number_column(name: str, cells: list[str], decimal: str) -> Column:
    types = {type(getattr(cell, "value", cell)) for cell in cells if cell}
    if len(types) == 1 and isinstance(first := next(filter(None, cells)), Binary):
        return Column.of(name, NUMBER, cells, np.asarray(first.value).dtype.name)
    if decimal == "comma":
        cells = [cell.replace(".", ",") if isinstance(cell, Typed) else cell for cell in cells]
    return Column.of(name, NUMBER, cells, decimal)


def _require_numbers(table: MixedTable, body: list[Row], remedy: str) -> None:
    names = [column.name for column in table.columns]
    for at, column in enumerate(table.columns):
        for row, cell in zip(body, column.cells if column.role == NUMBER else [], strict=False):
            try:
                column.ratio(cell)
            except ValueError as error:
                raise InputError(
                    f"line {row.line}, column {title_of(names, at)}: {error}; mend it, or leave "
                    f"the column out with {SETTING}.ignore=[{at}]{remedy}"
                ) from None


def _complete_rows(table: MixedTable, reading: Reading) -> MixedTable:
    data = [column.cells for column in table.columns if column.role != LABEL]
    kept = reading.keep_complete([not any(map(is_missing, row)) for row in zip(*data, strict=True)])
    if kept is None:
        return table
    columns = []
    for column in table.columns:
        cells = column.cells
        columns.append(
            Column.of(column.name, column.role, [cells[row] for row in kept], column.notation)
        )
    return MixedTable(columns, kept)


def _has_repeats(cells: list[str]) -> bool:
    return len(set(cells)) < len(cells)


def _spelled_alike(cells: list[str]) -> tuple[str, str] | None:
    """Two values that differ only in case, in a last full stop or in their Unicode form."""
    seen: dict[str, str] = {}
    for value in dict.fromkeys(cells):
        key = unicodedata.normalize("NFKC", value).casefold().removesuffix(".")
        if seen.setdefault(key, value) != value:
            return seen[key], value
    return None


def _are_dates(cells: list[str]) -> bool:
    is_date_or_hole = all(_DATE.fullmatch(cell) or is_missing(cell) for cell in cells)
    return is_date_or_hole and any(map(_DATE.fullmatch, cells))


def _microseconds(cell: str) -> int:
    moment = datetime.fromisoformat(cell)
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1)
