"""Reading a graph from any of its formats."""

import re

import numpy as np

from harness.errors import InputError, as_input_error
from harness.formats.binary import load_binary
from harness.formats.cells import Typed
from harness.formats.graphs import markup, matrices
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.delimited import MATRIX_OR_EDGES, read_rows, read_text
from harness.formats.graphs.edge_columns import Dialect
from harness.formats.graphs.metis import read_metis
from harness.formats.matrix_market import is_matrix_market
from harness.formats.source import Source, decode
from harness.formats.table import Row, counted

_UNREAD = (".json", ".gexf", ".dot", ".gv", ".lgl", ".sif", ".net", ".adjlist")


def read_graph(
    source: Source, options: GraphOptions, *, for_dense_method: bool = True
) -> tuple[GraphFile, str]:
    """The graph, and one line that says what was read and what was set aside."""
    reading = GraphReading(for_dense_method=for_dense_method)
    with as_input_error(source.name):
        graph = _read(source, options, reading)
        if not len(graph.edges):
            raise InputError("the graph has no edge between two vertices")
    size = f"{graph.edges.size:,} vertices and {counted(len(graph.edges), 'edge')}"
    return graph, reading.line(source.name, size)


def _read(source: Source, options: GraphOptions, reading: GraphReading) -> GraphFile:
    found = load_binary(source, options, reading)
    is_narrow = isinstance(found, np.ndarray) and found.shape[1:] in ((2,), (3,))
    if (
        is_narrow
        and found.shape == (3, 3)
        and not options.format
        and found.diagonal().any()
        and (found != found.T).any()
    ):
        raise InputError(MATRIX_OR_EDGES)
    if is_narrow and (len(found) != found.shape[1] or options.format == "edges"):
        found = [Row(at, list(map(_cell, row))) for at, row in enumerate(found.tolist(), 1)]
    if isinstance(found, list):
        return read_rows(iter(found), options, reading, Dialect())
    if found is not None:
        return matrices.read_array(found, options, reading)

    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", source.content)
    named = declared[1].decode() if declared and b"utf" not in declared[1].lower() else None
    text, encoding = decode(source.content, options.encoding or named)
    reading.form.append(encoding)
    plain_name = source.name.lower().removesuffix(".gz")
    is_metis = plain_name.endswith((".graph", ".metis"))
    for name, is_it, reader in (
        ("Matrix Market", is_matrix_market(source.name, text), matrices.read_market),
        ("GraphML", re.search(r"<(\w+:)?graphml\b", text[:10_000]), markup.read_graphml),
        ("GML", markup.GML.search(text[:10_000]), markup.read_gml),
        ("METIS", options.format == "metis" or (is_metis and not options.format), read_metis),
    ):
        if is_it:
            reading.form.append(name)
            return reader(text, options, reading)
    if not options.format and (
        plain_name.endswith(_UNREAD) or text.lstrip().startswith(("{", "<?"))
    ):
        raise InputError("this format is not read; save the graph as GraphML, GML or an edge list")
    return read_text(text, options, reading)


def _cell(value: float) -> str:
    return Typed(int(value) if isinstance(value, float) and value.is_integer() else value)
