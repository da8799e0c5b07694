"""Delimited text and sheets, which may hold a list of edges or a square matrix."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from harness.errors import InputError
from harness.formats import delimited
from harness.formats.cells import is_number
from harness.formats.graphs import grids, printed
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.bulk import read_in_bulk
from harness.formats.graphs.edge_list import read_edge_list
from harness.formats.graphs.sample import SAMPLE_ROWS, Dialect
from harness.formats.source import Line, start_of_line
from harness.formats.table import SETTING, Row, counted

# How networkx writes an edge's attributes.
_ATTRIBUTES = re.compile(r"([ ,;\t])\{('[^\n]{0,10000})?\}[ \t]*+$", re.MULTILINE)
# Lines whose only semicolon is at their end, as in a program.
_TERMINATED = re.compile(r"([^;\n]++;\n)++")
KONECT = re.compile(r"\s*+%\s*+(sym|asym|bip)\s+(\w+)")
_LONGEST_SAMPLED_LINE = 10_000


def read_text(name: str, text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    if _ATTRIBUTES.search(text[:10_000]):
        text = _without_attributes(text, options, reading)
        options = replace(options, weight=-1 if reading.weights else None)
    if _TERMINATED.fullmatch(text[:1_000].rpartition("\n")[0] + "\n"):
        text = text.replace(";\n", "\n").removesuffix(";")
    lines, delimiter = delimited.numbered_lines(text, options)
    opening, useful = list[Line](), list[str]()
    for number, line in islice(lines, 100 * SAMPLE_ROWS):
        opening.append((number, line))
        if not delimited.is_comment(line):
            useful.append(line)
        if len(useful) == SAMPLE_ROWS:
            break
    comments: list[Line] = []
    konect = KONECT.match(text)
    dialect = Dialect(name, konect.groups() if konect else (), comments=comments)
    if not delimiter and (notation := printed.notation_of(useful)):
        reading.form.append(f"written with {notation[0]}")
        rows = printed.printed_rows(chain(opening, lines), notation[1], comments)
        graph = read_edge_list(rows, options, reading, dialect)
    else:
        delimiter = delimiter or _delimiter([line[:_LONGEST_SAMPLED_LINE] for line in useful])
        reading.form.append(delimited.describe(delimiter))
        rows = delimited.records(
            chain(opening, lines), delimiter, None if options.comments is False else comments
        )
        dialect = replace(
            dialect,
            point_is_usual=delimiter != ";",
            spread=_spread(text, opening[-1][0], delimiter) if len(useful) == SAMPLE_ROWS else [],
            bulk=partial(read_in_bulk, text, delimiter),
        )
        graph = read_rows(rows, options, reading, dialect)
    if comments:
        reading.set_aside.append(counted(len(comments), "comment line"))
    # Vertices may be hashtags, and then a comment looks just like an edge.
    tagged = [number for number, line in comments if re.match(r'"?[#%]\w', line)]
    if (
        options.comments is None
        and tagged
        and (tags := set(filter(delimited.is_comment, graph.labels)))
    ):
        raise InputError(
            f"line {tagged[0]} could be a comment or an edge, since there is a vertex "
            f"{min(tags)!r}; set {SETTING}.comments=true or {SETTING}.comments=false"
        )
    return graph


def _spread(text: str, after_line: int, delimiter: str) -> list[Row]:
    """Rows at even steps through the rest of the text. The first rows of a sorted list mislead."""
    start = start_of_line(text, after_line + 1)
    rows, step = list[Row](), max(1, (len(text) - start) // SAMPLE_ROWS)
    while start < len(text) and len(rows) < SAMPLE_ROWS:
        line, ending, _ = text[start : start + _LONGEST_SAMPLED_LINE].partition("\n")
        with suppress(InputError):  # the line may be part of a quoted cell
            rows += delimited.records([(0, line)] if ending else [], delimiter, [])
        start = text.find("\n", start + step) + 1 or len(text)
    return rows


def _without_attributes(text: str, options: GraphOptions, reading: GraphReading) -> str:
    """Replace each dictionary by its weight. As in networkx, an edge without one has weight 1."""
    key = f"'{options.weight or 'weight'}': "
    if key not in text and options.weight not in (None, "none"):
        raise InputError(f"no edge has the attribute that {SETTING}.weight={options.weight} names")
    if others := set(re.findall(r"'(\w+)': ", text[:10_000])) - {options.weight or "weight"}:
        reading.set_aside.append(f"the edge attributes {sorted(others)[:5]}")
    if key in text:
        reading.weights = f"weights in the attribute {options.weight or 'weight'!r}"
    value = re.compile(re.escape(key) + r"(?:np\.\w+\()?([^,})]+)")

    def weight(match: re.Match[str]) -> str:
        found = value.search(match[0])
        return match[1] + (found[1] if found else "1")

    return _ATTRIBUTES.sub(weight if key in text else "", text)


def _delimiter(lines: list[str]) -> str:
    """Names may hold anything, so this goes by which character parts the lines most evenly."""
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    words = [line.split() for line in lines]
    if lines and all(re.fullmatch(r"\d+::\d+(::[\d.]+)*\s*", line) for line in lines):
        return "::"  # as MovieLens has it

    def evenness(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(counts.values(), default=0)

    # On a tie a comma yields to a semicolon if it may be a decimal mark, or part of a name.
    is_plain = any(re.search(r"[^\d],\S|,[^\d\s]", line) for line in lines)
    best = max("\t,;|" if is_plain else "\t;,|", key=evenness)
    having = [each for each, line in zip(words, lines, strict=True) if best in line]
    is_spaced = {
        "\t": all(map(is_number, chain(*words[1:]))) and bool(words[1:]),
        ",": all(len(w) > 2 and "," not in w[0] + w[1] and is_number(w[2]) for w in having),
        "|": all(
            len(w) == len(having[0]) > 1 and "|" in w[0][1:-1] and "|" in w[1][1:-1] for w in having
        ),
    }
    return " " if is_spaced.get(best) or 2 * len(having) <= len(lines) else best


def read_rows(
    rows: Iterator[Row], options: GraphOptions, reading: GraphReading, dialect: Dialect
) -> GraphFile:
    rows = (row for row in rows if any(row.cells))
    opening = list(islice(rows, grids.MOST_TITLES + 2))
    opening += islice(rows, len(opening[-1].cells) if opening else 0)
    is_told = options.format == "matrix"
    may_be_grid = not (options.format or options.ends)
    if opening and (is_told or (may_be_grid and grids.is_grid(grids.trimmed(opening), reading))):
        opening += rows
        grid = grids.trimmed(opening)
        if len(grid) < len(opening):
            reading.set_aside.append(counted(len(opening) - len(grid), "title row"))
        return grids.read_grid(grid, options, reading)
    return read_edge_list(chain(opening, rows), options, reading, dialect)
