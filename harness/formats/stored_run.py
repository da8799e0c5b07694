"""Opening a run's folder, of this release or an earlier one."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from harness.errors import InputError
from harness.formats.csv_output import read_csv

FORMAT_VERSION = 2
RECORD = "run.json"
# In a folder of several runs: the runs, and the launcher's logs.
RUNS, LAUNCHER = "runs", ".launcher"
_CHECK_COLUMNS = [
    "experiment", "instance", "claim", "source", "measured", "relation", "bound", "verdict",
    "evidence", "vacuous",
]  # fmt: skip
# The fields of a record, each with its type or its own fields.
_CONFIG = {"experiment": dict, "precision": int, "seed": int}
_FIELDS = {
    "experiment": str, "started": str, "config": _CONFIG, "seed": int, "input": dict | None,
    "versions": dict, "blas": list, "cpu": dict, "files": dict,
}  # fmt: skip
_INPUT_FIELDS = {"name": str, "sha256": str}
_RUN_FIELDS = {"name": str, "experiment": str, "config": _CONFIG, "swept": dict}
_EVIDENCE = {"proved", "numerical", "statistical"}
_NUMBER = re.compile(r"inf|-?[0-9]{1,400}(\.[0-9]{0,400})?([eE][+-]?[0-9]{1,5})?")
_VERDICTS = {"holds", "violated", "undecided"}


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
            for name in ("checks.csv", *record["files"], *plots):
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
        if self.record.get("unfinished"):
            raise InputError(f"{self.folder} was stopped before its end; run its command again")
        path = self.folder / "checks.csv"
        checks = read_csv(path)
        is_sweep = self.record["experiment"] == "sweep"
        try:
            for column in _CHECK_COLUMNS + ["job"] * is_sweep:
                if list(checks).count(column) != 1:
                    raise ValueError(f"it needs one column {column!r}")
            for number in {*checks.measured, *checks.bound}:
                if not _NUMBER.fullmatch(number):
                    raise ValueError(f"{number[:40]!r} is not a number")
            if not set(checks.verdict) <= _VERDICTS or not set(checks.vacuous) <= {"true", "false"}:
                raise ValueError("a verdict is unknown")
            if not set(checks.evidence) <= _EVIDENCE:
                raise ValueError("a kind of evidence is unknown")
        except ValueError as error:
            raise InputError(f"{path} is damaged or cut short ({error})") from None
        return checks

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
        paths = (self.folder / name for name in self.record["files"] if name != "checks.csv")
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
