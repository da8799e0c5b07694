"""Arrays in .npy and .npz files. Sizes are checked before any data is unpacked."""

import io
import math
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import scipy.sparse

from harness.errors import InputError
from harness.formats.archives import reading_as, require_small, zip_names
from harness.formats.table import Reading, TableOptions, counted

_EDGE_INDEX = "edge_index"
_EDGE_WEIGHTS = ["edge_weight", "edge_weights", "edge_attr"]
_INDEX_PIECE = re.compile(r"(.*?)(indptr|rows?)")

Load = Callable[[str], np.ndarray]


@dataclass(frozen=True)
class EdgeIndex:
    """PyTorch Geometric's two rows of ends, with the arrays beside it that may be weights."""

    ends: np.ndarray
    attributes: dict[str, np.ndarray]


def only_square(shapes: dict[str, tuple[int, ...]]) -> list[str]:
    """The one array that is square, unless another could be a list of edges; or else none."""
    squares = [
        name for name, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1] > 3
    ]
    has_list = any(len(shape) == 2 and min(shape) in (2, 3) for shape in shapes.values())
    return squares if len(squares) == 1 and not has_list else []


def load_npy(file: IO[bytes]) -> np.ndarray:
    with reading_as(".npy"):
        shape, dtype = _header(file)
        require_small(math.prod(shape) * dtype.itemsize)
        if dtype.kind not in "biufc":
            raise InputError(f"the array holds {dtype}, not numbers")
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return shape, dtype


def load_npz(content: bytes, options: TableOptions, reading: Reading, *, for_graph: bool) -> Any:
    """A dense or sparse array, or for a graph perhaps an `EdgeIndex`."""
    names = [name.removesuffix(".npy") for name in zip_names(content) if name.endswith(".npy")]
    with reading_as(".npz"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if {"format", "shape", "data"} <= set(names):
            reading.form.append("scipy sparse matrix")
            return checked(scipy.sparse.load_npz(io.BytesIO(content)))

        def load(name: str) -> np.ndarray:
            return load_npy(archive.open(f"{name}.npy"))

        matrices = _sparse_pieces(names)
        pieces = {name for each in matrices.values() for name in each.values()}
        choices = [*matrices, *(name for name in names if name not in pieces)]
        graphs = [name for name in choices if name == _EDGE_INDEX or name.startswith("adj")]
        if for_graph and not graphs and not matrices:
            graphs = only_square({name: _header(archive.open(f"{name}.npy"))[0] for name in names})
        if options.name in pieces:
            name = str(options.name)
        elif for_graph and options.name is None and len(graphs) == 1:
            name = graphs[0]
        else:
            name = options.choose("array", choices)
        reading.form.append(f"array {name!r}")
        if for_graph and name == _EDGE_INDEX:
            wanted = [*_EDGE_WEIGHTS, getattr(options, "weight", None)]
            found: Any = EdgeIndex(load(name), {key: load(key) for key in names if key in wanted})
            choices = [key for key in choices if key not in found.attributes]
        else:
            found = _assembled(matrices[name], load, reading) if name in matrices else load(name)
        if len(choices) > 1:
            reading.set_aside.append(counted(len(choices) - 1, "other array"))
        return found


def _sparse_pieces(names: list[str]) -> dict[str, dict[str, str]]:
    """For each matrix that is stored in pieces, such as adj_indptr, each piece's array."""
    matrices, known = {}, set(names)
    for match in filter(None, map(_INDEX_PIECE.fullmatch, names)):
        prefix, first = match.groups()
        second = {"indptr": "indices", "row": "col", "rows": "cols"}[first]
        if prefix + second in known:
            roles = {"first": first, "second": second, "data": "data", "shape": "shape"}
            present = {role: prefix + end for role, end in roles.items() if prefix + end in known}
            matrices[prefix.rstrip("_./") or "matrix"] = present
    return matrices


def _assembled(pieces: dict[str, str], load: Load, reading: Reading) -> Any:
    first, second = load(pieces["first"]), load(pieces["second"])
    if first.dtype.kind not in "iu" or second.dtype.kind not in "iu":
        raise InputError(f"{pieces['first']} and {pieces['second']} must hold integers")
    data = load(pieces["data"]) if "data" in pieces else np.ones(len(second))
    is_compressed = pieces["first"].endswith("indptr")
    reading.form.append("CSR pieces" if is_compressed else "COO pieces")
    if "shape" in pieces:
        shape = tuple(load(pieces["shape"]).tolist())
    else:
        height = len(first) - 1 if is_compressed else int(max(first.max(), second.max())) + 1
        shape = height, max(height, int(second.max()) + 1)
    if not is_compressed:
        return scipy.sparse.coo_array((data, (first, second)), shape=shape)
    is_by_columns = len(first) - 1 == shape[1] != shape[0]
    layout = scipy.sparse.csc_array if is_by_columns else scipy.sparse.csr_array
    return checked(layout((data, second, first), shape=shape))


def checked(array: Any) -> Any:
    """scipy trusts a sparse matrix's indices, so a damaged file could crash it."""
    if hasattr(array, "check_format"):
        array.check_format()
        if (np.diff(array.indptr) < 0).any():  # scipy skips this when there are no entries
            raise ValueError("the index pointers decrease")
    return array
