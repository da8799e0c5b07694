"""The run of restricted invertibility, replayed in ball arithmetic (Srivastava 2010, Section 6.2).

The matrix B is scaled so that its m columns have a mean squared length of 1. With A the sum of w w*
over the columns C that are taken so far, M = B B* and R = (A - b)^-1, the potential is tr M R.
Woodbury's identity gives R = (C X C* - I) / b for X = (C* C - b)^-1. So every quantity comes from
leading blocks of the three exact matrices C* C, C* M C and C* M^2 C.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import acb, acb_mat, arb, arb_mat

from harness.verify import bounds
from harness.verify.ball_matrices import BITS, interval_of
from harness.verify.bounds import B, Interval, delta
from harness.verify.checks import Check, Claim, Tolerance
from harness.verify.pencils import exact_norm
from harness.verify.spectral import UNBOUNDED, ratio
from polynomials.exact.arrays import ExactArray
from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import to_fmpq
from polynomials.limits import Progress, steps

# Measured: the time of a replay of real columns, for each fourth power of the number of steps.
_STEP_SECONDS = 8e-8
_COUNT = sympy.Symbol("m", positive=True)
_GREEDY = Tolerance(elsewhere=Tolerance.ANY)
_RUN = (
    "After k steps, A is the sum of w w* over the columns w that were taken, and the barrier b has "
    "fallen k times by \u03b4. The m columns are scaled to a mean squared length of 1."
)

ADDS_EIGENVALUE = Claim(
    name="invertible_step",
    statement="Each column w that is taken meets the condition under which it brings a new "
    f"eigenvalue above the next barrier. {_RUN}",
    quantity=r"\max_k\ w_{k+1}^* (A_k - b_{k+1})^{-1} w_{k+1}",
    relation="<",
    bound=-1,
    source="Srivastava 2010, the hypothesis of Lemma 6.3",
    tolerance=_GREEDY,
)
ABOVE_BARRIER = Claim(
    name="invertible_above_barrier",
    statement=f"After every step k, A has k eigenvalues above the barrier. {_RUN}",
    quantity=r"\max_k\ b_k\ /\ \lambda_k(A_k)",
    relation="<",
    bound=1,
    source="Srivastava 2010, Lemma 6.3",
    tolerance=_GREEDY,
)
POTENTIAL_BOUND = Claim(
    name="invertible_potential",
    statement="The potential \u03a6, the sum over all columns w of w* (A - b)\u207b\u00b9 w, is "
    f"always low enough for another step. B is the matrix's norm. {_RUN}",
    quantity=r"\max_k\ \Phi_{b_k}(A_k)",
    bound=-_COUNT - B**2 / delta,
    source="Srivastava 2010, hypothesis 6.5 of Lemma 6.4",
)
BARRIER_ROOM = Claim(
    name="invertible_room",
    statement="Before each step the barrier is above \u03b4, and is small beside z, the sum of the "
    f"columns' squared distances from the span of those taken. B is the matrix's norm. {_RUN}",
    quantity=r"\max_k\ \max\left(\frac{\delta}{b_k},\ \frac{b_k B^2}{\delta\, z_k}\right)",
    relation="<",
    bound=1,
    source="Srivastava 2010, hypothesis 6.6 of Lemma 6.4",
    tolerance=_GREEDY,
)
AVERAGE_STEP = Claim(
    name="invertible_average",
    statement="Summed over all columns, the condition for a step holds, so some column meets it. M "
    "is the sum of all w w*, R is the inverse of A less the next barrier, and \u0394 is what "
    f"moving the barrier takes off the potential. {_RUN}",
    quantity=r"\max_k\ \left(\mathrm{tr}\,(M R)^2\ /\ \Delta + m + \mathrm{tr}\, M R\right)\ /\ m",
    source="Srivastava 2010, proof of Lemma 6.4",
    tolerance=_GREEDY,
)
NEVER_RISES = Claim(
    name="invertible_potential_falls",
    statement=f"No step raises the potential \u03a6. {_RUN}",
    quantity=r"\max_k\ \left(\Phi_{b_{k+1}}(A_{k+1}) - \Phi_{b_k}(A_k)\right)\ /\ m",
    source="Srivastava 2010, Lemma 6.4",
    tolerance=_GREEDY,
)


@dataclass(frozen=True)
class BarrierRun:
    """The columns in the order in which they were taken, and the barrier's fall at each step."""

    order: list[int]
    shift: Fraction


@dataclass(frozen=True)
class Step:
    """After a step: the barrier, the least eigenvalue that is not zero, and the potential."""

    barrier: Fraction
    least: Interval
    potential: Interval


def replay_seconds(step_count: int, matrix: ExactArray) -> float:
    return _STEP_SECONDS * step_count**4 * (1 if matrix.imag is None else 4)


def check_run(
    name: str,
    matrix: ExactArray,
    gram: ExactArray,
    norm: Interval,
    run: BarrierRun,
    start: Fraction,
    progress: Progress | None = None,
) -> tuple[list[Check], list[Step]]:
    """`gram` has the squared singular values of `matrix`, and `norm` encloses the largest.

    The barrier begins at `start`. The replay ends early where the next step would be undefined.
    """
    count, shift, path = matrix.shape[1], run.shift, list[Step]()
    if shift <= 0:
        return [BARRIER_ROOM.judge(name, UNBOUNDED)], path
    measured: dict[Claim, list[Interval]] = {}

    def record(claim: Claim, value: Any) -> None:
        measured.setdefault(claim, []).append(_enclosure(value))

    with working_precision(BITS):
        blocks = _Blocks(matrix, gram, run.order)
        norm = Interval(blocks.scale * norm.lower, blocks.scale * norm.upper)
        barrier, potential = start, arb(to_fmpq(-count / start))
        record(POTENTIAL_BOUND, potential)
        for taken in steps(len(run.order), progress):
            record(BARRIER_ROOM, shift / barrier)
            if shift >= barrier:
                break
            outside = _enclosure(blocks.mass_outside(taken) * to_fmpq(shift / barrier))
            record(BARRIER_ROOM, ratio(norm, outside))
            barrier -= shift
            moved, cost, form = blocks.before_step(taken, barrier)
            record(AVERAGE_STEP, (cost / (potential - moved) + count + moved) / count)
            record(ADDS_EIGENVALUE, form)
            least = blocks.least_eigenvalue(taken + 1)
            record(ABOVE_BARRIER, ratio(bounds.as_interval(barrier), least))
            if least.lower <= barrier:
                break
            previous, potential = potential, blocks.potential(taken + 1, barrier)
            record(NEVER_RISES, (potential - previous) / count)
            record(POTENTIAL_BOUND, potential)
            path.append(Step(barrier, least, _enclosure(potential)))
    values = {_COUNT: bounds.as_interval(count), B: bounds.root(norm)}
    values[delta] = bounds.as_interval(shift)
    checks = [claim.judge(name, bounds.largest(each), values) for claim, each in measured.items()]
    return checks, path


class _Blocks:
    """The quantities of a run, from the first `taken` columns of its order."""

    def __init__(self, matrix: ExactArray, gram: ExactArray, order: list[int]) -> None:
        self._count = matrix.shape[1]
        self.scale = scale = self._count / sum(gram.diagonal(), Fraction(0))
        chosen = matrix[:, order]
        products = matrix.adjoint() @ chosen
        self._exact_gram = chosen.gram().scaled(scale)
        self._matrix_type: Any = arb_mat if matrix.imag is None else acb_mat
        self._gram = _balls(self._exact_gram)
        self._weighted = _balls(products.gram().scaled(scale**2))
        self._twice_weighted = _balls((matrix @ products).gram().scaled(scale**3))
        squares = Fraction(gram.squared_lengths().sum(), gram.denominator**2)
        self._trace_of_square = to_fmpq(squares * scale**2)

    def potential(self, taken: int, barrier: Fraction) -> arb:
        inside = self._inverse(taken, barrier) * self._leading(self._weighted, taken)
        return (_trace(inside) - self._count) / to_fmpq(barrier)

    def mass_outside(self, taken: int) -> arb:
        """The sum of all columns' squared distances from the span of these."""
        inside = self._inverse(taken, Fraction(0)) * self._leading(self._weighted, taken)
        return self._count - _trace(inside)

    def before_step(self, taken: int, barrier: Fraction) -> tuple[arb, arb, arb]:
        """tr M R, tr (M R)^2, and w* R w for the next column w."""
        inverse, b = self._inverse(taken, barrier), to_fmpq(barrier)
        inside = inverse * self._leading(self._weighted, taken)
        cross = _trace(inverse * self._leading(self._twice_weighted, taken))
        row = self._matrix_type(1, taken, list(self._gram[taken, :taken]))
        column = self._matrix_type(taken, 1, list(self._gram[:taken, taken]))
        return (
            (_trace(inside) - self._count) / b,
            (_trace(inside * inside) - 2 * cross + self._trace_of_square) / b**2,
            (_trace(row * inverse * column) - self._gram[taken, taken].real) / b,
        )

    def least_eigenvalue(self, taken: int) -> Interval:
        gram = self._exact_gram[:taken, :taken]
        trace = sum(gram.diagonal(), Fraction(0))
        below_trace = exact_norm(ExactArray.identity(taken).scaled(trace) - gram)
        return Interval(max(trace - below_trace.upper, Fraction(0)), trace - below_trace.lower)

    def _inverse(self, taken: int, barrier: Fraction) -> Any:
        shifted = self._gram[:taken, :taken].copy()
        shifted[np.diag_indices(taken)] -= to_fmpq(barrier)
        return self._leading(shifted, taken).inv()

    def _leading(self, balls: np.ndarray, size: int) -> Any:
        return self._matrix_type(size, size, list(balls[:size, :size].flat))


def _balls(matrix: ExactArray) -> np.ndarray:
    if matrix.imag is None:
        return np.asarray(np.frompyfunc(arb, 1, 1)(matrix.real) / matrix.denominator)
    return np.asarray(np.frompyfunc(acb, 2, 1)(matrix.real, matrix.imag) / matrix.denominator)


def _trace(matrix: Any) -> arb:
    """For a matrix whose trace is real."""
    return arb(matrix.trace().real)


def _enclosure(value: arb | Fraction | Interval) -> Interval:
    return interval_of(value) if isinstance(value, arb) else bounds.as_interval(value)
