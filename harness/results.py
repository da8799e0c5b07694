"""What an experiment hands back: data only, which the report then renders."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from algorithms.inputs.graphs import Edges
from harness.verify.checks import Check, Claim
from polynomials import TooLargeError

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Series:
    """A `bound` is drawn in dashes, a `reference` in dots, and a `faint` line behind the others.

    `points` are not joined, and `dots` are small grey ones. `edges` joins the points in pairs, and
    a panel with them has no axes.
    """

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "markers", "points", "dots", "bound", "reference", "faint", "edges"] = (
        "line"
    )


@dataclass(frozen=True)
class Panel:
    """Axis labels may hold $LaTeX$. The title is plain text, so it may be a user's."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    is_square: bool = False


@dataclass(frozen=True)
class Plot:
    """A figure, shown in the report with `claim`, or if that is None after all the claims."""

    name: str
    claim: Claim | None
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Skip:
    instance: str
    work: str
    reason: str


@dataclass
class Results:
    """`answers` become CSV files at the top of the run's folder, and `graphs` Matrix Market.

    `shown` names the tables that the report includes, with their captions. `regressions` counts
    what is worse than in a baseline, and is None without one.
    """

    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skips: list[Skip] = field(default_factory=list)
    tables: dict[str, Rows] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)
    plots: list[Plot] = field(default_factory=list)
    answers: dict[str, dict[str, Any]] = field(default_factory=dict)
    graphs: dict[str, Edges] = field(default_factory=dict)
    witnesses: dict[str, dict[str, Any]] = field(default_factory=dict)
    regressions: int | None = None

    @property
    def passed(self) -> bool:
        holds = all(check.verdict == "holds" for check in self.checks)
        return bool(self.checks) and holds and not self.regressions

    def add_row(self, table: str, **cells: Any) -> None:
        self.tables.setdefault(table, []).append(cells)

    def witness(self, file: str, instance: str, **fields: Any) -> None:
        self.witnesses.setdefault(file, {"instance": instance}).update(fields)

    @contextmanager
    def unless_too_large(self, instance: str, work: str) -> Iterator[None]:
        """Carry on past work that is refused for its size, with a record of it."""
        try:
            yield
        except TooLargeError as error:
            self.skips.append(Skip(instance, work, str(error)))
