"""Checking a few columns of a matrix, and the reconstruction in their span.

The best spectral error of rank k within a span is the larger of two norms: that of the part of the
matrix outside the span, and the singular value k + 1. (For g above both, g^2 - A* A has at most k
negative eigenvalues, and a correction of rank k inside the span removes them.) So the theorems are
checked on the optimal reconstruction itself, without the factor sqrt 2 of the computable one.
In the Frobenius norm the computable one is the best, and the bounds are checked on it as returned.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq_poly

from harness.topics.columns import claims
from harness.topics.columns.norms import ExactNorms, Norms, norms_of, orthonormal_mixing
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.spectrum_checks import check_sums
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim
from harness.verify.spectral import ratio
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_charpoly
from polynomials.exact.scalars import to_fmpq
from polynomials.limits import Progress

# A singular value below this share of the largest is rounding.
_NEGLIGIBLE = Fraction(1, 10**11)
_EXACT_DIRECTIONS = 1_000_000


@dataclass(frozen=True, eq=False)
class Selection:
    """What came with the columns: the other fields of `algorithms.ColumnSelection`.

    Here `weights` has an entry for every column. Refined columns come with pivoted QR's.
    """

    k: int
    r: int
    method: str
    error: float
    left: np.ndarray
    right: np.ndarray
    directions: np.ndarray
    weights: np.ndarray
    pivoted: np.ndarray | None = None
    norm: str = "spectral"

    @classmethod
    def of(cls, found: Any, k: int, r: int, pivoted: np.ndarray | None = None) -> "Selection":
        weights = np.bincount(found.columns, found.weights, len(found.directions))
        return cls(
            k,
            r,
            found.method,
            found.error,
            found.left,
            found.right,
            found.directions,
            weights,
            pivoted,
            found.norm,
        )

    def norms(self, matrix: Any, max_work: float, progress: Progress | None) -> Norms:
        """The strongest that the checks of this selection from the matrix can afford."""
        directions = self.k if self.norm == "frobenius" or self.r == self.k else 0
        return norms_of(matrix, self.r, max_work, progress, directions=directions)


def check_indices(name: str, columns: Sequence[int], count: int, other_faults: int = 0) -> Check:
    valid = {column for column in columns if 0 <= column < count}
    return claims.VALID_COLUMNS.judge(
        name, len(columns) - len(valid) + other_faults if valid else 1
    )


def check_selection(
    name: str, norms: Norms, columns: np.ndarray, found: Selection
) -> tuple[list[Check], dict[str, Fraction]]:
    """The checks, and the norms that they measured."""
    count, k, norms = norms.floats.shape[1], found.k, norms.in_norm(found.norm)
    checks = [check_indices(name, columns.tolist(), count, max(0, found.left.shape[1] - k))]
    if checks[0].verdict != "holds":
        return checks, {}
    checks.append(claims.COLUMN_COUNT.judge(name, len(columns), {bounds.r: found.r}, trivial=count))
    is_by_barrier = found.pivoted is None and found.r > k and not norms.is_frobenius
    if is_by_barrier and found.directions.size <= _EXACT_DIRECTIONS:
        checks += _check_weights(name, columns, found)

    top, floor, span = norms.whole(), norms.least_error(k), norms.outside(columns)
    error = norms.remainder(found.left, found.right)
    # The left factor is in the span only up to rounding. This subspace is in it exactly.
    basis, mixing = orthonormal_mixing(norms.block(columns))
    projected = norms.outside(columns, mixing @ (basis.conj().T @ found.left))
    stated = Fraction(found.error)
    mismatch = max(abs(stated - error.upper), abs(stated - projected.upper))
    checks.append(claims.STATED_ERROR.judge(name, mismatch / (stated + top.upper / 1000)))
    measured = {"error": error.upper, "span_error": span.upper, "svd_error": floor.upper}
    measured["norm"] = top.upper
    if floor.lower <= _NEGLIGIBLE * top.upper:
        left_over = bounds.largest([error, projected])
        return [*checks, claims.SPANS.judge(name, ratio(left_over, top))], measured

    if norms.is_frobenius:
        checks += _check_frobenius(name, norms, columns, found, error, span, floor)
    else:
        best = bounds.largest([span, floor])
        checks += [
            _check_spectral(name, norms, found, best),
            claims.RECONSTRUCTION.judge(name, ratio(error, best), evidence=norms.evidence),
        ]
    if found.pivoted is not None:
        theirs, their_span = _errors(norms, found.pivoted, k)
        noise = top.upper / 10**7  # where r is above the rank, both spans leave only rounding
        claim, pairs = claims.BEATS_PIVOTING, [(error, theirs), (span, their_span)]
        if norms.is_frobenius:
            claim, pairs = claims.FROBENIUS_BEATS_PIVOTING, pairs[:1]
        worst = max((ours.upper + noise) / (other.upper + noise) for ours, other in pairs)
        tolerance = Fraction(str(claims.ROUNDING))
        checks.append(claim.judge(name, worst, tolerance=tolerance, vacuous=found.r >= count))
        measured |= {"qr_error": theirs.upper, "qr_span_error": their_span.upper}
    return checks, measured


def check_tolerance(
    name: str, norms: Norms, columns: np.ndarray, found: Selection, tolerance: Fraction
) -> list[Check]:
    """For the fewest columns that meet a relative error."""
    norms, values = norms.in_norm(found.norm), {bounds.epsilon: tolerance}
    ours = ratio(norms.outside(columns), norms.whole())
    checks = [claims.WITHIN_TOLERANCE.judge(name, ours, values, evidence=norms.evidence)]
    if found.pivoted is not None and len(columns) > 1:
        theirs = ratio(norms.outside(found.pivoted[: len(columns) - 1]), norms.whole())
        claim = claims.FEWER_THAN_PIVOTING
        checks.append(claim.judge(name, theirs, values, tolerance=Fraction(1, 10**5)))
    return checks


def _check_spectral(name: str, norms: Norms, found: Selection, best: Interval) -> Check:
    k, count, floor = found.k, norms.floats.shape[1], norms.singular_value(found.k)
    claim = claims.K_COLUMNS if found.r == k else claims.THEOREMS[found.method]
    values: dict[Any, Any] = {bounds.k: k, bounds.r: found.r, bounds.n: count}
    if found.r == k or found.method == "randomized":
        values[bounds.eta] = ratio(norms.outside_rows(found.directions), floor)
    if found.r == k:
        values[bounds.phi] = ratio(norms.in_norm("frobenius").outside_rows(found.directions), floor)
    elif found.method == "svd":
        values[bounds.rho] = norms.rank
    return claim.judge(
        name,
        ratio(best, floor),
        values,
        trivial=ratio(norms.whole(), floor).upper,
        evidence=norms.evidence,
        vacuous=found.r >= count,
    )


def _check_frobenius(
    name: str,
    norms: Norms,
    columns: np.ndarray,
    found: Selection,
    error: Interval,
    span: Interval,
    floor: Interval,
) -> list[Check]:
    top, basis = norms.whole(), orthonormal_mixing(norms.block(columns))[0]
    dropped = np.linalg.svd(basis.conj().T @ norms.floats, compute_uv=False)[found.k :]
    best = Fraction(scipy.linalg.norm([float(span.upper), *dropped]))
    checks = [
        claims.FROBENIUS_BEST.judge(name, abs(error.upper - best) / (best + top.upper / 1000))
    ]

    directions = found.directions[:, : found.k]
    left_over = norms.outside_rows(directions)
    if found.method != "randomized":
        # Each computed direction is off by a rounding, which shows if the floor is near that.
        noise = claims.FACTOR_ROUNDING * top.upper
        checks.append(claims.LEADING.judge(name, (left_over.upper + noise) / (floor.upper + noise)))
    bounded: list[tuple[Claim, dict[Any, Any]]] = [(claims.FROBENIUS_ANY, {bounds.k: found.k})]
    if found.r > found.k:
        bounded.append((claims.FROBENIUS_BARRIER, {bounds.k: found.k, bounds.r: found.r}))
    # Refined columns need not meet the two lemmas' hypothesis, that X* S has rank k.
    if terms := norms.sampling_terms(directions, columns, abs(found.weights[columns])):
        bounded.append((claims.FROBENIUS_ADDITIVE, {bounds.alpha: ratio(terms[0], left_over)}))
        bounded.append((claims.FROBENIUS_MULTIPLICATIVE, {bounds.eta: terms[1]}))
    # At r = k, Lemma 2.2.7 is an equality, which estimates of its two sides cannot meet exactly.
    tolerance = Fraction(0) if norms.evidence == "proved" else Fraction(str(claims.ROUNDING))
    granted = claims.FACTOR_ROUNDING * top.lower
    measured = Interval(
        max(error.lower - granted, Fraction(0)), max(error.upper - granted, Fraction(0))
    )
    return checks + [
        claim.judge(
            name,
            ratio(measured, left_over),
            values,
            trivial=ratio(top, left_over).upper,
            tolerance=tolerance,
            evidence=norms.evidence,
            vacuous=found.r >= norms.floats.shape[1],
        )
        for claim, values in bounded
    ]


def check_worst_case(
    name: str, norms: ExactNorms, matrix: ExactArray, columns: np.ndarray, alpha: Fraction
) -> Check:
    """For a tall matrix. Both sides of the equality are eigenvalues of rational matrices."""
    size, square = matrix.shape[1], alpha**2
    values = {bounds.n: size, bounds.r: len(columns), bounds.alpha: alpha}
    factor = Fraction(str(claims.WORST_COLUMNS.subs(values).doit()))

    def shifted(gram: ExactArray, by: Fraction) -> list[Any]:
        polynomial = relative_charpoly(gram, ExactArray.identity(size))
        return list(polynomial(fmpq_poly([to_fmpq(by), 1])).coeffs())

    # All but the largest squared singular value are alpha^2.
    *repeated, top, _ = shifted(norms.gram, square)
    # The claimed value is a root, and there is none above it.
    constant, *others = shifted(norms.gram_outside(matrix[:, columns]), factor * square)
    faults = [any(repeated), top >= 0, constant != 0, min(others) < 0]
    return claims.WORST_CASE.judge(name, sum(faults))


def _check_weights(name: str, columns: np.ndarray, found: Selection) -> list[Check]:
    directions, weights = ExactArray.of(found.directions), np.zeros(len(found.weights))
    weights[columns] = found.weights[columns]
    tail = directions[:, found.k :] if directions.shape[1] > found.k else None
    guarantee = Guarantee.of("dual_set", r=found.r)
    return check_sums(name, directions[:, : found.k], tail, weights, guarantee).checks


def _errors(norms: Norms, columns: np.ndarray, k: int) -> tuple[Interval, Interval]:
    """Of the reconstruction of rank k from these columns, and of their span."""
    basis, mixing = orthonormal_mixing(norms.block(columns))
    leading = np.linalg.svd(basis.conj().T @ norms.floats, full_matrices=False)[0][:, :k]
    span = norms.outside(columns)
    return span if len(columns) <= k else norms.outside(columns, mixing @ leading), span
