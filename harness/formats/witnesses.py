"""Instances and answers as JSON. Exact numbers are text, so that no reader rounds them."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpz

from polynomials import Polynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.graphs import Edges
from polynomials.exact.scalars import to_fmpq

_integers_as_text = np.frompyfunc(lambda value: str(fmpz(value)), 1, 1)


def write_witness(record: dict[str, Any], path: Path) -> None:
    """Graphs and histories are too large for JSON, so each goes in an .npz file that it names."""
    record = dict(record)
    for key, value in record.items():
        if key == "history" or isinstance(value, Edges):
            record[key] = f"{path.stem}.{key}.npz"
            np.savez_compressed(path.with_name(record[key]), **vars(value))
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
