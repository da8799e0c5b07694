import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import harness
from tests.oracles import integer_rows

CONJECTURES = "experiment=conjectures"


def test_a_table_gets_three_studies_and_an_edited_witness_fails_its_recheck(barrierlab):
    rows = integer_rows(0, (12, 3), size=30)
    pd.DataFrame(np.c_[rows, 0 * rows[:, 0]], columns=list("abcz")).to_csv("t.csv", index=False)
    run = barrierlab(CONJECTURES, "input=t.csv", "experiment.weights.d=[2,5]")
    tables = harness.load(run.folder).tables
    assert (run.status, "the budget allows every term" in run.out) == (0, True)
    assert tables["cover_sets"].name.tolist() == list("abc")
    assert tables["weights"].rechosen_kappa.item() <= tables["weights"].forced_kappa.item() + 1e-9
    assert tables["splits"].search_over_optimum.item() >= 1
    page = (run.folder / "report.html").read_text()
    assert [part.count("<img") for part in page.split('<h2 id="section.')] == [0, 2, 1, 1]

    path = run.folder / "witnesses" / "searched_split_input.json"
    witness = json.loads(path.read_text())
    for label, claim in (1, "as_measured"), (2, "valid_splits"):
        path.write_text(json.dumps(witness | {"labels": [label] * 12}))
        again = barrierlab("recheck=out", output=None)
        assert (again.status, f"violated: {claim}" in again.out) == (1, True)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        (
            "experiment.studies=cover",
            "g.csv is a graph, so experiment.studies needs one of weights",
        ),
        ("experiment.ramanujan.sizes=17", "needs one above 17"),
        ("experiment.split.small_counts=35", "between 8 and 34"),
        ("experiment.max_work=0", "max_work=0"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_the_cause(barrierlab, setting, cause):
    edges = "".join(f"{u},{v}\n" for u, v in combinations(range(8), 2))
    Path("g.csv").write_text("source,target\n" + edges)
    run = barrierlab(CONJECTURES, "input=g.csv", setting)
    assert (run.status, cause in run.err) == (2, True)
