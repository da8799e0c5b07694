"""What is claimed of Weaver partitions and of pavings."""

from dataclasses import replace
from fractions import Fraction

import sympy

from harness.verify.bounds import delta, r
from harness.verify.checks import OWN_GUARANTEE, Claim, Tolerance

WEAVER_DELTA, WEAVER_NORM = Fraction(1, 18), sympy.Rational(16, 18)

# Unevaluated, so that they print as the papers write them.
with sympy.evaluate(False):
    TWO_PART_NORM = (1 + sympy.sqrt(2 * delta)) ** 2 / 2
    PART_NORM = (1 / sympy.sqrt(r) + sympy.sqrt(delta)) ** 2
    PAVING = 2 / r + 2 * sympy.sqrt(2 / r)  # for r^2 parts

_SEARCH = Tolerance(elsewhere=0.05)
_LARGEST_NORM = r"\max_j \left\Vert \sum_{i \in S_j} u_i u_i^* \right\Vert"
IS_PARTITION = Claim(
    name="is_partition",
    statement="Every row is in exactly one part. Measured: the number that are not.",
    identity=r"S_1 \cup \ldots \cup S_r = \{1, \ldots, m\},\quad S_i \cap S_j = \emptyset",
    source="Camacho 2014, Proposition 4.3.3",
)
PARTITION_NORM = Claim(
    name="partition_norm",
    statement="With the rows whitened and \u03b4 their largest squared length, neither part holds "
    "much more than half of any direction. A perfect split has norm 1/2.",
    quantity=_LARGEST_NORM,
    bound=TWO_PART_NORM,
    source="Camacho 2014, Proposition 4.3.3",
    tolerance=_SEARCH,
)
WEAVER = Claim(
    name="weaver_ks2",
    statement="Where \u03b4 is at most 1/18, neither part holds more than 16/18 of any direction: "
    "Weaver's KS2 with \u03b7 = 18 and \u03b8 = 2.",
    quantity=_LARGEST_NORM,
    bound=WEAVER_NORM,
    source="Camacho 2014, Theorem 4.3.1, with the constants from Proposition 4.3.3",
    tolerance=_SEARCH,
)
_BY_DESCENT = Claim(
    name="part_norm",
    statement="With the rows whitened and \u03b4 their largest squared length, none of the r parts "
    "that the descent makes holds much more than its share of any direction.",
    quantity=_LARGEST_NORM,
    bound=PART_NORM,
    source="Lecture Series 4 2025, Corollary 2.5",
)
NORM_BY_METHOD = {
    "interlacing": _BY_DESCENT,
    "potential": replace(
        _BY_DESCENT,
        name="search_norm",
        statement="The partition that the search found meets the theorem's bound. The theorem only "
        "says that some partition does, so a miss is the search's fault and not the theorem's.",
        source="a search, held to Lecture Series 4 2025, Corollary 2.5",
        tolerance=_SEARCH,
    ),
}
EQUAL_SIZES = Claim(
    name="equal_sizes",
    statement="The parts are as equal in size as the number of rows allows.",
    quantity=r"\max_j |S_j| - \min_j |S_j|",
    bound=1,
    source=OWN_GUARANTEE,
)
HYPOTHESIS = Claim(
    name="ks2_hypothesis",
    statement="The frame meets the hypothesis of KS2 exactly. Measured: the number of entries and "
    "lengths that do not.",
    identity=r"\sum_i w_i w_i^* = 18\, I,\quad \Vert w_i \Vert = 1",
    source="Lecture Series 4 2025, the hypothesis of Conjecture 2.2",
)
_BY_PROJECTIONS = Claim(
    name="paving_by_projections",
    statement="Intersecting two Weaver partitions into r parts gives r\u00b2 blocks of small norm. "
    "The bound is vacuous below r = 12, and where there are as many parts as indices.",
    quantity=r"\max_j \Vert Q_j T Q_j \Vert\ /\ \Vert T \Vert",
    bound=PAVING,
    source="derived from Lecture Series 4 2025, Corollary 2.5, for its Conjecture 2.3",
    tolerance=Tolerance(elsewhere=1),
)
PAVING_BY_METHOD = {
    "projections": _BY_PROJECTIONS,
    "search": replace(
        _BY_PROJECTIONS,
        name="paving_by_search",
        statement="The direct search meets the same bound, with r the root of its number of parts, "
        "rounded down. No theorem says that it must.",
        source="a search, held to the bound derived from Lecture Series 4 2025, Corollary 2.5",
        tolerance=Tolerance(elsewhere=0.15),
    ),
}
PROJECTIONS = Claim(
    name="projection_norm",
    statement="The matrix T is a corner of a reflection R of twice its size. The projections P = "
    "(I + R)/2 and (I - R)/2 have the diagonal \u03b4 = 1/2. On the indices of T, each is split "
    "into r blocks of small norm.",
    quantity=r"\max_j \Vert Q_j P Q_j \Vert",
    bound=PART_NORM,
    source="Lecture Series 4 2025, Corollary 2.5, for the columns of a projection",
    tolerance=Tolerance(elsewhere=0.15),
)
FLAT_PROJECTION = Claim(
    name="is_flat_projection",
    statement="P is an orthogonal projection, exactly, and no entry of its diagonal is above 1/N "
    "for N = 18. Measured: the number of entries for which either fails.",
    identity=r"P^* P = P,\quad \max_i P_{ii} \leq 1/18",
    source="Camacho 2014, the hypothesis of Proposition 4.3.2",
)
PROJECTION_PAVING = Claim(
    name="projection_paving",
    statement="The indices of such a projection split in two so that each diagonal block has norm "
    "at most 1 - \u03b5/N, for N = 18 and \u03b5 = 2. Q_j keeps the indices of part j. This is the "
    "form from which the Kadison-Singer problem follows.",
    quantity=r"\max_j \Vert Q_j P Q_j \Vert",
    bound=WEAVER_NORM,
    source="Camacho 2014, Proposition 4.3.2",
    tolerance=_SEARCH,
)

# The largest group, the largest share, and a figure that the search states in floating point.
LARGEST_GROUP, LARGEST_SHARE, STATED = sympy.symbols("g t T", positive=True)
with sympy.evaluate(False):
    _SHARE_EXCESS = LARGEST_SHARE * (2 * sympy.sqrt(r * delta) + r * delta)

_AS_STATED = "T is the figure that the search reports, rounded up."
_SEARCHED = Tolerance(elsewhere=Tolerance.ANY)
PART_SIZES = Claim(
    name="part_sizes",
    statement="Each part has its share of the m rows, to within less than the largest group. "
    "Without groups, g = 1.",
    quantity=r"\max_j \left|\, |S_j| - t_j m \,\right|",
    relation="<",
    bound=LARGEST_GROUP,
    source=OWN_GUARANTEE,
    tolerance=_SEARCHED,
)
GROUPS_TOGETHER = Claim(
    name="groups_together",
    statement="No group has rows in two parts. Measured: the number that do.",
    identity=r"g_i = g_k\ \Rightarrow\ \mathrm{part}(i) = \mathrm{part}(k)",
    source=OWN_GUARANTEE,
)
CATEGORY_COUNTS = Claim(
    name="category_counts",
    statement="Each part has its share of every category C, to within T rows. Holes and columns "
    f"of two values count as categories. {_AS_STATED}",
    quantity=r"\max_{j, C} \left|\, |S_j \cap C| - t_j |C| \,\right|",
    bound=STATED,
    source=OWN_GUARANTEE,
    tolerance=Tolerance(elsewhere=1),
)
MEAN_GAP = Claim(
    name="mean_gap",
    statement="In no column do two parts' means differ by more than T of the column's standard "
    f"deviation. Holes and dominant rows are left out. {_AS_STATED}",
    quantity=r"\max_{j, k} |\mu_j - \mu_k|\ /\ \sigma",
    bound=STATED,
    source=OWN_GUARANTEE,
    tolerance=_SEARCHED,
)
DEVIATION_GAP = replace(
    MEAN_GAP,
    name="deviation_gap",
    statement=MEAN_GAP.statement.replace("means", "standard deviations"),
    quantity=r"\max_{j, k} |\sigma_j - \sigma_k|\ /\ \sigma",
)
SHARE_EXCESS = Claim(
    name="share_excess",
    statement="With the numbers whitened beside a column of ones, no part holds much more than "
    "its share of any direction, so the means and covariances agree. The largest share is t, and "
    "\u03b4 is the heaviest row's or group's leverage. Holes stand at their column's mean, and "
    "dominant rows are left out. For equal shares this is the bound on Weaver partitions; no "
    "theorem says that a search must meet it.",
    quantity=r"\max_j \left( \left\Vert \sum_{i \in S_j} u_i u_i^* \right\Vert - t_j \right)",
    bound=_SHARE_EXCESS,
    source="a search, held to Lecture Series 4 2025, Corollary 2.5",
    tolerance=_SEARCHED,
)
