"""Sparsifying graphs and hypergraphs."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from algorithms.barrier import schedules
from algorithms.barrier.edges import SCORING_WORK_PER_EDGE, GraphEdges
from algorithms.barrier.engine import History
from algorithms.barrier.families import Grouped, WithCosts
from algorithms.equal_weights import plan_search
from algorithms.inputs.forests import graph_rank
from algorithms.inputs.graphs import (
    MAX_VERTICES,
    Edges,
    Graph,
    Matrix,
    as_edges,
    as_floats,
    bad_weight,
    first_bad_weight,
    is_networkx,
    middle_exponent,
    require_dense_size,
    row_labels,
)
from algorithms.sampling import sample_edges
from algorithms.sparsifiers import (
    Sparsifier,
    phased_work,
    require_equal_weights,
    require_schedule,
    run_to_target,
    sparsify,
    sparsify_equally,
)
from algorithms.targets import Request, Seed, generator, require_epsilon, two_sided
from polynomials.limits import MAX_WORK, Progress, require_at_most, sequence_of

METHODS = ("auto", "bss", "sketched", "resistance")
_MAX_CLIQUE_EDGES = 10_000_000


@dataclass(frozen=True, eq=False)
class GraphSparsifier:
    """The answer of `sparsify_graph`: a reweighted subgraph H of the graph G, and its quality.

    Attributes
    ----------
    graph : ndarray, sparse matrix or networkx.Graph
        H, of the kind that was given and on the same vertices, but undirected and simple.
    least, largest : float
        The extreme eigenvalues of L_H relative to L_G, in floating point. The sketched method
        estimates them, usually to 1%, and sampling leaves them NaN.
    kappa : float
        Their ratio.
    history : History or None
        Every step, from the schedules that go one step at a time. Its `picks` number the edges
        of G, taken as pairs u < v in ascending order.
    method : {"bss", "sketched", "resistance"}
        The method that ran.
    bound : float
        The theorem's bound on kappa at this budget, from `sparsify_graph`; infinite for a sample.
    meets_bound : bool
        Whether `kappa` is within it. It always is for "bss" with unequal weights. For "sketched"
        and for equal weights, False is a miss. A sample is not measured, so it is False too.
    """

    graph: Any
    least: float
    largest: float
    history: History | None = None
    method: str = "bss"
    bound: float = math.inf

    @property
    def kappa(self) -> float:
        return self.largest / self.least

    @property
    def meets_bound(self) -> bool:
        return bool(self.kappa <= self.bound)


def sparsify_graph(
    graph: Graph,
    *,
    d: float | None = None,
    epsilon: float | None = None,
    budget: int | None = None,
    method: str = "auto",
    schedule: str = "phased",
    refine: bool = False,
    equal_weights: bool = False,
    rng: Seed = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> GraphSparsifier:
    """Keep a few reweighted edges of a graph, with nearly the same cuts and eigenvalues.

    The Laplacians of the graph G and of its sparsifier H have L_G <= L_H <= kappa L_G. The nearer
    *kappa* is to 1, the better; more edges bring it nearer.

    Parameters
    ----------
    graph : array_like, sparse matrix or networkx graph
        An adjacency matrix, a Laplacian or a graph. Loops are dropped, and parallel edges add. If
        it is not symmetric, a warning says how it was read: as the mean of the two directions if
        nearly all pairs agree, and otherwise as their sum.
    d : float, default 4
        The edges to keep for each vertex, above 1. Precisely, at most ceil(d rank) are kept, where
        the rank is the number of vertices less the number of components.
    epsilon : float, optional
        In place of `d`: keep ceil(rank / eps^2), within (1 - eps)^2 and (1 + eps)^2.
    budget : int, optional
        In place of `d`: the number to keep, which must be above the rank.
    method : {"auto", "bss", "sketched", "resistance"}, default "auto"
        The barrier method with dense matrices, its form for large graphs, or random sampling by
        effective resistance. "auto" is "bss" up to 4,000 vertices if `max_work` allows, and
        "sketched" otherwise. `schedule` and `refine` need "bss".
    schedule : {"phased", "one_step", "simple"}, default "phased"
        "phased" takes many steps for each factorisation. "one_step" is the paper's method, and
        "simple" is a form of it that keeps 6 times the rank, at kappa 13. Both record a `history`.
    refine : bool, default False
        Afterwards, optimise the weights and exchange edges, which never makes kappa worse.
    equal_weights : bool, default False
        Multiply the weight of every kept edge by the same number, so that an unweighted graph
        gives a multiple of an unweighted subgraph. It takes no `schedule`, no `refine` and no
        sampling.
    rng : int or numpy.random.Generator, optional
        The source of randomness. The same seed gives the same answer.
    max_work : float, default 600
        Refuse a task that is predicted to take longer, in rough seconds on one core.
    progress : callable, optional
        Called as ``progress(done, total)`` as the work advances.

    Returns
    -------
    GraphSparsifier
        A graph within the budget is returned unchanged.

    Raises
    ------
    ValueError
        If a weight is negative or not finite, or an option is out of range.
    TooLargeError
        If the input is past a limit of size, or the work is past `max_work`.
    UnevenLeveragesError
        With `equal_weights` and "bss", if the leverages show that no choice of edges can meet the
        theorem's bound, as with a bridge between two large cliques.

    Warns
    -----
    UnevenLeveragesWarning
        With `equal_weights`, if the answer misses that bound.

    Notes
    -----
    Here n counts the vertices and m the edges.

    "bss" has the guarantee of `bss`, for weights over up to 590 orders of magnitude. Its time is
    about d n^3 + m, and its memory n^2 + m, up to 4,000 vertices.

    "sketched" keeps the budget and every component, in nearly linear time on all cores and in
    memory O(m + n). It has no guarantee in advance, though its kappa is usually below that of a
    Ramanujan graph. It is scaled by its own estimate of the least eigenvalue, with 2% to spare.
    `harness.verify.spectral_bounds` proves the result.

    With `equal_weights`, both methods keep exactly the budget and every component, and neither has
    a guarantee in advance. "bss" then gives the same answer at every call unless `rng` is given.

    "resistance" takes nearly linear time at any size. With `epsilon` it draws 8 n log n / eps^2
    edges, and is within 1 +- eps with probability at least 1/2. With `d` or `budget` it keeps every
    component connected, with no bound on kappa: measure it with `harness.verify.spectral_bounds`.

    References
    ----------
    Srivastava, Spectral Sparsification and Restricted Invertibility, 2010, Theorems 3.9, 4.1.

    Examples
    --------
    >>> sparsifier = sparsify_graph(np.ones((60, 60)), d=4)
    >>> int(np.count_nonzero(sparsifier.graph)) // 2, sparsifier.kappa < 4
    (236, True)
    """
    request = Request(d, epsilon, budget)
    require_schedule(schedule, request)
    require_equal_weights(equal_weights, schedule, refine)
    needs_dense = refine or schedule != "phased"
    require_method(method, needs_dense)
    if equal_weights and method == "resistance":
        raise ValueError("equal_weights belongs to method='bss' and method='sketched'")
    if method == "auto" and needs_dense:
        method = "bss"
    edges, is_laplacian = as_edges(graph, for_dense_method=method == "bss")
    if not len(edges):
        empty = as_type_of(graph, edges, is_laplacian)
        return GraphSparsifier(empty, 1, 1, method="bss" if method == "auto" else method)
    compact = edges.induced_subgraph(edges.vertices())
    rank = graph_rank(compact)
    if method == "resistance":
        found = sample_edges(compact, rank, request, generator(rng), max_work, progress)
        return replace(_result(graph, edges, is_laplacian, found), method=method)
    target = request.target(rank)
    if method == "auto":
        method = _automatic_method(compact, rank, target.terms, equal_weights, max_work)
    names = partial(_edge_names, graph, edges)
    if method == "sketched" and equal_weights:
        from algorithms.sketched.exchange import sketched_at_one_weight  # it imports numba

        random = generator(rng)
        found = sketched_at_one_weight(compact, rank, target, names, random, max_work, progress)
    elif method == "sketched":
        from algorithms.sketched.bands import sparsify_sketched  # here, since it imports numba

        found = sparsify_sketched(compact, rank, target, generator(rng), max_work, progress)
    elif equal_weights:
        found = sparsify_equally(edge_family(compact), request, names, rng, max_work, progress)
    else:
        found = sparsify(edge_family(compact), request, schedule, refine, max_work, progress)
    is_simple = schedule == "simple"
    plan = schedules.simple(rank) if is_simple else schedules.tight(rank, rank, target.terms)
    return replace(_result(graph, edges, is_laplacian, found), method=method, bound=plan.ratio)


def _automatic_method(
    edges: Edges, rank: int, terms: int, equal_weights: bool, max_work: float
) -> str:
    if len(edges) <= terms:
        work = 0.0
    elif equal_weights:
        work = plan_search(SCORING_WORK_PER_EDGE * len(edges), rank)[1]
    else:
        work = phased_work(terms, rank, rank, False)
    is_affordable = not isinstance(max_work, Real) or work <= max_work
    return "bss" if edges.size <= MAX_VERTICES and is_affordable else "sketched"


def require_method(method: str, needs_dense: bool) -> None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if needs_dense and method not in ("auto", "bss"):
        raise ValueError("refine and schedule belong to method='bss'")


def sparsify_with_costs(
    graph: Graph,
    *,
    epsilon: float,
    costs: Sequence[Matrix | str] = (),
    colours: Matrix | str | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> GraphSparsifier:
    """Sparsify a graph, and also keep some totals over its edges, such as their cost.

    The Laplacian and each total stay between 1 - `epsilon` and 1 + `epsilon` times their own.

    Parameters
    ----------
    graph : array_like, sparse matrix or networkx graph
        An adjacency matrix, a Laplacian or a graph, read as by `sparsify_graph`.
    epsilon : float
        The accuracy, between 0 and 1.
    costs : sequence of matrices or of str, optional
        Each cost c keeps the sum of w(e) c(e). It is the name of an edge attribute for a networkx
        graph, and otherwise a matrix, which is read above its diagonal.
    colours : matrix or str, optional
        A colour for each edge, given in the same way. Each colour keeps the weight of its edges.
    max_work : float, default 600
        Refuse a task that is predicted to take longer, in rough seconds on one core.
    progress : callable, optional
        Called as ``progress(done, total)`` as the work advances.

    Returns
    -------
    GraphSparsifier
        Its `least` and `largest` cover the totals too.

    Raises
    ------
    ValueError
        If a weight or a cost is negative or not finite, or an edge has no cost or colour.
    TooLargeError
        If the input is past a limit of size, or the work is past `max_work`.

    Notes
    -----
    With k totals, at most ceil(4 (rank + k) / eps^2) edges are kept, in time about
    (n + k)^3 / eps^2. The limits are 4,000 vertices and 1,000 totals.

    References
    ----------
    Camacho, Spectral Sparsification: The Barrier Method and its Applications, 2014,
    Proposition 1.3.2 and Corollary 1.3.3.

    Examples
    --------
    >>> parity = np.add.outer(np.arange(80), np.arange(80)) % 2
    >>> H = sparsify_with_costs(np.ones((80, 80)), epsilon=0.9, colours=parity).graph
    >>> 0.1 < float((H * parity).sum() / parity.sum()) < 1.9
    True
    """
    require_epsilon(epsilon)
    edges, is_laplacian = as_edges(graph, for_dense_method=True)
    if not len(edges):
        return GraphSparsifier(as_type_of(graph, edges, is_laplacian), 1, 1)
    family = WithCosts(
        edge_family(edges), _shares(graph, edges, sequence_of("costs", costs), colours)
    )
    found = run_to_target(family, family, two_sided(epsilon, family.dimension), max_work, progress)
    return _result(graph, edges, is_laplacian, found)


def sparsify_hypergraph(
    hyperedges: Iterable[Iterable[Hashable]],
    *,
    epsilon: float,
    weights: ArrayLike | None = None,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Sparsifier:
    """Keep a few reweighted hyperedges of a hypergraph, with nearly the same Laplacian.

    In every direction, the new Laplacian is between 1 - `epsilon` and 1 + `epsilon` times the old.

    Parameters
    ----------
    hyperedges : iterable of collections of hashable vertices
        A hyperedge's Laplacian is that of a clique on its vertices, times its weight.
    epsilon : float
        The accuracy, between 0 and 1.
    weights : array_like, optional
        A weight for each hyperedge; 1 by default.
    max_work : float, default 600
        Refuse a task that is predicted to take longer, in rough seconds on one core.
    progress : callable, optional
        Called as ``progress(done, total)`` as the work advances.

    Returns
    -------
    Sparsifier
        A multiplier for each hyperedge.

    Raises
    ------
    ValueError
        If a weight is negative or not finite, or no hyperedge joins two vertices.
    TooLargeError
        If the input is past a limit of size, or the work is past `max_work`.

    Notes
    -----
    At most ceil(4 rank / eps^2) hyperedges are kept, in time about n^3 / eps^2. The limits are
    4,000 vertices, and ten million pairs within hyperedges.

    References
    ----------
    Camacho, Spectral Sparsification: The Barrier Method and its Applications, 2014,
    Proposition 1.3.5.

    Examples
    --------
    >>> sparsifier = sparsify_hypergraph(combinations(range(12), 3), epsilon=0.8)
    >>> int(np.count_nonzero(sparsifier.weights)) <= 69
    True
    """
    require_epsilon(epsilon)
    number: dict[Hashable, int] = {}
    try:
        members = [
            sorted({number.setdefault(vertex, len(number)) for vertex in hyperedge})
            for hyperedge in sequence_of("hyperedges", hyperedges)
        ]
    except TypeError:
        raise ValueError("each hyperedge must be a collection of hashable vertices") from None
    values = np.ones(len(members)) if weights is None else as_floats(weights)
    if values.shape != (len(members),):
        raise ValueError(
            f"there are {len(members):,} hyperedges, but weights of shape {values.shape}"
        )
    if (bad := first_bad_weight(values)) is not None:
        raise ValueError(f"hyperedge {bad}: {bad_weight(values[bad])}")
    sizes = np.array([len(each) * (len(each) - 1) // 2 for each in members], dtype=int) * (
        values > 0
    )
    if not sizes.any():
        raise ValueError("no hyperedge joins two vertices")
    require_at_most("the number of pairs within hyperedges", int(sizes.sum()), _MAX_CLIQUE_EDGES)
    pairs = np.array(
        [pair for at in np.flatnonzero(sizes) for pair in combinations(members[at], 2)]
    )
    cliques = Edges(len(number), pairs[:, 0], pairs[:, 1], np.repeat(values, sizes))
    family = Grouped(edge_family(cliques), sizes)
    return run_to_target(family, family, two_sided(epsilon, family.dimension), max_work, progress)


def edge_family(edges: Edges) -> GraphEdges:
    vertices = edges.vertices()
    require_dense_size(len(vertices))
    middle_exponent(edges.weights)  # refuses now what the proof would refuse later
    return GraphEdges(edges.induced_subgraph(vertices))


def _edge_names(graph: Any, edges: Edges, places: np.ndarray) -> list[Hashable]:
    labels = list(graph) if is_networkx(graph) else row_labels(graph) or range(edges.size)
    return [(labels[edges.tails[place]], labels[edges.heads[place]]) for place in places]


def _shares(graph: Any, edges: Edges, costs: list[Any], colours: Any) -> scipy.sparse.csr_array:
    """Each edge's share of each total that is not zero."""
    columns = [scipy.sparse.csc_array((len(edges), 0))]
    for index, cost in enumerate(costs):
        values = as_floats(_on_edges(graph, edges, cost))
        if first_bad_weight(values) is not None:
            raise ValueError(f"cost {index} must be finite and not negative on every edge")
        if values.any():
            columns.append(scipy.sparse.csc_array(values[:, None] / values.max()))
    if colours is not None:
        classes: dict[Hashable, int] = {}
        labels = [
            classes.setdefault(c if isinstance(c, Hashable) else repr(c), len(classes))
            for c in _on_edges(graph, edges, colours)
        ]
        require_at_most("the number of colours", len(classes), MAX_VERTICES // 4)
        columns.append(scipy.sparse.csc_array((np.ones(len(edges)), (range(len(edges)), labels))))
    shares = scipy.sparse.hstack(columns, format="csc")
    require_at_most("the number of totals", shares.shape[1], MAX_VERTICES // 4)
    for column in range(shares.shape[1]):
        entries = slice(*shares.indptr[column : column + 2])
        weights = edges.weights[shares.indices[entries]]
        shares.data[entries] *= weights / weights.max()
        shares.data[entries] /= shares.data[entries].sum()
    return scipy.sparse.csr_array(shares)


def _on_edges(graph: Any, edges: Edges, source: Any) -> list[Any]:
    if is_networkx(graph):
        if graph.is_multigraph() or graph.is_directed():
            raise ValueError("costs and colours need a simple undirected graph")
        nodes = list(graph)
        found = [graph[nodes[u]][nodes[v]] for u, v in zip(edges.tails, edges.heads, strict=True)]
        if not isinstance(source, str) or not all(source in data for data in found):
            raise ValueError(f"expected an attribute that every edge has, not {source!r:.40}")
        return [data[source] for data in found]
    matrix = scipy.sparse.csr_array(source) if scipy.sparse.issparse(source) else np.asarray(source)
    if matrix.shape != (edges.size,) * 2:
        raise ValueError(f"expected a matrix of shape {(edges.size,) * 2}, not {matrix.shape}")
    return list(matrix[edges.tails, edges.heads].tolist())


def _result(graph: Any, edges: Edges, is_laplacian: bool, found: Sparsifier) -> GraphSparsifier:
    kept = np.flatnonzero(found.weights)
    edges, factors = edges[kept], found.weights[kept]
    with np.errstate(over="ignore"):
        weights = factors * edges.weights
    changed = weights[factors != 1]
    # Below 1e-314 a float has too few digits left to hold the bound.
    if changed.size and not (changed.min() > 1e-314 and changed.max() < np.inf):
        raise ValueError("the new weights are outside the range of floats; rescale the graph")
    sparsifier = as_type_of(graph, edges.reweighted(weights), is_laplacian)
    return GraphSparsifier(sparsifier, found.least, found.largest, found.history)


def as_type_of(graph: Any, edges: Edges, is_laplacian: bool) -> Any:
    """`edges` in the form of `graph`. Directed graphs and multigraphs come back simple."""
    if isinstance(graph, Edges):
        return edges
    if is_networkx(graph):
        import networkx

        nodes, result = list(graph), networkx.Graph()
        result.graph.update(graph.graph)
        result.add_nodes_from(graph.nodes(data=True))
        is_simple = not (graph.is_multigraph() or graph.is_directed())
        for tail, head, weight in zip(
            edges.tails, edges.heads, edges.weights.tolist(), strict=True
        ):
            u, v = nodes[tail], nodes[head]
            result.add_edges_from(
                [(u, v, {**(graph[u][v] if is_simple else {}), "weight": weight})]
            )
        return result
    matrix = edges.adjacency()
    if is_laplacian:
        matrix = scipy.sparse.diags_array(matrix.sum(axis=1)) - matrix
    return type(graph)(matrix) if scipy.sparse.issparse(graph) else matrix.toarray()
