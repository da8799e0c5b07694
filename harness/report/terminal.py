"""What the user sees while a run goes on, and when it ends."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars
from rich.table import Table
from rich.text import Text

from harness.console import discard_further_output
from harness.formats.stored_run import CHECKS, MEASUREMENTS
from harness.report import tables
from harness.results import Results, Rows
from polynomials.limits import Progress

_COLOURS = {"holds": "green", "violated": "bold red", "undecided": "bold yellow"}
_SECONDS_BETWEEN_LOG_LINES = 3
_DIFFERENCES_SHOWN = 30
# These have single words. The other columns make room by breaking at spaces.
_NEVER_WRAPPED = {"claim", "measure", "checks", "instances", "evidence"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Let the run go on to write its folder, where rich would exit with 1."""
        discard_further_output(self.file)


class Terminal:
    def __init__(self, *, quiet: bool = False) -> None:
        self._out, self._err = (
            _Console(stderr=stderr, quiet=quiet, markup=False, emoji=False, highlight=False)
            for stderr in (False, True)
        )
        self._logged = time.monotonic()
        self._said: set[str] = set()

    def say(self, message: str, style: str = "") -> None:
        self._said.add(message)
        _print(self._out, message, style)

    def complain(self, message: str) -> None:
        _print(self._err, message, "red")

    @contextmanager
    def track(self, work: str) -> Iterator[Progress]:
        """A bar on a terminal; in a log, a plain line every few seconds."""
        if not self._err.is_terminal:
            self._log(work)
            yield lambda done, total: self._log(f"{work} ({done:,} of {total:,})")
            return
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        with Bars(*columns, console=self._err, transient=True, redirect_stdout=False) as bars:
            task = bars.add_task(tables.printable(work), total=None)
            yield lambda done, total: bars.update(task, completed=done, total=total)

    def summarise(self, results: Results, folder: Path | None) -> None:
        if results.checks:
            self._out.print(_claims(results))
        if results.measurements:
            self._out.print(_measures(results))
        for check in [check for check in results.checks if check.verdict != "holds"][:10]:
            where = f"{check.experiment} " * bool(check.experiment)
            self.say(f"{check.verdict}: {where}{check.claim.name} on {check.instance}", "red")
        for line in tables.skip_lines(results.skips):
            self.say(line, "yellow")
        for note in results.notes:
            if note not in self._said:
                self.say(note)
        for section in results.sections:
            self.say(section.title, "bold")
            self.say(section.text)
            self.say("")
        if powers := [c.power for c in results.checks if c.power is not None and not c.vacuous]:
            self.say(f"The least power of a statistical check is {min(powers):.0%}.")
        if rows := results.tables.get("baseline"):
            self._out.print(_differences(rows[:_DIFFERENCES_SHOWN]))
            if len(rows) > _DIFFERENCES_SHOWN:
                self.say(f"{len(rows) - _DIFFERENCES_SHOWN:,} more are in tables/baseline.csv.")
        if_passed = "bold green" if results.checks else "bold"
        self.say(tables.headline(results), if_passed if results.passed else "bold red")
        if folder is not None:
            own_tables = [CHECKS, MEASUREMENTS] if results.measurements else [CHECKS]
            for path in sorted(folder.glob("*.csv")):
                if path.name not in own_tables:
                    self.say(f"Answer: {path}")
            self.say(f"Report: {folder / 'report.html'}")

    def _log(self, message: str) -> None:
        if time.monotonic() - self._logged >= _SECONDS_BETWEEN_LOG_LINES:
            self._logged = time.monotonic()
            _print(self._err, f"... {message}", "")


def _table(headings: Iterable[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
    for heading in headings:
        table.add_column(heading, overflow="fold", no_wrap=heading in _NEVER_WRAPPED)
    return table


def _claims(results: Results) -> Table:
    table, experiment = _table(["claim", "checks", "tightest", "verdict", "evidence"]), ""
    for each in tables.summarise(results.checks):
        if each.experiment != experiment:
            experiment = each.experiment
            table.add_row(Text(tables.printable(experiment), "bold"))
        worst = each.worst
        measured, bound = (tables.as_text(x, 5) for x in (worst.measured, worst.bound))
        table.add_row(
            "  " * bool(experiment) + tables.printable(each.claim.name),
            str(len(each.checks)),
            "exact" if each.is_exact else f"{measured} {each.claim.relation} {bound}",
            Text(worst.verdict + ", vacuous" * worst.vacuous, _COLOURS[worst.verdict]),
            each.claim.evidence,
        )
    return table


def _measures(results: Results) -> Table:
    table, experiment = _table(["measure", "instances", "least", "greatest", "evidence"]), ""
    for each in tables.summarise_measurements(results.measurements):
        if each.experiment != experiment:
            experiment = each.experiment
            table.add_row(Text(tables.printable(experiment), "bold"))
        table.add_row(
            "  " * bool(experiment) + tables.printable(each.measure.name),
            str(len(each.measurements)),
            tables.as_text(each.least, 5),
            tables.as_text(each.greatest, 5),
            each.measure.evidence,
        )
    return table


def _differences(rows: Rows) -> Table:
    table = _table(["change", "of", "baseline", "now"])
    for row in rows:
        subject = "\n".join(filter(None, (row["instance"] or row["experiment"], row["claim"])))
        cells = row["change"], subject, row["baseline"], row["now"]
        table.add_row(*(tables.as_text(cell, 5) for cell in cells), style="red" * row["regression"])
    return table


def _print(console: Console, message: str, style: str) -> None:
    # A terminal in a legacy code page cannot show every name.
    text = tables.printable(message).encode(console.encoding, "backslashreplace")
    console.print(text.decode(console.encoding), style=style, soft_wrap=True)
