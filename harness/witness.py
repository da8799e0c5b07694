"""A witness is an instance with its answer. Every check is made from one, and from nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from harness.formats.answers import Answer, AnswerFiles
from harness.results import Results
from harness.verify import statistics
from harness.verify.checks import Check
from harness.verify.measurements import Measurement
from harness.verify.statistics import StatisticalTest
from polynomials.limits import Progress

Measured = TypeVar("Measured")


@dataclass
class Findings(Results):
    """The lists to which `Witness.check` adds its checks and measurements.

    Attributes
    ----------
    checks : list of Check
        The verdicts.
    measurements : list of Measurement
        Figures that have no verdict, at most one for each measure and instance.
    tests : list of StatisticalTest
        Statistical checks. They share the run's error rate, so they are judged at its end.
    stage : callable
        ``with findings.stage("work") as progress:`` shows progress on a piece of work.
    """

    measurements: list[Measurement] = field(default_factory=list, kw_only=True)
    tests: list[StatisticalTest] = field(default_factory=list)
    stage: Callable[[str], AbstractContextManager[Progress | None]] = lambda work: nullcontext()

    def include(self, other: "Findings") -> None:
        self.checks += other.checks
        self.measurements += other.measurements
        self.tests += other.tests
        self.skips += other.skips

    def conclude(self) -> list[Check]:
        """Judge the statistical tests, and give all the checks."""
        if self.tests:
            self.checks += statistics.judge_together(self.tests)
            self.notes.append(statistics.NOTE)
            self.tests = []
        return self.checks


@dataclass(frozen=True, kw_only=True)
class Corruption:
    """A deliberate error in a witness, which its checker must reject.

    ``experiment=controls`` tries it.

    Parameters
    ----------
    description : str
        What the change does, in words.
    change : callable
        From the honest witness to the corrupted one.
    violates : str
        The name of the claim that must then be violated.
    experiment, instance : str
        Where the honest witness comes from: that experiment, at its quick preset if it has one.
        Where several witnesses share an instance, give the `file_name` of the one that is meant.
    make_input : callable, optional
        From a random generator to an array, if the experiment needs an input to give this witness.
    """

    description: str
    change: Callable[[Any], "Witness[Any]"]
    violates: str
    experiment: str
    instance: str
    make_input: Callable[[np.random.Generator], np.ndarray] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Witness(ABC, Generic[Measured]):
    """An instance with its answer, as stored and checked. Subclass it for each kind of answer.

    A subclass is a dataclass like this one.

    Its fields are stored, and read back by their type annotations: numbers, text, Fractions,
    polynomials, arrays, graphs, and lists, dicts and dataclasses of those.

    Attributes
    ----------
    kind : str
        The class's name in stored files.
    corruptions : sequence of Corruption
        The class's controls.
    answer_fields : tuple of str
        For a user's input, the fields that are stored only in the answer files.
    instance : str
        The instance's name in checks.
    is_input : bool
        Whether the instance is a user's, so that the answer goes in files of its own.
    refutes : str, optional
        In a control, the claim that the witness was corrupted to violate.
    """

    kind: ClassVar[str]
    corruptions: ClassVar[Sequence[Corruption]] = ()
    answer_fields: ClassVar[tuple[str, ...]] = ()

    instance: str
    is_input: bool = False
    refutes: str | None = None

    @abstractmethod
    def check(self, findings: Findings) -> Measured:
        """Add verdicts and measurements to `findings`, and return what the figures need to know."""

    @property
    def file_name(self) -> str:
        """Its name in witnesses/. Each of a run's witnesses needs one of its own."""
        return self.instance

    def answer_files(self) -> Mapping[str, Answer]:
        """What a user receives, by file name: a table as columns, or a graph."""
        return {}

    def with_answers(self, files: AnswerFiles) -> Self:
        """The same witness with its `answer_fields` read from those files."""
        return self
