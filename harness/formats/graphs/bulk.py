"""The fast path for long edge lists with integer ends and positive weights."""

import csv
import io
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pandas as pd

_LEAST_LENGTH = 100_000
_PIECE = 2**22


def read_in_bulk(
    text: str, delimiter: str, line: int, width: int, ends: list[int], weight: int | None
) -> tuple[np.ndarray, np.ndarray | None] | None:
    """The ends and the weights from `line` on, parsed in pieces on all cores.

    None if anything needs a second look, which the loop over the rows then takes.
    """
    if len(text) < _LEAST_LENGTH or not delimiter.isascii():
        return None
    cuts = [0]
    for _ in range(line - 1):
        cuts[0] = text.index("\n", cuts[0]) + 1
    while cuts[-1] < len(text):
        cuts.append(text.find("\n", cuts[-1] + _PIECE) + 1 or len(text))

    def parse(span: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        piece = b"\n" + text[slice(*span)].encode() + b"\n\n"
        if any(mark in piece for mark in (b"#", b"%", b"//", b'"')):
            raise ValueError
        codes = np.frombuffer(piece, dtype=np.uint8)
        gaps = np.flatnonzero((codes[:-2] <= ord(" ")) | (codes[:-2] == ord(delimiter)))
        first, second = codes[gaps + 1], codes[gaps + 2]
        # As numbers, 007 and +7 would both become the vertex 7.
        if (
            np.isin(first, list(b"+-")) | ((first == ord("0")) & (second - np.uint8(ord("0")) <= 9))
        ).any():
            raise ValueError
        table = pd.read_csv(
            io.BytesIO(piece),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
        )
        if (
            table.shape[1] != width
            or table.isna().any(axis=None)
            or any(table[at].dtype != "int64" for at in ends)
        ):
            raise ValueError
        values = np.ones(0) if weight is None else table[weight].to_numpy()
        if values.dtype.kind not in "if" or not ((values > 0) & (values < np.inf)).all():
            raise ValueError
        return table[ends].to_numpy(), values

    try:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            pairs, weights = zip(*pool.map(parse, pairwise(cuts)), strict=True)
    except ValueError:
        return None
    whole = np.empty((sum(map(len, pairs)), 2), dtype=np.int64)
    return np.concatenate(pairs, out=whole), None if weight is None else np.concatenate(
        weights, dtype=float
    )
