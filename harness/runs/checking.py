"""The one route from an answer to a verdict, for a run, a recheck and a control alike."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, get_type_hints
from urllib.parse import quote

import sympy

from harness.context import Context
from harness.formats.answers import AnswerFiles, answer_bytes
from harness.formats.witnesses import as_type, fields_of, witness_bytes, witness_fields
from harness.verify.checks import NEGATIONS, OWN_GUARANTEE, Check, Claim, Tolerance, Verdict
from harness.witness import Findings, Witness

ANSWER_FILES = Claim(
    name="answer_files",
    statement="Every line of every answer file, labels included, belongs to the answer that was "
    "checked. Measured: the number of lines that differ.",
    identity=r"\mathrm{the\ files\ hold\ the\ answer}",
    source=OWN_GUARANTEE,
)
_OPPOSITE: dict[Verdict, Verdict] = {"violated": "holds", "holds": "violated"}


def store_and_check(witness: Witness[Any], context: Context) -> dict[str, bytes]:
    """Give a witness's files, after checking what is read back from them into `context`."""
    # Any text may name an instance, but not a file.
    name = "input" if witness.is_input else quote(witness.file_name, safe=" ,=+")
    record, files = fields_of(witness), {}
    if witness.is_input:
        record = {key: value for key, value in record.items() if key not in witness.answer_fields}
        files = {file: answer_bytes(answer) for file, answer in witness.answer_files().items()}
    files |= witness_bytes(name, {"kind": witness.kind} | record)
    findings = Findings(stage=partial(context.stage, witness.instance))
    measured = check_stored(type(witness), witness_fields(name, files), files, findings)
    context.record(witness, findings, measured)
    return files


def check_stored(
    kind: type[Witness[Any]], record: dict[str, Any], files: Mapping[str, bytes], findings: Findings
) -> Any:
    """Check one witness from its stored fields and its run's files, and give what it measured."""
    annotations, answers = get_type_hints(kind), AnswerFiles(files)
    typed = {key: as_type(annotations[key], record[key]) for key in record.keys() - {"kind"}}
    if typed.get("is_input"):
        unread: dict[str, Any] = dict.fromkeys(kind.answer_fields)
        witness = kind(**typed | unread).with_answers(answers)
    else:
        witness = kind(**typed)
    measured = witness.check(findings)
    if witness.refutes:
        findings.checks = [_refutation(witness.kind, witness.refutes, findings.conclude())]
        findings.skips, findings.measurements = [], []
    # An answer that is already refuted may not even be fit to write down again.
    is_refuted = any(check.verdict == "violated" for check in findings.checks)
    if witness.is_input and not is_refuted and (expected := witness.answer_files()):
        faults = sum(answers.lines_that_differ(name, answer) for name, answer in expected.items())
        findings.checks.append(ANSWER_FILES.judge(witness.instance, faults))
    return measured


def _refutation(kind: str, target: str, checks: list[Check]) -> Check:
    """From the checks of a corrupted witness. It holds only if the claim `target` is violated."""
    claim = Claim(
        name=f"corrupted_{kind}",
        statement=f"With a corrupted witness of the kind {kind}, the checker finds a claim "
        "violated. Shown: that claim, and what it measured on the wrong side of its bound T.",
        quantity=r"\mathrm{measured}",
        bound=sympy.Symbol("T"),
        source="a corrupted answer",
        tolerance=Tolerance(elsewhere=Tolerance.ANY),
    )
    on_target = [check for check in checks if check.claim.name == target]
    if not on_target:
        return Check(target, claim, Fraction(0), Fraction(0), "undecided", vacuous=False)
    check = min(on_target, key=lambda each: each.verdict != "violated")
    claim = replace(claim, relation=NEGATIONS[check.claim.relation], evidence=check.claim.evidence)
    verdict = _OPPOSITE.get(check.verdict, "undecided")
    return Check(target, claim, check.measured, check.bound, verdict, vacuous=False)
