from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from algorithms.inputs.graphs import Edges
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.spectrum_checks import check_graph
from tests.oracles import random_graph, violated

EQUAL = "experiment=bss", "experiment.equal_weights=true"


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr("algorithms.equal_weights._MOST_ROUNDS", 3)


def write_graph(path, graph):
    nx.to_pandas_edgelist(nx.relabel_nodes(graph, "v{}".format)).to_csv(path, index=False)


@pytest.mark.parametrize("setting", ["budget=57", "epsilon=0.58"])
def test_a_weighted_graph_is_rechecked_from_its_answer(barrierlab, tmp_path, setting):
    write_graph(tmp_path / "g.csv", nx.from_numpy_array(random_graph(0, 20, decades=0.5)))
    run = barrierlab(*EQUAL, "input=g.csv", f"experiment.{setting}")
    checks = run.table("checks.csv").set_index("claim")
    assert (run.status, len(run.table("sparsifier.csv"))) == (0, 57)
    ours = checks.loc[["one_weight", "equal_terms", "equal_lower", "equal_upper"]]
    assert (set(ours.evidence), ours.vacuous.any()) == ({"proved"}, False)
    assert "each multiplied by" in run.out
    assert barrierlab("recheck=out", output=None).status == 0


def test_a_dominant_row_is_refused_by_its_label(barrierlab, tmp_path):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 2)), columns=["x", "y"])
    rows.loc[7] = 1e9
    rows.rename(index="case {}".format).to_csv(tmp_path / "t.csv")
    run = barrierlab(*EQUAL, "input=t.csv", "experiment.vectors=true")
    assert run.status == 2
    assert "too uneven" in run.err
    assert "row 7 (case 7) has 1" in run.err


def test_a_miss_is_violated_and_names_the_bridge(barrierlab, tmp_path):
    write_graph(tmp_path / "g.csv", nx.barbell_graph(60, 0))
    run = barrierlab(*EQUAL, "input=g.csv")
    checks = run.table("checks.csv")
    assert (run.status, list(checks.claim[checks.verdict != "holds"])) == (1, ["equal_upper"])
    assert "edge (v59, v60) has 1" in run.out
    assert run.table("sparsifier.csv").weight.nunique() == 1


def test_a_generated_instance_that_is_too_uneven_is_skipped(barrierlab):
    run = barrierlab(*EQUAL, "experiment.families=[barbell,bipartite]", "experiment.curve=[]")
    assert (run.status, set(run.table("checks.csv").instance)) == (0, {"bipartite_200"})
    assert "edge (0, 100) has 1" in run.out


@pytest.mark.parametrize("seed", range(5))
def test_one_weight_allows_the_rounding_of_a_product_and_no_more(seed):
    rng = np.random.default_rng(seed)
    graph = Edges.complete(8).reweighted(rng.uniform(0.1, 10, 28))
    guarantee = Guarantee("equal", d=Fraction(4), epsilon=Fraction(0))
    weights = rng.uniform(1.1, 8) * graph.weights
    assert not violated(check_graph("g", graph, graph.reweighted(weights), guarantee).checks)
    weights[seed] = np.nextafter(weights[seed], 0)
    found = check_graph("g", graph, graph.reweighted(weights), guarantee)
    assert violated(found.checks) == {"one_weight"}
