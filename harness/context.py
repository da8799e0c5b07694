"""What an experiment is given besides its own settings."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from harness.formats.source import Source
from harness.results import Results
from polynomials.limits import Progress

Content = TypeVar("Content")


@dataclass
class Context:
    seed: int
    precision: int
    source: Source | None
    track: Callable[[str], AbstractContextManager[Progress]]
    announce: Callable[[str], None]
    timings: dict[str, float] = field(default_factory=dict)

    def rng(self, instance: str) -> np.random.Generator:
        """A stream for one instance, so that it is the same whatever else the run includes."""
        return np.random.default_rng([self.seed, *instance.encode()])

    def read(
        self, reader: Callable[[Source, Any], tuple[Content, str]], options: Any, results: Results
    ) -> tuple[str, Content]:
        """The input's name and content. The user is told at once what was read."""
        assert self.source is not None
        with self.stage(self.source.name, "reading"):
            content, description = reader(self.source, options)
        self.announce(description)
        results.notes.append(description)
        return self.source.name, content

    @contextmanager
    def stage(self, instance: str, work: str) -> Iterator[Progress]:
        """Show progress on a piece of work, and add its seconds to the run's record."""
        start = time.perf_counter()
        try:
            with self.track(f"{instance}: {work}") as progress:
                yield progress
        finally:
            self.timings[work] = self.timings.get(work, 0) + time.perf_counter() - start
