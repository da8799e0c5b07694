"""experiment=balance on users' files, held against pandas."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from harness.formats.mixed_table import CATEGORY, NUMBER, Column
from harness.topics.partitions import rivals, suites
from harness.topics.partitions.balance_witness import BalancedTable
from harness.topics.partitions.instances import survey_table
from tests.algorithms.test_balanced_split import people
from tests.witnesses import checks_of, faults_of, vacuous_in


@pytest.fixture
def split(barrierlab, tmp_path):
    def run(text, *settings):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return barrierlab("experiment=balance", "input=t.csv", *settings)

    return run


def test_the_answer_is_the_users_table_and_the_figures_are_its_own(split, barrierlab):
    text = people(90).to_csv(index=False)
    run = split(text, "experiment.parts=3", "experiment.categories=[site]")
    assert run.status == 0
    lines = (run.folder / "table.csv").read_text().splitlines()
    assert [line.rpartition(",")[0] for line in lines] == text.splitlines()

    table, moments = run.table("table.csv"), run.table("tables/moments.csv").set_index("column")
    ordinary = table[run.table("partition.csv").dominant == 0]
    for name in "age", "income":
        means = ordinary.groupby("part")[name].mean()
        assert list(moments.loc[[name], ["mean_0", "mean_1", "mean_2"]].iloc[0]) == pytest.approx(
            list(means)
        )
        gap = np.ptp(means) / ordinary[name].std(ddof=0)
        assert moments.loc[[name]].mean_gap.iloc[0] == pytest.approx(gap)
    counts = run.table("tables/counts.csv").query("column == 'site'")
    for row in counts.itertuples():
        assert row.part_1 == ((table.site == int(row.label)) & (table.part == 1)).sum()

    numbers = ordinary[["age", "income"]]
    frame = np.linalg.qr(numbers.fillna(numbers.mean()).assign(one=1).to_numpy())[0]
    norm = np.linalg.norm(frame[ordinary.part == 0], 2) ** 2
    assert run.table("tables/parts.csv").norm[0] == pytest.approx(norm)

    report = (run.folder / "report.html").read_text()
    assert report.index('id="table.balance"') < report.index("<figure") < report.index('"theorems"')
    assert barrierlab(f"recheck={run.folder}", output=None).status == 0


def test_groups_shares_and_dropped_rows(split):
    table = people(80).assign(home=np.arange(80) // 2)
    settings = "experiment.groups=home", "experiment.sizes=[3,1]"
    run = split(table.to_csv(index=False), *settings, "experiment.read.drop_incomplete=true")
    answer = run.table("table.csv")
    assert run.status == 0
    assert list(run.table("partition.csv").row) == list(table.dropna().index)
    assert answer.groupby("home").part.nunique().max() == 1
    assert abs((answer.part == 1).sum() - len(answer) / 4) < 2


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("eyes,hair\n" + "blue,red\nbrown,red\n" * 4, "eyes,hair,part"),
        ("part;x;x\n" + "".join(f"a;-{k},5;{k * k}\n" for k in range(8)), "part.1,x,x.1,part"),
        ('"a;b",day\n' + "".join(f"=k,2024-02-1{k}\n" for k in range(8)), "a;b,day,part"),
        ("".join(f"{10**30 + k * k} {k % 3}/7\n" for k in range(8)), "0,1,part"),
    ],
    ids=["only words", "commas and clashing names", "dates and formulas", "past floats"],
)
def test_unusual_tables(split, text, header):
    run = split(text)
    assert run.status == 0, run.out
    assert (run.folder / "table.csv").read_text().splitlines()[0] == header
    assert list(run.table("table.csv").part.value_counts()) == [4, 4]


def test_two_spellings_of_a_category_are_pointed_out(split):
    run = split("site,x\nNorth,1\nnorth,2\nNorth,4\nSouth,8\n")
    assert "'North' and 'north' taken as two values of 'site'" in run.out


def test_a_wide_table_has_a_short_report_and_a_named_skip(barrierlab, tmp_path):
    np.save(tmp_path / "t.npy", np.random.default_rng(0).integers(999, size=(4, 500)))
    run = barrierlab("experiment=balance", "input=t.npy")
    assert (run.status, "columns of numbers is 500; the limit is 499" in run.out) == (0, True)
    assert len(run.table("tables/moments.csv")) == 500
    assert len(run.table("tables/balance.csv")) < 130


def test_an_array_keeps_its_holes(barrierlab, tmp_path):
    rows = np.random.default_rng(0).normal(size=(20, 2)).astype(np.float32)
    rows[:4, 1] = np.nan
    np.save(tmp_path / "t.npy", rows)
    answer = barrierlab("experiment=balance", "input=t.npy").table("table.csv")
    assert answer.part[:4].sum() == 2
    assert np.array_equal(answer[["0", "1"]].to_numpy(np.float32), rows, equal_nan=True)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ([], "line 4, column 'x': '3o' is not a real number"),
        (["experiment.read.ignore=[x]", "experiment.parts=9"], "too few"),
        (["experiment.groups=home"], "no column 'home'"),
        (["experiment.sizes=[1,0]"], "positive shares"),
    ],
)
def test_bad_input(split, settings, message):
    run = split("x,y\n1,2\n2,7\n3o,1\n4,5\n5,5\n6,1\n", *settings)
    assert (run.status, message in run.err) == (2, True)


def test_weaver_names_a_wild_row_and_proves_the_rest(barrierlab, tmp_path):
    rows = np.random.default_rng(0).normal([170, 40], 9, (100, 2)).round()
    rows[7, 0] *= 10
    pd.DataFrame(rows, columns=["height", "age"]).to_csv(tmp_path / "t.csv", index=False)
    run = barrierlab("experiment=weaver", "input=t.csv", "experiment.method=potential")
    assert "Dominant rows, counted from 0: 7." in run.out
    assert "Proved for the other rows: each part holds between 0.4" in run.out


HONEST = BalancedTable(
    instance="t",
    columns=[
        Column.of("kind", CATEGORY, list("aabb")),
        Column.of("x", NUMBER, ["0", "1", "3", "2"]),
    ],
    shares=[Fraction(1, 2)] * 2,
    labels=[0, 1, 0, 1],
    dominant=[],
    count_error=Fraction(0),
    mean_gap=Fraction(0),
    deviation_gap=Fraction(9, 10),  # (3/2 - 1/2) / sqrt(5/4) = 0.894
)


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        ({}, set()),
        ({"deviation_gap": Fraction(89, 100)}, {"deviation_gap"}),
        ({"labels": [0, 1, 1, 0]}, {"mean_gap"}),
        ({"labels": [0, 0, 1, 1]}, {"category_counts", "mean_gap"}),
        ({"shares": [Fraction(3, 4), Fraction(1, 4)]}, {"part_sizes", "category_counts"}),
        ({"labels": [0, 1, 0, 2]}, {"is_partition"}),
    ],
)
def test_each_claim_fails_on_its_own_fault(change, faults):
    assert set(faults_of(replace(HONEST, **change))) == faults


def test_the_rivals_balance_means():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(200, 5))
    labels = np.arange(200) % 2
    difference = rows[1::2].mean(axis=0) - rows[::2].mean(axis=0)
    expected = 50 * difference @ np.linalg.solve(np.cov(rows.T), difference)
    assert rivals.mahalanobis(rows, labels) == pytest.approx(expected)
    assert rivals.mahalanobis(rows, rivals.rerandomization(rows, 500, rng)) < 1
    assert rivals.mahalanobis(rows, rivals.gram_schmidt_walk(rows, 0.1, rng)) < 1


def test_the_benchmark_at_a_toy_size(barrierlab, monkeypatch):
    sizes = {
        "_BALANCE_SHAPE": (100, 3),
        "_BALANCE_TABLES": 1,
        "_LARGE_TABLE": (200, 2),
        "_DRAWS": 9,
    }
    for name, size in (sizes | {"_MAHALANOBIS_TARGET": 0}).items():
        monkeypatch.setattr(suites, name, size)
    monkeypatch.setattr(suites.Bench, "footprint", lambda *arguments: None)
    run = barrierlab("experiment=benchmark", "experiment.suites=[balance]", "experiment.repeats=2")
    verdicts = run.table("checks.csv").set_index("claim").verdict
    assert (verdicts.mahalanobis, verdicts.norm_excess) == ("violated", "holds")
    assert len(run.table("tables/designs.csv")) == 4


def test_the_bound_on_norms_is_not_vacuous_on_the_survey():
    table = survey_table(300, np.random.default_rng(0))
    witness = BalancedTable(
        instance="i",
        columns=table.columns,
        shares=[Fraction(1, 2)] * 2,
        labels=[0, 1] * 150,
        dominant=[],
        **dict.fromkeys(["count_error", "mean_gap", "deviation_gap"], Fraction(150)),
    )
    assert not vacuous_in(checks_of(witness))
    by_answer = [int(cell > "3") for cell in table.columns[1].cells]
    assert "share_excess" in faults_of(replace(witness, labels=by_answer))
