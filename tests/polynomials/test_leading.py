from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from polynomials import Polynomial, TooLargeError, largest_root
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import whitened
from polynomials.mixed.leading import enclose_largest_root, power_sums
from polynomials.mixed.split_tree import SplitTree


def table(shape, is_complex=False):
    real, imag = np.random.default_rng(0).integers(-9, 10, (2, *shape))
    return ExactArray.of(real + 1j * imag if is_complex else real)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    "shape", [(1, 1), (5, 1), (2, 2), (9, 2), (5, 3), (30, 3), (8, 4), (25, 4)]
)
def test_the_enclosures_hold_the_exact_values(shape, is_complex):
    rows = table(shape, is_complex)
    mixed = SplitTree(rows).polynomial()
    in_y = Polynomial([])
    for coefficient in reversed(mixed.coefficients):
        in_y = in_y * Polynomial([1, 1]) + coefficient
    e1, e2, e3 = [*map(abs, in_y.coefficients[::-2]), 0, 0][1:4]
    truths = e1, e1**2 - 2 * e2, e1**3 - 3 * e1 * e2 + 3 * e3
    for found, truth in zip(power_sums(whitened(rows).to_float()), truths, strict=True):
        assert found.lower <= truth <= found.upper < found.lower * Fraction(1_000_001, 10**6)
    enclosure, root = enclose_largest_root(rows), largest_root(mixed)
    assert enclosure.lower <= root.lower <= root.upper <= enclosure.upper
    assert (enclosure.upper - 1) ** 6 < truths[2] * 1.001
    assert (enclosure.lower - 1) ** 2 > truths[2] / truths[1] * 0.999


def test_above_rank_six_the_power_sums_are_those_of_the_minors():
    frame = whitened(table((12, 8))).to_float()
    gram = frame @ frame.T
    e1, e2, e3 = (
        sum(np.linalg.det(gram[np.ix_(rows, rows)]) ** 2 for rows in combinations(range(12), size))
        for size in (1, 2, 3)
    )
    assert float(power_sums(frame)[2].upper) == pytest.approx(e1**3 - 3 * e1 * e2 + 3 * e3)


def test_the_bound_is_proved_at_rank_100_with_equal_leverages():
    rows = ExactArray.of(np.random.default_rng(0).choice([-1, 1], (600, 100)))
    least_epsilon = 2 * 100 / 600
    assert enclose_largest_root(rows).upper < (1 + least_epsilon**0.5) ** 2


def test_large_work_is_refused():
    with pytest.raises(TooLargeError, match="leading coefficients"):
        enclose_largest_root(ExactArray(np.zeros((20_000, 200), dtype=object)))
