"""The honest witnesses that the controls corrupt. Each experiment runs once for all of them."""

import io
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from harness.config import Config, load_config, preset_arguments
from harness.context import Context
from harness.errors import InputError
from harness.formats.source import Source
from harness.runs.checking import store_and_check
from harness.witness import Corruption, Witness

# These instances come late in slow experiments. While the controls need no others of theirs, these
# settings, on top of the quick preset, leave out the instances that come before.
_SHORTCUTS = {
    "weaver": ({"complete_16_r2"}, ["studies=[graphs]"]),
    "contact_points": (
        {"traced_octahedron", "sphere_n2", "crowded_n2"},
        ["families=[sphere]", "dimensions=[2]"],
    ),
    "paving": (
        {"projection_real_rank2", "conference"},
        ["projection_ranks=[2]", "families=[conference]"],
    ),
}

Control = tuple[type[Witness[Any]], Corruption]


class Honest(NamedTuple):
    """The witness that was asked for, or else an earlier one of its run that does not hold."""

    witness: Witness[Any]
    holds: bool


def honest_witnesses(controls: Sequence[Control], context: Context) -> list[Honest]:
    """One for each control, in their order."""
    runs: dict[object, list[int]] = defaultdict(list)
    for at, (_, corruption) in enumerate(controls):
        own_input = corruption.make_input and (corruption.make_input, corruption.instance)
        runs[corruption.experiment, own_input].append(at)
    names = dict.fromkeys(corruption.experiment for _, corruption in controls)
    configs = {name: _config(name, controls) for name in names}
    found: dict[int, Honest] = {}
    for places in runs.values():
        shared = [controls[at] for at in places]
        config = configs[shared[0][1].experiment]
        found.update(zip(places, _from_one_run(config, shared, context), strict=True))
    return [found[at] for at in range(len(controls))]


def _config(experiment: str, controls: Sequence[Control]) -> Config:
    needed = {each.instance for _, each in controls if each.experiment == experiment}
    covered, settings = _SHORTCUTS.get(experiment, (set(), []))
    narrower = [f"experiment.{setting}" for setting in settings if needed <= covered]
    return load_config([*preset_arguments("quick", experiment), *narrower])


def _from_one_run(config: Config, controls: list[Control], context: Context) -> list[Honest]:
    """The run stops as soon as it has given them all, or a witness that does not hold."""
    wanted = [(kind, corruption.instance) for kind, corruption in controls]
    source = _input(controls[0], context)
    # At the default precision whatever the run's, so that no corruption falls below it.
    inner = Context(context.seed, config.precision, source, context.track, lambda message: None)
    found: dict[object, Honest] = {}
    for witness in config.experiment.run(config.settings, inner):
        store_and_check(witness, inner)
        if any(check.verdict != "holds" for check in inner.results.conclude()):
            return [found.get(key, Honest(witness, False)) for key in wanted]
        # Witnesses of one instance are told apart by the names of their files.
        for name in (witness.instance, witness.file_name):
            found.setdefault((type(witness), name), Honest(witness, True))
        if all(key in found for key in wanted):
            return [found[key] for key in wanted]
    kind, instance = next(key for key in wanted if key not in found)
    raise InputError(
        f"experiment={config.name} gives no witness {instance!r} of the kind {kind.kind}, which a "
        "corruption needs"
    )


def _input(control: Control, context: Context) -> Source | None:
    kind, corruption = control
    if corruption.make_input is None:
        return None
    file = io.BytesIO()
    np.save(file, corruption.make_input(context.rng(kind.kind)))
    return Source(corruption.instance, file.getvalue(), "")
