"""Finding an edge list's header, and the columns of its ends and weights."""

import re
from dataclasses import dataclass, field

from harness.errors import InputError
from harness.formats.cells import is_missing, is_number
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.table import SETTING, Reading, Row, counted, position_of

_SUFFIX = r"[ _]?(node|vertex)?[ _]?(id|name)?"
_TAIL = re.compile(r"(source|src|from|origin|start|tail)" + _SUFFIX, re.I)
_HEAD = re.compile(r"(target|dst|dest|destination|to|end|head)" + _SUFFIX, re.I)
_END = re.compile(r"(node|vertex|id|user)[ _]?[012ab]", re.I)
_WEIGHT = re.compile(r"weights?|w", re.I)
_TIME = re.compile(r"t|ts|time|time_?stamp|date|year", re.I)
_INDEX = re.compile(r"(edge_?)?id|index|key|unnamed: 0", re.I)


@dataclass(frozen=True)
class Dialect:
    """A text, and what it says beside its rows. `konect` is its first line's two words, if any."""

    konect: tuple[str, ...] = ()
    point_is_usual: bool = True
    comments: list[tuple[int, str]] = field(default_factory=list)
    text: str = ""
    delimiter: str = " "

    @property
    def is_bipartite(self) -> bool:
        return "bip" in self.konect

    def commented_names(self, width: int, body: list[Row]) -> list[str] | None:
        """A header in the comment above the data, as SNAP and numpy write one."""
        above = [text for line, text in self.comments if line < body[0].line]
        names = re.findall(r"\w+", above[-1]) if above else []
        is_known = end_columns(names) or any(map(_WEIGHT.fullmatch, names))
        return names if len(names) == width and is_known else None


def column(rows: list[Row], at: int) -> list[str]:
    return [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]]


def end_columns(names: list[str]) -> tuple[int, int] | None:
    tails, heads, ends = (
        [at for at, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern in (_TAIL, _HEAD, _END)
    )
    if tails and heads:
        return tails[0], heads[0]
    return (ends[0], ends[1]) if len(ends) == 2 else None


def split_header(
    sample: list[Row], width: int, options: GraphOptions, reading: Reading
) -> tuple[list[str] | None, list[Row]]:
    def recurs(at: int) -> bool:
        return any(set(sample[at].cells[:2]) & set(row.cells) - {""} for row in sample[at + 1 :])

    def is_title(at: int) -> bool:
        cells = sample[at].cells
        is_full = len(cells) == width and sum(map(bool, cells)) >= 2
        is_words = not is_number(cells[0]) and not is_number(cells[-1])
        return (
            is_words and not is_full and not end_columns(cells) and not (cells[1:] and recurs(at))
        )

    def is_header(at: int, below: list[Row]) -> bool:
        cells = sample[at].cells
        numeric = [place for place in range(width) if _is_numeric(column(below, place))]
        over = [cells[place] for place in numeric if place < len(cells)]
        is_words = any(over) and not any(is_number(c) or (c and is_missing(c)) for c in over)
        # pandas numbers the columns. And vertices may be called node1, but then they recur.
        counts_up = [cell for cell in cells if cell] == list(
            map(str, range(width - (not cells[0])))
        )
        is_pandas = (
            counts_up
            and bool(below)
            and (not cells[0] or 0 not in numeric)
            and not (cells[0] and recurs(at))
        )
        return is_words or is_pandas or (bool(end_columns(cells)) and not recurs(at))

    def is_above_header(at: int) -> bool:
        """A title may have as many words as there are columns."""
        below = sample[at + 2 :]
        if options.header is False or not below or end_columns(sample[at].cells):
            return False
        return is_header(at, below) and is_header(at + 1, below)

    start = 0
    while start + 1 < len(sample) and (is_title(start) or is_above_header(start)):
        start += 1
    if start:
        reading.set_aside.append(counted(start, "title row"))
    first, *rest = sample[start:]
    has_header = is_header(start, rest) if options.header is None else options.header
    if options.header is None and not has_header and not recurs(start):
        _require_plainly_an_edge(first, rest)
    reading.form.append(f"header on line {first.line}" if has_header else "no header")
    if not has_header:
        return None, [first, *rest]
    # R writes no name over the row names.
    is_short = len(first.cells) == width - 1 and bool(column(rest, width - 1))
    return ([""] * is_short + first.cells + [""] * width)[:width], rest


def choose_columns(
    names: list[str], body: list[Row], options: GraphOptions, dialect: Dialect
) -> tuple[int, int, int | None]:
    """The two ends, and the weights if there are any."""
    selected = options.selected(names)
    free = [at for at in selected if column(body, at)]
    ends = end_columns([name if at in selected else "" for at, name in enumerate(names)])
    if ends is None:
        leading = list(free)
        while len(leading) > 2 and _is_not_an_end(leading[0], names, body, options, dialect):
            leading.pop(0)
        if len(leading) < 2:
            raise InputError("an edge list needs lines with two columns, for the ends of an edge")
        ends = leading[0], leading[1]
        if (
            not any(names)
            and leading[2:]
            and not any(_is_numeric(column(body, at)) for at in (*ends, leading[2]))
        ):
            raise InputError(
                f"line {body[0].line} starts with three words, so a name may have spaces in it; "
                f"quote the names, or choose the ends with {SETTING}.columns=[0,1]"
            )
    if options.weight is not None:
        return *ends, None if options.weight == "none" else position_of(options.weight, names)
    others = [at for at in free if at not in ends and (at > ends[0] or names[at])]
    return *ends, _weight_column(others, ends[1], names, body, dialect)


def _weight_column(
    others: list[int], head: int, names: list[str], body: list[Row], dialect: Dialect
) -> int | None:
    if named := [at for at in others if _WEIGHT.fullmatch(names[at])]:
        return named[0]
    numeric = [
        at
        for at in others
        if _is_numeric(column(body, at))
        and not (_TIME.fullmatch(names[at]) or _INDEX.fullmatch(names[at]))
    ]
    if not numeric or "unweighted" in dialect.konect:
        return None
    values = column(body, numeric[0])
    like_times = len(set(values)) > 1 and all(re.fullmatch(r"1\d{9}(\d{3})?", v) for v in values)
    is_third = not any(names) and numeric[0] == head + 1 and len(numeric) <= 2
    if not dialect.konect and (like_times or (len(numeric) > 1 and not is_third)):
        raise InputError(
            f"line {body[0].line}: it is not clear which column, if any, has the weights; set "
            f"{SETTING}.weight to a column's name or index, such as {numeric[0]}, or to none"
        )
    return numeric[0]


def _is_not_an_end(
    at: int, names: list[str], body: list[Row], options: GraphOptions, dialect: Dialect
) -> bool:
    """Whether a column that comes before two others is an index, a time or the weights."""
    name, cells = names[at], column(body, at)
    if at == 0 and options.index is not None:
        return options.index
    if any(names):
        is_index = (not name or _INDEX.fullmatch(name)) and len(set(cells)) == len(cells)
        return bool(is_index or _TIME.fullmatch(name) or _WEIGHT.fullmatch(name))
    counts_up = any(cells == [str(k + base) for k in range(len(body))] for base in (0, 1))
    if at == 0 and counts_up and len(body) >= 5 and len(names) > 3 and not dialect.konect:
        raise InputError(f"the first column counts the lines; set {SETTING}.index=true or false")
    return False


def _is_numeric(cells: list[str]) -> bool:
    """Mostly numbers, or holes where numbers should be."""
    return 2 * sum(is_number(cell) or is_missing(cell) for cell in cells) > len(cells)


def _require_plainly_an_edge(first: Row, rest: list[Row]) -> None:
    """Among names that recur, two that never do may be a header."""
    names = {cell for row in rest for cell in row.cells[:2]}
    if len(rest) >= max(5, len(names) - 1) and not any(map(is_number, first.cells)):
        raise InputError(
            f"line {first.line} ({', '.join(first.cells[:2])}) could be a header or an edge; "
            f"set {SETTING}.header=true or {SETTING}.header=false"
        )
