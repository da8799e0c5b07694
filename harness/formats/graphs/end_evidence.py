"""What the values of an edge list say for or against two columns as its ends."""

import re

from harness.formats.cells import is_number
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.column_names import (
    is_quantity,
    names_a_value,
)
from harness.formats.graphs.sample import Sample
from harness.formats.table import title_of

Pair = tuple[int, int]

# Two columns hold the same vertices if they share this much of their values; more, in a short file.
_OVERLAP, _OVERLAP_IF_SHORT, _SHORT = 0.25, 0.5, 30
# A rival must share this many times more than the first two columns do.
_CLEAR_LEAD = 3
# If chance alone would give this many loops, having none is evidence.
_TELLING_ABSENCE = 2
# A rival may have a loop in this many rows, and must have this many rows at all.
_ROWS_PER_LOOP, _LEAST_ROWS, _LEAST_ROWS_OF_A_LOG = 200, 5, 3
_SYMBOL = re.compile(r"[-=<>~:|*\u2190-\u21ff\u2013\u2014]+")


def punctuation_in(sample: Sample, at: int) -> str | None:
    """What shows that a column is cut from some notation, rather than a list of names."""
    values = sample.values(at)
    if len(set(values)) == 1 and _SYMBOL.fullmatch(values[0]):
        return f"holds only {values[0][:20]!r}"
    if values and all(cell.endswith(":") for cell in values):
        return "ends in a colon, as in a list of each vertex's neighbours"
    for opening, closing in ("()", "[]", "{}"):
        if values and all(cell.count(opening) != cell.count(closing) for cell in values):
            return "has brackets that are not closed"
    return None


def why_not_vertices(sample: Sample, pair: Pair, at: int) -> str | None:
    """Why this one of two columns cannot be vertices, if there is a reason."""
    title, values = f"the column {title_of(sample.names, at)}", sample.values(at)
    if punctuation := punctuation_in(sample, at):
        return f"{title} {punctuation}"
    if sample.has_fractions(at):
        # Such as arXiv's numbers for papers, which recur and are never negative.
        is_signed = any(cell.startswith("-") for cell in values)
        are_codes = all(re.fullmatch(r"\d{4}\.\d{4,5}", cell) for cell in values)
        if is_signed or not (are_codes or sample.overlap(*pair) >= _OVERLAP):
            return f"{title} has fractions, like measurements"
    if sample.has_dates(at) and not sample.is_whole(at):
        return f"{title} has dates or times"
    return None


def why_a_table(sample: Sample, pair: Pair) -> str | None:
    """What speaks against two named columns that share no vertex, if their names do not pair."""
    names = [sample.names[at] for at in pair]
    if not all(names) or any(map(is_number, names)) or sample.overlap(*pair):
        return None
    if any(map(names_a_value, names)):
        return "one of the first two columns is named like a value"
    # Names such as n1 and n27 are of one kind, and numbers are if they number one range.
    stems = {re.sub(r"\d+", "", cell) for at in pair for cell in sample.values(at)}
    is_one_kind = (len(stems) == 1 and stems != {""}) or _is_one_numbering(sample, pair)
    if len(sample.body) >= _LEAST_ROWS and sample.is_distinct(pair[0]) and not is_one_kind:
        return "no value of the first column occurs again, as in a table with a row for each"
    return None


def doubt_of_first_two(sample: Sample, free: list[int], options: GraphOptions) -> str | None:
    """What speaks against the first two of three or more columns, though they could be ends."""
    if len(free) < 3 or options.index is False:
        return None
    first, second, third = free[:3]
    if not any(sample.names) and not any(map(sample.is_numeric, free[:3])):
        return "the lines start with three words, so a name with spaces may need quotes"
    if any(
        is_quantity(name) and len(name) > 4 for name in (sample.names[first], sample.names[second])
    ):
        return "one of the first two columns is named like a quantity"
    if sample.has_fractions(third) or is_quantity(sample.names[third]):
        return None
    if sample.has_times(first) and sample.is_ascending(first) and not sample.overlap(first, second):
        is_alike = len(sample.values(first)[0]) - len(sample.values(second)[0]) < 3
        return None if is_alike else "the first column looks like times"
    if sample.counts_the_lines(first) and sample.is_whole(third):
        is_wide = len(free) > 3 and not any(sample.names)
        if is_wide or (not sample.is_distinct(second) and _have_one_range(sample, second, third)):
            return "the first column counts the lines"
    return None


def _have_one_range(sample: Sample, first: int, second: int) -> bool:
    """Whether two columns of whole numbers, with many values each, reach about as high."""
    low, high = sorted(map(sample.largest, (first, second)))
    has_many = all(len(set(sample.values(at))) >= _SHORT for at in (first, second))
    return has_many and low >= 0.9 * high


def share_vertices(sample: Sample, pair: Pair) -> bool:
    least = _OVERLAP if len(sample.rows) >= _SHORT else _OVERLAP_IF_SHORT
    return sample.overlap(*pair) >= least


def _is_one_numbering(sample: Sample, pair: Pair) -> bool:
    """Whether two columns share no number, but together have nearly all those in their range."""
    cells = {cell for at in pair for cell in sample.values(at)}
    if sample.overlap(*pair) or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    numbers = list(map(int, cells))
    return min(numbers) <= 1 and len(numbers) >= 0.8 * max(numbers)


def outdoes(sample: Sample, rival: Pair, first: Pair) -> bool:
    """Whether the rival looks more like the ends than the first two columns do.

    Weights may happen to share values with a column of vertices, but then some rows have both
    equal, as loops would.
    """
    least_rows = _LEAST_ROWS_OF_A_LOG if sample.has_times(first[0]) else _LEAST_ROWS
    if len(sample.rows) < least_rows or _ROWS_PER_LOOP * sample.loops(*rival) > len(sample.rows):
        return False
    if not share_vertices(sample, rival) or any(is_quantity(sample.names[at]) for at in rival):
        return False
    is_counted = sample.counts_the_lines(first[0]) and first[0] not in rival
    if _is_one_numbering(sample, first) and (not is_counted or sample.is_distinct(first[1])):
        return False
    passed_over = [at for at in first if at not in rival]
    are_numbers = all(map(sample.is_numeric, passed_over))
    # Between the ends stands a word, such as the kind of link. And a star's centre is constant.
    if are_numbers and (first[0] in rival or len(set(sample.values(first[0]))) == 1):
        return sample.has_times(first[0]) and first[0] not in rival
    overlap, to_beat = sample.overlap(*rival), sample.overlap(*first)
    if overlap >= _CLEAR_LEAD * to_beat:
        return True
    if sample.loops(*first) and sample.loops_by_chance(*rival) >= _TELLING_ABSENCE:
        # The first column meets the second only by chance, as the numbers of snapshots would.
        return sample.is_ascending(first[0])
    # A count of the lines shares values with any numbered vertices. But so does a tree's list of
    # each vertex and its parent, and there the count is as good an end as any.
    return is_counted and (overlap > to_beat or sample.loops(*first) > 0)
