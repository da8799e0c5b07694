"""The theorems of the barrier method, run and checked.

Every experiment ran in a process of its own, on generated instances. This page has all their claims
and figures. Each experiment's own report, with its tables, is linked below.
"""

from dataclasses import dataclass

from harness.config import CONF, experiment_files, experiment_named, preset_arguments
from harness.errors import InputError, require_between, require_one_of

READS_INPUT = False
# In the report, the main theorem comes first and what is no theorem last.
_PLACES = {"kadison_singer": -1, "controls": 1, "benchmark": 2}


@dataclass
class Settings:
    preset: str
    only: list[str]
    workers: int | None

    def __post_init__(self) -> None:
        presets = sorted(path.stem for path in (CONF / "preset").glob("*.yaml"))
        require_one_of("experiment.preset", self.preset, presets)
        if "all" in self.only:
            raise InputError("experiment.only cannot have all itself")
        for name in self.only:
            experiment_named(name)
        require_between("experiment.workers", 1 if self.workers is None else self.workers, 1, 256)


def plan(settings: Settings) -> dict[str, list[str]]:
    """Each experiment's arguments, in place of the `run` that the others have."""
    every = [name for name in experiment_files() if name != "all"]
    names = settings.only or sorted(every, key=lambda name: _PLACES.get(name, 0))
    arguments = {name: preset_arguments(settings.preset, name) for name in names}
    if "controls" in names:
        outside = [name for name in names if name not in every]
        arguments["controls"].append(f"experiment.modules=[{','.join(outside)}]")
    return arguments
