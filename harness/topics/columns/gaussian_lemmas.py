"""The means of norms of Gaussian matrices, and the mean error of the power scheme built on them.

Two of the lemmas give a mean exactly, and are tested from both sides. No finite sample can show
that the mean of an unbounded quantity is too low, as a rare huge value could make it up. So the
lower test caps each value, and its bound allows for the most that the cap can take off the mean.

Divided by its mean, each of the two quantities is a weighted average of copies of one variable Z: a
chi-square of one degree of freedom, or p - 1 over a chi-square of p + 1 degrees, which is the law
of each diagonal entry of an inverse Wishart matrix. By convexity the cap c takes off at most the
mean of max(Z - c, 0), which is a difference of two chi-square probabilities.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy
from scipy.special import chdtr, chdtrc

from harness.verify.bounds import k, n
from harness.verify.checks import Claim
from harness.verify.statistics import LeastMeanTest, MeanTest
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray

CAP = 6
oversampling, rounds, cap_loss = sympy.symbols("p q tau", nonnegative=True)
_E = sympy.exp(1, evaluate=False)
# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    _PSEUDOINVERSE_NORM = _E * sympy.sqrt(k + oversampling) / oversampling
    _ONE_PASS = 1 + sympy.sqrt(k / (oversampling - 1)) + _PSEUDOINVERSE_NORM * sympy.sqrt(n - k)
    SKETCH_ERROR = _ONE_PASS ** (1 / (2 * rounds + 1))

_GAUSSIAN = "G has k rows and k + p columns of independent standard normal entries."
_LOWER_LIMIT = "Measured: a lower confidence limit on the mean."
_CAPPED = (
    f"Each value is capped at {CAP}, which can take at most \u03c4 off the mean. Measured: an "
    "upper confidence limit on the mean."
)


def _equal_to_one(name: str, statement: str, quantity: str, source: str) -> tuple[Claim, Claim]:
    """The claims that a mean is no more than 1, and no less."""
    at_most = Claim(
        name=f"{name}_upper",
        statement=f"{statement} This checks that it is no more. {_GAUSSIAN} {_LOWER_LIMIT}",
        quantity=rf"\mathbb{{E}}\ {quantity}",
        bound=1,
        source=source,
        evidence="statistical",
    )
    at_least = replace(
        at_most,
        name=f"{name}_lower",
        statement=f"{statement} This checks that it is no less. {_GAUSSIAN} {_CAPPED}",
        quantity=rf"\mathbb{{E}}\ \min\left({CAP},\ {quantity}\right)",
        relation=">=",
        bound=1 - cap_loss,
    )
    return at_most, at_least


PRODUCT_FROBENIUS = _equal_to_one(
    "gaussian_frobenius",
    "For fixed X and Y, the mean squared Frobenius norm of X G Y is the product of theirs.",
    r"\Vert X G Y \Vert_F^2\ /\ (\Vert X \Vert_F^2 \Vert Y \Vert_F^2)",
    "Camacho 2014, Lemma 2.3.2",
)
PRODUCT_SPECTRAL = Claim(
    name="gaussian_spectral",
    statement="For fixed X and Y, the mean spectral norm of X G Y is bounded by their norms. "
    f"{_GAUSSIAN} {_LOWER_LIMIT}",
    quantity=r"\mathbb{E}\ \Vert X G Y \Vert\ /\ "
    r"(\Vert X \Vert \Vert Y \Vert_F + \Vert X \Vert_F \Vert Y \Vert)",
    bound=1,
    source="Camacho 2014, Lemma 2.3.2",
    evidence="statistical",
)
PSEUDOINVERSE_FROBENIUS = _equal_to_one(
    "inverse_frobenius",
    "The mean squared Frobenius norm of the pseudoinverse of G is k / (p - 1).",
    r"\Vert G^+ \Vert_F^2\, (p - 1)\ /\ k",
    "Camacho 2014, Lemma 2.3.3",
)
PSEUDOINVERSE_SPECTRAL = Claim(
    name="inverse_spectral",
    statement="The pseudoinverse of G has a small spectral norm on average. "
    f"{_GAUSSIAN} {_LOWER_LIMIT}",
    quantity=r"\mathbb{E}\ \Vert G^+ \Vert",
    bound=_PSEUDOINVERSE_NORM,
    source="Camacho 2014, Lemma 2.3.3",
    evidence="statistical",
)
FULL_RANK = Claim(
    name="gaussian_rank",
    statement=f"Every stored draw of G has rank k, exactly. {_GAUSSIAN} Measured: the number of "
    "draws that do not.",
    identity=r"\mathrm{rank}\ G = k",
    source="Camacho 2014, Lemma 2.3.6",
)
SKETCH_MEAN = Claim(
    name="sketch_mean",
    statement="Let Y be (A A*)^q A times a Gaussian matrix of k + p columns. The best "
    "approximation of rank k in the span of Y is nearly the best of all, and nearer with each "
    f"round q. The smaller side of A is n. {_LOWER_LIMIT}",
    quantity=r"\mathbb{E}\ \Vert A - \pi_{Y,k}(A) \Vert\ /\ \sigma_{k+1}",
    bound=SKETCH_ERROR,
    source="Camacho 2014, Lemma 2.3.7",
    evidence="statistical",
)


def product_cap_loss() -> float:
    """The mean of max(Z - CAP, 0), for a chi-square Z of one degree of freedom."""
    return float(chdtrc(3, CAP) - CAP * chdtrc(1, CAP))


def pseudoinverse_cap_loss(p: int) -> float:
    """The mean of max(Z - CAP, 0), where Z is p - 1 over a chi-square of p + 1 degrees."""
    threshold = (p - 1) / CAP
    return float(chdtr(p - 1, threshold) - CAP * chdtr(p + 1, threshold))


def _scaled_draws(factor: float, *claims: Claim) -> list[Corruption]:
    return [
        Corruption(
            description=f"the entries have the standard deviation {factor:g}",
            change=lambda w: replace(w, draws=factor * w.draws),
            violates=claim.name,
            experiment="low_rank",
            instance="gaussian_p4",
        )
        for claim in claims
    ]


def _with_a_repeated_row(witness: "GaussianDraws") -> "GaussianDraws":
    draws = witness.draws.copy()
    draws[0, 1] = draws[0, 0]
    return replace(witness, draws=draws)


@dataclass(frozen=True, eq=False, kw_only=True)
class GaussianDraws(Witness[dict[Claim, np.ndarray]]):
    """A stack of `draws` of G, and the X and Y on its `left` and `right`.

    The check gives the samples of each upper bound, divided by that bound.
    """

    kind = "gaussian_draws"
    corruptions = (
        *_scaled_draws(4, PRODUCT_FROBENIUS[0], PRODUCT_SPECTRAL, PSEUDOINVERSE_FROBENIUS[1]),
        *_scaled_draws(
            0.25, PRODUCT_FROBENIUS[1], PSEUDOINVERSE_FROBENIUS[0], PSEUDOINVERSE_SPECTRAL
        ),
        Corruption(
            description="one draw has a row twice",
            change=_with_a_repeated_row,
            violates=FULL_RANK.name,
            experiment="low_rank",
            instance="gaussian_p4",
        ),
    )

    draws: np.ndarray
    left: np.ndarray
    right: np.ndarray

    def check(self, findings: Findings) -> dict[Claim, np.ndarray]:
        name, (_, rank, width) = self.instance, self.draws.shape
        with findings.stage("finding the ranks"):
            deficient = sum(ExactArray.of(draw).embedded().rank() < rank for draw in self.draws)
        findings.checks.append(FULL_RANK.judge(name, deficient))
        if deficient:
            return {}
        p, values = width - rank, np.linalg.svd(self.draws, compute_uv=False)
        products = np.linalg.svd(self.left @ self.draws @ self.right, compute_uv=False)
        x, y = (np.linalg.svd(side, compute_uv=False) for side in (self.left, self.right))
        squares = (products**2).sum(axis=1) / ((x @ x) * (y @ y))
        norms = products[:, 0] / (x[0] * np.linalg.norm(y) + y[0] * np.linalg.norm(x))
        inverse_squares = (values**-2).sum(axis=1) * (p - 1) / rank
        upper = [
            MeanTest(PRODUCT_FROBENIUS[0], name, squares),
            MeanTest(PRODUCT_SPECTRAL, name, norms),
            MeanTest(PSEUDOINVERSE_FROBENIUS[0], name, inverse_squares),
            MeanTest(PSEUDOINVERSE_SPECTRAL, name, 1 / values[:, -1], {k: rank, oversampling: p}),
        ]
        lower = [
            LeastMeanTest(claim, name, np.minimum(samples, CAP), {cap_loss: loss}, ceiling=CAP)
            for claim, samples, loss in (
                (PRODUCT_FROBENIUS[1], squares, product_cap_loss()),
                (PSEUDOINVERSE_FROBENIUS[1], inverse_squares, pseudoinverse_cap_loss(p)),
            )
        ]
        findings.tests += [*upper, *lower]
        return {test.claim: test.samples / test.bound for test in upper}


@dataclass(frozen=True, eq=False, kw_only=True)
class SketchTrials(Witness[float]):
    """Each trial's error, and the matrix's `norm`, over its singular value k + 1.

    `side` is the matrix's smaller dimension. The check gives the lemma's bound.
    """

    kind = "sketch_trials"
    corruptions = (
        Corruption(
            description="every error is as large as the matrix",
            change=lambda w: replace(w, errors=np.full_like(w.errors, w.norm)),
            violates=SKETCH_MEAN.name,
            experiment="low_rank",
            instance="flat_tail_p4_q0",
        ),
    )

    k: int
    oversampling: int
    rounds: int
    side: int
    errors: np.ndarray
    norm: float

    def check(self, findings: Findings) -> float:
        values = {k: self.k, oversampling: self.oversampling, rounds: self.rounds, n: self.side}
        test = MeanTest(
            SKETCH_MEAN, self.instance, self.errors, values, Fraction(self.norm), ceiling=self.norm
        )
        findings.tests.append(test)
        return test.bound
