"""Witnesses with a polynomial."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from harness.verify import laguerre
from harness.verify.checks import Check
from harness.verify.descent import check_descent, root_ceiling
from harness.verify.enumeration import EXPECTED_IS_MIXED, check_expected
from harness.verify.mixed import ROOT_BOUND, check_real_rooted, check_roots, largest_trace
from harness.verify.partition import check_partition
from harness.verify.stored.record import Checker, Record, Witness
from harness.verify.walk import WALK_ERROR, check_walk
from polynomials import Polynomial, Root, barrier_walk, real_roots
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns
from polynomials.mixed.outcome_tree import OutcomeTree, Tree
from polynomials.mixed.random_vectors import Ensemble
from polynomials.mixed.split_tree import SplitTree


def _matrices(witness: Witness, record: Record) -> Iterator[Check]:
    yield from _bound(witness, record, witness["matrices"], len(witness["polynomial"]) - 1)


def _random_vectors(witness: Witness, record: Record) -> Iterator[Check]:
    chances = tuple(tuple(map(Fraction, each)) for each in witness["probabilities"])
    ensemble = Ensemble(witness["values"], chances)

    def grow(order: list[int]) -> Tree:
        return OutcomeTree(ensemble.reordered(order), max_work=math.inf)

    yield from _ensemble(witness, record, ensemble, witness.get("choices", []), grow)


def _split(witness: Witness, record: Record) -> Iterator[Check]:
    table, labels = witness["rows"], witness["labels"]
    if witness["order"] is not None:
        rows = table[:, spanning_columns(table)]
        ensemble = Ensemble.of_partitions(rows, 2)
        yield from _ensemble(
            witness, record, ensemble, labels, lambda order: SplitTree(rows[order])
        )
    yield from check_partition(witness["instance"], table, labels)[0]


def _laguerre(witness: Witness, record: Record) -> Iterator[Check]:
    name, n, k, c = witness["instance"], witness["n"], witness["k"], Fraction(witness["c"])
    polynomial, precision = Polynomial(witness["polynomial"]), record.precision

    def roots_of(own: Witness) -> list[Root]:
        return real_roots(own["polynomial"], digits=precision)

    yield (identity := laguerre.check_laguerre(name, polynomial, n, k, c))
    if identity.verdict != "holds":
        return
    if record.includes(name, ROOT_BOUND):
        yield from check_roots(name, polynomial, n * c, ceiling=n, precision=precision)[0]
        return
    roots, d = roots_of(witness), Fraction(k, n)
    lower = [w for w in record.of_kind("laguerre") if w["k"] == d * w["n"] and w["n"] < n]
    before = laguerre.extreme_ratio(roots_of(max(lower, key=lambda w: w["n"]))) if lower else None
    yield check_real_rooted(name, polynomial, roots)
    yield from laguerre.check_ratio(
        name, laguerre.extreme_ratio(roots), before, d, precision=precision
    )


def _ensemble(
    witness: Witness,
    record: Record,
    ensemble: Ensemble,
    choices: list[int],
    grow: Callable[[list[int]], Tree],
) -> Iterator[Check]:
    name, mixed = witness["instance"], Polynomial(witness["polynomial"])
    if record.includes(name, EXPECTED_IS_MIXED):
        yield check_expected(name, ensemble, mixed)
    yield from _bound(witness, record, ensemble.covariances, root_ceiling(ensemble, mixed))
    if witness.get("order") is not None:
        yield from check_descent(
            name, ensemble, mixed, witness["order"], choices, grow=grow, precision=record.precision
        )[0]


def _bound(
    witness: Witness, record: Record, stack: ExactArray, ceiling: Fraction | int
) -> Iterator[Check]:
    """The walk is no answer: the instance determines it, so it is taken again."""
    name, mixed, precision = (
        witness["instance"],
        Polynomial(witness["polynomial"]),
        record.precision,
    )
    yield from check_roots(name, mixed, largest_trace(stack), ceiling=ceiling, precision=precision)[
        0
    ]
    if record.includes(name, WALK_ERROR):
        walk = barrier_walk(stack, digits=precision, max_work=math.inf)
        yield from check_walk(name, stack, mixed, walk, precision=precision)


KINDS: dict[str, Checker] = {
    "matrices": _matrices,
    "random_vectors": _random_vectors,
    "split": _split,
    "laguerre": _laguerre,
}
