"""Arrays in MATLAB's files, at the top or as the fields of a struct."""

import io
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from harness.errors import InputError
from harness.formats.archives import reading_as, require_small
from harness.formats.containers.extras import import_extra
from harness.formats.containers.mat_elements import require_sound
from harness.formats.containers.numpy_files import checked, only_square
from harness.formats.table import Reading, TableOptions, counted

_NOT_NUMBERS = {"char", "cell", "struct", "object", "function", "opaque", "unknown"}
_NUMBERS = ("double", "single", "logical", "int", "uint")
_SUITESPARSE = "Problem.A"

# For each array's name, its shape and the call that loads it.
Arrays = dict[str, tuple[tuple[int, ...], Callable[[], Any]]]


def load_mat(content: bytes, options: TableOptions, reading: Reading, *, for_graph: bool) -> Any:
    if content.startswith(b"MATLAB 7.3"):
        h5py = import_extra("h5py", "hdf5", "MATLAB's -v7.3 format")
        with reading_as("-v7.3 .mat"), h5py.File(io.BytesIO(content), "r") as file:
            return _chosen(_hdf5_arrays(h5py, file, ""), options, reading, for_graph)
    with reading_as(".mat"):
        return _chosen(_classic_arrays(content, options.name), options, reading, for_graph)


def _chosen(arrays: Arrays, options: TableOptions, reading: Reading, for_graph: bool) -> Any:
    at_top = [name for name in arrays if "." not in name]
    if options.name is None and _SUITESPARSE in arrays:
        name = _SUITESPARSE
    elif options.name is None and any(math.prod(arrays[name][0]) > 1 for name in at_top):
        squares = only_square({name: arrays[name][0] for name in at_top}) if for_graph else []
        name = options.choose("array", squares or at_top)
    else:
        name = options.choose("array", list(arrays))
    reading.form.append(f"array {name!r}")
    if len(arrays) > 1:
        reading.set_aside.append(counted(len(arrays) - 1, "other array"))
    array = checked(arrays[name][1]())
    # MATLAB stacks matrices along the last axis.
    return np.moveaxis(array, -1, 0) if array.ndim == 3 else array


def _classic_arrays(content: bytes, wanted: str | None) -> Arrays:
    def load(name: str, dense_shape: tuple[int, ...] = ()) -> Any:
        require_small(8 * math.prod(dense_shape))
        require_sound(content, [entry[0] for entry in listing].index(name))
        return scipy.io.loadmat(io.BytesIO(content), variable_names=[name])[name]

    listing = scipy.io.whosmat(io.BytesIO(content))
    arrays: Arrays = {
        name: (shape, partial(load, name, () if kind == "sparse" else shape))
        for name, shape, kind in listing
        if kind not in _NOT_NUMBERS
    }
    # A struct can only be listed by loading it, so that is done only if it may be needed.
    has_matrix = any(math.prod(shape) > 1 for shape, _ in arrays.values())
    for name, shape, kind in listing:
        is_needed = wanted not in arrays and (wanted or name == "Problem" or not has_matrix)
        if kind == "struct" and math.prod(shape) == 1 and is_needed:
            arrays |= _fields(load(name), name)
    return arrays


def _fields(value: Any, name: str) -> Arrays:
    if scipy.sparse.issparse(value) or value.dtype.kind in "biufc":
        return {name: (value.shape, lambda: value)}
    arrays: Arrays = {}
    for field in (value.dtype.names or ()) if value.size == 1 else ():
        arrays |= _fields(value.ravel()[0][field], f"{name}.{field}")
    return arrays


def _hdf5_arrays(h5py: Any, group: Any, prefix: str) -> Arrays:
    arrays: Arrays = {}
    for name in group:
        if name.startswith("#") or not _is_stored_here(h5py, group, name):
            continue
        node = group[name]
        kind = node.attrs.get("MATLAB_class", b"double")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if "MATLAB_sparse" in node.attrs:
            height = int(node.attrs["MATLAB_sparse"])
            width = node["jc"].size - 1 if _is_stored_here(h5py, node, "jc") else 0
            arrays[prefix + name] = (height, width), partial(_hdf5_sparse, h5py, node, height)
        elif isinstance(node, h5py.Group):
            if kind == "struct" and prefix.count(".") < 2:
                arrays |= _hdf5_arrays(h5py, node, f"{prefix}{name}.")
        elif kind.startswith(_NUMBERS) and "MATLAB_empty" not in node.attrs:
            arrays[prefix + name] = node.shape, partial(_hdf5_dense, h5py, group, name)
    return arrays


def _is_stored_here(h5py: Any, group: Any, name: str) -> bool:
    """HDF5 can point to other files, which an input must not make us read."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        return False
    node = group[name]
    return not (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual))


def _hdf5_dense(h5py: Any, group: Any, name: str) -> np.ndarray:
    if not _is_stored_here(h5py, group, name):
        raise InputError(f"the array {name!r} is missing, or is stored in another file")
    require_small(group[name].size * max(8, group[name].dtype.itemsize))
    array = np.asarray(group[name])
    if array.dtype.names:
        array = array["real"] + 1j * array["imag"]
    if array.dtype.kind not in "biufc":
        raise InputError(f"the array holds {array.dtype}, not numbers")
    return array.T  # MATLAB stores columns first


def _hdf5_sparse(h5py: Any, group: Any, height: int) -> Any:
    starts = _hdf5_dense(h5py, group, "jc").ravel().astype(np.int64)
    shape = height, len(starts) - 1
    if "ir" not in group:
        return scipy.sparse.csc_array(shape)
    rows, values = (_hdf5_dense(h5py, group, name).ravel() for name in ("ir", "data"))
    return scipy.sparse.csc_array((values, rows.astype(np.int64), starts), shape=shape)
