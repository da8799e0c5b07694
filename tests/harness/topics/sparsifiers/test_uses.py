"""What a sparsifier is for, and the sketched method from the command line."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy.linalg

import algorithms
from algorithms import graphs
from algorithms.inputs.graphs import as_edges
from algorithms.sketched import process
from harness.context import Context
from harness.topics.sparsifiers import use_checks, uses
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import plane
from harness.topics.sparsifiers.witnesses import GraphSparsifier
from harness.verify import spectral
from harness.witness import Findings
from tests.oracles import laplacian, random_graph
from tests.witnesses import faults_of

USES = {"cuts_kept", "eigenvalues_kept", "resistances_kept", "cg_iterations"}


def witness_of(graph, d=2):
    edges, context = as_edges(graph)[0], Context(0, 50, None, lambda work: nullcontext(), print)
    found = algorithms.sparsify_graph(edges, d=d).graph
    guarantee = Guarantee.of("bss", d=d)
    witness = GraphSparsifier(instance="i", guarantee=guarantee, graph=edges, sparsifier=found)
    return uses.with_uses(witness, context)


@pytest.fixture(params=[0, 1_000], ids=["by stored vectors", "dense"])
def either_route(request, monkeypatch):
    for module in (uses, use_checks):
        monkeypatch.setattr(module, "DENSE_VERTICES", request.param)


@pytest.mark.usefixtures("either_route")
def test_the_values_compared_are_the_true_ones():
    rng = np.random.default_rng(0)
    parts = (plane(size, rng, neighbours=9).adjacency().toarray() for size in (120, 40))
    witness, findings = witness_of(scipy.linalg.block_diag(*parts)), Findings()
    found = witness.check(findings).comparison
    assert {check.claim.name for check in findings.checks if check.verdict == "holds"} >= USES
    for row, edges in enumerate((witness.graph, witness.sparsifier)):
        matrix, (u, v) = laplacian(edges.adjacency().toarray()), witness.uses.pairs.T
        inverse = np.linalg.pinv(matrix, hermitian=True, rtol=1e-10)
        resistances = inverse[u, u] + inverse[v, v] - 2 * inverse[u, v]
        assert found.resistances[row] == pytest.approx(resistances, rel=1e-6)
        assert found.eigenvalues[row, :8] == pytest.approx(np.linalg.eigvalsh(matrix)[2:10], 3e-3)


def test_every_cut_compared_is_a_true_one():
    witness = witness_of(random_graph(0, 9, decades=1))
    sides = np.array(list(product([0, 1], repeat=9)))
    every = [
        np.einsum("si,ij,sj->s", sides, edges.adjacency().toarray(), 1 - sides)
        for edges in (witness.graph, witness.sparsifier)
    ]
    cuts = np.hstack(list(witness.check(Findings()).comparison.cuts.values()))
    assert cuts.shape[1] > 40
    assert all(np.isclose(np.transpose(every), cut, rtol=1e-12).all(axis=1).any() for cut in cuts.T)


@pytest.mark.usefixtures("either_route")
def test_a_weak_vertex_and_a_poor_iterate_are_violated():
    witness = witness_of(np.ones((40, 40)), d=4)
    by_claim = {corruption.violates: corruption for corruption in GraphSparsifier.corruptions}
    weakened = by_claim["cuts_kept"].change(witness)
    assert faults_of(weakened) >= {"cuts_kept", "resistances_kept"}
    for iterate in (witness.uses.iterate * 1.01, witness.uses.iterate * np.nan):
        poor = replace(witness, uses=replace(witness.uses, iterate=iterate))
        assert faults_of(poor) == {"cg_iterations"}


@pytest.fixture
def large_input(tmp_path, monkeypatch):
    """Every route for a large graph, on a small one."""
    for module, name in [
        (graphs, "MAX_VERTICES"),
        (spectral, "MAX_VERTICES"),
        (uses, "DENSE_VERTICES"),
        (use_checks, "DENSE_VERTICES"),
    ]:
        monkeypatch.setattr(module, name, 100)
    graph = plane(200, np.random.default_rng(0), neighbours=30)

    def write(weights=1.0):
        columns = {"source": graph.tails, "target": graph.heads, "weight": weights * graph.weights}
        pd.DataFrame(columns).to_csv(tmp_path / "g.csv", index=False)

    write()
    return graph, write


def test_a_large_input_is_sketched_and_proved_and_its_report_opens_with_it(barrierlab, large_input):
    run = barrierlab("experiment=bss", "input=g.csv", plots=True)
    row, page = (
        run.table("tables/sparsifiers.csv").iloc[0],
        (run.folder / "report.html").read_text(),
    )
    assert (run.status, row.method, row.evidence) == (0, "sketched", "proved")
    assert "Method: sketched barrier" in run.out
    assert set(run.table("checks.csv").claim) >= USES
    parts = "Edges before", "Edges after", "Kappa", 'href="sparsifier.csv"', "<img", ">bss_terms<"
    assert [page.index(part) for part in parts] == sorted(page.index(part) for part in parts)
    assert barrierlab("recheck=out", output=None).status == 0


def test_without_memory_kappa_is_estimated_and_the_run_says_why(barrierlab, large_input):
    run = barrierlab("experiment=bss", "input=g.csv", "experiment.max_memory=1e3")
    assert (run.status, run.table("tables/sparsifiers.csv").evidence[0]) == (0, "numerical")
    assert "a proof needs a sparse factor of" in run.out


def test_widely_spread_weights_are_proved_or_else_the_answer_is_undecided(barrierlab, large_input):
    graph, write = large_input
    write(np.where(graph.tails % 2 == graph.heads % 2, 1e100, 1e60))
    assert barrierlab("experiment=bss", "input=g.csv").status == 0
    run = barrierlab("experiment=bss", "input=g.csv", "experiment.max_memory=0")
    assert (run.status, "undecided: bss_upper" in run.out) == (1, True)
    assert len(run.table("sparsifier.csv")) > 700


def test_a_miss_is_violated(barrierlab, large_input, monkeypatch):
    monkeypatch.setattr(process, "ROUNDS", 2)
    run = barrierlab("experiment=bss", "input=g.csv", "experiment.d=2")
    assert (run.status, "violated: bss_upper" in run.out) == (1, True)
