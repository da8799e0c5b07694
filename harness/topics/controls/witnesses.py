"""The witness of a misstatement. Its counterexample is fixed, so its name is all that is stored."""

from dataclasses import dataclass

from harness.topics.controls.misstatements import MISSTATEMENTS
from harness.witness import Findings, Witness


@dataclass(frozen=True, eq=False, kw_only=True)
class Misstated(Witness[None]):
    kind = "misstatement"

    def check(self, findings: Findings) -> None:
        findings.checks += MISSTATEMENTS[self.instance].refute()


WITNESSES = [Misstated]
