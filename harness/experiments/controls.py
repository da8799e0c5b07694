"""Controls: things that the checkers must reject.

A checker that accepts everything would pass every other experiment. Here each row holds only if a
tempting misstatement is refuted by a concrete counterexample, or if a corrupted answer, one for
each kind of witness, is found to violate its claim.
"""

import io
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from harness.config import load_config
from harness.context import Context
from harness.errors import require_some_of
from harness.experiments.all import preset_arguments
from harness.formats.source import Source
from harness.formats.witnesses import as_read
from harness.instances.corruptions import CORRUPTIONS
from harness.instances.sums import small_integer_matrices
from harness.results import Results
from harness.verify.misstatements import MISSTATEMENTS
from harness.verify.stored import check_witness
from harness.verify.stored.record import Record

READS_INPUT = False


@dataclass
class Settings:
    groups: list[str]

    def __post_init__(self) -> None:
        require_some_of("experiment.groups", self.groups, ["misstatements", "corruptions"])


def run(settings: Settings, context: Context) -> Results:
    results = Results()
    for slip in MISSTATEMENTS if "misstatements" in settings.groups else []:
        results.checks += (checks := slip.refute())
        results.witness(
            slip.claim.name, checks[0].instance, kind="misstatement", claim=slip.claim.name
        )

    @cache
    def honest(experiment: str, with_input: bool) -> Results:
        config = load_config(preset_arguments("quick", experiment))
        source = _stack_file(context.rng("matrices")) if with_input else None
        quiet = replace(context, source=source, announce=lambda _: None)
        return config.experiment.run(config.settings, quiet)

    for each in CORRUPTIONS if "corruptions" in settings.groups else []:
        witness = as_read(honest(each.experiment, each.witness == "input").witnesses[each.witness])
        witness |= {"refutes": each.claim}
        corrupted = witness | {each.field: each.change(witness[each.field])}
        record = Record(context.precision, {}, (), 0, ())
        with context.stage(each.witness, "checking a corrupted answer"):
            (before,), (after,) = (check_witness(own, record) for own in (witness, corrupted))
        # A checker that rejects the honest answer too has refuted nothing.
        results.checks.append(
            after if before.verdict == "violated" else replace(after, verdict="undecided")
        )
        results.witnesses[after.claim.name] = corrupted
        results.shown["corruptions"] = "What was done to an honest answer of each kind."
        results.add_row(
            "corruptions", kind=witness["kind"], corruption=each.description, violates=each.claim
        )
    return results


def _stack_file(rng: np.random.Generator) -> Source:
    """Only a user's file gives a witness of the kind `matrices`."""
    np.save(file := io.BytesIO(), small_integer_matrices(3, 5, rng))
    return Source("matrices.npy", file.getvalue(), "")
