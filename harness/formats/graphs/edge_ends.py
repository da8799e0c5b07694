"""Finding the two columns of an edge list that are the ends.

Names decide if they can. Otherwise the ends are the first two columns, provided that both can be
vertices and that no other two look more like the ends. If that fails, the user is asked.
"""

from itertools import combinations

from harness.errors import InputError
from harness.formats.graphs.arcs import GraphOptions, GraphReading
from harness.formats.graphs.column_names import (
    INDEX,
    TIME,
    WEIGHT,
    are_two_kinds,
    end_columns,
    is_quantity,
    paired_columns,
)
from harness.formats.graphs.edge_header import NAMES_COMPARED
from harness.formats.graphs.end_evidence import (
    Pair,
    doubt_of_first_two,
    outdoes,
    punctuation_in,
    share_vertices,
    why_a_table,
    why_not_vertices,
)
from harness.formats.graphs.questions import question
from harness.formats.graphs.sample import Sample
from harness.formats.table import SETTING, name_of, position_of

_COLUMNS_COMPARED = 8
_READINGS_SHOWN = 3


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
        if not any(why_not_vertices(sample, pair, at) for at in pair)
        and not _is_a_period(sample, pair)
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
        return is_amount or any(why_not_vertices(sample, first, at) for at in first)
    # An edge's own number may share values with the vertices, but then it stands just before.
    is_first_refuted = not share_vertices(sample, first) or first[1] == pair[0]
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
        if pair != first and not any(why_not_vertices(sample, pair, at) for at in pair)
    ]
    rivals = [pair for pair in pairs if pair[0] in free[:3] and outdoes(sample, pair, first)]
    is_log = sample.has_times(free[0]) and (
        sample.is_ascending(free[0]) or sample.has_dates(free[0])
    )
    if is_log and rivals == [tuple(free[1:3])]:
        return rivals[0]
    problem = why_not_vertices(sample, first, first[0]) or why_not_vertices(sample, first, first[1])
    problem = problem or why_a_table(sample, first) or doubt_of_first_two(sample, free, options)
    if not problem and not rivals and not (paired and not sample.overlap(*first)):
        return first
    problem = problem or "two other columns look more like the ends than the first two"
    raise _which_ends(problem, sample, first, pairs, paired, reading)


def _which_ends(
    problem: str,
    sample: Sample,
    first: Pair,
    pairs: list[Pair],
    paired: list[Pair],
    reading: GraphReading,
) -> InputError:
    """The question, with the likeliest of the other `pairs` on top."""
    pairs = [pair for pair in pairs if 2 * sample.loops(*pair) < len(sample.rows)]
    likely = sorted(pairs, key=lambda pair: (pair not in paired, -sample.overlap(*pair)))
    likely = [pair for pair in likely if pair in paired or sample.overlap(*pair)] or likely[:1]
    offered = likely[:_READINGS_SHOWN]
    if not any(punctuation_in(sample, at) for at in first):
        offered.append(first)
    if not offered:
        return InputError(f"{problem}; write each edge on a line of its own, as two names")
    readings = {}
    for pair in offered:
        titles = " and ".join(name_of(sample.names, at) for at in pair)
        example = " - ".join(cell[:20] for cell in next(iter(sample.pairs(*pair)), ()))
        readings["ends=[{},{}]".format(*pair)] = f"the ends are columns {titles}, as in {example}"
    return question(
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
