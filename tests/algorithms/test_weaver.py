import networkx
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import split_graph, weaver_partition
from algorithms.partitions import weaver
from polynomials import TooLargeError
from tests.oracles import integer_rows, laplacian, part_norms, relative_spectrum


@pytest.mark.parametrize("method", ["interlacing", "potential"])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("parts", "rank"), [(2, 4), (3, 2)])
def test_parts_beat_the_bound_and_most_random_splits(parts, rank, is_complex, method):
    rows = integer_rows(0, (160, rank), is_complex=is_complex, size=9)
    partition = weaver_partition(rows, parts=parts, method=method)
    norms, delta = part_norms(rows, partition.labels)
    rng = np.random.default_rng(0)
    random = [max(part_norms(rows, rng.integers(parts, size=160))[0]) for _ in range(50)]
    assert partition.method == method
    assert len(norms) == parts
    assert max(norms) < min(random) < (parts**-0.5 + delta**0.5) ** 2 < 1


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 3))
def test_the_descent_does_not_depend_on_the_coordinates(seed, count, dimension):
    rows = integer_rows(seed, (count, dimension))
    rows[0, 0] = 1
    mixing = np.hstack(
        [np.triu(np.ones((dimension, dimension), int)), np.ones((dimension, 9), int)]
    )
    assert np.array_equal(
        *(weaver_partition(each, method="interlacing").labels for each in (rows, rows @ mixing))
    )


def test_floats_are_whitened_on_their_numerical_span():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(40, 2)) @ rng.normal(size=(2, 9))
    original = rows.copy()
    partition = weaver_partition(rows, method="interlacing")
    assert max(part_norms(rows, partition.labels)[0]) < 0.55
    assert np.array_equal(rows, original)
    assert not partition.labels.flags.writeable


def test_whole_floats_are_exact():
    signs = np.tile([1, -1], 20)
    labels = weaver_partition(np.c_[np.ones(40), 1.7e15 + signs]).labels
    assert max(part_norms(np.c_[np.ones(40), signs], labels)[0]) == pytest.approx(0.5)


def test_auto_searches_where_the_descent_is_too_large():
    rows = integer_rows(0, (600, 20))
    partition = weaver_partition(rows)
    assert (partition.method, partition.order) == ("potential", None)
    assert max(part_norms(rows, partition.labels)[0]) < 0.56
    with pytest.raises(TooLargeError, match=r"rank.*limit is 6"):
        weaver_partition(rows, method="interlacing")
    assert weaver_partition(rows[:, :3], max_work=0.1).method == "potential"


def test_orthogonal_rows_are_shared_out():
    assert np.bincount(weaver_partition(np.eye(10)).labels).tolist() == [5, 5]


@pytest.mark.parametrize(
    ("vectors", "options", "cause"),
    [
        ([1, 2, 3], {}, "rows of a matrix"),
        (np.zeros((0, 3)), {}, "rows of a matrix"),
        ([[1, 2], [3]], {}, "differ in length"),
        ([[1, np.nan]], {}, "finite"),
        (np.zeros((3, 2)), {}, "every vector is zero"),
        ([[1]], {"parts": 1}, "parts"),
        ([[1]], {"parts": 10**12}, "limit"),
        ([[1]], {"method": "magic"}, "method"),
        ([[1]], {"method": "interlacing", "equal_sizes": True}, "sizes equal"),
    ],
)
def test_bad_input_is_named(vectors, options, cause):
    with pytest.raises(ValueError, match=cause):
        weaver_partition(vectors, **options)


@given(st.integers(0, 10**6), st.integers(1, 30), st.integers(1, 5), st.integers(2, 7))
@settings(max_examples=15)
def test_equal_sizes_with_zero_and_lone_rows(seed, count, dimension, parts):
    rows = np.r_[integer_rows(seed, (count, dimension)), np.zeros((2, dimension), int)]
    rows = scipy.linalg.block_diag(rows, [[1]])
    found = weaver_partition(rows, parts=parts, equal_sizes=True)
    assert np.ptp(np.bincount(found.labels, minlength=parts)) <= 1
    assert found.method == "potential"


@pytest.mark.parametrize(("shape", "parts"), [((2000, 50), 2), ((800, 14), 3)])
def test_the_search_leaves_little_of_a_random_splits_excess(shape, parts):
    rows = integer_rows(0, shape, is_complex=parts == 3, size=99)
    found, rng = weaver_partition(rows, parts=parts), np.random.default_rng(0)
    norms, delta = part_norms(rows, found.labels)
    chance = [max(part_norms(rows, rng.integers(parts, size=len(rows)))[0]) for _ in range(9)]
    assert max(norms) - 1 / parts <= 0.35 * (np.median(chance) - 1 / parts)
    assert (found.norms, found.bound) == (
        pytest.approx(norms),
        pytest.approx((parts**-0.5 + delta**0.5) ** 2),
    )


def test_a_search_that_misses_the_bound_says_so(monkeypatch):
    rows = integer_rows(0, (300, 2))
    assert weaver_partition(rows, method="potential").meets_bound
    monkeypatch.setattr(weaver, "balance", lambda rows, *_, **__: np.zeros(len(rows), int))
    assert not weaver_partition(rows, method="potential").meets_bound


def test_a_lone_row_does_not_spoil_the_rest():
    rows = integer_rows(0, (200, 4), size=30)
    labels = weaver_partition(scipy.linalg.block_diag(rows, [[5]]), method="potential").labels
    assert max(part_norms(rows, labels[:-1])[0]) < 0.515


@pytest.mark.parametrize(("size", "method"), [(4, "interlacing"), (30, "potential")])
def test_a_graphs_edges_are_shared_out_unweighted(size, method):
    graph = networkx.relabel_nodes(networkx.complete_graph(size), str)
    split = split_graph(graph)
    whole = laplacian(networkx.to_numpy_array(graph))
    assert split.partition.method == method
    assert sum(part.number_of_edges() for part in split.graphs) == graph.number_of_edges()
    assert networkx.compose_all(split.graphs).edges == graph.edges
    for part, norm in zip(split.graphs, split.partition.norms, strict=True):
        adjacency = networkx.to_numpy_array(part)
        assert set(adjacency.ravel()) == {0, 1}
        assert relative_spectrum(laplacian(adjacency), whole)[-1] == pytest.approx(norm)


@pytest.mark.parametrize("seed", range(4))
def test_auto_is_never_worse_than_the_search_and_keeps_the_descent(seed):
    rows = np.random.default_rng(seed).integers(1, 50, (8 + 20 * seed, 3))
    auto, search, descent = (
        weaver_partition(rows, method=method) for method in ("auto", "potential", "interlacing")
    )
    assert auto.norms.max() == pytest.approx(min(search.norms.max(), descent.norms.max()), 1e-12)
    assert auto.descent.choices.tolist() == descent.labels.tolist()
    assert (auto.order is None) == (auto.method == "potential")
    assert search.descent is None
