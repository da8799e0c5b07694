import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import algorithms
import harness
from harness.config import experiment_files
from harness.regression import contest, significance
from harness.regression.timing import Laps

LAGUERRE = "experiment=laguerre", "experiment.d=4", "experiment.degrees=[3,6]"
REFERENCE = Path(harness.__file__).parent.parent / "results" / "reference"


def against(barrierlab, change, *more):
    path = barrierlab(*LAGUERRE, output="base").folder / "checks.csv"
    change(pd.read_csv(path, dtype=str)).to_csv(path, index=False)
    return barrierlab(*LAGUERRE, "baseline=base", *more)


def scaled(claim, factor):
    def change(table):
        own = table.claim == claim
        table.loc[own, "measured"] = (table.measured[own].astype(float) * factor).astype(str)
        return table

    return change


def changes(run):
    return set(run.table("tables/baseline.csv").query("regression").change.str.split().str[0])


def test_a_run_matches_itself_even_as_it_replaces_itself(barrierlab):
    barrierlab(*LAGUERRE)
    run = barrierlab(*LAGUERRE, "baseline=out")
    assert (run.status, "Nothing is worse than in the baseline" in run.out) == (0, True)


@pytest.mark.parametrize(
    ("claim", "factor", "status"),
    [
        ("root_ratio", 0.999, 1),
        ("root_ratio", 1.1, 0),
        ("ratio_rises", 1.001, 1),
        ("ratio_rises", 0.9, 0),
        ("root_ratio", 1 - 1e-9, 0),
    ],
)
def test_only_a_move_the_wrong_way_and_past_the_tolerance_fails(barrierlab, claim, factor, status):
    run = against(barrierlab, scaled(claim, factor))
    assert (run.status, set(run.table("checks.csv").verdict)) == (status, {"holds"})
    assert run.record()["passed"] == (status == 0)
    assert ("See the differences" in (run.folder / "report.html").read_text()) == (status == 1)


def test_the_tolerance_can_be_set(barrierlab):
    assert against(barrierlab, scaled("root_ratio", 0.99), "tolerance=0.02").status == 0


def test_a_missing_check_fails_and_settings_are_only_listed(barrierlab):
    run = against(barrierlab, lambda table: table, "experiment.degrees=3", "precision=30")
    rows = run.table("tables/baseline.csv").query("change == 'setting'")
    assert (run.status, changes(run)) == (1, {"missing"})
    assert set(rows.claim) == {"experiment.degrees", "precision"}


def test_another_environment_is_listed_and_passes(barrierlab):
    path = barrierlab(*LAGUERRE, output="base").folder / "run.json"
    record = json.loads(path.read_text())
    path.write_text(json.dumps(record | {"versions": record["versions"] | {"numpy": "0.1"}}))
    run = barrierlab(*LAGUERRE, "experiment.degrees=[3,6,9]", "baseline=base")
    assert (run.status, "versions.numpy" in run.out, "new checks" in run.out) == (0, True, True)


@pytest.mark.parametrize(("factor", "verdict"), [(1.5, "holds"), (9, "violated")])
def test_a_worse_algorithm_is_caught_even_within_its_theorem(
    barrierlab, monkeypatch, factor, verdict
):
    bss = (
        "experiment=bss",
        "experiment.families=real",
        "experiment.size=40",
        "experiment.curve=[]",
        "experiment.traced_size=0",
    )
    barrierlab(*bss, output="base")
    honest = algorithms.bss
    monkeypatch.setattr(
        algorithms,
        "bss",
        lambda *a, **k: algorithms.Sparsifier(factor * honest(*a, **k).weights, 1, 1),
    )
    run = barrierlab(*bss, "baseline=base")
    assert (run.status, changes(run)) == (1, {"worse"})
    assert run.table("checks.csv").set_index("claim").verdict.bss_upper == verdict


def test_a_bad_baseline_stops_the_run_before_it_starts(barrierlab):
    run = barrierlab(*LAGUERRE, "baseline=nowhere")
    assert (run.status, "not a run's folder" in run.err, run.folder.exists()) == (2, True, False)


def test_the_reference_covers_every_experiment_and_names_no_machine(barrierlab):
    reference = harness.load(REFERENCE)
    covered = {*reference.checks.experiment, *reference.measurements.experiment}
    assert covered == set(experiment_files()) - {"all"}
    for path in REFERENCE.iterdir():
        assert not re.search(r'["\s,=](/\w|[A-Z]:\\)', path.read_text())
    assert barrierlab("experiment=matrix_inequalities", f"baseline={REFERENCE}").status == 0


def rounds(rng, seconds, pace=1.0, noise=0.08):
    return [each * pace * rng.lognormal(0, noise, 5) for each in (seconds, 0.01)]


def test_a_doubled_time_is_caught_and_noise_is_not():
    rng = np.random.default_rng(0)

    def alarms(seconds, pace=1.0, noise=0.08):
        pairs = ((rounds(rng, 1, 1, noise), rounds(rng, seconds, pace, noise)) for _ in range(300))
        return sum(
            significance.least_slowdown(*pair) > significance.LEAST_SLOWDOWN for pair in pairs
        )

    assert alarms(2) == 300
    assert alarms(1) == alarms(1, pace=2) == 0
    assert alarms(1, noise=0.5) <= 3


def test_the_interval_is_welchs():
    from scipy.stats import ttest_ind

    top, bottom = [2.0, 2.3, 1.9, 2.6], [1.0, 1.2, 0.9]
    expected = ttest_ind(np.log(top), np.log(bottom), equal_var=False).confidence_interval(0.98)
    assert significance.ratio_interval(top, bottom) == pytest.approx(np.exp(expected))


@pytest.mark.parametrize(("slowdown", "status"), [(1, 0), (2, 1)])
def test_a_benchmark_against_its_baseline(barrierlab, monkeypatch, slowdown, status):
    rng = np.random.default_rng(0)

    def benchmark(factor, *more, **options):
        def race(contestants, *_):
            times = {name: factor if name == "barrierlab" else 1e4 for name in contestants}
            return {name: Laps([1], *map(list, rounds(rng, own))) for name, own in times.items()}

        monkeypatch.setattr(contest, "race", race)
        return barrierlab("experiment=benchmark", "experiment.suites=mixed", *more, **options)

    benchmark(1, output="base")
    run = benchmark(slowdown, "baseline=base")
    assert (run.status, "times slower" in run.out) == (status, status == 1)
    row = run.table("tables/timings.csv").iloc[1]
    assert row.ratio_low < 1e4 / slowdown < row.ratio_high


def test_greedy_choices_get_room_only_on_another_machine(barrierlab):
    weaver = "experiment=weaver", "experiment.studies=graphs", "experiment.size=8"
    folder = barrierlab(*weaver, output="base").folder
    table = pd.read_csv(folder / "checks.csv", dtype=str)
    scaled("search_norm", 0.99)(table).to_csv(folder / "checks.csv", index=False)
    assert barrierlab(*weaver, "baseline=base").status == 1
    record = json.loads((folder / "run.json").read_text())
    (folder / "run.json").write_text(json.dumps(record | {"blas": [{"architecture": "other"}]}))
    assert barrierlab(*weaver, "baseline=base").status == 0
