"""From stored witnesses back to checks. Each module reads some kinds and calls their checkers."""

from collections.abc import Iterator, Sequence

from harness.verify.checks import Check
from harness.verify.controls import refutation
from harness.verify.misstatements import MISSTATEMENTS
from harness.verify.stored import choices, roots, simulations, sums
from harness.verify.stored.record import Checker, Record, Witness

# Whatever the precision of the run, a corruption must not fall below it.
_CONTROL_DIGITS = 50


def _misstatement(witness: Witness, _: Record) -> Iterator[Check]:
    """Its counterexample is fixed, so its name is all that is stored."""
    (own,) = (each for each in MISSTATEMENTS if each.claim.name == witness["claim"])
    yield from own.refute()


KINDS: dict[str, Checker] = (
    {"misstatement": _misstatement} | roots.KINDS | sums.KINDS | simulations.KINDS | choices.KINDS
)


def check_witness(witness: Witness, record: Record) -> Iterator[Check]:
    """A witness with `refutes` was corrupted on purpose, and holds if that claim is violated."""
    if "refutes" not in witness:
        return KINDS[witness["kind"]](witness, record)
    own = Record(_CONTROL_DIGITS, {}, [(witness["instance"], witness["refutes"])], 4, [witness])
    checks: Sequence[Check] = list(KINDS[witness["kind"]](witness, own))
    return iter([refutation(witness["kind"], witness["refutes"], checks)])
