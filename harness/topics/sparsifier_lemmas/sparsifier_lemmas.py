"""The lemmas behind the sparsifiers.

The barrier method rests on formulas for an updated inverse, on two lemmas that say how much of a
term each barrier allows, and on an average which shows that some term suits both. Each is checked
here in exact arithmetic, at every step of small runs. Sampling by resistance rests on a tail bound,
a random projection, and a lemma on inexact solves, which are checked too.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from algorithms.inputs.graphs import Edges
from algorithms.resistances import guaranteed
from algorithms.sampling import independent
from harness.context import Context
from harness.errors import require_between
from harness.topics.sparsifier_lemmas import claims, figures, instances
from harness.topics.sparsifier_lemmas.barrier_runs import barrier_runs
from harness.topics.sparsifier_lemmas.sampling_checks import accuracy_values
from harness.topics.sparsifier_lemmas.witnesses import (
    Bases,
    InexactSketch,
    Projections,
    Sampling,
    Update,
)
from harness.verify import bounds
from harness.witness import Witness
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns

READS_INPUT = False
_EPSILON = Fraction(1, 2)
# Each number of draws is the least at which Theorem 3.8's bound is down to one of these.
_EXACT_BOUNDS, _SIMULATED_BOUND = (0.9, 0.1, 0.01, 0.001), 0.1
_PROJECTED_DIMENSION = 60
# The solver stops by its preconditioner's norm, which only approximates the energy norm.
_SOLVER_SAFETY = 10


@dataclass
class Settings:
    dimensions: list[int]
    size: int
    trials: int

    def __post_init__(self) -> None:
        require_between("experiment.dimensions", self.dimensions, 2, 12)
        require_between("experiment.size", self.size, 5, 100)
        require_between("experiment.trials", self.trials, 1, 100_000)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    sizes = sorted(settings.dimensions)
    for size in sizes:
        yield from _linear_algebra(size, context.rng(f"algebra_n{size}"))
    yield from _exact_tails(sizes, context)
    for size in sizes:
        yield from _simulated_tails(size, settings.trials, context.rng(f"tails_n{size}"))
    yield _projections(settings.size, settings.trials, context.rng("projections"))
    yield from _barrier_steps(sizes, context)
    yield from _sketches(settings.size, context.rng("sketch"))


def _barrier_steps(sizes: list[int], context: Context) -> Iterator[Witness[Any]]:
    drawn, panels = (f"tight_n{sizes[-1]}", f"simple_n{sizes[-1]}"), []
    for size in sizes:
        for witness in barrier_runs(size, context.rng(f"steps_n{size}")):
            yield witness
            if witness.instance in drawn:
                panels.append(figures.averaging_panel(witness, context.measured(witness)))
    context.results.plots.append(figures.averaging(panels))


def _linear_algebra(size: int, rng: np.random.Generator) -> Iterator[Update | Bases]:
    for rank in (1, 2):
        matrix, left, right = instances.update(size, rank, rng)
        name, updated = f"update_rank{rank}_n{size}", matrix + left @ right
        yield Update(instance=name, matrix=matrix, left=left, right=right, updated=updated)
    # Of rank 2n, and larger than that both ways.
    shapes = (3 * size, 2 * size), (2 * size, 4 * size)
    matrix = np.matmul(*(instances.whole_numbers(shape, rng) for shape in shapes))
    values, vectors = np.linalg.eigh(matrix @ matrix.T)
    yield Bases(
        instance=f"bases_n{size}",
        matrix=matrix,
        columns=np.array(spanning_columns(ExactArray.of(matrix))),
        values=values[::-1],
        vectors=vectors[:, ::-1],
    )


def _draws(size: int, ceiling: float, bound: float) -> int:
    return math.ceil(4 * ceiling * math.log(size / bound) / _EPSILON**2)


def _exact_tails(sizes: list[int], context: Context) -> Iterator[Sampling]:
    results = context.results
    for size in sizes:
        for draws in (_draws(size, size, bound) for bound in _EXACT_BOUNDS):
            name = f"coordinates_n{size}_q{draws}"
            witness = Sampling(
                instance=name, size=size, draws=draws, ceiling=size, epsilon=_EPSILON
            )
            yield witness
            results.add_row(
                "exact_tails",
                n=size,
                draws=draws,
                epsilon=float(_EPSILON),
                probability=float(context.measured(witness) or 0),
                bound=bounds.approximately(claims.EXACT_TAIL.bound, witness.values),
            )
    results.plots.append(figures.tails(results.tables["exact_tails"]))


def _simulated_tails(size: int, trials: int, rng: np.random.Generator) -> Iterator[Sampling]:
    vectors, matrices = (
        instances.decomposition(size, 20 * size, rank, rng).to_float() for rank in (1, 3)
    )
    for name, factors, is_uniform in (
        ("by_leverage", vectors, False),
        ("uniform", vectors, True),
        ("rank_three", matrices, False),
    ):
        terms = factors.swapaxes(1, 2) @ factors
        shares = np.ones(len(terms)) if is_uniform else terms.trace(axis1=1, axis2=2)
        ceiling = float((np.linalg.eigvalsh(terms)[:, -1] * shares.sum() / shares).max())
        draws = _draws(size, ceiling, _SIMULATED_BOUND)
        weights = np.array([independent(shares, draws, rng) for _ in range(trials)])
        errors = abs(np.linalg.eigvalsh(np.tensordot(weights, terms, 1)) - 1).max(axis=1)
        yield Sampling(
            instance=f"{name}_n{size}",
            size=size,
            draws=draws,
            ceiling=ceiling,
            epsilon=_EPSILON,
            errors=errors,
        )


def _random_signs(points: int, columns: int, rng: np.random.Generator) -> np.ndarray:
    """With enough rows to keep the distances between this many points."""
    rows, _ = guaranteed(points, float(_EPSILON))
    return rng.choice([-1, 1], (rows, columns))


def _projections(size: int, trials: int, rng: np.random.Generator) -> Projections:
    points = rng.normal(size=(size, _PROJECTED_DIMENSION))
    distances, errors = pdist(points, "sqeuclidean"), []
    for _ in range(trials):
        signs = _random_signs(size, _PROJECTED_DIMENSION, rng)
        projected = pdist(points @ signs.T, "sqeuclidean") / len(signs)
        errors.append(abs(projected / distances - 1).max())
    return Projections(instance="projections", size=size, epsilon=_EPSILON, errors=np.array(errors))


def _sketches(size: int, rng: np.random.Generator) -> Iterator[InexactSketch]:
    graph, unit = instances.chorded_cycle(size, rng), np.eye(size)
    # Its Gram matrix is the Laplacian.
    incidence = (unit[graph.tails] - unit[graph.heads]) * np.sqrt(graph.weights)[:, None]
    currents = _random_signs(size, len(graph), rng) @ incidence
    accuracy = bounds.approximately(claims.SOLVER_ACCURACY.bound, accuracy_values(graph, _EPSILON))
    common: dict[str, Any] = {"graph": graph, "epsilon": _EPSILON, "currents": currents}
    voltages = _with_worst_errors(incidence.T @ incidence, currents, 0.999 * accuracy)
    yield InexactSketch(instance="sketch_worst_errors", voltages=voltages, **common)
    voltages = _by_the_solver(graph, currents, accuracy / _SOLVER_SAFETY)
    yield InexactSketch(instance="sketch_by_solver", voltages=voltages, **common)


def _with_worst_errors(laplacian: np.ndarray, currents: np.ndarray, accuracy: float) -> np.ndarray:
    """Errors of this relative size, all aimed to stretch the distance between vertices 0 and 1.

    Of all voltages of one energy, those of a current between the two differ most there.
    """
    inverse = np.linalg.pinv(laplacian, 1e-10, hermitian=True)
    voltages, flow = currents @ inverse, inverse[0] - inverse[1]
    energies = (voltages * currents).sum(axis=1)
    sizes = accuracy * np.sqrt(energies / (flow[0] - flow[1]))
    return np.asarray(voltages + np.outer(np.copysign(sizes, currents @ flow), flow))


def _by_the_solver(graph: Edges, currents: np.ndarray, tolerance: float) -> np.ndarray:
    from algorithms.laplacian_solver import LaplacianSolver  # here, since it imports numba

    solver = LaplacianSolver(graph)
    return np.array([solver.solve(row, tolerance) for row in currents])
