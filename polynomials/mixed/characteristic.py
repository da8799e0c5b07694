"""The mixed characteristic polynomial."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import psd_stack, relative_charpoly
from polynomials.exact.whitening import on_span
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_at_most, steps
from polynomials.mixed.product import MAX_DIMENSION, Pencil, Product
from polynomials.polynomial import Polynomial, from_flint

MAX_RANK_ONE_DIMENSION = 200


def mixed_characteristic(
    matrices: Iterable[Any] | ExactArray,
    *,
    whiten: bool = False,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Polynomial:
    """The mixed characteristic polynomial of Hermitian positive semidefinite matrices, exactly.

    This is prod(1 - d/dz_i) det(x I + sum z_i A_i) at z = 0 (Camacho 2014, Definition 4.1.3).
    With `whiten`, it is that of S^-1/2 A_i S^-1/2 on the range of S = sum A_i.

    Entries are taken exactly, floats included. The one exception is a float matrix that is
    semidefinite only up to rounding, which is replaced by an exactly semidefinite neighbour.

    The cost is linear in the number of matrices and grows as 4^n, up to n = 12. Matrices that all
    have rank one need only a determinant, and may be larger. Work above `max_work`, in rough
    seconds, raises `TooLargeError`. `progress(done, total)` is called as the work goes on.

    >>> print(mixed_characteristic([[[1, 0], [0, 1]], [[2, 1], [1, 1]]]))
    x^2 + (-5)*x + 3
    """
    stack = psd_stack(matrices, max_dimension=MAX_RANK_ONE_DIMENSION)
    return of_stack(stack, whiten=whiten, max_work=max_work, progress=progress)


def of_stack(
    stack: ExactArray, *, whiten: bool, max_work: float, progress: Progress | None
) -> Polynomial:
    """`mixed_characteristic` of matrices that are known to be semidefinite."""
    task = "the exact mixed characteristic polynomial"
    stack = on_span(stack) if whiten else stack
    count, dimension, _ = stack.shape
    metric = stack.sum() if whiten else ExactArray.of(np.eye(dimension, dtype=int))
    if all(_has_rank_at_most_one(stack[index]) for index in range(count)):
        work = 1e-10 * dimension**4 * (stack.height_bits() + 8)
        require_affordable(task, work=work, max_work=max_work)
        return from_flint(relative_charpoly(stack.sum(), metric))  # Camacho 2014, Theorem 4.1.6

    require_at_most(f"the dimension for {task}", dimension, MAX_DIMENSION)
    pencil = Pencil(stack, metric)
    require_affordable(task, work=pencil.work(count), max_work=max_work)
    batches = pencil.batches()
    traces = []
    for step in steps(len(batches) * count, progress):
        batch, index = divmod(step, count)
        if index == 0:
            product = Product(pencil, batches[batch])
        product.multiply(index)
        if index == count - 1:
            traces.append(product.traces())
    return pencil.polynomial(traces)


def _has_rank_at_most_one(matrix: ExactArray) -> bool:
    """For a semidefinite matrix, that is when tr(A^2) = (tr A)^2."""
    return bool((matrix.real**2 + matrix.imag_or_zero**2).sum() == matrix.real.trace() ** 2)
