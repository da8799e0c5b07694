from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from polynomials import Polynomial, have_common_interlacing, interlaces, laguerre

of = Polynomial.from_roots
triples = st.lists(st.integers(-2, 2), min_size=3, max_size=3).map(sorted)


@settings(max_examples=200)
@given(triples, triples)
@example([0, 0, 1], [0, 1, 1])
def test_interlacing_is_the_order_of_the_roots(a, b):
    assert interlaces(of(a[:2]), of(b)) == (b[0] <= a[0] <= b[1] <= a[1] <= b[2])
    assert interlaces(of(a), -of(b)) == (a[0] <= b[0] <= a[1] <= b[1] <= a[2] <= b[2])


@settings(max_examples=200)
@given(st.lists(triples, min_size=1, max_size=3))
def test_common_interlacing_is_the_order_of_the_roots(family):
    expected = all(a[j] <= b[j + 1] for a in family for b in family for j in range(2))
    assert have_common_interlacing(map(of, family)) == expected


@pytest.mark.parametrize(("sign", "expected"), [(-1, True), (0, True), (1, False)])
def test_an_irrational_root_that_is_shared_or_all_but(sign, expected):
    inner = Polynomial([-2 - sign * Fraction(1, 10**90), 0, 1])
    outer = Polynomial([-2, 0, 1]) * of([0])
    assert interlaces(inner, outer) == expected
    assert have_common_interlacing([outer, inner * of([2])]) == expected


def test_a_derivative_interlaces():
    polynomial = laguerre(40, 90) * laguerre(3, 5) * laguerre(3, 5)
    assert interlaces(polynomial.derivative(), polynomial)
    assert not interlaces(polynomial, polynomial.derivative())


def test_complex_roots_and_unequal_degrees_do_not_interlace():
    assert not interlaces([0, 1], [1, 0, 1])
    assert not interlaces(of([0]), of([-1, 1, 2]))
    assert not have_common_interlacing([[1, 0, 1], [-1, 0, 1]])
    assert not have_common_interlacing([of([1]), of([0, 2])])
    with pytest.raises(ValueError, match="at least one"):
        have_common_interlacing([])
