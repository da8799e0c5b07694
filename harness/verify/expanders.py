"""Claims on sparsifiers of the complete graph: Ramanujan spectra, mixing, and the lower bound."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
import sympy

from algorithms.inputs.graphs import Edges
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim
from harness.verify.guarantees import Guarantee
from harness.verify.sparsifiers import check_graph
from harness.verify.spectral import Extremes, graph_extremes
from polynomials.exact.arrays import ExactArray

_RANDOM_SETS = 20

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


def check_expanders(
    name: str, graphs: Mapping[str, Edges], degree: int, guarantee: Guarantee
) -> tuple[list[Check], dict[str, Extremes]]:
    """For a `ramanujan`, a `random` and a `sparsifier` graph: the checks, and their spectra."""
    size, rng = graphs["ramanujan"].size, np.random.default_rng(0)
    whole = Edges.complete(size)
    verified = check_graph(f"{name}_sparsifier", whole, graphs["sparsifier"], guarantee)
    spectra = {kind: graph_extremes(whole, graphs[kind]) for kind in ("ramanujan", "random")}
    checks = check_ramanujan(f"{name}_ramanujan", graphs["ramanujan"], degree, spectra["ramanujan"])
    checks += verified.checks
    spectra |= {"sparsifier": verified.extremes} if verified.extremes else {}
    for kind, extremes in spectra.items():
        if extremes.least.lower:  # a random regular graph may fall apart
            instance, ends = f"{name}_{kind}", (extremes.least.lower, extremes.largest.upper)
            checks.append(check_mixing(instance, graphs[kind], *ends, _sides(graphs[kind], rng)))
            checks += check_test_vectors(instance, graphs[kind], extremes.kappa.upper)
    return checks, spectra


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


def _sides(graph: Edges, rng: np.random.Generator) -> list[np.ndarray]:
    """Pairs of disjoint sets: random ones, and the two tails of each extreme eigenvector."""
    adjacency = graph.adjacency().toarray()
    _, vectors = np.linalg.eigh(np.diag(adjacency.sum(axis=1)) - adjacency)
    orders = [np.argsort(vectors[:, at]) for at in (1, -1) for _ in range(3)]
    sizes = [(max(1, graph.size // share),) * 2 for share in (2, 4, 10)] * 2
    orders += [rng.permutation(graph.size) for _ in range(_RANDOM_SETS)]
    sizes += [tuple(rng.integers(1, graph.size // 2, 2)) for _ in range(_RANDOM_SETS)]
    sides = np.zeros((len(orders), graph.size), dtype=int)
    for side, order, (first, second) in zip(sides, orders, sizes, strict=True):
        side[order[:first]], side[order[-second:]] = 1, -1
    return list(sides)
