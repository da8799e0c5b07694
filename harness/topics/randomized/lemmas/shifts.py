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

from harness.topics.randomized import claims
from harness.verify import bounds
from harness.verify.barriers import as_rational, is_definite, is_semidefinite, trace
from harness.verify.checks import Check, Claim
from harness.verify.spectral import UNBOUNDED
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fraction

_MOMENT_LEMMAS = "Camacho 2014, Lemmas 3.3.6 and 3.3.13"
_SCORES = (
    "F and G score a sample X against the lower barrier, and R against the upper one: each is a "
    "weighted sum of u* X u over the eigenvectors u of the sum so far."
)
_ACCURACY = Fraction(1, 10**9)

AS_DEFINED = Claim(
    name="shifts_as_defined",
    statement="For each value of the sample, the lower shift and both parts of the upper one are "
    "those that the method defines, to nine digits. Measured: the number that are not.",
    identity=r"\delta_\ell,\ \delta_P,\ \delta_Q\ \mathrm{are\ as\ defined}",
    source="the shifts of Camacho 2014, Section 3.3",
)
SCORE_MEANS = Claim(
    name="score_means",
    statement=f"{_SCORES} Their means follow from E X = I; \u03a6 is the lower potential. "
    "Measured: the number of means that differ.",
    identity=r"\mathbb{E} F = \mathbb{E} R = 1, \quad \mathbb{E} G = \Phi",
    source=_MOMENT_LEMMAS,
)
SCORE_MOMENTS = Claim(
    name="score_moments",
    statement="The scores' second moments are at most C, the largest E (u* X u)\u00b2 over the "
    "eigenvectors u. Here \u03c6 bounds the potential.",
    quantity=r"\max\left(\mathbb{E} F^2,\ \mathbb{E} (G / \phi)^2,\ \mathbb{E} R^2\right)",
    bound=bounds.C,
    source=_MOMENT_LEMMAS,
)
SCORE_TAILS = Claim(
    name="score_tails",
    statement="The tails of a sample's two scores at the lower barrier are at most C / s\u00b2, "
    "at every s.",
    quantity=r"\max_s\ s^2 \max\left(\Pr[F \geq s],\ \Pr[G / \phi \geq s]\right)",
    bound=bounds.C,
    source="Camacho 2014, Lemma 3.3.6",
)
LOWER_SCORE = Claim(
    name="lower_shift_feasible",
    statement="Every lower shift \u03b4 > 0 stays below the spectrum, and the scores F and G at "
    "the shifted barrier meet the condition that keeps the potential from rising.",
    quantity=r"F(\delta) / \delta - G(\delta)",
    relation=">=",
    bound=1,
    source="Camacho 2014, Lemma 3.3.7",
)
LOWER_POTENTIAL = Claim(
    name="lower_shift_potential",
    statement="Adding the sample X to the sum A, and shifting the lower barrier by \u03b4, does "
    "not raise its potential, whichever value the sample takes.",
    quantity=r"\Phi_{\ell + \delta}(A + X)\ /\ \Phi_\ell(A)",
    bound=1,
    source="Camacho 2014, Corollary 3.3.5 and Lemma 3.3.7",
)
UPPER_POTENTIAL = Claim(
    name="upper_shift_potential",
    statement="The shifted upper barrier stays above the spectrum, and its potential does not "
    "rise, whichever value the sample takes.",
    quantity=r"\Phi^{u + \delta}(A + X)\ /\ \Phi^u(A)",
    bound=1,
    source="Camacho 2014, Corollary 3.3.10 and Proposition 3.3.9",
)
EXACT_LOWER_MEAN = replace(
    claims.MEAN_SHIFT,
    name="exact_lower_shift",
    statement="The lower barrier's mean shift in one step is at least the bound, where \u03c6 "
    "bounds the potential and C is the largest E (u* X u)\u00b2 over the eigenvectors u. Measured: "
    "the exact mean, for a sample with finitely many values.",
    evidence="proved",
)
EXACT_UPPER_MEAN = replace(
    claims.MEAN_UPPER_SHIFT,
    name="exact_upper_shift",
    statement=f"{claims.UPPER_SHIFT_LEMMA} Measured: the exact mean, for a sample with finitely "
    "many values.",
    evidence="proved",
)
UPPER_BY_SCORE = Claim(
    name="upper_shift_by_score",
    statement="Each value of the sample whose score R is at most \u03b2/4\u03c6 shifts the upper "
    "barrier by little more than R. The bound on the mean shift follows, as R has mean 1.",
    quantity=r"\delta_{P,1}\ /\ R",
    bound=claims.MEAN_UPPER_SHIFT.bound,
    source="Camacho 2014, Lemma 3.3.15",
)
GAP_WEIGHTS = Claim(
    name="eigenvector_pieces",
    statement="The piece C of the sample along each eigenvector has mean norm 1, and the gaps to "
    "the upper barrier, times the bound \u03c6 on the potential, have reciprocals that add up to "
    "at most 1. Measured: the number of these that fail.",
    identity=r"\mathbb{E} \Vert C_i \Vert = 1, \quad \sum_i 1 / (\phi\, (u - \lambda_i)) \leq 1",
    source="Camacho 2014, Lemma 3.3.17",
)

_corruption = partial(Corruption, experiment="covariance", instance="finite_rank_one")
_understated_potential = partial(
    _corruption,
    description="the bound on the potential is a tenth of the potential",
    change=lambda w: replace(w, potential=w.potential / 10),
)


def _scaled_shifts(description: str, factors: list[float], violates: str) -> Corruption:
    def change(witness: "OneStep") -> "OneStep":
        return replace(witness, shifts=witness.shifts * factors)

    return _corruption(description=description, change=change, violates=violates)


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
        findings.checks += [*step.score_checks(), *step.lower_checks(), *step.upper_checks()]
        findings.checks.append(AS_DEFINED.judge(self.instance, step.undefined_shifts()))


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
        # The lemmas' proofs use the weak regularity constant only along the eigenvectors.
        moment = max(self.chances @ self.masses**2)
        self.symbols = {bounds.C: moment, bounds.phi: self.phi, bounds.t: self.t}
        self.symbols[claims.BETA] = self.beta

    def score_checks(self) -> list[Check]:
        mean, shifted = self.chances.dot, 1 / (self.above * (self.above + 1))
        units = [self.f, self.r, _weighted_mean(self.masses, shifted)]
        means = [mean(score) == 1 for score in units] + [mean(self.g) == sum(1 / self.below)]
        moment = max(mean(score**2) for score in [*units, self.g / self.phi])
        # Between two values of a score its tail is constant, so the largest product is at one.
        tail = max(s**2 * mean(score >= s) for score in (self.f, self.g / self.phi) for s in score)
        pieces = [*(mean(self.masses) == 1), sum(1 / (self.phi * self.above)) <= 1]
        return [
            SCORE_MEANS.judge(self.name, _failures(means)),
            SCORE_MOMENTS.judge(self.name, moment, self.symbols),
            SCORE_TAILS.judge(self.name, tail, self.symbols),
            GAP_WEIGHTS.judge(self.name, _failures(pieces)),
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
            LOWER_SCORE.judge(self.name, min(scores, default=1), vacuous=not scores),
            LOWER_POTENTIAL.judge(self.name, max(potentials) / sum(1 / self.below)),
            EXACT_LOWER_MEAN.judge(self.name, mean, self.symbols, trivial=0),
        ]

    def upper_checks(self) -> list[Check]:
        pairs = zip(self.samples, self.p_shifts + self.q_shifts, strict=True)
        potential = max(_potential(np.diag(self.above + shift) - x) for x, shift in pairs)
        is_small = (self.r > 0) & (self.r <= self.beta / (4 * self.phi))
        shifts, vacuous = self.p_shifts[is_small], not is_small.any()
        mean, by_score = self.chances[is_small] @ shifts, max(shifts / self.r[is_small], default=0)
        return [
            UPPER_POTENTIAL.judge(self.name, potential / sum(1 / self.above)),
            EXACT_UPPER_MEAN.judge(self.name, mean, self.symbols, vacuous=vacuous),
            UPPER_BY_SCORE.judge(self.name, by_score, self.symbols, vacuous=vacuous),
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
