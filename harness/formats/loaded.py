"""A stored run or sweep as pandas tables."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from harness.formats.stored_run import StoredRun

# These hold names, which stay text even where they look like numbers.
_NAMES = {"instance", "source", "target", "name", "label", "column", "job", "run", "rounds"}


@dataclass(frozen=True, eq=False)
class Run:
    """`checks` is checks.csv, `tables` the folder of that name, `answers` the CSV files beside it,
    and `record` is run.json. `measurements` is measurements.csv, and has no rows if there is none.

    For a folder of several runs, `runs` has each run by name. `tables` and `answers` then also
    have theirs, stacked, with the column `job` and one for each key that was swept.
    """

    checks: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    answers: dict[str, pd.DataFrame]
    record: dict[str, Any]
    runs: dict[str, "Run"]
    measurements: pd.DataFrame | None = None  # None only in an earlier release's pickle


def read_run(folder: str | os.PathLike[str]) -> Run:
    return _loaded(StoredRun.open(Path(folder)))


def _loaded(stored: StoredRun) -> Run:
    runs = {name: _loaded(run) for name, run in stored.runs.items()}
    swept = {run["name"]: run["swept"] for run in stored.record.get("runs", [])}

    def gathered(folder: str, of: Callable[[Run], dict[str, pd.DataFrame]]) -> dict[str, Any]:
        pieces: dict[str, list[pd.DataFrame]] = {}
        for job, run in runs.items():
            for name, table in of(run).items():
                pieces.setdefault(name, []).append(table.assign(**{"job": job} | swept[job]))
        stacked = {name: pd.concat(own, ignore_index=True) for name, own in pieces.items()}
        return stacked | {name: _typed(table) for name, table in stored.tables(folder).items()}

    tables, answers = gathered("tables", lambda r: r.tables), gathered(".", lambda r: r.answers)
    checks, measurements = _typed(stored.checks), _typed(stored.measurements)
    return Run(checks, tables, answers, stored.record, runs, measurements)


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: _column(name, cells) for name, cells in table.items()})


def _column(name: str, cells: pd.Series) -> pd.Series:
    if name not in _NAMES:
        if len(cells) and set(cells) <= {"true", "false"}:
            return cells == "true"
        for kind in (int, lambda cell: float(cell or "nan"), complex):
            with suppress(ValueError):
                return cells.map(kind)
    return cells.astype(str)
