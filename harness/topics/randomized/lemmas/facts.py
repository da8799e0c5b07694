"""Identities and equivalences of matrix analysis, decided exactly on integer matrices.

Each claim counts the cases in which it fails. Small entries make ties and singular matrices common.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq_poly

from harness.topics.randomized.claims import LECTURE
from harness.verify.barriers import as_rational, is_definite, is_semidefinite
from harness.verify.checks import Claim
from harness.witness import Corruption, Findings, Witness
from polynomials import is_real_rooted, real_roots
from polynomials.polynomial import from_flint


def _fact(name: str, title: str, statement: str, formula: str) -> Claim:
    return Claim(
        name=name,
        statement=f"{statement} Measured: the number of cases in which that fails.",
        identity=formula,
        source=f"{LECTURE}, {title}",
    )


SPECTRAL = _fact(
    "spectral_theorem",
    "spectral theorem",
    "A symmetric matrix has real eigenvalues and an orthonormal basis of eigenvectors. By Schur's "
    "test, there is such a basis exactly if the squares of the eigenvalues have the same sum as "
    "those of the entries.",
    r"M = U \Lambda U^T",
)
MAPPING = _fact(
    "spectral_mapping",
    "spectral mapping theorem",
    "A function of a matrix, here f(x) = x\u00b3 - 2x, has that function of each eigenvalue as an "
    "eigenvalue.",
    r"\det(f(\lambda_k(M)) - f(M)) = 0",
)
SUBMATRIX = _fact(
    "submatrix_interlacing",
    "interlacing of principal submatrices",
    "The eigenvalues of an r x r principal submatrix N lie between those of the d x d matrix M.",
    r"\lambda_{d-r+k}(M) \leq \lambda_k(N) \leq \lambda_k(M)",
)
SCHUR = _fact(
    "schur_complement",
    "Schur complement",
    "A symmetric matrix with an invertible block C is positive definite exactly if C and its Schur "
    "complement are. The same goes for semidefinite.",
    r"M \succ 0\ \Leftrightarrow\ C \succ 0,\ \ A - B C^{-1} B^T \succ 0",
)
FOUR_BY_FOUR = _fact(
    "semidefinite_four_by_four",
    "Claim 1",
    "Take the symmetric 4 x 4 matrix M whose diagonal is 1, whose first row ends p, q, r, and "
    "whose other entries are (s - 1)/2, for s = p + q + r. Two inequalities say whether it is "
    "semidefinite.",
    r"M \succeq 0\ \Leftrightarrow\ 0 \leq s \leq 3,\ \ "
    r"p^2 + q^2 + r^2 + 2s - 2(pq + pr + qr) \leq 3",
)
DILATION = _fact(
    "hermitian_dilation",
    "Hermitian dilation",
    "The symmetric matrix H with a rectangular C and its transpose off the diagonal has the "
    "singular values of C, with both signs, as its nonzero eigenvalues. So it has the norm of C.",
    r"\det(x - H) = x^{d_2 - d_1} \det(x^2 - C C^T)",
)

# Of the entries p, q, r and s in Claim 1.
DENOMINATOR = 4


@dataclass(frozen=True, eq=False)
class MatrixCase:
    """A symmetric `matrix` [[A, B], [B^T, C]] with C invertible, and what is derived from it.

    `image` is f of it, `block` is C, `complement` is |det C| times A - B C^-1 B^T, and `dilation`
    is that of B.
    """

    matrix: np.ndarray
    image: np.ndarray
    block: np.ndarray
    complement: np.ndarray
    dilation: np.ndarray


def _signs(matrix: np.ndarray) -> tuple[bool, bool]:
    """Whether it is semidefinite, and whether it is definite."""
    exact = as_rational(matrix)
    return is_semidefinite(exact), is_definite(exact)


def _is_diagonalised(case: MatrixCase) -> bool:
    polynomial, size = as_rational(case.matrix).charpoly(), len(case.matrix)
    eigenvalue_squares = polynomial[size - 1] ** 2 - 2 * polynomial[size - 2]
    entry_squares = (case.matrix.astype(object) ** 2).sum()
    return is_real_rooted(from_flint(polynomial)) and eigenvalue_squares == entry_squares


def _maps_eigenvalues(case: MatrixCase) -> bool:
    composed = as_rational(case.image).charpoly()(fmpq_poly([0, -2, 0, 1]))
    return bool(composed % as_rational(case.matrix).charpoly() == 0)


def _block_interlaces(case: MatrixCase) -> bool:
    """Ties are decided exactly, as each eigenvalue is ranked among the roots of one polynomial."""
    whole, part = (as_rational(matrix).charpoly() for matrix in (case.matrix, case.block))
    # In whole^base part, a root's multiplicity has its two multiplicities as digits in that base.
    base, of_whole, of_part = part.degree() + 1, list[int](), list[int]()
    for rank, root in enumerate(real_roots(from_flint(whole**base * part), digits=15)):
        of_whole += [rank] * (root.multiplicity // base)
        of_part += [rank] * (root.multiplicity % base)
    if (len(of_whole), len(of_part)) != (whole.degree(), part.degree()):
        return False
    lows, highs = of_whole[: len(of_part)], of_whole[-len(of_part) :]
    return all(low <= x <= high for low, x, high in zip(lows, of_part, highs, strict=True))


def _complement_decides(case: MatrixCase) -> bool:
    pairs = zip(_signs(case.block), _signs(case.complement), strict=True)
    return _signs(case.matrix) == tuple(first and second for first, second in pairs)


def _dilates(case: MatrixCase) -> bool:
    split = len(case.complement)
    corner, x = as_rational(case.matrix[:split, split:]), fmpq_poly([0, 1])
    squares = (corner * corner.transpose()).charpoly()(x**2)
    dilated = as_rational(case.dilation).charpoly()
    return bool(dilated * x ** corner.nrows() == squares * x ** corner.ncols())


def _inequalities_decide(point: list[int]) -> bool:
    p, q, r = (Fraction(entry, DENOMINATOR) for entry in point[:3])
    quadratic = p * p + q * q + r * r + 2 * (p + q + r) - 2 * (p * q + p * r + q * r)
    # M, times twice the denominator.
    matrix = np.full((4, 4), point[3] - DENOMINATOR)
    matrix[0, 1:] = matrix[1:, 0] = 2 * np.array(point[:3])
    np.fill_diagonal(matrix, 2 * DENOMINATOR)
    return is_semidefinite(as_rational(matrix)) == (0 <= p + q + r <= 3 and quadratic <= 3)


_OF_EACH_CASE = {
    SPECTRAL: _is_diagonalised,
    MAPPING: _maps_eigenvalues,
    SUBMATRIX: _block_interlaces,
    SCHUR: _complement_decides,
    DILATION: _dilates,
}

_corruption = partial(Corruption, experiment="matrix_inequalities", instance="integers")


def _changed(field: str, change: Any) -> Any:
    """Keeps only the first case, which is positive definite and not diagonal."""

    def corrupt(witness: "MatrixFacts") -> "MatrixFacts":
        first = witness.cases[0]
        return replace(witness, cases=[replace(first, **{field: change(getattr(first, field))})])

    return corrupt


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixFacts(Witness[None]):
    """Each row of `points` has the numerators of p, q, r and s in Claim 1."""

    kind = "matrix_facts"
    corruptions = (
        _corruption(
            description="a matrix is triangular, and not symmetric",
            change=_changed("matrix", np.triu),
            violates="spectral_theorem",
        ),
        _corruption(
            description="the function of a matrix is twice what it should be",
            change=_changed("image", lambda image: 2 * image),
            violates="spectral_mapping",
        ),
        _corruption(
            description="a submatrix has the wrong sign",
            change=_changed("block", np.negative),
            violates="submatrix_interlacing",
        ),
        _corruption(
            description="a Schur complement has the wrong sign",
            change=_changed("complement", np.negative),
            violates="schur_complement",
        ),
        _corruption(
            description="a dilation lacks its lower block",
            change=_changed("dilation", np.triu),
            violates="hermitian_dilation",
        ),
        _corruption(
            description="s is not p + q + r",
            change=lambda w: replace(w, points=w.points * [1, 1, 1, -1]),
            violates="semidefinite_four_by_four",
        ),
    )

    cases: list[MatrixCase]
    points: np.ndarray

    def check(self, findings: Findings) -> None:
        for claim, holds in _OF_EACH_CASE.items():
            faults = sum(not holds(case) for case in self.cases)
            findings.checks.append(claim.judge(self.instance, faults))
        faults = sum(not _inequalities_decide(point) for point in self.points.tolist())
        findings.checks.append(FOUR_BY_FOUR.judge(self.instance, faults))
