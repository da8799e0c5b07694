"""Runs the experiments, checks their answers and writes the run folder."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness.formats.loaded import Run

__all__ = ["load"]


def load(folder: str | os.PathLike[str]) -> "Run":
    """A stored run, sweep or baseline as pandas tables: `.checks`, `.tables` and `.answers`.

    `.record` is its run.json, and `.runs` has each run of a sweep. A folder that is damaged, or of
    a newer format, raises `ValueError`.
    """
    from harness.formats.loaded import read_run  # so that harness.verify does not need pandas

    return read_run(folder)
