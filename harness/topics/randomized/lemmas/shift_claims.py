"""What is claimed of one step of the randomized barrier method. `shifts` defines the terms."""

from dataclasses import replace

import sympy

from harness.topics.randomized import claims
from harness.verify.bounds import C, phi
from harness.verify.checks import Claim

_MOMENT_LEMMAS = "Camacho 2014, Lemmas 3.3.6 and 3.3.13"
_SCORES = (
    "F and G score a sample X against the lower barrier, and R against the upper one: each is a "
    "weighted sum of u* X u over the eigenvectors u of the sum so far."
)

# At eta = 4/3 the proofs of Lemmas 3.3.14 and 3.3.16 need only E R^2 <= C. Markov's inequality
# gives P[d_P > s] <= C / ((1 - beta) s)^2, whose integral from 1 on bounds E d_P^(5/3). Hoelder's
# inequality then pairs that moment with P[R > beta / 4 phi] <= C^(5/6) (4 phi / beta)^(5/3).
with sympy.evaluate(False):  # so that they print as they are derived
    _P_MOMENT = 1 + 5 * C / (1 - claims.BETA) ** 2
    _LARGE_SAMPLES = (
        _P_MOMENT ** sympy.Rational(3, 5)
        * C ** sympy.Rational(1, 3)
        * (4 * phi / claims.BETA) ** sympy.Rational(2, 3)
    )
    _P_MEAN = claims.MEAN_UPPER_SHIFT.bound + _LARGE_SAMPLES
_FROM_THE_PROOF = (
    "The constant is the one that the proof gives at \u03b7 = 4/3. C is the largest "
    "E (u* X u)\u00b2 over the eigenvectors u."
)

HYPOTHESES = Claim(
    name="step_hypotheses",
    statement="The sample X has a probability distribution, with the identity as its mean. The "
    "barriers enclose the spectrum, their potentials are at most \u03c6, and t and \u03b2 are in "
    "their ranges. Measured: the number of these conditions that fail.",
    identity=r"\mathbb{E} X = I,\quad \Phi_\ell(A) \leq \phi,\quad \Phi^u(A) \leq \phi",
    source="the hypotheses of Camacho 2014, Section 3.3",
)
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
    bound=C,
    source=_MOMENT_LEMMAS,
)
SCORE_TAILS = Claim(
    name="score_tails",
    statement="The tails of a sample's two scores at the lower barrier are at most C / s\u00b2, "
    "at every s.",
    quantity=r"\max_s\ s^2 \max\left(\Pr[F \geq s],\ \Pr[G / \phi \geq s]\right)",
    bound=C,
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
P_MOMENT = Claim(
    name="upper_shift_moment",
    statement=f"The main part of the upper shift has a bounded moment. {_FROM_THE_PROOF}",
    quantity=r"\mathbb{E}\, \delta_P^{5/3}",
    bound=_P_MOMENT,
    source="Camacho 2014, proof of Lemma 3.3.14",
)
LARGE_SAMPLES = Claim(
    name="large_samples_shift",
    statement="The values of the sample whose score R is above \u03b2/4\u03c6 add little to the "
    f"mean of the upper shift's main part. {_FROM_THE_PROOF}",
    quantity=r"\mathbb{E}\, \delta_{P,2}",
    bound=_LARGE_SAMPLES,
    source="Camacho 2014, proof of Lemma 3.3.16",
)
P_MEAN = Claim(
    name="main_upper_shift",
    statement="Over all values of the sample, the main part of the upper shift has a mean that "
    f"tends to at most 1 + 4\u03b2 as the bound \u03c6 on the potential falls. {_FROM_THE_PROOF}",
    quantity=r"\mathbb{E}\, \delta_P",
    bound=_P_MEAN,
    source="Camacho 2014, proof of Proposition 3.3.12",
)
GAP_WEIGHTS = Claim(
    name="eigenvector_pieces",
    statement="The piece C of the sample along each eigenvector has mean norm 1, and the gaps to "
    "the upper barrier, times the bound \u03c6 on the potential, have reciprocals that add up to "
    "at most 1. Measured: the number of these that fail.",
    identity=r"\mathbb{E} \Vert C_i \Vert = 1, \quad \sum_i 1 / (\phi\, (u - \lambda_i)) \leq 1",
    source="Camacho 2014, Lemma 3.3.17",
)
