"""A set of points with its least ellipsoid, its contact points, and a body that has few of them."""

from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, Self

import numpy as np

from harness.errors import InputError
from harness.formats.answers import Answer, AnswerFiles, RowNames
from harness.results import Skip
from harness.topics.john.body_checks import Body, Contacts, Ellipsoid, check_contacts
from harness.topics.john.claims import LARGE_DIMENSION
from harness.topics.john.step_witness import JohnSteps
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray

_FLOAT_DIGITS = 17


def _with_a_smaller_ellipsoid(witness: "ContactPoints") -> "ContactPoints":
    transform = witness.ellipsoid.transform.scaled(1 + Fraction(1, 10**9))
    return replace(witness, ellipsoid=replace(witness.ellipsoid, transform=transform))


def _with_every_contact_kept(witness: "ContactPoints") -> "ContactPoints":
    contacts = witness.contacts
    kept = replace(contacts, kept=contacts.rows, weights=contacts.john_weights)
    return replace(witness, contacts=kept)


@dataclass(frozen=True, eq=False, kw_only=True)
class ContactPoints(Witness[dict[str, Any]]):
    """The check gives a row for the table `bodies`."""

    kind = "contacts"
    answer_fields = ("ellipsoid", "contacts")
    corruptions = (
        Corruption(
            description="the ellipsoid is a billionth too small",
            change=_with_a_smaller_ellipsoid,
            violates="points_inside",
            experiment="contact_points",
            instance="sphere_n2",
        ),
        Corruption(
            description="every contact point is kept, at John's own weight",
            change=_with_every_contact_kept,
            violates="john_points",
            experiment="contact_points",
            instance="crowded_n2",
        ),
    )

    points: ExactArray
    epsilon: Fraction
    symmetric: bool
    ellipsoid: Ellipsoid
    contacts: Contacts
    body: Body
    names: RowNames = field(default_factory=RowNames)
    column_names: list[str] | None = None

    def check(self, findings: Findings) -> dict[str, Any]:
        answer = self.ellipsoid, self.contacts, self.body
        with findings.stage("checking"):
            checks, row = check_contacts(
                self.instance, self.points, *answer, epsilon=self.epsilon, symmetric=self.symmetric
            )
        findings.checks += checks
        if not self.symmetric and len(self.ellipsoid.transform) < LARGE_DIMENSION:
            reason = f"they need large n, and are checked from n = {LARGE_DIMENSION} on"
            findings.skips.append(Skip(self.instance, "the bounds of Lemmas 5.10 and 5.11", reason))
        return row

    def answer_files(self) -> dict[str, Answer]:
        contacts, count = self.contacts, len(self.points)
        ellipsoid: dict[str, Any] = {"centre": self._centre_in_decimals()}
        for index, axis in enumerate(self.ellipsoid.transform.to_float()):
            ellipsoid[f"axis_{index}"] = axis
        return {
            "contacts.csv": self.names.table(
                contacts.rows,
                john_weight=np.bincount(contacts.rows, contacts.john_weights, count),
                weight=np.bincount(contacts.kept, contacts.weights, count),
            ),
            "ellipsoid.csv": {"column": self.column_names, **ellipsoid}
            if self.column_names
            else ellipsoid,
        }

    def with_answers(self, files: AnswerFiles) -> Self:
        """The ellipsoid's numbers are taken exactly as they are written, in decimal."""
        table = files.table("contacts.csv")
        order = np.argsort(self.names.rows_in(table))
        rows, weights = self.names.rows_in(table)[order], table.numbers("weight", float)[order]
        john_weights = table.numbers("john_weight", float)[order]
        contacts = Contacts(rows, john_weights, rows[weights != 0], weights[weights != 0])

        table = files.table("ellipsoid.csv")
        if len(table.cells) != self.points.shape[1]:
            raise InputError(
                "ellipsoid.csv is damaged or cut short: it needs a line for each column"
            )
        order = np.arange(len(table.cells))
        if self.column_names and sorted(table.column("column")) == sorted(self.column_names):
            # Lines may have been sorted. Those with equal names stay in their order.
            order[np.argsort(self.column_names, kind="stable")] = np.argsort(
                table.column("column"), kind="stable"
            )
        count = sum(name.startswith("axis_") for name in table.cells)
        axes = [table.numbers(f"axis_{index}", Decimal)[order] for index in range(count)]
        centre = table.numbers("centre", Decimal)[order]
        ellipsoid = Ellipsoid(ExactArray.of(centre), ExactArray.of(np.array(axes)))
        return replace(self, contacts=contacts, ellipsoid=ellipsoid)

    def _centre_in_decimals(self) -> list[Decimal]:
        """A float's digits, and more for a small set that lies far from the origin."""
        centre, points, decimals = self.ellipsoid.centre, self.points, []
        widths = points.real.max(axis=0) - points.real.min(axis=0)
        for numerator, width, size in zip(
            centre.real, widths, abs(points.real).max(axis=0), strict=True
        ):
            extra = len(str(size // width)) if width else len(str(size))
            context = Context(prec=_FLOAT_DIGITS + extra)
            decimals.append(context.divide(Decimal(numerator), Decimal(centre.denominator)))
        return decimals


WITNESSES = [ContactPoints, JohnSteps]
