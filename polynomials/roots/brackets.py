"""Intervals that hold exactly one root: narrowing them, and ordering the roots exactly."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, fmpq, fmpz_poly

from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import floor_of, magnitude, power_of_two

# Up to this many bits in an exact value, that is quicker to find than a ball.
_EXACT_BITS = 1_500
_LEAST_GUARD = 48
_HALF_FLOAT_BITS = 26


class Evaluator:
    """A polynomial's values in ball arithmetic. It remembers how many bits cancelled last time."""

    def __init__(self, polynomial: fmpz_poly) -> None:
        self.polynomial = polynomial
        self._degree, self._height = polynomial.degree(), polynomial.height_bits()
        self._guard = _LEAST_GUARD

    def at(self, point: fmpq, accuracy: int) -> arb:
        """A ball around the value that is exactly zero, or else good to `accuracy` bits."""
        point_bits = point.height_bits()
        exact_bits = self._height + self._degree * point_bits
        guard = self._guard
        while exact_bits > _EXACT_BITS and accuracy + point_bits + guard < exact_bits:
            with working_precision(accuracy + point_bits + guard):
                value = self.polynomial(arb(point))
            correct = value.rel_accuracy_bits()
            if correct >= accuracy:
                self._guard = max(_LEAST_GUARD, guard - (correct - accuracy) // 4)
                return value
            if correct > 0:
                guard += accuracy - correct + 32
            else:
                guard = 2 * guard + self._degree // 2 + accuracy
        with working_precision(accuracy + 16):
            return arb(self.polynomial(point))

    def sign(self, point: fmpq) -> int:
        value = self.at(point, 2)
        return int(value > 0) - int(value < 0)


@dataclass
class Bracket:
    """The only root in [lower, upper] of the polynomial `factor`, and a simple one.

    Either the ends are equal, or `factor` has opposite signs at them and they have the same sign.
    `cells` and `values` carry over what is known about how to narrow it.
    """

    factor: fmpz_poly
    lower: fmpq
    upper: fmpq
    multiplicity: int = 1
    cells: int = 2
    values: Evaluator | None = None

    def narrow(self, bits: int) -> None:
        """Shrink to a width of at most 2^-bits, both absolutely and relative to the root.

        Each step cuts the bracket into 2^cells cells and tests the one that the secant points to.
        A hit doubles `cells`. A miss halves it and still discards a side, and with two cells this
        is bisection.
        """
        missing = self._missing_bits(bits)
        if not missing:
            return
        values = self.values = self.values or Evaluator(self.factor)
        cells = self.cells
        low, high = (values.at(end, min(cells, missing) + 8) for end in (self.lower, self.upper))
        while missing:
            cells = min(cells, missing)
            with working_precision(cells + 32):
                place = floor_of(low / (low - high) * (1 << cells))
            cell = min(max(int(place), 0), (1 << cells) - 1)
            step = (self.upper - self.lower) / (1 << cells)
            # The values at the new ends also serve the next step.
            accuracy = min(2 * cells, missing - cells) + 8
            for point in (self.lower + cell * step, self.lower + (cell + 1) * step):
                if self.lower < point < self.upper:
                    value = values.at(point, accuracy)
                    if value.is_zero():
                        self.lower = self.upper = point
                    elif (value > 0) == (low > 0):
                        self.lower, low = point, value
                    else:
                        self.upper, high = point, value
            cells = 2 * cells if self.upper - self.lower <= step else max(1, cells // 2)
            self.cells, missing = cells, self._missing_bits(bits)
            if missing and min(low.rel_accuracy_bits(), high.rel_accuracy_bits()) < min(
                cells, missing
            ):
                low, high = (values.at(end, cells + 8) for end in (self.lower, self.upper))

    def estimate(self) -> float:
        """The root as a float, with no guarantee: the secant doubles a narrow bracket's bits."""
        self.narrow(_HALF_FLOAT_BITS)
        width = self.upper - self.lower
        if width == 0:
            return float(self.lower)
        low, high = (self.factor(end) for end in (self.lower, self.upper))
        # Cross-multiplied by hand, since reducing these long fractions would take most of the time.
        share = int(low.p * high.q) / int(low.p * high.q - high.p * low.q)
        return float(self.lower) + share * float(width)

    def _missing_bits(self, bits: int) -> int:
        width = self.upper - self.lower
        allowed = tolerance(self.lower if self.lower > 0 else self.upper, bits)
        return magnitude(width / allowed) + 2 if width > allowed else 0


def tolerance(root: fmpq, bits: int) -> fmpq:
    """A power of two no larger than 2^-bits min(1, |root|)."""
    return power_of_two(min(0, magnitude(root) - 1) - bits)


def compare(first: Bracket, second: Bracket) -> int:
    """The sign of first - second, exactly. Brackets of different roots end up disjoint."""
    if _overlap(first, second) and _are_equal(first, second):
        return 0
    gain = 8
    while _overlap(first, second):
        for bracket in (first, second):
            if bracket.lower < bracket.upper:
                width = bracket.upper - bracket.lower
                bracket.narrow(gain + magnitude(tolerance(bracket.lower, 0) / width))
        gain *= 4
    return -1 if first.upper < second.lower else 1


def _overlap(first: Bracket, second: Bracket) -> bool:
    return first.lower <= second.upper and second.lower <= first.upper


def _are_equal(first: Bracket, second: Bracket) -> bool:
    """For brackets that overlap: whether a common factor has a root in both."""
    low, high = max(first.lower, second.lower), min(first.upper, second.upper)
    if any(low == high == end for end in _proper_ends(first) + _proper_ends(second)):
        return False
    shared = first.factor if first.factor == second.factor else first.factor.gcd(second.factor)
    values = Evaluator(shared)
    return shared.degree() > 0 and values.sign(low) * values.sign(high) <= 0


def _proper_ends(bracket: Bracket) -> list[fmpq]:
    """The ends, unless they are the root itself."""
    return [bracket.lower, bracket.upper] if bracket.lower < bracket.upper else []
