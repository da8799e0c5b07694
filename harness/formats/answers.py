"""The files that a user receives: writing them, and reading them back as they are stored."""

import io
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import scipy.io

from algorithms.inputs.graphs import Edges
from harness.errors import InputError
from harness.formats.csv_output import csv_bytes, parse_csv
from harness.formats.graphs.arcs import GraphFile
from harness.formats.table import Table

# A table as columns, for a CSV file; or a graph, for a Matrix Market file.
Answer = Mapping[str, Any] | Edges

# What a line stands for if it names no row, column or vertex of the instance. Checkers refuse it.
STRAY = -1


def answer_bytes(answer: Answer) -> bytes:
    if not isinstance(answer, Edges):
        return csv_bytes(pd.DataFrame({key: _series(values) for key, values in answer.items()}))
    lines = [
        "%%MatrixMarket matrix coordinate real symmetric\n",
        f"{answer.size} {answer.size} {len(answer)}\n",
    ]
    entries = zip(*_lower_triangle(answer), strict=True)
    lines += (f"{row + 1} {column + 1} {weight!r}\n" for row, column, weight in entries)
    return "".join(lines).encode("ascii")


class AnswerTable:
    """One CSV file, whose columns are read as the types that they were written from."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name, self.cells = name, parse_csv(content, name)

    def column(self, name: str, convert: Callable[[str], Any] = str) -> list[Any]:
        if list(self.cells).count(name) != 1:
            raise InputError(f"{self._name} is damaged or cut short: it needs one column {name!r}")
        values = []
        for line, cell in enumerate(self.cells[name].tolist(), start=2):
            try:
                values.append(convert(cell))
            except (ValueError, ArithmeticError):
                raise InputError(
                    f"{self._name} is damaged or cut short: line {line} has {cell!r} as its {name}"
                ) from None
        return values

    def numbers(self, name: str, kind: type) -> np.ndarray:
        """`kind` is int, float, complex or Decimal. A decimal comma is read as a point."""
        convert: Any = np.int64 if kind is int else kind
        values = self.column(name, lambda cell: convert(cell.replace(",", ".")))
        return np.array(values, dtype=object if kind is Decimal else kind)


class AnswerFiles:
    """The answer files among the `files` of a run."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files, self._tables = files, dict[str, AnswerTable]()

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def table(self, name: str) -> AnswerTable:
        if name not in self._tables:
            self._tables[name] = AnswerTable(name, self._content(name))
        return self._tables[name]

    def graph(self, name: str) -> Edges:
        """An edge for each entry of a symmetric Matrix Market file, repeats included."""
        content = self._content(name)
        try:
            size, _, entries, *form = scipy.io.mminfo(io.BytesIO(content))
            if form != ["coordinate", "real", "symmetric"] or entries > len(content):
                raise ValueError("its first lines are not those of a graph")
            matrix = scipy.io.mmread(io.BytesIO(content + b"\n"), spmatrix=False)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{name} is damaged or cut short ({error})") from None
        return Edges(size, matrix.row, matrix.col, matrix.data)[matrix.row >= matrix.col]

    def lines_that_differ(self, name: str, expected: Answer) -> int:
        """The lines that the file has and should not, or lacks. Their order does not count."""
        if isinstance(expected, Edges):
            graph = self.graph(name)
            differences = _unmatched(_lower_triangle(graph), _lower_triangle(expected))
            return differences + (graph.size != expected.size)
        table = self.table(name)
        wanted, read = [], []
        for key in expected:
            values = _series(expected[key]).tolist()
            is_text = not values or isinstance(values[0], str)
            found = table.column(key) if is_text else table.numbers(key, type(values[0])).tolist()
            read.append(found)
            wanted.append(found if found == values else values)  # so that one copy is kept
        return _unmatched(read, wanted)

    def _content(self, name: str) -> bytes:
        if name not in self._files:
            raise InputError(f"{name} is missing from the run's files")
        return self._files[name]


@dataclass(frozen=True)
class RowNames:
    """What a user's file calls a table's rows: their `labels`, and their `numbers` in the file.

    Each is None if it would add nothing to counting the rows from 0.
    """

    labels: list[str] | None = None
    numbers: list[int] | None = None

    @classmethod
    def of(cls, table: Table) -> "RowNames":
        return cls(table.row_labels, table.row_numbers)

    def table(self, rows: np.ndarray, **columns: np.ndarray) -> dict[str, Any]:
        """An answer with these rows, of arrays that have an entry for every row."""
        answer: dict[str, Any] = {"row": np.array(self.numbers)[rows] if self.numbers else rows}
        answer |= {name: values[rows] for name, values in columns.items()}
        if self.labels is not None:
            answer["label"] = [self.labels[row] for row in rows]
        return answer

    def number(self, row: int) -> int:
        return self.numbers[row] if self.numbers else row

    def rows_in(self, table: AnswerTable) -> np.ndarray:
        rows = table.numbers("row", int)
        return positions(rows.tolist(), self.numbers) if self.numbers else rows


@dataclass(frozen=True)
class VertexNames:
    """What a user's file calls a graph's vertices.

    If the file numbers them, `places` has each one's index among its `size` vertices.
    """

    labels: list[str]
    places: list[int] | None = None
    size: int = 0

    @classmethod
    def of(cls, file: GraphFile) -> "VertexNames":
        return cls(file.labels, None if file.places is None else file.places.tolist(), file.size)

    def table(self, edges: Edges, **columns: np.ndarray) -> dict[str, Any]:
        labels = np.array(self.labels, dtype=object)
        return {"source": labels[edges.tails], "target": labels[edges.heads], **columns}

    def ends_in(self, table: AnswerTable) -> tuple[np.ndarray, np.ndarray]:
        tails, heads = (positions(table.column(end), self.labels) for end in ("source", "target"))
        return tails, heads


def positions(names: Sequence[Any], known: Sequence[Any]) -> np.ndarray:
    position = {name: index for index, name in enumerate(known)}
    return np.array([position.get(name, STRAY) for name in names], dtype=int)


def by_row(rows: np.ndarray, values: np.ndarray, count: int, missing: float) -> np.ndarray:
    """A value for each row. Lines that repeat a row, or name none, make the array too long."""
    is_valid = np.zeros(len(rows), dtype=bool)
    is_valid[np.unique(rows, return_index=True)[1]] = True
    is_valid &= (rows >= 0) & (rows < count)
    array = np.full(count + np.count_nonzero(~is_valid), missing, dtype=values.dtype)
    array[rows[is_valid]] = values[is_valid]
    return array


def _series(values: Any) -> pd.Series:
    """pandas would copy text into a type of its own, and then out of it again."""
    is_text = isinstance(values, list) and set(map(type, values)) == {str}
    return pd.Series(values, dtype=object if is_text else None)


def _lower_triangle(graph: Edges) -> list[list[Any]]:
    rows, columns = np.maximum(graph.tails, graph.heads), np.minimum(graph.tails, graph.heads)
    return [rows.tolist(), columns.tolist(), graph.weights.tolist()]


def _unmatched(first: list[list[Any]], second: list[list[Any]]) -> int:
    """For two tables, as columns."""
    if first == second:
        return 0
    lines = Counter(zip(*first, strict=True))
    lines.subtract(zip(*second, strict=True))
    return sum(map(abs, lines.values()))
