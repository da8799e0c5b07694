"""Weighted graphs as lists of edges, from the forms that users hold.

The constructions and their checkers both read graphs through this, so that they mean the same one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse

from polynomials.limits import TooLargeError, require_at_most

MAX_VERTICES = 4_000
MAX_ARCS = 50_000_000

# Weights that differ by less are the same weight, computed or printed twice.
_SAME_WEIGHT = 1e-4
_SAME_DEGREE = 1e-5
_MAX_SPREAD_BITS = 1_960


@dataclass(frozen=True, eq=False)
class Edges:
    """Edge e joins `tails[e]` and `heads[e]`, of `size` vertices, with weight `weights[e]`."""

    size: int
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray

    @classmethod
    def from_arcs(cls, size: int, tails: Any, heads: Any, weights: Any | None) -> Edges:
        """The undirected graph, each pair once, sorted, with tail < head, and no loops or zeros.

        Without weights, each distinct pair has weight 1. With them, repeats add up; then, if
        every arc has an equal reverse, a pair counts once, and otherwise its two directions add.
        """
        tails, heads = np.asarray(tails, dtype=np.int64), np.asarray(heads, dtype=np.int64)
        if size > 8 * len(tails) + 2**16:  # mostly isolated vertices, which must cost nothing
            names, ends = np.unique(np.r_[tails, heads], return_inverse=True)
            compact = cls.from_arcs(len(names), ends[: len(tails)], ends[len(tails) :], weights)
            return cls(size, names[compact.tails], names[compact.heads], compact.weights)
        values = np.ones(len(tails)) if weights is None else np.asarray(weights, dtype=float)
        if not (kept := (tails != heads) & (values != 0)).all():
            tails, heads, values = tails[kept], heads[kept], values[kept]
        # The two directions ride in one complex number while scipy sorts and adds the repeats.
        both = np.zeros(len(values), dtype=complex)
        np.copyto(both.real, values, where=tails < heads)
        np.copyto(both.imag, values, where=tails > heads)
        pairs = tuple(
            end(tails, heads, dtype=np.int32, casting="unsafe") for end in (np.minimum, np.maximum)
        )
        table = scipy.sparse.csr_array((both, pairs), shape=(size, size))
        forward, backward = table.data.real, table.data.imag
        with np.errstate(over="ignore", invalid="ignore"):
            is_mirrored = (abs(forward - backward) <= _SAME_WEIGHT * forward).all()
            total = forward + (backward - forward) / 2 if is_mirrored else forward + backward
        if not np.isfinite(total).all():
            raise ValueError("the weights of a repeated edge add up to more than a float holds")
        tails = np.repeat(np.arange(size), np.diff(table.indptr))
        return cls(
            size, tails, table.indices.astype(np.int64), total if weights is not None else total**0
        )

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
        keys, own = self.keys(), pair_keys(self.size, tails, heads)
        places = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
        is_inside = (np.minimum(tails, heads) >= 0) & (np.maximum(tails, heads) < self.size)
        return np.where(is_inside & (keys[places] == own), places, -1)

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


def pair_keys(size: int, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    return np.asarray(np.minimum(tails, heads, dtype=np.int64) * size + np.maximum(tails, heads))


def require_dense_size(vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise TooLargeError(
            f"the graph has more than {MAX_VERTICES:,} vertices with edges, the limit of the dense "
            "barrier method. Instead, sample by effective resistance: experiment=resistance, or "
            "method='resistance'"
        )


def middle_exponent(weights: np.ndarray) -> int:
    """The power of two to divide by so that no sum of the weights overflows or underflows."""
    low, high = (int(np.frexp(weight)[1]) for weight in (weights.min(), weights.max()))
    if high - low > _MAX_SPREAD_BITS:
        raise TooLargeError("the weights span more than the limit of 590 orders of magnitude")
    return (low + high) // 2 if max(-low, high) > 64 else 0


def is_networkx(graph: Any) -> bool:
    return hasattr(graph, "is_multigraph")


def as_edges(
    graph: Any, *, nodes: Sequence[Any] | None = None, for_dense_method: bool = False
) -> tuple[Edges, bool]:
    """The edges of an adjacency matrix, a Laplacian or a networkx graph; and if a Laplacian.

    A networkx graph's vertices are numbered as in `nodes`, or else in its own order. With
    `for_dense_method`, an array that is too large for that is refused before it is copied.
    """
    if isinstance(graph, Edges):
        return graph, False
    if is_networkx(graph):
        return _from_networkx(graph, list(graph) if nodes is None else nodes), False
    if np.ma.is_masked(graph):
        raise ValueError("the matrix has masked entries")
    matrix: Any = graph if scipy.sparse.issparse(graph) else np.asarray(graph)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"expected a square matrix or a networkx graph, not shape {matrix.shape}")
    if matrix.dtype.kind not in "biufO":
        raise ValueError(f"weights must be real numbers, not {matrix.dtype}")
    if scipy.sparse.issparse(matrix):
        entries = matrix.tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        counts = np.count_nonzero(matrix, axis=1) - (matrix.diagonal() != 0)
        if for_dense_method:
            require_dense_size(int(np.count_nonzero(counts)))
        require_at_most("the number of nonzero entries", int(counts.sum()), MAX_ARCS)
        rows, columns = np.nonzero(matrix != 0)
        values = matrix[rows, columns]
    values = as_floats(values)
    laplacian = is_laplacian(rows, columns, values)
    if (bad := first_bad_weight(values, is_laplacian=laplacian)) is not None:
        raise ValueError(f"entry ({rows[bad]}, {columns[bad]}): {bad_weight(values[bad])}")
    return Edges.from_arcs(matrix.shape[0], rows, columns, abs(values)), laplacian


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


def _from_networkx(graph: Any, nodes: Sequence[Any]) -> Edges:
    number = {node: index for index, node in enumerate(nodes)}
    arcs = list(graph.edges(data="weight"))
    values = as_floats([1 if weight is None else weight for _, _, weight in arcs])
    if (bad := first_bad_weight(values)) is not None:
        raise ValueError(f"edge {arcs[bad][:2]}: {bad_weight(values[bad])}")
    tails, heads = ([number[arc[end]] for arc in arcs] for end in (0, 1))
    is_weighted = any(weight is not None for _, _, weight in arcs)
    return Edges.from_arcs(len(nodes), tails, heads, values if is_weighted else None)


def as_floats(values: Any) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"weights must be real numbers ({error})") from None
