import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from harness.errors import InputError
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.source import Source
from tests.files import saved
from tests.oracles import laplacian

ARCS = [(1, 2, 0.5), (1, 3, 2), (2, 3, 1.25), (3, 4, 7), (2, 4, 3), (4, 5, 1e-9)]
EXPECTED = {frozenset([str(u), str(v)]): w for u, v, w in ARCS}
GRAPH = nx.Graph([(u, v, {"weight": float(w)}) for u, v, w in ARCS])
MATRIX = nx.to_numpy_array(GRAPH)
FROM_ZERO = np.pad(MATRIX, (1, 0))


def lines(template, arcs=ARCS):
    return "".join(template.format(*arc, k=k) + "\n" for k, arc in enumerate(arcs))


def grid(matrix, names=None):
    rows = [",".join(map(str, row)) for row in matrix.tolist()]
    if names:
        rows = [",".join(["", *names]), *map(",".join, zip(names, rows, strict=True))]
    return "\n".join(rows)


def read(content, file="g.txt", **options):
    content = content.encode() if isinstance(content, str) else content
    graph, _ = read_graph(Source(file, content, ""), GraphOptions(**options))
    ends = zip(graph.edges.tails, graph.edges.heads, graph.edges.weights, strict=True)
    return {frozenset([graph.labels[u], graph.labels[v]]): w for u, v, w in ends}


METIS = (
    "% note\n6 6 11\n9 2 .5 3 2\n9 1 .5 3 1.25 4 3\n"
    + "9 1 2 2 1.25 4 7\n9 3 7 2 3 5 1e-9\n9 4 1e-9\n9\n"
)
FILES = {
    "plain": lines("{} {} {}"),
    "snap": "# Directed graph\n# FromNodeId\tToNodeId\n" + lines("{0}\t{1}\t{2}\n{1}\t{0}\t{2}"),
    "konect": "% sym positive\n% 6 5 5\n" + lines("{} {} {} 124765843{k}"),
    "mixed white space": lines("{} {}\t{}"),
    "csv": "from,to,count\n" + lines("{},{},{}"),
    "gephi": "Id,Weight,Type,Target,Source\n" + lines("{k},{2},Undirected,{1},{0}"),
    "pandas": ",a,b,year,flow\n" + lines("{k},{},{},2020,{}"),
    "german": ("Straßen\nvon;nach;Last\n" + lines("{};{};{}").replace(".", ",")).encode("utf-16"),
    "decimal commas": lines("{} {} {}").replace(".", ","),
    "title": "A small graph\nleft right strength\n\n" + lines("{} {} {}").replace("\n", "\r\n"),
    "loops and zeros": lines("{} {} {}") + "3 3 1\n1 9 0\n",
    "networkx": "\n".join(nx.generate_edgelist(GRAPH)),
    "networkx, commas": "\n".join(nx.generate_edgelist(GRAPH, delimiter=",")),
    "id and time first": "id,time,i,j,w\n" + lines("{k},2020,{},{},{}"),
    "R": '"from" "to" "weight"\n' + lines('"{k}" {} {} {}'),
    "pandas defaults": ",0,1,2\n" + lines("{k},{},{},{}"),
    "commented header": "# weight source target\n" + lines("{2} {0} {1}"),
    "float ids": lines("{},{}.0,{}"),
    "other delimiters in fields": "source,target,weight,note\n" + lines('{},{},{},"a;b|c"'),
    "edge array": saved(lambda file: np.save(file, ARCS)),
    "gml": "\n".join(nx.generate_gml(GRAPH)),
    "terse gml": 'Creator "x"\ngraph [\n'
    + lines("edge [ source {} target {} value {} g [ value 9 ] ]")
    + "]",
    "graphml": saved(lambda file: nx.write_graphml(GRAPH, file)),
    "mtx": saved(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(MATRIX))),
    "mtx, one percent": saved(lambda file: scipy.io.mmwrite(file, MATRIX, symmetry="general"))[1:],
    "mtx laplacian": saved(lambda file: scipy.io.mmwrite(file, laplacian(MATRIX))),
    "npz": saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(FROM_ZERO))),
    "npy laplacian": saved(lambda file: np.save(file, laplacian(FROM_ZERO))),
    "square": grid(FROM_ZERO),
    "named square": grid(MATRIX, "12345"),
}


@pytest.mark.parametrize("form", FILES)
def test_every_format_gives_the_same_graph(form):
    assert read(FILES[form]) == EXPECTED


def test_metis():
    assert read(METIS, "g.graph") == read(METIS, format="metis") == EXPECTED
    assert read("4 1\n\n4\n\n2\n", "g.graph") == {frozenset("24"): 1}
    with pytest.raises(InputError, match="both its ends"):
        read("3 2 1\n2 5\n1 7 3 1\n2 1\n", "g.graph")
    with pytest.raises(InputError, match="cut short"):
        read(METIS[:-11], "g.graph")


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        ("a b\nb a\na b\nb c\n", [1, 1]),
        ("a b 1\na b 2\nb a 3\nb c 5\nc b 5\n", [3, 5]),
        ("a b 1\nb a 2\nb c 5\nc b 5\n", [3, 10]),
        ("a b 0.1\na b 0.2\nb a 0.3\nb c 1\nc b 1\n", [0.3, 1]),
        (
            "graph [" + lines("edge [source {} target {} weight {}]", ["ab1", "ab2", "bc5"]) + "]",
            [3, 5],
        ),
        ("% sym unweighted\na b 1 5\na b 1 6\nb c 1 7\n", [1, 1]),
    ],
)
def test_repeats_and_directions(content, weights):
    assert read(content) == pytest.approx(
        dict(zip(map(frozenset, ["ab", "bc"]), weights, strict=True))
    )


def test_names_stay_as_written():
    huge = "9" * 30
    assert set().union(*read(f'007,7\n{huge},"New York, NY"\n7,NA\n', header=False)) == {
        "007", "7", huge, "New York, NY", "NA",
    }  # fmt: skip
    assert (
        read("gi|0 gi|1\n")
        == read("source,target\ngi|0,gi|1\n")
        == {frozenset(["gi|0", "gi|1"]): 1}
    )
    assert read("% bip unweighted\n1 1\n") == {frozenset(["left:1", "right:1"]): 1}
    assert read("source,target\nann,bo\n") == {frozenset(["ann", "bo"]): 1}


BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"


@pytest.mark.parametrize("weight", ["-1", "nan", "inf", "1e999", "1e-400", "heavy"])
@pytest.mark.parametrize(
    ("file", "template"),
    [
        ("g.txt", "1 2 1\n2 3 1\n3 4 {}\n4 5 1\n"),
        ("g.mtx", BANNER + "2 2 1\n2 1 {}\n"),
        ("g.graph", "2 1 1\n2 1\n1 {}\n"),
        ("g.gml", "graph [\n\nedge [ source 1 target 2 weight {} ] ]"),
        (
            "g.xml",
            '<graphml>\n<graph>\n<edge source="a" target="b">'
            + '<data key="weight">{}</data></edge></graph></graphml>',
        ),
    ],
)
def test_a_bad_weight_is_refused_with_its_line(file, template, weight):
    with pytest.raises(InputError, match="line 3: "):
        read(template.format(weight), file)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lines("{} {} {}") + "5 6\n", "line 7 has 2 fields"),
        (lines("{},{},{}") + "5,6,\n", "line 7: the weight is missing"),
        (lines("{},{},{}") + ",6,1\n", "line 7: an end"),
        (lines("{} {} 124765843{k}"), "experiment.read.weight"),
        ("a,b,cost,length\n" + lines("{},{},{},3"), "experiment.read.weight"),
        ("0 1 2\n1 0 3\n2 3 0\n", "experiment.read.format"),
        ("who whom\n" + "a b\nb c\nc a\n" * 2, "experiment.read.header"),
        ("a #b\n#b c\n", "experiment.read.comments"),
        ("1 1\n", "no edge"),
        ("a b\nb c 1\nc d 2\nd a 1\n", "line 1 has 2 fields"),
        (lines("{} {}") + "NaN 3\n", "line 7: an end"),
        ("5 7\n" + lines("{} {}") + "1 5\n", "numbers of vertices and edges"),
        ("Ann Lee E1\nAnn Lee E2\nBo Wu E1\n", "three words"),
        ("a,b,c\n0,1,2\n1,0,4\n2,4,0\n", "experiment.read.format"),
        ('{"nodes": [],\n"links": []}', "not read"),
        (FILES["gml"][:-9], "cut short"),
        (FILES["graphml"][:-30], "cut short"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entity"),
        (BANNER.replace("symmetric", "general") + "2 3 0\n", "not square"),
        ("".join(f"{k} {k + 1}\n" for k in range(5000)), "4,000 vertices"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_damage_and_doubt_are_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_settings_choose_the_weights():
    content = "a,b,cost,length\n" + lines("{},{},3,{}")
    assert read(content, weight="length") == read(content, ignore=[2]) == EXPECTED
    assert set(read(content, weight="none").values()) == {1}
