"""The barrier walk's numbers as polynomials in s = sqrt(eps), with integer coefficients.

Let P_k = prod_(i <= k) (1 - d/dy_i) det(sum y_i A_i), and let T_k = A_1 + ... + A_k. The walk's
k-th point has sum y_i A_i = t I + delta T_k, with t = s + s^2 and delta = 1 + s. In the exterior
algebra, P_k there is the top part of

    exp(t I + delta T_k)  times  the product over i <= k of (1 - A_i).

The grade below the top is the gradient in the matrix, which gives all m barrier values at once,
and more of I gives P_k along the ray upwards. With t and delta left as symbols, each coefficient
is a mixed discriminant, whose size does not grow with k. So residues modulo as many primes as a
descent takes determine the whole walk.

If each A_i is one a_i of rank one twice over, as in a two-part split, the same top part is that of
E (x) E times N, with E = exp(t I + s (a_1 + ... + a_k)) and N as in `pairs`. That is far cheaper.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import comb, prod

import numpy as np
from flint import fmpz_poly
from scipy.sparse.csgraph import connected_components

from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import determinant, has_rank_at_most_one, hermitian_basis
from polynomials.exact.residues import Moduli, prime_count
from polynomials.limits import Progress, require_affordable
from polynomials.mixed.exterior import grade_spans, product_size, raise_grade, trace_map, wedge
from polynomials.mixed.pairs import PairProduct, pair_batches, pair_entries

WALK = "the barrier walk"

_S = fmpz_poly([0, 1])
_T, _DELTA = _S + _S**2, 1 + _S
# Steps are worked on together while their elements have about this many residues in all.
_CHUNK_ENTRIES = 50_000
# Measured times: for each product of residues in the general route, for each residue of N in a
# step of a split, for each coefficient and each of its primes, for each step, and for each product
# in the comparison of all steps with all directions.
_PRODUCT_SECONDS, _PAIR_SECONDS = 8e-10, 2.5e-8
_COEFFICIENT_SECONDS, _PRIME_SECONDS, _STEP_SECONDS, _COMPARISON_SECONDS = 5e-7, 6e-8, 5e-4, 5e-10

# A term t^p f(s), as the pair (p, f).
Monomial = tuple[int, fmpz_poly]


@dataclass(frozen=True, eq=False)
class WalkTables:
    """Integer coefficients, with the step along the first axis and the power of s along the last.

    `rays[k, j]` is `scale` times the j-th coefficient of P_k along the ray. `gradients[k, c]` is
    `scale` times its derivative along matrix c of `hermitian_basis`, in which `directions` has the
    matrices: the A_i, or for a split the a_i. No coefficient's absolute value is above `bound`.
    """

    directions: ExactArray
    rays: np.ndarray
    gradients: np.ndarray
    scale: int
    bound: int


def walk_tables(stack: ExactArray, *, max_work: float, progress: Progress | None) -> WalkTables:
    """For semidefinite matrices with an invertible sum, which stands where I would."""
    stack = ExactArray(stack.real, stack.imag)  # a common denominator changes nothing
    route = _SplitRoute(stack) if _is_split(stack) else _GeneralRoute(stack)
    directions, dimension = route.directions, stack.shape[1]
    count, size, _ = directions.shape
    metric, basis = directions.sum(), hermitian_basis(size, is_complex=stack.imag is not None)
    copies = dimension // size
    scale = determinant(metric) ** copies
    # Mixed discriminants are monotone. At s = 1 the terms t I, delta T_k, the factors 1 - A_i and
    # the ray add up to six copies of the sum, and each basis matrix is between -I and I.
    bound = determinant(metric.scaled(6) + ExactArray.identity(size)) ** copies
    ray_matrix = _ray_matrix(route.value_monomials, dimension)
    gradient_matrix = _coefficient_matrix(route.gradient_monomials, dimension)
    # About a third of the coefficients are zero whatever the matrices are, and are not stored.
    is_used = np.r_[ray_matrix.any(axis=0), np.tile(gradient_matrix.any(axis=0), len(basis))]
    shape = count + 1, int(is_used.sum())
    _require_affordable(route, shape, prime_count(2 * bound), max_work)

    moduli = Moduli.covering(2 * bound, coprime_to=scale * route.divisor)
    residues = np.zeros((len(moduli), *shape), dtype=np.int32)
    batches, first = route.batches(moduli), 0
    for number, batch in enumerate(batches):
        inverse, done = batch.inverse(metric), 0
        whitened_basis = batch.reduce(inverse[:, None] @ batch.residues(basis))
        to_basis = whitened_basis.reshape(len(batch), 1, len(basis), -1)
        for values, gradients in route.steps(batch, inverse):
            gradients = to_basis @ batch.reduce(gradients @ gradient_matrix)
            rows = np.dstack([values @ ray_matrix, gradients.reshape(*values.shape[:2], -1)])
            place = np.s_[first : first + len(batch), done : done + values.shape[1]]
            residues[place] = batch.reduce(rows[..., is_used])
            done += values.shape[1]
            if progress is not None:
                progress((number * (count + 1) + done) * count // (len(batches) * shape[0]), count)
        first += len(batch)
    flat = np.zeros((count + 1, len(is_used)), dtype=object)
    flat[:, is_used] = moduli.combine_many(residues, times=scale)
    integers = flat.reshape(count + 1, dimension + 1 + len(basis), -1)
    rays, gradients = integers[:, : dimension + 1], integers[:, dimension + 1 :]
    return WalkTables(directions, rays, gradients, scale, bound)


class _GeneralRoute:
    """Any matrices. An element has one axis for the algebra of each diagonal block."""

    def __init__(self, stack: ExactArray) -> None:
        self.directions, self.divisor = stack, 1
        n = stack.shape[1]
        _, labels = connected_components(stack.moduli().sum(axis=0) != 0)
        self._blocks = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
        self._lengths = [comb(2 * len(block), len(block)) for block in self._blocks]
        products = sum(
            prod(self._lengths) // length * product_size(len(block))
            for block, length in zip(self._blocks, self._lengths, strict=True)
        )
        multiplications = n / 2 + 2 if len(self._blocks) == 1 else 4 * n
        self.seconds_per_prime = _PRODUCT_SECONDS * products * multiplications
        # In the order of `steps`: by the power of delta, and then by the grade.
        terms = [(grade, _DELTA**power) for power in range(n + 1) for grade in range(n + 1)]
        self.value_monomials = [(n - grade, factor) for grade, factor in terms]
        self.gradient_monomials = [(max(n - 1 - grade, 0), factor) for grade, factor in terms]

    def batches(self, moduli: Moduli) -> list[Moduli]:
        return list(moduli.batches(1 + _CHUNK_ENTRIES // prod(self._lengths)))

    def steps(self, moduli: Moduli, inverse: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Runs of steps: P_k by monomial, and its gradient by matrix entry and monomial."""
        matrices = moduli.reduce(inverse[:, None] @ moduli.residues(self.directions))
        # A zero matrix in front makes the start a step like any other.
        matrices = np.concatenate([np.zeros_like(matrices[:, :1]), matrices], axis=1)
        totals = moduli.reduce(matrices.cumsum(axis=1))
        readout = trace_map(tuple(tuple(block.tolist()) for block in self._blocks))
        product = np.zeros((len(moduli), 1, *self._lengths))
        product.reshape(len(moduli), -1)[:, 0] = 1
        chunk, n = 1 + _CHUNK_ENTRIES // product.size, matrices.shape[-1]
        for start in range(0, matrices.shape[1], chunk):
            products = []
            for step in range(start, min(start + chunk, matrices.shape[1])):
                product = moduli.reduce(product - self._times(matrices[:, [step]], product, 0))
                products.append(product)
            term, traces = np.concatenate(products, axis=1), []
            for power in range(n + 1):
                if power:
                    inverses = np.array([pow(power, -1, prime) for prime in moduli.primes])
                    factor = totals[:, start : start + chunk] * inverses[:, None, None, None]
                    term = moduli.reduce(self._times(moduli.reduce(factor), term, power - 1))
                traces.append((readout @ term.reshape(-1, readout.shape[1]).T).T)
            table = np.stack(traces, axis=1).reshape(len(moduli), len(products), -1, 1 + n**2)
            moduli.reduce(table)
            yield table[..., 0], table[..., 1:].swapaxes(2, 3)

    def _times(self, matrices: np.ndarray, element: np.ndarray, lowest: int) -> np.ndarray:
        """A matrix for each prime and step, times an element with no grade below `lowest`."""
        result = np.zeros_like(element)
        for axis, block in enumerate(self._blocks, start=2):
            size = len(block)
            matrix = matrices[..., block[:, None], block]
            matrix = matrix.reshape(*matrix.shape[:2], *[1] * (len(self._blocks) - 1), size, size)
            source, target = element.swapaxes(axis, -1), result.swapaxes(axis, -1)
            spans = grade_spans(size)
            for grade in range(max(0, lowest - (matrices.shape[-1] - size)), size):
                part = source[..., spans[grade]].reshape(*source.shape[:-1], comb(size, grade), -1)
                raised = raise_grade(matrix, part, grade + 1)
                target[..., spans[grade + 1]] += raised.reshape(*source.shape[:-1], -1)
        return result


class _SplitRoute:
    """Matrices that have one block of rank one twice on the diagonal."""

    def __init__(self, stack: ExactArray) -> None:
        n = stack.shape[1] // 2
        self.directions = halves = stack[:, :n, :n]
        # A matrix of rank one is a column times a row, over the diagonal entry where they cross.
        rows, pivots = np.arange(len(halves)), halves.real.diagonal(axis1=1, axis2=2).argmax(axis=1)
        self._columns, self._rows = halves[rows, :, pivots], halves[rows, pivots]
        self._pivots = [pivot or 1 for pivot in halves.real[rows, pivots, pivots]]
        self.divisor = prod(set(self._pivots))
        self.seconds_per_prime = _PAIR_SECONDS * (pair_entries(n) + 50 * n**2)
        # In the order of `steps`: by the grade, and then by the power of t on either side.
        self.value_monomials: list[Monomial] = []
        self.gradient_monomials: list[Monomial] = []
        for grade in range(n + 1):
            for p, q in np.ndindex(grade + 1, grade + 1):
                self.value_monomials.append((p + q, _S ** (2 * grade - p - q)))
                if p < grade:  # either of the two sides may be the one that is differentiated
                    self.gradient_monomials.append((p + q, 2 * _S ** (2 * grade - 1 - p - q)))

    def batches(self, moduli: Moduli) -> list[Moduli]:
        return pair_batches(moduli, self.directions.shape[1])

    def steps(self, moduli: Moduli, inverse: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """As `_GeneralRoute.steps`, one step at a time."""
        left = moduli.reduce(moduli.residues(self._columns) @ inverse.swapaxes(1, 2))
        scales = [[pow(pivot, -1, prime) for pivot in self._pivots] for prime in moduli.primes]
        right = moduli.reduce(moduli.residues(self._rows) * np.array(scales)[..., None])
        pairs = PairProduct(left, right, moduli)
        exponential = pairs.identity_exponential()
        yield _split_step(pairs, exponential)
        for index in range(len(self.directions)):
            pairs.multiply(index)
            for part, raised in zip(
                exponential, pairs.times_vector(exponential, index), strict=True
            ):
                part += raised
                moduli.reduce(part)
            yield _split_step(pairs, exponential)


def _split_step(pairs: PairProduct, exponential: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    n, primes = pairs.rank, len(pairs.moduli)
    values, gradients = [], []
    for grade, part in enumerate(exponential):
        functionals = pairs.functionals(part, grade)
        flat = functionals.reshape(primes, grade + 1, -1)
        values.append((part.reshape(flat.shape) @ flat.swapaxes(1, 2)).reshape(primes, -1))
        if grade:
            # The unit matrix at (a, b) acts by wedging with unit vector a, and with b.
            units = _unit_wedges(n, grade)
            lower = (units @ exponential[grade - 1][:, :, None]).reshape(primes, grade * n, -1)
            upper = (functionals[:, :, None] @ units).reshape(primes, (grade + 1) * n, -1)
            table = (lower @ upper.swapaxes(1, 2)).reshape(primes, grade, n, grade + 1, n)
            gradients.append(table.transpose(0, 2, 4, 1, 3).reshape(primes, n * n, -1))
    reduce = pairs.moduli.reduce
    return reduce(np.hstack(values))[:, None], reduce(np.concatenate(gradients, axis=2))[:, None]


@cache
def _unit_wedges(dimension: int, grade: int) -> np.ndarray:
    return wedge(np.eye(dimension), grade)


def _is_split(stack: ExactArray) -> bool:
    n, is_odd = divmod(stack.shape[1], 2)
    if is_odd or not stack[:, :n, n:].is_zero():
        return False
    return (stack[:, :n, :n] - stack[:, n:, n:]).is_zero() and has_rank_at_most_one(
        stack[:, :n, :n]
    )


def _coefficient_matrix(monomials: list[Monomial], dimension: int) -> np.ndarray:
    """A row of coefficients in s for each monomial. Those past degree 2n never occur."""
    matrix = np.zeros((len(monomials), 2 * dimension + 1))
    for row, (power, factor) in zip(matrix, monomials, strict=True):
        polynomial = _T**power * factor
        if power + factor.degree() <= dimension:
            row[: len(polynomial)] = [int(value) for value in polynomial.coeffs()]
    return matrix


def _ray_matrix(monomials: list[Monomial], dimension: int) -> np.ndarray:
    """The same for each coefficient along the ray, on which t becomes t + x."""
    return np.hstack(
        [
            _coefficient_matrix([(max(p - j, 0), comb(p, j) * f) for p, f in monomials], dimension)
            for j in range(dimension + 1)
        ]
    )


def _require_affordable(
    route: _GeneralRoute | _SplitRoute, shape: tuple[int, int], primes: int, max_work: float
) -> None:
    count, entries = shape[0], route.directions.shape[1] ** 2
    work = count * (_STEP_SECONDS + primes * route.seconds_per_prime)
    work += prod(shape) * (_COEFFICIENT_SECONDS + primes * _PRIME_SECONDS * (1 + primes / 500))
    work += count**2 * (entries + 20) * _COMPARISON_SECONDS
    # Each coefficient is held as residues and as an integer, and each prime has a multiplier.
    memory = prod(shape) * (60 + 7 * primes) + 12 * primes**2
    require_affordable(WALK, work=work, max_work=max_work, memory=memory)
