import hashlib

import pytest

from harness.runs import run_folder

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


def test_a_folder_that_is_taken_meanwhile_loses_nothing(tmp_path):
    folder = tmp_path / "out"
    with run_folder.staged(folder) as stage:
        folder.mkdir()
        (folder / "mine").write_text("")
        assert run_folder.publish(stage, folder, {}, replace=True) == tmp_path / "out-2"
    assert set(contents(tmp_path)) == {folder / "mine", tmp_path / "out-2/run.json"}


def test_default_folders_never_collide(barrierlab, tmp_path):
    for _ in range(2):
        barrierlab(*QUICK, output=None)
    assert len(list(tmp_path.glob("results/laguerre/*/run.json"))) == 2
