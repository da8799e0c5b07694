import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.columns.cover import conflicting_columns, peeled_cover, regrouped_cover
from polynomials import TooLargeError


def least_singular_value(columns):
    return np.linalg.eigvalsh(columns.conj().T @ columns)[0].clip(0) ** 0.5


@settings(max_examples=12)
@given(st.integers(0, 99), st.integers(2, 9), st.sampled_from([0.2, 0.5, 0.9]), st.booleans())
def test_every_set_is_well_invertible_and_no_cover_beats_the_conflicts(seed, rows, eps, is_complex):
    rng = np.random.default_rng(seed)
    unit = rng.normal(size=(rows, 8))
    if is_complex:
        unit = unit + 1j * rng.normal(size=unit.shape)
    unit /= np.linalg.norm(unit, axis=0)
    peeled = peeled_cover(unit, eps, extend=bool(seed % 2), max_work=9)
    regrouped = regrouped_cover(unit, peeled, eps, 3, rng)
    for labels in (peeled, regrouped):
        sets = [unit[:, labels == number] for number in range(labels.max() + 1)]
        assert sum(each.shape[1] for each in sets) == 8
        assert min(map(least_singular_value, sets)) >= 1 - eps
    assert len(conflicting_columns(unit, eps)) <= regrouped.max() + 1 <= peeled.max() + 1


def test_copies_of_a_basis_need_one_set_for_each_copy():
    unit = np.tile(np.eye(5), 3)
    labels = regrouped_cover(unit, np.arange(15), 0.5, 1, np.random.default_rng(0))
    assert labels.max() + 1 == len(conflicting_columns(unit, 0.5)) == 3


def test_too_much_work_is_refused():
    with pytest.raises(TooLargeError, match="the cover needs"):
        peeled_cover(np.eye(3), 0.5, extend=True, max_work=0)
