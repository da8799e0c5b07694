"""The command line."""

import re
import signal
import sys
import textwrap
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from harness import provenance
from harness.config import CONF, experiment_files, load_config
from harness.errors import InputError
from harness.report.terminal import Terminal
from harness.runner import run
from polynomials import TooLargeError

HOLDS, FAILS, BAD_INPUT, CRASH, INTERRUPTED = 0, 1, 2, 3, 130

_HELP = """\
barrierlab runs the constructions of the barrier method and checks each against its theorem.

usage: barrierlab experiment=NAME [key=value ...]      (or: python -m harness ...)
       barrierlab experiment=NAME --help               that experiment's settings

experiments:
{experiments}

keys:
{keys}

exit status: 0 every check holds; 1 one is violated or undecided; 2 bad input or settings"""


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    terminal = Terminal()
    try:
        if {"-h", "--help"} & set(arguments):
            terminal.say(_help(arguments))
        elif "--version" in arguments:
            terminal.say(f"barrierlab {provenance.version('barrierlab') or '(not installed)'}")
        else:
            with _termination_as_interrupt():
                return HOLDS if run(load_config(arguments), terminal).passed else FAILS
    except (InputError, TooLargeError, OSError) as error:
        terminal.complain(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        terminal.complain("interrupted")
        return INTERRUPTED
    except Exception:
        # Python would exit with 1, which here means that a theorem's check failed.
        traceback.print_exc()
        return CRASH
    return HOLDS


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Let a scheduler's SIGTERM clean up as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _help(arguments: list[str]) -> str:
    files = {name: path.read_text("utf-8") for name, path in experiment_files().items()}
    summaries = [f"  {name:<16}{text.splitlines()[0].lstrip('# ')}" for name, text in files.items()]
    keys = _settings((CONF / "config.yaml").read_text("utf-8"))
    sections = [_HELP.format(experiments="\n".join(summaries), keys=keys)]
    for name, text in files.items():
        if f"experiment={name}" in arguments:
            sections.append(f"experiment.KEY, for {name}:\n{_settings(text)}")
            if reader := re.search(r"/reader@read: (\w+)", text):
                paths = (CONF / "reader" / f"{n}.yaml" for n in dict.fromkeys(["table", reader[1]]))
                options = "\n".join(_settings(path.read_text("utf-8")) for path in paths)
                sections.append(f'experiment.read.KEY, where null means "work it out":\n{options}')
    return "\n\n".join(sections)


def _settings(yaml: str) -> str:
    """A config file's keys with their defaults and comments, which are its documentation."""
    body = re.sub(r"\A#.*\n|^defaults:\n(  - .*\n)+", "", yaml, flags=re.MULTILINE)
    return textwrap.indent(body.strip(), "  ")
