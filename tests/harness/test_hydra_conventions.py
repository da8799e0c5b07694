"""What users of Hydra expect of the command line."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import harness
from harness.arguments import parse_arguments
from harness.config import load_config
from harness.errors import InputError
from harness.runs.grid import plan_sweep


@pytest.fixture
def own_configs(tmp_path, monkeypatch):
    files = {
        "experiment/tight.yaml": "defaults: [bss, _self_]\nd: 9\n",
        "experiment/aimless.yaml": "d: 9\n",
        "experiment/mistyped.yaml": "defaults: [bss, _self_]\nbudjet: 9\n",
        "study/big.yaml": "# @package _global_\ndefaults:\n  - override /experiment: laguerre\n"
        "seed: 5\nexperiment: {d: 3}\nhydra: {run: {dir: 'runs/${seed}'}}\n",
        "mine.yaml": "defaults: [config, {override experiment: tight}, _self_]\ninput: g.csv\n",
        "experiment/paving.yaml": "parts: 9\n",
        "bare.yaml": "seed: 3\n",
        "broken.yaml": "seed: [\n",
        "swept.yaml": "defaults: [config, _self_]\nhydra: {sweeper: {params: {seed: '0,1'}}}\n",
    }
    for name, text in files.items():
        (tmp_path / "c" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "c" / name).write_text(text)
    monkeypatch.chdir(tmp_path)


def test_cfg_prints_the_config_and_runs_nothing(barrierlab):
    run = barrierlab(
        "--cfg", "job", "+experiment=bss", "experiment.d=${seed}", "seed=7", "input=é (1)"
    )
    shown = yaml.safe_load(run.out)
    assert (shown["experiment"]["d"], shown["input"], shown["output"]) == (
        "${seed}",
        "é (1)",
        "out",
    )
    assert not run.folder.exists()
    run = barrierlab(
        "-c", "job", "--resolve", "-p", "experiment", "experiment=bss", "experiment.d=${seed}"
    )
    assert yaml.safe_load(run.out)["d"] == 0


def test_info(barrierlab):
    assert "reader/graph" in barrierlab("--info", "defaults", "experiment=bss").out
    assert parse_arguments(["--info", "seed=1"]).info == "all"


def test_completion(barrierlab, monkeypatch):
    assert "complete -o" in barrierlab("-sc", "install=bash", output=None).out
    for line, expected in [
        ("experiment=lag", "experiment=laguerre"),
        ("experiment=bss experiment.sch", "experiment.schedule="),
    ]:
        monkeypatch.setenv("COMP_LINE", f"barrierlab {line}")
        assert barrierlab("-sc", "query=bash", output=None).out.split() == [expected]


@pytest.mark.usefixtures("own_configs")
def test_config_files_of_a_users_own():
    tight = load_config(["--config-dir", "c", "+experiment=tight", "experiment.size=30"])
    assert (tight.name, tight.settings.d, tight.settings.size) == ("bss", 9, 30)
    big = load_config(["-cd", "c", "+study=big"])
    assert (big.name, big.seed, big.settings.d, big.output) == ("laguerre", 5, [3], Path("runs/5"))
    mine = load_config(["-cd", "c", "-cn", "mine"])
    assert (mine.name, mine.settings.d, mine.input) == ("bss", 9, Path("g.csv"))
    assert load_config(["-cd", "c", "-cn", "mine", "input=null"]).input is None


@pytest.mark.usefixtures("own_configs")
@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("experiment=aimless", "must say what it runs"),
        ("experiment=mistyped", "did you mean experiment.budget"),
        ("experiment=paving", "hidden"),
        ("--config-name=bare", r"defaults: \[config"),
        ("--config-name=broken", "not YAML"),
        ("--config-name=absent", "absent"),
        ("--config-name=swept", "on the command line"),
    ],
)
def test_a_fault_in_a_config_file_is_named(argument, cause):
    with pytest.raises(InputError, match=cause):
        load_config(["--config-dir=c", argument])


@pytest.mark.usefixtures("own_configs")
def test_a_sweeps_jobs_find_the_users_files(barrierlab):
    arguments = "-cd", "c", "+study=big", "experiment.degrees=3", "seed=1,2"
    run = barrierlab("hydra.mode=MULTIRUN", "hydra.sweep.dir=s", *arguments, output=None)
    jobs = harness.load(run.folder / "s").runs
    assert [job.record["config"]["experiment"]["d"] for job in jobs.values()] == [[3], [3]]


def test_hydras_key_for_the_folder():
    config = load_config(["hydra.run.dir=r/${seed}/${now:%Y}", "seed=4", "hydra.job.chdir=False"])
    assert (config.output.parent, len(config.output.name)) == (Path("r/4"), 4)


def test_an_escaped_interpolation_is_text():
    config = load_config(
        [r"experiment.read.name='\${x}'", r"experiment.read.ignore=['a\${b}']", r"output=\${y}"]
    )
    assert (config.settings.read.name, config.settings.read.ignore) == ("${x}", ["a${b}"])
    assert config.output == Path("${y}")


def test_glob(tmp_path, monkeypatch):
    def swept(*words):
        plan = plan_sweep(parse_arguments(["-m", *words]))
        return [value for _, values in plan.jobs.values() for value in values.values()]

    assert swept("experiment=glob([a*,bs*,lag*,pav*],exclude=pav*)") == ["bss", "laguerre"]
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "c.txt"):
        (tmp_path / name).touch()
    assert swept("input=glob(*.csv)") == ["a.csv", "b.csv"]


def test_jobs_differ_in_more_than_case():
    plan = plan_sweep(parse_arguments(["-m", "experiment.read.name=a,A"]))
    assert len({name.lower() for name in plan.jobs}) == 2


def test_help_and_a_mistyped_key_need_no_numerical_library():
    program = """
import sys
from harness.cli import main
for words in ("--help", "--version", "sed=1", "experiment=bss experiment.dd=1", "experiment=bs",
              "-m sed=1,2", "--cfg job"):
    print(main(words.split()), end=" ", file=sys.stderr)
heavy = {"numpy", "scipy", "pandas", "sympy", "flint", "matplotlib"}
sys.exit(sorted(heavy & set(sys.modules)) or 0)
"""
    root = Path(harness.__file__).parent.parent
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("did you mean") == 3
