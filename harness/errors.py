"""The errors that mean "bad input or settings", as opposed to a fault."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from polynomials.limits import TooLargeError


class InputError(ValueError):
    """Bad input or settings, for which the command line exits with status 2.

    The message names the cause, and the setting that resolves it if there is one.
    """


# What a user's input, settings or disk can cause, and is told in one line.
EXPECTED = (InputError, TooLargeError, OSError)


class _TooLargeInputError(InputError, TooLargeError):
    """Bad input where it is the whole task, and work to skip where it is one part."""


@contextmanager
def as_input_error(subject: str) -> Iterator[None]:
    """Report a library function's complaint about its argument as the fault of `subject`."""
    try:
        yield
    except ValueError as error:
        kind: type[InputError] = InputError
        if isinstance(error, TooLargeError):
            kind = _TooLargeInputError
        elif isinstance(error, InputError):
            kind = type(error)
        raise kind(f"{subject}: {error}") from None


def require_between(key: str, values: float | Sequence[float], least: float, most: float) -> None:
    """A setting, or each entry of one that is a list, lies in [least, most]."""
    entries = values if isinstance(values, Sequence) else [values]
    if not entries or len(set(entries)) < len(entries):
        raise InputError(f"{key} must list one or more different values")
    for value in entries:
        if not least <= value <= most:
            raise InputError(f"{key} must be between {least:,} and {most:,}, not {value}")


def require_proportion(key: str, value: float) -> None:
    if not 1e-6 <= value < 1:
        raise InputError(f"{key} must be between 0 and 1, and at least 1e-6, not {value}")


def require_some_of(key: str, values: Sequence[str], choices: Sequence[str]) -> None:
    if not values or len(set(values)) < len(values):
        raise InputError(f"{key} must list one or more different values")
    for value in values:
        require_one_of(key, value, choices)


def require_one_of(key: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        names = ", ".join(str(choice) for choice in choices if choice is not None)
        raise InputError(f"{key} must be one of {names}; not {value!r}")
