"""Simulated paths of the randomized barrier method, and the checks on their shifts."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from harness.results import Skip
from harness.topics.randomized import claims
from harness.topics.randomized.estimates import masses_along, spectra
from harness.topics.sparsifiers.history_checks import check_barriers
from harness.verify import bounds
from harness.verify.statistics import LeastMeanTest, MeanTest
from harness.witness import Corruption, Findings, Witness


@dataclass(frozen=True, eq=False)
class Path:
    """A stack of matrices F for the samples F* F, and the two barriers before and after each.

    `p_shifts` has the main part, delta_P, of each shift of the upper barrier.
    """

    factors: np.ndarray
    barriers: np.ndarray
    p_shifts: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class UpperShifts:
    """The two parts of each upper shift; and the first again, with zero for each large sample."""

    for_p: np.ndarray
    for_q: np.ndarray
    of_small_samples: np.ndarray


def _with_crossed_barriers(witness: "CovariancePaths") -> "CovariancePaths":
    path = witness.paths[0]
    barriers = np.r_[path.barriers[:-1], path.barriers[-1:, ::-1]]
    return replace(witness, paths=[replace(path, barriers=barriers)])


def _with_a_late_upper_barrier(witness: "CovariancePaths") -> "CovariancePaths":
    path = witness.paths[0]
    barriers = path.barriers.copy()
    barriers[1:, 1] = path.barriers[:-1, 1]
    return replace(witness, paths=[replace(path, barriers=barriers)])


def _with_a_slow_lower_barrier(witness: "CovariancePaths") -> "CovariancePaths":
    """The path is repeated, since a short one has too few shifts to refute a mean."""
    path = witness.paths[0]
    barriers = path.barriers[0] + (path.barriers - path.barriers[0]) * [0.1, 1]
    return replace(witness, paths=[replace(path, barriers=barriers)] * 4)


def _with_p_shifts_times(witness: "CovariancePaths", factor: float) -> "CovariancePaths":
    path = witness.paths[0]
    assert path.p_shifts is not None
    return replace(witness, paths=[replace(path, p_shifts=factor * path.p_shifts)])


_corruption = partial(Corruption, experiment="covariance", instance="gaussian")


@dataclass(frozen=True, eq=False, kw_only=True)
class CovariancePaths(Witness[tuple[float, UpperShifts | None]]):
    """`moment` bounds E (u* X u)^2. Older runs stored neither `beta` nor the paths' `p_shifts`.

    The check gives the lemma's bound on the mean lower shift, and the parts of the upper shifts.
    """

    kind = "covariance"
    corruptions = (
        _corruption(
            description="the last two barriers are exchanged",
            change=_with_crossed_barriers,
            violates="barriers_enclose",
        ),
        _corruption(
            description="the upper barrier moves one step late",
            change=_with_a_late_upper_barrier,
            violates="potentials_never_rise",
        ),
        _corruption(
            description="the lower shifts are a tenth",
            change=_with_a_slow_lower_barrier,
            violates="mean_lower_shift",
        ),
        _corruption(
            description="the main parts of the upper shifts are a thousandth too small",
            change=partial(_with_p_shifts_times, factor=0.999),
            violates="recorded_upper_shifts",
        ),
        _corruption(
            description="the main parts of the upper shifts are five times as large",
            change=partial(_with_p_shifts_times, factor=5),
            violates="mean_upper_shift",
        ),
    )

    moment: float
    potential: float
    t: float
    paths: list[Path]
    beta: float | None = None

    @property
    def shifts(self) -> np.ndarray:
        """The lower barrier's and the upper one's, along all the paths."""
        return np.concatenate([np.diff(path.barriers, axis=0) for path in self.paths]).T

    def check(self, findings: Findings) -> tuple[float, UpperShifts | None]:
        upper_gaps = []
        for index, path in enumerate(self.paths):
            name, values = f"{self.instance}, path {index}", spectra(path.factors)
            both = claims.ENCLOSED, claims.POTENTIALS
            findings.checks += check_barriers(name, values, path.barriers, *both)[0]
            upper_gaps.append((path.barriers[:, 1:] - values)[:-1])
        bound = self._test_lower_shifts(findings)
        if self.beta is None:
            return bound, None
        return bound, self._test_upper_shifts(findings, np.concatenate(upper_gaps), self.beta)

    def _test_lower_shifts(self, findings: Findings) -> float:
        shifts, t = self.shifts[0], self.t
        # The lemma's shift is (1 - t)^3 F, and only where F <= t / potential.
        ceiling = max((1 - t) ** 3 * t / self.potential, float(shifts.max()))
        symbols = {bounds.C: self.moment, bounds.phi: self.potential, bounds.t: t}
        test = LeastMeanTest(claims.MEAN_SHIFT, self.instance, shifts, symbols, 0, ceiling=ceiling)
        findings.tests.append(test)
        return test.bound

    def _test_upper_shifts(self, findings: Findings, gaps: np.ndarray, beta: float) -> UpperShifts:
        """P and the score R are as in `lemmas.shifts`."""
        masses = np.concatenate([masses_along(path.factors) for path in self.paths])
        shifts = np.concatenate([np.asarray(path.p_shifts) for path in self.paths])
        shifted = gaps + shifts[:, None]
        shift_times_p = (masses / shifted**2).sum(axis=1) / (1 / (gaps * shifted)).sum(axis=1)
        errors = abs(shift_times_p / (1 - beta) - shifts) / np.maximum(shifts, 1)
        findings.checks.append(claims.RECORDED_SHIFTS.judge(self.instance, float(errors.max())))

        scores = (masses / gaps**2).sum(axis=1) / (1 / gaps**2).sum(axis=1)
        largest_score = beta / (4 * self.potential)
        counted = np.where(scores <= largest_score, np.maximum(shifts, 0), 0)
        if beta <= claims.MAX_BETA:
            # The lemma's proof gives this ceiling. If it is below 1 + 4 beta, the test is vacuous.
            ceiling = max((1 + 4 * beta) * largest_score, float(counted.max()))
            claim, symbols = claims.MEAN_UPPER_SHIFT, {claims.BETA: beta}
            findings.tests.append(MeanTest(claim, self.instance, counted, symbols, ceiling=ceiling))
        else:
            reason = f"Lemma 3.3.15 is for a beta of at most {claims.MAX_BETA}"
            findings.skips.append(Skip(self.instance, "the mean upper shift", reason))
        return UpperShifts(shifts, _beyond_rounding(self.shifts[1] - shifts, gaps), counted)


def _beyond_rounding(differences: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """A barrier's move is a difference of large numbers, so a part of it near zero is zero."""
    return np.where(differences > 1e-9 * gaps.max(axis=1), differences, 0)
