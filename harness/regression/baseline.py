"""Comparing a run with a stored one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from harness.formats.stored_run import StoredRun
from harness.regression.significance import compare_timings
from harness.report.tables import SEVERITY, Frames, as_frame
from harness.results import Results, Rows
from harness.verify.checks import STRENGTH, Tolerance

_ENVIRONMENT = ("versions", "blas", "threads", "cpu", "commit")
_NOT_SETTINGS = ("input", "output")
# A numerical claim with a bound below this measures a rounding error.
_ROUNDING_ERRORS = 1e-4


@dataclass(frozen=True, eq=False)
class Baseline:
    """Read whole at once, so that a bad one stops a run early, and `output` may replace it."""

    record: dict[str, Any]
    frames: Frames
    timings: dict[str, pd.DataFrame]
    tolerance: float | None

    @classmethod
    def of(cls, folder: Path | None, tolerance: float | None) -> "Baseline | None":
        if folder is None:
            return None
        stored = StoredRun.open(folder)
        timings = _timings(stored.runs) | _timings({stored.record["experiment"]: stored})
        return cls(stored.record, Frames(stored.checks, stored.measurements), timings, tolerance)

    def compare(
        self,
        results: Results,
        frames: Frames,
        record: dict[str, Any],
        runs: Mapping[str, StoredRun] | None = None,
    ) -> None:
        """Adds the table `baseline` and its count of regressions to the results."""
        timings = _timings(runs or {})
        if "timings" in results.tables:
            timings[record["experiment"]] = as_frame(results.tables["timings"])
        before = self._part_to_compare(frames, record)
        checks = frames.checks.assign(tolerance=[each.claim.tolerance for each in results.checks])
        measurements = _like_checks(frames.measurements).assign(
            tolerance=[each.measure.tolerance for each in results.measurements]
        )
        rows = [
            *self._changes("check", before.checks, checks, record),
            *self._changes("measurement", _like_checks(before.measurements), measurements, record),
        ]
        for name in sorted(timings.keys() & self.timings.keys()):
            rows += [
                _row(change, is_slower, name, case, "seconds", before, now)
                for case, change, is_slower, before, now in compare_timings(
                    self.timings[name], timings[name]
                )
            ]
        rows.sort(key=lambda row: not row["regression"])
        results.regressions = sum(row["regression"] for row in rows)
        if rows := rows + self._circumstances(record):
            results.tables["baseline"] = rows
            results.shown["baseline"] = (
                "What differs from the baseline. A difference in settings or environment is no "
                "regression by itself, but it may explain one."
            )

    def _part_to_compare(self, frames: Frames, record: dict[str, Any]) -> Frames:
        """One experiment is held against its own part of a baseline of them all."""
        if self.record["experiment"] == "all" != record["experiment"]:
            names = {*frames.checks.experiment, *frames.measurements.experiment}
            checks, measurements = (
                table[table.experiment.isin(names)]
                for table in (self.frames.checks, self.frames.measurements)
            )
            if len(checks) or len(measurements):
                return Frames(checks, measurements)
        return self.frames

    def _changes(
        self, noun: str, before: pd.DataFrame, now: pd.DataFrame, record: dict[str, Any]
    ) -> Iterator[dict[str, Any]]:
        old_name, new_name = (
            (each.get("input") or {}).get("name") for each in (self.record, record)
        )
        is_elsewhere = rounds_differently(self.record, record)
        are_sweeps = self.record["experiment"] == record["experiment"] == "sweep"

        def keyed(table: pd.DataFrame, rename: bool) -> dict[tuple[str, str, str], list[Any]]:
            rows: dict[tuple[str, str, str], list[Any]] = {}
            for row in table.itertuples():
                name = row.instance.replace(old_name, new_name, 1) if rename else row.instance
                if are_sweeps and "job" in table:  # a recheck has the job in the name already
                    name = f"{row.job}: {name}"
                rows.setdefault((row.experiment, name, row.claim), []).append(row)
            return rows

        olds, news = keyed(before, bool(old_name and new_name)), keyed(now, False)
        for key, own in olds.items():
            if key not in news:
                yield _row(f"missing {noun}", True, *key, own[0].verdict or own[0].measured, "")
            for old, new in ((old, new) for old in own for new in news.get(key, [])):
                if difference := self._difference(old, new, is_elsewhere):
                    change, is_worse, *values = difference
                    yield _row(change, is_worse, *key, *values)
        if added := len(news.keys() - olds.keys()):
            yield _row(f"new {noun}s", False, "", "", "", 0, added)

    def _difference(
        self, old: Any, new: Any, is_elsewhere: bool
    ) -> tuple[str, bool, Any, Any] | None:
        for field, ranks in (("verdict", SEVERITY), ("evidence", STRENGTH)):
            before, now = getattr(old, field), getattr(new, field)
            if before != now:
                is_worse = ranks[now] < ranks.get(before, 0)
                return f"{'worse' if is_worse else 'better'} {field}", is_worse, before, now
        before, now = float(old.measured), float(new.measured)
        tolerance = new.tolerance
        if self.tolerance is not None and tolerance.here != Tolerance.ANY:
            tolerance = Tolerance(here=self.tolerance)
        allowed = allowance(old, tolerance, is_elsewhere=is_elsewhere)
        if before == now or abs(now - before) <= allowed:
            return None
        if not new.relation:
            change = "changed"
        elif (now > before) == ("<" in new.relation):
            change = "worse"
        else:
            change = "better"
        return f"{change} value, past a tolerance of {allowed:.2g}", change == "worse", before, now

    def _circumstances(self, record: dict[str, Any]) -> Rows:
        olds, news = _settings(self.record), _settings(record)
        rows = [
            _row("setting", False, job, "", key, olds[job][key], news[job][key])
            for job in olds
            if job in news
            for key in olds[job]
            if key in news[job] and olds[job][key] != news[job][key]
        ]
        old, new = (
            _flat({key: each.get(key) for key in _ENVIRONMENT}) for each in (self.record, record)
        )
        return rows + [
            _row("environment", False, "", "", key, old.get(key), new.get(key))
            for key in old | new
            if old.get(key) != new.get(key)
        ]


def _like_checks(measurements: pd.DataFrame) -> pd.DataFrame:
    """With a check's columns: no verdict or bound, and a relation only if one way is better."""
    return measurements.assign(
        claim=measurements.measure,
        measured=measurements.lower.where(measurements.better == "higher", measurements.upper),
        relation=measurements.better.map({"lower": "<=", "higher": ">=", "neither": ""}),
        verdict="",
        bound="0",
    )


def _row(change: str, is_worse: bool, *cells: Any) -> dict[str, Any]:
    columns = "experiment", "instance", "claim", "baseline", "now"
    return {"change": change, **dict(zip(columns, cells, strict=True)), "regression": is_worse}


def allowance(row: Any, tolerance: Tolerance, *, is_elsewhere: bool) -> float:
    """How far a value may be from that in `row`, a stored check."""
    here, elsewhere = tolerance.shares
    share, measured = elsewhere if is_elsewhere else here, abs(float(row.measured))
    if share == Tolerance.ANY:
        return math.inf
    allowed = share * measured if math.isfinite(measured) else 0
    if row.evidence == "numerical" and 0 < float(row.bound) <= _ROUNDING_ERRORS:
        return max(allowed, float(row.bound))
    return allowed


def rounds_differently(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """Whether two runs' records differ in anything, besides barrierlab, that decides rounding."""
    before, now = (_flat({key: each.get(key) for key in _ENVIRONMENT}) for each in (first, second))
    keys = (before.keys() | now.keys()) - {"commit", "cpu.cores", "versions.barrierlab"}
    return any(before.get(key) != now.get(key) for key in keys)


def _timings(runs: Mapping[str, StoredRun]) -> dict[str, pd.DataFrame]:
    timed = {name: run for name, run in runs.items() if run.record["experiment"] == "benchmark"}
    tables = {name: run.tables("tables") for name, run in timed.items()}
    return {name: found["timings"] for name, found in tables.items() if "timings" in found}


def _settings(record: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """For each run, under its name or its experiment's."""
    runs = {run["name"]: run for run in record.get("runs", [])} | {record["experiment"]: record}
    return {
        name: _flat({k: v for k, v in run["config"].items() if k not in _NOT_SETTINGS})
        | _flat({"input": run.get("input") or {"name": None}})
        for name, run in runs.items()
    }


def _flat(value: Any, prefix: str = "") -> dict[str, Any]:
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        value = dict(enumerate(sorted(value, key=str)))
    if not isinstance(value, dict):
        return {prefix.removesuffix("."): "null" if value is None else value}
    return {k: v for key, own in value.items() for k, v in _flat(own, f"{prefix}{key}.").items()}
