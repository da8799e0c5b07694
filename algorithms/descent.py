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
    """The answer of `find_outcome`: a value for each random vector.

    Attributes
    ----------
    choices : ndarray of int
        Random vector i takes the value in its row ``choices[i]``.
    order : ndarray of int
        The vectors' indices, in the order in which they were fixed.
    """

    choices: np.ndarray
    order: np.ndarray


def find_outcome(
    vectors: Iterable[RandomVector] | Ensemble,
    *,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Outcome:
    """Choose a value for each of some random vectors, as the Kadison-Singer proof does.

    The vectors v are independent, and the chosen values' sum of v v* has a small norm.

    Parameters
    ----------
    vectors : sequence of RandomVector
        They are whitened so that E sum v v* is the identity on their exact span, and eps is then
        the largest E |v|^2.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    Outcome
        Values whose whitened sum has norm at most (1 + sqrt(eps))^2.

    Raises
    ------
    ValueError
        If there is no vector, their dimensions differ, or all are zero.
    TooLargeError
        If the span's dimension n is above 12, or the work is above `max_work`.

    Notes
    -----
    This descends the interlacing family, and every comparison is exact. The cost is linear in the
    number of vectors and grows as 4^n.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Theorem 4.1.1.

    Examples
    --------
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
