"""Benchmarks of the sketched barrier method. Every kappa is the checker's."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import algorithms
from algorithms.inputs.graphs import Edges
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.source import read_source
from harness.regression.contest import MEMORY, TIMED, Bench, target_claim
from harness.regression.significance import OURS
from harness.regression.timing import in_fresh_process, timed
from harness.topics.sparsifiers import claims, instances
from harness.topics.sparsifiers.figures import add_sparsifier
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.spectrum_checks import Verified
from harness.topics.sparsifiers.witnesses import GraphSparsifier
from harness.verify.checks import Tolerance
from harness.witness import Findings

_SIZE, _RAMANUJAN_KAPPAS = 20_000, {4.0: 4.91, 2.0: 13.9}
_MESH_SIZE, _MESH_KAPPAS = 32_768, {1.1: 50.0, 1.5: 8.0}
_RACE_SIZE, _SPEEDUP, _KAPPA_RATIO = 4_000, 5, 1.15
_PROVED_SIZE, _PROVED_MEGABYTES = 200_000, 6_000
_LARGEST_SIZE, _LARGEST_MEGABYTES, _PROOF_MEGABYTES = 1_000_000, 8_000, 20_000
_NEIGHBOURS, _GROWTH, _SAMPLER_TIMES, _CORES = 30, 15, 25, 1.6

KAPPA = target_claim(
    "sketched_kappa",
    "The sketched method's kappa is at most the target T. Except on a mesh, that is the value of a "
    "Ramanujan graph with as many edges.",
    r"\kappa",
    "<=",
    Tolerance(elsewhere=0.2),
)
AGAINST_DENSE = target_claim(
    "kappa_against_dense",
    "The sketched method's kappa is at most T times the dense method's.",
    r"\kappa\ /\ \kappa_{\mathrm{dense}}",
    "<=",
    Tolerance(elsewhere=0.2),
)
AGAINST_SAMPLER = target_claim(
    "time_against_sampler",
    "Reading a file and sparsifying it takes at most T times as long as with the sampler.",
    r"t\ /\ t_{\mathrm{sampler}}",
    "<=",
    TIMED,
)
CORES = target_claim(
    "cores_busy",
    "On average, at least T cores are at work while a file is read and sparsified.",
    r"t_{\mathrm{processor}}\ /\ t",
    ">=",
    TIMED,
)


def large(bench: Bench) -> None:
    cases = [(family, _SIZE, _RAMANUJAN_KAPPAS) for family in instances.LARGE_GRAPHS]
    for family, size, targets in [*cases, (instances.delaunay_mesh, _MESH_SIZE, _MESH_KAPPAS)]:
        rng = bench.context.rng(f"{family.__name__}_{size}")
        graph = family(size, rng)
        for d, target in targets.items():
            name = f"{family.__name__}_{size}_d{d:g}"
            with bench.context.stage(name, "sparsifying") as progress:
                found = algorithms.sparsify_graph(
                    graph, d=d, method="sketched", rng=rng, progress=progress
                )
            witness = _witness(name, graph, found.graph, d)
            _hold(bench, witness, bench.check(witness), target)


def against_dense(bench: Bench) -> None:
    name = f"plane_{_RACE_SIZE}"
    graph = instances.plane(_RACE_SIZE, bench.context.rng(name))
    contestants = {
        program: timed(partial(algorithms.sparsify_graph, graph, method=method, rng=0))
        for program, method in ((OURS, "sketched"), ("the dense method", "bss"))
    }
    kappas = []
    for program, lap in bench.contest(name, contestants, {"the dense method": _SPEEDUP}).items():
        witness = _witness(f"{name} by {program}", graph, lap.answer.graph, 4)
        verified = bench.check(witness)
        add_sparsifier(bench.results, witness, verified)
        kappas += [verified.extremes.kappa] if verified.extremes else []
    if len(kappas) == 2:
        bench.judge(AGAINST_DENSE, name, kappas[0].upper / kappas[1].lower, _KAPPA_RATIO)


def largest(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        middle, tenth, whole = (
            _edge_list(bench, Path(folder), size)
            for size in (_PROVED_SIZE, _LARGEST_SIZE // 10, _LARGEST_SIZE)
        )
        _prove(bench, middle, None, _PROVED_MEGABYTES)
        sizes = {path.stem: partial(_fresh_lap, path, "sketched") for path in (tenth, whole)}
        lap = bench.growth(sizes, _GROWTH)[whole.stem]
        (sampled,) = bench.race(whole.stem, {"": partial(_fresh_lap, whole, "resistance")}).values()
        bench.add_timing(whole.stem, "the sampler", sampled)
        bench.judge(AGAINST_SAMPLER, whole.stem, lap.median / sampled.median, _SAMPLER_TIMES)
        bench.judge(CORES, whole.stem, lap.answer.cores, _CORES)
        bench.judge(MEMORY, whole.stem, lap.answer.megabytes, _LARGEST_MEGABYTES)
        _prove(bench, whole, lap.answer.sparsifier, _PROOF_MEGABYTES)


@dataclass(frozen=True)
class _Lap:
    sparsifier: Edges
    cores: float
    megabytes: float


def _edge_list(bench: Bench, folder: Path, size: int) -> Path:
    name = f"plane_{size}"
    with bench.context.stage(name, "writing the edge list"):
        graph = instances.plane(size, bench.context.rng(name), neighbours=_NEIGHBOURS)
        table = pd.DataFrame({"u": graph.tails, "v": graph.heads})
        table.to_csv(folder / f"{name}.txt", sep=" ", header=False, index=False)
    return folder / f"{name}.txt"


def _read(path: Path) -> Edges:
    return read_graph(read_source(path), GraphOptions(), for_dense_method=False)[0].edges


def _sparsify(path: Path, method: str) -> tuple[Edges, float]:
    """And the processor's seconds."""
    start = time.process_time()
    found = algorithms.sparsify_graph(_read(path), d=4, method=method, rng=0)
    return found.graph, time.process_time() - start


def _fresh_lap(path: Path, method: str) -> tuple[_Lap, float]:
    (sparsifier, busy), seconds, megabytes = in_fresh_process(partial(_sparsify, path, method))
    return _Lap(sparsifier, busy / seconds, megabytes), seconds


def _verified(path: Path, sparsifier: Edges | None) -> Verified:
    graph = _read(path)
    if sparsifier is None:
        sparsifier = algorithms.sparsify_graph(graph, d=4, method="sketched", rng=0).graph
    return _witness(path.stem, graph, sparsifier, 4).check(Findings())


def _prove(bench: Bench, path: Path, sparsifier: Edges | None, megabytes: int) -> None:
    """In a fresh process, which also makes the sparsifier if it is not given."""
    work: Callable[[], Verified] = partial(_verified, path, sparsifier)
    verified = bench.footprint(f"{path.stem}_with_proof", work, megabytes)
    bench.results.checks += verified.checks
    empty = Edges(0, *np.zeros((3, 0)))
    _hold(bench, _witness(path.stem, empty, empty, 4), verified, _RAMANUJAN_KAPPAS[4])


def _witness(name: str, graph: Edges, sparsifier: Edges, d: float) -> GraphSparsifier:
    guarantee = Guarantee.of("bss", d=d)
    return GraphSparsifier(instance=name, guarantee=guarantee, graph=graph, sparsifier=sparsifier)


def _hold(bench: Bench, witness: GraphSparsifier, verified: Verified, target: float) -> None:
    add_sparsifier(bench.results, witness, verified)
    if verified.extremes is not None:
        bench.judge(KAPPA, witness.instance, verified.extremes.kappa.upper, target)
        is_estimate = verified.extremes.evidence != "proved"
        bench.results.checks.append(claims.IS_PROVED.judge(witness.instance, int(is_estimate)))
