"""The matrix inequalities behind concentration.

The classical ones are tried in floating point, on real, complex and commuting matrices of several
sizes. Commuting ones make many of them equalities, which tests the tolerance as well. The rules of
the semidefinite order and the convexity of relative entropy are proved in ball arithmetic on small
real matrices, and a few identities are decided exactly on integer ones.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.context import Context
from harness.errors import require_between
from harness.results import Panel, Plot, Series
from harness.topics.randomized.inequalities import OperandStacks
from harness.topics.randomized.instances import operands
from harness.topics.randomized.lemmas.instances import matrix_facts, operator_cases
from harness.topics.randomized.witnesses import InequalityCases
from harness.witness import Witness

READS_INPUT = False
_KINDS = ("real", "complex", "commuting")
_PROVED_SIZES = (2, 3, 6)
_TRIALS_PER_PROOF, _MOST_PROOFS = 4, 100


@dataclass
class Settings:
    dimensions: list[int]
    trials: int

    def __post_init__(self) -> None:
        require_between("experiment.dimensions", self.dimensions, 2, 200)
        entries = sum(size**2 for size in self.dimensions)
        require_between("experiment.trials", self.trials, 1, min(10_000, 2_000_000 // entries))


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    yield from _in_floating_point(settings, context)
    count = min(math.ceil(settings.trials / _TRIALS_PER_PROOF), _MOST_PROOFS)
    for size in _PROVED_SIZES:
        yield operator_cases(size, count, context.rng(f"proved_{size}"))
    yield matrix_facts(count, context.rng("integers"))


def _in_floating_point(settings: Settings, context: Context) -> Iterator[InequalityCases]:
    stacks = {}
    for kind in _KINDS:
        for size in settings.dimensions:
            rng = context.rng(f"{kind}_{size}")
            cases = [operands(kind, size, rng) for _ in range(settings.trials)]
            stacks[f"{kind}_{size}"] = OperandStacks.of(cases)
    count = len(stacks) * settings.trials
    witness = InequalityCases(instance=f"{count} cases", stacks=stacks)
    yield witness

    shares = np.linspace(0, 1, count).tolist()
    series = [
        Series(name, shares, sorted(-excess for excess in excesses))
        for name, excesses in context.measured(witness).items()
    ]
    series.append(Series("equality", [0, 1], [0, 0], "bound"))
    panel = Panel("", "share of the cases", "relative room between the sides", series)
    caption = "The room that each inequality leaves, sorted. None is negative beyond rounding."
    context.results.plots.append(Plot("room", None, caption, [panel]))
