"""The command line, which runs and checks the experiments. `load` opens what a run wrote."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness.formats.loaded import Run

__all__ = ["load"]


def load(folder: str | os.PathLike[str]) -> "Run":
    """Open a stored run, sweep or baseline as pandas tables.

    Parameters
    ----------
    folder : str or path
        A folder with a run.json, written by this release or an earlier one.

    Returns
    -------
    Run
        `.checks` and `.measurements` are DataFrames, and `.tables` and `.answers` have more of
        them by name. `.record` is run.json, and `.runs` has each run of a sweep.

    Raises
    ------
    ValueError
        If the folder is damaged, unfinished, or of a newer format.

    Examples
    --------
    >>> load("results/reference").checks.verdict.unique().tolist()  # doctest: +SKIP
    ['holds']
    """
    from harness.formats.loaded import read_run  # so that harness.verify does not need pandas

    return read_run(folder)
