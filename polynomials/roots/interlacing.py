"""Exact decisions on how the roots of several polynomials lie among each other."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from polynomials.limits import sequence_of
from polynomials.polynomial import PolynomialLike, as_polynomial
from polynomials.roots.brackets import Bracket, compare
from polynomials.roots.enclosures import by_value, sorted_brackets


def interlaces(g: PolynomialLike, f: PolynomialLike) -> bool:
    """Decide exactly whether the roots of one polynomial lie between those of another.

    Parameters
    ----------
    g, f : Polynomial, sequence or sympy expression
        A sequence lists the coefficients, constant term first.

    Returns
    -------
    bool
        Whether both are real-rooted and their roots alternate, with the largest being f's. So g
        has as many roots as f, or one fewer.

    Raises
    ------
    ValueError
        If either is zero.
    TooLargeError
        If a degree is above 5,000.

    Notes
    -----
    Roots count with multiplicity and may coincide. A tie is decided by a common factor.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Definition 4.1.8.

    Examples
    --------
    >>> interlaces([0, 1], [-1, 0, 1]), interlaces([-2, 1], [-1, 0, 1])
    (True, False)
    """
    inner, outer = all_roots(g), all_roots(f)
    if inner is None or outer is None or len(outer) - len(inner) not in (0, 1):
        return False
    descending = outer + inner
    descending[0::2], descending[1::2] = outer[::-1], inner[::-1]
    return all(compare(above, below) >= 0 for above, below in pairwise(descending))


def have_common_interlacing(ps: Iterable[PolynomialLike]) -> bool:
    """Decide exactly whether some single polynomial interlaces all of the given ones.

    Parameters
    ----------
    ps : sequence of polynomials
        Each is a `Polynomial`, its coefficients with the constant term first, or a sympy
        expression.

    Returns
    -------
    bool
        Whether all are real-rooted and of one degree, and no j-th root is above any (j+1)-th root.

    Raises
    ------
    ValueError
        If there is no polynomial, or one is zero.
    TooLargeError
        If a degree is above 5,000.

    Notes
    -----
    Roots count with multiplicity and may coincide. A tie is decided by a common factor.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Definition 4.1.8.

    Examples
    --------
    >>> have_common_interlacing([[-1, 0, 1], [-4, 0, 1]])
    True
    """
    found = [all_roots(p) for p in sequence_of("polynomials", ps)]
    if not found:
        raise ValueError("expected at least one polynomial")
    roots = [brackets for brackets in found if brackets is not None]
    return len(roots) == len(found) and roots_interlace(roots)


def roots_interlace(roots: Sequence[list[Bracket]]) -> bool:
    """Whether polynomials with these lists from `all_roots` have a common interlacing."""
    if len({len(brackets) for brackets in roots}) > 1:
        return False
    return all(
        max(root.upper for root in earlier) <= min(root.lower for root in later)
        or compare(max(earlier, key=by_value), min(later, key=by_value)) <= 0
        for earlier, later in pairwise(zip(*roots, strict=True))
    )


def all_roots(p: PolynomialLike) -> list[Bracket] | None:
    """The roots with repeats, ascending, or None if some are not real."""
    polynomial = as_polynomial(p)
    roots = [root for root in sorted_brackets(polynomial) for _ in range(root.multiplicity)]
    return roots if len(roots) == polynomial.degree else None
