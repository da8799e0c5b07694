"""Opening a run's folder, of this release or an earlier one."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from harness.errors import InputError
from harness.formats.csv_output import read_csv

FORMAT_VERSION = 2
RECORD = "run.json"
# In a folder of several runs: the runs, and the launcher's logs.
RUNS, LAUNCHER = "runs", ".launcher"
_CHECK_COLUMNS = ["experiment", "instance", "claim", "measured", "relation", "bound", "verdict"]
_VERDICTS = {"holds", "violated", "undecided"}


@dataclass(frozen=True, eq=False)
class StoredRun:
    """Tables are read as text. A folder of several runs lists them in its record, as `runs`."""

    folder: Path
    record: dict[str, Any]

    @classmethod
    def open(cls, folder: Path) -> "StoredRun":
        path = folder / RECORD
        try:
            record = json.loads(path.read_text("utf-8"))
            version = record["format_version"]
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{folder} has format version {version}, and this barrierlab reads up to "
                    f"{FORMAT_VERSION}; install a newer one"
                )
            names = [*record["files"], *(run["name"] for run in record.get("runs", []))]
            record["experiment"], record["config"]["precision"], record["config"]["experiment"]
            if any(Path(name).is_absolute() or ".." in Path(name).parts for name in names):
                raise ValueError("it names a file outside its folder")
        except OSError as error:
            raise InputError(
                f"{folder} is not a run's folder: {RECORD}: {error.strerror}"
            ) from None
        except InputError:
            raise
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path} is damaged or cut short ({error})") from None
        return cls(folder, record)

    @cached_property
    def checks(self) -> pd.DataFrame:
        if self.record.get("unfinished"):
            raise InputError(f"{self.folder} was stopped before its end; run its command again")
        path = self.folder / "checks.csv"
        checks = read_csv(path)
        try:
            checks[_CHECK_COLUMNS], checks.measured.map(float), checks.bound.map(float)
            if not set(checks.verdict) <= _VERDICTS or not set(checks.vacuous) <= {"true", "false"}:
                raise ValueError("a verdict is unknown")
        except (KeyError, AttributeError, ValueError) as error:
            raise InputError(f"{path} is damaged or cut short ({error})") from None
        return checks

    @cached_property
    def runs(self) -> dict[str, "StoredRun"]:
        """Those that finished, and are still there."""
        names = [run["name"] for run in self.record.get("runs", []) if not run.get("error")]
        folders = {name: self.folder / RUNS / name for name in names}
        return {name: StoredRun.open(path) for name, path in folders.items() if path.exists()}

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


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
