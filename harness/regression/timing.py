"""Timing programs side by side, and measuring memory."""

import multiprocessing
import re
import statistics
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from harness.errors import InputError
from polynomials.limits import Progress, steps

# Gives its answer and the seconds that count, so that a separate program can leave out its start.
Timed = Callable[[], tuple[Any, float]]

# A first round that is longer than this is not noticeably slowed by cold caches.
_WARM_UP_BELOW_SECONDS = 5


@dataclass
class Laps:
    """`yardstick` has the time of a fixed piece of work, just before each round."""

    answer: Any = None
    seconds: list[float] = field(default_factory=list)
    yardstick: list[float] = field(default_factory=list)

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)


def timed(function: Callable[[], Any]) -> Timed:
    def lap() -> tuple[Any, float]:
        start = time.perf_counter()
        answer = function()
        return answer, time.perf_counter() - start

    return lap


def race(
    contestants: Mapping[str, Timed], repeats: int, progress: Progress | None
) -> dict[str, Laps]:
    """Run the contestants in turn, so that a busy spell of the machine slows them all."""
    names = list(contestants)
    laps = {name: Laps() for name in names}
    for step in steps(repeats * len(names), progress):
        name = names[step % len(names)]
        laps[name].yardstick.append(min(timed(_fixed_work)()[1] for _ in range(3)))
        laps[name].answer, seconds = contestants[name]()
        if step < len(names) and seconds < _WARM_UP_BELOW_SECONDS:
            _, seconds = contestants[name]()
        laps[name].seconds.append(seconds)
    return laps


def _fixed_work() -> None:
    """A few milliseconds each of the interpreter and of compiled code."""
    sum(value * value for value in range(50_000))
    np.sort(np.sin(np.arange(100_000)))


def in_fresh_process(function: Callable[[], Any]) -> tuple[Any, float, float]:
    """A picklable function's answer, the seconds it takes, and its process's peak memory in MB."""
    if sys.platform == "win32":  # it has neither /proc nor `resource`
        raise InputError("peak memory cannot be measured on Windows; leave out the suites on it")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function).result()


def _measure(function: Callable[[], Any]) -> tuple[Any, float, float]:
    answer, seconds = timed(function)()
    # On Linux, getrusage would include the peak of the process that started this one.
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return answer, seconds, int(peak[1]) * 1024 / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return answer, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
