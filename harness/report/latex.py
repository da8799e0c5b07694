"""LaTeX tables. They need the booktabs package, and long ones need longtable."""

import re
from typing import Any

from harness.report.tables import as_text, columns_of, has_numbers, is_number
from harness.results import Rows

_PAGE_ROWS = 45
_RELATIONS = {"<=": r"$\leq$", ">=": r"$\geq$", "<": "$<$", ">": "$>$"}
_ESCAPES = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the \\ that ends a row, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
}
# What pdflatex sets in its default font encoding.
_SETTABLE = re.compile(r"[ -~\u00c0-\u00cf\u00d1-\u00dd\u00df-\u00ef\u00f1-\u00fd\u00ff]")


def latex_table(rows: Rows) -> str:
    columns = columns_of(rows)
    alignment = "".join("r" if has_numbers(rows, c) else "l" for c in columns)
    is_long = len(rows) > _PAGE_ROWS
    environment = "longtable" if is_long else "tabular"
    lines = [
        rf"% Needs \usepackage{{booktabs{',longtable' * is_long}}}",
        rf"\begin{{{environment}}}{{{alignment}}}",
        r"\toprule",
        _row([column.replace("_", " ") for column in columns]),
        r"\midrule\endhead" if is_long else r"\midrule",
        *(_row([row.get(column) for column in columns]) for row in rows),
        r"\bottomrule",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _row(values: list[Any]) -> str:
    return " & ".join(map(_cell, values)) + r" \\"


def _cell(value: Any) -> str:
    text = as_text(value)
    if is_number(value):
        return "$" + re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", text) + "$"
    return _RELATIONS.get(text) or "".join(map(_character, text))


def _character(char: str) -> str:
    return _ESCAPES.get(char) or (char if _SETTABLE.match(char) else f"(U+{ord(char):04X})")
