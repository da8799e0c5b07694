"""Witnesses that choose columns, points or parts."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from harness.verify import columns, partition
from harness.verify.checks import Check
from harness.verify.invertibility import Columns
from harness.verify.john import check_contacts
from harness.verify.paving import Blocks
from harness.verify.residuals import ExactNorms, norms_of
from harness.verify.stored.record import Checker, Record, Witness


def _columns(witness: Witness, _: Record) -> Iterator[Check]:
    name, matrix, chosen = witness["instance"], witness["matrix"], np.array(witness["columns"], int)
    fields = {key: witness[key] for key in ("k", "r", "method", "error", "arrays")}
    norms = ExactNorms(matrix) if "alpha" in witness else norms_of(matrix, witness["r"])
    found = columns.Selection(columns=chosen, **fields)
    checks, measured = columns.check_selection(
        name, norms, found, misnamed=witness.get("misnamed", 0)
    )
    yield from checks
    if measured and isinstance(norms, ExactNorms) and "alpha" in witness:
        yield columns.check_worst_case(name, norms, matrix, chosen, Fraction(witness["alpha"]))


def _invertible(witness: Witness, _: Record) -> Iterator[Check]:
    yield from Columns(witness["matrix"], witness.get("vectors")).check(
        witness["instance"],
        np.array(witness["columns"], dtype=int),
        Fraction(witness["epsilon"]),
        misnamed=witness.get("misnamed", 0),
    )[0]


def _contacts(witness: Witness, _: Record) -> Iterator[Check]:
    yield from check_contacts(
        witness["instance"],
        witness["points"],
        witness["answer"],
        Fraction(witness["epsilon"]),
        symmetric=witness["symmetric"],
    )[0]


def _partition(witness: Witness, _: Record) -> Iterator[Check]:
    name, terms = witness["instance"], witness["terms"]
    yield from partition.check_partition(
        name,
        terms,
        witness["labels"],
        parts=witness["parts"],
        claim=partition.BY_METHOD[witness["method"]],
        equal_sizes=witness["equal_sizes"],
    )[0]
    if witness.get("is_weaver_frame"):
        yield partition.check_hypothesis(name, terms)


def _pavings(witness: Witness, _: Record) -> Iterator[Check]:
    """The paving without labels of its own is the answer to a user's input."""
    blocks = Blocks(witness["matrix"])
    for name, paving in witness["pavings"].items():
        labels = paving["labels"] if "labels" in paving else witness["labels"]
        yield from blocks.check(name, labels, paving["parts"], paving["method"])[0]


KINDS: dict[str, Checker] = {
    "columns": _columns,
    "invertible": _invertible,
    "contacts": _contacts,
    "partition": _partition,
    "pavings": _pavings,
}
