"""The index of theorems is complete, and says what the claims say."""

from collections import defaultdict

import pytest

from docs.tools import theorem_index as index

PAPERS = index.read_papers()


def test_the_page_is_up_to_date():
    assert index.INDEX.read_text("utf-8") == index.index_text(), "run make reference"


@pytest.mark.parametrize(
    "paper", [each for each in PAPERS if each.is_numbered], ids=lambda paper: paper.cited_as
)
def test_no_number_is_left_out(paper):
    sections = defaultdict(set)
    for name in paper.results:
        section, _, number = name.split()[1].rpartition(".")
        sections[section].add(int(number))
    for numbers in sections.values():
        assert numbers == set(range(1, max(numbers) + 1))


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("Camacho 2014, Lemmas 4.1.15 to 4.1.17", ["Lemma 4.1.15", "Lemma 4.1.16", "Lemma 4.1.17"]),
        ("Srivastava 2010, Lemmas 3.4 and 3.6, Section 3.1", ["Lemma 3.4", "Lemma 3.6"]),
        (
            "Lecture Series 4 2025, proof of Theorem 2.13, by Camacho 2014, Lemma 4.2.7",
            ["Theorem 2.13", "Lemma 4.2.7"],
        ),
        ("CS 58500 2026, lecture 15, extended Lieb-Thirring", ["extended Lieb-Thirring"]),
        ("somebody 1999, Theorem 1.1", []),
    ],
)
def test_a_source_is_read_as_the_results_that_it_cites(source, names):
    assert [result.name for result in index.cited_results(source, PAPERS)] == names


@pytest.mark.parametrize(
    ("lost", "cause"),
    [("largest_root", "Theorem 4.1.5: it needs"), ("outcome_norm", "no run makes the claim")],
)
def test_a_claim_that_goes_missing_is_noticed(lost, cause):
    claims = [claim for claim in index.read_claims() if claim.name != lost]
    with pytest.raises(ValueError, match=cause):
        index.file_claims(index.read_papers(), claims)


def test_a_reason_that_a_claim_has_outdated_is_noticed():
    new = index.MadeClaim("bss", "new", "Camacho 2014, Theorem 4.1.14", "proved")
    with pytest.raises(ValueError, match="not both"):
        index.file_claims(index.read_papers(), [*index.read_claims(), new])
