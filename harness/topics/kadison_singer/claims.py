"""What the Kadison-Singer proof says at each of its steps."""

import sympy

from harness.topics.sparsifiers.claims import TWICE_RAMANUJAN
from harness.verify.bounds import digits, epsilon
from harness.verify.checks import OWN_GUARANTEE, Claim

ENUMERATED_OUTCOMES = 64

# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    LARGEST_ROOT = (1 + sympy.sqrt(epsilon)) ** 2
    WALK_START = epsilon + sympy.sqrt(epsilon)
    WALK_SHIFT = 1 + sympy.sqrt(epsilon)
    BARRIER = epsilon / WALK_START
    PRECISION = sympy.Integer(10) ** -digits

IS_MIXED = Claim(
    name="mixed_polynomial",
    statement="The stored polynomial is the mixed characteristic polynomial of the stored "
    "instance, expanded again. Measured: the number of coefficients that differ.",
    identity=r"\mu(x) = \prod_i (1 - \partial_i)\, \det\left(xI + \sum_i z_i A_i\right)"
    r"\ \ \mathrm{at}\ \ z = 0",
    source="Camacho 2014, Definition 4.1.3",
)
EXPECTED_IS_MIXED = Claim(
    name="expected_equals_mixed",
    statement="The mean of the characteristic polynomials of all outcomes, enumerated, is the "
    "mixed characteristic polynomial. Measured: the number of coefficients that differ.",
    identity=r"\mathbb{E}\,\det\left(xI - \sum_i v_i v_i^*\right) = \mu[A_1, \ldots, A_m](x),"
    r"\quad A_i = \mathbb{E}\, v_i v_i^*",
    source="Camacho 2014, Theorem 4.1.4",
)
REAL_ROOTED = Claim(
    name="real_rooted",
    statement="Every root of the mixed characteristic polynomial is real. Measured: the number "
    "of roots that are not.",
    identity=r"\mu[A_1, \ldots, A_m](x) = 0 \ \Rightarrow\ x \in \mathbb{R}",
    source="Camacho 2014, Corollary 4.1.18",
)
ROOT_BOUND = Claim(
    name="largest_root",
    statement="If the matrices sum to the identity and no trace exceeds \u03b5, the largest root "
    "of their mixed characteristic polynomial is below the bound.",
    quantity=r"\mathrm{maxroot}\ \mu[A_1, \ldots, A_m]",
    bound=LARGEST_ROOT,
    source="Camacho 2014, Theorem 4.1.5",
)
BARRIER_BOUND = Claim(
    name="barrier_bound",
    statement="No barrier value, in any of the m directions at any step, exceeds the bound. The "
    "first step meets it exactly. The tolerance is one part in 10^p, at p digits of precision.",
    quantity=r"\max_{k,\, i}\ \Phi^i_{P_k}(x^k)",
    bound=BARRIER,
    source="Lecture Series 4 2025, proof of Theorem 2.13, by Camacho 2014, Lemma 4.2.7",
    evidence="numerical",
)
ABOVE_ROOTS = Claim(
    name="above_the_roots",
    statement="Each point of the walk is above the roots of its polynomial, which for a real "
    "stable polynomial means positive coefficients along the ray upwards. No tolerance is "
    "allowed. Measured: the number of points that are not.",
    identity=r"P_k(x^k + s\,\mathbf{1}) = \sum_j c_j s^j \ \ \mathrm{with\ every}\ \ c_j > 0",
    source="Camacho 2014, Corollary 4.2.6",
    evidence="numerical",
)
WALK_ERROR = Claim(
    name="walk_error",
    statement="The walk agrees to its p digits with what is known exactly: its two constants, "
    "its first barrier values, their sum at each step, and the mixed polynomial at its end.",
    quantity=r"\mathrm{largest\ relative\ error}",
    bound=PRECISION,
    source=OWN_GUARANTEE,
    evidence="numerical",
)
DESCENT_PATH = Claim(
    name="descent_path",
    statement="The descent fixes each vector once. Its first polynomial is the stored one, and its "
    f"last ones, with up to {ENUMERATED_OUTCOMES} outcomes below them, agree with enumeration. "
    "Measured: the number of faults.",
    identity=r"q_k(x) = \mathbb{E}\left[\det\left(xI - \sum_i v_i v_i^*\right) \mid "
    r"v_1, \ldots, v_k\right]",
    source="Camacho 2014, Definition 4.1.9",
)
NEVER_RISES = Claim(
    name="descent_never_rises",
    statement="The largest root never rises along the descent. Roots are compared exactly, ties "
    "included. Measured: the number of steps at which it rises.",
    identity=r"\mathrm{maxroot}\ q_{k+1} \leq \mathrm{maxroot}\ q_k",
    source="Camacho 2014, Lemma 4.1.10",
)
OUTCOME_NORM = Claim(
    name="outcome_norm",
    statement="The outcome at which the descent ends has a small norm, computed from its own "
    "characteristic polynomial.",
    quantity=r"\left\Vert \sum_i v_i v_i^* \right\Vert",
    bound=LARGEST_ROOT,
    source="Camacho 2014, Theorem 4.1.1",
)
IS_LAGUERRE = Claim(
    name="is_laguerre",
    statement="The polynomial p is monic of degree n and solves Laguerre's equation, as only "
    "(1 - cD)^k x^n does. Measured: the number of conditions and coefficients that fail.",
    identity=r"c\,x\,p'' + (c\,(k - n + 1) - x)\,p' + n\,p = 0",
    source="Laguerre's equation, for Camacho 2014, equation 1.5",
)
ROOT_RATIO = Claim(
    name="root_ratio",
    statement="The ratio of the extreme roots of (1 - D)^(dn) x^n is below its limit, which is "
    "the condition number that the barrier method guarantees with dn vectors.",
    quantity=r"\kappa_n = \frac{\mathrm{maxroot}}{\mathrm{minroot}}",
    relation="<",
    bound=TWICE_RAMANUJAN,
    source="barrierlab's own observation, on the limit in Srivastava 2010, Section 3.1.1",
)
RATIO_RISES = Claim(
    name="ratio_rises",
    statement="The ratio is nearer its limit than at the degree before, n'.",
    quantity=r"\kappa_n - \kappa_{n'}",
    relation=">",
    source="barrierlab's own observation",
)
