from dataclasses import replace
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from harness.topics.kadison_singer.claims import BARRIER, LARGEST_ROOT, WALK_START
from harness.topics.partitions.claims import TWO_PART_NORM, WEAVER_DELTA, WEAVER_NORM
from harness.topics.sparsifiers.claims import TWICE_RAMANUJAN
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Claim


def claim(relation):
    return Claim(name="c", statement="", source="", relation=relation, bound=sympy.Integer(2))


@pytest.mark.parametrize(
    ("relation", "verdicts"),
    [("<=", "hhvuhu"), ("<", "hvvuuv"), (">=", "vhhuuh"), (">", "vvhuvu")],
)
def test_a_verdict_needs_the_whole_enclosure(relation, verdicts):
    measurements = [1, 2, 3, Interval(1, 3), Interval(1, 2), Interval(2, 3)]
    found = "".join(claim(relation).judge("i", value).verdict[0] for value in measurements)
    assert found == verdicts


def test_vacuous_means_that_the_trivial_value_is_allowed():
    assert [claim("<=").judge("i", 0, trivial=t).vacuous for t in (1, 2, 3)] == [True, True, False]


def test_a_proof_takes_no_tolerance():
    with pytest.raises(TypeError, match="no tolerance"):
        claim("<=").judge("i", 0, tolerance=Fraction(1, 10**99))


@given(st.fractions(2, 99, max_denominator=99))
@pytest.mark.parametrize("bound", [LARGEST_ROOT, BARRIER, TWO_PART_NORM, TWICE_RAMANUJAN])
def test_enclosures_hold_the_value_that_sympy_finds(bound, value):
    (symbol,) = bound.free_symbols
    interval = bounds.enclose(bound, {symbol: value})
    truth = sympy.Rational(bound.subs(symbol, value).evalf(200))
    assert interval.lower - Fraction(1, 10**190) <= truth <= interval.upper + Fraction(1, 10**190)
    assert interval.upper - interval.lower < Fraction(1, 10**50)


def test_the_papers_constants():
    assert TWO_PART_NORM.subs(bounds.delta, WEAVER_DELTA).doit() == WEAVER_NORM
    assert TWICE_RAMANUJAN.subs(bounds.d, 4).doit() == 9
    shift = 1 + sympy.sqrt(bounds.epsilon)
    assert sympy.simplify((WALK_START + shift - LARGEST_ROOT).doit()) == 0


def test_a_check_has_the_weaker_evidence_of_its_claim_and_its_measurement():
    assert claim("<=").judge("i", 0, evidence="numerical").claim.evidence == "numerical"
    simulated = replace(claim("<="), evidence="statistical")
    assert simulated.judge("i", 0, evidence="numerical").claim.evidence == "statistical"
