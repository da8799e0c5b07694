"""Columns on which a matrix is well invertible, and the run of the barrier that chose them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from harness.topics.columns import claims, falling_barrier
from harness.topics.columns.chosen_columns import ChosenColumns
from harness.topics.columns.falling_barrier import BarrierRun
from harness.topics.columns.selection_checks import check_indices
from harness.verify import bounds
from harness.verify.pencils import exact_norm
from harness.verify.spectral import matrix_extremes
from harness.witness import Corruption, Findings
from polynomials.exact.arrays import ExactArray
from polynomials.limits import MAX_WORK, require_affordable

# The answer is proved without the replay of its run, so that gets only this percentage of max_work.
# For a user's matrix it is less, since there the answer is what the user is waiting for.
_REPLAY_PERCENT, _INPUT_REPLAY_PERCENT = 10, 1


def _corruptions(description: str, change: Callable[[Any], Any], *names: str) -> list[Corruption]:
    return [
        Corruption(
            description=description,
            change=change,
            violates=name,
            experiment="restricted_invertibility",
            instance="gaussian_eps0.9",
        )
        for name in names
    ]


@dataclass(frozen=True, eq=False, kw_only=True)
class InvertibleColumns(ChosenColumns):
    """The columns of `matrix`, or with `vectors` the images of those rows under it.

    The check's row has the key `steps`, for the steps of the `run` that were replayed.
    """

    kind = "invertible"
    corruptions = (
        *_corruptions(
            "one column is missing",
            lambda w: replace(w, columns=w.columns[:-1]),
            "invertible_count",
        ),
        *_corruptions(
            "the run takes its first column twice",
            lambda w: replace(w, run=replace(w.run, order=w.run.order[:1] + w.run.order)),
            "invertible_step",
            "invertible_above_barrier",
        ),
        *_corruptions(
            "the barrier falls a hundredth as far at each step",
            lambda w: replace(w, run=replace(w.run, shift=w.run.shift / 100)),
            "invertible_potential",
            "invertible_room",
            "invertible_average",
            "invertible_potential_falls",
        ),
    )

    matrix: ExactArray
    epsilon: Fraction
    vectors: ExactArray | None = None
    run: BarrierRun | None = None
    max_work: float = MAX_WORK

    def check(self, findings: Findings) -> dict[str, Any]:
        name, matrix, vectors = self.instance, self.matrix, self.vectors
        images = matrix if vectors is None else matrix @ vectors.map(np.transpose)
        rows, count = images.shape
        valid = check_indices(name, self.columns, count)
        findings.checks.append(valid)
        if valid.verdict != "holds":
            return {}
        if vectors is not None:
            rest = vectors.gram() - ExactArray.identity(vectors.shape[1])
            faults = int(np.count_nonzero(rest.moduli()))
            findings.checks.append(claims.DECOMPOSITION.judge(name, faults))
        with findings.stage("proving"):
            gram = (matrix if matrix.shape[0] >= matrix.shape[1] else matrix.adjoint()).gram()
            mass, norm = sum(gram.diagonal(), Fraction(0)), exact_norm(gram)
            least = bounds.as_interval(0)
            if len(self.columns) <= rows:
                least = matrix_extremes(images[:, self.columns].gram().scaled(count / mass)).least
        values: dict[Any, Any] = {
            bounds.epsilon: self.epsilon,
            bounds.frobenius: bounds.root(mass),
            bounds.B: bounds.root(norm),
        }
        size = claims.INVERTIBLE_COUNT.judge(name, len(self.columns), values, trivial=0)
        quality = claims.INVERTIBLE_LEAST.judge(name, least, values, vacuous=size.vacuous)
        findings.checks += [size, quality]
        path: list[falling_barrier.Step] = []
        # Columns past the theorem's count come from the extension, and not from the barrier.
        if run := self._run_of(int(size.bound)):
            percent = _INPUT_REPLAY_PERCENT if self.is_input else _REPLAY_PERCENT
            may_skip = findings.unless_too_large(
                name, f"the replay, which gets {percent}% of max_work"
            )
            with may_skip, findings.stage("replaying the run") as progress:
                seconds = falling_barrier.replay_seconds(len(run.order), images)
                require_affordable("it", work=seconds, max_work=self.max_work * percent / 100)
                checks, path = falling_barrier.check_run(
                    name, images, gram, norm, run, 1 - self.epsilon, progress
                )
                findings.checks += checks
        return {
            "columns": count,
            "stable_rank": mass / norm.lower,
            "promised": size.bound,
            "chosen": len(self.columns),
            "least": bounds.root(least).lower,
            "bound": 1 - self.epsilon,
            "steps": path,
        }

    def _run_of(self, step_count: int) -> BarrierRun | None:
        """The run's first steps, over the columns that are in the answer; None if there is none."""
        if self.run is None:
            return None
        answer = set(self.columns)
        order = [column for column in self.run.order if column in answer][:step_count]
        return replace(self.run, order=order) if order else None
