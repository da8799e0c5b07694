"""The tables, sentences and plots of partitions and pavings."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.report.tables import rounded
from harness.results import Panel, Plot, Results, Rows, Series
from harness.topics.partitions import claims
from harness.topics.partitions.partition_checks import SplitNorms
from harness.topics.partitions.witnesses import Partition, ProvedSplit
from harness.verify import bounds

_HOW = {"interlacing": "descent", "potential": "search"}
_NAMED = 8


def add_partition(
    results: Results, partition: Partition, proved: ProvedSplit, rivals: dict[str, float]
) -> dict[str, Any]:
    """Gives its row. `rivals` may have the norms of a `random` split and of the `optimum`."""
    name, parts, norms, check = partition.instance, partition.parts, proved.norms, proved.check
    for part, (spectrum, norm) in enumerate(zip(norms.parts, norms.norms, strict=True)):
        cells = {"size": partition.labels.count(part), "least": spectrum.least.lower}
        results.add_row(
            "parts", instance=name, part=part, **cells, norm=norm.upper, bound=check.bound
        )
    row: dict[str, Any] = {
        "instance": name,
        "parts": parts,
        "method": partition.method,
        "delta": norms.delta.upper,
        "least": norms.least,
        "norm": check.measured,
        "bound": check.bound,
        "heaviest": partition.names.number(norms.heaviest_row),
        **rivals,
    }
    if rivals.get("random", 0) > 1 / parts + 1e-9:
        excess = float(check.measured - Fraction(1, parts))
        row["excess_ratio"] = excess / (rivals["random"] - 1 / parts)
    if "optimum" in rivals:
        row["gap"] = max(0.0, round(float(check.measured) - rivals["optimum"], 10))
    results.add_row("partitions", **row)
    results.shown["partitions"] = (
        "The proved least eigenvalue and largest norm of any part. The rest is numerical: the "
        "median norm of random splits, the ratio of the two excesses over 1/r, and for up to 20 "
        "rows the enumerated optimum, of any sizes, with the gap to it."
    )
    if check.verdict != "holds" and partition.method == "potential":
        results.notes.append(f"The search missed the theorem's bound on {name}.")
    if partition.is_input:
        results.shown["parts"] = "The proved extreme eigenvalues of each part."
        results.notes.append(_in_words(partition, norms, rivals))
        if check.bound >= 1 or proved.dominant:
            results.notes.append(_on_heavy_rows(partition, proved))
    return row


def _in_words(partition: Partition, norms: SplitNorms, rivals: dict[str, float]) -> str:
    sizes = np.bincount(partition.labels, minlength=partition.parts)
    spread = f"{sizes.min():,} to {sizes.max():,}" if np.ptp(sizes) else f"{sizes.min():,}"
    at_random = f" A random split gives about {rivals['random']:.3f}." if "random" in rivals else ""
    terms = "edges" if partition.vertex_names else "rows"
    best = f" The best of all gives {rivals['optimum']:.4f}." if "optimum" in rivals else ""
    return (
        f"Made {partition.parts} parts of {spread} {terms}, "
        f"by the {_HOW[partition.method]} (method={partition.method}). {_evidence(norms)}: each "
        f"holds {_between(norms)} of every direction, where {1 / partition.parts:.4g} is "
        f"perfect.{at_random}{best}"
    )


def _on_heavy_rows(partition: Partition, proved: ProvedSplit) -> str:
    terms, vertices = partition.terms, partition.vertex_names

    def name_of(index: int) -> str:
        if vertices and isinstance(terms, Edges):
            return f"{vertices.labels[terms.tails[index]]} - {vertices.labels[terms.heads[index]]}"
        return str(partition.names.number(index))

    opening, dominant = "The theorem's bound is vacuous here, because", proved.dominant
    if not dominant:
        heaviest = f"{'the edge' if vertices else 'row'} {name_of(proved.norms.heaviest_row)}"
        return f"{opening} {heaviest} alone has leverage {float(proved.norms.delta.upper):.3g}."
    more = f" and {len(dominant) - _NAMED:,} more" if len(dominant) > _NAMED else ""
    listed = f"{', '.join(map(name_of, dominant[:_NAMED]))}{more}"
    if not proved.all_have_leverage_one:
        reason = (
            f"Dominant rows, counted from 0: {listed}. Each outweighs a part's share of some "
            "direction, so look for mistakes there. They are spread out, and the rest are balanced "
            "among themselves."
        )
    else:
        reason = (
            f"{opening} of its {'bridges' if vertices else 'rows of leverage 1, counted from 0'}: "
            f"{listed}. Each has a direction of its own, which one part gets whole and the others "
            "lack."
        )
    if proved.rest is None:
        return reason
    return (
        f"{reason} {_evidence(proved.rest)} for the other {'edges' if vertices else 'rows'}: each "
        f"part holds {_between(proved.rest)}, and the largest leverage is "
        f"{float(proved.rest.delta.upper):.3g}."
    )


def _evidence(norms: SplitNorms) -> str:
    return "Proved" if norms.evidence == "proved" else "Estimated"


def _between(norms: SplitNorms) -> str:
    return f"between {rounded(norms.least, -1)} and {rounded(norms.largest.upper, 1)}"


def excess_plots(curve: Rows, others: Rows) -> Iterator[Plot]:
    """From rows of the table `partitions`: those along the curve, and the others."""
    caption = "The largest norm less 1/r, against the length of the longest whitened vector"
    for name, rows, style, ending in (
        ("excess", curve, "markers", ", for more and more vectors in one dimension."),
        ("excess_by_parts", others, "points", "."),
    ):
        panels = [
            _excess_panel(parts, [row for row in rows if row["parts"] == parts], style)
            for parts in sorted({row["parts"] for row in rows})
        ]
        if panels:
            yield Plot(name, None, caption + ending, panels)


def _excess_panel(parts: int, rows: Rows, style: Any) -> Panel:
    def excess(value: Any) -> float:
        return float(value) - 1 / parts if float(value) > 1 / parts + 1e-9 else np.nan

    roots = [float(row["delta"]) ** 0.5 for row in rows]
    grid = np.geomspace(min(roots) / 1.3, min(1, max(roots) * 1.3), 40).tolist()
    curve = [
        excess(
            bounds.approximately(claims.PART_NORM, {bounds.r: parts, bounds.delta: Fraction(x**2)})
        )
        for x in grid
    ]
    series = [Series("bound", grid, curve, "bound")]
    for label, key, methods in (
        ("random split", "random", _HOW),
        ("descent", "norm", ["interlacing"]),
        ("search", "norm", ["potential"]),
    ):
        drawn = [at for at, row in enumerate(rows) if key in row and row["method"] in methods]
        if drawn:
            x, y = [roots[at] for at in drawn], [excess(rows[at][key]) for at in drawn]
            series.append(Series(label, x, y, style))
    return Panel(f"{parts} parts", r"$\sqrt{\delta}$", "excess over $1/r$", series, True, True)


def paving_panel(name: str, rows: Rows, size: int) -> Panel:
    sides = range(2, math.isqrt(max([4, *(row["parts"] for row in rows)])) + 2)
    curve = {r**2: bounds.approximately(claims.PAVING, {bounds.r: r}) for r in sides}
    telling = {parts: value for parts, value in curve.items() if value < 1 and parts < size}
    series = [Series("guarantee, where vacuous", list(curve), list(curve.values()), "reference")]
    if telling:
        series.append(Series("guarantee", list(telling), list(telling.values()), "markers"))
    for method in ("search", "projections"):
        points = sorted(
            (row["parts"], float(row["epsilon"])) for row in rows if row["method"] == method
        )
        series.append(Series(method, [x for x, _ in points], [y for _, y in points], "markers"))
    return Panel(name, "parts", r"$\varepsilon$", series, log_x=True)
