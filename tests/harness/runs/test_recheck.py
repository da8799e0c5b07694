import json
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import harness
from tests.oracles import integer_rows

ROWS = integer_rows(0, (120, 2), size=30)
WIDE = integer_rows(1, (6, 12), size=30) * 3 ** np.arange(6)[:, None]
VERTICES = ["=cmd", "007", "7", "Zoë, B", "'q", *"abcdefghijklmnopqrstuvw"]

RUNS = {
    "split": ["experiment=kadison_singer", "input=rows.csv"],
    "parts": ["experiment=weaver", "input=rows.csv", "experiment.method=potential"],
    "edges": ["experiment=weaver", "input=graph.csv"],
    "graph": ["experiment=bss", "input=graph.csv"],
    "sampled": ["experiment=resistance", "input=graph.csv"],
    "weights": ["experiment=dual_set", "input=rows.csv"],
    "columns": [
        "experiment=column_selection",
        "input=wide.csv",
        "experiment.k=2",
        "experiment.r=3",
        "experiment.curve=[]",
    ],
    "invertible": ["experiment=restricted_invertibility", "input=wide.csv"],
    "contacts": ["experiment=contact_points", "input=rows.csv"],
}


@pytest.fixture
def stored(barrierlab, tmp_path):
    """Run on an input, delete the input, and move the folder."""

    def make(name):
        np.savetxt(tmp_path / "rows.csv", ROWS / 10, fmt="%.1f", delimiter=",")
        pd.DataFrame(WIDE, columns=VERTICES[:12]).add_suffix("x").to_csv("wide.csv", index=False)
        edges = pd.DataFrame(combinations(VERTICES, 2), columns=["source", "target"])
        edges.to_csv("graph.csv", index=False)
        assert barrierlab(*RUNS[name]).status == 0
        for path in tmp_path.glob("*.csv"):
            path.unlink()
        return (tmp_path / "out").rename(tmp_path / "moved (é)")

    return make


def edit(path, change):
    change(pd.read_csv(path, dtype=str, keep_default_na=False)).to_csv(path, index=False)


@pytest.mark.parametrize(
    ("name", "file", "edits"),
    [
        (
            "split",
            "partition.csv",
            {
                "partition_norm": lambda t: t.assign(part=0),
                "is_partition": lambda t: t.assign(row=0),
            },
        ),
        (
            "parts",
            "partition.csv",
            {"search_norm": lambda t: t.assign(part=1), "is_partition": lambda t: t[1:]},
        ),
        (
            "edges",
            "partition.csv",
            {
                "search_norm": lambda t: t.assign(part=1),
                "is_partition": lambda t: t.replace("a", "z"),
            },
        ),
        (
            "graph",
            "sparsifier.csv",
            {"bss_lower": lambda t: t[9:], "valid_weights": lambda t: t.replace("007", "07")},
        ),
        ("sampled", "resistances.csv", {"foster_sum": lambda t: t.assign(resistance=0.1)}),
        (
            "weights",
            "weights.csv",
            {
                "dual_set_upper": lambda t: t.assign(weight=1e3),
                "valid_weights": lambda t: t.assign(row=99),
            },
        ),
        (
            "columns",
            "columns.csv",
            {"stated_error": lambda t: t[:1], "valid_columns": lambda t: t.assign(name="other")},
        ),
        ("invertible", "columns.csv", {"valid_columns": lambda t: pd.concat([t, t])}),
        ("contacts", "contacts.csv", {"john_decomposition": lambda t: t.assign(john_weight=1)}),
    ],
)
def test_the_files_that_users_read_are_the_ones_checked(barrierlab, stored, name, file, edits):
    folder = stored(name)
    made, honest = harness.load(folder).checks, (folder / file).read_text()
    edit(folder / file, lambda table: table[::-1])
    reordered = barrierlab(f"recheck={folder}", output=None)
    assert (reordered.status, f"All {len(made)} checks hold" in reordered.out) == (0, True)
    for claim, change in edits.items():
        (folder / file).write_text(honest)
        edit(folder / file, change)
        run = barrierlab(f"recheck={folder}", output=None)
        assert (run.status, f"violated: {claim}" in run.out) == (1, True)
        assert f"{file} has changed since the run" in run.out


def test_under_a_vacuous_bound_the_recorded_value_is_the_claim(barrierlab, tmp_path):
    np.save(tmp_path / "few.npy", ROWS[:12])
    folder = barrierlab(
        "experiment=weaver", "input=few.npy", "experiment.method=interlacing"
    ).folder
    edit(folder / "partition.csv", lambda table: table.assign(part=1 - table.part.astype(int)))
    assert barrierlab("recheck=out", output=None).status == 0
    edit(folder / "partition.csv", lambda table: table.assign(part=0))
    run = barrierlab("recheck=out", output=None)
    assert (run.status, "violated: as_recorded on part_norm" in run.out) == (1, True)


def test_an_answer_saved_again_by_a_spreadsheet_still_holds(barrierlab, stored):
    folder = stored("graph")
    table = pd.read_csv(folder / "sparsifier.csv", dtype=str)
    table["weight"] = table.weight.str.replace(".", ",")
    table.to_csv(
        folder / "sparsifier.csv", index=False, sep=";", encoding="utf-16", lineterminator="\r\n"
    )
    assert barrierlab(f"recheck={folder}", output=None).status == 0


def test_a_truncated_or_missing_file_is_named(barrierlab, stored):
    folder = stored("graph")
    names = (
        "run.json",
        "checks.csv",
        "sparsifier.csv",
        "witnesses/input.json",
        "witnesses/input.graph.npz",
    )
    for path in (folder / name for name in names):
        whole = path.read_bytes()
        for content in whole[: whole.rfind(b",", 0, len(whole) // 2)], b"", None:
            path.unlink() if content is None else path.write_bytes(content)
            run = barrierlab(f"recheck={folder}", output=None)
            assert (run.status, path.name in run.err, len(run.err.splitlines())) == (2, True, 1)
            assert content is None or "cut short" in run.err
        path.write_bytes(whole)


def test_a_newer_format_is_refused_everywhere(barrierlab, stored):
    folder = stored("weights")
    (folder / "run.json").write_text('{"format_version": 99}')
    for argument in f"recheck={folder}", f"baseline={folder}":
        run = barrierlab(argument)
        assert (run.status, "format version 99" in run.err) == (2, True)
    with pytest.raises(ValueError, match="install a newer"):
        harness.load(folder)


def test_a_witness_that_loses_a_checked_part_does_not_pass(barrierlab, stored):
    path = stored("split") / "witnesses/input.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"order": None}))
    run = barrierlab(f"recheck={path.parent.parent}", output=None)
    assert (run.status, "undecided: still_checked on descent_path" in run.out) == (1, True)


def test_no_construction_is_even_imported(stored):
    script = (
        "import sys; from harness.cli import main; status = main(); "
        "print({name.split('.')[1] for name in sys.modules if name.startswith('algorithms.')}); "
        "exit(status)"
    )
    command = [sys.executable, "-c", script, f"recheck={stored('columns')}"]
    done = subprocess.run(command, cwd=Path(harness.__file__).parent.parent, capture_output=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, b"{'inputs'}")


def test_the_stored_folder_is_never_replaced(barrierlab, stored):
    folder = stored("weights")
    assert barrierlab(f"recheck={folder}", output=folder.name).status == 2
