"""Partitions of rows or edges, and pavings of a matrix."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.formats.answers import STRAY, Answer, AnswerFiles, RowNames, VertexNames, by_row
from harness.topics.partitions import claims, partition_checks
from harness.topics.partitions.balance_witness import BalancedTable
from harness.topics.partitions.partition_checks import SplitNorms
from harness.topics.partitions.paving_checks import Blocks
from harness.topics.partitions.projection_witness import PavedProjection
from harness.verify.checks import Check
from harness.witness import Corruption, Findings, Witness
from polynomials.exact.arrays import ExactArray


def labels_table(names: RowNames, labels: list[int]) -> dict[str, Any]:
    """The columns of partition.csv."""
    return names.table(np.arange(len(labels)), part=np.array(labels))


def labels_in(files: AnswerFiles, names: RowNames, count: int) -> list[int]:
    table = files.table("partition.csv")
    return list(by_row(names.rows_in(table), table.numbers("part", int), count, STRAY).tolist())


@dataclass(frozen=True)
class ProvedSplit:
    """`check` is that of the largest norm.

    For a user's input, `dominant` has the rows of leverage 1 and those that the search names, and
    `rest` the norms without them.
    """

    norms: SplitNorms
    check: Check
    dominant: list[int] = field(default_factory=list)
    all_have_leverage_one: bool = True
    rest: SplitNorms | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Partition(Witness[ProvedSplit | None]):
    """`terms` are rows, which an input names by `names`; or edges, named by `vertex_names`."""

    kind = "partition"
    answer_fields = ("labels",)
    corruptions = (
        Corruption(
            description="an edge is in a third part of two",
            change=lambda w: replace(w, labels=[2, *w.labels[1:]]),
            violates="is_partition",
            experiment="weaver",
            instance="complete_16_r2",
        ),
    )

    terms: ExactArray | Edges
    parts: int
    equal_sizes: bool
    method: str
    labels: list[int]
    dominant: list[int] = field(default_factory=list)
    is_weaver_frame: bool = False
    names: RowNames = field(default_factory=RowNames)
    vertex_names: VertexNames | None = None

    def check(self, findings: Findings) -> ProvedSplit | None:
        with findings.stage("proving the norms"):
            checks, norms = partition_checks.check_partition(
                self.instance,
                self.terms,
                self.labels,
                parts=self.parts,
                claim=claims.NORM_BY_METHOD[self.method],
                equal_sizes=self.equal_sizes,
            )
            findings.checks += checks
            if self.is_weaver_frame and isinstance(self.terms, ExactArray):
                findings.checks.append(partition_checks.check_hypothesis(self.instance, self.terms))
            if norms is None:
                return None
            proved = ProvedSplit(norms, checks[1])
            may_be_dominated = self.is_input and (checks[1].vacuous or self.dominant)
            return self._with_the_rest(proved) if may_be_dominated else proved

    def _with_the_rest(self, proved: ProvedSplit) -> ProvedSplit:
        alone = partition_checks.of_leverage_one(self.terms)
        dominant = sorted({*alone, *self.dominant})
        proved = replace(proved, dominant=dominant, all_have_leverage_one=dominant == alone)
        others = np.setdiff1d(np.arange(len(self.terms)), dominant)
        rest = self.terms[others]
        if not dominant or not len(rest) or (isinstance(rest, ExactArray) and rest.is_zero()):
            return proved
        labels = np.array(self.labels)[others]
        return replace(proved, rest=partition_checks.split_norms(rest, labels, self.parts))

    def answer_files(self) -> dict[str, Answer]:
        table = labels_table(self.names, self.labels)
        if self.vertex_names and isinstance(self.terms, Edges):
            table |= self.vertex_names.table(self.terms)
        return {"partition.csv": table}

    def with_answers(self, files: AnswerFiles) -> Self:
        if not (self.vertex_names and isinstance(self.terms, Edges)):
            return replace(self, labels=labels_in(files, self.names, len(self.terms)))
        table = files.table("partition.csv")
        edges = self.terms.places(*self.vertex_names.ends_in(table))
        labels = by_row(edges, table.numbers("part", int), len(self.terms), STRAY)
        return replace(self, labels=labels.tolist())


@dataclass(frozen=True)
class Paving:
    parts: int
    method: str
    labels: list[int]


@dataclass(frozen=True, eq=False, kw_only=True)
class Pavings(Witness[list[tuple[Paving, Check]]]):
    """`labels` is the paving that was asked for, and `others` are for comparison."""

    kind = "pavings"
    answer_fields = ("labels",)
    corruptions = (
        Corruption(
            description="one block is the whole matrix",
            change=lambda w: replace(w, parts=144, labels=[0] * len(w.labels), others=[]),
            violates="paving_by_search",
            experiment="paving",
            instance="conference",
        ),
    )

    matrix: ExactArray
    parts: int
    method: str
    labels: list[int]
    others: list[Paving]
    names: RowNames = field(default_factory=RowNames)

    def check(self, findings: Findings) -> list[tuple[Paving, Check]]:
        """Gives each paving with the check of its eps."""
        blocks, proved = Blocks(self.matrix), []
        for paving in [Paving(self.parts, self.method, self.labels), *self.others]:
            name = f"{self.instance}_{paving.method}_{paving.parts}"
            with findings.stage("proving the norms"):
                checks = blocks.check(name, paving.labels, paving.parts, paving.method)
            findings.checks += checks
            if len(checks) > 1:
                proved.append((paving, checks[1]))
        return proved

    def answer_files(self) -> dict[str, Answer]:
        return {"partition.csv": labels_table(self.names, self.labels)}

    def with_answers(self, files: AnswerFiles) -> Self:
        return replace(self, labels=labels_in(files, self.names, len(self.matrix)))


WITNESSES = [Partition, BalancedTable, Pavings, PavedProjection]
