"""Every file that a user receives is checked, even if run.json is made to vouch for an edit."""

import hashlib
import json
import shutil
from itertools import combinations
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd
import pytest

import harness
from harness.config import experiment_files, experiment_named
from tests.oracles import integer_rows, psd_matrices

RUNS = {
    "kadison_singer": "input=rows.csv",
    "weaver": "input=rows.csv experiment.method=potential",
    "weaver on a graph": "input=graph.csv",
    "balance": "input=rows.csv",
    "paving": "input=hollow.npy experiment.curve=[]",
    "bss": "input=graph.csv experiment.d=2",
    "bss on numbered vertices": "input=hollow.npy experiment.d=2",
    "bss on vectors": "input=rows.csv experiment.vectors=true",
    "resistance": "input=graph.csv experiment.d=3",
    "dual_set": "input=rows.csv",
    "psd_sums": "input=stack.npy",
    "entrywise": "input=rows.csv experiment.trials=2",
    "column_selection": "input=wide.csv experiment.k=2 experiment.r=3 experiment.curve=[]",
    "restricted_invertibility": "input=wide.csv",
    "contact_points": "input=rows.csv",
    "covariance": "input=rows.csv experiment.samples=9",
    "conjectures": "input=rows.csv experiment.studies=[cover]",
}
WITHOUT_ANSWERS = {"covariance", "conjectures"}


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    rows = pd.DataFrame(integer_rows(0, (24, 2), size=30) / 10, columns=["x", "y"])
    rows.rename(index="row {}".format).to_csv(tmp_path / "rows.csv")
    wide = pd.DataFrame(integer_rows(1, (5, 8), size=30) / 10).add_prefix("column ")
    wide.to_csv(tmp_path / "wide.csv", index=False)
    edges = pd.DataFrame(combinations("abcdefghij", 2), columns=["source", "target"])
    edges.to_csv(tmp_path / "graph.csv", index=False)
    upper = np.triu(abs(integer_rows(2, (10, 10), size=30)), 1)
    np.save(tmp_path / "hollow.npy", upper + upper.T)
    np.save(tmp_path / "stack.npy", psd_matrices(0, 40, 2, 2))


def recheck_with(barrierlab, folder, name, text):
    """Replace one file in a copy of the folder, update its hash, and check the copy."""
    copy = folder.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(folder, copy)
    (copy / name).write_text(text)
    record = json.loads((copy / "run.json").read_text())
    record["files"][name] = hashlib.sha256(text.encode()).hexdigest()
    (copy / "run.json").write_text(json.dumps(record))
    return barrierlab("recheck=copy", output=None)


def with_one_change(path):
    """The file with one value of its last line changed, for each value of that line."""
    *lines, last = path.read_text().splitlines()
    separator = "," if path.suffix == ".csv" else " "
    cells = last.split(separator)
    for at, cell in enumerate(cells):
        if cell.isdigit():
            changed = str(abs(int(cell) - 1))
        elif "." in cell:
            changed = str(3 * float(cell) + 0.5)
        else:
            changed = "other"
        yield "\n".join([*lines, separator.join([*cells[:at], changed, *cells[at + 1 :]]), ""])


def test_every_experiment_that_takes_an_input_is_here():
    reading = {name for name in experiment_files() if experiment_named(name).READS_INPUT}
    assert reading == {name.split()[0] for name in RUNS}


@pytest.mark.parametrize("name", RUNS)
def test_one_changed_value_in_any_answer_file_fails(barrierlab, name):
    folder = barrierlab(f"experiment={name.split()[0]}", *RUNS[name].split()).folder
    records = {folder / "checks.csv", folder / "measurements.csv"}
    answers = {*folder.glob("*.csv"), *folder.glob("*.mtx")} - records
    assert bool(answers) == (name not in WITHOUT_ANSWERS)
    assert recheck_with(barrierlab, folder, "report.html", "").status == 0
    for path in sorted(answers):
        for text in with_one_change(path):
            assert recheck_with(barrierlab, folder, path.name, text).status == 1, (path.name, text)


def test_every_row_in_one_part_fails_even_under_a_vacuous_bound(barrierlab, tmp_path):
    np.save(tmp_path / "t.npy", integer_rows(0, (9, 2), size=30))
    run = barrierlab("experiment=weaver", "input=t.npy", "experiment.method=potential")
    text = run.table("partition.csv").assign(part=0).to_csv(index=False)
    assert run.table("checks.csv").vacuous.any()
    again = recheck_with(barrierlab, run.folder, "partition.csv", text)
    assert (again.status, "violated: as_recorded on search_norm" in again.out) == (1, True)


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        ({"guarantee": {"name": "budget", "d": "2"}}, 1, "still_checked on bss_upper"),
        ({"guarantee": {"name": "other"}}, 2, "damaged"),
        ({"kind": "other"}, 2, "the kind 'other'"),
        ({"refutes": "bss_upper"}, 1, "corrupted_graph"),
        ({"is_input": False}, 2, "damaged"),
    ],
)
def test_a_witness_cannot_ask_for_less_than_was_recorded(barrierlab, change, status, message):
    folder = barrierlab("experiment=bss", *RUNS["bss"].split()).folder
    witness = json.loads((folder / "witnesses/input.json").read_text())
    again = recheck_with(barrierlab, folder, "witnesses/input.json", json.dumps(witness | change))
    assert (again.status, message in again.out + again.err) == (status, True)


def test_a_stored_polynomial_must_be_the_instances(barrierlab, tmp_path):
    np.save(tmp_path / "s.npy", psd_matrices(0, 30, 10, 2))
    folder = barrierlab("input=s.npy", "experiment.max_work=5").folder
    witness = json.loads((folder / "witnesses/input.json").read_text())
    witness["polynomial"] = [str(round(c)) for c in np.poly([-1] * 10)]
    again = recheck_with(barrierlab, folder, "witnesses/input.json", json.dumps(witness))
    assert (again.status, "violated: mixed_polynomial" in again.out) == (1, True)
    assert "largest_root" not in again.out


def test_a_label_with_a_line_break_is_one_cell(barrierlab, tmp_path):
    names = ["a\r=1+1", "b\nc", 'd\r\n"e"', "f;g"]
    ids = [quoteattr(name) for name in names]
    nodes = "".join(f"<node id={each}/>" for each in ids)
    edges = "".join(f"<edge source={u} target={v}/>" for u, v in combinations(ids, 2))
    (tmp_path / "g.graphml").write_text(f"<graphml><graph>{nodes}{edges}</graph></graphml>")
    run = barrierlab("experiment=bss", "input=g.graphml")
    assert list(harness.load(run.folder).answers["vertices"].label) == names
    assert list(run.table("vertices.csv").label) == names
    assert barrierlab("recheck=out", output=None).status == 0


def test_rows_keep_their_numbers_in_the_file_when_others_are_dropped(barrierlab, tmp_path):
    (tmp_path / "t.csv").write_text("x,y\n1.5,2\n3,\n2,7\n4,1\n,5\n9,3\n")
    run = barrierlab("input=t.csv", "experiment.read.drop_incomplete=true")
    assert (run.status, list(run.table("partition.csv").row)) == (0, [0, 2, 3, 5])
    assert barrierlab("recheck=out", output=None).status == 0
