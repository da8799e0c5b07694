"""The plots of the averaging argument and of the sampling tail."""

from collections.abc import Sequence

from harness.results import Panel, Plot, Rows, Series
from harness.topics.sparsifier_lemmas import claims
from harness.topics.sparsifier_lemmas.step_checks import Step
from harness.topics.sparsifier_lemmas.witnesses import BarrierRun
from harness.topics.sparsifiers.claims import AVERAGING


def averaging_panel(run: BarrierRun, steps: Sequence[tuple[Step, Step]]) -> Panel:
    curves = {
        "sum of lower scores": [low.total for low, _ in steps],
        "sum of upper scores": [high.total for _, high in steps],
    }
    limits = [
        [1 / run.lower.shift - low.potential for low, _ in steps],
        [1 / run.upper.shift + high.potential for _, high in steps],
    ]
    x = range(1, len(steps) + 1)
    series = [Series(label, x, list(map(float, y))) for label, y in curves.items()]
    series += [Series("their bounds", x, list(map(float, y)), "bound") for y in limits]
    return Panel(run.instance, "step", "sum over all terms", series)


def averaging(panels: Sequence[Panel]) -> Plot:
    caption = (
        "The lower scores stay above their bound, and the upper scores below theirs. The two "
        "bounds never cross, so some term can always be added."
    )
    return Plot("averaging", AVERAGING, caption, panels)


def tails(rows: Rows) -> Plot:
    """From the table `exact_tails`, at its largest dimension."""
    size = max(row["n"] for row in rows)
    rows = [row for row in rows if row["n"] == size]
    draws = [row["draws"] for row in rows]
    series = [
        Series("exact", draws, [row["probability"] for row in rows], "markers"),
        Series("theorem", draws, [row["bound"] for row in rows], "bound"),
    ]
    panel = Panel(f"n = {size}", "draws $q$", "chance of missing", series, log_y=True)
    caption = (
        "The chance that the mean of q draws of a coordinate's outer product, scaled to have mean "
        f"I, is further than {rows[0]['epsilon']} from I."
    )
    return Plot("tails", claims.EXACT_TAIL, caption, [panel])
