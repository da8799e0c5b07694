"""Instances and answers as JSON. Exact numbers are text, so that no reader rounds them.

A matrix, or a dataclass with arrays in it, goes in an .npz file that the JSON names.
"""

import io
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
import scipy.sparse
from flint import fmpq, fmpz

from algorithms.inputs.graphs import Edges
from polynomials import Polynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fmpq, to_fraction

FOLDER = "witnesses"
_COMPRESSED_UP_TO = 3_000_000  # entries; past that it takes longer than the run

_integers_as_text = np.frompyfunc(lambda value: str(fmpz(value)), 1, 1)
_text_as_integers: Any = np.frompyfunc(lambda text: int(fmpz(text)), 1, 1)


def fields_of(instance: Any) -> dict[str, Any]:
    """Those of a dataclass that are not None."""
    values = {field.name: getattr(instance, field.name) for field in fields(instance)}
    return {name: value for name, value in values.items() if value is not None}


def witness_bytes(name: str, record: Mapping[str, Any]) -> dict[str, bytes]:
    """The files of one witness, by their paths in the run's folder."""
    files: dict[str, bytes] = {}

    def encoded(value: Any, path: str) -> Any:
        if (arrays := _as_arrays(value)) is not None:
            is_large = sum(np.size(array) for array in arrays.values()) > _COMPRESSED_UP_TO
            (np.savez if is_large else np.savez_compressed)(file := io.BytesIO(), **arrays)
            files[f"{FOLDER}/{path}.npz"] = file.getvalue()
            return f"{path}.npz"
        if is_dataclass(value) and not isinstance(value, ExactArray | Polynomial):
            value = fields_of(value)
        if isinstance(value, Mapping):
            return {key: encoded(item, f"{path}.{key}") for key, item in value.items()}
        if isinstance(value, list) and value and is_dataclass(value[0]):
            return [encoded(item, f"{path}.{index}") for index, item in enumerate(value)]
        return value

    text = json.dumps(encoded(record, name), default=_as_json, separators=(",", ":")) + "\n"
    return files | {f"{FOLDER}/{name}.json": text.encode("utf-8")}


def witness_fields(name: str, files: Mapping[str, bytes]) -> dict[str, Any]:
    """Exact arrays, graphs and matrices come back as such. Other values are as JSON has them."""

    def decoded(value: Any, path: str) -> Any:
        if value == f"{path}.npz":
            with np.load(io.BytesIO(files[f"{FOLDER}/{value}"]), allow_pickle=False) as arrays:
                return _by_keys(dict(arrays))
        if isinstance(value, dict):
            return _by_keys({key: decoded(item, f"{path}.{key}") for key, item in value.items()})
        if isinstance(value, list) and value and _may_hold_arrays(value[0], f"{path}.0"):
            return [decoded(item, f"{path}.{index}") for index, item in enumerate(value)]
        return value

    return dict(decoded(json.loads(files[f"{FOLDER}/{name}.json"]), name))


def as_type(annotation: Any, value: Any) -> Any:
    """A value from `witness_fields`, as the type that its field is declared to have."""
    kind, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if kind is Any:
        return value
    if kind in (UnionType, Union):
        if isinstance(value, tuple(each for each in arguments if not get_origin(each))):
            return value
        return as_type(next(each for each in arguments if each is not NoneType), value)
    if kind is list and isinstance(value, list) and set(map(type, value)) <= set(arguments):
        return value
    if kind in (list, tuple):
        return kind(as_type(arguments[0], item) for item in value) if arguments else kind(value)
    if kind is dict and arguments:
        return {key: as_type(arguments[1], item) for key, item in value.items()}
    if isinstance(value, kind):
        return value
    if is_dataclass(kind) and isinstance(value, dict):
        annotations = get_type_hints(kind)
        return annotation(**{key: as_type(annotations[key], item) for key, item in value.items()})
    if kind is np.ndarray:
        return np.array(value)
    if kind is Polynomial:
        return Polynomial(value)
    if kind is Fraction:
        return to_fraction(fmpq(value))
    if kind is float or isinstance(value, np.ndarray):
        return kind(value)
    raise TypeError(f"expected {kind.__name__}, not {type(value).__name__}")


def _may_hold_arrays(value: Any, path: str) -> bool:
    return isinstance(value, dict) or value == f"{path}.npz"


def _as_arrays(value: Any) -> dict[str, Any] | None:
    if scipy.sparse.issparse(value):
        matrix = value.tocsc()
        return {key: getattr(matrix, key) for key in ("data", "indices", "indptr", "shape")}
    if isinstance(value, np.ndarray) and value.ndim > 1 and value.dtype != object:
        return {"dense": value}
    if is_dataclass(value) and not isinstance(value, ExactArray):
        arrays = fields_of(value)
        if any(isinstance(each, np.ndarray) for each in arrays.values()):
            return arrays
    return None


def _by_keys(value: dict[str, Any]) -> Any:
    if value.keys() == {"real", "imag", "denominator"}:
        real = _text_as_integers(np.array(value["real"], dtype=object))
        imag = value["imag"] and _text_as_integers(np.array(value["imag"], dtype=object))
        if (denominator := _text_as_integers(value["denominator"])) <= 0:
            raise ValueError("a denominator is not positive")
        return ExactArray(real, imag, denominator)
    if value.keys() == {"size", "tails", "heads", "weights"}:
        return Edges(int(value["size"]), value["tails"], value["heads"], value["weights"])
    if value.keys() == {"data", "indices", "indptr", "shape"}:
        parts = value["data"], value["indices"], value["indptr"]
        matrix = scipy.sparse.csc_array(parts, shape=tuple(value["shape"]))
        matrix.check_format()
        return matrix
    return value["dense"] if value.keys() == {"dense"} else value


def _as_json(value: object) -> object:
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
