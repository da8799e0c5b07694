"""What is claimed of John's ellipsoid, a few of its contact points, and the body that they make."""

from dataclasses import replace

import sympy

from harness.verify.bounds import epsilon, kappa, n, t
from harness.verify.checks import Claim, Tolerance

# Lemmas 5.10 and 5.11 name no dimension. From this one on, their bounds are checked.
LARGE_DIMENSION = 16

# Unevaluated, so that they print as the paper writes them.
with sympy.evaluate(False):
    _SYMMETRIC_DISTANCE = (4 + epsilon) / (4 - epsilon)
    SYMMETRIC_KAPPA = _SYMMETRIC_DISTANCE**2
    _SYMMETRIC_PAIRS = sympy.ceiling(16 * n / epsilon**2)
    _JOHN_RATIO = 4 + epsilon
    # Two points a step, for the steps that the proof of Theorem 5.5 takes at eps / 3.
    _JOHN_POINTS = sympy.ceiling(
        6 * n * (epsilon + 6) * (epsilon + 4) * (3 + (epsilon + 4) * (epsilon + 3)) / epsilon**3
    )
    _BODY_DISTANCE = (1 + epsilon / 50) * sympy.sqrt(kappa) * (1 + t) / (1 - t)
    _LARGE_BODY_DISTANCE = (1 + epsilon) * sympy.sqrt(
        kappa * (1 + (sympy.sqrt(kappa) - 1) ** 2 / 4)
    )
    _LARGE_RECENTRING = (1 + epsilon) * (sympy.sqrt(kappa) - 1) / 2

_SYMMETRIC, _GREEDY = Tolerance(elsewhere=0.05), Tolerance(elsewhere=1)
_TOLERANCE = sympy.Rational(1, 10**5)
_THEOREM, _COROLLARY = "Srivastava 2010, Theorem 5.5", "Srivastava 2010, proof of Corollary 5.3"
_MOMENT = r"\left(\sum_i b_i (x_i + u)(x_i + u)^T\right)"
_DISTANCE = r"\min \{c : \theta K \subset H \subset c\, \theta K\}"
_BY_LP = "Measured by linear programming, with no tolerance."


def _within_tolerance(name: str, statement: str, identity: str, source: str) -> Claim:
    return Claim(
        name=name,
        statement=f"{statement} Measured: the largest error. The bound is the tolerance.",
        identity=identity,
        bound=_TOLERANCE,
        source=source,
        evidence="numerical",
    )


VALID_POINTS = Claim(
    name="valid_points",
    statement="The weights are positive and finite, on different points, and only contact points "
    "are kept. Measured: the number that break this.",
    identity=r"c_i > 0,\quad b_i > 0 \Rightarrow c_i > 0",
    source="Srivastava 2010, Section 5.1",
)
INSIDE = Claim(
    name="points_inside",
    statement="Every point is inside the ellipsoid with centre a and transform T.",
    quantity=r"\max_i \Vert T (p_i - a) \Vert^2",
    bound=1,
    source="Srivastava 2010, Section 5.1",
)
JOHN = _within_tolerance(
    "john_decomposition",
    "The contact points x meet John's conditions, and T loses no direction of the set. So no "
    "ellipsoid around the points is smaller.",
    r"\Vert x_i \Vert = 1,\quad \sum_i c_i x_i = 0,\quad \sum_i c_i x_i x_i^T = I",
    "Srivastava 2010, equations 5.1 and 5.2",
)
POINT_COUNT = Claim(
    name="john_points",
    statement="The number of contact points kept is at most twice the number of steps that the "
    "proof takes, which is thousands for each of the n dimensions. The bound is vacuous where it "
    "allows more points than there are.",
    quantity=r"\#\{i : b_i \neq 0\}",
    bound=_JOHN_POINTS,
    source="Srivastava 2010, proof of Theorem 5.5",
    tolerance=_GREEDY,
)
PAIR_COUNT = replace(
    POINT_COUNT,
    name="symmetric_pairs",
    statement="Few pairs of opposite points are kept. The bound is vacuous where it allows more "
    "than there are.",
    bound=_SYMMETRIC_PAIRS,
    source=_COROLLARY,
    tolerance=_SYMMETRIC,
)
LOWER = Claim(
    name="john_lower",
    statement="The kept points x, with new weights b and shifted by a vector u, have a second "
    "moment of at least the identity.",
    quantity=r"\lambda_{\min}" + _MOMENT,
    relation=">=",
    bound=1,
    source=_THEOREM,
)
UPPER = Claim(
    name="john_upper",
    statement="The kept points' shifted second moment is at most about four times the identity.",
    quantity=r"\lambda_{\max}" + _MOMENT,
    bound=_JOHN_RATIO,
    source=_THEOREM,
    tolerance=_GREEDY,
)
MEAN = _within_tolerance(
    "john_mean",
    "The kept and shifted points have mean zero.",
    r"\sum_i b_i (x_i + u) = 0",
    _THEOREM,
)
SHIFT = Claim(
    name="john_shift",
    statement="The shift u that gives the kept points mean zero is small.",
    quantity=r"\Vert u \Vert^2 \sum_i b_i",
    bound=epsilon,
    source=_THEOREM,
    tolerance=Tolerance(elsewhere=Tolerance.ANY),
)
SYMMETRIC_RATIO = Claim(
    name="symmetric_ratio",
    statement="The kept pairs nearly decompose a multiple of the identity.",
    quantity=r"\kappa\left(\sum_i b_i x_i x_i^T\right)",
    bound=SYMMETRIC_KAPPA,
    source=_COROLLARY,
    tolerance=_SYMMETRIC,
)
BODY = _within_tolerance(
    "body_decomposition",
    "The new body H has no more vertices z than there are kept points. They meet John's conditions "
    "for the ellipsoid of their second moment, in whose coordinates they are written here. The "
    "rest of H is inside it.",
    r"\Vert z_i \Vert = 1,\quad \sum_i a_i z_i = 0,\quad \sum_i a_i z_i z_i^T = I",
    "Srivastava 2010, Lemma 5.11",
)
DISTANCE = Claim(
    name="body_distance",
    statement="The new body H lies between two multiples of the points' hull K, whose ratio c is "
    "small in every dimension. Here t is the length of the whole shift, and \u03ba the condition "
    f"number of the kept points' second moment after it. {_BY_LP}",
    quantity=_DISTANCE,
    bound=_BODY_DISTANCE,
    source="Srivastava 2010, proof of Lemma 5.10",
    tolerance=Tolerance(elsewhere=0.5),
    evidence="numerical",
)
SYMMETRIC_DISTANCE = replace(
    DISTANCE,
    name="symmetric_distance",
    statement=f"The new body H is within a factor 1 + \u03b5 of the symmetric hull K. {_BY_LP}",
    bound=_SYMMETRIC_DISTANCE,
    source=_COROLLARY,
    tolerance=_SYMMETRIC,
)
_IF_LARGE = f"This needs large n, and is checked from n = {LARGE_DIMENSION} on."
LARGE_DISTANCE = replace(
    DISTANCE,
    name="large_n_distance",
    statement="The ratio c between the new body and the hull is bounded by the kept points' "
    f"condition number \u03ba alone. At \u03ba = 4 it is about \u221a5. {_IF_LARGE} {_BY_LP}",
    bound=_LARGE_BODY_DISTANCE,
    source="Srivastava 2010, Lemma 5.10, for large n",
)
LARGE_RECENTRING = Claim(
    name="large_n_recentring",
    statement="A further shift v makes the kept points, of second moment A, an exact John "
    f"decomposition once they are rescaled. It is short. {_IF_LARGE} The tolerance is 1e-9.",
    quantity=r"\Vert v \Vert \sqrt{\mathrm{tr}\, A\ /\ \Vert A \Vert}",
    bound=_LARGE_RECENTRING,
    source="Srivastava 2010, Lemma 5.11, for large n",
    tolerance=_GREEDY,
    evidence="numerical",
)
