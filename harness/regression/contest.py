"""Holding measured speed and memory against their targets."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import sympy

from harness.context import Context
from harness.regression.significance import OURS, ratio_interval
from harness.regression.timing import Laps, Timed, in_fresh_process, race
from harness.results import Results
from harness.verify.checks import Claim, Relation, Tolerance
from harness.witness import Findings, Measured, Witness

TARGET = sympy.Symbol("T")


# Times are compared by a test of significance, and not through the claims that are made of them.
TIMED = Tolerance(here=Tolerance.ANY)


def target_claim(
    name: str,
    statement: str,
    quantity: str,
    relation: Relation,
    tolerance: Tolerance = Claim.tolerance,
) -> Claim:
    return Claim(
        name=name,
        statement=f"{statement} No tolerance is allowed.",
        quantity=quantity,
        relation=relation,
        bound=TARGET,
        source="barrierlab's own target",
        evidence="numerical",
        tolerance=tolerance,
    )


SPEEDUP = target_claim(
    "speedup",
    "The rival's median time over barrierlab's is at least the target T.",
    r"t_{\mathrm{rival}}\ /\ t_{\mathrm{barrierlab}}",
    ">=",
    TIMED,
)
MEMORY = target_claim(
    "peak_memory",
    "A fresh process that does the work stays below the target T, imports included.",
    r"\mathrm{peak\ resident\ MB}",
    "<",
    Tolerance(here=0.5),
)
GROWTH = target_claim(
    "time_growth",
    "The work takes at most T times as long as on an input a tenth the size.",
    r"t(m)\ /\ t(m / 10)",
    "<=",
    TIMED,
)


@dataclass
class Bench:
    repeats: int
    context: Context
    results: Results

    def judge(self, claim: Claim, instance: str, measured: Any, target: Any) -> None:
        values = {TARGET: Fraction(str(target))}
        self.results.checks.append(claim.judge(instance, Fraction(measured), values))

    def check(self, witness: Witness[Measured]) -> Measured:
        """As a run does, except that a benchmark's witnesses are too large to store."""
        findings = Findings(stage=partial(self.context.stage, witness.instance))
        measured = witness.check(findings)
        self.results.checks += findings.conclude()
        self.results.skips += findings.skips
        return measured

    def add_timing(self, name: str, program: str, lap: Laps, **cells: float) -> None:
        self.results.add_row(
            "timings",
            case=name,
            program=program,
            seconds=lap.median,
            fastest=min(lap.seconds),
            slowest=max(lap.seconds),
            **cells,
            rounds=" ".join(f"{seconds:.4g}" for seconds in lap.seconds),
            yardstick=" ".join(f"{seconds:.4g}" for seconds in lap.yardstick),
        )

    def race(self, name: str, contestants: Mapping[str, Timed]) -> dict[str, Laps]:
        with self.context.stage(name, "timing") as progress:
            return race(contestants, self.repeats, progress)

    def contest(
        self, name: str, contestants: dict[str, Timed], targets: dict[str, int]
    ) -> dict[str, Laps]:
        laps = self.race(name, contestants)
        times = []
        for program, lap in laps.items():
            ratio = lap.median / laps[OURS].median
            low, high = ratio_interval(lap.seconds, laps[OURS].seconds)
            times.append(f"{program} {lap.median:.3g} s")
            if program == OURS:
                self.add_timing(name, program, lap)
                continue
            self.add_timing(name, program, lap, ratio=ratio, ratio_low=low, ratio_high=high)
            times[-1] += f" ({ratio:,.1f} times as long; {low:,.1f} to {high:,.1f})"
            if program in targets:
                self.judge(SPEEDUP, f"{name} against {program}", ratio, targets[program])
        self.results.notes.append(f"{name}: {', '.join(times)}.")
        return laps

    def growth(self, sizes: Mapping[str, Timed], target: int) -> dict[str, Laps]:
        """A small input and one ten times as large."""
        name = list(sizes)[-1]
        laps = self.race(name, sizes)
        for key, lap in laps.items():
            self.add_timing(key, OURS, lap)
        small, large = laps.values()
        low, high = ratio_interval(large.seconds, small.seconds)
        ratio = large.median / small.median
        self.judge(GROWTH, name, ratio, target)
        self.results.notes.append(
            f"{name}: {large.median:.3g} s, which is {ratio:.1f} times the time for a tenth "
            f"({low:.1f} to {high:.1f})."
        )
        return laps

    def footprint(self, name: str, function: Callable[[], Any], target_megabytes: int) -> Any:
        with self.context.stage(name, "measuring memory"):
            answer, seconds, megabytes = in_fresh_process(function)
        peak = math.ceil(megabytes)
        self.judge(MEMORY, name, peak, target_megabytes)
        self.results.add_row("timings", case=name, program=OURS, seconds=seconds, peak_MB=peak)
        self.results.notes.append(f"{name}: {seconds:.3g} s and {peak} MB.")
        return answer
