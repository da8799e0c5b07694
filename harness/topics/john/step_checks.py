"""Replaying the process of Theorem 5.5 in exact arithmetic, with the floats taken as they are."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from harness.topics.john import step_claims as claims
from harness.topics.john.body_checks import decomposition_error
from harness.verify import bounds
from harness.verify.barriers import LOWER, UPPER, CrossedError, ExactBarrier, as_rational, trace
from harness.verify.checks import Check
from harness.verify.spectral import UNBOUNDED
from polynomials.exact.arrays import ExactArray
from polynomials.exact.scalars import to_fmpq, to_fraction


@dataclass(frozen=True)
class Constants:
    """The proof's epsilon, and the barriers' shifts. The barriers start at -1 and 1."""

    epsilon: Fraction
    lower_shift: Fraction
    upper_shift: Fraction


@dataclass(frozen=True, eq=False)
class Moves:
    """Row q has step q's primary and then its fix. A fix of weight 0 stands for none."""

    picks: np.ndarray
    weights: np.ndarray

    def exactly(self) -> Iterator[list[tuple[int, fmpq]]]:
        for picks, weights in zip(self.picks.tolist(), self.weights.tolist(), strict=True):
            yield [(at, to_fmpq(Fraction(t))) for at, t in zip(picks, weights, strict=True)]


@dataclass
class Track:
    """One barrier through a run. `moment` is the sum of c x x^T over the contact points."""

    barrier: ExactBarrier
    shift: fmpq
    moment: fmpq_mat
    rises: list[fmpq] = field(default_factory=list)
    score_excesses: list[fmpq] = field(default_factory=list)
    potentials: list[float] = field(default_factory=list)
    is_crossed: bool = False

    def advance(self, term: fmpq_mat) -> None:
        """Add a term and move the barrier, with what the lemmas bound recorded."""
        before = self.barrier
        scores = trace(before.score_matrix(self.shift) * self.moment)
        self.score_excesses.append(scores - 1 / self.shift - before.sign * before.potential)
        self.barrier = before.moved(self.shift, term)
        self.rises.append(self.barrier.potential / before.potential)

    @property
    def largest_rise(self) -> Fraction:
        return UNBOUNDED if self.is_crossed else to_fraction(max(self.rises))


def check_steps(
    name: str, points: np.ndarray, john_weights: np.ndarray, constants: Constants, moves: Moves
) -> tuple[list[Check], dict[str, list[float]]]:
    """The checks, and each barrier's potential after each step."""
    exact, size = ExactArray.of(points), points.shape[1]
    columns = [as_rational(point[:, None]) for point in points]
    moment = as_rational(exact.scaled(john_weights[:, None]).adjoint() @ exact)
    below = _replay(LOWER, constants.lower_shift, moment, columns, moves)
    above = _replay(UPPER, constants.upper_shift, moment, columns, moves)
    drifts, pushes = _drifts_and_pushes(columns, moves)

    load = 2 / constants.upper_shift + 3 * size + 4 * size / constants.epsilon
    step_size = max(t + r for (_, t), (_, r) in moves.exactly())
    measured = {
        claims.DECOMPOSITION: Fraction(decomposition_error(points, john_weights, symmetric=False)),
        claims.SHIFTS: constants.lower_shift * load,
        claims.UPPER_POTENTIAL: above.largest_rise,
        claims.LOWER_POTENTIAL: below.largest_rise,
        claims.STEP_SIZE: UNBOUNDED if moves.weights.min() < 0 else to_fraction(step_size),
        claims.FIX: Fraction(max(pushes)),
        claims.DRIFT: to_fraction(max(drifts)),
    }
    if above.score_excesses and below.score_excesses:
        measured[claims.UPPER_SCORES] = to_fraction(max(above.score_excesses))
        measured[claims.LOWER_SCORES] = to_fraction(min(below.score_excesses))
    values = {bounds.epsilon: constants.epsilon}
    curves = {"lower": below.potentials, "upper": above.potentials}
    return [claim.judge(name, value, values) for claim, value in measured.items()], curves


def _replay(
    sign: int, shift: Fraction, moment: fmpq_mat, columns: list[fmpq_mat], moves: Moves
) -> Track:
    track = Track(
        ExactBarrier.around_zero(moment.nrows(), sign, fmpq(sign)), to_fmpq(shift), moment
    )
    try:
        for (primary, t), (fix, r) in moves.exactly():
            track.advance(columns[primary] * columns[primary].transpose() * t)
            fix_term = columns[fix] * columns[fix].transpose() * r
            if r and sign == UPPER:
                track.advance(fix_term)
            elif r:  # the lower barrier stays where it is
                track.barrier = track.barrier.moved(fmpq(0), fix_term)
            track.potentials.append(float(track.barrier.potential))
    except CrossedError:
        track.is_crossed = True
    return track


def _drifts_and_pushes(columns: list[fmpq_mat], moves: Moves) -> tuple[list[fmpq], list[float]]:
    """For each step, the quantities of the claims `DRIFT` and `FIX`."""

    def inner(x: fmpq_mat, y: fmpq_mat) -> fmpq:
        return (x.transpose() * y)[0, 0]

    z, mass, drifts, pushes = columns[0] * 0, fmpq(0), [], []
    for (primary, t), (fix, r) in moves.exactly():
        v, w, size = columns[primary], columns[fix], float(t + r)
        step = v * t + w * r
        pushes.append(float(inner(z, step)) / (size * (float(inner(z, z)) ** 0.5 + size)))
        z, mass = z + step, mass + t * inner(v, v) + r * inner(w, w)
        drifts.append(inner(z, z) / mass)
    return drifts, pushes
