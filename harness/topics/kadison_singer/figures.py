"""The tables, sentences and plots of the Kadison-Singer experiment."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from harness.report.tables import rounded
from harness.results import Panel, Plot, Results, Rows, Series
from harness.topics.kadison_singer import claims
from harness.topics.kadison_singer.descent_checks import Node
from harness.topics.kadison_singer.walk_checks import Walk
from harness.topics.kadison_singer.witnesses import Proof, Split
from harness.topics.partitions.claims import TWO_PART_NORM
from harness.topics.partitions.optimum import random_norm
from harness.topics.partitions.partition_checks import SplitNorms
from harness.verify import bounds
from polynomials.exact.whitening import spanning_columns, whitened
from polynomials.roots.brackets import Bracket

# Each family is drawn at its largest instance up to this many vectors, where steps are visible.
_DRAWN_COUNT = 40
_DRAWN_DIRECTIONS = 24
# Labels are plain text: a formula would add three fonts to each PDF, and a second to the run.
_ROOT_LABEL = "bound (1 + \u221a\u03b5)\u00b2"
_BARRIER_LABEL = "bound \u03b5 / (\u03b5 + \u221a\u03b5)"


@dataclass
class ProofFigures:
    """Collects each instance as it is studied, in ascending order of size within a family."""

    _instances: Rows = field(default_factory=list)
    _walks: Rows = field(default_factory=list)
    _descents: Rows = field(default_factory=list)
    _walk_panels: dict[str, Panel] = field(default_factory=dict)
    _descent_panels: dict[str, Panel] = field(default_factory=dict)
    _enclosures: Rows = field(default_factory=list)
    _clearest_node: tuple[float, str, Node] | None = None

    def add(self, name: str, family: str, proof: Proof) -> None:
        if proof.enclosure is not None:
            self._enclosures.append(
                {
                    "instance": name,
                    "degree": proof.degree,
                    "count": proof.count,
                    "epsilon": proof.epsilon,
                    "root_at_least": proof.enclosure.lower,
                    "root_at_most": proof.enclosure.upper,
                    "bound": _root_bound(proof.epsilon),
                }
            )
        if proof.root is None:
            return
        self._instances.append(
            {
                "instance": name,
                "family": family,
                "degree": proof.degree,
                "count": proof.count,
                "epsilon": proof.epsilon,
                "largest_root": proof.root,
                "bound": _root_bound(proof.epsilon),
            }
        )
        if proof.walk is not None:
            self._add_walk(name, family, proof.walk, proof.epsilon)
        self._add_descent(name, family, proof.path)

    def _add_walk(self, name: str, family: str, walk: Walk, epsilon: Fraction) -> None:
        bound = bounds.approximately(claims.BARRIER, {bounds.epsilon: epsilon})
        self._walks += [
            {"instance": name, "step": step, "least": least, "largest": largest, "bound": bound}
            for step, (least, largest) in enumerate(walk.extremes)
        ]
        count = len(walk.extremes) - 1
        if count <= _DRAWN_COUNT or family not in self._walk_panels:
            steps = range(count + 1)
            tracks = walk.values.tracks(slice(0, count, math.ceil(count / _DRAWN_DIRECTIONS)))
            series = [_faint("one direction i", tracks)]
            largest = [float(value) for _, value in walk.extremes]
            series.append(Series("largest of all directions", steps, largest))
            series.append(Series(_BARRIER_LABEL, [0, count], [bound] * 2, "bound"))
            self._walk_panels[family] = Panel(name, "step k", "barrier value", series)

    def _add_descent(self, name: str, family: str, path: list[Node]) -> None:
        if not all(node.roots for node in path):
            return
        for step, node in enumerate(path):
            least, largest = _floats([node.roots[0], node.roots[-1]])
            cells = {"instance": name, "step": step, "least_root": least, "largest_root": largest}
            self._descents.append(cells)
        count = len(path) - 1
        if path and (count <= _DRAWN_COUNT or family not in self._descent_panels):
            self._look_for_a_clear_node(name, path)
            steps = range(count + 1)
            *others, largest = np.array([_floats(node.roots) for node in path]).T
            series = [_faint("other roots", np.array(others).reshape(-1, count + 1))]
            series.append(Series("largest root", steps, largest))
            bound = [self._instances[-1]["bound"]] * 2
            series.append(Series(_ROOT_LABEL, [0, count], bound, "bound"))
            self._descent_panels[family] = Panel(
                name, "vectors fixed, k", "roots at the node", series
            )

    def _look_for_a_clear_node(self, name: str, path: list[Node]) -> None:
        """In the clearest node, each root of the children and each gap is wide enough to see."""
        for step, node in list(enumerate(path[:-1]))[-_DRAWN_COUNT:]:
            if not all(child.roots for child in node.children):
                continue
            roots = np.array([_floats(child.roots) for child in node.children])
            edges = np.column_stack([roots.min(axis=0), roots.max(axis=0)]).ravel()
            widths = np.sort(np.diff(edges)) / (np.ptp(edges) or 1)
            clarity = float(widths[: 1 + len(widths) // 3].mean())
            if self._clearest_node is None or clarity > self._clearest_node[0]:
                self._clearest_node = clarity, f"{name}, after {step:,} steps", node

    def add_to(self, results: Results) -> None:
        tables = {"instances": self._instances, "walk": self._walks, "descent": self._descents}
        tables["enclosures"] = self._enclosures
        results.shown["enclosures"] = (
            "The largest root of the mixed polynomial, enclosed from its leading coefficients."
        )
        results.tables |= {name: rows for name, rows in tables.items() if rows}
        results.shown["splits"] = (
            "The proved norm of each part, beside the theorem's bound and the median norm of "
            "random splits, which is numerical."
        )
        results.shown["instances"] = "Each mixed characteristic polynomial and its largest root."
        plots = [
            Plot(
                "largest_root",
                claims.ROOT_BOUND,
                "The largest root of each mixed characteristic polynomial, under the bound.",
                [self._root_panel()] if self._instances else [],
            ),
            Plot(
                "barrier_walk",
                claims.BARRIER_BOUND,
                "Barrier values along the walk. None ever rises.",
                list(self._walk_panels.values()),
            ),
            Plot(
                "descent",
                claims.NEVER_RISES,
                "The roots of the expected polynomial as the vectors are fixed one by one. At the "
                "right-hand end they are the eigenvalues of an actual outcome.",
                list(self._descent_panels.values()),
            ),
            Plot(
                "common_interlacing",
                claims.COMMON_INTERLACING,
                "The children of one node, and their mean. Between two dotted lines each has one "
                "root. All are divided by one positive function, to make every root visible.",
                [_node_panel(*self._clearest_node[1:])] if self._clearest_node else [],
            ),
        ]
        results.plots += [plot for plot in plots if plot.panels]

    def _root_panel(self) -> Panel:
        families: dict[str, Rows] = {}
        for row in self._instances:
            families.setdefault(row["family"], []).append(row)
        epsilons = [float(row["epsilon"]) for row in self._instances]
        margin = 1.1 if len(epsilons) > 1 else 3
        grid = np.geomspace(min(epsilons) / margin, max(epsilons) * margin, 60).tolist()
        curve = [_root_bound(Fraction(epsilon)) for epsilon in grid]
        series = [Series(_ROOT_LABEL, grid, curve, "bound")]
        for family, rows in families.items():
            x, y = ([float(row[key]) for row in rows] for key in ("epsilon", "largest_root"))
            series.append(Series(family, x, y, "markers"))
        return Panel("", "\u03b5, the largest trace", "largest root", series, log_x=True)


def add_split(results: Results, split: Split, norms: SplitNorms, rng: np.random.Generator) -> None:
    """A row of the table `splits`, and for a user's input the same in words."""
    frame = whitened(split.rows[:, spanning_columns(split.rows)]).to_float()
    bound = bounds.approximately(TWO_PART_NORM, {bounds.delta: norms.delta})
    at_random = random_norm(frame, 2, rng)
    results.add_row(
        "splits",
        instance=split.instance,
        rows=len(frame),
        rank=frame.shape[1],
        method=split.method,
        delta=norms.delta.upper,
        norm_0=norms.norms[0].upper,
        norm_1=norms.norms[1].upper,
        bound=bound,
        random=at_random,
    )
    if not split.is_input:
        return
    how = "descending the interlacing family" if split.method == "interlacing" else "a search"
    results.notes.append(
        f"Split the rows {split.labels.count(0):,} to {split.labels.count(1):,} by {how}. Proved: "
        f"neither part's norm is above {rounded(norms.largest.upper, 1, decimals=6)}. A random "
        f"split gives about {at_random:.3f}, and none can beat 0.5."
    )
    if bound >= 1:
        results.notes.append(
            f"The theorem's bound is vacuous here, because row "
            f"{split.names.number(norms.heaviest_row)} alone has leverage "
            f"{float(norms.delta.upper):.3g}."
        )


def add_notes(results: Results, split: Split, proof: Proof) -> None:
    """What a user's table showed of the proof."""
    if split.choices is not None and proof.path and proof.path[-1].roots:
        (top,) = _floats(proof.path[-1].roots[-1:])
        results.notes.append(
            f"The descent's own split, which is the theorem's witness, has norm {top / 2:.6f}."
        )
    if proof.walk is not None:
        results.notes.append(
            f"The walk compared {proof.count**2:,} pairs of barrier values, of which "
            f"{proof.walk.ties:,} are exact ties."
        )
    if proof.enclosure is not None:
        low, high = proof.enclosure.lower, proof.enclosure.upper
        results.notes.append(
            f"The mixed polynomial's largest root is between {rounded(low, -1, decimals=4)} and "
            f"{rounded(high, 1, decimals=4)}, and the theorem's bound is "
            f"{_root_bound(proof.epsilon):.4f}. The enclosure rests on three leading coefficients, "
            "with every rounding error bounded, and on the theorem that all roots are real."
        )


def _node_panel(title: str, node: Node) -> Panel:
    parent, *children = (np.array(_floats(each.roots)) for each in (node, *node.children))
    lows, highs = np.min(children, axis=0), np.max(children, axis=0)
    gap = (highs[-1] - lows[0] or 1) / len(parent)
    grid = np.linspace(lows[0] - gap / 3, highs[-1] + gap / 3, 400)
    envelope = np.hypot(grid[:, None] - parent, gap / 2)

    def curve(roots: np.ndarray) -> np.ndarray:
        return np.asarray(((grid[:, None] - roots) / envelope).prod(axis=1))

    series = [Series(f"child {k}", grid, curve(roots)) for k, roots in enumerate(children)]
    series.append(Series("the node, their mean", grid, curve(parent), "faint"))
    height = max(abs(curve(roots)).max() for roots in children)
    cuts = np.repeat((highs[:-1] + lows[1:]) / 2, 3)
    ends = np.tile([-height, height, np.nan], len(parent) - 1)
    series.append(Series("a common interlacer's roots", cuts, ends, "reference"))
    roots = np.concatenate(children)
    series.append(Series("the children's roots", roots, np.zeros(len(roots)), "points"))
    return Panel(title, "x", "scaled value", series)


def _floats(roots: list[Bracket]) -> list[float]:
    return [root.estimate() for root in roots]


def _faint(label: str, tracks: np.ndarray) -> Series:
    """Rows of values by step, as one line with gaps, which is far quicker to draw than many."""
    values = np.column_stack([tracks, np.full(len(tracks), np.nan)])
    steps = np.tile(np.arange(values.shape[1]).clip(max=tracks.shape[1] - 1), len(tracks))
    return Series(label, steps.tolist(), values.ravel(), "faint")


def _root_bound(epsilon: Fraction) -> float:
    return bounds.approximately(claims.LARGEST_ROOT, {bounds.epsilon: epsilon})
