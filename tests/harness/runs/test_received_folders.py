"""A folder that came from someone else."""

import json
import os
import shutil

import pytest

import harness
from harness.cli import main
from harness.report import folder as report_folder

SWEEP = "-m", "experiment=laguerre", "experiment.d=4", "experiment.degrees=3"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sent") / "sweep"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report_folder, "save_plot", lambda plot, stem: b"")
        assert main([*SWEEP, f"output={folder}"]) == 0
    return folder


@pytest.fixture
def received(original, tmp_path):
    return shutil.copytree(original, tmp_path / "received")


@pytest.mark.parametrize(
    "name",
    ["run.json", "checks.csv", "runs", "runs/job", "runs/job/witnesses", "runs/job/checks.csv"],
)
def test_no_link_is_followed_out_of_it(barrierlab, received, tmp_path, name):
    (received / name).rename(tmp_path / "elsewhere")
    (received / name).symlink_to(tmp_path / "elsewhere")
    run = barrierlab("recheck=received", output=None)
    assert (run.status, "link that leaves" in run.err) == (2, True)
    with pytest.raises(ValueError, match="link that leaves"):
        harness.load(received)
    assert barrierlab(*SWEEP, output="received").status == 2


def test_it_may_itself_be_behind_a_link(barrierlab, received, tmp_path):
    (tmp_path / "latest").symlink_to(received)
    assert barrierlab("recheck=latest", output=None).status == 0


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_waited_on(barrierlab, received):
    (received / "checks.csv").unlink()
    os.mkfifo(received / "checks.csv")
    assert "not a plain file" in barrierlab("recheck=received", output=None).err


@pytest.mark.parametrize(
    "path",
    [
        "started",
        "seed",
        "input",
        "versions",
        "files",
        "config.precision",
        "runs.0.swept",
        "runs.0.experiment",
    ],
)
def test_a_missing_or_mistyped_field_is_named(barrierlab, received, path):
    record = holder = json.loads((received / "run.json").read_text())
    *above, field = path.split(".")
    for step in above:
        holder = holder[int(step) if step.isdigit() else step]
    for damage in (lambda: holder.update({field: 1.5}), lambda: holder.pop(field)):
        damage()
        (received / "run.json").write_text(json.dumps(record))
        run = barrierlab("recheck=received", output=None)
        assert (run.status, field in run.err) == (2, True)


@pytest.mark.parametrize("column", ["source", "evidence", "job"])
def test_a_missing_column_is_named(barrierlab, received, column):
    path = received / "checks.csv"
    path.write_text(path.read_text().replace(column, "other", 1))
    run = barrierlab(*SWEEP, "baseline=received")
    assert (run.status, column in run.err) == (2, True)


def test_a_job_whose_record_is_incomplete_is_run_again(barrierlab, received):
    path = received / "runs/job/run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"claims": {}}))
    run = barrierlab(*SWEEP, output="received")
    assert (run.status, "Running 1 of 1" in run.out) == (0, True)
