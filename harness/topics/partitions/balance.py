"""Parts of a table that look alike: trial arms, batches or validation folds.

A search balances the counts of every category, and the means and covariances of the numbers. Rows
that outweigh the rest are named and spread out. The counts, the means, the deviations and the
norms are then proved, from the table's own text and the answer's files.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING
from decimal import Context as Digits
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import algorithms
from algorithms.partitions.balanced.gaps import Gaps, count_error, random_labels
from algorithms.partitions.balanced.shares import MAX_PARTS, shares_of
from harness.context import Context
from harness.errors import as_input_error, require_between
from harness.formats.answers import RowNames
from harness.formats.mixed_table import CATEGORY, NUMBER, Column, MixedTable, read_mixed_table
from harness.formats.table import TableOptions, position_of
from harness.topics.partitions.balance_checks import Numbers, counted_columns
from harness.topics.partitions.balance_figures import Chance, add_balance
from harness.topics.partitions.balance_witness import GROUP, BalancedTable, group_codes
from harness.topics.partitions.instances import survey_table, trial_table

READS_INPUT = True
_STATED_DIGITS = Digits(prec=3, rounding=ROUND_CEILING)
# What a gap in floating point may lack: a deviation near zero keeps only half its digits.
_FLOAT_ERROR = 1e-7


@dataclass
class Settings:
    parts: int
    sizes: Any
    groups: Any
    categories: list[Any]
    count: int
    read: TableOptions

    def __post_init__(self) -> None:
        require_between("experiment.parts", self.parts, 2, MAX_PARTS)
        require_between("experiment.count", self.count, 20, 200_000)
        with as_input_error("experiment.sizes"):
            self.shares()

    def shares(self) -> list[Fraction]:
        return shares_of(self.parts if self.sizes is None else self.sizes)


def run(settings: Settings, context: Context) -> Iterator[BalancedTable]:
    tables = _users_table(settings, context) if context.source else _generated(settings, context)
    for name, table in tables:
        witness, chance = split_table(name, table, settings.shares(), context)
        witness = replace(witness, is_input=context.source is not None)
        yield witness
        if balance := context.measured(witness):
            add_balance(context.results, witness, balance, chance)


def _users_table(settings: Settings, context: Context) -> Iterator[tuple[str, MixedTable]]:
    as_text = [*settings.categories, *([] if settings.groups is None else [settings.groups])]
    remedy = ", or name it in experiment.categories"
    name, table = context.read(
        partial(read_mixed_table, categories=as_text, remedy=remedy), settings.read
    )
    yield name, table if settings.groups is None else _grouped_by(settings.groups, table)


def _generated(settings: Settings, context: Context) -> Iterator[tuple[str, MixedTable]]:
    for name in "trial", "one_typo", "households":
        table = trial_table(settings.count, context.rng(name), has_typo=name == "one_typo")
        yield name, _grouped_by("household", table) if name == "households" else table
    # The tables above have a long tail of incomes, which makes the bound on norms vacuous.
    yield "survey", survey_table(settings.count, context.rng("survey"))


def _grouped_by(key: Any, table: MixedTable) -> MixedTable:
    columns = list(table.columns)
    at = position_of(key, [column.name for column in columns])
    columns[at] = replace(columns[at], role=GROUP)
    return replace(table, columns=columns)


def split_table(
    name: str, table: MixedTable, shares: list[Fraction], context: Context
) -> tuple[BalancedTable, Chance]:
    """The split, and random ones to set beside it."""
    with context.stage(name, "splitting") as progress, as_input_error(name):
        floats, counted = _for_the_search(table.columns)
        groups = group_codes(table.columns)
        data: dict[str, Any] = {
            each.name: each.cells for each in table.columns if each.role == CATEGORY
        }
        split = algorithms.balanced_split(
            (data | floats) or np.zeros(len(groups)),
            shares,
            groups,
            context.rng(name),
            progress=progress,
        )
    witness = BalancedTable(
        instance=name,
        columns=table.columns,
        shares=shares,
        labels=split.labels.tolist(),
        dominant=split.dominant.tolist(),
        count_error=_rounded_up(split.count_error),
        mean_gap=_rounded_up(split.mean_gap),
        deviation_gap=_rounded_up(split.deviation_gap),
        names=RowNames(numbers=table.row_numbers),
    )
    with context.stage(name, "comparing"):
        for values in floats.values():
            values[split.dominant] = np.nan
        shuffled = random_labels(split.labels, groups, context.rng("at random"))
        return witness, _chance(
            shuffled, Gaps(list(floats.values()), len(groups), len(shares)), counted, shares
        )


def _chance(
    splits: Iterator[np.ndarray], gaps: Gaps, counted: dict[str, list[str]], shares: list[Fraction]
) -> Chance:
    codes = [pd.factorize(np.array(cells, dtype=object))[0] for cells in counted.values()]
    fractions, found, errors = np.array(shares, dtype=float), [], []
    for labels in splits:
        found.append(gaps.of(labels))
        errors.append([count_error(each, labels, fractions) for each in codes])
    return Chance(np.array(found), dict(zip(counted, np.array(errors).T, strict=True)))


def _for_the_search(columns: list[Column]) -> tuple[dict[str, np.ndarray], dict[str, list[str]]]:
    """The numbers as floats, and the cells of what is counted."""
    numbers = [Numbers.of(column) for column in columns if column.role == NUMBER]
    return {each.column.name: _floats(each) for each in numbers}, counted_columns(columns, numbers)


def _floats(numbers: Numbers) -> np.ndarray:
    """Shifted and scaled before they are rounded, which changes no gap."""
    floats = np.full(len(numbers.is_present), np.nan)
    if len(present := numbers.numerators[numbers.is_present]):
        offsets = present - sorted(present)[len(present) // 2]
        floats[numbers.is_present] = offsets / max(abs(offsets).max(), 1)
    return floats


def _rounded_up(value: float) -> Fraction:
    return Fraction(_STATED_DIGITS.create_decimal_from_float(value + _FLOAT_ERROR))
