"""One run, from validated settings to a finished folder."""

import os
import time
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from harness import provenance
from harness.config import Config
from harness.context import Context
from harness.errors import InputError
from harness.formats import run_folder
from harness.formats.source import Source, read_source
from harness.regression.baseline import Baseline
from harness.report import tables
from harness.report.folder import write_outputs
from harness.report.terminal import Terminal
from harness.results import Results

# The last bits of a product depend on the number of threads, and a greedy choice on those bits.
# So only work that is large enough to gain from it gets more than one unasked.
_THREADED_BYTES = 2**20


def run(config: Config, terminal: Terminal) -> Results:
    clock, baseline = time.perf_counter(), Baseline.of(config.baseline, config.tolerance)
    folder = prepared_folder(config.output, config.name)
    source = read_source(config.input) if config.input else None
    context = Context(config.seed, config.precision, source, terminal.track, terminal.say)
    is_large = source is not None and len(source.content) > _THREADED_BYTES
    is_timed = getattr(config.experiment, "IS_TIMED", False)
    with threadpool_limits(config.threads or (None if is_large or is_timed else 1)):
        record = opening_record(config, source)
        results: Results = config.experiment.run(config.settings, context)

    if not results.checks:
        raise InputError(f"experiment={config.name} made no check with these settings")
    checks = tables.checks_table(config.name, results.checks)
    if baseline:
        baseline.compare(results, checks, record)
    with run_folder.staged(folder) as stage:
        with context.stage(config.name, "writing the report"):
            record |= write_outputs(stage, config.experiment.__doc__, results, checks, record)
        timings = context.timings | {"total": time.perf_counter() - clock}
        record["timings"] = {work: round(seconds, 3) for work, seconds in timings.items()}
        folder = run_folder.publish(stage, folder, record, replace=config.output is not None)
    terminal.summarise(results, folder)
    return results


def prepared_folder(output: Path | None, name: str) -> Path:
    """Refused now, before any work, if it could not be written at the end."""
    folder = output or Path("results", name, f"{datetime.now():%Y-%m-%d_%H-%M-%S}")
    run_folder.require_writable(folder)
    if output:
        run_folder.require_replaceable(folder)
    return folder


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
        "input": source and {"name": source.name, "sha256": source.sha256},
        **provenance.environment(),
        "code": provenance.code_digest(*[Path(own_file)] if own_file else []),
    }
