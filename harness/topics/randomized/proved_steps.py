"""The part of the covariance experiment that is proved: single steps, and two scalar lemmas."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.covariance import barrier_shifts
from harness.context import Context
from harness.topics.randomized.lemmas import instances
from harness.topics.randomized.lemmas.shifts import OneStep
from harness.topics.sparsifier_lemmas.instances import decomposition
from harness.witness import Witness

_SIZE, _POTENTIAL, _T, _BETA = 3, Fraction(1, 1000), Fraction(1, 20), Fraction(1, 10)
# Each sample's rank, and weights in proportion to the chances of its values. A rare value is large,
# so that it counts as zero in Lemma 3.3.15 and usually gets no lower shift.
_SAMPLES = {
    "finite_rank_one": (1, [3, 4, 4, 5, 5, 6, 6, 7]),
    "finite_full_rank": (_SIZE, [2, 3, 4, 5]),
    "finite_rare_spike": (_SIZE, [1, *[150] * 9]),
}


def proved_lemmas(context: Context) -> Iterator[Witness[Any]]:
    for name, (rank, weights) in _SAMPLES.items():
        yield one_step(name, rank, weights, context.rng(name))
    rng = context.rng("scalars")
    scalars: dict[str, list[Any]] = {
        "Theorem 3.2.2": instances.symmetric_sums(rng),
        "Lemma 3.3.3": instances.positive_averages(rng),
    }
    for result, witnesses in scalars.items():
        for witness in witnesses:
            yield witness
            cells = {"instance": witness.instance, "constant": context.measured(witness)}
            context.results.add_row("scalar_constants", result=result, **cells)
    context.results.shown["scalar_constants"] = (
        "The least constants that would do on these instances: in the upper half of Rosenthal's "
        "inequality (Camacho's Theorem 3.2.2), and in place of the 2 in the proof of Lemma 3.3.3."
    )


def one_step(name: str, rank: int, weights: list[int], rng: np.random.Generator) -> OneStep:
    """The shifts are those of `algorithms.CovarianceBarriers`, for each value of the sample."""
    factors = decomposition(_SIZE, len(weights), rank, rng)
    chances = [Fraction(weight, sum(weights)) for weight in weights]
    below, above = instances.gaps_within(_POTENTIAL, _SIZE, rng)
    options = {"potential": float(_POTENTIAL), "t": float(_T), "beta": float(_BETA)}
    shifts = [
        barrier_shifts(factor.T / float(chance) ** 0.5, np.array(below), np.array(above), **options)
        for factor, chance in zip(factors.to_float(), chances, strict=True)
    ]
    return OneStep(
        instance=name,
        lower_gaps=below,
        upper_gaps=above,
        potential=_POTENTIAL,
        t=_T,
        beta=_BETA,
        factors=factors,
        chances=chances,
        shifts=np.array(shifts),
    )
