"""Instances and answers as JSON. Exact numbers are text, so that no reader rounds them."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpz

from polynomials import Polynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.graphs import Edges
from polynomials.exact.scalars import to_fmpq

_integers_as_text = np.frompyfunc(lambda value: str(fmpz(value)), 1, 1)


class Arrays(dict[str, Any]):
    """Arrays that are too large for JSON. They go in an .npz file, which the record names."""


def storable(matrix: Any) -> Any:
    """An exact matrix as it is, and a dense or sparse one as arrays."""
    if scipy.sparse.issparse(matrix):
        own = matrix.tocsc()
        return Arrays(data=own.data, indices=own.indices, indptr=own.indptr, shape=own.shape)
    return matrix if isinstance(matrix, ExactArray) else Arrays(dense=matrix)


def write_witness(record: dict[str, Any], path: Path) -> None:
    record = dict(record)
    for key, value in record.items():
        if isinstance(value, Arrays | Edges):
            arrays = value if isinstance(value, Arrays) else vars(value)
            is_large = sum(np.size(array) for array in arrays.values()) > 3_000_000
            record[key] = f"{path.stem}.{key}.npz"
            (np.savez if is_large else np.savez_compressed)(path.with_name(record[key]), **arrays)
    path.write_text(json.dumps(record, default=_encode, separators=(",", ":")) + "\n", "utf-8")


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
    if isinstance(value, np.ndarray):
        return value.tolist()
    raise TypeError(f"a witness cannot hold a {type(value).__name__}")
