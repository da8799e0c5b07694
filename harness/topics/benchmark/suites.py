"""How time and memory grow with size, and a trial of the test for slowdowns."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import algorithms
import polynomials
from harness.regression.contest import MEMORY, TIMED, Bench, target_claim
from harness.regression.significance import LEAST_SLOWDOWN, OURS, least_slowdown
from harness.regression.timing import Laps, Timed, in_fresh_process, timed
from harness.results import Panel, Plot, Series
from harness.topics.kadison_singer.instances import small_integer_matrices
from harness.topics.sparsifiers.instances import complete, geometric

# What varies, its values, and the work at one of them.
Curve = tuple[str, list[int], Callable[[int, np.random.Generator], Callable[[], Any]]]

_MEMORY_TARGET = 1_000
_CURVES: dict[str, Curve] = {
    "mixed": (
        "matrices of size 8",
        [50, 200, 800],
        lambda m, rng: partial(polynomials.mixed_characteristic, small_integer_matrices(8, m, rng)),
    ),
    "roots": (
        "degree",
        [100, 200, 400],
        lambda n, _: partial(polynomials.real_roots, polynomials.laguerre(n, 4 * n)),
    ),
    "bss": (
        "vertices of a complete graph",
        [200, 400, 800],
        lambda n, _: partial(algorithms.sparsify_graph, complete(n)),
    ),
    "sampling": (
        "vertices of degree 100",
        [5_000, 10_000, 20_000],
        lambda n, rng: partial(
            algorithms.sparsify_graph, geometric(n, rng), d=10, method="resistance", rng=0
        ),
    ),
    "columns": (
        "columns of length 500",
        [2_000, 8_000, 32_000],
        lambda n, rng: partial(
            algorithms.select_columns, rng.normal(size=(500, n)), 10, 20, method="randomized", rng=0
        ),
    ),
    "weaver": (
        "vectors in dimension 50",
        [1_000, 4_000, 16_000],
        lambda m, rng: partial(algorithms.weaver_partition, rng.normal(size=(m, 50))),
    ),
}
_ALARM_SIZE = 200

_SIGNIFICANT = r"\mathrm{least\ significant\ slowdown}"
CAUGHT = target_claim(
    "slowdown_caught", "Doing the work twice is called a slowdown.", _SIGNIFICANT, ">", TIMED
)
NO_ALARM = target_claim(
    "no_false_alarm", "Timing the same work again is not.", _SIGNIFICANT, "<=", TIMED
)


def scaling(bench: Bench) -> None:
    times, memories = [], []
    tasks = {
        task: {f"scaling_{task}_{n}": make(n, bench.context.rng(task)) for n in sizes}
        for task, (_, sizes, make) in _CURVES.items()
    }
    # One race, so that a case's rounds lie far apart and no slow spell of the machine has them all.
    every = {name: timed(work) for works in tasks.values() for name, work in works.items()}
    raced = _race_on_one_thread(bench, "scaling", every)
    for task, (label, sizes, _) in _CURVES.items():
        works, laps = tasks[task], {name: raced[name] for name in tasks[task]}
        with bench.context.stage(task, "measuring memory"):
            peaks = [round(in_fresh_process(work)[2]) for work in works.values()]
        for (name, lap), peak in zip(laps.items(), peaks, strict=True):
            bench.add_timing(name, OURS, lap, peak_MB=peak)
            bench.judge(MEMORY, name, peak, _MEMORY_TARGET)
        medians = [lap.median for lap in laps.values()]
        slope = np.polyfit(np.log(sizes), np.log(medians), 1)[0]
        series = [
            Series(
                "fastest and slowest", sizes, [end(lap.seconds) for lap in laps.values()], "faint"
            )
            for end in (min, max)
        ]
        series.append(Series("median", sizes, medians, "markers"))
        times.append(Panel(f"{task}: slope {slope:.1f}", label, "seconds", series, True, True))
        memories.append(
            Panel(task, label, "peak MB", [Series("_peak", sizes, peaks, "markers")], True)
        )
    bench.results.plots += [
        Plot("time", None, "Time against size.", times),
        Plot("memory", MEMORY, "Peak memory against size, imports included.", memories),
    ]


def alarm(bench: Bench) -> None:
    """Three separate races, as a baseline and two later runs would be."""
    work = partial(algorithms.sparsify_graph, complete(_ALARM_SIZE))

    def rounds(function: Callable[[], Any]) -> list[np.ndarray]:
        lap = _race_on_one_thread(bench, "alarm", {OURS: timed(function)})[OURS]
        return [np.array(lap.seconds), np.array(lap.yardstick)]

    first, again, doubled = rounds(work), rounds(work), rounds(lambda: (work(), work()))
    bench.judge(NO_ALARM, "the same code", least_slowdown(first, again), LEAST_SLOWDOWN)
    bench.judge(CAUGHT, "twice the work", least_slowdown(first, doubled), LEAST_SLOWDOWN)


def _race_on_one_thread(bench: Bench, name: str, works: dict[str, Timed]) -> dict[str, Laps]:
    """As a run of this size has. Waking BLAS's threads can double so short a time, by chance."""
    with threadpool_limits(1):
        return bench.race(name, works)


SUITES = {"scaling": scaling, "alarm": alarm}
