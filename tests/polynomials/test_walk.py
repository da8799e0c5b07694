import pickle
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from scipy.linalg import block_diag

from polynomials import TooLargeError, barrier_walk
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_traces
from polynomials.mixed.exact_walk import Comparisons, ExactWalk
from polynomials.mixed.random_vectors import Ensemble
from polynomials.mixed.split_tree import SplitTree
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
    "split": [block_diag(a, a) for a in psd_matrices(5, 4, 2, 1)],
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
        barrier_walk(psd_matrices(0, 300, 12, 2))


def exact_comparisons(matrices, epsilon):
    """Rises and ties by the definition, for an `epsilon` with a rational square root."""
    matrices, root = [oracles.matrix(rows) for rows in matrices], sympy.sqrt(epsilon)
    ring, *ys = sympy.ring(f"y:{len(matrices)}", sympy.QQ)
    pencil = sum((y * a for y, a in zip(ring.symbols, matrices, strict=True)), 0 * matrices[0])
    p, point, rows = ring(oracles.determinant(pencil)), [epsilon + root] * len(ys), []
    for k in range(len(ys) + 1):
        rows.append([p.diff(y)(*point) / p(*point) for y in ys])
        if k < len(ys):
            p, point[k] = p - p.diff(ys[k]), point[k] + 1 + root
    changes = np.diff(np.array(rows, dtype=object), axis=0)
    return Comparisons((changes > 0).sum(), (changes == 0).sum())


# After the first four, the sum is a multiple of I again, and ties return by cancellation.
TIGHT = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [1, 2], [2, -1], [0, 0]])


@pytest.mark.parametrize("epsilon", [sympy.Integer(4), sympy.Rational(1, 49)])
@pytest.mark.parametrize("copies", [1, 2])
def test_rises_and_ties_are_counted_exactly(copies, epsilon):
    matrices = [block_diag(*[np.outer(u, u)] * copies) for u in TIGHT]
    walk = ExactWalk(ExactArray.of(np.array(matrices)), Fraction(str(epsilon)), digits=20)
    expected = exact_comparisons(matrices, epsilon)
    assert walk.compare_steps() == expected
    assert expected.ties > 13
    assert (epsilon < 1) == (walk.compare_start_with_bound() > 0)
    assert (expected.rises > 0) == (epsilon < 1 and copies == 2)  # at rank one any shift will do


def test_a_drop_far_below_rounding_is_no_tie():
    rows = np.array([[10**60, 0], [1, 10**60], [10**60, 0], [0, 10**60]], dtype=object)
    walk = barrier_walk([np.outer(u, u) for u in rows], digits=10)
    assert (walk.rises, walk.ties) == (0, 0)


@pytest.mark.parametrize(
    ("shape", "is_complex"), [((9, 4), False), ((6, 3), True), ((7, 6), False)]
)
def test_a_split_takes_its_own_route_to_the_same_walk(shape, is_complex):
    rows = np.random.default_rng(0).integers(-2, 3, (2, *shape))
    rows = ExactArray.of(rows[0] + 1j * rows[1] * is_complex)
    stack = Ensemble.of_partitions(rows, 2).covariances
    epsilon = max(relative_traces(stack, stack.sum()))
    walk = ExactWalk(stack, epsilon, digits=30)
    mixed = SplitTree(rows).polynomial()
    assert (walk.failed_identities(mixed), walk.compare_start_with_bound()) == (0, 0)
    assert walk.failed_identities(mixed + 1) == 1
    assert walk.extremes() == [
        (min(row), max(row)) for row in map(walk.barriers.at, range(len(rows) + 1))
    ]
    if shape[1] < 6:
        order = np.arange(2 * shape[1]).reshape(2, -1).T.ravel()  # hides the two blocks
        general = ExactWalk(stack[:, order][:, :, order], epsilon, digits=30)
        for step in range(len(rows) + 1):
            for ours, theirs in zip(walk.barriers.at(step), general.barriers.at(step), strict=True):
                assert abs(ours - theirs) <= 1e-30 * theirs


def test_the_rows_act_as_a_tuple_and_pickle():
    walk = barrier_walk(CASES["real"])
    assert walk == pickle.loads(pickle.dumps(walk))
    assert walk.barriers == walk.barriers[:-1] + (walk.barriers[-1],)  # noqa: RUF005
    assert np.array(walk.barriers).shape == (5, 4)
