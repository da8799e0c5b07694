"""Regular graphs to hold sparsifiers of the complete graph against."""

import math
from itertools import product

import networkx
import numpy as np
import sympy

from algorithms.inputs.graphs import Edges
from harness.topics.sparsifiers.instances import complete

Quaternion = tuple[int, ...]


def is_paley_prime(q: int) -> bool:
    return q % 4 == 1 and bool(sympy.isprime(q))


def paley(q: int) -> Edges:
    """Residues modulo a prime q = 1 mod 4, joined where they differ by a square."""
    pairs = complete(q)
    return pairs[np.isin(pairs.heads - pairs.tails, np.arange(1, q) ** 2 % q)]


def are_lps_primes(p: int, q: int) -> bool:
    """Odd primes for which the graph is simple and, p being a square modulo q, not bipartite."""
    are_primes = min(p, q) > 2 and sympy.isprime(p) and sympy.isprime(q)
    return bool(are_primes and q * q > 4 * p and pow(p, (q - 1) // 2, q) == 1)


def lubotzky_phillips_sarnak(p: int, q: int) -> Edges:
    """The (p + 1)-regular Cayley graph of PSL(2, q), on q (q^2 - 1) / 2 vertices.

    Modulo q the quaternions are the 2 x 2 matrices, so the group is that of quaternions up to
    scalars. The generators are the integer quaternions of norm p, one for each class of units.
    """
    span = range(-math.isqrt(p), math.isqrt(p) + 1)
    parities = [1, 0, 0, 0] if p % 4 == 1 else [0, 1, 1, 1]
    generators = {
        _up_to_scalars(x, q)
        for x in product(span, repeat=4)
        if sum(part**2 for part in x) == p and [part % 2 for part in x] == parities
    }
    vertices: list[Quaternion] = [(1, 0, 0, 0)]
    number, arcs = {vertices[0]: 0}, []
    for vertex in vertices:
        for generator in sorted(generators):
            neighbour = _up_to_scalars(_times(vertex, generator), q)
            if neighbour not in number:
                number[neighbour] = len(vertices)
                vertices.append(neighbour)
            arcs.append((number[vertex], number[neighbour]))
    tails, heads = np.array(arcs).T
    return Edges.from_arcs(len(vertices), tails, heads, None)


def random_regular(size: int, degree: int, rng: np.random.Generator) -> Edges:
    graph = networkx.random_regular_graph(degree, size, seed=int(rng.integers(2**32)))
    tails, heads = np.array(graph.edges).T
    return Edges.from_arcs(size, tails, heads, None)


def _times(left: Quaternion, right: Quaternion) -> Quaternion:
    (a, b, c, d), (w, x, y, z) = left, right
    return (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )


def _up_to_scalars(quaternion: Quaternion, q: int) -> Quaternion:
    inverse = pow(next(part for part in quaternion if part % q), -1, q)
    return tuple(part * inverse % q for part in quaternion)
