"""Putting a run's folder in place whole or not at all, and never over anyone else's files."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from harness.errors import InputError
from harness.formats.stored_run import FORMAT_VERSION, LAUNCHER, RECORD, RUNS, digest

_UNFINISHED = ".unfinished-"


def require_writable(folder: Path) -> None:
    if Path.cwd().is_relative_to(folder.resolve()):
        raise InputError(f"output={folder} holds the current folder; name a folder of its own")
    parent = next(parent for parent in folder.resolve().parents if parent.exists())
    if not (parent.is_dir() and os.access(parent, os.W_OK | os.X_OK)):
        raise InputError(f"output={folder} cannot be made: {parent} is not a writable folder")


def require_replaceable(folder: Path) -> None:
    """The folder is new, empty, or holds only what an earlier run wrote."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"output={folder} is a file; name a folder")
    record = _own_record(folder)
    written, inner = record.get("files", {}), (RUNS, LAUNCHER) if "runs" in record else ()
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if name.partition("/")[0] in inner:
            if path.parent == folder / RUNS and not path.name.startswith(_UNFINISHED):
                require_replaceable(path)
            continue
        if path.is_dir() and not path.is_symlink():
            is_ours = any(file.startswith(f"{name}/") for file in written)
        elif name == RECORD:
            is_ours = bool(record) and not path.is_symlink()
        else:
            is_ours = name in written and not path.is_symlink() and digest(path) == written[name]
        if not is_ours:
            raise InputError(
                f"output={folder} holds {name}, which barrierlab did not write or which has been "
                "changed since; move it, or name another folder"
            )


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A hidden sibling to write in, which is removed unless `publish` has moved it."""
    folder.resolve().parent.mkdir(parents=True, exist_ok=True)
    holder = Path(tempfile.mkdtemp(prefix=_UNFINISHED, dir=folder.resolve().parent))
    try:
        (holder / "new").mkdir()
        yield holder / "new"
    finally:
        if (holder / "old").exists() and not folder.exists():
            (holder / "old").rename(folder.resolve())
        shutil.rmtree(holder, ignore_errors=True)


def publish(stage: Path, folder: Path, record: dict[str, Any], *, replace: bool) -> Path:
    """Write the record last, move the stage to `folder`, and return where it went.

    If the folder is taken, as by a run that started in the same second or a file saved there
    meanwhile, the results go beside it under a numbered name.
    """
    _seal(stage, record)
    if replace and folder.exists():
        with suppress(InputError):
            require_replaceable(folder)
            folder.resolve().rename(stage.with_name("old"))
    target, attempt = folder, 1
    while True:
        try:
            stage.rename(target.resolve())
            return target
        except OSError:
            if not target.exists():
                raise
        attempt += 1
        target = folder.with_name(f"{folder.name}-{attempt}")


def publish_around_runs(stage: Path, folder: Path, record: dict[str, Any]) -> None:
    """Replace a folder's own files, and keep its runs. At every moment its record lists them."""
    require_replaceable(folder)
    names = _seal(stage, record)
    folder.mkdir(exist_ok=True)
    for path in folder.iterdir():
        if path.name not in (RECORD, RUNS, LAUNCHER):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    for name in (RECORD, *names):
        (folder / name).parent.mkdir(exist_ok=True)
        (stage / name).replace(folder / name)


def _seal(stage: Path, record: dict[str, Any]) -> list[str]:
    files = sorted(path for path in stage.rglob("*") if path.is_file())
    digests = {path.relative_to(stage).as_posix(): digest(path) for path in files}
    record = {"format_version": FORMAT_VERSION, **record, "files": digests}
    (stage / RECORD).write_text(json.dumps(record, indent=2) + "\n", "utf-8")
    return list(digests)


def _own_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_text("utf-8"))
        return {**record, "files": {**record["files"]}} if "format_version" in record else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
