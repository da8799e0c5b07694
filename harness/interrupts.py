"""Ctrl-C and a scheduler's SIGTERM end a run in the same way, wherever they find it."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_RETRY_SECONDS = 0.01


class _Interrupt(KeyboardInterrupt):
    """If a plain KeyboardInterrupt passes through `exec`, as when a library defines a dataclass,
    CPython takes it for unhandled and replaces our exit status. It does not do so for a subclass.
    """


@contextmanager
def stop_on_signal() -> Iterator[None]:
    """Let either signal leave the block as a KeyboardInterrupt, so that the run cleans up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    was_signalled = False

    def interrupt(*_: object) -> None:
        nonlocal was_signalled
        was_signalled = True
        raise _Interrupt

    def retry_if_interrupt(unraisable: Any) -> None:
        # Python drops what a finaliser raises. By the retry, the finaliser has returned.
        if isinstance(unraisable.exc_value, _Interrupt):
            threading.Timer(_RETRY_SECONDS, _thread.interrupt_main, [signal.SIGTERM]).start()
        else:
            report_unraisable(unraisable)

    signals = [signal.SIGTERM]
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a shell's `&` ignores it
        signals.append(signal.SIGINT)
    handlers = {number: signal.signal(number, interrupt) for number in signals}
    report_unraisable, sys.unraisablehook = sys.unraisablehook, retry_if_interrupt
    try:
        yield
    except Exception:
        if was_signalled:  # a library made another error of it, such as an ImportError
            raise _Interrupt from None
        raise
    finally:
        sys.unraisablehook = report_unraisable
        for number, handler in handlers.items():
            signal.signal(number, handler)
