"""Excel's .xlsx files."""

import io
from collections.abc import Iterator
from typing import Any

from harness.errors import InputError
from harness.formats.archives import reading_as, zip_names
from harness.formats.cells import Typed, is_number
from harness.formats.table import Reading, Row, TableOptions
from polynomials import TooLargeError
from polynomials.exact.arrays import MAX_ENTRIES

_LAST_ROW = 1_048_576
# openpyxl fills in the blank rows and cells before each stored one. This many take a second or two.
_MAX_BLANK_CELLS = 200_000_000
_CELLS_PER_BLANK_ROW = 40


def is_workbook(content: bytes) -> bool:
    return "[Content_Types].xml" in zip_names(content)


def sheet_rows(content: bytes, options: TableOptions, reading: Reading) -> list[Row]:
    """A sheet's cells as text, so that a number reads as it would from the sheet saved as CSV."""
    import openpyxl

    with reading_as(".xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        scanner = _Scanner()
        names = [sheet.title for sheet in book.worksheets if sheet.title == options.name]
        if not names:
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            # A list of edges between names has no numbers at all.
            names = [sheet.title for sheet in visible if scanner.has_numbers(sheet)]
            names = names or [sheet.title for sheet in visible if any(scanner.rows(sheet))]
        name = options.choose("sheet", names)
        reading.form.append(f"sheet {name!r}")
        rows, width = [], 0
        for row in scanner.rows(book[name]):
            if row.line > options.skip_lines:
                rows.append(row)
                width = max(width, len(row.cells))
            if width * len(rows) > MAX_ENTRIES:
                raise TooLargeError(
                    f"the sheet, to row {row.line:,} and column "
                    f"{openpyxl.utils.get_column_letter(width)}, is past the limit of "
                    f"{MAX_ENTRIES:,} cells; delete any stray cells"
                )
    return [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]


class _Scanner:
    """Walks over a workbook's sheets, with one allowance of blank cells for them all."""

    def __init__(self) -> None:
        self._blanks = 0

    def has_numbers(self, sheet: Any) -> bool:
        return any(is_number(cell) for row in self.rows(sheet) for cell in row.cells)

    def rows(self, sheet: Any) -> Iterator[Row]:
        """Those that are not empty, each up to its last filled cell."""
        sheet.reset_dimensions()  # the recorded size is often wrong
        for line, values in enumerate(sheet.values, start=1):
            blanks = values.count(None)
            self._blanks += blanks if values else _CELLS_PER_BLANK_ROW
            if line > _LAST_ROW:
                raise InputError(f"sheet {sheet.title!r} goes past Excel's last row, {_LAST_ROW:,}")
            if self._blanks > _MAX_BLANK_CELLS:
                raise TooLargeError(
                    f"sheet {sheet.title!r} is past the limit of {_MAX_BLANK_CELLS:,} blank cells; "
                    "delete its unused rows and columns"
                )
            cells, left = [], len(values) - blanks
            for value in values:
                if not left:
                    break
                left -= value is not None
                cells.append(_cell_text(value))
            if any(cells):
                yield Row(line, cells)


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    return Typed(value) if type(value) in (int, float) else str(value).strip()
