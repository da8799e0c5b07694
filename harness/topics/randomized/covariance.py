"""Covariance estimation by the randomized barrier method.

Random samples are added up one at a time, and two barriers stay below and above the eigenvalues of
their sum. Each sample shifts both, on average by about as much as the mean of the sum grows. So a
number of samples proportional to the dimension n estimates a covariance, if the distribution is
regular, which means that its tails are light enough on every subspace. Random coordinate vectors
are not regular, and need a further factor of log n. The lemmas on one step are also proved exactly,
for samples with finitely many values.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import InputError, require_between, require_proportion, require_some_of
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.results import Panel, Plot, Series
from harness.topics.randomized import claims, estimates, figures
from harness.topics.randomized.instances import DISTRIBUTIONS
from harness.topics.randomized.paths import CovariancePaths, Path
from harness.topics.randomized.proved_steps import proved_lemmas
from harness.topics.randomized.witnesses import Resamples
from harness.verify.concentration import chernoff_samples
from harness.witness import Witness
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import float_frame
from polynomials.limits import MAX_WORK, require_affordable, steps

READS_INPUT = True
_RATIOS = [2, 4, 8, 16, 32, 64, 128]
_FIT_TRIALS = 4
_LEAST_RESAMPLINGS = 400
_SIZES_TRIED = 16  # about, by the bisection for the rows that are needed
_PATH_WORK = 60


@dataclass
class Settings:
    epsilon: float
    samples: int
    paths: int
    potential: float
    t: float
    beta: float
    failure: float
    centre: bool
    distributions: list[str]
    dimension: int
    dimensions: list[int]
    read: TableOptions

    def __post_init__(self) -> None:
        for key in ("epsilon", "potential", "t", "beta", "failure"):
            require_proportion(f"experiment.{key}", getattr(self, key))
        require_some_of("experiment.distributions", self.distributions, list(DISTRIBUTIONS))
        require_between("experiment.dimension", self.dimension, 1, 200)
        require_between(
            "experiment.samples", self.samples, 1, min(10**6, 10**8 // self.dimension**2)
        )
        require_between("experiment.paths", self.paths, 1, 100)
        require_between("experiment.dimensions", self.dimensions, 16, 400)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    study = _Study(settings, context)
    yield from study.generated() if context.source is None else study.users_rows()
    if study.panels:
        caption = "The barriers and the extreme eigenvalues of the mean, along the first path."
        context.results.plots.append(Plot("barriers", claims.ENCLOSED, caption, study.panels))


@dataclass
class _Study:
    settings: Settings
    context: Context
    panels: list[Panel] = field(default_factory=list)

    def generated(self) -> Iterator[Witness[Any]]:
        settings, fits = self.settings, figures.ErrorFits(self.settings.epsilon)
        for name in settings.distributions:
            distribution, rng = DISTRIBUTIONS[name], self.context.rng(name)
            shape = settings.samples, settings.dimension
            paths = (distribution.draw(shape, rng) for _ in range(settings.paths))
            yield from self._follow(name, paths, distribution.moment(settings.dimension))
            for size in sorted(
                {n if distribution.is_vector else n // 8 for n in settings.dimensions}
            ):
                with self.context.stage(f"{name}, n = {size}", "fitting the error"):
                    errors = estimates.mean_errors(
                        distribution.draw, size, _RATIOS, _FIT_TRIALS, rng
                    )
                fits.add(name, size, _RATIOS, errors)
        fits.add_to(self.context.results)
        yield from proved_lemmas(self.context)

    def users_rows(self) -> Iterator[Witness[Any]]:
        settings = self.settings
        name, table = self.context.read(read_rows_only, settings.read)
        rows, rng = _isotropic(name, table.values, settings.centre), self.context.rng("input")
        count, rank = rows.shape
        yield self._resample(name, rows, rng)
        with self.context.results.unless_too_large(name, "the barriers' paths"):
            work = settings.paths * settings.samples * (2e-4 + 3e-7 * rank**2)
            require_affordable("following the barriers", work=work, max_work=_PATH_WORK)
            # E (u* x)^4 <= E |x|^2 (u* x)^2 gives a valid constant.
            lengths = (abs(rows) ** 2).sum(axis=1)
            moment = float(np.linalg.eigvalsh(rows.conj().T * lengths @ rows / count)[-1])
            draws = (rng.integers(count, size=settings.samples) for _ in range(settings.paths))
            yield from self._follow(name, (rows[drawn, None] for drawn in draws), moment)

    def _resample(self, name: str, rows: np.ndarray, rng: np.random.Generator) -> Resamples:
        settings, results, (count, rank) = self.settings, self.context.results, rows.shape
        # Enough of them that some twenty fail, or the quantile would be a guess.
        trials = max(_LEAST_RESAMPLINGS, round(20 / settings.failure))
        seconds_each = 5e-5 + 2e-10 * count * rank**2 + 5e-8 * count + 1e-9 * rank**3
        work = _SIZES_TRIED * trials * seconds_each
        require_affordable("resampling the rows", work=work, max_work=MAX_WORK)
        asked = {"epsilon": settings.epsilon, "failure": settings.failure}
        longest = float((abs(rows) ** 2).sum(axis=1).max())
        enough = chernoff_samples(rank, mean=1, bound=longest, **asked)
        with self.context.stage(name, "resampling"):
            needed, curve = estimates.rows_needed(rows, enough, trials, rng, **asked)
            errors = estimates.resampled_errors(rows, enough, trials, rng)
        cells = {"rows": count, "rank": rank, **asked, "simulated": needed, "chernoff": enough}
        results.add_row("rows_needed", instance=name, **cells)
        moment_name = "covariance" if settings.centre else "second moment"
        results.notes.append(
            f"About {needed:,} rows drawn with replacement ({needed / rank:,.1f} for each of "
            f"{rank} dimensions) estimate the {moment_name} within {settings.epsilon:g}, in all "
            f"but {100 * settings.failure:g}% of simulations. The Chernoff bounds guarantee it at "
            f"{enough:,}. The table has {count:,}."
        )
        counts, quantiles = zip(*curve, strict=True)
        series = [
            Series("error that is seldom exceeded", counts, quantiles, "markers"),
            Series(r"$\varepsilon$", [counts[0], counts[-1]], [settings.epsilon] * 2, "bound"),
        ]
        panel = Panel(name, "rows drawn", "relative error in norm", series, True, True)
        caption = "The simulated error against the number of rows."
        results.plots.append(Plot("rows_needed", claims.ENOUGH_ROWS, caption, [panel]))
        return Resamples(
            instance=name,
            is_input=True,
            enough=enough,
            epsilon=settings.epsilon,
            failure=settings.failure,
            errors=errors,
        )

    def _follow(
        self, name: str, samples: Iterable[np.ndarray], moment: float
    ) -> Iterator[CovariancePaths]:
        """Each path's samples F* F come as a stack of the matrices F."""
        paths = [self._path(name, factors) for factors in samples]
        witness = CovariancePaths(
            instance=name,
            moment=moment,
            potential=self.settings.potential,
            t=self.settings.t,
            beta=self.settings.beta,
            paths=paths,
        )
        yield witness
        first, (lower, upper) = paths[0], witness.shifts
        lemma, parts = self.context.measured(witness)
        assert parts is not None
        self.panels.append(
            figures.path_panel(name, estimates.spectra(first.factors), first.barriers)
        )
        stream = "input" if self.context.source else name
        weak, strong = estimates.regularity(first.factors, self.context.rng(f"{stream} directions"))
        self.context.results.shown["shifts"] = (
            "The mean lower shift beside its bound in Lemma 3.3.8, and the mean upper shift. Then "
            "estimates of the constants in the two regularity conditions: the weak one at p = 2, "
            "beside a known bound on it, and the strong one at \u03b7 = 1."
        )
        self.context.results.add_row(
            "shifts",
            instance=name,
            lower_shift=float(lower.mean()),
            lemma=lemma,
            upper_shift=float(upper.mean()),
            weak=weak,
            weak_bound=moment,
            strong=strong,
        )
        constants = figures.shift_constants(
            lower, parts, potential=self.settings.potential, beta=self.settings.beta
        )
        self.context.results.add_row("shift_constants", instance=name, **constants)
        self.context.results.shown["shift_constants"] = figures.SHIFT_CONSTANTS

    def _path(self, name: str, factors: np.ndarray) -> Path:
        settings = self.settings
        barriers = algorithms.CovarianceBarriers(
            factors.shape[-1], potential=settings.potential, t=settings.t, beta=settings.beta
        )
        track, p_shifts = [(barriers.lower, barriers.upper)], []
        with self.context.stage(name, "following the barriers") as progress:
            for step in steps(len(factors), progress):
                factor = factors[step].conj().T
                barriers.add(factor[:, 0] if factor.shape[1] == 1 else factor @ factors[step])
                track.append((barriers.lower, barriers.upper))
                p_shifts.append(barriers.shifts.for_p)
        return Path(factors, np.array(track), np.array(p_shifts))


def _isotropic(name: str, rows: ExactArray, centre: bool) -> np.ndarray:
    """The rows, in coordinates in which a random one has the identity as its second moment."""
    if centre:
        mean = rows.sum().scaled(Fraction(1, len(rows)))
        rows = rows - mean.map(lambda part: np.broadcast_to(part, rows.shape))
        if rows.is_zero():
            raise InputError(f"{name}: all rows are equal, so their covariance is zero")
    return np.asarray(float_frame(rows) * np.sqrt(len(rows)))
