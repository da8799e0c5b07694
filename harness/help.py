"""What the command line tells without running anything: help, the config, and completions."""

import logging
import os
import re
import textwrap
from itertools import takewhile

from hydra import compose
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from harness.arguments import Arguments, key_of, split_paths
from harness.composition import (
    CONF,
    compose_values,
    escaped,
    experiment_files,
    hydra_errors,
    hydra_session,
    quoted,
)
from harness.errors import InputError

_HELP = """\
barrierlab makes graphs and tables smaller, or splits them evenly, and proves how well it did.

usage: barrierlab experiment=NAME [key=value ...]   run it, and write a folder with report.html
       barrierlab experiment=NAME --help            that experiment's settings
       barrierlab -m experiment=NAME key=a,b ...    a sweep: one run for each value. For all cores,
                                                    add hydra/launcher=joblib
       barrierlab recheck=DIR                       check a stored run again, from its files alone

experiments on your own file, given as input=FILE, or else on generated examples:
{reading}

other experiments:
{others}

NAME may also be a Python module of your own.

keys:
{keys}

flags of Hydra, which reads the settings:
  --cfg job [--resolve] [--package KEY]    print the settings, and run nothing
  --info [config|defaults|searchpath|...]  print where they come from
  --config-dir DIR [--config-name NAME]    also use your own config files
  -sc install=bash                         tab completion: eval "$(barrierlab -sc install=bash)"

exit status: 0 every check holds; 1 one is violated or undecided, or worse than in the baseline;
2 bad input or settings"""

_EXPERIMENT_HELP = """\
{description}

usage: barrierlab experiment={name}{input} [experiment.KEY=value ...] [key=value ...]

experiment.KEY, with its default:
{settings}"""

_READER = re.compile(r"/reader@read: (\w+)")


def help_text(arguments: Arguments) -> str:
    """The help of the experiment that is named, or else the overview."""
    files = {name: path.read_text("utf-8") for name, path in experiment_files().items()}
    keys = _settings((CONF / "config.yaml").read_text("utf-8"))
    for name, text in files.items():
        if {f"experiment={name}", f"+experiment={name}"} & set(arguments.overrides):
            return _experiment_help(name, text, keys)
    reading: list[str] = []
    others: list[str] = []
    for name, text in files.items():
        group = reading if _READER.search(text) else others
        group.append(f"  {name:<26}{_description(text)[0]}")
    return _HELP.format(reading="\n".join(reading), others="\n".join(others), keys=keys)


def _experiment_help(name: str, yaml: str, keys: str) -> str:
    reader = _READER.search(yaml)
    own = _EXPERIMENT_HELP.format(
        description="\n".join(_description(yaml)),
        name=name,
        input=" [input=FILE]" if reader else "",
        settings=_settings(yaml),
    )
    sections = [own]
    if reader:
        paths = (CONF / "reader" / f"{n}.yaml" for n in dict.fromkeys(["table", reader[1]]))
        options = "\n".join(_settings(path.read_text("utf-8")) for path in paths)
        sections.append(f'experiment.read.KEY, for the input; null means "work it out":\n{options}')
    return "\n\n".join([*sections, f"keys that every experiment has:\n{keys}"])


def show_config(arguments: Arguments) -> None:
    """Hydra's --cfg and --info. The keys are checked first, as for a run."""
    paths, overrides = split_paths(arguments.overrides)
    launcher = [each for each in overrides if re.match(r"hydra[./]launcher", key_of(each))]
    with hydra_errors():
        if any(
            each.is_sweep_override() for each in OverridesParser.create().parse_overrides(overrides)
        ):
            raise InputError("--cfg and --info show one job; give each key one value")
    composed = compose_values(arguments, [each for each in overrides if each not in launcher])
    overrides = composed.overrides + launcher
    overrides += [
        f"{key}={quoted(escaped(str(path))) if path else 'null'}" for key, path in paths.items()
    ]
    with hydra_session(arguments.config_dir) as hydra:
        if arguments.info:
            handlers, level = logging.root.handlers[:], logging.root.level
            try:
                hydra.show_info(arguments.info, arguments.config_name, overrides)
            finally:  # Hydra prints this by turning on all logging
                logging.root.handlers[:] = handlers
                logging.root.setLevel(level)
            return
        kind, package = str(arguments.cfg), arguments.package
        if package not in (None, "_global_"):  # Hydra would exit with 1, which is a verdict here
            config = compose(arguments.config_name, overrides, return_hydra_config=True)
            shown = OmegaConf.create(OmegaConf.to_container(hydra.get_sanitized_cfg(config, kind)))
            if OmegaConf.select(shown, str(package), throw_on_resolution_failure=False) is None:
                raise InputError(f"--package {package} is no key of the config, or it is null")
        hydra.show_cfg(arguments.config_name, overrides, kind, package, arguments.resolve)


def complete(arguments: Arguments) -> None:
    """Hydra's script for a shell, or its answer to that script's query."""
    if len(arguments.overrides) != 1 or not re.fullmatch(
        r"(install|uninstall|query)=(bash|fish|zsh)", arguments.overrides[0]
    ):
        raise InputError("-sc takes install=SHELL or uninstall=SHELL, for bash, fish or zsh")
    if arguments.overrides[0].startswith("query") and not os.environ.get("COMP_LINE", "").strip():
        raise InputError("-sc query is for the script that -sc install=SHELL prints")
    with hydra_session(arguments.config_dir) as hydra:
        hydra.shell_completion(arguments.config_name, arguments.overrides)


def _description(yaml: str) -> list[str]:
    """The lines of the comment that opens a config file. The first is its summary."""
    comment = takewhile(lambda line: line.startswith("#"), yaml.splitlines())
    return [line.lstrip("# ") for line in comment]


def _settings(yaml: str) -> str:
    """A config file's keys with their defaults and comments, which are its documentation."""
    body = re.sub(r"\A(#.*\n)+|^defaults:\n(  - .*\n)+", "", yaml, flags=re.MULTILINE)
    return textwrap.indent(body.strip(), "  ")
