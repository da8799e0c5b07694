"""Small random instances that meet the lemmas' hypotheses exactly."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
from flint import fmpz_mat
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

from harness.topics.randomized.inequalities import OperandStacks
from harness.topics.randomized.instances import operands
from harness.topics.randomized.lemmas.facts import DENOMINATOR, MatrixCase, MatrixFacts
from harness.topics.randomized.lemmas.mgf import FiniteSum, JointLaw, Term
from harness.topics.randomized.lemmas.operators import OperatorCases
from harness.topics.randomized.lemmas.scalars import Law, PositiveAverage, SymmetricSum

_VALUES_OF_EACH_TERM = (3, 2, 2, 2, 2, 2)
# The share of outcomes that a tail is to hold, and so how far out its threshold is.
_TAIL = 0.01


def finite_sum(size: int, rng: np.random.Generator, *, is_centred: bool) -> FiniteSum:
    """Terms that do not commute, with a threshold for each tail and the best theta for it."""
    terms = [_term(count, size, rng, is_centred) for count in _VALUES_OF_EACH_TERM]
    picks = np.array(list(product(*map(range, _VALUES_OF_EACH_TERM))))
    picked = list(zip(terms, picks.T, strict=True))
    weights = np.prod([term.weights[own] for term, own in picked], axis=0)
    sums = np.sum([term.values[own] for term, own in picked], axis=0)
    spectra, chances = np.linalg.eigvalsh(sums), weights / weights.sum()
    norm = max(abs(np.linalg.eigvalsh(term.values)).max() for term in terms)
    # Bernstein's bound needs theta below 3 / norm. Chernoff's needs no limit.
    limit = (2.5 if is_centred else 10) / norm
    lower, upper = (_tail(sign * spectra, chances, limit) for sign in (-1, 1))
    return FiniteSum(
        instance="finite_centred" if is_centred else "finite_semidefinite",
        is_centred=is_centred,
        terms=terms,
        law=JointLaw(picks, weights),
        thresholds=[-lower[0], upper[0]],
        thetas=[-lower[1], upper[1]],
    )


def _term(count: int, size: int, rng: np.random.Generator, is_centred: bool) -> Term:
    """Definite values, or their differences from their mean, scaled to stay whole."""
    factors, weights = rng.integers(-9, 10, (count, size, size)), rng.integers(1, 4, count)
    values = factors @ factors.swapaxes(1, 2) + np.eye(size, dtype=int)
    if is_centred:
        values = weights.sum() * values - np.tensordot(weights, values, 1)
    return Term(values, weights)


def _tail(spectra: np.ndarray, chances: np.ndarray, limit: float) -> tuple[float, float]:
    """A threshold just below an outcome's largest eigenvalue, and the best theta up to `limit`."""
    tops = spectra.max(axis=1)
    order = np.argsort(-tops)
    threshold = float(tops[order[np.searchsorted(chances[order].cumsum(), _TAIL)]]) - 1e-3

    def log_bound(share: float) -> float:
        return float(logsumexp(share * limit * (spectra - threshold), b=chances[:, None]))

    return threshold, float(limit * round(minimize_scalar(log_bound, bounds=(0.05, 1)).x, 2))


def operator_cases(size: int, count: int, rng: np.random.Generator) -> OperatorCases:
    cases = OperandStacks.of([operands("real", size, rng) for _ in range(count)])
    m, n, s, t = ((x + x.swapaxes(1, 2)) / 2 for x in (cases.m, cases.n, cases.s, cases.t))
    stacks = OperandStacks(m, n, s, t, cases.share)
    return OperatorCases(instance=f"real, size {size}", cases=stacks)


def matrix_facts(count: int, rng: np.random.Generator) -> MatrixFacts:
    """`count` matrices each that are definite, singular and indefinite; and points for Claim 1."""
    cases = [_matrix_case(shift, rng) for _ in range(count) for shift in (1, 0, -1)]
    # Three points on the edge of the region and one inside it, then random ones around it.
    marked = DENOMINATOR * np.array([[0, 0, 0], [1, 1, 1], [1, 0, 0], [1, 1, 0]])
    points = np.r_[marked, rng.integers(-DENOMINATOR // 2, DENOMINATOR + 2, (10 * count, 3))]
    return MatrixFacts(instance="integers", cases=cases, points=np.c_[points, points.sum(axis=1)])


def _matrix_case(least_eigenvalue: int, rng: np.random.Generator) -> MatrixCase:
    while True:
        size = int(rng.integers(2, 7))
        split, factor = int(rng.integers(1, size)), rng.integers(-2, 3, (size, size - 1))
        matrix = factor @ factor.T + least_eigenvalue * np.eye(size, dtype=int)
        corner, block = matrix[:split, split:], matrix[split:, split:]
        if corner.any() and (determinant := abs(int(fmpz_mat(block.tolist()).det()))):
            break
    adjugate = np.rint(determinant * np.linalg.inv(block)).astype(int)
    complement = determinant * matrix[:split, :split] - corner @ adjugate @ corner.T
    dilation = np.zeros_like(matrix)
    dilation[:split, split:], dilation[split:, :split] = corner, corner.T
    return MatrixCase(matrix, matrix @ matrix @ matrix - 2 * matrix, block, complement, dilation)


def gaps_within(potential: Fraction, size: int, rng: np.random.Generator) -> list[list[int]]:
    """A random spectrum's gaps to the nearest whole barriers that keep to this potential."""
    spectrum = rng.integers(0, math.ceil(size / potential), size)
    found = []
    for gaps in (spectrum - spectrum.min(), spectrum.max() - spectrum):
        distances = np.arange(1, math.ceil(size / potential) + 2)
        is_within = (1 / (gaps + distances[:, None])).sum(axis=1) < 0.999999 * float(potential)
        found.append((gaps + distances[is_within.argmax()]).tolist())
    return found


def symmetric_sums(rng: np.random.Generator) -> list[SymmetricSum]:
    """The variances decide Rosenthal's bound for signs, and the moments do for rare spikes."""
    sizes = rng.integers(1, 6, 8).tolist()
    families = {
        "signs": [Law([-size, size], [1, 1]) for size in sizes],
        "spikes": [Law([-size, 0, size], [1, 200, 1]) for size in sizes],
    }
    return [
        SymmetricSum(instance=f"{name}, p = {power}", laws=laws, power=power)
        for name, laws in families.items()
        for power in (3, 4)
    ]


def positive_averages(rng: np.random.Generator) -> list[PositiveAverage]:
    """Each number is 1/2, or else is large with the chance that makes its mean 1."""
    laws = [Law([1, 2 + odds], [odds, 1]) for odds in rng.integers(1, 6, 3).tolist()]
    return [
        PositiveAverage(instance=f"skewed, p = {power}", laws=laws, unit=2, copies=16, power=power)
        for power in (Fraction(3, 2), Fraction(2))
    ]
