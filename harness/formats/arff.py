"""Weka's ARFF files. scipy's reader has no strings or sparse rows, and rounds every decimal."""

import re

from harness.errors import InputError
from harness.formats.cells import Typed
from harness.formats.framing import Frame
from harness.formats.source import filled_lines, first_line
from harness.formats.table import Row, TableOptions, counted
from polynomials.exact.arrays import MAX_ENTRIES
from polynomials.limits import require_at_most

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]++)\s*(\S.*)", re.IGNORECASE)
_VALUE = re.compile(rf"{_QUOTED}|[^\s,%]+|,|%.*")
_NUMERIC = ("numeric", "real", "integer")


def is_arff(text: str) -> bool:
    first = first_line(text, ("%",))
    return re.match(r"@(relation|attribute)\s", first, re.IGNORECASE) is not None


def read_arff(text: str, options: TableOptions) -> Frame:
    lines = filled_lines(text, options.skip_lines, ("%",))
    names, text_columns, blanks = list[str](), set[int](), list[str]()
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if line.lower().startswith("@attribute"):
            declared = _ATTRIBUTE.fullmatch(line)
            kind = declared[2].lower() if declared else ""
            if not declared or kind.startswith("relational"):
                raise InputError(f"line {number}: this kind of attribute is not read")
            if not kind.startswith(_NUMERIC):
                text_columns.add(len(names))
            names.append(_unquoted(declared[1]))
            # What a sparse row leaves out is zero, or a category's first value.
            categories = _values(declared[2].strip("{}")) if kind.startswith("{") else []
            blanks.append(_unquoted(categories[0]) if categories else "0")
    body: list[Row] = []
    for number, line in lines:
        require_at_most("the number of cells", (len(body) + 1) * max(1, len(names)), MAX_ENTRIES)
        cells = _sparse_cells(number, line, blanks) if line.startswith("{") else _values(line)
        if len(cells) != len(names):
            raise InputError(
                f"line {number} has {counted(len(cells), 'value')} for "
                f"{counted(len(names), 'attribute')}"
            )
        body.append(Row(number, [Typed(_unquoted(cell)) for cell in cells]))
    return Frame(names, body, text_columns=frozenset(text_columns))


def _values(line: str) -> list[str]:
    return [value for value in _VALUE.findall(line) if value[0] not in ",%"]


def _sparse_cells(number: int, line: str, blanks: list[str]) -> list[str]:
    words, cells = _values(line[1:].rpartition("}")[0]), list(blanks)
    places, values = words[::2], words[1::2]
    are_places = all(re.fullmatch("[0-9]{1,9}", at) and int(at) < len(cells) for at in places)
    if not line.endswith("}") or len(places) != len(values) or not are_places:
        raise InputError(f"line {number} is not a sparse row like {{0 1.5, 2 7}}")
    for place, value in zip(places, values, strict=True):
        cells[int(place)] = value
    return cells


def _unquoted(value: str) -> str:
    if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
        return re.sub(r"\\(['\"\\%])", r"\1", value[1:-1])
    return value
