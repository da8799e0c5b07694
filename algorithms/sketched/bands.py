"""The sketched method for any weights, by taking them in bands from the heaviest down.

A voltage is a difference of potentials, so one run resolves weights over about 18 orders of
magnitude. Beside a band's edges, much heavier ones are short circuits, so they are contracted.
Those that are only a little heavier take part with the weights that the last band gave them.
Nearly every graph is a single band.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from algorithms.descent import read_only
from algorithms.inputs.forests import components, graph_rank, maximum_spanning_forest, weight_floors
from algorithms.inputs.graphs import Edges, middle_exponent
from algorithms.sketched.process import ROUNDS, predicted_work, sparsify_band
from algorithms.sparsifiers import Sparsifier
from algorithms.targets import Target
from polynomials.limits import Progress, TooLargeError, require_affordable

# In bits of weight: the range of one run, and how much heavier an edge is before it is contracted.
_RANGE, _OVERLAP = 60, 20
# An edge this far below the lightest that a band needs to be connected changes nothing.
_NEGLIGIBLE = 60
# The estimates of the extreme eigenvalues are from inside, so the scaling leaves this much room.
ROOM = 1.02


class _Band(NamedTuple):
    """The range of weights in the band's part of the heaviest spanning forest."""

    heaviest: float
    lightest: float

    @property
    def exponent(self) -> int:
        """The power of two in the middle of that range."""
        return (math.frexp(self.heaviest)[1] + math.frexp(self.lightest)[1]) // 2


def sparsify_sketched(
    graph: Edges,
    rank: int,
    target: Target,
    rng: np.random.Generator,
    max_work: float,
    progress: Progress | None,
) -> Sparsifier:
    """A multiplier for each edge of a simple graph with no isolated vertex."""
    if len(graph) <= target.terms:
        return Sparsifier(read_only(np.ones(len(graph))), 1, 1)
    work = predicted_work(graph.size, len(graph), target.terms)
    require_affordable("the sketched barrier method", work=work, max_work=max_work)
    graph = _in_common_units(graph)
    bands, rounds = _bands(graph), count(1)

    def on_round() -> None:
        if progress is not None:
            progress(next(rounds), ROUNDS * len(bands))

    if len(bands) == 1:
        multipliers, least, largest = _sparsify(
            graph, rank, target.terms, 0, bands[0], rng, on_round
        )
    else:
        multipliers, least, largest = _in_bands(graph, rank, target.terms, bands, rng, on_round)
    scale = target.scale(least / ROOM, largest * ROOM)
    return Sparsifier(read_only(scale * multipliers), scale * least, scale * largest)


def as_one_band(graph: Edges) -> Edges:
    """With weights near 1 and negligible ones raised, for a method that has no bands."""
    graph = _in_common_units(graph)
    band, *others = _bands(graph)
    if others:
        raise TooLargeError(
            "the weights that hold the graph together span more than 18 orders of magnitude, the "
            "limit of the sketched method at one weight"
        )
    weights = np.maximum(graph.weights, band.lightest / 2.0**_NEGLIGIBLE)
    return replace(graph, weights=np.ldexp(weights, -band.exponent))


def _in_common_units(graph: Edges) -> Edges:
    """Components do not interact, so each is scaled to have the same heaviest weight."""
    weights = np.ldexp(graph.weights, -middle_exponent(graph.weights))
    if weights.min() < weights.max() / 2**10:
        heaviest = np.frexp(weight_floors(replace(graph, weights=weights), 1))[1]
        weights = np.ldexp(weights, heaviest.max() - heaviest)
    return replace(graph, weights=weights)


def _bands(graph: Edges) -> list[_Band]:
    """Cut where few edges of the heaviest spanning forest would be in two bands."""
    lightest, heaviest = float(graph.weights.min()), float(graph.weights.max())
    if lightest >= heaviest / 2.0**_RANGE:
        return [_Band(heaviest, lightest)]
    weights = graph.weights[maximum_spanning_forest(graph)]
    depths, bands = -np.log2(weights), []
    top, first = depths[0], 0
    while depths[-1] > top + _RANGE:
        # The next band may start at any edge in the lower half of this range, or the first beyond.
        low, high = np.searchsorted(depths, [top + _RANGE / 2, top + _RANGE], side="right")
        starts = np.arange(max(low, first + 1), high + 1)
        starts = starts[depths[starts] > depths[starts - 1]]
        shared = starts - np.searchsorted(depths, depths[starts] - _OVERLAP)
        best = np.flatnonzero(shared == shared.min())[-1]
        bands.append(_Band(float(weights[first]), float(weights[starts[best] - 1])))
        first = int(starts[best])
        top = depths[first - shared[best]]
    return [*bands, _Band(float(weights[first]), float(weights[-1]))]


def _in_bands(
    graph: Edges,
    rank: int,
    budget: int,
    bands: list[_Band],
    rng: np.random.Generator,
    on_round: Callable[[], None],
) -> tuple[np.ndarray, float, float]:
    """Each band has a share of the budget in proportion to the rank that it adds."""
    multipliers, extremes, previous = np.ones(len(graph)), [], np.ones(2)
    for band, bottom in zip(bands, [*(band.heaviest for band in bands[1:]), 0], strict=True):
        is_live = (graph.weights > bottom) & (multipliers > 0)
        is_earlier = graph.weights > band.heaviest
        share = budget * graph_rank(graph[is_live]) // rank - np.count_nonzero(is_live & is_earlier)
        labels = components(graph[graph.weights / 2.0**_OVERLAP > band.heaviest])
        contracted = Edges(
            graph.size, labels[graph.tails], labels[graph.heads], graph.weights * multipliers
        )
        is_open = is_live & (contracted.tails != contracted.heads)
        fixed, _ = _merged(contracted, np.flatnonzero(is_open & is_earlier))
        free, places = _merged(contracted, np.flatnonzero(is_open & ~is_earlier))
        both = Edges(
            graph.size,
            np.r_[fixed.tails, free.tails],
            np.r_[fixed.heads, free.heads],
            np.r_[fixed.weights, free.weights],
        )
        both = both.induced_subgraph(both.vertices())
        found, least, largest = _sparsify(
            both, graph_rank(both), int(share) + len(fixed), len(fixed), band, rng, on_round
        )
        # Beside fixed edges the scale is settled, and a direction may have the errors of both runs.
        scale = 1 if len(fixed) else 1 / math.sqrt(least * largest)
        current = np.array([min(scale * least, 1), max(scale * largest, 1)])
        extremes.append(current * previous if len(fixed) else current)
        previous = current
        multipliers[is_live & ~is_earlier] = 0
        multipliers[places] = scale * found[len(fixed) :] * (free.weights / graph.weights[places])
    return multipliers, float(np.min(extremes)), float(np.max(extremes))


def _merged(edges: Edges, places: np.ndarray) -> tuple[Edges, np.ndarray]:
    """Those at `places` with parallel ones added; and the place of each bundle's heaviest."""
    places = places[np.argsort(-edges.weights[places])]
    _, first, bundles = np.unique(edges[places].keys(), return_index=True, return_inverse=True)
    totals = np.bincount(bundles, edges.weights[places])
    return replace(edges[places[first]], weights=totals), places[first]


def _sparsify(
    graph: Edges,
    rank: int,
    budget: int,
    fixed: int,
    band: _Band,
    rng: np.random.Generator,
    on_round: Callable[[], None],
) -> tuple[np.ndarray, float, float]:
    """One run, on weights that are scaled to be near 1."""
    is_needed = graph.weights >= band.lightest / 2.0**_NEGLIGIBLE
    needed = graph if is_needed.all() else graph[is_needed]
    multipliers = is_needed.astype(float)
    if len(needed) <= budget:
        for _ in range(ROUNDS):
            on_round()
        return multipliers, 1, 1
    scaled = replace(needed, weights=np.ldexp(needed.weights, -band.exponent))
    multipliers[is_needed], least, largest = sparsify_band(
        scaled, rank, budget, fixed, rng, on_round
    )
    return multipliers, least, largest
