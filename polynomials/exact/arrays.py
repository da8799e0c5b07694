"""Arrays of exact rational numbers, real or complex."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from flint import fmpz_mat
from numpy.typing import ArrayLike

from polynomials.exact.scalars import RealLike, to_fraction, to_parts
from polynomials.limits import require_at_most

MAX_ENTRIES = 5_000_000
_MAX_BITS = 2**32


@dataclass(frozen=True, eq=False)
class ExactArray:
    """(real + i imag) / denominator, in object arrays of Python integers.

    `imag` is None for a real array. `rounding` is the machine epsilon of the source if that was
    floating point, and so may carry errors that its owner did not intend; otherwise it is 0.
    """

    real: np.ndarray
    imag: np.ndarray | None = None
    denominator: int = 1
    rounding: float = 0.0

    @classmethod
    def of(cls, values: Any) -> ExactArray:
        """Convert nested sequences or an array, exactly."""
        if isinstance(values, ExactArray):
            return values
        array = _as_array(values)
        if array.dtype.kind in "biu":
            integers = array.astype(int) if array.dtype.kind == "b" else array
            return cls(integers.astype(object))
        if array.dtype.kind not in "fcOU":
            raise ValueError(f"expected numbers, not entries of type {array.dtype}")
        if array.dtype.kind in "fc" and np.finfo(array.dtype).nmant <= 52:
            return _from_floats(array)
        entries = array.ravel().tolist()
        if all(type(entry) is int for entry in entries):
            return cls(array)
        parts = [part for entry in entries for part in to_parts(entry)]
        denominator = _common_denominator({part.denominator for part in parts}, array.size)
        numerators = np.array(
            [part.numerator * (denominator // part.denominator) for part in parts], dtype=object
        )
        real, imag = (numerators[start::2].reshape(array.shape) for start in (0, 1))
        kinds = {array.dtype.type, *map(type, entries)}
        inexact: list[Any] = [
            kind for kind in kinds if issubclass(kind, float | complex | np.inexact)
        ]
        rounding = max((float(np.finfo(kind).eps) for kind in inexact), default=0.0)
        return cls(real, imag if any(numerators[1::2]) else None, denominator, rounding)

    @classmethod
    def concatenate(cls, arrays: Sequence[ExactArray], *, axis: int = 0) -> ExactArray:
        size = sum(array.real.size for array in arrays)
        denominator = _common_denominator({array.denominator for array in arrays}, size)
        factors = [denominator // array.denominator for array in arrays]

        def join(parts: list[np.ndarray]) -> np.ndarray:
            return np.concatenate([p * f for p, f in zip(parts, factors, strict=True)], axis=axis)

        is_complex = any(array.imag is not None for array in arrays)
        return cls(
            join([array.real for array in arrays]),
            join([array.imag_or_zero for array in arrays]) if is_complex else None,
            denominator,
            max(array.rounding for array in arrays),
        )

    @classmethod
    def identity(cls, size: int) -> ExactArray:
        return cls.of(np.eye(size, dtype=int))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.real.shape

    @property
    def imag_or_zero(self) -> np.ndarray:
        return np.zeros_like(self.real) if self.imag is None else self.imag

    def __len__(self) -> int:
        return len(self.real)

    def map(self, linear: Any) -> ExactArray:
        """Apply a function that is linear over the integers to both parts."""
        imag = None if self.imag is None else linear(self.imag)
        return ExactArray(linear(self.real), imag, self.denominator, self.rounding)

    def __getitem__(self, index: Any) -> ExactArray:
        return self.map(lambda part: part[index])

    def sum(self) -> ExactArray:
        """The sum over the first axis."""
        return self.map(lambda part: part.sum(axis=0))

    def scaled(self, factors: Any) -> ExactArray:
        """The entrywise product with real rationals, broadcast as by numpy."""
        array = np.atleast_1d(np.array(factors, dtype=object))
        exact = [to_fraction(factor) for factor in array.flat]
        common = _common_denominator({factor.denominator for factor in exact}, array.size)
        numerators = [factor.numerator * (common // factor.denominator) for factor in exact]
        multipliers = np.array(numerators, dtype=object).reshape(array.shape)
        product = self.map(lambda part: part * multipliers)
        return ExactArray(product.real, product.imag, self.denominator * common, self.rounding)

    def conjugate(self) -> ExactArray:
        imag = None if self.imag is None else -self.imag
        return ExactArray(self.real, imag, self.denominator, self.rounding)

    def adjoint(self) -> ExactArray:
        return self.conjugate().map(lambda part: part.swapaxes(-1, -2))

    def __add__(self, other: ExactArray) -> ExactArray:
        return ExactArray.concatenate([self[None], other[None]]).sum()

    def __sub__(self, other: ExactArray) -> ExactArray:
        return self + other.map(np.negative)

    def __matmul__(self, other: ExactArray) -> ExactArray:
        real = _product(self.real, other.real)
        imag = None
        if self.imag is not None or other.imag is not None:
            left, right = self.imag_or_zero, other.imag_or_zero
            real = real - _product(left, right)
            imag = _product(self.real, right) + _product(left, other.real)
        return ExactArray(real, imag, self.denominator * other.denominator)

    def gram(self) -> ExactArray:
        """V* V. For rows v this is the conjugate of the sum of v v*, and has its spectrum."""
        return self.adjoint() @ self

    def outer_products(self) -> ExactArray:
        """The stack of v v* for the rows v."""
        return self[:, :, None] @ self.conjugate()[:, None, :]

    def is_zero(self) -> bool:
        return not (self.real.any() or self.imag_or_zero.any())

    def embedded(self) -> fmpz_mat:
        """The numerator as a real matrix: [[R, -I], [I, R]] if complex, doubling the spectrum."""
        if self.imag is None:
            return _to_flint(self.real)
        return _to_flint(np.block([[self.real, -self.imag], [self.imag, self.real]]))

    def moduli(self) -> np.ndarray:
        """Numerators of upper bounds on the entries' absolute values."""
        return abs(self.real) + abs(self.imag_or_zero)

    def diagonal(self) -> list[Fraction]:
        """The real parts of the diagonal."""
        return [Fraction(value, self.denominator) for value in self.real.diagonal()]

    def squared_lengths(self) -> np.ndarray:
        """Of each row, as numerators over the denominator's square."""
        squares = self.real**2 if self.imag is None else self.real**2 + self.imag**2
        return np.asarray(squares.sum(axis=-1))

    def height_bits(self) -> int:
        return int(self.moduli().max(initial=0)).bit_length()

    def to_float(self) -> np.ndarray:
        real = (self.real / self.denominator).astype(float)
        return (
            real if self.imag is None else real + 1j * (self.imag / self.denominator).astype(float)
        )


MatrixLike: TypeAlias = (
    ArrayLike | Sequence[Sequence[RealLike | complex]] | scipy.sparse.sparray | ExactArray
)


def exact_rows(vectors: MatrixLike) -> ExactArray:
    """`vectors` as a non-empty matrix with a row for each vector."""
    rows = ExactArray.of(vectors)
    require_rows(rows.shape)
    return rows


def require_rows(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or 0 in shape:
        raise ValueError(f"expected vectors as the rows of a matrix, not an array of shape {shape}")


def frame_values(frame: Any) -> np.ndarray:
    """A data frame's entries, without rounding large integers that stand beside float columns."""
    array = np.asarray(frame.to_numpy())
    if array.dtype.kind in "fc" and hasattr(frame, "astype") and (abs(array) >= 2.0**53).any():
        return np.asarray(frame.astype(object).to_numpy())
    return array


def _as_array(values: Any) -> np.ndarray:
    if np.ma.is_masked(values):
        raise ValueError("the array has masked entries")
    if hasattr(values, "toarray"):
        require_at_most("the number of entries", math.prod(values.shape), MAX_ENTRIES)
        values = values.toarray()
    elif hasattr(values, "to_numpy"):
        values = frame_values(values)
    elif hasattr(values, "tolist") and not hasattr(values, "dtype"):
        values = values.tolist()
    if isinstance(values, np.ndarray):
        require_at_most("the number of entries", values.size, MAX_ENTRIES)
        return np.asarray(values)
    # As objects, or numpy would round large integers that stand beside floats.
    try:
        array = np.array(values, dtype=object)
    except ValueError:
        raise ValueError("the rows differ in length") from None
    require_at_most("the number of entries", array.size, MAX_ENTRIES)
    if any(isinstance(entry, list | tuple | np.ndarray) for entry in array.flat):
        raise ValueError("the rows differ in length")
    return array


def _from_floats(array: np.ndarray) -> ExactArray:
    """Whole floats that are small enough to be exact do not count as rounded."""
    if not np.isfinite(array).all():
        raise ValueError(f"{array[~np.isfinite(array)].flat[0]} is not a finite number")
    parts = np.array([array.real, array.imag] if array.imag.any() else [array.real], dtype=float)
    fractions, exponents = np.frexp(parts)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    zeros = np.maximum(np.frexp(mantissas & -mantissas)[1] - 1, 0)
    exponents = np.where(mantissas != 0, exponents - 53 + zeros, 0)
    least = int(exponents.min(initial=0))
    _require_few_bits(parts.size * (int(exponents.max(initial=0)) - least))
    real, *imag = (mantissas >> zeros).astype(object) << (exponents - least).astype(object)
    kind = np.finfo(array.dtype)
    is_exact = least == 0 and abs(parts).max(initial=0) <= 2 ** (kind.nmant + 1)
    rounding = 0.0 if is_exact else float(kind.eps)
    return ExactArray(
        np.asarray(real, dtype=object), imag[0] if imag else None, 2**-least, rounding
    )


def _require_few_bits(bits: int) -> None:
    require_at_most("the size in bits over a common denominator", bits, _MAX_BITS)


def _common_denominator(denominators: set[int], entries: int) -> int:
    common = 1
    for denominator in denominators:
        common = math.lcm(common, denominator)
        _require_few_bits(entries * common.bit_length())
    return common


def _to_flint(matrix: np.ndarray) -> fmpz_mat:
    return fmpz_mat(matrix.tolist())


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    # Converting to flint pays only when each entry takes part in many products.
    if left.ndim > 2 or min(*left.shape, *right.shape) < 12:
        return np.asarray(left @ right)
    entries = [int(entry) for entry in (_to_flint(left) * _to_flint(right)).entries()]
    return np.array(entries, dtype=object).reshape(len(left), -1)
