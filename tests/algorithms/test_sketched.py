import math
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import graphs, sparsify_graph
from algorithms.inputs.graphs import as_edges
from algorithms.kernels import blocks, threads
from algorithms.kernels.elimination import ApproximateFactor
from algorithms.kernels.lanes import new_block
from algorithms.sketched import process
from harness.topics.sparsifiers.instances import GRAPHS, geometric
from harness.verify import spectral_bounds
from polynomials import TooLargeError
from tests.oracles import laplacian, random_graph


def sketched(graph, **options):
    return sparsify_graph(graph, method="sketched", **{"rng": 0, **options})


@pytest.mark.parametrize("family", GRAPHS)
def test_kappa_is_below_the_ramanujan_value(family):
    graph = GRAPHS[family](200, np.random.default_rng(0)).adjacency()
    found = sketched(graph, d=4)
    bounds = spectral_bounds(graph, found.graph)
    assert 0.97 * 796 <= found.graph.nnz // 2 <= 796
    assert 1 <= bounds.lower < bounds.upper <= 4.91 * bounds.lower
    assert found.kappa == pytest.approx(bounds.upper / bounds.lower, rel=0.01)
    assert (found.method, found.bound, found.meets_bound) == ("sketched", pytest.approx(9), True)


@settings(max_examples=30)
@given(
    st.integers(0, 10**6),
    st.integers(2, 60),
    st.sampled_from([0.06, 0.3, 1]),
    st.sampled_from([0, 2, 15, 140]),
    st.sampled_from([1.05, 1.5, 4]),
)
def test_budget_components_and_bound_on_any_graph(seed, size, density, decades, d):
    graph = random_graph(seed, size, density=density, decades=decades)
    found = sketched(graph, d=d, rng=seed)
    before, after = (list(nx.connected_components(nx.Graph(g))) for g in (graph, found.graph))
    bounds = spectral_bounds(graph, found.graph)
    assert before == after
    assert not found.graph[graph == 0].any()
    assert np.count_nonzero(found.graph) // 2 <= math.ceil(d * (size - len(before)) - 1e-9)
    assert 1 <= bounds.lower <= bounds.upper <= ((d**0.5 + 1) / (d**0.5 - 1)) ** 2


def test_hubs_and_components_of_very_different_weights():
    hubs = nx.to_numpy_array(nx.complete_bipartite_graph(8, 150))
    graph = scipy.linalg.block_diag(1e150 * hubs, [[0]], 1e-150 * np.ones((50, 50)))
    bounds = spectral_bounds(graph, sketched(graph, d=3).graph)
    assert 1 <= bounds.lower < bounds.upper < 5


def test_gaussian_weights_on_points_with_heavy_tails():
    points = np.random.default_rng(0).standard_t(3, size=(500, 3))
    distances = ((points[:, None] - points) ** 2).sum(axis=2)
    is_near = distances <= np.sort(distances, axis=1)[:, [25]]
    graph = np.exp(-np.minimum(8 * distances, 600)) * (is_near | is_near.T)
    bounds = spectral_bounds(graph, sketched(graph, d=4).graph)
    assert 1 <= bounds.lower < bounds.upper < 3.5


def test_epsilon_and_a_dense_graph_seen_through_a_sample():
    graph = np.ones((300, 300))
    bounds = spectral_bounds(graph, sketched(graph, epsilon=0.5).graph)
    assert 0.25 <= bounds.lower < 1 < bounds.upper <= 2.25


def test_a_miss_is_reported_as_one(monkeypatch):
    monkeypatch.setattr(process, "ROUNDS", 2)
    graph = np.ones((150, 150))
    found = sketched(graph, d=2)
    bounds = spectral_bounds(graph, found.graph)
    assert bounds.upper / bounds.lower > found.bound
    assert not found.meets_bound


def test_auto_is_dense_where_that_runs_and_sketched_above(monkeypatch):
    graph, calls = np.ones((40, 40)), []
    small = sparsify_graph(graph)
    assert small.method == "bss"
    assert np.array_equal(small.graph, sparsify_graph(graph, method="bss").graph)
    monkeypatch.setattr(graphs, "MAX_VERTICES", 39)
    large = sparsify_graph(graph, rng=0, progress=lambda *call: calls.append(call))
    assert large.method == "sketched"
    assert calls == [(done + 1, process.ROUNDS) for done in range(process.ROUNDS)]


def test_bad_options_are_named():
    with pytest.raises(ValueError, match="belong to"):
        sketched(np.ones((20, 20)), refine=True)
    with pytest.raises(TooLargeError, match="max_work"):
        sketched(np.ones((20, 20)), max_work=0.01)


def weights_of(seed):
    return sketched(geometric(150, np.random.default_rng(0), degree=30), rng=seed).graph.weights


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_result_depends_on_the_seed_and_not_on_threads_or_processes(monkeypatch):
    monkeypatch.setattr(blocks, "ROWS_PER_PIECE", 64)
    alone = weights_of(1)
    assert not np.array_equal(alone, weights_of(2))
    monkeypatch.setattr(threads, "_THREADS_FROM", 0)
    monkeypatch.setattr(threads, "core_count", lambda: 4)
    with ThreadPoolExecutor(2) as pool:
        assert all(np.array_equal(alone, each) for each in pool.map(weights_of, [1, 1]))
    if "fork" in multiprocessing.get_all_start_methods():
        context = multiprocessing.get_context("fork")
        receiver, sender = context.Pipe()
        child = context.Process(target=lambda: sender.send(weights_of(1)), daemon=True)
        child.start()
        assert receiver.poll(60)
        assert np.array_equal(alone, receiver.recv())
        child.join()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_block_product_is_that_of_the_laplacian(dtype):
    graph = random_graph(0, 30, density=0.4, decades=1)
    edges, block, image = as_edges(graph)[0], new_block(30, dtype), new_block(30, dtype)
    block[:] = np.random.default_rng(0).normal(size=block.shape)
    neighbours, expected = blocks.Neighbours(edges), laplacian(graph) @ block
    weights = neighbours.spread(edges.weights, dtype)
    energies = neighbours.laplacian_times(weights, block, image, threads.SERIAL)
    assert image == pytest.approx(expected, abs=1000 * float(np.finfo(dtype).eps))
    assert energies == pytest.approx((block * expected).sum(axis=0), rel=1e-5)


def test_the_approximate_factor_is_unbiased():
    graph = random_graph(0, 16, density=0.7, decades=1)
    edges, total, currents = as_edges(graph)[0], np.zeros((16, 16)), new_block(16, float)
    for seed in range(1000):
        ApproximateFactor(edges, seed).currents_of(np.eye(16), currents)
        total += currents / 1000
    assert abs(total - laplacian(graph)).max() < 0.02 * laplacian(graph).max()


def test_numba_is_imported_only_where_it_is_used_and_needs_no_folder_for_its_cache(tmp_path):
    (tmp_path / "__pycache__").write_text("a file, so that no folder can be made here")
    (tmp_path / "loops.py").write_text(
        "from algorithms.inputs.compiled import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    script = (
        "import sys, numpy, algorithms, harness.verify, loops\n"
        "G = numpy.ones((12, 12))\n"
        "harness.verify.spectral_bounds(G, algorithms.sparsify_graph(G).graph)\n"
        "print('numba' in sys.modules, loops.twice(21))"
    )
    blocked = str(tmp_path / "__pycache__")
    places = {"HOME": blocked, "XDG_CACHE_HOME": blocked, "NUMBA_CACHE_DIR": blocked}
    environment = os.environ | places | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.split() == ["False", "42"]


def test_a_large_graph_within_its_budget_is_unchanged():
    path = scipy.sparse.eye_array(5_000, k=1)
    assert (sparsify_graph(path).graph != path + path.T).nnz == 0
