"""The balance table, the Love plot and the sentences of a balanced split."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from harness.formats.table import counted
from harness.report.tables import as_text, rounded
from harness.results import Opening, Panel, Plot, Results, Series
from harness.topics.partitions.balance_checks import NO_HOLE, Level, Moments, Norms
from harness.topics.partitions.balance_witness import Balance, BalancedTable
from harness.verify import bounds

# The most that the report's table and plot show. The files in tables/ have everything.
PARTS_SHOWN, LEVELS_SHOWN, COLUMNS_SHOWN = 10, 12, 30
_NAMED, _SPLITS_DRAWN = 10, 40


@dataclass(frozen=True)
class Chance:
    """Of random splits: `gaps[split, mean or deviation, column]`, and errors of counts."""

    gaps: np.ndarray
    counts: dict[str, np.ndarray]


def add_balance(results: Results, witness: BalancedTable, balance: Balance, chance: Chance) -> None:
    medians = dict(zip(balance.moments, np.median(chance.gaps, axis=0).T.tolist(), strict=True))
    _add_full_tables(results, witness, balance, medians)
    _add_balance_table(results, witness, balance, medians)
    results.notes += _in_words(witness, balance, medians)
    plot = _love_plot(witness, balance, chance)
    results.plots += [plot] if plot.panels else []
    if witness.is_input:
        facts, files = _facts(witness, balance), list(witness.answer_files())
        results.opening = Opening(facts, files, [plot.name], ["balance"])


def _add_full_tables(
    results: Results, witness: BalancedTable, balance: Balance, medians: dict[str, list[float]]
) -> None:
    name = witness.instance
    for level in balance.levels:
        counts = {f"part_{part}": count for part, count in enumerate(level.counts)}
        results.add_row("counts", instance=name, column=level.column, label=level.value, **counts)
    for rows, by_column in ("ordinary", balance.moments), ("all", balance.moments_of_all):
        for column, moments in by_column.items():
            cells: dict[str, Any] = {"instance": name, "column": column, "rows": rows}
            cells |= {
                "mean_gap": moments.mean_gap.upper,
                "deviation_gap": moments.deviation_gap.upper,
            }
            if rows == "ordinary":
                cells["random_mean_gap"], cells["random_deviation_gap"] = medians[column]
            for part, (mean, deviation) in enumerate(_by_part(moments)):
                cells |= {f"mean_{part}": mean, f"deviation_{part}": deviation}
            results.add_row("moments", **cells)
    for rows, norms in ("ordinary", balance.norms), ("all", balance.norms_of_all):
        for part, ends in enumerate(norms.parts if norms else []):
            cells = {"least": ends.least.lower, "norm": min(ends.largest.upper, Fraction(1))}
            share = witness.shares[part]
            results.add_row("parts", instance=name, rows=rows, part=part, share=share, **cells)


def _add_balance_table(
    results: Results, witness: BalancedTable, balance: Balance, medians: dict[str, list[float]]
) -> None:
    def add(column: str, what: str, values: Sequence[Any], **gaps: Any) -> None:
        lead = {} if witness.is_input else {"instance": witness.instance}
        shown = {f"part_{part}": value for part, value in enumerate(values[:PARTS_SHOWN])}
        results.add_row("balance", **lead, column=column, label=what, **shown, **gaps)

    add("", "rows", balance.sizes)
    for levels in islice(_by_column(balance.levels).values(), COLUMNS_SHOWN):
        for level in levels[:LEVELS_SHOWN]:
            if level.value != NO_HOLE:
                add(level.column, level.value, level.counts)
    for column, moments in islice(balance.moments.items(), COLUMNS_SHOWN):
        means, deviations = zip(*_by_part(moments), strict=True)
        gaps = moments.mean_gap.upper, moments.deviation_gap.upper
        for at, (what, values) in enumerate([("mean", means), ("deviation", deviations)]):
            gap = float(rounded(gaps[at], 1))
            add(column, what, values, gap=gap, at_random=round(medians[column][at], 4))
    results.shown["balance"] = (
        "Each part's counts, means and standard deviations, all proved. A gap is the largest "
        "difference between two parts, in the column's standard deviations; beside it is the "
        "median of random splits, which is simulated. Means and deviations leave out holes and "
        f"dominant rows. This shows up to {PARTS_SHOWN} parts, {COLUMNS_SHOWN} columns of each "
        f"kind and {LEVELS_SHOWN} values of a category; "
        "tables/counts.csv and tables/moments.csv have all."
    )


def _by_part(moments: Moments) -> list[tuple[Fraction | None, Fraction | None]]:
    deviations = [None if each is None else bounds.root(each).upper for each in moments.variances]
    return list(zip(moments.means, deviations, strict=True))


def _facts(witness: BalancedTable, balance: Balance) -> dict[str, str]:
    least, most = min(balance.sizes), max(balance.sizes)
    facts = {
        "Parts": f"{len(balance.sizes):,}",
        "Rows in each": f"{least:,} to {most:,}" if least < most else f"{most:,}",
    }
    if balance.levels:
        error = max(level.error(witness.shares) for level in balance.levels)
        facts["Counts off their share by"] = f"\u2264 {rounded(error, 1, decimals=2)}"
    if balance.moments:
        gap = max(each.mean_gap.upper for each in balance.moments.values())
        facts["Means apart by"] = f"\u2264 {rounded(gap, 1)} sd"
        facts["Dominant rows"] = f"{len(witness.dominant):,}"
    return facts


def _in_words(
    witness: BalancedTable, balance: Balance, medians: dict[str, list[float]]
) -> list[str]:
    facts = _facts(witness, balance)
    sentences = [
        f"{witness.instance}: made {facts['Parts']} parts of {facts['Rows in each']} rows."
    ]
    if balance.levels:
        error = max(level.error(witness.shares) for level in balance.levels)
        sentences.append(
            "Every category's count is its share, rounded up or down."
            if error < 1
            else f"No category's count is off its share by more than {as_text(error, 3)}."
        )
    if balance.moments:
        gap = max(each.mean_gap.upper for each in balance.moments.values())
        sentences.append(f"No two means differ by more than {rounded(gap, 1)} deviations.")
        behind = [
            column
            for column, each in balance.moments.items()
            if each.mean_gap.lower > medians[column][0] + 1e-9
            or each.deviation_gap.lower > medians[column][1] + 1e-9
        ]
        sentences.append(
            f"A random split's median is better on {_listed(behind)}."
            if behind
            else "No column's means or deviations differ more than a random split's median."
        )
    notes = [" ".join(sentences)]
    if balance.norms:
        notes.append(f"Proved: {_holdings(balance.norms, witness.shares)}.")
    if witness.dominant:
        rows = _listed([witness.names.number(row) for row in witness.dominant])
        note = (
            f"{counted(len(witness.dominant), 'row')} dominate{'s' * (len(witness.dominant) == 1)}"
            f", counted from 0: {rows}. Look for mistakes there. Such rows are spread out, and the "
            "figures above are for the others."
        )
        if balance.norms_of_all:
            note += f" With them, {_holdings(balance.norms_of_all, witness.shares)}."
        notes.append(note)
    return notes


def _holdings(norms: Norms, shares: list[Fraction]) -> str:
    pairs = list(zip(norms.parts, shares, strict=True))
    least = min(part.least.lower / share for part, share in pairs)
    most = max(min(part.largest.upper, Fraction(1)) / share for part, share in pairs)
    return (
        f"each part holds between {rounded(least, -1)} and {rounded(most, 1)} times its share of "
        "every direction of the numbers"
    )


def _listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - _NAMED:,} more" if len(items) > _NAMED else ""
    return ", ".join(map(repr, items[:_NAMED])) + more


def _love_plot(witness: BalancedTable, balance: Balance, chance: Chance) -> Plot:
    names, panels = list(balance.moments), []
    gaps = np.array(
        [[float(m.mean_gap.upper), float(m.deviation_gap.upper)] for m in balance.moments.values()]
    ).reshape(-1, 2)
    drawn = np.sort(np.argsort(-gaps.max(axis=1), kind="stable")[:COLUMNS_SHOWN])
    for at, title in enumerate(["Means", "Standard deviations"] if names else []):
        ours, theirs = gaps[drawn, at], chance.gaps[:, at, drawn]
        label = "gap, in standard deviations"
        panels.append(_love_panel(title, label, [names[line] for line in drawn], ours, theirs))
    if balance.levels:
        panels.append(_counts_panel(witness, balance, chance.counts))
    caption = (
        f"{witness.instance}: how far the parts are apart in each column, beside random splits. "
        f"Of more than {COLUMNS_SHOWN} columns, the least balanced are drawn."
    )
    return Plot("love" if witness.is_input else f"love_{witness.instance}", None, caption, panels)


def _counts_panel(
    witness: BalancedTable, balance: Balance, at_random: dict[str, np.ndarray]
) -> Panel:
    errors = {
        column: float(max(level.error(witness.shares) for level in levels))
        for column, levels in _by_column(balance.levels).items()
    }
    names = sorted(errors, key=lambda column: -errors[column])[:COLUMNS_SHOWN]
    ours = np.array([errors[name] for name in names])
    theirs = np.column_stack([at_random[name] for name in names])
    of_holes = {level.column for level in balance.levels if level.value == NO_HOLE}
    titles = [f"holes: {name}" if name in of_holes else name for name in names]
    return _love_panel("Counts", "rows off a part's share", titles, ours, theirs)


def _by_column(levels: list[Level]) -> dict[str, list[Level]]:
    by_column: dict[str, list[Level]] = {}
    for level in levels:
        by_column.setdefault(level.column, []).append(level)
    return by_column


def _love_panel(
    title: str, x_label: str, names: list[str], ours: np.ndarray, theirs: np.ndarray
) -> Panel:
    lines, drawn = np.arange(len(names)), theirs[:_SPLITS_DRAWN]
    series = [
        Series("random splits", drawn.ravel(), np.tile(lines, len(drawn)), "dots"),
        Series("this split", ours, lines, "points"),
        Series("median at random", np.median(theirs, axis=0), lines, "points"),
    ]
    return Panel(title, x_label, "", series, y_names=names)
