"""What is measured, by study."""

from functools import partial

from harness.verify.checks import Tolerance
from harness.verify.measurements import Measure

# Where rounding differs, a search chooses differently and ends nearby.
_SEARCH = Tolerance(elsewhere=0.25)
# The same for a figure that depends on the luck of a search on a small instance.
_LUCK = Tolerance(elsewhere=Tolerance.ANY)

_RAMANUJAN = "Camacho 2014, Conjecture 1.3.1; Srivastava 2010, Section 4.1.2"
_expander = partial(Measure, source=_RAMANUJAN, better="lower", tolerance=_SEARCH)
EXPANDER_KAPPAS = {
    "weighted": _expander(
        name="weighted_kappa",
        statement="Kappa against the complete graph, of the best graph found with free weights.",
    ),
    "one_weight": _expander(
        name="one_weight_kappa",
        statement="Kappa against the complete graph, of the best graph found with equal weights.",
    ),
    "regular": _expander(
        name="regular_kappa",
        statement="Kappa against the complete graph, of a random regular Ramanujan graph.",
    ),
}
LEAST_POSSIBLE_KAPPA = Measure(
    name="least_possible_kappa",
    statement="No weighted graph of this size n and average degree D has a smaller kappa. It is "
    "(sqrt(R) + sqrt(R - 1))^2, where R = (1 - 1/n)(1 + 1/D).",
    source="an explicit form of Camacho 2014, Theorem 1.3.6 and Srivastava 2010, Proposition 4.3",
    better="higher",
)

_weights = partial(Measure, source="Spielman 2015, Section 18.8")
WEIGHT_KAPPAS = {
    "free": _weights(
        name="free_kappa",
        statement="Kappa of a sparsifier whose multipliers are free.",
        better="lower",
        tolerance=_SEARCH,
    ),
    "forced": _weights(
        name="forced_kappa",
        statement="Kappa of the same terms, with each multiplier forced to one over the leverage.",
        tolerance=_LUCK,
    ),
    "rechosen": _weights(
        name="rechosen_kappa",
        statement="Kappa of as many terms, chosen by a search to suit the forced multipliers.",
        better="lower",
        tolerance=Tolerance(elsewhere=0.5),
    ),
}
WEIGHT_SPREAD = _weights(
    name="weight_spread",
    statement="For each kept term, its free multiplier over its forced one. Measured: the 90th "
    "percentile of that over the 10th. It is 1 if the two are proportional.",
    evidence="numerical",
    tolerance=_SEARCH,
)
WEIGHT_EXPONENT = _weights(
    name="weight_exponent",
    statement="The p for which the free multipliers are nearest to a multiple of the forced ones "
    "to the power p, by least squares on logarithms. It is 1 if the two are proportional. It is "
    "left out if the forced multipliers are all within a factor of 2.",
    evidence="numerical",
    tolerance=_SEARCH,
)

_cover = partial(Measure, source="Srivastava 2010, Chapter 7, on Theorem 6.2")
_sets = partial(_cover, better="lower", tolerance=Tolerance(elsewhere=0.5))
COVER_SIZES = {
    "theorem": _sets(
        name="sets_by_theorem",
        statement="The number of well-invertible sets that cover the columns, when each takes as "
        "many of the remaining columns as restricted invertibility promises.",
    ),
    "extended": _sets(
        name="sets_by_extension",
        statement="The number of sets, when each then takes further columns for as long as it "
        "stays well invertible.",
    ),
    "regrouped": _sets(
        name="sets_by_regrouping",
        statement="The number of sets, after columns are moved between those sets to empty some.",
    ),
}
SETS_NEEDED = _cover(
    name="sets_needed",
    statement="No cover has fewer sets. It is the larger of the number of columns over the rank, "
    "and the size of a group of columns of which no two can share a set.",
    better="higher",
    tolerance=_SEARCH,
)
SQUARED_NORM = _cover(
    name="squared_norm",
    statement="The squared norm of the matrix with its columns scaled to length 1. The question is "
    "whether this and epsilon alone bound the number of sets.",
    evidence="numerical",
)

_split = partial(Measure, source="the split of Srivastava 2010, Conjecture 7.1")
SEARCH_EXCESS = _split(
    name="search_excess",
    statement="The excess of the split that the search finds. A split's excess is the larger "
    "norm of its two parts, less 1/2, for rows whose whole sum is scaled to the identity.",
    better="lower",
    tolerance=_LUCK,
)
OPTIMAL_EXCESS = _split(
    name="optimal_excess",
    statement="The least excess of any split, by enumeration in floating point.",
    evidence="numerical",
)
RANDOM_EXCESS = _split(
    name="random_excess",
    statement="The median excess of 21 random splits.",
    evidence="numerical",
)
ESTIMATED_EXCESS = _split(
    name="estimated_excess",
    statement="The first-moment estimate of the least excess: that at which one split would be "
    "expected, if a random split's signed sum were a Gaussian orthogonal matrix. It is no bound.",
    evidence="numerical",
)
