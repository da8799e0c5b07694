"""The controls corrupt each of these witnesses; here are the cases that they do not reach."""

from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from importlib.util import find_spec

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polynomials
from algorithms.inputs.graphs import as_edges
from harness.context import Context
from harness.regression.contest import Bench
from harness.results import Results
from harness.topics.kadison_singer import rivals, suites
from harness.topics.kadison_singer.toolkit.convolution_checks import check_roots
from harness.topics.kadison_singer.toolkit.disc_checks import Disc, check_discs
from harness.topics.kadison_singer.toolkit.witnesses import Matching
from polynomials import Polynomial
from tests.oracles import violated
from tests.witnesses import faults_of

ROOTS = st.fractions(Fraction(1, 4), 9, max_denominator=4)


@settings(max_examples=25)
@given(st.lists(st.tuples(ROOTS, ROOTS), min_size=1, max_size=6), st.integers(0, 5), ROOTS)
def test_the_root_bounds_are_never_violated(pairs, extra, scale):
    p, q = map(Polynomial.from_roots, zip(*pairs, strict=True))
    columns = p.degree + extra
    for operation, result in {
        "additive": polynomials.additive_convolution(p, q),
        "multiplicative": polynomials.multiplicative_convolution(p, q),
        "rectangular": polynomials.rectangular_convolution(p, q, columns=columns),
    }.items():
        checks, _ = check_roots("i", operation, (p, q, result), columns, scale**2 / 9)
        assert "violated" not in [check.verdict for check in checks]  # a tie is undecided


@pytest.mark.parametrize(
    ("operation", "identity"), [("additive", 0), ("multiplicative", 1), ("rectangular", 0)]
)
def test_the_sharper_bounds_are_met_by_the_identity(operation, identity):
    p, q = Polynomial.from_roots([1, 2, 7]), Polynomial.from_roots([identity] * 3)
    check = check_roots("i", operation, (p, q, p), 5, Fraction(1, 3))[0][-1]
    assert float(check.measured) == pytest.approx(float(check.bound), rel=1e-14)


def test_a_convolution_with_a_complex_root_is_violated():
    p = Polynomial.from_roots([1, 1])
    checks, _ = check_roots("i", "additive", (p, p, p + Fraction(1, 10**60)), 2, Fraction(1))
    assert violated(checks) == {"convolution_real_rooted"}


def test_discs_must_hold_their_roots_once_each():
    p, zero, small = Polynomial([0, 0, 1, 0, 1]), Fraction(0), Fraction(1, 100)
    double, up, down = (
        Disc(zero, zero, zero, 2),
        *(Disc(zero, y + small / 2, small, 1) for y in (1, -1)),
    )
    assert check_discs("i", p, [double, up, down]).verdict == "holds"
    for wrong in (
        [double, up],
        [double, up, up],
        [double, up, replace(down, radius=small / 3)],
        [replace(double, multiplicity=1), replace(up, multiplicity=2), down],
        [replace(double, real=small), up, down],
    ):
        assert check_discs("i", p, wrong).verdict == "violated"


def test_the_suites_run_and_agree_with_their_rivals(monkeypatch):
    monkeypatch.setattr(suites, "_DEGREES", dict.fromkeys(suites._DEGREES, (8,)))
    monkeypatch.setattr(suites, "_CONVOLUTION_DEGREE", 5)
    monkeypatch.setattr("harness.regression.timing._fixed_work", lambda: None)
    bench = Bench(1, Context(0, 50, None, lambda work: nullcontext(), print), Results())
    suites.root_families(bench)
    suites.convolutions(bench)
    agreements = [check for check in bench.results.checks if check.claim.name == "same_answer"]
    # A rival that is installed must agree on each case, and one that is not is named in a skip.
    has_pari, has_finitefree = rivals.has_pari(), find_spec("finitefree") is not None
    assert [check.verdict for check in agreements] == ["holds"] * (
        15 * has_pari + 6 * has_finitefree
    )
    skipped = " ".join(skip.work for skip in bench.results.skips)
    assert ("PARI" in skipped, "finitefree" in skipped) == (not has_pari, not has_finitefree)
    assert len({row["case"] for row in bench.results.tables["timings"]}) == 21


@pytest.mark.parametrize(
    ("coefficients", "claim"),
    [([10, 0, -6, 0, 1], "matching_real_rooted"), ([3, 0, -9, 0, 1], "matching_root")],
)
def test_a_wrong_matching_polynomial_breaks_the_claims_on_its_roots(coefficients, claim):
    """K_4 has x^4 - 6 x^2 + 3, and its roots may reach 2 sqrt 2."""
    graph = as_edges(np.ones((4, 4)) - np.eye(4))[0]
    honest = Matching(instance="i", graph=graph, polynomial=Polynomial([3, 0, -6, 0, 1]))
    assert not faults_of(honest)
    assert claim in faults_of(replace(honest, polynomial=Polynomial(coefficients)))
