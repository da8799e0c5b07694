"""Checking what a sparsifier is for: cuts, eigenvalues, resistances and iterations.

Each follows from lower L_G <= L_H <= upper L_G, and is measured here without that proof.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import scipy.linalg

from algorithms.inputs.forests import components
from algorithms.inputs.graphs import Edges, middle_exponent
from harness.results import Skip
from harness.topics.sparsifiers import claims
from harness.verify import bounds
from harness.verify.checks import Check, Claim, Evidence
from harness.verify.pencils import UNIT
from harness.verify.spectral import UNBOUNDED

# Up to this many vertices, every eigenvalue is found. Above it, this many of the lowest are.
DENSE_VERTICES = 1_000
LOWEST_EIGENVALUES = 8

# An eigenvalue this far below the largest keeps too few digits to be compared.
_RESOLVED = 1e-10
_TOLERANCE = Fraction(1, 10**4)
# The cuts add up to at most 64, so that one integer says which sides a vertex is on.
_VERTEX_CUTS, _RANDOM_CUTS, _SWEPT_VECTORS, _CUTS_PER_SWEEP = 20, 12, 4, 8
_EDGES_PER_PIECE = 2**16


@dataclass(frozen=True, eq=False)
class Uses:
    """What a run worked out in order to try a sparsifier.

    `pairs` are the vertices whose resistances are compared. For a large graph, the columns of
    `vectors` span both graphs' lowest eigenvectors and their potentials for those pairs. Conjugate
    gradients took `iterations` steps from zero towards `solution`, and reached `iterate`.
    """

    pairs: np.ndarray
    vectors: np.ndarray | None = None
    solution: np.ndarray | None = None
    iterate: np.ndarray | None = None
    iterations: int = 0


@dataclass
class Comparison:
    """Each array has a row for G and one for H, in units of the weights times 2^-`exponent`."""

    exponent: int
    eigenvalues: np.ndarray
    cuts: dict[str, np.ndarray]
    resistances: np.ndarray | None = None
    checks: list[Check] = field(default_factory=list)
    skips: list[Skip] = field(default_factory=list)


def check_uses(
    name: str, graph: Edges, sparsifier: Edges, uses: Uses, kappa: Fraction, evidence: Evidence
) -> Comparison:
    """The two graphs have the same components. `evidence` is that of `kappa`."""
    exponent, labels = middle_exponent(graph.weights), components(graph)
    pair = [
        edges.reweighted(np.ldexp(edges.weights, -exponent)) if exponent else edges
        for edges in (graph, sparsifier)
    ]
    basis = _basis(labels, uses)
    spectra = [scipy.linalg.eigh(_energies(edges, basis)) for edges in pair]
    values = np.array([each for each, _ in spectra])
    is_resolved = (values > _RESOLVED * values.max()).all(axis=0)
    compared = len(is_resolved) if uses.vectors is None else LOWEST_EIGENVALUES
    lowest = basis @ spectra[0][1][:, :_SWEPT_VECTORS]
    found = Comparison(
        exponent, values[:, :compared][:, is_resolved[:compared]], _cuts(pair, lowest)
    )

    def judge(claim: Claim, both: np.ndarray) -> None:
        measured = _spread(both)
        check = claim.judge(name, measured, {bounds.kappa: kappa}, tolerance=_TOLERANCE)
        found.checks.append(check)

    # Each cut's weight is correctly rounded, and four of them make the spread.
    spread, slack = _spread(np.hstack(list(found.cuts.values()))), 1 + 5 * Fraction(UNIT)
    enclosure = bounds.Interval(spread / slack, spread * slack)
    found.checks.append(
        claims.CUTS.judge(name, enclosure, {bounds.kappa: kappa}, evidence=evidence)
    )
    if found.eigenvalues.size:
        judge(claims.EIGENVALUES, found.eigenvalues)
    if not is_resolved.all():
        reason = f"they are over {1 / _RESOLVED:.0e} times smaller than the largest"
        found.skips.append(Skip(name, "the least eigenvalues, and the resistances", reason))
    elif len(uses.pairs):
        currents = basis[uses.pairs[:, 0]] - basis[uses.pairs[:, 1]]
        found.resistances = np.array(
            [((currents @ vectors) ** 2 / each).sum(axis=1) for each, vectors in spectra]
        )
        judge(claims.RESISTANCES, found.resistances)
    if uses.solution is not None and uses.iterate is not None:
        energies = _energies(
            pair[0], np.column_stack([uses.iterate - uses.solution, uses.solution])
        )
        error = math.sqrt(energies[0, 0] / energies[1, 1])
        symbols = {bounds.kappa: kappa, bounds.epsilon: max(error, UNIT) if error < 2 else 2}
        found.checks.append(claims.ITERATIONS.judge(name, int(uses.iterations), symbols))
    return found


def _basis(labels: np.ndarray, uses: Uses) -> np.ndarray:
    """Orthonormal columns that sum to zero on each component.

    They span everything, or else the stored vectors and the vertices of the pairs.
    """
    vectors, vertices = uses.vectors, np.arange(len(labels))
    if vectors is None:
        block = np.eye(len(labels))
    else:
        block = np.hstack([vectors, vertices[:, None] == np.unique(uses.pairs)], dtype=float)
    sizes = np.bincount(labels)
    for column in block.T:
        column -= (np.bincount(labels, column) / sizes)[labels]
        if vectors is not None and column.any():
            column /= np.linalg.norm(column)
    values, directions = scipy.linalg.eigh(block.T @ block)
    is_kept = values > 1e-8 * values[-1]
    return np.asarray(block @ (directions[:, is_kept] / np.sqrt(values[is_kept])))


def _energies(edges: Edges, basis: np.ndarray) -> np.ndarray:
    """The Laplacian in this basis. A thin one is summed edge by edge, where nothing cancels."""
    if edges.size <= min(DENSE_VERTICES, 2 * basis.shape[1]):
        return np.asarray(basis.T @ (edges.laplacian() @ basis))
    total = np.zeros((basis.shape[1],) * 2)
    for start in range(0, len(edges), _EDGES_PER_PIECE):
        piece = edges[start : start + _EDGES_PER_PIECE]
        voltages = basis.take(piece.tails, axis=0) - basis.take(piece.heads, axis=0)
        voltages *= np.sqrt(piece.weights)[:, None]
        total += voltages.T @ voltages
    return total


def _cuts(pair: list[Edges], lowest: np.ndarray) -> dict[str, np.ndarray]:
    """The vertices whose degrees change most, G's sparsest cuts, and random sets of all sizes."""
    size, rng = pair[0].size, np.random.default_rng(0)
    degrees = [edges.degrees() for edges in pair]
    present = np.flatnonzero(degrees[0])
    by_change = present[np.argsort(degrees[1][present] / degrees[0][present])]
    chosen = by_change[np.linspace(0, len(present) - 1, _VERTEX_CUTS).astype(int)]
    shares = np.linspace(0, 1, _CUTS_PER_SWEEP + 2)[1:-1]
    sets = {
        "one vertex": [np.arange(size) == vertex for vertex in chosen],
        "along an eigenvector": [
            vector <= level for vector in lowest.T for level in np.quantile(vector, shares)
        ],
        "random set": [
            rng.random(size) < share for share in np.geomspace(2 / size, 0.5, _RANDOM_CUTS)
        ],
    }
    sides, bits = np.zeros(size, dtype=np.uint64), dict[str, list[np.uint64]]()
    for kind, members in sets.items():
        first = sum(map(len, bits.values()))
        bits[kind] = [np.uint64(1 << bit) for bit in range(first, first + len(members))]
        for bit, inside in zip(bits[kind], members, strict=True):
            sides[inside] |= bit

    def weights(edges: Edges, crossings: np.ndarray, kind: str) -> list[float]:
        is_cut = (crossings & sum(bits[kind])) != 0
        crossings, values = crossings[is_cut], edges.weights[is_cut]
        return [math.fsum(values[(crossings & bit) != 0]) for bit in bits[kind]]

    crossed = [(edges, sides[edges.tails] ^ sides[edges.heads]) for edges in pair]
    found = {kind: np.array([weights(*each, kind) for each in crossed]) for kind in sets}
    return {kind: both[:, both[0] > 0] for kind, both in found.items()}


def _spread(both: np.ndarray) -> Fraction:
    """The largest ratio of the second row to the first, over the least."""
    if not (np.isfinite(both).all() and (both > 0).all()):
        return UNBOUNDED
    ratios = [Fraction(after) / Fraction(before) for before, after in both.T.tolist()]
    return max(ratios) / min(ratios)
