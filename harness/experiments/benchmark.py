"""Speed and memory, beside the rivals.

Each contest runs its contestants in turn, several times, on the same input, and compares medians.
A rival's time counts only if its answer agrees. Times vary by machine; the targets are ratios.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import sympy

import polynomials
from harness.context import Context
from harness.errors import require_between, require_one_of
from harness.instances.frames import small_integer_matrices
from harness.regression import rivals
from harness.regression.timing import Timed, in_fresh_process, race, timed
from harness.results import Results, Skip
from harness.verify.checks import Claim, Relation
from polynomials.exact.scalars import to_fraction

READS_INPUT = False

_DIGITS = 50
_MIXED_SIZE, _MIXED_TARGET = (6, 16), 400
_PARI_TARGETS = {200: 3, 400: 5}
_SMALL_DEGREE = 50
_SCALE_SIZES = [(10, 40), (6, 1000)]
_TARGET = sympy.Symbol("T")


def _claim(name: str, statement: str, quantity: str, relation: Relation, bound: Any) -> Claim:
    return Claim(
        name=name,
        statement=statement,
        quantity=quantity,
        relation=relation,
        bound=bound,
        source="barrierlab's own target",
        evidence="numerical",
    )


SPEEDUP = _claim(
    "speedup",
    "The rival's median time over barrierlab's is at least the target T. No tolerance is allowed.",
    r"t_{\mathrm{rival}}\ /\ t_{\mathrm{barrierlab}}",
    ">=",
    _TARGET,
)
SAME_ANSWER = _claim(
    "same_answer",
    f"The rival agrees: coefficients exactly, and roots to {_DIGITS - 2} digits.",
    r"\mathrm{values\ that\ differ}",
    "<=",
    sympy.Integer(0),
)
MEMORY = _claim(
    "peak_memory",
    "A fresh process that computes the exact mixed polynomial stays small, imports included.",
    r"\mathrm{peak\ resident\ MB}",
    "<",
    sympy.Integer(1_000),
)


@dataclass
class Settings:
    suites: list[str]
    repeats: int

    def __post_init__(self) -> None:
        for suite in self.suites or [""]:
            require_one_of("experiment.suites", suite, list(_SUITES))
        require_between("experiment.repeats", self.repeats, 1, 100)


def run(settings: Settings, context: Context) -> Results:
    results = Results(shown={"timings": "Median seconds, with the fastest and slowest rounds."})
    for suite in dict.fromkeys(settings.suites):
        _SUITES[suite](settings, context, results)
    return results


def _mixed(settings: Settings, context: Context, results: Results) -> None:
    name = "mixed_n{}_m{}".format(*_MIXED_SIZE)
    matrices = small_integer_matrices(*_MIXED_SIZE, context.rng(name))
    contestants = {
        "barrierlab": timed(lambda: polynomials.mixed_characteristic(matrices).coefficients),
        "sympy": timed(partial(rivals.sympy_mixed, matrices)),
    }
    _contest(name, contestants, {"sympy": _MIXED_TARGET}, Fraction(0), settings, context, results)


def _roots(settings: Settings, context: Context, results: Results) -> None:
    for degree in (_SMALL_DEGREE, *_PARI_TARGETS):
        name = f"roots_degree{degree}"
        coefficients = [int(c) for c in polynomials.laguerre(degree, 4 * degree).coefficients]
        contestants = {"barrierlab": timed(partial(_our_roots, coefficients))}
        if rivals.has_pari():
            contestants["PARI"] = partial(rivals.pari_roots, coefficients, _DIGITS)
        else:
            reason = "gp, from Debian's pari-gp, is not installed"
            results.skips.append(Skip(name, "the comparison with PARI", reason))
        if degree == _SMALL_DEGREE:
            contestants["python-flint"] = timed(partial(rivals.flint_roots, coefficients, _DIGITS))
            contestants["mpmath"] = timed(partial(rivals.mpmath_roots, coefficients, _DIGITS))
        targets = {"PARI": _PARI_TARGETS[degree]} if degree in _PARI_TARGETS else {}
        tolerance = Fraction(1, 10 ** (_DIGITS - 2))
        _contest(name, contestants, targets, tolerance, settings, context, results)


def _scale(settings: Settings, context: Context, results: Results) -> None:
    for size in _SCALE_SIZES:
        name = "mixed_n{}_m{}".format(*size)
        matrices = small_integer_matrices(*size, context.rng(name))
        with context.stage(name, "timing"):
            seconds, megabytes = in_fresh_process(
                partial(polynomials.mixed_characteristic, matrices)
            )
        results.checks.append(MEMORY.judge(name, math.ceil(megabytes)))
        results.add_row(
            "timings", case=name, program="barrierlab", seconds=seconds, peak_MB=round(megabytes)
        )
        results.notes.append(f"{name}: {seconds:.3g} s and {megabytes:.0f} MB.")


def _our_roots(coefficients: list[int]) -> list[Any]:
    return [root.value for root in polynomials.real_roots(coefficients, digits=_DIGITS)]


def _contest(
    name: str,
    contestants: dict[str, Timed],
    targets: dict[str, int],
    tolerance: Fraction,
    settings: Settings,
    context: Context,
    results: Results,
) -> None:
    with context.stage(name, "timing") as progress:
        laps = race(contestants, settings.repeats, progress)
    ours = laps["barrierlab"]
    truths = [to_fraction(value) for value in ours.answer]
    times = [f"barrierlab {ours.median:.3g} s"]
    for program, lap in laps.items():
        ratio = lap.median / ours.median
        results.add_row(
            "timings",
            case=name,
            program=program,
            seconds=lap.median,
            fastest=min(lap.seconds),
            slowest=max(lap.seconds),
            ratio=ratio,
        )
        if lap is ours:
            continue
        times.append(f"{program} {lap.median:.3g} s ({ratio:,.1f} times as long)")
        pairs = zip(map(to_fraction, lap.answer), truths, strict=False)
        wrong = sum(abs(value - truth) > tolerance * abs(truth) for value, truth in pairs)
        instance = f"{name} against {program}"
        results.checks.append(
            SAME_ANSWER.judge(instance, wrong + abs(len(lap.answer) - len(truths)))
        )
        if program in targets:
            results.checks.append(
                SPEEDUP.judge(instance, Fraction(ratio), {_TARGET: targets[program]})
            )
    results.notes.append(f"{name}: {', '.join(times)}.")


_SUITES: dict[str, Callable[[Settings, Context, Results], None]] = {
    "mixed": _mixed,
    "roots": _roots,
    "scale": _scale,
}
