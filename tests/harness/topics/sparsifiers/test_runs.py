from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.io

import harness
from harness.config import preset_arguments
from tests import oracles
from tests.oracles import integer_rows, psd_matrices

NAMES = ["=cmd", "007", "Zoë, B", "-x", "9" * 25, *map(str, range(15))]


def settings(name, *more):
    return [*preset_arguments("quick", name), *(f"experiment.{setting}" for setting in more)]


@pytest.fixture
def edge_list(tmp_path):
    rows = [(u, v, 1 + k % 7) for k, (u, v) in enumerate(combinations(NAMES, 2))]
    table = pd.DataFrame([*rows, ("p", "q", 1e-30), ("loop", "loop", 1)])
    table.to_csv(tmp_path / "g.csv", index=False, header=["source", "target", "weight"])


@pytest.mark.parametrize("name", ["bss", "dual_set", "psd_sums", "ramanujan"])
def test_all_but_the_traces_are_proved_and_few_are_vacuous(barrierlab, name):
    checks = barrierlab(*settings(name)).table("checks.csv")
    in_floats = ["eigenvalues_kept", "resistances_kept", "cg_iterations"]
    unproved = checks[(checks.evidence != "proved") & ~checks.claim.isin(in_floats)]
    assert all(unproved.instance.str.startswith("traced"))
    assert checks.vacuous.mean() < 0.2
    if name == "bss":
        by_accuracy = checks[checks.claim.str.startswith("epsilon_")]
        assert (len(by_accuracy), by_accuracy.vacuous.any()) == (6, False)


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


def test_the_two_answer_files_agree(barrierlab, edge_list):
    folder = barrierlab("experiment=bss", "input=g.csv").folder
    answers = harness.load(folder).answers
    number = dict(zip(answers["vertices"].label, answers["vertices"]["index"], strict=True))
    tails, heads = (answers["sparsifier"][end].map(number) for end in ("source", "target"))
    adjacency = scipy.io.mmread(folder / "sparsifier.mtx").toarray()
    assert list(number) == [*NAMES, "p", "q"]
    assert "'=cmd" in (folder / "sparsifier.csv").read_text()
    assert np.array_equal(adjacency[tails, heads], answers["sparsifier"].weight)
    assert np.count_nonzero(adjacency) == 2 * len(tails)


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
