"""What each sparsification theorem promises, and what is claimed of expanders and resistances."""

from dataclasses import dataclass, replace
from typing import Any

import sympy

from harness.verify.bounds import alpha, d, ell, epsilon, k, kappa, n, r
from harness.verify.checks import OWN_GUARANTEE, Claim, Tolerance

# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    TWICE_RAMANUJAN = sympy.Add(d, 1, 2 * sympy.sqrt(d)) / sympy.Add(d, 1, -2 * sympy.sqrt(d))
    _BSS_TERMS, _SIMPLE_TERMS = sympy.ceiling(d * n), 6 * n
    _EPSILON_BOUNDS = sympy.ceiling(n / epsilon**2), (1 - epsilon) ** 2, (1 + epsilon) ** 2
    _EQUAL_BOUNDS = _BSS_TERMS, (1 - epsilon) ** 2, (1 - epsilon) ** 2 * TWICE_RAMANUJAN
    _DUAL_BOUNDS = r, (1 - sympy.sqrt(k / r)) ** 2, (1 + sympy.sqrt(ell / r)) ** 2
    _PSD_BOUNDS = sympy.ceiling(4 * n / epsilon**2), 1 - epsilon, 1 + epsilon
    _SAMPLES = sympy.ceiling(8 * alpha * n * sympy.log(n) / epsilon**2)
    # From here on, d is a vertex's degree and n the number of vertices.
    _RAMANUJAN_RADIUS = 2 * sympy.sqrt(d - 1)
    RAMANUJAN_RATIO = (d + _RAMANUJAN_RADIUS) / (d - _RAMANUJAN_RADIUS)
    _MIXING = (kappa - 1) / 2
    _spread = (1 + kappa) * sympy.sqrt(d)
    _TEST_VECTOR_RATIO = ((_spread + 2) / (_spread - 2)) * (
        (2 * n - (1 + sympy.sqrt(d)) ** 2) / (2 * n - (1 - sympy.sqrt(d)) ** 2)
    )
    _LEAST_RESISTANCE = 2 / n
    _ITERATIONS = sympy.sqrt(kappa) / 2 * sympy.log(2 / epsilon)

ROUNDING = sympy.Rational(1, 10**8)
# About twice the spread that four of OpenBLAS's kernels show.
_SUMS, _COUNTS, _EIGENVALUES = (Tolerance(elsewhere=share) for share in (0.05, 0.15, 0.5))
_RANK = "Here n is the rank: for a graph, its vertices less its components."


@dataclass(frozen=True)
class Theorem:
    """A number of terms, and for most theorems a bound on each end of the spectrum.

    With `has_one_weight` every kept term has the same weight, and the bounds are only a target.
    """

    terms: Claim
    lower: Claim | None = None
    upper: Claim | None = None
    has_one_weight: bool = False


def _terms(name: str, source: str, bound: Any, ranks: str, tolerance: Tolerance) -> Claim:
    return Claim(
        name=f"{name}_terms",
        statement=f"Few terms keep a weight. {ranks}",
        quantity=r"\#\{i : s_i \neq 0\}",
        bound=bound,
        source=source,
        tolerance=tolerance,
    )


def _theorem(
    name: str,
    source: str,
    bounds: tuple[Any, Any, Any],
    tolerance: Tolerance,
    ranks: str = _RANK,
    families: str = "AA",
) -> Theorem:
    """`families` has the letters of the lower family and of the upper one."""
    relative = "Relative to the whole sum on its range, the weighted sum's {} eigenvalue is {}."
    lower = Claim(
        name=f"{name}_lower",
        statement=relative.format("least", "at least the bound"),
        quantity=rf"\lambda_{{\min}}\left(\sum_i s_i {families[0]}_i\right)",
        relation=">=",
        bound=bounds[1],
        source=source,
        tolerance=tolerance,
    )
    upper = Claim(
        name=f"{name}_upper",
        statement=relative.format("largest", "at most the bound"),
        quantity=rf"\lambda_{{\max}}\left(\sum_i s_i {families[1]}_i\right)",
        bound=bounds[2],
        source=source,
        tolerance=tolerance,
    )
    return Theorem(_terms(name, source, bounds[0], ranks, tolerance), lower, upper)


_BSS = _theorem(
    "bss", "Srivastava 2010, Theorem 3.2", (_BSS_TERMS, 1, TWICE_RAMANUJAN), _EIGENVALUES
)
_EQUAL = _theorem("equal", OWN_GUARANTEE, _EQUAL_BOUNDS, _EIGENVALUES)
_EQUAL_SYMBOLS = "If an accuracy \u03b5 was asked for, d is 1/\u03b5\u00b2. Otherwise \u03b5 is 0."
_OUR_CONSTANT = "with barrierlab's constant in the count"
THEOREMS = {
    # The weights are scaled to bring the least eigenvalue to 1, on any machine.
    "bss": Theorem(
        replace(_BSS.terms, tolerance=_COUNTS),
        _BSS.lower and replace(_BSS.lower, tolerance=Tolerance()),
        _BSS.upper,
    ),
    "epsilon": _theorem("epsilon", "Srivastava 2010, Theorem 3.1", _EPSILON_BOUNDS, _EIGENVALUES),
    "simple": _theorem(
        "simple", "Spielman 2015, Sections 18.3 and 18.7", (_SIMPLE_TERMS, 1, 13), _EIGENVALUES
    ),
    "equal": Theorem(
        replace(_EQUAL.terms, tolerance=Tolerance()),
        _EQUAL.lower
        and replace(_EQUAL.lower, statement=f"{_EQUAL.lower.statement} {_EQUAL_SYMBOLS}"),
        _EQUAL.upper
        and replace(
            _EQUAL.upper,
            statement="At one weight, the largest eigenvalue is within the bound that unequal "
            "weights are sure to meet. No theorem promises this, and uneven leverages can make it "
            f"impossible. {_EQUAL_SYMBOLS}",
            source="barrierlab's own target",
        ),
        has_one_weight=True,
    ),
    "dual_set": _theorem(
        "dual_set",
        "Camacho 2014, Corollary 2.2.9",
        _DUAL_BOUNDS,
        _EIGENVALUES,
        "The lower family D has rank k, and the upper family C has rank \u2113.",
        "DC",
    ),
    "psd": _theorem(
        "psd",
        f"Camacho 2014, Corollary 1.2.8, {_OUR_CONSTANT}",
        _PSD_BOUNDS,
        _SUMS,
        "Here n is the larger rank of the two families' sums. With one family, D and C are equal.",
        "DC",
    ),
    "costs": _theorem(
        "costs",
        f"Camacho 2014, Proposition 1.3.2, {_OUR_CONSTANT}",
        _PSD_BOUNDS,
        _SUMS,
        "Here n is the graph's rank plus the totals kept.",
    ),
    "hypergraph": _theorem(
        "hypergraph", f"Camacho 2014, Proposition 1.3.5, {_OUR_CONSTANT}", _PSD_BOUNDS, _SUMS
    ),
    "sampling": _theorem(
        "sampling",
        "Srivastava 2010, Theorem 3.9, and its proof for sketched leverages",
        (_SAMPLES, *_PSD_BOUNDS[1:]),
        _COUNTS,
        "Here n is the rank, and \u03b1 is 1 for exact leverages and 3 for sketched ones.",
    ),
    "budget": Theorem(_terms("budget", OWN_GUARANTEE, _BSS_TERMS, _RANK, _COUNTS)),
}

VALID_WEIGHTS = Claim(
    name="valid_weights",
    statement="Every weight is finite and not negative, and belongs to one term of the input: no "
    "edge is new or listed twice. Measured: the number that break this.",
    identity=r"0 \leq s_i < \infty",
    source="Srivastava 2010, Theorem 3.1",
)
ONE_WEIGHT = Claim(
    name="one_weight",
    statement="Every kept term is multiplied by the same number \u03b2. An edge's new weight is "
    "\u03b2 times its old one, rounded to a float. Measured: the number of terms that break this.",
    identity=r"s_i \in \{0, \beta\}",
    source="the sparsifier sought in Srivastava 2010, Chapter 7, and Spielman 2015, Section 18.8",
)
CONNECTED = Claim(
    name="keeps_connections",
    statement="Vertices that the graph connects stay connected. Measured: the number of "
    "components gained.",
    identity=r"\ker L_H = \ker L_G",
    source="a consequence of Srivastava 2010, Theorem 4.1",
)
_KAPPA = (
    "Here \u03ba is the sparsifier's measured condition number, or the theorem's if that is less."
)
_ON_A_SPAN = "the span of stored vectors that approximate both graphs'"
_ANY_MACHINE = Tolerance(here=1e-3, elsewhere=Tolerance.ANY)
CUTS = Claim(
    name="cuts_kept",
    statement="From the graph G to its sparsifier H, the weights of all cuts change by factors "
    "that are within \u03ba of each other. Up to 64 cuts are tried: single vertices, including "
    "those whose degrees change most; cuts along G's lowest eigenvectors; and random sets. "
    + _KAPPA,
    quantity=r"\max_S \frac{w_H(\partial S)}{w_G(\partial S)}\ /\ "
    r"\min_S \frac{w_H(\partial S)}{w_G(\partial S)}",
    bound=kappa,
    source="Camacho 2014, Definition 1.1.2",
    tolerance=Tolerance(here=0.2, elsewhere=Tolerance.ANY),
)
EIGENVALUES = Claim(
    name="eigenvalues_kept",
    statement="The Laplacians' eigenvalues, in order, keep their ratios within \u03ba. Above 1,000 "
    f"vertices these are the lowest eight, estimated on {_ON_A_SPAN} eigenvectors. {_KAPPA} The "
    "relative tolerance is 1e-4.",
    quantity=r"\max_i \frac{\lambda_i(H)}{\lambda_i(G)}\ /\ "
    r"\min_i \frac{\lambda_i(H)}{\lambda_i(G)}",
    bound=kappa,
    source="Srivastava 2010, introduction to Chapter 4",
    evidence="numerical",
    tolerance=_ANY_MACHINE,
)
RESISTANCES = Claim(
    name="resistances_kept",
    statement="Effective resistances keep their ratios within \u03ba, on random edges and pairs. "
    f"Above 1,000 vertices they are computed on {_ON_A_SPAN} potentials. {_KAPPA} The relative "
    "tolerance is 1e-4.",
    quantity=r"\max_{u,v} \frac{R_H(u, v)}{R_G(u, v)}\ /\ \min_{u,v} \frac{R_H(u, v)}{R_G(u, v)}",
    bound=kappa,
    source="a consequence of Srivastava 2010, Theorem 4.1 and Section 4.2.1",
    evidence="numerical",
    tolerance=_ANY_MACHINE,
)
ITERATIONS = Claim(
    name="cg_iterations",
    statement="Conjugate gradients on G, preconditioned by H, need few iterations. The count is "
    "the run's record, and \u03b5 is the stored iterate's relative error in the energy norm. "
    + _KAPPA,
    quantity=r"\mathrm{iterations}",
    bound=_ITERATIONS,
    source="the Chebyshev bound for conjugate gradients",
    evidence="numerical",
    tolerance=Tolerance(elsewhere=0.5),
)
IS_PROVED = Claim(
    name="kappa_is_proved",
    statement="The sparse factor fits in the default memory, so kappa is proved and no estimate.",
    identity=r"\mathrm{evidence} = \mathrm{proved}",
    source="barrierlab's own target",
)
TOTALS = Claim(
    name="totals_kept",
    statement="Each cost's total, and the weight of each colour class, changes little.",
    quantity=r"\max_c \left|\frac{\sum_e w_H(e)\, c(e)}{\sum_e w_G(e)\, c(e)} - 1\right|",
    bound=epsilon,
    source="Camacho 2014, Proposition 1.3.2 and Corollary 1.3.3",
    tolerance=Tolerance(elsewhere=Tolerance.ANY),
)
ENCLOSED = Claim(
    name="barriers_enclose",
    statement="At every step q, every eigenvalue of the sum so far is between the lower barrier "
    "and the upper one. No tolerance is allowed.",
    quantity=r"\min_q\ \min(\lambda_{\min} - \ell_q,\ u_q - \lambda_{\max})",
    relation=">",
    source="Srivastava 2010, Lemma 3.6",
    evidence="numerical",
    tolerance=_EIGENVALUES,
)
POTENTIALS = Claim(
    name="potentials_never_rise",
    statement="The potentials tr (u - A)^-1 and tr (A - l)^-1 measure how near the sum A is to its "
    "barriers u and l. Neither rises at any step. The bound is the tolerance for rounding.",
    quantity=r"\max_q\ \Phi_{q+1} / \Phi_q - 1",
    bound=ROUNDING,
    source="Srivastava 2010, Lemma 3.6",
    evidence="numerical",
    tolerance=_EIGENVALUES,
)
AVERAGING = Claim(
    name="scores_average",
    statement="A term's upper score U and lower score L limit the weights t at which it keeps both "
    "potentials from rising: U \u2264 1/t \u2264 L. At every step the upper scores add up to no "
    "more than the lower ones, so some term has such a weight.",
    quantity=r"\max_q\ \sum_i U(v_i)\ /\ \sum_i L(v_i)",
    bound=1,
    source="Srivastava 2010, Lemma 3.6",
    tolerance=_SUMS,
)
RECORDED = Claim(
    name="history_error",
    statement="The recorded eigenvalues and potentials are those of the recorded steps, up to the "
    "tolerance.",
    quantity=r"\mathrm{largest\ relative\ error}",
    bound=ROUNDING,
    source=OWN_GUARANTEE,
    evidence="numerical",
)
IS_REGULAR = Claim(
    name="is_regular",
    statement="The graph is simple and unweighted, and every vertex has degree d. Measured: the "
    "number of vertices and edges that break this.",
    identity=r"\deg v = d",
    source="Camacho 2014, Definition 1.1.5",
)
RAMANUJAN = Claim(
    name="ramanujan_spectrum",
    statement="Apart from d itself, the adjacency eigenvalues are small.",
    quantity=r"\max_{i > 1} |\lambda_i|",
    bound=_RAMANUJAN_RADIUS,
    source="Camacho 2014, Definition 1.1.5",
)
MIXING = Claim(
    name="expander_mixing",
    statement="If H is between K_n and \u03ba K_n, the weight between disjoint sets is nearly "
    "proportional to their sizes. It is computed exactly on random sets and on the worst that the "
    "extreme eigenvectors suggest.",
    quantity=r"\max_{S, T} \frac{|w(S, T) - |S||T|(\kappa + 1)/2|}{n \sqrt{|S||T|}}",
    bound=_MIXING,
    source="Srivastava 2010, Lemma 4.2",
    tolerance=_EIGENVALUES,
)
_TEST_RATIO = r"\frac{y^T L_H y\ /\ y^T y}{x^T L_H x\ /\ x^T x}"
TEST_VECTORS_FAR = Claim(
    name="test_vectors_apart",
    statement="At a vertex of least degree d, let x and y be 1 there and plus or minus 1/\u221ad "
    "on its neighbours, less their means. Their Rayleigh quotients are far apart, so \u03ba is at "
    "least about 1 + 2/\u221ad. The bound is the proof's own, with no asymptotics.",
    quantity=_TEST_RATIO,
    relation=">=",
    bound=_TEST_VECTOR_RATIO,
    source="Srivastava 2010, proof of Proposition 4.3",
    tolerance=_COUNTS,
)
TEST_VECTORS_WITHIN = Claim(
    name="test_vectors_within",
    statement="The Rayleigh quotients of the two test vectors x and y are no further apart than "
    "the proved \u03ba allows.",
    quantity=_TEST_RATIO,
    bound=kappa,
    source="Srivastava 2010, proof of Proposition 4.3",
    tolerance=_COUNTS,
)
FOSTER = Claim(
    name="foster_sum",
    statement="An edge's leverage is its weight times its resistance. The leverages add up to the "
    "rank, which is the vertices less the components. The bound is the tolerance.",
    quantity=r"\left|\frac{1}{\mathrm{rank}} \sum_e w_e R_e - 1\right|",
    bound=ROUNDING,
    source="Srivastava 2010, proof of Theorem 3.9",
    evidence="numerical",
)
WEIGHTED_FOSTER = Claim(
    name="resistance_trace",
    statement="For any other weights c on the edges, the weighted sum of the resistances is a "
    "trace of the two Laplacians. The weights are random, and scaled so that every edge's "
    "resistance counts about equally. The bound is the tolerance.",
    quantity=r"\left|\sum_e c_e R_e\ /\ \mathrm{tr}\, L^+ L_c - 1\right|",
    bound=ROUNDING,
    source="the definition in Srivastava 2010, Section 4.2.1",
    evidence="numerical",
)
KNOWN_VALUES = Claim(
    name="resistance_error",
    statement="The resistances of all pairs agree with the exact inverse of the grounded "
    "Laplacian, and are infinite across components. The bound is the tolerance.",
    quantity=r"\max_{u,v} |R_{uv} / R^{\mathrm{known}}_{uv} - 1|",
    bound=ROUNDING,
    source="the definition in Srivastava 2010, Section 4.2.1",
    evidence="numerical",
)
NOT_TOO_SMALL = Claim(
    name="least_resistance",
    statement="No edge's resistance is below that of a complete graph with the largest weight, "
    "which meets the bound exactly. The relative tolerance is 1e-8.",
    quantity=r"w_{\max} \min_e R_e",
    relation=">=",
    bound=_LEAST_RESISTANCE,
    source="Srivastava 2010, Proposition 4.8",
    evidence="numerical",
)
SKETCH = Claim(
    name="sketch_accuracy",
    statement="A sketch of 24 log n / \u03b5\u00b2 projections has all resistances within 1 \u00b1 "
    "\u03b5, nearly always. Measured: the exact binomial lower limit on the probability.",
    quantity=r"\Pr[\max_{u,v} |\tilde{R}_{uv} / R_{uv} - 1| > \varepsilon]",
    bound=1 / n,
    source="Srivastava 2010, Theorem 4.4",
    evidence="statistical",
)
SAMPLING_SUCCEEDS = Claim(
    name="sampling_succeeds",
    statement="A sample of 8 n log n / \u03b5\u00b2 terms, drawn in proportion to their "
    "leverages, is within 1 \u00b1 \u03b5 of the whole sum at least half the time. If each "
    "probability may be too small by a factor \u03b1, then \u03b1\u00b2 times as many draws "
    "suffice. The source has terms of rank one; others are held to the same count. Measured: the "
    "exact binomial lower limit on the probability of failure.",
    quantity=r"\Pr[\Vert \sum_i s_i A_i - I \Vert > \varepsilon]",
    bound=0.5,
    source="Srivastava 2010, Theorem 3.9 and Corollary 3.10",
    evidence="statistical",
    tolerance=_COUNTS,
)
