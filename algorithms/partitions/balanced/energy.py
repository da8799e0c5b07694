"""The imbalance of a split, and its model for the annealing of a pool of groups.

A group's features are the sums of its rows'. Without groups, each row is one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from algorithms.partitions.balanced.features import Features


@dataclass(frozen=True)
class Excess:
    """Each part's sums of the features, less its share of their totals."""

    linear: np.ndarray
    products: np.ndarray
    counts: np.ndarray


class Energy:
    """`weights` are those of the linear features, and `count_weights` those of the counted."""

    def __init__(self, features: Features, groups: np.ndarray, shares: np.ndarray) -> None:
        self.shares, self.groups = shares, groups
        self._directions, self._is_ordinary = features.directions, features.is_ordinary
        self._members = _membership(groups, groups.max() + 1)
        self.has_groups = self._members.shape[0] < len(groups)
        self._linear = self._members @ features.linear if self.has_groups else features.linear
        counted = features.counted
        self.categories = int(np.diff(counted.indptr).max())
        if self.has_groups:
            counted = scipy.sparse.hstack([np.ones((len(groups), 1)), counted], format="csr")
        self._counted = scipy.sparse.csr_array(self._members @ counted)
        self.weights = np.ones(self._linear.shape[1])
        self.count_weights = np.ones(self._counted.shape[1])

    def excess(self, labels: np.ndarray) -> Excess:
        parts = _membership(labels, len(self.shares))
        linear, counts = parts @ self._linear, (parts @ self._counted).toarray()
        rows_of_parts = parts @ self._members
        products = [self._product_sum(rows) for rows in _rows_in(rows_of_parts)]
        return Excess(
            linear - np.outer(self.shares, linear.sum(axis=0)),
            np.array(products),
            counts - np.outer(self.shares, counts.sum(axis=0)),
        )

    def value(self, excess: Excess) -> float:
        return self.of_numbers(excess) + float((excess.counts**2 @ self.count_weights).sum())

    def of_numbers(self, excess: Excess) -> float:
        return float((excess.linear**2 @ self.weights).sum() + (excess.products**2).sum())

    def count_slopes(self, excess: Excess, pool: Any) -> np.ndarray:
        return np.asarray((excess.counts * self.count_weights) @ self._counted[pool].T)

    def number_slopes(self, excess: Excess, pool: np.ndarray) -> np.ndarray:
        members = self._members[pool]
        rows = members.indices
        directions, is_ordinary = self._directions[rows], self._is_ordinary[rows]
        by_row = np.array(
            [
                np.einsum("ij,ij->i", directions @ each, directions) - each.trace() * is_ordinary
                for each in excess.products
            ]
        )
        by_group = np.add.reduceat(by_row, members.indptr[:-1], axis=1)
        return np.asarray(by_group + (excess.linear * self.weights) @ self._linear[pool].T)

    def count_kernel(self, pool: np.ndarray) -> np.ndarray:
        counted = self._counted[pool]
        used = np.unique(counted.indices)
        if len(used) <= len(pool):
            dense = counted[:, used].toarray()
            return np.asarray((dense * self.count_weights[used]) @ dense.T)
        return np.asarray((counted.multiply(self.count_weights) @ counted.T).toarray())

    def number_kernel(self, pool: np.ndarray) -> np.ndarray:
        linear = self._linear[pool]
        kernel = (linear * self.weights) @ linear.T
        if self.has_groups:
            upper = np.triu_indices(self._directions.shape[1])
            sums = [self._product_sum(rows)[upper] for rows in _rows_in(self._members[pool])]
            scaled = np.array(sums) * np.where(upper[0] == upper[1], 1, np.sqrt(2))
            return np.asarray(kernel + scaled @ scaled.T)
        # <z z^T - I, y y^T - I> is <z, y>^2 - |z|^2 - |y|^2 + n, so the products are never formed.
        rows = self._members[pool].indices
        directions, is_ordinary = self._directions[rows], self._is_ordinary[rows]
        offsets = (directions**2).sum(axis=1) - is_ordinary * directions.shape[1] / 2
        kernel += (directions @ directions.T) ** 2
        kernel -= np.column_stack([offsets, is_ordinary]) @ np.array([is_ordinary, offsets])
        return np.asarray(kernel)

    def lengths(self) -> tuple[np.ndarray, np.ndarray]:
        """Roughly each group's squared length in numbers, and each count's variance over groups."""
        lengths = self._members @ (self._directions**2).sum(axis=1) ** 2
        variances = self._counted.power(2).mean(axis=0) - self._counted.mean(axis=0) ** 2
        return lengths + np.einsum("ij,ij->i", self._linear, self._linear), variances

    def _product_sum(self, rows: np.ndarray) -> np.ndarray:
        directions = self._directions[rows]
        identity = np.eye(directions.shape[1])
        return np.asarray(directions.T @ directions - self._is_ordinary[rows].sum() * identity)


def _membership(labels: np.ndarray, size: int) -> scipy.sparse.csr_array:
    places = labels, np.arange(len(labels))
    return scipy.sparse.csr_array((np.ones(len(labels)), places), shape=(size, len(labels)))


def _rows_in(membership: scipy.sparse.csr_array) -> list[np.ndarray]:
    return np.split(membership.indices, membership.indptr[1:-1])
