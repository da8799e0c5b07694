"""The sketched method for any weights, by taking them in bands from the heaviest down.

A voltage is a difference of potentials, so one run resolves weights over about 18 orders of
magnitude. Beside a band's edges, much heavier ones are short circuits, so they are contracted.
Those that are only a little heavier take part again, as the last band left them. Nearly every
graph is a single band.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from algorithms.descent import read_only
from algorithms.inputs.forests import components, graph_rank, heaviest_forest_weights, weight_floors
from algorithms.inputs.graphs import Edges, middle_exponent
from algorithms.sketched.process import ROUNDS, predicted_work, sparsify_band
from algorithms.sparsifiers import Sparsifier
from algorithms.targets import Target
from polynomials.limits import Progress, require_affordable

# In bits of weight: the range of one run, and how much heavier an edge is before it is contracted.
_RANGE, _OVERLAP = 60, 20
# An edge this far below the lightest that a band needs to be connected changes nothing.
_NEGLIGIBLE = 60
# The estimates of the extreme eigenvalues are from inside, so the scaling leaves this much room.
_ROOM = 1.02


class _Band(NamedTuple):
    """The range of weights in the band's part of the heaviest spanning forest."""

    heaviest: float
    lightest: float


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
        multipliers, least, largest = _sparsify(graph, rank, target.terms, bands[0], rng, on_round)
    else:
        multipliers, least, largest = _in_bands(graph, rank, target.terms, bands, rng, on_round)
    scale = target.scale(least / _ROOM, largest * _ROOM)
    return Sparsifier(read_only(scale * multipliers), scale * least, scale * largest)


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
    weights = heaviest_forest_weights(graph)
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
    multipliers, spreads, last_spread = np.ones(len(graph)), [], 1.0
    for band, bottom in zip(bands, [*(band.heaviest for band in bands[1:]), 0], strict=True):
        is_live = (graph.weights > bottom) & (multipliers > 0)
        labels = components(graph[graph.weights / 2.0**_OVERLAP > band.heaviest])
        is_open = is_live & (labels[graph.tails] != labels[graph.heads])
        # This band's edges across a short circuit are dropped, and earlier ones are settled.
        multipliers[is_live & ~is_open & (graph.weights <= band.heaviest)] = 0
        settled = np.count_nonzero(multipliers[is_live & ~is_open])
        share = budget * graph_rank(graph[is_live]) // rank - int(settled)

        places = np.flatnonzero(is_open)
        weights = graph.weights[places] * multipliers[places]
        ends = labels[graph.tails[places]], labels[graph.heads[places]]
        merged, heaviest = _merged(Edges(graph.size, *ends, weights))
        found, least, largest = _sparsify(merged, graph_rank(merged), share, band, rng, on_round)
        multipliers[places] = 0
        centred = found / math.sqrt(least * largest)
        multipliers[places[heaviest]] = centred * (merged.weights / graph.weights[places[heaviest]])
        # Edges that were in two runs may have the errors of both.
        spread, is_shared = math.sqrt(largest / least), graph.weights[places].max() > band.heaviest
        spreads.append(spread * last_spread if is_shared else spread)
        last_spread = spread
    return multipliers, 1 / max(spreads), max(spreads)


def _merged(edges: Edges) -> tuple[Edges, np.ndarray]:
    """With parallel edges added and no isolated vertex; and the heaviest edge of each bundle."""
    order = np.argsort(-edges.weights)
    _, first, bundles = np.unique(edges.keys()[order], return_index=True, return_inverse=True)
    merged = replace(edges[order[first]], weights=np.bincount(bundles, edges.weights[order]))
    return merged.induced_subgraph(merged.vertices()), order[first]


def _sparsify(
    graph: Edges,
    rank: int,
    budget: int,
    band: _Band,
    rng: np.random.Generator,
    on_round: Callable[[], None],
) -> tuple[np.ndarray, float, float]:
    """One run, on weights that are scaled to be near 1."""
    exponent = (math.frexp(band.heaviest)[1] + math.frexp(band.lightest)[1]) // 2
    is_needed = graph.weights >= band.lightest / 2.0**_NEGLIGIBLE
    needed = graph if is_needed.all() else graph[is_needed]
    multipliers = is_needed.astype(float)
    if len(needed) <= budget:
        for _ in range(ROUNDS):
            on_round()
        return multipliers, 1, 1
    scaled = replace(needed, weights=np.ldexp(needed.weights, -exponent))
    multipliers[is_needed], least, largest = sparsify_band(scaled, rank, budget, rng, on_round)
    return multipliers, least, largest
