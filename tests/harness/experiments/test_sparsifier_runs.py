import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.io

from harness.verify import guarantees
from harness.verify.sparsifiers import check_graph
from polynomials.exact.graphs import Edges
from tests import oracles
from tests.oracles import integer_rows, psd_matrices, violated

NAMES = ["=cmd", "007", "Zoë, B", "-x", "9" * 25, *map(str, range(15))]
SMALL = {
    "bss": ["size=30", "curve=2", "traced_size=8"],
    "dual_set": ["count=90", "lower_dimension=3", "upper_dimension=7"],
    "psd_sums": ["count=90", "dimension=4", "size=30", "epsilon=0.8"],
    "ramanujan": ["lps_p=11", "lps_q=7", "paley=13"],
}


def settings(name, *more):
    return [f"experiment={name}", *(f"experiment.{setting}" for setting in (*SMALL[name], *more))]


@pytest.fixture
def edge_list(tmp_path):
    rows = [(u, v, 1 + k % 7) for k, (u, v) in enumerate(combinations(NAMES, 2))]
    table = pd.DataFrame([*rows, ("p", "q", 1e-30), ("loop", "loop", 1)])
    table.to_csv(tmp_path / "g.csv", index=False, header=["source", "target", "weight"])


@pytest.mark.parametrize("name", SMALL)
def test_generated_instances_hold_and_are_drawn(barrierlab, name):
    run = barrierlab(*settings(name), "seed=3", plots=True)
    checks = run.table("checks.csv")
    assert run.status == 0
    assert not checks.duplicated(["instance", "claim"]).any()
    assert all(checks.instance[checks.evidence != "proved"].str.startswith("traced"))
    assert checks.vacuous.mean() < 0.2
    assert list(run.folder.glob("plots/*.png"))


@pytest.mark.parametrize(
    ("setting", "claim", "edges"),
    [
        ("d=4", "bss_upper", 80),
        ("budget=50", "bss_upper", 50),
        ("epsilon=0.5", "epsilon_upper", 80),
        ("refine=true", "bss_upper", 80),
        ("schedule=one_step", "potentials_never_rise", 80),
        ("schedule=simple", "simple_upper", 120),
    ],
)
def test_a_users_graph(barrierlab, edge_list, setting, claim, edges):
    run = barrierlab("experiment=bss", "input=g.csv", f"experiment.{setting}")
    assert run.status == 0
    assert claim in set(run.table("checks.csv").claim)
    assert 20 < len(run.table("sparsifier.csv")) <= edges
    assert "1 loop" in run.out


def test_the_answer_files_agree_and_are_enough_to_check_the_run_again(barrierlab, edge_list):
    folder = barrierlab("experiment=bss", "input=g.csv").folder
    witness = json.loads((folder / "witnesses/input.json").read_text())
    graph = Edges(
        **{
            key: value[()]
            for key, value in np.load(folder / "witnesses" / witness["graph"]).items()
        }
    )
    answer = pd.read_csv(folder / "sparsifier.csv", dtype=str)
    ends = [
        np.array([witness["labels"].index(label.removeprefix("'")) for label in answer[end]])
        for end in ("source", "target")
    ]
    sparsifier = Edges(graph.size, *ends, np.array(list(map(float, answer.weight))))
    assert witness["labels"] == [*NAMES, "p", "q"]
    assert "'=cmd" in set(answer.source)
    assert witness["guarantee"] == {"name": "bss", "d": "4"}
    assert not violated(check_graph("i", graph, sparsifier, guarantees.BSS.at(d=4)).checks)
    assert (scipy.io.mmread(folder / "sparsifier.mtx") != sparsifier.adjacency()).nnz == 0


def test_a_matrix_keeps_its_numbering(barrierlab, tmp_path):
    text = (
        "%%MatrixMarket matrix coordinate integer symmetric\n"
        + "9000000 9000000 2\n7 3 2\n8000000 7 5\n"
    )
    (tmp_path / "g.mtx").write_text(text)
    run = barrierlab("experiment=bss", "input=g.mtx", plots=True)
    assert run.table("sparsifier.csv").values.tolist() == [[3, 7, 2], [7, 8000000, 5]]
    assert (run.folder / "sparsifier.mtx").read_text().splitlines()[1:] == [
        "9000000 9000000 2", "7 3 2.0", "8000000 7 5.0",
    ]  # fmt: skip
    assert "all are kept" in run.out


@pytest.mark.parametrize(
    "arguments", [["experiment=bss", "experiment.vectors=true"], ["experiment=dual_set"]]
)
def test_a_users_table(barrierlab, tmp_path, arguments):
    rows = integer_rows(0, (60, 3))[:, [0, 1, 2, 0]]
    np.savetxt(tmp_path / "t.csv", rows, fmt="%d", delimiter=",")
    run = barrierlab(*arguments, "input=t.csv")
    answer, weights = run.table("weights.csv"), np.zeros(60)
    weights[answer.row] = answer.weight
    assert (run.status, len(answer) <= 12) == (0, True)
    least = run.table("tables/sparsifiers.csv").least[0]
    assert oracles.rows_spectrum(rows, weights)[0] == pytest.approx(least)


def test_a_users_stack(barrierlab, tmp_path):
    np.save(tmp_path / "s.npy", psd_matrices(0, 80, 3, 2) / 7)
    run = barrierlab("experiment=psd_sums", "input=s.npy")
    assert (run.status, len(run.table("weights.csv")) <= 48) == (0, True)
    assert "psd_sums" in barrierlab("experiment=dual_set", "input=s.npy").err


@pytest.mark.parametrize(
    ("name", "setting", "cause"),
    [
        ("bss", "d=0.5", "d must be above 1"),
        ("bss", "schedule=quick", "phased"),
        ("bss", "budget=5", "above the rank, 29"),
        ("bss", "size=100000", "experiment.size"),
        ("bss", "max_work=0", "max_work"),
        ("dual_set", "r=3", "above the lower"),
        ("psd_sums", "epsilon=1", "between 0 and 1"),
        ("ramanujan", "lps_p=5", "square modulo q"),
        ("ramanujan", "paley=15", "primes"),
    ],
)
def test_bad_settings_exit_2(barrierlab, name, setting, cause):
    run = barrierlab(*settings(name, setting))
    assert run.status == 2
    assert cause in run.err
