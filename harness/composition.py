"""Composing the config files and the overrides into plain values, with Hydra.

No experiment of barrierlab's is imported here, so a mistyped key is answered at once.
"""

import difflib
import importlib.util
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from hydra import compose, initialize_config_dir
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException, OverrideParseException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from harness.arguments import DEFAULT_CONFIG, Arguments, key_of
from harness.errors import InputError

CONF = Path(__file__).resolve().parent.parent / "conf"
_GROUP = "experiment"
# The option under which a user's module has its defaults. It is no name that a module can have.
USERS_MODULE = "users-module"
_NO_LOGS = "has no effect, as barrierlab keeps no logs of Hydra's; the config is in run.json"
_HYDRA_ADVICE = {
    "hydra/launcher": "belongs to a sweep; add -m",
    "hydra.launcher": "belongs to a sweep; add -m",
    "hydra.sweep.dir": "belongs to a sweep; add -m, or use output=",
    "hydra.run.dir": "belongs to a single run; use hydra.sweep.dir= or output=",
    "hydra.sweep": "is not taken: each job's folder is runs/<its values> in output=",
    "hydra/sweeper": "is not taken: a sweep is a grid, as in -m key=a,b",
    "hydra.searchpath": "is not taken; use --config-dir",
    "hydra.job.chdir": "is not taken: a run stays in the current folder, and writes to output=",
}
# These ask for what barrierlab does anyway.
_ALREADY_SO = re.compile(
    r"hydra\.job\.chdir=false|hydra\.output_subdir=null|hydra/(job|hydra)_logging=(none|disabled)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Composed:
    """`name` is the experiment's module. `overrides` are what Hydra was given."""

    name: str
    values: dict[str, Any]
    overrides: list[str]


def experiment_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONF / _GROUP).glob("*.yaml"))}


@contextmanager
def hydra_session(config_dir: str | None = None) -> Iterator[Hydra]:
    """Hydra, with barrierlab's config files and the user's. Its errors become `InputError`."""
    with hydra_errors(), initialize_config_dir(str(CONF), "barrierlab", version_base="1.3"):
        if config_dir:
            search_path = create_config_search_path(str(CONF))
            search_path.prepend("command-line", f"file://{config_dir}", SearchPathQuery("schema"))
            GlobalHydra.instance().clear()
            Hydra.create_main_hydra2("barrierlab", search_path)
        yield cast(Hydra, GlobalHydra.instance().hydra)


@contextmanager
def hydra_errors() -> Iterator[None]:
    try:
        yield
    except OverrideParseException as error:
        raise InputError(
            f"cannot parse {error.override!r}; put text that has spaces, accents or brackets in "
            "quotes of its own, as in \"key='text'\""
        ) from None
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(first_line(error.__cause__ or error)) from None
    except YAMLError as error:
        raise InputError(f"a config file is not YAML: {' '.join(str(error).split())}") from None


def first_line(error: BaseException) -> str:
    line = str(error).partition("\n")[0]
    if line.startswith("Ambiguous value"):
        return f"{line}; write a list as key=[a,b], or add -m to sweep"
    return line


def escaped(text: str) -> str:
    """So that one expansion of ${...} gives this text back."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def quoted(text: str) -> str:
    """As a value in Hydra's grammar."""
    return QuotedString(text, Quote.single).with_quotes()


def compose_values(arguments: Arguments, overrides: list[str]) -> Composed:
    """`overrides` has no paths. Hydra's own key for the folder comes back as `output`."""
    folder_key = "hydra.sweep.dir" if arguments.multirun else "hydra.run.dir"
    overrides = [each for each in overrides if not _ALREADY_SO.fullmatch(each)]
    chosen = [each.partition("=")[2] for each in overrides if key_of(each) == _GROUP][-1:]
    overrides = [each for each in overrides if key_of(each) != _GROUP]
    with hydra_session(arguments.config_dir) as hydra:
        options = hydra.config_loader.get_group_options(_GROUP)
        if chosen and (chosen[0] in experiment_files() or chosen[0] not in options):
            name = chosen[0]
            overrides.insert(0, f"{_GROUP}={_option_of(name)}")
        else:
            overrides = [f"{_GROUP}={option}" for option in chosen] + overrides
            name = _experiment_in_files(hydra, arguments.config_name, overrides)
        if name in experiment_files() and _is_hidden(arguments.config_dir, name):
            raise InputError(
                f"your {_GROUP}/{name}.yaml is hidden by barrierlab's own; give it another name, "
                f"and start it with 'defaults: [{name}, _self_]'"
            )
        defaults = _own_defaults(name) if name in experiment_files() else _defaults(name)
        known = _keys(defaults)
        allowed = {_GROUP, folder_key, *known, *_users_groups(arguments.config_dir)}
        for key in map(key_of, overrides):
            if key not in allowed:
                raise _unknown(key, known, name)

        config = compose(arguments.config_name, overrides, return_hydra_config=True)
        HydraConfig.instance().set_config(config)
        folder = _hydras_folder(config, folder_key)
        values = {str(key): _resolved(config, str(key)) for key in config if key != "hydra"}
    for key in _keys(values):
        if not any(f"{key}.".startswith(f"{each}.") for each in known):
            raise _unknown(key, known, name)
    if missing := [key for key in defaults if key not in values]:
        raise InputError(
            f"--config-name {arguments.config_name} lacks the key {missing[0]}; start the file "
            "with 'defaults: [config, _self_]'"
        )
    values[_GROUP] = defaults[_GROUP] | values[_GROUP]
    if folder is not None:
        values["output"] = folder
    return Composed(name, values, overrides)


def users_experiment(name: str) -> ModuleType:
    """A module of the user's that can be imported under this name."""
    if "," in name or "(" in name:
        raise InputError(f"experiment={name} names several; add -m to sweep over them")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # last, so that it hides no library
    unknown = f"unknown experiment={name}; the experiments are {', '.join(experiment_files())}"
    try:
        is_module = all(map(str.isidentifier, name.split("."))) and importlib.util.find_spec(name)
    except ModuleNotFoundError:
        is_module = False
    if not is_module or name.partition(".")[0] in sys.stdlib_module_names:
        raise InputError(unknown)
    module = importlib.import_module(name)
    if not (is_dataclass(getattr(module, "Settings", None)) and hasattr(module, "run")):
        raise InputError(f"{unknown}; a module of your own needs a dataclass Settings and run()")
    return module


def _defaults(name: str) -> dict[str, Any]:
    return _plain(compose(DEFAULT_CONFIG, [f"{_GROUP}={_option_of(name)}"]))


# Composing takes a twentieth of a second, and a sweep does it for every job.
_own_defaults = cache(_defaults)


def _option_of(name: str) -> str:
    """The option of the group `experiment` that has this module's defaults."""
    if name in experiment_files():
        return name
    defaults = _plain(OmegaConf.structured(users_experiment(name).Settings))
    ConfigStore.instance().store(USERS_MODULE, defaults, group=_GROUP)
    return USERS_MODULE


def _experiment_in_files(hydra: Hydra, config_name: str, overrides: list[str]) -> str:
    """The module that the config files build on, or else the one named like the user's file."""
    groups = set(hydra.config_loader.list_groups("")) - {"preset", "reader"}
    choices = [each for each in overrides if key_of(each) in groups]
    listed = hydra.config_loader.compute_defaults_list(config_name, choices, RunMode.RUN)
    paths = [entry.config_path or "" for entry in listed.defaults]
    names = [path.removeprefix(f"{_GROUP}/") for path in paths if path.startswith(f"{_GROUP}/")]
    if not names:
        raise InputError(f"start {config_name}.yaml with 'defaults: [config, _self_]'")
    if built_on := [name for name in names if name in experiment_files()]:
        return built_on[-1]
    try:
        users_experiment(names[-1])
    except InputError:
        raise InputError(
            f"{_GROUP}/{names[-1]}.yaml must say what it runs, as in 'defaults: [bss, _self_]'"
        ) from None
    return names[-1]


def _is_hidden(config_dir: str | None, name: str) -> bool:
    own = experiment_files()[name]
    users = Path(config_dir, _GROUP, own.name) if config_dir else own
    return users.is_file() and users.read_bytes() != own.read_bytes()


def _users_groups(config_dir: str | None) -> list[str]:
    folders = Path(config_dir).iterdir() if config_dir else []
    return [path.name for path in folders if path.is_dir() and path.name != "hydra"]


def _hydras_folder(config: DictConfig, key: str) -> str | None:
    """None if it is Hydra's default. What else a file may ask of Hydra is refused, not ignored."""
    own = config.hydra
    if own.mode == RunMode.MULTIRUN or own.sweeper.get("params") or own.job.chdir:
        raise InputError(
            "hydra.mode, hydra.sweeper.params and hydra.job.chdir are not taken from a file; "
            "for a sweep, write -m key=a,b on the command line"
        )
    if own.runtime.choices["hydra/launcher"] != "basic":
        raise InputError("hydra/launcher is not taken from a file; write it on the command line")
    written = _plain(own[key.split(".")[1]])["dir"]
    if re.fullmatch(r"(outputs|multirun)/\$\{now:%Y-%m-%d\}/\$\{now:%H-%M-%S\}", written):
        return None
    return str(OmegaConf.select(config, key))


def _unknown(key: str, known: list[str], experiment: str) -> InputError:
    if key.startswith(("hydra.", "hydra/")):
        advice = (text for start, text in _HYDRA_ADVICE.items() if key.startswith(start))
        return InputError(f"{key} {next(advice, _NO_LOGS)}")
    close = [name for name in known if name.rpartition(".")[2] == key.rpartition(".")[2]]
    close += difflib.get_close_matches(key, [*known, _GROUP], n=1, cutoff=0.8)
    hint = f"did you mean {close[0]}?" if close else f"see experiment={experiment} --help"
    return InputError(f"unknown key {key!r}; {hint}")


def _resolved(config: DictConfig, key: str) -> Any:
    value = config[key]
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value


def _plain(config: Any) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config))


def _keys(values: dict[str, Any], prefix: str = "") -> list[str]:
    keys = []
    for key, value in values.items():
        keys += _keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [f"{prefix}{key}"]
    return keys
