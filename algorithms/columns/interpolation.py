"""Exactly k columns for k directions, whose Frobenius error is at most sqrt(k + 1) times theirs.

Let V have the directions as its j orthonormal rows, and let E = A - A V* V, so that E V* = 0. For a
column with entries e in E and v in V, subtracting e v* V / |v|^2 from E clears that column, and
adds |e|^2 / |v|^2 to its squared norm. The |v|^2 add up to j, so the best column multiplies the
squared norm by at most 1 + 1/j. The new E is still orthogonal to the j - 1 directions that vanish
on that column. Over j = k, ..., 1 the factors multiply to k + 1, and the last E is A less a
combination of the chosen columns. What was added is the second term of Camacho 2014, Lemma 2.2.7.
"""

import numpy as np

from algorithms.columns.errors import squared_residuals
from algorithms.columns.matrices import Matrix, as_array, inner, pass_seconds, squared_lengths
from algorithms.columns.work import Work

# Columns with less than this share of the average |v|^2 are passed over, as dividing by it would
# magnify rounding. Together they hold no more than this share of j.
_FAINT = 1e-12


def interpolating_columns(matrix: Matrix, directions: np.ndarray, work: Work) -> np.ndarray:
    """`directions` has orthonormal columns. E is kept as matrix - left right."""
    count, k = directions.shape
    work.spend("choosing k columns", k * pass_seconds(matrix, 10 * k))
    rows, chosen = directions.conj().T, list[int]()
    left, right = np.asarray(matrix @ directions), rows
    residuals = squared_residuals(matrix, left, right, work)
    for remaining in range(k, 0, -1):
        leverages = squared_lengths(rows)
        leverages[chosen] = 0
        is_usable = leverages > _FAINT * remaining / count
        # Among columns whose residual is mere rounding, prefer those of high leverage.
        rounding = np.finfo(float).eps ** 2 * squared_lengths(left).sum() / count
        costs = np.full(count, np.inf)
        costs[is_usable] = (residuals[is_usable].clip(0) + rounding) / leverages[is_usable]
        column = int(costs.argmin())
        chosen.append(column)

        entries = rows[:, column]
        error = as_array(matrix[:, [column]])[:, 0] - left @ right[:, column]
        shares = inner(entries, rows) / leverages[column]
        overlaps = inner(error, matrix) - inner(error, left) @ right
        residuals += abs(shares) ** 2 * np.vdot(error, error).real
        residuals -= 2 * (shares.conj() * overlaps).real
        left, right = np.column_stack([left, error]), np.vstack([right, shares])
        rows = rows - np.outer(entries, shares)
    return np.array(chosen, dtype=int)
