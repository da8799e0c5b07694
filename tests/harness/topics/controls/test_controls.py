from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
import scipy.stats

from harness.topics.controls import controls, honest
from harness.topics.controls.misstatements import MISSTATEMENTS
from harness.topics.kadison_singer import claims, root_checks
from harness.topics.kadison_singer.witnesses import Laguerre
from harness.topics.randomized.witnesses import InequalityCases, MatrixFacts


def measured(name):
    return float(MISSTATEMENTS[name].refute()[0].measured)


def test_the_counterexamples_agree_with_floating_point():
    coins = scipy.stats.binom(20_000, 0.01)
    assert measured("tail_in_base_e") == pytest.approx(coins.cdf(119) + coins.sf(280))
    coins = scipy.stats.binom(100_000, 0.01)
    assert measured("tail_in_base_2") == pytest.approx(
        coins.cdf(599) + coins.sf(1400), abs=0, rel=1e-6
    )
    assert measured("columns_with_a_plus") == pytest.approx((100 / 11) ** 0.5, rel=1e-4)
    assert measured("two_schur_complements") == -3
    assert measured("squaring_is_monotone") == pytest.approx(
        np.linalg.eigvalsh([[3, 1], [1, 0]])[0]
    )
    a, b, c = np.array([[[1, 0], [0, -1]], [[-1, -1], [-1, 1]], [[0, 1], [1, 0]]])
    product = scipy.linalg.expm(a) @ scipy.linalg.expm(b) @ scipy.linalg.expm(c)
    assert measured("golden_thompson_for_three") == pytest.approx(2 / abs(product.trace()))


@pytest.mark.parametrize("name", MISSTATEMENTS)
def test_a_true_statement_would_not_be_refuted(name):
    slip = MISSTATEMENTS[name]
    found = slip.counterexample()
    loose = 10**9 if "<" in slip.claim.relation else -(10**9)
    true = replace(slip.claim, bound=0 * slip.claim.bound + loose)
    assert replace(slip, claim=true, counterexample=lambda: found).refute()[0].verdict == "violated"


@pytest.mark.parametrize("faults", [0, 1])
def test_a_checker_that_accepts_or_rejects_everything_fails(barrierlab, monkeypatch, faults):
    monkeypatch.setattr(controls, "witness_kinds", lambda: {"laguerre": Laguerre})
    assert barrierlab("experiment=controls", "experiment.groups=corruptions").status == 0
    monkeypatch.setattr(
        root_checks, "check_laguerre", lambda name, *_: claims.IS_LAGUERRE.judge(name, faults)
    )
    assert barrierlab("experiment=controls", "experiment.groups=corruptions").status == 1


def test_an_experiment_runs_once_for_all_of_its_controls(barrierlab, monkeypatch):
    checked, check = [], honest.store_and_check
    monkeypatch.setattr(honest, "store_and_check", lambda w, c: checked.append(w) or check(w, c))
    kinds = {kind.kind: kind for kind in (MatrixFacts, InequalityCases)}
    monkeypatch.setattr(controls, "witness_kinds", lambda: kinds)
    run = barrierlab("experiment=controls", "experiment.groups=corruptions")
    wanted = [corruption.violates for kind in kinds.values() for corruption in kind.corruptions]
    assert (run.status, list(run.table("tables/corruptions.csv").violates)) == (0, wanted)
    assert len({witness.instance for witness in checked}) == len(checked)


def test_a_corruption_of_a_witness_that_never_comes_is_refused(barrierlab, monkeypatch):
    monkeypatch.setattr(controls, "witness_kinds", lambda: {"laguerre": Laguerre})
    monkeypatch.setattr(Laguerre, "corruptions", [replace(Laguerre.corruptions[0], instance="no")])
    run = barrierlab("experiment=controls", "experiment.groups=corruptions")
    assert (run.status, "gives no witness 'no' of the kind laguerre" in run.err) == (2, True)


def test_no_author_is_named(barrierlab):
    run = barrierlab("experiment=controls", "experiment.groups=misstatements")
    assert set(run.table("checks.csv").source) == {"a tempting misstatement", "the correct form"}


@pytest.mark.parametrize("name", MISSTATEMENTS)
def test_the_slip_itself_does_not_pass_as_the_correct_form(name):
    slip = MISSTATEMENTS[name]
    found = replace(slip.counterexample(), correct=slip.claim.bound)
    assert replace(slip, counterexample=lambda: found).refute()[1].verdict == "violated"
