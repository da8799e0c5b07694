"""Turning a claim that ought to fail into a check that holds only if it does."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy

from harness.verify.checks import Check, Claim, Relation

NEGATIONS: dict[Relation, Relation] = {"<=": ">", "<": ">=", ">=": "<", ">": "<="}


def refutation(kind: str, target: str, checks: Sequence[Check]) -> Check:
    """From the checks of a corrupted witness. It fails unless the claim `target` is violated."""
    own = [check for check in checks if check.claim.name == target]
    claim = Claim(
        name=f"corrupted_{kind}",
        statement=f"With a corrupted witness of the kind {kind}, the checker finds the claim "
        f"{target} violated. Shown: what it measured, on the wrong side of the claim's bound T.",
        quantity=r"\mathrm{measured}",
        bound=sympy.Symbol("T"),
        source="a corrupted answer",
    )
    if not own:
        return Check(target, claim, Fraction(0), Fraction(0), "undecided", False)
    check = min(own, key=lambda each: each.verdict != "violated")
    claim = replace(claim, relation=NEGATIONS[check.claim.relation], evidence=check.claim.evidence)
    verdict = {"violated": "holds", "holds": "violated"}.get(check.verdict, "undecided")
    return replace(check, instance=target, claim=claim, verdict=verdict, vacuous=False)  # type: ignore[arg-type]
