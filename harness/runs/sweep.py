"""Running a sweep's jobs with one of Hydra's launchers."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from hydra import compose
from hydra._internal.callbacks import Callbacks
from hydra.core.plugins import Plugins
from hydra.types import HydraContext

from harness.composition import escaped, hydra_session, quoted
from harness.report.terminal import Terminal
from harness.results import Results
from harness.runs.collection import run_collection
from harness.runs.grid import SweepPlan
from harness.runs.jobs import Job, stopping_with_this_process


def run_sweep(plan: SweepPlan, terminal: Terminal) -> Results:
    jobs = [Job(name, arguments, swept) for name, (arguments, swept) in plan.jobs.items()]
    launch = partial(_launch, plan.launcher, terminal)
    return run_collection(plan.config, jobs, launch, terminal, is_sweep=True)


def _launch(overrides: list[str], terminal: Terminal, jobs: Sequence[Job]) -> None:
    # A cluster's jobs go on without us, and the same command collects them later.
    if "hydra/launcher=submitit_slurm" in overrides:
        _hand_to_hydra(overrides, terminal, jobs)
    else:
        with stopping_with_this_process(jobs) as watchful:
            _hand_to_hydra(overrides, terminal, watchful)


def _hand_to_hydra(overrides: list[str], terminal: Terminal, jobs: Sequence[Job]) -> None:
    """Hydra is handed only each job's place in the list, so no path passes through its grammar."""
    logs = escaped(str(jobs[0].error_file.parent.resolve()))
    own = [
        f"hydra.sweep.dir={quoted(logs)}",
        "hydra.output_subdir=null",
        # Hydra would turn on every library's logging, and the PDF writer's fills pages.
        "hydra/job_logging=none",
        "hydra/hydra_logging=none",
    ]
    if any("launcher=submitit" in override for override in overrides):
        # This one is expanded twice.
        own.append(f"hydra.launcher.submitit_folder={quoted(escaped(logs) + '/%j')}")
    with hydra_session() as hydra:
        config = compose("launch", [*own, *overrides], return_hydra_config=True)
        context = HydraContext(hydra.config_loader, Callbacks(config))
    launcher = Plugins.instance().instantiate_launcher(context, partial(_run_job, jobs), config)
    try:
        launcher.launch([[f"job={place}"] for place in range(len(jobs))], initial_job_idx=0)
    except Exception as error:  # a job was killed, or the cluster refused; the rest may have run
        terminal.complain(f"the launcher stopped: {error}")


def _run_job(jobs: Sequence[Job], config: Any) -> None:
    jobs[config.job].run()
