"""Weaver partitions: parts that each hold a fair share of every direction."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from algorithms.descent import Outcome, descend, largest_first, read_only
from algorithms.graphs import as_type_of, edge_family
from algorithms.inputs.graphs import as_edges
from algorithms.partitions.balancing import balance, balance_around, part_sums, search_work
from algorithms.partitions.dominance import dominant_rows
from algorithms.span import independent_columns, whitened_frame
from polynomials.exact.arrays import ExactArray, MatrixLike, exact_rows
from polynomials.exact.whitening import whitened
from polynomials.limits import (
    MAX_WORK,
    Progress,
    TooLargeError,
    require_affordable,
    require_at_most,
    require_count,
)
from polynomials.mixed.split_tree import (
    partition_tree,
    require_partition_rank,
    require_partition_size,
)

if TYPE_CHECKING:
    import networkx

    GraphLike: TypeAlias = MatrixLike | networkx.Graph

METHODS = ("auto", "interlacing", "potential")
MAX_PARTS = 1_000
_AUTO_WORK = 30.0
# Norms that are this close count as equal, and then the descent is preferred.
_ROUNDING = 1e-13
# Above this, floats are not made exact numbers just to be searched.
_EXACT_ENTRIES = 200_000


@dataclass(frozen=True, eq=False)
class Partition:
    """The answer of `weaver_partition`: each row's part, and the parts' norms.

    Attributes
    ----------
    labels : ndarray of int
        Row i is in part ``labels[i]``, counted from 0.
    method : str
        The method that gave the labels: "interlacing" or "potential".
    order : ndarray of int or None
        The order in which the descent placed the rows; None if the labels are the search's.
    norms, least : ndarray of float
        The largest and least eigenvalue of each part's whitened sum, in floating point.
    bound : float
        The theorem's bound on the norms, (1/sqrt(parts) + sqrt(delta))^2.
    descent : Outcome or None
        If a descent ran, its own labels, as ``choices``, and its ``order``. They are kept even
        where the search did better, since the theorem is about them.
    dominant : tuple of int
        The rows of a table that the search spread out, leaving the rest to balance each other.
    """

    labels: np.ndarray
    method: str
    order: np.ndarray | None = None
    norms: np.ndarray = field(default_factory=lambda: np.zeros(0))
    least: np.ndarray = field(default_factory=lambda: np.zeros(0))
    bound: float = math.inf
    descent: Outcome | None = None
    dominant: tuple[int, ...] = ()

    @property
    def meets_bound(self) -> bool:
        """Whether no norm is above `bound`. That is certain after a descent, but not a search."""
        return bool((self.norms <= self.bound).all())


@dataclass(frozen=True, eq=False)
class GraphSplit:
    """The answer of `split_graph`: subgraphs that share out a graph's edges.

    Attributes
    ----------
    graphs : tuple of graphs
        One for each part, of the type that was given.
    partition : Partition
        Its rows are the edges (u, v) with u < v, in ascending order.
    """

    graphs: tuple[GraphLike, ...]
    partition: Partition


def weaver_partition(
    vectors: MatrixLike,
    *,
    parts: int = 2,
    method: str = "auto",
    equal_sizes: bool = False,
    max_work: float | None = None,
    progress: Progress | None = None,
) -> Partition:
    """Split a table's rows into parts that each hold their share of every direction.

    The rows u are first *whitened*: coordinates are changed so that the sum of u u* is the
    identity. A part's *norm* is the largest eigenvalue of its own sum, so 1 / parts is perfect.

    Parameters
    ----------
    vectors : (m, n) array_like
        Real or complex rows. They are whitened on their span, which for floats is the numerical
        one, and for other numbers is exact.
    parts : int, default 2
        The number of parts, from 2 to 1,000.
    method : {"auto", "interlacing", "potential"}, default "auto"
        "interlacing" descends the interlacing family in exact arithmetic. "potential" is a search.
        "auto" searches, descends too where that takes at most `max_work`, and gives the labels
        with the smaller largest norm.
    equal_sizes : bool, default False
        Keep the parts' sizes within one of each other. Only the search can.
    max_work : float, optional
        The limit on the descent's work, in rough seconds: by default 30 for "auto", and 600 for
        "interlacing".
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    Partition
        The labels, and the norms that they reach.

    Raises
    ------
    ValueError
        If every row is zero, an entry is not finite, or an option is out of range.
    TooLargeError
        If the method asked for is past its limit of rank, work or memory.

    Notes
    -----
    The descent guarantees norms of at most (1/sqrt(parts) + sqrt(delta))^2, where delta is the
    largest squared length of a whitened row. For two parts the rank may be up to 6; for more, the
    rank times `parts` may be up to 12.

    The search costs a few hundred times parts m n^2, and guarantees nothing. It may use 2 GiB for
    floats. Exact numbers are limited to rank 500 and 5 million entries.

    A wild row with more than a part's share of some direction is *dominant*. The split of least
    norm would distort the other rows to offset it. So the search spreads such rows out and balances
    the rest among themselves, and "auto" then prefers its labels if they meet the bound.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Proposition 4.3.3. For more than two parts: *Lecture Series 4*, 2025, Corollary 2.5.

    Examples
    --------
    >>> weaver_partition([[1, 0], [1, 0], [0, 1], [0, 1]]).labels
    array([0, 1, 0, 1])
    """
    parts = _require_options(parts, method, equal_sizes)
    is_float = isinstance(vectors, np.ndarray) and vectors.dtype.kind in "fc"
    if is_float and np.size(np.asarray(vectors)) > _EXACT_ENTRIES:
        frame = whitened_frame(vectors)
        return _partition(frame, None, parts, method, equal_sizes, max_work, progress)
    rows = exact_rows(vectors)
    rows = rows[:, independent_columns(rows, is_exact=isinstance(vectors, ExactArray))]
    if method == "interlacing":
        require_partition_size(rows, parts, max_work=MAX_WORK if max_work is None else max_work)
    frame = whitened(rows).to_float()
    return _partition(frame, rows, parts, method, equal_sizes, max_work, progress)


def split_graph(
    graph: GraphLike,
    *,
    parts: int = 2,
    method: str = "auto",
    equal_sizes: bool = False,
    max_work: float | None = None,
    progress: Progress | None = None,
) -> GraphSplit:
    """Split a graph's edges into subgraphs that each resemble the whole.

    If the graph's Laplacian is L, each subgraph's is near L / parts.

    Parameters
    ----------
    graph : sparse array, array_like or networkx graph
        An adjacency matrix, a Laplacian or a graph, with weights that are not negative.
    parts : int, default 2
        The number of parts, from 2 to 1,000.
    method : {"auto", "interlacing", "potential"}, default "auto"
        "interlacing" descends the interlacing family in exact arithmetic. "potential" is a search.
        "auto" searches, descends too where that takes at most `max_work`, and gives the labels
        with the smaller largest norm.
    equal_sizes : bool, default False
        Keep the parts' sizes within one of each other. Only the search can.
    max_work : float, optional
        The limit on the descent's work, in rough seconds: by default 30 for "auto", and 600 for
        "interlacing".
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    GraphSplit
        The subgraphs, and the partition of the edges.

    Raises
    ------
    ValueError
        If the graph has no edge or a bad weight, or an option is out of range.
    TooLargeError
        If the method asked for is past its limit of rank, work or memory.

    Notes
    -----
    No edge is reweighted, so the parts of an unweighted graph are unweighted sparsifiers. This is
    `weaver_partition` on the edges, with its guarantee and cost, where delta is the largest weight
    times effective resistance.

    Examples
    --------
    >>> split = split_graph(np.ones((40, 40)), parts=3)
    >>> len(split.graphs), split.partition.meets_bound, bool(split.partition.least.min() > 0.2)
    (3, True, True)
    """
    parts = _require_options(parts, method, equal_sizes)
    edges, is_laplacian = as_edges(graph, for_dense_method=True)
    if not len(edges):
        raise ValueError("the graph has no edge between two vertices")
    _require_searchable((len(edges), len(edges.vertices())), parts, max_work)
    frame = edge_family(edges).rows(np.arange(len(edges)))
    found = _partition(frame, None, parts, method, equal_sizes, max_work, progress, are_edges=True)
    graphs = (as_type_of(graph, edges[found.labels == part], is_laplacian) for part in range(parts))
    return GraphSplit(tuple(graphs), found)


def _require_options(parts: int, method: str, equal_sizes: bool) -> int:
    count = require_count("parts", parts, least=2)
    require_at_most("the number of parts", count, MAX_PARTS)
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if equal_sizes and method == "interlacing":
        raise ValueError("the descent cannot keep the sizes equal; use the method potential")
    return count


def _require_searchable(shape: tuple[int, ...], parts: int, max_work: float | None) -> None:
    """A `max_work` below the default limits the descent, but not the search."""
    count, rank = shape
    require_affordable(
        "the search",
        work=search_work(count, rank, parts),
        max_work=max(MAX_WORK, max_work or 0),
        memory=24 * count * (rank + parts) + 56 * parts * rank**2,
    )


def _partition(
    frame: np.ndarray,
    rows: ExactArray | None,
    parts: int,
    method: str,
    equal_sizes: bool,
    max_work: float | None,
    progress: Progress | None,
    *,
    are_edges: bool = False,
) -> Partition:
    """`rows` is the same as the whitened `frame`, exactly, if that is known."""
    outcome = None
    if method != "potential" and not equal_sizes:
        default_limit = _AUTO_WORK if method == "auto" else MAX_WORK
        limit = default_limit if max_work is None else max_work
        try:
            require_partition_rank(frame.shape[1], parts)
            exact = ExactArray.of(np.round(frame * 2.0**44)) if rows is None else rows
            outcome = _by_descent(exact, parts, limit, progress)
        except TooLargeError:
            if method == "interlacing":
                raise
    bound = float(parts**-0.5 + np.linalg.norm(frame, axis=1).max()) ** 2

    def measured(labels: np.ndarray, by: str, order: np.ndarray | None) -> Partition:
        spectra = read_only(np.linalg.eigvalsh(part_sums(frame, labels, parts)))
        least, norms = spectra[:, 0], spectra[:, -1]
        return Partition(read_only(labels), by, order, norms, least, bound, outcome)

    candidates = []
    if outcome is not None:
        candidates.append(measured(outcome.choices, "interlacing", outcome.order))
    if method != "interlacing":
        _require_searchable(frame.shape, parts, max_work)
        # After a descent, which has reported its progress, the search is short.
        progress = None if outcome else progress
        # A heavy edge is no mistake, and a sparsifier is judged by its norms alone.
        if not are_edges and (is_dominant := dominant_rows(frame, 1 / (parts - 1))).any():
            labels = balance_around(frame, is_dominant, parts, progress, equal_sizes=equal_sizes)
            dominant = tuple(np.flatnonzero(is_dominant).tolist())
            if (found := measured(labels, "potential", None)).meets_bound:
                return replace(found, dominant=dominant)
        labels = balance(frame, parts, progress, equal_sizes=equal_sizes)
        candidates.append(measured(labels, "potential", None))
    return candidates[-1] if _is_better(candidates[-1], candidates[0]) else candidates[0]


def _is_better(first: Partition, second: Partition) -> bool:
    """Where a heavy row gives both the same largest norm, the least eigenvalues decide."""
    gain = second.norms.max() - first.norms.max()
    if abs(gain) <= _ROUNDING:
        gain = first.least.min() - second.least.min()
    return bool(gain > _ROUNDING)


def _by_descent(
    rows: ExactArray, parts: int, max_work: float, progress: Progress | None
) -> Outcome:
    require_partition_size(rows, parts, max_work=max_work)
    order = largest_first(rows.outer_products())
    return descend(partition_tree(rows[order], parts, max_work=max_work), order, progress)
