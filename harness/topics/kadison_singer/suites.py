"""Benchmarks of the polynomial toolkit."""

from fractions import Fraction
from functools import partial
from typing import Any

import polynomials
from harness.regression.contest import Bench, target_claim
from harness.regression.significance import OURS
from harness.regression.timing import Laps, timed
from harness.results import Skip
from harness.topics.kadison_singer import rivals
from harness.topics.kadison_singer.instances import small_integer_matrices
from polynomials.exact.scalars import to_fraction

_DIGITS = 50
_MIXED_SIZE, _MIXED_TARGET = (6, 16), 400
_PARI_TARGETS = {200: 3, 400: 5}
_SMALL_DEGREE = 50
_SCALE_SIZES = [(10, 40), (6, 1000)]

SAME_ANSWER = target_claim(
    "same_answer",
    f"The rival agrees: coefficients exactly, and roots to {_DIGITS - 2} digits.",
    r"\mathrm{values\ that\ differ}",
    "<=",
)


def mixed(bench: Bench) -> None:
    name = "mixed_n{}_m{}".format(*_MIXED_SIZE)
    matrices = small_integer_matrices(*_MIXED_SIZE, bench.context.rng(name))
    contestants = {
        OURS: timed(lambda: polynomials.mixed_characteristic(matrices).coefficients),
        "sympy": timed(partial(rivals.sympy_mixed, matrices)),
    }
    _compare(bench, name, bench.contest(name, contestants, {"sympy": _MIXED_TARGET}), Fraction(0))


def roots(bench: Bench) -> None:
    for degree in (_SMALL_DEGREE, *_PARI_TARGETS):
        name = f"roots_degree{degree}"
        coefficients = [int(c) for c in polynomials.laguerre(degree, 4 * degree).coefficients]
        contestants = {OURS: timed(partial(_our_roots, coefficients))}
        if rivals.has_pari():
            contestants["PARI"] = partial(rivals.pari_roots, coefficients, _DIGITS)
        else:
            reason = "gp, from Debian's pari-gp, is not installed"
            bench.results.skips.append(Skip(name, "the comparison with PARI", reason))
        if degree == _SMALL_DEGREE:
            contestants["python-flint"] = timed(partial(rivals.flint_roots, coefficients, _DIGITS))
            contestants["mpmath"] = timed(partial(rivals.mpmath_roots, coefficients, _DIGITS))
        targets = {"PARI": _PARI_TARGETS[degree]} if degree in _PARI_TARGETS else {}
        laps = bench.contest(name, contestants, targets)
        _compare(bench, name, laps, Fraction(1, 10 ** (_DIGITS - 2)))


def scale(bench: Bench) -> None:
    for size in _SCALE_SIZES:
        name = "mixed_n{}_m{}".format(*size)
        matrices = small_integer_matrices(*size, bench.context.rng(name))
        bench.footprint(name, partial(polynomials.mixed_characteristic, matrices), 1_000)


def _our_roots(coefficients: list[int]) -> list[Any]:
    return [root.value for root in polynomials.real_roots(coefficients, digits=_DIGITS)]


def _compare(bench: Bench, name: str, laps: dict[str, Laps], tolerance: Fraction) -> None:
    truths = [to_fraction(value) for value in laps.pop(OURS).answer]
    for program, lap in laps.items():
        pairs = zip(map(to_fraction, lap.answer), truths, strict=False)
        wrong = sum(abs(value - truth) > tolerance * abs(truth) for value, truth in pairs)
        bench.judge(
            SAME_ANSWER, f"{name} against {program}", wrong + abs(len(lap.answer) - len(truths)), 0
        )


SUITES = {"mixed": mixed, "roots": roots, "scale": scale}
