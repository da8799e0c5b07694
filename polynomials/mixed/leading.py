"""The largest root of a two-part split's mixed polynomial, from its leading coefficients.

With G the Gram matrix of the whitened rows, n their rank and y = x - 1,

    mu = sum_j (-1)^j e_j y^(2n - 2j),    e_j = the sum of det(G_T)^2 over the j-subsets T.

Since mu is real-rooted (Camacho 2014, Corollary 4.1.18), the n values z = y^2 at its roots are not
negative. That theorem is assumed here, not checked. Newton's identities give their power sums. With
d the diagonal of G, H = |G|^2 entrywise and B the sum of d_i u_i u_i*, much cancels, and leaves

    p_1 = |d|^2,    p_2 = 2 tr B^2 - |H|_F^2,
    p_3 = 3 |H d|^2 + 2 tr B^3 - 6 sum H_ij G_ij (G diag(d) G)_ji + tr (G o G)^3 + tr H^3.

These are summed in floating point. Every term of p_j is a product of 2j entries of G in which each
index occurs four times, and |G_ij|^2 <= d_i d_j. So if each entry is off by eta sqrt(d_i d_j), or
each term by a relative eta, a sum is off by a small multiple of eta p_1^j.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt

import numpy as np

from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import whitened
from polynomials.limits import MAX_WORK, require_affordable
from polynomials.roots.enclosures import largest_root

_UNIT_ROUNDOFF = Fraction(1, 2**53)
_BLOCK_ENTRIES = 8_000_000
# Measured time of one real product in a large multiplication of matrices.
_PRODUCT_SECONDS = 3e-11
# The sum of the absolute coefficients in the formula for each p_j.
_TERMS = (1, 3, 13)
_ROOT_BITS = 64


@dataclass(frozen=True)
class Enclosure:
    lower: Fraction
    upper: Fraction


def enclose_largest_root(rows: ExactArray, *, max_work: float = MAX_WORK) -> Enclosure:
    """For the two-part split of rows that have full column rank."""
    count, rank = rows.shape
    _require_affordable(count, rank, rows.imag is not None, max_work)
    p1, p2, p3 = power_sums(whitened(rows).to_float())

    # The largest z is at least any mean of them all; here the weights are (z - c)^2.
    lower = Fraction(0)
    for step in range(32):
        c = p3.lower / p2.upper * step / 32
        weighted = p3.lower - 2 * c * p2.upper + c**2 * p1.lower
        lower = max(lower, weighted / (p2.upper - 2 * c * p1.lower + c**2 * rank))

    # It has z^3 <= p_3, and Cauchy-Schwarz on the others is (p_2 - z^2)^2 <= (p_1 - z)(p_3 - z^3).
    constant = p1.upper * p3.upper - p2.lower**2
    cubics = [-p3.upper, 0, 0, 1], [constant, -p3.lower, 2 * p2.upper, -p1.lower]
    # No outcome has an eigenvalue above 2, so z <= 1 in any case.
    upper = min(Fraction(1), *(largest_root(cubic, digits=20).upper for cubic in cubics))
    low, high = (Fraction(isqrt(int(z * 4**_ROOT_BITS)), 2**_ROOT_BITS) for z in (lower, upper))
    return Enclosure(1 + low, 1 + high + Fraction(1, 2**_ROOT_BITS))


def power_sums(frame: np.ndarray) -> list[Enclosure]:
    """p_1, p_2 and p_3, for any matrix that rounds to `frame` entry by entry."""
    count, rank = frame.shape
    diagonal = (frame * frame.conj()).real.sum(axis=1)
    moment = frame.T * diagonal @ frame.conj()
    images = frame.conj() @ moment
    weighted_rows = (images * frame).real.sum(axis=1)  # H d
    if count <= _feature_count(rank, np.iscomplexobj(frame)):
        squares, mixed, cubes = _sums_over_rows(frame, images)
    else:
        squares, mixed, cubes = _sums_over_coordinates(frame, moment)
    sums = (
        diagonal @ diagonal,
        2 * np.vdot(moment, moment).real - squares,
        3 * weighted_rows @ weighted_rows + 2 * _trace_of_cube(moment) - 6 * mixed + cubes,
    )

    # No term passes through more roundings than this. A complex operation counts as four.
    rounding = 4 * (4 * count + 4 * rank**2 + 16 * rank + 64) * _UNIT_ROUNDOFF
    # The true G has the inverse of the exact rows' Gram matrix between them, which is nearly I.
    departure = Fraction(float(np.linalg.norm(frame.conj().T @ frame - np.eye(rank))))
    departure = 2 * departure + 8 * (count + 4) * rank * _UNIT_ROUNDOFF
    if departure > Fraction(1, 1000):
        raise FloatingPointError("the rows are not whitened")
    # The factor 2 covers all terms of second order, and underflow, since p_1 >= 1 / count.
    errors = [
        2 * terms * (rounding + 2 * power * departure) * Fraction(float(sums[0])) ** power
        for power, terms in enumerate(_TERMS, start=1)
    ]
    return [
        Enclosure(max(Fraction(float(value)) - error, Fraction(0)), Fraction(float(value)) + error)
        for value, error in zip(sums, errors, strict=True)
    ]


def _sums_over_rows(frame: np.ndarray, images: np.ndarray) -> tuple[float, float, float]:
    """|H|_F^2, the mixed sum, and the two traces of cubes together, from m x m matrices."""
    gram = frame.conj() @ frame.T
    moduli = (gram * gram.conj()).real
    mixed = sum(
        (moduli[block] * gram[block].conj() * (images[block] @ frame.T)).real.sum()
        for block in _blocks(len(frame), len(frame))
    )
    if np.iscomplexobj(frame):
        cubes = _trace_of_cube(moduli) + _trace_of_cube(np.square(gram, out=gram))
    else:
        cubes = 2 * _trace_of_cube(moduli)
    return sum(row @ row for row in moduli), mixed, cubes


def _sums_over_coordinates(frame: np.ndarray, moment: np.ndarray) -> tuple[float, float, float]:
    """The same from K, the sum of (u (x) u)(u (x) u)*, which has the spectrum of G o G."""
    rank = frame.shape[1]
    first, second = np.triu_indices(rank)
    weights = np.where(first == second, 1, np.sqrt(2))
    is_complex = np.iscomplexobj(frame)
    # H is to u u* as G o G is to u (x) u. For real rows they are the same.
    hermitian_cube = _trace_of_cube(_hermitian_moment(frame)) if is_complex else 0.0
    fourth = np.zeros((len(first), len(first)), dtype=frame.dtype)
    for block in _blocks(len(frame), len(first)):
        features = frame[block, first] * frame[block, second] * weights
        fourth += features.T @ (features.conj() if is_complex else features)
    square = fourth @ fourth if is_complex else fourth.T @ fourth
    cube = sum(np.vdot(*rows).real for rows in zip(fourth, square, strict=True))
    cubes = cube + (hermitian_cube if is_complex else cube)
    # The mixed sum is tr K^2 (B (x) I), for which a partial trace of K^2 is enough.
    places = np.zeros((rank, rank), dtype=int)
    places[first, second] = places[second, first] = np.arange(len(first))
    partial = sum(square[np.ix_(row, row)] / np.outer(weights[row], weights[row]) for row in places)
    return square.trace().real, np.vdot(moment, partial).real, cubes


def _hermitian_moment(frame: np.ndarray) -> np.ndarray:
    """The second moment of the u u* in real orthonormal coordinates, which has H's spectrum."""
    rank = frame.shape[1]
    first, second = np.triu_indices(rank, 1)
    moment = np.zeros((rank**2, rank**2))
    for block in _blocks(len(frame), rank**2):
        rows = frame[block]
        products = np.sqrt(2) * rows[:, first] * rows[:, second].conj()
        features = np.hstack([(rows * rows.conj()).real, products.real, products.imag])
        for columns in _blocks(rank**2, rank**2):
            moment[columns] += features[:, columns].T @ features
    return moment


def _trace_of_cube(matrix: np.ndarray) -> float:
    """For a Hermitian matrix, without holding its square."""
    rows = (matrix[block] for block in _blocks(len(matrix), len(matrix)))
    return float(sum((part @ matrix * part.conj()).real.sum(axis=1).sum() for part in rows))


def _blocks(count: int, width: int) -> list[slice]:
    size = 1 + _BLOCK_ENTRIES // width
    return [slice(start, start + size) for start in range(0, count, size)]


def _feature_count(rank: int, is_complex: bool) -> int:
    return rank**2 * 3 // 4 if is_complex else rank * (rank + 1) // 2


def _require_affordable(count: int, rank: int, is_complex: bool, max_work: float) -> None:
    side = min(count, _feature_count(rank, is_complex))
    products, bytes_per_entry = (count + side) * side**2 / 2, 24
    if is_complex:
        products, bytes_per_entry = 5 * products, 32 if count == side else 24
    require_affordable(
        "the leading coefficients of the mixed polynomial",
        work=_PRODUCT_SECONDS * products,
        max_work=max_work,
        memory=bytes_per_entry * side**2 + 200 * count * rank,
    )
