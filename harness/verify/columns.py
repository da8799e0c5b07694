"""Claims on a few columns of a matrix, and the reconstruction in their span.

The best spectral error of rank k within a span is the larger of two norms: that of the part of the
matrix outside the span, and the singular value k + 1. (For g above both, g^2 - A* A has at most k
negative eigenvalues, and a correction of rank k inside the span removes them.) So the theorems are
checked on the optimal reconstruction itself, without the factor sqrt 2 of the computable one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly

from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim
from harness.verify.guarantees import DUAL_SET
from harness.verify.residuals import ExactNorms, Norms, orthonormal_mixing
from harness.verify.sparsifiers import check_sums
from harness.verify.spectral import ratio
from harness.verify.statistics import Confidence
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_charpoly
from polynomials.exact.scalars import to_fmpq

_TOLERANCE = sympy.Rational(1, 10**6)
# A singular value below this share of the largest is rounding.
_NEGLIGIBLE = Fraction(1, 10**11)
_EXACT_DIRECTIONS = 1_000_000
_OPTIMAL = r"\Vert A - \pi_{C,k}(A) \Vert\ /\ \sigma_{k+1}"
_BEST = "The best reconstruction of rank k from r of the n columns is nearly the best of all"

VALID_COLUMNS = Claim(
    name="valid_columns",
    statement="The columns are different columns of the matrix, under their own names. Measured: "
    "the number that are not.",
    identity=r"S \subset \{1, \ldots, n\}",
    source="Camacho 2014, Section 2.1",
)
COLUMN_COUNT = Claim(
    name="column_count",
    statement="The columns are within the budget.",
    quantity="|S|",
    bound=bounds.r,
    source="Camacho 2014, Theorem 2.2.10",
)
THEOREMS = {
    "svd": Claim(
        name="columns_svd",
        statement=f"{_BEST}, when they are chosen from the full SVD. Here \u03c1 is the rank.",
        quantity=_OPTIMAL,
        bound=bounds.COLUMNS_SVD,
        source="Camacho 2014, Theorem 2.2.10",
    ),
    "top_k": Claim(
        name="columns_top_k",
        statement=f"{_BEST}, when they are chosen from the leading k singular vectors.",
        quantity=_OPTIMAL,
        bound=bounds.COLUMNS_TOP_K,
        source="Camacho 2014, Theorem 2.2.11",
    ),
    "randomized": Claim(
        name="columns_randomized",
        statement=f"{_BEST}, when they are chosen from k directions that leave \u03b7 times the "
        "least error. This holds for every draw, with its own \u03b7.",
        quantity=_OPTIMAL,
        bound=bounds.COLUMNS_RANDOMIZED,
        source="Camacho 2014, proof of Theorem 2.1.1",
    ),
}
RECONSTRUCTION = Claim(
    name="reconstruction_error",
    statement="The reconstruction B that is returned, of rank k and in the columns' span, is "
    "nearly the best such.",
    quantity=r"\Vert A - B \Vert\ /\ \Vert A - \pi_{C,k}(A) \Vert",
    bound=sympy.sqrt(2),
    source="Camacho 2014, Lemma 2.2.6",
)
STATED_ERROR = Claim(
    name="stated_error",
    statement="The error e that came with the answer is that of its reconstruction from these "
    "columns. The bound is the tolerance.",
    quantity=r"|\,e - \Vert A - B \Vert\,|\ /\ (e + 10^{-3} \Vert A \Vert)",
    bound=_TOLERANCE,
    source="Camacho 2014, Lemma 2.2.5",
    evidence="numerical",
)
SPANS = Claim(
    name="spans_the_matrix",
    statement="Where k is at or above the numerical rank, the reconstruction is the matrix. The "
    "bound is the tolerance.",
    quantity=r"\Vert A - B \Vert\ /\ \Vert A \Vert",
    bound=sympy.Rational(1, 10**8),
    source="Camacho 2014, Lemma 2.2.8",
    evidence="numerical",
)
BEATS_PIVOTING = Claim(
    name="beats_pivoted_qr",
    statement="Refined columns do no worse than the first r of QR with column pivoting, both at "
    "rank k and over their whole span. The relative tolerance is 1e-6.",
    quantity=r"\mathrm{error}\ /\ \mathrm{error\ of\ pivoted\ QR}",
    bound=bounds.ONE,
    source="barrierlab's own guarantee",
    evidence="numerical",
)
WORST_CASE = Claim(
    name="lower_bound_family",
    statement="For a row of ones above \u03b1 times the identity, any r columns leave exactly this "
    "error, so the theorems' factor cannot be improved. Measured: the number of exact conditions "
    "that fail.",
    identity=r"\Vert A - C C^+ A \Vert^2\ /\ \sigma_{k+1}^2 = "
    + bounds.latex(bounds.WORST_COLUMNS),
    source="Camacho 2014, Lemma 2.2.12",
)
_MEAN = " Measured: a lower confidence limit on the mean."
POWER_SCHEME = Claim(
    name="power_scheme_mean",
    statement=f"The power scheme's k directions X leave nearly the least error.{_MEAN}",
    quantity=r"\mathbb{E} \Vert A - A X X^* \Vert\ /\ \sigma_{k+1}",
    bound=bounds.POWER_SCHEME,
    source="Camacho 2014, Lemma 2.3.1",
    evidence="statistical",
)
RANDOMIZED_MEAN = Claim(
    name="columns_mean",
    statement=f"{_BEST}, on average over the power scheme.{_MEAN}",
    quantity=r"\mathbb{E} " + _OPTIMAL,
    bound=bounds.COLUMNS_MEAN,
    source="Camacho 2014, Theorem 2.1.1",
    evidence="statistical",
)


@dataclass(frozen=True)
class Selection:
    """A witness. `arrays` has `left`, `directions`, a weight for every column and, for refined
    columns, the `pivoted` ones.
    """

    k: int
    r: int
    method: str
    columns: np.ndarray
    error: float
    arrays: Mapping[str, np.ndarray]


def check_indices(name: str, columns: Sequence[int], count: int, misnamed: int = 0) -> Check:
    valid = {column for column in columns if 0 <= column < count}
    return VALID_COLUMNS.judge(name, (len(columns) - len(valid) + misnamed) or int(not valid))


def check_selection(
    name: str, norms: Norms, found: Selection, *, misnamed: int = 0
) -> tuple[list[Check], dict[str, Any]]:
    """The checks, and the norms that they measured."""
    count, k, columns = norms.floats.shape[1], found.k, found.columns
    checks = [check_indices(name, columns.tolist(), count, misnamed)]
    if checks[0].verdict != "holds":
        return checks, {}
    checks.append(COLUMN_COUNT.judge(name, len(columns), {bounds.r: found.r}, trivial=count))
    if "pivoted" not in found.arrays and found.arrays["directions"].size <= _EXACT_DIRECTIONS:
        checks += _check_weights(name, found)

    top, floor, span = norms.singular_value(0), norms.singular_value(k), norms.outside(columns)
    basis, mixing = orthonormal_mixing(norms.block(columns))
    error = norms.outside(columns, mixing @ (basis.conj().T @ found.arrays["left"][:, :k]))
    measured = {"error": error.upper, "span_error": span.upper, "svd_error": floor.upper}
    stated = Fraction(found.error)
    checks.append(STATED_ERROR.judge(name, abs(stated - error.upper) / (stated + top.upper / 1000)))
    if floor.lower <= _NEGLIGIBLE * top.upper:
        return [*checks, SPANS.judge(name, ratio(error, top))], measured

    values: dict[Any, Any] = {bounds.k: k, bounds.r: found.r, bounds.n: count}
    if found.method == "svd":
        values[bounds.rho] = norms.rank
    elif found.method == "randomized":
        values[bounds.eta] = ratio(norms.outside_rows(found.arrays["directions"]), floor)
    best = bounds.largest([span, floor])
    theorem, lemma = (
        replace(claim, evidence=norms.evidence)
        for claim in (THEOREMS[found.method], RECONSTRUCTION)
    )
    checks.append(theorem.judge(name, ratio(best, floor), values, trivial=ratio(top, floor).upper))
    checks.append(lemma.judge(name, ratio(error, best)))
    if "pivoted" in found.arrays:
        theirs, their_span = _errors(norms, found.arrays["pivoted"], k)
        # Where r is above the rank, both spans leave only rounding.
        noise = top.upper / 10**7
        pairs = (error, theirs), (span, their_span)
        worst = max((own.upper + noise) / (other.upper + noise) for own, other in pairs)
        checks.append(BEATS_PIVOTING.judge(name, worst, tolerance=Fraction(1, _TOLERANCE.q)))
        measured |= {"qr_error": theirs.upper, "qr_span_error": their_span.upper}
    return checks, measured


def check_worst_case(
    name: str, norms: ExactNorms, matrix: ExactArray, columns: np.ndarray, alpha: Fraction
) -> Check:
    """For a tall matrix. Both sides of the equality are eigenvalues of rational matrices."""
    size, square = matrix.shape[1], alpha**2
    values = {bounds.n: size, bounds.r: len(columns), bounds.alpha: alpha}
    factor = Fraction(str(bounds.WORST_COLUMNS.subs(values).doit()))

    def shifted(gram: ExactArray, by: Fraction) -> list[Any]:
        polynomial = relative_charpoly(gram, ExactArray.identity(size))
        return list(polynomial(fmpq_poly([to_fmpq(by), 1])).coeffs())

    # All but the largest squared singular value are alpha^2.
    *repeated, top, _ = shifted(norms.gram, square)
    # The claimed value is a root, and there is none above it.
    constant, *others = shifted(norms.gram_outside(matrix[:, columns]), factor * square)
    return WORST_CASE.judge(name, any(repeated) + (top >= 0) + (constant != 0) + (min(others) < 0))


def check_means(
    name: str, trials: Mapping[str, np.ndarray], sizes: Mapping[str, Any], confidence: Confidence
) -> list[Check]:
    """`trials` has each draw's `sketch` and `optimal` error, and the matrix's `norm`, all over the
    singular value k + 1.
    """
    values, trivial = bounds.named(sizes), Fraction(float(trials["norm"]))
    return [
        claim.judge(name, confidence.least_mean(trials[key]), values, trivial=trivial)
        for claim, key in ((POWER_SCHEME, "sketch"), (RANDOMIZED_MEAN, "optimal"))
    ]


def _check_weights(name: str, found: Selection) -> list[Check]:
    directions, weights = ExactArray.of(found.arrays["directions"]), found.arrays["weights"]
    own = np.zeros(len(weights))
    own[found.columns] = weights[found.columns]
    tail = directions[:, found.k :] if directions.shape[1] > found.k else None
    return check_sums(name, directions[:, : found.k], tail, own, DUAL_SET.at(r=found.r)).checks


def _errors(norms: Norms, columns: np.ndarray, k: int) -> tuple[Interval, Interval]:
    """Of the reconstruction of rank k from these columns, and of their span."""
    basis, mixing = orthonormal_mixing(norms.block(columns))
    leading = np.linalg.svd(basis.conj().T @ norms.floats, full_matrices=False)[0][:, :k]
    return norms.outside(columns, mixing @ leading), norms.outside(columns)
