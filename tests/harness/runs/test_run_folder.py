import errno
import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness.runs import run_folder
from harness.runs.run_folder import Destination

QUICK = "experiment=laguerre", "experiment.d=4", "experiment.degrees=3"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_folder_has_the_documented_files(barrierlab, tmp_path):
    (tmp_path / "t.csv").write_text("1,5\n3,2\n4,4\n")
    run = barrierlab("input=t.csv", "seed=7", plots=True)
    record = run.record()
    plots = {
        f"plots/{n}.{e}"
        for n in ("largest_root", "barrier_walk", "descent")
        for e in ("png", "pdf")
    }
    assert plots | {"report.html", "tables/summary.tex", "witnesses/input.json"} < set(
        record["files"]
    )
    assert all((run.folder / name).stat().st_size for name in record["files"])
    assert (record["format_version"], record["seed"]) == (2, 7)
    assert record["input"]["sha256"] == hashlib.sha256(b"1,5\n3,2\n4,4\n").hexdigest()
    assert {"config", "versions", "blas", "threads", "cpu", "commit", "timings"} < set(record)
    assert str(tmp_path) not in str(record)
    header = "experiment,instance,claim,source,measured,relation,bound,verdict,evidence,vacuous"
    assert ",".join(run.table("checks.csv")) == header


def test_a_rerun_replaces_its_own_folder_whole(barrierlab, tmp_path):
    (tmp_path / "out").mkdir()
    assert barrierlab(*QUICK).status == 0
    run = barrierlab(*QUICK, "experiment.degrees=5")
    assert [path.name for path in (run.folder / "witnesses").iterdir()] == ["d4_n5.json"]
    assert list(tmp_path.iterdir()) == [run.folder]


@pytest.mark.parametrize("name", ["notes.txt", "tables/mine.csv", "checks.csv", "run.json"])
def test_files_that_a_user_added_or_changed_are_kept(barrierlab, name):
    folder = barrierlab(*QUICK).folder
    (folder / name).write_text("{}")
    before = contents(folder)
    run = barrierlab(*QUICK)
    assert (run.status, contents(folder)) == (2, before)
    assert "did not write" in run.err


@pytest.mark.parametrize("output", [".", "..", "file", "file/below"])
def test_impossible_folders_are_refused(barrierlab, tmp_path, output):
    (tmp_path / "file").write_text("mine")
    assert barrierlab(*QUICK, output=output).status == 2
    assert contents(tmp_path) == {tmp_path / "file": b"mine"}


def test_an_interrupt_while_writing_keeps_the_earlier_run(barrierlab, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    barrierlab(*QUICK)
    before = contents(tmp_path)
    monkeypatch.setattr("harness.report.folder.render_report", interrupt)
    assert barrierlab(*QUICK, "seed=1").status == 130
    assert contents(tmp_path) == before


def publish(destination, answer):
    with destination.staged() as stage:
        (stage / "answer.csv").write_text(answer)
        return destination.publish(stage, {})


def test_a_folder_that_is_taken_meanwhile_loses_nothing(tmp_path):
    folder = tmp_path / "out"
    destination = Destination.prepare(folder, may_replace=True)
    with destination.staged() as stage:
        folder.mkdir()
        (folder / "mine").write_text("")
        assert destination.publish(stage, {}) == tmp_path / "out-2"
    assert set(contents(tmp_path)) == {folder / "mine", tmp_path / "out-2/run.json"}


@pytest.mark.parametrize("has_earlier_run", [False, True])
def test_runs_that_overlap_all_keep_their_results(tmp_path, has_earlier_run):
    folder = tmp_path / "out"
    if has_earlier_run:
        publish(Destination(folder), "earlier")
    started = [Destination.prepare(folder, may_replace=True) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        places = list(pool.map(publish, started, "abcdef"))
    assert folder in places
    assert "".join((place / "answer.csv").read_text() for place in places) == "abcdef"
    assert len(contents(tmp_path)) == 2 * len(places)


def test_a_folder_of_runs_is_not_shared(barrierlab, tmp_path, monkeypatch):
    monkeypatch.setattr(run_folder, "_LOCK_PATIENCE", 0)
    started_before = Destination.prepare(tmp_path / "out", may_replace=True)
    with run_folder.folder_of_runs(tmp_path / "out", may_replace=True):
        for arguments in (QUICK, ("-m", *QUICK, "seed=0,1")):
            run = barrierlab(*arguments)
            assert (run.status, "in use by another run" in run.err) == (2, True)
        assert publish(started_before, "a") == tmp_path / "out-2"


def test_a_mount_point_is_filled_where_it_stands(barrierlab, tmp_path, monkeypatch):
    mount, rename = tmp_path / "out", os.rename
    (mount / "lost+found").mkdir(parents=True)

    def within_one_file_system(source, target):
        source, target = Path(source).absolute(), Path(target).absolute()
        if mount in (source, target) or source.is_relative_to(mount) != target.is_relative_to(
            mount
        ):
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        rename(source, target)

    monkeypatch.setattr(os, "rename", within_one_file_system)
    late = Destination.prepare(mount, may_replace=True)
    for arguments in (QUICK, QUICK, ("-m", *QUICK)):
        assert barrierlab(*arguments).status == 0
        assert (mount / "report.html").exists()
    assert publish(late, "late") == mount / "out-2"
    assert list(tmp_path.iterdir()) == [mount]


@pytest.mark.parametrize("moves", range(5))
def test_a_kill_while_replacing_leaves_one_whole_run(tmp_path, monkeypatch, moves):
    folder, rename, done = tmp_path / "out", os.rename, []
    publish(Destination(folder), "old")

    def snapshot_then_rename(source, target):
        if len(done) == moves:
            shutil.copytree(folder, tmp_path / "killed")
        done.append(rename(source, target))

    monkeypatch.setattr(os, "rename", snapshot_then_rename)
    publish(Destination.prepare(folder, may_replace=True), "new")
    Destination.prepare(tmp_path / "killed", may_replace=True)
    assert {path.name for path in (tmp_path / "killed").iterdir()} == {"run.json", "answer.csv"}
    assert (tmp_path / "killed/answer.csv").read_text() == ("old" if moves < 3 else "new")


def test_only_our_own_abandoned_folders_are_cleared(tmp_path):
    for name in (".unfinished-x1/new/plots", ".unfinished-essay/drafts"):
        (tmp_path / name).mkdir(parents=True)
    with Destination(tmp_path / "other").staged() as live:
        Destination.prepare(tmp_path / "out", may_replace=True)
        assert set(tmp_path.iterdir()) == {live.parent, tmp_path / ".unfinished-essay"}


def test_default_folders_never_collide(barrierlab, tmp_path):
    for _ in range(2):
        barrierlab(*QUICK, output=None)
    assert len(list(tmp_path.glob("results/laguerre/*/run.json"))) == 2
