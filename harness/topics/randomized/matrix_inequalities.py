"""The matrix inequalities behind concentration.

Each is tried on real, complex and commuting matrices of several sizes. Commuting ones make many of
them equalities, which tests the tolerance as well.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness.context import Context
from harness.errors import require_between
from harness.results import Panel, Plot, Series
from harness.topics.randomized.instances import operands
from harness.topics.randomized.witnesses import InequalityCases, OperandStacks

READS_INPUT = False
_KINDS = ("real", "complex", "commuting")


@dataclass
class Settings:
    dimensions: list[int]
    trials: int

    def __post_init__(self) -> None:
        require_between("experiment.dimensions", self.dimensions, 2, 200)
        entries = sum(size**2 for size in self.dimensions)
        require_between("experiment.trials", self.trials, 1, min(10_000, 2_000_000 // entries))


def run(settings: Settings, context: Context) -> Iterator[InequalityCases]:
    stacks = {}
    for kind in _KINDS:
        for size in settings.dimensions:
            rng = context.rng(f"{kind}_{size}")
            cases = [vars(operands(kind, size, rng)) for _ in range(settings.trials)]
            fields = {key: np.array([case[key] for case in cases]) for key in cases[0]}
            stacks[f"{kind}_{size}"] = OperandStacks(**fields)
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
