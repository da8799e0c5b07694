"""The tables, sentences and plots that the sparsification experiments share."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from harness.report.tables import as_text, rounded
from harness.results import Panel, Plot, Results, Series
from harness.topics.sparsifiers import claims
from harness.topics.sparsifiers.history_checks import Steps
from harness.topics.sparsifiers.spectrum_checks import Verified
from harness.topics.sparsifiers.witnesses import GraphSparsifier, Sparsifier
from harness.verify import bounds

_DRAWN_VERTICES = 450
_DRAWN_EIGENVALUES = 40


def add_sparsifier(
    results: Results, witness: Sparsifier, verified: Verified, terms: str = "edges", **cells: int
) -> None:
    """Its row of the table `sparsifiers`, and for a user's input the same in words."""
    if verified.extremes is None:
        return
    theorem, extremes, allowed = witness.guarantee.theorem, verified.extremes, None
    if theorem.lower and theorem.upper:
        values = witness.guarantee.symbols(*verified.ranks)
        allowed = bounds.approximately(theorem.upper.bound / theorem.lower.bound, values)
    kept, count = verified.counts
    results.shown["sparsifiers"] = (
        "Kappa is the largest eigenvalue over the least; allowed is the theorem's."
    )
    results.add_row(
        "sparsifiers",
        instance=witness.instance,
        **cells,
        rank=verified.ranks[0],
        terms=count,
        kept=kept,
        least=extremes.least.lower,
        largest=extremes.largest.upper,
        kappa=extremes.kappa.upper,
        allowed=allowed,
        evidence=extremes.evidence,
    )
    if witness.is_input and kept == count:
        results.notes.append(f"All {count:,} {terms} fit in the budget, so all are kept.")
    elif witness.is_input:
        is_proved = extremes.evidence == "proved"
        how = "Proved" if is_proved else "Estimated, the graph being too large to prove"
        against = f", where the theorem allows {allowed:.4g}" if allowed else ""
        results.notes.append(
            f"Kept {kept:,} of {count:,} {terms}. {how}: the eigenvalues are between "
            f"{rounded(extremes.least.lower, -1)} and {rounded(extremes.largest.upper, 1)}, a "
            f"ratio of {as_text(extremes.kappa.upper, 4)}{against}."
        )


def reference_curves(least: float, largest: float) -> list[Series]:
    """Against d: the theorem's ratio, and that of a Ramanujan graph with as many edges."""
    grid = np.geomspace(least, largest, 60).tolist()

    def curve(bound: Any, factor: int) -> list[float]:
        return [bounds.approximately(bound, {bounds.d: factor * Fraction(d)}) for d in grid]

    return [
        Series("BSS theorem", grid, curve(claims.TWICE_RAMANUJAN, 1), "bound"),
        Series("Ramanujan, degree $2d$", grid, curve(claims.RAMANUJAN_RATIO, 2), "reference"),
    ]


def history_panel(results: Results, name: str, history: Steps) -> Panel:
    """Also adds the table `history`."""
    for step, values in enumerate(history.eigenvalues):
        barriers, potentials = history.barriers[step].tolist(), history.potentials[step].tolist()
        results.add_row(
            "history",
            instance=name,
            step=step,
            lower_barrier=barriers[0],
            least=float(values[0]),
            largest=float(values[-1]),
            upper_barrier=barriers[1],
            lower_potential=potentials[0],
            upper_potential=potentials[1],
        )
    steps, rank = range(len(history.barriers)), history.eigenvalues.shape[1]
    drawn = np.unique(np.linspace(0, rank - 1, _DRAWN_EIGENVALUES).round().astype(int))
    series = [Series("eigenvalues", steps, history.eigenvalues[:, at], "faint") for at in drawn]
    series.append(Series("upper barrier", steps, history.barriers[:, 1]))
    series.append(Series("lower barrier", steps, history.barriers[:, 0]))
    return Panel(name, "step", "eigenvalue", series)


def before_and_after(witness: GraphSparsifier, seed: int) -> Plot:
    """Both in one layout. Of a large graph, the vertices nearest its best-connected one."""
    import networkx

    name, graph, sparsifier = witness.instance, witness.graph, witness.sparsifier
    shown, which = graph.vertices(), ""
    if len(shown) > _DRAWN_VERTICES:
        pattern = sparsifier.adjacency().tocsr()
        centre = np.diff(pattern.indptr).argmax()
        shown = np.sort(
            breadth_first_order(pattern, centre, return_predecessors=False)[:_DRAWN_VERTICES]
        )
        which = f" among {len(shown)} of the vertices"
    before, after = (
        edges[np.isin(edges.tails, shown) & np.isin(edges.heads, shown)].induced_subgraph(shown)
        for edges in (graph, sparsifier)
    )
    skeleton = networkx.from_scipy_sparse_array(
        replace(after, weights=np.ones(len(after))).adjacency()
    )
    points = np.array(
        list(networkx.spring_layout(skeleton, seed=seed % 2**32, iterations=80).values())
    )
    panels = []
    for word, edges in (("Before", before), ("After", after)):
        x, y = points[np.column_stack([edges.tails, edges.heads]).ravel()].T
        series = [
            Series("_edges", x, y, "edges"),
            Series("_vertices", points[:, 0].tolist(), points[:, 1].tolist(), "points"),
        ]
        panels.append(Panel(f"{word}: {len(edges):,} edges{which}", "", "", series))
    caption = f"{name} and its sparsifier, in one layout. The weights are not shown."
    return Plot("before_and_after", None, caption, panels)
