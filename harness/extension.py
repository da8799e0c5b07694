"""What an experiment from outside the package needs. docs/extending.md has an example."""

from harness.context import Context
from harness.errors import InputError
from harness.formats.read_table import read_rows_only as read_table
from harness.formats.table import TableOptions
from harness.results import Panel, Plot, Results, Series
from harness.verify.checks import Check, Claim

__all__ = [
    "Check",
    "Claim",
    "Context",
    "InputError",
    "Panel",
    "Plot",
    "Results",
    "Series",
    "TableOptions",
    "read_table",
]
