"""The recorded steps of the process that proves Theorem 5.5."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from harness.topics.john import step_claims as claims
from harness.topics.john.step_checks import Constants, Moves, check_steps
from harness.witness import Corruption, Findings, Witness

Change = Callable[["JohnSteps"], "JohnSteps"]


def _scaling_weights(factors: float | Sequence[float]) -> Change:
    """A pair of factors is for the primaries and for the fixes."""
    return lambda w: replace(w, moves=replace(w.moves, weights=w.moves.weights * factors))


def _scaling_johns_weights(factor: float) -> Change:
    return lambda w: replace(w, john_weights=w.john_weights * factor)


def _with_a_longer_lower_shift(witness: "JohnSteps") -> "JohnSteps":
    shift = witness.constants.lower_shift * Fraction(1_000_001, 1_000_000)
    return replace(witness, constants=replace(witness.constants, lower_shift=shift))


_CHANGES = {
    claims.DECOMPOSITION: (
        "John's weights are a billionth too heavy",
        _scaling_johns_weights(1 + 1e-9),
    ),
    claims.SHIFTS: ("the lower shift is a millionth longer", _with_a_longer_lower_shift),
    claims.UPPER_POTENTIAL: ("the fixes are five times as heavy", _scaling_weights([1, 5])),
    claims.LOWER_POTENTIAL: ("the weights are a millionth too light", _scaling_weights(0.999999)),
    claims.UPPER_SCORES: ("John's weights are a tenth too heavy", _scaling_johns_weights(1.1)),
    claims.LOWER_SCORES: ("John's weights are a tenth too light", _scaling_johns_weights(0.9)),
    claims.STEP_SIZE: ("the weights are fifty times as heavy", _scaling_weights(50)),
    claims.FIX: ("the fixes are left out", _scaling_weights([1, 0])),
    claims.DRIFT: ("the weights are fifty times as heavy", _scaling_weights(50)),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class JohnSteps(Witness[dict[str, list[float]]]):
    """`points` and `john_weights` are a John decomposition. The check gives curves to plot."""

    kind = "john_steps"
    corruptions = tuple(
        Corruption(
            description=description,
            change=change,
            violates=claim.name,
            experiment="contact_points",
            instance="traced_octahedron",
        )
        for claim, (description, change) in _CHANGES.items()
    )

    points: np.ndarray
    john_weights: np.ndarray
    constants: Constants
    moves: Moves

    def check(self, findings: Findings) -> dict[str, list[float]]:
        with findings.stage("replaying the steps"):
            checks, curves = check_steps(
                self.instance, self.points, self.john_weights, self.constants, self.moves
            )
        findings.checks += checks
        return curves
