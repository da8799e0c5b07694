"""Updated matrices, bases, runs of the barrier method, samples and sketches."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.topics.sparsifier_lemmas import claims
from harness.topics.sparsifier_lemmas.algebra_checks import check_bases, check_update
from harness.topics.sparsifier_lemmas.sampling_checks import check_sketch, coordinate_tail
from harness.topics.sparsifier_lemmas.step_checks import Side, Step, check_steps
from harness.topics.sparsifiers.claims import AVERAGING
from harness.verify import bounds
from harness.verify.checks import Claim
from harness.verify.statistics import ProbabilityTest
from harness.witness import Corruption, Findings, Witness


def _corruption(
    claim: Claim, instance: str, description: str, change: Callable[[Any], Any]
) -> Corruption:
    return Corruption(
        description=description,
        change=change,
        violates=claim.name,
        experiment="sparsifier_lemmas",
        instance=instance,
    )


def _scaling(field: str, factor: float) -> Callable[[Any], Any]:
    return lambda witness: replace(witness, **{field: getattr(witness, field) * factor})


@dataclass(frozen=True, eq=False, kw_only=True)
class Update(Witness[None]):
    """Whole-number matrices with `updated` = `matrix` + `left` `right`."""

    kind = "update"
    corruptions = tuple(
        _corruption(claim, instance, "the updated matrix is doubled", _scaling("updated", 2))
        for claim, instance in (
            (claims.SHERMAN_MORRISON, "update_rank1_n2"),
            (claims.DETERMINANT, "update_rank1_n2"),
            (claims.WOODBURY, "update_rank2_n2"),
        )
    )

    matrix: np.ndarray
    left: np.ndarray
    right: np.ndarray
    updated: np.ndarray

    def check(self, findings: Findings) -> None:
        operands = self.matrix, self.left, self.right, self.updated
        findings.checks += check_update(self.instance, *operands)


@dataclass(frozen=True, eq=False, kw_only=True)
class Bases(Witness[None]):
    """Independent `columns` of B = `matrix`, and the eigenpairs of B B^T, largest first."""

    kind = "bases"
    corruptions = (
        _corruption(
            claims.SPECTRAL_SUM,
            "bases_n2",
            "the eigenvalues are a millionth too large",
            _scaling("values", 1.000001),
        ),
        _corruption(
            claims.INDEPENDENT_COLUMNS,
            "bases_n2",
            "a column is left out",
            lambda w: replace(w, columns=w.columns[1:]),
        ),
        _corruption(
            claims.LARGE_EIGENSPACE,
            "bases_n2",
            "the eigenvectors are in reverse order",
            lambda w: replace(w, vectors=w.vectors[:, ::-1]),
        ),
    )

    matrix: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    vectors: np.ndarray

    def check(self, findings: Findings) -> None:
        answers = self.columns, self.values, self.vectors
        findings.checks += check_bases(self.instance, self.matrix, *answers)


def _with_terms_scaled(name: str, factor: Fraction) -> Callable[[Any], Any]:
    def change(witness: "BarrierRun") -> "BarrierRun":
        side = getattr(witness, name)
        scaled: dict[str, Any] = {name: replace(side, factors=side.factors.scaled(factor))}
        return replace(witness, **scaled)

    return change


def _with_a_long_lower_shift(witness: "BarrierRun") -> "BarrierRun":
    lower = replace(witness.lower, shift=-witness.lower.start * Fraction(3, 4))
    return replace(witness, lower=lower)


@dataclass(frozen=True, eq=False, kw_only=True)
class BarrierRun(Witness[list[tuple[Step, Step]]]):
    """Step q adds term `picks[q]` of each side at `weights[q]`. The check gives every step."""

    kind = "barrier_run"
    corruptions = (
        *(
            _corruption(
                claim,
                "heaviest_n2",
                "the upper barrier's terms add up to 16/9 of I",
                _with_terms_scaled("upper", Fraction(4, 3)),
            )
            for claim in (claims.ISOTROPIC_TRACE, claims.UPPER_SCORES, AVERAGING)
        ),
        _corruption(
            claims.LOWER_SCORES,
            "heaviest_n2",
            "the lower barrier's terms add up to I / 4",
            _with_terms_scaled("lower", Fraction(1, 2)),
        ),
        _corruption(
            claims.LOWER_GROWTH,
            "heaviest_n2",
            "the lower barrier moves by more than one over its potential",
            _with_a_long_lower_shift,
        ),
        *(
            _corruption(
                claim,
                "heaviest_n2",
                "the weights are a millionth too heavy",
                _scaling("weights", 1.000001),
            )
            for claim in (claims.ALLOWED_WEIGHT, claims.UPPER_SHIFT)
        ),
        _corruption(
            claims.LOWER_SHIFT,
            "lightest_n2",
            "the weights are a millionth too light",
            _scaling("weights", 0.999999),
        ),
    )

    lower: Side
    upper: Side
    picks: np.ndarray
    weights: np.ndarray

    def check(self, findings: Findings) -> list[tuple[Step, Step]]:
        with findings.stage("replaying the steps"):
            checks, steps = check_steps(
                self.instance, self.lower, self.upper, self.picks, self.weights
            )
        findings.checks += checks
        return steps


@dataclass(frozen=True, eq=False, kw_only=True)
class Sampling(Witness[Fraction | None]):
    """Means of `draws` random matrices of this `size`, whose norms are at most `ceiling`.

    `errors` are the distances of independent means from I. Without them the matrices are multiples
    of the coordinates' outer products, and the check gives the exact probability.
    """

    kind = "sample_means"
    corruptions = (
        _corruption(
            claims.EXACT_TAIL,
            "coordinates_n2_q96",
            "the bound on the matrices' norms is a tenth of the truth",
            _scaling("ceiling", 0.1),
        ),
        _corruption(
            claims.SAMPLING_TAIL,
            "by_leverage_n2",
            "the errors are ten times as large",
            _scaling("errors", 10),
        ),
    )

    size: int
    draws: int
    ceiling: float
    epsilon: Fraction
    errors: np.ndarray | None = None

    @property
    def values(self) -> dict[Any, Any]:
        return {
            bounds.n: self.size,
            bounds.epsilon: self.epsilon,
            claims.DRAWS: self.draws,
            claims.CEILING: self.ceiling,
        }

    def check(self, findings: Findings) -> Fraction | None:
        name, values = self.instance, self.values
        if self.errors is None:
            chance = coordinate_tail(self.size, self.draws, self.epsilon)
            findings.checks.append(claims.EXACT_TAIL.judge(name, chance, values, trivial=1))
            return chance
        failures = ~(self.errors <= float(self.epsilon))
        findings.tests.append(ProbabilityTest(claims.SAMPLING_TAIL, name, failures, values, 1))
        return None


@dataclass(frozen=True, eq=False, kw_only=True)
class Projections(Witness[None]):
    """For independent projections of `size` points, the worst relative error of each."""

    kind = "projections"
    corruptions = (
        _corruption(
            claims.PROJECTION,
            "projections",
            "the errors are ten times as large",
            _scaling("errors", 10),
        ),
    )

    size: int
    epsilon: Fraction
    errors: np.ndarray

    def check(self, findings: Findings) -> None:
        failures, values = ~(self.errors <= float(self.epsilon)), {bounds.n: self.size}
        findings.tests.append(ProbabilityTest(claims.PROJECTION, self.instance, failures, values))


@dataclass(frozen=True, eq=False, kw_only=True)
class InexactSketch(Witness[None]):
    """Each row of `currents` sums to zero, and the same row of `voltages` nearly carries it.

    The sketch is `voltages` over the square root of their number of rows.
    """

    kind = "inexact_sketch"
    corruptions = tuple(
        _corruption(
            claim,
            "sketch_worst_errors",
            f"the voltages are multiplied by {factor}",
            _scaling("voltages", factor),
        )
        for claim, factor in (
            (claims.SOLVER_ACCURACY, 1.02),
            (claims.SKETCH_DRIFT, 1.2),
            (claims.INEXACT_LOWER, 0.4),
            (claims.INEXACT_UPPER, 2),
        )
    )

    graph: Edges
    epsilon: Fraction
    currents: np.ndarray
    voltages: np.ndarray

    def check(self, findings: Findings) -> None:
        with findings.stage("proving"):
            findings.checks += check_sketch(
                self.instance, self.graph, self.currents, self.voltages, self.epsilon
            )


WITNESSES = [Update, Bases, BarrierRun, Sampling, Projections, InexactSketch]
