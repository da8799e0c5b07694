"""The tables, sentences and plots that the sparsification experiments share."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from harness.report.tables import rounded
from harness.results import Opening, Panel, Plot, Results, Series
from harness.topics.sparsifiers import claims
from harness.topics.sparsifiers.history_checks import Steps
from harness.topics.sparsifiers.spectrum_checks import Verified
from harness.topics.sparsifiers.use_checks import LOWEST_EIGENVALUES
from harness.topics.sparsifiers.witnesses import GraphSparsifier, Sparsifier
from harness.verify import bounds

_DRAWN_VERTICES = 450
_DRAWN_EIGENVALUES = 40
_COMPARED_EIGENVALUES = 200


def add_sparsifier(
    results: Results, witness: Sparsifier, verified: Verified, terms: str = "edges", **cells: object
) -> None:
    """Its row of the table `sparsifiers`, and for a user's input the same in words."""
    if verified.extremes is None:
        return
    extremes, ratio = verified.extremes, witness.guarantee.allowed_kappa(verified.ranks)
    allowed = ratio and float(ratio)
    kept, count = verified.counts
    results.shown["sparsifiers"] = (
        "Kappa is the largest eigenvalue over the least; allowed is the theorem's, which at one "
        "weight is only a target."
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
        how = "Proved" if is_proved else "Estimated"
        against = f", where the theorem allows {allowed:.4g}" if allowed else ""
        weight = ""
        if verified.common_weight is not None:
            weight = f", each multiplied by {verified.common_weight:.6g}"
            against += " with unequal weights"
        results.notes.append(
            f"Kept {kept:,} of {count:,} {terms}{weight}. {how}: the eigenvalues are between "
            f"{rounded(extremes.least.lower, -1)} and {rounded(extremes.largest.upper, 1)}, a "
            f"ratio of {rounded(extremes.kappa.upper, 1, decimals=3)}{against}."
        )


def add_answer(results: Results, witness: GraphSparsifier, verified: Verified, method: str) -> None:
    """What a user's report opens with. `method` names what ran, in words."""
    kappa = "not measured"
    if (extremes := verified.extremes) is not None:
        how = "proved" if extremes.evidence == "proved" else "estimated"
        kappa = f"{rounded(extremes.kappa.upper, 1, decimals=3)}, {how}"
    facts = {
        "Edges before": f"{len(witness.graph):,}",
        "Edges after": f"{len(witness.sparsifier):,}",
        "Kappa": kappa,
        "Method": method,
    }
    if verified.common_weight is not None:
        facts["Common weight"] = f"{verified.common_weight:.6g}"
    results.notes.append(f"Method: {method}.")
    plots = comparison_plots(witness.instance, verified)
    results.plots += plots
    files = ["sparsifier.csv", "sparsifier.mtx"]
    results.opening = Opening(facts, files, [plot.name for plot in plots])


def comparison_plots(name: str, verified: Verified) -> list[Plot]:
    """H against G, with at most a few hundred points whatever the graph's size."""
    found, extremes = verified.comparison, verified.extremes
    if found is None or extremes is None:
        return []
    limits = float(extremes.least.lower), float(extremes.largest.upper)
    unit = f", in units of $2^{{{found.exponent}}}$" if found.exponent else ""

    def panel(title: str, quantity: str, groups: dict[str, np.ndarray]) -> Panel:
        groups = {label: both for label, both in groups.items() if both.size}
        series = [Series(label, g, h / g, "points") for label, (g, h) in groups.items()]
        every = np.hstack([both[0] for both in groups.values()])
        span = [every.min() / 1.1, every.max() * 1.1]
        series += [Series("range of all ratios", span, [limit] * 2, "bound") for limit in limits]
        return Panel(title, f"{quantity} in G{unit}", "in H, over that in G", series, log_x=True)

    panels, count = [panel("Cuts", "weight", found.cuts)], found.eigenvalues.shape[1]
    if count:
        drawn = np.unique(np.linspace(0, count - 1, _COMPARED_EIGENVALUES).astype(int))
        title = "Eigenvalues" if count > LOWEST_EIGENVALUES else "Lowest eigenvalues"
        panels.insert(0, panel(title, "eigenvalue", {"eigenvalue": found.eigenvalues[:, drawn]}))
    caption = (
        f"Laplacian eigenvalues and cuts of the sparsifier H, against those of {name}. Every "
        "eigenvalue and every cut, drawn or not, has its ratio between the dashed lines"
    ) + (", as proved." if extremes.evidence == "proved" else ", by an estimate.")
    return [Plot("eigenvalues_and_cuts", None, caption, panels)]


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
