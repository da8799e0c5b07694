"""Benchmarks of the sparsifiers with one weight, all at d = 4."""

from fractions import Fraction
from functools import partial

import numpy as np

import algorithms
from algorithms.inputs.graphs import Edges
from harness.regression.contest import Bench, target_claim
from harness.regression.timing import timed
from harness.topics.sparsifiers.figures import add_sparsifier
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import bipartite, complete, unit_rows
from harness.topics.sparsifiers.witnesses import GraphSparsifier, Sparsifier, SumSparsifier
from harness.verify.checks import Tolerance
from polynomials.exact.arrays import ExactArray

_D = 4
_GUARANTEE = Guarantee("equal", d=Fraction(_D), epsilon=Fraction(0))
_VECTOR_SIZE, _VECTOR_TARGET = (60, 3_000), 3
_GRAPH_SIZES, _RAMANUJAN_KAPPA = (300, 1_000), 4.91

KAPPA = target_claim(
    "equal_kappa_target",
    "At d = 4 and one common weight, the proved kappa is at most the target T. For a graph, that "
    "is the value of a Ramanujan graph with as many edges.",
    r"\kappa",
    "<=",
    Tolerance(elsewhere=0.5),
)


def half_of_all_pairs(size: int, rng: np.random.Generator) -> Edges:
    pairs = complete(size)
    return pairs[rng.random(len(pairs)) < 0.5]


def near_in_a_square(size: int, rng: np.random.Generator) -> Edges:
    """Random points of the unit square, joined within a distance of 0.4."""
    pairs, points = complete(size), rng.random((size, 2))
    return pairs[np.linalg.norm(points[pairs.tails] - points[pairs.heads], axis=1) < 0.4]


def four_communities(size: int, rng: np.random.Generator) -> Edges:
    """A pair is an edge with probability 0.8 inside a community, and 0.05 between two."""
    pairs = complete(size)
    return pairs[rng.random(len(pairs)) < np.where(pairs.tails % 4 == pairs.heads % 4, 0.8, 0.05)]


_FAMILIES = [half_of_all_pairs, complete, bipartite, near_in_a_square, four_communities]


def equal_weights(bench: Bench) -> None:
    name = "unit_vectors_n{}_m{}".format(*_VECTOR_SIZE)
    rows = unit_rows(*_VECTOR_SIZE, bench.context.rng(name))
    with bench.context.stage(name, "sparsifying"):
        found, seconds = timed(partial(algorithms.bss, rows, d=_D, equal_weights=True))()
    of_rows = SumSparsifier(
        instance=name, guarantee=_GUARANTEE, lower=ExactArray.of(rows), weights=found.weights
    )
    _judge(bench, of_rows, seconds, _VECTOR_TARGET)

    for size in _GRAPH_SIZES:
        for family in _FAMILIES:
            name = f"{family.__name__}_{size}_equal"
            rng = bench.context.rng(name)
            graph = family(size, rng)
            search = partial(algorithms.sparsify_graph, graph, d=_D, equal_weights=True, rng=rng)
            with bench.context.stage(name, "sparsifying"):
                found, seconds = timed(search)()
            of_graph = GraphSparsifier(
                instance=name, guarantee=_GUARANTEE, graph=graph, sparsifier=found.graph
            )
            _judge(bench, of_graph, seconds, _RAMANUJAN_KAPPA)


def _judge(bench: Bench, witness: Sparsifier, seconds: float, target: float) -> None:
    verified = bench.check(witness)
    add_sparsifier(bench.results, witness, verified, seconds=round(seconds, 1))
    if verified.extremes is not None:
        bench.judge(KAPPA, witness.instance, verified.extremes.kappa.upper, target)
