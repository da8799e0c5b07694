"""Simulated annealing by swaps, for an energy that is quadratic in the parts' sums.

The energy is the sum over parts of |D|^2, where D is the sum of a part's features less its target.
With the features' inner products in a kernel, and each part's <D, feature> as its slopes, trying a
swap takes a few additions, and making one takes a pass over two rows of the kernel.
"""

import numpy as np

from algorithms.inputs.compiled import kernel

_COLDEST = 1e-11  # as a share of the first temperature
# At each temperature, for each member of the pool: the most swaps that are made.
_SWAPS_PER_MEMBER = 2
# A rise of more than this many temperatures is never accepted, so it needs no random number.
_HOPELESS = 12.0
_RANDOM_NUMBERS = 4_096


def anneal(
    products: np.ndarray,
    slopes: np.ndarray,
    labels: np.ndarray,
    passes: int,
    cooling: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Better labels. At each temperature, every pair is tried at most `passes` times."""
    labels, slopes, count = labels.copy(), slopes.copy(), len(labels)
    temperature = 0.5 * float(products.diagonal().mean() - products.mean())
    # Alike rows can be swapped for ever at no cost, and rounding must not pass for a gain.
    negligible = _COLDEST * abs(temperature)
    while temperature > negligible:
        allowances = temperature * rng.exponential(size=_RANDOM_NUMBERS)
        visits = rng.integers(count, size=(passes * count // 2 + 1, 2))
        most = _SWAPS_PER_MEMBER * count
        swaps = _swap(products, slopes, labels, visits, allowances, negligible, most)
        if not swaps:
            break
        # While swaps come easily, nothing is being settled yet.
        temperature *= cooling**2 if swaps == most else cooling
    return labels


@kernel
def _swap(
    products: np.ndarray,
    slopes: np.ndarray,
    labels: np.ndarray,
    visits: np.ndarray,
    allowances: np.ndarray,
    negligible: float,
    most: int,
) -> int:
    """Each visit takes one member, and scans for its partner from a given start."""
    count, swaps, drawn = len(labels), 0, 0
    lengths = np.array([products[at, at] for at in range(count)])
    leaving = np.array([lengths[at] - slopes[labels[at], at] for at in range(count)])
    hopeless = _HOPELESS * allowances.mean()
    for first, start in visits:
        home, row = labels[first], products[first]
        joining = slopes[:, first] + leaving[first]
        joining[home] = np.inf
        home_slopes = slopes[home]
        for step in range(count):
            second = start + step - (count if start + step >= count else 0)
            # Half the change in energy.
            change = joining[labels[second]] + home_slopes[second] + leaving[second]
            change -= 2 * row[second]
            if change > hopeless or abs(change) <= negligible:
                continue
            drawn += 1
            if change < allowances[drawn % len(allowances)]:
                away = labels[second]
                labels[first], labels[second] = away, home
                for at in range(count):
                    difference = products[second, at] - row[at]
                    slopes[home, at] += difference
                    slopes[away, at] -= difference
                for at in range(count):
                    leaving[at] = lengths[at] - slopes[labels[at], at]
                swaps += 1
                break
        if swaps == most:
            break
    return swaps
