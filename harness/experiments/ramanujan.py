"""Sparsifiers of the complete graph are expanders.

Ramanujan graphs are the best regular unweighted approximations of a complete graph. Each stands
beside a random regular graph and a barrier sparsifier with the same number of edges. The sparsifier
is weighted and irregular, and it mixes as an expander does; a pair of test vectors shows how far
any graph with a vertex of small degree must be from complete.
"""

from dataclasses import dataclass

import algorithms
from algorithms.inputs.graphs import Edges
from harness.context import Context
from harness.errors import InputError, require_between
from harness.instances import expanders
from harness.instances.graphs import complete
from harness.report.sparsifiers import reference_curves
from harness.results import Panel, Plot, Results, Series
from harness.verify import bounds
from harness.verify.expanders import RAMANUJAN, check_expanders
from harness.verify.guarantees import BSS

READS_INPUT = False
_KINDS = {
    "ramanujan": "Ramanujan graph",
    "random": "random regular",
    "sparsifier": "barrier sparsifier",
}


@dataclass
class Settings:
    lps_p: list[int]
    lps_q: int
    paley: list[int]
    refine: bool

    def __post_init__(self) -> None:
        if not self.lps_p + self.paley:
            raise InputError("experiment.lps_p and experiment.paley are both empty")
        require_between("experiment.lps_q", self.lps_q, 5, 19)
        for p in self.lps_p:
            if not expanders.are_lps_primes(p, self.lps_q):
                raise InputError(
                    "experiment.lps_p and experiment.lps_q must be odd primes with 4 p < q^2 and "
                    f"p a square modulo q, unlike {p} and {self.lps_q}"
                )
        for q in self.paley:
            if not (13 <= q <= 500 and expanders.is_paley_prime(q)):
                raise InputError(
                    f"experiment.paley needs primes from 13 to 500 that are 1 modulo 4, not {q}"
                )


def run(settings: Settings, context: Context) -> Results:
    results = Results(
        shown={"expanders": "Proved kappa against the complete graph, at equal edge counts."}
    )
    for p in dict.fromkeys(settings.lps_p):
        graph = expanders.lubotzky_phillips_sarnak(p, settings.lps_q)
        _compare(f"lps_{p}_{settings.lps_q}", graph, p + 1, settings, context, results)
    for q in dict.fromkeys(settings.paley):
        _compare(f"paley_{q}", expanders.paley(q), (q - 1) // 2, settings, context, results)

    rows = results.tables["expanders"]
    halves = [row["degree"] / 2 for row in rows]
    series = reference_curves(min(halves) / 1.1, max(halves) * 1.1) + [
        Series(label, halves, [float(row.get(kind) or "nan") for row in rows], "points")
        for kind, label in _KINDS.items()
    ]
    panel = Panel("", "$d$, edges for each vertex", r"$\kappa$", series, True, True)
    caption = "Three graphs with equal numbers of edges, at each size."
    results.plots.append(Plot("kappa", RAMANUJAN, caption, [panel]))
    return results


def _compare(
    name: str, graph: Edges, degree: int, settings: Settings, context: Context, results: Results
) -> None:
    whole, rng, guarantee = complete(graph.size), context.rng(name), BSS.at(r=len(graph))
    with context.stage(name, "sparsifying") as progress:
        found = algorithms.sparsify_graph(
            whole, budget=len(graph), refine=settings.refine, progress=progress
        )
    graphs = {"ramanujan": graph, "random": expanders.random_regular(graph.size, degree, rng)}
    graphs["sparsifier"] = found.graph
    with context.stage(name, "proving"):
        checks, spectra = check_expanders(name, graphs, degree, guarantee)
    results.checks += checks
    results.witness(
        name, name, kind="expanders", degree=degree, guarantee=guarantee.stored(), **graphs
    )
    results.add_row(
        "expanders",
        instance=name,
        vertices=graph.size,
        degree=degree,
        edges=len(graph),
        **{kind: extremes.kappa.upper for kind, extremes in spectra.items()},
        ramanujan_bound=bounds.approximately(bounds.RAMANUJAN_RATIO, {bounds.d: degree}),
    )
