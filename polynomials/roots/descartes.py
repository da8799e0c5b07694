"""The general isolator: subdivision, with Descartes' rule of signs on rounded local polynomials.

The sizes of the coefficients rule out all but a few octaves. In those, an interval is dropped when
its Bernstein coefficients keep one sign, and is finished when they change sign just once. Bisection
alone would gain one bit a step on a cluster. So where it parts no roots, a Newton step chooses the
cuts instead, and the bits that are gained double with each success.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpz, fmpz_poly

from polynomials.exact.scalars import power_of_two
from polynomials.roots.brackets import Bracket, Evaluator
from polynomials.roots.local import CELL_BITS, Local, sign_variations

# A local polynomial starts with this many correct bits, and is made afresh below the second number.
_FIRST_BITS, _LEAST_BITS = 128, 24
_FIRST_ZOOM_BITS = 4


def isolate(factor: fmpz_poly) -> list[Bracket]:
    """Ascending brackets for the real roots of a square-free polynomial that is not 0 at 0."""
    mirrored = _Search(_mirror(factor)).run()
    # Most brackets share one polynomial, which need be mirrored back only once.
    factors = {id(each.factor): each.factor for each in mirrored}
    evaluators = {key: Evaluator(_mirror(polynomial)) for key, polynomial in factors.items()}
    negative = []
    for each in mirrored:
        values = evaluators[id(each.factor)]
        negative.append(Bracket(values.polynomial, -each.upper, -each.lower, 1, each.cells, values))
    return negative[::-1] + _Search(factor).run()


def _mirror(polynomial: fmpz_poly) -> fmpz_poly:
    coefficients = polynomial.coeffs()
    coefficients[1::2] = [-value for value in coefficients[1::2]]
    return fmpz_poly(coefficients)


def root_bound_exponent(coefficients: list[fmpz]) -> int:
    """e with every root below 2^e in modulus: twice the largest |a_(n-k) / a_n|^(1/k)."""
    *rest, leading = coefficients
    return 2 + max(
        -((leading.bit_length() - 1 - value.bit_length()) // distance)
        for distance, value in enumerate(reversed(rest), start=1)
        if value
    )


@dataclass
class _Interval:
    """[start, stop] / 2^depth, times 2^exponent. It lies within the octave below 2^exponent."""

    exponent: int
    start: fmpz
    stop: fmpz
    depth: int
    local: Local | None = None
    bits: int = _FIRST_BITS
    zoom_bits: int = _FIRST_ZOOM_BITS
    parent_variations: int = 0

    def ends(self) -> tuple[fmpq, fmpq]:
        unit = power_of_two(self.exponent - self.depth)
        return self.start * unit, self.stop * unit

    def part(self, start: int | fmpz, stop: int | fmpz, depth: int, zoom_bits: int) -> "_Interval":
        """From start / 2^depth to stop / 2^depth of the way along."""
        assert self.local is not None
        origin, width = self.start << depth, self.stop - self.start
        return _Interval(
            self.exponent,
            origin + start * width,
            origin + stop * width,
            self.depth + depth,
            self.local.restricted(start, stop - start, depth).shortened(self.bits),
            self.bits,
            max(zoom_bits, _FIRST_ZOOM_BITS),
            self.local.variations,
        )


class _Search:
    """A root that is met exactly is divided out, so every interval has a sign at both ends."""

    def __init__(self, factor: fmpz_poly) -> None:
        self._values = Evaluator(factor)
        self._degree = factor.degree()
        self._found: list[Bracket] = []

    def run(self) -> list[Bracket]:
        coefficients = self._values.polynomial.coeffs()
        # A factor x + 1 adds no positive root, and can only remove changes of sign.
        most = sign_variations((self._values.polynomial * fmpz_poly([1, 1]) ** 4).coeffs())
        octaves = _possible_octaves(coefficients) if most else []
        ends = sorted({power_of_two(end) for high in octaves for end in (high - 1, high)})
        for end in ends:
            self._divide_out(end)
        signs = [self._values.sign(end) for end in ends]
        changes = [
            pair for pair, (a, b) in zip(pairwise(ends), pairwise(signs), strict=True) if a != b
        ]
        if len(self._found) + len(changes) < most and {0, 1} & set(octaves):
            # Many polynomials have nearly all their roots by the unit circle. The octaves beside it
            # are the dearest, and a count on each side of 1 often makes them unnecessary.
            coefficients = self._values.polynomial.coeffs()
            below, above = (
                sign_variations(fmpz_poly(each)(fmpz_poly([1, 1])).coeffs())
                for each in (coefficients[::-1], coefficients)
            )
            most = len(self._found) + below + above
            if below == sum(high <= 1 for _, high in changes):
                octaves = [exponent for exponent in octaves if exponent > 0]
            if above == sum(low >= 1 for low, _ in changes):
                octaves = [exponent for exponent in octaves if exponent <= 0]
        if len(self._found) + len(changes) == most:
            octaves = []
        # A sign change across an octave that needs no search is that of its only root.
        searched = {power_of_two(exponent) for exponent in octaves}
        for low, high in changes:
            if high not in searched:
                self._found.append(Bracket(self._values.polynomial, low, high))
        pending = [_Interval(exponent, fmpz(1), fmpz(2), 1) for exponent in octaves]
        while pending and len(self._found) < most:
            pending += self._examine(pending.pop())
        return sorted(self._found, key=lambda bracket: (bracket.lower, bracket.upper))

    def _examine(self, interval: _Interval) -> list[_Interval]:
        """Settle the interval, or give its parts."""
        local = interval.local
        if local is None:
            local = self._renew(interval, interval.bits)
        elif local.accuracy < _LEAST_BITS + self._degree.bit_length():
            local = self._renew(interval, 2 * interval.bits)
        count = local.root_count(self._degree)
        if count == 1:
            self._found.append(self._bracket(interval, local))
        if count is not None:
            return []
        if 1 < local.variations == interval.parent_variations:
            parts = self._zoom(interval, local)
            if parts:
                return parts
        return [interval.part(start, start + 1, 1, interval.zoom_bits // 2) for start in (0, 1)]

    def _bracket(self, interval: _Interval, local: Local) -> Bracket:
        """The local polynomial gives the first bits of its root far more cheaply than p does."""
        low, high = interval.ends()
        bracket = Bracket(self._values.polynomial, low, high, values=self._values)
        cell = local.root_cell()
        if cell is not None:
            step = (high - low) / 2**CELL_BITS
            bracket.lower, bracket.upper = low + (cell - 1) * step, low + (cell + 1) * step
            bracket.cells = CELL_BITS - 8
        return bracket

    def _zoom(self, interval: _Interval, local: Local) -> list[_Interval]:
        """A narrow part that keeps the whole cluster, and those beside it, if Newton finds one."""
        bits, count = interval.zoom_bits, local.variations
        if local.accuracy > bits + _LEAST_BITS and local.cluster_cell(bits) is None:
            return []
        needed = count * bits + _FIRST_BITS
        if local.accuracy < needed - _FIRST_BITS // 2:
            local = self._renew(interval, max(interval.bits, needed))
        cell = local.cluster_cell(bits)
        if cell is None:
            return []
        start, stop = max(cell - 1, fmpz(0)), min(cell + 1, fmpz(1) << bits)
        middle = interval.part(start, stop, bits, 2 * bits - 2)
        if middle.local is None or middle.local.accuracy <= 0 or middle.local.variations != count:
            return []
        sides = (0, start), (stop, 1 << bits)
        return [middle, *(interval.part(low, high, bits, 0) for low, high in sides if low < high)]

    def _renew(self, interval: _Interval, bits: int) -> Local:
        """Make the interval's local polynomial from the exact one, with `bits` correct bits."""
        low, high = interval.ends()
        for end in (low, high):
            self._divide_out(end)
        size = min(self._log_value(low), self._log_value(high))
        unit = size - bits - 2 * self._degree.bit_length()
        octave = Local.of(self._values.polynomial.coeffs(), interval.exponent, unit)
        interval.bits = bits
        width = interval.stop - interval.start
        interval.local = octave.restricted(interval.start, width, interval.depth).shortened(bits)
        return interval.local

    def _divide_out(self, point: fmpq) -> None:
        """Record and remove a root at this point, if there is one."""
        if self._values.sign(point) == 0:
            linear = fmpz_poly([-point.p, point.q])
            self._found.append(Bracket(linear, point, point))
            self._values = Evaluator(self._values.polynomial // linear)

    def _log_value(self, point: fmpq) -> int:
        mantissa, exponent = self._values.at(point, 2).mid().man_exp()
        return mantissa.bit_length() + int(exponent)


def _possible_octaves(coefficients: list[fmpz]) -> list[int]:
    """Each e for which [2^(e-1), 2^e] may hold a root, ascending.

    There is none where one term outweighs all those of the other sign. Their ratio to it is convex
    in log x, so the two ends of a range decide.
    """
    powers = np.array([power for power, value in enumerate(coefficients) if value])
    sizes = np.array([math.log2(abs(int(value))) for value in coefficients if value])
    is_positive = np.array([value > 0 for value in coefficients if value])

    def outweighs(term: np.intp, exponent: int) -> bool:
        logs = (sizes - sizes[term] + (powers - powers[term]) * exponent)[
            is_positive != is_positive[term]
        ]
        return bool(np.exp2(logs.clip(-60, 1)).sum() < 0.99)  # far more than rounding can add

    octaves = []
    pending = [(-root_bound_exponent(coefficients[::-1]), root_bound_exponent(coefficients))]
    while pending:
        low, high = pending.pop()
        term = (sizes + powers * low).argmax()
        if outweighs(term, high) and outweighs(term, low):
            continue
        if high == low + 1:
            octaves.append(high)
        else:
            pending += [((low + high) // 2, high), (low, (low + high) // 2)]
    return octaves
