"""Matching polynomials, and the expected characteristic polynomials of random signings."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np
import scipy.sparse
from flint import fmpq, fmpq_poly, fmpz_mat, fmpz_poly
from scipy.sparse.csgraph import connected_components, depth_first_order, reverse_cuthill_mckee

from polynomials.exact.arrays import ExactArray, MatrixLike
from polynomials.exact.hermitian import is_hermitian
from polynomials.limits import MAX_WORK, require_affordable, require_at_most
from polynomials.polynomial import Polynomial, from_flint, product_of

MAX_VERTICES = 2_000
# Measured times of extending one partial matching: in any case, and for each bit that it holds.
_STATE_SECONDS, _BIT_SECONDS = 4e-7, 5e-11
_TASK = "the matching polynomial"


def matching_polynomial(adjacency: MatrixLike, *, max_work: float = MAX_WORK) -> Polynomial:
    """The matching polynomial of a graph, exactly.

    This is the sum of (-1)^k m_k x^(n - 2k), where m_k counts the matchings with k edges. It is
    also the mean characteristic polynomial of the adjacency matrix with a random sign on each edge.

    Parameters
    ----------
    adjacency : (n, n) array_like or sparse array
        Symmetric or Hermitian, with zero diagonal. An edge with entry w counts |w|^2 times, as it
        does in that mean.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.

    Returns
    -------
    Polynomial
        Monic, of degree n.

    Raises
    ------
    ValueError
        If the matrix is not square and symmetric, or its diagonal is not zero.
    TooLargeError
        If n is above 2,000, the work above `max_work`, or the memory above 2 GiB.

    Notes
    -----
    Every root is real. If the entries are 0 and 1 and no degree is above d >= 2, no root is above
    2 sqrt(d - 1) in absolute value. Both facts are Heilmann and Lieb's.

    The vertices are taken in turn. The cost is exponential only in the largest number of vertices
    still to come that have a neighbour among those taken. So trees, narrow grids and cubic graphs
    of up to about 120 vertices are in reach, as are their complements, and any graph of up to about
    35 vertices.

    Examples
    --------
    >>> print(matching_polynomial([[0, 1, 1], [1, 0, 1], [1, 1, 0]]))
    x^3 + (-3)*x
    """
    require_at_most(
        "the number of vertices", max(getattr(adjacency, "shape", ()), default=0), MAX_VERTICES
    )
    if hasattr(adjacency, "edges"):
        raise ValueError("pass the graph's adjacency matrix, as from networkx.adjacency_matrix")
    matrix = ExactArray.of(adjacency)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"expected a square adjacency matrix, not one of shape {matrix.shape}")
    size = len(matrix)
    require_at_most("the number of vertices", size, MAX_VERTICES)
    if not is_hermitian(matrix):
        raise ValueError("the adjacency matrix is not symmetric")
    if matrix.real.diagonal().any():
        raise ValueError("the adjacency matrix has a loop: its diagonal is not zero")
    counts = _matching_counts(matrix[:, :, None].squared_lengths(), max_work)
    coefficients = [fmpq(0)] * (size + 1)
    for edges, count in enumerate(counts.coeffs()):
        coefficients[size - 2 * edges] = fmpq(count, (-(matrix.denominator**2)) ** edges)
    return from_flint(fmpq_poly(coefficients))


def signing_polynomial(fixed: np.ndarray, free: Sequence[tuple[int, int]]) -> Polynomial:
    """The mean characteristic polynomial of the symmetric integer matrix `fixed`, when each pair in
    `free`, where it is zero, gets an independent random sign.

    A random sign survives the mean only where a permutation swaps its two ends. So this is a signed
    sum, over the matchings in `free`, of the polynomials of what they leave uncovered.
    """
    total = fmpz_poly()
    for covered, count in covered_sets(free).items():
        rest = [vertex for vertex in range(len(fixed)) if not covered >> vertex & 1]
        minor = fmpz_mat(fixed[np.ix_(rest, rest)].tolist()).charpoly() if rest else fmpz_poly([1])
        total += (-1) ** (covered.bit_count() // 2) * count * minor
    return from_flint(fmpq_poly(total))


def covered_sets(edges: Sequence[tuple[int, int]], limit: int = 10**6) -> dict[int, int]:
    """For each set of vertices, as a bit mask, the number of matchings that cover just it."""
    counts = {0: 1}
    for first, second in edges:
        ends = 1 << first | 1 << second
        for covered, count in list(counts.items()):
            if not covered & ends:
                counts[covered | ends] = counts.get(covered | ends, 0) + count
        require_at_most("the number of sets that a matching covers", len(counts), limit)
    return counts


def _matching_counts(weights: np.ndarray, max_work: float) -> fmpz_poly:
    """The sum of m_k z^k. The parts are planned first, so that a refusal comes before the work."""
    plan = _Plan(weights)
    require_affordable(_TASK, work=plan.work, max_work=max_work, memory=plan.memory)
    return plan.run()


class _Plan:
    """How to count in one graph: by its components, through its complement, or by a sweep."""

    def __init__(self, weights: np.ndarray) -> None:
        self._weights, size = weights, len(weights)
        pattern = weights.astype(bool)
        count, labels = connected_components(pattern, directed=False) if size else (0, [])
        self._is_complemented = (
            count == 1 and 2 * pattern.sum() > size * (size - 1) and weights.max() == 1
        )
        self._order: np.ndarray | None = None
        self._parts: list[_Plan] = []
        if self._is_complemented:
            self._parts = [_Plan((~pattern & ~np.eye(size, dtype=bool)).astype(int))]
        elif count != 1:
            members = (np.flatnonzero(labels == label) for label in range(count))
            self._parts = [_Plan(weights[np.ix_(each, each)]) for each in members if len(each) > 1]
        self.work: float = sum(part.work for part in self._parts)
        self.memory: float = max((part.memory for part in self._parts), default=0)
        if count == 1 and not self._is_complemented:
            bounds = [(_state_bounds(pattern, order), order) for order in _orders(pattern)]
            states, self._order = min(bounds, key=lambda bound: sum(bound[0]))
            degree = pattern.sum() / size
            bits = size / 4 * (64 + size / 4 * math.log2(2 + int(degree) * int(weights.max())))
            self.work = sum(states) * (1 + degree / 4) * (_STATE_SECONDS + bits * _BIT_SECONDS)
            self.memory = 2 * max(states) * (150 + bits / 8)

    def run(self) -> fmpz_poly:
        if self._order is not None:
            return _sweep(self._weights[np.ix_(self._order, self._order)])
        counts = product_of([part.run() for part in self._parts])
        return _from_complement(counts, len(self._weights)) if self._is_complemented else counts


def _sweep(weights: np.ndarray) -> fmpz_poly:
    """A state is the set of later vertices that are already matched, as a bit mask."""
    states, zero = {0: fmpz_poly([1])}, fmpz_poly()
    for vertex, row in enumerate(weights):
        later = row[vertex + 1 :]
        partners = [(1 << int(place), int(later[place])) for place in np.flatnonzero(later)]
        following: dict[int, fmpz_poly] = {}
        for matched, counts in states.items():
            rest = matched >> 1
            following[rest] = following.get(rest, zero) + counts
            if matched & 1:
                continue
            extended = counts.left_shift(1)
            for partner, weight in partners:
                if not rest & partner:
                    term = extended if weight == 1 else weight * extended
                    following[rest | partner] = following.get(rest | partner, zero) + term
        states = following
    return states[0]


def _from_complement(counts: fmpz_poly, size: int) -> fmpz_poly:
    """Inclusion and exclusion over the complement's edges in a matching of the complete graph."""
    total = fmpz_poly()
    for edges, count in enumerate(counts.coeffs()):
        left, complete = size - 2 * edges, [1]
        for pairs in range(left // 2):
            complete.append(complete[-1] * math.comb(left - 2 * pairs, 2) // (pairs + 1))
        total += ((-1) ** edges * count * fmpz_poly(complete)).left_shift(edges)
    return total


def _orders(pattern: np.ndarray) -> list[np.ndarray]:
    """Orders that suit bands, trees and irregular graphs."""
    sparse = scipy.sparse.csr_array(pattern)
    banded = reverse_cuthill_mckee(sparse, symmetric_mode=True)
    leaves_first = _leaves_first(sparse, banded[0])
    starts = banded[:: 1 + len(banded) // 8] if len(banded) <= 200 else banded[:1]
    return [banded, leaves_first, *(_greedy_order(pattern, start) for start in starts)]


def _leaves_first(sparse: scipy.sparse.csr_array, root: int) -> np.ndarray:
    """Each vertex of a depth-first tree follows its subtrees, of which the largest goes first.

    Then at most log n ancestors of a vertex have a finished subtree.
    """
    visited, parents = depth_first_order(sparse, root)
    subtrees: dict[int, list[list[int]]] = {vertex: [] for vertex in visited}
    for vertex in visited[::-1]:
        largest_first = sorted(subtrees.pop(vertex), key=len, reverse=True)
        order = [*chain.from_iterable(largest_first), vertex]
        if vertex != root:
            subtrees[parents[vertex]].append(order)
    return np.array(order)


def _greedy_order(pattern: np.ndarray, start: int) -> np.ndarray:
    """Always take the vertex that adds least to the later vertices that touch earlier ones."""
    growth = pattern.sum(axis=1).astype(float)
    is_reached, order, vertex = np.zeros(len(pattern), dtype=bool), [], start
    for _ in range(len(pattern)):
        order.append(vertex)
        is_new = pattern[vertex] & ~is_reached
        is_new[vertex] = not is_reached[vertex]
        is_reached |= is_new
        # A reached vertex leaves the frontier when it is taken, and is preferred in a tie.
        growth -= pattern[is_new].sum(axis=0) + 1.5 * is_new
        growth[vertex] = np.inf
        vertex = int(growth.argmin())
    return np.array(order)


def _state_bounds(pattern: np.ndarray, order: np.ndarray) -> list[float]:
    """After each vertex, a bound on the states: each matched later vertex needs an earlier one."""
    ordered, size = pattern[np.ix_(order, order)], len(order)
    first, last = ordered.argmax(axis=1), size - 1 - ordered[:, ::-1].argmax(axis=1)
    bounds = []
    for done in range(1, size + 1):
        later, earlier = int((first[done:] < done).sum()), int((last[:done] >= done).sum())
        subsets = sum(math.comb(later, count) for count in range(min(earlier, later, 64) + 1))
        bounds.append(float(min(subsets, 2**64)))
    return bounds
