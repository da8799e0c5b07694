"""The enclosures hold what mpmath computes at a higher precision, and are narrow."""

import mpmath
import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.verify.ball_matrices import BITS, Spectrum, as_balls, interval_of
from harness.verify.spectral import UNBOUNDED
from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import to_fraction


def assert_encloses(balls, values, width):
    for ball, value in zip(balls, values, strict=True):
        ends, oracle_error = interval_of(ball), to_fraction("1e-60")
        assert ends.lower - oracle_error <= to_fraction(value) <= ends.upper + oracle_error
        assert ends.upper - ends.lower < width


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 4), st.booleans())
def test_eigenvalues_logarithm_and_power(seed, size, has_ties):
    rng = np.random.default_rng(seed)
    basis = np.linalg.qr(rng.normal(size=(size, size)))[0]
    values = rng.choice([0.5, 2], size) if has_ties else 10 ** rng.uniform(-2, 1, size)
    matrix = basis * values @ basis.T
    matrix, width = matrix + matrix.T, 1e-12 if has_ties else 1e-22
    with mpmath.workdps(80), working_precision(BITS):
        values, vectors = mpmath.eigsy(mpmath.matrix(matrix))
        spectrum = Spectrum.of(as_balls(matrix))
        assert_encloses(spectrum.values, values, width)
        for found, f in ((spectrum.log(), mpmath.log), (spectrum.power(arb(0.5)), mpmath.sqrt)):
            assert_encloses(
                found.entries(), vectors * mpmath.diag(values.apply(f)) * vectors.T, width
            )


def test_a_wide_matrix_gives_enclosures_for_every_matrix_in_it():
    with working_precision(BITS):
        matrix = as_balls(np.diag([0.25, 0.25]))
        matrix[0, 1] = matrix[1, 0] = arb(0, 0.1)
        log = Spectrum.of(matrix).log()
    assert log[0, 1].contains(np.log(0.35 / 0.15) / 2)
    assert log[0, 1].is_finite()


@pytest.mark.parametrize("entry", [-1, 0, np.nan])
def test_a_matrix_that_is_not_definite_decides_nothing(entry):
    with working_precision(BITS):
        spectrum = Spectrum.of(as_balls(np.diag([entry, 1.0])))
        for image in (spectrum.log(), spectrum.power(arb(-1))):
            assert interval_of(image.trace()).upper == UNBOUNDED
