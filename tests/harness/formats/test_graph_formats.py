"""The graph formats that declare themselves, each by its own rules."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from harness.errors import InputError
from tests.files import advice, graph_of, pairs, saved, tarred, zipped
from tests.oracles import laplacian

ARCS = [(1, 2, 0.5), (1, 3, 2.0), (2, 3, 1.25), (3, 4, 7.0), (2, 4, 3.0)]
GRAPH = nx.Graph([(u, v, {"weight": w}) for u, v, w in ARCS])
DENSE = np.pad(nx.to_numpy_array(GRAPH), (1, 0))
CSR, COO = scipy.sparse.csr_array(DENSE), scipy.sparse.coo_array(DENSE)
FRAME = pd.DataFrame(ARCS, columns=["from", "to", "flow"])
MARKET = saved(lambda file: scipy.io.mmwrite(file, COO.tocsr()[1:, 1:])).decode()
SIGNALLING_NAN = np.uint64(0x7FF0000000000001).view(float)
BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"


def lines(template):
    return "".join(template.format(*arc) + "\n" for arc in ARCS)


def npz(**arrays):
    return saved(lambda file: np.savez(file, **arrays))


def mat(**variables):
    return saved(lambda file: scipy.io.savemat(file, variables, do_compression=True))


FILES = {
    "dimacs": "c roads\nc\np sp 4 10\nc arcs\n" + lines("a {0} {1} {2}\na {1} {0} {2}"),
    "dimacs flow": "p max 4 5\nn 1 s\nn 4 t\n" + lines("a {} {} {}"),
    "pajek by networkx": saved(lambda file: nx.write_pajek(nx.relabel_nodes(GRAPH, str), file)),
    "pajek project": "% x\n*Network g\n*Vertices 4\n*Arcs\n*Edges\n"
    + lines("{} {} {} c Blue")
    + "*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
    "pajek matrix": "*vertices 4\n*matrix\n" + " ".join(map(str, DENSE[1:, 1:].ravel())),
    "gexf by networkx": saved(lambda file: nx.write_gexf(GRAPH, file)),
    "gexf attribute": '<gexf><graph><attributes class="edge"><attribute id="7" title="Weight"/>'
    + "</attributes><edges>"
    + lines('<edge source="{}" target="{}"><attvalue for="7" value="{}"/></edge>')
    + "</edges></graph></gexf>",
    "suitesparse mat": mat(Problem={"A": CSR, "b": np.ones(5), "id": 7, "name": "x"}, extra=3),
    "the only square of a mat": mat(network=CSR, group=np.ones((5, 9))),
    "the only square of an npz": npz(W=DENSE, labels=np.ones(5)),
    "one struct": mat(data={"about": "x", "W": DENSE}),
    "a matrix beside a struct": mat(W=DENSE, settings={"range": [1, 2]}),
    "suitesparse tar": tarred({"g/g_coord.mtx": "x", "g/g.mtx": MARKET, "g/g_b.mtx": "x"}),
    "konect tar": tarred({"g/meta.g": "x", "g/out.g": "% sym posweighted\n" + lines("{} {} {}")}),
    "repository zip": zipped({"readme.html": "x", "g.mtx": MARKET, "__MACOSX/._g.mtx": "x"}),
    "sizes in a comment": BANNER + "% 4 4 5\n" + lines("{1} {0} {2}"),
    "count first in a comment": BANNER + "% 5 4 4\n" + lines("{1} {0} {2}"),
    "edge index": npz(edge_index=np.array(COO.coords), edge_weight=COO.data, x=np.ones((5, 2))),
    "csr": npz(data=CSR.data, indices=CSR.indices, indptr=CSR.indptr),
    "csr beside features": npz(
        **{
            f"{of}_{piece}": getattr(CSR, piece)
            for of in ("adj", "attr")
            for piece in ("data", "indices", "indptr", "shape")
        },
        labels=np.ones(5),
    ),
    "coo": npz(row=COO.row, col=COO.col, data=COO.data),
    "stata": saved(lambda file: FRAME.rename(columns={"from": "src"}).to_stata(file)),
    "xlsx": saved(lambda file: FRAME.to_excel(file)),
}


@pytest.mark.parametrize("form", FILES)
def test_every_format_gives_the_same_graph(form):
    assert graph_of(FILES[form])[0] == pairs(ARCS)


def test_parquet():
    pytest.importorskip("pyarrow")
    single = FRAME.astype({"flow": "float32"}).assign(flow=np.float32(0.1))
    assert graph_of(FRAME.to_parquet())[0] == pairs(ARCS)
    for frame in (single, single.astype({"from": str, "to": str})):
        assert set(graph_of(frame.to_parquet())[0].values()) == {float(np.float32(0.1))}


def test_unweighted_forms():
    expected = pairs(arc[:2] for arc in ARCS)
    unsigned = scipy.sparse.coo_array(DENSE[1:, 1:] > 0, dtype=np.uint32)
    for content, file in [
        ("p edge 4 5\n" + lines("e {} {}"), "g"),
        ("p tw 4 5\n" + lines("{} {}"), "g"),
        ("*Vertices 4\n*Edgeslist\n1 2 3\n2 3 4\n3 4\n", "g"),
        (saved(lambda file: np.save(file, np.array(COO.coords))), "g"),
        (saved(lambda file: scipy.io.mmwrite(file, unsigned)), "g"),
        (lines("{} {}"), "g.mtx"),
        ("4 4 5\n" + lines("{} {} 1"), "g.mtx"),
    ]:
        assert graph_of(content, file)[0] == expected


def test_pajek_labels_and_two_modes():
    content = '*Vertices 3 1\n1 "Ann Lee" 0.1 0.2\n2 chess\n3 "go"\n*Matrix\n2 5\n'
    assert graph_of(content)[0] == pairs([("Ann Lee", "chess", 2), ("Ann Lee", "go", 5)])


EDGES = ["12", "21", "12", "23", "32"]


def each_edge(template):
    return "".join(template.format(*edge) for edge in EDGES)


XML_EDGES, GML_EDGES = '<edge source="{}" target="{}"/>', "edge [ source {} target {} ]\n"


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        (f"graph [\n{each_edge(GML_EDGES)}]", [3, 2]),
        (f'graph [ comment "directed 1"\n{each_edge(GML_EDGES)}]', [3, 2]),
        (f"graph [\n{each_edge(GML_EDGES)} directed 1 ]", [1, 1]),
        (
            f'<graphml><graph edgedefault="undirected">{each_edge(XML_EDGES)}</graph></graphml>',
            [3, 2],
        ),
        (
            f'<graphml><graph edgedefault="directed">{each_edge(XML_EDGES)}</graph></graphml>',
            [1, 1],
        ),
        (f"<gexf><graph>{each_edge(XML_EDGES)}</graph></gexf>", [3, 2]),
        (f'<gexf><graph defaultedgetype="directed">{each_edge(XML_EDGES)}</graph></gexf>', [1, 1]),
        ("% sym positive\n" + each_edge("{} {}\n"), [3, 2]),
        ("% sym posweighted\n1 2 4\n2 1 4\n2 3 1\n3 2 1\n", [8, 2]),
        ("% asym positive\n" + each_edge("{} {}\n"), [3, 2]),
        ("*Vertices 3\n*Edges\n" + each_edge("{} {}\n"), [3, 2]),
        ("*Vertices 3\n*Arcs\n1 2 4\n2 1 4\n*Edges\n1 2 1\n2 3 2\n", [5, 2]),
    ],
    ids=lambda value: str(value)[:40],
)
def test_parallel_undirected_edges_add_up(content, weights):
    assert graph_of(content)[0] == pairs([(1, 2, weights[0]), (2, 3, weights[1])])
    assert set(graph_of(content, weight="none")[0].values()) == {1}


@pytest.mark.parametrize("write", [np.save, np.savetxt, scipy.io.mmwrite])
def test_the_line_says_how_a_matrix_was_adjusted(write):
    def read(matrix):
        graph, line = graph_of(saved(lambda file: write(file, matrix)))
        return sorted(graph.values()), line

    weights, nudge = sorted(w for *_, w in ARCS), np.zeros((5, 5))
    nudge[3, 4] = 7
    assert "direction" not in read(DENSE)[1]
    assert "diagonal" not in read(laplacian(DENSE))[1]
    for matrix, factor, phrase in [
        (DENSE + 2e-5 * nudge, 1, "two directions averaged"),
        (DENSE + 2e-4 * nudge, 2, "not symmetric, so two directions added"),
        (laplacian(DENSE) + 1e-6 * np.diag(DENSE.any(axis=0)), 1, "diagonal replaced"),
    ]:
        found, line = read(matrix)
        assert found == pytest.approx(factor * np.array(weights), rel=2e-4)
        assert phrase in line


@pytest.mark.parametrize(
    "content",
    [
        "p min 4 5\n" + lines("a {} {} 0 {} 99"),
        npz(edge_index=np.array(COO.coords), edge_attr=COO.data[:, None]),
    ],
    ids=["flows", "edge_attr"],
)
def test_a_choice_of_weights_is_asked_about(content):
    with pytest.raises(InputError, match=r"read\.weight=") as asked:
        graph_of(content)
    first = str(asked.value).partition(" or experiment")[0]
    assert graph_of(content, **advice(first)[0])[0] == pairs(ARCS)


def test_two_rows_of_three_are_asked_about():
    content = saved(lambda file: np.save(file, [[0, 1, 2], [1, 2, 3]]))
    with pytest.raises(InputError) as asked:
        graph_of(content)
    as_index, as_rows = (graph_of(content, **each)[0] for each in advice(asked.value))
    assert as_index == pairs([(0, 1), (1, 2), (2, 3)])
    assert as_rows == pairs([(0, 1, 2), (1, 2, 3)])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p edge 4 7\n" + lines("e {} {}"), "cut short"),
        ("p edge 3 5\n" + lines("e {} {}"), "line 5: '4' is not a vertex"),
        ("p sp 4 5\n" + lines("a {} {} -{}"), "line 2.*negative"),
        ("p cnf 3 1\n1 -2 0\n", "not read"),
        ("*Vertices 3\n*Edges\n1 4\n", "line 3: '4' is not a vertex"),
        ("*Vertices 3\n*Matrix\n0 1 1\n1 0\n", "cut short"),
        ("*Network a\n*Vertices 2\n*Network b\n*Vertices 2\n", r"read\.name"),
        ("9 7\n" + lines("{} {} {}"), "cut short"),
        (FILES["gexf by networkx"][:-40], "cut short"),
        (npz(data=[1.0], indices=[7], indptr=[0, 1, 1], shape=[2, 2]), "damaged"),
        (mat(Problem={"A": np.triu(np.ones((4, 6)))}), "two_sided"),
        (npz(distances=DENSE, links=np.ones((7, 2))), r"read\.name"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "OBJ, is read as a table"),
        (
            saved(lambda file: np.save(file, [[1, 2, SIGNALLING_NAN], [2, 3, 1.5]])),
            "line 1.*missing",
        ),
        ("digraph G {\n1 -> 2;\n}", "DOT.*read_dot"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 28 else "",
)
def test_damage_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        graph_of(content)
