"""Expanding a sympy expression into a polynomial in several variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from polynomials.exact.scalars import to_fmpq, to_fraction
from polynomials.limits import require_at_most, sequence_of
from polynomials.stable.rings import MAX_TOTAL_DEGREE, bounded_product, ring_of

if TYPE_CHECKING:
    import sympy


def expand_expression(
    expression: sympy.Expr | sympy.Poly, symbols: Sequence[sympy.Symbol] | None
) -> fmpq_mpoly:
    """The arguments are those of `MultivariatePolynomial.from_sympy`."""
    import sympy

    if not isinstance(expression, sympy.Expr | sympy.Poly):
        raise ValueError(f"{expression!r} is not a sympy expression")
    if symbols is None and isinstance(expression, sympy.Poly):
        symbols = expression.gens
    elif symbols is None:
        symbols = sorted(expression.free_symbols, key=_natural_key) or [sympy.Dummy()]
    variables = sequence_of("symbols", symbols)
    if not variables or len(set(variables)) < len(variables):
        raise ValueError("expected one or more distinct symbols")
    ring = ring_of(len(variables))
    generators = dict(zip(variables, ring.gens(), strict=True))
    return _expand(expression.as_expr(), generators, ring)


def _natural_key(symbol: sympy.Symbol) -> tuple[str, int]:
    """z2 comes before z10."""
    stem = symbol.name.rstrip("0123456789")
    return stem, int(symbol.name[len(stem) :] or -1)


def _expand(
    expression: sympy.Expr, generators: dict[sympy.Symbol, fmpq_mpoly], ring: fmpq_mpoly_ctx
) -> fmpq_mpoly:
    """FLINT multiplies out, so that each product's size is checked before it is formed."""
    if expression in generators:
        return generators[expression]
    if expression.is_Number:
        return ring.constant(to_fmpq(to_fraction(expression)))
    if expression.is_Add:
        return sum((_expand(term, generators, ring) for term in expression.args), ring.constant(0))
    if expression.is_Mul:
        factors = [_expand(factor, generators, ring) for factor in expression.args]
    elif expression.is_Pow and expression.exp.is_Integer and expression.exp >= 0:
        require_at_most("the total degree", int(expression.exp), MAX_TOTAL_DEGREE)
        factors = [_expand(expression.base, generators, ring)] * int(expression.exp)
    else:
        raise ValueError(f"{expression} is not a polynomial in the symbols, over the rationals")
    product = ring.constant(1)
    for factor in factors:
        product = bounded_product(product, factor)
    return product
