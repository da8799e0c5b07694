"""Claims on effective resistances. They are computed in floating point, so are `numerical`."""

from fractions import Fraction

import numpy as np
import sympy

from algorithms.inputs.forests import components, graph_rank
from algorithms.inputs.graphs import Edges
from harness.verify import bounds
from harness.verify.checks import Check, Claim
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import inverse

_TOLERANCE = sympy.Rational(1, 10**8)

FOSTER = Claim(
    name="foster_sum",
    statement="The edges' leverages add up to the rank, the vertices less the components. The "
    "bound is the tolerance.",
    quantity=r"\left|\frac{1}{\mathrm{rank}} \sum_e w_e R_e - 1\right|",
    bound=_TOLERANCE,
    source="Srivastava 2010, proof of Theorem 3.9",
    evidence="numerical",
)
KNOWN_VALUES = Claim(
    name="resistance_error",
    statement="The resistances of all pairs agree with a closed form, or with the inverse of the "
    "grounded Laplacian, and are infinite across components. The bound is the tolerance.",
    quantity=r"\max_{u,v} |R_{uv} / R^{\mathrm{known}}_{uv} - 1|",
    bound=_TOLERANCE,
    source="Srivastava 2010, Section 4.2",
    evidence="numerical",
)
NOT_TOO_SMALL = Claim(
    name="least_resistance",
    statement="No edge's resistance is below that of a complete graph with the largest weight, "
    "which meets the bound exactly. The relative tolerance is 1e-8.",
    quantity=r"w_{\max} \min_e R_e",
    relation=">=",
    bound=bounds.LEAST_RESISTANCE,
    source="Srivastava 2010, Proposition 4.8",
    evidence="numerical",
)


def by_inversion(graph: Edges) -> np.ndarray:
    """The table of all resistances of a small graph, exact until it is rounded at the end."""
    labels, unit = components(graph), np.eye(graph.size, dtype=int)
    grounded = np.delete(unit, np.unique(labels, return_index=True)[1], axis=1)
    incidence = ExactArray.of(grounded[graph.tails] - grounded[graph.heads])
    inverted = inverse(incidence.scaled(graph.weights[:, None]).adjoint() @ incidence)

    def resistances(free: np.ndarray) -> np.ndarray:
        whole = grounded @ free @ grounded.T
        return np.asarray(whole.diagonal()[:, None] + whole.diagonal() - 2 * whole)

    return np.where(labels[:, None] == labels, inverted.map(resistances).to_float(), np.inf)


def largest_error(found: np.ndarray, known: np.ndarray) -> float:
    """Relative, for different vertices. A wrong answer across components counts as 1."""
    is_finite = np.isfinite(known)
    if not np.array_equal(np.isfinite(found), is_finite) or np.isnan(found).any():
        return 1
    return float(abs(found[is_finite] / known[is_finite] - 1).max())


def check_known(name: str, found: np.ndarray, known: np.ndarray) -> Check:
    return KNOWN_VALUES.judge(name, Fraction(largest_error(found, known)))


def check_edges(name: str, graph: Edges, resistances: np.ndarray) -> list[Check]:
    """`resistances` has one for each edge."""
    if len(resistances) != len(graph) or not np.isfinite(resistances).all():
        return [FOSTER.judge(name, 1)]
    total = (graph.weights * resistances).sum() / graph_rank(graph)
    least = Fraction(resistances.min()) * Fraction(graph.weights.max())
    return [
        FOSTER.judge(name, abs(Fraction(total) - 1)),
        NOT_TOO_SMALL.judge(
            name, least, {bounds.n: graph.size}, tolerance=Fraction(str(_TOLERANCE))
        ),
    ]
