"""Classical matrix inequalities, each as a function that gives its smaller and its larger side.

The arguments are two positive definite matrices M and N, two Hermitian ones S and T, and a number
in (0, 1) for whatever exponent or proportion the inequality has.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np
import sympy
from numpy.linalg import eigvalsh

from harness.topics.randomized.claims import LECTURE
from harness.verify.checks import Check, Claim


@dataclass(frozen=True)
class Operands:
    m: np.ndarray
    n: np.ndarray
    s: np.ndarray
    t: np.ndarray
    share: float


@dataclass(frozen=True, eq=False)
class OperandStacks:
    """The fields of `Operands`, for several cases of one size."""

    m: np.ndarray
    n: np.ndarray
    s: np.ndarray
    t: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, cases: list[Operands]) -> Self:
        return cls(**{key: np.array([vars(case)[key] for case in cases]) for key in vars(cases[0])})

    def __iter__(self) -> Iterator[Operands]:
        return map(Operands, self.m, self.n, self.s, self.t, self.share)


Sides = tuple[Any, Any]
INEQUALITIES: dict[Claim, Callable[[Operands], Sides]] = {}


def excess(sides: Sides) -> float:
    """How far the smaller side is above the larger, relative to their size; negative if below."""
    small, large = (np.atleast_1d(side) for side in sides)
    return float((small - large).max() / max(abs(small).max(), abs(large).max()))


def check_inequality(name: str, claim: Claim, excesses: list[float]) -> Check:
    return claim.judge(name, Fraction(max(excesses)))


def _inequality(title: str, formula: str) -> Callable[[Callable[[Operands], Sides]], Any]:
    def register(sides: Callable[[Operands], Sides]) -> Callable[[Operands], Sides]:
        claim = Claim(
            name=sides.__name__,
            statement=f"{sides.__doc__} Measured: the largest relative excess of the left side. "
            "The bound is the tolerance.",
            identity=formula,
            bound=sympy.Rational(1, 10**10),
            source=f"{LECTURE}, {title}",
            evidence="numerical",
        )
        INEQUALITIES[claim] = sides
        return sides

    return register


def _apply(function: Callable[[np.ndarray], np.ndarray], matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * function(values) @ vectors.conj().T)


def _power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    return _apply(lambda values: values**exponent, matrix)


def _inner(left: np.ndarray, right: np.ndarray) -> float:
    return float(np.trace(left @ right).real)


@_inequality("Cauchy interlacing", r"\lambda_{d-r+k}(S) \leq \lambda_k(V^* S V) \leq \lambda_k(S)")
def cauchy_interlacing(x: Operands) -> Sides:
    """Compressing to r orthonormal columns V gives eigenvalues that interlace."""
    basis = np.linalg.eigh(x.t)[1][:, : max(1, round(x.share * len(x.s)))]
    whole, part = eigvalsh(x.s), eigvalsh(basis.conj().T @ x.s @ basis)
    return np.r_[whole[: len(part)], part], np.r_[part, whole[-len(part) :]]


@_inequality(
    "Weyl", r"\lambda_{\min}(T) \leq \lambda_k(S + T) - \lambda_k(S) \leq \lambda_{\max}(T)"
)
def weyl(x: Operands) -> Sides:
    """A perturbation moves each eigenvalue within the range of its own."""
    before, after, change = eigvalsh(x.s), eigvalsh(x.s + x.t), eigvalsh(x.t)
    return np.r_[before + change[0], after], np.r_[after, before + change[-1]]


@_inequality("Loewner-Heinz", r"M^p \preceq (M + N)^p, \quad 0 \leq p \leq 1")
def loewner_heinz(x: Operands) -> Sides:
    """Powers up to 1 preserve the semidefinite order."""
    whitener = _power(x.m + x.n, -x.share / 2)
    return eigvalsh(whitener @ _power(x.m, x.share) @ whitener), 1


@_inequality(
    "von Neumann",
    r"\sum_i \lambda_i(S) \lambda_{d+1-i}(T) \leq \mathrm{tr}\, ST "
    r"\leq \sum_i \lambda_i(S) \lambda_i(T)",
)
def von_neumann(x: Operands) -> Sides:
    """An inner product is extreme when the eigenvectors line up."""
    left, right, inner = eigvalsh(x.s), eigvalsh(x.t), _inner(x.s, x.t)
    return [left @ right[::-1], inner], [inner, left @ right]


@_inequality(
    "Hoelder", r"\mathrm{tr}\, ST \leq \Vert S \Vert_p \Vert T \Vert_q, \quad 1/p + 1/q = 1"
)
def hoelder(x: Operands) -> Sides:
    """The Schatten norms are dual as the vector norms are."""
    left, right = (
        np.linalg.norm(eigvalsh(m), 1 / p) for m, p in ((x.s, x.share), (x.t, 1 - x.share))
    )
    return _inner(x.s, x.t), left * right


@_inequality("Lieb-Thirring", r"\mathrm{tr}\,(MN)^p \leq \mathrm{tr}\, M^p N^p, \quad p \geq 1")
def lieb_thirring(x: Operands) -> Sides:
    """Sorting the factors of a power raises its trace."""
    p, root = 1 + 4 * x.share, _power(x.m, 0.5)
    return (eigvalsh(root @ x.n @ root) ** p).sum(), _inner(_power(x.m, p), _power(x.n, p))


@_inequality("extended Lieb-Thirring", r"\mathrm{tr}\, M^a N M^{1-a} N \leq \mathrm{tr}\, M N^2")
def extended_lieb_thirring(x: Operands) -> Sides:
    """Bringing together the two parts of a split factor raises the trace, for 0 < a < 1."""
    return _inner(_power(x.m, x.share) @ x.n, _power(x.m, 1 - x.share) @ x.n), _inner(
        x.m, x.n @ x.n
    )


@_inequality("Golden-Thompson", r"\mathrm{tr}\, e^{S + T} \leq \mathrm{tr}\, e^S e^T")
def golden_thompson(x: Operands) -> Sides:
    """Splitting the exponential of a sum raises its trace, unless the two terms commute."""
    return np.exp(eigvalsh(x.s + x.t)).sum(), _inner(_apply(np.exp, x.s), _apply(np.exp, x.t))


@_inequality("Lieb's concavity", r"X \mapsto \mathrm{tr}\, e^{S + \log X} \ \ \mathrm{is\ concave}")
def lieb_concavity(x: Operands) -> Sides:
    """On a segment from M to N, the function is above its chord."""

    def f(matrix: np.ndarray) -> float:
        return float(np.exp(eigvalsh(x.s + _apply(np.log, matrix))).sum())

    return x.share * f(x.m) + (1 - x.share) * f(x.n), f(x.share * x.m + (1 - x.share) * x.n)
