"""CSV in which text can never act as a spreadsheet formula, and the way back from it."""

import csv
import re
from functools import cache
from pathlib import Path

import pandas as pd

from harness.errors import InputError
from harness.formats.source import decode

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_HEADER_LENGTH = 1_000_000
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def csv_bytes(table: pd.DataFrame) -> bytes:
    columns = []
    for name, column in table.items():
        as_cell = cache(_as_cell)  # an edge list has each name many times
        values = column.astype(object).where(column.notna(), "").tolist()
        cells = [as_cell(value) if isinstance(value, str) else str(value) for value in values]
        columns.append([as_cell(str(name)), *cells])
    return b"".join((",".join(row) + "\n").encode("utf-8") for row in zip(*columns, strict=True))


def read_csv(path: Path) -> pd.DataFrame:
    try:
        return parse_csv(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def parse_csv(content: bytes, name: str) -> pd.DataFrame:
    """Every cell as the text that was written. A spreadsheet may have saved the file since."""
    try:
        text = _as_text(content)
        csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a label may be that long
        header = re.sub(r'"[^"]*"', "", text[:_HEADER_LENGTH]).partition("\n")[0]
        delimiter = ";" if ";" in header and "," not in header else ","
        lines = map(re.Match.group, _LINE.finditer(text))  # StringIO would take four bytes a letter
        reader = csv.reader(lines, delimiter=delimiter, strict=True)
        rows: list[list[str]] = []
        for row in filter(any, reader):
            if rows and len(row) != len(rows[0]):
                raise csv.Error(f"line {reader.line_num} has {len(row)} of {len(rows[0])} fields")
            rows.append([cell.removeprefix("'") for cell in row])
    except (csv.Error, InputError) as error:
        raise InputError(f"{name} is damaged or cut short ({error})") from None
    if not rows:
        raise InputError(f"{name} is empty; it has been cut short")
    return pd.DataFrame(rows[1:], columns=rows[0], dtype=object)


def _as_text(content: bytes) -> str:
    """UTF-8 is taken as it is, so that a line break inside a label comes back unchanged."""
    try:
        if b"\0" not in content[:2]:
            return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        pass
    return decode(content, None)[0]


def _as_cell(text: str) -> str:
    """Prefix an apostrophe where needed. Removing one leading apostrophe always undoes this."""
    if text.lstrip().startswith(("=", "+", "-", "@", "'")) and not _NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
