"""The tables, sentences and plots of the Kadison-Singer experiment."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from harness.report.tables import rounded
from harness.results import Panel, Plot, Results, Rows, Series
from harness.topics.kadison_singer import claims
from harness.topics.kadison_singer.witnesses import Proof, Split
from harness.topics.partitions.claims import TWO_PART_NORM
from harness.topics.partitions.optimum import random_norm
from harness.topics.partitions.partition_checks import SplitNorms
from harness.verify import bounds
from polynomials import BarrierWalk, Polynomial, real_roots
from polynomials.exact.whitening import spanning_columns, whitened

# Each family is drawn at its largest instance up to this many vectors, where steps are visible.
_DRAWN_COUNT = 40
_DRAWN_DIRECTIONS = 24


@dataclass
class ProofFigures:
    """Collects each instance as it is studied, in ascending order of size within a family."""

    _instances: Rows = field(default_factory=list)
    _walks: Rows = field(default_factory=list)
    _descents: Rows = field(default_factory=list)
    _walk_panels: dict[str, Panel] = field(default_factory=dict)
    _descent_panels: dict[str, Panel] = field(default_factory=dict)

    def add(self, name: str, family: str, proof: Proof) -> None:
        if not proof.roots:
            return
        self._instances.append(
            {
                "instance": name,
                "family": family,
                "degree": proof.degree,
                "count": proof.count,
                "epsilon": proof.epsilon,
                "largest_root": proof.roots[-1],
                "bound": _root_bound(proof.epsilon),
            }
        )
        if proof.walk is not None:
            self._add_walk(name, family, proof.walk)
        self._add_descent(name, family, proof.path)

    def _add_walk(self, name: str, family: str, walk: BarrierWalk) -> None:
        bound = bounds.approximately(claims.BARRIER, {bounds.epsilon: walk.epsilon})
        self._walks += [
            {"instance": name, "step": step, "least": min(row), "largest": max(row), "bound": bound}
            for step, row in enumerate(walk.barriers)
        ]
        count = len(walk.barriers) - 1
        if count <= _DRAWN_COUNT or family not in self._walk_panels:
            steps = range(count + 1)
            series = [
                Series(
                    "one direction $i$", steps, [float(row[i]) for row in walk.barriers], "faint"
                )
                for i in range(0, count, math.ceil(count / _DRAWN_DIRECTIONS))
            ]
            largest = [float(max(row)) for row in walk.barriers]
            series.append(Series("largest of all directions", steps, largest))
            series.append(Series(_label(claims.BARRIER), [0, count], [bound] * 2, "bound"))
            self._walk_panels[family] = Panel(name, "step $k$", r"$\Phi^i$", series)

    def _add_descent(self, name: str, family: str, path: list[Polynomial]) -> None:
        spectra = [
            [float(root) for root in real_roots(node, digits=17) for _ in range(root.multiplicity)]
            for node in path
        ]
        self._descents += [
            {"instance": name, "step": step, "least_root": roots[0], "largest_root": roots[-1]}
            for step, roots in enumerate(spectra)
        ]
        count = len(path) - 1
        if path and (count <= _DRAWN_COUNT or family not in self._descent_panels):
            steps = range(count + 1)
            *others, largest = zip(*spectra, strict=True)
            series = [Series("other roots", steps, track, "faint") for track in others]
            series.append(Series("largest root", steps, largest))
            bound = [self._instances[-1]["bound"]] * 2
            series.append(Series(_label(claims.LARGEST_ROOT), [0, count], bound, "bound"))
            self._descent_panels[family] = Panel(
                name, "vectors fixed, $k$", "roots of $q_k$", series
            )

    def add_to(self, results: Results) -> None:
        tables = {"instances": self._instances, "walk": self._walks, "descent": self._descents}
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
                "Barrier values along the walk. None ever rises above where the largest starts.",
                list(self._walk_panels.values()),
            ),
            Plot(
                "descent",
                claims.NEVER_RISES,
                "The roots of the expected polynomial as the vectors are fixed one by one. At the "
                "right-hand end they are the eigenvalues of an actual outcome.",
                list(self._descent_panels.values()),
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
        series = [Series(_label(claims.LARGEST_ROOT), grid, curve, "bound")]
        for family, rows in families.items():
            x, y = ([float(row[key]) for row in rows] for key in ("epsilon", "largest_root"))
            series.append(Series(family, x, y, "markers"))
        return Panel("", r"$\varepsilon$, the largest trace", "largest root", series, log_x=True)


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


def _root_bound(epsilon: Fraction) -> float:
    return bounds.approximately(claims.LARGEST_ROOT, {bounds.epsilon: epsilon})


def _label(bound: object) -> str:
    return f"bound ${bounds.latex(bound)}$"
