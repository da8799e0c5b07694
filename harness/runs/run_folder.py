"""Putting a run's folder in place whole or not at all, and never over anyone else's files.

A folder that exists is filled where it stands, since it may be a mount point.
"""

import json
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from harness.errors import InputError
from harness.formats.stored_run import FORMAT_VERSION, LAUNCHER, RECORD, RUNS, digest
from harness.runs import staging
from harness.runs.locks import LockedError, locked

_LOCK = ".barrierlab-lock"
# Long enough for another run to check the folder and move its files in.
_LOCK_PATIENCE = 3
_LEFT_BY_THE_SYSTEM = re.compile(
    r"\.DS_Store|\._.*|\.directory|\.nfs[0-9a-f]+|Thumbs\.db|desktop\.ini|lost\+found"
)


@dataclass(frozen=True)
class Destination:
    """Where a run is to go. It may replace only the run whose record has the hash `earlier`."""

    folder: Path
    earlier: str | None = None

    @classmethod
    def prepare(cls, folder: Path, *, may_replace: bool) -> "Destination":
        """Refused now, before any work, if it could not be written at the end."""
        _require_writable(folder)
        staging.clear_abandoned(folder.resolve().parent, from_any_host=False)
        if not (may_replace and folder.exists()):
            return cls(folder)
        with _in_use(folder):
            _require_replaceable(folder)
            return cls(folder, _record_hash(folder))

    @contextmanager
    def staged(self) -> Iterator[Path]:
        """A hidden folder to write in, which is removed unless `publish` has moved it."""
        folder = self.folder.resolve()
        with staging.staged(folder if folder.is_dir() else folder.parent) as stage:
            yield stage

    def publish(self, stage: Path, record: dict[str, Any]) -> Path:
        """Write the record last, move the stage's files into place, and return where they went.

        If the folder was taken meanwhile, by another run or a user's file, they go under a
        numbered name beside it, or inside it if it is a mount point.
        """
        _seal(stage, record)
        if stage.parents[1] != self.folder.resolve():
            return _moved_to_a_free_name(stage, self.folder, first=1)
        with suppress(InputError), _in_use(self.folder):
            _require_replaceable(self.folder)
            if _record_hash(self.folder) in (self.earlier, None):
                staging.swap_in(stage, _contents(self.folder))
                return self.folder
        try:
            return _moved_to_a_free_name(stage, self.folder, first=2)
        except OSError:
            return _moved_to_a_free_name(stage, self.folder / self.folder.name, first=2)


@dataclass(frozen=True)
class FolderOfRuns:
    """A folder with several runs in it, which this process has to itself."""

    folder: Path

    @contextmanager
    def staged(self) -> Iterator[Path]:
        with staging.staged(self.folder) as stage:
            yield stage

    def begin(self, record: dict[str, Any]) -> None:
        """Replace the folder's own files by this record, and keep its runs."""
        outgoing = [path for path in _contents(self.folder) if path.name not in (RUNS, LAUNCHER)]
        with self.staged() as stage:
            _seal(stage, record)
            staging.swap_in(stage, outgoing)
        (self.folder / LAUNCHER).mkdir(exist_ok=True)

    def publish(self, stage: Path, record: dict[str, Any]) -> None:
        """Add the stage's files. Whatever a user has put in the folder meanwhile stays."""
        for path in stage.iterdir():
            if os.path.lexists(self.folder / path.name):
                raise InputError(_not_ours(self.folder, path.name))
        _seal(stage, record)
        staging.swap_in(stage, [self.folder / RECORD])

    def clear_abandoned_runs(self) -> None:
        staging.clear_abandoned(self.folder / RUNS, from_any_host=False)


@contextmanager
def folder_of_runs(folder: Path, *, may_replace: bool) -> Iterator[FolderOfRuns]:
    """Without `may_replace`, a folder that exists is passed over for a numbered name."""
    _require_writable(folder)
    for candidate in _names(folder, first=1):
        with suppress(FileExistsError):
            candidate.resolve().mkdir(parents=True, exist_ok=may_replace)
            break
    with _in_use(candidate):
        _require_replaceable(candidate)
        claimed = FolderOfRuns(candidate)
        claimed.clear_abandoned_runs()
        yield claimed


@contextmanager
def _in_use(folder: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(folder / _LOCK, patience=_LOCK_PATIENCE))
        except LockedError:
            raise InputError(
                f"output={folder} is in use by another run; wait for it, or name another folder"
            ) from None
        staging.clear_abandoned(folder, from_any_host=True)
        yield


def _require_writable(folder: Path) -> None:
    resolved = folder.resolve()
    if Path.cwd().is_relative_to(resolved):
        raise InputError(f"output={folder} holds the current folder; name a folder of its own")
    if resolved.exists() and not resolved.is_dir():
        raise InputError(f"output={folder} is a file; name a folder")
    nearest = next(path for path in (resolved, *resolved.parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise InputError(f"output={folder} cannot be made: {nearest} is not a writable folder")


def _contents(folder: Path) -> list[Path]:
    """Without locks, holders, and what a file manager leaves behind."""
    return [
        path
        for path in folder.iterdir()
        if not (
            path.name == _LOCK
            or _LEFT_BY_THE_SYSTEM.fullmatch(path.name)
            or staging.is_holder(path)
        )
    ]


def _require_replaceable(folder: Path) -> None:
    """The folder is empty, or holds only what an earlier run wrote."""
    record = _own_record(folder)
    written, paths = record.get("files", {}), _contents(folder)
    while paths:
        path = paths.pop()
        name = path.relative_to(folder).as_posix()
        if path.is_symlink():
            is_ours = False
        elif not path.is_dir():
            is_listed = name in written and path.is_file() and digest(path) == written[name]
            is_ours = bool(record) if name == RECORD else is_listed
        elif "runs" in record and name == LAUNCHER:
            is_ours = not any(entry.is_symlink() for entry in path.iterdir())
        elif "runs" in record and path.parent == folder / RUNS:
            if not path.name.startswith(staging.UNFINISHED):
                staging.clear_abandoned(path, from_any_host=False)
                _require_replaceable(path)
            is_ours = True
        else:
            has_ours = any(file.startswith(f"{name}/") for file in written)
            is_ours = has_ours or (name == RUNS and "runs" in record)
            paths += _contents(path) if is_ours else []
        if not is_ours:
            raise InputError(_not_ours(folder, name))


def _not_ours(folder: Path, name: str) -> str:
    return (
        f"output={folder} holds {name}, which barrierlab did not write or which has been changed "
        "since; move it, or name another folder"
    )


def _names(folder: Path, *, first: int) -> Iterator[Path]:
    for number in count(first):
        yield folder if number == 1 else folder.with_name(f"{folder.name}-{number}")


def _moved_to_a_free_name(stage: Path, folder: Path, *, first: int) -> Path:
    names = _names(folder, first=first)
    while True:
        target = next(names)
        try:
            if not (target.exists() and any(target.iterdir())):
                stage.rename(target.resolve())
                return target
        except OSError:
            if not target.exists():
                raise


def _seal(stage: Path, record: dict[str, Any]) -> None:
    files = sorted(path for path in stage.rglob("*") if path.is_file())
    digests = {path.relative_to(stage).as_posix(): digest(path) for path in files}
    record = {"format_version": FORMAT_VERSION, **record, "files": digests}
    (stage / RECORD).write_text(json.dumps(record, indent=2) + "\n", "utf-8")


def _record_hash(folder: Path) -> str | None:
    return digest(folder / RECORD) if (folder / RECORD).is_file() else None


def _own_record(folder: Path) -> dict[str, Any]:
    path = folder / RECORD
    try:
        record = (
            json.loads(path.read_text("utf-8")) if path.is_file() and not path.is_symlink() else {}
        )
        return {**record, "files": {**record["files"]}} if "format_version" in record else {}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}
