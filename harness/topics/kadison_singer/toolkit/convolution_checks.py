"""Checking a finite free convolution: by its definition, by enumeration, and by its roots."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations, product
from math import comb, factorial

import numpy as np
from flint import fmpq_poly, fmpz_mat, fmpz_poly

from harness.topics.kadison_singer.toolkit import claims
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check
from polynomials import Polynomial, Root, largest_root, one_minus_derivative, real_roots
from polynomials.polynomial import from_flint

_X = Polynomial([0, 1])


def characteristic(matrix: np.ndarray) -> Polynomial:
    return mean_characteristic([matrix])


def mean_characteristic(matrices: Sequence[np.ndarray]) -> Polynomial:
    total = sum((fmpz_mat(matrix.tolist()).charpoly() for matrix in matrices), fmpz_poly())
    return from_flint(fmpq_poly(total, len(matrices)))


def differences(first: Polynomial, second: Polynomial) -> int:
    return sum(map(bool, (first - second).coefficients))


def by_formula(operation: str, p: Polynomial, q: Polynomial, columns: int) -> Polynomial:
    d, a, b = p.degree, p.coefficients[::-1], q.coefficients[::-1]
    if operation == "multiplicative":
        return Polynomial([(-1) ** k * a[k] * b[k] / comb(d, k) for k in range(d, -1, -1)])
    w = [factorial(j) for j in range(d + 1)]
    if operation == "rectangular":
        w = [weight * factorial(j + columns - d) for j, weight in enumerate(w)]
    return Polynomial(
        sum(w[d - i] * w[d - k + i] * a[i] * b[k - i] for i in range(k + 1))
        / Fraction(w[d] * w[d - k])
        for k in range(d, -1, -1)
    )


def by_enumeration(operation: str, first: np.ndarray, second: np.ndarray) -> Polynomial:
    """The operands are the characteristic polynomials of first first^T and second second^T."""
    left = _signed_permutations(len(first))
    if operation == "rectangular":
        pairs = product(left, _signed_permutations(first.shape[1]))
        sums = (first + q @ second @ r for q, r in pairs)
        return mean_characteristic([each @ each.T for each in sums])
    a, b = first @ first.T, second @ second.T
    combine = np.add if operation == "additive" else np.matmul
    return mean_characteristic([combine(a, q @ b @ q.T) for q in left])


def check_roots(
    name: str, operation: str, operands: Sequence[Polynomial], columns: int, alpha: Fraction
) -> tuple[list[Check], list[list[Root]]]:
    """`operands` are p, q and their convolution. Gives the roots of each as well."""
    roots = [real_roots(each) for each in operands]
    others = sum(each.degree for each in operands)
    others -= sum(root.multiplicity for each in roots for root in each if root.lower >= 0)
    checks = [claims.CONVOLUTION_REAL.judge(name, others)]
    if others:
        return checks, []
    a, b, top = (each[-1] for each in roots)
    checks.append(claims.ROOT_BOUNDS[operation].judge(name, top, {claims.a: a, claims.b: b}))
    edges = [_soft_edge(operation, each, columns, alpha) for each in operands]
    values = {claims.a: edges[0], claims.b: edges[1], bounds.alpha: alpha}
    values |= {bounds.d: operands[0].degree, claims.n: columns}
    return [*checks, claims.TRANSFORM_BOUNDS[operation].judge(name, edges[2], values)], roots


def _soft_edge(operation: str, p: Polynomial, columns: int, alpha: Fraction) -> bounds.Quantity:
    """The quantity in the operation's sharper bound."""
    if operation == "additive":
        return largest_root(one_minus_derivative(p, c=alpha))
    slope = p.derivative()
    if operation == "multiplicative":
        root, share = largest_root(p * (p.degree * (1 + alpha)) - _X * slope), alpha / (1 + alpha)
        return Interval(share * root.lower, share * root.upper)
    # f g - alpha^2 f' g', without its power of x, as a polynomial in x^2.
    extra = columns - p.degree
    square = largest_root(p * p - slope * (_X * slope + p * extra) * (4 * alpha**2))
    return bounds.root(
        Interval(*((extra * alpha) ** 2 + end for end in (square.lower, square.upper)))
    )


def _signed_permutations(size: int) -> list[np.ndarray]:
    unit, signs = np.eye(size, dtype=int), list(product([1, -1], repeat=size))
    return [unit[list(order)] * each for order in permutations(range(size)) for each in signs]
