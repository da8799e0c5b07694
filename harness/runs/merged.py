"""Several stored runs as one set of results."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import pandas as pd

from harness.formats.stored_run import StoredRun, stored_number
from harness.report import tables
from harness.report.html import Picture
from harness.results import Panel, Plot, Results, Series, Skip
from harness.verify.checks import Check, Claim, Tolerance
from harness.verify.measurements import Measure, Measurement

_MAX_PANELS = 9
_LARGEST_DRAWN = 1e300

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
) -> tuple[Results, tables.Frames, list[Picture]]:
    """The results, their two tables, and the runs' figures. A sweep's jobs would have too many."""
    results = Results(shown={"runs": "Each run has a folder and a report of its own."})
    check_frames, measurement_frames, pictures, by_job = [], [], [], {}
    has_measurements = any(len(run.measurements) for run in runs.values())
    for entry in entries:
        name, run = entry["name"], runs.get(entry["name"])
        if run is None:
            job = Results(checks=[unfinished(entry)])
            frames = tables.Frames.of("", job)
            results.notes.append(f"{name} did not finish: {entry['error']}")
        else:
            prefix = f"{name}: " if is_sweep else ""
            job = Results(checks=_checks(run, prefix), measurements=_measurements(run, prefix))
            frames = tables.Frames(run.checks, run.measurements)
            pictures += [] if is_sweep else _pictures(run)
            results.skips += _skips(run, f"{name}: ")
        results.checks += job.checks
        results.measurements = [*results.measurements, *job.measurements]
        by_job[name] = job
        swept = {"job": name, **entry["swept"]} if is_sweep else {}
        check_frames.append(frames.checks.assign(**swept))
        measurement_frames.append(frames.measurements.assign(**swept))
        results.add_row(
            "runs",
            run=name,
            finished=run is not None,
            checks=len(job.checks),
            failed=sum(check.verdict != "holds" for check in job.checks),
            **({"measurements": len(job.measurements)} if has_measurements else {}),
            seconds=run and _seconds(run),
        )
    results.plots += _sweep_plots(entries, by_job) if is_sweep else []
    return results, tables.Frames(_stacked(check_frames), _stacked(measurement_frames)), pictures


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """A table with no rows is left out, or it could change the types of the others' columns."""
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def can_be_merged(run: StoredRun) -> bool:
    """False if its record lacks something that `merge` takes from it."""
    try:
        _checks(run, ""), _measurements(run, ""), _skips(run, ""), _seconds(run), _pictures(run)
    except (LookupError, TypeError, ValueError, AttributeError):
        return False
    return True


def _skips(run: StoredRun, prefix: str) -> list[Skip]:
    skipped = run.record["skipped"]
    return [Skip(prefix + skip["instance"], skip["work"], skip["reason"]) for skip in skipped]


def _seconds(run: StoredRun) -> float:
    return round(float(run.record["timings"]["total"]), 1)


def _checks(run: StoredRun, prefix: str) -> list[Check]:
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
        ends = stored_number(row.measured), stored_number(row.bound)
        vacuous = row.vacuous == "true"
        power = float(row.power) if getattr(row, "power", "") else None
        checks.append(
            Check(prefix + row.instance, claim, *ends, row.verdict, vacuous, row.experiment, power)
        )
    return checks


def _measurements(run: StoredRun, prefix: str) -> list[Measurement]:
    measurements = []
    for row in run.measurements.itertuples():
        statement, here, elsewhere = run.record["measures"][row.measure]
        measure = Measure(
            name=row.measure,
            statement=statement,
            source=row.source,
            better=row.better,
            evidence=row.evidence,
            tolerance=Tolerance(here=float(here), elsewhere=float(elsewhere)),
        )
        ends = stored_number(row.lower), stored_number(row.upper)
        measurements.append(Measurement(prefix + row.instance, measure, *ends, row.experiment))
    return measurements


def _pictures(run: StoredRun) -> list[Picture]:
    paths = {name: run.folder / "plots" / f"{name}.png" for name in run.record["plots"]}
    return [
        Picture(
            f"{run.record['experiment']}.{claim}".rstrip("."), caption, paths[name].read_bytes()
        )
        for name, (claim, caption) in run.record["plots"].items()
        if paths[name].exists()
    ]


def _sweep_plots(entries: list[dict[str, Any]], by_job: dict[str, Results]) -> list[Plot]:
    """The claims and measures that vary, against the first key that was swept over numbers."""
    keys = [
        key
        for key in entries[0]["swept"]
        if all(tables.is_number(e["swept"][key]) for e in entries)
    ]
    if not keys:
        return []
    key = min(keys, key=lambda each: each == "seed")
    in_order = sorted(entries, key=lambda each: each["swept"][key])
    jobs = [(entry["swept"][key], by_job[entry["name"]]) for entry in in_order]
    plots = []
    if panels := _claim_panels(key, jobs):
        caption = f"Each job's worst value and its bound, against {key}."
        plots.append(Plot("sweep", None, caption, panels[:_MAX_PANELS]))
    if panels := _measure_panels(key, jobs):
        caption = f"Each job's measurements, a point for each instance, against {key}."
        plots.append(Plot("sweep_measurements", None, caption, panels[:_MAX_PANELS]))
    return plots


def _claim_panels(key: str, jobs: list[tuple[float, Results]]) -> list[Panel]:
    tracks: dict[str, list[Any]] = {}
    for setting, job in jobs:
        for each in tables.summarise(job.checks):
            if max(abs(each.worst.measured), abs(each.worst.bound)) < _LARGEST_DRAWN:
                point = setting, float(each.worst.measured), float(each.worst.bound)
                tracks.setdefault(each.anchor, []).append(point)
    panels = []
    for title, points in tracks.items():
        x, measured, bound = map(list, zip(*points, strict=True))
        if _varies(measured):
            series = [
                Series("bound", x, bound, "bound"),
                Series("worst measured", x, measured, "points"),
            ]
            panels.append(Panel(title, key, "", series))
    return panels


def _measure_panels(key: str, jobs: list[tuple[float, Results]]) -> list[Panel]:
    tracks: dict[str, list[Any]] = {}
    for setting, job in jobs:
        for summary in tables.summarise_measurements(job.measurements):
            for each in summary.measurements:
                if abs(each.value) < _LARGEST_DRAWN:
                    tracks.setdefault(summary.anchor, []).append((setting, float(each.value)))
    panels = []
    for title, points in tracks.items():
        x, values = map(list, zip(*points, strict=True))
        if _varies(values):
            panels.append(Panel(title, key, "", [Series("_values", x, values, "points")]))
    return panels


def _varies(values: list[float]) -> bool:
    return max(values) - min(values) > 1e-6 * max(1, *map(abs, values))
