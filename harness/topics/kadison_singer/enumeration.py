"""Expected characteristic polynomials by brute force, with no use of the exterior algebra."""

from collections.abc import Sequence

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from harness.topics.kadison_singer import claims
from harness.verify.checks import Check
from polynomials import Polynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fmpq
from polynomials.mixed.random_vectors import Ensemble
from polynomials.polynomial import from_flint


def check_expected(name: str, ensemble: Ensemble, mixed: Polynomial) -> Check:
    difference = Enumeration(ensemble).mean(()) - mixed
    return claims.EXPECTED_IS_MIXED.judge(name, sum(map(bool, difference.coefficients)))


class Enumeration:
    """Means over the outcomes of whitened random vectors that span their space."""

    def __init__(self, ensemble: Ensemble) -> None:
        self._ensemble = ensemble
        metric = ensemble.covariances.sum()
        self._stack = ExactArray.concatenate([ensemble.outer_products, metric[None]])
        # In integers, a whitened matrix is `_inverse` times the matrix, over `_scale`.
        self._inverse, self._scale = fmpq_mat(self._stack[-1].embedded()).inv().numer_denom()

    def mean(self, fixed: Sequence[int]) -> Polynomial:
        """The expected characteristic polynomial, given the values of the first vectors."""
        starts, probabilities = self._ensemble.starts, self._ensemble.probabilities
        chosen = [start + choice for start, choice in zip(starts, fixed, strict=False)]
        outcomes = [(fmpq(1), self._whitened(chosen))]
        for start, chances in list(zip(starts, probabilities, strict=True))[len(fixed) :]:
            values = [(to_fmpq(p), self._whitened([start + k])) for k, p in enumerate(chances)]
            outcomes = [(p * q, total + term) for p, total in outcomes for q, term in values]
        mean = fmpq_poly()
        for chance, total in outcomes:
            polynomial = total.charpoly()
            mean += chance * fmpq_poly(
                polynomial if self._stack.imag is None else polynomial.sqrt()
            )
        return from_flint(mean(fmpq_poly([0, self._scale])) / self._scale ** mean.degree())

    def _whitened(self, rows: list[int]) -> fmpz_mat:
        return self._inverse * self._stack[rows].sum().embedded()
