"""The benchmark's logic at toy sizes. No test here depends on how long anything takes."""

import pytest

from harness.experiments import benchmark
from harness.regression import rivals, timing


@pytest.fixture
def run(barrierlab, monkeypatch):
    monkeypatch.setattr(benchmark, "_MIXED_SIZE", (3, 4))
    monkeypatch.setattr(benchmark, "_SMALL_DEGREE", 8)
    monkeypatch.setattr(benchmark, "_PARI_TARGETS", {12: 3})
    monkeypatch.setattr(benchmark, "_SCALE_SIZES", [(3, 5)])
    return lambda suites: barrierlab("experiment=benchmark", f"experiment.suites={suites}")


def test_the_rivals_agree_and_memory_is_measured(run):
    checks = run("[mixed,roots,scale]").table("checks.csv")
    agreement = checks[checks.claim == "same_answer"]
    assert list(agreement.verdict) == ["holds"] * (5 if rivals.has_pari() else 3)
    assert 10 < checks.measured[checks.claim == "peak_memory"].item() < 1000


def test_a_missed_target_and_a_wrong_answer_are_violated(run, monkeypatch):
    monkeypatch.setattr(benchmark, "timed", lambda function: lambda: (function(), 1.0))
    monkeypatch.setattr(rivals, "sympy_mixed", lambda matrices: [1, 2, 3])
    monkeypatch.setattr(benchmark, "in_fresh_process", lambda function: (1.0, 1001))
    result = run("[mixed,scale]")
    assert result.status == 1
    assert list(result.table("checks.csv").verdict) == ["violated"] * 3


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
