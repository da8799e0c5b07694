"""Putting a sparsifier to use, so that the checker can compare it with its graph."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import cg

import algorithms
from algorithms.inputs.forests import components, graph_rank
from algorithms.inputs.graphs import Edges, middle_exponent
from algorithms.targets import NoConvergenceError
from harness.context import Context
from harness.results import Skip
from harness.topics.sparsifiers.use_checks import DENSE_VERTICES, LOWEST_EIGENVALUES, Uses
from harness.topics.sparsifiers.witnesses import GraphSparsifier
from polynomials.limits import TooLargeError, require_at_most

_PAIRS, _PAIRS_OF_A_LARGE_GRAPH = 40, 4
# Above this, the solves would take about as long as the sparsifier did.
_MAX_SOLVED_EDGES = 5_000_000
_RESIDUAL, _MAX_ITERATIONS = 1e-6, 100
_NOTHING_SOLVED = Uses(np.zeros((0, 2), dtype=int))


def with_uses(witness: GraphSparsifier, context: Context) -> GraphSparsifier:
    """Unchanged if every edge was kept or a connection was lost, when there is nothing to learn."""
    name, graph, sparsifier = witness.instance, witness.graph, witness.sparsifier
    if len(sparsifier) == len(graph) or graph_rank(sparsifier) < graph_rank(graph):
        return witness
    exponent, rng = middle_exponent(graph.weights), context.rng(f"{name} uses")
    graph, sparsifier = (
        replace(edges, weights=np.ldexp(edges.weights, -exponent)) if exponent else edges
        for edges in (graph, sparsifier)
    )
    is_large, columns = graph.size > DENSE_VERTICES, []
    if is_large:
        from algorithms.low_modes import lowest_eigenvectors  # here, since it imports numba

        with context.stage(name, "finding eigenvectors"):
            columns += lowest_eigenvectors([graph, sparsifier], LOWEST_EIGENVALUES, rng)
    try:
        require_at_most("the number of edges", len(graph), _MAX_SOLVED_EDGES)
        with context.stage(name, "solving"):
            pairs = _pairs(graph, _PAIRS_OF_A_LARGE_GRAPH if is_large else _PAIRS, rng)
            uses = _preconditioned(graph, sparsifier, pairs, rng)
            if is_large:
                columns += [_potentials(edges, pairs) for edges in (graph, sparsifier)]
    except (TooLargeError, NoConvergenceError) as error:
        uses = _NOTHING_SOLVED
        context.results.skips.append(Skip(name, "resistances and conjugate gradients", str(error)))
    if columns:
        vectors = np.hstack(columns)
        vectors = vectors[:, vectors.any(axis=0)]
        vectors /= np.linalg.norm(vectors, axis=0)
        uses = replace(uses, vectors=vectors.astype(np.float32))
    return replace(witness, uses=uses)


def _preconditioned(
    graph: Edges, sparsifier: Edges, pairs: np.ndarray, rng: np.random.Generator
) -> Uses:
    laplacian, solution, steps = graph.laplacian(), rng.normal(size=graph.size), list[int]()
    iterate, _ = cg(
        laplacian,
        laplacian @ solution,
        rtol=_RESIDUAL,
        maxiter=_MAX_ITERATIONS,
        M=algorithms.preconditioner(sparsifier),
        callback=lambda _: steps.append(1),
    )
    return Uses(pairs, solution=solution, iterate=iterate, iterations=len(steps))


def _potentials(graph: Edges, pairs: np.ndarray) -> np.ndarray:
    from algorithms.laplacian_solver import LaplacianSolver  # here, since it imports numba

    return LaplacianSolver(graph).unit_flows(pairs[:, 0], pairs[:, 1], _RESIDUAL)[:, : len(pairs)]


def _pairs(graph: Edges, count: int, rng: np.random.Generator) -> np.ndarray:
    """Half are edges, and the rest join those edges' tails to any vertex of their component."""
    edges, labels = graph[rng.integers(len(graph), size=count)], components(graph)
    heads = edges.heads.copy()
    for at, tail in enumerate(edges.tails[: count // 2]):
        others = np.flatnonzero(labels == labels[tail])
        heads[at] = rng.choice(others[others != tail])
    return np.column_stack([edges.tails, heads])
