"""Several stored runs as one set of results."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import pandas as pd

from harness.formats.stored_run import StoredRun
from harness.report import tables
from harness.report.html import Picture
from harness.results import Panel, Plot, Results, Series, Skip
from harness.verify.checks import Check, Claim, Tolerance
from harness.verify.spectral import UNBOUNDED

_MAX_PANELS = 9

FINISHED = Claim(
    name="run_finished",
    statement="The run came to its end. Of one that did not, nothing is known.",
    identity=r"\mathrm{the\ run\ ends}",
    source="barrierlab",
)


def unfinished(entry: Mapping[str, Any]) -> Check:
    """For an entry of a record's `runs` that has an error."""
    one, zero = Fraction(1), Fraction(0)
    return Check(entry["name"], FINISHED, one, zero, "undecided", False, entry["experiment"])


def merge(
    entries: list[dict[str, Any]], runs: Mapping[str, StoredRun], *, is_sweep: bool
) -> tuple[Results, pd.DataFrame, list[Picture]]:
    """The results, checks.csv, and the runs' figures. A sweep's jobs would have too many."""
    results = Results(shown={"runs": "Each run has a folder and a report of its own."})
    frames, pictures, by_job = [], [], {}
    for entry in entries:
        name, run = entry["name"], runs.get(entry["name"])
        if run is None:
            checks = [unfinished(entry)]
            frame = tables.checks_table("", checks)
            results.notes.append(f"{name} did not finish: {entry['error']}")
        else:
            checks, frame = _checks(run, f"{name}: " if is_sweep else ""), run.checks
            pictures += [] if is_sweep else _pictures(run)
            results.skips += _skips(run, f"{name}: ")
        results.checks += checks
        by_job[name] = checks
        frames.append(frame.assign(job=name, **entry["swept"]) if is_sweep else frame)
        results.add_row(
            "runs",
            run=name,
            finished=run is not None,
            checks=len(checks),
            failed=sum(check.verdict != "holds" for check in checks),
            seconds=run and _seconds(run),
        )
    results.plots += _sweep_plots(entries, by_job) if is_sweep else []
    return results, pd.concat(frames, ignore_index=True), pictures


def can_be_merged(run: StoredRun) -> bool:
    """False if its record lacks something that `merge` takes from it."""
    try:
        _checks(run, ""), _skips(run, ""), _seconds(run), _pictures(run)
    except (LookupError, TypeError, ValueError, AttributeError):
        return False
    return True


def _skips(run: StoredRun, prefix: str) -> list[Skip]:
    skipped = run.record["skipped"]
    return [Skip(prefix + skip["instance"], skip["work"], skip["reason"]) for skip in skipped]


def _seconds(run: StoredRun) -> float:
    return round(float(run.record["timings"]["total"]), 1)


def _checks(run: StoredRun, prefix: str) -> list[Check]:
    def number(text: str) -> Fraction:
        return UNBOUNDED if text == "inf" else Fraction(text)

    checks = []
    for row in run.checks.itertuples():
        statement, formula = run.record["claims"][row.claim]
        here, elsewhere = map(float, run.record["tolerances"][row.claim])
        claim = Claim(
            name=row.claim,
            statement=statement,
            identity=formula,
            source=row.source,
            relation=row.relation,
            evidence=row.evidence,
            tolerance=Tolerance(here=here, elsewhere=elsewhere),
        )
        ends, vacuous = (number(row.measured), number(row.bound)), row.vacuous == "true"
        power = float(row.power) if getattr(row, "power", "") else None
        checks.append(
            Check(prefix + row.instance, claim, *ends, row.verdict, vacuous, row.experiment, power)
        )
    return checks


def _pictures(run: StoredRun) -> list[Picture]:
    paths = {name: run.folder / "plots" / f"{name}.png" for name in run.record["plots"]}
    return [
        Picture(
            f"{run.record['experiment']}.{claim}".rstrip("."), caption, paths[name].read_bytes()
        )
        for name, (claim, caption) in run.record["plots"].items()
        if paths[name].exists()
    ]


def _sweep_plots(entries: list[dict[str, Any]], by_job: dict[str, list[Check]]) -> list[Plot]:
    """The claims whose worst value varies, against the first key that was swept over numbers."""
    keys = [
        key
        for key in entries[0]["swept"]
        if all(tables.is_number(e["swept"][key]) for e in entries)
    ]
    if not keys:
        return []
    key, tracks = min(keys, key=lambda each: each == "seed"), dict[str, list[Any]]()
    for entry in sorted(entries, key=lambda each: each["swept"][key]):
        for each in tables.summarise(by_job[entry["name"]]):
            if max(abs(each.worst.measured), abs(each.worst.bound)) < 1e300:
                point = entry["swept"][key], float(each.worst.measured), float(each.worst.bound)
                tracks.setdefault(each.anchor, []).append(point)
    panels = []
    for title, points in tracks.items():
        x, measured, bound = map(list, zip(*points, strict=True))
        if max(measured) - min(measured) > 1e-6 * max(1, *map(abs, measured)):
            series = [
                Series("bound", x, bound, "bound"),
                Series("worst measured", x, measured, "points"),
            ]
            panels.append(Panel(title, key, "", series))
    caption = f"Each job's worst value and its bound, against {key}."
    return [Plot("sweep", None, caption, panels[:_MAX_PANELS])] if panels else []
