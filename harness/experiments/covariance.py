"""Covariance estimation by the randomized barrier method.

The barriers now follow random samples, each of which moves them by an amount that depends on it.
They enclose the spectrum on every path, and on average they advance at nearly the rate of the mean.
So a number of samples proportional to the dimension estimates a covariance, if the distribution is
regular. Random coordinate vectors are not, and need a further factor of log n.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import algorithms
from harness.context import Context
from harness.errors import InputError, require_between, require_proportion, require_some_of
from harness.formats.read_table import read_rows_only
from harness.formats.table import TableOptions
from harness.formats.witnesses import Arrays
from harness.instances.distributions import DISTRIBUTIONS
from harness.report import covariance as figures
from harness.results import Panel, Plot, Results, Series
from harness.verify import estimates
from harness.verify.concentration import chernoff_samples
from harness.verify.covariance import ENCLOSED, check_path, check_shifts, shifts_of, spectra
from harness.verify.statistics import Confidence
from harness.verify.tails import ENOUGH_ROWS, check_enough_rows
from polynomials.exact.arrays import ExactArray
from polynomials.exact.whitening import float_frame
from polynomials.limits import require_affordable, steps

READS_INPUT = True
_RATIOS = [2, 4, 8, 16, 32, 64, 128]
_FIT_TRIALS = 4
_LEAST_RESAMPLINGS = 400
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


def run(settings: Settings, context: Context) -> Results:
    is_input = context.source is not None
    confidence = Confidence(2 if is_input else len(settings.distributions))
    study = _Study(settings, context, Results(notes=[confidence.note]), confidence, [])
    if is_input:
        study.users_rows()
    else:
        study.generated()
    if study.panels:
        caption = "The barriers and the extreme eigenvalues of the mean, along the first path."
        study.results.plots.append(Plot("barriers", ENCLOSED, caption, study.panels))
    return study.results


@dataclass
class _Study:
    settings: Settings
    context: Context
    results: Results
    confidence: Confidence
    panels: list[Panel]

    def generated(self) -> None:
        settings, fits = self.settings, figures.ErrorFits(self.settings.epsilon)
        for name in settings.distributions:
            distribution, rng = DISTRIBUTIONS[name], self.context.rng(name)
            shape = settings.samples, settings.dimension
            paths = (distribution.draw(shape, rng) for _ in range(settings.paths))
            self._follow(name, name, paths, distribution.moment(settings.dimension))
            for size in sorted(
                {n if distribution.is_vector else n // 8 for n in settings.dimensions}
            ):
                with self.context.stage(f"{name}, n = {size}", "fitting the error"):
                    errors = estimates.mean_errors(
                        distribution.draw, size, _RATIOS, _FIT_TRIALS, rng
                    )
                fits.add(name, size, _RATIOS, errors)
        fits.add_to(self.results)

    def users_rows(self) -> None:
        settings, results = self.settings, self.results
        name, table = self.context.read(read_rows_only, settings.read, results)
        rows, rng = _isotropic(name, table.values, settings.centre), self.context.rng("input")
        count, rank = rows.shape
        # Enough of them that some twenty fail, or the quantile would be a guess.
        trials = max(_LEAST_RESAMPLINGS, round(20 / settings.failure))
        work = trials * 16 * (5e-5 + 2e-10 * count * rank**2 + 5e-8 * count + 1e-9 * rank**3)
        require_affordable("resampling the rows", work=work, max_work=600)
        lengths = (abs(rows) ** 2).sum(axis=1)
        asked = {"epsilon": settings.epsilon, "failure": settings.failure}
        enough = chernoff_samples(rank, mean=1, bound=float(lengths.max()), **asked)
        with self.context.stage(name, "resampling"):
            needed, curve = estimates.rows_needed(rows, enough, trials, rng, **asked)
            errors = estimates.resampled_errors(rows, enough, trials, rng)
        results.checks.append(check_enough_rows(name, errors, self.confidence, **asked))
        results.witness("input", name, kind="covariance", rows=table.values, centre=settings.centre)
        results.witness("input", name, enough=enough, errors=errors, **asked)
        results.add_row(
            "rows_needed",
            instance=name,
            rows=count,
            rank=rank,
            **asked,
            simulated=needed,
            chernoff=enough,
        )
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
            Series(r"$\varepsilon$", [curve[0][0], curve[-1][0]], [settings.epsilon] * 2, "bound"),
        ]
        panel = Panel(name, "rows drawn", "relative error in norm", series, True, True)
        results.plots.append(
            Plot(
                "rows_needed",
                ENOUGH_ROWS,
                "The simulated error against the number of rows.",
                [panel],
            )
        )

        with results.unless_too_large(name, "the barriers' paths"):
            work = settings.paths * settings.samples * (2e-4 + 3e-7 * rank**2)
            require_affordable("following the barriers", work=work, max_work=_PATH_WORK)
            # E (u* x)^4 <= E |x|^2 (u* x)^2 gives a valid constant.
            moment = float(np.linalg.eigvalsh(rows.conj().T * lengths @ rows / count)[-1])
            paths = (
                rows[rng.integers(count, size=settings.samples), None]
                for _ in range(settings.paths)
            )
            self._follow(name, "input", paths, moment)

    def _follow(self, name: str, file: str, paths: Iterable[np.ndarray], moment: float) -> None:
        """Each path is a stack of matrices F, for the samples F* F."""
        settings, tracks = self.settings, []
        constants = {"potential": settings.potential, "t": settings.t}
        for index, factors in enumerate(paths):
            barriers = algorithms.CovarianceBarriers(
                factors.shape[-1], **constants, beta=settings.beta
            )
            track = [(barriers.lower, barriers.upper)]
            with self.context.stage(name, "following the barriers") as progress:
                for step in steps(len(factors), progress):
                    factor = factors[step].conj().T
                    barriers.add(factor[:, 0] if factor.shape[1] == 1 else factor @ factors[step])
                    track.append((barriers.lower, barriers.upper))
            tracks.append(np.array(track))
            values = spectra(factors)
            self.results.checks += check_path(f"{name}, path {index}", values, tracks[-1])
            self.results.witness(
                file, name, **{f"path_{index}": Arrays(factors=factors, barriers=tracks[-1])}
            )
            if index == 0:
                self.panels.append(figures.path_panel(name, values, tracks[0]))
                weak, strong = estimates.regularity(factors, self.context.rng(f"{file} directions"))
        self.results.witness(file, name, kind="covariance", moment=moment, **constants)
        lower, upper = shifts_of(tracks)
        check = check_shifts(name, lower, self.confidence, moment=moment, **constants)
        self.results.checks.append(check)
        self.results.shown["shifts"] = (
            "The mean shifts, and estimates of the regularity constants: the weak one at p = 2, "
            "beside its known bound, and the strong one at \u03b7 = 1."
        )
        self.results.add_row(
            "shifts",
            instance=name,
            lower_shift=float(lower.mean()),
            lemma=check.bound,
            upper_shift=float(upper.mean()),
            weak=weak,
            weak_bound=moment,
            strong=strong,
        )


def _isotropic(name: str, rows: ExactArray, centre: bool) -> np.ndarray:
    """The rows, in coordinates in which a random one has the identity as its second moment."""
    if centre:
        rows = (
            rows - rows.sum().scaled(Fraction(1, len(rows)))[None][np.zeros(len(rows), dtype=int)]
        )
        if rows.is_zero():
            raise InputError(f"{name}: all rows are equal, so their covariance is zero")
    return np.asarray(float_frame(rows) * np.sqrt(len(rows)))
