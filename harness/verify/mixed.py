"""Claims on the roots of a mixed characteristic polynomial."""

from fractions import Fraction

from harness.verify import bounds
from harness.verify.checks import Check, Claim
from polynomials import Polynomial, Root, real_roots
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_traces

REAL_ROOTED = Claim(
    name="real_rooted",
    statement="Every root of the mixed characteristic polynomial is real. Measured: the number "
    "of roots that are not.",
    identity=r"\mu[A_1, \ldots, A_m](x) = 0 \ \Rightarrow\ x \in \mathbb{R}",
    source="Camacho 2014, Corollary 4.1.18",
)
ROOT_BOUND = Claim(
    name="largest_root",
    statement="If the matrices sum to the identity and no trace exceeds \u03b5, the largest root "
    "of their mixed characteristic polynomial is below the bound.",
    quantity=r"\mathrm{maxroot}\ \mu[A_1, \ldots, A_m]",
    bound=bounds.LARGEST_ROOT,
    source="Camacho 2014, Theorem 4.1.5",
)


def largest_trace(matrices: ExactArray) -> Fraction:
    """eps, exactly, for matrices with an invertible sum."""
    return max(relative_traces(matrices, matrices.sum()))


def check_real_rooted(name: str, polynomial: Polynomial, roots: list[Root]) -> Check:
    return REAL_ROOTED.judge(name, polynomial.degree - sum(root.multiplicity for root in roots))


def check_roots(
    name: str, mixed: Polynomial, epsilon: Fraction, *, ceiling: Fraction | int, precision: int
) -> tuple[list[Check], list[Root]]:
    """`ceiling` is a bound on the roots that needs no theorem."""
    roots = real_roots(mixed, digits=precision)
    checks = [check_real_rooted(name, mixed, roots)]
    if roots:
        values = {bounds.epsilon: epsilon}
        checks.append(
            ROOT_BOUND.judge(name, roots[-1], values, trivial=ceiling, precision=precision)
        )
    return checks, roots
