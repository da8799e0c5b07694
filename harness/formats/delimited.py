"""Cutting CSV, TSV and whitespace text into rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from harness.errors import InputError
from harness.formats.cells import is_missing, is_number
from harness.formats.source import MAX_COMMENTS, MAX_LINE_LENGTH, Line, require_short_line
from harness.formats.table import DELIMITERS, SETTING, Reading, Row, TableOptions, counted
from polynomials.exact.arrays import MAX_ENTRIES
from polynomials.limits import require_at_most

_COMMENT = re.compile(r'\s*"?(#|%|//)')
_WORD = re.compile(r'"([^"]*)"|(#\s.*)|(\S+)')
_SPACED_COMPLEX = re.compile(r" +([+-]) +([0-9.eE+-]+[ij])")
_NEEDS_CARE = re.compile(r'["#]| [+-] ')
_FILLED_LINE = re.compile(r"(\s*+)(.*)")
_SAMPLE_LINES = 100


def split_rows(text: str, options: TableOptions, reading: Reading) -> tuple[list[Row], str]:
    """The rows that are not comments, and the delimiter."""
    require_at_most("the number of lines", text.count("\n"), MAX_ENTRIES)
    remaining, delimiter = numbered_lines(text, options)
    lines = list(remaining)
    delimiter = delimiter or _detect(lines, options)
    if delimiter != " ":
        require_at_most("the number of cells", text.count(delimiter), MAX_ENTRIES)
    comments: list[Line] = []
    rows, cells = [], 0
    for row in records(lines, delimiter, None if options.comments is False else comments):
        cells += len(row.cells)
        require_at_most("the number of cells", cells, MAX_ENTRIES)
        rows.append(row)
    if options.comments is None:
        refuse_labels_taken_for_comments(comments, rows, delimiter)
    if any(len(row.cells) > 1 for row in rows):
        reading.form.append(describe(delimiter))
    if comments:
        reading.set_aside.append(counted(len(comments), "comment line"))
    return rows, delimiter


def numbered_lines(text: str, options: TableOptions) -> tuple[Iterator[Line], str | None]:
    """The lines that are not blank, and the delimiter if a setting or Excel's `sep=` names it."""

    def numbered() -> Iterator[Line]:
        number = 1
        for blank, line in map(re.Match.groups, _FILLED_LINE.finditer(text)):
            number += blank.count("\n")
            if len(line) > MAX_LINE_LENGTH:
                require_short_line(len(line))
            if blank != "\n" and line:
                line = blank.rpartition("\n")[2] + line  # an indent may be an empty first cell
            if line and number > options.skip_lines:
                yield number, line

    lines = numbered()
    first = next(lines, (0, ""))
    declared = re.fullmatch(r'"?sep=(.)"?\W*', first[1], re.IGNORECASE)
    delimiter = DELIMITERS.get(options.delimiter or "") or (declared[1] if declared else None)
    return (lines if declared else chain([first], lines)), delimiter


def describe(delimiter: str) -> str:
    names = {character: name for name, character in DELIMITERS.items()}
    return f"{names.get(delimiter, repr(delimiter))}-separated"


def is_comment(line: str) -> bool:
    # A spreadsheet's #N/A in the first column is a hole, which must not vanish.
    # And "#," begins a header.
    if not _COMMENT.match(line):
        return False
    first, *rest = (cell.strip('"') for cell in re.split(r"[\s,;|]+", line.strip()))
    is_hole = is_missing(first) and any(is_number(cell) or is_missing(cell) for cell in rest[:1])
    return not (is_hole and rest[0] != first) and not re.match(r'"?#"?[,;]', line)


def records(lines: Iterable[Line], delimiter: str, comments: list[Line] | None) -> Iterator[Row]:
    remaining = iter(lines)
    for number, line in remaining:
        if comments is not None and _COMMENT.match(line) and is_comment(line):
            comments.append((number, line))
            require_at_most("the number of comment lines", len(comments), MAX_COMMENTS)
        elif delimiter == " " and not _NEEDS_CARE.search(line):
            yield Row(number, line.split())
        elif delimiter == " ":
            line = _SPACED_COMPLEX.sub(r"\1\2", line)
            words = (match for match in _WORD.finditer(line) if not match[2])
            yield Row(number, [match[3] or match[1].strip() for match in words])
        elif '"' not in line or len(delimiter) > 1:
            yield Row(number, [cell.strip() for cell in line.split(delimiter)])
        else:
            yield Row(number, _quoted_record(number, line, remaining, delimiter))


def _quoted_record(number: int, line: str, remaining: Iterator[Line], delimiter: str) -> list[str]:
    """One record, which a quoted line break may carry on into the next lines."""

    def feed() -> Iterator[str]:
        yield line + "\n"
        previous = number
        for following, text in remaining:
            yield "\n" * (following - previous - 1) + text + "\n"
            previous = following
        raise csv.Error

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
        # Two stray quotes would swallow the rows between them.
        if any("\n" in cell and cell.count(delimiter) >= max(1, len(cells) - 1) for cell in cells):
            raise csv.Error
    except csv.Error:
        raise InputError(f"line {number}: a quotation mark is opened and not closed") from None
    return [cell.strip() for cell in cells]


def _detect(lines: list[Line], options: TableOptions) -> str:
    """The delimiter that leaves the most digits inside cells that are numbers."""
    useful = [line for _, line in lines if not is_comment(line)]
    useful = useful or [line for _, line in lines]
    sample = [line[:2_000] for line in useful[:: 1 + len(useful) // _SAMPLE_LINES]]

    def score(delimiter: str) -> int:
        rows = (_cut(line, delimiter) for line in sample)
        cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
        return sum(sum(map(str.isdigit, cell)) for cell in cells if is_number(cell))

    best = max("\t;|,", key=score)
    words = " ".join(sample).split()
    # Spaces also part the words of labels. They win only if the rival is a decimal comma or rare.
    rival_is_rare = 2 * sum(best in line for line in sample) < len(sample)
    is_decimal = best == "," and all(is_number(word) for word in words if best in word)
    if score(best) == 0 or (score(" ") > score(best) and (rival_is_rare or is_decimal)):
        best = " " if score(" ") else next((d for d in "\t;|," if all(d in s for s in sample)), ";")
    if best == "," and all(re.fullmatch(r"[+-]?\d+,\d+|[^,]*", line.strip()) for line in sample):
        if options.decimal == "comma":
            return ";"
        if options.decimal is None and any("," not in line for line in sample):
            raise InputError(
                "the commas could part two columns or be the decimal marks of one; "
                f"set {SETTING}.delimiter=comma or {SETTING}.decimal=comma"
            )
    return best


def refuse_labels_taken_for_comments(comments: list[Line], rows: list[Row], delimiter: str) -> None:
    if not comments or not rows or is_number(rows[-1].cells[0]):
        return
    pattern = [is_number(cell) for cell in rows[-1].cells]
    for number, line in comments:
        if any(pattern) and [is_number(cell.strip()) for cell in _cut(line, delimiter)] == pattern:
            raise InputError(
                f"line {number} could be a comment or a row whose label starts with "
                f"{line.strip()[0]!r}; set {SETTING}.comments=true or {SETTING}.comments=false"
            )


def _cut(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
