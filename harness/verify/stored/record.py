"""What a witness is checked with, besides itself."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from harness.verify.checks import Check, Claim
from harness.verify.statistics import Confidence

Witness = Mapping[str, Any]


@dataclass(frozen=True)
class Record:
    """The run's precision and settings, the instance and claim of each check that it made, how
    many of those were statistical, and all its witnesses.
    """

    precision: int
    settings: Mapping[str, Any]
    made: Collection[tuple[str, str]]
    statistical: int
    witnesses: Sequence[Witness]

    def includes(self, instance: str, claim: Claim) -> bool:
        """For work that the run may have skipped."""
        return (instance, claim.name) in self.made

    def confidence(self) -> Confidence:
        return Confidence(self.statistical)

    def of_kind(self, kind: str) -> list[Witness]:
        return [witness for witness in self.witnesses if witness["kind"] == kind]


Checker = Callable[[Witness, Record], Iterator[Check]]
