"""Experiments from outside the package: as the manual has them, and as the first release did."""

import re
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import harness

MANUAL = Path(harness.__file__).parent.parent / "docs" / "extending.md"
SOURCE = re.search(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]


@pytest.fixture(autouse=True)
def fresh_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "half_trace", raising=False)


def test_one_that_makes_its_own_checks_still_runs_and_is_rechecked(barrierlab):
    shutil.copy(Path(__file__).with_name("half_trace_as_released.txt"), "half_trace.py")
    assert barrierlab("experiment=half_trace", plots=True).status == 0
    again = "recheck=out", "experiment=half_trace"
    assert "All 1 checks hold" in barrierlab(*again, "baseline=out", output=None).out
    path = Path("out/witnesses/gaussian.json")
    path.write_text(path.read_text().replace(",1", ",0"))
    assert barrierlab(*again, output=None).status == 1


def test_its_witness_is_rechecked_only_by_the_module_that_the_user_names(barrierlab):
    Path("half_trace.py").write_text(SOURCE)
    assert barrierlab("experiment=half_trace").status == 0
    run = barrierlab("recheck=out", output=None)
    assert (run.status, "as in experiment=half_trace" in run.err) == (2, True)


def test_its_control_fails_if_its_checker_accepts_everything(barrierlab):
    Path("half_trace.py").write_text(SOURCE.replace("SLACK: 0.05", "SLACK: 9"))
    run = barrierlab("experiment=controls", "experiment.groups=[]", "experiment.modules=half_trace")
    assert (run.status, "violated: corrupted_halves" in run.out) == (1, True)


@pytest.mark.parametrize(("factor", "status"), [(0.995, 0), (0.98, 1)])
def test_its_tolerance_is_the_one_that_a_baseline_uses(barrierlab, factor, status):
    Path("half_trace.py").write_text(SOURCE)
    barrierlab("experiment=half_trace", output="base")
    checks = pd.read_csv("base/checks.csv", dtype={"vacuous": str})
    checks.assign(measured=checks.measured * factor).to_csv("base/checks.csv", index=False)
    assert barrierlab("experiment=half_trace", "baseline=base").status == status
    assert (
        barrierlab("-m", "experiment=half_trace", "baseline=base", output="swept").status == status
    )
