"""Telling a graph's file from a table's, for an experiment that takes either."""

import re

import numpy as np
import pandas as pd

from harness.errors import InputError, as_input_error
from harness.formats import arff, binary, read_table
from harness.formats.archives import zip_names
from harness.formats.containers.data_frames import is_parquet, is_stata, names_of
from harness.formats.containers.sheets import is_workbook
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.column_names import are_two_kinds, end_columns
from harness.formats.graphs.read import DECLARED_FORMATS, load_graph, size_of
from harness.formats.source import Source, decode, unpacked
from harness.formats.table import Reading, Table

_AS_GRAPH, _AS_TABLE = "experiment.graph=true", "experiment.graph=false"
_GRAPH_NAME = re.compile(r"^out\.|\.(graph|metis|gml|graphml|gexf|edges|edgelist|el)$")
_GRAPH_TEXT = re.compile(
    r"^%+\s*(a?sym|bip) |^#.*\bNodes:|MatrixMarket.*coordinate.*\ssymmetric",
    re.IGNORECASE | re.MULTILINE,
)
_GRAPH_ARRAY = re.compile(r"edge_index\.npy|adj\w*[_.]indptr\.npy")
_LEAST_EDGES = 5


def read_either(
    source: Source, options: GraphOptions, *, is_graph: bool | None
) -> tuple[GraphFile | Table, str]:
    """With `is_graph` None, a graph if the file says that it is one. If it might be, this asks."""
    reading = GraphReading()
    with as_input_error(source.name):
        file = unpacked(source, options, reading)
        is_told = options.format or options.ends or options.two_sided or options.weight is not None
        is_certain = is_graph or (
            is_graph is None and (is_told or _is_a_graph_format(file, options))
        )
        if is_certain or (is_graph is None and _names_two_ends(file, options)):
            reading.if_table, reading.may_be_table = "" if is_graph else _AS_TABLE, not is_certain
            graph = load_graph(file, options, reading)
            return graph, reading.line(source.name, size_of(graph))
        try:
            table = read_table.load_table(file, options, reading)
            read_table.require_rows(table)
        except InputError as error:
            hint = f"; if it is a graph, set {_AS_GRAPH}" if is_graph is None else ""
            raise type(error)(f"{error}{hint}") from None
    if is_graph is None and (kind := _resemblance(table, reading)):
        raise InputError(
            f"{source.name} could be a table or {kind}; set {_AS_GRAPH} or {_AS_TABLE}"
        )
    return table, reading.line(source.name, read_table.size_of(table))


def _text_of(source: Source, options: GraphOptions) -> str:
    """Empty for an array, and for anything that the table reader will explain."""
    try:
        return decode(source.content, options.encoding)[0]
    except InputError:
        return ""


def _is_a_graph_format(source: Source, options: GraphOptions) -> bool:
    if _GRAPH_NAME.search(source.plain_name):
        return True
    if options.name is None and any(map(_GRAPH_ARRAY.fullmatch, zip_names(source.content))):
        return True
    text = _text_of(source, options)
    is_declared = any(is_it(text) for _, is_it, _ in DECLARED_FORMATS)
    return is_declared or _GRAPH_TEXT.search(text[:10_000]) is not None


def _names_two_ends(source: Source, options: GraphOptions) -> bool:
    if is_workbook(source.content) or is_parquet(source) or is_stata(source):
        found = binary.load_binary(source, options, Reading())
        rows = (
            [names_of(found)] if isinstance(found, pd.DataFrame) else [r.cells for r in found[:5]]
        )
        return any(map(end_columns, rows))
    text = _text_of(source, options)[:10_000]
    lines = [re.findall(r"\w+", line) for line in text.splitlines()[:10]]
    return not arff.is_arff(text) and any(len(each) <= 6 and end_columns(each) for each in lines)


def _resemblance(table: Table, reading: Reading) -> str | None:
    values, (rows, columns) = table.values, table.values.shape
    if values.imag is not None or max(rows, columns) < _LEAST_EDGES:
        return None
    numbers = values.real
    if rows == columns and np.array_equal(numbers, numbers.T) and np.triu(numbers, 1).any():
        is_adjacency = not numbers.diagonal().any() and numbers.min() >= 0
        return "a graph's matrix" if is_adjacency or not numbers.sum(axis=1).any() else None
    whole = [
        not (column % values.denominator).any() and column.min() >= 0 for column in numbers.T[:4]
    ]
    if rows == 2:
        is_whole = not (numbers % values.denominator).any() and numbers.min() >= 0
        return "an edge index" if is_whole and _pair_up(*numbers) else None
    names = [name for name, _ in reading.labels] + (table.column_names or [])
    if rows < _LEAST_EDGES or columns > 4:
        return None
    if (columns == 1 and len(reading.labels) > 1) or (len(names) > 1 and are_two_kinds(*names[:2])):
        return "an edge list" if columns <= 2 else None
    if 2 <= columns <= 3 and all(whole[:2]) and _pair_up(*numbers.T[:2]):
        return "an edge list"
    # The ends may follow a time, or the edge's own number.
    is_ordered = columns > 2 and all(whole[:3]) and (numbers[1:, 0] >= numbers[:-1, 0]).all()
    return "an edge list" if is_ordered and _pair_up(*numbers.T[1:3]) else None


def _pair_up(tails: np.ndarray, heads: np.ndarray) -> bool:
    shared = set(tails) & set(heads)
    return bool((tails != heads).all()) and 2 * len(shared) >= len({*tails, *heads})
