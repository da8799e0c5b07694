from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import algorithms
from tests.oracles import integer_rows, part_norms

ROWS = integer_rows(0, (90, 7), size=40)
EDGES = [*combinations("abcdefghi", 2), ("i", "=leaf")]


def test_a_table_in_equal_parts_with_matching_means(barrierlab, tmp_path):
    np.save(tmp_path / "t.npy", ROWS)
    settings = "parts=4", "equal_sizes=true", "match_means=true"
    run = barrierlab("experiment=weaver", "input=t.npy", *(f"experiment.{s}" for s in settings))
    labels, parts = run.table("partition.csv").part, run.table("tables/parts.csv")
    assert (run.status, sorted(np.bincount(labels))) == (0, [22, 22, 23, 23])
    assert list(parts.norm) == pytest.approx(part_norms(np.c_[ROWS, np.ones(90)], labels)[0])
    assert (parts.least > 0.15).all()
    assert "method=potential" in run.out


def test_few_rows_get_the_descent_and_the_gap_to_the_optimum(barrierlab, tmp_path):
    np.save(tmp_path / "t.npy", ROWS[:12, :2])
    run = barrierlab("experiment=weaver", "input=t.npy", "experiment.parts=3")
    row, descent = run.table("tables/partitions.csv").itertuples()
    assert (row.method, descent.method, "part_norm" in run.out) == (
        "potential",
        "interlacing",
        True,
    )
    labels = run.table("partition.csv").part
    assert max(part_norms(ROWS[:12, :2], labels)[0]) == pytest.approx(row.norm)
    assert row.norm < descent.norm
    assert row.gap == pytest.approx(row.norm - row.optimum, abs=1e-9)
    assert 1 / 3 < row.optimum <= row.norm


def test_rows_of_leverage_one_are_named(barrierlab, tmp_path):
    np.save(tmp_path / "t.npy", np.c_[ROWS, np.arange(90) == 17])
    run = barrierlab("experiment=weaver", "input=t.npy")
    assert (run.status, run.table("checks.csv").vacuous.any()) == (0, True)
    assert "rows of leverage 1, counted from 0: 17." in run.out


def test_a_graph_is_split_in_its_own_labels_and_its_bridge_is_named(barrierlab, tmp_path):
    pd.DataFrame(EDGES, columns=["from", "to"]).to_csv(tmp_path / "g.csv", index=False)
    run = barrierlab("experiment=weaver", "input=g.csv")
    answer = run.table("partition.csv")
    assert (run.status, list(answer)) == (0, ["row", "part", "source", "target"])
    assert set(zip(answer.source, answer.target.str.lstrip("'"), strict=True)) == set(EDGES)
    assert "its bridges: i - =leaf." in run.out


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{u} {v}\n" for u, v in combinations([30, 2, 4, 7, 5], 2)),
        "".join(" ".join(map(str, row)) + "\n" for row in 1 - np.eye(5, dtype=int)),
    ],
)
def test_a_file_that_could_be_either_is_asked_about(barrierlab, tmp_path, text):
    (tmp_path / "x.txt").write_text(text)
    run = barrierlab("experiment=weaver", "input=x.txt")
    assert (run.status, "experiment.graph=true or" in run.err) == (2, True)
    for answer, noun in ("true", "10 edges"), ("false", "rows of"):
        assert (
            noun in barrierlab("experiment=weaver", "input=x.txt", f"experiment.graph={answer}").out
        )


def test_a_search_that_misses_is_not_passed_off_as_the_theorem(barrierlab, tmp_path, monkeypatch):
    np.save(tmp_path / "t.npy", integer_rows(0, (400, 2)))
    lopsided = algorithms.Partition(np.zeros(400, int), "potential")
    monkeypatch.setattr(algorithms, "weaver_partition", lambda *_, **__: lopsided)
    run = barrierlab("experiment=weaver", "input=t.npy")
    assert (run.status, "The search missed the theorem's bound" in run.out) == (1, True)
    assert "part_norm" not in set(run.table("checks.csv").claim)


def test_a_correlation_matrix_is_paved_once_its_diagonal_is_dropped(barrierlab, tmp_path):
    matrix = np.corrcoef(ROWS[:20])
    np.save(tmp_path / "c.npy", matrix)
    arguments = "experiment=paving", "input=c.npy", "experiment.curve=2"
    assert "experiment.drop_diagonal=true" in barrierlab(*arguments).err
    run = barrierlab(*arguments, "experiment.drop_diagonal=true")
    labels, hollow = run.table("partition.csv").part.values, matrix - np.eye(20)
    epsilon = np.linalg.norm(hollow * np.equal.outer(labels, labels), 2) / np.linalg.norm(hollow, 2)
    assert run.status == 0
    assert run.table("tables/pavings.csv").epsilon[0] == pytest.approx(epsilon)


@pytest.mark.parametrize(
    ("text", "cause"), [("0,1.5\n2,0\n", "not Hermitian"), ("0,1.5,2\n1,0,2\n", "square")]
)
def test_a_matrix_that_cannot_be_paved_exits_2(barrierlab, tmp_path, text, cause):
    (tmp_path / "m.csv").write_text(text)
    run = barrierlab("experiment=paving", "input=m.csv", "experiment.read.header=false")
    assert (run.status, cause in run.err) == (2, True)
