"""Benchmarks of resistance sampling."""

import importlib.util
import statistics
import tempfile
import time
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import algorithms
from algorithms.inputs.graphs import Edges
from algorithms.kernels import lanes
from algorithms.sampling import independent
from algorithms.voltages import sketched
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.source import read_source
from harness.regression.contest import Bench, target_claim
from harness.regression.significance import OURS
from harness.regression.timing import in_fresh_process, timed
from harness.results import Skip
from harness.topics.sparsifiers.guarantees import Guarantee
from harness.topics.sparsifiers.instances import geometric, rough_grid
from harness.topics.sparsifiers.spectrum_checks import Verified
from harness.topics.sparsifiers.witnesses import GraphSparsifier
from harness.verify.checks import Tolerance
from harness.verify.spectral import graph_extremes
from harness.witness import Findings
from polynomials.limits import MAX_WORK

_D = 10
_LARGE_SIZE, _GROWTH_TARGET = 200_000, 15
_QUALITY_SIZE, _QUALITY_SAMPLES, _QUALITY_TARGET = 1_000, 7, 0.6
_GRID_SIDE = 300
_RACE_SIZE, _RACE_DEGREE, _RACE_EPSILON, _RACE_EDGES = 20_000, 30, 0.1, 300
_SOLVER_TOLERANCE = 0.03

KAPPA_RATIO = target_claim(
    "kappa_ratio",
    "Budget mode's median kappa, over that of as many independent draws by exact resistances.",
    r"\kappa\ /\ \kappa_{\mathrm{independent}}",
    "<=",
    Tolerance(elsewhere=0.5),
)
ACCURACY = target_claim(
    "resistance_accuracy",
    "The sketch's median relative error, on edges whose resistances were solved for exactly, is "
    "at most T: the rival's, or on the grid what its projections should give.",
    r"\mathrm{median}\ |\tilde{R}_e / R_e - 1|",
    "<=",
    Tolerance(here=0.5),
)


def sampling(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = {}
        for size in (_LARGE_SIZE // 10, _LARGE_SIZE):
            name = f"sampling_geometric_{size}"
            paths[name] = Path(folder, f"{name}.txt")
            with bench.context.stage(name, "writing the edge list"):
                graph = geometric(size, bench.context.rng(name))
                columns = {"u": graph.tails, "v": graph.heads, "w": graph.weights.round(6)}
                pd.DataFrame(columns).to_csv(paths[name], sep=" ", header=False, index=False)
        sizes = {key: partial(_fresh_lap, path) for key, path in paths.items()}
        for key, lap in bench.growth(sizes, _GROWTH_TARGET).items():
            bench.results.notes.append(f"{key}: read and sparsified on {lap.answer:.2f} cores.")
        verified = bench.footprint(
            f"{name}_with_kappa", partial(_verified, name, paths[name]), 4_000
        )
        bench.results.checks += verified.checks
        if verified.extremes:
            bench.results.notes.append(
                f"{name}: kappa is {float(verified.extremes.kappa.upper):.3g}."
            )

    name = f"sampling_geometric_{_QUALITY_SIZE}"
    rng = bench.context.rng(name)
    graph = geometric(_QUALITY_SIZE, rng)
    leverages = graph.weights * algorithms.effective_resistances(graph, _ends(graph))

    def median_kappa(sample: Any) -> Fraction:
        return statistics.median(
            graph_extremes(graph, sample()).kappa.upper for _ in range(_QUALITY_SAMPLES)
        )

    with bench.context.stage(name, "comparing the samplers"):
        ours = median_kappa(
            lambda: algorithms.sparsify_graph(graph, d=_D, method="resistance", rng=rng).graph
        )
        theirs = median_kappa(
            lambda: graph.reweighted(
                graph.weights * independent(leverages, _D * (graph.size - 1), rng)
            )
        )
    bench.judge(KAPPA_RATIO, name, ours / theirs, _QUALITY_TARGET)


def resistances(bench: Bench) -> None:
    name = f"resistances_rough_grid_{_GRID_SIDE}"
    rng = bench.context.rng(name)
    grid = rough_grid(_GRID_SIDE, rng)
    with bench.context.stage(name, "solving"):
        error = _error_of(grid, rng)
    laps = bench.contest(name, {OURS: timed(partial(_sketch, grid, 100, rng))}, {})
    # A mean of k squared Gaussians has a median error of about 0.95 / sqrt(k).
    bench.judge(ACCURACY, name, error(laps[OURS].answer), 0.15)

    name = f"resistances_geometric_{_RACE_SIZE}"
    if importlib.util.find_spec("networkit") is None:
        reason = "networkit, from the benchmark extra, is not installed"
        bench.results.skips.append(Skip(name, "the comparison with NetworKit", reason))
        return
    graph = geometric(_RACE_SIZE, rng, degree=_RACE_DEGREE)
    # NetworKit's method takes no weights.
    graph = graph.reweighted(np.ones(len(graph))).induced_subgraph(graph.vertices())
    with bench.context.stage(name, "calibrating"):
        error, rival = _error_of(graph, rng), _networkit(graph)
        theirs, projections = error(rival()[0]), lanes.WIDTH
        # With a fifth to spare, so that the timed runs are at least as accurate too.
        while error(_sketch(graph, projections, rng)) > 0.8 * theirs:
            projections += lanes.WIDTH
    contestants = {OURS: timed(partial(_sketch, graph, projections, rng)), "NetworKit": rival}
    laps = bench.contest(name, contestants, {"NetworKit": 1})
    ours, theirs = (error(lap.answer) for lap in laps.values())
    bench.judge(ACCURACY, name, ours, theirs)
    bench.results.notes.append(
        f"{name}: median errors {ours:.3f}, from {projections} projections, and {theirs:.3f}."
    )


def _from_file(path: Path) -> tuple[Edges, Edges]:
    graph = read_graph(read_source(path), GraphOptions(), for_dense_method=False)[0].edges
    return graph, algorithms.sparsify_graph(graph, d=_D, method="resistance", rng=0).graph


def _busy_seconds(path: Path) -> float:
    start = time.process_time()
    _from_file(path)
    return time.process_time() - start


def _fresh_lap(path: Path) -> tuple[float, float]:
    """The mean number of cores at work, and the seconds."""
    busy, seconds, _ = in_fresh_process(partial(_busy_seconds, path))
    return busy / seconds, seconds


def _verified(name: str, path: Path) -> Verified:
    (graph, sparsifier), budget = _from_file(path), Guarantee.of("budget", d=_D)
    witness = GraphSparsifier(instance=name, guarantee=budget, graph=graph, sparsifier=sparsifier)
    return witness.check(Findings())


def _ends(graph: Edges) -> np.ndarray:
    return np.column_stack([graph.tails, graph.heads])


def _sketch(graph: Edges, projections: int, rng: np.random.Generator) -> np.ndarray:
    return sketched(
        graph, graph.tails, graph.heads, projections, _SOLVER_TOLERANCE, rng, MAX_WORK, None
    )


def _error_of(graph: Edges, rng: np.random.Generator) -> Any:
    """A function that gives the median relative error of estimates for all the edges."""
    chosen = rng.permutation(len(graph))[:_RACE_EDGES]
    exact = algorithms.effective_resistances(graph, _ends(graph)[chosen])
    return lambda estimates: float(np.median(abs(np.asarray(estimates)[chosen] / exact - 1)))


def _networkit(graph: Edges) -> Any:
    """Its ApproxSpanningEdge on all cores. Building its graph is left out of the time."""
    import networkit

    theirs = networkit.Graph(graph.size)
    ends = list(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    for tail, head in ends:
        theirs.addEdge(tail, head)
    theirs.indexEdges()
    numbers = [theirs.edgeId(tail, head) for tail, head in ends]

    def lap() -> tuple[np.ndarray, float]:
        done, seconds = timed(
            lambda: networkit.centrality.ApproxSpanningEdge(theirs, _RACE_EPSILON).run()
        )()
        return np.array(done.scores())[numbers], seconds

    return lap
