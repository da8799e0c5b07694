"""Weighted graphs as lists of edges, from the forms that users hold.

The constructions and their checkers both read graphs through this, so that they mean the same one.
"""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from algorithms.inputs.rounding import EPSILON, conversion_error, precision_of, unbalanced_row
from polynomials.limits import TooLargeError, require_at_most

MAX_VERTICES = 4_000
MAX_ARCS = 50_000_000

# Weights that differ by less are the same weight, computed or printed twice.
_SAME_WEIGHT = 1e-4
_SAME_DEGREE = 1e-5
# A matrix is nearly symmetric if this share of its pairs agree to this relative difference.
_NEARLY_ALL, _NEARLY_SAME = 0.9, 1e-2
_MAX_SPREAD_BITS = 1_960
# Two directions that differ by this many roundings are not worth a mention.
_ROUNDINGS = 16
_OVERFLOW = "the weights of a repeated edge add up to more than a float holds"


@dataclass(frozen=True, eq=False)
class Edges:
    """Edge e joins `tails[e]` and `heads[e]`, of `size` vertices, with weight `weights[e]`."""

    size: int
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray

    @classmethod
    def from_arcs(
        cls, size: int, tails: ArrayLike, heads: ArrayLike, weights: ArrayLike | None
    ) -> Edges:
        """The undirected graph of `merge_arcs`."""
        return merge_arcs(size, tails, heads, weights).edges

    @classmethod
    def complete(cls, size: int) -> Edges:
        tails, heads = np.triu_indices(size, 1)
        return cls(size, tails, heads, np.ones(len(tails)))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, index: Any) -> Edges:
        return Edges(self.size, self.tails[index], self.heads[index], self.weights[index])

    def reweighted(self, weights: np.ndarray) -> Edges:
        """The same edges with new weights, less those whose weight is zero."""
        return replace(self, weights=weights)[np.flatnonzero(weights)]

    def keys(self) -> np.ndarray:
        return pair_keys(self.size, self.tails, self.heads)

    def places(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """Where these pairs are among sorted edges, or -1 for one that is no edge."""
        keys, wanted = self.keys(), pair_keys(self.size, tails, heads)
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        is_inside = (np.minimum(tails, heads) >= 0) & (np.maximum(tails, heads) < self.size)
        return np.where(is_inside & (keys[places] == wanted), places, -1)

    def vertices(self) -> np.ndarray:
        """Those that have an edge, ascending."""
        if self.size > 16 * len(self):
            return np.unique(np.r_[self.tails, self.heads])
        is_met = np.zeros(self.size, dtype=bool)
        is_met[self.tails] = is_met[self.heads] = True
        return np.flatnonzero(is_met)

    def induced_subgraph(self, vertices: np.ndarray) -> Edges:
        """Renumbered by position in `vertices`, which is ascending and has all their ends."""
        if len(vertices) == self.size:
            return self
        tails, heads = (np.searchsorted(vertices, ends) for ends in (self.tails, self.heads))
        return Edges(len(vertices), tails, heads, self.weights)

    def adjacency(self) -> Any:
        ends = np.r_[self.tails, self.heads], np.r_[self.heads, self.tails]
        return scipy.sparse.coo_array((np.tile(self.weights, 2), ends), shape=(self.size,) * 2)

    def laplacian(self) -> Any:
        """In compressed rows, with 32-bit indices where they fit."""
        kind = np.int32 if max(self.size, 3 * len(self)) < 2**31 else np.int64
        ends = self.tails.astype(kind), self.heads.astype(kind)
        half = scipy.sparse.csr_array((-self.weights, ends), shape=(self.size,) * 2)
        return (half + (half.T + scipy.sparse.diags_array(self.degrees()))).tocsr()

    def degrees(self) -> np.ndarray:
        return np.bincount(self.tails, self.weights, self.size) + np.bincount(
            self.heads, self.weights, self.size
        )


class NetworkxGraph(Protocol):
    """Any of networkx's four graph classes, which need not be imported to be recognised."""

    def is_multigraph(self) -> bool: ...


Matrix: TypeAlias = ArrayLike | scipy.sparse.sparray | scipy.sparse.spmatrix
Graph: TypeAlias = Matrix | NetworkxGraph | Edges


@dataclass(frozen=True, eq=False)
class GivenGraph:
    """An undirected graph, and how it differs from what was given.

    Each given weight is within a factor 1 +- `error` of that in `edges`. `adjustments` has a short
    phrase for every change beyond rounding. If `conflict` is not None, the input is no undirected
    graph as it stands, and that says why; `edges` is then the tolerant reading.
    """

    edges: Edges
    is_laplacian: bool = False
    error: float = 0.0
    adjustments: tuple[str, ...] = ()
    conflict: str | None = None


def merge_arcs(
    size: int,
    tails: ArrayLike,
    heads: ArrayLike,
    weights: ArrayLike | None,
    *,
    average_nearly_symmetric: bool = False,
    precision: float = EPSILON,
    bound_error: bool = True,
) -> GivenGraph:
    """The undirected graph, each pair once, sorted, with tail < head, and no loops or zeros.

    Without weights, each distinct pair has weight 1. With them, repeats add up; then, if every arc
    has a reverse of the same weight to four digits, a pair has their mean, and otherwise its two
    directions add. `precision` is that of the number type in which the weights were given.
    Without `bound_error`, which takes a second pass, `error` leaves out the rounding of those sums.
    """
    tails, heads = np.asarray(tails, dtype=np.int64), np.asarray(heads, dtype=np.int64)
    values = np.ones(len(tails)) if weights is None else np.asarray(weights, dtype=float)
    if not (kept := (tails != heads) & (values != 0)).all():
        tails, heads, values = tails[kept], heads[kept], values[kept]
    pairs, forward, backward = _both_directions(size, tails, heads, values)
    if not (np.isfinite(forward).all() and np.isfinite(backward).all()):
        raise ValueError(_OVERFLOW)
    arcs = np.count_nonzero(forward) + np.count_nonzero(backward)
    error = 0.0
    if weights is None:
        forward, backward = np.sign(forward), np.sign(backward)
    elif bound_error and arcs < len(values) and not _add_exactly(values, precision):
        _, *counts = _both_directions(size, tails, heads, np.ones(len(values)))
        error = float(np.max(counts)) * precision
    if arcs == len(forward) or np.array_equal(forward, backward):
        return GivenGraph(Edges(size, *pairs, np.maximum(forward, backward)), error=error)

    differences = abs(forward - backward) / np.maximum(forward, backward)
    mean, worst = forward + (backward - forward) / 2, int(differences.argmax())
    averaged = (f"two directions averaged, which differ by up to {differences[worst]:.1g}",)
    if differences[worst] <= _SAME_WEIGHT:
        gap = float((np.maximum(abs(forward - mean), abs(backward - mean)) / mean).max())
        notes = averaged if gap > _ROUNDINGS * precision else ()
        return GivenGraph(Edges(size, *pairs, mean), False, gap + 2 * error + EPSILON, notes)
    conflict = (
        f"it is not symmetric: vertices {pairs[0][worst]} and {pairs[1][worst]} are joined by "
        f"{forward[worst]:.9g} one way and {backward[worst]:.9g} the other"
    )
    if weights is None:
        merged, notes = np.ones(len(mean)), ("directions ignored",)
    elif average_nearly_symmetric and np.mean(differences <= _NEARLY_SAME) >= _NEARLY_ALL:
        merged, notes = mean, averaged
    else:
        with np.errstate(over="ignore"):
            merged, notes = forward + backward, ("not symmetric, so two directions added",)
        if not np.isfinite(merged).all():
            raise ValueError(_OVERFLOW)
    return GivenGraph(Edges(size, *pairs, merged), False, error, notes, conflict)


def _both_directions(
    size: int, tails: np.ndarray, heads: np.ndarray, values: np.ndarray
) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray, np.ndarray]:
    """The distinct pairs u < v in order, and the total of each from u to v and from v to u."""
    if size > 8 * len(tails) + 2**16:  # mostly isolated vertices, which must cost nothing
        names, ends = np.unique(np.r_[tails, heads], return_inverse=True)
        (low, high), forward, backward = _both_directions(
            len(names), ends[: len(tails)], ends[len(tails) :], values
        )
        return (names[low], names[high]), forward, backward
    # The two directions ride in one complex number while scipy sorts and adds the repeats.
    both = np.zeros(len(values), dtype=complex)
    np.copyto(both.real, values, where=tails < heads)
    np.copyto(both.imag, values, where=tails > heads)
    low, high = (
        end(tails, heads, dtype=np.int32, casting="unsafe") for end in (np.minimum, np.maximum)
    )
    table = scipy.sparse.csr_array((both, (low, high)), shape=(size, size))
    pairs = np.repeat(np.arange(size), np.diff(table.indptr)), table.indices.astype(np.int64)
    return pairs, table.data.real, table.data.imag


def _add_exactly(values: np.ndarray, precision: float) -> bool:
    return bool(values.max() < 1 / precision / len(values) and not (values % 1).any())


def pair_keys(size: int, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    return np.asarray(np.minimum(tails, heads, dtype=np.int64) * size + np.maximum(tails, heads))


def require_dense_size(vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise TooLargeError(
            f"the graph has more than {MAX_VERTICES:,} vertices with edges, the limit of the dense "
            "barrier method. Instead, sparsify with method='sketched', which takes no schedule "
            "and no refining"
        )


def middle_exponent(weights: np.ndarray) -> int:
    """The power of two to divide by so that no sum of the weights overflows or underflows."""
    low, high = (int(np.frexp(weight)[1]) for weight in (weights.min(), weights.max()))
    if high - low > _MAX_SPREAD_BITS:
        raise TooLargeError("the weights span more than the limit of 590 orders of magnitude")
    return (low + high) // 2 if max(-low, high) > 64 else 0


def is_networkx(graph: object) -> bool:
    return hasattr(graph, "is_multigraph")


def as_edges(graph: Graph, *, for_dense_method: bool = False) -> tuple[Edges, bool]:
    """A construction's edges, and whether they came as a Laplacian.

    What a proof would refuse is read tolerantly, with a warning that says how.
    """
    given = read_graph(graph, for_dense_method=for_dense_method)
    if given.conflict is not None:
        message = f"the graph was adjusted ({'; '.join(given.adjustments)}), as {given.conflict}"
        warnings.warn(message, stacklevel=3)
    return given.edges, given.is_laplacian


def read_graph(
    graph: Graph,
    *,
    nodes: Sequence[Hashable] | None = None,
    for_dense_method: bool = False,
    average_nearly_symmetric: bool = True,
) -> GivenGraph:
    """Read an adjacency matrix, a Laplacian or a networkx graph.

    A networkx graph's vertices are numbered as in `nodes`, or else in its own order. With
    `for_dense_method`, an array that is too large for that is refused before it is copied.
    """
    if isinstance(graph, Edges):
        return GivenGraph(graph)
    if is_networkx(graph):
        return _from_networkx(graph, nodes)
    size, rows, columns, values = _entries(graph, for_dense_method)
    floats = as_floats(values)
    laplacian = is_laplacian(rows, columns, floats)
    if (bad := first_bad_weight(floats, is_laplacian=laplacian)) is not None:
        hint = ", and this is no Laplacian, whose rows sum to zero" if floats[bad] < 0 else ""
        raise ValueError(f"entry ({rows[bad]}, {columns[bad]}): {bad_weight(floats[bad])}{hint}")
    given = merge_arcs(
        size,
        rows,
        columns,
        abs(floats),
        average_nearly_symmetric=average_nearly_symmetric,
        precision=precision_of(values),
    )
    given = replace(given, error=given.error + 2 * conversion_error(values, floats))
    if laplacian:
        given = as_laplacian(given, rows, columns, values)
    if is_reordered(row_labels(graph), list(getattr(graph, "columns", ()))):
        conflict = "its rows and its columns have the same labels in different orders"
        given = replace(
            given, adjustments=(*given.adjustments, "labels ignored"), conflict=conflict
        )
    return given


def as_laplacian(
    given: GivenGraph, rows: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> GivenGraph:
    """`given`, which was merged from these entries of a Laplacian, with its diagonal judged."""
    given, floats = replace(given, is_laplacian=True), as_floats(values)
    for name, ends in (("row", (rows, columns)), ("column", (columns, rows))):
        if (line := unbalanced_row(*ends, values, floats)) is not None:
            total = floats[ends[0] == line].sum()
            conflict = f"it is no Laplacian: {name} {line} sums to {total:.2g}, not to zero"
            notes = (*given.adjustments, "diagonal replaced by the degrees")
            return replace(given, adjustments=notes, conflict=given.conflict or conflict)
    return given


def row_labels(graph: object) -> list[Hashable]:
    """Those of a data frame. Anything else has none."""
    return list(getattr(graph, "index", ())) if hasattr(graph, "columns") else []


def is_reordered(labels: list[Hashable], others: list[Hashable]) -> bool:
    return labels != others and set(labels) == set(others)


def _entries(graph: Any, for_dense_method: bool) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """A square matrix's size, and the rows, columns and values of its entries, unrounded."""
    if np.ma.is_masked(graph):
        raise ValueError("the matrix has masked entries")
    matrix: Any = graph if scipy.sparse.issparse(graph) else np.asarray(graph)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"expected a square matrix or a networkx graph, not shape {matrix.shape}")
    if matrix.dtype.kind not in "biufO":
        raise ValueError(f"weights must be real numbers, not {matrix.dtype}")
    if scipy.sparse.issparse(matrix):
        entries = matrix.tocoo(copy=matrix.dtype == bool)
        if matrix.dtype == bool:
            entries.sum_duplicates()  # True and True make True
        return matrix.shape[0], entries.row, entries.col, entries.data
    counts = np.count_nonzero(matrix, axis=1) - (matrix.diagonal() != 0)
    if for_dense_method:
        require_dense_size(int(np.count_nonzero(counts)))
    require_at_most("the number of nonzero entries", int(counts.sum()), MAX_ARCS)
    rows, columns = np.nonzero(matrix != 0)
    values = matrix[rows, columns]
    if values.dtype == float and not hasattr(graph, "dtype") and (abs(values) >= 2**53).any():
        # Large integers among floats were rounded when the array was made.
        original = graph.astype(object) if hasattr(graph, "astype") else graph
        values = np.asarray(original, dtype=object)[rows, columns]
    return matrix.shape[0], rows, columns, values


def is_laplacian(rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> bool:
    """Whether no entry off the diagonal is positive, and every row sums to zero."""
    off_diagonal = values[rows != columns]
    if not np.isfinite(values).all() or (off_diagonal > 0).any() or not off_diagonal.any():
        return False
    _, row = np.unique(rows, return_inverse=True)
    return bool(
        (abs(np.bincount(row, values)) <= np.bincount(row, _SAME_DEGREE * abs(values))).all()
    )


def first_bad_weight(values: np.ndarray, *, is_laplacian: bool = False) -> int | None:
    bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    return int(bad[0]) if len(bad) and not is_laplacian else None


def bad_weight(value: float) -> str:
    return f"the weight {value:g} is {'negative' if value < 0 else 'not finite'}"


def _from_networkx(graph: Any, nodes: Sequence[Hashable] | None) -> GivenGraph:
    number = {node: index for index, node in enumerate(graph if nodes is None else nodes)}
    arcs = list(graph.edges(data="weight"))
    values = [1 if weight is None else weight for _, _, weight in arcs]
    floats = as_floats(values)
    if floats.ndim != 1:
        raise ValueError("weights must be real numbers, not sequences")
    if (bad := first_bad_weight(floats)) is not None:
        raise ValueError(f"edge {arcs[bad][:2]}: {bad_weight(floats[bad])}")
    tails, heads = ([number[arc[end]] for arc in arcs] for end in (0, 1))
    is_weighted = graph.is_multigraph() or any(weight is not None for _, _, weight in arcs)
    weights = floats if is_weighted else None
    given = merge_arcs(len(number), tails, heads, weights, average_nearly_symmetric=True)
    rounding = conversion_error(np.array(values, dtype=object), floats)
    return replace(given, error=given.error + 2 * rounding)


def as_floats(values: Any) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        with np.errstate(over="ignore"):
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"weights must be real numbers ({error})") from None
