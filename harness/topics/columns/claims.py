"""What is claimed of a few columns of a matrix: that they span it, or are well invertible."""

import sympy

from harness.verify import bounds
from harness.verify.bounds import B, alpha, epsilon, eta, frobenius, k, n, r, rho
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
    WORST_COLUMNS = (n + alpha**2) / (r + alpha**2)
    # Restricted invertibility, for Frobenius norm F and spectral norm B.
    _INVERTIBLE_COUNT = sympy.floor(epsilon**2 * frobenius**2 / B**2)
    _INVERTIBLE_LEAST = (1 - epsilon) ** 2

ROUNDING = sympy.Rational(1, 10**6)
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
    statement="The error e that came with the answer is that of its reconstruction B, and of a "
    "projection in the span of these columns. The bound is the tolerance.",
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
