"""Controls: things that the checkers must reject.

A checker that accepts everything would pass every other experiment. Here each row holds only if a
tempting misstatement is refuted by a concrete counterexample, or if a corrupted answer, one for
each kind of witness, is found to violate its claim.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harness.config import experiment_named, load_config, preset_arguments
from harness.context import Context
from harness.errors import InputError, require_some_of
from harness.formats.source import Source
from harness.runs.checking import store_and_check
from harness.topics import witness_kinds
from harness.topics.controls.misstatements import MISSTATEMENTS
from harness.topics.controls.witnesses import Misstated
from harness.witness import Corruption, Witness

READS_INPUT = False


@dataclass
class Settings:
    groups: list[str]
    modules: list[str]

    def __post_init__(self) -> None:
        if self.groups or not self.modules:
            require_some_of("experiment.groups", self.groups, ["misstatements", "corruptions"])
        for name in self.modules:
            experiment_named(name)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    if "misstatements" in settings.groups:
        yield from (Misstated(instance=name) for name in MISSTATEMENTS)
    kinds = list(witness_kinds().values()) if "corruptions" in settings.groups else []
    for name in settings.modules:
        kinds += getattr(experiment_named(name), "WITNESSES", [])
    for kind in kinds:
        made: dict[object, tuple[Witness[Any], bool]] = {}
        for corruption in kind.corruptions:
            origin = corruption.experiment, corruption.instance, corruption.make_input
            if origin not in made:
                made[origin] = _honest_witness(kind, corruption, context)
            honest, holds = made[origin]
            name = f"{kind.kind}_{corruption.violates}"
            if not holds:  # a checker that rejects this too would refute nothing; let the run fail
                yield replace(honest, instance=f"honest_{name}", is_input=False)
                continue
            corrupted, name = corruption.change(honest), f"corrupted_{name}"
            yield replace(corrupted, instance=name, is_input=False, refutes=corruption.violates)
            cells = {"corruption": corruption.description, "violates": corruption.violates}
            context.results.add_row("corruptions", kind=kind.kind, **cells)
    context.results.shown["corruptions"] = "What was done to an honest answer of each kind."


def _honest_witness(
    kind: type[Witness[Any]], corruption: Corruption, context: Context
) -> tuple[Witness[Any], bool]:
    """Run its experiment until it comes. Gives it and True, or a witness that fails and False."""
    config, source = load_config(preset_arguments("quick", corruption.experiment)), None
    if corruption.make_input is not None:
        file = io.BytesIO()
        np.save(file, corruption.make_input(context.rng(kind.kind)))
        source = Source(corruption.instance, file.getvalue(), "")
    # At the default precision whatever the run's, so that no corruption falls below it.
    inner = Context(context.seed, config.precision, source, context.track, lambda message: None)
    for witness in config.experiment.run(config.settings, inner):
        store_and_check(witness, inner)
        holds = all(check.verdict == "holds" for check in inner.results.conclude())
        if not holds or (type(witness) is kind and witness.instance == corruption.instance):
            return witness, holds
    raise InputError(
        f"experiment={corruption.experiment} gives no witness {corruption.instance!r} of the "
        f"kind {kind.kind}, which a corruption needs"
    )
