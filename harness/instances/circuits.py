"""Small graphs whose resistances are known in closed form, and two whose are not."""

import numpy as np

from algorithms.inputs.graphs import Edges
from harness.instances.graphs import complete, geometric, rough_grid

_SIZE = 40


def circuits(rng: np.random.Generator) -> dict[str, tuple[Edges, np.ndarray | None]]:
    """Each graph, with the table of its resistances if there is a formula."""
    vertices, ones = np.arange(_SIZE), np.ones(_SIZE)
    apart = abs(vertices[:, None] - vertices)
    # Over 24 orders of magnitude, which a plain inverse cannot follow.
    weights = 10 ** rng.uniform(-12, 12, _SIZE - 1)
    in_series = np.array([[(1 / weights[u:v]).sum() for v in vertices] for u in vertices])
    spokes = np.r_[0, 1 / weights]
    grid, blob = rough_grid(5, rng), geometric(30, rng, degree=12)
    parts = np.r_[grid.tails, blob.tails + 25], np.r_[grid.heads, blob.heads + 25]
    return {
        "path": (Edges(_SIZE, vertices[:-1], vertices[1:], weights), in_series + in_series.T),
        "star": (Edges(_SIZE, 0 * vertices[1:], vertices[1:], weights), spokes[:, None] + spokes),
        "cycle": (
            Edges.from_arcs(_SIZE, vertices, np.roll(vertices, 1), ones),
            apart * (_SIZE - apart) / _SIZE,
        ),
        "complete": (complete(_SIZE), np.full(apart.shape, 2 / _SIZE)),
        "geometric": (geometric(60, rng, degree=15), None),
        "disconnected": (Edges(56, *parts, np.r_[grid.weights**0.5, blob.weights]), None),
    }
