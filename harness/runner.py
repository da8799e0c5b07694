"""One run, from validated settings to a finished folder."""

import time
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from harness import provenance
from harness.config import Config
from harness.context import Context
from harness.formats import run_folder
from harness.formats.csv_output import write_csv
from harness.formats.matrix_market import write_adjacency
from harness.formats.source import read_source
from harness.formats.witnesses import write_witness
from harness.report import tables
from harness.report.html import render_report
from harness.report.latex import latex_table
from harness.report.plots import save_plot
from harness.report.terminal import Terminal
from harness.results import Results


def run(config: Config, terminal: Terminal) -> Results:
    started, clock = datetime.now().astimezone(), time.perf_counter()
    folder = config.output or Path("results", config.name, f"{started:%Y-%m-%d_%H-%M-%S}")
    run_folder.require_writable(folder)
    if config.output:
        run_folder.require_replaceable(folder)
    source = read_source(config.input) if config.input else None
    context = Context(config.seed, config.precision, source, terminal.track, terminal.say)
    results: Results = config.experiment.run(config.settings, context)

    record = {
        "experiment": config.name,
        "passed": results.passed,
        "started": started.isoformat(timespec="seconds"),
        "config": {
            "experiment": asdict(config.settings),
            "input": config.input and str(config.input),
            "output": config.output and str(config.output),
            "seed": config.seed,
            "precision": config.precision,
        },
        "seed": config.seed,
        "input": source and {"name": source.name, "sha256": source.sha256},
        "notes": results.notes,
        "skipped": [asdict(skip) for skip in results.skips],
        **provenance.environment(),
    }
    with run_folder.staged(folder) as stage:
        with context.stage(config.name, "writing the report"):
            _write(stage, config, results, record)
        timings = context.timings | {"total": time.perf_counter() - clock}
        record["timings"] = {work: round(seconds, 3) for work, seconds in timings.items()}
        folder = run_folder.publish(stage, folder, record, replace=config.output is not None)
    terminal.summarise(results, folder)
    return results


def _write(stage: Path, config: Config, results: Results, record: dict[str, Any]) -> None:
    def place(*parts: str) -> Path:
        path = stage.joinpath(*parts)
        path.parent.mkdir(exist_ok=True)
        return path

    write_csv(tables.checks_table(config.name, results.checks), place("checks.csv"))
    for name, columns in results.answers.items():
        write_csv(pd.DataFrame(columns), place(f"{name}.csv"))
    for name, edges in results.graphs.items():
        write_adjacency(edges, place(f"{name}.mtx"))
    for name, witness in results.witnesses.items():
        write_witness(witness, place("witnesses", f"{name}.json"))
    for name, rows in tables.all_tables(results).items():
        write_csv(tables.as_frame(rows), place("tables", f"{name}.csv"))
        place("tables", f"{name}.tex").write_text(latex_table(rows), "utf-8")
    images = {plot.name: save_plot(plot, stage / "plots" / plot.name) for plot in results.plots}
    page = render_report(config.experiment.__doc__ or config.name, results, images, record)
    place("report.html").write_text(page, "utf-8")
