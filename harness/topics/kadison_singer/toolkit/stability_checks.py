"""Checking a stable polynomial's barrier functions, and lines that refute stability."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from flint import fmpq_mat

from harness.topics.kadison_singer.toolkit import claims
from harness.verify.checks import Check
from polynomials import MultivariatePolynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fmpq, to_fraction
from polynomials.stable.stability import is_refuting_line

Point = Sequence[Fraction]


def check_lines(name: str, p: MultivariatePolynomial, lines: Sequence[Sequence[Point]]) -> Check:
    last = p.variables - 1
    results = [p, p.derivative(0), p.one_minus_derivative(last), p.restrict(last, -1)]
    results += [p.identify(0, last), p.invert(0)]
    faults = sum(
        min(direction) <= 0 or (q.degree >= 0 and is_refuting_line(q, (*point,), (*direction,)))
        for q in results
        for point, direction in lines
    )
    return claims.REAL_ON_LINES.judge(name, faults, vacuous=not lines)


def check_barriers(name: str, p: MultivariatePolynomial, point: Point) -> list[Check]:
    variables = range(p.variables)
    if not p.is_above_roots(point):
        return [claims.STAYS_ABOVE.judge(name, 1)]
    values = [p.barrier(point, i) for i in variables]
    after = [p.one_minus_derivative(j) for j in variables]
    faults = sum(value >= 1 for value in values) + sum(not q.is_above_roots(point) for q in after)
    if faults:
        return [claims.STAYS_ABOVE.judge(name, faults)]
    wrong_signs = sum(
        (-1) ** order * q.barrier(point, i, derivatives=[j] * order) < 0
        for q in (p, *after)
        for i, j, order in product(variables, variables, range(3))
    )
    rises = 0
    for j in variables:
        shifted = list(point)
        shifted[j] += 1 / (1 - values[j])
        rises += sum(after[j].barrier(shifted, i) > values[i] for i in variables)
    return [
        claims.STAYS_ABOVE.judge(name, 0),
        claims.BARRIER_SHAPE.judge(name, wrong_signs),
        claims.BARRIER_STEP.judge(name, rises),
    ]


def check_jacobi(name: str, p: MultivariatePolynomial, pencil: ExactArray, point: Point) -> Check:
    """`pencil` has a matrix for each variable, and then the constant one."""
    *matrices, total = (fmpq_mat(pencil[index].embedded()) for index in range(len(pencil)))
    for value, matrix in zip(point, matrices, strict=True):
        total += to_fmpq(value) * matrix
    if total.det() == 0 or p(point) == 0:
        return claims.BARRIER_VALUES.judge(name, 1)
    ratios = [total.solve(matrix) for matrix in matrices]
    copies = (
        1 if pencil.imag is None else 2
    )  # the real form of a complex matrix has twice the trace
    faults = 0
    for i, j in product(range(len(ratios)), repeat=2):
        derivative = ratios[i]
        for order in range(3):
            trace = sum(to_fraction(derivative[k, k]) for k in range(derivative.nrows()))
            faults += copies * p.barrier(point, i, derivatives=[j] * order) != trace
            derivative = -(order + 1) * derivative * ratios[j]
    return claims.BARRIER_VALUES.judge(name, faults)
