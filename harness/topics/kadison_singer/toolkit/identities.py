"""The identities on determinants and traces that the mixed characteristic polynomial rests on.

Each is checked exactly on small real matrices, which are not symmetric unless the lemma says so.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from flint import fmpq_mpoly

from harness.verify.checks import Check, Claim
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fraction
from polynomials.stable.determinants import expand_determinant

MULTIAFFINE = Claim(
    name="multiaffine_determinant",
    statement="If each matrix A_i has rank one, the determinant has degree at most 1 in each "
    "variable. Measured: the largest degree in one variable.",
    quantity=r"\max_i\ \deg_{t_i} \det\left(B + \sum_i t_i A_i\right)",
    bound=1,
    source="Camacho 2014, Lemma 4.1.7",
)
RANK_ONE_MIXED = Claim(
    name="rank_one_mixed",
    statement="The mixed characteristic polynomial of matrices of rank one, expanded from its "
    "definition, is the characteristic polynomial of their sum. Measured: the number of "
    "coefficients that differ.",
    identity=r"\mu[A_1, \ldots, A_m](x) = \det\left(xI - \sum_i A_i\right)",
    source="Camacho 2014, Theorem 4.1.6",
)
JACOBI = Claim(
    name="jacobi_formula",
    statement="The derivative of a determinant is a trace against the stored inverse. Measured: 1 "
    "if the two sides differ.",
    identity=r"\partial_t \det(A + tB) = \det(A)\, \mathrm{tr}\,(A^{-1} B)\ \ \mathrm{at}\ \ t = 0",
    source="Lecture Series 4 2025, Theorem 2.6",
)
TRACE_OF_PRODUCT = Claim(
    name="trace_of_product",
    statement="The product of two positive semidefinite matrices has no negative trace.",
    quantity=r"\mathrm{tr}\,(A B)",
    relation=">=",
    source="Lecture Series 4 2025, Lemma 2.7",
)
RANDOM_UPDATE = Claim(
    name="random_update",
    statement="On average, subtracting v v* for a random vector v acts on a determinant as one "
    "minus the derivative along the stored covariance of v. Measured: 1 if the two sides differ.",
    identity=r"\mathbb{E} \det(A - v v^*) = (1 - \partial_t) \det(A + t\, \mathbb{E}\, v v^*)"
    r"\ \ \mathrm{at}\ \ t = 0",
    source="Lecture Series 4 2025, Lemma 2.9",
)


def _with_full_rank(witness: "Identities") -> "Identities":
    identity = ExactArray.identity(len(witness.matrix))[None]
    return replace(witness, updates=ExactArray.concatenate([identity, witness.updates[1:]]))


def _corruption(description: str, claim: Claim, change: Any) -> Corruption:
    return Corruption(
        description=description,
        change=change,
        violates=claim.name,
        experiment="interlacing",
        instance="identities_n3",
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Identities(Witness[None]):
    """A square `matrix`, its `inverse`, and what each identity takes beside them.

    Attributes
    ----------
    updates
        A stack of matrices of rank one. Their sum is the B of Jacobi's formula.
    values, probabilities, covariance
        A random vector's values, as rows; their probabilities; and the mean of its v v*.
    semidefinite
        A second positive semidefinite matrix, beside the covariance.
    """

    kind = "identities"
    corruptions = (
        _corruption("one matrix has full rank", MULTIAFFINE, _with_full_rank),
        _corruption("one matrix has full rank", RANK_ONE_MIXED, _with_full_rank),
        _corruption(
            "the inverse is doubled", JACOBI, lambda w: replace(w, inverse=w.inverse.scaled(2))
        ),
        _corruption(
            "one matrix is negated",
            TRACE_OF_PRODUCT,
            lambda w: replace(w, semidefinite=w.semidefinite.scaled(-1)),
        ),
        _corruption(
            "the covariance is doubled",
            RANDOM_UPDATE,
            lambda w: replace(w, covariance=w.covariance.scaled(2)),
        ),
    )

    matrix: ExactArray
    inverse: ExactArray
    updates: ExactArray
    values: ExactArray
    probabilities: list[Fraction]
    covariance: ExactArray
    semidefinite: ExactArray

    def check(self, findings: Findings) -> None:
        name = self.instance
        with findings.stage("checking the identities"):
            updated = expand_determinant(ExactArray.concatenate([self.updates, self.matrix[None]]))
            findings.checks += [
                MULTIAFFINE.judge(name, int(max(updated.degrees()))),
                self._check_rank_one_mixed(),
                self._check_jacobi(),
                TRACE_OF_PRODUCT.judge(name, _trace(self.covariance @ self.semidefinite)),
                self._check_random_update(),
            ]

    def _check_rank_one_mixed(self) -> Check:
        count, identity = len(self.updates), ExactArray.identity(len(self.matrix))
        # The variables are z_1 to z_m, and then x.
        stack = ExactArray.concatenate([self.updates, identity[None], identity.scaled(0)[None]])
        mixed = expand_determinant(stack)
        for variable in range(count):
            mixed = (mixed - mixed.derivative(variable)).subs({variable: 0})
        characteristic = _on_line(self.updates.sum().scaled(-1), identity)
        x = mixed.context().gen(count)
        return RANK_ONE_MIXED.judge(self.instance, len(mixed - characteristic.compose(x)))

    def _check_jacobi(self) -> Check:
        direction = self.updates.sum()
        value, slope = _value_and_slope(self.matrix, direction)
        return JACOBI.judge(self.instance, int(slope != value * _trace(self.inverse @ direction)))

    def _check_random_update(self) -> Check:
        squares, mean = self.values.outer_products(), Fraction(0)
        for at, chance in enumerate(self.probabilities):
            outcome = self.matrix - squares[at]
            determinant = Fraction(
                int(outcome.embedded().det()), outcome.denominator ** len(outcome)
            )
            mean += chance * determinant
        value, slope = _value_and_slope(self.matrix, self.covariance)
        return RANDOM_UPDATE.judge(self.instance, int(mean != value - slope))


def _on_line(matrix: ExactArray, direction: ExactArray) -> fmpq_mpoly:
    """det(matrix + t direction), as a polynomial in t."""
    return expand_determinant(ExactArray.concatenate([direction[None], matrix[None]]))


def _value_and_slope(matrix: ExactArray, direction: ExactArray) -> tuple[Fraction, Fraction]:
    """Those of that polynomial at t = 0."""
    polynomial = _on_line(matrix, direction)
    return to_fraction(polynomial(0)), to_fraction(polynomial.derivative(0)(0))


def _trace(matrix: ExactArray) -> Fraction:
    return sum(matrix.diagonal(), Fraction(0))
