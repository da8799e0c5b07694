"""A table of numbers and categories, with its rows' parts."""

from collections import UserDict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from harness.formats.answers import STRAY, Answer, AnswerFiles, RowNames, by_row
from harness.formats.cells import is_missing
from harness.formats.mixed_table import NUMBER, Column, distinct_names
from harness.topics.partitions import claims
from harness.topics.partitions.balance_checks import (
    Level,
    Moments,
    Norms,
    Numbers,
    count_levels,
    counted_columns,
    prove_norms,
    split_groups,
)
from harness.topics.partitions.partition_checks import check_labels
from harness.verify import bounds
from harness.verify.bounds import Quantity
from harness.witness import Corruption, Findings, Witness

GROUP = "group"


@dataclass(frozen=True)
class Balance:
    """`moments` and `norms` leave the dominant rows out. If there are any, the others do not."""

    sizes: list[int]
    levels: list[Level]
    moments: dict[str, Moments]
    moments_of_all: dict[str, Moments]
    norms: Norms | None = None
    norms_of_all: Norms | None = None


class _Unpacked(UserDict[str, Any]):
    """A table that unpacks each column's cells only while they are needed."""

    def __getitem__(self, name: str) -> Any:
        column = self.data[name]
        return column.cells if isinstance(column, Column) else column


def group_codes(columns: list[Column]) -> np.ndarray:
    """From 0. A row with no group is one of its own."""
    cells = next((column.cells for column in columns if column.role == GROUP), None)
    if cells is None:
        return np.arange(len(columns[0].cells))
    known: dict[str | int, int] = {}
    keys = [row if is_missing(cell) else cell for row, cell in enumerate(cells)]
    return np.array([known.setdefault(key, len(known)) for key in keys])


def _sorted_by(name: str, witness: "BalancedTable") -> "BalancedTable":
    """Parts of the same sizes, but with the rows dealt out in the order of one column."""
    column = next(each for each in witness.columns if each.name == name)
    keys = column.numbers()[0] if column.role == NUMBER else np.array(column.cells)
    labels = np.empty(len(keys), dtype=int)
    labels[np.argsort(keys, kind="stable")] = sorted(witness.labels)
    return replace(witness, labels=labels.tolist())


def _corruptions() -> list[Corruption]:
    changes = {
        "category_counts": ("the parts follow the sites", lambda w: _sorted_by("site", w)),
        "mean_gap": ("the young are in one part", lambda w: _sorted_by("age", w)),
        "deviation_gap": ("the rich are in one part", lambda w: _sorted_by("income", w)),
        "part_sizes": (
            "all rows are in one part",
            lambda w: replace(w, labels=[0] * len(w.labels)),
        ),
    }
    of_rows = [
        Corruption(
            description=words, change=change, violates=claim, experiment="balance", instance="trial"
        )
        for claim, (words, change) in changes.items()
    ]
    of_groups = Corruption(
        description="households are split by age",
        change=lambda w: _sorted_by("age", w),
        violates="groups_together",
        experiment="balance",
        instance="households",
    )
    # The bound on norms says something only if no row has a large leverage.
    of_even_rows = Corruption(
        description="the small values are in one part",
        change=lambda w: _sorted_by("0", w),
        violates="share_excess",
        experiment="balance",
        instance="uniform.npy",
        make_input=lambda rng: rng.integers(100, size=(200, 1)),
    )
    return [*of_rows, of_groups, of_even_rows]


@dataclass(frozen=True, eq=False, kw_only=True)
class BalancedTable(Witness[Balance | None]):
    """A column with the role `GROUP` keeps rows together. `dominant` counts the rows from 0.

    `count_error`, `mean_gap` and `deviation_gap` are the bounds that the search states.
    """

    kind = "balanced_table"
    answer_fields = ("labels",)
    corruptions = _corruptions()

    columns: list[Column]
    shares: list[Fraction]
    labels: list[int]
    dominant: list[int]
    count_error: Fraction
    mean_gap: Fraction
    deviation_gap: Fraction
    names: RowNames = field(default_factory=RowNames)

    def check(self, findings: Findings) -> Balance | None:
        count, parts = len(self.columns[0].cells), len(self.shares)
        findings.checks.append(check_labels(self.instance, self.labels, count, parts))
        if findings.checks[-1].verdict != "holds":
            return None
        labels, groups = np.array(self.labels), group_codes(self.columns)
        members = [np.flatnonzero(labels == part) for part in range(parts)]
        ordinary = [np.setdiff1d(rows, self.dominant) for rows in members]
        with findings.stage("counting and averaging"):
            numbers = [Numbers.of(column) for column in self.columns if column.role == NUMBER]
            balance = Balance(
                [len(rows) for rows in members],
                self._levels(numbers),
                {each.column.name: each.moments(ordinary) for each in numbers},
                {each.column.name: each.moments(members) for each in numbers if self.dominant},
            )
            self._judge(findings, balance, groups)
        if not numbers:
            return balance
        may_skip = findings.unless_too_large(self.instance, "the proof of the norms")
        with findings.stage("proving the norms"), may_skip:
            norms = prove_norms(numbers, ordinary, groups)
            self._judge_norms(findings, norms)
            of_all = prove_norms(numbers, members, groups) if self.dominant else None
            balance = replace(balance, norms=norms, norms_of_all=of_all)
        return balance

    def _levels(self, numbers: list[Numbers]) -> list[Level]:
        return [
            level
            for name, cells in counted_columns(self.columns, numbers).items()
            for level in count_levels(name, cells, self.labels, len(self.shares))
        ]

    def _judge(self, findings: Findings, balance: Balance, groups: np.ndarray) -> None:
        name, checks = self.instance, findings.checks
        size_error = Level("", "", balance.sizes).error(self.shares)
        largest = {claims.LARGEST_GROUP: int(np.bincount(groups).max())}
        checks.append(claims.PART_SIZES.judge(name, size_error, largest))
        if any(column.role == GROUP for column in self.columns):
            apart = split_groups(groups, np.array(self.labels))
            checks.append(claims.GROUPS_TOGETHER.judge(name, apart))
        if balance.levels:
            error = max(level.error(self.shares) for level in balance.levels)
            checks.append(
                claims.CATEGORY_COUNTS.judge(name, error, {claims.STATED: self.count_error})
            )
        if moments := balance.moments.values():
            means = bounds.largest(each.mean_gap for each in moments)
            deviations = bounds.largest(each.deviation_gap for each in moments)
            checks.append(claims.MEAN_GAP.judge(name, means, {claims.STATED: self.mean_gap}))
            checks.append(
                claims.DEVIATION_GAP.judge(name, deviations, {claims.STATED: self.deviation_gap})
            )

    def _judge_norms(self, findings: Findings, norms: Norms) -> None:
        values: dict[object, Quantity] = {
            bounds.delta: norms.delta,
            bounds.r: len(self.shares),
            claims.LARGEST_SHARE: max(self.shares),
        }
        excess, trivial = norms.excess(self.shares), 1 - min(self.shares)
        findings.checks.append(
            claims.SHARE_EXCESS.judge(self.instance, excess, values, trivial=trivial)
        )

    def answer_files(self) -> dict[str, Answer]:
        labels, rows = np.array(self.labels), np.arange(len(self.labels))
        is_dominant = np.isin(rows, self.dominant).astype(int)
        # If the user has a column `part` already, that one is renamed.
        _, *names = distinct_names(["part", *(column.name for column in self.columns)])
        columns = dict(zip(names, self.columns, strict=True))
        return {
            "table.csv": _Unpacked(columns | {"part": labels}),
            "partition.csv": self.names.table(rows, part=labels, dominant=is_dominant),
        }

    def with_answers(self, files: AnswerFiles) -> Self:
        table, count = files.table("partition.csv"), len(self.columns[0].cells)
        labels = by_row(self.names.rows_in(table), table.numbers("part", int), count, STRAY)
        return replace(self, labels=labels.tolist())
