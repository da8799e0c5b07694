"""The lemmas behind column selection.

Identities and inequalities for the norms of projections are proved on small exact matrices. The
mean norms of a Gaussian matrix and of its pseudoinverse are tested by simulation. So is the bound
that they give for the power scheme, which finds a matrix's leading directions from random vectors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from algorithms.columns.subspaces import power_scheme
from harness.context import Context
from harness.errors import InputError, require_between
from harness.topics.columns import figures, instances
from harness.topics.columns.gaussian_lemmas import GaussianDraws, SketchTrials
from harness.topics.columns.projection_lemmas import ProjectionLemmas
from harness.witness import Witness
from polynomials.exact.arrays import MAX_ENTRIES, ExactArray
from polynomials.exact.hermitian import inverse, projection_on, pseudoinverse_of_wide
from polynomials.limits import steps

READS_INPUT = False
# The exact lemmas take a square matrix of this size, this many columns and this rank.
_SIZE, _SAMPLED, _RANK = 6, 4, 2
_RIVALS = 4
# How far above the least spectral error the computed best approximation may be.
_SPECTRAL_MARGIN = 1e-9


@dataclass
class Settings:
    k: int
    oversampling: list[int]
    rounds: list[int]
    rows: int
    columns: int
    draws: int
    trials: int

    def __post_init__(self) -> None:
        require_between("experiment.k", self.k, 2, 50)
        require_between("experiment.oversampling", self.oversampling, 2, 50)
        require_between("experiment.rounds", self.rounds, 0, 20)
        require_between("experiment.rows", self.rows, 5, 1_000)
        require_between("experiment.columns", self.columns, 5, 1_000)
        width = self.k + max(self.oversampling)
        if width >= min(self.rows, self.columns):
            raise InputError(
                f"a sketch of k + p = {width} columns would span the whole matrix; make "
                "experiment.rows and experiment.columns larger than that"
            )
        require_between("experiment.draws", self.draws, 1, MAX_ENTRIES // (self.k * width))
        require_between("experiment.trials", self.trials, 1, 10_000)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    for name in "real", "complex":
        yield _projections(name, context.rng(name))
    yield from _gaussian_draws(settings, context)
    yield from _sketches(settings, context)


def _projections(name: str, rng: np.random.Generator) -> ProjectionLemmas:
    def draw(rows: int, columns: int) -> ExactArray:
        entries = instances.integer_gaussian(rows, columns, rng, is_complex=name == "complex")
        return ExactArray.of(entries)

    matrix, other, sampling = draw(_SIZE, _SIZE), draw(_SIZE, _SIZE), draw(_SIZE, _SAMPLED)
    orthogonal, identity = projection_on(draw(_SIZE, _SAMPLED)), ExactArray.identity(_SIZE)
    # Cayley's transform of a skew-Hermitian matrix is unitary, and rational.
    skew = other - other.adjoint()
    directions = ((identity - skew) @ inverse(identity + skew))[:, :_RANK]
    mixing = pseudoinverse_of_wide(directions.adjoint() @ sampling)
    lefts, rights = _best_approximations(matrix.to_float(), (matrix @ sampling).to_float())
    return ProjectionLemmas(
        instance=name,
        matrix=matrix,
        inside=orthogonal @ matrix,
        outside=other - orthogonal @ other,
        orthogonal=orthogonal,
        oblique=sampling @ mixing @ directions.adjoint(),
        diagonal=rng.permutation(_SIZE).tolist(),
        sampling=sampling,
        directions=directions,
        mixing=mixing,
        best_left=ExactArray.of(lefts),
        best_right=ExactArray.of(rights),
        rivals=ExactArray.concatenate([draw(_SAMPLED, _RANK)[None] for _ in range(_RIVALS)]),
    )


def _best_approximations(matrix: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Y and Z for which `columns` Y Z is nearest the matrix: in the spectral norm, then the
    Frobenius norm.

    Each is a truncated SVD of the part inside the span. With N the part outside, the spectral error
    is at most g exactly when the error inside, times (g^2 - N* N)^(-1/2), has norm at most 1.
    """
    basis, triangle = np.linalg.qr(columns)
    inside = basis.conj().T @ matrix
    outside = matrix - basis @ inside
    least = max(np.linalg.norm(outside, 2), np.linalg.svd(matrix, compute_uv=False)[_RANK])
    squares, vectors = np.linalg.eigh(outside.conj().T @ outside)
    weights = vectors / np.sqrt((least * (1 + _SPECTRAL_MARGIN)) ** 2 - squares)
    kept = np.array([np.linalg.svd(each)[0][:, :_RANK] for each in (inside @ weights, inside)])
    return np.linalg.inv(triangle) @ kept, kept.conj().swapaxes(1, 2) @ inside


def _gaussian_draws(settings: Settings, context: Context) -> Iterator[GaussianDraws]:
    k = settings.k
    for p in sorted(settings.oversampling):
        name = f"gaussian_p{p}"
        rng = context.rng(name)
        witness = GaussianDraws(
            instance=name,
            draws=rng.normal(size=(settings.draws, k, k + p)),
            left=rng.normal(size=(k + 1, k)),
            right=rng.normal(size=(k + p, k + p + 1)),
        )
        yield witness
        for claim, values in context.measured(witness).items():
            cells = {"claim": claim.name, "mean_over_bound": values.mean()}
            context.results.add_row("gaussian_means", instance=name, **cells)
    context.results.shown["gaussian_means"] = (
        "The plain mean of the draws, over the lemma's value. For the two Frobenius norms the "
        "lemmas are equalities, so the ratio should be near 1."
    )


def _sketches(settings: Settings, context: Context) -> Iterator[SketchTrials]:
    k, shape, results = settings.k, (settings.rows, settings.columns), context.results
    matrices = {
        "flat_tail": instances.flat_tail(*shape, k, context.rng("flat_tail")),
        "decaying": instances.decaying(*shape, context.rng("decaying")),
    }
    for family, p, q in product(matrices, sorted(settings.oversampling), sorted(settings.rounds)):
        name, matrix = f"{family}_p{p}_q{q}", matrices[family]
        values, rng, errors = np.linalg.svd(matrix, compute_uv=False), context.rng(name), []
        with context.stage(name, "repeating the power scheme") as progress:
            for _ in steps(settings.trials, progress):
                basis = power_scheme(matrix, k + p, q, rng).left
                errors.append(np.linalg.norm(matrix - basis @ (basis.T @ matrix), 2))
        witness = SketchTrials(
            instance=name,
            k=k,
            oversampling=p,
            rounds=q,
            side=min(shape),
            # At rank k the best error in a span is the span's own, or else singular value k + 1.
            errors=np.maximum(np.array(errors) / values[k], 1),
            norm=float(values[0] / values[k]),
        )
        yield witness
        cells = {"mean_error": witness.errors.mean(), "bound": context.measured(witness)}
        results.add_row("sketches", matrix=family, oversampling=p, rounds=q, **cells)
    results.plots.append(figures.sketch_errors(results.tables["sketches"]))
