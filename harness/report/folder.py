"""The checks, tables, plots and report in a run's folder."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from harness.formats.csv_output import csv_bytes
from harness.formats.stored_run import CHECKS, MEASUREMENTS
from harness.report import tables
from harness.report.html import OPENING, Picture, render_report
from harness.report.latex import latex_table
from harness.report.plots import save_plot
from harness.results import Results


def write_outputs(
    stage: Path,
    description: str | None,
    results: Results,
    frames: tables.Frames,
    record: dict[str, Any],
    pictures: Sequence[Picture] = (),
) -> dict[str, Any]:
    """Returns the rest of the record, which has what a merged report needs of this one."""

    def place(*parts: str) -> Path:
        path = stage.joinpath(*parts)
        path.parent.mkdir(exist_ok=True)
        return path

    place(CHECKS).write_bytes(csv_bytes(frames.checks))
    if results.measurements:
        place(MEASUREMENTS).write_bytes(csv_bytes(frames.measurements))
    for name, rows in tables.all_tables(results).items():
        place("tables", f"{name}.csv").write_bytes(csv_bytes(tables.as_frame(rows)))
    for name, rows in tables.all_tables(results, for_reading=True).items():
        place("tables", f"{name}.tex").write_text(latex_table(rows), "utf-8")
    claims = {check.claim.name: check.claim for check in results.checks if not check.experiment}
    measures = {m.measure.name: m.measure for m in results.measurements if not m.experiment}
    drawn = {
        plot.name: Picture(
            plot.claim.name if plot.claim and plot.claim.name in claims else "",
            plot.caption,
            save_plot(plot, stage / "plots" / plot.name),
        )
        for plot in results.plots
    }
    titles = {name: section.title for section in results.sections for name in section.plots}
    anchors = titles | dict.fromkeys(results.opening.plots if results.opening else (), OPENING)
    shown = [replace(each, anchor=anchors.get(name, each.anchor)) for name, each in drawn.items()]
    page = render_report(description or record["experiment"], results, [*pictures, *shown], record)
    place("report.html").write_text(page, "utf-8")
    return {
        "passed": results.passed,
        "notes": results.notes + [f"{each.title} {each.text}" for each in results.sections],
        "skipped": [asdict(skip) for skip in results.skips],
        "claims": {name: [claim.statement, claim.formula] for name, claim in claims.items()},
        # As text, since JSON has no infinity.
        "tolerances": {name: list(map(str, c.tolerance.shares)) for name, c in claims.items()},
        "measurements": len(results.measurements),
        "measures": {
            name: [measure.statement, *map(str, measure.tolerance.shares)]
            for name, measure in measures.items()
        },
        # A merged report has no sections, so there a caption starts with its section's title.
        "plots": {
            name: [picture.anchor, f"{titles.get(name, '')} {picture.caption}".lstrip()]
            for name, picture in drawn.items()
        },
    }
