"""Finding the column of an edge list that has the weights, if one does."""

from harness.formats.graphs.arcs import GraphOptions, GraphReading
from harness.formats.graphs.column_names import (
    INDEX,
    TIME,
    WEIGHT,
    is_category_or_moment,
    is_quantity,
    names_the_edge,
)
from harness.formats.graphs.questions import question
from harness.formats.graphs.sample import Sample
from harness.formats.identifiers import is_id_name
from harness.formats.table import position_of, title_of

_READINGS_SHOWN = 6


def choose_weight(
    sample: Sample, ends: tuple[int, int], options: GraphOptions, reading: GraphReading
) -> int | None:
    names, konect = sample.names, sample.dialect.konect
    if options.weight is not None:
        return None if options.weight == "none" else position_of(options.weight, names)
    others = [at for at in options.selected(names) if at not in ends and sample.values(at)]
    if named := [at for at in others if WEIGHT.fullmatch(names[at])]:
        return named[0]
    numeric = [
        at
        for at in others
        if sample.is_numeric(at) and not _is_no_weight(sample, at, ends, options)
    ]
    if not numeric or "unweighted" in konect:
        return None
    # With no header, `u v weight time` is the custom.
    is_custom = not any(names) and numeric[0] == ends[1] + 1 and len(numeric) == 2
    is_custom &= ends[0] == 0 or bool(options.index or options.columns or options.ignore)
    if len(numeric) > 1 and not is_custom:
        problem: str | None = "several columns could be the weights"
    else:
        problem = _doubt(sample, numeric[0], ends)
    if konect or problem is None:
        return numeric[0]
    readings = {"weight=none": "the edges have no weights"}
    for at in numeric[:_READINGS_SHOWN]:
        readings[f"weight={at}"] = f"the weights are the column {title_of(names, at)}"
    if len(numeric) == len(names) - 2 > 2:
        readings["format=matrix two_sided=true"] = "it is the matrix of a two-sided graph"
    raise question(problem, sample.opening, readings, reading)


def _is_no_weight(sample: Sample, at: int, ends: tuple[int, int], options: GraphOptions) -> bool:
    """Whether a numeric column is plainly a time, or the edges' own numbers."""
    name = sample.names[at]
    if TIME.fullmatch(name) or INDEX.fullmatch(name) or is_id_name(name):
        return True
    if at > min(ends) or is_quantity(name):
        return False
    if (at == 0 and options.index) or (not name and any(sample.names)):
        return True
    if sample.has_times(at) or sample.counts_the_lines(at):
        return True
    return names_the_edge(name) if name else sample.is_ascending(at)


def _doubt(sample: Sample, at: int, ends: tuple[int, int]) -> str | None:
    """What speaks against the one column that could be the weights."""
    name, values = sample.names[at], sample.values(at)
    title, distinct = f"the column {title_of(sample.names, at)}", set(values)
    if is_quantity(name):
        return None
    if len(distinct) > 1 and (sample.has_times(at) or (sample.has_years(at) and len(values) > 4)):
        return f"{title} could be times or weights"
    if not sample.is_whole(at):
        return None
    if at < min(ends) and (not name or sample.is_ascending(at)):
        return f"{title} comes before the ends, and may not be the weights"
    is_code = (
        len(distinct) >= (2 if name else 3)
        and all(len(cell) == 1 for cell in distinct)
        and values.count("0") >= max(2, len(values) / 5)
    )
    if is_code or is_category_or_moment(name) or names_the_edge(name):
        return f"{title} could be a label of the edges or their weights"
    return None
