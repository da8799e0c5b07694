"""The lemmas on projections and norms that column selection rests on, on small exact matrices.

A squared Frobenius norm is an exact trace, and a squared spectral norm is an enclosed eigenvalue.
Lemma 2.2.3 is met with equality, so there the two eigenvalues are compared exactly, as roots.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sympy

from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.verify.checks import Check, Claim, Tolerance
from harness.verify.pencils import exact_norm
from harness.verify.spectral import ratio
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import projection_on, pseudoinverse_of_wide, relative_charpoly
from polynomials.polynomial import from_flint
from polynomials.roots.brackets import Bracket, compare
from polynomials.roots.enclosures import sorted_brackets

_POWERS = range(2, 6)
_ORTHOGONAL = "If the columns of A are orthogonal to those of B"
_SAMPLED = (
    "X has k orthonormal columns, E is A - A X X*, and S is a matrix for which X* S has rank k. "
    "B has rank k and lies in the span of A S."
)
_BEST = (
    "B is the best approximation of A of rank k in the span of some columns C, computed in "
    "floating point."
)
_BOTH_NORMS = "Measured: the worse of the spectral and the Frobenius norm."

PYTHAGORAS = Claim(
    name="frobenius_pythagoras",
    statement=f"{_ORTHOGONAL}, their squared Frobenius norms add.",
    quantity=r"|\,\Vert A + B \Vert_F^2 - \Vert A \Vert_F^2 - \Vert B \Vert_F^2\,|",
    source="Camacho 2014, Lemma 2.2.1",
)
SUM_AT_MOST = Claim(
    name="spectral_pythagoras_upper",
    statement=f"{_ORTHOGONAL}, the squared spectral norm of A + B is at most the sum of theirs.",
    quantity=r"\Vert A + B \Vert^2\ /\ (\Vert A \Vert^2 + \Vert B \Vert^2)",
    bound=1,
    source="Camacho 2014, Lemma 2.2.2",
)
SUM_AT_LEAST = Claim(
    name="spectral_pythagoras_lower",
    statement=f"{_ORTHOGONAL}, the spectral norm of their sum is at least that of each.",
    quantity=r"\Vert A + B \Vert^2\ /\ \max(\Vert A \Vert^2, \Vert B \Vert^2)",
    relation=">=",
    bound=1,
    source="Camacho 2014, Lemma 2.2.2",
)
COMPLEMENT = Claim(
    name="complementary_projection",
    statement="A projection P that is not zero, even an oblique one, has at least the norm of "
    "I - P. Unless P is I the two are equal, which is decided exactly.",
    quantity=r"\Vert I - P \Vert^2\ /\ \Vert P \Vert^2",
    bound=1,
    source="Camacho 2014, Lemma 2.2.3",
)
BEST_IS_PROJECTION = Claim(
    name="best_is_projection",
    statement=f"{_BEST} Projecting A on the range of B leaves the same error. {_BOTH_NORMS} The "
    "bound is the tolerance.",
    quantity=r"|\,\Vert A - B \Vert^2\ /\ \Vert A - B B^+ A \Vert^2 - 1\,|",
    bound=sympy.Rational(1, 10**6),
    source="Camacho 2014, Lemma 2.2.4",
    evidence="numerical",
    tolerance=Tolerance(elsewhere=Tolerance.ANY),
)
BEST_SUBSPACE = Claim(
    name="best_subspace",
    statement=f"{_BEST} Projecting A on the range of C Y, for each stored Y of k columns, leaves "
    f"no less error. {_BOTH_NORMS}",
    quantity=r"\max_Y\ \Vert A - B \Vert^2\ /\ \Vert A - (CY)(CY)^+ A \Vert^2",
    bound=1,
    source="Camacho 2014, Lemma 2.2.4",
)
SPECTRAL_ADDITIVE = Claim(
    name="spectral_additive",
    statement=f"Sampling columns adds a bounded term to the squared spectral error. {_SAMPLED}",
    quantity=r"\Vert A - B \Vert^2\ /\ (\Vert E \Vert^2 + \Vert E S (X^* S)^+ \Vert^2)",
    bound=1,
    source="Camacho 2014, proof of Lemma 2.2.7",
)
SPECTRAL_MULTIPLICATIVE = Claim(
    name="spectral_multiplicative",
    statement=f"Sampling columns multiplies the spectral error by a bounded factor. {_SAMPLED}",
    quantity=r"\Vert A - B \Vert^2\ /\ (\Vert E \Vert^2\, \Vert S (X^* S)^+ \Vert^2)",
    bound=1,
    source="Camacho 2014, proof of Lemma 2.2.8",
)
COMPRESSED_POWER = Claim(
    name="compressed_power",
    statement="For an orthogonal projection Q and a diagonal D with no negative entry, taking a "
    "power before projecting gives the larger norm. The powers t are 2 to 5.",
    quantity=r"\max_t\ \Vert Q D Q \Vert^t\ /\ \Vert Q D^t Q \Vert",
    bound=1,
    source="Camacho 2014, proof of Lemma 2.3.4",
)
PROJECTED_POWER = Claim(
    name="projected_power",
    statement="For an orthogonal projection Q, what it keeps of A is bounded by what it keeps of a "
    "power of A. This is why the power scheme works. The rounds q are 1 and 2.",
    quantity=r"\max_q\ \Vert Q A \Vert^{4q + 2}\ /\ \Vert Q (A A^*)^q A \Vert^2",
    bound=1,
    source="Camacho 2014, Lemma 2.3.5",
)


def _corruptions(
    description: str, *claims: Claim, **changes: Callable[[Any], Any]
) -> list[Corruption]:
    """Each of `changes` gives a field's new value from the honest witness."""
    return [
        Corruption(
            description=description,
            change=lambda w: replace(w, **{key: change(w) for key, change in changes.items()}),
            violates=claim.name,
            experiment="low_rank",
            instance="real",
        )
        for claim in claims
    ]


@dataclass(frozen=True, eq=False, kw_only=True)
class ProjectionLemmas(Witness[None]):
    """A small `matrix` A, and what each lemma takes beside it.

    Attributes
    ----------
    inside, outside
        Two matrices whose columns are orthogonal to each other's.
    orthogonal, oblique, diagonal
        An orthogonal projection, another projection, and the diagonal of D.
    sampling
        S. The columns C are A S.
    directions, mixing
        X, and the W for which C W X* is the reconstruction of Lemmas 2.2.7 and 2.2.8.
    best_left, best_right
        For the spectral and then the Frobenius norm, the Y and Z for which C Y Z is the best.
    rivals
        A stack of other choices of Y.
    """

    kind = "projection_lemmas"
    corruptions = (
        *_corruptions("B is a copy of A", PYTHAGORAS, SUM_AT_MOST, outside=lambda w: w.inside),
        *_corruptions("B is minus A", SUM_AT_LEAST, outside=lambda w: w.inside.scaled(-1)),
        *_corruptions(
            "the oblique projection is divided by a million",
            COMPLEMENT,
            oblique=lambda w: w.oblique.scaled(Fraction(1, 10**6)),
        ),
        *_corruptions(
            "the best approximations are multiplied by ten",
            BEST_IS_PROJECTION,
            BEST_SUBSPACE,
            best_right=lambda w: w.best_right.scaled(10),
        ),
        *_corruptions(
            "the reconstruction is multiplied by a thousand",
            SPECTRAL_ADDITIVE,
            SPECTRAL_MULTIPLICATIVE,
            mixing=lambda w: w.mixing.scaled(1_000),
        ),
        *_corruptions(
            "the orthogonal projection is multiplied by ten",
            COMPRESSED_POWER,
            PROJECTED_POWER,
            orthogonal=lambda w: w.orthogonal.scaled(10),
        ),
    )

    matrix: ExactArray
    inside: ExactArray
    outside: ExactArray
    orthogonal: ExactArray
    oblique: ExactArray
    diagonal: list[int]
    sampling: ExactArray
    directions: ExactArray
    mixing: ExactArray
    best_left: ExactArray
    best_right: ExactArray
    rivals: ExactArray

    def check(self, findings: Findings) -> None:
        with findings.stage("checking the lemmas"):
            findings.checks += [
                *self._check_sum(),
                self._check_complement(),
                *self._check_best(),
                *self._check_sampling(),
                *self._check_powers(),
            ]

    def _check_sum(self) -> list[Check]:
        matrices = self.inside, self.outside, self.inside + self.outside
        first, second, whole = map(_squared_frobenius, matrices)
        defect = abs(whole.upper - first.upper - second.upper)
        first, second, whole = map(_squared_norm, matrices)
        return [
            PYTHAGORAS.judge(self.instance, defect),
            SUM_AT_MOST.judge(self.instance, ratio(whole, _sum(first, second))),
            SUM_AT_LEAST.judge(self.instance, ratio(whole, bounds.largest([first, second]))),
        ]

    def _check_complement(self) -> Check:
        pair = ExactArray.identity(len(self.oblique)) - self.oblique, self.oblique
        if compare(*(_eigenvalues(each.gram())[-1] for each in pair)) == 0:
            return COMPLEMENT.judge(self.instance, 1)
        return COMPLEMENT.judge(self.instance, ratio(*map(_squared_norm, pair)))

    def _check_best(self) -> list[Check]:
        matrix, columns = self.matrix, self.matrix @ self.sampling
        others = [_left_over(matrix, columns @ self.rivals[at]) for at in range(len(self.rivals))]
        mismatches, against_others = [], []
        for at, size_of in enumerate([_squared_norm, _squared_frobenius]):
            left = columns @ self.best_left[at]
            error = size_of(matrix - left @ self.best_right[at])
            against_own = ratio(error, size_of(_left_over(matrix, left)))
            mismatches.append(max(against_own.upper - 1, 1 - against_own.lower))
            against_others += [ratio(error, size_of(other)) for other in others]
        return [
            BEST_IS_PROJECTION.judge(self.instance, max(mismatches)),
            BEST_SUBSPACE.judge(self.instance, bounds.largest(against_others)),
        ]

    def _check_sampling(self) -> list[Check]:
        matrix, sampling, across = self.matrix, self.sampling, self.directions.adjoint()
        rest = matrix - matrix @ self.directions @ across
        dual = sampling @ pseudoinverse_of_wide(across @ sampling)
        error = _squared_norm(matrix - matrix @ sampling @ self.mixing @ across)
        floor = _squared_norm(rest)
        added = _sum(floor, _squared_norm(rest @ dual))
        multiplied = _product(floor, _squared_norm(dual))
        return [
            SPECTRAL_ADDITIVE.judge(self.instance, ratio(error, added)),
            SPECTRAL_MULTIPLICATIVE.judge(self.instance, ratio(error, multiplied)),
        ]

    def _check_powers(self) -> list[Check]:
        projection, matrix = self.orthogonal, self.matrix

        def compressed(power: int) -> Interval:
            weighted = projection.scaled([entry**power for entry in self.diagonal])
            return bounds.root(_squared_norm(weighted @ projection))

        once, kept = compressed(1), _squared_norm(projection @ matrix)
        compressions = [ratio(_power(once, t), compressed(t)) for t in _POWERS]
        raised, projections = matrix, []
        for rounds in (1, 2):
            raised = raised @ matrix.gram()
            kept_of_power = _squared_norm(projection @ raised)
            projections.append(ratio(_power(kept, 2 * rounds + 1), kept_of_power))
        return [
            COMPRESSED_POWER.judge(self.instance, bounds.largest(compressions)),
            PROJECTED_POWER.judge(self.instance, bounds.largest(projections)),
        ]


def _left_over(matrix: ExactArray, columns: ExactArray) -> ExactArray:
    return matrix - projection_on(columns) @ matrix


def _eigenvalues(gram: ExactArray) -> list[Bracket]:
    return sorted_brackets(from_flint(relative_charpoly(gram, ExactArray.identity(len(gram)))))


def _squared_norm(matrix: ExactArray) -> Interval:
    return exact_norm(matrix.gram())


def _squared_frobenius(matrix: ExactArray) -> Interval:
    return bounds.as_interval(Fraction(matrix.squared_lengths().sum(), matrix.denominator**2))


def _sum(first: Interval, second: Interval) -> Interval:
    return Interval(first.lower + second.lower, first.upper + second.upper)


def _product(first: Interval, second: Interval) -> Interval:
    return Interval(first.lower * second.lower, first.upper * second.upper)


def _power(value: Interval, exponent: int) -> Interval:
    return Interval(value.lower**exponent, value.upper**exponent)
