"""Benchmarks of the barrier engine, all at d = 4."""

from collections.abc import Callable
from functools import partial

import numpy as np

import algorithms
from algorithms.inputs.graphs import Edges
from harness.regression.contest import Bench, target_claim
from harness.regression.significance import OURS
from harness.regression.timing import Timed, timed
from harness.topics.sparsifiers import equal_suites, large_suites, one_step, resistance_suites
from harness.topics.sparsifiers.figures import add_sparsifier
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import GRAPHS, complete, uneven_rows
from harness.topics.sparsifiers.spectrum_checks import Verified
from harness.topics.sparsifiers.witnesses import GraphSparsifier, SumSparsifier
from harness.verify import spectral_bounds
from harness.verify.checks import Tolerance
from polynomials.exact.arrays import ExactArray

_D = 4
_GUARANTEE = Guarantee.of("bss", d=_D)
_RIVAL = "one step at a time"
_SAMPLED_STEPS = 30
_GRAPH_TARGETS = {400: 25, 1000: 80}
_VECTOR_SIZE, _VECTOR_TARGET = (200, 20_000), 10
_MEMORY_SIZE = 2_000
_QUALITY_SIZES, _RAMANUJAN_KAPPA = (100, 1000), 4.91
_REFINED_TARGETS = {100: 3.0, 1000: 4.0}

KAPPA = target_claim(
    "kappa_target",
    "At d = 4, where the theorem allows 9, the proved kappa is at most the target T. Unrefined, "
    "that is the value of a Ramanujan graph with as many edges.",
    r"\kappa",
    "<=",
    Tolerance(elsewhere=0.5),
)


def speed(bench: Bench) -> None:
    for size, target in _GRAPH_TARGETS.items():
        name, graph = f"bss_complete_{size}", complete(size)
        contestants = {
            OURS: timed(partial(algorithms.sparsify_graph, graph, d=_D)),
            _RIVAL: _sampled(partial(one_step.on_graph, graph, _D), bench.context.rng(name)),
        }
        found = bench.contest(name, contestants, {_RIVAL: target})[OURS].answer
        _prove(bench, name, graph, found.graph)

    name = "bss_vectors_n{}_m{}".format(*_VECTOR_SIZE)
    rng = bench.context.rng(name)
    rows = uneven_rows(*_VECTOR_SIZE, rng)
    contestants = {
        OURS: timed(partial(algorithms.bss, rows, d=_D)),
        _RIVAL: _sampled(partial(one_step.on_vectors, rows, _D), rng),
    }
    found = bench.contest(name, contestants, {_RIVAL: _VECTOR_TARGET})[OURS].answer
    witness = SumSparsifier(
        instance=name, guarantee=_GUARANTEE, lower=ExactArray.of(rows), weights=found.weights
    )
    add_sparsifier(bench.results, witness, bench.check(witness))
    bench.results.notes.append(
        f"The times for {_RIVAL} are scaled up from {_SAMPLED_STEPS} of its steps in each round, "
        "and leave out its set-up."
    )
    bench.footprint(
        f"bss_complete_{_MEMORY_SIZE}", partial(_sparsify_and_prove, _MEMORY_SIZE), 1_500
    )


def quality(bench: Bench) -> None:
    cases = [
        (family, size, False, _RAMANUJAN_KAPPA) for family in GRAPHS for size in _QUALITY_SIZES
    ]
    cases += [("complete", size, True, target) for size, target in _REFINED_TARGETS.items()]
    for family, size, refine, target in cases:
        name = f"{family}_{size}_refined" if refine else f"{family}_{size}"
        graph = GRAPHS[family](size, bench.context.rng(name))
        with bench.context.stage(name, "sparsifying") as progress:
            found = algorithms.sparsify_graph(graph, d=_D, refine=refine, progress=progress)
        verified = _prove(bench, name, graph, found.graph)
        if verified.extremes is not None:
            bench.judge(KAPPA, name, verified.extremes.kappa.upper, target)


def _prove(bench: Bench, name: str, graph: Edges, sparsifier: Edges) -> Verified:
    witness = GraphSparsifier(
        instance=name, guarantee=_GUARANTEE, graph=graph, sparsifier=sparsifier
    )
    verified = bench.check(witness)
    add_sparsifier(bench.results, witness, verified)
    return verified


def _sampled(start: Callable[[], one_step.OneStep], rng: np.random.Generator) -> Timed:
    def lap() -> tuple[None, float]:
        rival = start()
        rival.skip_to_the_middle(rng)
        rival.run(1)
        _, seconds = timed(partial(rival.run, _SAMPLED_STEPS))()
        return None, seconds * rival.steps / _SAMPLED_STEPS

    return lap


def _sparsify_and_prove(size: int) -> None:
    graph = np.ones((size, size))
    spectral_bounds(graph, algorithms.sparsify_graph(graph, d=_D).graph)


SUITES = {
    "bss": speed,
    "quality": quality,
    "equal_weights": equal_suites.equal_weights,
    "large": large_suites.large,
    "against_dense": large_suites.against_dense,
    "largest": large_suites.largest,
    "sampling": resistance_suites.sampling,
    "resistances": resistance_suites.resistances,
}
