"""What is claimed of a few columns of a matrix: that they span it, or are well invertible."""

from dataclasses import replace
from fractions import Fraction

import sympy

from harness.verify import bounds
from harness.verify.bounds import B, alpha, epsilon, eta, frobenius, k, n, phi, r, rho
from harness.verify.checks import OWN_GUARANTEE, Claim, Tolerance

# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    # r of n columns for rank k, of a matrix of rank rho.
    _dual_lower = 1 - sympy.sqrt(k / r)
    COLUMNS_SVD = sympy.sqrt(1 + ((1 + sympy.sqrt((rho - k) / r)) / _dual_lower) ** 2)
    COLUMNS_TOP_K = (1 + sympy.sqrt(n / r)) / _dual_lower
    _COLUMNS_RANDOMIZED = eta * COLUMNS_TOP_K
    _POWER_SCHEME = sympy.sqrt(2) + epsilon
    _COLUMNS_MEAN = _POWER_SCHEME * COLUMNS_TOP_K
    # In the Frobenius norm, and for exactly k columns.
    _FROBENIUS_BARRIER = sympy.sqrt(1 + ((1 + 1 / sympy.sqrt(r)) / _dual_lower) ** 2)
    _FROBENIUS_ANY = sympy.sqrt(k + 1)
    _K_COLUMNS = sympy.sqrt(eta**2 + k * phi**2)
    _ADDITIVE = sympy.sqrt(1 + alpha**2)
    WORST_COLUMNS = (n + alpha**2) / (r + alpha**2)
    # Restricted invertibility, for Frobenius norm F and spectral norm B.
    _INVERTIBLE_COUNT = sympy.floor(epsilon**2 * frobenius**2 / B**2)
    _INVERTIBLE_LEAST = (1 - epsilon) ** 2

ROUNDING = sympy.Rational(1, 10**6)
# The shares of the matrix's norm that are granted to an answer for being in floating point. Without
# them, a bound that the exact answer meets with equality would fail on the last digit.
FACTOR_ROUNDING, CORE_ROUNDING = Fraction(1, 10**12), Fraction(1, 10**6)
_GREEDY = Tolerance(elsewhere=0.15)
_OPTIMAL = r"\Vert A - \pi_{C,k}(A) \Vert\ /\ \sigma_{k+1}"
_BEST = "The best reconstruction of rank k from r of the n columns is nearly the best of all"

VALID_COLUMNS = Claim(
    name="valid_columns",
    statement="The columns are different columns of the matrix, under their own names, and a "
    "reconstruction has rank at most k. Measured: the number of faults.",
    identity=r"S \subset \{1, \ldots, n\}",
    source="Camacho 2014, Section 2.1",
)
COLUMN_COUNT = Claim(
    name="column_count",
    statement="The columns are within the budget.",
    quantity="|S|",
    bound=r,
    source="Camacho 2014, Theorem 2.2.10",
    tolerance=Tolerance(elsewhere=0.5),
)
THEOREMS = {
    "svd": Claim(
        name="columns_svd",
        statement=f"{_BEST}, when they are chosen from the full SVD. Here \u03c1 is the rank.",
        quantity=_OPTIMAL,
        bound=COLUMNS_SVD,
        source="Camacho 2014, proof of Theorem 2.2.10",
        tolerance=_GREEDY,
    ),
    "top_k": Claim(
        name="columns_top_k",
        statement=f"{_BEST}, when they are chosen from the leading k singular vectors.",
        quantity=_OPTIMAL,
        bound=COLUMNS_TOP_K,
        source="Camacho 2014, proof of Theorem 2.2.11",
        tolerance=_GREEDY,
    ),
    "randomized": Claim(
        name="columns_randomized",
        statement=f"{_BEST}, when they are chosen from k directions that leave \u03b7 times the "
        "least error. This holds for every draw, with its own \u03b7.",
        quantity=_OPTIMAL,
        bound=_COLUMNS_RANDOMIZED,
        source="Camacho 2014, proof of Theorem 2.1.1",
        tolerance=_GREEDY,
    ),
}
K_COLUMNS = Claim(
    name="k_columns",
    statement="Exactly k columns leave a bounded spectral error. They are chosen from k "
    "directions, whose own error, divided by the singular value k + 1, is \u03b7 in the spectral "
    "norm and \u03c6 in the Frobenius norm.",
    quantity=_OPTIMAL,
    bound=_K_COLUMNS,
    source=f"{OWN_GUARANTEE}, from Camacho 2014, Lemma 2.2.7",
    tolerance=_GREEDY,
)

_FROBENIUS = r"(\Vert A - B \Vert_F - 10^{-12} \Vert A \Vert_F)\ /\ \Vert E \Vert_F"
_AGAINST_E = (
    "B is the reconstruction that is returned, in floating point. X has the k directions from "
    "which the columns were chosen, and E is the part of A that those miss. "
    "Where the evidence is numerical, the relative tolerance is 1e-6."
)
_SAMPLING = "A S has the chosen columns, each times the root of its weight."
FROBENIUS_BEST = Claim(
    name="frobenius_best_in_span",
    statement="In the Frobenius norm, the reconstruction B is the best of rank k in the columns' "
    "span, whose error is e. The bound is the tolerance.",
    quantity=r"|\,\Vert A - B \Vert_F - e\,|\ /\ (e + 10^{-3} \Vert A \Vert_F)",
    bound=ROUNDING,
    source="Camacho 2014, Lemma 2.2.5",
    evidence="numerical",
)
FROBENIUS_ADDITIVE = Claim(
    name="frobenius_additive",
    statement=f"The columns add a bounded term to the squared error. {_AGAINST_E} {_SAMPLING} "
    "Then \u03b1 is the Frobenius norm of E S (X* S)\u207a over that of E.",
    quantity=_FROBENIUS,
    bound=_ADDITIVE,
    source="Camacho 2014, proof of Lemma 2.2.7",
    tolerance=_GREEDY,
)
FROBENIUS_MULTIPLICATIVE = Claim(
    name="frobenius_multiplicative",
    statement=f"The columns multiply the error by a bounded factor. {_AGAINST_E} {_SAMPLING} "
    "Then \u03b7 is the spectral norm of S (X* S)\u207a.",
    quantity=_FROBENIUS,
    bound=eta,
    source="Camacho 2014, proof of Lemma 2.2.8",
    tolerance=_GREEDY,
)
FROBENIUS_ANY = Claim(
    name="frobenius_k_columns",
    statement=f"With k columns or more, the Frobenius error is nearly the least. {_AGAINST_E}",
    quantity=_FROBENIUS,
    bound=_FROBENIUS_ANY,
    source=f"{OWN_GUARANTEE}, from Camacho 2014, Lemma 2.2.7",
    tolerance=_GREEDY,
)
FROBENIUS_BARRIER = Claim(
    name="frobenius_dual_set",
    statement=f"With r columns, above k, the Frobenius error is nearly the least. {_AGAINST_E}",
    quantity=_FROBENIUS,
    bound=_FROBENIUS_BARRIER,
    source="Camacho 2014, Lemma 2.2.7 with Corollary 2.2.9",
    tolerance=_GREEDY,
)
LEADING = Claim(
    name="leading_directions",
    statement="The k directions are the leading singular vectors, so the part of A that they "
    "miss, E, is the least possible. The tolerance is 0.001.",
    quantity=r"\Vert E \Vert_F\ /\ \Vert A - A_k \Vert_F",
    bound=sympy.Rational(1001, 1000),
    source="Camacho 2014, Section 2.2.2",
    evidence="numerical",
)
WITHIN_TOLERANCE = Claim(
    name="within_tolerance",
    statement="The columns' span holds the matrix up to the relative error \u03b5 that was asked "
    "for, in the norm that was asked for.",
    quantity=r"\Vert A - C C^+ A \Vert\ /\ \Vert A \Vert",
    bound=epsilon,
    source=OWN_GUARANTEE,
    tolerance=Tolerance(elsewhere=Tolerance.ANY),
)
FEWER_THAN_PIVOTING = Claim(
    name="fewer_than_pivoted_qr",
    statement="QR with column pivoting needs at least as many columns: with one fewer, Q, it "
    "misses the relative error \u03b5. The relative tolerance is 1e-5.",
    quantity=r"\Vert A - Q Q^+ A \Vert\ /\ \Vert A \Vert",
    relation=">=",
    bound=epsilon,
    source=OWN_GUARANTEE,
    tolerance=Tolerance(elsewhere=Tolerance.ANY),
    evidence="numerical",
)
VALID_CORE = Claim(
    name="valid_core",
    statement="The core has a finite entry for each chosen column and row, and a numerical rank of "
    "at most k. Measured: the number of faults.",
    identity=r"\mathrm{rank}\, U \leq k",
    source=OWN_GUARANTEE,
    evidence="numerical",
)
CUR_ERROR = Claim(
    name="cur_error",
    statement="The squared error of C U R, with the core in floating point, is at most the sum of "
    "those of the columns' reconstruction B and of the rows' span.",
    quantity=r"\Vert A - CUR \Vert\ /\ (\sqrt{\Vert A - B \Vert^2 + \Vert A - A R^+ R \Vert^2}"
    r" + 10^{-6} \Vert A \Vert)",
    bound=1,
    source=f"{OWN_GUARANTEE}, from Camacho 2014, Lemmas 2.2.1 and 2.2.2",
    tolerance=_GREEDY,
)
CUR_STATED_ERROR = Claim(
    name="cur_stated_error",
    statement="The error e that came with the core is that of C U R. The bound is the tolerance.",
    quantity=r"|\,e - \Vert A - CUR \Vert\,|\ /\ (e + \Vert A \Vert)",
    bound=ROUNDING,
    source=OWN_GUARANTEE,
    evidence="numerical",
)
RECONSTRUCTION = Claim(
    name="reconstruction_error",
    statement="The reconstruction B that is returned, the product of its two factors, is nearly "
    "as good as the best of rank k in the columns' span.",
    quantity=r"\Vert A - B \Vert\ /\ \Vert A - \pi_{C,k}(A) \Vert",
    bound=sympy.sqrt(2),
    source="Camacho 2014, Lemma 2.2.6",
    tolerance=_GREEDY,
)
STATED_ERROR = Claim(
    name="stated_error",
    statement="The error e that the answer reports is that of its reconstruction B, and is reached "
    "within the span of the chosen columns. The bound is the tolerance.",
    quantity=r"|\,e - \Vert A - B \Vert\,|\ /\ (e + 10^{-3} \Vert A \Vert)",
    bound=ROUNDING,
    source=OWN_GUARANTEE,
    evidence="numerical",
)
SPANS = Claim(
    name="spans_the_matrix",
    statement="Where k is at or above the numerical rank, the reconstruction is the matrix. The "
    "bound is the tolerance.",
    quantity=r"\Vert A - B \Vert\ /\ \Vert A \Vert",
    bound=sympy.Rational(1, 10**8),
    source="Camacho 2014, Lemma 2.2.8, with no error at rank k",
    evidence="numerical",
)
BEATS_PIVOTING = Claim(
    name="beats_pivoted_qr",
    statement="Refined columns do no worse than the first r of QR with column pivoting, both at "
    "rank k and over their whole span. The relative tolerance is 1e-6.",
    quantity=r"\mathrm{error}\ /\ \mathrm{error\ of\ pivoted\ QR}",
    bound=1,
    source=OWN_GUARANTEE,
    tolerance=_GREEDY,
    evidence="numerical",
)
FROBENIUS_BEATS_PIVOTING = replace(
    BEATS_PIVOTING,
    name="frobenius_beats_pivoted_qr",
    statement="At rank k, refined columns leave no larger a Frobenius error than the first r of QR "
    "with column pivoting. The relative tolerance is 1e-6.",
)
WORST_CASE = Claim(
    name="lower_bound_family",
    statement="For a row of ones above \u03b1 times the identity, any r columns leave exactly this "
    "error, so the theorems' factor cannot be improved. Measured: the number of exact conditions "
    "that fail.",
    identity=r"\Vert A - C C^+ A \Vert^2\ /\ \sigma_{k+1}^2 = " + bounds.latex(WORST_COLUMNS),
    source="Camacho 2014, proof of Lemma 2.2.12",
)
_MEAN = " Measured: a lower confidence limit on the mean."
POWER_SCHEME = Claim(
    name="power_scheme_mean",
    statement=f"The power scheme's k directions X leave nearly the least error.{_MEAN}",
    quantity=r"\mathbb{E} \Vert A - A X X^* \Vert\ /\ \sigma_{k+1}",
    bound=_POWER_SCHEME,
    source="Camacho 2014, Lemma 2.3.1",
    evidence="statistical",
)
RANDOMIZED_MEAN = Claim(
    name="columns_mean",
    statement=f"{_BEST}, on average over the power scheme.{_MEAN}",
    quantity=r"\mathbb{E} " + _OPTIMAL,
    bound=_COLUMNS_MEAN,
    source="Camacho 2014, proof of Theorem 2.1.1",
    tolerance=_GREEDY,
    evidence="statistical",
)

_INVERTIBILITY = "Srivastava 2010, Theorem 6.2"
INVERTIBLE_COUNT = Claim(
    name="invertible_count",
    statement="The number of columns is proportional to the stable rank. F and B are the matrix's "
    "Frobenius and spectral norms. For m unit columns, F\u00b2 is m.",
    quantity="|S|",
    relation=">=",
    bound=_INVERTIBLE_COUNT,
    source=_INVERTIBILITY,
)
INVERTIBLE_LEAST = Claim(
    name="invertible_least",
    statement="The columns are independent, and no singular value of theirs is far below the "
    "typical length of the m columns. Both sides are divided by F\u00b2/m, as for unit columns.",
    quantity=r"\sigma_{\min}^2(B_S)\, m / F^2",
    relation=">",
    bound=_INVERTIBLE_LEAST,
    source=_INVERTIBILITY,
    tolerance=_GREEDY,
)
DECOMPOSITION = Claim(
    name="is_decomposition",
    statement="The vectors decompose the identity exactly, so the columns L v have the norms of "
    "the operator L. Measured: the number of entries that differ.",
    identity=r"\sum_i v_i v_i^* = I",
    source="Srivastava 2010, the hypothesis of Theorem 6.2",
)
