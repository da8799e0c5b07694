"""Parquet and Stata files, whose columns have names and types."""

import io
from collections.abc import Iterator

import numpy as np
import pandas as pd

from harness.formats.archives import reading_as, require_small
from harness.formats.cells import Binary, Typed
from harness.formats.containers.extras import import_extra
from harness.formats.framing import Frame
from harness.formats.source import Source
from harness.formats.table import Row
from polynomials.exact.arrays import MAX_ENTRIES
from polynomials.limits import require_at_most

_STATA_VERSIONS = range(102, 116)  # the first byte; later versions start with a tag
_ROWS_AT_ONCE = 1_000


def is_parquet(source: Source) -> bool:
    return source.content.startswith(b"PAR1") and 0 in source.content


def is_stata(source: Source) -> bool:
    content = source.content
    is_old = content[1:3] in (b"\x01\x01", b"\x02\x01") and content[0] in _STATA_VERSIONS
    return is_old or content.startswith(b"<stata_dta>")


def load_parquet(content: bytes) -> pd.DataFrame:
    parquet = import_extra("pyarrow.parquet", "parquet", "Parquet")
    with reading_as("Parquet"):
        about = parquet.read_metadata(io.BytesIO(content))
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        columns = [group.column(at) for group in groups for at in range(group.num_columns)]
        require_small(8 * sum(column.num_values for column in columns))
        require_small(sum(column.total_uncompressed_size for column in columns))
        # As categories, a long text that is repeated in every row is held once.
        texts = {each.path_in_schema for each in columns if each.physical_type == "BYTE_ARRAY"}
        file = parquet.ParquetFile(io.BytesIO(content), read_dictionary=sorted(texts))
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
        if isinstance(frame.index, pd.RangeIndex):
            return frame
        # A stored index labels the rows, even if it is numbers.
        labels = frame.index.to_frame(index=False).astype(str)
        labels.columns = [name or "" for name in frame.index.names]
        return pd.concat([labels, frame.reset_index(drop=True)], axis=1)


def load_stata(content: bytes) -> pd.DataFrame:
    with reading_as("Stata"):
        try:
            return pd.read_stata(io.BytesIO(content))
        except ValueError:  # pandas refuses value labels that repeat
            return pd.read_stata(io.BytesIO(content), convert_categoricals=False)


def names_of(frame: pd.DataFrame) -> list[str]:
    return [str(name) for name in frame.columns]


def rows_of(frame: pd.DataFrame) -> Iterator[Row]:
    """As cells of text, in which a float keeps its binary value. Lines count the rows from 1."""
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[start : start + _ROWS_AT_ONCE]
        columns = [_cells(part.iloc[:, at]) for at in range(part.shape[1])]
        for line, cells in enumerate(zip(*columns, strict=True), start=start + 1):
            yield Row(line, list(cells))


def as_frame(frame: pd.DataFrame) -> Frame:
    require_at_most("the number of cells", frame.size, MAX_ENTRIES)
    declared_text = frozenset(
        at
        for at, kind in enumerate(frame.dtypes)
        if isinstance(kind, pd.CategoricalDtype | pd.StringDtype)
    )
    return Frame(names_of(frame), list(rows_of(frame)), text_columns=declared_text)


def _cells(column: pd.Series) -> list[str]:
    is_float = column.dtype.kind == "f"
    values = column.to_numpy() if is_float else column.astype(object).to_numpy()
    return [
        "" if is_absent else _cell(value)
        for value, is_absent in zip(values, column.isna().tolist(), strict=True)
    ]


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return Binary(value)
    return value.strip() if isinstance(value, str) else Typed(value)
