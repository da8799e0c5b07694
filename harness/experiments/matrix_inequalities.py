"""The matrix inequalities behind concentration.

Each is tried on real, complex and commuting matrices of several sizes. Commuting ones make many of
them equalities, which tests the tolerance as well.
"""

from dataclasses import dataclass

import numpy as np

from harness.context import Context
from harness.errors import require_between
from harness.formats.witnesses import Arrays
from harness.results import Panel, Plot, Results, Series
from harness.verify.inequalities import INEQUALITIES, Operands, check_inequalities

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


def run(settings: Settings, context: Context) -> Results:
    results, cases = Results(), list[Operands]()
    for kind in _KINDS:
        for size in settings.dimensions:
            name = f"{kind}_{size}"
            rng = context.rng(name)
            own = [_operands(kind, size, rng) for _ in range(settings.trials)]
            cases += own
            stacks = Arrays(
                {key: np.array([vars(case)[key] for case in own]) for key in vars(own[0])}
            )
            results.witness(name, name, kind="operands", operands=stacks)
    with context.stage("inequalities", "comparing the sides"):
        excesses = check_inequalities(cases)
    results.checks += excesses
    shares = np.linspace(0, 1, len(cases)).tolist()
    series = [
        Series(check.claim.name, shares, sorted(-value for value in own))
        for check, own in excesses.items()
    ]
    series.append(Series("equality", [0, 1], [0, 0], "bound"))
    panel = Panel("", "share of the cases", "relative room between the sides", series)
    caption = "The room that each inequality leaves, sorted. None is negative beyond rounding."
    results.plots.append(Plot("room", next(iter(INEQUALITIES)), caption, [panel]))
    return results


def _operands(kind: str, size: int, rng: np.random.Generator) -> Operands:
    def basis() -> np.ndarray:
        noise = rng.normal(size=(size, size))
        return np.asarray(
            np.linalg.qr(noise + 1j * rng.normal(size=noise.shape) if kind == "complex" else noise)[
                0
            ]
        )

    shared = basis()

    def hermitian(values: np.ndarray) -> np.ndarray:
        vectors = shared if kind == "commuting" else basis()
        return np.asarray(vectors * values @ vectors.conj().T)

    m, n = (hermitian(10 ** rng.uniform(-1, 0, size)) for _ in range(2))
    s, t = (hermitian(rng.uniform(-2, 2, size)) for _ in range(2))
    return Operands(m, n, s, t, rng.uniform(0.05, 0.95))
