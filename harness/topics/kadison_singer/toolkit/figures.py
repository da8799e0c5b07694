"""The tables and plots of the interlacing experiment."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from harness.results import Panel, Plot, Results, Series
from harness.topics.kadison_singer.toolkit import claims
from harness.topics.kadison_singer.toolkit.witnesses import RamanujanGraph
from harness.verify.bounds import Interval
from polynomials import MultivariatePolynomial, Root

_TREE_LABEL = r"bound $2\sqrt{d - 1}$"


def barriers(name: str, p: MultivariatePolynomial, point: list[Fraction]) -> Plot:
    shifts = [point[0] * Fraction(step, 10) for step in range(41)]
    series = []
    for i in range(p.variables):
        values = [float(p.barrier([point[0] + shift, *point[1:]], i)) for shift in shifts]
        series.append(Series(rf"$\Phi^{i}$", [float(shift) for shift in shifts], values))
    return Plot(
        "barrier_functions",
        claims.BARRIER_SHAPE,
        "Each barrier function of a determinant falls, and is convex, as one coordinate rises.",
        [Panel(name, "rise of $z_0$ above the point", "barrier function", series)],
    )


def convolutions(roots: Mapping[str, list[list[Root]]]) -> Plot:
    """For each operation, the roots of the two operands and of the result."""
    panels = []
    for operation, spectra in roots.items():
        series = []
        for label, spectrum in zip(("$p$", "$q$", "their convolution"), spectra, strict=False):
            values = _with_repeats(spectrum)
            series.append(Series(label, values, np.arange(1, len(values) + 1) / len(values)))
        panels.append(Panel(operation, "root", "share of the roots below", series, log_x=True))
    return Plot(
        "convolutions", claims.CONVOLUTION_REAL, "How each convolution moves the roots.", panels
    )


def matchings(graphs: Mapping[str, tuple[int, list[Root]]]) -> Plot:
    """For each graph, its largest degree and the roots of its matching polynomial."""
    series = [Series("bound", [-1, -1, math.nan, 1, 1], [0, 1, math.nan, 0, 1], "bound")]
    for name, (degree, roots) in graphs.items():
        values = _with_repeats(roots) / (2 * math.sqrt(degree - 1))
        series.append(Series(name, values, (np.arange(len(values)) + 0.5) / len(values), "markers"))
    return Plot(
        "matching_roots",
        claims.MATCHING_ROOT,
        "The roots of matching polynomials, relative to the bound for the graph's largest degree.",
        [Panel("", r"root over $2\sqrt{d - 1}$", "share of the roots below", series)],
    )


def add_graph(results: Results, witness: RamanujanGraph, radius: Interval | None) -> None:
    descended = sum(signing.is_descended for signing in witness.signings)
    results.add_row(
        "graphs",
        instance=witness.instance,
        vertices=witness.graph.size,
        degree=witness.degree,
        lifts_by_descent=descended,
        lifts_by_search=len(witness.signings) - descended,
        radius=radius and radius.upper,
        bound=2 * math.sqrt(witness.degree - 1),
    )
    results.shown["graphs"] = (
        "Each Ramanujan graph, with the proved radius of its other eigenvalues."
    )


def lifts(towers: Mapping[str, RamanujanGraph]) -> Plot:
    panels = []
    for name, witness in towers.items():
        sizes = [2 * len(signing.matrix) for signing in witness.signings]
        tops = [np.linalg.eigvalsh(signing.matrix)[-1] for signing in witness.signings]
        bound = 2 * math.sqrt(witness.degree - 1)
        series = [Series(_TREE_LABEL, [sizes[0] / 1.5, sizes[-1] * 1.5], [bound] * 2, "bound")]
        for label, is_descended in (("exact descent", True), ("search", False)):
            steps = [
                k for k, each in enumerate(witness.signings) if each.is_descended == is_descended
            ]
            series.append(
                Series(label, [sizes[k] for k in steps], [tops[k] for k in steps], "points")
            )
        panels.append(
            Panel(name, "vertices after the lift", "largest new eigenvalue", series, True)
        )
    caption = "The largest eigenvalue that each 2-lift adds, in floating point."
    return Plot("lifts", claims.IS_RAMANUJAN, caption, panels)


def _with_repeats(roots: list[Root]) -> np.ndarray:
    return np.array([float(root) for root in roots for _ in range(root.multiplicity)])
