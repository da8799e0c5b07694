"""Conversions between the number types that users hold and exact fractions."""

import numbers
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, cast

import mpmath
import numpy as np
from flint import arb, fmpq, fmpz
from mpmath.libmp import from_rational, round_nearest

# A few characters, such as 1e999999999, can name an integer that fills the memory.
MAX_EXPONENT = 2_000_000

RealLike: TypeAlias = int | float | Fraction | Decimal | str | np.integer | np.floating | mpmath.mpf


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    """Fraction copies a Rational as it is, which saves a gcd that is slow on long integers."""

    numerator: int
    denominator: int


def to_fraction(value: Any) -> Fraction:
    """The exact value of a real number. A float is its binary value; text is read as written."""
    # A Fraction made from numpy integers keeps them, and would overflow.
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, fmpq):
        return Fraction(cast(numbers.Rational, _LowestTerms(int(value.p), int(value.q))))
    if isinstance(value, numbers.Integral | fmpz | np.bool_):
        return Fraction(int(value))
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str):
        return _from_text(value)
    if isinstance(value, Decimal) and value.is_finite():
        _require_moderate(value.adjusted())
    if hasattr(value, "_mpf_"):
        return _from_mpf(value)
    if hasattr(value, "as_integer_ratio"):
        try:
            return Fraction(*map(int, value.as_integer_ratio()))
        except (ValueError, OverflowError):
            raise ValueError(f"{value} is not a finite number") from None
    raise ValueError(f"{value!r} is not a real rational number")


def to_parts(value: Any) -> tuple[Fraction, Fraction]:
    """The exact real and imaginary parts of a number."""
    if hasattr(value, "as_real_imag"):
        real, imaginary = value.as_real_imag()
        return to_fraction(real), to_fraction(imaginary)
    if isinstance(value, complex | np.complexfloating | mpmath.mpc):
        return to_fraction(value.real), to_fraction(value.imag)
    return to_fraction(value), Fraction(0)


def to_fmpq(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_mpf(value: Fraction, bits: int) -> mpmath.mpf:
    return ratio_to_mpf(value.numerator, value.denominator, bits)


def ratio_to_mpf(numerator: int, denominator: int, bits: int) -> mpmath.mpf:
    """Rounded to `bits` bits, without touching mpmath's precision, which all threads share."""
    return mpmath.mp.make_mpf(from_rational(numerator, denominator, bits, round_nearest))


def power_of_two(exponent: int) -> fmpq:
    return fmpq(fmpz(1) << exponent) if exponent >= 0 else fmpq(1, fmpz(1) << -exponent)


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * power_of_two(int(exponent))


def floor_of(ball: arb) -> fmpz:
    """The midpoint, rounded down."""
    mantissa, exponent = ball.mid().man_exp()
    return mantissa << int(exponent) if exponent >= 0 else mantissa >> -int(exponent)


def magnitude(value: fmpq) -> int:
    """log2 |value|, to within one."""
    return value.p.bit_length() - value.q.bit_length()


def bits_for(digits: int) -> int:
    return digits * 3322 // 1000 + 1


def _from_text(text: str) -> Fraction:
    try:
        top, slash, bottom = text.partition("/")
        return to_fraction(Decimal(top)) / (to_fraction(Decimal(bottom)) if slash else 1)
    except (InvalidOperation, ZeroDivisionError):
        raise ValueError(f"{text!r} is not a number") from None


def _from_mpf(value: Any) -> Fraction:
    negative, mantissa, exponent, _ = value._mpf_
    if hasattr(value, "is_Float") and not value.is_Float:
        raise ValueError(f"{value} is not a rational number")
    if not mantissa and exponent:
        raise ValueError(f"{value} is not a finite number")
    _require_moderate(int(exponent) * 3 // 10)
    return int(-mantissa if negative else mantissa) * Fraction(2) ** int(exponent)


def _require_moderate(exponent: int) -> None:
    if abs(exponent) > MAX_EXPONENT:
        raise ValueError(f"a number has exponent {exponent:,}; the limit is {MAX_EXPONENT:,}")
