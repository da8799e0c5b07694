"""Instances with a mixed characteristic polynomial, and the descents that start from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

from harness.formats.answers import Answer, AnswerFiles, RowNames
from harness.topics.kadison_singer import claims, root_checks
from harness.topics.kadison_singer.descent_checks import Node, check_descent, root_ceiling
from harness.topics.kadison_singer.enumeration import check_expected
from harness.topics.kadison_singer.instances import small_integer_matrices
from harness.topics.kadison_singer.toolkit import witnesses as toolkit
from harness.topics.kadison_singer.walk_checks import Walk, check_walk
from harness.topics.partitions.partition_checks import SplitNorms, check_partition
from harness.topics.partitions.witnesses import labels_in, labels_table
from harness.verify import bounds
from harness.verify.bounds import Interval
from harness.witness import Corruption, Findings, Witness
from polynomials import (
    Polynomial,
    Root,
    TooLargeError,
    laguerre,
    mixed_characteristic,
    real_roots,
)
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import spanning_columns
from polynomials.mixed.exact_walk import ExactWalk
from polynomials.mixed.leading import enclose_largest_root
from polynomials.mixed.outcome_tree import OutcomeTree, Tree
from polynomials.mixed.random_vectors import Ensemble
from polynomials.mixed.split_tree import SplitTree

# For a split, the general formula is only a second route, so it gets this share of max_work.
_SECOND_ROUTE_SHARE = 0.1


@dataclass
class Proof:
    """What was measured at each step of the proof. A step that was skipped leaves its default."""

    degree: int = 0
    count: int = 0
    epsilon: Fraction = Fraction(0)
    root: Root | None = None
    walk: Walk | None = None
    path: list[Node] = field(default_factory=list)
    norms: SplitNorms | None = None
    enclosure: Interval | None = None


def _nudged(violates: str, experiment: str, instance: str, **options: Any) -> Corruption:
    return Corruption(
        description="the constant term is off by 1e-30",
        change=lambda w: replace(w, polynomial=w.polynomial + Fraction(1, 10**30)),
        violates=violates,
        experiment=experiment,
        instance=instance,
        **options,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class _Mixed(Witness[Proof]):
    """The walk is not stored, since the instance and its `epsilon` determine it. None stands for
    the theorem's, the largest trace. Without a descent, the walk is taken within `max_work`.
    """

    polynomial: Polynomial
    precision: int
    max_work: float
    epsilon: Fraction | None = None

    @property
    def is_descended(self) -> bool:
        return False

    def _expanded(self, findings: Findings, stack: ExactArray, max_work: float) -> Polynomial:
        with findings.stage("checking the mixed polynomial") as progress:
            return mixed_characteristic(stack, whiten=True, max_work=max_work, progress=progress)

    def _check_polynomial(
        self, findings: Findings, stack: ExactArray, expanded: Polynomial, ceiling: Fraction | int
    ) -> Proof:
        """`expanded` is the instance's own polynomial, and no root of it is above `ceiling`."""
        name, mixed, precision = self.instance, self.polynomial, self.precision
        proof = Proof(expanded.degree, len(stack), root_checks.largest_trace(stack))
        faults = sum(map(bool, (mixed - expanded).coefficients))
        findings.checks.append(claims.IS_MIXED.judge(name, faults))
        if not faults:
            with findings.stage("locating roots"):
                checks, proof.root = root_checks.check_roots(
                    name, mixed, proof.epsilon, ceiling=ceiling, precision=precision
                )
            findings.checks += checks
        with findings.unless_too_large(name, "the walk"), findings.stage("walking") as progress:
            walk = ExactWalk(
                stack,
                self.epsilon or proof.epsilon,
                digits=precision,
                max_work=math.inf if self.is_descended else self.max_work,
                progress=progress,
            )
            checks, proof.walk = check_walk(name, walk, proof.epsilon, mixed, precision=precision)
            findings.checks += checks
        return proof

    def _check_outcomes(
        self, findings: Findings, ensemble: Ensemble, expanded: Polynomial
    ) -> Proof:
        if math.prod(map(len, ensemble.probabilities)) <= claims.MAX_OUTCOMES:
            with findings.stage("enumerating"):
                findings.checks.append(check_expected(self.instance, ensemble, self.polynomial))
        ceiling = root_ceiling(ensemble, expanded)
        return self._check_polynomial(findings, ensemble.covariances, expanded, ceiling)

    def _check_descent(
        self,
        findings: Findings,
        ensemble: Ensemble,
        order: list[int],
        choices: list[int],
        grow: Callable[[list[int]], Tree],
    ) -> list[Node]:
        with findings.stage("checking the descent") as progress:
            checks, path = check_descent(
                self.instance,
                ensemble,
                self.polynomial,
                order,
                choices,
                grow=grow,
                precision=self.precision,
                progress=progress,
            )
        findings.checks += checks
        return path


@dataclass(frozen=True, eq=False, kw_only=True)
class Matrices(_Mixed):
    """A stack of semidefinite matrices whose sum is invertible."""

    kind = "matrices"
    corruptions = tuple(
        _nudged(
            claim,
            "kadison_singer",
            "input.npy",
            make_input=lambda rng: small_integer_matrices(3, 5, rng),
        )
        for claim in ("mixed_polynomial", "walk_error")
    )

    matrices: ExactArray

    def check(self, findings: Findings) -> Proof:
        expanded = self._expanded(findings, self.matrices, math.inf)
        return self._check_polynomial(findings, self.matrices, expanded, expanded.degree)


@dataclass(frozen=True, eq=False, kw_only=True)
class RandomVectors(_Mixed):
    """An `Ensemble`. If it was descended, `order` has the vectors as they were fixed."""

    kind = "random_vectors"
    corruptions = (
        _nudged("expected_equals_mixed", "kadison_singer", "rank_two_n3_m4"),
        *(
            Corruption(
                description="the walk takes \u03b5 to be 1/1,000, and so shifts too little",
                change=lambda w: replace(w, epsilon=Fraction(1, 1_000)),
                violates=claim,
                experiment="kadison_singer",
                instance="rank_two_n3_m4",
            )
            for claim in ("barrier_bound", "barrier_never_rises", "above_the_roots")
        ),
    )

    values: ExactArray
    probabilities: tuple[tuple[Fraction, ...], ...]
    order: list[int] | None = None
    choices: list[int] = field(default_factory=list)

    @property
    def is_descended(self) -> bool:
        return self.order is not None

    def check(self, findings: Findings) -> Proof:
        ensemble = Ensemble(self.values, self.probabilities)
        expanded = self._expanded(findings, ensemble.covariances, math.inf)
        proof = self._check_outcomes(findings, ensemble, expanded)

        def grow(order: list[int]) -> Tree:
            return OutcomeTree(ensemble.reordered(order), max_work=math.inf)

        if self.order is not None:
            proof.path = self._check_descent(findings, ensemble, self.order, self.choices, grow)
        return proof


@dataclass(frozen=True, eq=False, kw_only=True)
class Split(_Mixed):
    """Rows in two parts, by `method`. Without a descent there is no `order`, and the polynomial is
    zero. Where the search did better than the descent, `choices` are the descent's own labels.
    """

    kind = "split"
    answer_fields = ("labels",)
    corruptions = (
        Corruption(
            description="one part has every row",
            change=lambda w: replace(w, labels=[0] * len(w.labels)),
            violates="partition_norm",
            experiment="kadison_singer",
            instance="split_real_n2_m42",
        ),
    )

    rows: ExactArray
    method: str
    labels: list[int]
    order: list[int] | None = None
    choices: list[int] | None = None
    names: RowNames = field(default_factory=RowNames)

    @property
    def is_descended(self) -> bool:
        return self.order is not None

    def check(self, findings: Findings) -> Proof:
        proof = Proof() if self.order is None else self._check_the_proof(findings, self.order)
        with findings.stage("proving the norms"):
            checks, proof.norms = check_partition(self.instance, self.rows, self.labels)
        findings.checks += checks
        if self.order is None and proof.norms is not None:
            with findings.unless_too_large(self.instance, "the largest root"):
                self._check_leading_coefficients(findings, proof, proof.norms.delta)
        return proof

    def _check_leading_coefficients(
        self, findings: Findings, proof: Proof, delta: Interval
    ) -> None:
        rows = self.rows[:, spanning_columns(self.rows)]
        with findings.stage("enclosing the largest root"):
            root = enclose_largest_root(rows, max_work=self.max_work)
        proof.degree, proof.count, proof.epsilon = 2 * rows.shape[1], len(rows), 2 * delta.upper
        proof.enclosure = Interval(root.lower, root.upper)
        epsilon = Interval(2 * delta.lower, 2 * delta.upper)
        check = claims.ROOT_BOUND.judge(self.instance, root, {bounds.epsilon: epsilon}, trivial=2)
        if check.verdict == "undecided":
            raise TooLargeError(
                f"at rank {rows.shape[1]} its enclosure from the leading coefficients, "
                f"{float(root.lower):.4f} to {float(root.upper):.4f}, is too wide to decide the "
                f"bound {float(check.bound):.4f}"
            )
        findings.checks.append(check)

    def _check_the_proof(self, findings: Findings, order: list[int]) -> Proof:
        rows = self.rows[:, spanning_columns(self.rows)]
        ensemble, descent = Ensemble.of_partitions(rows, 2), Findings(stage=findings.stage)
        path = self._check_descent(
            descent,
            ensemble,
            order,
            self.choices or self.labels,
            lambda order: SplitTree(rows[order]),
        )
        proof = Proof()
        if path:
            expanded = path[0].polynomial
            second_route = "comparing the descent's first polynomial with the general formula"
            with findings.unless_too_large(self.instance, second_route):
                max_work = _SECOND_ROUTE_SHARE * self.max_work
                expanded = self._expanded(findings, ensemble.covariances, max_work)
            proof = self._check_outcomes(findings, ensemble, expanded)
        findings.include(descent)
        return replace(proof, path=path)

    def answer_files(self) -> dict[str, Answer]:
        return {"partition.csv": labels_table(self.names, self.labels)}

    def with_answers(self, files: AnswerFiles) -> Self:
        return replace(self, labels=labels_in(files, self.names, len(self.rows)))


@dataclass(frozen=True, eq=False, kw_only=True)
class ClosedForm(Witness[Proof]):
    """The mixed polynomial of k copies of I/k in dimension n, which is (1 - D/k)^k x^n."""

    kind = "closed_form"
    corruptions = (_nudged("is_laguerre", "kadison_singer", "closed_form_n9_m12"),)

    n: int
    k: int
    polynomial: Polynomial
    precision: int

    def check(self, findings: Findings) -> Proof:
        name, step = self.instance, Fraction(1, self.k)
        identity = root_checks.check_laguerre(name, self.polynomial, self.n, self.k, step)
        findings.checks.append(identity)
        if identity.verdict != "holds":
            return Proof()
        with findings.stage("locating roots"):
            checks, root = root_checks.check_roots(
                name, self.polynomial, self.n * step, ceiling=self.n, precision=self.precision
            )
        findings.checks += checks
        return Proof(self.n, self.k, self.n * step, root)


@dataclass(frozen=True, eq=False, kw_only=True)
class Laguerre(Witness[list[Root]]):
    """(1 - D)^k x^n. Its roots' ratio is compared with that at `earlier_degree`, for equal k/n."""

    kind = "laguerre"
    corruptions = (_nudged("is_laguerre", "laguerre", "d4_n5"),)

    n: int
    k: int
    polynomial: Polynomial
    precision: int
    earlier_degree: int | None = None

    def check(self, findings: Findings) -> list[Root]:
        name, d, precision = self.instance, Fraction(self.k, self.n), self.precision
        identity = root_checks.check_laguerre(name, self.polynomial, self.n, self.k)
        if identity.verdict != "holds":
            findings.checks.append(identity)
            return []
        with findings.stage("locating roots"):
            roots, earlier = real_roots(self.polynomial, digits=precision), None
            if self.earlier_degree:
                before = laguerre(self.earlier_degree, int(d * self.earlier_degree))
                earlier = root_checks.extreme_ratio(real_roots(before, digits=precision))
        ratio = root_checks.extreme_ratio(roots)
        findings.checks += root_checks.check_ratio(name, ratio, earlier, d, precision=precision)
        findings.checks += [identity, root_checks.check_real_rooted(name, self.polynomial, roots)]
        return roots


WITNESSES = [Matrices, RandomVectors, Split, ClosedForm, Laguerre, *toolkit.WITNESSES]
