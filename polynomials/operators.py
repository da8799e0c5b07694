"""The operators (1 - cD)^k, and the Laguerre family that they make from x^n."""

import math

from flint import fmpq, fmpq_poly

from polynomials.exact.scalars import RealLike, to_fmpq, to_fraction
from polynomials.limits import MAX_DEGREE, require_at_most, require_count
from polynomials.polynomial import Polynomial, PolynomialLike, as_polynomial, from_flint, to_flint


def one_minus_derivative(p: PolynomialLike, *, c: RealLike = 1, k: int = 1) -> Polynomial:
    """Apply (1 - cD)^k to a polynomial, exactly, where D is d/dx.

    Parameters
    ----------
    p : Polynomial, sequence or sympy expression
        A sequence lists the coefficients, constant term first.
    c : real number, default 1
        Taken exactly, so write ``"0.1"`` for one tenth.
    k : int, default 1
        How many times the operator is applied.

    Returns
    -------
    Polynomial
        (1 - cD)^k p.

    Raises
    ------
    ValueError
        If k is negative, or c or a coefficient is not a finite real number.
    TooLargeError
        If the degree is above 5,000.

    Notes
    -----
    A real-rooted p stays real-rooted. The cost is one polynomial product, whatever k is.

    Examples
    --------
    >>> print(one_minus_derivative([0, 0, 1], c="1/2", k=2))
    x^2 + (-2)*x + 1/2
    """
    k = require_count("k", k, least=0)
    coefficients = to_flint(as_polynomial(p)).coeffs()
    require_at_most("the degree", len(coefficients) - 1, MAX_DEGREE)
    step = -to_fmpq(to_fraction(c))
    binomial = [fmpq(1)]
    for power in range(1, min(k + 1, len(coefficients))):
        binomial.append(binomial[-1] * step * (k - power + 1) / power)
    # In the basis x^j / j!, read from the top down, D is a shift.
    factorials = [math.factorial(power) for power in range(len(coefficients))]
    scaled = [value * factorial for value, factorial in zip(coefficients, factorials, strict=True)]
    product = fmpq_poly(scaled[::-1]) * fmpq_poly(binomial)
    top = len(coefficients) - 1
    return from_flint(fmpq_poly([product[top - j] / factorials[j] for j in range(top + 1)]))


def laguerre(n: int, k: int, *, c: RealLike = 1) -> Polynomial:
    """A scaled Laguerre polynomial, exactly: (1 - cD)^k x^n, where D is d/dx.

    Parameters
    ----------
    n : int
        The degree.
    k : int
        How many times the operator is applied.
    c : real number, default 1
        Taken exactly.

    Returns
    -------
    Polynomial
        For c = 1, the monic associated Laguerre polynomial L_n^(k-n). For c = 1/k, the mixed
        characteristic polynomial of k copies of I/k.

    Raises
    ------
    ValueError
        If n or k is negative, or c is not a finite real number.
    TooLargeError
        If n is above 5,000.

    Notes
    -----
    Every root is real. The cost is one polynomial product.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    equation 1.5.

    Examples
    --------
    >>> print(laguerre(2, 3))
    x^2 + (-6)*x + 6
    """
    n = require_count("n", n, least=0)
    require_at_most("the degree", n, MAX_DEGREE)
    return one_minus_derivative([0] * n + [1], c=c, k=k)
