"""One run, from validated settings to a finished folder."""

import os
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from harness.config import Config
from harness.context import Context
from harness.errors import InputError
from harness.formats.answers import answer_bytes
from harness.formats.read_table import StackError
from harness.formats.source import Source, read_source
from harness.formats.witnesses import witness_bytes
from harness.regression.baseline import Baseline
from harness.report import tables
from harness.report.folder import write_outputs
from harness.report.terminal import Terminal
from harness.results import Results
from harness.runs import provenance
from harness.runs.checking import store_and_check
from harness.runs.run_folder import Destination
from harness.witness import Witness

# The last bits of a product depend on the number of threads, and a greedy choice on those bits.
# So only work that is large enough to gain from it gets more than one unasked.
_THREADED_BYTES = 2**20


def run(config: Config, terminal: Terminal) -> Results:
    clock, baseline = time.perf_counter(), Baseline.of(config.baseline, config.tolerance)
    destination = Destination.prepare(folder_of(config), may_replace=config.output is not None)
    source = read_source(config.input) if config.input else None
    context = Context(config.seed, config.precision, source, terminal.track, terminal.say)
    is_large = source is not None and len(source.content) > _THREADED_BYTES
    is_timed = getattr(config.experiment, "IS_TIMED", False)
    with threadpool_limits(config.threads or (None if is_large or is_timed else 1)):
        record = opening_record(config, source)
        try:
            outcome = config.experiment.run(config.settings, context)
            record["witnessed"] = not isinstance(outcome, Results)
            if record["witnessed"]:
                results, files = context.results, _stored_and_checked(outcome, context)
            else:
                results, files = outcome, _stored(outcome)
        except StackError as error:
            raise InputError(f"{error}; experiment=psd_sums takes a stack") from None

    _require_findings(config.name, results)
    frames = tables.Frames.of(config.name, results)
    if baseline:
        baseline.compare(results, frames, record)
    with destination.staged() as stage:
        with context.stage(config.name, "writing the report"):
            for name, content in files.items():
                (stage / name).parent.mkdir(exist_ok=True)
                (stage / name).write_bytes(content)
            record |= write_outputs(stage, config.experiment.__doc__, results, frames, record)
        timings = context.timings | {"total": time.perf_counter() - clock}
        record["timings"] = {work: round(seconds, 3) for work, seconds in timings.items()}
        folder = destination.publish(stage, record)
    if config.output and folder != config.output:
        terminal.complain(f"{config.output} was taken meanwhile, so the results are in {folder}.")
    terminal.summarise(results, folder)
    return results


def _require_findings(experiment: str, results: Results) -> None:
    if results.is_empty:
        reason = f": {results.skips[0].reason}" if results.skips else ""
        raise InputError(
            f"experiment={experiment} made no check or measurement with these settings{reason}"
        )
    # A recheck finds a recorded value by these two names.
    counts = Counter((each.measure.name, each.instance) for each in results.measurements)
    for (measure, instance), count in counts.items():
        if count > 1:
            raise InputError(f"experiment={experiment} measured {measure} twice on {instance}")


def _stored_and_checked(witnesses: Iterable[Witness[Any]], context: Context) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for witness in witnesses:
        stored = store_and_check(witness, context)
        if taken := stored.keys() & files.keys():
            raise InputError(f"two of the experiment's witnesses would both write {min(taken)}")
        files |= stored
    context.results.conclude()
    return files


def _stored(results: Results) -> dict[str, bytes]:
    """The files of an experiment that has made its own checks."""
    files = {f"{name}.csv": answer_bytes(table) for name, table in results.answers.items()}
    files |= {f"{name}.mtx": answer_bytes(graph) for name, graph in results.graphs.items()}
    for name, record in results.witnesses.items():
        files |= witness_bytes(name, record)
    return files


def folder_of(config: Config) -> Path:
    return config.output or Path("results", config.name, f"{datetime.now():%Y-%m-%d_%H-%M-%S}")


def opening_record(config: Config, source: Source | None) -> dict[str, Any]:
    """What is known of a run before it starts."""
    own_file = config.experiment.__file__
    return {
        "experiment": config.name,
        "started": datetime.now().astimezone().isoformat(timespec="seconds"),
        "config": {
            "experiment": asdict(config.settings),
            "input": config.input and os.fspath(config.input),
            "output": config.output and os.fspath(config.output),
            "seed": config.seed,
            "precision": config.precision,
        },
        "seed": config.seed,
        "thread_limit": config.threads,
        "input": source and {"name": source.name, "sha256": source.sha256},
        **provenance.environment(),
        "code": provenance.code_digest(*[Path(own_file)] if own_file else []),
    }
