"""Matrix concentration, against simulation.

Sums of independent random matrices stay near their means, as sums of numbers do, at the price of a
factor of the dimension. Each bound is tested where it allows a chance of 1/2, 1/10 and 1/100,
on diagonal matrices, for which that factor is needed, and on matrices that do not commute.
The lemmas on moment generating functions, from which the bounds follow, are proved on small sums
whose outcomes can all be listed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import brentq

from harness.context import Context
from harness.errors import require_between
from harness.results import Panel, Plot, Series
from harness.topics.randomized.claims import LEVELS
from harness.topics.randomized.lemmas.instances import finite_sum
from harness.topics.randomized.witnesses import TAILS, SampleSizeTrials, Tail
from harness.verify import bounds, concentration
from harness.witness import Witness

READS_INPUT = False
_BATCH_ENTRIES = 4_000_000
_FINITE_SIZE = 3


@dataclass
class Settings:
    dimension: int
    terms: int
    trials: int

    def __post_init__(self) -> None:
        require_between("experiment.dimension", self.dimension, 1, 50)
        require_between("experiment.terms", self.terms, 20 * self.dimension, 5_000)
        require_between("experiment.trials", self.trials, 10, 10**6)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    size, count, study = settings.dimension, settings.terms, _Study(settings, context)
    rng = context.rng("matrices")
    units = np.eye(size)[:, :, None] * np.eye(size)[:, None, :]
    frame = np.linalg.qr(rng.normal(size=(3 * size, size)))[0]
    outers = frame[:, :, None] * frame[:, None, :]
    for name, atoms in (("coordinates", units), ("frame", outers)):
        yield from study.chernoff(name, atoms * len(atoms))
    square = rng.normal(size=(count, size, size))
    yield study.bernstein("scalar", np.ones((count, 1, 1)))
    yield study.bernstein("diagonal", units[np.arange(count) % size])
    yield study.bernstein("symmetric", square + square.swapaxes(1, 2))
    yield study.bernstein("rectangular", rng.normal(size=(count, max(1, size // 4), 2 * size)))
    yield from study.estimator("frame", outers * len(outers))
    columns = rng.normal(size=(2, 3 * size, size))
    yield from study.estimator(
        "product", columns[0][:, :, None] * columns[1][:, None, : max(1, size // 2)]
    )
    for claim, panels in study.panels.items():
        caption = "The simulated probability of a deviation, under its bound."
        context.results.plots.append(Plot(claim, TAILS[claim][0], caption, panels))
    context.results.shown["sample_sizes"] = (
        "The samples called for at a failure rate of 0.1, and the rate simulated there."
    )
    yield from _finite_sums(context)


def _finite_sums(context: Context) -> Iterator[Witness[Any]]:
    for is_centred in (True, False):
        witness = finite_sum(_FINITE_SIZE, context.rng("finite"), is_centred=is_centred)
        yield witness
        for tail, steps in context.measured(witness).items():
            context.results.add_row(
                "tail_steps", instance=witness.instance, tail=tail, **vars(steps)
            )
    context.results.shown["tail_steps"] = (
        "What each step of the proof costs: a tail's exact chance, then its bound at one \u03b8 by "
        "the Laplace transform, after subadditivity, and after Bernstein's or Chernoff's bound on "
        "each term's moment generating function."
    )


def _norms(stack: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(stack, 2, axis=(-2, -1)))


def _second_moment(atoms: np.ndarray) -> float:
    """The larger norm of the sums of A A* and of A* A."""
    return float(
        max(_norms(np.einsum(way, atoms, atoms)) for way in ("kij,klj->il", "kji,kjl->il"))
    )


@dataclass
class _Study:
    """A random term is one of `atoms`, each equally likely; or for Bernstein, each with a sign."""

    settings: Settings
    context: Context
    panels: dict[str, list[Panel]] = field(default_factory=dict)

    def chernoff(self, name: str, atoms: np.ndarray) -> Iterator[Witness[None]]:
        """The atoms' mean is the identity."""
        size, bound, count = atoms.shape[1], float(_norms(atoms).max()), self.settings.terms

        def deviations(samples: int) -> np.ndarray:
            return self._simulate(
                name,
                atoms,
                samples,
                lambda sums: np.linalg.eigvalsh(sums)[:, [0, -1]] / samples - 1,
            )

        below, above = deviations(count).T
        known = concentration.symbols(size, mean=count, bound=bound)
        yield self._tail("chernoff_upper", name, above, known)
        yield self._tail("chernoff_lower", name, -below, known)
        samples = concentration.chernoff_samples(
            size, mean=1, bound=bound, epsilon=0.5, failure=0.1
        )
        yield self._sample_size(
            f"chernoff_{name}", samples, abs(deviations(samples)).max(axis=1) >= 0.5
        )

    def bernstein(self, name: str, atoms: np.ndarray) -> Tail:
        norms = self._simulate(name, atoms, None, _norms)
        spread = {"variance": _second_moment(atoms), "bound": float(_norms(atoms).max())}
        known = concentration.symbols(concentration.dilated(atoms.shape[1:]), **spread)
        return self._tail("bernstein_tail", name, norms, known)

    def estimator(self, name: str, atoms: np.ndarray) -> Iterator[Witness[None]]:
        mean, count, shape = atoms.mean(axis=0), self.settings.terms, atoms.shape[1:]
        spread = {
            "second_moment": _second_moment(atoms) / len(atoms),
            "bound": float(_norms(atoms).max()),
        }

        def errors(samples: int) -> np.ndarray:
            return self._simulate(name, atoms, samples, lambda sums: _norms(sums / samples - mean))

        norms = errors(count)
        known = concentration.symbols(concentration.dilated(shape), samples=count, **spread)
        yield self._tail("estimator_tail", name, norms, known)
        target = float(_norms(mean)) / 2
        samples = concentration.estimator_samples(shape, t=target, failure=0.1, **spread)
        yield self._sample_size(f"estimator_{name}", samples, errors(samples) >= target)

    def _simulate(
        self,
        name: str,
        atoms: np.ndarray,
        samples: int | None,
        measure: Callable[[np.ndarray], np.ndarray],
    ) -> np.ndarray:
        rng, found = self.context.rng(f"{name} {atoms.shape} {samples}"), []
        batch = 1 + _BATCH_ENTRIES // max(len(atoms), atoms[0].size)
        with self.context.stage(name, "simulating"):
            for start in range(0, self.settings.trials, batch):
                trials = min(batch, self.settings.trials - start)
                if samples is None:
                    times = rng.choice([-1.0, 1.0], (trials, len(atoms)))
                else:
                    times = rng.multinomial(samples, np.full(len(atoms), 1 / len(atoms)), trials)
                found.append(measure(np.tensordot(times, atoms, 1)))
        return np.concatenate(found)

    def _tail(
        self, claim: str, name: str, deviations: np.ndarray, values: dict[Any, Fraction]
    ) -> Tail:
        tail, symbol, _ = TAILS[claim]

        def bound(x: float) -> float:
            return bounds.approximately(tail.bound, values | {symbol: Fraction(x)})

        thresholds = [
            brentq(lambda x, level=level: bound(x) - level, 1e-9, 1e9, maxiter=500)
            for level in LEVELS
        ]
        grid = np.linspace(thresholds[-1] / 10, thresholds[-1] * 1.1, 50).tolist()
        seen = [float((deviations >= x).mean()) or np.nan for x in grid]
        series = [
            Series("bound", grid, [min(bound(x), 1) for x in grid], "bound"),
            Series("simulated", grid, seen),
        ]
        panel = Panel(name, "deviation", "probability", series, log_y=True)
        self.panels.setdefault(claim, []).append(panel)
        return Tail(
            instance=name,
            claim=claim,
            symbols={str(symbol): value for symbol, value in values.items()},
            deviations=deviations,
            thresholds=np.array(thresholds),
        )

    def _sample_size(self, name: str, samples: int, failures: np.ndarray) -> SampleSizeTrials:
        rate = float(failures.mean())
        self.context.results.add_row(
            "sample_sizes", instance=name, samples=samples, failure_rate=rate
        )
        return SampleSizeTrials(instance=name, failures=failures)
