"""Locks on files, which the system releases however their process ends."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSE = 0.02
_HELD_ELSEWHERE = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


class LockedError(Exception):
    """Another process, or another part of this one, holds the lock."""


@contextmanager
def locked(path: Path, *, patience: float = 0) -> Iterator[None]:
    """Hold the lock, waiting for it up to `patience` seconds. Its file exists only meanwhile.

    On a file system that has no locks, it is always granted.
    """
    deadline = time.monotonic() + patience
    while (descriptor := _acquire(path)) is None:
        if time.monotonic() >= deadline:
            raise LockedError(path)
        time.sleep(_PAUSE)
    try:
        yield
    finally:
        # Removed while it is held, so that nobody locks a file that is about to go. Windows
        # cannot do that, but there nobody can remove a file that another has open.
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def is_locked(path: Path) -> bool:
    try:
        descriptor = os.open(path, os.O_RDWR)
    except OSError:
        return False
    try:
        _lock(descriptor)
    except OSError:
        return True  # also on a file system without locks, where nothing is known
    finally:
        os.close(descriptor)
    return False


def _acquire(path: Path) -> int | None:
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
    try:
        _lock(descriptor)
        is_ours = True
    except OSError as error:
        is_ours = error.errno not in _HELD_ELSEWHERE
    # The last holder may have removed the file between our opening and our locking it.
    with suppress(FileNotFoundError):
        if is_ours and os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    return None


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
