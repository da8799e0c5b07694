from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from scipy.linalg import block_diag

from polynomials import TooLargeError, barrier_walk
from tests import oracles
from tests.oracles import psd_matrices


def walk_by_definition(matrices):
    matrices = [oracles.matrix(rows) for rows in matrices]
    total = sum(matrices[1:], matrices[0])
    epsilon = max(sympy.simplify((total.inv() * a).trace()) for a in matrices)
    root = sympy.sqrt(epsilon).evalf(100)
    ys, s = sympy.symbols(f"y:{len(matrices)}"), oracles.X
    pencil = sum((y * a for y, a in zip(ys, matrices, strict=True)), 0 * total)
    p = sympy.expand(oracles.determinant(pencil) / oracles.determinant(total))
    point = dict.fromkeys(ys, epsilon + root)
    for k in range(len(ys) + 1):
        ray = sympy.Poly(p.subs({y: value + s for y, value in point.items()}), s).all_coeffs()
        yield [p.diff(y).subs(point) / ray[-1] for y in ys], ray[::-1]
        if k < len(ys):
            p -= p.diff(ys[k])
            point[ys[k]] += 1 + root


STRETCH = np.array([[10**30, 10**30 + 1], [1, 1]], dtype=object)
CASES = {
    "real": psd_matrices(0, 4, 3, 2),
    "complex": psd_matrices(1, 3, 3, 2, is_complex=True),
    "full rank": psd_matrices(2, 2, 4, 4),
    "blocks": [block_diag(a, [[k]], a)[::-1, ::-1] for k, a in enumerate(psd_matrices(3, 3, 2, 1))],
    "with a zero": [np.eye(2), np.zeros((2, 2)), np.ones((2, 2))],
    "ill-conditioned": [STRETCH @ a.astype(object) @ STRETCH.T for a in psd_matrices(4, 3, 2, 2)],
}


@pytest.mark.parametrize("case", CASES)
def test_every_value_matches_the_definition_to_the_digits_asked_for(case):
    walk = barrier_walk(CASES[case], digits=70)
    steps = zip(walk.barriers, walk.rays, walk_by_definition(CASES[case]), strict=True)
    with mpmath.workdps(100):
        for barriers, ray, (true_barriers, true_ray) in steps:
            for value, truth in zip(barriers + ray, true_barriers + true_ray, strict=True):
                assert isinstance(value, mpmath.mpf)
                assert abs(value - mpmath.mpf(truth)) <= 1e-70 * abs(value)


def test_a_singular_sum_is_whitened_on_its_span():
    walk = barrier_walk([np.ones((3, 3))] * 4)
    assert walk.epsilon == Fraction(1, 4)
    assert (walk.start, walk.shift, len(walk.rays[0])) == (0.75, 1.5, 2)


def test_no_global_precision_changes():
    before = mpmath.mp.prec, gmpy2.get_context().precision
    barrier_walk(CASES["real"], digits=200)
    assert (mpmath.mp.prec, gmpy2.get_context().precision) == before


def test_large_work_is_refused():
    with pytest.raises(TooLargeError, match="barrier walk"):
        barrier_walk(psd_matrices(0, 200, 11, 2))
