"""Checking sparsifiers of the complete graph: Ramanujan spectra, mixing, and the lower bound."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
import sympy

from algorithms.inputs.graphs import Edges
from harness.topics.sparsifiers import claims
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.spectrum_checks import check_graph
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check
from harness.verify.spectral import Extremes, graph_extremes
from polynomials.exact.arrays import ExactArray

_RANDOM_SETS = 20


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
    if verified.extremes:
        spectra["sparsifier"] = verified.extremes
    for kind, extremes in spectra.items():
        if extremes.least.lower:  # a random regular graph may fall apart
            instance, graph = f"{name}_{kind}", graphs[kind]
            checks.append(check_mixing(instance, graph, extremes, _sides(graph, rng)))
            checks += check_test_vectors(instance, graph, extremes)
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
    return [
        claims.IS_REGULAR.judge(name, int(faults)),
        claims.RAMANUJAN.judge(
            name, radius, {bounds.d: degree}, evidence=against_complete.evidence
        ),
    ]


def check_mixing(
    name: str, graph: Edges, against_complete: Extremes, sides: Sequence[np.ndarray]
) -> Check:
    """Each of `sides` is +1 on S, -1 on T and 0 elsewhere."""
    least, kappa = against_complete.least.lower, against_complete.kappa.upper
    weights = ExactArray.of(graph.weights)
    worst = Fraction(0)
    for side in sides:
        crossing = side[graph.tails] * side[graph.heads] < 0
        between = Fraction(weights.real[crossing].sum(), weights.denominator) / least
        pairs = int((side > 0).sum()) * int((side < 0).sum())
        worst = max(worst, (between - pairs * (kappa + 1) / 2) ** 2 / (graph.size**2 * pairs))
    evidence = against_complete.evidence
    return claims.MIXING.judge(name, bounds.root(worst), {bounds.kappa: kappa}, evidence=evidence)


def check_test_vectors(name: str, graph: Edges, against_complete: Extremes) -> list[Check]:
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
    (inner, mixed), (_, outer) = forms.real.tolist()

    def quotient(t: sympy.Expr) -> sympy.Expr:
        length = 1 + bounds.d * t**2 - (1 + bounds.d * t) ** 2 / bounds.n
        return (inner + 2 * mixed * t + outer * t**2) / length

    step = 1 / sympy.sqrt(bounds.d)
    values: dict[object, Fraction | int] = {
        bounds.d: int(ring.sum()),
        bounds.n: graph.size,
        bounds.kappa: against_complete.kappa.upper,
    }
    ratio = bounds.enclose(quotient(-step) / quotient(step), values)
    return [
        claim.judge(name, ratio, values, evidence=against_complete.evidence)
        for claim in (claims.TEST_VECTORS_FAR, claims.TEST_VECTORS_WITHIN)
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
