"""What is claimed of stable polynomials, convolutions, matching polynomials, lifts and roots."""

import sympy

from harness.verify.bounds import alpha, d
from harness.verify.checks import OWN_GUARANTEE, Claim, Tolerance

a, b, n = sympy.symbols("a b n", nonnegative=True)
MAX_SIGNED_EDGES = 12

_CONVOLUTIONS = "Marcus, Spielman and Srivastava 2015, Finite free convolutions, Section 1"
_RECTANGULAR = "Gribinski and Marcus 2019, A rectangular additive convolution"

# Unevaluated, so that they print as they are written.
with sympy.evaluate(False):
    TREE_RADIUS = 2 * sympy.sqrt(d - 1)
    _SINGULAR_SUM = (sympy.sqrt(a) + sympy.sqrt(b)) ** 2
    _ADDITIVE_BARRIER = sympy.Add(a, b, -d * alpha)
    _RECTANGULAR_BARRIER = sympy.Add(a, b, -(n + d) * alpha)

BARRIER_VALUES = Claim(
    name="barrier_values",
    statement="The polynomial's barrier functions and their first two derivatives agree with "
    "Jacobi's formula for the matrices, in which the first derivatives are symmetric in i and j. "
    "Measured: the number of values that differ.",
    identity=r"\partial_j \Phi^i = \partial_i \Phi^j = -\mathrm{tr}\,(M^{-1} A_i M^{-1} A_j)",
    source="Camacho 2014, Lemma 4.2.3 and equation 4.2",
)
REAL_ON_LINES = Claim(
    name="real_on_lines",
    statement="The determinant, and what each operation that preserves stability makes of it, is "
    "real-rooted on each stored line with a positive direction. That is what stability says of "
    "these lines; it is no proof of stability. Measured: the number of refutations.",
    identity=r"p(z + x\,e) = 0,\ e > 0 \ \Rightarrow\ x \in \mathbb{R}",
    source="Camacho 2014, Lemmas 4.1.15, 4.1.16 and 4.1.17",
)
STAYS_ABOVE = Claim(
    name="stays_above_roots",
    statement="The point is above the roots, and each barrier value there is below 1. It is then "
    "above the roots after any one operator too. Measured: the number of these that fail.",
    identity=r"z \in \mathrm{Above}(p),\ \Phi^j_p(z) < 1 \ \Rightarrow\ "
    r"z \in \mathrm{Above}(p - \partial_j p)",
    source="Camacho 2014, Corollary 4.2.6",
)
BARRIER_SHAPE = Claim(
    name="barrier_shape",
    statement="Above the roots, each barrier function is not negative, and in each coordinate it "
    "is convex and does not rise. This is checked for the determinant and after each operator "
    "1 - \u2202. Measured: the number of wrong signs.",
    identity=r"(-1)^k\, \partial_j^k\, \Phi^i_p(z) \geq 0, \quad k = 0, 1, 2",
    source="Camacho 2014, Lemma 4.2.5",
)
BARRIER_STEP = Claim(
    name="barrier_step",
    statement="After an operator and the least shift that the lemma allows, no barrier value is "
    "larger. Measured: the number of pairs i, j for which one is.",
    identity=r"\Phi^j_p(z) = 1 - 1/\delta \ \Rightarrow\ "
    r"\Phi^i_{p - \partial_j p}(z + \delta e_j) \leq \Phi^i_p(z)",
    source="Camacho 2014, Lemma 4.2.7",
)
LINE_REFUTES = Claim(
    name="line_refutes",
    statement="The line that the search returns has a positive direction, and on it the "
    "polynomial is zero or has a root that is not real. Measured: 1 if that is not so.",
    identity=r"p(z + x\,e) = 0 \ \ \mathrm{for\ some}\ \ x \notin \mathbb{R}",
    source="Camacho 2014, Definition 4.1.13",
)

CONVOLUTION_FORMULA = Claim(
    name="convolution_formula",
    statement="The result agrees with the defining sum over coefficients, term by term. Measured: "
    "the number of coefficients that differ.",
    identity=r"c_k = \sum_{i + j = k} \frac{w_{d-i}\, w_{d-j}}{w_d\, w_{d-k}}\, a_i b_j"
    r"\quad \mathrm{or} \quad c_k = (-1)^k a_k b_k\, /\, C(d, k)",
    source=_CONVOLUTIONS,
)
CONVOLUTION_IS_MEAN = Claim(
    name="convolution_is_mean",
    statement="For small matrices, the convolution is the mean characteristic polynomial over all "
    "signed permutations Q and R, enumerated. Measured: the number of coefficients that differ.",
    identity=r"\mathbb{E}\,\chi(A + QBQ^T),\quad \mathbb{E}\,\chi(AQBQ^T),\quad "
    r"\mathbb{E}\,\chi((A + QBR)(A + QBR)^T)",
    source=_CONVOLUTIONS,
)
CONVOLUTION_REAL = Claim(
    name="convolution_real_rooted",
    statement="Both operands have real roots that are not negative, and so has their convolution. "
    "Measured: the number of other roots.",
    identity=r"r(x) = 0 \ \Rightarrow\ x \geq 0",
    source=_CONVOLUTIONS,
)


def _root_bound(operation: str, bound: sympy.Expr, source: str) -> Claim:
    return Claim(
        name=f"{operation}_root",
        statement=f"If the operands' largest roots are a and b, that of their {operation} "
        "convolution r is no larger than matrices with these spectra could give.",
        quantity=r"\mathrm{maxroot}\ r",
        bound=bound,
        source=source,
    )


ROOT_BOUNDS = {
    "additive": _root_bound("additive", a + b, _CONVOLUTIONS),
    "multiplicative": _root_bound("multiplicative", a * b, _CONVOLUTIONS),
    "rectangular": _root_bound("rectangular", _SINGULAR_SUM, _RECTANGULAR),
}
TRANSFORM_BOUNDS = {
    "additive": Claim(
        name="additive_barrier",
        statement="The sharper bound, by the barrier method. A polynomial's soft edge is the "
        "point above its roots at which its barrier function is 1/\u03b1. Those of the operands "
        "are a and b, and d is the degree.",
        quantity=r"\mathrm{maxroot}\,(r - \alpha r')",
        bound=_ADDITIVE_BARRIER,
        source=_CONVOLUTIONS,
    ),
    "multiplicative": Claim(
        name="multiplicative_barrier",
        statement="The sharper bound, on the S-transform at \u03b1. Its values for the operands "
        "are a and b, and d is the degree.",
        quantity=r"\frac{\alpha}{1 + \alpha}\ \mathrm{maxroot}\,(d\,(1 + \alpha)\, r - x\, r')",
        bound=a * b,
        source=_CONVOLUTIONS,
    ),
    "rectangular": Claim(
        name="rectangular_barrier",
        statement="The sharper bound, for d rows and n columns, with f = r(x\u00b2) and g = "
        "x^(2n - 2d) f. The same quantity for the operands is a and b.",
        quantity=r"\sqrt{(n - d)^2 \alpha^2 + \mathrm{maxroot}\,(f g - \alpha^2 f' g')^2}",
        bound=_RECTANGULAR_BARRIER,
        source=_RECTANGULAR,
    ),
}

IS_MATCHING = Claim(
    name="matching_polynomial",
    statement="The stored polynomial is the graph's matching polynomial, expanded again with the "
    "vertices in reverse. Measured: the number of coefficients that differ.",
    identity=r"\mu_G(x) = \sum_k (-1)^k\, m_k\, x^{n - 2k}",
    source=OWN_GUARANTEE,
)
MATCHING_IS_MEAN = Claim(
    name="matching_is_mean",
    statement=f"For graphs of up to {MAX_SIGNED_EDGES} edges, it is the mean characteristic "
    "polynomial of all signings, enumerated. Measured: the number of coefficients that differ.",
    identity=r"\mu_G(x) = \mathbb{E}_s \det(xI - A_s)",
    source="Godsil and Gutman's identity, a case of Camacho 2014, Theorem 4.1.4",
)
MATCHING_REAL = Claim(
    name="matching_real_rooted",
    statement="Every root of a matching polynomial is real. Measured: the number that are not.",
    identity=r"\mu_G(x) = 0 \ \Rightarrow\ x \in \mathbb{R}",
    source="Heilmann and Lieb's theorem, a case of Camacho 2014, Corollary 4.1.18",
)
MATCHING_ROOT = Claim(
    name="matching_root",
    statement="If no degree is above d, no root is above the d-regular tree's spectral radius.",
    quantity=r"\mathrm{maxroot}\ \mu_G",
    bound=TREE_RADIUS,
    source="Heilmann and Lieb's theorem",
)

FAMILY_PATH = Claim(
    name="family_path",
    statement="Along the descent of a family that is given as a function, each polynomial is the "
    "mean of its children's, and the last is that of the chosen vectors. Measured: the number of "
    "nodes at which this fails.",
    identity=r"f_{s_1 \ldots s_k} = \mathbb{E}_t\, f_{s_1 \ldots s_k t}",
    source="Camacho 2014, Definition 4.1.9",
)
MIXTURES_REAL = Claim(
    name="mixtures_real_rooted",
    statement="At each node, a convex combination of each child with the next is real-rooted. For "
    "all combinations, that is equivalent to a common interlacing. Measured: the number that are "
    "not.",
    identity=r"\frac{1}{3} f(x) + \frac{2}{3} g(x) = 0 \ \Rightarrow\ x \in \mathbb{R}",
    source="Camacho 2014, Lemma 4.1.12",
)

IS_SIMPLE_REGULAR = Claim(
    name="is_simple_regular",
    statement="The graph is simple, unweighted and of degree d, and has no odd cycle if it is "
    "called bipartite. Measured: the number of faults.",
    identity=r"\deg v = d",
    source="Camacho 2014, Definition 1.1.5",
)
IS_RAMANUJAN = Claim(
    name="is_ramanujan",
    statement="Apart from one eigenvalue d, and one -d in a bipartite graph, the adjacency "
    "eigenvalues are within the spectral radius of the d-regular tree.",
    quantity=r"\max |\lambda|",
    bound=TREE_RADIUS,
    source="Camacho 2014, Definition 1.1.5",
    tolerance=Tolerance(elsewhere=Tolerance.ANY),
)
IS_LIFT = Claim(
    name="is_lift",
    statement="The stored signings lift the complete bipartite graph to this one. Measured: the "
    "number of lifts that start from another graph or have a bad sign, and 1 for a wrong end.",
    identity=r"A_{k+1} = A_k^{+} \otimes I + A_k^{-} \otimes (J - I)",
    source=OWN_GUARANTEE,
)
LIFT_ROOT = Claim(
    name="lift_below_matching_root",
    statement="A signing from the exact descent has no eigenvalue above the largest root of the "
    "matching polynomial, compared exactly. Measured: the number of such lifts that have one.",
    identity=r"\lambda_{\max}(A_s) \leq \mathrm{maxroot}\ \mu_G",
    source="Camacho 2014, Theorem 4.1.11",
)

ROOTS_IN_DISCS = Claim(
    name="roots_in_discs",
    statement="The discs are disjoint, their multiplicities k add up to the degree, and by "
    "Rouch\u00e9's theorem each holds k roots. Measured: the number of faults.",
    identity=r"|c_k|\, r^k > \sum_{j \neq k} |c_j|\, r^j, \quad p(z + x) = \sum_j c_j x^j",
    source=OWN_GUARANTEE,
)
