"""Rules of the semidefinite order, and the convexity of relative entropy, in ball arithmetic.

Each function gives numbers that its inequality says are not negative. Its operands are real and
exactly symmetric: M and N are positive definite with norm at most 1, and S and T are any.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from flint import arb, arb_mat

from harness.topics.randomized.claims import LECTURE
from harness.topics.randomized.inequalities import Operands, OperandStacks
from harness.verify.ball_matrices import BITS, Spectrum, as_balls, least, least_eigenvalue
from harness.verify.checks import Claim
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.precision import working_precision


class BallOperands:
    """`Operands`, exactly, as balls."""

    def __init__(self, case: Operands) -> None:
        self.m, self.n, self.s, self.t = map(as_balls, (case.m, case.n, case.s, case.t))
        self.share = arb(float(case.share))

    def mix(self, first: Any, second: Any) -> Any:
        return self.share * first + (1 - self.share) * second


Room = Callable[[BallOperands], list[arb]]
ROOMS: dict[Claim, Room] = {}


def _inequality(title: str, formula: str) -> Callable[[Room], Room]:
    def register(room: Room) -> Room:
        claim = Claim(
            name=room.__name__,
            statement=f"{' '.join(str(room.__doc__).split())} Measured: the least room between the "
            "sides, which for matrices is the least eigenvalue of their difference.",
            identity=formula,
            relation=">=",
            source=f"{LECTURE}, {title}",
        )
        ROOMS[claim] = room
        return room

    return register


@_inequality("semidefinite inner product", r"\mathrm{tr}\, MN \geq 0")
def semidefinite_inner_product(x: BallOperands) -> list[arb]:
    """Two semidefinite matrices have an inner product that is not negative."""
    return [(x.m * x.n).trace()]


@_inequality("conjugation rule", r"A M A^T \preceq A (M + N) A^T")
def conjugation_rule(x: BallOperands) -> list[arb]:
    """Multiplying by any A on the left, and its transpose on the right, preserves the semidefinite
    order."""
    a = x.s.exp() * x.t.exp()
    return [least_eigenvalue(a * (x.m + x.n) * a.transpose() - a * x.m * a.transpose())]


@_inequality("transfer rule", r"M^2 \preceq M^p \preceq 1 + p\,(M - 1), \quad 0 < p < 1")
def transfer_rule(x: BallOperands) -> list[arb]:
    """An inequality between functions, here on [0, 1], holds for a matrix whose eigenvalues are in
    that interval."""
    power, identity = Spectrum.of(x.m).power(x.share), x.m**0
    return [least_eigenvalue(power - x.m * x.m), least_eigenvalue(x.mix(x.m, identity) - power)]


@_inequality("monotone trace functions", r"\mathrm{tr}\, f(S) \leq \mathrm{tr}\, f(S + N)")
def trace_monotone(x: BallOperands) -> list[arb]:
    """The trace of an increasing function preserves the semidefinite order, even where the
    function itself does not. Here f is the exponential, the cube and the arctangent."""
    before, after = Spectrum.of(x.s).values, Spectrum.of(x.s + x.n).values
    functions = arb.exp, lambda value: value * value * value, arb.atan
    return [sum(map(f, after), arb(0)) - sum(map(f, before), arb(0)) for f in functions]


@_inequality("Loewner-Heinz", r"f(M) \preceq f(M + N)")
def operator_monotone(x: BallOperands) -> list[arb]:
    """The functions log x, x^p, -x^(-p) and -1/x preserve the semidefinite order, for 0 < p < 1."""

    def images(matrix: arb_mat) -> list[arb_mat]:
        spectrum = Spectrum.of(matrix)
        falling = spectrum.power(-x.share), spectrum.power(arb(-1))
        return [spectrum.log(), spectrum.power(x.share), *(-image for image in falling)]

    pairs = zip(images(x.m), images(x.m + x.n), strict=True)
    return [least_eigenvalue(after - before) for before, after in pairs]


@_inequality("Loewner-Heinz", r"f(aM + (1 - a) N) \preceq a f(M) + (1 - a) f(N)")
def operator_convex(x: BallOperands) -> list[arb]:
    """The functions x log x, -log x, -x^p, x^(-p) and x^(1+p) are below their chords in the
    semidefinite order, for 0 < p < 1."""

    def images(matrix: arb_mat) -> list[arb_mat]:
        spectrum = Spectrum.of(matrix)
        log, power = spectrum.log(), spectrum.power(x.share)
        return [matrix * log, -log, -power, spectrum.power(-x.share), matrix * power]

    triples = zip(images(x.m), images(x.n), images(x.mix(x.m, x.n)), strict=True)
    return [least_eigenvalue(x.mix(at_m, at_n) - between) for at_m, at_n, between in triples]


@_inequality(
    "joint convexity of relative entropy",
    r"D(aN + (1 - a) N' \,\Vert\, aM + (1 - a) M') \leq "
    r"a D(N \,\Vert\, M) + (1 - a) D(N' \,\Vert\, M')",
)
def relative_entropy_convex(x: BallOperands) -> list[arb]:
    """The relative entropy D(N || M) = tr(N log N - N log M + M - N) of positive definite matrices
    is convex in both of them together."""
    other_n, other_m = x.s.exp(), x.t.exp()
    chord = x.mix(relative_entropy(x.n, x.m), relative_entropy(other_n, other_m))
    return [chord - relative_entropy(x.mix(x.n, other_n), x.mix(x.m, other_m))]


def relative_entropy(n: arb_mat, m: arb_mat) -> arb:
    return (n * (Spectrum.of(n).log() - Spectrum.of(m).log()) + m - n).trace()


_corruption = partial(Corruption, experiment="matrix_inequalities", instance="real, size 2")
# M has no eigenvalue below 0.1, so these leave M + N and the mixtures positive definite.
_negative_n = partial(
    _corruption,
    description="N is negative definite",
    change=lambda w: replace(w, cases=replace(w.cases, n=-w.cases.n / 16)),
)
_past_the_end = partial(
    _corruption,
    description="the mixture lies just outside its segment",
    change=lambda w: replace(w, cases=replace(w.cases, share=0 * w.cases.share + 1.01)),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class OperatorCases(Witness[None]):
    """Operands of one size, on each of which every inequality is proved."""

    kind = "operator_cases"
    corruptions = (
        _negative_n(violates="semidefinite_inner_product"),
        _negative_n(violates="conjugation_rule"),
        _negative_n(violates="trace_monotone"),
        _negative_n(violates="operator_monotone"),
        _past_the_end(violates="operator_convex"),
        _past_the_end(violates="relative_entropy_convex"),
        _corruption(
            description="M has eigenvalues above 1",
            change=lambda w: replace(w, cases=replace(w.cases, m=16 * w.cases.m)),
            violates="transfer_rule",
        ),
    )

    cases: OperandStacks

    def check(self, findings: Findings) -> None:
        with working_precision(BITS):
            cases = [BallOperands(case) for case in self.cases]
            for claim, room in ROOMS.items():
                measured = least(value for case in cases for value in room(case))
                findings.checks.append(claim.judge(self.instance, measured))
