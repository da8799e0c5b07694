import pytest

from harness.report.attributions import attribution
from harness.report.html import render_report
from harness.results import Results
from harness.runs import provenance


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ("a search, held to Lecture Series 4 2025, Corollary 2.5", "Weaver's conjecture"),
        ("Srivastava 2010, Lemmas 6.3 and 6.4", "(Spielman and Srivastava)"),
        ("Srivastava 2010, Theorem 3.1", "Batson"),
        ("Srivastava 2010, Corollary 3.10", "Rudelson"),
        ("Camacho 2014, proof of Theorem 2.2.10", "Boutsidis"),
    ],
)
def test_a_source_is_shown_with_the_name_and_authors_of_its_result(source, named):
    assert named in attribution(source)


@pytest.mark.parametrize("source", ["my conjecture 2.5", "Camacho 2014, Lemma 9.1", "Camacho 2014"])
def test_no_name_is_made_up(source):
    assert attribution(source) == ""


def test_an_identity_reads_exact_except_in_the_files_of_numbers(barrierlab):
    run = barrierlab("experiment=laguerre", "experiment.d=4", "experiment.degrees=3")
    page = (run.folder / "report.html").read_text()
    assert '<td class="number">0</td>' not in page
    assert ">exact<" in page
    assert "exact" in (run.folder / "tables" / "summary.tex").read_text()
    assert run.table("tables/summary.csv").set_index("claim").measured["is_laguerre"] == 0


def test_a_shown_table_may_have_dots_in_its_headings():
    results = Results(tables={"sizes": [{"Sepal.Length": 1.5}]}, shown={"sizes": ""})
    record = provenance.environment() | {"started": "", "seed": 0, "input": None}
    record["config"] = {"experiment": {}, "precision": 50}
    assert '<th class="number">Sepal.Length</th>' in render_report("", results, [], record)
