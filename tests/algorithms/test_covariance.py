import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms import CovarianceBarriers
from tests.oracles import integer_rows


def potentials(total, barriers):
    values = np.linalg.eigvalsh(total)
    assert barriers.lower < values[0] <= values[-1] < barriers.upper
    return np.array([(1 / (values - barriers.lower)).sum(), (1 / (barriers.upper - values)).sum()])


@given(st.integers(0, 10**6), st.integers(1, 5), st.sampled_from([0.005, 0.5]), st.booleans())
def test_no_sample_can_raise_a_potential(seed, size, potential, is_complex):
    rng = np.random.default_rng(seed)
    barriers, total = CovarianceBarriers(size, potential=potential), np.zeros((size, size))
    for step in range(25):
        before, rank = potentials(total, barriers), rng.integers(1, size + 1)
        factor = integer_rows(
            [seed, step], (size, rank), is_complex=is_complex
        ) * 10 ** rng.uniform(-3, 1.5)
        barriers.add(factor[:, 0] if rank == 1 else factor @ factor.conj().T)
        total = total + factor @ factor.conj().T
        assert (potentials(total, barriers) <= before * (1 + 1e-10)).all()
    assert (barriers.count, barriers.eigenvalues) == (
        25,
        pytest.approx(np.linalg.eigvalsh(total), abs=1e-6),
    )


def test_the_first_shifts_by_hand():
    """With A = 0, F = tr X / n, P = tr X u / (n delta (u + delta)), and Q = |X| / (u + delta)."""
    barriers = CovarianceBarriers(2, potential=0.1, t=0.5, beta=0.1)
    barriers.add(np.diag([3.0, 1.0]))
    delta_p = max(np.roots([1, 20, -4 * 20 / 2 / 0.9]))
    assert (barriers.lower, barriers.upper) == pytest.approx((-20 + 2 / 8, 20 + delta_p + 10))
    assert barriers.shifts == pytest.approx((2 / 8, delta_p, 10))


@pytest.mark.parametrize(
    ("sample", "cause"),
    [([1, 2, 3], "shape"), ([np.nan, 0], "finite"), ([[1, 2], [2, 1]], "semidefinite")],
)
def test_a_bad_sample_is_refused_and_changes_nothing(sample, cause):
    barriers = CovarianceBarriers(2)
    with pytest.raises(ValueError, match=cause):
        barriers.add(sample)
    assert (barriers.count, barriers.lower, barriers.upper) == (0, -400, 400)


def test_a_stream_that_dies_away():
    barriers = CovarianceBarriers(3)
    for step in range(0, 800, 7):
        barriers.add(np.exp(-step) * np.ones(3))
    assert barriers.lower < 0 < barriers.eigenvalues[-1] < barriers.upper
