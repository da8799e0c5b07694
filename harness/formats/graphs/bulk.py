"""The fast path for long edge lists with integer ends and weights from 0 up."""

import csv
import io
import os
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pandas as pd

from harness.formats.graphs.sample import Bulk
from harness.formats.source import start_of_line

_LEAST_LENGTH = 100_000
_PIECE = 2**22
_LONGEST_TOTAL = 1_000  # a row of totals, at the foot
# Before 3.1, pandas rounds decimals correctly only on request. Since then it warns of the request.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_ROUNDING = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def read_in_bulk(
    text: str,
    delimiter: str,
    line: int,
    width: int,
    ends: list[int],
    weight: int | None,
    *,
    is_matrix: bool = False,
) -> Bulk | None:
    """The ends and the weights from `line` on, parsed in pieces on all cores.

    None if anything needs a second look, which the loop over the rows then takes. With
    `is_matrix`, the ends are indices rather than names, and the weights may be negative.
    """
    if len(text) < _LEAST_LENGTH or not delimiter.isascii() or len(delimiter) > 1:
        return None
    if "total" in text[-_LONGEST_TOTAL:].lower():
        return None
    cuts = [start_of_line(text, line)]
    while cuts[-1] < len(text):
        cuts.append(text.find("\n", cuts[-1] + _PIECE) + 1 or len(text))

    def parse(span: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        if span[1] - span[0] > 2 * _PIECE:
            raise ValueError("a line is very long")
        piece = b"\n" + text[slice(*span)].encode() + b"\n\n"
        if any(mark in piece for mark in (b"#", b"%", b"//", b'"')):
            raise ValueError("there may be a comment or a quoted cell")
        if not is_matrix and _has_unusual_integer(piece, delimiter):
            raise ValueError("as numbers, 007 and +7 would both become the vertex 7")
        table = pd.read_csv(
            io.BytesIO(piece),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
            **_ROUNDING,
        )
        if table.shape[1] != width or table.isna().any(axis=None):
            raise ValueError("the rows are ragged")
        arcs = plain_arcs(table, ends, weight, is_signed=is_matrix)
        # A weight below the range of floats is parsed as zero, and must be refused instead.
        if arcs is None or (arcs[1] is not None and not arcs[1].all() and _may_underflow(piece)):
            raise ValueError("an end or a weight is unusual")
        return arcs[0], np.ones(0) if arcs[1] is None else arcs[1]

    try:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            pairs, weights = zip(*pool.map(parse, pairwise(cuts)), strict=True)
    except (ValueError, OverflowError):
        return None
    whole = np.concatenate(pairs, out=np.empty((sum(map(len, pairs)), 2), dtype=np.int64))
    return whole, None if weight is None else np.concatenate(weights)


def plain_arcs(
    table: pd.DataFrame, ends: list[int], weight: int | None, *, is_signed: bool = False
) -> Bulk | None:
    """These columns, if the ends are integers and the weights finite and not negative."""
    pairs = table.iloc[:, ends].to_numpy()
    if not np.can_cast(pairs.dtype, np.int64) or pairs.dtype == bool:
        return None
    if weight is None:
        return pairs, None
    values = table.iloc[:, weight].to_numpy()
    if values.dtype.kind not in "iuf":
        return None
    values = values.astype(float, copy=False)
    is_valid = np.isfinite(values).all() and (is_signed or (values >= 0).all())
    return (pairs, values) if is_valid else None


def _has_unusual_integer(piece: bytes, delimiter: str) -> bool:
    codes = np.frombuffer(piece, dtype=np.uint8)
    gaps = np.flatnonzero((codes[:-2] <= ord(" ")) | (codes[:-2] == ord(delimiter)))
    first, second = codes[gaps + 1], codes[gaps + 2]
    has_leading_zero = (first == ord("0")) & (second - np.uint8(ord("0")) <= 9)
    return bool((np.isin(first, list(b"+-")) | has_leading_zero).any())


def _may_underflow(piece: bytes) -> bool:
    return re.search(rb"[eE]-0*[1-9][0-9]{2}|0{200}", piece) is not None
