"""Two-sided lists, in which user 1 and film 1 are different vertices."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from harness.formats.graphs.arcs import LEFT, RIGHT, GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.column_names import are_two_kinds, may_be_two_kinds
from harness.formats.graphs.questions import question
from harness.formats.graphs.sample import Sample
from harness.formats.identifiers import is_id_name
from harness.formats.table import title_of

_RATINGS_FILE = re.compile(r"rating|^u\d?\.(data|base|test)$")
_LEAST_RATINGS = 20
_STARS = re.compile(r"[0-5](\.[05])?|10|[6-9]")


def may_be_two_sided(
    sample: Sample, ends: tuple[int, int], weight: int | None, options: GraphOptions
) -> bool:
    """If so, the sides are read apart, and `settled` then decides."""
    if options.two_sided is not None:
        return options.two_sided
    if sample.dialect.konect:
        return "bip" in sample.dialect.konect
    first, second = (sample.names[at] for at in ends)
    if are_two_kinds(first, second):
        return True
    # Only numbers are the same by accident.
    if not all(map(sample.is_whole, ends)):
        return False
    if not first and not second:
        return weight is not None and _are_like_ratings(sample, ends, weight)
    are_ids = is_id_name(first) and is_id_name(second)
    return may_be_two_kinds(first, second) and (are_ids or sample.loops(*ends) > 0)


def _are_like_ratings(sample: Sample, ends: tuple[int, int], weight: int) -> bool:
    """Stars for weights, in a file named for them or between columns that run to different ends."""
    stars = set(sample.values(weight))
    if not all(map(_STARS.fullmatch, stars)):
        return False
    low, high = sorted(map(sample.largest, ends))
    is_dated = weight + 1 < len(sample.names) and sample.has_times(weight + 1)
    is_lopsided = low < 0.75 * high and len(stars) > 2 and len(sample.rows) >= _LEAST_RATINGS
    is_named = _RATINGS_FILE.search(sample.dialect.name) is not None
    return is_named or (is_lopsided and (is_dated or sample.loops(*ends) > 0))


def kept_apart(ends: np.ndarray) -> tuple[np.ndarray, Callable[[int], str]]:
    """Pairs of integers renumbered so that the sides share none, and each number's label."""
    (left, left_names), (right, right_names) = map(pd.factorize, ends.T)
    labels = [f"{LEFT}{name}" for name in left_names] + [f"{RIGHT}{name}" for name in right_names]
    return np.column_stack([left, right + len(left_names)]), labels.__getitem__


def settled(
    graph: GraphFile,
    sample: Sample,
    ends: tuple[int, int],
    options: GraphOptions,
    reading: GraphReading,
) -> GraphFile:
    """Unless two sides were declared, the prefixes stay only if a name is on both."""
    if not (options.two_sided or sample.dialect.konect):
        plain = graph.renamed([label.partition(":")[2] for label in graph.labels])
        if plain is not graph:
            return plain
        if not are_two_kinds(*(sample.names[at] for at in ends)):
            titles = " and ".join(title_of(sample.names, at) for at in ends)
            readings = {
                "two_sided=true": "they number different things, such as users and films",
                "two_sided=false": "the same number is the same vertex",
            }
            problem = f"the columns {titles} may be two kinds of vertex"
            raise question(problem, sample.opening, readings, reading)
    reading.form.append("two-sided")
    return graph
