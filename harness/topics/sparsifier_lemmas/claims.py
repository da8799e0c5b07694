"""Facts of linear algebra, the lemmas on one barrier step, and those on sampling and sketching."""

from dataclasses import replace

import sympy

from harness.verify.bounds import epsilon, n
from harness.verify.checks import Claim, Tolerance

DRAWS, CEILING = sympy.symbols("q M", positive=True)
LIGHTEST, HEAVIEST = sympy.symbols("w_min w_max", positive=True)

# Unevaluated, so that they print as the paper writes them.
with sympy.evaluate(False):
    _TAIL = n * sympy.exp(-(DRAWS * epsilon**2 / (4 * CEILING)))
    _ACCURACY = (
        epsilon / 3 * sympy.sqrt(2 * (1 - epsilon) * LIGHTEST / ((1 + epsilon) * n**3 * HEAVIEST))
    )
    _SKETCH_RANGE = (1 - epsilon) ** 2, (1 + epsilon) ** 2

# A greedy run may choose other terms on another machine.
_GREEDY, _ANY_MACHINE = Tolerance(elsewhere=0.5), Tolerance(elsewhere=Tolerance.ANY)
_WRONG_ENTRIES = "Measured: the number of entries in which the two sides differ."

SHERMAN_MORRISON = Claim(
    name="sherman_morrison",
    statement=f"An update of rank one changes the inverse by rank one. {_WRONG_ENTRIES}",
    identity=r"(A + w v^T)^{-1} = A^{-1} - \frac{A^{-1} w v^T A^{-1}}{1 + v^T A^{-1} w}",
    source="Srivastava 2010, Lemma 2.1",
)
WOODBURY = Claim(
    name="woodbury",
    statement=f"An update of rank k changes the inverse by rank k. {_WRONG_ENTRIES}",
    identity=r"(A + U V)^{-1} = A^{-1} - A^{-1} U (I + V A^{-1} U)^{-1} V A^{-1}",
    source="Camacho 2014, Lemma 1.2.3",
)
DETERMINANT = Claim(
    name="determinant_lemma",
    statement="An update of rank one multiplies the determinant by a simple factor. Measured: 1 if "
    "the two sides differ.",
    identity=r"\det(A + w v^T) = \det(A)\,(1 + v^T A^{-1} w)",
    source="Srivastava 2010, Lemma 2.2",
)
SPECTRAL_SUM = Claim(
    name="spectral_sum",
    statement="A semidefinite matrix is a sum of as many outer products as its rank, with no "
    "negative weight. Measured: the largest error over the largest entry. The bound is the "
    "tolerance.",
    identity=r"A = \sum_i \lambda_i u_i u_i^T",
    bound=sympy.Rational(1, 10**10),
    source="Srivastava 2010, Answer 1.4",
    evidence="numerical",
)
INDEPENDENT_COLUMNS = Claim(
    name="independent_columns",
    statement="On a maximal set S of independent columns, a matrix B is one-to-one and has its "
    "whole image. Measured: the number of the two equations that fail.",
    identity=r"|S| = \mathrm{rank}\, B_S = \mathrm{rank}\, B",
    source="Srivastava 2010, Fact 1.7",
)
LARGE_EIGENSPACE = Claim(
    name="large_eigenspace",
    statement="At least tr A / (2 \u2016A\u2016) eigenvalues of a semidefinite n by n matrix A are "
    "above half of their mean. E is the span of that many leading eigenvectors.",
    quantity=r"\min_{x \in E} \frac{x^T A x}{x^T x} \cdot \frac{n}{\mathrm{tr}\, A}",
    relation=">",
    bound=0.5,
    source="Srivastava 2010, Answer 1.9",
)

_STEP = "At each step q, A is the sum so far."
ISOTROPIC_TRACE = Claim(
    name="isotropic_trace",
    statement="If the terms add up to the identity, their scores under a matrix M add up to its "
    "trace. M is each barrier's score matrix at each step. Measured: the number that break this.",
    identity=r"\sum_i v_i^T M v_i = \mathrm{tr}\, M",
    source="Spielman 2015, Lemma 18.3.2",
)
UPPER_SCORES = Claim(
    name="upper_scores_sum",
    statement="A term's upper score U is one over the largest weight that the upper barrier u "
    "allows it. The sum of these scores is bounded by the barrier's shift \u03b4 and its potential "
    f"\u03a6 = tr (u - A)^-1. {_STEP}",
    quantity=r"\max_q\ \sum_i U(v_i) - 1/\delta_U - \Phi^u(A)",
    source="Spielman 2015, Lemma 18.7.1",
    tolerance=_GREEDY,
)
LOWER_SCORES = Claim(
    name="lower_scores_sum",
    statement="A term's lower score L is one over the least weight that the lower barrier l "
    "needs of it. The sum of these scores is bounded below by the barrier's shift \u03b4 and its "
    f"potential \u03a6 = tr (A - l)^-1. {_STEP}",
    quantity=r"\min_q\ \sum_i L(v_i) - 1/\delta_L + \Phi_\ell(A)",
    relation=">=",
    source="Srivastava 2010, Claim 3.7",
    tolerance=_GREEDY,
)
LOWER_GROWTH = Claim(
    name="lower_potential_growth",
    statement="Moving the lower barrier by less than one over its potential raises that potential "
    f"by a bounded amount. {_STEP}",
    quantity=r"\max_q\ \Phi_{\ell + \delta}(A) - \frac{1}{1/\Phi_\ell(A) - \delta}",
    source="Spielman 2015, Claim 18.5.1",
    tolerance=_ANY_MACHINE,
)
ALLOWED_WEIGHT = Claim(
    name="weight_between_scores",
    statement="Each step adds a term v at a weight t that both of its scores allow. Measured: the "
    "number of steps that break this.",
    identity=r"U(v) \leq 1/t \leq L(v)",
    source="Srivastava 2010, Lemma 3.6",
)
UPPER_SHIFT = Claim(
    name="upper_shift",
    statement="After a term is added at a weight t \u2264 1/U and the upper barrier moves, every "
    f"eigenvalue is below the barrier and its potential has not risen. {_STEP}",
    quantity=r"\max_q\ \Phi^{u + \delta_U}(A + t v v^T)\ /\ \Phi^u(A)",
    bound=1,
    source="Srivastava 2010, Lemma 3.4",
    tolerance=_GREEDY,
)
LOWER_SHIFT = replace(
    UPPER_SHIFT,
    name="lower_shift",
    statement="After a term is added at a weight t \u2265 1/L and the lower barrier moves, every "
    f"eigenvalue is above the barrier and its potential has not risen. {_STEP}",
    quantity=r"\max_q\ \Phi_{\ell + \delta_L}(A + t v v^T)\ /\ \Phi_\ell(A)",
    source="Srivastava 2010, Lemma 3.5",
)

_BINOMIAL = "Measured: the exact binomial lower limit on the probability."
_MEAN_IS_NEAR = (
    "The mean of q independent semidefinite n by n matrices, each of mean I and of norm at most M, "
    "is seldom far from I."
)
SAMPLING_TAIL = Claim(
    name="sampling_tail",
    statement=f"{_MEAN_IS_NEAR} {_BINOMIAL}",
    quantity=r"\Pr\left[\Vert \frac{1}{q} \sum_i Y_i - I \Vert > \varepsilon\right]",
    bound=_TAIL,
    source="Srivastava 2010, Theorem 3.8",
    evidence="statistical",
    tolerance=_ANY_MACHINE,
)
EXACT_TAIL = replace(
    SAMPLING_TAIL,
    name="exact_sampling_tail",
    statement=f"{_MEAN_IS_NEAR} Here each is n times a random coordinate's outer product, so the "
    "probability is a multinomial one, which is computed exactly.",
    evidence="proved",
    tolerance=Tolerance(),
)
PROJECTION = Claim(
    name="johnson_lindenstrauss",
    statement="A matrix Q of random signs, with 24 log n / \u03b5\u00b2 rows and columns of length "
    f"1, nearly always keeps the squared distances between n points. {_BINOMIAL}",
    quantity=r"\Pr\left[\max_{i,j} \left|\frac{\Vert Q v_i - Q v_j \Vert^2}"
    r"{\Vert v_i - v_j \Vert^2} - 1\right| > \varepsilon\right]",
    bound=1 / n,
    source="Srivastava 2010, Lemma 4.5",
    evidence="statistical",
)

_SKETCH = (
    "Each row of a sketch Z solves a Laplacian system, and the squared distances between its "
    "columns are within 1 \u00b1 \u03b5 of the resistances R."
)
_INEXACT_RATIO = r"\Vert \tilde{Z} (\chi_u - \chi_v) \Vert^2\ /\ R_{uv}"
SOLVER_ACCURACY = Claim(
    name="solver_accuracy",
    statement="Each row of a resistance sketch is solved for, in the Laplacian's energy norm, as "
    "accurately as Lemma 4.7 asks on n vertices. The solver is barrierlab's, and its running time "
    "is not checked.",
    quantity=r"\max_i \Vert z_i - \tilde{z}_i \Vert_L\ /\ \Vert z_i \Vert_L",
    bound=_ACCURACY,
    source="Srivastava 2010, Theorem 4.6",
    tolerance=_ANY_MACHINE,
)
SKETCH_DRIFT = Claim(
    name="sketch_drift",
    statement=f"{_SKETCH} The solver's errors change each distance only slightly.",
    quantity=r"\max_{u,v} \left|\frac{\Vert \tilde{Z} (\chi_u - \chi_v) \Vert}"
    r"{\Vert Z (\chi_u - \chi_v) \Vert} - 1\right|",
    bound=epsilon / 3,
    source="Srivastava 2010, proof of Lemma 4.7",
    tolerance=_ANY_MACHINE,
)
INEXACT_LOWER = Claim(
    name="inexact_sketch_lower",
    statement=f"{_SKETCH} With the solver's errors, no estimate is much too small.",
    quantity=r"\min_{u,v} " + _INEXACT_RATIO,
    relation=">=",
    bound=_SKETCH_RANGE[0],
    source="Srivastava 2010, Lemma 4.7",
    tolerance=Tolerance(elsewhere=0.05),
)
INEXACT_UPPER = replace(
    INEXACT_LOWER,
    name="inexact_sketch_upper",
    statement=f"{_SKETCH} With the solver's errors, no estimate is much too large.",
    quantity=r"\max_{u,v} " + _INEXACT_RATIO,
    relation="<=",
    bound=_SKETCH_RANGE[1],
)
