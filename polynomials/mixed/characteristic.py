"""The mixed characteristic polynomial."""

from collections.abc import Iterable

import numpy as np

from polynomials.exact.arrays import ExactArray, MatrixLike
from polynomials.exact.hermitian import has_rank_at_most_one, psd_stack, relative_charpoly
from polynomials.exact.whitening import on_span
from polynomials.limits import MAX_WORK, Progress, require_affordable, require_at_most, steps
from polynomials.mixed.product import MAX_DIMENSION, Pencil, Product
from polynomials.polynomial import Polynomial, from_flint

MAX_RANK_ONE_DIMENSION = 200
# Measured time of an exact characteristic polynomial, for each n^4 and each bit of an entry.
_CHARPOLY_SECONDS = 1e-10


def mixed_characteristic(
    matrices: Iterable[MatrixLike] | ExactArray,
    *,
    whiten: bool = False,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Polynomial:
    """The mixed characteristic polynomial of positive semidefinite matrices, exactly.

    This is what remains of det(x I + sum z_i A_i) after applying 1 - d/dz_i for every i and setting
    each z_i to 0. It is `expected_characteristic` of any random vectors with covariances A_i.

    Parameters
    ----------
    matrices : sequence of (n, n) array_like
        Real or complex positive semidefinite matrices A_i.
    whiten : bool, default False
        Use S^-1/2 A_i S^-1/2 on the range of S = sum A_i, in place of A_i.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    Polynomial
        Monic and real-rooted. Its degree is n, or with `whiten` the rank of S.

    Raises
    ------
    ValueError
        If a matrix is not positive semidefinite, or the shapes differ.
    TooLargeError
        If n is above 12 (200 if every matrix has rank one), or the work is above `max_work`.

    Notes
    -----
    Entries are taken exactly, floats included. Exact complex entries are sympy numbers, such as
    ``Rational(1, 3) + I``. The one exception is a float matrix such as ``np.outer(v, v)``, which is
    semidefinite only up to rounding, and taken exactly could give complex roots. It is replaced by
    an exactly semidefinite matrix within that rounding, measured with its diagonal scaled to ones.

    The cost is linear in the number of matrices and grows as 4^n. Matrices that all have rank one
    need only a determinant.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Definition 4.1.3 and Corollary 4.1.18.

    Examples
    --------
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
    if has_rank_at_most_one(stack):
        work = _CHARPOLY_SECONDS * dimension**4 * (stack.height_bits() + 8)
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
