"""Verifying a stored run again, from its instances and answers. No algorithm is run."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

from threadpoolctl import threadpool_limits

from harness import provenance
from harness.config import Config, experiment_files
from harness.errors import InputError
from harness.formats import run_folder
from harness.formats.answers import with_answer
from harness.formats.stored_run import StoredRun
from harness.formats.witnesses import read_witness
from harness.regression.baseline import Baseline
from harness.regression.tolerances import allowance
from harness.report import tables
from harness.report.folder import write_outputs
from harness.report.merged import unfinished
from harness.report.terminal import Terminal
from harness.results import Results, Skip
from harness.runner import prepared_folder
from harness.verify.checks import Check, Claim
from harness.verify.stored import KINDS, check_witness
from harness.verify.stored.record import Record

_DAMAGE = (
    ValueError, KeyError, TypeError, IndexError, AttributeError, ArithmeticError, StopIteration,
    RuntimeError, EOFError, zipfile.BadZipFile, zlib.error,
)  # fmt: skip
_DESCRIPTION = """A stored run, checked again

Every claim here was recomputed from the instances and answers in the run's folder.
"""
STILL_CHECKED = Claim(
    name="still_checked",
    statement="A check that the run made can still be made after the edits to its files.",
    identity=r"\mathrm{every\ check\ is\ made\ again}",
    source="barrierlab",
)
AS_RECORDED = Claim(
    name="as_recorded",
    statement="Where a theorem's bound is vacuous, what the run proved is its measured value. "
    "The tolerance is that of a baseline on the same machine.",
    identity=r"\mathrm{no\ worse\ than\ recorded}",
    source="barrierlab",
    evidence="numerical",
)


def recheck(config: Config, terminal: Terminal) -> Results:
    """A report is written only if there is an `output`."""
    assert config.recheck is not None
    stored, baseline = (
        StoredRun.open(config.recheck),
        Baseline.of(config.baseline, config.tolerance),
    )
    if config.output and config.output.resolve().is_relative_to(stored.folder.resolve()):
        raise InputError("output= must be outside the folder that is rechecked")
    if config.output and stored.folder.resolve().is_relative_to(config.output.resolve()):
        raise InputError("output= must not hold the folder that is rechecked")
    folder = config.output and prepared_folder(config.output, "recheck")
    with threadpool_limits(config.threads or 1):
        results = _rechecked(stored, config, terminal)
    if not results.checks:
        raise InputError(f"{stored.folder} has nothing to recheck: {results.skips[0].reason}")
    checks = tables.checks_table(stored.record["experiment"], results.checks)
    record = {
        key: stored.record[key] for key in ("experiment", "started", "config", "seed", "input")
    }
    record |= {"rechecked": True, **provenance.environment()}
    if baseline:
        baseline.compare(results, checks, record)
    if folder:
        with run_folder.staged(folder) as stage:
            record |= write_outputs(stage, _DESCRIPTION, results, checks, record)
            folder = run_folder.publish(stage, folder, record, replace=True)
    terminal.summarise(results, folder)
    return results


def _rechecked(stored: StoredRun, config: Config, terminal: Terminal) -> Results:
    made = list(zip(stored.checks.instance, stored.checks.claim, strict=True))
    if "runs" not in stored.record:
        return _single(stored, made, config, terminal)
    results, is_sweep = Results(), stored.record["experiment"] == "sweep"
    for entry in stored.record["runs"]:
        name = entry["name"]
        if entry.get("error"):
            results.checks.append(unfinished(entry))
            continue
        if name not in stored.runs:
            raise InputError(
                f"{stored.folder} lacks {run_folder.RUNS}/{name}, so it can serve only as baseline="
            )
        own = _rechecked(stored.runs[name], config, terminal)
        results.checks += [
            replace(c, instance=f"{name}: " * is_sweep + c.instance, experiment=entry["experiment"])
            for c in own.checks
        ]
        results.skips += [replace(skip, instance=f"{name}: {skip.instance}") for skip in own.skips]
        results.notes += [f"{name}: {note}" for note in own.notes]
    return results


def _single(
    stored: StoredRun, made: list[tuple[str, str]], config: Config, terminal: Terminal
) -> Results:
    files, results = list(stored.record["files"]), Results()
    evidence = [name for name in files if name.startswith("witnesses/") or "/" not in name]
    edited = [
        name
        for name in evidence
        if name.endswith(("json", "npz", "csv")) and stored.is_changed(name)
    ]
    results.notes += [_about_edit(stored, name) for name in edited]
    witnesses = {
        name: _witness(stored, name, edited)
        for name in files
        if name.startswith("witnesses/") and name.endswith(".json")
    }
    settings, statistical = stored.record["config"], (stored.checks.evidence == "statistical").sum()
    record = Record(
        settings["precision"],
        settings["experiment"],
        set(made),
        int(statistical),
        [witness for witness in witnesses.values() if witness.get("kind") in KINDS],
    )
    experiment = stored.record["experiment"]
    is_ours = experiment in experiment_files()
    # A name in a file must not be enough to have a module imported, so the user has to give it.
    own_checker = getattr(config.experiment, "recheck", None) if config.name == experiment else None
    for name, witness in witnesses.items():
        with terminal.track(f"{experiment}: {name}"), _as_damage(stored, edited):
            if own_checker or is_ours:
                found = own_checker(witness) if own_checker else check_witness(witness, record)
                results.checks += found

    if set(edited) - {"checks.csv"}:
        _hold_to_the_record(stored, results)
    done = {(check.instance, check.claim.name) for check in results.checks}
    reason = "the run stored no witness for them"
    if not (is_ours or own_checker):
        reason = f"add experiment={experiment}, whose module must have a function recheck"
    failed = any(check.verdict != "holds" for check in results.checks)
    for instance, claim in [] if failed else [pair for pair in made if pair not in done]:
        if set(edited) - {"checks.csv"} and (is_ours or own_checker):
            lost = Fraction(1), Fraction(0)
            results.checks.append(
                Check(f"{claim} on {instance}", STILL_CHECKED, *lost, "undecided", False)
            )
        else:
            results.skips.append(Skip(f"{instance} ({claim})", "some checks", reason))
    return results


def _hold_to_the_record(stored: StoredRun, results: Results) -> None:
    """Name what an edit has made worse. Under a vacuous bound, the recorded value was the claim."""
    rows = {(row.instance, row.claim): row for row in stored.checks.itertuples()}
    for check in [check for check in results.checks if check.verdict == "holds"]:
        row, sign = (
            rows.get((check.instance, check.claim.name)),
            1 - 2 * (">" in check.claim.relation),
        )
        if row is None or row.measured == "inf":
            continue
        allowed = allowance(row, None, is_elsewhere=False)
        if allowed < sign * (check.measured - Fraction(row.measured)):
            results.notes.append(
                f"{row.claim} on {row.instance} is now {tables.as_text(check.measured)}, where the "
                f"run recorded {float(row.measured):.6g}."
            )
            if check.vacuous:
                claim = replace(AS_RECORDED, relation=check.claim.relation)
                name, recorded = f"{row.claim} on {row.instance}", Fraction(row.measured)
                results.checks.append(
                    Check(name, claim, check.measured, recorded, "violated", False)
                )


def _witness(stored: StoredRun, name: str, edited: list[str]) -> dict[str, Any]:
    stem = name.removesuffix("json")
    with _as_damage(stored, [each for each in edited if each.startswith(stem)] or edited):
        witness = read_witness(stored.folder / name)
        is_input = name == "witnesses/input.json" and witness.get("kind") in KINDS
        return (
            with_answer(witness, stored.folder, list(stored.record["files"]))
            if is_input
            else witness
        )


def _about_edit(stored: StoredRun, name: str) -> str:
    path = stored.folder / name
    if not path.is_file():
        raise InputError(f"{path} is missing")
    is_cut = name.endswith(".csv") and not path.read_bytes().rstrip(b"\0").endswith(b"\n")
    ending = ", and its last line is unfinished, as if it was cut short" * is_cut
    return f"{name} has changed since the run{ending}."


@contextmanager
def _as_damage(stored: StoredRun, edited: list[str]) -> Iterator[None]:
    """In files that are as the run wrote them, the same errors would be faults in barrierlab."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        if not edited:
            raise
        names = " or ".join(str(stored.folder / name) for name in edited[:3])
        cause = f"{type(error).__name__}: {error}".partition("\n")[0]
        raise InputError(f"{names} is damaged or cut short ({cause})") from None
