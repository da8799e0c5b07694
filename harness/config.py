"""From the command line's overrides to typed, validated settings, by way of Hydra."""

import difflib
import importlib
import os
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, cast, get_origin

from hydra import compose, initialize_config_dir
from hydra.errors import HydraException, OverrideParseException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from harness.errors import InputError, require_between

CONF = Path(__file__).resolve().parent.parent / "conf"
_PATH_KEYS = ("input", "output")


@dataclass
class _Shared:
    seed: int
    precision: int

    def __post_init__(self) -> None:
        require_between("seed", self.seed, 0, 2**64 - 1)
        require_between("precision", self.precision, 15, 4_000)


@dataclass(frozen=True)
class Config:
    """`experiment` is a module of `harness.experiments`, and `settings` is its `Settings`."""

    name: str
    experiment: ModuleType
    settings: Any
    seed: int
    precision: int
    input: Path | None
    output: Path | None


def experiment_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONF / "experiment").glob("*.yaml"))}


def load_config(arguments: list[str]) -> Config:
    # Paths bypass Hydra, whose grammar rejects accents and brackets and expands ${...}.
    paths: dict[str, Path | None] = dict.fromkeys(_PATH_KEYS)
    overrides = []
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if not equals:
            raise InputError(f"{argument!r} is not of the form key=value; see --help")
        if key.lstrip("+") in paths:
            paths[key.lstrip("+")] = _as_path(key, value)
        else:
            overrides.append(argument)

    name, values = _compose(overrides)
    experiment = importlib.import_module(f"harness.experiments.{name}")
    settings = _typed(experiment.Settings, values.pop("experiment"), "experiment.")
    shared = _typed(_Shared, {key: values[key] for key in ("seed", "precision")}, "")
    if paths["input"] is not None and not experiment.READS_INPUT:
        raise InputError(f"experiment={name} takes no input file")
    return Config(name, experiment, settings, shared.seed, shared.precision, **paths)


def _as_path(key: str, text: str) -> Path | None:
    # Those who know Hydra quote a path for it.
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" and not Path(text).exists():
        text = text[1:-1]
    elif text == "null":
        return None
    if not text:
        raise InputError(f"{key}= needs a path")
    return Path(os.path.expanduser(text))


def _compose(overrides: list[str]) -> tuple[str, dict[str, Any]]:
    chosen = [override for override in overrides if override.startswith("experiment=")]
    names = list(experiment_files())
    for override in chosen:
        if override.partition("=")[2] not in names:
            raise InputError(f"unknown {override}; the experiments are {', '.join(names)}")
    try:
        with initialize_config_dir(str(CONF), version_base="1.3"):
            defaults = compose("config", chosen, return_hydra_config=True)
            name = defaults.hydra.runtime.choices.experiment
            known = _keys({k: v for k, v in _plain(defaults).items() if k != "hydra"})
            for override in overrides:
                _require_known(override.partition("=")[0].lstrip("+"), known, name)
            values = OmegaConf.to_container(compose("config", overrides), resolve=True)
    except OverrideParseException as error:
        raise InputError(
            f"cannot parse {error.override!r}; put text that has spaces, accents or brackets in "
            "quotes of its own, as in \"key='text'\""
        ) from None
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(_first_line(error.__cause__ or error)) from None
    return name, cast(dict[str, Any], values)


def _plain(config: Any) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config))


def _keys(values: dict[str, Any], prefix: str = "") -> list[str]:
    return [
        name
        for key, value in values.items()
        for name in (_keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key])
    ]


def _require_known(key: str, known: list[str], experiment: str) -> None:
    if key != "experiment" and key not in known:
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
    listed = dict(values)
    for field in fields(schema):
        value = values[field.name]
        if is_dataclass(field.type):
            listed[field.name] = _listed(cast(type, field.type), value, f"{prefix}{field.name}.")
        elif get_origin(field.type) is list:
            listed[field.name] = value if isinstance(value, list) else [value]
            if any(isinstance(entry, list | dict) for entry in listed[field.name]):
                raise InputError(f"{prefix}{field.name} must be a flat list, as in [a,b]")
    return listed


def _first_line(error: BaseException) -> str:
    line = str(error).partition("\n")[0]
    return f"{line}; write a list as key=[a,b]" if line.startswith("Ambiguous value") else line
