"""Hidden folders in which results are written, and their clearing away after a kill.

A holder has the results in `new`. To put them in an existing folder, the holder being inside it,
the folder's files are moved to `replaced`, `new` is renamed `ready`, and its files are moved in.
So whoever finds a holder can tell whether to go back or to finish.
"""

import shutil
import socket
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from harness.formats.stored_run import RECORD
from harness.runs.locks import is_locked, locked

UNFINISHED = ".unfinished-"
_NEW, _REPLACED, _READY, _LOCK = "new", "replaced", "ready", "lock"
_LOCK_PATIENCE = 5


@contextmanager
def staged(parent: Path) -> Iterator[Path]:
    """An empty hidden folder within `parent`, which is removed unless it has been moved."""
    parent.mkdir(parents=True, exist_ok=True)
    holder = Path(tempfile.mkdtemp(prefix=_own_prefix(), dir=parent))
    try:
        with locked(holder / _LOCK, patience=_LOCK_PATIENCE):
            try:
                (holder / _NEW).mkdir()
                yield holder / _NEW
            finally:
                _settle(holder)
    finally:
        with suppress(OSError):
            holder.rmdir()


def swap_in(stage: Path, outgoing: list[Path]) -> None:
    """Replace these entries of the folder that the stage is in by the stage's own."""
    holder = stage.parent
    (holder / _REPLACED).mkdir()
    # The record goes first and comes last, so that half a folder never passes for a run.
    for path in sorted(outgoing, key=lambda path: path.name != RECORD):
        path.rename(holder / _REPLACED / path.name)
    stage.rename(holder / _READY)
    _settle(holder)


def clear_abandoned(parent: Path, *, from_any_host: bool) -> None:
    """Remove the holders here whose process is gone.

    A cluster's file system may keep each host's locks to itself, so another host's holder is
    taken for abandoned only if the caller knows that no other run belongs here.
    """
    for holder in parent.glob(f"{UNFINISHED}*"):
        is_foreign = holder.name.count("-") > 1 and not holder.name.startswith(_own_prefix())
        with suppress(OSError):
            if _is_abandoned(holder) and (from_any_host or not is_foreign):
                _settle(holder)
                (holder / _LOCK).unlink(missing_ok=True)
                holder.rmdir()


def is_holder(path: Path) -> bool:
    if not path.name.startswith(UNFINISHED) or path.is_symlink() or not path.is_dir():
        return False
    with suppress(FileNotFoundError):
        return all(
            entry.name in (_NEW, _REPLACED, _READY, _LOCK) and not entry.is_symlink()
            for entry in path.iterdir()
        )
    return True  # its run has just removed it


def _is_abandoned(holder: Path) -> bool:
    if not is_holder(holder):
        return False
    # One that is new and still empty may be about to take its lock.
    is_empty = all(entry.name == _LOCK for entry in holder.iterdir())
    is_starting = is_empty and time.time() - holder.stat().st_mtime < _LOCK_PATIENCE
    return not is_starting and not is_locked(holder / _LOCK)


def _settle(holder: Path) -> None:
    """Finish or undo a swap that has begun, and delete what is then left over."""
    source = holder / (_READY if (holder / _READY).exists() else _REPLACED)
    if source.exists():
        for path in sorted(source.iterdir(), key=lambda path: path.name == RECORD):
            if (holder.parent / path.name).exists():
                raise FileExistsError(f"{holder.parent / path.name} is in the way of {path}")
            path.rename(holder.parent / path.name)
    # `ready` goes last: while it is there, what was replaced is never brought back.
    for name in (_NEW, _REPLACED, _READY):
        shutil.rmtree(holder / name, ignore_errors=True)


def _own_prefix() -> str:
    return f"{UNFINISHED}{zlib.crc32(socket.gethostname().encode()):08x}-"
