"""Benchmarks of the search for Weaver partitions."""

from fractions import Fraction
from functools import partial

import numpy as np

import algorithms
from algorithms.span import whitened_frame
from harness.regression.contest import Bench, target_claim
from harness.regression.timing import timed
from harness.topics.columns.instances import gaussian, integer_gaussian
from harness.topics.partitions.optimum import random_norm
from harness.topics.partitions.witnesses import Partition
from harness.verify.checks import Check, Tolerance
from harness.witness import Findings
from polynomials.exact.arrays import ExactArray

_LARGE_SHAPE, _GROWTH_TARGET = (20_000, 100), 15
# Vectors, dimension, whether complex, parts, and the target if there is one.
_QUALITY = [(2_000, 50, False, 2, 0.35), (2_000, 35, True, 3, 0.35), (2_000, 50, True, 3, None)]

EXCESS = target_claim(
    "excess_ratio",
    "The proved largest norm's excess over 1/r, over the median excess of random splits.",
    r"\mathrm{excess}\ /\ \mathrm{excess\ at\ random}",
    "<=",
    Tolerance(elsewhere=0.5),
)


def partitions(bench: Bench) -> None:
    for count, size, is_complex, parts, target in _QUALITY:
        name = f"weaver_{'complex' if is_complex else 'real'}_n{size}_m{count}_r{parts}"
        rng = bench.context.rng(name)
        rows = integer_gaussian(count, size, rng, is_complex=is_complex)
        with bench.context.stage(name, "splitting and proving"):
            checks = _split_and_prove(name, rows, parts)
            chance = Fraction(random_norm(whitened_frame(rows), parts, rng))
        bench.results.checks += checks
        ratio = (checks[1].measured - Fraction(1, parts)) / (chance - Fraction(1, parts))
        bench.results.notes.append(f"{name}: {float(ratio):.3f} of a random split's excess.")
        if target is not None:
            bench.judge(EXCESS, name, ratio, target)

    count, size = _LARGE_SHAPE
    rows = gaussian(_LARGE_SHAPE, bench.context.rng("weaver"), is_complex=False)
    sizes = {
        f"weaver_n{size}_m{len(own)}": timed(partial(algorithms.weaver_partition, own))
        for own in (rows[: count // 10], rows)
    }
    bench.growth(sizes, _GROWTH_TARGET)
    name = f"weaver_n{size}_m{count}_with_proof"
    bench.results.checks += bench.footprint(name, partial(_split_and_prove, name, rows, 2), 1_000)


def _split_and_prove(name: str, rows: np.ndarray, parts: int) -> list[Check]:
    labels = algorithms.weaver_partition(rows, parts=parts, method="potential").labels.tolist()
    witness = Partition(
        instance=name,
        terms=ExactArray.of(rows),
        parts=parts,
        equal_sizes=False,
        method="potential",
        labels=labels,
    )
    findings = Findings()
    witness.check(findings)
    return findings.checks[:2]


SUITES = {"partitions": partitions}
