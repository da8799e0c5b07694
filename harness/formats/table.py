"""What the table readers take and give."""

from dataclasses import dataclass, field
from typing import Any

from harness.errors import InputError, require_between, require_one_of
from polynomials.exact.arrays import ExactArray

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
SETTING = "experiment.read"


@dataclass
class TableOptions:
    """Overrides for what the reader would otherwise work out. None means "work it out"."""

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
    """What a reader found out on its way, for the line that tells the user."""

    form: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)

    def line(self, name: str, size: str) -> str:
        aside = f"; set aside {', '.join(self.set_aside)}" if self.set_aside else ""
        return f"Read {name}: {size} ({', '.join(self.form)}){aside}."


@dataclass(frozen=True)
class Table:
    """Exact values: a matrix, or a stack of matrices. Labels are the file's own, if it has any.

    A column without a name is called by its place in the file.
    """

    values: ExactArray
    column_names: list[str] | None = None
    row_labels: list[str] | None = None

    def answer(self, rows: Any, **columns: Any) -> dict[str, Any]:
        """These rows of arrays that have an entry for every row, with the table's own labels."""
        answer = {"row": rows} | {name: values[rows] for name, values in columns.items()}
        if self.row_labels is not None:
            answer["label"] = [self.row_labels[row] for row in rows]
        return answer


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def position_of(key: Any, names: list[str]) -> int:
    if type(key) is int and -len(names) <= key < len(names):
        return key % len(names)
    if str(key) in names:
        return names.index(str(key))
    raise InputError(
        f"there is no column {key!r}; give a name from the header or an index from 0 to "
        f"{len(names) - 1}"
    )
