"""Drawing a `Plot`. No pyplot and no global settings, so it is safe inside other programs."""

import math
import warnings
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from harness.console import printable
from harness.results import Panel, Plot, Series

# Series differ in their marks too, for readers who cannot tell the colours apart.
_COLOURS = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
    "#6a3d9a", "#8c1c13", "#7f7f7f", "#8a9a1b", "#17becf",
]  # fmt: skip
_MARKERS = "osD^vP<X>h*"
_INCHES_A_NAME, _NAME_LENGTH = 0.26, 22
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#ececec",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "pdf.fonttype": 42,
}


def save_plot(plot: Plot, stem: Path) -> bytes:
    """Write stem.png and stem.pdf, and return the PNG."""
    stem.parent.mkdir(exist_ok=True)
    count = len(plot.panels)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    size = (
        (8.5, 4.6)
        if count == 1
        else (10.5, 0.9 + (2.5 if rows > 1 else 3.2 if count > 2 else 4) * rows)
    )
    if names := max(len(panel.y_names) for panel in plot.panels):
        size = size[0], 1.6 + _INCHES_A_NAME * max(names, 4)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a user's name in another script
        layout = ConstrainedLayoutEngine()
        figure = Figure(figsize=size, layout=layout)
        looks: dict[str, tuple[str, str]] = {}
        handles: dict[str, Any] = {}
        for place, panel in enumerate(plot.panels, start=1):
            axes = figure.add_subplot(rows, columns, place)
            _draw(axes, panel, looks)
            handles |= {str(line.get_label()): line for line in axes.get_lines()}
        named = {label: line for label, line in handles.items() if not label.startswith("_")}
        if named and count == 1:
            figure.legend(named.values(), named, loc="outside right center")
        elif named:
            figure.legend(named.values(), named, loc="outside lower center", ncols=5)
        # Solve the layout once, and not again for each format.
        layout.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(stem.with_suffix(".pdf"), dpi=200, metadata={"CreationDate": None})
        figure.savefig(stem.with_suffix(".png"), dpi=140)
    return stem.with_suffix(".png").read_bytes()


def _draw(axes: Axes, panel: Panel, looks: dict[str, tuple[str, str]]) -> None:
    for series in panel.series:
        style: dict[str, Any]
        if series.style == "edges":
            _draw_edges(axes, series)
            continue
        if series.style in ("bound", "reference"):
            dashes = "--" if series.style == "bound" else ":"
            style = {"color": "black", "linestyle": dashes, "linewidth": 1.2, "zorder": 3}
        elif series.style == "faint":
            style = {"color": "#9aa5b1", "linewidth": 0.7, "zorder": 1.8}
        elif series.style == "dots":
            style = {"color": "#9aa5b1", "linewidth": 0, "marker": ".", "markersize": 4}
        else:
            at = len(looks)
            fresh = _COLOURS[at % len(_COLOURS)], _MARKERS[at % len(_MARKERS)]
            colour, marker = looks.setdefault(series.label, fresh)
            style = {
                "color": colour,
                "linewidth": 1.6,
                "markersize": 5 if len(series.x) < 40 else 2,
            }
            if series.style != "line":
                style |= {"marker": marker, "linewidth": 1.0 * (series.style == "markers")}
        axes.plot(series.x, series.y, label=series.label, **style)
    axes.set_title(printable(panel.title[:70]), parse_math=False, fontsize=10)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.y_names:
        names = [printable(name) for name in panel.y_names]
        names = [n if len(n) <= _NAME_LENGTH else n[: _NAME_LENGTH - 1] + "\u2026" for n in names]
        axes.set_yticks(range(len(names)), names, parse_math=False)
        axes.set_ylim(len(names) - 0.5, -0.5)
    if panel.is_square:
        axes.set_aspect("equal", adjustable="datalim")
    if all(isinstance(x, int) for series in panel.series for x in series.x):
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    for is_log, axis, scale in (
        (panel.log_x, axes.xaxis, axes.set_xscale),
        (panel.log_y, axes.yaxis, axes.set_yscale),
    ):
        if is_log:
            scale("log")
            low, high = axis.get_data_interval()
            subs = (1, 2, 5) if high < 500 * low else (1,)
            axis.set_major_locator(MaxNLocator(5) if high < 5 * low else LogLocator(subs=subs))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())


def _draw_edges(axes: Axes, series: Series) -> None:
    segments: Any = np.column_stack([series.x, series.y]).reshape(-1, 2, 2)
    opacity = float(np.clip(18 / math.sqrt(len(segments) + 1), 0.04, 0.8))
    lines = LineCollection(segments, colors="#33404f", linewidths=0.5, alpha=opacity, zorder=1)
    lines.set_rasterized(len(segments) > 5_000)
    axes.add_collection(lines)
    axes.set_axis_off()
