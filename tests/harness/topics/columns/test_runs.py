import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from harness.topics.columns.instances import decaying
from tests.oracles import column_errors

MATRIX = decaying(12, 20, np.random.default_rng(0)) / 100
NAMES = ["=1+1", "<b>x</b>", *(f"größe {at}" for at in range(18))]
NO_CURVE = "experiment.curve=[]"


@pytest.fixture
def table(tmp_path):
    frame = pd.DataFrame(MATRIX, columns=NAMES, index=[f"sample {at}" for at in range(12)])
    frame.to_csv(tmp_path / "t.csv")


def names_in(answer):
    return [name.removeprefix("'") for name in answer.name]


@pytest.mark.parametrize("method", ["svd", "top_k", "randomized"])
def test_a_users_columns_come_under_their_own_names(barrierlab, table, method):
    run = barrierlab(
        "experiment=column_selection", "input=t.csv", f"experiment.method={method}", NO_CURVE
    )
    answer, row = run.table("columns.csv"), run.table("tables/selections.csv").iloc[0]
    assert (run.status, list(answer)) == (0, ["index", "name"])
    assert names_in(answer) == [NAMES[at] for at in answer["index"]]
    assert row.error == pytest.approx(column_errors(MATRIX, answer["index"], 5)[0])
    assert row.svd_error <= row.error <= row.qr_error


def test_a_header_of_numbers_is_not_read_as_data(barrierlab, tmp_path):
    pd.DataFrame(MATRIX).to_csv(tmp_path / "t.csv", index=False)
    run = barrierlab("experiment=column_selection", "input=t.csv", "experiment.curve=[6,12]")
    assert (run.status, "12 rows of 20" in run.out) == (0, True)


@pytest.mark.parametrize("name", ["s.npz", "s.mtx"])
def test_a_sparse_file_that_would_not_fit_densely(barrierlab, tmp_path, name):
    rng = np.random.default_rng(0)
    matrix = scipy.sparse.random_array((3_000, 4_000), density=2e-4, rng=rng, format="csr")
    matrix += scipy.sparse.diags_array([9.0, 8] + [0] * 2_998, shape=matrix.shape)
    (scipy.io.mmwrite if name == "s.mtx" else scipy.sparse.save_npz)(tmp_path / name, matrix)
    settings = ["method=randomized", "k=2", "r=4", "refine=false"]
    run = barrierlab(
        "experiment=column_selection",
        f"input={name}",
        NO_CURVE,
        *(f"experiment.{s}" for s in settings),
    )
    assert run.status == 0
    assert {0, 1} <= set(run.table("columns.csv")["index"])
    assert run.table("checks.csv").set_index("claim").evidence.columns_randomized == "numerical"


def test_k_at_the_rank_is_answered_and_r_at_k_is_refused(barrierlab, table):
    arguments = "experiment=column_selection", "input=t.csv", "experiment.k=12"
    run = barrierlab(*arguments, "experiment.r=13")
    assert (run.status, "spans_the_matrix" in run.out) == (0, True)
    assert "must be above experiment.k" in barrierlab(*arguments, "experiment.r=12").err


@pytest.mark.parametrize("normalise", [False, True])
def test_invertible_columns_of_a_users_table(barrierlab, table, normalise):
    run = barrierlab(
        "experiment=restricted_invertibility",
        "input=t.csv",
        "experiment.epsilon=0.9",
        f"experiment.normalise={normalise}",
    )
    answer = run.table("columns.csv")
    matrix = MATRIX / np.linalg.norm(MATRIX, axis=0) if normalise else MATRIX
    least = np.linalg.svd(matrix[:, answer["index"]])[1][-1] * 20**0.5 / np.linalg.norm(matrix)
    assert (run.status, set(run.table("checks.csv").evidence)) == (0, {"proved"})
    assert names_in(answer) == [NAMES[at] for at in answer["index"]]
    assert run.table("tables/invertible_columns.csv").least[0] == pytest.approx(least)
