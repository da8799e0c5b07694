"""Refusing bad arguments and work that is too large, before it starts, and reporting progress.

Work is estimated from sizes alone, so the same input gets the same decision on every machine.
One unit is about a second on one core.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from numbers import Real
from typing import Any

MAX_WORK = 600.0
MAX_BYTES = 2 * 2**30
MAX_DIGITS = 1_000_000
MAX_DEGREE = 5_000

Progress = Callable[[int, int], None]


class TooLargeError(ValueError):
    """The input is past a stated limit of size or cost. Nothing was computed.

    Notes
    -----
    It is a `ValueError`, and its message names the limit. Work is estimated from sizes alone, so
    an input is refused on every machine or on none.

    Examples
    --------
    >>> import polynomials
    >>> try:
    ...     polynomials.laguerre(10**6, 1)
    ... except TooLargeError as error:
    ...     print(error)
    the degree is 1,000,000; the limit is 5,000
    """


def require_at_most(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeError(f"{what} is {size:,}; the limit is {limit:,}")


def require_affordable(task: str, *, work: float, max_work: float, memory: float = 0) -> None:
    if not isinstance(max_work, Real) or not max_work >= 0:
        raise ValueError(f"max_work must be a number of seconds, not {max_work!r}")
    if memory > MAX_BYTES:
        raise TooLargeError(
            f"{task} needs about {memory / 2**30:,.1f} GiB; the limit is {MAX_BYTES // 2**30} GiB"
        )
    if work > max_work:
        decimals = 0 if work >= 10 else 3
        raise TooLargeError(
            f"{task} needs about {work:,.{decimals}f} units of work "
            f"(roughly seconds); the limit is max_work={max_work:g}"
        )


def require_count(name: str, value: object, *, least: int) -> int:
    """`value` as an int, if it is a whole number no smaller than `least`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value.__index__())


def sequence_of(name: str, values: Any) -> list[Any]:
    """`values` as a list, unless iterating would give something other than its entries in order."""
    misleading = isinstance(values, str | bytes | Mapping | Set) or hasattr(values, "columns")
    if misleading or not isinstance(values, Iterable):
        raise ValueError(f"expected a sequence of {name}, not a {type(values).__name__}")
    return list(values)


def require_digits(digits: object) -> int:
    count = require_count("digits", digits, least=1)
    require_at_most("the number of digits", count, MAX_DIGITS)
    return count


def steps(total: int, progress: Progress | None) -> Iterator[int]:
    """range(total), calling `progress(done, total)` after each step."""
    for step in range(total):
        yield step
        if progress is not None:
            progress(step + 1, total)
