"""Checking a path down an interlacing family. The witness is an order and a list of choices."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from harness.topics.kadison_singer import claims
from harness.topics.kadison_singer.enumeration import Enumeration
from harness.topics.kadison_singer.root_checks import largest_trace
from harness.verify import bounds
from harness.verify.checks import Check
from polynomials import Polynomial, largest_root
from polynomials.limits import Progress, steps
from polynomials.mixed.outcome_tree import Tree
from polynomials.mixed.random_vectors import Ensemble
from polynomials.roots.brackets import compare
from polynomials.roots.enclosures import largest_bracket


def norm_ceiling(ensemble: Ensemble) -> Fraction:
    """No outcome's norm exceeds this, since each v v* is at most its mean over its probability."""
    return 1 / min(min(chances) for chances in ensemble.probabilities)


def root_ceiling(ensemble: Ensemble, mixed: Polynomial) -> Fraction:
    """What the mixed polynomial's roots are below without any theorem."""
    return min(norm_ceiling(ensemble), Fraction(mixed.degree))


def check_descent(
    name: str,
    ensemble: Ensemble,
    mixed: Polynomial,
    order: Sequence[int],
    choices: Sequence[int],
    *,
    grow: Callable[[list[int]], Tree],
    precision: int,
    progress: Progress | None = None,
) -> tuple[list[Check], list[Polynomial]]:
    """Replay the choices in the tree that `grow(order)` builds; give checks and the path."""
    sizes = [len(chances) for chances in ensemble.probabilities]
    if sorted(order) != list(range(len(sizes))) or len(choices) != len(sizes):
        return [claims.DESCENT_PATH.judge(name, 1)], []
    if strays := sum(k not in range(size) for k, size in zip(choices, sizes, strict=True)):
        return [claims.DESCENT_PATH.judge(name, strays)], []

    taken = [choices[index] for index in order]
    tree = grow(list(order))
    path = [tree.polynomial()]
    for depth in steps(len(taken), progress):
        tree.take(taken[depth])
        path.append(tree.polynomial())
    rises = sum(compare(*pair) < 0 for pair in pairwise(map(largest_bracket, path)))

    enumeration = Enumeration(ensemble.reordered(order))
    leaf = enumeration.mean(taken)
    faults, outcomes = (path[0] != mixed) + (path[-1] != leaf), 1
    for depth in reversed(range(max(0, len(taken) - claims.ENUMERATED_OUTCOMES), len(taken))):
        outcomes *= sizes[order[depth]]
        if outcomes > claims.ENUMERATED_OUTCOMES:
            break
        faults += path[depth] != enumeration.mean(taken[:depth])

    norm = claims.OUTCOME_NORM.judge(
        name,
        largest_root(leaf, digits=precision),
        {bounds.epsilon: largest_trace(ensemble.covariances)},
        trivial=norm_ceiling(ensemble),
        precision=precision,
    )
    return [
        claims.DESCENT_PATH.judge(name, faults),
        claims.NEVER_RISES.judge(name, rises),
        norm,
    ], path
