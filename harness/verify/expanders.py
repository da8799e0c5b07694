"""Claims on sparsifiers of the complete graph: Ramanujan spectra, mixing, and the lower bound."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import sympy

from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim
from harness.verify.spectral import Extremes
from polynomials.exact.arrays import ExactArray
from polynomials.exact.graphs import Edges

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
    bound=bounds.RAMANUJAN_RADIUS,
    source="Camacho 2014, Definition 1.1.5",
)
MIXING = Claim(
    name="expander_mixing",
    statement="If H is between K_n and \u03ba K_n, the weight between disjoint sets is nearly "
    "proportional to their sizes. It is computed exactly on random sets and on the worst that the "
    "extreme eigenvectors suggest.",
    quantity=r"\max_{S, T} \frac{|w(S, T) - |S||T|(\kappa + 1)/2|}{n \sqrt{|S||T|}}",
    bound=bounds.MIXING,
    source="Srivastava 2010, Lemma 4.2",
)
_TEST_RATIO = r"\frac{y^T L_H y\ /\ y^T y}{x^T L_H x\ /\ x^T x}"
TEST_VECTORS_FAR = Claim(
    name="test_vectors_apart",
    statement="At a vertex of least degree d, let x and y be 1 there and plus or minus 1/\u221ad "
    "on its neighbours, less their means. Their Rayleigh quotients are far apart, so \u03ba is at "
    "least about 1 + 2/\u221ad. The bound is the proof's own, with no asymptotics.",
    quantity=_TEST_RATIO,
    relation=">=",
    bound=bounds.TEST_VECTOR_RATIO,
    source="Srivastava 2010, Proposition 4.3",
)
TEST_VECTORS_WITHIN = Claim(
    name="test_vectors_within",
    statement="The same two quotients are no further apart than the proved \u03ba allows.",
    quantity=_TEST_RATIO,
    bound=bounds.kappa,
    source="Srivastava 2010, Proposition 4.3",
)


def check_ramanujan(
    name: str, graph: Edges, degree: int, against_complete: Extremes
) -> list[Check]:
    degrees = np.bincount(np.r_[graph.tails, graph.heads], minlength=graph.size)
    flawed = (graph.weights != 1) | (graph.tails == graph.heads)
    faults = (degrees != degree).sum() + flawed.sum() + len(graph) - len(np.unique(graph.keys()))
    # K_n has the one nonzero eigenvalue n, and the adjacency matrix is d less the Laplacian.
    least, largest, size = against_complete.least, against_complete.largest, graph.size
    radius = Interval(
        max(degree - size * least.upper, size * largest.lower - degree),
        max(degree - size * least.lower, size * largest.upper - degree),
    )
    return [IS_REGULAR.judge(name, int(faults)), RAMANUJAN.judge(name, radius, {bounds.d: degree})]


def check_mixing(
    name: str, graph: Edges, least: Fraction, largest: Fraction, sides: Sequence[np.ndarray]
) -> Check:
    """Given least K_n <= H <= largest K_n. Each of `sides` is +1 on S, -1 on T and 0 elsewhere."""
    weights, kappa = ExactArray.of(graph.weights), largest / least
    worst = Fraction(0)
    for side in sides:
        crossing = side[graph.tails] * side[graph.heads] < 0
        between = Fraction(weights.real[crossing].sum(), weights.denominator) / least
        pairs = int((side > 0).sum()) * int((side < 0).sum())
        worst = max(worst, (between - pairs * (kappa + 1) / 2) ** 2 / (graph.size**2 * pairs))
    measured = bounds.root(worst)
    return MIXING.judge(name, measured, {bounds.kappa: kappa})


def check_test_vectors(name: str, graph: Edges, kappa: Fraction) -> list[Check]:
    """Given that the graph's eigenvalues against K_n have a ratio of at most `kappa`."""
    degrees = np.bincount(np.r_[graph.tails, graph.heads], minlength=graph.size)
    centre = np.arange(graph.size) == degrees.argmin()
    touches = centre[graph.tails] | centre[graph.heads]
    ring = np.zeros(graph.size, dtype=bool)
    ring[np.r_[graph.tails[touches], graph.heads[touches]]] = True
    ring &= ~centre
    # Each vector is centre + t ring, so its form needs only these differences along the edges.
    differences = ExactArray.of(
        np.array([part[graph.tails].astype(int) - part[graph.heads] for part in (centre, ring)]).T
    )
    forms = differences.scaled(graph.weights[:, None]).adjoint() @ differences
    (own, mixed), (_, outer) = forms.real.tolist()

    def quotient(t: sympy.Expr) -> sympy.Expr:
        length = 1 + bounds.d * t**2 - (1 + bounds.d * t) ** 2 / bounds.n
        return (own + 2 * mixed * t + outer * t**2) / length

    step = 1 / sympy.sqrt(bounds.d)
    values: dict[object, Fraction | int] = {
        bounds.d: int(ring.sum()), bounds.n: graph.size, bounds.kappa: kappa,
    }  # fmt: skip
    ratio = bounds.enclose(quotient(-step) / quotient(step), values)
    return [
        TEST_VECTORS_FAR.judge(name, ratio, values),
        TEST_VECTORS_WITHIN.judge(name, ratio, values),
    ]
