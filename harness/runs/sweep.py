"""From `-m` and Hydra's sweep grammar to jobs, and from jobs to one of Hydra's launchers."""

import hashlib
import importlib.util
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra._internal.callbacks import Callbacks
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.types import HydraContext

from harness.config import CONF, hydra_errors, load_config, split_paths
from harness.errors import InputError
from harness.report.terminal import Terminal
from harness.results import Results
from harness.runs.collection import run_collection
from harness.runs.jobs import Job
from polynomials.limits import require_at_most

_MAX_JOBS = 1_000
_LONGEST_NAME = 100


def run_sweep(arguments: Sequence[str], terminal: Terminal) -> Results:
    launcher = [each for each in arguments if each.lstrip("+").startswith("hydra")]
    _require_launcher(launcher)
    paths, overrides = split_paths([each for each in arguments if each not in launcher])
    if paths["recheck"]:
        raise InputError("recheck= takes a sweep's folder without -m")
    axes = {each.partition("=")[0].lstrip("+"): _values(each) for each in overrides}
    if paths["input"]:
        axes["input"] = [(f"input={path}", path.name) for path in _inputs(paths["input"])]
    require_at_most("the number of jobs", math.prod(map(len, axes.values())), _MAX_JOBS)
    jobs = {}
    for choice in product(*axes.values()):
        swept = {
            key: value for key, (_, value) in zip(axes, choice, strict=True) if len(axes[key]) > 1
        }
        own = [argument for argument, _ in choice]
        name = _name(swept, own)
        jobs[name] = Job(name, own, swept)
    if any("experiment=all" in job.arguments for job in jobs.values()):
        raise InputError("experiment=all is not swept; name the experiments, as in experiment=a,b")

    config = load_config(next(iter(jobs.values())).arguments)
    # The same command must find the same folder again, to go on where it was stopped.
    folder = Path("results", "sweep", _hashed([job.arguments for job in jobs.values()]))
    config = replace(config, output=paths["output"] or folder, baseline=paths["baseline"])
    if len(axes.get("input", [])) > 1:
        config = replace(config, input=None)
    launch = partial(_launch, launcher, terminal)
    return run_collection(config, list(jobs.values()), launch, terminal, is_sweep=True)


def _values(override: str) -> list[tuple[str, Any]]:
    """Each value's own override, and the value for a table."""
    key = override.partition("=")[0]
    with hydra_errors():
        (parsed,) = OverridesParser.create().parse_overrides([override])
        if not parsed.is_sweep_override():
            return [(override, None)]
        if not (parsed.is_choice_sweep() or parsed.is_range_sweep()):
            raise InputError(f"{override}: a sweep needs a list, as in a,b,c or range(1,5)")
        texts = list(islice(parsed.sweep_string_iterator(), _MAX_JOBS + 1))
        values = list(islice(parsed.sweep_iterator(), len(texts)))
    if not texts:
        raise InputError(f"{override} has no values")
    return [
        (f"{key}={text}", value if isinstance(value, int | float) else text)
        for text, value in zip(texts, values, strict=True)
    ]


def _inputs(path: Path) -> list[Path]:
    """A comma is part of a name, unless there is no such file."""
    return [path] if path.exists() else [Path(part).expanduser() for part in str(path).split(",")]


def _name(swept: dict[str, Any], arguments: Sequence[str]) -> str:
    wanted = ",".join(f"{key.removeprefix('experiment.')}={value}" for key, value in swept.items())
    name = re.sub(r"[^\w.,=+-]", "_", wanted or "job", flags=re.ASCII)[:_LONGEST_NAME]
    is_clear = name in (wanted, "job") and "input" not in swept
    return name if is_clear else f"{name}-{_hashed(arguments)}"


def _hashed(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:8]


def _require_launcher(overrides: Sequence[str]) -> None:
    for override in overrides:
        if not override.lstrip("+").startswith(("hydra/launcher=", "hydra.launcher.")):
            raise InputError(
                f"{override}: of Hydra's own keys, only hydra/launcher and hydra.launcher.* are "
                "taken; the folder is output="
            )
        is_submitit = override.startswith("hydra/launcher=submitit")
        if is_submitit and importlib.util.find_spec("submitit") is None:
            raise InputError(f'{override} needs the extra slurm: pip install ".[slurm]" in a clone')
    with hydra_errors(), initialize_config_dir(str(CONF), version_base="1.3"):
        compose("launch", list(overrides), return_hydra_config=True)


def _launch(overrides: list[str], terminal: Terminal, jobs: Sequence[Job]) -> None:
    """Hydra is handed only each job's place in the list, so no path passes through its grammar."""
    logs = str(jobs[0].error_file.parent.resolve())
    own = [
        f"hydra.sweep.dir={_literal(logs, 1)}",
        "hydra.output_subdir=null",
        "hydra/job_logging=none",
    ]
    if any("launcher=submitit" in override for override in overrides):
        own.append(f"hydra.launcher.submitit_folder={_literal(logs + '/%j', 2)}")
    with initialize_config_dir(str(CONF), job_name="barrierlab", version_base="1.3"):
        config = compose("launch", [*own, *overrides], return_hydra_config=True)
        context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks(config))
    launcher = Plugins.instance().instantiate_launcher(context, partial(_run_job, jobs), config)
    try:
        launcher.launch([[f"job={place}"] for place in range(len(jobs))], initial_job_idx=0)
    except Exception as error:  # a job was killed, or the cluster refused; the rest may have run
        terminal.complain(f"the launcher stopped: {error}")


def _literal(path: str, expansions: int) -> str:
    """As a value that survives Hydra's grammar, and this many expansions of ${...}."""
    escaped = path.replace("${", "\\" * (2**expansions - 1) + "${")
    return QuotedString(escaped, Quote.single).with_quotes()


def _run_job(jobs: Sequence[Job], config: Any) -> None:
    jobs[config.job].run()
