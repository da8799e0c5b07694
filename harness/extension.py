"""What you need to write an experiment of your own. :doc:`/extending` has an example."""

from harness.context import Context
from harness.errors import InputError
from harness.formats.read_table import read_rows_only as read_table
from harness.formats.table import TableOptions
from harness.results import Panel, Plot, Results, Series
from harness.verify.checks import Check, Claim, Tolerance
from harness.verify.measurements import Measure
from harness.witness import Corruption, Findings, Witness

__all__ = [
    "Check",
    "Claim",
    "Context",
    "Corruption",
    "Findings",
    "InputError",
    "Measure",
    "Panel",
    "Plot",
    "Results",
    "Series",
    "TableOptions",
    "Tolerance",
    "Witness",
    "read_table",
]
