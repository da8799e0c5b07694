"""Benchmarks of the polynomial toolkit."""

import statistics
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from typing import Any

import polynomials
from harness.regression.contest import SPEEDUP, Bench, target_claim
from harness.regression.significance import OURS
from harness.regression.timing import Laps, timed
from harness.results import Skip
from harness.topics.kadison_singer import rivals
from harness.topics.kadison_singer.instances import small_integer_matrices
from harness.topics.kadison_singer.toolkit.instances import CLUSTERS, ROOT_FAMILIES
from polynomials.exact.scalars import to_fraction
from polynomials.polynomial import to_flint

_DIGITS = 50
_MIXED_SIZE, _MIXED_TARGET = (6, 16), 400
_PARI_TARGETS = {200: 3, 400: 5}
_SMALL_DEGREE = 50
_SCALE_SIZES = [(10, 40), (6, 1000)]
# Each family has a degree at which PARI takes a fraction of a second, if any does, and a lower one.
_DEGREES = {
    "wilkinson": (320, 800),
    "chebyshev": (160, 320),
    "hermite": (160, 320),
    "legendre": (160, 320),
    "mignotte": (60, 100),
    "triple_cluster": (70, 100),
    "near_real": (60, 100),
    "nested_clusters": (40, 60),
    "close_pairs": (40, 60),
    "mandelbrot": (255, 511),
    "geometric": (160, 400),
    "geometric_fractions": (80, 160),
    "unity": (800, 5_000),
    "sparse": (800, 1_600),
    "random": (500, 1_000),
}
# Below this time for both programs, a case has no target and is left out of the median.
_MEASURABLE_SECONDS = 0.05
_CLUSTER_TARGET, _MEDIAN_TARGET, _WORST_TARGET = 1, Fraction(3, 2), Fraction(1, 3)
_CONVOLUTION_DEGREE = 200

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
            bench.results.skips.append(Skip(name, "the comparison with PARI", rivals.NO_PARI))
        if degree == _SMALL_DEGREE:
            contestants["python-flint"] = timed(partial(rivals.flint_roots, coefficients, _DIGITS))
            contestants["mpmath"] = timed(partial(rivals.mpmath_roots, coefficients, _DIGITS))
        targets = {"PARI": _PARI_TARGETS[degree]} if degree in _PARI_TARGETS else {}
        laps = bench.contest(name, contestants, targets)
        _compare(bench, name, laps, Fraction(1, 10 ** (_DIGITS - 2)))


def root_families(bench: Bench) -> None:
    if not rivals.has_pari():
        bench.results.skips.append(
            Skip("root_families", "the comparison with PARI", rivals.NO_PARI)
        )
    ratios = []
    for family, degrees in _DEGREES.items():
        for degree in degrees:
            name = f"{family}_{degree}"
            polynomial = ROOT_FAMILIES[family](degree, bench.context.rng(name))
            coefficients = [int(value) for value in polynomial.coeffs()]
            contestants = {OURS: timed(partial(_our_roots, coefficients))}
            if rivals.has_pari():
                contestants["PARI"] = partial(rivals.pari_roots, coefficients, _DIGITS)
            laps = bench.contest(name, contestants, {})
            is_measurable = max(lap.median for lap in laps.values()) >= _MEASURABLE_SECONDS
            if "PARI" in laps and (is_measurable or family in CLUSTERS):
                ratio = laps["PARI"].median / laps[OURS].median
                target = _CLUSTER_TARGET if family in CLUSTERS else _WORST_TARGET
                bench.judge(SPEEDUP, f"{name} against PARI", ratio, target)
                ratios += [ratio] if is_measurable else []
            _compare(bench, name, laps, Fraction(1, 10 ** (_DIGITS - 2)))
    if ratios:
        bench.judge(SPEEDUP, "the median against PARI", statistics.median(ratios), _MEDIAN_TARGET)


def convolutions(bench: Bench) -> None:
    """Both programs start from lists of coefficients, and end with them."""
    has_rival = find_spec("finitefree") is not None
    if not has_rival:
        reason = "PyPI's finitefree is not installed"
        bench.results.skips.append(Skip("convolutions", "the comparison with finitefree", reason))
    rng = bench.context.rng("convolutions")
    shape = 2, _CONVOLUTION_DEGREE
    for kind, roots in (("integer", rng.integers(100, size=shape)), ("float", rng.random(shape))):
        p, q = (list(polynomials.Polynomial.from_roots(each).coefficients) for each in roots)
        for operation in ("additive", "multiplicative", "rectangular"):
            name = f"{operation}_{_CONVOLUTION_DEGREE}_{kind}_roots"
            contestants = {OURS: timed(partial(_our_convolution, operation, p, q))}
            if has_rival:
                contestants["finitefree"] = timed(partial(_finitefree_convolution, operation, p, q))
            _compare(bench, name, bench.contest(name, contestants, {"finitefree": 1}), Fraction(0))


def _our_convolution(operation: str, p: list[Fraction], q: list[Fraction]) -> Any:
    return getattr(polynomials, f"{operation}_convolution")(p, q).coefficients


def _finitefree_convolution(operation: str, p: list[Fraction], q: list[Fraction]) -> Any:
    """It is told that the roots are real, and is given FLINT's polynomials, its fastest input."""
    from finitefree import RealRootedPolynomial, convolutions  # type: ignore[import-not-found]

    convolve = {
        "additive": convolutions.symmetric_additive,
        "multiplicative": convolutions.multiplicative,
        "rectangular": convolutions.asymmetric_additive,
    }[operation]
    operands = [
        RealRootedPolynomial(to_flint(polynomials.Polynomial(each)), assume_real_rooted=True)
        for each in (p, q)
    ]
    return convolve(*operands, len(p) - 1).coeffs[::-1]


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


SUITES = {
    "mixed": mixed,
    "roots": roots,
    "root_families": root_families,
    "convolutions": convolutions,
    "scale": scale,
}
