"""The interlacing family of independent random vectors, walked from the top down."""

from typing import Protocol

from polynomials.exact.arrays import ExactArray
from polynomials.limits import require_affordable, require_at_most
from polynomials.mixed.product import MAX_DIMENSION, Pencil, Product
from polynomials.mixed.random_vectors import Ensemble
from polynomials.polynomial import Polynomial

DESCENT = "the exact descent of the interlacing family"
# Measured time for each root, which doubles at coefficients of this many bits and then grows as
# the square of their length.
_ROOT_SECONDS, _LONG_BITS = 1e-4, 4000


class Tree(Protocol):
    """A node fixes the first few vectors. Its polynomial is the expected characteristic
    polynomial of the whitened sum, given those values (Camacho 2014, Definition 4.1.9).
    """

    def polynomial(self) -> Polynomial:
        """The polynomial of the current node."""

    def branches(self) -> list[Polynomial]:
        """The polynomials of its children, one for each value of the next vector."""

    def take(self, choice: int) -> None:
        """Move to a child."""


class OutcomeTree:
    """A `Tree` for any vectors that span their space.

    One product holds a factor for each vector. Fixing a vector divides out the factor of its
    covariance and multiplies in that of its value, so memory does not grow with the depth.
    """

    def __init__(self, ensemble: Ensemble, *, max_work: float) -> None:
        require_descent_dimension(ensemble.dimension)
        self._ensemble = ensemble
        matrices = ExactArray.concatenate([ensemble.covariances, ensemble.outer_products])
        self._pencil = Pencil(matrices, ensemble.covariances.sum())
        work = self._pencil.work(4 * len(ensemble))
        work += len(ensemble.values) * root_work(ensemble.dimension, self._pencil.metric)
        require_affordable(DESCENT, work=work, max_work=max_work, memory=2 * self._pencil.memory())
        self._products = [Product(self._pencil, moduli) for moduli in self._pencil.batches()]
        for product in self._products:
            for index in range(len(ensemble)):
                product.multiply(index)
        self._depth = 0
        self._next_is_removed = False

    def polynomial(self) -> Polynomial:
        if self._next_is_removed:
            return self._polynomials_with(self._depth, 1)[0]
        return self._pencil.polynomial([product.traces() for product in self._products])

    def branches(self) -> list[Polynomial]:
        self._remove_next()
        count = len(self._ensemble.probabilities[self._depth])
        return self._polynomials_with(self._matrix_of(0), count)

    def take(self, choice: int) -> None:
        self._remove_next()
        for product in self._products:
            product.multiply(self._matrix_of(choice))
        self._depth += 1
        self._next_is_removed = False

    def _remove_next(self) -> None:
        if not self._next_is_removed:
            for product in self._products:
                product.divide(self._depth)
            self._next_is_removed = True

    def _matrix_of(self, choice: int) -> int:
        return len(self._ensemble) + self._ensemble.starts[self._depth] + choice

    def _polynomials_with(self, first: int, count: int) -> list[Polynomial]:
        """With the factor of each of `count` matrices in turn, from number `first` on."""
        batches = [product.traces_after(slice(first, first + count)) for product in self._products]
        return [self._pencil.polynomial(list(traces)) for traces in zip(*batches, strict=True)]


def require_descent_dimension(dimension: int) -> None:
    require_at_most(f"the dimension for {DESCENT}", dimension, MAX_DIMENSION)


def root_work(degree: int, metric: ExactArray) -> float:
    """The work of rebuilding one node's polynomial and locating its largest root."""
    return _ROOT_SECONDS * degree * (1 + (degree * metric.height_bits() / _LONG_BITS) ** 2)
