"""Edge lists: SNAP, KONECT, CSV with or without a header, and a sheet of the same."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from harness.errors import InputError
from harness.formats.cells import decimal_mark, is_missing, is_number
from harness.formats.graphs.arcs import Arcs, GraphFile, GraphOptions, read_weight
from harness.formats.table import SETTING, Reading, Row, counted, position_of

SAMPLE_ROWS = 1_000

_TAIL = re.compile(r"(source|src|from|origin|start|tail)[ _]?(node|vertex)?[ _]?(id)?", re.I)
_HEAD = re.compile(r"(target|dst|dest|destination|to|end|head)[ _]?(node|vertex)?[ _]?(id)?", re.I)
_END = re.compile(r"(node|vertex|id)[ _]?[012ab]", re.I)
_WEIGHT = re.compile(r"weights?|w", re.I)
_TIME = re.compile(r"t|ts|time|time_?stamp|date|year|(edge_?)?id|key", re.I)


@dataclass(frozen=True)
class Konect:
    """What a KONECT file's first line says."""

    is_bipartite: bool = False
    is_unweighted: bool = False
    is_declared: bool = False

    @classmethod
    def of(cls, text: str) -> "Konect":
        match = re.match(r"\s*%\s*(sym|asym|bip)\s+(\w+)", text)
        return cls(match[1] == "bip", match[2] == "unweighted", True) if match else cls()


def read_edge_list(
    rows: Iterator[Row],
    options: GraphOptions,
    reading: Reading,
    konect: Konect,
    *,
    point_is_usual: bool,
) -> GraphFile:
    rows = (row for row in rows if any(row.cells))
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        raise InputError("the file has no edges")
    width = Counter(len(row.cells) for row in reversed(sample)).most_common(1)[0][0]
    header, body = _split_header(sample, width, options, reading)
    names = header or [""] * width
    tail, head, weight = _choose_columns(names, body, options, konect)
    if unused := [
        at for at in range(width) if at not in (tail, head, weight) and _column(body, at)
    ]:
        listed = ", ".join(repr(names[at][:40]) if names[at] else f"at index {at}" for at in unused)
        reading.set_aside.append(f"the column{'s' * (len(unused) > 1)} {listed}")
    decimal = options.decimal or "point"
    if weight is not None and options.decimal is None:
        weights = [Row(row.line, row.cells[weight : weight + 1]) for row in body]
        decimal = decimal_mark(weights, point_is_usual=point_is_usual)
    # The two sides of a bipartite graph are each numbered from 1.
    left, right = ("left:", "right:") if konect.is_bipartite else ("", "")
    used = 1 + max(tail, head, weight or 0, *unused)
    arcs = Arcs()
    for row in chain(body, rows):
        cells = row.cells
        if len(cells) != width and (len(cells) < used or any(cells[width:])):
            raise InputError(
                f"line {row.line} has {counted(len(cells), 'field')} where others have {width} "
                f"(see {SETTING}.skip_lines for a title, and {SETTING}.format for another format)"
            )
        if cells == header:
            continue
        if not (cells[tail] and cells[head]):
            raise InputError(f"line {row.line}: an end of the edge is missing")
        value = None if weight is None else read_weight(row.line, cells[weight], decimal)
        arcs.add(row.line, left + cells[tail], right + cells[head], value)
    return arcs.named_graph(reading)


def _column(rows: list[Row], at: int) -> list[str]:
    return [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]]


def _is_numeric(cells: list[str]) -> bool:
    """Mostly numbers, or holes where numbers should be."""
    return 2 * sum(is_number(cell) or is_missing(cell) for cell in cells) > len(cells)


def _split_header(
    sample: list[Row], width: int, options: GraphOptions, reading: Reading
) -> tuple[list[str] | None, list[Row]]:
    def is_title(row: Row) -> bool:
        is_full = len(row.cells) == width and sum(map(bool, row.cells)) >= 2
        return not is_full and not is_number(row.cells[0]) and not is_number(row.cells[-1])

    def is_header(row: Row, below: list[Row]) -> bool:
        numeric = [at for at in range(width) if _is_numeric(_column(below, at))]
        cells = [row.cells[at] for at in numeric if at < len(row.cells)]
        is_words = bool(cells) and not any(is_number(c) or (c and is_missing(c)) for c in cells)
        if numeric:
            return is_words and any(cells)
        # Vertices may well be called node1 and node2, but then they appear again.
        again = {cell for other in below for cell in other.cells}
        return _end_columns(row.cells) is not None and not again & set(row.cells)

    def is_above_header(at: int) -> bool:
        """A title may have as many words as there are columns."""
        rows, below = sample[at : at + 2], sample[at + 2 :]
        return (
            options.header is not False and bool(below) and all(is_header(r, below) for r in rows)
        )

    start = 0
    while start + 1 < len(sample) and (is_title(sample[start]) or is_above_header(start)):
        start += 1
    if start:
        reading.set_aside.append(counted(start, "title row"))
    first, *rest = sample[start:]
    has_header = options.header
    if has_header is None:
        has_header = is_header(first, rest)
        if not has_header:
            _require_plainly_an_edge(first, rest)
    reading.form.append(f"header on line {first.line}" if has_header else "no header")
    return ((first.cells + [""] * width)[:width], rest) if has_header else (None, [first, *rest])


def _require_plainly_an_edge(first: Row, rest: list[Row]) -> None:
    """Among names that recur, two that never do may be a header."""
    if len(rest) < 5 or any(map(is_number, first.cells)):
        return
    names = Counter(cell for row in rest for cell in row.cells[:2])
    if not any(names[cell] for cell in first.cells[:2]) and 2 * len(rest) >= 3 * len(names):
        raise InputError(
            f"line {first.line} ({', '.join(first.cells[:2])}) could be a header or an edge; "
            f"set {SETTING}.header=true or {SETTING}.header=false"
        )


def _end_columns(names: list[str]) -> tuple[int, int] | None:
    tails, heads, ends = (
        [at for at, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern in (_TAIL, _HEAD, _END)
    )
    if tails and heads:
        return tails[0], heads[0]
    return (ends[0], ends[1]) if len(ends) == 2 else None


def _choose_columns(
    names: list[str], body: list[Row], options: GraphOptions, konect: Konect
) -> tuple[int, int, int | None]:
    free = [at for at in options.selected(names) if _column(body, at)]
    counts_rows = len(body) >= 5 and any(
        _column(body, 0) == [str(k + base) for k in range(len(body))] for base in (0, 1)
    )
    is_unnamed = any(names) and not names[0]
    if (
        options.index is None
        and counts_rows
        and not any(names)
        and len(free) > 3
        and not konect.is_declared
    ):
        raise InputError(f"the first column counts the lines; set {SETTING}.index=true or false")
    if 0 in free and len(free) > 2 and (is_unnamed if options.index is None else options.index):
        free.remove(0)
    if len(free) < 2:
        raise InputError("an edge list needs lines with two columns, for the ends of an edge")
    ends = _end_columns([name if at in free else "" for at, name in enumerate(names)])
    tail, head = ends or free[:2]
    if options.weight is not None:
        is_none = options.weight in ("none", False)
        return tail, head, None if is_none else position_of(options.weight, names)

    numeric = [at for at in free if at not in (tail, head) and _is_numeric(_column(body, at))]
    named = [at for at in free if _WEIGHT.fullmatch(names[at]) and at not in (tail, head)]
    if named:
        return tail, head, named[0]
    numeric = [at for at in numeric if not _TIME.fullmatch(names[at])]
    if not numeric or konect.is_unweighted:
        return tail, head, None
    values = _column(body, numeric[0])
    like_times = (
        all(re.fullmatch(r"1\d{9}(\d{3})?", cell) for cell in values) and len(set(values)) > 1
    )
    is_third = not any(names) and numeric[0] == head + 1 and len(numeric) <= 2
    if not konect.is_declared and (like_times or (len(numeric) > 1 and not is_third)):
        raise InputError(
            f"line {body[0].line}: it is not clear which column, if any, has the weights; set "
            f"{SETTING}.weight to a column's name or index, such as {numeric[0]}, or to none"
        )
    return tail, head, numeric[0]
