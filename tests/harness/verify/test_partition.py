from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from harness.instances.frames import balanced_frame
from harness.verify.partition import check_partition, split_norms
from polynomials.exact.arrays import ExactArray
from tests import oracles
from tests.oracles import integer_rows, part_norms, violated

ROWS = ExactArray.of(balanced_frame(2, 60, np.random.default_rng(0)))


def test_corrupted_partitions_are_violated():
    def faults(labels):
        return violated(check_partition("i", ROWS, labels)[0])

    assert not faults([0, 1] * 30)
    assert faults([0] * 59 + [1]) == faults([1] * 60) == {"partition_norm", "weaver_ks2"}
    assert faults([0, 1] * 29) == faults([0, 1] * 29 + [0, 2]) == {"is_partition"}


@given(st.integers(0, 10**6), st.integers(2, 30), st.integers(1, 14), st.booleans())
def test_norms_agree_with_floating_point(seed, count, dimension, is_complex):
    rows = integer_rows(seed, (count, dimension), is_complex=is_complex)
    rows[0, 0] = 1
    labels = np.arange(count) % 2
    norms, delta = part_norms(rows, labels)
    found = split_norms(ExactArray.of(rows), labels, 2)
    for interval, value in zip([*found.norms, found.delta], [*norms, delta], strict=True):
        assert [float(interval.lower), float(interval.upper)] == pytest.approx(
            [value] * 2, abs=1e-10
        )


def test_the_enclosure_holds_the_exact_norm_where_floats_see_nothing():
    hilbert = [[Fraction(1, 10**9 + i + j) for j in range(4)] for i in range(9)]
    (norm, _), exact = (
        split_norms(ExactArray.of(hilbert), np.arange(9) % 2, 2).norms,
        oracles.matrix(hilbert),
    )
    half = exact[::2, :]
    pencil = sympy.Poly(oracles.determinant(oracles.X * exact.T * exact - half.T * half))
    assert norm.upper - norm.lower < 1e-12
    assert pencil.count_roots(norm.lower, norm.upper) == 1
    assert pencil.count_roots(norm.upper) == 0
