"""Several runs in one folder, with one merged table and report: a sweep, or every experiment.

Each job's folder is written whole, and the merged files are made from those folders alone. So a
collection that was stopped can be run again, and only its missing jobs are.
"""

import json
import shutil
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import joblib

from harness.config import Config
from harness.errors import InputError
from harness.formats.source import read_source
from harness.formats.stored_run import LAUNCHER, StoredRun
from harness.regression.baseline import Baseline
from harness.report.folder import write_outputs
from harness.report.terminal import Terminal
from harness.results import Results
from harness.runs.jobs import Job, run_in_processes, stopping_with_this_process
from harness.runs.merged import can_be_merged, merge
from harness.runs.run_folder import FolderOfRuns, folder_of_runs
from harness.runs.runner import folder_of, opening_record

Launch = Callable[[Sequence[Job]], None]

_MOST_WORKERS = 4
_SWEEP = """A sweep

Each job is a run with its own folder, seed and precision. This page has all their results.
"""


def run_collection(
    config: Config, jobs: Sequence[Job], launch: Launch, terminal: Terminal, *, is_sweep: bool
) -> Results:
    """`config` is that of the whole: its output and its baseline are no job's."""
    clock, baseline = time.perf_counter(), Baseline.of(config.baseline, config.tolerance)
    read, plans = cache(read_source), {}
    for job in jobs:
        planned = job.config()
        plans[job.name] = opening_record(planned, read(planned.input) if planned.input else None)
    entries = [
        {"name": job.name, "swept": job.swept}
        | {key: plans[job.name][key] for key in ("experiment", "config")}
        for job in jobs
    ]
    record = opening_record(config, read(config.input) if config.input else None)
    record |= {"runs": entries, "threads": config.threads or 1}
    if is_sweep:
        record |= {"experiment": "sweep", "config": record["config"] | {"experiment": {}}}

    with folder_of_runs(folder_of(config), may_replace=config.output is not None) as claimed:
        claimed.begin(record | {"unfinished": True})
        jobs = [replace(job, parent=claimed.folder) for job in jobs]
        runs = _complete(claimed, jobs, plans, launch, terminal)
        for job, entry in zip(jobs, entries, strict=True):
            if job.name not in runs:
                entry["error"] = _cause(job)
        results, frames, pictures = merge(entries, runs, is_sweep=is_sweep)
        if baseline:
            baseline.compare(results, frames, record, runs)
        with claimed.staged() as stage:
            description = _SWEEP if is_sweep else config.experiment.__doc__
            record |= write_outputs(stage, description, results, frames, record, pictures)
            record["timings"] = {"total": round(time.perf_counter() - clock, 3)}
            claimed.publish(stage, record)
        if len(runs) == len(jobs):
            shutil.rmtree(claimed.folder / LAUNCHER, ignore_errors=True)
    if not runs and all(map(_had_bad_input, jobs)):
        raise InputError(_cause(jobs[0]))
    terminal.summarise(results, claimed.folder)
    return results


def _complete(
    claimed: FolderOfRuns,
    jobs: Sequence[Job],
    plans: dict[str, dict[str, Any]],
    launch: Launch,
    terminal: Terminal,
) -> dict[str, StoredRun]:
    """Launch the jobs that have not finished, and return all that have by then."""
    due = [job for job in jobs if not _finished(job, plans[job.name])]
    for job in due:
        job.error_file.unlink(missing_ok=True)
    skipped = f"; the other {len(jobs) - len(due)} finished earlier" * (len(due) < len(jobs))
    terminal.say(f"Running {len(due)} of {len(jobs)} jobs in {claimed.folder}{skipped}.")
    try:
        if due:
            launch(due)
    finally:
        claimed.clear_abandoned_runs()
    return {job.name: run for job in jobs if (run := _finished(job, plans[job.name]))}


def run_everything(config: Config, terminal: Terminal) -> Results:
    """`experiment=all`. The benchmark waits for the others, which would disturb its times."""
    shared = [f"{key}={getattr(config, key)}" for key in ("seed", "precision")]
    shared.append(f"threads={config.threads or 'null'}")
    plan = config.experiment.plan(config.settings)
    jobs = [
        Job(name, [*arguments, *shared], is_alone=name == "benchmark")
        for name, arguments in plan.items()
    ]
    workers = config.settings.workers or min(joblib.cpu_count(), _MOST_WORKERS)

    def launch(due: Sequence[Job]) -> None:
        with stopping_with_this_process(due) as watchful:
            run_in_processes([job for job in watchful if not job.is_alone], workers)
            run_in_processes([job for job in watchful if job.is_alone], 1)

    return run_collection(config, jobs, launch, terminal, is_sweep=False)


def _finished(job: Job, plan: dict[str, Any]) -> StoredRun | None:
    """Its stored run, if that is whole and came of the same settings, threads, input and code."""

    def identity(record: dict[str, Any]) -> str:
        parts = [
            record.get(key) for key in ("experiment", "input", "code", "versions", "thread_limit")
        ]
        return json.dumps([*parts, record["config"] | {"output": None, "input": None}])

    try:
        run = StoredRun.open(job.folder)
    except InputError:
        return None
    is_whole = all(Path(job.folder, name).exists() for name in run.record["files"])
    return (
        run if is_whole and identity(run.record) == identity(plan) and can_be_merged(run) else None
    )


def _cause(job: Job) -> str:
    if not job.error_file.exists():
        return f"it was stopped; see {job.error_file.parent.name}/ for any log"
    return job.error_file.read_text("utf-8").strip().rpartition("\n")[2]


def _had_bad_input(job: Job) -> bool:
    return job.error_file.exists() and "Traceback" not in job.error_file.read_text("utf-8")
