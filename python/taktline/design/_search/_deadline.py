"""How the time limit or Ctrl-C ends a search, and what time is then left for its winner."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...methods._shared._context import OutOfTime, RunContext

SEARCHING_SHARE = 0.7  # of a time limit; the rest is for evaluating the winner
WINNER_SHARE = 0.5  # of the time that is then left; the rest is for the given model, or a retry
_SECONDS_AFTER_INTERRUPT = 0.7  # for evaluating the winner, so that Ctrl-C is answered promptly
_LEAST_SECONDS = 0.02  # that an evaluation still gets when the time limit has passed


class Deadline:
    def __init__(self, context: RunContext) -> None:
        self.context = context
        self.passed = False
        self.interrupted = False
        self._end = context.options.time_limit or math.inf

    @contextmanager
    def cutting_short(self) -> Iterator[None]:
        """Leaves the block when time runs out, or at Ctrl-C."""
        try:
            yield
        except OutOfTime:
            self.passed = True
        except KeyboardInterrupt:
            self.passed = self.interrupted = True
            self._end = min(self._end, self.context.seconds + _SECONDS_AFTER_INTERRUPT)

    @property
    def cause(self) -> str:
        """What ended the work, in words. It has a meaning only once the deadline has passed."""
        limit = self.context.options.time_limit
        return "an interrupt" if self.interrupted else f"the time limit of {limit:g} s"

    def warnings(self, work: str = "search") -> list[str]:
        return [f"{self.cause} ended the {work}; this is the best so far"] if self.passed else []

    def rest(self, share: float) -> RunContext:
        """A context on a clock of its own, with this share of the time that is left."""
        left = max(share * (self._end - self.context.seconds), _LEAST_SECONDS)
        options = self.context.options.replace(time_limit=left if math.isfinite(left) else None)
        return replace(self.context, options=options, began=time.monotonic(), warnings=[])
