"""Can weights beat a Ramanujan graph?

Camacho 2014, Conjecture 1.3.1 and Srivastava 2010, Section 4.1.2 expect that, as n grows, no
weighted graph of average degree D approximates the complete graph better than a Ramanujan graph
does. Both write d for that degree. Elsewhere in barrierlab d counts edges for each vertex, which is
D / 2.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

import algorithms
from algorithms.barrier.refine import refinements
from algorithms.graphs import edge_family
from algorithms.inputs.graphs import MAX_VERTICES, Edges, as_edges
from harness.context import Context
from harness.errors import InputError, require_between
from harness.report.tables import rounded
from harness.results import Panel, Plot, Results, Rows
from harness.topics.conjectures.figures import curve, grouped
from harness.topics.conjectures.witnesses import CompleteApproximations, Figures

_LABELS = {
    "weighted": "best found, free weights",
    "one_weight": "best found, one weight",
    "regular": "a regular Ramanujan graph",
}
# The rate at which the lead shrinks is fitted to this many of the largest sizes.
_FITTED_SIZES = 3
_MOST_DEGREES = 9
# Above this many vertices the barrier method would add a third to the time, and rarely win.
_BARRIER_UP_TO = 64


@dataclass
class Settings:
    degrees: list[int]
    sizes: list[int]
    repeats: int

    def __post_init__(self) -> None:
        require_between("experiment.ramanujan.degrees", self.degrees, 3, MAX_VERTICES - 2)
        require_between("the number of degrees", len(self.degrees), 1, _MOST_DEGREES)
        require_between("experiment.ramanujan.sizes", self.sizes, 5, MAX_VERTICES)
        require_between("experiment.ramanujan.repeats", self.repeats, 1, 1_000)
        if max(self.sizes) <= max(self.degrees) + 1:
            raise InputError(
                f"experiment.ramanujan.sizes needs one above {max(self.degrees) + 1}, for the "
                f"degree {max(self.degrees)}"
            )


def generated(
    settings: Settings, context: Context, max_work: float
) -> Iterator[CompleteApproximations]:
    results = context.results
    for degree in sorted(settings.degrees):
        for size in sorted(size for size in settings.sizes if size > degree + 1):
            name = f"degree{degree}_n{size}"
            with results.unless_too_large(name, "the search for expanders"):
                graphs = _search(name, size, degree, settings.repeats, context, max_work)
                witness = CompleteApproximations(
                    instance=name, size=size, degree=degree, graphs=graphs
                )
                yield witness
                _add_row(results, witness, context.measured(witness))
    if rows := results.tables.get("ramanujan"):
        _describe(results, rows)


def ramanujan_value(degree: int) -> float:
    """The kappa that large regular graphs with one weight can approach, but not beat."""
    radius = 2 * math.sqrt(degree - 1)
    return (degree + radius) / (degree - radius)


def _search(
    name: str, size: int, degree: int, repeats: int, context: Context, max_work: float
) -> dict[str, Edges]:
    """Freeing the weights of the best graph with one weight usually beats the barrier method."""
    whole, rng = Edges.complete(size), context.rng(name)
    sparsify = partial(
        algorithms.sparsify_graph, whole, budget=size * degree // 2, max_work=max_work
    )
    with context.stage(name, "searching at one weight") as progress:
        tries = (sparsify(equal_weights=True, rng=rng, progress=progress) for _ in range(repeats))
        one_weight = min((found.graph for found in tries), key=_kappa)
    with context.stage(name, "optimising weights") as progress:
        start = np.zeros(len(whole))
        start[whole.places(one_weight.tails, one_weight.heads)] = one_weight.weights
        weighted = [
            whole.reweighted(weights)
            for weights in refinements(edge_family(whole), start, progress)
        ]
        if size <= _BARRIER_UP_TO:
            weighted.append(sparsify(refine=True).graph)
    graphs = {"weighted": min([one_weight, *weighted], key=_kappa), "one_weight": one_weight}
    if size * degree % 2 == 0:
        with context.stage(name, "drawing a regular graph"):
            graphs["regular"] = as_edges(algorithms.ramanujan_graph(size, degree, rng).graph)[0]
    return graphs


def _kappa(graph: Edges) -> float:
    """In floating point, only to choose between graphs."""
    values = np.linalg.eigvalsh(graph.laplacian().toarray())
    return float(values[-1] / values[1]) if values[1] > 0 else math.inf


def _add_row(results: Results, witness: CompleteApproximations, figures: Figures) -> None:
    if not figures:
        return
    value, best = ramanujan_value(witness.degree), min(figures[kind] for kind in witness.graphs)
    results.add_row(
        "ramanujan",
        average_degree=witness.degree,
        vertices=witness.size,
        lower_bound=figures["lower_bound"],
        **{kind: figures.get(kind) for kind in _LABELS},
        ramanujan_value=value,
        best=best,
        lead=1 - float(best) / value,
        evidence="proved",
    )


def _describe(results: Results, rows: Rows) -> None:
    by_degree = grouped(rows, "average_degree")
    results.shown["ramanujan"] = (
        "Kappa against the complete graph, for each kind of graph, as the upper end of a proved "
        "enclosure. The lead is that of the best."
    )
    text = (
        "A graph's lead is the share by which its kappa is below the Ramanujan value, the best "
        "that large regular graphs with equal weights can reach. "
        + " ".join(_trend(degree, own) for degree, own in by_degree.items())
        + " Small graphs are known to beat that value. The conjecture is about the limit of large "
        "n, which no run reaches, and a better search could lower any of these figures."
    )
    caption = (
        "Proved kappa against the complete graph. The conjecture is that no curve stays clear "
        "below the dotted line as n grows. The least possible kappa is somewhere between the "
        "dashed line and the lowest curve."
    )
    panels = [_kappa_panel(degree, own) for degree, own in by_degree.items()]
    plots = [Plot("ramanujan", None, caption, panels)]
    leads = [
        curve(f"average degree {degree}", ahead, "vertices", "lead")
        for degree, own in by_degree.items()
        if len(ahead := _ahead(own)) > 1
    ]
    if leads:
        panel = Panel(
            "", "$n$, vertices", r"lead: $1 - \kappa$ / Ramanujan value", leads, True, True
        )
        caption = (
            "The best graph's lead over the Ramanujan value. The conjecture is that it falls to 0. "
            "A lead that falls here may also mean that the search is weaker on larger graphs."
        )
        plots.append(Plot("ramanujan_lead", None, caption, [panel]))
    results.add_section("Can weights beat a Ramanujan graph?", text, plots, "ramanujan")


def _ahead(rows: Rows) -> Rows:
    return [row for row in rows if row["lead"] > 0]


def _trend(degree: int, rows: Rows) -> str:
    ends = rows if len(rows) == 1 else [rows[0], rows[-1]]
    found = " and ".join(
        f"{rounded(row['best'], 1, decimals=2)} at n = {row['vertices']:,}" for row in ends
    )
    sentence = (
        f"At average degree {degree} that value is {ramanujan_value(degree):.2f}, and the best "
        f"proved kappa is {found}"
    )
    if len(last := _ahead(rows[-_FITTED_SIZES:])) < _FITTED_SIZES:
        return f"{sentence}."
    sizes, leads = np.log([(row["vertices"], row["lead"]) for row in last]).T
    slope = np.polyfit(sizes, leads, 1)[0]
    return f"{sentence}; from n = {last[0]['vertices']:,} on, the lead goes as n^{slope:.2f}."


def _kappa_panel(degree: int, rows: Rows) -> Panel:
    lines = [
        curve("Ramanujan value", rows, "vertices", "ramanujan_value", "reference"),
        *(curve(label, rows, "vertices", kind) for kind, label in reversed(_LABELS.items())),
        curve("proved lower bound", rows, "vertices", "lower_bound", "bound"),
    ]
    return Panel(f"average degree {degree}", "$n$, vertices", r"$\kappa$", lines, log_x=True)
