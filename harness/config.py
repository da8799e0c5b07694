"""From the command line's overrides to typed, validated settings, by way of Hydra."""

import difflib
import importlib.util
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, cast, get_origin, get_type_hints

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException, OverrideParseException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from harness.errors import InputError, require_between
from harness.topics import modules_named

CONF = Path(__file__).resolve().parent.parent / "conf"
_DEFAULT = "kadison_singer"
PATH_KEYS = ("input", "output", "baseline", "recheck")


@dataclass
class _Shared:
    seed: int
    precision: int
    threads: int | None
    tolerance: float | None

    def __post_init__(self) -> None:
        require_between("seed", self.seed, 0, 2**64 - 1)
        require_between("precision", self.precision, 15, 4_000)
        require_between("threads", 1 if self.threads is None else self.threads, 1, 4_096)
        require_between("tolerance", self.tolerance or 0, 0, 10**6)


@dataclass(frozen=True)
class Config:
    """`experiment` is the experiment's module, and `settings` is its `Settings`."""

    name: str
    experiment: ModuleType
    settings: Any
    seed: int
    precision: int
    threads: int | None
    tolerance: float | None
    input: Path | None
    output: Path | None
    baseline: Path | None
    recheck: Path | None


def experiment_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONF / "experiment").glob("*.yaml"))}


def preset_arguments(preset: str, experiment: str) -> list[str]:
    presets = _plain(OmegaConf.load(CONF / "preset" / f"{preset}.yaml"))
    settings = presets.get(experiment, "").split()
    return [f"experiment={experiment}", *(f"experiment.{setting}" for setting in settings)]


def load_config(arguments: Sequence[str]) -> Config:
    paths, overrides = split_paths(arguments)
    chosen = [each.partition("=")[2] for each in overrides if each.startswith("experiment=")]
    # A recheck imports no algorithm, and `all` is the one experiment that needs none itself.
    name = chosen[-1] if chosen else "all" if paths["recheck"] else _DEFAULT
    experiment = experiment_named(name)
    values = _compose(name, experiment, [o for o in overrides if not o.startswith("experiment=")])
    settings = _typed(experiment.Settings, values.pop("experiment"), "experiment.")
    shared = _typed(_Shared, {field.name: values[field.name] for field in fields(_Shared)}, "")
    if paths["input"] is not None and not getattr(experiment, "READS_INPUT", False):
        raise InputError(f"experiment={name} takes no input file")
    return Config(name, experiment, settings, **vars(shared) | paths)


def split_paths(arguments: Sequence[str]) -> tuple[dict[str, Path | None], list[str]]:
    """Paths bypass Hydra, whose grammar rejects accents and brackets and expands ${...}."""
    paths: dict[str, Path | None] = dict.fromkeys(PATH_KEYS)
    overrides = []
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if not equals:
            raise InputError(f"{argument!r} is not of the form key=value; see --help")
        if key.lstrip("+") in paths:
            paths[key.lstrip("+")] = _as_path(key, value)
        else:
            overrides.append(argument)
    return paths, overrides


def experiment_named(name: str) -> ModuleType:
    """One of barrierlab's, or else a module of the user's that can be imported under this name."""
    if name in experiment_files():
        return modules_named(name)[0]
    if "," in name:
        raise InputError(f"experiment={name} names several; add -m to sweep over them")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # as `python -m harness` has it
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
        raise InputError(_first_line(error.__cause__ or error)) from None


def _as_path(key: str, text: str) -> Path | None:
    # Those who know Hydra quote a path for it.
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" and not Path(text).exists():
        text = text[1:-1]
    elif text == "null":
        return None
    if not text:
        raise InputError(f"{key}= needs a path")
    return Path(os.path.expanduser(text))


def _compose(name: str, experiment: ModuleType, overrides: list[str]) -> dict[str, Any]:
    with hydra_errors(), initialize_config_dir(str(CONF), version_base="1.3"):
        option = name
        if name not in experiment_files():  # its defaults are those of its dataclass
            option, defaults = "outside", _plain(OmegaConf.structured(experiment.Settings))
            ConfigStore.instance().store(option, defaults, group="experiment")
        known = _keys(_plain(compose("config", [f"experiment={option}"])))
        for override in overrides:
            _require_known(override.partition("=")[0].lstrip("+"), known, name)
        composed = compose("config", [f"experiment={option}", *overrides])
        return cast(dict[str, Any], OmegaConf.to_container(composed, resolve=True))


def _plain(config: Any) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config))


def _keys(values: dict[str, Any], prefix: str = "") -> list[str]:
    return [
        name
        for key, value in values.items()
        for name in (_keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key])
    ]


def _require_known(key: str, known: list[str], experiment: str) -> None:
    if key.startswith(("hydra/launcher", "hydra.launcher.")):
        raise InputError(f"{key} belongs to a sweep; add -m")
    if key not in known:
        close = [name for name in known if name.rpartition(".")[2] == key.rpartition(".")[2]]
        close += difflib.get_close_matches(key, [*known, "experiment"], n=1, cutoff=0.8)
        hint = f"did you mean {close[0]}?" if close else f"see experiment={experiment} --help"
        raise InputError(f"unknown key {key!r}; {hint}")


def _typed(schema: type, values: dict[str, Any], prefix: str) -> Any:
    try:
        return OmegaConf.to_object(OmegaConf.merge(schema, _listed(schema, values, prefix)))
    except OmegaConfBaseException as error:
        raise InputError(f"{prefix}{error.full_key}: {_first_line(error)}") from None


def _listed(schema: type, values: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Let a single value stand for a list of one."""
    listed, types = dict(values), get_type_hints(schema)
    for field in fields(schema):
        value = values[field.name]
        if is_dataclass(types[field.name]):
            listed[field.name] = _listed(types[field.name], value, f"{prefix}{field.name}.")
        elif get_origin(types[field.name]) is list:
            listed[field.name] = value if isinstance(value, list) else [value]
            if any(isinstance(entry, list | dict) for entry in listed[field.name]):
                raise InputError(f"{prefix}{field.name} must be a flat list, as in [a,b]")
    return listed


def _first_line(error: BaseException) -> str:
    line = str(error).partition("\n")[0]
    return (
        f"{line}; write a list as key=[a,b], or add -m to sweep"
        if line.startswith("Ambiguous value")
        else line
    )
