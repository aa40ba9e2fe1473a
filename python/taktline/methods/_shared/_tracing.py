"""When, and for how long, the replications of a simulation follow their critical paths."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import _core
from ._statistics import Array

# A stretch that is run only for the path has this share of the parts that went before. A short run
# gives it as many again, up to this work.
_SHARE, _LEAST_WORK = 0.04, 2e6
_AMPLE_WORK = 4e6  # and after this much, it need not be longer than the warm-up
_IN_VAIN = 0.2  # the share of such a stretch in which the path is still finding its way


@dataclass(frozen=True)
class Tracing:
    """What the driver must know of an engine that can follow the critical path.

    Attributes:
        spoils_totals: Whether it needs a stretch of its own for that, after the measured run.
        focus: If it gains by knowing the path beforehand, what is to be called with a first look.
    """

    spoils_totals: bool
    focus: Callable[[Array], None] | None = None


@dataclass(frozen=True)
class Tracer:
    """`advance` runs each replication on by a length, each unit of which takes this `work`."""

    tracing: Tracing
    replications: _core.Replications
    advance: Callable[[int], object]
    work: float

    def look_ahead(self, warm_up: int) -> None:
        if self.tracing.focus:
            self.tracing.focus(self._stretch(_SHARE * warm_up))

    def begin(self) -> None:
        self.replications.trace(not self.tracing.spoils_totals)

    def finish(self, warm_up: int, run: int, *, in_haste: bool) -> Array:
        """The time on the paths by [replication, column], after a warm-up and a run so long."""
        if not self.tracing.spoils_totals:
            return np.array(self.replications.take_paths())
        least = min(warm_up + run, _LEAST_WORK / self.work)
        share = min(_SHARE * (warm_up + run), max(warm_up, _AMPLE_WORK / self.work))
        return self._stretch(least if in_haste else max(least, share))

    def _stretch(self, length: float) -> Array:
        self.replications.trace(True)
        self.advance(math.ceil(_IN_VAIN * length))
        self.replications.take_paths()
        self.advance(math.ceil((1 - _IN_VAIN) * length))
        return np.array(self.replications.take_paths())
