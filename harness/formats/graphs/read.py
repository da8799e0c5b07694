"""Reading a graph from any of its formats."""

import re
from collections.abc import Callable

import pandas as pd

from harness.errors import InputError, as_input_error
from harness.formats import arff, libsvm, meshes
from harness.formats.binary import load_binary
from harness.formats.containers.numpy_files import EdgeIndex
from harness.formats.graphs import arrays, dimacs, gml, pajek, xml_graphs
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.delimited import read_rows, read_text
from harness.formats.graphs.matrices import read_market
from harness.formats.graphs.metis import read_metis
from harness.formats.graphs.sample import Dialect
from harness.formats.matrix_market import MissingSizeError, has_banner
from harness.formats.other_formats import refuse_other_graph_formats
from harness.formats.source import Source, decode, unpacked
from harness.formats.table import SETTING, counted

Reader = Callable[[str, GraphOptions, GraphReading], GraphFile]

# The formats that a text declares itself: each one's name, its test and its reader.
DECLARED_FORMATS: list[tuple[str, Callable[[str], bool], Reader]] = [
    ("GraphML", xml_graphs.is_graphml, xml_graphs.read_graphml),
    ("GEXF", xml_graphs.is_gexf, xml_graphs.read_gexf),
    ("GML", gml.is_gml, gml.read_gml),
    ("Pajek", pajek.is_pajek, pajek.read_pajek),
    ("DIMACS", dimacs.is_dimacs, dimacs.read_dimacs),
]


def read_graph(
    source: Source, options: GraphOptions, *, for_dense_method: bool = True, if_table: str = ""
) -> tuple[GraphFile, str]:
    """The graph, and one line that says what was read and what was set aside.

    `if_table` is the setting to offer if the file may be a table instead.
    """
    reading = GraphReading(for_dense_method=for_dense_method, if_table=if_table)
    with as_input_error(source.name):
        graph = load_graph(unpacked(source, options, reading), options, reading)
    return graph, reading.line(source.name, size_of(graph))


def size_of(graph: GraphFile) -> str:
    return f"{graph.edges.size:,} vertices and {counted(len(graph.edges), 'edge')}"


def load_graph(source: Source, options: GraphOptions, reading: GraphReading) -> GraphFile:
    """`source` is no archive."""
    found, name = load_binary(source, options, reading, for_graph=True), source.plain_name
    if found is None:
        graph = _text_graph(source, options, reading)
    elif isinstance(found, list):
        graph = read_rows(iter(found), options, reading, Dialect(name))
    elif isinstance(found, pd.DataFrame):
        graph = arrays.read_data_frame(name, found, options, reading)
    elif isinstance(found, EdgeIndex):
        graph = arrays.read_edge_index(found, options, reading)
    else:
        graph = arrays.read_any_array(name, found, options, reading)
    if not len(graph.edges):
        raise InputError("the graph has no edge between two vertices")
    return graph


def _decoded(source: Source, options: GraphOptions) -> tuple[str, str]:
    """An XML file may declare its encoding. Names are a graph's data, so doubt is a question."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", source.content[:1_000])
    named = declared[1].decode() if declared and b"utf" not in declared[1].lower() else None
    return decode(source.content, options.encoding or named, may_ask=True)


def _text_graph(source: Source, options: GraphOptions, reading: GraphReading) -> GraphFile:
    text, encoding = _decoded(source, options)
    reading.form.append(encoding)
    if has_banner(text):
        reading.form.append("Matrix Market")
        try:
            return read_market(text, options, reading)
        except MissingSizeError as error:
            if options.format != "edges":
                raise InputError(
                    f"{error}; to read the lines as a list of edges, set {SETTING}.format=edges"
                ) from None
        return read_text("", text, options, reading)
    for name, is_it, reader in DECLARED_FORMATS:
        if is_it(text):
            reading.form.append(name)
            return reader(text, options, reading)
    is_metis = source.plain_name.endswith((".graph", ".metis"))
    if options.format == "metis" or (is_metis and not options.format):
        reading.form.append("METIS")
        return read_metis(text, options, reading)
    if not options.format:
        refuse_other_graph_formats(source, text)
        _refuse_tables(source, text, reading)
    if source.plain_name.endswith(".mtx"):
        reading.form.append("no Matrix Market banner")
    return read_text(source.plain_name, text, options, reading)


def _refuse_tables(source: Source, text: str, reading: GraphReading) -> None:
    if arff.is_arff(text):
        form = "ARFF"
    elif libsvm.is_libsvm(source, text):
        form = "libsvm"
    elif not (form := meshes.mesh_format(source, text) or ""):
        return
    remedy = f"set {reading.if_table}" if reading.if_table else "save the edges as CSV"
    raise InputError(f"this format, {form}, is read as a table and not as a graph; {remedy}")
