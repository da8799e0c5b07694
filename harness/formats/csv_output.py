"""CSV in which text can never act as a spreadsheet formula, and the way back from it."""

import csv
import io
import re
from pathlib import Path

import pandas as pd

from harness.errors import InputError
from harness.formats.source import decode

_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?(e[+-]?\d+)?")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.map(_as_text).rename(columns=_as_text)
    safe.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


def read_csv(path: Path) -> pd.DataFrame:
    """Every cell as the text that was written. A spreadsheet may have saved the file since."""
    try:
        text = decode(path.read_bytes(), None)[0]
        delimiter = ";" if ";" in text.partition("\n")[0] else ","
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, strict=True)
        rows = [(reader.line_num, row) for row in reader if any(row)]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (csv.Error, InputError) as error:
        raise InputError(f"{path} is damaged or cut short ({error})") from None
    if not rows:
        raise InputError(f"{path} is empty; it has been cut short")
    for line, row in rows:
        if len(row) != len(rows[0][1]):
            raise InputError(
                f"{path} is damaged or cut short: line {line} has {len(row)} of "
                f"{len(rows[0][1])} fields"
            )
    header, *body = ([cell.removeprefix("'") for cell in row] for _, row in rows)
    return pd.DataFrame(body, columns=header, dtype=object)


def _as_text(cell: object) -> object:
    """Prefix an apostrophe where needed. Removing one leading apostrophe always undoes this."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@", "'")) else cell
