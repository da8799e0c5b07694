"""Matrix Market files. scipy's reader rounds every decimal, and keeps no line numbers."""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, takewhile
from typing import Any

import numpy as np
import scipy.sparse

from harness.errors import InputError, as_input_error
from harness.formats.cells import Complex, parse
from harness.formats.source import Source, filled_lines
from harness.formats.table import Row
from polynomials.exact.arrays import MAX_ENTRIES
from polynomials.limits import require_at_most

_BANNER = re.compile(r"\s*+%{1,2}\s*+MatrixMarket\b", re.IGNORECASE)
_KINDS = re.compile(
    r"\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|complex|pattern)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)\b",
    re.IGNORECASE,
)
_MIRROR_SIGNS = {"symmetric": (1, 1), "skew-symmetric": (-1, -1), "hermitian": (1, -1)}


Number = Callable[[int, str], Any]


class MissingSizeError(InputError):
    """The file has no line of sizes, though its entries may still be a list of edges."""


@dataclass(slots=True)
class Entry:
    line: int
    row: int
    column: int
    real: Any
    imag: Any


@dataclass(frozen=True)
class MatrixMarket:
    """A file's entries as they are stored, with indices from 0.

    `declared` is the number of entries on the size line, or None if the file is dense.
    """

    shape: tuple[int, int]
    field: str
    symmetry: str
    entries: Iterator[Entry]
    declared: int | None = None
    size_line: int = 0

    def dense(self) -> np.ndarray:
        """The whole matrix. Entries that are given twice add up."""
        require_at_most("the number of entries", self.shape[0] * self.shape[1], MAX_ENTRIES)
        if 0 in self.shape:
            raise InputError(f"a matrix of shape {self.shape} has no entries")
        real, imag = np.zeros((2, *self.shape), dtype=object)
        for entry in self._with_mirror_images():
            real[entry.row, entry.column] += entry.real
            imag[entry.row, entry.column] += entry.imag
        return np.asarray(np.frompyfunc(Complex, 2, 1)(real, imag)) if imag.any() else real

    def sparse(self) -> Any:
        """The same in floating point, without the zeros."""
        rows, columns, real, imag = array("q"), array("q"), array("d"), array("d")
        for entry in self._with_mirror_images():
            rows.append(entry.row)
            columns.append(entry.column)
            real.append(entry.real)
            imag.append(entry.imag)
        values = np.array(real) + 1j * np.array(imag) if any(imag) else np.array(real)
        return scipy.sparse.coo_array((values, (rows, columns)), shape=self.shape)

    def _with_mirror_images(self) -> Iterator[Entry]:
        stored = set()
        for entry in self.entries:
            yield entry
            if self.symmetry != "general" and entry.row != entry.column:
                if (entry.column, entry.row) in stored:
                    raise InputError(
                        f"line {entry.line}: a {self.symmetry} file has both an entry and its "
                        "mirror image; call it general in the banner"
                    )
                stored.add((entry.row, entry.column))
                real, imag = _MIRROR_SIGNS[self.symmetry]
                yield Entry(
                    entry.line, entry.column, entry.row, real * entry.real, imag * entry.imag
                )


def has_banner(text: str) -> bool:
    return _BANNER.match(text) is not None


def is_matrix_market(source: Source, text: str) -> bool:
    return has_banner(text) or source.plain_name.endswith(".mtx")


def read_matrix_market(text: str, number: Number) -> MatrixMarket:
    """`number(line, cell)` reads each value."""
    banner = _BANNER.match(text)
    kinds = banner and _KINDS.match(text, banner.end())
    if not kinds:
        raise InputError(
            f"the banner is {'damaged' if banner else 'missing'}; the first line must be like "
            "'%%MatrixMarket matrix coordinate real general'"
        )
    layout, field, symmetry = (kind.lower() for kind in kinds.groups())
    rows: Iterator[Row] = (
        Row(at, line.split()) for at, line in filled_lines(text, comments=("%", "#"))
    )
    size = next(rows, None)
    if size is None:
        raise InputError("the file ends before its size line")
    if layout == "coordinate" and (commented := _size_in_comment(text, size)):
        size, rows = commented, chain([size], rows)
    elif layout == "coordinate" and not _is_size_line(size):
        raise MissingSizeError(
            f"the size line, 'rows columns entries', is missing before line {size.line}"
        )
    _require_width(size, 3 if layout == "coordinate" else 2)
    height, width, *declared = (_whole(size, cell) for cell in size.cells)
    if symmetry != "general" and height != width:
        raise InputError(f"line {size.line}: a {symmetry} matrix must be square")
    entries = _entries(rows, (height, width), declared, field, symmetry, number)
    count = declared[0] if declared else None
    return MatrixMarket((height, width), field, symmetry, entries, count, size.line)


def _is_size_line(row: Row) -> bool:
    return len(row.cells) == 3 and all(map(str.isdigit, row.cells))


def _size_in_comment(text: str, first: Row) -> Row | None:
    """Network Repository puts the sizes in the last comment, some with the entries' count first.

    That is believed if it counts the entries rightly, and the first row does not.
    """
    above = [line for _, line in takewhile(lambda each: each[0] < first.line, filled_lines(text))]
    cells = above[-1].lstrip("%# ").split() if above else []
    if not _is_size_line(Row(0, cells)) or cells == first.cells:
        return None
    count = sum(1 for _ in filled_lines(text, comments=("%", "#")))
    if _is_size_line(first) and first.cells[2] == str(count - 1) and cells[2] != str(count):
        return None
    for sizes in (cells, [*cells[1:], cells[0]]):
        if sizes[2] == str(count):
            return Row(first.line - 1, sizes)
    return None


def _entries(
    rows: Iterator[Row],
    shape: tuple[int, int],
    declared: list[int],
    field: str,
    symmetry: str,
    number: Number,
) -> Iterator[Entry]:
    below = symmetry == "skew-symmetric"
    places = (
        (row, column)
        for column in range(shape[1])
        for row in range(0 if symmetry == "general" else column + below, shape[0])
    )
    triangle = shape[0] * (shape[0] + 1 - 2 * below) // 2
    expected = (
        declared[0] if declared else shape[0] * shape[1] if symmetry == "general" else triangle
    )
    indices = 2 if declared else 0
    count = 0
    for count, row in enumerate(rows, start=1):
        if count > expected:
            raise InputError(
                f"line {row.line}: there are more than the {expected:,} declared entries"
            )
        _require_width(row, indices + {"pattern": 0, "complex": 2}.get(field, 1))
        place = [_whole(row, cell) - 1 for cell in row.cells[:2]] if declared else next(places)
        if not (0 <= place[0] < shape[0] and 0 <= place[1] < shape[1]):
            raise InputError(f"line {row.line}: the indices, from 1, are outside the size {shape}")
        values = [number(row.line, cell) for cell in row.cells[indices:]] or [1]
        yield Entry(row.line, place[0], place[1], values[0], [*values, 0][1])
    if count < expected:
        raise InputError(f"the file is cut short: it has {count:,} of {expected:,} entries")


def _require_width(row: Row, width: int) -> None:
    if len(row.cells) != width:
        raise InputError(f"line {row.line} has {len(row.cells)} fields, where {width} are expected")


def _whole(row: Row, cell: str) -> int:
    if not (cell.isascii() and cell.isdigit() and len(cell) <= 18):
        raise InputError(f"line {row.line}: {cell[:40]!r} is not a size or an index")
    return int(cell)


def exact_real(line: int, cell: str) -> Fraction:
    with as_input_error(f"line {line}"):
        # The format has no thousands separators, so a comma can only be a decimal mark.
        value = parse(cell.replace(",", "."), "point")
        if not isinstance(value, Fraction):
            raise InputError(f"{cell[:40]!r} is not a finite number")
    return value


def float_real(line: int, cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(exact_real(line, cell))
