"""The tables, sentences and plots of the Weaver experiment."""

from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.report.tables import rounded
from harness.results import Panel, Plot, Results, Rows, Series
from harness.verify import bounds
from harness.verify.checks import Check
from harness.verify.partition import IS_PARTITION, SplitNorms, of_leverage_one, split_norms
from polynomials.exact.arrays import ExactArray

_HOW = {"interlacing": "descent", "potential": "search"}
_NAMED = 8


def record(
    results: Results,
    name: str,
    found: Any,
    norms: SplitNorms,
    check: Check,
    rivals: dict[str, float],
) -> None:
    """`found` is an `algorithms.Partition`, and `check` is that of its largest norm."""
    parts, largest = len(norms.parts), check.measured
    sizes = np.bincount(found.labels, minlength=parts).tolist()
    for part, (spectrum, norm) in enumerate(zip(norms.parts, norms.norms, strict=True)):
        cells = {"size": sizes[part], "least": spectrum.least.lower, "norm": norm.upper}
        results.add_row("parts", instance=name, part=part, **cells, bound=check.bound)
    row: dict[str, Any] = {
        "instance": name,
        "parts": parts,
        "method": found.method,
        "delta": norms.delta.upper,
        "least": norms.least,
        "norm": largest,
        "bound": check.bound,
        "heaviest": norms.heaviest_row,
        **rivals,
    }
    if rivals.get("random", 0) > 1 / parts + 1e-9:
        row["excess_ratio"] = float(largest - Fraction(1, parts)) / (rivals["random"] - 1 / parts)
    if "optimum" in rivals:
        row["gap"] = max(0.0, round(float(largest) - rivals["optimum"], 10))
    results.add_row("partitions", **row)
    results.shown["partitions"] = (
        "The proved least eigenvalue and largest norm of any part. The rest is numerical: the "
        "median norm of random splits, the ratio of the two excesses over 1/r, and for up to 20 "
        "rows the enumerated optimum, of any sizes, with the gap to it."
    )
    if check.verdict != "holds" and found.method == "potential":
        results.notes.append(f"The search missed the theorem's bound on {name}.")


def describe(
    results: Results, terms: ExactArray | Edges, labels: np.ndarray, names: list[str] | None
) -> None:
    """Sentences on the one partition of a user's input. `names` are a graph's vertices."""
    for row in results.tables.get("partitions", []):
        results.shown["parts"] = "The proved extreme eigenvalues of each part."
        sizes = [part["size"] for part in results.tables["parts"]]
        spread = f"{min(sizes):,}" + f" to {max(sizes):,}" * (min(sizes) < max(sizes))
        chance = f" A random split gives about {row['random']:.3f}." if "random" in row else ""
        best = f" The best of all gives {row['optimum']:.4f}." if "optimum" in row else ""
        results.notes.append(
            f"Made {row['parts']} parts of {spread} {'edges' if names else 'rows'}, by the "
            f"{_HOW[row['method']]} (method={row['method']}). Proved: each holds between "
            f"{rounded(row['least'], -1)} and {rounded(row['norm'], 1)} of every direction, where "
            f"{1 / row['parts']:.4g} is perfect.{chance}{best}"
        )
        if row["bound"] >= 1:
            reason = _why_vacuous(row, terms, labels, names)
            results.notes.append(f"The theorem's bound is vacuous here, {reason}")


def _why_vacuous(
    row: dict[str, Any], terms: ExactArray | Edges, labels: np.ndarray, names: list[str] | None
) -> str:
    def called(index: int) -> str:
        if isinstance(terms, Edges) and names:
            return f"{names[terms.tails[index]]} - {names[terms.heads[index]]}"
        return str(index)

    culprits = of_leverage_one(terms)
    if not culprits:
        where = f"{'the edge' if names else 'row'} {called(row['heaviest'])}"
        return f"because {where} alone has leverage {float(row['delta']):.3g}."
    more = f" and {len(culprits) - _NAMED:,} more" * (len(culprits) > _NAMED)
    reason = (
        f"because of its {'bridges' if names else 'rows of leverage 1, counted from 0'}: "
        f"{', '.join(map(called, culprits[:_NAMED]))}{more}. Each has a direction of its own, "
        "which one part gets whole and the others lack."
    )
    others = np.setdiff1d(np.arange(len(terms)), culprits)
    rest = terms[others]
    if not len(rest) or (isinstance(rest, ExactArray) and rest.is_zero()):
        return reason
    norms = split_norms(rest, labels[others], row["parts"])
    return (
        f"{reason} Proved for the other {'edges' if names else 'rows'}: each part holds between "
        f"{rounded(norms.least, -1)} and {rounded(bounds.largest(norms.norms).upper, 1)}, and the "
        f"largest leverage is {float(norms.delta.upper):.3g}."
    )


def add_plots(results: Results) -> None:
    rows = results.tables.get("partitions", [])
    curve = [row for row in rows if row["instance"].startswith("curve_n")]
    others = [row for row in rows if row not in curve]
    caption = "The largest norm less 1/r, against the length of the longest whitened vector"
    for name, own, style, ending in (
        ("excess", curve, "markers", ", for more and more vectors in one dimension."),
        ("excess_by_parts", others, "points", "."),
    ):
        panels = [
            _excess_panel(parts, [row for row in own if row["parts"] == parts], style)
            for parts in sorted({row["parts"] for row in own})
        ]
        results.plots += [Plot(name, IS_PARTITION, caption + ending, panels)] if panels else []


def _excess_panel(parts: int, rows: Rows, style: Any) -> Panel:
    def excess(value: Any) -> float:
        return float(value) - 1 / parts if float(value) > 1 / parts + 1e-9 else np.nan

    roots = [float(row["delta"]) ** 0.5 for row in rows]
    grid = np.geomspace(min(roots) / 1.3, min(1, max(roots) * 1.3), 40).tolist()
    curve = [
        excess(
            bounds.approximately(bounds.PART_NORM, {bounds.r: parts, bounds.delta: Fraction(x**2)})
        )
        for x in grid
    ]
    series = [Series("bound", grid, curve, "bound")]
    for label, key, methods in (
        ("random split", "random", _HOW),
        ("descent", "norm", ["interlacing"]),
        ("search", "norm", ["potential"]),
    ):
        own = [at for at, row in enumerate(rows) if key in row and row["method"] in methods]
        points = [roots[at] for at in own], [excess(rows[at][key]) for at in own]
        series += [Series(label, *points, style)] if own else []
    return Panel(f"{parts} parts", r"$\sqrt{\delta}$", "excess over $1/r$", series, True, True)
