"""Descending an interlacing family that the user describes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from polynomials import Polynomial
from polynomials.limits import TooLargeError, require_count
from polynomials.polynomial import PolynomialLike, as_polynomial
from polynomials.roots.brackets import Bracket, compare
from polynomials.roots.enclosures import by_value
from polynomials.roots.interlacing import all_roots, roots_interlace

Node = TypeVar("Node")


@dataclass(frozen=True)
class FamilyDescent(Generic[Node]):
    """The answer of `descend_family`: a path along which the largest root never rises.

    Attributes
    ----------
    nodes : tuple
        The nodes that were visited, from the root to a leaf.
    polynomials : tuple of Polynomial
        Their polynomials.
    choices : tuple of int
        At each step, the place of the chosen child among its siblings.
    """

    nodes: tuple[Node, ...]
    polynomials: tuple[Polynomial, ...]
    choices: tuple[int, ...]

    @property
    def leaf(self) -> Node:
        """The last node."""
        return self.nodes[-1]


def descend_family(
    root: Node,
    children: Callable[[Node], Iterable[Node]],
    polynomial: Callable[[Node], PolynomialLike],
    *,
    max_depth: int = 100_000,
) -> FamilyDescent[Node]:
    """Descend an interlacing family of your own, to a leaf with a small largest root.

    An *interlacing family* is a tree of polynomials in which each is a positive combination of its
    children, and the children have a common interlacing. Some leaf's largest root is then at most
    that of the top polynomial.

    Parameters
    ----------
    root : object
        The node to start from. Nodes may be of any type.
    children : callable
        Gives a node's children, and none for a leaf.
    polynomial : callable
        Gives a node's polynomial: a `Polynomial`, its coefficients with the constant term first, or
        a sympy expression. It is a sum of its children's with positive weights, such as their mean.
    max_depth : int, default 100,000
        The most steps to take.

    Returns
    -------
    FamilyDescent
        The path. Each step takes the child with the least largest root, and the first in a tie.

    Raises
    ------
    ValueError
        If a node on the path shows that this is not an interlacing family: its children have no
        common interlacing, or each has a larger root than it has. The message names the node.
    TooLargeError
        If no leaf is reached in `max_depth` steps.

    Notes
    -----
    Every comparison is exact, so the guarantee for the leaf is proved, and is not taken on trust
    from the family. Only the nodes on the path and their children are evaluated, each once.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Definition 4.1.9 and Theorem 4.1.11.

    Examples
    --------
    Choose signs for the steps 1, 2 and 3. A node's polynomial is the mean of x - (the total).

    >>> def children(signs):
    ...     return [(*signs, 1), (*signs, -1)] if len(signs) < 3 else []
    >>> def polynomial(signs):
    ...     return [-sum(sign * step for sign, step in zip(signs, [1, 2, 3])), 1]
    >>> descend_family((), children, polynomial).leaf
    (-1, -1, -1)
    """
    max_depth = require_count("max_depth", max_depth, least=0)
    if not callable(children) or not callable(polynomial):
        raise ValueError("children and polynomial must be functions of a node")
    current, roots = _evaluate(root, polynomial)
    nodes, polynomials, choices = [root], [current], list[int]()
    top = roots[-1]
    while siblings := _children_of(nodes[-1], children):
        if len(choices) == max_depth:
            raise TooLargeError(f"no leaf was reached; the limit is max_depth={max_depth:,}")
        branches, spectra = zip(*(_evaluate(node, polynomial) for node in siblings), strict=True)
        if not roots_interlace(spectra):
            raise ValueError(f"the children of node {nodes[-1]!r} have no common interlacing")
        choice = min(range(len(siblings)), key=lambda place: by_value(spectra[place][-1]))
        if compare(spectra[choice][-1], top) > 0:
            raise ValueError(
                f"every child of node {nodes[-1]!r} has a larger root than it has, so its "
                "polynomial is not a sum of theirs with positive weights"
            )
        top = spectra[choice][-1]
        nodes.append(siblings[choice])
        polynomials.append(branches[choice])
        choices.append(choice)
    return FamilyDescent(tuple(nodes), tuple(polynomials), tuple(choices))


def _children_of(node: Node, children: Callable[[Node], Iterable[Node]]) -> list[Node]:
    found = children(node)
    if not isinstance(found, Iterable):
        raise ValueError(f"the children of node {node!r} are {found!r}; a leaf has an empty list")
    return list(found)


def _evaluate(
    node: Node, polynomial: Callable[[Node], PolynomialLike]
) -> tuple[Polynomial, list[Bracket]]:
    value = as_polynomial(polynomial(node))
    if value.degree < 1 or value.coefficients[-1] < 0:
        raise ValueError(
            f"the polynomial of node {node!r} must have a root and a positive leading coefficient"
        )
    roots = all_roots(value)
    if roots is None:
        raise ValueError(f"the polynomial of node {node!r} is not real-rooted")
    return value, roots
