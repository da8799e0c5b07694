"""Unstable polynomials, graphs to count matchings in, and hard cases for root finders."""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np
from flint import fmpq_poly, fmpz_poly

from algorithms.inputs.graphs import Edges
from polynomials import MultivariatePolynomial
from polynomials.polynomial import product_of

_X = fmpz_poly([0, 1])


def unstable_polynomials() -> dict[str, MultivariatePolynomial]:
    """The last has a term for each triple of points of the Fano plane that is not a line."""
    triples = [each for each in combinations(range(1, 8), 3) if each[0] ^ each[1] != each[2]]
    fano = {tuple(int(point in each) for point in range(1, 8)): 1 for each in triples}
    return {
        "xy_plus_one": MultivariatePolynomial({(1, 1): 1, (0, 0): 1}),
        "difference": MultivariatePolynomial({(1, 0): 1, (0, 1): -1}),
        "sum_of_two_stable": MultivariatePolynomial({(1, 1, 0, 0): 1, (0, 0, 1, 1): 1}),
        "fano_bases": MultivariatePolynomial(fano),
    }


def matching_graphs(size: int, rng: np.random.Generator) -> dict[str, Edges]:
    """Small ones, whose signings can be enumerated, and others on about `size` vertices."""
    import networkx  # slow to load, and no checker needs it

    side, seed = math.isqrt(size), int(rng.integers(2**32))
    graphs = {
        "complete_4": networkx.complete_graph(4),
        "cube": networkx.hypercube_graph(3),
        "petersen": networkx.petersen_graph(),
        f"complete_{size}": networkx.complete_graph(size),
        f"grid_{side}x{side}": networkx.grid_2d_graph(side, side),
        f"cubic_{size - size % 2}": networkx.random_regular_graph(3, size - size % 2, seed=seed),
        f"binary_tree_{4 * size}": networkx.full_rary_tree(2, 4 * size),
    }
    return {name: edges_of(networkx.to_numpy_array(graph)) for name, graph in graphs.items()}


def edges_of(adjacency: np.ndarray) -> Edges:
    tails, heads = np.nonzero(np.triu(adjacency))
    return Edges.from_arcs(len(adjacency), tails, heads, None)


def mandelbrot(degree: int) -> fmpz_poly:
    """The first of p -> x p^2 + 1 that has at least this degree."""
    polynomial = fmpz_poly([1])
    while polynomial.degree() < degree:
        polynomial = _X * polynomial**2 + 1
    return polynomial


def _hermite(degree: int) -> fmpz_poly:
    previous, current = fmpz_poly([0]), fmpz_poly([1])
    for k in range(degree):
        previous, current = current, 2 * _X * current - 2 * k * previous
    return current


def _random(degree: int, powers: np.ndarray, rng: np.random.Generator) -> fmpz_poly:
    coefficients = np.zeros(degree + 1, dtype=int)
    coefficients[powers] = rng.integers(1, 1024, len(powers)) * rng.choice([-1, 1], len(powers))
    return fmpz_poly(coefficients.tolist())


# From a degree and a random generator.
ROOT_FAMILIES: dict[str, Callable[[int, np.random.Generator], fmpz_poly]] = {
    "wilkinson": lambda n, _: product_of([_X - k for k in range(1, n + 1)]),
    "chebyshev": lambda n, _: fmpz_poly.chebyshev_t(n),
    "hermite": lambda n, _: _hermite(n),
    "legendre": lambda n, _: fmpq_poly.legendre_p(n).numer(),
    "mignotte": lambda n, _: _X**n - 2 * (100 * _X - 1) ** 2,
    "triple_cluster": lambda n, _: _X**n + (100 * _X + 1) ** 3,
    "near_real": lambda n, _: _X**n + (10_000 * _X + 1) ** 4,
    "nested_clusters": lambda n, _: product_of(
        [10 ** (10 * k) * (3 * _X - 1) ** 2 - 2 for k in range(1, n // 2 + 1)]
    ),
    "close_pairs": lambda n, _: product_of(
        [(10**20 * (7 * _X - k)) ** 2 + 2 * (-1) ** k for k in range(1, n // 2 + 1)]
    ),
    "mandelbrot": lambda n, _: mandelbrot(n),
    "geometric": lambda n, _: product_of([_X - 2**k for k in range(n)]),
    "geometric_fractions": lambda n, _: product_of([3**k * _X - 1 for k in range(n)]),
    "unity": lambda n, _: _X**n - 1,
    "sparse": lambda n, rng: _random(n, np.r_[0, n, rng.integers(1, n, 6)], rng),
    "random": lambda n, rng: _random(n, np.arange(n + 1), rng),
}
CLUSTERS = ("mignotte", "triple_cluster", "near_real", "nested_clusters", "close_pairs")
