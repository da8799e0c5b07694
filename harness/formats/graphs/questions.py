"""The message for a file that can be read in several ways."""

from harness.errors import InputError
from harness.formats.graphs.arcs import GraphReading
from harness.formats.table import SETTING, Row

_ROWS_SHOWN = 4
_CELLS_SHOWN = 8
_CELL_WIDTH = 20


def question(
    problem: str, rows: list[Row], readings: dict[str, str], reading: GraphReading
) -> InputError:
    """`readings` says, for each of the reader's settings, what the file then is."""
    shown = [[_cut(cell) for cell in row.cells[:_CELLS_SHOWN]] for row in rows[:_ROWS_SHOWN]]
    widths = [
        max(len(cells[at]) for cells in shown if at < len(cells))
        for at in range(max(map(len, shown), default=0))
    ]
    lines = [f"{problem}. It starts"]
    for row, cells in zip(rows, shown, strict=False):
        aligned = "  ".join(map(str.ljust, cells, widths)).rstrip()
        lines.append(f"  line {row.line}:  {aligned}{'  ...' * (len(row.cells) > _CELLS_SHOWN)}")
    lines.append("Add the setting that fits:")
    settings = {
        " ".join(f"{SETTING}.{each}" for each in setting.split()): meaning
        for setting, meaning in readings.items()
    }
    if reading.if_table:
        settings[reading.if_table] = "it is a table, not a graph"
    width = max(map(len, settings))
    lines += [f"  {setting:<{width}}   if {meaning}" for setting, meaning in settings.items()]
    return InputError("\n".join(lines))


def matrix_or_edges(rows: list[Row], reading: GraphReading) -> InputError:
    readings = {"format=matrix": "it is a graph's matrix", "format=edges": "each line is an edge"}
    return question("the file could be a matrix or a list of edges", rows, readings, reading)


def _cut(cell: str) -> str:
    text = " ".join(cell[: 2 * _CELL_WIDTH].split()) or '""'
    return text if len(text) <= _CELL_WIDTH else f"{text[: _CELL_WIDTH - 3]}..."
