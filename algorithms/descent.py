"""Descending an interlacing family to an actual outcome."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from polynomials import RandomVector
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_traces
from polynomials.limits import MAX_WORK, Progress, steps
from polynomials.mixed.outcome_tree import OutcomeTree, Tree, require_descent_dimension
from polynomials.mixed.random_vectors import Ensemble
from polynomials.roots.enclosures import by_value, largest_bracket


@dataclass(frozen=True, eq=False)
class Outcome:
    """Vector i takes the value in its row `choices[i]`. They were fixed in the order `order`."""

    choices: np.ndarray
    order: np.ndarray


def find_outcome(
    vectors: Iterable[RandomVector] | Ensemble,
    *,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Outcome:
    """Values of independent random vectors whose whitened sum has norm at most (1 + sqrt(eps))^2.

    The vectors are whitened so that E sum v v* is the identity on their span, and eps is the
    largest E |v|^2 (Camacho 2014, Theorem 4.1.1). Every comparison is exact. The cost is linear in
    the number of vectors and grows as 4^n; above `max_work`, in rough seconds, it is refused.

    >>> signs = RandomVector([[1, 1], [1, -1]])
    >>> find_outcome([signs, signs]).choices
    array([0, 1])
    """
    ensemble = Ensemble.of(vectors).on_span()
    require_descent_dimension(ensemble.dimension)
    order = largest_first(ensemble.covariances)
    return descend(OutcomeTree(ensemble.reordered(order), max_work=max_work), order, progress)


def largest_first(covariances: ExactArray) -> list[int]:
    """Large vectors go first, which leaves the small ones to correct for them."""
    traces = relative_traces(covariances, covariances.sum())
    return sorted(range(len(traces)), key=traces.__getitem__, reverse=True)


def descend(tree: Tree, order: list[int], progress: Progress | None) -> Outcome:
    """Always take the child with the least largest root, which is never above its parent's."""
    choices = np.zeros(len(order), dtype=int)
    for depth in steps(len(order), progress):
        roots = [by_value(largest_bracket(branch)) for branch in tree.branches()]
        choice = min(range(len(roots)), key=roots.__getitem__)
        tree.take(choice)
        choices[order[depth]] = choice
    return Outcome(read_only(choices), read_only(np.array(order)))


def read_only(array: np.ndarray) -> np.ndarray:
    array.setflags(write=False)
    return array
