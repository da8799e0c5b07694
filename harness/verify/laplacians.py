"""Laplacians in the basis of a spanning forest's edges, formed without cancellation.

The entry for forest edges s and t is, up to sign, the weight of the edges whose paths use both: a
sum of positive terms. So each entry has a small relative error however wide the weights' range.
"""

from fractions import Fraction

import numpy as np
import scipy.linalg

from algorithms.inputs.forests import Forest, heavy_forest
from algorithms.inputs.graphs import Edges, middle_exponent
from harness.verify.bounds import Interval
from harness.verify.pencils import UNIT, Rounded

_BLOCK = 256


def in_forest_basis(edges: Edges, forest: Forest) -> Rounded:
    """No edge may join two of the forest's trees. Each weight may itself be rounded twice."""
    size, children = edges.size, forest.children
    centre = middle_exponent(edges.weights)
    weights = np.ldexp(edges.weights, -centre).astype(np.longdouble)
    ends = forest.positions[edges.tails], forest.positions[edges.heads]

    # reach[s, v]: the weight from the subtree at s to the vertex v.
    reach = np.zeros((size, size), dtype=np.longdouble)
    np.add.at(reach, ends, weights)
    np.add.at(reach, ends[::-1], weights)
    _sum_subtrees(reach, forest)

    positions, stops = np.arange(size), np.arange(size) + forest.sizes
    table = np.empty((size, size), dtype=np.longdouble)
    for start in range(0, size, _BLOCK):
        span = slice(start, start + _BLOCK)
        block = reach[span].T.copy()
        zeros = np.zeros_like(block[:1])
        before = np.concatenate([zeros, np.cumsum(block, axis=0)])
        after = np.concatenate([np.cumsum(block[::-1], axis=0)[::-1], zeros])
        _sum_subtrees(block, forest)
        # A path uses s and t if it leaves both subtrees, where they nest, or else joins them.
        is_ancestor = stops[:, None] > positions[span]
        table[:, span] = np.where(is_ancestor, before[:-1] + after[stops], -block)
    del reach

    # Only t <= s was formed above.
    table = table[np.ix_(children, children)]
    halves = -forest.grades[children]
    powers = halves[:, None] + halves
    exponent = int((np.frexp(table.diagonal())[1] + 2 * halves)[table.diagonal() > 0].max())
    values = np.ldexp(np.triu(table), powers - exponent).astype(float)
    values += np.triu(values, 1).T
    repeats = int(np.unique(edges.keys(), return_counts=True)[1].max())
    error = 4 * UNIT + (2 * size + repeats + 2) * float(np.finfo(np.longdouble).eps)
    return Rounded(values, error, centre + exponent)


def largest_leverage(graph: Edges) -> tuple[Interval, int]:
    """An enclosure of the largest weight times effective resistance, and an edge near it.

    An edge is a vector b in the forest's basis. For any W with W* M W between a I and c I, its
    leverage b* M^-1 b lies between |W* b|^2 / c and |W* b|^2 / a.
    """
    graph = graph.induced_subgraph(graph.vertices())
    forest = heavy_forest(graph)
    metric, children = in_forest_basis(graph, forest), forest.children
    size = len(children)
    whitener = scipy.linalg.solve_triangular(scipy.linalg.cholesky(metric.values), np.eye(size))
    sizes, rounding = abs(whitener), 1.01 * (2 * size + 8) * UNIT
    defect = abs(whitener.T @ metric.values @ whitener - np.eye(size))
    defect += (rounding + metric.error) * (sizes.T @ abs(metric.values) @ sizes)
    slack = Fraction(1.01 * (max(defect.sum(axis=0).max(), defect.sum(axis=1).max()) + rounding))
    if slack >= 1:
        return Interval(Fraction(0), Fraction(1)), 0

    # b is the edge's path, with the root of its weight over each forest edge's scale.
    fractions, powers = np.frexp(graph.weights)
    halves, odd = np.divmod(powers - metric.exponent, 2)
    roots, stops = np.sqrt(np.ldexp(fractions, odd)), children + forest.sizes[children]
    lengths, errors = np.empty((2, len(graph)))
    for start in range(0, len(graph), _BLOCK):
        span = slice(start, start + _BLOCK)
        tails, heads = (forest.positions[ends[span], None] for ends in (graph.tails, graph.heads))
        path = 1.0 * ((children <= tails) & (tails < stops)) - (
            (children <= heads) & (heads < stops)
        )
        vectors = np.ldexp(path * roots[span, None], halves[span, None] - forest.grades[children])
        lengths[span] = np.linalg.norm(vectors @ whitener, axis=1)
        errors[span] = 2 * rounding * np.linalg.norm(abs(vectors) @ sizes, axis=1) + 1e-100
    lower, upper = (Fraction((lengths + side * errors).max()) ** 2 for side in (-1, 1))
    return Interval(lower / (1 + slack), upper / (1 - slack)), int(lengths.argmax())


def _sum_subtrees(table: np.ndarray, forest: Forest) -> None:
    for child in forest.children[::-1]:
        table[forest.parents[child]] += table[child]
