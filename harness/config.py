"""From the command line's words to typed, validated settings."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, get_origin, get_type_hints

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from harness.arguments import PATH_KEYS, key_of, parse_arguments, split_paths
from harness.composition import (
    CONF,
    compose_values,
    escaped,
    experiment_files,
    first_line,
    users_experiment,
)
from harness.errors import InputError, require_between
from harness.topics import modules_named

__all__ = [
    "CONF",
    "Config",
    "experiment_files",
    "experiment_named",
    "load_config",
    "preset_arguments",
]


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


def preset_arguments(preset: str, experiment: str) -> list[str]:
    settings = OmegaConf.select(OmegaConf.load(CONF / "preset" / f"{preset}.yaml"), experiment)
    own = (settings or "").split()
    return [f"experiment={experiment}", *(f"experiment.{setting}" for setting in own)]


def load_config(words: Sequence[str]) -> Config:
    arguments = parse_arguments(words)
    given, overrides = split_paths(arguments.overrides)
    keys = set(map(key_of, overrides))
    if given.get("output") and (folder := keys & {"hydra.run.dir", "hydra.sweep.dir"}):
        raise InputError(f"output= and {min(folder)}= both name the folder; give one of them")
    if given.get("recheck") and "experiment" not in keys:
        # A recheck imports no algorithm, and `all` is the one experiment that needs none itself.
        overrides.append("experiment=all")
    composed = compose_values(arguments, overrides)
    values = composed.values
    shared = _typed(_Shared, {field.name: values[field.name] for field in fields(_Shared)}, "")
    in_files = {key: values[key] and Path(str(values[key])).expanduser() for key in PATH_KEYS}
    paths = {key: given.get(key, in_files[key] or None) for key in PATH_KEYS}
    experiment = experiment_named(composed.name)
    settings = _typed(experiment.Settings, values["experiment"], "experiment.")
    if paths["input"] is not None and not getattr(experiment, "READS_INPUT", False):
        raise InputError(f"experiment={composed.name} takes no input file")
    return Config(composed.name, experiment, settings, **vars(shared) | paths)


def experiment_named(name: str) -> ModuleType:
    """One of barrierlab's, or else a module of the user's that can be imported under this name."""
    return modules_named(name)[0] if name in experiment_files() else users_experiment(name)


def _typed(schema: type, values: dict[str, Any], prefix: str) -> Any:
    try:
        return OmegaConf.to_object(
            OmegaConf.merge(schema, _literal(_listed(schema, values, prefix)))
        )
    except OmegaConfBaseException as error:
        raise InputError(f"{prefix}{error.full_key}: {first_line(error)}") from None


def _listed(schema: type, values: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Let a single value stand for a list of one."""
    listed, types = dict(values), get_type_hints(schema)
    for field in fields(schema):
        if field.name not in values:
            raise InputError(f"the config files give no value for {prefix}{field.name}")
        value = values[field.name]
        if is_dataclass(types[field.name]):
            listed[field.name] = _listed(types[field.name], value, f"{prefix}{field.name}.")
        elif get_origin(types[field.name]) is list:
            listed[field.name] = value if isinstance(value, list) else [value]
            if any(isinstance(entry, list | dict) for entry in listed[field.name]):
                raise InputError(f"{prefix}{field.name} must be a flat list, as in [a,b]")
    return listed


def _literal(value: Any) -> Any:
    """These values are expanded already, so any ${ that is left in them is text."""
    if isinstance(value, dict):
        return {key: _literal(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(map(_literal, value))
    return escaped(value) if isinstance(value, str) else value
