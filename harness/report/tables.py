"""Checks, measurements and results as rows, and values as text."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

import mpmath
import pandas as pd

from harness.console import printable
from harness.formats.stored_run import CHECK_COLUMNS, MEASUREMENT_COLUMNS
from harness.results import Results, Rows, Skip
from harness.verify.checks import Check, Claim
from harness.verify.measurements import Measure, Measurement
from harness.verify.spectral import UNBOUNDED
from polynomials import Root
from polynomials.exact.scalars import to_mpf

SEVERITY = {"violated": 0, "undecided": 1, "holds": 2}


@dataclass(frozen=True)
class ClaimSummary:
    claim: Claim
    checks: list[Check]
    experiment: str

    @property
    def anchor(self) -> str:
        return f"{self.experiment}.{self.claim.name}".lstrip(".")

    @property
    def worst(self) -> Check:
        """A failure if there is one, or else the tightest check that is not vacuous."""
        return min(self.checks, key=lambda c: (SEVERITY[c.verdict], c.vacuous, c.slack))

    @property
    def is_exact(self) -> bool:
        return is_exact(self.worst)

    @property
    def least_power(self) -> float | None:
        return min((check.power for check in self.checks if check.power is not None), default=None)

    @property
    def evidence(self) -> str:
        power = "" if self.least_power is None else f", power {self.least_power:.0%}"
        return self.claim.evidence + power


@dataclass(frozen=True)
class MeasureSummary:
    measure: Measure
    measurements: list[Measurement]
    experiment: str

    @property
    def anchor(self) -> str:
        return f"{self.experiment}.{self.measure.name}".lstrip(".")

    @property
    def least(self) -> Fraction:
        return min(each.value for each in self.measurements)

    @property
    def greatest(self) -> Fraction:
        return max(each.value for each in self.measurements)


@dataclass(frozen=True, eq=False)
class Frames:
    """checks.csv and measurements.csv, as text. Their rows are in the order of the results'."""

    checks: pd.DataFrame
    measurements: pd.DataFrame

    @classmethod
    def of(cls, experiment: str, results: Results) -> "Frames":
        return cls(
            checks_table(experiment, results.checks),
            _measurements_table(experiment, results.measurements),
        )


def is_exact(check: Check) -> bool:
    """Whether it is proved with no error at all, which would otherwise read 0 <= 0."""
    is_proved = check.verdict == "holds" and check.claim.evidence == "proved"
    return is_proved and check.measured == check.bound == 0


def summarise(checks: list[Check]) -> list[ClaimSummary]:
    """One summary a claim, those that fail first."""
    grouped: dict[tuple[str, ...], list[Check]] = {}
    for check in checks:
        claim = check.claim
        key = check.experiment, claim.name, claim.relation, claim.evidence
        grouped.setdefault(key, []).append(check)
    summaries = [ClaimSummary(group[0].claim, group, key[0]) for key, group in grouped.items()]
    return sorted(summaries, key=lambda summary: SEVERITY[summary.worst.verdict])


def summarise_measurements(measurements: Sequence[Measurement]) -> list[MeasureSummary]:
    """One summary for each measure and kind of evidence."""
    grouped: dict[tuple[str, ...], list[Measurement]] = {}
    for each in measurements:
        key = each.experiment, each.measure.name, each.measure.evidence
        grouped.setdefault(key, []).append(each)
    return [MeasureSummary(group[0].measure, group, key[0]) for key, group in grouped.items()]


def headline(results: Results) -> str:
    sentences = []
    if results.checks or results.is_empty:
        sentences.append(_verdicts(results))
    if total := len(results.measurements):
        counts = _by_evidence(each.measure.evidence for each in results.measurements)
        sentences.append(f"{total:,} measurement{'s' * (total > 1)} ({counts}), with no verdict.")
    if (count := results.regressions) is not None:
        worse = f"{count:,} {'thing is' if count == 1 else 'things are'}" if count else "Nothing is"
        sentences.append(f"{worse} worse than in the baseline.")
    return " ".join(sentences)


def _by_evidence(kinds: Iterable[str]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in Counter(kinds).most_common())


def _verdicts(results: Results) -> str:
    total = len(results.checks)
    failed = sum(check.verdict != "holds" for check in results.checks)
    if failed or not total:
        return f"{failed:,} of {total:,} checks do not hold." if total else "Nothing was checked."
    vacuous = sum(check.vacuous for check in results.checks)
    counts = _by_evidence(check.claim.evidence for check in results.checks)
    ending = f" {vacuous:,} of them {'is' if vacuous == 1 else 'are'} vacuous." if vacuous else ""
    return f"All {total:,} checks hold ({counts}).{ending}"


def skip_lines(skips: list[Skip]) -> list[str]:
    """One sentence for each piece of work and reason, naming its instances."""
    grouped: dict[tuple[str, str], list[str]] = {}
    for skip in skips:
        grouped.setdefault((skip.work, skip.reason), []).append(skip.instance)
    lines = []
    for (work, reason), names in grouped.items():
        more = f" and {len(names) - 3} more in tables/skipped.csv" if len(names) > 3 else ""
        lines.append(f"Skipped {work}, on {', '.join(names[:3])}{more}: {reason}.")
    return lines


def checks_table(experiment: str, checks: list[Check]) -> pd.DataFrame:
    return as_frame(
        [
            {
                "experiment": check.experiment or experiment,
                "instance": check.instance,
                "claim": check.claim.name,
                "source": check.claim.source,
                "measured": check.measured,
                "relation": check.claim.relation,
                "bound": check.bound,
                "verdict": check.verdict,
                "evidence": check.claim.evidence,
                "vacuous": check.vacuous,
                **({} if check.power is None else {"power": round(check.power, 4)}),
            }
            for check in checks
        ],
        CHECK_COLUMNS,
    )


def _measurements_table(experiment: str, measurements: Sequence[Measurement]) -> pd.DataFrame:
    rows = [
        {
            "experiment": each.experiment or experiment,
            "instance": each.instance,
            "measure": each.measure.name,
            "source": each.measure.source,
            "lower": each.lower,
            "upper": each.upper,
            "better": each.measure.better,
            "evidence": each.measure.evidence,
        }
        for each in measurements
    ]
    return as_frame(rows, MEASUREMENT_COLUMNS)


def all_tables(results: Results, *, for_reading: bool = False) -> dict[str, Rows]:
    """For reading, the summary says "exact" in place of 0 <= 0. Otherwise numbers stay numbers."""
    exact = {"measured": "exact", "relation": None, "bound": None}
    summary = [
        {
            **({"experiment": each.experiment} if each.experiment else {}),
            "claim": each.claim.name,
            "checks": len(each.checks),
            "measured": each.worst.measured,
            "relation": each.claim.relation,
            "bound": each.worst.bound,
            "verdict": each.worst.verdict,
            "evidence": each.claim.evidence,
            "source": each.claim.source,
        }
        | (exact if for_reading and each.is_exact else {})
        for each in summarise(results.checks)
    ]
    every = {"summary": summary, "skipped": [asdict(skip) for skip in results.skips]}
    return {name: rows for name, rows in (every | results.tables).items() if rows}


def columns_of(rows: Rows) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def as_frame(rows: Rows, columns_if_empty: Sequence[str] = ()) -> pd.DataFrame:
    """Cells as text. Roots keep all their digits, and other numbers get 17."""
    columns = columns_of(rows) or list(columns_if_empty)
    cells = [[row.get(column) for column in columns] for row in rows]
    text = [[str(c) if isinstance(c, Root) else as_text(c, 17) for c in row] for row in cells]
    return pd.DataFrame(text, columns=columns)


def has_numbers(rows: Rows, column: str) -> bool:
    return any(is_number(row.get(column)) for row in rows)


def is_number(value: Any) -> bool:
    kinds = int | float | Fraction | Root | mpmath.mpf
    return isinstance(value, kinds) and not isinstance(value, bool)


def as_text(value: Any, digits: int = 6) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if not is_number(value):
        return printable(str(value))
    if (
        isinstance(value, int | Fraction)
        and value.denominator == 1
        and abs(value.numerator) < 10**15
    ):
        return str(value)
    if isinstance(value, Fraction | float) and value >= UNBOUNDED:
        return "inf"
    if isinstance(value, Fraction):
        value = to_mpf(value, 4 * digits + 16)
    elif isinstance(value, float):
        digits = min(digits, 15)
    return str(mpmath.nstr(mpmath.mpmathify(getattr(value, "value", value)), digits))


def rounded(value: Fraction, direction: int, *, decimals: int = 4) -> str:
    """Up for direction 1 and down for -1, so that a proved bound stays one."""
    to_whole = math.ceil if direction > 0 else math.floor
    whole, rest = divmod(to_whole(value * 10**decimals), 10**decimals)
    return f"{whole}.{rest:0{decimals}}"
