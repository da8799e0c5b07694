"""The steps from a moment generating function to a tail bound, on sums with few outcomes.

Each term takes finitely many values, so every expectation is a finite sum and is enclosed in ball
arithmetic. Nothing is simulated.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product
from operator import getitem
from typing import Any

import numpy as np
import sympy
from flint import arb, arb_mat

from harness.topics.randomized.claims import LECTURE
from harness.verify.ball_matrices import (
    BITS,
    Spectrum,
    as_balls,
    interval_of,
    least,
    least_eigenvalue,
    total,
)
from harness.verify.barriers import as_rational, is_semidefinite
from harness.verify.bounds import Interval, Quantity, t
from harness.verify.checks import Claim
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.precision import working_precision

THETA, MGF = sympy.symbols("theta M")

HYPOTHESES = Claim(
    name="mgf_hypotheses",
    statement="The terms Z are symmetric and independent, and each \u03b8 has the sign of its "
    "tail. Either every term is semidefinite, or every term has mean zero and a norm below "
    "3/|\u03b8|. Measured: the number of these conditions that fail.",
    identity=r"\Pr[Z_1, \ldots, Z_m] = \prod_i \Pr[Z_i],\quad \mathbb{E} Z_i = 0\ \ "
    r"\mathrm{or}\ \ Z_i \succeq 0",
    source=f"the hypotheses of the lemmas in {LECTURE}",
)
LAPLACE_UPPER = Claim(
    name="laplace_upper",
    statement="The Laplace transform method: for any \u03b8 > 0, the upper tail of a random "
    "symmetric matrix Z is bounded through its moment generating function M = E tr exp(\u03b8Z).",
    quantity=r"\Pr[\lambda_{\max}(Z) \geq t]",
    bound=sympy.exp(-THETA * t) * MGF,
    source=f"{LECTURE}, Laplace transform method",
)
LAPLACE_LOWER = replace(
    LAPLACE_UPPER,
    name="laplace_lower",
    statement="The Laplace transform method: for any \u03b8 < 0, the lower tail of a random "
    "symmetric matrix Z is bounded through its moment generating function M = E tr exp(\u03b8Z).",
    quantity=r"\Pr[\lambda_{\min}(Z) \leq t]",
)
SUBADDITIVE = Claim(
    name="mgf_subadditive",
    statement="For independent terms, the logarithms of the moment generating functions may be "
    "added inside a trace, although the terms do not commute. Measured: the left side over the "
    "right.",
    identity=r"\mathbb{E}\, \mathrm{tr}\, \exp \sum_i \theta Z_i \leq "
    r"\mathrm{tr}\, \exp \sum_i \log \mathbb{E}\, e^{\theta Z_i}",
    bound=1,
    source=f"{LECTURE}, subadditivity of the matrix mgf",
)
_ROOM = "Measured: the least eigenvalue of the right side less the left, over all the terms."
BERNSTEIN_MGF = Claim(
    name="bernstein_mgf",
    statement="For a term Z with mean zero and norm at most B, and |\u03b8| < 3/B, the moment "
    f"generating function is bounded through the variance. {_ROOM}",
    identity=r"\log \mathbb{E}\, e^{\theta Z} \preceq "
    r"\frac{\theta^2 / 2}{1 - B |\theta| / 3}\, \mathbb{E} Z^2",
    relation=">=",
    source=f"{LECTURE}, Bernstein mgf bound",
)
CHERNOFF_MGF = Claim(
    name="chernoff_mgf",
    statement="For a semidefinite term Z with norm at most B, and any \u03b8, the moment "
    f"generating function is bounded through the mean. {_ROOM}",
    identity=r"\log \mathbb{E}\, e^{\theta Z} \preceq \frac{e^{\theta B} - 1}{B}\, \mathbb{E} Z",
    relation=">=",
    source=f"the step behind {LECTURE}, matrix Chernoff",
)


@dataclass(frozen=True, eq=False)
class Term:
    """A random symmetric matrix: `values`, and whole `weights` in proportion to their chances."""

    values: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class JointLaw:
    """For each outcome, a row of `picks` that says which value each term takes, and a weight."""

    picks: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True)
class TailSteps:
    """A tail's exact chance, and its bound after each step of the proof."""

    chance: float
    laplace: float
    subadditivity: float
    mgf_bound: float


def _with_dependent_terms(witness: "FiniteSum") -> "FiniteSum":
    first, count = witness.terms[0], len(witness.terms)
    picks = np.repeat(np.arange(len(first.weights))[:, None], count, axis=1)
    return replace(witness, terms=[first] * count, law=JointLaw(picks, first.weights))


def _with_values_moved(witness: "FiniteSum", step: int) -> "FiniteSum":
    """Move every value by `step` times the largest entry, along the identity."""
    values = [term.values for term in witness.terms]
    move = step * max(abs(each).max() for each in values) * np.eye(values[0].shape[-1], dtype=int)
    return replace(witness, terms=[replace(x, values=x.values + move) for x in witness.terms])


_corruption = partial(Corruption, experiment="concentration", instance="finite_centred")


@dataclass(frozen=True, eq=False, kw_only=True)
class FiniteSum(Witness[dict[str, TailSteps]]):
    """A sum of independent terms, which are centred or else semidefinite.

    `thresholds` and `thetas` are for the lower tail and then the upper one.
    """

    kind = "finite_sum"
    corruptions = (
        _corruption(
            description="one outcome of the sum is left out",
            change=lambda w: replace(w, law=JointLaw(w.law.picks[1:], w.law.weights[1:])),
            violates="mgf_hypotheses",
        ),
        _corruption(
            description="the upper tail is at the lower one's threshold, with its negative \u03b8",
            change=lambda w: replace(w, thetas=w.thetas[:1] * 2, thresholds=w.thresholds[:1] * 2),
            violates="laplace_upper",
        ),
        _corruption(
            description="the lower tail is at the upper one's threshold, with its positive \u03b8",
            change=lambda w: replace(w, thetas=w.thetas[1:] * 2, thresholds=w.thresholds[1:] * 2),
            violates="laplace_lower",
        ),
        _corruption(
            description="every term is the first one, so they are not independent",
            change=_with_dependent_terms,
            violates="mgf_subadditive",
        ),
        _corruption(
            description="the terms do not have mean zero",
            change=lambda w: replace(
                _with_values_moved(w, 1), thetas=[theta / 100 for theta in w.thetas]
            ),
            violates="bernstein_mgf",
        ),
        _corruption(
            description="the terms are not semidefinite",
            change=partial(_with_values_moved, step=-1),
            violates="chernoff_mgf",
            instance="finite_semidefinite",
        ),
    )

    is_centred: bool
    terms: list[Term]
    law: JointLaw
    thresholds: list[float]
    thetas: list[float]

    def check(self, findings: Findings) -> dict[str, TailSteps]:
        with working_precision(BITS):
            findings.checks.append(HYPOTHESES.judge(self.instance, self._failed_hypotheses()))
            picked = zip(self.terms, self.law.picks.T, strict=True)
            sums = np.sum([term.values.astype(object)[picks] for term, picks in picked], axis=0)
            spectra = [Spectrum.of(as_balls(matrix)).values for matrix in sums]
            return {
                "lower": self._check_tail(findings, spectra, is_upper=False),
                "upper": self._check_tail(findings, spectra, is_upper=True),
            }

    def _failed_hypotheses(self) -> int:
        values = [as_rational(value) for term in self.terms for value in term.values]
        conditions = [
            all(value == value.transpose() for value in values),
            _are_independent(self.terms, self.law),
            self.thetas[0] < 0 < self.thetas[1],
        ]
        if self.is_centred:
            sums = [np.tensordot(x.weights, x.values.astype(object), 1) for x in self.terms]
            conditions.append(not np.any(sums))
            conditions.append(self._largest_norm() * max(map(abs, self.thetas)) < 3)
        else:
            conditions.append(all(map(is_semidefinite, values)))
        return sum(not condition for condition in conditions)

    def _largest_norm(self) -> arb:
        """B, rounded up."""
        spectra = [Spectrum.of(as_balls(x)).values for term in self.terms for x in term.values]
        return max(x.abs_upper() for spectrum in spectra for x in spectrum)

    def _check_tail(
        self, findings: Findings, spectra: list[list[arb]], *, is_upper: bool
    ) -> TailSteps:
        name = f"{self.instance}, {'upper' if is_upper else 'lower'} tail"
        threshold, theta = self.thresholds[is_upper], arb(self.thetas[is_upper])
        beyond = [each[-1] - threshold if is_upper else threshold - each[0] for each in spectra]
        chance = _chance_not_negative(beyond, self.law.weights)
        traces = [arb_mat([[sum((theta * x).exp() for x in each)]]) for each in spectra]
        mgf = _mean(traces, self.law.weights)[0, 0]
        values: dict[Any, Quantity] = {
            THETA: self.thetas[is_upper],
            t: threshold,
            MGF: interval_of(mgf),
        }
        laplace = LAPLACE_UPPER if is_upper else LAPLACE_LOWER
        findings.checks.append(laplace.judge(name, chance, values, trivial=1))

        logs = [_log_mgf(term, theta) for term in self.terms]
        separated = total(logs).exp().trace()
        findings.checks.append(SUBADDITIVE.judge(name, interval_of(mgf / separated)))

        ceilings = self._mgf_bounds(theta)
        room = least(least_eigenvalue(high - low) for low, high in zip(logs, ceilings, strict=True))
        claim = BERNSTEIN_MGF if self.is_centred else CHERNOFF_MGF
        findings.checks.append(claim.judge(name, room))
        steps = mgf, separated, total(ceilings).exp().trace()
        scale = (-theta * threshold).exp()
        return TailSteps(float(chance.upper), *(float(scale * step) for step in steps))

    def _mgf_bounds(self, theta: arb) -> list[arb_mat]:
        """For each term, Bernstein's or Chernoff's bound on log E exp(theta Z)."""
        stacks = [[as_balls(value) for value in term.values] for term in self.terms]
        bound = self._largest_norm()
        if self.is_centred:
            factor = theta * theta / 2 / (1 - bound * abs(theta) / 3)
            stacks = [[value * value for value in stack] for stack in stacks]
        else:
            factor = (theta * bound).expm1() / bound
        return [factor * _mean(x, term.weights) for x, term in zip(stacks, self.terms, strict=True)]


def _are_independent(terms: list[Term], law: JointLaw) -> bool:
    """Whether the law has every combination of values once, at the product of their weights."""
    own = [term.weights.tolist() for term in terms]
    combinations = product(*(range(len(weights)) for weights in own))
    expected = [(list(picks), math.prod(map(getitem, own, picks))) for picks in combinations]
    stored = sorted(zip(law.picks.tolist(), law.weights.tolist(), strict=True))
    return min(map(min, own)) > 0 and stored == expected


def _mean(matrices: list[arb_mat], weights: np.ndarray) -> arb_mat:
    weighted = (matrix * weight for matrix, weight in zip(matrices, weights.tolist(), strict=True))
    return total(weighted) / sum(weights.tolist())


def _log_mgf(term: Term, theta: arb) -> arb_mat:
    exponentials = [(theta * as_balls(value)).exp() for value in term.values]
    return Spectrum.of(_mean(exponentials, term.weights)).log()


def _chance_not_negative(outcomes: list[arb], weights: np.ndarray) -> Interval:
    surely, possibly = [x >= 0 for x in outcomes], [not x < 0 for x in outcomes]
    whole = sum(weights.tolist())
    return Interval(*(Fraction(sum(weights[hits].tolist()), whole) for hits in (surely, possibly)))
