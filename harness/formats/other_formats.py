"""Known formats that are not read, each with a way to convert it."""

import re

from harness.errors import InputError
from harness.formats.source import Source

_UNPACK = "unpack it first"
_AS_SHEET = "save it as .xlsx or CSV"
_AS_MESH = "convert it to OBJ, as with trimesh.load(FILE).export('mesh.obj')"


def _with_pandas(call: str) -> str:
    return f"convert it with pandas.{call}.to_csv('table.csv')"


def _with_networkx(call: str) -> str:
    return f"convert it with networkx.write_graphml(networkx.{call}, 'graph.graphml')"


def _with_igraph(form: str) -> str:
    return f"convert it with igraph.Graph.Read_{form}(FILE).write_graphml('graph.graphml')"


_FROM_JSON = (
    f"for a table, {_with_pandas('read_json(FILE)')}; "
    f"for a graph, {_with_networkx('node_link_graph(json.load(open(FILE)))')}"
)
_FROM_PICKLE = "if you trust it, load it in Python and write its array with numpy.save"

# A pattern for the file's first bytes, the format's name, and the remedy.
_BY_CONTENT = [
    (rb"\xd0\xcf\x11\xe0", "old or encrypted Excel", _AS_SHEET),
    (rb"PK\x03\x04.{26}mimetype", "OpenDocument", _AS_SHEET),
    (rb"PK\x03\x04.{26}[^\0]{0,200}/data\.pkl", "PyTorch", _FROM_PICKLE),
    (rb"\x80[\x02-\x05].*\0|\x80\x02[c}\]]", "pickle", _FROM_PICKLE),
    (rb"\x89HDF\r\n", "HDF5", "write its array with numpy.save('a.npy', h5py.File(FILE)[NAME])"),
    (rb"CDF[\x01\x02\x05]", "NetCDF", "convert it with xarray's to_dataframe().to_csv('t.csv')"),
    (rb"ARROW1\0|FEA1\0", "Feather", _with_pandas("read_feather(FILE)")),
    (rb"ORC[\x00-\x1f].*\0", "ORC", _with_pandas("read_orc(FILE)")),
    (rb"\$FL[23]@", "SPSS", _with_pandas("read_spss(FILE)")),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "SAS", _with_pandas("read_sas(FILE)")),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", "R data", "load it in R and use write.csv"),
    (rb"SQLite format 3\0", "SQLite", "export a table with sqlite3 -header -csv FILE 'select ...'"),
    (rb"\x28\xb5\x2f\xfd", "Zstandard", f"{_UNPACK}, with zstd -d"),
    (rb"\x04\x22\x4d\x18", "LZ4", f"{_UNPACK}, with lz4 -d"),
    (rb"\x1f\x9d", "Unix compress", f"{_UNPACK}, with gzip -d"),
    (rb"7z\xbc\xaf\x27\x1c", "7-Zip", f"{_UNPACK}, with 7z x"),
    (rb"Rar!\x1a\x07", "RAR", f"{_UNPACK}, with unrar x"),
    (rb"%PDF-", "PDF", "copy its table to a spreadsheet"),
    (rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "image", "write it with numpy.save"),
    (rb"ply\s+(comment[^\n]*\n)*format binary", "binary PLY", _AS_MESH),
    (rb"solid\b[^\n]*\s+facet normal", "STL", _AS_MESH),
    (rb"glTF[\x01\x02]\0", "glTF", _AS_MESH),
    (rb"\$MeshFormat|# vtk DataFile", "Gmsh or VTK", "convert it with meshio convert FILE m.obj"),
    (
        rb"version https://git-lfs",
        "Git LFS pointer",
        "fetch the file that it stands for, with git lfs pull",
    ),
    (
        rb"(?i)\s*(<!doctype html|<html)",
        "HTML",
        "if it is a failed download, fetch the raw file; for a table in it, "
        + _with_pandas("read_html(FILE)[0]"),
    ),
    (rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:', "JSON", _FROM_JSON),
    (
        rb"(?i)(\s*(//|#)[^\n]*\n)*\s*(strict\s+)?(di)?graph\s+(\w+\s*|\"[^\"\n]*\"\s*)?\{"
        rb"|\s*(di)?graph\{",
        "Graphviz DOT",
        _with_networkx("nx_pydot.read_dot(FILE)"),
    ),
    (rb">>graph6<<", "graph6", _with_networkx("read_graph6(FILE)")),
    (rb">>sparse6<<", "sparse6", _with_networkx("read_sparse6(FILE)")),
    (rb"(#[^\n]*\n)*LEDA\.GRAPH", "LEDA", _with_networkx("read_leda(FILE)")),
    (rb"(?i)\s*dl[\s,]+(n|nr|nm)\s*=", "UCINET DL", _with_igraph("DL")),
    (rb"nodedef>", "GDF", "export it from Gephi as GEXF"),
    (rb"\s*\(tlp ", "Tulip", "export it from Tulip as GML"),
    (
        rb"[^\n]*\n[ \d]+\r?\n(?i:[rcpi][suhzr][ae])[ \d]+\r?\n *\(",
        "Harwell-Boeing or Rutherford-Boeing",
        "take the collection's Matrix Market or MATLAB file, or convert it with scipy.io.hb_read",
    ),
]
_BY_NAME = {
    ".stl": ("STL", _AS_MESH),
    ".xlsb": ("binary Excel", _AS_SHEET),
    ".docx": ("Word", "copy its table to a spreadsheet"),
    ".g6": ("graph6", _with_networkx("read_graph6(FILE)")),
    ".s6": ("sparse6", _with_networkx("read_sparse6(FILE)")),
}
# These look like edge lists, and would be read as the wrong graph.
_GRAPHS_BY_NAME = {
    ".json": ("JSON", _FROM_JSON),
    ".adjlist": ("adjacency list", _with_networkx("read_adjlist(FILE)")),
    ".lgl": ("LGL", _with_igraph("Lgl")),
    ".sif": ("SIF", "export it from Cytoscape as GraphML"),
    ".tgf": ("Trivial Graph Format", "export it from yEd as GraphML"),
    ".hgr": ("hMETIS hypergraph", "list each pair of a vertex and its hyperedge on a line"),
    ".tsp": ("TSPLIB", "convert it with tsplib95.load(FILE).get_graph() and write_graphml"),
    ".cnf": ("DIMACS CNF", "list each pair of a variable and its clause on a line"),
    ".obj": ("OBJ mesh", "for its edges, numpy.save('e.npy', trimesh.load(FILE).edges_unique)"),
}
_OPENING_BYTES = 1_000


def refuse_other_formats(source: Source) -> None:
    opening = source.content[:_OPENING_BYTES].removeprefix(b"\xef\xbb\xbf")
    for pattern, name, remedy in _BY_CONTENT:
        if re.match(pattern, opening, re.DOTALL):
            raise _unread(name, remedy)
    _refuse_by_name(source, _BY_NAME)


def refuse_other_graph_formats(source: Source, text: str) -> None:
    """For a text that is in none of the graph formats that are read."""
    _refuse_by_name(source, _GRAPHS_BY_NAME)
    if re.match(r"\s*<\?xml", text[:_OPENING_BYTES]):
        raise _unread("XML other than GraphML and GEXF", "export it as one of those")


def _refuse_by_name(source: Source, formats: dict[str, tuple[str, str]]) -> None:
    for ending, (name, remedy) in formats.items():
        if source.plain_name.endswith(ending):
            raise _unread(name, remedy)


def _unread(name: str, remedy: str) -> InputError:
    return InputError(f"this format, {name}, is not read; {remedy}")
