"""How the time limit or Ctrl-C ends a search, and what time is then left for its winner."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..methods._job import Job, OutOfTime

SEARCHING_SHARE = 0.7  # of a time limit; the rest is for evaluating the winner
_SECONDS_AFTER_INTERRUPT = 0.7
_LEAST_SECONDS = 0.02


class Deadline:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.passed = False
        self.interrupted = False
        self._end = job.options.time_limit or math.inf

    @contextmanager
    def cutting_short(self) -> Iterator[None]:
        """Leaves the block when time runs out, or at Ctrl-C."""
        try:
            yield
        except OutOfTime:
            self.passed = True
        except KeyboardInterrupt:
            self.passed = self.interrupted = True
            self._end = min(self._end, self.job.seconds + _SECONDS_AFTER_INTERRUPT)

    @property
    def cause(self) -> str:
        """Once it has passed."""
        limit = self.job.options.time_limit
        return "an interrupt" if self.interrupted else f"the time limit of {limit:g} s"

    def doubts(self, work: str = "search") -> list[str]:
        return [f"{self.cause} ended the {work}; this is the best so far"] if self.passed else []

    def rest(self, share: float) -> Job:
        """A job on a clock of its own, with this share of the time that is left."""
        left = max(share * (self._end - self.job.seconds), _LEAST_SECONDS)
        options = self.job.options.replace(time_limit=left if math.isfinite(left) else None)
        return replace(self.job, options=options, began=time.monotonic(), warnings=[])
