"""The toolkit behind the method of interlacing families, run and checked.

Identities on determinants, real stable polynomials and their barrier functions, the finite free
convolutions, matching polynomials, the descent of a family that is given as a function, Ramanujan
graphs, and complex roots. Apart from one fitted determinant, every check is exact or has every
rounding error bounded.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, count
from typing import Any

import numpy as np

import algorithms
import polynomials
from harness.context import Context
from harness.errors import require_between, require_some_of
from harness.topics.kadison_singer.toolkit import figures, instances
from harness.topics.kadison_singer.toolkit.convolution_checks import characteristic
from harness.topics.kadison_singer.toolkit.disc_checks import Disc
from harness.topics.kadison_singer.toolkit.graph_checks import Signing
from harness.topics.kadison_singer.toolkit.lemma_study import lemma_witnesses
from harness.topics.kadison_singer.toolkit.terms import Terms
from harness.topics.kadison_singer.toolkit.witnesses import (
    ComplexRoots,
    Convolution,
    Determinant,
    Family,
    Matching,
    RamanujanGraph,
    Refutation,
)
from harness.witness import Witness
from polynomials import MultivariatePolynomial, Polynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fraction

READS_INPUT = False
_LINES = 20
# The shape of the matrices whose signed permutations are all enumerated.
_ENUMERATED_SHAPE = 3, 3


@dataclass
class Settings:
    studies: list[str]
    dimension: int
    degree: int
    matching_size: int
    graph_size: int
    graph_degrees: list[int]

    def __post_init__(self) -> None:
        require_some_of("experiment.studies", self.studies, list(_STUDIES))
        require_between("experiment.dimension", self.dimension, 2, 6)
        require_between("experiment.degree", self.degree, 5, 300)
        require_between("experiment.matching_size", self.matching_size, 9, 100)
        require_between("experiment.graph_size", self.graph_size, 8, 4_000)
        require_between("experiment.graph_degrees", self.graph_degrees, 3, self.graph_size // 2)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    for study in dict.fromkeys(settings.studies):
        yield from _STUDIES[study](settings, context)


def _lemmas(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    return lemma_witnesses(settings.dimension, context)


def _stability(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    size = settings.dimension
    for family in ("real", "complex"):
        name = f"{family}_n{size}_m{size}"
        rng = context.rng(name)
        factors = rng.integers(-3, 4, (size + 1, size, 2)).astype(complex)
        if family == "complex":
            factors += 1j * rng.integers(-3, 4, factors.shape)
        pencil = factors @ factors.conj().swapaxes(1, 2)
        pencil[0] += np.eye(size)  # so that the sum is invertible
        pencil[-1] = -pencil[-1] - np.eye(size)
        with context.stage(name, "expanding the determinant"):
            p = MultivariatePolynomial.determinant(pencil[:-1], pencil[-1])
        # The first whole point on the diagonal from which the lemma can take a step.
        diagonal = ([Fraction(height)] * size for height in count(1))
        point = next(z for z in diagonal if p.is_above_roots(z) and _largest_barrier(p, z) < 1)
        draws = np.stack(
            [rng.integers(-9, 10, (_LINES, size)), rng.integers(1, 10, (_LINES, size))], 1
        )
        lines = np.frompyfunc(Fraction, 1, 1)(draws.astype(object)).tolist()
        yield Determinant(
            instance=name, pencil=ExactArray.of(pencil), terms=Terms.of(p), point=point, lines=lines
        )
    context.results.plots.append(figures.barriers(name, p, point))
    for name, p in instances.unstable_polynomials().items():
        with context.stage(name, "searching for a refuting line"):
            found = polynomials.check_stability(p, lines=5_000, rng=context.rng(name))
        # If none was found, the check fails on a line that has no direction.
        zeros = (Fraction(0),) * p.variables
        point, direction = list(found.point or zeros), list(found.direction or zeros)
        yield Refutation(instance=name, terms=Terms.of(p), point=point, direction=direction)


def _largest_barrier(p: MultivariatePolynomial, point: list[Fraction]) -> Fraction:
    return max(p.barrier(point, variable) for variable in range(p.variables))


def _convolutions(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    degree, drawn = settings.degree, {}
    for operation in ("additive", "multiplicative", "rectangular"):
        for rows, columns in (_ENUMERATED_SHAPE, (2, 4), (degree, 2 * degree)):
            name = f"{operation}_d{rows}"
            factors = context.rng(name).integers(-3, 4, (2, rows, columns))
            is_small = rows < degree
            if is_small:
                # A multiple of I would meet the bounds exactly, which no enclosure could show.
                factors[:, range(rows), range(rows)] = 8 * np.arange(1, rows + 1)
            p, q = (characteristic(factor @ factor.T) for factor in factors)
            with context.stage(name, "convolving"):
                if operation == "rectangular":
                    result = polynomials.rectangular_convolution(p, q, columns=columns)
                elif operation == "additive":
                    result = polynomials.additive_convolution(p, q)
                else:
                    result = polynomials.multiplicative_convolution(p, q)
            witness = Convolution(
                instance=name,
                operation=operation,
                p=p,
                q=q,
                columns=columns,
                result=result,
                alpha=_alpha(operation, p),
                factors=factors if is_small else None,
            )
            yield witness
            drawn[operation] = context.measured(witness)
    context.results.plots.append(figures.convolutions(drawn))


def _alpha(operation: str, p: Polynomial) -> Fraction:
    """Any positive value will do. These are on the scale at which the sharper bounds are best."""
    mean = -p.coefficients[-2] / p.degree
    if operation == "additive":
        return mean / (2 * p.degree)
    if operation == "rectangular":
        return Fraction(1 + int(mean**0.5), 8 * p.degree)
    return Fraction(1)


def _matchings(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    drawn = {}
    graphs = instances.matching_graphs(settings.matching_size, context.rng("matchings"))
    for name, graph in graphs.items():
        with context.stage(name, "counting matchings"):
            polynomial = polynomials.matching_polynomial(graph.adjacency())
        witness = Matching(instance=name, graph=graph, polynomial=polynomial)
        yield witness
        drawn[name] = int(graph.degrees().max()), context.measured(witness)
    context.results.plots.append(figures.matchings(drawn))


def _family(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    """Draws from the rows e_u + e_v and e_u - e_v, whose mean u u^T is 2 I / n. So a draw that is
    still random acts on the characteristic polynomial as 1 - (2 / n) D.
    """
    size = settings.dimension
    unit, draws, name = np.eye(size, dtype=int), 4 * size, f"draws_n{size}"
    pairs = combinations(range(size), 2)
    rows = np.array([unit[u] + sign * unit[v] for u, v in pairs for sign in (1, -1)])

    def children(node: tuple[int, ...]) -> list[tuple[int, ...]]:
        return [(*node, index) for index in range(len(rows))] if len(node) < draws else []

    def polynomial(node: tuple[int, ...]) -> Polynomial:
        chosen = rows[list(node)]
        fixed = characteristic(chosen.T @ chosen)
        return polynomials.one_minus_derivative(fixed, c=Fraction(2, size), k=draws - len(node))

    start: tuple[int, ...] = ()
    with context.stage(name, "descending"):
        found = algorithms.descend_family(start, children, polynomial)
    yield Family(
        instance=name,
        rows=rows,
        root=found.polynomials[0],
        children=[list(map(polynomial, children(node))) for node in found.nodes[:-1]],
        choices=list(found.choices),
    )


def _ramanujan(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    size, drawn = settings.graph_size, {}
    for degree in sorted(set(settings.graph_degrees)):
        doublings = (size // (2 * degree)).bit_length() - 1
        doubled = 2 * degree * 2**doublings
        for family, vertices in (("random", size - size * degree % 2), ("lifts", doubled)):
            name = f"{family}_n{vertices}_d{degree}"
            with context.stage(name, "constructing"):
                found = algorithms.ramanujan_graph(
                    vertices, degree, context.rng(name), bipartite=family == "lifts"
                )
            witness = RamanujanGraph(
                instance=name,
                graph=instances.edges_of(found.graph.toarray()),
                degree=degree,
                is_bipartite=found.bipartite,
                signings=[_signing(lift.edges, lift.signs, lift.method) for lift in found.lifts],
            )
            yield witness
            figures.add_graph(context.results, witness, context.measured(witness))
            if witness.signings:
                drawn[name] = witness
    if drawn:
        context.results.plots.append(figures.lifts(drawn))


def _signing(edges: np.ndarray, signs: np.ndarray, method: str) -> Signing:
    matrix = np.zeros((edges.max() + 1,) * 2, dtype=np.int8)
    matrix[edges[:, 0], edges[:, 1]] = signs
    return Signing(matrix + matrix.T, method == "interlacing")


def _complex_roots(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    degree = min(settings.degree, 63)
    families = instances.ROOT_FAMILIES
    cases = {
        name: families[name](degree, context.rng(name))
        for name in ("mandelbrot", "random", "unity", "chebyshev")
    }
    cases["repeated"] = families["unity"](4, context.rng("")) ** 3 * instances.mandelbrot(3) ** 2
    cases["near_real"] = families["near_real"](12, context.rng(""))
    for name, case in cases.items():
        polynomial = Polynomial(map(int, case.coeffs()))
        with context.stage(name, "locating roots"):
            roots = polynomials.complex_roots(polynomial, digits=context.precision)
        discs = [
            Disc(
                to_fraction(root.value.real),
                to_fraction(root.value.imag),
                root.radius,
                root.multiplicity,
            )
            for root in roots
        ]
        yield ComplexRoots(instance=name, polynomial=polynomial, discs=discs)


_STUDIES = {
    "lemmas": _lemmas,
    "stability": _stability,
    "convolutions": _convolutions,
    "matchings": _matchings,
    "family": _family,
    "ramanujan": _ramanujan,
    "complex_roots": _complex_roots,
}
