"""Speed, memory and quality, beside the rivals.

Each contest runs its contestants in turn, several times, on the same input, and compares medians.
The answers are checked as well. Times vary by machine; the targets are ratios.
"""

from dataclasses import dataclass

from harness.context import Context
from harness.errors import require_between, require_some_of
from harness.regression.contest import Bench
from harness.results import Results
from harness.topics import modules_named

READS_INPUT = False
IS_TIMED = True
_SUITES = {name: suite for topic in modules_named("suites") for name, suite in topic.SUITES.items()}


@dataclass
class Settings:
    suites: list[str]
    repeats: int

    def __post_init__(self) -> None:
        require_some_of("experiment.suites", self.suites, list(_SUITES))
        require_between("experiment.repeats", self.repeats, 1, 100)


def run(settings: Settings, context: Context) -> Results:
    caption = "Median seconds, and a rival's ratio to barrierlab with its 98% confidence interval."
    results = Results(shown={"timings": caption})
    for suite in settings.suites:
        _SUITES[suite](Bench(settings.repeats, context, results))
    return results
