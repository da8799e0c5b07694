"""A run that measures and checks nothing, through an experiment from outside the package."""

import re
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.extension import Measure
from harness.runs import collection

SOURCE = '''
"""Lengths"""
from dataclasses import dataclass
from harness.extension import Measure, Panel, Plot, Series, Witness

@dataclass(frozen=True, kw_only=True)
class Rod(Witness):
    kind = "rod"
    length: float
    better: str
    copies: int

    def check(self, findings):
        measure = Measure(name="length", statement="How long.", source="me", better=self.better)
        findings.measurements += [measure.of(self.instance, self.length)] * self.copies

WITNESSES = [Rod]

@dataclass
class Settings:
    length: float = 2.5
    better: str = "lower"
    copies: int = 1

def run(settings, context):
    yield Rod(instance="rod", **vars(settings))
    context.results.plots.append(Plot("rod", None, "A rod.", [Panel("", "", "", [])]))
'''
CHECKED = '''
"""A check"""
from dataclasses import make_dataclass
from harness.extension import Claim, Results

Settings = make_dataclass("Settings", [])

def run(settings, context):
    return Results(checks=[Claim(name="none", statement="", source="me").judge("zero", 0)])
'''
RODS = "experiment=rods"


@pytest.fixture(autouse=True)
def rods(tmp_path, monkeypatch):
    (tmp_path / "rods.py").write_text(SOURCE)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "rods", raising=False)


def test_it_passes_with_no_verdict_anywhere(barrierlab):
    run = barrierlab(RODS)
    loaded = harness.load(run.folder)
    assert (run.status, len(loaded.checks), loaded.answers) == (0, 0, {})
    assert loaded.measurements[["measure", "upper"]].values.tolist() == [["length", 2.5]]
    assert "1 measurement (1 proved), with no verdict." in run.out
    texts = [run.out, *(path.read_text() for path in run.folder.glob("*.*"))]
    assert not [text for text in texts if "holds" in text]
    assert "Answer:" not in run.out


@pytest.mark.parametrize(("copies", "cause"), [(0, "no check or measurement"), (2, "twice on rod")])
def test_none_at_all_or_two_of_one_name_are_refused(barrierlab, copies, cause):
    run = barrierlab(RODS, f"experiment.copies={copies}")
    assert (run.status, cause in run.err) == (2, True)


def test_a_recheck_notices_any_other_value(barrierlab):
    def recheck():
        run = barrierlab("recheck=out", RODS, output=None)
        return run.status, run.out + run.err

    folder = barrierlab(RODS).folder
    for file, old, new, expected, message in [
        ("witnesses/rod.json", "2.5", "2.5000001", 0, "has changed since the run"),
        ("witnesses/rod.json", "2.5", "2.4", 1, "violated: as_measured"),
        ("witnesses/rod.json", '"copies":1', '"copies":0', 1, "undecided: still_checked"),
        ("measurements.csv", "2.5", "1.5", 1, "where the run recorded 1.5"),
        ("measurements.csv", "2.5", "long", 2, "damaged"),
    ]:
        original = (folder / file).read_text()
        (folder / file).write_text(original.replace(old, new))
        status, said = recheck()
        assert (status, message in said) == (expected, True)
        (folder / file).write_text(original)
    (folder / "measurements.csv").unlink()
    status, said = recheck()
    assert (status, "measurements.csv is missing" in said) == (2, True)


def test_a_baseline_knows_which_way_is_better_and_what_is_lost(barrierlab):
    path = barrierlab(RODS, output="base").folder / "measurements.csv"
    for better, change in ("lower", "worse"), ("higher", "better"), ("neither", "changed"):
        settings = f"experiment.better={better}", "experiment.length=3"
        run = barrierlab(RODS, *settings, "baseline=base")
        assert run.status == (change == "worse")
        assert run.table("tables/baseline.csv").change[0].startswith(f"{change} value")
    path.write_text(path.read_text().replace(",rod,", ",pole,"))
    run = barrierlab(RODS, "baseline=base")
    assert (run.status, "missing measurement" in run.out) == (1, True)


def test_a_sweep_is_merged_drawn_compared_and_rechecked(barrierlab):
    run = barrierlab("-m", RODS, "experiment.length=1,2", output="base")
    found = harness.load("base").measurements
    assert (run.status, "holds" in run.out) == (0, False)
    assert found.upper.tolist() == found["experiment.length"].tolist() == [1, 2]
    assert list(run.record()["plots"]) == ["sweep_measurements"]
    assert barrierlab("recheck=base", RODS, "baseline=base", output=None).status == 0


def test_among_all_it_has_its_figures_a_link_and_its_part_of_the_baseline(barrierlab, monkeypatch):
    def run_here(jobs, workers):
        for job in jobs:
            job.run()

    monkeypatch.setattr(collection, "run_in_processes", run_here)
    Path("checked.py").write_text(CHECKED)
    run = barrierlab("experiment=all", "experiment.only=[rods,checked]", plots=True)
    page = (run.folder / "report.html").read_text()
    own = re.search(r'<h2 id="measurements.rods">.*<h2>This run', page, re.DOTALL)[0]
    assert run.status == 0
    assert ('alt="A rod."' in own, "runs/rods/report.html" in own) == (True, True)
    assert "holds" not in re.sub('src="[^"]*"', "", own)
    shutil.rmtree(run.folder / "runs")
    run = barrierlab(RODS, "experiment.length=3", "baseline=out", output="worse")
    assert (run.status, "1 thing is worse" in run.out) == (1, True)


@given(st.fractions())
def test_a_proved_value_is_rounded_outwards(value):
    found = Measure(name="", statement="", source="").of("", value)
    assert found.lower <= value <= found.upper
    assert found.upper - found.lower <= abs(value) * Fraction(1, 10**16)
