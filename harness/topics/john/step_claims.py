"""What is claimed of each step of the process that proves Theorem 5.5."""

import sympy

from harness.topics.john.claims import JOHN
from harness.verify.bounds import epsilon
from harness.verify.checks import Claim, Tolerance

_GREEDY, _ANY_MACHINE = Tolerance(elsewhere=0.5), Tolerance(elsewhere=Tolerance.ANY)
_STEP = (
    "Step q adds a primary point v at weight t, and perhaps a fix point w at weight r, to the "
    "second moment A and to the weighted sum z."
)
_SHARE = "Here \u03b5 is the proof's own, a third of the theorem's."

DECOMPOSITION = Claim(
    name="john_step_points",
    statement="The points x from which the steps choose are a John decomposition, with the weights "
    "c. Measured: the largest error. The bound is the tolerance.",
    identity=JOHN.identity,
    bound=sympy.Rational(1, 10**12),
    source="Srivastava 2010, the hypothesis of Lemma 5.6",
    evidence="numerical",
    tolerance=Tolerance(here=Tolerance.ANY),
)
SHIFTS = Claim(
    name="john_barrier_shifts",
    statement="The barriers' shifts \u03b4 are small enough for every step to exist. Both "
    f"potentials start at the dimension n. {_SHARE}",
    quantity=r"\delta_\ell\,(2/\delta_u + 3n + 4n/\varepsilon)",
    bound=1,
    source="Srivastava 2010, the hypothesis of Lemma 5.6",
)
UPPER_POTENTIAL = Claim(
    name="john_upper_potential",
    statement=f"{_STEP} The upper barrier u moves once for each of them. Every eigenvalue stays "
    "below it, and its potential tr (u - A)^-1 never rises.",
    quantity=r"\max\ \Phi^{u + \delta_u}(A + t v v^T)\ /\ \Phi^u(A)",
    bound=1,
    source="Srivastava 2010, Lemmas 5.6 and 5.7",
    tolerance=_GREEDY,
)
LOWER_POTENTIAL = Claim(
    name="john_lower_potential",
    statement=f"{_STEP} The lower barrier l moves once, and the primary alone keeps every "
    "eigenvalue above it and its potential tr (A - l)^-1 from rising.",
    quantity=r"\max_q\ \Phi_{\ell + \delta_\ell}(A + t v v^T)\ /\ \Phi_\ell(A)",
    bound=1,
    source="Srivastava 2010, Lemmas 5.6 and 5.8",
)
UPPER_SCORES = Claim(
    name="john_upper_scores",
    statement="A point's upper score is one over the largest weight that the upper barrier allows "
    "it. Before each primary and each fix, the sum of these scores under John's weights c is "
    "bounded by the barrier's shift \u03b4 and its potential \u03a6.",
    quantity=r"\max\ \sum_i c_i x_i^T U x_i - 1/\delta_u - \Phi^u(A)",
    source="Srivastava 2010, Lemma 5.9",
    tolerance=_GREEDY,
)
LOWER_SCORES = Claim(
    name="john_lower_scores",
    statement="A point's lower score is one over the least weight that the lower barrier needs of "
    "it. Before each step, the sum of these scores under John's weights c is bounded below by the "
    "barrier's shift \u03b4 and its potential \u03a6.",
    quantity=r"\min_q\ \sum_i c_i x_i^T L x_i - 1/\delta_\ell + \Phi_\ell(A)",
    relation=">=",
    source="Srivastava 2010, Lemma 5.9",
    tolerance=_GREEDY,
)
STEP_SIZE = Claim(
    name="john_step_size",
    statement=f"{_STEP} Neither weight is negative, and together they are small. {_SHARE}",
    quantity=r"\max_q\ t + r",
    bound=epsilon,
    source="Srivastava 2010, Lemma 5.6",
    tolerance=_GREEDY,
)
FIX = Claim(
    name="john_fix",
    statement=f"{_STEP} Together they do not push z further along itself. The fix cancels the "
    "primary's push only up to rounding, so the bound is a tolerance in place of zero.",
    quantity=r"\max_q \frac{\langle z, t v + r w \rangle}{(t + r)\,(\Vert z \Vert + t + r)}",
    bound=sympy.Rational(1, 10**6),
    source="Srivastava 2010, Lemma 5.6",
    evidence="numerical",
    tolerance=_ANY_MACHINE,
)
DRIFT = Claim(
    name="john_drift",
    statement="After every step, the weighted sum z of the points is short for their second "
    f"moment A. {_SHARE}",
    quantity=r"\max_q\ \Vert z \Vert^2\ /\ \mathrm{tr}\, A",
    bound=epsilon,
    source="Srivastava 2010, equation 5.8",
    tolerance=_GREEDY,
)
