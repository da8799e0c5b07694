"""Witnesses of format 1, as the fields that today's classes have.

Format 1 left some of a witness to its run's settings, to its checks or to other witnesses. The
functions here gather that. They describe folders that exist, so they change only with the classes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.config import experiment_files
from harness.formats.answers import AnswerFiles
from harness.formats.stored_run import StoredFiles, StoredRun
from polynomials.exact.arrays import ExactArray

Fields = dict[str, Any]

_CONTROL_DIGITS = 50


@dataclass(frozen=True)
class _Run:
    stored: StoredRun
    witnesses: dict[str, Fields]

    @property
    def settings(self) -> Fields:
        return dict(self.stored.record["config"]["experiment"])

    def precision(self, witness: Fields) -> int:
        return (
            _CONTROL_DIGITS if "refutes" in witness else self.stored.record["config"]["precision"]
        )

    def made(self, witness: Fields, claim: str) -> bool:
        checks = self.stored.checks
        is_recorded = ((checks.instance == witness["instance"]) & (checks.claim == claim)).any()
        return bool(is_recorded) or witness.get("refutes") == claim

    def of_kind(self, kind: str) -> list[Fields]:
        return [each for each in self.witnesses.values() if each["kind"] == kind]


def is_witnessed(experiment: str) -> bool:
    """Benchmarks had no witnesses, and an outside experiment made its own checks."""
    return experiment in experiment_files() and experiment != "benchmark"


def upgraded(witnesses: dict[str, Fields], stored: StoredRun) -> dict[str, Fields]:
    run, result = _Run(stored, witnesses), {}
    for name, old in witnesses.items():
        fields = {key: value for key, value in old.items() if value is not None}
        if name == "input":
            fields["is_input"] = True
        for index, new in enumerate(_UPGRADES.get(old["kind"], _unchanged)(fields, run)):
            result[f"{name} {index}" if index else name] = new
    return result


def _unchanged(fields: Fields, run: _Run) -> list[Fields]:
    return [fields]


def _mixed(fields: Fields, run: _Run) -> list[Fields]:
    """A walk that was taken is taken again, whatever it is now thought to cost."""
    max_work = math.inf if run.made(fields, "walk_error") else 0
    return [
        {"polynomial": []} | fields | {"precision": run.precision(fields), "max_work": max_work}
    ]


def _laguerre(fields: Fields, run: _Run) -> list[Fields]:
    del fields["c"]
    fields["precision"], n = run.precision(fields), fields["n"]
    if run.stored.record["experiment"] == "kadison_singer":
        return [fields | {"kind": "closed_form"}]
    same_ratio = [w["n"] for w in run.of_kind("laguerre") if w["k"] * n == fields["k"] * w["n"]]
    return [
        fields | {"earlier_degree": max((each for each in same_ratio if each < n), default=None)}
    ]


def _graph(fields: Fields, run: _Run) -> list[Fields]:
    if "resistances" in fields:
        (fields["resistances"],) = fields["resistances"].values()
    if "labels" in fields:
        labels, files = fields.pop("labels"), AnswerFiles(StoredFiles(run.stored))
        fields["names"] = {"labels": labels}
        if "vertices.csv" not in files:  # the input numbered its vertices, from 0 or from 1
            matrix, numbers = files.graph("sparsifier.mtx"), [int(label) for label in labels]
            base = int(min(numbers) > matrix.heads.min())
            fields["names"] |= {"places": [each - base for each in numbers], "size": matrix.size}
    return [fields]


def _covariance(fields: Fields, run: _Run) -> list[Fields]:
    common = {key: fields[key] for key in ("instance", "refutes") if key in fields}
    witnesses = []
    if "errors" in fields:
        resamples = {key: fields[key] for key in ("enough", "epsilon", "failure", "errors")}
        witnesses.append(common | resamples | {"kind": "resamples"})
    if paths := [value for key, value in fields.items() if key.startswith("path_")]:
        constants = {key: fields[key] for key in ("kind", "moment", "potential", "t")}
        witnesses.append(common | constants | {"paths": paths})
    return witnesses


def _trials(fields: Fields, run: _Run) -> list[Fields]:
    claim, trials = fields.pop("claim"), fields.pop("trials", {})
    if claim == "sample_size":
        return [fields | trials]
    if claim == "entrywise_error":
        matrix, shares = trials["matrix"], run.settings["shares"]
        errors = [trials[f"errors_{math.ceil(each * np.count_nonzero(matrix))}"] for each in shares]
        return [fields | {"kind": "entries", "matrix": matrix, "shares": shares, "errors": errors}]
    if claim == "sketch_accuracy":
        (graph,) = (
            w["graph"] for w in run.of_kind("resistances") if w["instance"] == fields["instance"]
        )
        return [fields | {"kind": "sampling_trials", "size": graph.size}]
    if claim == "sampling_succeeds":
        return [fields | {"kind": "sampling_trials"}]
    return [fields | trials | {"kind": "tail", "claim": claim}]


def _operands(fields: Fields, run: _Run) -> list[Fields]:
    """One check covered the cases of all these witnesses, so the first stands for them."""
    stacks = {each["instance"]: each["operands"] for each in run.of_kind("operands")}
    if fields["instance"] != next(iter(stacks)):
        return []
    count = sum(len(stack["share"]) for stack in stacks.values())
    del fields["operands"]
    return [fields | {"instance": f"{count} cases", "stacks": stacks}]


def _columns(fields: Fields, run: _Run) -> list[Fields]:
    """The right factor was not stored. It was the matrix's coordinates in the left one."""
    selection = fields.pop("arrays") | {
        key: fields.pop(key) for key in ("k", "r", "method", "error")
    }
    matrix = fields["matrix"]
    floats = matrix.to_float() if isinstance(matrix, ExactArray) else matrix
    return [fields | {"selection": selection | {"right": selection["left"].conj().T @ floats}}]


def _column_trials(fields: Fields, run: _Run) -> list[Fields]:
    trials = fields.pop("trials")
    return [fields | trials]


def _contacts(fields: Fields, run: _Run) -> list[Fields]:
    answer, points = fields.pop("answer"), fields["points"]
    body = "shift", "recentring", "vertices", "john_weights", "scale"
    fields["body"] = {key: answer[key] for key in body}
    if "is_input" not in fields:
        centre = points[0].scaled(0 if fields["symmetric"] else 1) + ExactArray.of(answer["centre"])
        fields["ellipsoid"] = {"centre": centre, "transform": ExactArray.of(answer["transform"])}
        fields["contacts"] = {"rows": answer["contacts"], "john_weights": answer["contact_weights"]}
        fields["contacts"] |= {"kept": answer["kept"], "weights": answer["weights"]}
    return [fields]


def _partition(fields: Fields, run: _Run) -> list[Fields]:
    if "names" in fields:
        fields["vertex_names"] = {"labels": fields.pop("names")}
    return [fields]


def _pavings(fields: Fields, run: _Run) -> list[Fields]:
    asked, *others = fields.pop("pavings").values()
    return [fields | asked | {"others": others}]


def _misstatement(fields: Fields, run: _Run) -> list[Fields]:
    return [{"kind": "misstatement", "instance": fields["claim"]}]


_UPGRADES: dict[str, Callable[[Fields, _Run], list[Fields]]] = {
    "matrices": _mixed,
    "random_vectors": _mixed,
    "split": _mixed,
    "laguerre": _laguerre,
    "graph": _graph,
    "resistances": _graph,
    "covariance": _covariance,
    "trials": _trials,
    "operands": _operands,
    "columns": _columns,
    "column_trials": _column_trials,
    "contacts": _contacts,
    "partition": _partition,
    "pavings": _pavings,
    "misstatement": _misstatement,
}
