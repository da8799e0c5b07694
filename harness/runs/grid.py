"""From `-m` and Hydra's sweep grammar to the arguments of each job."""

import hashlib
import importlib.util
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from hydra import compose
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ValueType

from harness.arguments import Arguments, key_of, split_paths
from harness.composition import USERS_MODULE, hydra_session
from harness.config import Config, load_config
from harness.errors import InputError
from polynomials.limits import require_at_most

_MAX_JOBS = 1_000
_LONGEST_NAME = 100


@dataclass(frozen=True)
class SweepPlan:
    """`config` is that of the whole. `jobs` has each one's arguments and swept values, by name."""

    config: Config
    jobs: dict[str, tuple[list[str], dict[str, Any]]]
    launcher: list[str]


def plan_sweep(arguments: Arguments) -> SweepPlan:
    paths, overrides = split_paths(arguments.overrides)
    if paths.get("recheck"):
        raise InputError("recheck= takes a sweep's folder without -m")
    launcher = [each for each in overrides if re.match(r"hydra[./]launcher", key_of(each))]
    _require_launcher(launcher)
    with hydra_session(arguments.config_dir) as hydra:
        parser = OverridesParser.create(hydra.config_loader)
        axes = {key_of(each): _values(each, parser) for each in overrides if not _is_hydras(each)}
    if inputs := paths.get("input"):
        axes["input"] = [(f"input={path}", path.name) for path in _inputs(inputs)]
    require_at_most("the number of jobs", math.prod(map(len, axes.values())), _MAX_JOBS)
    jobs = _jobs(axes, arguments.config_flags)

    of_the_whole = [
        each
        for each in arguments.overrides
        if key_of(each) in ("output", "baseline") or (_is_hydras(each) and each not in launcher)
    ]
    if any("experiment=all" in own for own, _ in jobs.values()):
        raise InputError("experiment=all is not swept; name the experiments, as in experiment=a,b")
    config = load_config(["--multirun", *next(iter(jobs.values()))[0], *of_the_whole])
    # The same command must find the same folder again, to go on where it was stopped.
    folder = Path("results", "sweep", _hashed([own for own, _ in jobs.values()]))
    config = replace(config, output=config.output or folder)
    if len(axes.get("input", [])) > 1:
        config = replace(config, input=None)
    return SweepPlan(config, jobs, launcher)


def _is_hydras(override: str) -> bool:
    return key_of(override).startswith(("hydra.", "hydra/"))


def _jobs(
    axes: dict[str, list[tuple[str, Any]]], flags: list[str]
) -> dict[str, tuple[list[str], dict[str, Any]]]:
    jobs = {}
    for choice in product(*axes.values()):
        swept = {
            key: value for key, (_, value) in zip(axes, choice, strict=True) if len(axes[key]) > 1
        }
        own = [*(argument for argument, _ in choice), *flags]
        jobs[_name(swept, own)] = own, swept
    # On Windows and macOS, names that differ only in case are one folder.
    spellings = Counter(map(str.lower, jobs))
    return {
        name if spellings[name.lower()] == 1 else f"{name}-{_hashed(job[0])}": job
        for name, job in jobs.items()
    }


def _values(override: str, parser: OverridesParser) -> list[tuple[str, Any]]:
    """Each value's own override, and the value for a table."""
    key = override.partition("=")[0]
    (parsed,) = parser.parse_overrides([override])
    if not parsed.is_sweep_override():
        return [(override, None)]
    if not parsed.is_discrete_sweep():
        raise InputError(f"{override}: a sweep needs a list, as in a,b,c or range(1,5)")
    texts = list(islice(parsed.sweep_string_iterator(), _MAX_JOBS + 1))
    values = list(islice(parsed.sweep_iterator(), len(texts)))
    if parsed.value_type == ValueType.GLOB_CHOICE_SWEEP:
        options = [text for text in texts if text not in ("all", USERS_MODULE)]
        texts, values = options, list(options)
    if not texts:
        raise InputError(f"{override} has no values")
    return [
        (f"{key}={text}", value if isinstance(value, int | float) else text)
        for text, value in zip(texts, values, strict=True)
    ]


def _inputs(path: Path) -> list[Path]:
    """A comma is part of a name, unless there is no such file."""
    if path.exists():
        return [path]
    if pattern := re.fullmatch(r"glob\(([^,]*)\)", str(path)):
        wanted = Path(pattern[1].strip("'\"")).expanduser()
        found = Path(wanted.anchor).glob(str(wanted.relative_to(wanted.anchor)))
        if not (files := sorted(filter(Path.is_file, found))):
            raise InputError(f"input={path} matches no file")
        return files
    return [Path(part).expanduser() for part in str(path).split(",")]


def _name(swept: dict[str, Any], arguments: Sequence[str]) -> str:
    wanted = ",".join(f"{key.removeprefix('experiment.')}={value}" for key, value in swept.items())
    name = re.sub(r"[^\w.,=+-]", "_", wanted or "job", flags=re.ASCII)[:_LONGEST_NAME]
    is_clear = name in (wanted, "job") and "input" not in swept
    return name if is_clear else f"{name}-{_hashed(arguments)}"


def _hashed(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:8]


def _require_launcher(overrides: list[str]) -> None:
    for override in overrides:
        is_submitit = override.startswith("hydra/launcher=submitit")
        if is_submitit and importlib.util.find_spec("submitit") is None:
            raise InputError(f'{override} needs the extra slurm: pip install ".[slurm]" in a clone')
    if overrides:
        with hydra_session():
            compose("launch", overrides, return_hydra_config=True)
