"""Witnesses of sparsifiers and resistances."""

from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

from harness.verify import resistances
from harness.verify.checks import Check
from harness.verify.expanders import check_expanders
from harness.verify.guarantees import restored
from harness.verify.history import check_history, graph_spectrum, rows_spectrum
from harness.verify.sparsifiers import check_graph, check_hypergraph, check_sums
from harness.verify.stored.record import Checker, Record, Witness


def _graph(witness: Witness, _: Record) -> Iterator[Check]:
    name, graph, guarantee = witness["instance"], witness["graph"], restored(witness["guarantee"])
    costs = [np.array(cost) for cost in witness.get("costs", [])]
    yield from check_graph(name, graph, witness["sparsifier"], guarantee, costs=costs).checks
    if "history" in witness:
        history = SimpleNamespace(**witness["history"])
        yield from check_history(name, graph_spectrum(graph), len(graph), history)
    if "resistances" in witness:
        yield from resistances.check_edges(name, graph, witness["resistances"]["edges"])


def _sums(witness: Witness, _: Record) -> Iterator[Check]:
    name, lower, upper = witness["instance"], witness["lower"], witness["upper"]
    upper = {"lower": lower, "coordinates": None}[upper] if isinstance(upper, str) else upper
    weights = np.array(witness["weights"], dtype=float)
    yield from check_sums(name, lower, upper, weights, restored(witness["guarantee"])).checks
    if "history" in witness:
        history = SimpleNamespace(**witness["history"])
        yield from check_history(name, rows_spectrum(lower), len(lower), history)


def _hypergraph(witness: Witness, _: Record) -> Iterator[Check]:
    own, multipliers = (np.array(witness[key], float) for key in ("hyperedge_weights", "weights"))
    guarantee = restored(witness["guarantee"])
    yield from check_hypergraph(
        witness["instance"], witness["hyperedges"], own, multipliers, guarantee
    ).checks


def _expanders(witness: Witness, _: Record) -> Iterator[Check]:
    guarantee = restored(witness["guarantee"])
    yield from check_expanders(witness["instance"], witness, witness["degree"], guarantee)[0]


def _resistances(witness: Witness, _: Record) -> Iterator[Check]:
    name, graph, found = witness["instance"], witness["graph"], witness["resistances"]["all_pairs"]
    table, pairs = np.zeros((graph.size,) * 2), np.triu_indices(graph.size, 1)
    table[pairs] = found
    yield resistances.check_known(name, found, resistances.by_inversion(graph)[pairs])
    yield from resistances.check_edges(name, graph, (table + table.T)[graph.tails, graph.heads])


KINDS: dict[str, Checker] = {
    "graph": _graph,
    "sums": _sums,
    "hypergraph": _hypergraph,
    "expanders": _expanders,
    "resistances": _resistances,
}
