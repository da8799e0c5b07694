"""Instances and answers as JSON. Exact numbers are text, so that no reader rounds them."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpz

from algorithms.inputs.graphs import Edges
from polynomials import Polynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fmpq

_integers_as_text = np.frompyfunc(lambda value: str(fmpz(value)), 1, 1)
_text_as_integers: Any = np.frompyfunc(lambda text: int(fmpz(text)), 1, 1)


class Arrays(dict[str, Any]):
    """Arrays that are too large for JSON. They go in an .npz file, which the record names."""


def _is_matrix(value: Any) -> bool:
    return scipy.sparse.issparse(value) or (isinstance(value, np.ndarray) and value.ndim == 2)


def _as_arrays(matrix: Any) -> Arrays:
    if scipy.sparse.issparse(matrix):
        own = matrix.tocsc()
        return Arrays(data=own.data, indices=own.indices, indptr=own.indptr, shape=own.shape)
    return Arrays(dense=matrix)


def write_witness(record: dict[str, Any], path: Path) -> None:
    record = dict(record)
    for key, value in record.items():
        if _is_matrix(value):
            value = _as_arrays(value)
        if isinstance(value, Arrays | Edges):
            arrays = value if isinstance(value, Arrays) else vars(value)
            is_large = sum(np.size(array) for array in arrays.values()) > 3_000_000
            record[key] = f"{path.stem}.{key}.npz"
            (np.savez if is_large else np.savez_compressed)(path.with_name(record[key]), **arrays)
    path.write_text(json.dumps(record, default=_encode, separators=(",", ":")) + "\n", "utf-8")


def read_witness(path: Path) -> dict[str, Any]:
    """Exact arrays, graphs and matrices come back as such. Other values are as JSON has them."""
    record = json.loads(path.read_text("utf-8"))
    for key, value in record.items():
        if value == f"{path.stem}.{key}.npz":
            with np.load(path.with_name(value), allow_pickle=False) as file:
                record[key] = Arrays(file)
    return {key: _decode(value) for key, value in record.items()}


def as_read(record: dict[str, Any]) -> dict[str, Any]:
    """What `read_witness` would give for a record, without a file."""
    return {
        key: _decode(
            value
            if isinstance(value, Arrays | Edges) or _is_matrix(value)
            else json.loads(json.dumps(value, default=_encode))
        )
        for key, value in record.items()
    }


def _decode(value: Any) -> Any:
    keys = set(value) if isinstance(value, dict) else set()
    if keys == {"real", "imag", "denominator"}:
        real, imag = (
            None if value[key] is None else _text_as_integers(np.array(value[key], dtype=object))
            for key in ("real", "imag")
        )
        if (denominator := _text_as_integers(value["denominator"])) <= 0:
            raise ValueError("a denominator is not positive")
        return ExactArray(real, imag, denominator)  # type: ignore[arg-type]
    if keys == {"size", "tails", "heads", "weights"}:
        return Edges(int(value["size"]), value["tails"], value["heads"], value["weights"])
    if keys == {"data", "indices", "indptr", "shape"}:
        parts = value["data"], value["indices"], value["indptr"]
        matrix = scipy.sparse.csc_array(parts, shape=tuple(value["shape"]))
        matrix.check_format()
        return matrix
    return value["dense"] if keys == {"dense"} else value


def _encode(value: object) -> object:
    if isinstance(value, ExactArray):
        return {
            "real": _integers_as_text(value.real),
            "imag": None if value.imag is None else _integers_as_text(value.imag),
            "denominator": _integers_as_text(value.denominator),
        }
    if isinstance(value, Polynomial):
        return value.coefficients
    if isinstance(value, Fraction):
        return str(to_fmpq(value))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"a witness cannot hold a {type(value).__name__}")
