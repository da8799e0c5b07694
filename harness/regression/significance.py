"""Telling a slowdown from noise.

Times are compared as logarithms, by Welch's test. A whole machine can be slower on another day, so
a slowdown must show both in seconds and against a yardstick that was timed beside each round.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

OURS = "barrierlab"
CONFIDENCE = 0.99
# Runs differ by this much for reasons that no round within one of them shows.
LEAST_SLOWDOWN = 1.25
_LEAST_SPREAD = 0.01


def ratio_interval(top: Sequence[float], bottom: Sequence[float]) -> tuple[float, float]:
    """Limits on the ratio of geometric means, each one-sided at `CONFIDENCE`."""
    if min(len(top), len(bottom)) < 2:
        return 0, math.inf
    logs = [np.log(np.maximum(each, 1e-9)) for each in (top, bottom)]
    variances = np.array([max(each.var(ddof=1), _LEAST_SPREAD**2) / len(each) for each in logs])
    freedom = variances.sum() ** 2 / (variances**2 / [len(each) - 1 for each in logs]).sum()
    centre = logs[0].mean() - logs[1].mean()
    radius = stdtrit(freedom, CONFIDENCE) * math.sqrt(variances.sum())
    return math.exp(centre - radius), math.exp(min(centre + radius, 700))


def least_slowdown(before: Sequence[np.ndarray], now: Sequence[np.ndarray]) -> float:
    """The factor that is significant. A side is its seconds, then its yardsticks if known."""
    least = ratio_interval(list(now[0]), list(before[0]))[0]
    if len(before) == len(now) == 2:
        paced = (list(seconds / np.median(yardstick)) for seconds, yardstick in (now, before))
        least = min(least, ratio_interval(*paced)[0])
    return least


def compare_timings(
    before: pd.DataFrame, now: pd.DataFrame
) -> Iterator[tuple[str, str, bool, float, float]]:
    """For each case that changed: its name, how, whether it is slower, and the two medians."""
    olds, news = _rounds(before), _rounds(now)
    for case in [case for case in olds if case in news]:
        old, new = olds[case], news[case]
        medians = float(np.median(old[0])), float(np.median(new[0]))
        if (factor := least_slowdown(old, new)) > LEAST_SLOWDOWN:
            yield case, f"at least {factor:.2f} times slower", True, *medians
        elif (factor := least_slowdown(new, old)) > LEAST_SLOWDOWN:
            yield case, f"at least {factor:.2f} times faster", False, *medians
        elif medians[1] > LEAST_SLOWDOWN * medians[0]:
            yield case, "slower, but not significantly", False, *medians


def _rounds(timings: pd.DataFrame) -> dict[str, list[np.ndarray]]:
    def series(row: dict[str, Any]) -> list[list[str]]:
        if "rounds" in row:
            return [row["rounds"].split(), row["yardstick"].split()]
        # A table without the rounds still has three of them.
        return [[row.get(key, "") for key in ("fastest", "seconds", "slowest")]]

    own = (
        row for row in timings.to_dict("records") if row["program"] == OURS and row.get("fastest")
    )
    return {row["case"]: [np.array(each, dtype=float) for each in series(row)] for row in own}
