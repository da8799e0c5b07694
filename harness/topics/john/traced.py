"""Runs of the process of Theorem 5.5, recorded for an exact replay."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from algorithms.john.process import FixProcess, constants
from harness.context import Context
from harness.results import Plot
from harness.topics.john import figures
from harness.topics.john.instances import turned_simplices
from harness.topics.john.step_checks import Constants, Moves
from harness.topics.john.step_claims import UPPER_POTENTIAL
from harness.topics.john.step_witness import JohnSteps

# A large epsilon has long shifts, so the barriers travel far in few steps.
_TRACED_EPSILON = Fraction(9, 10)


def traced_runs(steps: int, context: Context) -> Iterator[JohnSteps]:
    """The process is run on past its conclusions, where `contact_points` would stop it."""
    if not steps:
        return
    decompositions = {
        # The barriers cannot tell a point from its negative, so most steps here need a fix.
        "traced_octahedron": np.r_[np.eye(3), -np.eye(3)],
        "traced_simplices": turned_simplices(4, 3, context.rng("traced_simplices")),
    }
    panels = []
    for name, points in decompositions.items():
        (count, size), process = points.shape, FixProcess(points, float(_TRACED_EPSILON))
        with context.stage(name, "taking steps"):
            moves = np.array([process.step() for _ in range(steps)])
        witness = JohnSteps(
            instance=name,
            points=points,
            john_weights=np.full(count, size / count),
            constants=Constants(*constants(_TRACED_EPSILON, size)),
            moves=Moves(picks=moves[..., 0].astype(int), weights=moves[..., 1]),
        )
        yield witness
        panels.append(figures.potentials(witness, context.measured(witness)))
    caption = (
        "Neither potential rises. Each primary is as light as the lower barrier allows, so only a "
        "fix lowers that barrier's potential."
    )
    context.results.plots.append(Plot("potentials", UPPER_POTENTIAL, caption, panels))
