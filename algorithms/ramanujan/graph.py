"""Simple Ramanujan graphs of any possible size and degree, each proved before it is returned."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import scipy.sparse

from algorithms.ramanujan.lifts import MAX_ATTEMPTS, Lift, lift
from algorithms.ramanujan.proof import proves_ramanujan
from algorithms.ramanujan.switching import regular_graphs
from algorithms.targets import generator
from polynomials.limits import require_at_most, require_count

MAX_SIZE = 4_000


@dataclass(frozen=True, eq=False)
class RamanujanGraph:
    """The answer of `ramanujan_graph`: the graph, and how it was made.

    It is simple, connected and regular. Its adjacency eigenvalues are at most 2 sqrt(degree - 1) in
    size, apart from those named below.

    Attributes
    ----------
    graph : scipy.sparse.csr_array
        The adjacency matrix, of zeros and ones.
    degree : int
        Every vertex's degree. It is an eigenvalue, to which the bound does not apply.
    bipartite : bool
        If so, minus the degree is such an eigenvalue too.
    lifts : tuple of Lift
        The 2-lifts that made it from the complete bipartite graph, each with its ``edges``, their
        ``signs`` and its ``method``. Empty for a graph that was not made so.
    """

    graph: scipy.sparse.csr_array
    degree: int
    bipartite: bool
    lifts: tuple[Lift, ...] = ()


def ramanujan_graph(
    size: int, degree: int, rng: int | np.random.Generator | None = None, *, bipartite: bool = False
) -> RamanujanGraph:
    """Construct a Ramanujan graph, which is a regular graph that is an optimal expander.

    It has no loops or parallel edges, and is proved to be Ramanujan before it is returned.

    Parameters
    ----------
    size : int
        The number of vertices: above the degree, and even if the degree is odd.
    degree : int
        At least 3.
    rng : int or numpy.random.Generator, optional
        The source of randomness for the search.
    bipartite : bool, default False
        Make it bipartite. The size must then be even, and at least twice the degree.

    Returns
    -------
    RamanujanGraph
        Apart from one eigenvalue d, and one -d if it is bipartite, every eigenvalue of ``.graph``
        is at most 2 sqrt(d - 1) in absolute value.

    Raises
    ------
    ValueError
        If no simple graph has this size and degree.
    TooLargeError
        If the size is above 4,000.
    RuntimeError
        If 200 random graphs in a row all fail. About two in three succeed.

    Notes
    -----
    A bipartite graph whose size is 2 d times a power of two is made by 2-lifts of K_(d,d). Their
    signs come from the exact descent of an interlacing family while that is cheap: up to 48
    vertices at degree 3, 32 at degree 4, and for the first lift at degrees 5 to 7. Above that,
    random signs are tried until some pass. Any other graph is drawn at random until one passes. The
    proof is a Cholesky factorisation with every rounding error bounded, so the cost grows as
    size^3.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Definition 1.1.5.

    Examples
    --------
    >>> values = np.linalg.eigvalsh(ramanujan_graph(100, 5, rng=0).graph.toarray())
    >>> bool(abs(values[:-1]).max() <= 4)
    True
    >>> [each.method for each in ramanujan_graph(24, 3, bipartite=True).lifts]
    ['interlacing', 'interlacing']
    """
    size, degree = require_count("size", size, least=1), require_count("degree", degree, least=3)
    require_at_most("the number of vertices", size, MAX_SIZE)
    if size <= degree:
        raise ValueError(f"a simple graph of degree {degree} has more than {degree} vertices")
    if size * degree % 2:
        raise ValueError(f"a graph of odd degree has an even number of vertices, not {size}")
    if bipartite and (size % 2 or size < 2 * degree):
        raise ValueError(f"a bipartite graph needs an even size of at least {2 * degree}")
    rng = generator(rng)
    multiple, remainder = divmod(size, 2 * degree)
    if bipartite and remainder == 0 and multiple.bit_count() == 1:
        return _by_lifts(size, degree, rng)
    for adjacency in islice(regular_graphs(size, degree, rng, bipartite=bipartite), MAX_ATTEMPTS):
        if proves_ramanujan(adjacency, degree, bipartite=bipartite):
            return RamanujanGraph(scipy.sparse.csr_array(adjacency, dtype=float), degree, bipartite)
    raise RuntimeError(f"none of {MAX_ATTEMPTS} random graphs was Ramanujan; try another rng")


def _by_lifts(size: int, degree: int, rng: np.random.Generator) -> RamanujanGraph:
    """The other eigenvalues of K_(d,d) are zero, and each lift proves the ones that it adds."""
    is_second = np.arange(2 * degree) >= degree
    adjacency, lifts = np.not_equal.outer(is_second, is_second), []
    while len(adjacency) < size:
        adjacency, step = lift(adjacency, rng)
        lifts.append(step)
    return RamanujanGraph(
        scipy.sparse.csr_array(adjacency, dtype=float), degree, True, tuple(lifts)
    )
