"""What a run reports: data only, which the report then renders."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.verify.checks import Check, Claim
from harness.verify.measurements import Measurement
from polynomials import TooLargeError

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Series:
    """One line, or one set of points, in a `Panel`.

    Parameters
    ----------
    label : str
        For the legend, which leaves out labels that start with an underscore.
    x, y : sequence of float
    style : str
        A `bound` is drawn in dashes, a `reference` in dots, and a `faint` line behind the others.
        `points` are not joined, and `dots` are small grey ones. `edges` joins the points in pairs,
        and a panel with them has no axes.
    """

    label: str
    x: Sequence[float] | np.ndarray
    y: Sequence[float] | np.ndarray
    style: Literal["line", "markers", "points", "dots", "bound", "reference", "faint", "edges"] = (
        "line"
    )


@dataclass(frozen=True)
class Panel:
    """One pair of axes in a `Plot`.

    Parameters
    ----------
    title : str
        Plain text, so it may be a user's.
    x_label, y_label : str
        These may hold $LaTeX$.
    series : sequence of Series
    log_x, log_y, is_square : bool
        Logarithmic axes, and equal scales on both.
    y_names : sequence of str
        Plain text for the lines y = 0, 1, ..., which then run downwards.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    is_square: bool = False
    y_names: Sequence[str] = ()


@dataclass(frozen=True)
class Plot:
    """A figure for the report, described as data.

    Parameters
    ----------
    name : str
        The stem of its files.
    claim : Claim or None
        The claim that the report shows it with. With None it stands before the claims.
    caption : str
    panels : sequence of Panel
    """

    name: str
    claim: Claim | None
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Opening:
    """A user's answer, which the report opens with.

    Parameters
    ----------
    facts : dict
        A few figures, as text, by their headings.
    files : sequence of str
        The answer files, which are linked.
    plots, tables : sequence of str
        The names of the plots and the shown tables that come next, before any claim.
    """

    facts: dict[str, str]
    files: Sequence[str]
    plots: Sequence[str] = ()
    tables: Sequence[str] = ()


@dataclass(frozen=True)
class Section:
    """A part of the report about one question, which comes before the claims.

    Parameters
    ----------
    title, text : str
        The question, and what was found. The terminal shows both.
    plots : sequence of str
        The names of the plots that follow the text.
    table : str
        The name of the shown table that follows those.
    """

    title: str
    text: str
    plots: Sequence[str]
    table: str


@dataclass(frozen=True)
class Skip:
    instance: str
    work: str
    reason: str


@dataclass
class Results:
    """Everything that a run reports.

    Attributes
    ----------
    checks, notes, skips, plots : list
        Verdicts, sentences for the reader, work that was left out, and figures.
    tables : dict
        By name, lists of rows. `add_row` fills them.
    shown : dict
        The captions of the tables that the report includes.
    answers, graphs, witnesses : dict
        For an experiment that makes its own checks in place of yielding a `Witness`: CSV files as
        columns, Matrix Market files, and the records that its `recheck` gets.
    regressions : int or None
        How many things are worse than in the baseline, if there is one.
    opening : Opening or None
        What the report opens with.
    measurements : sequence of Measurement
        Figures that have no verdict. A run needs at least one check or one measurement.
    sections : sequence of Section
        Findings that have plots and tables of their own. `add_section` appends one.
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
    opening: Opening | None = None
    measurements: Sequence[Measurement] = field(default=(), kw_only=True)
    sections: Sequence[Section] = field(default=(), kw_only=True)

    @property
    def is_empty(self) -> bool:
        """Whether nothing was checked and nothing measured."""
        return not (self.checks or self.measurements)

    @property
    def passed(self) -> bool:
        holds = all(check.verdict == "holds" for check in self.checks)
        return not self.is_empty and holds and not self.regressions

    def add_row(self, table: str, **cells: object) -> None:
        """Append a row, given as a value for each column, to the table of this name."""
        self.tables.setdefault(table, []).append(cells)

    def add_section(self, title: str, text: str, plots: Sequence[Plot], table: str) -> None:
        """Append a section of the report, with these plots and the shown table of this name."""
        self.plots += plots
        section = Section(title, text, [plot.name for plot in plots], table)
        self.sections = [*self.sections, section]

    def witness(self, file: str, instance: str, **fields: Any) -> None:
        self.witnesses.setdefault(file, {"instance": instance}).update(fields)

    @contextmanager
    def unless_too_large(self, instance: str, work: str) -> Iterator[None]:
        """Carry on past work that is refused for its size, with a record of it."""
        try:
            yield
        except TooLargeError as error:
            self.skips.append(Skip(instance, work, str(error)))
