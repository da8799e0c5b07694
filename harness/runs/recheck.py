"""Verifying a stored run again, from its instances and answers. No algorithm is run."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

from threadpoolctl import threadpool_limits

from harness.config import Config, experiment_files
from harness.errors import InputError
from harness.formats.stored_run import RUNS, StoredFiles, StoredRun, stored_number
from harness.formats.witnesses import FOLDER, witness_fields
from harness.regression.baseline import Baseline, allowance, rounds_differently
from harness.report import tables
from harness.report.folder import write_outputs
from harness.report.terminal import Terminal
from harness.results import Results, Skip
from harness.runs import format_1, provenance
from harness.runs.checking import check_stored
from harness.runs.merged import unfinished
from harness.runs.run_folder import Destination
from harness.topics import witness_kinds
from harness.verify.checks import OWN_GUARANTEE, Check, Claim
from harness.witness import Findings

_DAMAGE = (
    ValueError, KeyError, TypeError, IndexError, AttributeError, ArithmeticError, StopIteration,
    RuntimeError, EOFError, zipfile.BadZipFile, zlib.error,
)  # fmt: skip
_DESCRIPTION = """A stored run, checked again

Everything here was recomputed from the instances and answers in the run's folder.
"""
_NO_WITNESS = "the run stored no witness for them"
STILL_CHECKED = Claim(
    name="still_checked",
    statement="A check or a measurement that the run recorded can still be made from its files.",
    identity=r"\mathrm{every\ check\ is\ made\ again}",
    source=OWN_GUARANTEE,
)
AS_RECORDED = Claim(
    name="as_recorded",
    statement="The files are as good as the run recorded, within a baseline's tolerance. This is "
    "claimed if their hashes say that they are unchanged, and wherever a bound is vacuous, since "
    "the recorded value is then all that the run proved.",
    identity=r"\mathrm{no\ worse\ than\ recorded}",
    source=OWN_GUARANTEE,
    evidence="numerical",
)
AS_MEASURED = Claim(
    name="as_measured",
    statement="A witness still gives the measurement that the run recorded, to one part in a "
    "million. Shown: the nearest ends of the new enclosure and the recorded one.",
    identity=r"\mathrm{the\ same\ as\ recorded}",
    source=OWN_GUARANTEE,
    evidence="numerical",
)
# The witness is the same, so only the checker's own rounding can differ between machines.
_MEASUREMENT_TOLERANCE = Fraction(1, 10**6)


def recheck(config: Config, terminal: Terminal) -> Results:
    """A report is written only if there is an `output`."""
    assert config.recheck is not None
    stored = StoredRun.open(config.recheck)
    baseline = Baseline.of(config.baseline, config.tolerance)
    if config.output and config.output.resolve().is_relative_to(stored.folder.resolve()):
        raise InputError("output= must be outside the folder that is rechecked")
    if config.output and stored.folder.resolve().is_relative_to(config.output.resolve()):
        raise InputError("output= must not hold the folder that is rechecked")
    destination = config.output and Destination.prepare(config.output, may_replace=True)
    kept = "experiment", "started", "config", "seed", "input"
    record = {key: stored.record[key] for key in kept} | {"rechecked": True}
    with threadpool_limits(config.threads or 1):
        record |= provenance.environment()
        check_folder = _check_jobs if "runs" in stored.record else _check_run
        results = check_folder(stored, config, terminal)
    if results.is_empty:
        reason = results.skips[0].reason if results.skips else "it records no checks"
        raise InputError(f"{stored.folder} has nothing to recheck: {reason}")
    frames = tables.Frames.of(stored.record["experiment"], results)
    if baseline:
        baseline.compare(results, frames, record)
    folder = None
    if destination:
        with destination.staged() as stage:
            record |= write_outputs(stage, _DESCRIPTION, results, frames, record)
            folder = destination.publish(stage, record)
    terminal.summarise(results, folder)
    return results


def _check_jobs(stored: StoredRun, config: Config, terminal: Terminal) -> Results:
    if stored.checks.empty and stored.measurements.empty:
        raise InputError(f"{stored.folder} records no checks")
    results = Findings()
    for entry in stored.record["runs"]:
        name = entry["name"]
        if entry.get("error"):
            results.checks.append(unfinished(entry))
            continue
        if name not in stored.runs:
            raise InputError(
                f"{stored.folder} lacks {RUNS}/{name}, so it can serve only as baseline="
            )
        job = _check_run(stored.runs[name], config, terminal)
        prefix = f"{name}: " if stored.record["experiment"] == "sweep" else ""
        results.checks += [
            replace(check, instance=prefix + check.instance, experiment=entry["experiment"])
            for check in job.checks
        ]
        results.measurements += [
            replace(each, instance=prefix + each.instance, experiment=entry["experiment"])
            for each in job.measurements
        ]
        results.skips += [replace(skip, instance=f"{name}: {skip.instance}") for skip in job.skips]
        results.notes += [f"{name}: {note}" for note in job.notes]
    return results


def _check_run(stored: StoredRun, config: Config, terminal: Terminal) -> Results:
    recorded = {(row.instance, row.claim): row for row in stored.checks.itertuples()}
    edited = [name for name in _evidence(stored) if stored.is_changed(name)]
    results = Results(notes=[_about_edit(stored, name) for name in edited])
    measured = {(row.instance, row.measure): row for row in stored.measurements.itertuples()}
    is_edited, experiment = bool(set(edited) - set(stored.own_tables)), stored.record["experiment"]
    why_unchecked = ""
    if stored.record.get("witnessed", format_1.is_witnessed(experiment)):
        found = _check_witnesses(stored, config, terminal)
        # A later release may have more claims and measures. Only a claim that fails is news.
        results.checks = [
            check
            for check in found.checks
            if (check.instance, check.claim.name) in recorded or check.verdict != "holds"
        ]
        results.measurements = [
            each for each in found.measurements if (each.instance, each.measure.name) in measured
        ]
    # A name in a file must not be enough to have a module imported, so the user has to give it.
    elif config.name == experiment and hasattr(config.experiment, "recheck"):
        for name, witness in _witnesses(stored).items():
            with _as_damage(stored, name):
                results.checks += config.experiment.recheck(witness)
        why_unchecked = "" if is_edited else _NO_WITNESS
    elif experiment in experiment_files():
        why_unchecked = _NO_WITNESS
    else:
        why_unchecked = f"add experiment={experiment}, whose module must have a function recheck"

    is_elsewhere = rounds_differently(stored.record, provenance.environment())
    _hold_to_the_record(results, recorded, is_edited=is_edited, is_elsewhere=is_elsewhere)
    _compare_measurements(results, measured)
    if any(check.verdict != "holds" for check in results.checks):
        return results  # a checker stops at a malformed answer, which explains any lost check
    done = {(check.instance, check.claim.name) for check in results.checks}
    done |= {(each.instance, each.measure.name) for each in results.measurements}
    for instance, claim in [key for key in recorded | measured if key not in done]:
        if why_unchecked:
            results.skips.append(Skip(f"{instance} ({claim})", "some checks", why_unchecked))
        else:
            name, fault, none = f"{claim} on {instance}", Fraction(1), Fraction(0)
            results.checks.append(Check(name, STILL_CHECKED, fault, none, "undecided", False))
    return results


def _check_witnesses(stored: StoredRun, config: Config, terminal: Terminal) -> Findings:
    witnesses, kinds, results = _witnesses(stored), witness_kinds(config.experiment), Findings()
    if stored.record["format_version"] == 1:
        with _as_damage(stored, "*"):
            witnesses = format_1.upgraded(witnesses, stored)
    for name, witness in witnesses.items():
        with terminal.track(f"{stored.record['experiment']}: {name}"), _as_damage(stored, name):
            if witness["kind"] not in kinds:
                raise InputError(
                    f"a witness has the kind {witness['kind']!r}; if that is declared in a module "
                    f"of your own, name the module, as in experiment={stored.record['experiment']}"
                )
            findings = Findings()
            check_stored(kinds[witness["kind"]], witness, StoredFiles(stored), findings)
            results.include(findings)
    with _as_damage(stored, "*"):
        results.conclude()
    return results


def _hold_to_the_record(
    results: Results, recorded: dict[tuple[str, str], Any], *, is_edited: bool, is_elsewhere: bool
) -> None:
    """Name each value that is worse than recorded. Only an edit in the open may make it so."""
    for check in [check for check in results.checks if check.verdict == "holds"]:
        row = recorded.get((check.instance, check.claim.name))
        if row is None or row.measured == "inf":
            continue
        rise = check.measured - Fraction(row.measured)
        worsening = rise if "<" in check.claim.relation else -rise
        if worsening <= allowance(row, check.claim.tolerance, is_elsewhere=False):
            continue
        results.notes.append(
            f"{row.claim} on {row.instance} is now {tables.as_text(check.measured)}, where the "
            f"run recorded {float(row.measured):.6g}."
        )
        allowed = allowance(row, check.claim.tolerance, is_elsewhere=is_elsewhere)
        if check.vacuous or (not is_edited and worsening > allowed):
            claim = replace(AS_RECORDED, relation=check.claim.relation)
            name, before = f"{row.claim} on {row.instance}", Fraction(row.measured)
            results.checks.append(Check(name, claim, check.measured, before, "violated", False))


def _compare_measurements(results: Results, recorded: dict[tuple[str, str], Any]) -> None:
    """No bound stands behind a measurement, so any move from the recorded value is a failure."""
    for each in results.measurements:
        row = recorded[each.instance, each.measure.name]
        lower, upper = stored_number(row.lower), stored_number(row.upper)
        if each.lower > upper + _MEASUREMENT_TOLERANCE * abs(upper):
            claim, now, before = replace(AS_MEASURED, relation="<="), each.lower, upper
        elif each.upper < lower - _MEASUREMENT_TOLERANCE * abs(lower):
            claim, now, before = replace(AS_MEASURED, relation=">="), each.upper, lower
        else:
            continue
        name = f"{row.measure} on {row.instance}"
        results.checks.append(Check(name, claim, now, before, "violated", False))
        results.notes.append(
            f"{name} is now {tables.as_text(now, 8)}, where the run recorded "
            f"{tables.as_text(before, 8)}."
        )


def _evidence(stored: StoredRun) -> list[str]:
    """The checks, the measurements, the answers and the witnesses."""
    names = stored.record["files"]
    at_the_top = [name for name in names if "/" not in name and name.endswith((".csv", ".mtx"))]
    return at_the_top + [name for name in names if name.startswith(f"{FOLDER}/")]


def _witnesses(stored: StoredRun) -> dict[str, dict[str, Any]]:
    witnesses = {}
    for path in _evidence(stored):
        if path.endswith(".json"):
            name = path.removeprefix(f"{FOLDER}/").removesuffix(".json")
            with _as_damage(stored, name):
                witnesses[name] = witness_fields(name, StoredFiles(stored))
    return witnesses


def _about_edit(stored: StoredRun, name: str) -> str:
    path = stored.folder / name
    if not path.is_file():
        raise InputError(f"{path} is missing")
    if name.endswith(".csv") and not path.read_bytes().rstrip(b"\0").endswith(b"\n"):
        return (
            f"{name} has changed since the run, and its last line is unfinished, as if cut short."
        )
    return f"{name} has changed since the run."


@contextmanager
def _as_damage(stored: StoredRun, witness: str) -> Iterator[None]:
    """The run checked these same files, so an error now means that they have changed."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{stored.folder}: {error}") from None
    except _DAMAGE as error:
        edited = [name for name in _evidence(stored) if stored.is_changed(name)]
        suspects = edited[:3] or [f"{FOLDER}/{witness}.json"]
        names = " or ".join(str(stored.folder / name) for name in suspects)
        cause = f"{type(error).__name__}: {error}".partition("\n")[0]
        raise InputError(f"{names} is damaged or cut short ({cause})") from None
