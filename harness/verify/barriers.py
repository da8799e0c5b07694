"""A barrier beside a symmetric matrix A, with its potential and scores, in exact arithmetic.

With sign +1 for an upper barrier and -1 for a lower one, the resolvent is R = (sign (x - A))^-1 at
the barrier's position x, and the potential is tr R (Srivastava 2010, Definition 3.3).
"""

from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mat

from polynomials.exact.arrays import ExactArray

UPPER, LOWER = 1, -1


class CrossedError(ArithmeticError):
    """An eigenvalue is on the wrong side of a barrier, so there is no potential."""


@dataclass(frozen=True)
class ExactBarrier:
    total: fmpq_mat
    sign: int
    position: fmpq
    resolvent: fmpq_mat

    @classmethod
    def at(cls, total: fmpq_mat, sign: int, position: fmpq) -> "ExactBarrier":
        gap = (identity(total.nrows()) * position - total) * sign
        if not is_definite(gap):
            raise CrossedError
        return cls(total, sign, position, gap.inv())

    @classmethod
    def around_zero(cls, size: int, sign: int, position: fmpq) -> "ExactBarrier":
        return cls.at(fmpq_mat(size, size), sign, position)

    @property
    def potential(self) -> fmpq:
        return trace(self.resolvent)

    def moved(self, shift: fmpq, added: fmpq_mat | None = None) -> "ExactBarrier":
        total = self.total if added is None else self.total + added
        return self.at(total, self.sign, self.position + shift)

    def score_matrix(self, shift: fmpq) -> fmpq_mat:
        """U or L of Lemmas 3.4 and 3.5, for a positive shift. A term C has the score tr(C M)."""
        ahead = self.moved(shift)
        change = abs(ahead.potential - self.potential)
        return ahead.resolvent * ahead.resolvent / change + ahead.resolvent * self.sign


def as_rational(values: Any) -> fmpq_mat:
    """A real matrix, exactly."""
    exact = ExactArray.of(values)
    return fmpq_mat(exact.embedded()) / exact.denominator


def is_semidefinite(matrix: fmpq_mat) -> bool:
    """No eigenvalue of a symmetric M is negative exactly if no coefficient of det(x + M) is."""
    return bool(min((-matrix).charpoly().coeffs()) >= 0)


def is_definite(matrix: fmpq_mat) -> bool:
    return is_semidefinite(matrix) and matrix.det() != 0


def identity(size: int) -> fmpq_mat:
    return fmpq_mat([[int(row == column) for column in range(size)] for row in range(size)])


def trace(matrix: fmpq_mat) -> fmpq:
    return sum((matrix[at, at] for at in range(matrix.nrows())), fmpq(0))
