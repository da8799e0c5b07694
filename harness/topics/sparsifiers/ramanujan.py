"""Sparsifiers of the complete graph are expanders.

Ramanujan graphs are the best regular unweighted approximations of a complete graph. Each stands
beside a random regular graph and a barrier sparsifier with the same number of edges. The sparsifier
is weighted and irregular, and it mixes as an expander does; a pair of test vectors shows how far
any graph with a vertex of small degree must be from complete.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import algorithms
from algorithms.inputs.graphs import Edges
from harness.context import Context
from harness.errors import InputError, require_between
from harness.results import Panel, Plot, Rows, Series
from harness.topics.sparsifiers import expanders
from harness.topics.sparsifiers.claims import RAMANUJAN_RATIO
from harness.topics.sparsifiers.figures import reference_curves
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.witnesses import Expanders
from harness.verify import bounds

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


def run(settings: Settings, context: Context) -> Iterator[Expanders]:
    results = context.results
    results.shown["expanders"] = "Proved kappa against the complete graph, at equal edge counts."
    for name, graph, degree in _ramanujan_graphs(settings):
        with context.stage(name, "sparsifying") as progress:
            found = algorithms.sparsify_graph(
                Edges.complete(graph.size),
                budget=len(graph),
                refine=settings.refine,
                progress=progress,
            )
        witness = Expanders(
            instance=name,
            degree=degree,
            guarantee=Guarantee.of("bss", r=len(graph)),
            ramanujan=graph,
            random=expanders.random_regular(graph.size, degree, context.rng(name)),
            sparsifier=found.graph,
        )
        yield witness
        results.add_row(
            "expanders",
            instance=name,
            vertices=graph.size,
            degree=degree,
            edges=len(graph),
            **{kind: extremes.kappa.upper for kind, extremes in context.measured(witness).items()},
            ramanujan_bound=bounds.approximately(RAMANUJAN_RATIO, {bounds.d: degree}),
        )
    results.plots.append(_plot(results.tables["expanders"]))


def _ramanujan_graphs(settings: Settings) -> Iterator[tuple[str, Edges, int]]:
    """Each one's name, edges and degree."""
    q = settings.lps_q
    for p in dict.fromkeys(settings.lps_p):
        yield f"lps_{p}_{q}", expanders.lubotzky_phillips_sarnak(p, q), p + 1
    for prime in dict.fromkeys(settings.paley):
        yield f"paley_{prime}", expanders.paley(prime), (prime - 1) // 2


def _plot(rows: Rows) -> Plot:
    halves = [row["degree"] / 2 for row in rows]
    series = reference_curves(min(halves) / 1.1, max(halves) * 1.1) + [
        Series(label, halves, [float(row.get(kind) or "nan") for row in rows], "points")
        for kind, label in _KINDS.items()
    ]
    panel = Panel("", "$d$, edges for each vertex", r"$\kappa$", series, True, True)
    return Plot("kappa", None, "Three graphs with equal numbers of edges, at each size.", [panel])
