"""What the table readers take and give."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from harness.errors import InputError, require_between, require_one_of
from polynomials.exact.arrays import ExactArray

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
SETTING = "experiment.read"
DROP_INCOMPLETE = f"drop such rows with {SETTING}.drop_incomplete=true"


@dataclass
class TableOptions:
    """How to read a table: the settings under ``experiment.read``.

    None leaves a choice to the reader, which works it out from the file.
    """

    header: bool | None = None
    index: bool | None = None
    comments: bool | None = None
    skip_lines: int = 0
    columns: list[Any] = field(default_factory=list)
    ignore: list[Any] = field(default_factory=list)
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    name: str | None = None
    member: str | None = None
    drop_incomplete: bool = False

    def __post_init__(self) -> None:
        require_one_of(f"{SETTING}.delimiter", self.delimiter, [None, *DELIMITERS])
        require_one_of(f"{SETTING}.decimal", self.decimal, [None, "point", "comma"])
        require_between(f"{SETTING}.skip_lines", self.skip_lines, 0, 10**9)

    def selected(self, names: list[str]) -> list[int]:
        """The columns that `columns` and `ignore` leave, in the file's order."""
        wanted = {position_of(key, names) for key in self.columns} or set(range(len(names)))
        return sorted(wanted - {position_of(key, names) for key in self.ignore})

    def choose(self, kind: str, names: list[str]) -> str:
        """The one sheet or array to read, of those in the file."""
        if self.name in names or (self.name is None and len(names) == 1):
            return self.name or names[0]
        if not names:
            raise InputError(f"the file has no {kind} with numbers")
        problem = f"several {kind}s" if self.name is None else f"no {kind} {self.name!r}"
        raise InputError(f"the file has {problem}; set {SETTING}.name to one of {names}")


@dataclass(slots=True)
class Row:
    """One row of text cells. `line` counts from 1, as an editor or a spreadsheet does."""

    line: int
    cells: list[str]


@dataclass
class Reading:
    """What a reader found out on its way, for the line that tells the user.

    `labels` has the name and the cells of each column that was set aside as text or identifiers.
    """

    form: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    labels: list[tuple[str, list[str]]] = field(default_factory=list)

    def keep_complete(self, is_complete: list[bool]) -> list[int] | None:
        """The numbers of the complete rows, or None if all are. The others are counted."""
        kept = [row for row, is_kept in enumerate(is_complete) if is_kept]
        if not kept:
            raise InputError(
                f"every row has a missing value; leave out columns with {SETTING}.ignore"
            )
        self.set_aside.append(counted(len(is_complete) - len(kept), "incomplete row"))
        return kept if len(kept) < len(is_complete) else None

    def line(self, name: str, size: str) -> str:
        aside = f"; set aside {', '.join(self.set_aside)}" if self.set_aside else ""
        return f"Read {name}: {size} ({', '.join(self.form)}){aside}."


@dataclass(frozen=True)
class Table:
    """Exact values: a matrix, or a stack of matrices. Labels are the file's own, if it has any.

    A column without a name is called by its place in the file. If incomplete rows were dropped,
    `row_numbers` has each remaining row's number among the file's rows of data, from 0.
    """

    values: ExactArray
    column_names: list[str] | None = None
    row_labels: list[str] | None = None
    row_numbers: list[int] | None = None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def title_of(names: list[str], at: int) -> str:
    """How a message refers to a column."""
    return repr(names[at][:40]) if names[at] else f"at index {at}"


def name_of(names: list[str], at: int) -> str:
    """What a setting calls a column."""
    return repr(names[at][:40]) if names[at] else str(at)


def listed_columns(kind: str, names: list[str], places: list[int]) -> str:
    titles = ", ".join(title_of(names, at) for at in places[:5])
    more = f" and {len(places) - 5:,} more" if len(places) > 5 else ""
    return f"the {kind}{'s' * (len(places) > 1)} {titles}{more}"


def words_of(name: str) -> list[str]:
    """In lower case: userId, user_id and 'User ID' all give ['user', 'id']."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def position_of(key: Any, names: list[str]) -> int:
    if type(key) is int and -len(names) <= key < len(names):
        return key % len(names)
    composed = [unicodedata.normalize("NFC", name) for name in [*names, str(key)]]
    if composed[-1] in composed[:-1]:
        return composed.index(composed[-1])
    raise InputError(
        f"there is no column {key!r}; give a name from the header or an index from 0 to "
        f"{len(names) - 1}"
    )
