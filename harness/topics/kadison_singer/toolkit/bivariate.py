"""A real stable polynomial in two variables: its determinantal form, and its barrier functions."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import sympy

from harness.topics.kadison_singer.toolkit.terms import Terms
from harness.verify.checks import Check, Claim, Tolerance
from harness.witness import Corruption, Findings, Witness
from polynomials import MultivariatePolynomial
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import is_hermitian

IS_DETERMINANT = Claim(
    name="determinantal_form",
    statement="A real stable polynomial p in two variables is the determinant of symmetric "
    "matrices, with A and I - A positive semidefinite. They are fitted in floating point to a p "
    "that was not made as such a determinant. Measured: the largest error in a coefficient, over "
    "the largest coefficient. The bound is the tolerance.",
    quantity=r"\Vert p - \det(z_1 A + z_2 (I - A) + C) \Vert\ /\ \Vert p \Vert",
    bound=sympy.Rational(1, 10**9),
    source="Camacho 2014, Lemma 4.2.4",
    evidence="numerical",
    tolerance=Tolerance(elsewhere=Tolerance.ANY),
)
BARRIER_SHIFT = Claim(
    name="barrier_shift",
    statement="Above the roots, moving up by \u03b4 in one coordinate lowers each barrier "
    "function, by at least \u03b4 times its slope at the new point. Measured: the number of these "
    "inequalities that fail.",
    identity=r"\Phi^i_p(z + \delta e_j) - \Phi^i_p(z) \leq "
    r"\delta\, \partial_j \Phi^i_p(z + \delta e_j) \leq 0",
    source="Lecture Series 4 2025, Lemma 2.18",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Bivariate(Witness[None]):
    """A polynomial; the `diagonal` of A and the `constant` C; a `point` above its roots; and the
    `shifts` by which to move up from it.
    """

    kind = "bivariate"
    corruptions = (
        Corruption(
            description="the constant matrix is doubled",
            change=lambda w: replace(w, constant=w.constant.scaled(2)),
            violates=IS_DETERMINANT.name,
            experiment="interlacing",
            instance="bivariate_d3",
        ),
        Corruption(
            description="the point is moved down, and not up",
            change=lambda w: replace(w, shifts=[Fraction(-1, 1_000)]),
            violates=BARRIER_SHIFT.name,
            experiment="interlacing",
            instance="bivariate_d3",
        ),
    )

    terms: Terms
    diagonal: list[Fraction]
    constant: ExactArray
    point: list[Fraction]
    shifts: list[Fraction]

    def check(self, findings: Findings) -> None:
        p = self.terms.polynomial()
        with findings.stage("checking barrier functions"):
            findings.checks += [self._check_form(p), self._check_shifts(p)]

    def _check_form(self, p: MultivariatePolynomial) -> Check:
        if not (is_hermitian(self.constant) and all(0 <= entry <= 1 for entry in self.diagonal)):
            return IS_DETERMINANT.judge(self.instance, 1)
        identity = ExactArray.identity(len(self.diagonal))
        first = identity.scaled(self.diagonal)
        rest = p - MultivariatePolynomial.determinant([first, identity - first], self.constant)
        error = max(map(abs, rest.terms.values()), default=Fraction(0))
        return IS_DETERMINANT.judge(self.instance, error / max(map(abs, p.terms.values())))

    def _check_shifts(self, p: MultivariatePolynomial) -> Check:
        if not p.is_above_roots(self.point):
            return BARRIER_SHIFT.judge(self.instance, 1)
        faults = 0
        for i, j, shift in product(range(2), range(2), self.shifts):
            moved = list(self.point)
            moved[j] += shift
            change = p.barrier(moved, i) - p.barrier(self.point, i)
            tangent = shift * p.barrier(moved, i, derivatives=[j])
            faults += (change > tangent) + (tangent > 0)
        return BARRIER_SHIFT.judge(self.instance, faults, vacuous=not self.shifts)
