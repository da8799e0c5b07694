"""The results of simulations. A recheck tests them again; it does not draw them again."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from harness.formats.answers import Answer, AnswerFiles, RowNames
from harness.topics.randomized import claims
from harness.topics.randomized.estimates import spectral_norm
from harness.topics.randomized.inequalities import (
    INEQUALITIES,
    OperandStacks,
    check_inequality,
    excess,
)
from harness.topics.randomized.lemmas.facts import MatrixFacts
from harness.topics.randomized.lemmas.mgf import FiniteSum
from harness.topics.randomized.lemmas.operators import OperatorCases
from harness.topics.randomized.lemmas.scalars import PositiveAverage, SymmetricSum
from harness.topics.randomized.lemmas.shifts import OneStep
from harness.topics.randomized.paths import CovariancePaths
from harness.verify import bounds
from harness.verify.checks import Claim
from harness.verify.statistics import MeanTest, ProbabilityTest
from harness.witness import Corruption, Findings, Witness

# Each tail, with the symbol of its threshold and the claim on its mean, if it has one.
TAILS: dict[str, tuple[Claim, Any, Claim | None]] = {
    "chernoff_upper": (claims.CHERNOFF_UPPER, bounds.epsilon, None),
    "chernoff_lower": (claims.CHERNOFF_LOWER, bounds.epsilon, None),
    "bernstein_tail": (claims.BERNSTEIN_TAIL, bounds.t, claims.BERNSTEIN_MEAN),
    "estimator_tail": (claims.ESTIMATOR_TAIL, bounds.t, claims.ESTIMATOR_MEAN),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Resamples(Witness[None]):
    """The `errors` of covariances from `enough` rows of a user's table, drawn with replacement."""

    kind = "resamples"
    corruptions = (
        Corruption(
            description="the errors are ten times as large",
            change=lambda w: replace(w, errors=10 * w.errors),
            violates="enough_rows",
            experiment="covariance",
            instance="input.npy",
            make_input=lambda rng: rng.normal(size=(20, 2)),
        ),
    )

    enough: int
    epsilon: float
    failure: float
    errors: np.ndarray

    def check(self, findings: Findings) -> None:
        failures, values = ~(self.errors <= self.epsilon), bounds.named({"delta": self.failure})
        findings.tests.append(ProbabilityTest(claims.ENOUGH_ROWS, self.instance, failures, values))


@dataclass(frozen=True, eq=False, kw_only=True)
class Tail(Witness[None]):
    """Simulated `deviations`, and for each of the claims' levels the threshold that has it."""

    kind = "tail"
    corruptions = tuple(
        Corruption(
            description="the deviations are ten times as large",
            change=lambda w: replace(w, deviations=10 * w.deviations),
            violates=claim,
            experiment="concentration",
            instance=instance,
        )
        for claim, instance in (
            ("chernoff_upper", "chernoff_upper_frame"),
            ("chernoff_lower", "chernoff_lower_frame"),
            ("bernstein_tail", "scalar"),
            ("bernstein_mean", "scalar"),
            ("estimator_tail", "product"),
            ("estimator_mean", "product"),
        )
    )

    claim: str
    symbols: dict[str, Fraction]
    deviations: np.ndarray
    thresholds: np.ndarray

    @property
    def file_name(self) -> str:
        return f"{self.claim}_{self.instance}"

    def check(self, findings: Findings) -> None:
        (tail, symbol, mean), values = TAILS[self.claim], bounds.named(self.symbols)
        for level, threshold in zip(claims.LEVELS, self.thresholds, strict=True):
            name, events = f"{self.instance} at {level}", self.deviations >= threshold
            at_threshold = values | {symbol: Fraction(threshold)}
            findings.tests.append(ProbabilityTest(tail, name, events, at_threshold, trivial=1))
        if mean is not None:
            findings.tests.append(MeanTest(mean, self.instance, self.deviations, values))


@dataclass(frozen=True, eq=False, kw_only=True)
class SampleSizeTrials(Witness[None]):
    """In which trials the number of samples that a calculator called for was not enough."""

    kind = "trials"
    corruptions = (
        Corruption(
            description="successes and failures are exchanged",
            change=lambda w: replace(w, failures=~w.failures),
            violates="sample_size",
            experiment="concentration",
            instance="chernoff_frame",
        ),
    )

    failures: np.ndarray

    @property
    def file_name(self) -> str:
        return f"sample_size_{self.instance}"

    def check(self, findings: Findings) -> None:
        findings.tests.append(ProbabilityTest(claims.SAMPLE_SIZE, self.instance, self.failures))


@dataclass(frozen=True, eq=False)
class Entries:
    """A sparse matrix."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class SampledEntries(Witness[list[float]]):
    """For each of `shares`, the `errors` of its trials; and an `estimate` at the first share.

    The check gives each share's bound on the mean error.
    """

    kind = "entries"
    answer_fields = ("estimate",)
    corruptions = (
        Corruption(
            description="the estimate is a millionth too large",
            change=lambda w: replace(
                w, estimate=replace(w.estimate, values=w.estimate.values * 1.000001)
            ),
            violates="sampled_entries",
            experiment="entrywise",
            instance="kernel",
        ),
        Corruption(
            description="the errors are a thousand times as large",
            change=lambda w: replace(w, errors=1000 * w.errors),
            violates="entrywise_error",
            experiment="entrywise",
            instance="kernel",
        ),
    )

    matrix: np.ndarray
    shares: list[float]
    errors: np.ndarray
    estimate: Entries | None = None
    names: RowNames = field(default_factory=RowNames)

    def check(self, findings: Findings) -> list[float]:
        matrix, norm, tests = self.matrix, Fraction(spectral_norm(self.matrix)), []
        for share, errors in zip(self.shares, self.errors, strict=True):
            values = {
                bounds.n: sum(matrix.shape),
                bounds.k: max(matrix.shape),
                bounds.frobenius: float(np.linalg.norm(matrix)),
                bounds.ell_1: float(abs(matrix).sum()),
                bounds.N: entry_samples(matrix, share),
            }
            name = f"{self.instance} at {share:g}"
            tests.append(MeanTest(claims.ENTRYWISE, name, errors, values, trivial=norm))
        findings.tests += tests
        if self.estimate is not None:
            error = _error_of_counts(matrix, self.estimate, entry_samples(matrix, self.shares[0]))
            findings.checks.append(claims.IS_A_SAMPLE.judge(self.instance, error))
        return [test.bound for test in tests]

    def answer_files(self) -> dict[str, Answer]:
        assert self.estimate is not None
        rows, columns, values = vars(self.estimate).values()
        return {"entries.csv": self.names.table(rows) | {"column": columns, "value": values}}

    def with_answers(self, files: AnswerFiles) -> Self:
        table, kind = files.table("entries.csv"), complex if np.iscomplexobj(self.matrix) else float
        places = self.names.rows_in(table), table.numbers("column", int)
        return replace(self, estimate=Entries(*places, table.numbers("value", kind)))


def entry_samples(matrix: np.ndarray, share: float) -> int:
    return math.ceil(share * np.count_nonzero(matrix))


def _error_of_counts(matrix: np.ndarray, estimate: Entries, samples: int) -> float:
    """1 if the estimate has an entry twice, or one that could not have been drawn."""
    rows, columns = estimate.rows, estimate.columns
    is_inside = (rows >= 0) & (rows < len(matrix)) & (columns >= 0) & (columns < matrix.shape[1])
    is_distinct = len(set(zip(rows, columns, strict=True))) == len(rows) > 0
    if not (is_inside.all() and is_distinct and matrix[rows, columns].all()):
        return 1
    sizes = abs(matrix) / abs(matrix).max()
    chances = (sizes**2 / (sizes**2).sum() + sizes / sizes.sum())[rows, columns] / 2
    counts = estimate.values / matrix[rows, columns] * samples * chances
    if not np.isfinite(counts).all():
        return 1
    step = 0.5 if np.array_equal(matrix, matrix.conj().T) else 1
    whole = np.maximum(np.round(counts.real / step), 1) * step
    return float(max(abs(counts / whole - 1).max(), abs(whole.sum() / samples - 1)))


def _with_a_skewed_operand(witness: "InequalityCases") -> "InequalityCases":
    stack = witness.stacks["real_3"]
    return replace(
        witness, stacks={"real_3": replace(stack, t=stack.t + 50 * np.triu(np.ones(3), 1))}
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class InequalityCases(Witness[dict[str, list[float]]]):
    """The check gives each inequality's excess in every case."""

    kind = "operands"
    corruptions = (
        Corruption(
            description="an operand is not Hermitian",
            change=_with_a_skewed_operand,
            violates="von_neumann",
            experiment="matrix_inequalities",
            instance="36 cases",
        ),
    )

    stacks: dict[str, OperandStacks]

    @property
    def file_name(self) -> str:
        return "operands"

    def check(self, findings: Findings) -> dict[str, list[float]]:
        cases, excesses = [case for stack in self.stacks.values() for case in stack], {}
        with findings.stage("comparing the sides"):
            for claim, sides in INEQUALITIES.items():
                excesses[claim.name] = [excess(sides(case)) for case in cases]
                findings.checks.append(check_inequality(self.instance, claim, excesses[claim.name]))
        return excesses


WITNESSES = [
    CovariancePaths,
    Resamples,
    Tail,
    SampleSizeTrials,
    SampledEntries,
    InequalityCases,
    OneStep,
    SymmetricSum,
    PositiveAverage,
    FiniteSum,
    OperatorCases,
    MatrixFacts,
]
