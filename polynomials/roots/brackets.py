"""Intervals that hold exactly one root: narrowing them, and ordering the roots exactly."""

from dataclasses import dataclass

from flint import arb, ctx, fmpq, fmpz_poly

from polynomials.exact.scalars import magnitude, midpoint


@dataclass
class Bracket:
    """The only root in [lower, upper] of the square-free polynomial `factor`.

    Either the ends are equal, or `factor` has opposite signs at them and they have the same sign.
    """

    factor: fmpz_poly
    lower: fmpq
    upper: fmpq
    multiplicity: int = 1

    def narrow(self, bits: int) -> None:
        """Shrink to a width of at most 2^-bits, both absolutely and relative to the root."""
        cells = 2
        while self.upper - self.lower > tolerance(min(abs(self.lower), abs(self.upper)), bits):
            width = self.upper - self.lower
            needed = magnitude(width / tolerance(min(abs(self.lower), abs(self.upper)), bits)) + 2
            cells = min(cells, needed)
            cells = 2 * cells if self._secant_step(cells) else max(1, cells // 2)

    def _secant_step(self, bits: int) -> bool:
        """Cut into 2^bits cells and test the one that the secant points to; true on a hit.

        A miss still discards a side, and with two cells this is bisection.
        """
        low, high = (value_at(self.factor, end, bits + 4) for end in (self.lower, self.upper))
        with ctx.workprec(bits + 32):
            cell = min(int(midpoint(low / (low - high) * 2**bits).floor()), 2**bits - 1)
        step = (self.upper - self.lower) / 2**bits
        for point in (self.lower + cell * step, self.lower + (cell + 1) * step):
            if self.lower < point < self.upper:
                sign = sign_at(self.factor, point)
                if sign == 0:
                    self.lower = self.upper = point
                elif (sign > 0) == (low > 0):
                    self.lower = point
                else:
                    self.upper = point
        return self.upper - self.lower <= step


def tolerance(root: fmpq, bits: int) -> fmpq:
    """A power of two no larger than 2^-bits min(1, |root|)."""
    return fmpq(2) ** (min(0, magnitude(root) - 1) - bits)


def value_at(polynomial: fmpz_poly, point: fmpq, accuracy: int) -> arb:
    """A ball around the value that is exactly zero, or else good to `accuracy` bits."""
    precision = 64 + accuracy + point.height_bits() + 2 * polynomial.degree()
    exact_size = polynomial.height_bits() + polynomial.degree() * point.height_bits()
    while precision < exact_size // 4:
        with ctx.workprec(precision):
            value = polynomial(arb(point))
        if value.rel_accuracy_bits() >= accuracy:
            return value
        precision *= 2
    with ctx.workprec(accuracy + 16):
        return arb(polynomial(point))


def sign_at(polynomial: fmpz_poly, point: fmpq) -> int:
    value = value_at(polynomial, point, 2)
    return (value > 0) - (value < 0)


def compare(first: Bracket, second: Bracket) -> int:
    """The sign of first - second, exactly. Brackets of different roots end up disjoint."""
    if first.lower <= second.upper and second.lower <= first.upper:
        shared = first.factor.gcd(second.factor)
        ends = max(first.lower, second.lower), min(first.upper, second.upper)
        if shared.degree() > 0 and sign_at(shared, ends[0]) * sign_at(shared, ends[1]) <= 0:
            return 0
        bits = 16
        while first.lower <= second.upper and second.lower <= first.upper:
            bits *= 2
            first.narrow(bits)
            second.narrow(bits)
    return -1 if first.upper < second.lower else 1
