"""Checking the core of a CUR decomposition, once its columns and rows have been checked."""

from fractions import Fraction

import numpy as np

from harness.topics.columns import claims
from harness.topics.columns.norms import Norms
from harness.verify import bounds
from harness.verify.checks import Check

# A singular value of the core below this share of the largest is rounding.
_NEGLIGIBLE = 1e-12


def check_skeleton(
    name: str,
    norms: Norms,
    answer: tuple[np.ndarray, np.ndarray, np.ndarray],
    k: int,
    *,
    stated: Fraction,
    parts: tuple[Fraction, Fraction],
) -> tuple[list[Check], Fraction | None]:
    """The checks, and the error of the `answer`: its columns, core and rows.

    `parts` has the errors of the columns' reconstruction and of the rows' span.
    """
    columns, core, rows = answer
    faults = 1
    if core.shape == (len(columns), len(rows)) and np.isfinite(core).all():
        values = np.linalg.svd(core, compute_uv=False)
        faults = int(np.count_nonzero(values[k:] > _NEGLIGIBLE * values[0]))
    valid = claims.VALID_CORE.judge(name, faults)
    if faults:
        return [valid], None
    error, top = norms.skeleton_remainder(columns, core, rows), norms.whole()
    allowed = bounds.root(parts[0] ** 2 + parts[1] ** 2).lower + claims.CORE_ROUNDING * top.lower
    share = bounds.Interval(error.lower / allowed, error.upper / allowed)
    checks = [
        valid,
        claims.CUR_ERROR.judge(name, share, trivial=top.upper / allowed, evidence=norms.evidence),
        claims.CUR_STATED_ERROR.judge(name, abs(stated - error.upper) / (abs(stated) + top.upper)),
    ]
    return checks, error.upper
