"""How far a measured value may move from its baseline's before that counts as a change.

With the same libraries and processor a run repeats exactly. Elsewhere most values still agree to
many digits. But a greedy algorithm then rounds differently, chooses differently, and ends
somewhere nearby. Those tolerances are about twice what four of OpenBLAS's kernels show.
"""

import math
from fnmatch import fnmatch
from typing import Any

DEFAULT = 1e-6
# A numerical claim with a bound below this measures a rounding error.
_ROUNDING_ERRORS = 1e-4

# Relative to the baseline's value. The first pattern that matches a claim's name counts.
_ANYWHERE = {
    math.inf: "speedup time_growth slowdown_caught no_false_alarm",
    0.5: "peak_memory resistance_accuracy",
}
_ELSEWHERE = {
    math.inf: "corrupted_* totals_kept john_shift",
    1.0: "paving_by_projections john_points john_upper large_n_recentring",
    0.5: "bss_upper epsilon_* simple_* dual_set_* column_count expander_mixing body_distance "
    "large_n_distance barriers_enclose potentials_never_rise kappa_* excess_ratio",
    0.15: "bss_terms test_vectors_* columns_* reconstruction_error beats_pivoted_qr "
    "invertible_least paving_by_search projection_norm sampling_* budget_terms",
    0.05: "psd_* costs_* hypergraph_* symmetric_* search_norm partition_norm weaver_ks2",
}


def allowance(check: Any, tolerance: float | None, *, is_elsewhere: bool) -> float:
    """`check` is the baseline's row, and `tolerance` the user's own."""
    measured, bound = abs(float(check.measured)), float(check.bound)
    share = _share(check.claim, _ANYWHERE)
    if share != math.inf and tolerance is not None:
        share = tolerance
    elif share is None and is_elsewhere:
        share = _share(check.claim, _ELSEWHERE)
    if share == math.inf:
        return share
    allowed = (DEFAULT if share is None else share) * measured if measured < math.inf else 0
    is_rounding = check.evidence == "numerical" and 0 < bound <= _ROUNDING_ERRORS
    return max(allowed, bound * is_rounding)


def _share(claim: str, table: dict[float, str]) -> float | None:
    matches = (s for s, names in table.items() if any(fnmatch(claim, n) for n in names.split()))
    return next(matches, None)
