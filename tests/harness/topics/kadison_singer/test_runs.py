from fractions import Fraction

import numpy as np
import pytest

import algorithms
from harness.topics.kadison_singer import witnesses
from harness.verify.bounds import Interval
from harness.witness import Findings
from polynomials import Polynomial
from polynomials.exact.arrays import ExactArray
from tests.oracles import integer_rows, part_norms, psd_matrices

ROWS = (integer_rows(0, (40, 3), size=30) + 40) / 10
CSV = "a,b,c,kind\n" + "".join(f"{a},{b},{c},x\n" for a, b, c in ROWS)
SMALL = [
    "experiment.dimension=3",
    "experiment.counts=[4,14]",
    "experiment.split_dimension=2",
    "experiment.split_counts=[6,42]",
    "experiment.laguerre_dimensions=9",
]


def test_generated_instances_prove_everything_and_skip_nothing(barrierlab):
    run = barrierlab(*SMALL, "seed=1", "precision=30")
    checks = run.table("checks.csv")
    assert run.status == 0
    assert set(checks.verdict) == {"holds"}
    assert set(checks.evidence) == {"proved"}
    counts = checks.claim.value_counts()
    assert counts.common_interlacing == counts.barrier_never_rises == 18
    assert counts.expected_equals_mixed == 9
    assert counts.weaver_ks2 == 3
    assert "Skipped" not in run.out


def test_a_seed_fixes_an_instance_whatever_else_runs(barrierlab):
    def witness(families, seed):
        run = barrierlab(*SMALL, f"experiment.families={families}", f"seed={seed}")
        return (run.folder / "witnesses/complex_n3_m4.json").read_text()

    assert witness("complex", 1) == witness("[rank_two,complex]", 1) != witness("complex", 2)


def test_a_table_is_split_by_descent_however_it_was_saved(barrierlab, tmp_path):
    (tmp_path / "clean.csv").write_text(CSV)
    awkward = tmp_path / "données (copie) [1], a=b #2 ${x} l'été.csv"
    awkward.write_text("Mesures\n" + CSV.replace(",", ";").replace(".", ","), "utf-16")
    clean, other = barrierlab("input=clean.csv"), barrierlab(f"input={awkward}", output="é (2),=")
    answer = clean.table("partition.csv")
    assert (clean.status, other.status) == (0, 0)
    assert answer.equals(other.table("partition.csv"))
    assert (list(answer), list(answer.row)) == (["row", "part"], list(range(40)))
    checks = clean.table("checks.csv").set_index("claim")
    assert checks.evidence.partition_norm == checks.evidence.descent_never_rises == "proved"
    assert checks.measured.partition_norm == pytest.approx(max(part_norms(ROWS, answer.part)[0]))
    assert "text column 'kind'" in clean.out
    search = algorithms.weaver_partition(ROWS, method="potential")
    assert (
        checks.measured.partition_norm
        < search.norms.max() + 1e-9
        < checks.measured.outcome_norm / 2
    )


def test_work_that_is_too_large_is_named_and_the_norm_is_still_proved(barrierlab, tmp_path):
    rows = integer_rows(0, (400, 9))
    np.save(tmp_path / "wide.npy", rows)
    run = barrierlab("input=wide.npy")
    norm = run.table("checks.csv").set_index("claim").loc["partition_norm"]
    assert (run.status, norm.evidence, norm.vacuous) == (0, "proved", False)
    assert norm.measured == pytest.approx(max(part_norms(rows, run.table("partition.csv").part)[0]))
    for text in (run.out, (run.folder / "report.html").read_text(), str(run.record()["skipped"])):
        assert "the descent" in text
        assert "is 9; the limit is 6" in text
    root = run.table("checks.csv").set_index("claim").loc["largest_root"]
    enclosure = run.table("tables/enclosures.csv").iloc[0]
    assert (root.evidence, root.verdict, root.vacuous) == ("proved", "holds", False)
    assert 1 < enclosure.root_at_least < enclosure.root_at_most == pytest.approx(root.measured)


@pytest.mark.parametrize(("lower", "verdicts"), [(1, []), (Fraction(19, 10), ["violated"])])
def test_an_enclosure_that_does_not_prove_the_bound_is_a_skip_or_a_violation(
    monkeypatch, lower, verdicts
):
    monkeypatch.setattr(witnesses, "enclose_largest_root", lambda *_, **__: Interval(lower, 2))
    rows, findings = ExactArray.of(np.ones((100, 1))), Findings()
    options = {"method": "potential", "polynomial": Polynomial([]), "precision": 20, "max_work": 1}
    witnesses.Split(instance="i", rows=rows, labels=[0, 1] * 50, **options).check(findings)
    assert [
        each.verdict for each in findings.checks if each.claim.name == "largest_root"
    ] == verdicts
    assert ["too wide to decide" in skip.reason for skip in findings.skips] == (
        [] if verdicts else [True]
    )


@pytest.mark.parametrize(
    "text",
    [
        "3.5",
        "1.5,2,3",
        "1,1\n1,1\n0,0\n",
        "1e-300,1\n1e300,2\n3,1e-200\n",
        "1+2i,3\n4i,5\n1,1-1i\n",
    ],
)
def test_degenerate_tables(barrierlab, tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    run = barrierlab("input=t.csv")
    assert run.status == 0
    assert "expected_equals_mixed" in set(run.table("checks.csv").claim)
    assert len(run.table("partition.csv")) == len(text.split())


def test_a_stack_of_matrices_must_be_semidefinite(barrierlab, tmp_path):
    matrices = psd_matrices(0, 6, 3, 2)
    np.save(tmp_path / "good.npy", matrices / 3)
    good = barrierlab("input=good.npy")
    assert good.status == 0
    assert "up to rounding" in good.out
    matrices[4] *= -1
    np.save(tmp_path / "bad.npy", matrices)
    bad = barrierlab("input=bad.npy")
    assert bad.status == 2
    assert "matrix 4: it is not positive semidefinite" in bad.err


def test_a_wrong_answer_exits_1_and_is_reported(barrierlab, monkeypatch):
    def all_in_one_part(rows, **_):
        return algorithms.Partition(np.zeros(len(rows), int), "interlacing", np.arange(len(rows)))

    monkeypatch.setattr(algorithms, "weaver_partition", all_in_one_part)
    run = barrierlab(*SMALL, "experiment.families=split_real")
    assert run.status == 1
    assert "violated: partition_norm on split_real_n2_m42" in run.out
    assert not run.record()["passed"]


@pytest.mark.parametrize(("rank", "is_skipped"), [(2, False), (6, True)])
def test_a_polynomial_with_no_second_route_says_so(barrierlab, tmp_path, rank, is_skipped):
    np.save(tmp_path / "t.npy", integer_rows(0, (14, rank)))
    run = barrierlab("input=t.npy", "experiment.max_work=5")
    assert (run.status, "descent_path" in run.out) == (0, True)
    assert ("Skipped comparing the descent's first polynomial" in run.out) == is_skipped
