"""Graphs given as an adjacency matrix or a Laplacian."""

from typing import Any

import numpy as np

from algorithms.inputs.graphs import as_edges, require_dense_size
from harness.errors import InputError
from harness.formats.cells import decimal_mark, is_number
from harness.formats.graphs.arcs import (
    Arcs,
    GraphFile,
    GraphOptions,
    GraphReading,
    describe,
    read_weight,
)
from harness.formats.matrix_market import read_matrix_market
from harness.formats.table import Row


def read_market(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    matrix = read_matrix_market(text, lambda line, cell: read_weight(line, cell.replace(",", ".")))
    _require_square(matrix.shape)
    if matrix.field == "complex" or matrix.symmetry == "skew-symmetric":
        raise InputError("line 1: a graph's weights cannot be complex or skew-symmetric")
    arcs, is_weighted = Arcs(reading), matrix.field != "pattern" and options.weight != "none"
    is_half, sides = matrix.symmetry != "general", set[bool]()
    for entry in matrix.entries:
        weight = entry.real if is_weighted or not entry.real else None
        arcs.add(entry.line, entry.row, entry.column, weight)
        if is_half and entry.row != entry.column:
            arcs.add(entry.line, entry.column, entry.row, weight)
            sides.add(entry.row > entry.column)
    if len(sides) > 1 and is_weighted:
        reading.form.append("entries on both sides of the diagonal, which add")
    arcs.is_weighted = is_weighted
    return arcs.numbered_graph(matrix.shape[0], base=1)


def read_array(array: Any, options: GraphOptions, reading: GraphReading) -> GraphFile:
    _require_square(array.shape)
    matrix = array != 0 if options.weight == "none" else array
    edges, laplacian = as_edges(matrix, for_dense_method=reading.for_dense_method)
    places = edges.vertices()
    if reading.for_dense_method:
        require_dense_size(len(places))
    entries = array.tocoo() if hasattr(array, "tocoo") else None
    diagonal = array.diagonal() if entries is None else entries.data[entries.row == entries.col]
    loops = 0 if laplacian else int(np.count_nonzero(diagonal))
    describe(reading, laplacian, bool((edges.weights != 1).any()), loops, edges.size - len(places))
    return GraphFile(
        edges.induced_subgraph(places), list(map(str, places.tolist())), places, edges.size
    )


def read_grid(rows: list[Row], options: GraphOptions, reading: GraphReading) -> GraphFile:
    """A square of numbers in text, with or without the vertices' names along its top and side."""
    names = None
    if not all(map(is_number, rows[0].cells)) or len(rows) == len(rows[0].cells) + 1:
        names, rows = [cell for cell in rows[0].cells if cell][-(len(rows) - 1) :], rows[1:]
    size = len(rows)
    if names is not None and len(set(names)) != size:
        raise InputError(f"the header does not have {size:,} different names, one for each row")
    decimal, arcs = options.decimal or decimal_mark(rows, point_is_usual=True), Arcs(reading)
    for at, row in enumerate(rows):
        if len(row.cells) != size and not (names and row.cells[:-size] == [names[at]]):
            raise InputError(f"line {row.line} is not row {at + 1} of a {size:,} x {size:,} matrix")
        for column, cell in enumerate(row.cells[-size:]):
            weight = read_weight(row.line, cell, decimal)
            arcs.add(row.line, at, column, None if weight and options.weight == "none" else weight)
    graph = arcs.numbered_graph(size, base=0)
    labels = graph.labels if names is None else [names[int(label)] for label in graph.labels]
    return GraphFile(graph.edges, labels, graph.places, size)


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"a matrix of shape {shape} is not square, so not a graph's; "
            "for a table of vectors, set experiment.vectors=true"
        )
