"""Telling a graph's file from a table's, for an experiment that takes either."""

import re

import numpy as np

from harness.errors import InputError
from harness.formats import binary
from harness.formats.graphs import markup
from harness.formats.graphs.arcs import GraphFile, GraphOptions
from harness.formats.graphs.edge_columns import end_columns
from harness.formats.graphs.read import read_graph
from harness.formats.read_table import read_rows_only
from harness.formats.source import Source, decode
from harness.formats.table import Reading, Table

_GRAPH_NAME = re.compile(r"^out\.|\.(graph|metis|gml|graphml|edges|edgelist|el)(\.gz)?$", re.I)
_GRAPH_TEXT = re.compile(
    r"<(\w+:)?graphml\b|^%+\s*(a?sym|bip) |^#.*\bNodes:|MatrixMarket.*coordinate.*\ssymmetric",
    re.IGNORECASE | re.MULTILINE,
)
_LEAST_EDGES = 5


def read_either(
    source: Source, options: GraphOptions, *, is_graph: bool | None
) -> tuple[GraphFile | Table, str]:
    """With `is_graph` None, a graph if the file says that it is one. If it might be, this asks."""
    if is_graph or (is_graph is None and _declares_a_graph(source, options)):
        return read_graph(source, options)
    try:
        table, description = read_rows_only(source, options)
    except InputError as error:
        hint = "; if it is a graph, set experiment.graph=true" * (is_graph is None)
        raise InputError(f"{error}{hint}") from None
    if is_graph is None and (kind := _resemblance(table, description)):
        raise InputError(
            f"{source.name} could be a table or {kind}; set experiment.graph=true or "
            "experiment.graph=false"
        )
    return table, description


def _declares_a_graph(source: Source, options: GraphOptions) -> bool:
    if options.format or options.weight is not None or _GRAPH_NAME.search(source.name):
        return True
    try:
        if binary.is_workbook(source):
            rows = [row.cells for row in binary.load_binary(source, options, Reading())[:5]]
            return any(map(end_columns, rows))
        text = decode(source.content, options.encoding)[0][:10_000]
    except InputError:
        return False  # an array, or something that the table reader will explain
    lines = [re.findall(r"\w+", line) for line in text.splitlines()[:10]]
    is_named = any(len(words) <= 6 and end_columns(words) for words in lines)
    return bool(is_named or _GRAPH_TEXT.search(text) or markup.GML.search(text))


def _resemblance(table: Table, description: str) -> str | None:
    values, (rows, columns) = table.values, table.values.shape
    if values.imag is not None or rows < _LEAST_EDGES:
        return None
    numbers = values.real
    if rows == columns and np.array_equal(numbers, numbers.T) and np.triu(numbers, 1).any():
        is_adjacency = not numbers.diagonal().any() and numbers.min() >= 0
        return "a graph's matrix" if is_adjacency or not numbers.sum(axis=1).any() else None
    if columns == 1 and "the text columns" in description:
        return "an edge list"
    if columns in (2, 3) and not (numbers[:, :2] % values.denominator).any() and numbers.min() >= 0:
        tails, heads = numbers[:, 0], numbers[:, 1]
        shared = set(tails) & set(heads)
        if (tails != heads).all() and 2 * len(shared) >= len({*tails, *heads}):
            return "an edge list"
    return None
