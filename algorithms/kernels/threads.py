"""Sharing loops among the cores, so that the result does not depend on how many there are."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba

Item = TypeVar("Item")
Result = TypeVar("Result")

# Below this many edges, handing work to a thread costs more than it saves.
_THREADS_FROM = 10_000


def core_count() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS if that is set."""
    return int(numba.config.NUMBA_NUM_THREADS)


class Threads:
    """A pool that lives for one `with` block, so none is left over for a fork to inherit."""

    def __init__(self, count: int) -> None:
        self.count = max(count, 1)
        self._pool = ThreadPoolExecutor(count) if count > 1 else None

    @classmethod
    def for_edges(cls, edges: int) -> "Threads":
        return cls(core_count() if edges >= _THREADS_FROM else 1)

    def __enter__(self) -> "Threads":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        items = list(items)
        if self._pool is None or len(items) < 2:
            return [task(item) for item in items]
        return list(self._pool.map(task, items))

    def both(self, first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
        if self._pool is None:
            return first(), second()
        pending = self._pool.submit(second)
        return first(), pending.result()

    def split(
        self, loop: Callable[..., Result], count: int, piece: int, *arguments: Any
    ) -> list[Result]:
        """loop(start, stop, *arguments) over range(count), in pieces of a fixed length.

        Sums over the pieces therefore round alike on any number of threads.
        """
        return self.map(
            lambda start: loop(start, min(start + piece, count), *arguments),
            range(0, count, piece),
        )


SERIAL = Threads(1)
