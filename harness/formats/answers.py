"""Completing the witness of a user's input from the answer files that the user reads."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.errors import InputError
from harness.formats.csv_output import read_csv
from harness.formats.witnesses import Arrays

# What a line stands for if it names no row, edge or vertex of the instance. Checkers refuse it.
_STRAY = -1


class _Answer:
    def __init__(self, path: Path) -> None:
        self._path, self.table = path, read_csv(path)

    def column(self, name: str, kind: Callable[[str], Any] = str) -> list[Any]:
        if name not in self.table:
            raise InputError(f"{self._path} is damaged or cut short: it has no column {name!r}")
        values = []
        for line, cell in enumerate(self.table[name], start=2):
            try:
                values.append(kind(cell))
            except (ValueError, OverflowError):
                raise InputError(
                    f"{self._path} is damaged or cut short: line {line} has {cell!r} as its {name}"
                ) from None
        return values

    def whole(self, name: str) -> np.ndarray:
        return np.array(self.column(name, np.int64), dtype=int)

    def real(self, name: str) -> np.ndarray:
        return np.array(self.column(name, lambda cell: float(cell.replace(",", "."))), dtype=float)

    def ends(self, names: list[str]) -> list[np.ndarray]:
        numbers = {name: at for at, name in enumerate(names)}
        columns = (self.column(end) for end in ("source", "target"))
        return [np.array([numbers.get(name, _STRAY) for name in own], int) for own in columns]


def with_answer(witness: dict[str, Any], folder: Path, files: list[str]) -> dict[str, Any]:
    """`files` are those that the run wrote."""
    completed = dict(witness)
    for name, complete in _ANSWERS.items():
        if name in files:
            completed |= complete(witness, _Answer(folder / name))
    return completed


def _by_row(rows: np.ndarray, values: np.ndarray, count: int, missing: Any) -> np.ndarray:
    """A value for each row. Lines that repeat a row, or name none, make the array too long."""
    is_own = np.zeros(len(rows), dtype=bool)
    is_own[np.unique(rows, return_index=True)[1]] = True
    is_own &= (rows >= 0) & (rows < count)
    array = np.full(count + np.count_nonzero(~is_own), missing, dtype=values.dtype)
    array[rows[is_own]] = values[is_own]
    return array


def _partition(witness: dict[str, Any], answer: _Answer) -> dict[str, Any]:
    terms = next(witness[key] for key in ("rows", "terms", "matrix") if key in witness)
    is_graph = isinstance(terms, Edges)
    rows = terms.places(*answer.ends(witness["names"])) if is_graph else answer.whole("row")
    return {"labels": _by_row(rows, answer.whole("part"), len(terms), _STRAY).tolist()}


def _sparsifier(witness: dict[str, Any], answer: _Answer) -> dict[str, Any]:
    tails, heads = answer.ends(witness["labels"])
    return {"sparsifier": Edges(witness["graph"].size, tails, heads, answer.real("weight"))}


def _resistances(witness: dict[str, Any], answer: _Answer) -> dict[str, Any]:
    graph = witness["graph"]
    rows = graph.places(*answer.ends(witness["labels"]))
    found = _by_row(rows, answer.real("resistance"), len(graph), np.nan)
    return {"resistances": Arrays(edges=found)}


def _weights(witness: dict[str, Any], answer: _Answer) -> dict[str, Any]:
    return {
        "weights": _by_row(answer.whole("row"), answer.real("weight"), len(witness["lower"]), 0)
    }


def _columns(witness: dict[str, Any], answer: _Answer) -> dict[str, Any]:
    columns, names = answer.whole("index").tolist(), dict(enumerate(witness["names"] or []))
    pairs = zip(columns, answer.column("name"), strict=True)
    return {"columns": columns, "misnamed": sum(names.get(at, str(at)) != own for at, own in pairs)}


def _contacts(witness: dict[str, Any], answer: _Answer) -> dict[str, Any]:
    order = np.argsort(answer.whole("row"))
    rows, weights = answer.whole("row")[order], answer.real("weight")[order]
    fields = {"contacts": rows, "contact_weights": answer.real("john_weight")[order]}
    fields |= {"kept": rows[weights != 0], "weights": weights[weights != 0]}
    return {"answer": Arrays(witness["answer"] | fields)}


_ANSWERS = {
    "partition.csv": _partition,
    "sparsifier.csv": _sparsifier,
    "resistances.csv": _resistances,
    "weights.csv": _weights,
    "columns.csv": _columns,
    "contacts.csv": _contacts,
}
