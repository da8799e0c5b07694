import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import harness
from harness.config import experiment_files, load_config
from harness.topics import modules_named


@pytest.mark.parametrize("name", experiment_files())
def test_every_experiment_keeps_the_contract(barrierlab, name):
    config = load_config([f"experiment={name}"])
    assert [config.experiment] == modules_named(name)
    assert config.experiment.__doc__.count("\n") > 1
    assert config.experiment.READS_INPUT in (True, False)
    assert name in barrierlab("--help").out
    own_help = barrierlab(f"experiment={name}", "--help").out
    assert all(key in own_help for key in vars(config.settings))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("experiment=nope", "kadison_singer"),
        ("sed=1", "did you mean seed?"),
        ("+colour=red", "unknown key 'colour'"),
        ("header=true", "did you mean experiment.read.header?"),
        ("hydra.run.dir=x", "both name the folder"),
        ("hydra.job.chdir=true", "stays in the current folder"),
        ("hydra.verbose=true", "has no effect"),
        ("--config-path=x", "use --config-dir"),
        ("--config-dir=nowhere", "no folder"),
        ("--cfg", "choose from"),
        ("--cfg job seed=0,1", "one value"),
        ("--cfg job -p nothing", "--package"),
        ("--cfg hydra -p hydra.nothing", "--package"),
        ("--frobnicate", "see --help"),
        ("-sc", "install=SHELL"),
        ("iris.csv", "key=value"),
        ("seed=-1", "seed must be between"),
        ("seed=1.5", "seed"),
        ("seed=0,1", "key=[a,b]"),
        ("seed=${nothing}", "nothing"),
        ("seed=(", "cannot parse"),
        ("precision=0", "precision must be between"),
        ("precision=null", "precision"),
        ("experiment.dimension=1000", "between 2 and 12"),
        ("experiment.counts=[2]", "experiment.counts must be between 5"),
        ("experiment.counts=[]", "experiment.counts"),
        ("experiment.counts=[[7]]", "experiment.counts"),
        ("experiment.counts=[a]", "experiment.counts"),
        ("experiment.max_work=nan", "experiment.max_work"),
        ("experiment.families=[circles]", "rank_one"),
        ("experiment.families=rank_two experiment.max_work=0", "too large"),
        ("experiment.read.decimal=dot", "point, comma"),
        ("experiment.read.header=maybe", "experiment.read.header"),
        ("experiment=laguerre experiment.d=1", "above 1"),
        ("experiment=laguerre experiment.d=1.5", "whole"),
        ("experiment=laguerre experiment.degrees=1000000", "1,000"),
        ("experiment=laguerre input=t.csv", "takes no input"),
        ("input=missing.csv", "No such file"),
        ("input=.", "directory"),
        ("input=", "needs a path"),
        ("input=hole.csv", "hole.csv: line 2"),
        ("input=zero.csv", "every entry is zero"),
        ("input=zero.csv experiment.read.encoding=klingon", "encoding"),
    ],
)
def test_bad_input_exits_2_with_the_cause(barrierlab, tmp_path, arguments, cause):
    (tmp_path / "hole.csv").write_text("1,5\n3,\n")
    (tmp_path / "zero.csv").write_text("0,0\n")
    run = barrierlab(*arguments.split())
    assert run.status == 2
    assert cause in run.err
    assert len(run.err.splitlines()) == 1
    assert not run.folder.exists()


def test_a_fault_in_the_program_is_not_taken_for_a_verdict(barrierlab, monkeypatch):
    monkeypatch.setattr("harness.topics.kadison_singer.laguerre.laguerre", None)
    run = barrierlab("experiment=laguerre")
    assert (run.status, "Traceback" in run.err, run.folder.exists()) == (3, True, False)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_run_that_is_stopped_leaves_nothing(tmp_path, stop):
    table = tmp_path / "t.csv"
    table.write_text("".join(f"{k % 7},{k % 11},{k % 13},{k % 17}\n" for k in range(5, 300)))
    command = [sys.executable, "-m", "harness", f"input={table}", f"output={tmp_path / 'out'}"]
    root = Path(harness.__file__).parent.parent
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"Read t.csv")
        process.send_signal(stop)
        assert process.wait() == (130 if stop == signal.SIGTERM else -stop)
    assert list(tmp_path.iterdir()) == [table]


@pytest.mark.parametrize("flags", [["--help"], []])
def test_a_reader_that_leaves_early_stops_nothing(tmp_path, flags):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["experiment=controls", "experiment.groups=misstatements", f"output={tmp_path}"]
    root = Path(harness.__file__).parent.parent
    with open(writer, "wb") as pipe:
        command = [sys.executable, "-m", "harness", *arguments, *flags]
        assert subprocess.run(command, cwd=root, stdout=pipe, stderr=pipe).returncode == 0
    assert (tmp_path / "checks.csv").exists() == (not flags)
