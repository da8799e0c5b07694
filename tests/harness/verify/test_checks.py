from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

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
@pytest.mark.parametrize(
    "bound", [bounds.LARGEST_ROOT, bounds.BARRIER, bounds.TWO_PART_NORM, bounds.TWICE_RAMANUJAN]
)
def test_enclosures_hold_the_value_that_sympy_finds(bound, value):
    (symbol,) = bound.free_symbols
    interval = bounds.enclose(bound, {symbol: value})
    truth = sympy.Rational(bound.subs(symbol, value).evalf(200))
    assert interval.lower - Fraction(1, 10**190) <= truth <= interval.upper + Fraction(1, 10**190)
    assert interval.upper - interval.lower < Fraction(1, 10**50)


def test_the_papers_constants():
    assert bounds.TWO_PART_NORM.subs(bounds.delta, bounds.WEAVER_DELTA).doit() == bounds.WEAVER_NORM
    assert bounds.TWICE_RAMANUJAN.subs(bounds.d, 4).doit() == 9
    assert sympy.simplify((bounds.WALK_START + bounds.WALK_SHIFT - bounds.LARGEST_ROOT).doit()) == 0
