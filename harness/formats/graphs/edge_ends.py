"""Finding the two columns of an edge list that are the ends.

Names decide if they can. Otherwise the ends are the first two columns, provided that both can be
vertices and that no other two look more like the ends. If that fails, the user is asked.
"""

import re
from itertools import combinations

from harness.errors import InputError
from harness.formats.cells import is_number
from harness.formats.graphs.arcs import GraphOptions, GraphReading
from harness.formats.graphs.column_names import (
    INDEX,
    TIME,
    WEIGHT,
    are_two_kinds,
    end_columns,
    is_quantity,
    names_a_value,
    paired_columns,
)
from harness.formats.graphs.edge_header import NAMES_COMPARED
from harness.formats.graphs.questions import question
from harness.formats.graphs.sample import Sample
from harness.formats.table import SETTING, name_of, position_of, title_of

Pair = tuple[int, int]

# Two columns hold the same vertices if they share this much of their values; more, in a short file.
_OVERLAP, _OVERLAP_IF_SHORT, _SHORT = 0.25, 0.5, 30
# A rival must share this many times more than the first two columns do.
_CLEAR_LEAD = 3
# If chance alone would give this many loops, having none is evidence.
_TELLING_ABSENCE = 2
_COLUMNS_COMPARED = 8
_READINGS_SHOWN = 3
_SYMBOL = re.compile(r"[-=<>~:|*\u2190-\u21ff\u2013\u2014]+")


def choose_ends(sample: Sample, options: GraphOptions, reading: GraphReading) -> Pair:
    names = sample.names
    if options.ends:
        tail, head = (position_of(key, names) for key in options.ends)
        if tail == head:
            raise InputError(f"{SETTING}.ends names one column twice")
        return tail, head
    free = [at for at in options.selected(names) if sample.values(at)]
    usable = set(free)
    visible = [name if at in usable else "" for at, name in enumerate(names)]
    named = end_columns(visible)
    if named and not _is_a_period(sample, named):
        return named
    while len(free) > 2 and _is_before_the_ends(sample, free[0], options):
        free.pop(0)
    if len(free) < 2:
        raise InputError(
            "an edge list needs lines with two columns, for the ends of an edge; if they are "
            f"parted in another way, set {SETTING}.delimiter"
        )
    first = free[0], free[1]
    if sample.dialect.konect or len(options.columns) == 2:
        return first
    paired = [
        pair
        for pair in paired_columns(visible[:NAMES_COMPARED])
        if not any(_fault(sample, pair, at) for at in pair) and not _is_a_period(sample, pair)
    ]
    if first in paired:
        return first
    if len(paired) == 1 and _is_better_named(sample, paired[0], first):
        return paired[0]
    return _by_values(sample, free, paired, options, reading)


def _is_better_named(sample: Sample, pair: Pair, first: Pair) -> bool:
    """Whether two columns with paired names are the ends, rather than the first two."""
    if are_two_kinds(*(sample.names[at] for at in pair)):
        # In `user, friend, group` the first two are the ends all the same.
        is_amount = any(
            is_quantity(sample.names[at]) or sample.counts_the_lines(at) for at in first
        )
        return is_amount or any(_fault(sample, first, at) for at in first)
    # An edge's own number may share values with the vertices, but then it stands just before.
    is_first_refuted = not _share_vertices(sample, first) or first[1] == pair[0]
    return is_first_refuted and sample.overlap(*pair) > sample.overlap(*first)


def _by_values(
    sample: Sample,
    free: list[int],
    paired: list[Pair],
    options: GraphOptions,
    reading: GraphReading,
) -> Pair:
    first = free[0], free[1]
    pairs = [
        pair
        for pair in combinations(free[:_COLUMNS_COMPARED], 2)
        if pair != first and not any(_fault(sample, pair, at) for at in pair)
    ]
    rivals = [pair for pair in pairs if pair[0] in free[:3] and _outdoes(sample, pair, first)]
    is_log = sample.has_times(free[0]) and (
        sample.is_ascending(free[0]) or sample.has_dates(free[0])
    )
    if is_log and rivals == [tuple(free[1:3])]:
        return rivals[0]
    problem = _fault(sample, first, first[0]) or _fault(sample, first, first[1])
    problem = problem or _like_a_table(sample, first) or _doubt(sample, free, options)
    if not problem and not rivals and not (paired and not sample.overlap(*first)):
        return first
    pairs = [pair for pair in pairs if 2 * sample.loops(*pair) < len(sample.rows)]
    likely = sorted(pairs, key=lambda pair: (pair not in paired, -sample.overlap(*pair)))
    likely = [pair for pair in likely if pair in paired or sample.overlap(*pair)] or likely[:1]
    offered = likely[:_READINGS_SHOWN]
    if not any(_punctuation(sample, at) for at in first):
        offered.append(first)
    if not offered:
        raise InputError(f"{problem}; write each edge on a line of its own, as two names")
    readings = {}
    for pair in offered:
        titles = " and ".join(name_of(sample.names, at) for at in pair)
        example = " - ".join(cell[:20] for cell in next(iter(sample.pairs(*pair)), ()))
        readings["ends=[{},{}]".format(*pair)] = f"the ends are columns {titles}, as in {example}"
    problem = problem or "two other columns look more like the ends than the first two"
    raise question(
        f"the ends of the edges are unclear: {problem}", sample.opening, readings, reading
    )


def _is_a_period(sample: Sample, pair: Pair) -> bool:
    is_start = sample.names[pair[0]].lower() == "start" and len(sample.names) > 3
    return is_start and all(sample.has_times(at) or sample.has_fractions(at) for at in pair)


def _is_before_the_ends(sample: Sample, at: int, options: GraphOptions) -> bool:
    """Whether a column that comes before two others is an index, a time or the weights."""
    name = sample.names[at]
    if at == 0 and options.index is not None:
        return options.index
    if options.weight not in (None, "none") and at == position_of(options.weight, sample.names):
        return True
    is_index = any(sample.names) and (not name or INDEX.fullmatch(name)) and sample.is_distinct(at)
    return bool(is_index or TIME.fullmatch(name) or WEIGHT.fullmatch(name))


def _punctuation(sample: Sample, at: int) -> str | None:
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


def _fault(sample: Sample, pair: Pair, at: int) -> str | None:
    """Why this one of two columns cannot be vertices, if there is a reason."""
    title, values = f"the column {title_of(sample.names, at)}", sample.values(at)
    if punctuation := _punctuation(sample, at):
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


def _like_a_table(sample: Sample, pair: Pair) -> str | None:
    """What speaks against two named columns that share no vertex, if their names do not pair."""
    names = [sample.names[at] for at in pair]
    if not all(names) or any(map(is_number, names)) or sample.overlap(*pair):
        return None
    if any(map(names_a_value, names)):
        return "one of the first two columns is named like a value"
    # Names such as n1 and n27 are of one kind, and numbers are if they number one range.
    stems = {re.sub(r"\d+", "", cell) for at in pair for cell in sample.values(at)}
    is_one_kind = (len(stems) == 1 and stems != {""}) or _is_one_numbering(sample, pair)
    if len(sample.body) >= 5 and sample.is_distinct(pair[0]) and not is_one_kind:
        return "no value of the first column occurs again, as in a table with a row for each"
    return None


def _doubt(sample: Sample, free: list[int], options: GraphOptions) -> str | None:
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


def _share_vertices(sample: Sample, pair: Pair) -> bool:
    least = _OVERLAP if len(sample.rows) >= _SHORT else _OVERLAP_IF_SHORT
    return sample.overlap(*pair) >= least


def _is_one_numbering(sample: Sample, pair: Pair) -> bool:
    """Whether two columns share no number, but together have nearly all those in their range."""
    cells = {cell for at in pair for cell in sample.values(at)}
    if sample.overlap(*pair) or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    numbers = list(map(int, cells))
    return min(numbers) <= 1 and len(numbers) >= 0.8 * max(numbers)


def _outdoes(sample: Sample, rival: Pair, first: Pair) -> bool:
    """Whether the rival looks more like the ends than the first two columns do.

    Weights may happen to share values with a column of vertices, but then some rows have both
    equal, as loops would.
    """
    least_rows = 3 if sample.has_times(first[0]) else 5
    if len(sample.rows) < least_rows or 200 * sample.loops(*rival) > len(sample.rows):
        return False
    if not _share_vertices(sample, rival) or any(is_quantity(sample.names[at]) for at in rival):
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
