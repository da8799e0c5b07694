import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from harness.topics.columns import column_selection, suites
from harness.topics.columns.instances import decaying
from tests.harness.runs.test_answer_files import recheck_with, with_one_change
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


def test_k_at_the_rank_is_answered_and_r_below_k_is_refused(barrierlab, table):
    arguments = "experiment=column_selection", "input=t.csv", "experiment.k=12", NO_CURVE
    run = barrierlab(*arguments, "experiment.r=13")
    assert (run.status, "spans_the_matrix" in run.out) == (0, True)
    assert "must be at least experiment.k" in barrierlab(*arguments, "experiment.r=11").err


def run_on_table(barrierlab, *settings, file="t.csv"):
    keys = (f"experiment.{setting}" for setting in settings)
    return barrierlab("experiment=column_selection", f"input={file}", *keys)


def test_a_costly_curve_is_drawn_only_on_request(barrierlab, table, monkeypatch):
    monkeypatch.setattr(column_selection, "_CHEAP_CURVE", 0)
    settings = "k=2", "r=2", "norm=frobenius", "refine=false"
    run = run_on_table(barrierlab, *settings)
    assert (run.status, "add experiment.curve=[2,3,4]" in run.out) == (0, True)
    assert "varying r" not in (run.folder / "run.json").read_text()
    run = run_on_table(barrierlab, *settings, "curve=[2,3,4]")
    assert (run.status, "varying r" in (run.folder / "run.json").read_text()) == (0, True)


def test_the_fewest_columns_of_a_table(barrierlab, table):
    run = run_on_table(barrierlab, "tolerance=0.05")
    columns = run.table("columns.csv")["index"]
    assert (run.status, "within_tolerance" in run.out) == (0, True)
    assert column_errors(MATRIX, columns, 1)[1] <= 0.05 * np.linalg.norm(MATRIX, 2)
    assert "neither experiment.cur" in run_on_table(barrierlab, "tolerance=0.1", "cur=true").err


@pytest.mark.parametrize("file", ["t.csv", "complex.npy"])
def test_the_three_files_of_cur_rebuild_the_table_and_are_checked(
    barrierlab, table, tmp_path, file
):
    matrix = MATRIX if file == "t.csv" else MATRIX + 1j * MATRIX[::-1]
    np.save(tmp_path / "complex.npy", matrix)
    settings = "cur=true", "k=2", "r=3", "norm=frobenius", "refine=false", "curve=[]"
    run = run_on_table(barrierlab, *settings, file=file)
    core = run.table("core.csv").pivot(index="column", columns="row", values="value")
    product = matrix[:, core.index] @ np.vectorize(complex)(core.to_numpy()) @ matrix[core.columns]
    error = run.table("tables/selections.csv").cur_error.item()
    assert (run.status, error) == (0, pytest.approx(np.linalg.norm(matrix - product)))
    if file == "t.csv":
        assert list(run.table("rows.csv").label) == [f"sample {row}" for row in core.columns]
        for name in "rows.csv", "core.csv":
            *_, text = with_one_change(run.folder / name)
            assert recheck_with(barrierlab, run.folder, name, text).status == 1


def test_the_suites_hold_errors_against_the_rivals(barrierlab, monkeypatch):
    sizes = {"_IMAGES": (12, 4), "_K": 2, "_R": 4, "_KERNEL_SHAPE": (9, 12), "_KAHAN_SIZE": 9}
    sizes |= {"_FROBENIUS_SIZES": [(3, 3)], "_TABLES": {"absent": ("no_such_module", "", {})}}
    for name, size in sizes.items():
        monkeypatch.setattr(suites, name, size)
    arguments = "experiment=benchmark", "experiment.repeats=1"
    run = barrierlab(*arguments, "experiment.suites=[column_refinement,frobenius]")
    checks = run.table("checks.csv").query("claim != 'speedup'")
    assert (set(checks.verdict), (checks.claim == "error_ratio").sum()) == ({"holds"}, 4)
    assert "no_such_module, which has the table, is not installed" in run.out

    monkeypatch.setattr(suites.rivals, "greedy_with_swaps", lambda matrix, r: np.arange(9))
    checks = barrierlab(*arguments, "experiment.suites=frobenius").table("checks.csv")
    assert set(checks.claim[checks.verdict == "violated"]) == {"error_ratio"}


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
