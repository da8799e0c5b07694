"""Graphs given as an adjacency matrix or a Laplacian, in an array or in Matrix Market."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse

from algorithms.inputs.graphs import is_laplacian, read_graph, require_dense_size
from harness.errors import InputError
from harness.formats.graphs.arcs import (
    LEFT,
    RIGHT,
    Arcs,
    GraphFile,
    GraphOptions,
    GraphReading,
    describe,
    read_weight,
)
from harness.formats.graphs.bulk import read_in_bulk
from harness.formats.matrix_market import MatrixMarket, read_matrix_market
from harness.formats.table import SETTING, counted


def read_market(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    matrix = read_matrix_market(text, lambda line, cell: read_weight(line, cell.replace(",", ".")))
    if matrix.field == "complex" or matrix.symmetry == "skew-symmetric":
        raise InputError("line 1: a graph's weights cannot be complex or skew-symmetric")
    _require_shape(matrix.shape, options, reading)
    if options.two_sided:
        return read_array(matrix.sparse(), options, reading, base=1)
    is_weighted = matrix.field != "pattern" and options.weight != "none"
    if (graph := _market_in_bulk(text, matrix, is_weighted, reading)) is not None:
        return graph
    arcs, is_half, sides = Arcs(reading), matrix.symmetry != "general", set[bool]()
    for entry in matrix.entries:
        if not entry.real and matrix.declared is None:
            continue  # the zeros of a dense matrix are no edges to begin with
        weight = entry.real if is_weighted or not entry.real else None
        arcs.add(entry.line, entry.row, entry.column, weight)
        if is_half and entry.row != entry.column and entry.real:
            arcs.add(entry.line, entry.column, entry.row, weight)
            sides.add(entry.row > entry.column)
    if len(sides) > 1 and is_weighted:
        reading.form.append("entries on both sides of the diagonal, which add")
    arcs.is_weighted, arcs.is_mirrored = is_weighted, is_half
    return arcs.numbered_graph(matrix.shape[0], base=1)


def _market_in_bulk(
    text: str, matrix: MatrixMarket, is_weighted: bool, reading: GraphReading
) -> GraphFile | None:
    """None if the file is short or anything is amiss, which the loop then tells with its line."""
    if matrix.declared is None:
        return None
    width, weight = (2, None) if matrix.field == "pattern" else (3, 2)
    bulk = read_in_bulk(text, " ", matrix.size_line + 1, width, [0, 1], weight, is_matrix=True)
    if bulk is None or len(bulk[0]) != matrix.declared:
        return None
    (ends, values), size = bulk, matrix.shape[0]
    ends -= 1
    if ends.min() < 0 or ends.max() >= size:
        return None
    is_half = matrix.symmetry != "general"
    is_below, is_above = ends[:, 0] > ends[:, 1], ends[:, 0] < ends[:, 1]
    if is_half and is_below.any() and is_above.any():
        return None
    if values is not None and not is_weighted:
        if not values.all():
            return None
        values = None
    if values is None or values.min() >= 0:
        arcs = Arcs(reading)
        arcs.add_all(ends, values, int)
        return arcs.numbered_graph(size, base=1)
    if is_half:
        is_off = is_below | is_above
        ends, values = np.r_[ends, ends[is_off, ::-1]], np.r_[values, values[is_off]]
    if not is_laplacian(ends[:, 0], ends[:, 1], values):
        return None
    laplacian = scipy.sparse.coo_array((values, tuple(ends.T)), shape=matrix.shape)
    return read_array(laplacian, GraphOptions(), reading, base=1)


def read_array(
    array: Any, options: GraphOptions, reading: GraphReading, *, base: int = 0
) -> GraphFile:
    _require_shape(array.shape, options, reading)
    height = array.shape[0]
    if options.two_sided:
        reading.form.append("a two-sided matrix")
        half, size = scipy.sparse.coo_array(array), sum(array.shape)
        left, right = half.row.astype(np.int64), half.col.astype(np.int64) + height
        ends = np.r_[left, right], np.r_[right, left]
        array = scipy.sparse.coo_array((np.tile(half.data, 2), ends), shape=(size, size))
    if scipy.sparse.issparse(array):
        array = array.tocoo()
        if zeros := len(array.data) - int(np.count_nonzero(array.data)):
            reading.set_aside.append(f"{counted(zeros, 'edge')} of weight 0")
        loops = np.count_nonzero(array.data[array.row == array.col])
        if options.weight == "none":
            array = scipy.sparse.coo_array((array.data != 0, array.coords), shape=array.shape)
    else:
        loops = np.count_nonzero(array.diagonal())
        array = array != 0 if options.weight == "none" else array
    given = read_graph(
        array, for_dense_method=reading.for_dense_method, average_nearly_symmetric=False
    )
    edges, places = given.edges, given.edges.vertices()
    if options.weight == "none":
        edges = replace(edges, weights=np.ones(len(edges)))
    if reading.for_dense_method:
        require_dense_size(len(places))
    describe(reading, given, bool((edges.weights != 1).any()), int(loops), edges.size - len(places))
    if options.two_sided:
        labels = [
            f"{LEFT}{at + base}" if at < height else f"{RIGHT}{at - height + base}"
            for at in places.tolist()
        ]
    else:
        labels = list(map(str, (places + base).tolist()))
    return GraphFile(edges.induced_subgraph(places), labels, places, edges.size)


def _require_shape(shape: tuple[int, ...], options: GraphOptions, reading: GraphReading) -> None:
    if len(shape) != 2:
        raise InputError(f"an array of shape {shape} is not a graph's matrix")
    if shape[0] != shape[1] and not options.two_sided:
        table = f"; for a table, {reading.if_table}" if reading.if_table else ""
        raise InputError(
            f"a matrix of shape {shape} is not square. If its rows and columns are the two sides "
            f"of a graph, set {SETTING}.two_sided=true{table}"
        )
