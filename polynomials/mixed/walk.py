"""The multivariate barrier argument, step by step.

With P_k = prod_(i <= k) (1 - d/dy_i) det(sum y_i A_i), everything about P_k at the walk's k-th
point can be read from one element of the exterior algebra,

    Z_k = exp(t I) times the product over i <= k of (1 - A_i) exp(delta A_i).

Its top part is the value of P_k, the grade below is the gradient in the matrix, which gives all m
barrier values at once, and its traces are the coefficients of P_k along the ray upwards.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import accumulate, pairwise
from math import comb, factorial, prod
from typing import Any

import gmpy2
import mpmath
import numpy as np
from scipy.sparse.csgraph import connected_components

from polynomials.exact.arrays import ExactArray, MatrixLike
from polynomials.exact.hermitian import psd_stack, relative_traces
from polynomials.exact.scalars import bits_for, to_fraction, to_mpf
from polynomials.exact.whitening import on_span
from polynomials.limits import (
    MAX_WORK,
    Progress,
    require_affordable,
    require_at_most,
    require_digits,
    steps,
)
from polynomials.mixed.characteristic import MAX_RANK_ONE_DIMENSION
from polynomials.mixed.exterior import dual, product_size, raise_grade
from polynomials.mixed.product import MAX_DIMENSION

WALK = "the barrier walk"


@dataclass(frozen=True)
class BarrierWalk:
    """Steps k = 0..m of the multivariate barrier argument.

    P_k is det(sum y_i A_i) after 1 - d/dy_i has been applied for the first k variables. The k-th
    point is ``start + shift`` in the first k coordinates, and `start` in the rest.

    Attributes
    ----------
    epsilon : Fraction
        The largest trace of a whitened matrix.
    start, shift : mpmath.mpf
        t = eps + sqrt(eps) and delta = 1 + sqrt(eps).
    barriers : sequence of tuples of mpmath.mpf
        ``barriers[k][i]`` is the barrier function of P_k in direction i, at the k-th point.
    rays : sequence of tuples of mpmath.mpf
        ``rays[k]`` has the coefficients in s, constant first, of P_k(point + s (1, ..., 1)). The
        point is above the roots of P_k exactly when all of them are positive.
    """

    epsilon: Fraction
    start: mpmath.mpf
    shift: mpmath.mpf
    barriers: tuple[tuple[mpmath.mpf, ...], ...]
    rays: tuple[tuple[mpmath.mpf, ...], ...]


def barrier_walk(
    matrices: Iterable[MatrixLike] | ExactArray,
    *,
    digits: int = 50,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> BarrierWalk:
    """Run the multivariate barrier argument on positive semidefinite matrices.

    Parameters
    ----------
    matrices : sequence of (n, n) array_like
        Real or complex positive semidefinite matrices A_i. They are whitened to sum to the identity
        on their span, and eps is then the largest trace.
    digits : int, default 50
        The number of correct digits in each value.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    BarrierWalk
        Every barrier value at every step.

    Raises
    ------
    ValueError
        If a matrix is not positive semidefinite, or the shapes differ.
    TooLargeError
        If the rank of the sum is above 12, or the work is above `max_work`.

    Notes
    -----
    The walk starts at t = eps + sqrt(eps) and shifts by delta = 1 + sqrt(eps). The theorem says
    that no barrier value exceeds eps / t. The cost for m matrices is about m (4^n + m n^2)
    operations.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Theorem 4.1.5 and Lemma 4.2.7.

    Examples
    --------
    >>> walk = barrier_walk([[[1]], [[1]], [[1]], [[1]]])
    >>> [float(values[0]) for values in walk.barriers][:2]
    [0.3333333333333333, 0.2857142857142857]
    """
    digits = require_digits(digits)
    stack = on_span(psd_stack(matrices, max_dimension=MAX_RANK_ONE_DIMENSION))
    count, dimension, _ = stack.shape
    require_at_most(f"the dimension for {WALK}", dimension, MAX_DIMENSION)
    _, labels = connected_components(stack.moduli().sum(axis=0) != 0)
    blocks = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    ranks = [stack[i].embedded().rank() // (1 if stack.imag is None else 2) for i in range(count)]
    bits = bits_for(digits) + 8 * dimension + 2 * count.bit_length() + 32
    _require_affordable(stack, [len(block) for block in blocks], sum(ranks), bits, max_work)

    epsilon = max(relative_traces(stack, stack.sum()))
    with mpmath.workprec(bits), gmpy2.context(precision=bits):
        root = mpmath.sqrt(to_mpf(epsilon, bits))
        start, shift = root * (1 + root), 1 + root
        whitened = [_whitened(stack[:, block][:, :, block], bits) for block in blocks]
        state = _State([len(block) for block in blocks], _to_gmpy(start))
        barriers, rays = [state.barriers(whitened)], [state.ray()]
        for index in steps(count, progress):
            state.advance([block[index] for block in whitened], ranks[index], _to_gmpy(shift))
            barriers.append(state.barriers(whitened))
            rays.append(state.ray())
    return BarrierWalk(epsilon, start, shift, tuple(barriers), tuple(rays))


class _State:
    """Z_k for block-diagonal matrices: a tensor with an axis for each block's own algebra.

    The entries are gmpy2 numbers, which mpmath is built on and which are ten times faster.
    """

    def __init__(self, sizes: list[int], start: Any) -> None:
        self._sizes = sizes
        identities = [
            np.concatenate(
                [np.eye(comb(size, j), dtype=object).ravel() * start**j for j in range(size + 1)]
            )
            for size in sizes
        ]
        self._tensor = reduce(np.multiply.outer, identities)

    def advance(self, blocks: list[np.ndarray], rank: int, shift: Any) -> None:
        """Multiply by (1 - A) exp(shift A), a polynomial in A of degree `rank`."""
        power = self._tensor
        for degree in range(1, rank + 1):
            power = reduce(
                np.add, (_times(block, power, axis) for axis, block in enumerate(blocks))
            )
            weight = shift ** (degree - 1) * (shift - degree) / factorial(degree)
            self._tensor = self._tensor + power * weight

    def barriers(self, stacks: list[np.ndarray]) -> tuple[mpmath.mpf, ...]:
        top: list[Any] = [-1] * len(stacks)
        slopes = []
        for axis, (size, stack) in enumerate(zip(self._sizes, stacks, strict=True)):
            line = self._tensor[(*top[:axis], slice(None), *top[axis + 1 :])]
            gradient = dual(_grades(line, size)[-2], size, size - 1)
            slopes.append(stack.reshape(len(stack), -1) @ gradient.ravel())
        return _to_mpmath(reduce(np.add, slopes) / self._tensor[tuple(top)])

    def ray(self) -> tuple[mpmath.mpf, ...]:
        traces = self._tensor
        for size in self._sizes:
            parts = _grades(np.moveaxis(traces, 0, -1), size)
            traces = np.stack([_trace(part) for part in parts], axis=-1)
        by_grade = np.zeros(sum(self._sizes) + 1, dtype=object)
        np.add.at(by_grade, np.indices(traces.shape).sum(axis=0), traces)
        return _to_mpmath(by_grade[::-1])


def _trace(part: np.ndarray) -> np.ndarray:
    return np.asarray(part.trace(axis1=-2, axis2=-1), dtype=object)


def _grades(flat: np.ndarray, size: int) -> list[np.ndarray]:
    """The square part of each grade, from elements laid out along the last axis."""
    sides = [comb(size, grade) for grade in range(size + 1)]
    edges = pairwise([0, *accumulate(side**2 for side in sides)])
    return [
        flat[..., begin:end].reshape(*flat.shape[:-1], side, side)
        for side, (begin, end) in zip(sides, edges, strict=True)
    ]


def _times(matrix: np.ndarray, tensor: np.ndarray, axis: int) -> np.ndarray:
    flat = np.moveaxis(tensor, axis, -1)
    parts = [np.zeros((*flat.shape[:-1], 1), dtype=object)]
    for grade, part in enumerate(_grades(flat, len(matrix))[:-1], start=1):
        parts.append(raise_grade(matrix, part, grade).reshape(*flat.shape[:-1], -1))
    return np.moveaxis(np.concatenate(parts, axis=-1), -1, axis)


def _whitened(stack: ExactArray, bits: int) -> np.ndarray:
    """L^-1 A_i L^-*, where L L* is the sum, in gmpy2 numbers of the current precision."""
    metric = stack.sum()
    # An integer matrix's condition number is below its entries' size to the power n.
    bits += len(metric) * (metric.height_bits() + 4)
    with mpmath.workprec(bits), gmpy2.context(precision=bits):
        total = mpmath.matrix(metric.real.tolist())
        matrices = stack.real
        if stack.imag is not None:
            total += 1j * mpmath.matrix(metric.imag_or_zero.tolist())
            matrices = matrices + stack.imag * gmpy2.mpc(0, 1)
        inverse = mpmath.inverse(mpmath.cholesky(total))
        convert = np.frompyfunc(_to_gmpy, 1, 1)
        whitened = (
            convert(np.array(inverse.tolist())) @ matrices @ convert(np.array(inverse.H.tolist()))
        )
    return np.asarray(+whitened)


def _to_gmpy(value: Any) -> Any:
    if isinstance(value, mpmath.mpc):
        return gmpy2.mpc(_to_gmpy(value.real), _to_gmpy(value.imag))
    return gmpy2.mpfr(to_fraction(value))


def _to_mpmath(values: np.ndarray) -> tuple[mpmath.mpf, ...]:
    """Real parts: the imaginary ones are rounding."""
    pairs = (gmpy2.mpfr(value.real).as_mantissa_exp() for value in values)
    return tuple(mpmath.mpf((int(mantissa), int(exponent))) for mantissa, exponent in pairs)


def _require_affordable(
    stack: ExactArray, sizes: list[int], total_rank: int, bits: int, max_work: float
) -> None:
    count = len(stack)
    lengths = [comb(2 * size, size) for size in sizes]
    products = sum(
        prod(lengths) // length * product_size(size)
        for size, length in zip(sizes, lengths, strict=True)
    )
    operations = total_rank * products + count**2 * (20 + sum(size**2 for size in sizes))
    seconds = 2.7e-7 * (1 + (bits / 800) ** 1.6) * (1 if stack.imag is None else 3)
    memory = (150 + bits // 8) * (count**2 + 2 * max(sizes) * prod(lengths))
    require_affordable(WALK, work=operations * seconds, max_work=max_work, memory=memory)
