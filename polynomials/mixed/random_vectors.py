"""Independent random vectors with finite support, and their expected characteristic polynomial."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from polynomials.exact.arrays import MAX_ENTRIES, ExactArray, MatrixLike, exact_rows
from polynomials.exact.scalars import RealLike, to_fraction
from polynomials.exact.whitening import spanning_columns
from polynomials.limits import MAX_WORK, Progress, require_at_most, sequence_of
from polynomials.mixed.characteristic import MAX_RANK_ONE_DIMENSION, of_stack
from polynomials.polynomial import Polynomial


class RandomVector:
    """A random vector with finitely many values.

    Parameters
    ----------
    values : (k, n) array_like
        A row for each value, real or complex. Entries are taken exactly.
    probabilities : sequence of k real numbers, optional
        Positive, with sum 1; equal by default. Floats that sum to 1 up to rounding are rescaled.

    Raises
    ------
    ValueError
        If `values` is not a matrix of finite numbers, or the probabilities are not as described.

    Examples
    --------
    >>> biased = RandomVector([[1], [3]], ["3/4", "1/4"])
    >>> print(expected_characteristic([biased]))
    x + (-3)
    """

    def __init__(self, values: MatrixLike, probabilities: Iterable[RealLike] | None = None) -> None:
        self._values = exact_rows(values)
        count = len(self._values)
        uniform = [Fraction(1, count)] * count
        given = uniform if probabilities is None else sequence_of("probabilities", probabilities)
        exact = [to_fraction(probability) for probability in given]
        if len(exact) != count:
            raise ValueError(f"there are {count} values but {len(exact)} probabilities")
        if min(exact) <= 0:
            raise ValueError("every probability must be positive; leave out the other values")
        total = sum(exact, Fraction(0))
        if total != 1 and abs(total - 1) > 2 * count * ExactArray.of(given).rounding:
            raise ValueError(f"the probabilities sum to {total}, not 1")
        self._probabilities = tuple(probability / total for probability in exact)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Independent random vectors in one table: `values` has the rows of each, in turn."""

    values: ExactArray
    probabilities: tuple[tuple[Fraction, ...], ...]

    @classmethod
    def of(cls, vectors: Iterable[RandomVector] | Ensemble) -> Ensemble:
        if isinstance(vectors, Ensemble):
            return vectors
        members = sequence_of("RandomVector objects", vectors)
        if not members or not all(isinstance(member, RandomVector) for member in members):
            raise ValueError("expected a sequence of one or more RandomVector objects")
        if len({member._values.shape[1] for member in members}) > 1:
            raise ValueError("the random vectors differ in dimension")
        values = ExactArray.concatenate([member._values for member in members])
        return cls(values, tuple(member._probabilities for member in members))

    @classmethod
    def of_partitions(cls, rows: ExactArray, parts: int) -> Ensemble:
        """Each row lands in one of `parts` copies of the space (Camacho 2014, Proposition 4.3.3).

        Whitening supplies the factor sqrt(parts).
        """
        blocks = np.eye(parts, dtype=int).astype(object)[None, :, :, None]
        values = rows.map(
            lambda part: (blocks * part[:, None, None]).reshape(len(rows) * parts, -1)
        )
        return cls(values, ((Fraction(1, parts),) * parts,) * len(rows))

    def __len__(self) -> int:
        return len(self.probabilities)

    @property
    def dimension(self) -> int:
        return self.values.shape[1]

    @cached_property
    def starts(self) -> list[int]:
        """The row of `values` at which each vector's support begins."""
        return [0, *accumulate(map(len, self.probabilities))][:-1]

    @cached_property
    def outer_products(self) -> ExactArray:
        entries = len(self.values) * self.dimension**2
        require_at_most("the number of entries in the matrices v v*", entries, MAX_ENTRIES)
        return self.values.outer_products()

    @cached_property
    def covariances(self) -> ExactArray:
        """The stack of A_i = E v_i v_i*."""
        weights = [[[probability]] for each in self.probabilities for probability in each]
        return self.outer_products.scaled(weights).map(
            lambda part: np.add.reduceat(part, self.starts)
        )

    def on_span(self) -> Ensemble:
        return Ensemble(self.values[:, spanning_columns(self.values)], self.probabilities)

    def reordered(self, order: Sequence[int]) -> Ensemble:
        rows = [self.starts[i] + k for i in order for k in range(len(self.probabilities[i]))]
        return Ensemble(self.values[rows], tuple(self.probabilities[i] for i in order))


def expected_characteristic(
    vectors: Iterable[RandomVector] | Ensemble,
    *,
    whiten: bool = False,
    max_work: float = MAX_WORK,
    progress: Progress | None = None,
) -> Polynomial:
    """The mean characteristic polynomial of a sum of random outer products, exactly.

    This is the mean of det(x I - sum v_i v_i*) over independent random vectors v_i.

    Parameters
    ----------
    vectors : sequence of RandomVector
        The v_i, all of one dimension n.
    whiten : bool, default False
        First change coordinates so that E sum v_i v_i* is the identity on the vectors' span.
    max_work : float, default 600
        The limit on the estimated work, in rough seconds.
    progress : callable, optional
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    Polynomial
        Monic and real-rooted.

    Raises
    ------
    ValueError
        If there is no vector, or their dimensions differ.
    TooLargeError
        If n is above 12 (200 if every covariance has rank one), or the work is above `max_work`.

    Notes
    -----
    It is computed as the mixed characteristic polynomial of the covariances, so no outcome is
    enumerated. The cost is linear in the number of vectors and grows as 4^n.

    References
    ----------
    Camacho, *Spectral Sparsification: The Barrier Method and its Applications*, 2014,
    Theorem 4.1.4.

    Examples
    --------
    >>> print(expected_characteristic([RandomVector([[1, 1], [1, -1]])] * 2))
    x^2 + (-4)*x + 2
    """
    ensemble = Ensemble.of(vectors)
    require_at_most("the dimension", ensemble.dimension, MAX_RANK_ONE_DIMENSION)
    return of_stack(ensemble.covariances, whiten=whiten, max_work=max_work, progress=progress)
