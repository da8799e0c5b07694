"""The edges of a graph as a family, in O(n^2 + m) memory.

Each vertex is a point in the whitened space, and an edge's row is the difference of its ends. So a
score is three entries of one n x n matrix. But where heavy edges hang from light ones, that
difference would cancel to nothing. The points are therefore sums along a heavy spanning forest,
taken once for each level of weight and leaving out lighter edges, which no path at that level uses.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from algorithms.barrier import dense
from algorithms.barrier.families import Differences, RankOne
from algorithms.inputs.forests import grade, heavy_forest, maximum_spanning_forest
from algorithms.inputs.graphs import Edges

# A level spans this many factors of 4 in weight.
_LEVEL_GRADES = 4
_CACHED_LEVELS = 2
_CROWDING = 1.6
SCORING_WORK_PER_EDGE = 3e-8


class GraphEdges(RankOne):
    """The edges may repeat, but none is a loop and every vertex has one."""

    def __init__(self, edges: Edges) -> None:
        self._forest = forest = heavy_forest(edges)
        self._children = forest.children
        self._tails, self._heads = forest.positions[edges.tails], forest.positions[edges.heads]
        self.count, self.dimension = len(edges), len(self._children)
        self.scoring_work = SCORING_WORK_PER_EDGE * self.count
        by_depth = np.argsort(forest.depths, kind="stable")
        self._layers = np.split(by_depth, np.flatnonzero(np.diff(forest.depths[by_depth])) + 1)[1:]

        grades = forest.grades[self._children]
        floors = grades.min() + np.unique((grades - grades.min()) // _LEVEL_GRADES) * _LEVEL_GRADES
        self._floors = floors
        self._levels = np.searchsorted(floors + _LEVEL_GRADES, grade(edges.weights), side="right")
        self._weights = np.ldexp(edges.weights, -2 * floors[self._levels])
        self._lengths = [
            np.where(grades >= floor, np.ldexp(1.0, np.minimum(floor - grades, 0)), 0)
            for floor in floors
        ]
        self._whitener = self._whiten()
        self._points: dict[int, np.ndarray] = {}

    def rows(self, candidates: np.ndarray) -> np.ndarray:
        rows = np.empty((len(candidates), self.dimension))
        for level, where, chosen in self._by_level(candidates):
            points = self._points_at(level)
            differences = points[self._tails[chosen]]
            differences -= points[self._heads[chosen]]
            differences *= np.sqrt(self._weights[chosen])[:, None]
            if len(chosen) == len(candidates):
                return differences
            rows[where] = differences
        return rows

    def scores(self, upper: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        on_forest = self._on_forest(upper)
        scores = np.empty(len(candidates))
        for level, where, chosen in self._by_level(candidates):
            forms = self._forms(on_forest, level, self._tails[chosen], self._heads[chosen])
            scores[where] = self._weights[chosen] * forms
        return scores

    def differences(self, candidates: np.ndarray, weights: np.ndarray) -> Differences:
        keys, ends = np.unique(self._point_keys(candidates), return_inverse=True)
        levels, vertices = np.divmod(keys, len(self._forest.parents))
        points = [self._points_at(level)[vertices[levels == level]] for level in np.unique(levels)]
        tails, heads = ends.reshape(2, -1)
        weights = weights * self._weights[candidates]
        return Differences(np.concatenate(points), tails, heads, weights)

    def point_count(self, candidates: np.ndarray) -> int:
        return len(np.unique(self._point_keys(candidates)))

    def basis(self, priorities: np.ndarray) -> np.ndarray:
        size = len(self._forest.parents)
        return maximum_spanning_forest(Edges(size, self._tails, self._heads, priorities))

    def resistances(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """Between any vertices, each pair at the heaviest level that connects it."""
        tails, heads = self._forest.positions[tails], self._forest.positions[heads]
        on_forest = dense.mirrored(dense.lapack("lauum", self._whitener)(self._whitener)[0])
        found = np.full(len(tails), np.inf)
        for level, floor in reversed(list(enumerate(self._floors))):
            roots = np.arange(len(self._forest.parents))
            for child in self._children[self._lengths[level] > 0]:
                roots[child] = roots[self._forest.parents[child]]
            chosen = np.isinf(found) & (roots[tails] == roots[heads])
            found[chosen] = np.ldexp(
                self._forms(on_forest, level, tails[chosen], heads[chosen]), -2 * floor
            )
        return found

    def _points_at(self, level: int) -> np.ndarray:
        points = self._points.get(level)
        if points is None:
            points = self._from_the_root(self._whitener, level)
            if len(self._points) < _CACHED_LEVELS:
                self._points[level] = points
        return points

    def _point_keys(self, candidates: np.ndarray) -> np.ndarray:
        """A number for the point of each tail, and then of each head."""
        offsets = self._levels[candidates] * len(self._forest.parents)
        return np.r_[offsets + self._tails[candidates], offsets + self._heads[candidates]]

    def _forms(
        self, on_forest: np.ndarray, level: int, tails: np.ndarray, heads: np.ndarray
    ) -> np.ndarray:
        table = self._from_the_root(self._from_the_root(on_forest, level).T, level)
        diagonal = table.diagonal().copy()
        return np.asarray(diagonal[tails] + diagonal[heads] - 2 * table[tails, heads])

    def _on_forest(self, upper: np.ndarray) -> np.ndarray:
        whitener = self._whitener if upper.dtype == float else self._single_whitener
        half = dense.triangular_times(whitener, dense.mirrored(upper))
        return np.asarray(dense.blas("trmm", half)(1, whitener, half, side=1, trans_a=1).T)

    def shortlist(self, ranked: np.ndarray, size: int) -> np.ndarray:
        """The best edges crowd round the neediest vertices, so each vertex gets a quota."""
        quotas = np.ceil(_CROWDING * size * self._shares + 0.5).astype(int).tolist()
        chosen = []
        ends = zip(self._tails[ranked].tolist(), self._heads[ranked].tolist(), strict=True)
        for place, (tail, head) in enumerate(ends):
            if quotas[tail] and quotas[head]:
                quotas[tail] -= 1
                quotas[head] -= 1
                chosen.append(place)
                if len(chosen) == size:
                    break
        return ranked[chosen]

    @cached_property
    def _shares(self) -> np.ndarray:
        """The chance that an edge drawn by leverage meets each vertex."""
        size = len(self._forest.parents)
        meets = sum(np.bincount(ends, self.leverages, size) for ends in (self._tails, self._heads))
        return np.asarray(meets / self.dimension)

    @cached_property
    def _single_whitener(self) -> np.ndarray:
        # Subnormal numbers are slow on many processors.
        return np.where(abs(self._whitener) > 1e-15, self._whitener, 0).astype(
            np.float32, order="F"
        )

    def _by_level(self, candidates: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        levels = self._levels[candidates]
        for level in np.flatnonzero(np.bincount(levels)):
            where = np.flatnonzero(levels == level)
            yield int(level), where, candidates[where]

    def _from_the_root(self, steps: np.ndarray, level: int) -> np.ndarray:
        """From a row for each forest edge, their sums along the path to each vertex."""
        sums = np.zeros((len(self._forest.parents), steps.shape[1]), dtype=steps.dtype)
        sums[self._children] = steps * self._lengths[level].astype(steps.dtype)[:, None]
        for layer in self._layers[1:]:
            sums[layer] += sums[self._forest.parents[layer]]
        return sums

    def _below(self, table: np.ndarray, level: int) -> np.ndarray:
        """The adjoint of `_from_the_root`: sums over subtrees. It overwrites `table`."""
        for child in self._children[::-1]:
            table[self._forest.parents[child]] += table[child]
        return np.asarray(table[self._children] * self._lengths[level][:, None])

    def _whiten(self) -> np.ndarray:
        size = len(self._forest.parents)
        total = np.zeros((self.dimension,) * 2, order="F")
        for level, _, chosen in self._by_level(np.arange(self.count)):
            cells = self._tails[chosen] * size + self._heads[chosen]
            laplacian = np.bincount(cells, -self._weights[chosen], size**2).reshape(size, size)
            laplacian = laplacian + laplacian.T
            np.fill_diagonal(laplacian, -laplacian.sum(axis=1))
            total += self._below(self._below(laplacian, level).T.copy(), level)
        whitener = dense.inverse_factor(total)
        assert whitener is not None, "in this basis the Laplacian is at least the identity"
        return whitener
