"""The tables and plots that the sparsification experiments share."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from algorithms.inputs.graphs import Edges
from harness.formats.graphs.arcs import GraphFile
from harness.report.tables import as_text, rounded
from harness.results import Panel, Plot, Results, Series, Skip
from harness.verify import bounds
from harness.verify.guarantees import Guarantee
from harness.verify.sparsifiers import CONNECTED, Verified

_DRAWN_VERTICES = 450
_DRAWN_EIGENVALUES = 40


def record(
    results: Results, name: str, verified: Verified, guarantee: Guarantee, **cells: Any
) -> None:
    """Add a sparsifier's checks, and its row of the table `sparsifiers`."""
    results.checks += verified.checks
    results.shown["sparsifiers"] = (
        "Kappa is the largest eigenvalue over the least; allowed is the theorem's."
    )
    if verified.unmeasured:
        results.skips.append(Skip(name, "measuring kappa", verified.unmeasured))
    if verified.extremes is not None:
        values = guarantee.symbols(*verified.ranks)
        ratio = guarantee.upper.bound / guarantee.lower.bound
        results.add_row(
            "sparsifiers",
            instance=name,
            **cells,
            rank=verified.ranks[0],
            terms=verified.counts[1],
            kept=verified.counts[0],
            least=verified.extremes.least.lower,
            largest=verified.extremes.largest.upper,
            kappa=verified.extremes.kappa.upper,
            allowed=bounds.approximately(ratio, values) if guarantee.bounds_the_spectrum else None,
            evidence=verified.extremes.evidence,
        )


def describe(results: Results, noun: str) -> None:
    """A sentence on the one sparsifier of a user's input."""
    for row in results.tables.get("sparsifiers", []):
        if row["kept"] == row["terms"]:
            results.notes.append(f"All {row['terms']:,} {noun} fit in the budget, so all are kept.")
            continue
        how = (
            "Proved"
            if row["evidence"] == "proved"
            else "Estimated, the graph being too large to prove"
        )
        allowed = f", where the theorem allows {row['allowed']:.4g}" if row["allowed"] else ""
        results.notes.append(
            f"Kept {row['kept']:,} of {row['terms']:,} {noun}. {how}: the eigenvalues are "
            f"between {rounded(row['least'], -1)} and {rounded(row['largest'], 1)}, "
            f"a ratio of {as_text(row['kappa'], 4)}{allowed}."
        )


def reference_curves(least: float, largest: float) -> list[Series]:
    """Against d: the theorem's ratio, and that of a Ramanujan graph with as many edges."""
    grid = np.geomspace(least, largest, 60).tolist()

    def curve(bound: Any, factor: int) -> list[float]:
        return [bounds.approximately(bound, {bounds.d: factor * Fraction(d)}) for d in grid]

    return [
        Series("BSS theorem", grid, curve(bounds.TWICE_RAMANUJAN, 1), "bound"),
        Series("Ramanujan, degree $2d$", grid, curve(bounds.RAMANUJAN_RATIO, 2), "reference"),
    ]


def history_panel(results: Results, name: str, history: Any) -> Panel:
    """Also adds the table `history`."""
    for step, (barriers, potentials, values) in enumerate(
        zip(
            history.barriers.tolist(), history.potentials.tolist(), history.eigenvalues, strict=True
        )
    ):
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


def before_and_after(name: str, graph: Edges, sparsifier: Edges, seed: int) -> Plot:
    """Both in one layout. Of a large graph, the vertices nearest its best-connected one."""
    import networkx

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
    return Plot("before_and_after", CONNECTED, caption, panels)


def edge_table(file: GraphFile, edges: Edges, **columns: np.ndarray) -> dict[str, Any]:
    labels = np.array(file.labels, dtype=object)
    return {"source": labels[edges.tails], "target": labels[edges.heads], **columns}


def add_graph_answer(results: Results, file: GraphFile, sparsifier: Edges) -> None:
    results.answers["sparsifier"] = edge_table(file, sparsifier, weight=sparsifier.weights)
    if file.places is None:
        results.answers["vertices"] = {"index": range(sparsifier.size), "label": file.labels}
        results.graphs["sparsifier"] = sparsifier
    else:
        ends = file.places[sparsifier.tails], file.places[sparsifier.heads]
        results.graphs["sparsifier"] = Edges(file.size, *ends, sparsifier.weights)
