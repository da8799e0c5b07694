"""The report: one page, with its figures and typeset formulas inside it."""

import base64
import json
from dataclasses import dataclass
from functools import cache
from typing import Any

import jinja2
import matplotlib.style
from markupsafe import Markup
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextPath

from harness.report import tables
from harness.report.attributions import attribution
from harness.results import Results

_COMMANDS = {Outline.MOVETO: "M", Outline.LINETO: "L", Outline.CURVE3: "Q", Outline.CURVE4: "C"}
_FORMULA_SIZE = 100
# The anchor of the pictures that the report opens with. No claim's name has a space.
OPENING = "the opening"


@dataclass(frozen=True)
class Picture:
    """A drawn plot. `anchor` is that of the claim that it is shown with, or else of its experiment.

    The experiment of a single run has the empty anchor, and a section has its title.
    """

    anchor: str
    caption: str
    png: bytes

    @property
    def encoded(self) -> str:
        return base64.b64encode(self.png).decode()


def render_report(
    description: str, results: Results, pictures: list[Picture], record: dict[str, Any]
) -> str:
    """`description` is the experiment's docstring: a title line, then an introduction."""
    title, _, introduction = description.partition("\n")
    return _template().render(
        title=title.rstrip("."),
        introduction=introduction.strip(),
        results=results,
        headline=tables.headline(results),
        summaries=tables.summarise(results.checks),
        measures=tables.summarise_measurements(results.measurements),
        skips=tables.skip_lines(results.skips),
        pictures=pictures,
        opening_anchor=OPENING,
        record=record,
        config=json.dumps(record["config"]["experiment"], ensure_ascii=False),
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("harness.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "text": tables.as_text,
        "typeset": typeset,
        "columns": tables.columns_of,
        "has_numbers": tables.has_numbers,
        "attribution": attribution,
    }
    environment.tests["numeric"] = tables.is_number
    environment.tests["exact"] = tables.is_exact
    return environment.get_template("report.html.j2")


@cache
def typeset(formula: str) -> Markup:
    """LaTeX as inline SVG outlines, which need no script, font or network."""
    font = FontProperties(size=_FORMULA_SIZE, math_fontfamily="cm")
    with matplotlib.style.context("default"):
        try:
            outline = TextPath((0, 0), "$" + formula.replace(r"\frac", r"\dfrac") + "$", prop=font)
        # A user's LaTeX may be beyond matplotlib, which also takes any file named bb for a font.
        except (ValueError, OSError, RuntimeError):
            return Markup("<code>{}</code>").format(formula)
    steps = [
        "Z"
        if code == Outline.CLOSEPOLY
        else _COMMANDS[code] + " ".join(f"{x:.1f} {-y:.1f}" for x, y in points.reshape(-1, 2))
        for points, code in outline.iter_segments(simplify=False)
    ]
    box = Outline(outline.vertices[outline.codes != Outline.CLOSEPOLY]).get_extents().padded(4)
    return Markup(
        '<svg role="img" aria-label="{}" viewBox="{:.0f} {:.0f} {:.0f} {:.0f}" '
        'style="width:{:.2f}em"><path fill="currentColor" d="{}"/></svg>'
    ).format(
        formula, box.x0, -box.y1, box.width, box.height, box.width / _FORMULA_SIZE, "".join(steps)
    )
