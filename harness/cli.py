"""The command line."""

import re
import sys
import textwrap
import traceback

from harness.config import CONF, experiment_files, load_config
from harness.errors import EXPECTED, InputError, termination_as_interrupt
from harness.report.terminal import Terminal
from harness.results import Results
from harness.runs import provenance
from harness.runs.collection import run_everything
from harness.runs.recheck import recheck
from harness.runs.runner import run
from harness.runs.sweep import run_sweep

HOLDS, FAILS, BAD_INPUT, CRASH, INTERRUPTED = 0, 1, 2, 3, 130
_SWEEP = {"-m", "--multirun"}

_HELP = """\
barrierlab runs the constructions of the barrier method and checks each against its theorem.

usage: barrierlab experiment=NAME [key=value ...]      (or: python -m harness ...)
       barrierlab experiment=NAME --help               that experiment's settings
       barrierlab -m experiment=NAME key=a,b ...       a sweep; add hydra/launcher=joblib for
                                                       all cores, or submitit_slurm for a cluster
       barrierlab recheck=DIR                          verify a stored run again

experiments:
{experiments}

NAME may also be a module of your own.

keys:
{keys}

exit status: 0 every check holds; 1 one is violated or undecided, or worse than in the baseline;
2 bad input or settings"""


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    terminal = Terminal()
    try:
        if {"-h", "--help"} & set(arguments):
            terminal.say(_help(arguments))
        elif "--version" in arguments:
            terminal.say(f"barrierlab {provenance.version('barrierlab') or '(not installed)'}")
        else:
            with termination_as_interrupt():
                return HOLDS if _dispatch(arguments, terminal).passed else FAILS
    except EXPECTED as error:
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


def _dispatch(arguments: list[str], terminal: Terminal) -> Results:
    if _SWEEP & set(arguments):
        return run_sweep([each for each in arguments if each not in _SWEEP], terminal)
    config = load_config(arguments)
    if config.recheck:
        if extra := [
            a for a in arguments if a.startswith(("experiment.", "input=", "seed=", "precision="))
        ]:
            raise InputError(f"{extra[0]} has no effect with recheck=, which runs nothing")
        return recheck(config, terminal)
    return (run_everything if config.name == "all" else run)(config, terminal)


def _help(arguments: list[str]) -> str:
    files = {name: path.read_text("utf-8") for name, path in experiment_files().items()}
    summaries = [f"  {name:<26}{text.splitlines()[0].lstrip('# ')}" for name, text in files.items()]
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
