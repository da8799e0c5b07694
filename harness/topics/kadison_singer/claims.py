"""What the Kadison-Singer proof says at each of its steps."""

import sympy

from harness.topics.sparsifiers.claims import TWICE_RAMANUJAN
from harness.verify.bounds import epsilon
from harness.verify.checks import Claim

ENUMERATED_OUTCOMES = 64
MAX_OUTCOMES = 4_096

# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    LARGEST_ROOT = (1 + sympy.sqrt(epsilon)) ** 2
    WALK_START = epsilon + sympy.sqrt(epsilon)
    BARRIER = epsilon / WALK_START

IS_MIXED = Claim(
    name="mixed_polynomial",
    statement="The stored polynomial is the mixed characteristic polynomial \u03bc, as the checker "
    "computes it from the instance. Measured: the number of coefficients that differ.",
    identity=r"\mu(x) = \prod_i (1 - \partial_i)\, \det\left(xI + \sum_i z_i A_i\right)"
    r"\ \ \mathrm{at}\ \ z = 0",
    source="Camacho 2014, Definition 4.1.3",
)
EXPECTED_IS_MIXED = Claim(
    name="expected_equals_mixed",
    statement=f"On instances with up to {MAX_OUTCOMES:,} outcomes, the mean of all their "
    "characteristic polynomials, enumerated, is the mixed characteristic polynomial. "
    "Measured: the number of coefficients that differ.",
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
    "of their mixed characteristic polynomial is below the bound. For a table that is too large "
    "for the whole polynomial, the root is enclosed from the leading coefficients. That proof "
    "rests on the theorem that every root is real, which is then not checked.",
    quantity=r"\mathrm{maxroot}\ \mu[A_1, \ldots, A_m]",
    bound=LARGEST_ROOT,
    source="Camacho 2014, Theorem 4.1.5",
)
BARRIER_BOUND = Claim(
    name="barrier_bound",
    statement="The barrier walk builds \u03bc from a determinant in m variables, one variable at a "
    "time, and keeps a point above the roots. A barrier value is the derivative of the "
    "polynomial's logarithm at that point, in one variable. None exceeds the bound, at any step. "
    "The start meets it with equality, which is decided exactly.",
    quantity=r"\max_{k,\, i}\ \Phi^i_{P_k}(x^k)",
    bound=BARRIER,
    source="Lecture Series 4 2025, proof of Theorem 2.13, by Camacho 2014, Lemma 4.2.7",
)
BARRIER_NEVER_RISES = Claim(
    name="barrier_never_rises",
    statement="At each step and in each direction, the barrier value does not rise. Ties are "
    "decided exactly. Measured: the number of the m\u00b2 comparisons in which it does.",
    identity=r"\Phi^i_{P_{k+1}}(x^{k+1}) \leq \Phi^i_{P_k}(x^k)",
    source="Camacho 2014, Lemma 4.2.7",
)
ABOVE_ROOTS = Claim(
    name="above_the_roots",
    statement="Each point of the walk is above the roots of its polynomial, which for a real "
    "stable polynomial means positive coefficients along the ray upwards. Measured: the number of "
    "points that are not.",
    identity=r"P_k(x^k + s\,\mathbf{1}) = \sum_j c_j s^j \ \ \mathrm{with\ every}\ \ c_j > 0",
    source="Camacho 2014, Corollary 4.2.6",
)
WALK_ERROR = Claim(
    name="walk_error",
    statement="The walk starts from the largest trace and ends at the mixed polynomial, and at "
    "each step its barrier values add up to the relative slope along the ray. Measured: the number "
    "of these exact identities that fail.",
    identity=r"P_m(x\,\mathbf{1}) = \mu(x), \quad \sum_i \Phi^i_{P_k}(x^k) = c_1 / c_0",
    source="Camacho 2014, Lemma 4.2.1",
)
COMMON_INTERLACING = Claim(
    name="common_interlacing",
    statement="The descent fixes the random vectors one by one, and each value of the next vector "
    "gives a child polynomial. At every step the children have only real roots, and a common "
    "interlacing. Roots are compared exactly. Measured: the number of steps at which this fails.",
    identity=r"\max_t\ \lambda_j(q_{k,t}) \leq \min_t\ \lambda_{j+1}(q_{k,t})",
    source="Camacho 2014, Proposition 4.1.2",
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
