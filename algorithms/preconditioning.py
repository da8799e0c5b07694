"""Using a sparsifier to precondition Laplacian systems."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, splu

from algorithms.inputs.forests import components, require_resolvable
from algorithms.inputs.graphs import Edges, Graph, as_edges, middle_exponent
from algorithms.inputs.ordering import plan_factor
from polynomials.limits import MAX_BYTES

# A direct factor is used if it takes no more time than a few dozen inner solves would.
_DIRECT_SECONDS, _DIRECT_SECONDS_PER_EDGE = 0.02, 1e-6
# SuperLU stores both triangles, with an index for each entry.
_DIRECT_OVERHEAD = 3
_INNER_TOLERANCE = 1e-10
# Below this size, no order of elimination is slow.
_ALWAYS_DIRECT = 1_000

Solve = Callable[[np.ndarray], np.ndarray]


def preconditioner(graph: Graph) -> LinearOperator:
    """Turn a sparsifier into a preconditioner, to solve a graph's Laplacian systems faster.

    It applies the pseudoinverse of the Laplacian. Pass it as `M` to `scipy.sparse.linalg.cg`.

    Parameters
    ----------
    graph : array_like, sparse matrix or networkx graph
        Usually a sparsifier H of the graph G whose systems are to be solved. It is read as by
        `sparsify_graph`, and a networkx graph's vertices are numbered in its own order.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        Symmetric, of shape (n, n). Its results sum to zero on each component.

    Raises
    ------
    ValueError
        If a weight is negative or not finite.
    TooLargeError
        If part of the graph is attached only by edges over 1e10 times lighter than its heaviest.

    Notes
    -----
    If H is within kappa of G, and b sums to zero on each component, then conjugate gradients on
    L_G x = b cut the error in the energy norm by a factor eps within sqrt(kappa) ln(2 / eps) / 2
    iterations, rounded up, whatever the size.

    Where a sparse Cholesky factor is predicted to be cheap, as for meshes and for d near 1, it is
    computed once. Otherwise each product is an inner iteration, to ten digits, in nearly linear
    time.

    References
    ----------
    Srivastava, Spectral Sparsification and Restricted Invertibility, 2010, Chapter 4.

    Examples
    --------
    >>> import algorithms, networkx, scipy.sparse.linalg
    >>> L = networkx.laplacian_matrix(networkx.barbell_graph(40, 100)).astype(float)
    >>> M = preconditioner(algorithms.sparsify_graph(L, d=2).graph)
    >>> b = np.r_[1, np.zeros(178), -1]
    >>> x, failed = scipy.sparse.linalg.cg(L, b, M=M, rtol=1e-8, maxiter=30)
    >>> failed, round(float(x @ b), 4)
    (0, 101.1)
    """
    edges, _ = as_edges(graph)
    size, vertices = edges.size, edges.vertices()
    solve = _pseudoinverse(edges.induced_subgraph(vertices)) if len(edges) else None

    def apply(vector: np.ndarray) -> np.ndarray:
        if np.iscomplexobj(vector):
            return apply(vector.real) + 1j * apply(vector.imag)
        result = np.zeros(size)
        if solve is not None:
            result[vertices] = solve(np.asarray(vector, dtype=float).ravel()[vertices])
        return result

    return LinearOperator((size, size), matvec=apply, rmatvec=apply, dtype=float)


def _pseudoinverse(edges: Edges) -> Solve:
    require_resolvable(edges)
    exponent, labels = middle_exponent(edges.weights), components(edges)
    edges, sizes = replace(edges, weights=np.ldexp(edges.weights, -exponent)), np.bincount(labels)
    solve = _direct(edges, labels) or _iterative(edges)

    def centred(vector: np.ndarray) -> np.ndarray:
        return np.asarray(vector - (np.bincount(labels, vector) / sizes)[labels])

    def apply(currents: np.ndarray) -> np.ndarray:
        unit = int(np.frexp(abs(currents).max())[1])
        return np.ldexp(centred(solve(centred(np.ldexp(currents, -unit)))), unit - exponent)

    return apply


def _direct(edges: Edges, labels: np.ndarray) -> Solve | None:
    """With the heaviest vertex of each component grounded; None if that would cost too much."""
    by_degree = np.argsort(-edges.degrees())
    free = np.sort(np.delete(by_degree, np.unique(labels[by_degree], return_index=True)[1]))
    laplacian, ordering = edges.laplacian(), "MMD_AT_PLUS_A"
    if len(free) > _ALWAYS_DIRECT:
        plan = plan_factor(laplacian[free][:, free].astype(bool))
        allowed = _DIRECT_SECONDS + _DIRECT_SECONDS_PER_EDGE * len(edges)
        if plan.seconds.sum() > allowed or _DIRECT_OVERHEAD * plan.memory > MAX_BYTES:
            return None
        free, ordering = free[plan.order], "NATURAL"
    grounded = laplacian[free][:, free].tocsc()
    factor = splu(grounded, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})

    def solve(currents: np.ndarray) -> np.ndarray:
        potentials = np.zeros(edges.size)
        potentials[free] = factor.solve(currents[free])
        return potentials

    return solve


def _iterative(edges: Edges) -> Solve:
    from algorithms.laplacian_solver import LaplacianSolver  # here, since it imports numba

    solver = LaplacianSolver(edges)
    return lambda currents: solver.solve(currents, _INNER_TOLERANCE)
