"""Checking a path down an interlacing family. The witness is an order and a list of choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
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
from polynomials.roots.brackets import Bracket, compare
from polynomials.roots.interlacing import all_roots, roots_interlace


@dataclass(frozen=True)
class Node:
    """A node on the path. `roots` is empty for a polynomial that is not real-rooted."""

    polynomial: Polynomial
    roots: list[Bracket]
    children: Sequence["Node"] = ()


def check_nodes(
    name: str, root: Polynomial, children: Sequence[Sequence[Polynomial]], choices: Sequence[int]
) -> tuple[list[Check], list[Node]]:
    """`children[k]` are those of the node that `choices[:k]` lead to. Also gives the path."""
    path, apart = [Node(root, all_roots(root) or [])], 0
    for siblings, choice in zip(children, choices, strict=True):
        nodes = [Node(polynomial, all_roots(polynomial) or []) for polynomial in siblings]
        roots = [node.roots for node in nodes]
        apart += not (all(roots) and roots_interlace(roots))
        path[-1] = Node(path[-1].polynomial, path[-1].roots, nodes)
        path.append(nodes[choice])
    rises = sum(
        not (parent.roots and child.roots) or compare(parent.roots[-1], child.roots[-1]) < 0
        for parent, child in pairwise(path)
    )
    return [
        claims.COMMON_INTERLACING.judge(name, apart),
        claims.NEVER_RISES.judge(name, rises),
    ], path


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
) -> tuple[list[Check], list[Node]]:
    """Replay the choices in the tree that `grow(order)` builds; give checks and the path."""
    sizes = [len(chances) for chances in ensemble.probabilities]
    if sorted(order) != list(range(len(sizes))) or len(choices) != len(sizes):
        return [claims.DESCENT_PATH.judge(name, 1)], []
    if strays := sum(k not in range(size) for k, size in zip(choices, sizes, strict=True)):
        return [claims.DESCENT_PATH.judge(name, strays)], []

    taken = [choices[index] for index in order]
    tree = grow(list(order))
    root, children = tree.polynomial(), []
    for depth in steps(len(taken), progress):
        children.append(tree.branches())
        tree.take(taken[depth])
    checks, nodes = check_nodes(name, root, children, taken)
    path = [node.polynomial for node in nodes]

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
    return [claims.DESCENT_PATH.judge(name, faults), *checks, norm], nodes
