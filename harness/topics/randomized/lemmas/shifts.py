"""One step of the randomized barrier method (Camacho 2014, Section 3.3), in exact arithmetic.

The sum A so far is diagonal, which loses nothing, since every statement is unchanged by a rotation.
The next sample X takes finitely many values, so its expectations are finite sums. With gaps g_i
between a barrier and the eigenvalues, each *score* of X is a weighted sum of its diagonal:

- F has weights in proportion to 1 / g_i^2, which add up to 1, at the lower barrier;
- G has the weights 1 / g_i, at the lower barrier;
- R is like F at the upper barrier. If that moves by d, the weights go as 1 / (g_i (g_i + d)).

The upper shift is d_P + d_Q. The first is the least d at which
P = sum(X_ii / (g_i + d)^2) / (d sum(1 / (g_i (g_i + d)))) is at most 1 - beta. The second is the
least at which X is at most beta diag(g_i + d).
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from harness.topics.randomized.claims import BETA, MAX_BETA
from harness.topics.randomized.lemmas import shift_claims as claims
from harness.verify import bounds
from harness.verify.ball_matrices import BITS, interval_of
from harness.verify.barriers import as_rational, is_definite, is_semidefinite, trace
from harness.verify.checks import Check
from harness.verify.spectral import UNBOUNDED
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray
from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import to_fmpq, to_fraction

_ACCURACY = Fraction(1, 10**9)

_corruption = partial(Corruption, experiment="covariance", instance="finite_rank_one")
_understated_potential = partial(
    _corruption,
    description="the bound on the potential is a tenth of the potential",
    change=lambda w: replace(w, potential=w.potential / 10),
)


def _scaled_shifts(
    description: str, factors: list[float], violates: str, instance: str = "finite_rank_one"
) -> Corruption:
    def change(witness: "OneStep") -> "OneStep":
        return replace(witness, shifts=witness.shifts * factors)

    return _corruption(description=description, change=change, violates=violates, instance=instance)


@dataclass(frozen=True, eq=False, kw_only=True)
class OneStep(Witness[None]):
    """The sample is F^T F / chance, for each of the real `factors` F with its chance.

    A row of `shifts` has that value's lower shift, d_P and d_Q. The gaps are from each barrier to
    the diagonal of A, and `potential` bounds the sums of their reciprocals.
    """

    kind = "covariance_step"
    corruptions = (
        _scaled_shifts("d_P is a millionth too large", [1, 1.000001, 1], "shifts_as_defined"),
        _scaled_shifts("the lower shifts are doubled", [2, 1, 1], "lower_shift_feasible"),
        _scaled_shifts("the lower shifts are doubled", [2, 1, 1], "lower_shift_potential"),
        _scaled_shifts("the lower shifts are a tenth", [0.1, 1, 1], "exact_lower_shift"),
        _scaled_shifts("the upper shifts are halved", [1, 0.5, 0.5], "upper_shift_potential"),
        _scaled_shifts("d_P is doubled", [1, 2, 1], "upper_shift_by_score"),
        _scaled_shifts("d_P is four times as large", [1, 4, 1], "exact_upper_shift"),
        _scaled_shifts("d_P is twenty times as large", [1, 20, 1], "upper_shift_moment"),
        _scaled_shifts("d_P is twenty times as large", [1, 20, 1], "main_upper_shift"),
        _scaled_shifts(
            "d_P is a thousand times as large",
            [1, 1000, 1],
            "large_samples_shift",
            instance="finite_rare_spike",
        ),
        _corruption(
            description="the chances add up to 1/2",
            change=lambda w: replace(w, chances=[chance / 2 for chance in w.chances]),
            violates="step_hypotheses",
        ),
        _corruption(
            description="the sample's mean is not the identity",
            change=lambda w: replace(w, factors=w.factors.scaled(Fraction(101, 100))),
            violates="score_means",
        ),
        _understated_potential(violates="score_moments"),
        _understated_potential(violates="score_tails"),
        _understated_potential(violates="eigenvector_pieces"),
    )

    lower_gaps: list[int]
    upper_gaps: list[int]
    potential: Fraction
    t: Fraction
    beta: Fraction
    factors: ExactArray
    chances: list[Fraction]
    shifts: np.ndarray

    def check(self, findings: Findings) -> None:
        step = _Step(self)
        findings.checks.append(claims.HYPOTHESES.judge(self.instance, step.failed_hypotheses()))
        findings.checks += [*step.score_checks(), *step.lower_checks(), *step.upper_checks()]
        findings.checks += step.main_part_checks()
        findings.checks.append(claims.AS_DEFINED.judge(self.instance, step.undefined_shifts()))


class _Step:
    """The witness as arrays of Fractions, with the first axis over the sample's values."""

    def __init__(self, witness: OneStep) -> None:
        fractions, factors = np.frompyfunc(to_fraction, 1, 1), witness.factors
        self.name, self.phi = witness.instance, witness.potential
        self.t, self.beta = witness.t, witness.beta
        self.below, self.above = fractions([witness.lower_gaps, witness.upper_gaps])
        self.lower_shifts, self.p_shifts, self.q_shifts = fractions(witness.shifts.T)
        self.chances = np.array(witness.chances)
        scales = self.chances * factors.denominator**2
        self.samples = (factors.real.swapaxes(1, 2) @ factors.real) / scales[:, None, None]
        self.masses = self.samples.diagonal(axis1=1, axis2=2)
        self.f = _weighted_mean(self.masses, 1 / self.below**2)
        self.g = self.masses @ (1 / self.below)
        self.r = _weighted_mean(self.masses, 1 / self.above**2)
        self.is_large = self.r > self.beta / (4 * self.phi)
        # The lemmas' proofs use the weak regularity constant only along the eigenvectors.
        moment = max(self.chances @ self.masses**2)
        self.symbols = {bounds.C: moment, bounds.phi: self.phi, bounds.t: self.t}
        self.symbols[BETA] = self.beta

    def failed_hypotheses(self) -> int:
        mean = np.tensordot(self.chances, self.samples, 1)
        conditions = [
            min(self.chances) > 0 and sum(self.chances) == 1,
            np.array_equal(mean, np.eye(len(mean), dtype=int)),
            *(min(gaps) > 0 and sum(1 / gaps) <= self.phi for gaps in (self.below, self.above)),
            0 < self.t < 1 and 0 < self.beta <= MAX_BETA,
        ]
        return _failures(conditions)

    def score_checks(self) -> list[Check]:
        mean, shifted = self.chances.dot, 1 / (self.above * (self.above + 1))
        units = [self.f, self.r, _weighted_mean(self.masses, shifted)]
        means = [mean(score) == 1 for score in units] + [mean(self.g) == sum(1 / self.below)]
        moment = max(mean(score**2) for score in [*units, self.g / self.phi])
        # Between two values of a score its tail is constant, so the largest product is at one.
        tail = max(s**2 * mean(score >= s) for score in (self.f, self.g / self.phi) for s in score)
        pieces = [*(mean(self.masses) == 1), sum(1 / (self.phi * self.above)) <= 1]
        return [
            claims.SCORE_MEANS.judge(self.name, _failures(means)),
            claims.SCORE_MOMENTS.judge(self.name, moment, self.symbols),
            claims.SCORE_TAILS.judge(self.name, tail, self.symbols),
            claims.GAP_WEIGHTS.judge(self.name, _failures(pieces)),
        ]

    def lower_checks(self) -> list[Check]:
        scores, potentials = [], []
        for sample, shift in zip(self.samples, self.lower_shifts, strict=True):
            gaps, masses = self.below - shift, sample.diagonal()
            potentials.append(_potential(np.diag(gaps) + sample))
            if min(gaps) <= 0:
                scores.append(Fraction(0))
            elif shift > 0:
                scores.append(_weighted_mean(masses, 1 / gaps**2) / shift - masses @ (1 / gaps))
        mean = self.chances @ self.lower_shifts
        return [
            claims.LOWER_SCORE.judge(self.name, min(scores, default=1), vacuous=not scores),
            claims.LOWER_POTENTIAL.judge(self.name, max(potentials) / sum(1 / self.below)),
            claims.EXACT_LOWER_MEAN.judge(self.name, mean, self.symbols, trivial=0),
        ]

    def upper_checks(self) -> list[Check]:
        pairs = zip(self.samples, self.p_shifts + self.q_shifts, strict=True)
        potential = max(_potential(np.diag(self.above + shift) - x) for x, shift in pairs)
        is_small = (self.r > 0) & ~self.is_large
        shifts, vacuous = self.p_shifts[is_small], not is_small.any()
        mean, by_score = self.chances[is_small] @ shifts, max(shifts / self.r[is_small], default=0)
        return [
            claims.UPPER_POTENTIAL.judge(self.name, potential / sum(1 / self.above)),
            claims.EXACT_UPPER_MEAN.judge(self.name, mean, self.symbols, vacuous=vacuous),
            claims.UPPER_BY_SCORE.judge(self.name, by_score, self.symbols, vacuous=vacuous),
        ]

    def main_part_checks(self) -> list[Check]:
        """On d_P over all values of the sample, the large ones included."""
        shifts, is_large, symbols = abs(self.p_shifts), self.is_large, self.symbols
        with working_precision(BITS):
            pairs = zip(map(to_fmpq, self.chances), map(to_fmpq, shifts), strict=True)
            moment = interval_of(sum((arb(x**5).root(3) * p for p, x in pairs if x), arb(0)))
        of_large = self.chances[is_large] @ shifts[is_large]
        return [
            claims.P_MOMENT.judge(self.name, moment, symbols),
            claims.LARGE_SAMPLES.judge(self.name, of_large, symbols, vacuous=not is_large.any()),
            claims.P_MEAN.judge(self.name, self.chances @ shifts, symbols),
        ]

    def undefined_shifts(self) -> int:
        is_shifted = (self.f <= self.t / self.phi) & (self.g <= self.t)
        defined = np.where(is_shifted, (1 - self.t) ** 3 * self.f, 0)
        faults = _failures(abs(self.lower_shifts - defined) <= _ACCURACY * defined)
        for suffices, shifts in ((self._p_is_met, self.p_shifts), (self._q_is_met, self.q_shifts)):
            for sample, shift in zip(self.samples, shifts, strict=True):
                is_least = shift == 0 or not suffices(sample, shift * (1 - _ACCURACY))
                faults += not (shift >= 0 and suffices(sample, shift) and is_least)
        return faults

    def _p_is_met(self, sample: np.ndarray, shift: Fraction) -> bool:
        gaps = self.above + shift
        fall = shift * sum(1 / (self.above * gaps))
        return bool(sample.diagonal() @ (1 / gaps**2) <= (1 - self.beta) * fall)

    def _q_is_met(self, sample: np.ndarray, shift: Fraction) -> bool:
        return is_semidefinite(as_rational(np.diag(self.beta * (self.above + shift)) - sample))


def _weighted_mean(masses: np.ndarray, weights: np.ndarray) -> Any:
    return masses @ weights / sum(weights)


def _failures(conditions: Iterable[Any]) -> int:
    return sum(not condition for condition in conditions)


def _potential(gaps: np.ndarray) -> Fraction:
    """The trace of the inverse of a symmetric matrix, or `UNBOUNDED` if it is not definite."""
    exact = as_rational(gaps)
    return to_fraction(trace(exact.inv())) if is_definite(exact) else UNBOUNDED
