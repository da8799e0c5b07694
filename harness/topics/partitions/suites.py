"""Benchmarks of the searches for Weaver partitions and for balanced splits."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

import algorithms
from algorithms.span import whitened_frame
from algorithms.targets import Seed
from harness.regression.contest import Bench, target_claim
from harness.regression.significance import OURS
from harness.regression.timing import timed
from harness.topics.columns.instances import gaussian, integer_gaussian
from harness.topics.partitions import rivals
from harness.topics.partitions.optimum import random_norm
from harness.topics.partitions.partition_checks import split_norms
from harness.topics.partitions.witnesses import Partition
from harness.verify.checks import Check, Tolerance
from harness.witness import Findings
from polynomials.exact.arrays import ExactArray

_LARGE_SHAPE, _GROWTH_TARGET = (20_000, 100), 15
# Vectors, dimension, whether complex, parts, and the target if there is one.
_QUALITY = [(2_000, 50, False, 2, 0.35), (2_000, 35, True, 3, 0.35), (2_000, 50, True, 3, None)]
_BALANCE_SHAPE, _BALANCE_TABLES, _LARGE_TABLE = (2_000, 50), 5, (100_000, 20)
_MAHALANOBIS_TARGET, _EXCESS_TARGET = 0.24, 0.06
_DRAWS, _ROBUSTNESS = 10_000, 0.1

EXCESS = target_claim(
    "excess_ratio",
    "The proved largest norm's excess over 1/r, over the median excess of random splits.",
    r"\mathrm{excess}\ /\ \mathrm{excess\ at\ random}",
    "<=",
    Tolerance(elsewhere=0.5),
)
MAHALANOBIS = target_claim(
    "mahalanobis",
    "The Mahalanobis imbalance of the two arms' means, which at random averages the dimension.",
    r"(m / 4)\, d^T S^{-1} d",
    "<=",
    Tolerance(elsewhere=1),
)
NORM_EXCESS = target_claim(
    "norm_excess",
    "The proved largest norm of the two arms, beside a column of ones, less 1/2.",
    r"\mathrm{excess}",
    "<=",
    Tolerance(elsewhere=0.2),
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


def balance(bench: Bench) -> None:
    count, width = _BALANCE_SHAPE
    for seed in range(_BALANCE_TABLES):
        name = f"balance_n{width}_m{count}_{seed}"
        rng = bench.context.rng(name)
        rows = rng.normal(size=_BALANCE_SHAPE)
        designs: dict[str, Callable[[], np.ndarray]] = {
            OURS: partial(_balanced_labels, rows, rng),
            "random": partial(rivals.rerandomization, rows, 1, rng),
            "rerandomization": partial(rivals.rerandomization, rows, _DRAWS, rng),
            "Gram-Schmidt walk": partial(rivals.gram_schmidt_walk, rows, _ROBUSTNESS, rng),
        }
        for program, design in designs.items():
            with bench.context.stage(name, program):
                labels, seconds = timed(design)()
                imbalance, excess = rivals.mahalanobis(rows, labels), _proved_excess(rows, labels)
            cells = {"mahalanobis": imbalance, "excess": excess, "seconds": seconds}
            bench.results.add_row("designs", case=name, program=program, **cells)
            if program == OURS:
                bench.judge(MAHALANOBIS, name, imbalance, _MAHALANOBIS_TARGET)
                bench.judge(NORM_EXCESS, name, excess, _EXCESS_TARGET)
    bench.results.shown["designs"] = (
        "Two arms of Gaussian rows: the imbalance of the means, and the proved norm less 1/2. "
        f"Rerandomization keeps the best of {_DRAWS:,} draws, and the walk's robustness is "
        f"{_ROBUSTNESS}."
    )

    count, width = _LARGE_TABLE
    rng = bench.context.rng("balance")
    rows = rng.normal(size=_LARGE_TABLE)
    sizes = {
        f"balance_n{width}_m{len(table)}": timed(partial(_balanced_labels, table, 0))
        for table in (rows[: count // 10], rows)
    }
    bench.growth(sizes, _GROWTH_TARGET)
    bench.footprint(f"balance_n{width}_m{count}", partial(_balanced_labels, rows, 0), 1_000)


def _balanced_labels(rows: np.ndarray, rng: Seed) -> np.ndarray:
    return algorithms.balanced_split(rows, rng=rng).labels


def _proved_excess(rows: np.ndarray, labels: np.ndarray) -> Fraction:
    with_ones = ExactArray.of(np.column_stack([rows, np.ones(len(rows))]))
    return split_norms(with_ones, labels, 2).largest.upper - Fraction(1, 2)


SUITES = {"partitions": partitions, "balance": balance}
