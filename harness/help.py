"""What the command line tells without running anything: help, the config, and completions."""

import logging
import os
import re
import textwrap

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

Hydra's flags:
  --cfg job [--resolve] [--package KEY]    print the composed config, and run nothing
  --info [config|defaults|searchpath|...]  print how it was composed
  --config-dir DIR [--config-name NAME]    also use your own config files
  -sc install=bash                         tab completion: eval "$(barrierlab -sc install=bash)"

exit status: 0 every check holds; 1 one is violated or undecided, or worse than in the baseline;
2 bad input or settings"""


def help_text(arguments: Arguments) -> str:
    files = {name: path.read_text("utf-8") for name, path in experiment_files().items()}
    summaries = [f"  {name:<26}{text.splitlines()[0].lstrip('# ')}" for name, text in files.items()]
    keys = _settings((CONF / "config.yaml").read_text("utf-8"))
    sections = [_HELP.format(experiments="\n".join(summaries), keys=keys)]
    for name, text in files.items():
        if f"experiment={name}" in arguments.overrides:
            sections.append(f"experiment.KEY, for {name}:\n{_settings(text)}")
            if reader := re.search(r"/reader@read: (\w+)", text):
                paths = (CONF / "reader" / f"{n}.yaml" for n in dict.fromkeys(["table", reader[1]]))
                options = "\n".join(_settings(path.read_text("utf-8")) for path in paths)
                sections.append(f'experiment.read.KEY, where null means "work it out":\n{options}')
    return "\n\n".join(sections)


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


def _settings(yaml: str) -> str:
    """A config file's keys with their defaults and comments, which are its documentation."""
    body = re.sub(r"\A#.*\n|^defaults:\n(  - .*\n)+", "", yaml, flags=re.MULTILINE)
    return textwrap.indent(body.strip(), "  ")
