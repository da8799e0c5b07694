"""Telling a table's identifiers from its data."""

import re

from harness.errors import InputError
from harness.formats.framing import Frame
from harness.formats.table import SETTING, TableOptions, words_of

_INDEX_NAME = re.compile(
    r"|#|unnamed: 0(\.\d)?|index|idx|id|row|row_?(id|names?)|no\.|(?-i:No)|nr\.?", re.IGNORECASE
)
_UNIT = (
    "participant|subject|subj|patient|respondent|person|user|customer|student|employee|passenger"
    "|household|sample|specimen|case|record|observation|obs|serial|item|movie|product|order"
)
# Of a name's words in lower case. The first kind identifies something even if its values repeat.
_ID = re.compile(rf"(.* )?(id|uid|uuid)|id .*|({_UNIT})id")
_ID_IF_DISTINCT = re.compile(rf"({_UNIT})( ?(no|nr|num|number|code|key|index))?|seqn|key")

# Fewer rows than this may count 1, 2, 3 by chance.
_LEAST_COUNTER = 5


def is_id_name(name: str) -> bool:
    return _ID.fullmatch(" ".join(words_of(name))) is not None


def counts_up(cells: list[str]) -> bool:
    return any(all(cell == str(at) for at, cell in enumerate(cells, base)) for base in (0, 1))


def identifier_columns(frame: Frame, present: list[int], options: TableOptions) -> list[int]:
    """Those of the `present` columns that number the rows, or things that the rows are about."""
    found = [present[0]] if _is_index(frame, present, options) else []
    if frame.header is None or options.index is False:
        return found
    for at in present[len(found) :]:
        name = frame.header[at]
        # pandas adds another index each time that a table is read and saved again.
        is_saved_index = bool(found) and re.fullmatch(r"Unnamed: 0(\.\d)?|index|level_0", name)
        cells = [row.cells[at] for row in frame.body if row.cells[at]]
        is_distinct = len(set(cells)) == len(cells) >= _LEAST_COUNTER
        is_named = is_id_name(name) or (
            is_distinct and _ID_IF_DISTINCT.fullmatch(" ".join(words_of(name)))
        )
        if (is_named or is_saved_index) and all(re.fullmatch(r"\d+(\.0)?", c) for c in cells):
            found.append(at)
    return found if len(found) < len(present) else found[:1] * (len(present) > 1)


def _is_index(frame: Frame, present: list[int], options: TableOptions) -> bool:
    first = present[0]
    if any(frame.body[0].cells[:first]):
        return False
    if options.index is not None:
        return options.index
    cells = [row.cells[first] for row in frame.body]
    if len(present) == 1 or not all(cell.isdigit() for cell in cells):
        return False
    name = None if frame.header is None else frame.header[first]
    is_counter = counts_up(cells) and len(cells) >= _LEAST_COUNTER
    if name is None:
        return is_counter
    # A title with one word too few would pass for R's header.
    is_doubtful = frame.header_is_short and not counts_up(cells)
    if (_INDEX_NAME.fullmatch(name) or is_id_name(name)) and not is_doubtful:
        return True
    if is_counter and _ID_IF_DISTINCT.fullmatch(" ".join(words_of(name))):
        return True
    if is_counter or is_doubtful:
        raise InputError(
            f"the first column, from line {frame.body[0].line} on, could be an index or data; "
            f"set {SETTING}.index=true or {SETTING}.index=false"
        )
    return False
