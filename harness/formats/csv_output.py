"""Writing CSV in which text can never act as a spreadsheet formula."""

import re
from pathlib import Path

import pandas as pd

_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?(e[+-]?\d+)?")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.map(_as_text).rename(columns=_as_text)
    safe.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


def _as_text(cell: object) -> object:
    """Prefix an apostrophe where needed. Removing one leading apostrophe always undoes this."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@", "'")) else cell
