"""An orthogonal projection with a small diagonal, and its paving by two diagonal projections."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from harness.topics.partitions import claims
from harness.topics.partitions.partition_checks import check_labels
from harness.verify import bounds
from harness.verify.checks import Check
from harness.verify.pencils import exact_norm
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray


@dataclass(frozen=True, eq=False, kw_only=True)
class PavedProjection(Witness[Check | None]):
    """The diagonal projection Q_j keeps the indices whose label is j.

    The check gives the verdict on the norms, if the projection and the labels are valid.
    """

    kind = "paved_projection"
    corruptions = (
        Corruption(
            description="one block is the whole projection",
            change=lambda w: replace(w, labels=[0] * len(w.labels)),
            violates="projection_paving",
            experiment="paving",
            instance="projection_real_rank2",
        ),
        Corruption(
            description="the projection is halved",
            change=lambda w: replace(w, projection=w.projection.scaled(Fraction(1, 2))),
            violates="is_flat_projection",
            experiment="paving",
            instance="projection_real_rank2",
        ),
    )

    projection: ExactArray
    labels: list[int]

    def check(self, findings: Findings) -> Check | None:
        name, projection = self.instance, self.projection
        with findings.stage("proving the norms"):
            # P* P = P says both that P is Hermitian and that it is its own square.
            faults = int(np.count_nonzero((projection.gram() - projection).moduli()))
            faults += sum(entry > claims.WEAVER_DELTA for entry in projection.diagonal())
            valid = [
                claims.FLAT_PROJECTION.judge(name, faults),
                check_labels(name, self.labels, len(projection), 2),
            ]
            findings.checks += valid
            if any(check.verdict != "holds" for check in valid):
                return None
            members = (np.flatnonzero(np.array(self.labels) == part) for part in set(self.labels))
            norm = bounds.largest(exact_norm(projection[np.ix_(each, each)]) for each in members)
        # A block's norm is at most its trace, so at rank one any even split would do.
        trivial = min(Fraction(1), (len(projection) + 1) // 2 * max(projection.diagonal()))
        findings.checks.append(claims.PROJECTION_PAVING.judge(name, norm, trivial=trivial))
        return findings.checks[-1]
