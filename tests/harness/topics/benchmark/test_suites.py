"""The benchmark's logic at toy sizes. No test here depends on how long anything takes."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import algorithms
from harness.regression import contest, timing
from harness.topics.benchmark import suites as scaling_suites
from harness.topics.columns import suites as column_suites
from harness.topics.kadison_singer import rivals
from harness.topics.kadison_singer import suites as polynomial_suites
from harness.topics.partitions import suites as partition_suites
from harness.topics.sparsifiers import equal_suites, large_suites, one_step, resistance_suites
from harness.topics.sparsifiers import suites as sparsifier_suites
from harness.topics.sparsifiers.instances import kernel, uneven_rows


@pytest.fixture
def run(barrierlab, monkeypatch):
    monkeypatch.setattr(polynomial_suites, "_MIXED_SIZE", (3, 4))
    monkeypatch.setattr(polynomial_suites, "_SMALL_DEGREE", 8)
    monkeypatch.setattr(polynomial_suites, "_PARI_TARGETS", {12: 3})
    monkeypatch.setattr(polynomial_suites, "_SCALE_SIZES", [(3, 5)])
    monkeypatch.setattr(sparsifier_suites, "_GRAPH_TARGETS", {30: 1})
    monkeypatch.setattr(sparsifier_suites, "_VECTOR_SIZE", (16, 200))
    monkeypatch.setattr(sparsifier_suites, "_MEMORY_SIZE", 30)
    monkeypatch.setattr(sparsifier_suites, "_QUALITY_SIZES", [30])
    monkeypatch.setattr(sparsifier_suites, "_REFINED_TARGETS", {30: 1.5})
    return lambda suites: barrierlab(
        "experiment=benchmark", f"experiment.suites={suites}", "experiment.repeats=2"
    )


def test_the_rivals_agree_and_memory_is_measured(run):
    checks = run("[mixed,roots,scale]").table("checks.csv")
    agreement = checks[checks.claim == "same_answer"]
    assert list(agreement.verdict) == ["holds"] * (5 if rivals.has_pari() else 3)
    assert 10 < checks.measured[checks.claim == "peak_memory"].item() < 1000


def test_a_missed_target_and_a_wrong_answer_are_violated(run, monkeypatch):
    monkeypatch.setattr(polynomial_suites, "timed", lambda function: lambda: (function(), 1.0))
    monkeypatch.setattr(rivals, "sympy_mixed", lambda matrices: [1, 2, 3])
    monkeypatch.setattr(contest, "in_fresh_process", lambda function: (None, 1.0, 1001))
    result = run("[mixed,scale]")
    assert result.status == 1
    assert list(result.table("checks.csv").verdict) == ["violated"] * 3


def test_sparsifiers_are_proved_and_held_against_their_targets(run):
    result = run("[bss,quality]")
    checks = result.table("checks.csv").query("claim != 'speedup'")
    assert list(checks.instance[checks.verdict != "holds"]) == ["complete_30_refined"]
    assert (checks.claim == "bss_upper").sum() == 9
    assert "scaled up from 30 of its steps" in result.out


def test_one_weight_is_proved_and_held_against_its_targets(run, monkeypatch):
    monkeypatch.setattr("algorithms.equal_weights._MOST_ROUNDS", 2)
    monkeypatch.setattr(equal_suites, "_VECTOR_SIZE", (25, 200))
    monkeypatch.setattr(equal_suites, "_VECTOR_TARGET", 1.1)
    monkeypatch.setattr(equal_suites, "_GRAPH_SIZES", [40])
    checks = run("[equal_weights]").table("checks.csv")
    assert list(checks.instance[checks.verdict != "holds"]) == ["unit_vectors_n25_m200"]
    assert (checks.claim == "one_weight").sum() == (checks.claim == "equal_kappa_target").sum() == 6


@pytest.fixture
def small_graphs(monkeypatch):
    monkeypatch.setattr(contest, "in_fresh_process", lambda function: (function(), 1.0, 0))
    sizes = {
        "_LARGE_SIZE": 1100,
        "_QUALITY_SAMPLES": 3,
        "_QUALITY_SIZE": 300,
        "_GRID_SIDE": 12,
        "_RACE_SIZE": 200,
    }
    for name, size in sizes.items():
        monkeypatch.setattr(resistance_suites, name, size)


def test_the_resistance_suites(run, small_graphs, monkeypatch):
    monkeypatch.setattr(
        resistance_suites, "in_fresh_process", lambda function: (function(), 1.0, 0)
    )
    checks = run("[sampling,resistances]").table("checks.csv").query("claim != 'speedup'")
    assert set(checks.verdict[checks.claim != "resistance_accuracy"]) == {"holds"}
    assert checks.verdict[checks.instance == "resistances_rough_grid_12"].item() == "holds"
    assert {"time_growth", "kappa_ratio", "peak_memory", "budget_terms"} < set(checks.claim)


def test_steep_growth_poor_samples_and_a_wrong_sketch_are_violated(run, small_graphs, monkeypatch):
    sparsify, sketch = algorithms.sparsify_graph, resistance_suites._sketch

    def lopsided(*arguments, **options):
        graph = sparsify(*arguments, **options).graph
        factors = np.where(graph.tails % 2, 1000.0, 1.0)
        return SimpleNamespace(graph=graph.reweighted(graph.weights * factors))

    def quadratic(path):
        return 1.0, float(path.stem.rpartition("_")[2]) ** 2

    def doubled_on_the_grid(graph, *arguments):
        return sketch(graph, *arguments) * (2 if graph.size == 12**2 else 1)

    monkeypatch.setattr(algorithms, "sparsify_graph", lopsided)
    monkeypatch.setattr(resistance_suites, "_fresh_lap", quadratic)
    monkeypatch.setattr(resistance_suites, "_sketch", doubled_on_the_grid)
    checks = run("[sampling,resistances]").table("checks.csv")
    violated = checks[checks.verdict == "violated"]
    assert {
        ("time_growth", "sampling_geometric_1100"),
        ("kappa_ratio", "sampling_geometric_300"),
        ("resistance_accuracy", "resistances_rough_grid_12"),
    } <= set(zip(violated.claim, violated.instance, strict=True))


def test_the_suites_of_the_sketched_method(barrierlab, monkeypatch):
    sizes = {"_SIZE": 100, "_MESH_SIZE": 100, "_RACE_SIZE": 60, "_PROVED_SIZE": 60}
    targets = {"_RAMANUJAN_KAPPAS": {4: 4.91}, "_MESH_KAPPAS": {1.1: 2}}
    for name, value in (sizes | targets | {"_LARGEST_SIZE": 400}).items():
        monkeypatch.setattr(large_suites, name, value)
    for module in (large_suites, contest):
        monkeypatch.setattr(module, "in_fresh_process", lambda function: (function(), 100.0, 1))
    suites = "experiment.suites=[large,against_dense,largest]"
    checks = barrierlab("experiment=benchmark", suites, "experiment.repeats=1").table("checks.csv")
    missed = checks.query("verdict != 'holds' and claim != 'speedup'")
    assert list(zip(missed.claim, missed.instance, strict=True)) == [
        ("sketched_kappa", "delaunay_mesh_100_d1.1"),
        ("cores_busy", "plane_400"),
    ]
    assert {"kappa_against_dense", "time_against_sampler", "kappa_is_proved"} < set(checks.claim)


def test_a_sketch_that_is_worse_slower_and_only_estimated_is_violated(run, monkeypatch):
    sparsify, verified = algorithms.sparsify_graph, large_suites._verified

    def lopsided_if_sketched(graph, method, **options):
        kept = sparsify(graph, method=method, **options).graph
        factors = np.where(kept.tails % 2, 2.0 if method == "sketched" else 1.0, 1.0)
        return SimpleNamespace(graph=kept.reweighted(kept.weights * factors))

    def slow_if_sketched(path, method):
        lap = large_suites._Lap(large_suites._sparsify(path, method)[0], cores=2, megabytes=1)
        return lap, 100.0 if method == "sketched" else 1.0

    def estimated(*arguments):
        found = verified(*arguments)
        return replace(found, extremes=replace(found.extremes, evidence="numerical"))

    for name, size in {"_RACE_SIZE": 60, "_PROVED_SIZE": 60, "_LARGEST_SIZE": 400}.items():
        monkeypatch.setattr(large_suites, name, size)
    monkeypatch.setattr(contest, "in_fresh_process", lambda function: (function(), 1.0, 1))
    monkeypatch.setattr(algorithms, "sparsify_graph", lopsided_if_sketched)
    monkeypatch.setattr(large_suites, "_fresh_lap", slow_if_sketched)
    monkeypatch.setattr(large_suites, "_verified", estimated)
    checks = run("[against_dense,largest]").table("checks.csv")
    violated = set(checks.claim[checks.verdict == "violated"])
    assert {"kappa_against_dense", "time_against_sampler", "kappa_is_proved"} <= violated


def test_arms_sorted_by_a_column_miss_the_balance_targets(run, monkeypatch):
    def by_first_column(rows, rng):
        return (rows[:, 0] > np.median(rows[:, 0])).astype(int)

    sizes = {"_BALANCE_SHAPE": (200, 3), "_BALANCE_TABLES": 1, "_LARGE_TABLE": (200, 3)}
    for name, value in (sizes | {"_DRAWS": 10}).items():
        monkeypatch.setattr(partition_suites, name, value)
    monkeypatch.setattr(contest, "in_fresh_process", lambda function: (function(), 1.0, 0))
    monkeypatch.setattr(partition_suites, "_balanced_labels", by_first_column)
    verdicts = run("balance").table("checks.csv").set_index("claim").verdict
    assert (verdicts.mahalanobis, verdicts.norm_excess) == ("violated", "violated")


def test_the_one_step_rival_is_the_real_method():
    rng = np.random.default_rng(0)
    for rival in (
        one_step.on_graph(kernel(25, rng), 4),
        one_step.on_vectors(uneven_rows(9, 99, rng), 4),
    ):
        rival.run(rival.steps)
        assert np.linalg.cond(rival.total) < 9


def test_a_missing_pari_is_named(run, monkeypatch):
    monkeypatch.setattr(rivals, "has_pari", lambda: False)
    assert "pari-gp, is not installed" in run("roots").out


def test_contestants_alternate_and_quick_ones_warm_up():
    calls = []

    def contestant(name, seconds):
        return lambda: (calls.append(name), seconds)

    laps = timing.race({"a": contestant("a", 0.1), "b": contestant("b", 5)}, 2, None)
    assert calls == ["a", "a", "b", "a", "b"]
    assert (laps["a"].seconds, laps["b"].median) == ([0.1, 0.1], 5)


def test_the_column_and_partition_suites(run, monkeypatch):
    monkeypatch.setattr(column_suites, "_SHAPE", (50, 90))
    monkeypatch.setattr(column_suites, "_INVERTIBLE_SHAPE", (30, 90))
    monkeypatch.setattr(
        partition_suites, "_QUALITY", [(200, 4, True, 3, 0.35), (60, 4, False, 2, 0)]
    )
    monkeypatch.setattr(partition_suites, "_LARGE_SHAPE", (130, 7))
    monkeypatch.setattr(contest, "in_fresh_process", lambda function: (function(), 1.0, 0))
    result = run("[columns,invertibility,partitions]")
    checks = result.table("checks.csv").query("claim not in ('speedup', 'time_growth')")
    assert list(checks.instance[checks.verdict != "holds"]) == ["weaver_real_n4_m60_r2"]
    assert "and pivoted QR's is" in result.out


@pytest.mark.parametrize(("seconds", "verdict"), [([1, 1, 2], "holds"), ([1, 2, 1], "violated")])
def test_the_trial_of_the_alarm(run, monkeypatch, seconds, verdict):
    laps = (timing.Laps(None, [each] * 5, [1] * 5) for each in seconds)
    monkeypatch.setattr(contest, "race", lambda *_: {"barrierlab": next(laps)})
    assert list(run("alarm").table("checks.csv").verdict) == [verdict] * 2


def test_scaling_is_plotted(barrierlab, monkeypatch):
    curves = {name: (x, [30, 40], make) for name, (x, _, make) in scaling_suites._CURVES.items()}
    monkeypatch.setattr(
        scaling_suites, "_CURVES", {name: curves[name] for name in ("roots", "bss")}
    )
    monkeypatch.setattr(scaling_suites, "in_fresh_process", lambda function: (None, 1.0, 90))
    result = barrierlab("experiment=benchmark", "experiment.suites=scaling", plots=True)
    assert {path.stem for path in result.folder.glob("plots/*.png")} == {"time", "memory"}
    assert (result.folder / "report.html").read_text().count("<img") == 2
