"""Claims on restricted invertibility. The witness is a list of columns."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from harness.verify import bounds
from harness.verify.checks import Check, Claim
from harness.verify.columns import check_indices
from harness.verify.pencils import exact_norm
from harness.verify.spectral import matrix_extremes
from polynomials.exact.arrays import ExactArray

_SOURCE = "Srivastava 2010, Theorem 6.2"

COUNT = Claim(
    name="invertible_count",
    statement="The number of columns is proportional to the stable rank. F and B are the matrix's "
    "Frobenius and spectral norms. For m unit columns, F\u00b2 is m.",
    quantity="|S|",
    relation=">=",
    bound=bounds.INVERTIBLE_COUNT,
    source=_SOURCE,
)
LEAST = Claim(
    name="invertible_least",
    statement="The columns are independent, and no singular value of theirs is far below the "
    "typical length of the m columns. Both sides are divided by F\u00b2/m, as for unit columns.",
    quantity=r"\sigma_{\min}^2(B_S)\, m / F^2",
    relation=">",
    bound=bounds.EPSILON_LOWER,
    source=_SOURCE,
)
DECOMPOSITION = Claim(
    name="is_decomposition",
    statement="The vectors decompose the identity exactly, so the columns L v have the norms of "
    "the operator L. Measured: the number of entries that differ.",
    identity=r"\sum_i v_i v_i^* = I",
    source=_SOURCE,
)


class Columns:
    """The columns of a matrix, or the images of the rows `vectors` under it."""

    def __init__(self, matrix: ExactArray, vectors: ExactArray | None = None) -> None:
        self._vectors = vectors
        self._columns = matrix if vectors is None else matrix @ vectors.map(np.transpose)
        is_tall = matrix.shape[0] >= matrix.shape[1]
        gram = (matrix if is_tall else matrix.adjoint()).gram()
        self._mass, self._norm = sum(gram.diagonal(), Fraction(0)), exact_norm(gram)

    def check(
        self, name: str, columns: np.ndarray, epsilon: Fraction, *, misnamed: int = 0
    ) -> tuple[list[Check], dict[str, Any]]:
        """The checks, and what they measured."""
        rows, count = self._columns.shape
        checks = [check_indices(name, columns.tolist(), count, misnamed)]
        if checks[0].verdict != "holds":
            return checks, {}
        if self._vectors is not None:
            rest = self._vectors.gram() - ExactArray.identity(self._vectors.shape[1])
            checks.append(DECOMPOSITION.judge(name, int(np.count_nonzero(rest.moduli()))))
        values: dict[Any, Any] = {
            bounds.epsilon: epsilon,
            bounds.frobenius: bounds.root(self._mass),
            bounds.B: bounds.root(self._norm),
        }
        least = bounds.as_interval(0)
        if len(columns) <= rows:
            least = matrix_extremes(
                self._columns[:, columns].gram().scaled(count / self._mass)
            ).least
        size = COUNT.judge(name, len(columns), values, trivial=0)
        checks += [size, replace(LEAST.judge(name, least, values), vacuous=size.vacuous)]
        return checks, {
            "columns": count,
            "stable_rank": self._mass / self._norm.lower,
            "promised": size.bound,
            "chosen": len(columns),
            "least": bounds.root(least).lower,
            "bound": 1 - epsilon,
        }
