import math

import numpy as np
import pytest
import scipy.linalg
from scipy.sparse.linalg import cg

from algorithms import preconditioner, preconditioning, sparsify_graph
from harness.topics.sparsifiers.instances import geometric
from harness.verify import spectral_bounds
from tests.oracles import laplacian, random_graph

ROUTES = {
    "small": {},
    "planned": {"_ALWAYS_DIRECT": 0},
    "iterative": {"_ALWAYS_DIRECT": 0, "MAX_BYTES": 0},
}


@pytest.fixture(params=ROUTES)
def route(request, monkeypatch):
    for name, value in ROUTES[request.param].items():
        monkeypatch.setattr(preconditioning, name, value)


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("scale", [1, 1e200])
def test_it_is_the_pseudoinverse(scale):
    graph = scipy.linalg.block_diag(random_graph(0, 12, decades=1), [[0]], random_graph(1, 5))
    inverse, operator = (
        np.linalg.pinv(laplacian(graph), hermitian=True),
        preconditioner(scale * graph),
    )
    assert scale * (operator @ np.eye(18)) == pytest.approx(inverse, abs=1e-9)
    assert scale * (operator @ (1j * np.eye(18)[0])) == pytest.approx(1j * inverse[0], abs=1e-9)
    assert not (operator @ np.zeros(18)).any()


@pytest.mark.usefixtures("route")
def test_conjugate_gradients_stay_within_the_bound_from_kappa():
    rng = np.random.default_rng(0)
    graph = geometric(200, rng, degree=20)
    sparsifier, matrix, solution = (
        sparsify_graph(graph, d=2).graph,
        graph.laplacian(),
        rng.random(200),
    )
    bounds = spectral_bounds(graph, sparsifier)
    steps = math.ceil(math.sqrt(bounds.upper / bounds.lower) * math.log(2 / 1e-6) / 2)

    def error(operator):
        wrong = solution - cg(matrix, matrix @ solution, M=operator, rtol=0, maxiter=steps)[0]
        return math.sqrt(wrong @ matrix @ wrong / (solution @ matrix @ solution))

    assert error(preconditioner(sparsifier)) <= 1e-6 < error(None)


def test_a_graph_without_edges_gives_zero():
    assert not (preconditioner(np.eye(3)) @ np.arange(3)).any()
