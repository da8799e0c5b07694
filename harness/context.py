"""What an experiment is given besides its own settings."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from harness.formats.source import Source
from harness.results import Results
from harness.witness import Findings, Measured, Witness
from polynomials.limits import Progress

Content = TypeVar("Content")


@dataclass
class Context:
    """What an experiment's `run` gets besides its settings: seed, input and results.

    Attributes
    ----------
    seed, precision : int
        The settings of those names.
    source : Source or None
        The user's input file, if there is one.
    results : Results
        The checks so far. An experiment that yields witnesses adds its notes, tables and plots.
    """

    seed: int
    precision: int
    source: Source | None
    track: Callable[[str], AbstractContextManager[Progress]]
    announce: Callable[[str], None]
    timings: dict[str, float] = field(default_factory=dict)
    results: Findings = field(default_factory=Findings)
    _measured: dict[tuple[str, str], Any] = field(default_factory=dict)

    def rng(self, instance: str) -> np.random.Generator:
        """A stream for one instance, so that it is the same whatever else the run includes.

        Parameters
        ----------
        instance : str
            The stream's name.

        Returns
        -------
        numpy.random.Generator
        """
        return np.random.default_rng([self.seed, *instance.encode()])

    def read(
        self,
        reader: Callable[[Source, Any], tuple[Content, str]],
        options: object,
        results: Results | None = None,
    ) -> tuple[str, Content]:
        """Read the input, and tell the user at once what was read.

        Parameters
        ----------
        reader : callable
            Such as `read_table`.
        options : TableOptions
            The reader's settings.
        results : Results, optional
            Where to note what was read; by default `self.results`.

        Returns
        -------
        name : str
            The file's name.
        content
            What the reader gives.

        Raises
        ------
        InputError
            If the file cannot be read, or could be read in several ways.
        """
        assert self.source is not None
        with self.stage(self.source.name, "reading"):
            content, description = reader(self.source, options)
        self.announce(description)
        (results or self.results).notes.append(description)
        return self.source.name, content

    @contextmanager
    def stage(self, instance: str, work: str) -> Iterator[Progress]:
        """Show progress on a piece of work, and add its seconds to the run's record.

        Parameters
        ----------
        instance, work : str
            What is worked on, and what is done to it.

        Yields
        ------
        callable
            ``progress(done, total)``.
        """
        start = time.perf_counter()
        try:
            with self.track(f"{instance}: {work}") as progress:
                yield progress
        finally:
            self.timings[work] = self.timings.get(work, 0) + time.perf_counter() - start

    def measured(self, witness: Witness[Measured]) -> Measured:
        """What the checker measured, for tables and figures.

        Parameters
        ----------
        witness : Witness
            One that the experiment has yielded.

        Returns
        -------
        object
            What its `check` returned.
        """
        return cast(Measured, self._measured[witness.kind, witness.file_name])

    def record(self, witness: Witness[Measured], findings: Findings, measured: Measured) -> None:
        """The runner's way to hand over a witness's verdicts."""
        self.results.include(findings)
        self._measured[witness.kind, witness.file_name] = measured
