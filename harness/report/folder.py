"""Everything in a run's folder but its record."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from harness.formats.csv_output import write_csv
from harness.formats.matrix_market import write_adjacency
from harness.formats.witnesses import write_witness
from harness.report import tables
from harness.report.html import Picture, render_report
from harness.report.latex import latex_table
from harness.report.plots import save_plot
from harness.results import Results


def write_outputs(
    stage: Path,
    description: str | None,
    results: Results,
    checks: pd.DataFrame,
    record: dict[str, Any],
    pictures: Sequence[Picture] = (),
) -> dict[str, Any]:
    """Returns the rest of the record, which has what a merged report needs of this one."""

    def place(*parts: str) -> Path:
        path = stage.joinpath(*parts)
        path.parent.mkdir(exist_ok=True)
        return path

    write_csv(checks, place("checks.csv"))
    for name, columns in results.answers.items():
        write_csv(pd.DataFrame(columns), place(f"{name}.csv"))
    for name, edges in results.graphs.items():
        write_adjacency(edges, place(f"{name}.mtx"))
    for name, witness in results.witnesses.items():
        write_witness(witness, place("witnesses", f"{name}.json"))
    for name, rows in tables.all_tables(results).items():
        write_csv(tables.as_frame(rows), place("tables", f"{name}.csv"))
        place("tables", f"{name}.tex").write_text(latex_table(rows), "utf-8")
    drawn = {
        plot.name: Picture(
            plot.claim.name if plot.claim else None,
            plot.caption,
            save_plot(plot, stage / "plots" / plot.name),
        )
        for plot in results.plots
    }
    page = render_report(
        description or record["experiment"], results, [*pictures, *drawn.values()], record
    )
    place("report.html").write_text(page, "utf-8")
    claims = {check.claim.name: check.claim for check in results.checks if not check.experiment}
    return {
        "passed": results.passed,
        "notes": results.notes,
        "skipped": [asdict(skip) for skip in results.skips],
        "claims": {name: [claim.statement, claim.formula] for name, claim in claims.items()},
        "plots": {name: [picture.anchor, picture.caption] for name, picture in drawn.items()},
    }
