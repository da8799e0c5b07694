"""The finite free convolutions: expected characteristic polynomials of randomly rotated matrices.

The two additive ones become an ordinary product once the coefficient of x^j is multiplied by a
weight, j! or j! (j + extra)!. Everything is done on integer numerators.
"""

from itertools import accumulate
from operator import mul

from flint import fmpq_poly, fmpz, fmpz_poly

from polynomials.limits import MAX_DEGREE, require_at_most, require_count
from polynomials.polynomial import Polynomial, PolynomialLike, as_polynomial, from_flint, to_flint

_MAX_COLUMNS = 10**9


def additive_convolution(p: PolynomialLike, q: PolynomialLike) -> Polynomial:
    """The mean characteristic polynomial of a sum of two matrices in a random relative basis.

    This is the symmetric additive finite free convolution, computed exactly. If p and q are the
    characteristic polynomials of symmetric matrices A and B, it is the mean of that of A + Q B Q^T
    over all orthogonal Q, or over all signed permutations.

    Parameters
    ----------
    p, q : Polynomial, sequence or sympy expression
        Of one degree d. A sequence lists the coefficients, constant term first.

    Returns
    -------
    Polynomial
        Of degree d, and linear in each of p and q, so monic if they are.

    Raises
    ------
    ValueError
        If the degrees differ, or a polynomial is zero.
    TooLargeError
        If the degree is above 5,000.

    Notes
    -----
    If p and q are real-rooted, so is the result, and its largest root is at most the sum of
    theirs. The cost is half of one polynomial product.

    References
    ----------
    Marcus, Spielman and Srivastava, *Finite free convolutions of polynomials*, 2015, Section 1.

    Examples
    --------
    >>> print(additive_convolution([-1, 0, 1], [-4, 0, 1]))
    x^2 + (-5)
    """
    first, second = _of_one_degree(p, q)
    return _weighted_product(first, second, list(range(1, first.degree() + 1)))


def rectangular_convolution(
    p: PolynomialLike, q: PolynomialLike, *, columns: int | None = None
) -> Polynomial:
    """As `additive_convolution`, for the squared singular values of rectangular matrices.

    This is the rectangular additive finite free convolution, computed exactly. If p and q are the
    characteristic polynomials of A A^T and B B^T, for matrices with d rows, it is the mean of that
    of C C^T, where C = A + Q B R, over all orthogonal Q and R, or over all signed permutations.

    Parameters
    ----------
    p, q : Polynomial, sequence or sympy expression
        Of one degree d. A sequence lists the coefficients, constant term first.
    columns : int, optional
        The number of columns of A and B, at least d. By default they are square, which gives the
        asymmetric additive convolution.

    Returns
    -------
    Polynomial
        Of degree d, and linear in each of p and q, so monic if they are.

    Raises
    ------
    ValueError
        If the degrees differ, a polynomial is zero, or `columns` is below d.
    TooLargeError
        If the degree is above 5,000, or `columns` above a billion.

    Notes
    -----
    If all roots of p and q are real and not negative, so are the result's, and the square root of
    its largest is at most the sum of those of theirs. The cost is half of one polynomial product.

    References
    ----------
    Gribinski and Marcus, *A rectangular additive convolution for polynomials*, 2019.

    Examples
    --------
    >>> print(rectangular_convolution([0, -1, 1], [0, -1, 1], columns=3))
    x^2 + (-2)*x + 1/3
    """
    first, second = _of_one_degree(p, q)
    degree = first.degree()
    columns = degree if columns is None else require_count("columns", columns, least=degree)
    require_at_most("the number of columns", columns, _MAX_COLUMNS)
    ratios = [power * (power + columns - degree) for power in range(1, degree + 1)]
    return _weighted_product(first, second, ratios)


def multiplicative_convolution(p: PolynomialLike, q: PolynomialLike) -> Polynomial:
    """The mean characteristic polynomial of a product of two matrices in a random relative basis.

    This is the symmetric multiplicative finite free convolution, computed exactly. If p and q are
    the characteristic polynomials of symmetric matrices A and B, it is the mean of that of
    A Q B Q^T over all orthogonal Q, or over all signed permutations.

    Parameters
    ----------
    p, q : Polynomial, sequence or sympy expression
        Of one degree d. A sequence lists the coefficients, constant term first.

    Returns
    -------
    Polynomial
        Of degree d, and linear in each of p and q, so monic if they are.

    Raises
    ------
    ValueError
        If the degrees differ, or a polynomial is zero.
    TooLargeError
        If the degree is above 5,000.

    Notes
    -----
    If all roots of p and q are real and not negative, so are the result's, and its largest is at
    most the product of theirs. The cost is one product for each coefficient.

    References
    ----------
    Marcus, Spielman and Srivastava, *Finite free convolutions of polynomials*, 2015, Section 1.

    Examples
    --------
    >>> print(multiplicative_convolution([3, -4, 1], [8, -6, 1]))
    x^2 + (-12)*x + 24
    """
    first, second = _of_one_degree(p, q)
    degree = first.degree()
    # A common multiple of the binomials keeps the numerators whole. It has only about 1.4 d bits.
    common = fmpz(1)
    for number in range(2, degree + 2):
        common = common.lcm(number)
    numerators, share = [], (-1) ** degree * common
    for power, (a, b) in enumerate(
        zip(first.numer().coeffs(), second.numer().coeffs(), strict=True)
    ):
        numerators.append(a * share * b)
        if power < degree:
            share = share * (power + 1) // (power - degree)  # common / C(d, j), with its sign
    return from_flint(fmpq_poly(fmpz_poly(numerators), common * first.denom() * second.denom()))


def _of_one_degree(p: PolynomialLike, q: PolynomialLike) -> tuple[fmpq_poly, fmpq_poly]:
    first, second = to_flint(as_polynomial(p)), to_flint(as_polynomial(q))
    if first.is_zero() or second.is_zero():
        raise ValueError("the zero polynomial has no degree, and so no convolution")
    if first.degree() != second.degree():
        raise ValueError(
            f"the degrees must be equal, but are {first.degree()} and {second.degree()}; "
            "multiply the lower by a power of x to give it roots at zero"
        )
    require_at_most("the degree", first.degree(), MAX_DEGREE)
    return first, second


def _weighted_product(first: fmpq_poly, second: fmpq_poly, ratios: list[int]) -> Polynomial:
    """c_k w_k w_d = the sum of a_i w_i b_j w_j over i + j = d + k, where w_j / w_(j-1) is given."""
    weights = list(accumulate(ratios, mul, initial=fmpz(1)))
    factors, contents = [], fmpz(1)
    for polynomial in (first, second):
        weighted = fmpz_poly(list(map(mul, polynomial.numer().coeffs(), weights))[::-1])
        content = weighted.content()
        factors.append(weighted // content)
        contents *= content
    product = factors[0].mul_low(factors[1], len(weights))
    # From the top down, these are w_d / w_k.
    quotients = accumulate(reversed(ratios), mul, initial=fmpz(1))
    numerators = [product[place] * quotient for place, quotient in enumerate(quotients)]
    denominator = weights[-1] ** 2 * first.denom() * second.denom()
    shared = contents.gcd(denominator)
    reduced = fmpq_poly(fmpz_poly(numerators[::-1]), denominator // shared)
    return from_flint(reduced * (contents // shared))
