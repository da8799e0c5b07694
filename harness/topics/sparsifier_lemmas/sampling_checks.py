"""An exact tail probability for sampling, and exact checks of a sketch with inexact solves."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from algorithms.inputs.graphs import Edges
from harness.topics.sparsifier_lemmas import claims
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check
from harness.verify.spectral import UNBOUNDED
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse
from polynomials.exact.scalars import to_fraction


def coordinate_tail(size: int, draws: int, epsilon: Fraction) -> Fraction:
    """The chance that, in uniform draws, some coordinate's count is off its mean by over epsilon.

    The sequences of draws with every count c allowed number draws! times the coefficient of
    x^draws in the power `size` of the sum of x^c / c!.
    """
    mean = Fraction(draws, size)
    counts = range(math.floor((1 + epsilon) * mean) + 1)
    series = fmpq_poly([fmpq(int(c >= (1 - epsilon) * mean), math.factorial(c)) for c in counts])
    return 1 - to_fraction((series**size)[draws]) * math.factorial(draws) / size**draws


def accuracy_values(graph: Edges, epsilon: Fraction) -> dict[Any, Any]:
    """The symbols of Lemma 4.7's bounds."""
    return {
        bounds.n: graph.size,
        bounds.epsilon: epsilon,
        claims.LIGHTEST: graph.weights.min(),
        claims.HEAVIEST: graph.weights.max(),
    }


def check_sketch(
    name: str, graph: Edges, currents: np.ndarray, voltages: np.ndarray, epsilon: Fraction
) -> list[Check]:
    """For a connected graph. Each row of `voltages` nearly solves for that row of `currents`."""
    unit = np.eye(graph.size, dtype=int)
    incidence = ExactArray.of(unit[graph.tails] - unit[graph.heads])
    laplacian = incidence.scaled(graph.weights[:, None]).adjoint() @ incidence
    # With the first vertex grounded. Only differences of voltages are used.
    grounded = ExactArray.of(unit[:, 1:])
    solver = grounded @ inverse(laplacian[1:, 1:]) @ grounded.adjoint()
    exact, inexact = ExactArray.of(currents) @ solver, ExactArray.of(voltages)

    errors = zip(_energies(exact - inexact, laplacian), _energies(exact, laplacian), strict=True)
    worst_error = max(_relative(error, whole) for error, whole in errors)
    resistances = _between_pairs(solver)
    exact_ratios, ratios = (
        _between_pairs(each.gram()) / (len(currents) * resistances) for each in (exact, inexact)
    )
    changes = list(map(_relative, ratios, exact_ratios))
    least, largest = bounds.root(min(changes)), bounds.root(max(changes))
    drift = Interval(
        max(1 - least.upper, largest.lower - 1), max(1 - least.lower, largest.upper - 1)
    )

    values = accuracy_values(graph, epsilon)
    # The lemma says nothing of the rare projection that is inaccurate even with exact solves.
    vacuous = bool(abs(exact_ratios - 1).max() > epsilon)
    return [
        claims.SOLVER_ACCURACY.judge(name, bounds.root(worst_error), values),
        claims.SKETCH_DRIFT.judge(name, drift, values, vacuous=vacuous),
        claims.INEXACT_LOWER.judge(name, min(ratios), values, vacuous=vacuous),
        claims.INEXACT_UPPER.judge(name, max(ratios), values, vacuous=vacuous),
    ]


def _relative(top: Fraction, bottom: Fraction) -> Fraction:
    if bottom:
        return top / bottom
    return UNBOUNDED if top else Fraction(0)


def _energies(rows: ExactArray, laplacian: ExactArray) -> list[Fraction]:
    images = rows @ laplacian
    forms = (images.real * rows.real).sum(axis=1)
    return [Fraction(form, images.denominator * rows.denominator) for form in forms]


def _between_pairs(matrix: ExactArray) -> np.ndarray:
    """The quadratic form at the difference of each two coordinate vectors, as Fractions."""
    u, v = np.triu_indices(len(matrix), 1)
    forms = matrix.real[u, u] + matrix.real[v, v] - 2 * matrix.real[u, v]
    return np.array([Fraction(form, matrix.denominator) for form in forms])
