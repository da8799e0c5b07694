"""How near are a sparsifier's weights to weight over leverage?

A term's *leverage* is its share of the whole in its own direction: for an edge, its weight times
its effective resistance. Sampling keeps a term with a chance in proportion to that, and multiplies
it by the inverse. Spielman 2015, Section 18.8 asks whether the barrier method's multipliers, too,
could be fixed by the leverages. It says "proportional to" them, where it is the inverse that makes
every kept term equally large.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import algorithms
from algorithms.barrier.exchange import exchanged, round_work
from algorithms.barrier.families import RankOne, Vectors
from algorithms.graphs import edge_family
from algorithms.inputs.graphs import MAX_VERTICES, Edges
from algorithms.targets import Request
from harness.context import Context
from harness.errors import as_input_error, require_between, require_some_of
from harness.report.tables import as_text
from harness.results import Panel, Plot, Results, Rows, Series, Skip
from harness.topics.conjectures.figures import curve, grouped
from harness.topics.conjectures.instances import INPUT, TERM_FAMILIES, terms_of
from harness.topics.conjectures.weight_checks import forced_multipliers
from harness.topics.conjectures.witnesses import Figures, LeverageWeights
from harness.verify.spectral import UNBOUNDED
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import float_frame
from polynomials.limits import Progress, require_affordable, require_at_most

_LABELS = {
    "forced": "forced, on the same terms",
    "rechosen": "forced, on terms chosen to suit",
    "free": "free multipliers",
}
_WORK = "the study of weights"
_EXCHANGE_ROUNDS = 20
_LOGARITHMIC_ABOVE = 20
_MOST_DRAWN = 3_000


@dataclass
class Settings:
    d: list[float]
    cap: bool
    families: list[str]
    size: int

    def __post_init__(self) -> None:
        require_between("experiment.weights.d", self.d, 1.1, 1_000)
        require_some_of("experiment.weights.families", self.families, TERM_FAMILIES)
        require_between("experiment.weights.size", self.size, 6, 1_000)


def generated(settings: Settings, context: Context, max_work: float) -> Iterator[LeverageWeights]:
    scatters = []
    for family in settings.families:
        terms = terms_of(family, settings.size, context.rng(family))
        with context.results.unless_too_large(family, _WORK):
            scatters += yield from _at_each_d(family, terms, settings, context, max_work)
    _describe(context.results, scatters, settings)


def on_input(
    name: str, terms: ExactArray | Edges, settings: Settings, context: Context, max_work: float
) -> Iterator[LeverageWeights]:
    scatters = []
    with context.results.unless_too_large(INPUT, _WORK), as_input_error(name):
        scatters = yield from _at_each_d(INPUT, terms, settings, context, max_work)
    _describe(context.results, scatters, settings)


def _at_each_d(
    family: str, terms: ExactArray | Edges, settings: Settings, context: Context, max_work: float
) -> Generator[LeverageWeights, None, list[Panel]]:
    """Returns a panel of multipliers against leverages, for the middle one of the d's that ran."""
    results, panels, resistances = context.results, [], None
    if isinstance(terms, Edges):
        require_at_most("the number of vertices with edges", len(terms.vertices()), MAX_VERTICES)
        whitened: RankOne = edge_family(terms)
        resistances = algorithms.effective_resistances(terms, np.c_[terms.tails, terms.heads])
    else:
        whitened = Vectors(float_frame(terms))
    for d in sorted(settings.d):
        name, budget = f"{family}_d{d:g}", Request(d).target(whitened.dimension).terms
        if budget >= np.count_nonzero(whitened.leverages):
            results.skips.append(Skip(name, _WORK, "the budget allows every term"))
            continue
        cap = 1 / d if settings.cap else 1.0
        with results.unless_too_large(name, _WORK):
            with context.stage(name, "sparsifying") as progress:
                work = _EXCHANGE_ROUNDS * round_work(whitened.scoring_work, whitened.dimension)
                require_affordable("choosing terms", work=work, max_work=max_work)
                free = _free_multipliers(terms, budget, max_work, progress)
                rechosen = _rechosen(whitened, np.flatnonzero(free), cap, context.rng(name))
            witness = LeverageWeights(
                instance=name,
                terms=terms,
                budget=budget,
                cap=cap,
                multipliers=free,
                rechosen=rechosen,
                resistances=resistances,
            )
            yield witness
            if figures := context.measured(witness):
                _add_row(results, family, d, witness, figures)
                panels.append(_scatter(f"{family}, d = {d:g}", witness, figures["leverages"]))
    return panels[len(panels) // 2 :][:1]


def _free_multipliers(
    terms: ExactArray | Edges, budget: int, max_work: float, progress: Progress
) -> np.ndarray:
    options: dict[str, Any] = {"refine": True, "max_work": max_work, "progress": progress}
    if not isinstance(terms, Edges):
        return algorithms.bss(terms, budget=budget, **options).weights
    kept = algorithms.sparsify_graph(terms, budget=budget, **options).graph
    multipliers, places = np.zeros(len(terms)), terms.places(kept.tails, kept.heads)
    multipliers[places] = kept.weights / terms.weights[places]
    return multipliers


def _rechosen(
    whitened: RankOne, start: np.ndarray, cap: float, rng: np.random.Generator
) -> list[int]:
    forced = forced_multipliers(whitened.leverages, cap)
    return list(exchanged(whitened, forced, start, _EXCHANGE_ROUNDS, rng, lambda: None).tolist())


def _add_row(
    results: Results, family: str, d: float, witness: LeverageWeights, figures: Figures
) -> None:
    forced = min(figures["forced"], figures["rechosen"])
    results.add_row(
        "weights",
        family=family,
        d=d,
        terms=len(witness.terms),
        budget=witness.budget,
        heavy_terms=int((figures["leverages"] > 1 / d).sum()),
        spread=figures["spread"],
        exponent=figures.get("exponent"),
        **{f"{kind}_kappa": figures[kind] for kind in reversed(_LABELS)},
        cost=UNBOUNDED if forced == UNBOUNDED else forced / figures["free"],
        kappa_evidence="proved",
    )


def _scatter(title: str, witness: LeverageWeights, leverages: np.ndarray) -> Panel:
    forced = forced_multipliers(leverages, witness.cap)
    kept = np.flatnonzero(witness.multipliers * forced)
    ratios = witness.multipliers[kept] / forced[kept]
    drawn = slice(None, None, math.ceil(len(kept) / _MOST_DRAWN))
    ends = [leverages[kept].min() / 1.5, leverages[kept].max() * 1.5]
    series = [
        Series("a kept term", leverages[kept][drawn], ratios[drawn] / np.median(ratios), "points"),
        Series("the median", ends, [1, 1], "reference"),
    ]
    return Panel(title, "leverage", "free / forced multiplier", series, log_x=True, log_y=True)


def _describe(results: Results, scatters: list[Panel], settings: Settings) -> None:
    if not (rows := results.tables.get("weights")):
        return
    rule = "one over the leverage" + ", or d if that is more" * settings.cap
    results.shown["weights"] = (
        f"A forced multiplier is {rule}. Each kappa is the upper end of a proved enclosure, and "
        "the cost is the better forced one over the free one. The spread and the exponent, which "
        "are numerical, would be 1 if free multipliers were proportional to forced ones. A heavy "
        "term has a leverage above 1 / d."
    )
    note = (
        f"A sparsifier multiplies each term that it keeps by a number, which is free or is forced "
        f"to be {rule}. Free multipliers over forced ones "
        f"differ by a factor of {_range(rows, 'spread')} between their 10th and 90th percentiles. "
        f"Forcing them multiplies the proved kappa by {_range(rows, 'cost')}, on the better of two "
        "choices of terms. That compares two searches; the best possible kappas are not known."
    )
    if not settings.cap and any(row["heavy_terms"] for row in rows):
        note += (
            " Some leverages are above 1 / d, and forcing shrinks those terms. With "
            "experiment.weights.cap=true they keep their weight, as in sampling."
        )
    caption = (
        "Each point is a term that the sparsifier kept. They would lie on the line if its weights "
        "were a multiple of weight over leverage. Other weights may be just as good; this shows "
        "the ones that were found."
    )
    plots = [Plot("weights", None, caption, scatters)]
    panels = [
        Panel(
            family,
            "$d$, terms for each dimension",
            r"$\kappa$",
            [curve(label, own, "d", f"{kind}_kappa") for kind, label in _LABELS.items()],
            log_y=max(row["forced_kappa"] for row in own) > _LOGARITHMIC_ABOVE,
        )
        for family, own in grouped(rows, "family").items()
    ]
    caption = (
        f"What kappa costs if each multiplier is forced to be {rule}. The values are proved, but "
        "each comes from a search, so the gap between the best possible ones may differ."
    )
    plots.append(Plot("forced_weights", None, caption, panels))
    results.add_section("How near are the weights to weight over leverage?", note, plots, "weights")


def _range(rows: Rows, column: str) -> str:
    values = [row[column] for row in rows]
    return " to ".join(dict.fromkeys(as_text(end, 3) for end in (min(values), max(values))))
