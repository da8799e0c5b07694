"""Witnesses of simulations. The stored values are tested again; they are not drawn again."""

from collections.abc import Iterator

import numpy as np

from harness.verify import bounds, covariance, tails
from harness.verify.checks import Check
from harness.verify.columns import check_means
from harness.verify.inequalities import Operands, check_inequalities
from harness.verify.stored.record import Checker, Record, Witness


def _trials(witness: Witness, record: Record) -> Iterator[Check]:
    name, confidence = witness["instance"], record.confidence()
    claims = *tails.TAILS, tails.ENTRYWISE, tails.SAMPLE_SIZE, tails.SKETCH, tails.SAMPLING
    claim = {each.name: each for each in claims}[witness["claim"]]
    if claim in tails.TAILS:
        values = bounds.named(witness["symbols"])
        yield from tails.check_tail(claim, name, witness["trials"], values, confidence)
    elif claim == tails.ENTRYWISE:
        for share in record.settings["shares"]:
            yield tails.check_entrywise(name, witness["trials"], share, confidence)
    elif claim == tails.SAMPLE_SIZE:
        yield claim.judge(name, confidence.least_probability(witness["trials"]["failures"]))
    else:
        limit = confidence.least_probability(np.array(witness["errors"]) > witness["epsilon"])
        graphs = [w["graph"] for w in record.of_kind("resistances") if w["instance"] == name]
        yield claim.judge(name, limit, {bounds.n: graphs[0].size} if graphs else {})


def _covariance(witness: Witness, record: Record) -> Iterator[Check]:
    name, confidence = witness["instance"], record.confidence()
    if "errors" in witness:
        asked = {key: witness[key] for key in ("epsilon", "failure")}
        yield tails.check_enough_rows(name, np.array(witness["errors"]), confidence, **asked)
    paths = [witness[key] for key in witness if key.startswith("path_")]
    for index, path in enumerate(paths):
        values = covariance.spectra(path["factors"])
        yield from covariance.check_path(f"{name}, path {index}", values, path["barriers"])
    if paths:
        lower, _ = covariance.shifts_of(path["barriers"] for path in paths)
        constants = {key: witness[key] for key in ("moment", "potential", "t")}
        yield covariance.check_shifts(name, lower, confidence, **constants)


def _operands(witness: Witness, record: Record) -> Iterator[Check]:
    """Each inequality is one check on the cases of all these witnesses, made with the first."""
    every = record.of_kind("operands")
    if witness is every[0]:
        yield from check_inequalities(
            [
                Operands(**{key: stack[at] for key, stack in each["operands"].items()})
                for each in every
                for at in range(len(each["operands"]["share"]))
            ]
        )


def _column_trials(witness: Witness, record: Record) -> Iterator[Check]:
    name = witness["instance"]
    yield from check_means(name, witness["trials"], witness["sizes"], record.confidence())


KINDS: dict[str, Checker] = {
    "trials": _trials,
    "covariance": _covariance,
    "operands": _operands,
    "column_trials": _column_trials,
}
