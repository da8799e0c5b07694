"""Compiling loops with numba, for the constructions and the checkers alike.

A kernel is serial and releases Python's lock, and its callers run it on ordinary threads. So
numba's own thread pools, which are not all safe under fork or under Python threads, never start.
"""

import functools
import pickle
import types
import zlib
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile `function` at its first call with each set of argument types, and cache it on disk.

    Arguments are positional: arrays and numbers. numba is not imported until then.
    """
    compiled: dict[tuple[object, ...], Callable[..., Result]] = {}

    @functools.wraps(function)
    def call(*arguments: Any, **_: Any) -> Result:
        key = tuple(map(_kind, arguments))
        if key not in compiled:
            compiled[key] = _compile(function, arguments)
        return compiled[key](*arguments)

    return call


def _kind(value: Any) -> object:
    if getattr(value, "ndim", 0):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return type(value)


def _compile(function: Any, arguments: tuple[Any, ...]) -> Any:
    import numba

    signature = tuple(map(numba.typeof, arguments))
    # Each signature gets cache files of its own. In shared files, two processes that compile
    # different signatures at once can each overwrite the code that the other's index names.
    copy = types.FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ = f"{function.__name__}_{zlib.crc32(str(signature).encode()):08x}"
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit([signature], cache=True, **options)(copy)
    except (RuntimeError, OSError, EOFError, pickle.UnpicklingError):
        # numba tries the package's folder and then the user's. Neither can be written, or what is
        # there is damaged.
        return numba.njit([signature], **options)(copy)
