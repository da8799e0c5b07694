"""The multivariate barrier argument, step by step. `exact_walk` does the work."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import overload

import mpmath

from polynomials.exact.arrays import ExactArray, MatrixLike
from polynomials.exact.hermitian import psd_stack, relative_traces
from polynomials.exact.whitening import on_span
from polynomials.limits import MAX_WORK, Progress, require_digits
from polynomials.mixed.characteristic import MAX_RANK_ONE_DIMENSION
from polynomials.mixed.exact_walk import BarrierValues, ExactWalk

Row = tuple[mpmath.mpf, ...]


@dataclass(frozen=True)
class BarrierWalk:
    """The answer of `barrier_walk`: the barrier values at each of its steps.

    For m matrices A_i there are steps k = 0 to m. P_k is det(sum y_i A_i) after 1 - d/dy_i has been
    applied for the first k variables. The k-th point is ``start + shift`` in the first k
    coordinates, and `start` in the rest.

    Attributes
    ----------
    epsilon : Fraction
        The largest trace of a whitened matrix.
    start, shift : mpmath.mpf
        t = eps + sqrt(eps) and delta = 1 + sqrt(eps).
    barriers : sequence of tuples of mpmath.mpf
        ``barriers[k][i]`` is the barrier function of P_k in direction i, at the k-th point. A row
        is made when it is first read.
    rays : sequence of tuples of mpmath.mpf
        ``rays[k]`` has the coefficients in s, constant first, of P_k(point + s (1, ..., 1)). The
        point is above the roots of P_k exactly when all of them are positive. Their signs are
        exact.
    rises, ties : int
        Over all steps and directions, how often the next barrier value is larger, and how often
        it is equal, decided exactly. The proof says that none rises.
    """

    epsilon: Fraction
    start: mpmath.mpf
    shift: mpmath.mpf
    barriers: Sequence[Row]
    rays: Sequence[Row]
    rises: int | None = None
    ties: int | None = None


def barrier_walk(
    matrices: Iterable[MatrixLike] | ExactArray,
    *,
    digits: int = 50,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> BarrierWalk:
    """Run the step of the Kadison-Singer proof that bounds the roots of the mixed polynomial.

    The polynomial of `mixed_characteristic` is built one variable at a time, while a point moves so
    that it stays above the roots. A *barrier value* is a partial derivative of the polynomial's
    logarithm at that point, and is large if a root is near.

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
    that no barrier value exceeds eps / t. The walk is computed exactly, in the field of
    sqrt(eps), and rounded afterwards.

    A step costs about as much as a step of `algorithms.find_outcome`, which grows as 4^n. The
    matrices of a two-part split, which have one block of rank one twice on the diagonal, take a
    much cheaper route.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Theorem 4.1.5 and Lemma 4.2.7.

    Examples
    --------
    >>> walk = barrier_walk([[[1]], [[1]], [[1]], [[1]]])
    >>> [float(values[0]) for values in walk.barriers][:2]
    [0.3333333333333333, 0.2857142857142857]
    >>> walk.rises
    0
    """
    digits = require_digits(digits)
    stack = on_span(psd_stack(matrices, max_dimension=MAX_RANK_ONE_DIMENSION))
    epsilon = max(relative_traces(stack, stack.sum()))
    walk = ExactWalk(stack, epsilon, digits=digits, max_work=max_work, progress=progress)
    start, shift = walk.constants()
    compared = walk.compare_steps()
    barriers = _BarrierRows(walk.barriers)
    return BarrierWalk(epsilon, start, shift, barriers, walk.rays(), compared.rises, compared.ties)


class _BarrierRows(Sequence[Row]):
    """Acts as a tuple of rows, but makes each when it is first read: there are m^2 values."""

    def __init__(self, values: BarrierValues) -> None:
        self._values = values
        self._rows: dict[int, Row] = {}

    def __len__(self) -> int:
        return len(self._values.gradients)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Row, ...]: ...
    def __getitem__(self, index: int | slice) -> Row | tuple[Row, ...]:
        if isinstance(index, slice):
            return tuple(self[step] for step in range(len(self))[index])
        step = range(len(self))[index]
        if step not in self._rows:
            self._rows[step] = self._values.at(step)
        return self._rows[step]

    def __add__(self, other: tuple[Row, ...]) -> tuple[Row, ...]:
        return (*self, *other)

    def __radd__(self, other: tuple[Row, ...]) -> tuple[Row, ...]:
        return (*other, *self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | _BarrierRows) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"<{len(self)} rows of {len(self) - 1} barrier values>"
