import logging
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import harness
from tests.oracles import integer_rows

ROOT = Path(harness.__file__).parent.parent
OWN = '''
"""An experiment of a user's"""
import os, time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
import numpy as np, sympy
from threadpoolctl import threadpool_info
import algorithms
from harness.extension import Claim, Results

@dataclass
class Settings:
    d: int = 2
    fate: str = "{fate}"

def run(settings, context):
    if settings.fate == "raises":
        raise ZeroDivisionError("on purpose")
    if settings.fate == "dies":
        os._exit(9)
    while settings.d >= 9 and Path("wait").exists():
        Path(f"waiting-{{os.getpid()}}").touch()
        time.sleep(0.05)
    kappa = algorithms.bss(context.rng("rows").normal(size=(200, 20)), d=settings.d).kappa
    claim = Claim(name="small", statement="", source="me", quantity="k", bound=sympy.Integer(99))
    results = Results(checks=[claim.judge("rows", Fraction(kappa))])
    threads = max(pool["num_threads"] for pool in threadpool_info())
    results.add_row("seen", threads=threads, precision=context.precision, kappa=kappa)
    return results
'''
SWEEP = "-m", "experiment=own_fine", "experiment.d=2,4", "seed=0,1"


@pytest.fixture(autouse=True)
def own_experiments(tmp_path, monkeypatch):
    for fate in ("fine", "raises", "dies"):
        (tmp_path / f"own_{fate}.py").write_text(OWN.format(fate=fate))
        monkeypatch.delitem(sys.modules, f"own_{fate}", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.mark.parametrize("launcher", ["basic", "joblib", "submitit_local"])
def test_a_sweep_equals_single_runs(barrierlab, launcher):
    sweep = SWEEP[:3] if launcher == "submitit_local" else SWEEP
    run = barrierlab(*sweep, f"hydra/launcher={launcher}", output="é (1), it's ${x}")
    merged = harness.load(run.folder)
    assert (run.status, len(merged.checks)) == (0, len(merged.runs))
    assert set(merged.tables["seen"].threads) == {1}
    for row in merged.checks.to_dict("records"):
        single = barrierlab(
            "experiment=own_fine",
            f"experiment.d={row['experiment.d']}",
            f"seed={row.get('seed', 0)}",
        )
        assert harness.load(single.folder).checks.measured.item() == row["measured"]
    assert merged.checks.measured.is_unique
    assert f'href="runs/{row["job"].replace("=", "%3D").replace(",", "%2C")}/report.html"' in (
        (run.folder / "report.html").read_text()
    )


def test_a_killed_sweep_goes_on_where_it_stopped(barrierlab, tmp_path):
    arguments = ["-m", "experiment=own_fine", "experiment.d=3,9", "precision=20"]
    (tmp_path / "wait").touch()
    with subprocess.Popen([sys.executable, "-m", "harness", *arguments], cwd=tmp_path) as process:
        while not list(tmp_path.glob("results/sweep/*/runs/d=3/run.json")):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGKILL)
    (tmp_path / "wait").unlink()
    (first,) = tmp_path.glob("results/sweep/*/runs/*/run.json")
    with pytest.raises(ValueError, match="run its command again"):
        harness.load(first.parents[2])
    before = first.stat().st_mtime_ns
    run = barrierlab(*arguments, output=None)
    assert (run.status, "Running 1 of 2" in run.out, first.stat().st_mtime_ns) == (0, True, before)
    assert list(harness.load(first.parents[2]).tables["seen"].precision) == [20, 20]


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the jobs in /proc")
def test_sigterm_stops_the_jobs_that_a_launcher_would_leave(tmp_path):
    arguments = ["-m", "experiment=own_fine", "experiment.d=9", "hydra/launcher=submitit_local"]
    (tmp_path / "wait").touch()
    try:
        with subprocess.Popen([sys.executable, "-m", "harness", *arguments], cwd=tmp_path) as sweep:
            while not (waiting := list(tmp_path.glob("waiting-*"))):
                assert sweep.poll() is None
                time.sleep(0.05)
            sweep.terminate()
            assert sweep.wait() == 130
        time.sleep(0.1)
        assert not is_alive(waiting[0].name.partition("-")[2])
    finally:
        (tmp_path / "wait").unlink()


def test_files_in_the_working_folder_hide_no_library(tmp_path):
    for name in ("algorithms", "polynomials", "numpy", "selectors"):
        (tmp_path / f"{name}.py").write_text(f"open('imported', 'w').write('{name}')")
    command = [sys.executable, "-m", "harness", "experiment=all", "experiment.only=own_fine"]
    # A console that has only ASCII, and a folder whose name is not.
    done = subprocess.run(
        [*command, "output=é"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert (done.returncode, (tmp_path / "imported").exists()) == (0, False)
    assert b"Report: \\xe9" in done.stdout


def test_a_sweep_turns_on_no_logging(barrierlab):
    before = logging.root.level, list(logging.root.handlers)
    assert barrierlab(*SWEEP[:3]).status == 0
    assert (logging.root.level, logging.root.handlers) == before


def test_jobs_run_again_if_their_settings_or_code_changed(barrierlab, tmp_path):
    assert "Running 2 of 2" in barrierlab(*SWEEP[:3]).out
    assert "Running 0 of 2" in barrierlab(*SWEEP[:3]).out
    assert "Running 2 of 2" in barrierlab(*SWEEP[:3], "precision=30").out
    with (tmp_path / "own_fine.py").open("a") as file:
        file.write("# changed")
    assert "Running 2 of 2" in barrierlab(*SWEEP[:3], "precision=30").out
    for place in ("", "runs", "runs/d=2", "runs/d=2/tables"):
        (tmp_path / "out" / place / ".DS_Store").touch()
    (tmp_path / "out/runs/.unfinished-x1/new").mkdir(parents=True)
    assert "Running 0 of 2" in barrierlab(*SWEEP[:3], "precision=30", "threads=1").out
    assert not (tmp_path / "out/runs/.unfinished-x1").exists()
    assert "Running 2 of 2" in barrierlab(*SWEEP[:3], "precision=30", "threads=2").out
    (tmp_path / "out/runs/d=2/mine.txt").touch()
    assert "did not write" in barrierlab(*SWEEP[:3]).err


def test_a_sweep_over_files_is_rechecked_and_compared(barrierlab, tmp_path):
    for name, seed in ("a,1.npy", 0), ("b.npy", 1), ("c.npy", 2):
        np.save(tmp_path / name, integer_rows(seed, (30, 2)))
    assert barrierlab("-m", "experiment=dual_set", "input=a,1.npy", output="one").status == 0
    arguments = "-m", "experiment=dual_set", "input=b.npy,c.npy"
    weights = harness.load(barrierlab(*arguments).folder).answers["weights"]
    assert set(weights.input) == {"b.npy", "c.npy"}
    assert barrierlab(*arguments, "baseline=out", output="same").status == 0
    assert barrierlab(*arguments, "experiment.r=4", "baseline=out", output="worse").status == 1
    assert barrierlab("recheck=out", output=None).status == 0
    next(tmp_path.glob("out/runs/*/weights.csv")).write_text("row,weight\n0,1\n")
    assert barrierlab("recheck=out", output=None).status == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m experiment=bss experiment.d=4,0.5", "d must be above 1"),
        ("-m seed=range(1000000000)", "limit is 1,000"),
        ("-m seed=interval(0,1)", "needs a list"),
        ("-m seed=0,1 hydra/launcher=nope", "nope"),
        ("-m seed=0,1 hydra.sweep.dir=x", "output="),
        ("-m experiment=all seed=0,1", "not swept"),
        ("-m input=a.csv,b.csv", "a.csv"),
        ("seed=0 hydra/launcher=joblib", "add -m"),
        ("experiment=bss,laguerre", "add -m"),
        ("experiment=all experiment.preset=huge", "paper"),
        ("experiment=all experiment.only=nope", "unknown experiment"),
        ("experiment=json", "unknown experiment"),
        ("experiment=numpy", "needs a dataclass Settings"),
        ("recheck=x seed=3", "no effect"),
    ],
)
def test_bad_settings_stop_everything_before_it_starts(barrierlab, arguments, cause):
    run = barrierlab(*arguments.split())
    assert (run.status, cause in run.err, run.folder.exists()) == (2, True, False)


def test_all_reports_crashes_and_keeps_the_rest(barrierlab):
    only = "experiment.only=[own_raises,own_dies,laguerre]"
    run = barrierlab("experiment=all", "experiment.preset=quick", only)
    checks, page = run.table("checks.csv"), (run.folder / "report.html").read_text()
    verdicts = checks.groupby("experiment").verdict.agg(set).to_dict()
    assert run.status == 1
    assert verdicts == {
        "laguerre": {"holds"},
        "own_dies": {"undecided"},
        "own_raises": {"undecided"},
    }
    for text in run.out, page:
        assert "ZeroDivisionError: on purpose" in text
        assert "ended with status 9" in text
    assert page.index("Worst measured") < page.index("<h2") < page.index("data:image/png")
    assert "<script" not in page
    pd.testing.assert_frame_equal(
        checks[checks.experiment == "laguerre"].reset_index(drop=True),
        run.table("runs/laguerre/checks.csv"),
    )
    shutil.rmtree(run.folder / "runs")
    assert len(harness.load(run.folder).checks) == len(checks)
    assert "only as baseline=" in barrierlab("recheck=out", output=None).err


def test_a_users_own_witness_is_rechecked_only_by_the_module_they_name(barrierlab):
    barrierlab("experiment=own_fine")
    run = barrierlab("recheck=out", output=None)
    assert (run.status, "add experiment=own_fine" in run.err) == (2, True)
