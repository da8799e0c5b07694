"""Slow answers from the definitions, in sympy, flint and numpy. None uses the project's code."""

from fractions import Fraction
from itertools import product

import flint
import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

X = sympy.Symbol("x")


def exact(value):
    if isinstance(value, complex):
        return exact(value.real) + sympy.I * exact(value.imag)
    return sympy.Rational(value) if isinstance(value, float) else sympy.sympify(value)


def matrix(rows):
    return sympy.Matrix(np.frompyfunc(exact, 1, 1)(np.asarray(rows, dtype=object)).tolist())


def determinant(square):
    square = DomainMatrix.from_Matrix(square.expand())
    return square.domain.to_sympy(square.charpoly()[-1]) * (-1) ** square.shape[0]


def coefficients(expression):
    values = sympy.Poly(sympy.expand(expression), X).all_coeffs()[::-1]
    return tuple(Fraction(value.p, value.q) for value in values)


def mixed_by_definition(matrices, *, whiten=False):
    matrices = [matrix(rows) for rows in matrices]
    metric = sum(matrices[1:], matrices[0]) if whiten else sympy.eye(matrices[0].rows)
    variables = sympy.symbols(f"z:{len(matrices)}")
    value = determinant(sum((z * a for z, a in zip(variables, matrices, strict=True)), X * metric))
    for z in variables:
        value = (value - value.diff(z)).subs(z, 0)
    return coefficients(value / determinant(metric))


def expected_by_enumeration(supports, probabilities, *, fixed=(), whiten=False):
    """E det(x - sum v v*), given the values `fixed` of the first vectors."""
    outers = [[matrix(v) * matrix(v).H for v in support] for support in supports]
    size = outers[0][0].rows
    metric = sympy.eye(size)
    if whiten:
        pairs = zip(outers, probabilities, strict=True)
        terms = [exact(p) * a for each in pairs for a, p in zip(*each, strict=True)]
        metric = sum(terms, sympy.zeros(size))
    total = 0
    for rest in product(*(range(len(each)) for each in outers[len(fixed) :])):
        chance = sympy.prod(exact(probabilities[i][k]) for i, k in enumerate(rest, len(fixed)))
        outcome = sum((outers[i][k] for i, k in enumerate((*fixed, *rest))), sympy.zeros(size))
        total += chance * determinant(X * metric - outcome)
    return coefficients(total / determinant(metric))


def part_norms(rows, labels):
    """Each part's whitened norm, and the largest leverage, in floating point."""
    basis, singular, _ = np.linalg.svd(np.asarray(rows), full_matrices=False)
    basis = basis[:, singular > 1e-11 * singular[0]]
    norms = [np.linalg.norm(basis[labels == part], 2) ** 2 for part in np.unique(labels)]
    return norms, (abs(basis) ** 2).sum(axis=1).max()


def integer_rows(seed, shape, *, is_complex=False, size=4):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-size, size + 1, shape)
    return rows + 1j * rng.integers(-size, size + 1, shape) if is_complex else rows


def psd_matrices(seed, count, dimension, rank, *, is_complex=False):
    factors = integer_rows(seed, (count, dimension, rank), is_complex=is_complex)
    return factors @ factors.conj().swapaxes(1, 2)


def violated(checks):
    """The names of the claims that fail, where none is left undecided."""
    assert checks
    assert all(check.verdict != "undecided" for check in checks)
    return {check.claim.name for check in checks if check.verdict == "violated"}


def laplacian(adjacency):
    """Of a dense adjacency matrix, in its own number type."""
    return np.diag(adjacency.sum(axis=1)) - adjacency


def relative_spectrum(part, whole):
    """The eigenvalues of `part` relative to `whole` on its range, in floating point."""
    values, vectors = np.linalg.eigh(whole)
    kept = values > 1e-11 * values[-1]
    basis = vectors[:, kept] / np.sqrt(values[kept])
    return np.linalg.eigvalsh(basis.conj().T @ part @ basis)


def rows_spectrum(rows, weights):
    return relative_spectrum(rows.conj().T * weights @ rows, rows.conj().T @ rows)


def is_semidefinite(square):
    """Exactly, by the signs of det(x + A), for a symmetric array of Fractions."""
    negated = flint.fmpq_mat([[-flint.fmpq(*x.as_integer_ratio()) for x in row] for row in square])
    return min(negated.charpoly().coeffs()) >= 0


def random_graph(seed, size, *, density=1.0, decades=0):
    """A symmetric adjacency matrix, with weights spread over 10^-decades to 10^decades."""
    rng = np.random.default_rng(seed)
    weights = 10 ** rng.uniform(-decades, decades, (size, size))
    upper = np.triu(weights * (rng.random((size, size)) < density), 1)
    return upper + upper.T


def column_errors(matrix, columns, k):
    """Of the best rank-k fit in the Frobenius norm within the columns' span, and of the span."""
    chosen = matrix[:, columns]
    projected = chosen @ np.linalg.pinv(chosen, rtol=1e-12) @ matrix
    left, values, right = np.linalg.svd(projected, full_matrices=False)
    fit = left[:, :k] * values[:k] @ right[:k]
    return np.linalg.norm(matrix - fit, 2), np.linalg.norm(matrix - projected, 2)
