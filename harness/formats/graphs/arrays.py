"""Arrays and data frames, which may hold a list of edges or a matrix."""

from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from harness.errors import InputError
from harness.formats.containers.data_frames import names_of, rows_of
from harness.formats.containers.numpy_files import EdgeIndex
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.bulk import plain_arcs
from harness.formats.graphs.delimited import read_rows
from harness.formats.graphs.edge_list import read_edge_list
from harness.formats.graphs.matrices import read_array
from harness.formats.graphs.questions import matrix_or_edges, question
from harness.formats.graphs.sample import SAMPLE_ROWS, Bulk, Dialect
from harness.formats.table import SETTING, Row


def read_any_array(
    name: str, array: Any, options: GraphOptions, reading: GraphReading
) -> GraphFile:
    if not isinstance(array, np.ndarray) or array.ndim != 2 or options.format == "matrix":
        return read_array(array, options, reading)
    height, width = array.shape
    if options.format == "edge_index":
        return read_edge_index(EdgeIndex(array, {}), options, reading)
    if options.format == "edges" or options.ends:
        return _read_edges(name, array, options, reading)
    if height == 2 and width > 2 and _is_whole(array):
        if width > 3 or "edge_index" in name:
            return read_edge_index(EdgeIndex(array, {}), options, reading)
        if array.dtype.kind != "f":
            readings = {
                "format=edge_index": "each column is an edge",
                "format=edges": "each row is an edge and its weight",
            }
            problem = "the array could be two edges or three"
            raise question(problem, _first_rows(array), readings, reading)
    if array.shape == (3, 3) and array.diagonal().any() and (array != array.T).any():
        raise matrix_or_edges(_first_rows(array), reading)
    if width in (2, 3) and height != width:
        return _read_edges(name, array, options, reading)
    return read_array(array, options, reading)


def read_edge_index(index: EdgeIndex, options: GraphOptions, reading: GraphReading) -> GraphFile:
    ends = index.ends
    ends = ends.T if ends.ndim == 2 and len(ends) != 2 else ends
    if ends.ndim != 2 or len(ends) != 2 or not _is_whole(ends):
        raise InputError(f"an edge index has two rows of whole numbers, not shape {ends.shape}")
    reading.form.append("an edge index")
    columns = {"row 0": ends[0].astype(np.int64), "row 1": ends[1].astype(np.int64)}
    weights = {
        name: values.ravel()
        for name, values in index.attributes.items()
        if values.size == ends.shape[1]
    }
    if options.weight is None and set(weights) == {"edge_attr"}:
        raise InputError(
            f"the array edge_attr may or may not be weights; set {SETTING}.weight=edge_attr or "
            f"{SETTING}.weight=none"
        )
    weight = options.weight or next((name for name in weights if name != "edge_attr"), "none")
    if weight != "none" and weight not in weights:
        raise InputError(f"there is no array {weight!r} with one number for each edge")
    if unused := sorted(set(index.attributes) - {weight}):
        reading.set_aside.append(f"the arrays {unused}")
    frame = pd.DataFrame(columns | ({} if weight == "none" else {weight: weights[weight]}))
    chosen = replace(options, format="edges", ends=[0, 1], weight=weight)
    return read_data_frame("", frame, replace(chosen, two_sided=bool(options.two_sided)), reading)


def read_data_frame(
    name: str, frame: pd.DataFrame, options: GraphOptions, reading: GraphReading
) -> GraphFile:
    rows = chain([Row(0, names_of(frame))], rows_of(frame))
    return read_rows(rows, replace(options, header=True), reading, _dialect(name, frame))


def _read_edges(
    name: str, array: np.ndarray, options: GraphOptions, reading: GraphReading
) -> GraphFile:
    # An array with fractional weights has its ends as floats too.
    frame = pd.DataFrame(
        {at: each.astype(np.int64) if _is_whole(each) else each for at, each in enumerate(array.T)}
    )
    options = replace(options, header=bool(options.header))
    return read_edge_list(rows_of(frame), options, reading, _dialect(name, frame))


def _dialect(name: str, frame: pd.DataFrame) -> Dialect:
    rest = frame.iloc[SAMPLE_ROWS :: 1 + len(frame) // SAMPLE_ROWS]
    return Dialect(name, spread=list(rows_of(rest)), bulk=partial(_in_bulk, frame))


def _in_bulk(
    frame: pd.DataFrame, line: int, width: int, ends: list[int], weight: int | None
) -> Bulk | None:
    return plain_arcs(frame.iloc[line - 1 :], ends, weight)


def _is_whole(array: np.ndarray) -> bool:
    if array.dtype.kind != "f":
        return bool(np.can_cast(array.dtype, np.int64)) or (
            array.dtype.kind == "u" and bool((array < 2**63).all())
        )
    with np.errstate(invalid="ignore"):
        return bool(((abs(array) < np.float64(2**53)) & (np.floor(array) == array)).all())


def _first_rows(array: np.ndarray) -> list[Row]:
    return list(rows_of(pd.DataFrame(array[:4])))
