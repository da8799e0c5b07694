"""Opening a run's folder, of this release or an earlier one."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from harness.errors import InputError
from harness.formats.csv_output import read_csv
from harness.verify.spectral import UNBOUNDED

FORMAT_VERSION = 2
RECORD, CHECKS, MEASUREMENTS = "run.json", "checks.csv", "measurements.csv"
# In a folder of several runs: the runs, and the launcher's logs.
RUNS, LAUNCHER = "runs", ".launcher"
CHECK_COLUMNS = [
    "experiment", "instance", "claim", "source", "measured", "relation", "bound", "verdict",
    "evidence", "vacuous",
]  # fmt: skip
MEASUREMENT_COLUMNS = [
    "experiment", "instance", "measure", "source", "lower", "upper", "better", "evidence",
]  # fmt: skip
# The fields of a record, each with its type or its own fields.
_CONFIG = {"experiment": dict, "precision": int, "seed": int}
_FIELDS = {
    "experiment": str, "started": str, "config": _CONFIG, "seed": int, "input": dict | None,
    "versions": dict, "blas": list, "cpu": dict, "files": dict,
}  # fmt: skip
_INPUT_FIELDS = {"name": str, "sha256": str}
_RUN_FIELDS = {"name": str, "experiment": str, "config": _CONFIG, "swept": dict}
_NUMBER = re.compile(r"inf|-?[0-9]{1,400}(\.[0-9]{0,400})?([eE][+-]?[0-9]{1,5})?")
_NUMBER_COLUMNS = {"measured", "bound", "lower", "upper"}
_ALLOWED_WORDS = {
    "verdict": {"holds", "violated", "undecided"},
    "evidence": {"proved", "numerical", "statistical"},
    "vacuous": {"true", "false"},
    "better": {"lower", "higher", "neither"},
}


@dataclass(frozen=True, eq=False)
class StoredRun:
    """Tables are read as text. A folder of several runs lists them in its record, as `runs`."""

    folder: Path
    record: dict[str, Any]

    @classmethod
    def open(cls, folder: Path) -> "StoredRun":
        """Every file that the record names is a plain one within the folder, if it is there."""
        path = folder / RECORD
        try:
            _require_within(folder, RECORD)
            record = json.loads(path.read_text("utf-8"))
            _require_fields(record, {"format_version": int})
            if record["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{folder} has format version {record['format_version']}, and this barrierlab "
                    f"reads up to {FORMAT_VERSION}; install a newer one"
                )
            _require_fields(record, _FIELDS)
            if record["input"] is not None:
                _require_fields(record["input"], _INPUT_FIELDS, "input.")
            plots = [f"plots/{name}.png" for name in record.get("plots", {})]
            for name in (CHECKS, MEASUREMENTS, *record["files"], *plots):
                _require_within(folder, name)
            _require_fields({"runs": []} | record, {"runs": list})
            for run in record.get("runs", []):
                _require_fields(run, _RUN_FIELDS, "runs.")
                _require_within(folder, f"{RUNS}/{run['name']}/{RECORD}")
        except OSError as error:
            raise InputError(
                f"{folder} is not a run's folder: {RECORD}: {error.strerror}"
            ) from None
        except InputError:
            raise
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{path} is damaged or cut short ({error})") from None
        return cls(folder, record)

    @cached_property
    def checks(self) -> pd.DataFrame:
        return self._read_table(CHECKS, CHECK_COLUMNS)

    @cached_property
    def measurements(self) -> pd.DataFrame:
        """Empty if the run made none, or if the file was left out of a baseline."""
        if MEASUREMENTS in self.own_tables and (self.folder / MEASUREMENTS).exists():
            return self._read_table(MEASUREMENTS, MEASUREMENT_COLUMNS)
        return pd.DataFrame(columns=MEASUREMENT_COLUMNS)

    @property
    def own_tables(self) -> list[str]:
        """The CSV files at the top that are no answers. An answer may be called measurements."""
        return [CHECKS, MEASUREMENTS] if self.record.get("measurements") else [CHECKS]

    def _read_table(self, name: str, columns: list[str]) -> pd.DataFrame:
        if self.record.get("unfinished"):
            raise InputError(f"{self.folder} was stopped before its end; run its command again")
        path = self.folder / name
        table = read_csv(path)
        is_sweep = self.record["experiment"] == "sweep"
        try:
            for column in columns + ["job"] * is_sweep:
                _require_column(table, column)
        except ValueError as error:
            raise InputError(f"{path} is damaged or cut short ({error})") from None
        return table

    @cached_property
    def runs(self) -> dict[str, "StoredRun"]:
        """Those that finished, and are still there."""
        names = [run["name"] for run in self.record.get("runs", []) if not run.get("error")]
        folders = {name: self.folder / RUNS / name for name in names}
        runs = {name: StoredRun.open(path) for name, path in folders.items() if path.exists()}
        if any("runs" in run.record for run in runs.values()):
            raise InputError(f"{self.folder} is damaged: one of its runs has runs of its own")
        return runs

    def tables(self, folder: str) -> dict[str, pd.DataFrame]:
        """The CSV files that the run wrote in one of its folders, and that are still there."""
        paths = (self.folder / name for name in self.record["files"] if name not in self.own_tables)
        own = (p for p in paths if p.suffix == ".csv" and p.parent == self.folder / folder)
        return {path.stem: read_csv(path) for path in own if path.exists()}

    def is_changed(self, name: str) -> bool:
        path = self.folder / name
        return not path.is_file() or digest(path) != self.record["files"].get(name)


class StoredFiles(Mapping[str, bytes]):
    """The files that a run lists, each read when it is asked for."""

    def __init__(self, run: StoredRun) -> None:
        self._folder, self._names = run.folder, run.record["files"]

    def __getitem__(self, name: str) -> bytes:
        if name not in self:
            raise InputError(f"{self._folder / RECORD} does not list {name}")
        return (self._folder / name).read_bytes()

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def _require_column(table: pd.DataFrame, column: str) -> None:
    if list(table).count(column) != 1:
        raise ValueError(f"it needs one column {column!r}")
    for cell in set(table[column]):
        if column in _NUMBER_COLUMNS and not _NUMBER.fullmatch(cell):
            raise ValueError(f"{cell[:40]!r} is not a number")
        if column in _ALLOWED_WORDS and cell not in _ALLOWED_WORDS[column]:
            raise ValueError(f"{cell[:40]!r} is unknown in the column {column!r}")


def stored_number(text: str) -> Fraction:
    """A cell of one of the columns of numbers, exactly."""
    return UNBOUNDED if text == "inf" else Fraction(text)


def _require_fields(record: Any, fields: dict[str, Any], prefix: str = "") -> None:
    for name, kind in fields.items():
        if not isinstance(record, dict) or name not in record:
            raise ValueError(f"it lacks the field {prefix}{name}")
        if isinstance(kind, dict):
            _require_fields(record[name], kind, f"{prefix}{name}.")
        elif not isinstance(record[name], kind):
            raise ValueError(f"its field {prefix}{name} has the wrong type")


def _require_within(folder: Path, name: str) -> None:
    """A folder may come from anyone, and must not make us read, or show, a file from elsewhere."""
    if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
        raise ValueError("it names a file outside its folder")
    path = folder / name
    if not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(
            f"{path} is reached through a link that leaves {folder}, so it is not read"
        )
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file")


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
