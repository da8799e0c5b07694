"""The command line. The numerical libraries are imported only once the keys have been checked."""

import gc
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

from harness.arguments import Arguments, key_of, parse_arguments
from harness.config import load_config
from harness.console import discard_further_output, printable, tolerate_any_encoding
from harness.errors import EXPECTED, InputError
from harness.help import complete, help_text, show_config
from harness.interrupts import stop_on_signal
from harness.runs.grid import plan_sweep

HOLDS, FAILS, BAD_INPUT, CRASH, INTERRUPTED = 0, 1, 2, 3, 130


def main(arguments: list[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else arguments
    # The libraries make millions of long-lived objects, which each collection would walk again.
    gc.set_threshold(100_000, 50, 100)
    tolerate_any_encoding()
    try:
        with stop_on_signal():
            return _dispatch(words)
    except EXPECTED as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except Exception:
        # Python would exit with 1, which here means that a theorem's check failed.
        traceback.print_exc()
        return CRASH


def _dispatch(words: list[str]) -> int:
    arguments = parse_arguments(words)
    if _printed_information(arguments):
        return HOLDS
    with _children_import_as_we_do():
        passed = _sweep(arguments) if arguments.multirun else _run(words, arguments)
    return HOLDS if passed else FAILS


def _printed_information(arguments: Arguments) -> bool:
    """Answer a flag such as --help, if there is one."""
    try:
        if arguments.help:
            print(help_text(arguments))
        elif arguments.version:
            print(f"barrierlab {_version()}")
        elif arguments.shell_completion:
            complete(arguments)
        elif arguments.cfg or arguments.info:
            show_config(arguments)
        else:
            return False
        sys.stdout.flush()
    except BrokenPipeError:
        discard_further_output(sys.stdout)
    return True


def _run(words: list[str], arguments: Arguments) -> bool:
    config = load_config(words)

    from harness.report.terminal import Terminal
    from harness.runs.collection import run_everything
    from harness.runs.recheck import recheck
    from harness.runs.runner import run

    if not config.recheck:
        return (run_everything if config.name == "all" else run)(config, Terminal()).passed
    for override in arguments.overrides:
        if key_of(override) in ("input", "seed", "precision") or "experiment." in key_of(override):
            raise InputError(f"{override} has no effect with recheck=, which runs nothing")
    return recheck(config, Terminal()).passed


def _sweep(arguments: Arguments) -> bool:
    plan = plan_sweep(arguments)

    from harness.report.terminal import Terminal
    from harness.runs.sweep import run_sweep

    return run_sweep(plan, Terminal()).passed


def _version() -> str:
    try:
        return metadata.version("barrierlab")
    except metadata.PackageNotFoundError:
        return "(not installed)"


@contextmanager
def _children_import_as_we_do() -> Iterator[None]:
    """A new Python process looks in the working folder first, where algorithms.py is a user's."""
    changes, root = {"PYTHONSAFEPATH": "1"}, Path(__file__).resolve().parent.parent
    if not root.name.endswith("-packages"):  # a clone, which may be found only by being that folder
        paths = [str(root), os.environ.get("PYTHONPATH")]
        changes["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
