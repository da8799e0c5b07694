"""How near does the search come to the best split in two?

The Kadison-Singer proof shows that a good split exists, but gives no fast way to find it, and no
value for the best. For a few vectors every split can be tried. For many, `first_moment` estimates
the best by counting.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import algorithms
from harness.context import Context
from harness.errors import as_input_error, require_between
from harness.results import Panel, Plot, Results, Rows, Series
from harness.topics.columns.instances import integer_gaussian
from harness.topics.conjectures import enumeration
from harness.topics.conjectures.figures import curve, median_of
from harness.topics.conjectures.instances import INPUT
from harness.topics.conjectures.witnesses import Figures, SearchedSplit
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.exact.whitening import MAX_RANK, require_small_rank

_LABELS = {
    "random": "a random split",
    "search": "the search",
    "optimum": "the best of all splits",
    "estimate": "the first-moment estimate",
}
_QUESTION = "How near does the search come to the best split?"
_WORK = "the study of splits"
_RANDOM_SPLITS = 21
# An excess below this is rounding, and no ratio is taken to it.
_ROUNDING = Fraction(1, 10**10)


@dataclass
class Settings:
    small_dimension: int
    small_counts: list[int]
    repeats: int
    large_dimension: int
    large_counts: list[int]

    def __post_init__(self) -> None:
        small, large = self.small_dimension, self.large_dimension
        require_between("experiment.split.small_dimension", small, 2, enumeration.MAX_DIMENSION)
        require_between("experiment.split.repeats", self.repeats, 1, 1_000)
        require_between("experiment.split.large_dimension", large, 2, MAX_RANK)
        if self.small_counts or not self.large_counts:
            least, most = 2 * small, enumeration.MAX_COUNT
            require_between("experiment.split.small_counts", self.small_counts, least, most)
        if self.large_counts:
            least, most = max(2 * large, enumeration.MAX_COUNT + 1), MAX_ENTRIES // large
            require_between("experiment.split.large_counts", self.large_counts, least, most)


def generated(settings: Settings, context: Context) -> Iterator[SearchedSplit]:
    results = context.results
    shapes = [
        (settings.small_dimension, count, repeat)
        for count in sorted(settings.small_counts)
        for repeat in range(settings.repeats)
    ]
    shapes += [(settings.large_dimension, count, 0) for count in sorted(settings.large_counts)]
    for dimension, count, repeat in shapes:
        name = f"n{dimension}_m{count}_{repeat}"
        rows = ExactArray.of(integer_gaussian(count, dimension, context.rng(name)))
        with results.unless_too_large(name, _WORK):
            witness = _searched(name, rows, context)
            yield witness
            _add_row(results, witness, context.measured(witness))
    if table := results.tables.get("splits"):
        results.add_section(_QUESTION, _findings(table), [_trend_plot(table, settings)], "splits")


def on_input(name: str, rows: ExactArray, context: Context) -> Iterator[SearchedSplit]:
    results = context.results
    with results.unless_too_large(INPUT, _WORK), as_input_error(name):
        require_small_rank(rows.shape)
        witness = _searched(INPUT, rows, context)
        yield witness
        _add_row(results, witness, context.measured(witness))
    if table := results.tables.get("splits"):
        values = {label: table[0][key] for key, label in _LABELS.items()}
        found = {label: float(value) for label, value in values.items() if value is not None}
        text = _findings_on_input(found, table[0]["largest_leverage"])
        series = Series("_excess", list(found.values()), range(len(found)), "points")
        panel = Panel("", "excess", "", [series], y_names=list(found))
        caption = "A split's excess is the larger part's norm, less 1/2."
        results.add_section(_QUESTION, text, [Plot("splits", None, caption, [panel])], "splits")


def _searched(name: str, rows: ExactArray, context: Context) -> SearchedSplit:
    with context.stage(name, "splitting") as progress:
        found = algorithms.weaver_partition(rows, method="potential", progress=progress)
    if found.dominant and name == INPUT:
        context.results.notes.append(
            "Some rows dominate a direction. The search spreads those out and balances the rest, "
            "so it does not aim at the least norm."
        )
    shape = _RANDOM_SPLITS, len(rows)
    random = context.rng(f"{name} at random").integers(2, size=shape, dtype="int8")
    return SearchedSplit(
        instance=name, rows=rows, labels=found.labels.tolist(), random_labels=random
    )


def _add_row(results: Results, witness: SearchedSplit, figures: Figures) -> None:
    def over(top: str, bottom: str) -> Fraction | None:
        is_defined = top in figures and figures.get(bottom, 0) > _ROUNDING
        return Fraction(figures[top] / figures[bottom]) if is_defined else None

    if not figures:
        return
    results.add_row(
        "splits",
        instance=witness.instance,
        vectors=len(witness.rows),
        rank=figures["rank"],
        largest_leverage=figures["largest_leverage"],
        **{key: figures.get(key) for key in _LABELS},
        search_over_optimum=over("search", "optimum"),
        optimum_over_estimate=over("optimum", "estimate"),
        search_over_random=over("search", "random"),
        estimate_over_random=over("estimate", "random"),
        search_evidence="proved",
    )
    results.shown["splits"] = (
        "A split's excess is the larger norm of its two parts, less 1/2. The search's is the upper "
        "end of a proved enclosure. That of a random split, the optimum and the first-moment "
        "estimate are numerical."
    )


def _findings(table: Rows) -> str:
    sentences = ["A split's excess is the larger norm of its two parts, less 1/2."]
    if small := [row for row in table if row["search_over_optimum"] is not None]:
        ratios = [float(row["search_over_optimum"]) for row in small]
        hits = sum(ratio < 1 + 1e-6 for ratio in ratios)
        sentences.append(
            f"The search finds the enumerated optimum in {hits} of {len(small)} small cases. Its "
            f"excess is {median_of(small, 'search_over_optimum'):.2f} times the optimum's "
            f"in the median, and {max(ratios):.2f} times at worst. The optimum's is "
            f"{median_of(small, 'optimum_over_estimate'):.2f} times the first-moment estimate in "
            "the median."
        )
    last = table[-1]
    if last["vectors"] > enumeration.MAX_COUNT:
        sentences.append(
            f"On {last['vectors']:,} vectors in dimension {last['rank']}, the search leaves "
            f"{float(last['search_over_random']):.3g} of a random split's excess, and the estimate "
            f"is {float(last['estimate_over_random']):.3g}."
        )
    sentences.append(
        "The estimate rests on a Gaussian model and is no bound. Other vectors may be harder."
    )
    return " ".join(sentences)


def _findings_on_input(excesses: dict[str, float], leverage: float) -> str:
    listed = ", ".join(f"{value:.3g} for {label}" for label, value in excesses.items())
    sentences = [f"The larger part's norm is above 1/2 by {listed}."]
    if leverage > 0.5:
        sentences.append(
            f"One row has the leverage {leverage:.3g}, and its part's norm is no less."
        )
    if _LABELS["estimate"] in excesses:
        sentences.append(
            "The estimate is no bound. It treats the rows as Gaussian, and can be far out if a few "
            "of them dominate."
        )
    return " ".join(sentences)


def _trend_plot(table: Rows, settings: Settings) -> Plot:
    small = [row for row in table if row["vectors"] <= enumeration.MAX_COUNT]
    panels = []
    for title, rows in (
        (f"dimension {settings.small_dimension}, medians of {settings.repeats}", small),
        (f"dimension {settings.large_dimension}", table[len(small) :]),
    ):
        series = [
            curve(label, rows, "vectors", key, "reference" if key == "estimate" else "markers")
            for key, label in _LABELS.items()
            if any(row[key] is not None for row in rows)
        ]
        if series:
            panels.append(Panel(title, "$m$, vectors", "excess", series, rows is not small, True))
    caption = (
        "The larger part's norm, less 1/2, in splits of Gaussian vectors in two. Where "
        "the splits are too many to enumerate, the estimate is only a guide to the best of them."
    )
    return Plot("splits", None, caption, panels)
