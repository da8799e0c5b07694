"""Opening a run's folder, of this release or an earlier one."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from harness.errors import InputError
from harness.formats.csv_output import read_csv
from harness.formats.run_folder import FORMAT_VERSION, RECORD, RUNS, digest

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
