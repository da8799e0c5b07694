"""Edges as people type them and programs print them: `1 -> 2`, `(1, 2)` or `(0, 0) (0, 1)`."""

import re
from collections.abc import Callable, Iterable, Iterator

from harness.errors import InputError
from harness.formats.delimited import is_comment
from harness.formats.source import Line
from harness.formats.table import Row

_ARROW = re.compile(
    r"<?-{1,2}>|=>|[\u2192\u2194]|(?<=\s)(?:--|-|[\u2013\u2014])(?=\s)|(?<=\d)--(?=\d)"
)
_WEIGHT_AFTER_NAME = re.compile(r"(?:[:,]\s*+|\s\(?|\s\[(?:weight=)?)([-+.\d][-+.\deE]*+)[)\]]?$")
_TUPLE = r"\([^(),]*+,[^()]*+\)"
_TWO_TUPLES = re.compile(rf"({_TUPLE})[\s,;]*+({_TUPLE})(.*)")
_PIECE = re.compile(rf"""np\.\w+\(([^()]*)\)|'([^']*)'|"([^"]*)"|({_TUPLE})|([^\s,;]+)""")
_GROUP = re.compile(r"\(((?:[^()]|\([^()]*+\))*+)\)|\[([^\[\]]*+)\]|\{([^{}:]*+)\}")
_WEIGHT_IN_BRACES = re.compile(r"'weight': (?:np\.\w+\()?([^,})]+)")
_LONGEST_LINE = 1_000

Notation = Callable[[str], list[list[str]] | None]


def notation_of(lines: list[str]) -> tuple[str, Notation] | None:
    """The name of the notation that these lines share, and what cuts a line of it into rows.

    The first line may be a title.
    """
    opening = [line.strip() for line in lines]
    for name, cut in (("pairs of tuples", _tuples), ("brackets", _brackets), ("arrows", _arrow)):
        if opening and all(cut(line) is not None for line in opening[len(opening) > 2 :]):
            return name, cut
    return None


def printed_rows(lines: Iterable[Line], cut: Notation, comments: list[Line]) -> Iterator[Row]:
    is_first = True
    for number, line in lines:
        if is_comment(line):
            comments.append((number, line))
        else:
            rows = cut(line.strip())
            if rows is None and (not is_first or re.search(r"\d", line)):
                raise InputError(f"line {number} is not written like the other edges")
            is_first = False
            yield from (Row(number, cells) for cells in ([[line]] if rows is None else rows))


def _arrow(line: str) -> list[list[str]] | None:
    parts = [part.strip() for part in _ARROW.split(line.rstrip(",;"), maxsplit=2)]
    if len(parts) != 2 or len(line) > _LONGEST_LINE:
        return None
    tail, head, rest = *parts, []
    # "Gate 1 -> Gate 2" has no weight, but "a -> b 2" has.
    if (weight := _WEIGHT_AFTER_NAME.search(head)) and not (
        weight[0][0] == " " and weight[0][1:].isdigit() and " " in tail
    ):
        head, rest = head[: weight.start()].strip(), [weight[1]]
    if not tail or not head or re.search(r"[,;\t|]", tail + head):
        return None  # the arrow is inside a name, in a file with columns
    if " - " in line and re.search(r"^\S+ \S+ - |\d \d", f"{tail} - {head}") and tail[0].isdigit():
        return None  # the dash is a missing value, in a file with columns
    return [[tail.strip("\"'"), head.strip("\"'"), *rest]]


def _tuples(line: str) -> list[list[str]] | None:
    """networkx's edge list of a grid. A line of two printed edges would end in a comma."""
    match = _TWO_TUPLES.fullmatch(line)
    if not match or "(" in match[3] or match[3].endswith((",", "]")):
        return None
    return [[_as_name(match[1]), _as_name(match[2]), *_cells(match[3])]]


def _brackets(line: str) -> list[list[str]] | None:
    """One or more edges, each in brackets, perhaps as part of a list or an array."""
    if not re.match(r"(\w+\()?[\[({\])}]", line):
        return None
    inner = re.sub(r"^(?:\w+\()?[\[{](?=\s*[\[(]|$)", "", line)
    if re.search(r"[^\s,;\])}]", _GROUP.sub("", inner)):
        return None
    rows = [
        _cells(_with_plain_weight(match[match.lastindex or 0])) for match in _GROUP.finditer(inner)
    ]
    return rows if all(2 <= len(cells) <= 4 for cells in rows) else None


def _with_plain_weight(text: str) -> str:
    before, brace, attributes = text.partition("{")
    weight = _WEIGHT_IN_BRACES.search(attributes)
    return f"{before} {weight[1]}" if weight else f"{before} 1" if brace else text


def _cells(text: str) -> list[str]:
    pieces = _PIECE.finditer(text)
    return [_as_name(piece[4]) if piece[4] else piece[piece.lastindex or 0] for piece in pieces]


def _as_name(group: str) -> str:
    return ", ".join(part.strip() for part in group.split(","))
