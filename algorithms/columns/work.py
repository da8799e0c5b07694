"""Counting work as it is done, for steps whose cost is not known before they start."""

import math
import sys

from polynomials.limits import Progress, TooLargeError, require_affordable

# Measured times for each product: in a multiplication of matrices, and in one with a vector.
PRODUCT_SECONDS, VECTOR_SECONDS = 2e-10, 1e-9


class Work:
    """Rough seconds, from sizes and counts alone, so that every machine decides alike."""

    def __init__(self, max_work: float, progress: Progress | None = None) -> None:
        require_affordable("it", work=0, max_work=max_work)  # refuses a limit that is no number
        self.max_work, self.spent, self._progress = max_work, 0.0, progress

    @property
    def left(self) -> float:
        return max(self.max_work - self.spent, 0)

    def spend(self, task: str, seconds: float, memory: float = 0) -> None:
        """Before a piece of work whose cost is known."""
        require_affordable(task, work=self.spent + seconds, max_work=self.max_work, memory=memory)
        self.spent += seconds

    def step(self, task: str, seconds: float) -> None:
        """Before each step of an iteration, whose progress is shown towards the limit."""
        if seconds > self.left:
            raise TooLargeError(
                f"{task} did not finish within the limit of max_work={self.max_work:g} units of "
                "work (roughly seconds)"
            )
        before, self.spent = self.spent, self.spent + seconds
        if self._progress is not None and int(self.spent) > int(before):
            self._progress(int(self.spent), math.ceil(min(self.max_work, sys.maxsize)))
