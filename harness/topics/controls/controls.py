"""Controls: things that the checkers must reject.

A checker that accepts everything would pass every other experiment. Here each row holds only if a
tempting misstatement is refuted by a concrete counterexample, or if an honest answer that
has been corrupted on purpose is found to violate the claim that it should.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from harness.config import experiment_named
from harness.context import Context
from harness.errors import require_some_of
from harness.topics import witness_kinds
from harness.topics.controls.honest import honest_witnesses
from harness.topics.controls.misstatements import MISSTATEMENTS
from harness.topics.controls.witnesses import Misstated
from harness.witness import Witness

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
    controls = [(kind, corruption) for kind in kinds for corruption in kind.corruptions]
    found = honest_witnesses(controls, context)
    for (kind, corruption), (honest, holds) in zip(controls, found, strict=True):
        name = f"{kind.kind}_{corruption.violates}"
        if not holds:  # a checker that rejects this too would refute nothing; let the run fail
            yield replace(honest, instance=f"honest_{name}", is_input=False)
            continue
        corrupted, name = corruption.change(honest), f"corrupted_{name}"
        yield replace(corrupted, instance=name, is_input=False, refutes=corruption.violates)
        cells = {"corruption": corruption.description, "violates": corruption.violates}
        context.results.add_row("corruptions", kind=kind.kind, **cells)
    context.results.shown["corruptions"] = "What was done to an honest answer of each kind."
